//! Every unit that stands alone or above a slash, with its spellings.

use super::{GRAVITY_MM_S2, Quantity};

/// What a word measures before it is divided by anything.
#[derive(Clone, Copy, PartialEq)]
pub enum Base {
    /// A number of samples, which is a rate once it is divided by a time or a turn.
    Samples,
    Is(Quantity),
}

/// Spellings in lower case and with "u" for "µ", what they measure, and their size in that quantity's own unit.
const UNITS: &[(&str, Base, f64)] = {
    use Base::{Is, Samples};
    use Quantity::*;
    &[
        ("m meter meters metre metres м", Is(Displacement), 1000.0),
        ("cm см", Is(Displacement), 10.0),
        ("mm millimeter millimeters millimetre millimetres мм", Is(Displacement), 1.0),
        ("um micron microns micrometer micrometers micrometre micrometres мкм", Is(Displacement), 1e-3),
        ("nm", Is(Displacement), 1e-6),
        ("in inch inches", Is(Displacement), 25.4),
        ("ft foot feet", Is(Displacement), 304.8),
        ("mil mils thou", Is(Displacement), 0.0254),
        ("uin microinch", Is(Displacement), 25.4e-6),
        ("ips", Is(Velocity), 25.4),
        ("mmps", Is(Velocity), 1.0),
        ("g gs gn gee gees", Is(Acceleration), GRAVITY_MM_S2),
        ("mg mgs millig", Is(Acceleration), GRAVITY_MM_S2 / 1e3),
        ("ug microg", Is(Acceleration), GRAVITY_MM_S2 / 1e6),
        ("mps2 mss", Is(Acceleration), 1000.0),
        ("ips2", Is(Acceleration), 25.4),
        ("gal", Is(Acceleration), 10.0),
        ("mgal", Is(Acceleration), 0.01),
        ("v volt volts", Is(Voltage), 1000.0),
        ("mv millivolt millivolts", Is(Voltage), 1.0),
        ("uv microvolt microvolts", Is(Voltage), 1e-3),
        ("s sec secs second seconds sek sekunde sekunden seg с сек 秒", Is(Time), 1.0),
        ("ms msec msecs millis millisec millisecond milliseconds мс 毫秒", Is(Time), 1e-3),
        ("us usec usecs micros microsec microsecond microseconds мкс 微秒", Is(Time), 1e-6),
        ("ns nsec nsecs nanos nanosec nanosecond nanoseconds", Is(Time), 1e-9),
        ("ps", Is(Time), 1e-12),
        ("min mins minute minutes мин", Is(Time), 60.0),
        ("h hr hour hours", Is(Time), 3600.0),
        ("d day days", Is(Time), 86400.0),
        ("hz hertz cps гц", Is(Frequency), 1.0),
        ("khz kilohertz кгц", Is(Frequency), 1e3),
        ("mhz megahertz", Is(Frequency), 1e6),
        ("ghz", Is(Frequency), 1e9),
        ("sps", Is(SampleRate), 1.0),
        ("ksps", Is(SampleRate), 1e3),
        ("msps", Is(SampleRate), 1e6),
        ("gsps", Is(SampleRate), 1e9),
        ("rpm cpm upm", Is(Speed), 1.0),
        ("krpm", Is(Speed), 1e3),
        ("rps", Is(Speed), 60.0),
        ("dps", Is(Speed), 60.0 / 360.0),
        ("spr", Is(SamplesPerTurn), 1.0),
        ("rev revs revolution revolutions turn turns umdrehung", Is(Angle), 1.0),
        ("deg degree degrees ° grad", Is(Angle), 1.0 / 360.0),
        ("rad radian radians", Is(Angle), 1.0 / std::f64::consts::TAU),
        ("db dba dbc dbv dbm dbu dbg dbfs dbspl vdb adb decibel decibels", Is(Level), 1.0),
        ("sa sample samples samp smp spl scan scans point points pt pts values readings werte", Samples, 1.0),
        ("ks ksa ksample ksamples kilosamples", Samples, 1e3),
        ("msa msample msamples megasamples", Samples, 1e6),
        ("gsa", Samples, 1e9),
        ("pa kpa mpa bar psi a ma w kw k degc °c °f ue strain", Is(Other), 1.0),
        ("newton newtons counts lsb eu au % -", Is(Other), 1.0),
    ]
};

/// What one of the spellings measures, and its size.
pub fn look_up(word: &str) -> Option<(Base, f64)> {
    let found = UNITS.iter().find(|(spellings, ..)| spellings.split(' ').any(|spelling| spelling == word));
    found.map(|(_, base, size)| (*base, *size))
}
