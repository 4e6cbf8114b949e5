//! Overall levels: how much the machine vibrates, whatever the cause.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use super::Speed;
use crate::base::notice::{Notice, Setting};
use crate::dsp::{Frames, mean};
use crate::machine::{Zone, ZoneLimits};
use crate::units::Motion;
use crate::{Control, Result, Signal};

/// The band of ISO 10816-3 starts lower for a shaft that is slower than this.
const SLOW_RPM: f64 = 600.0;
/// The speeds that the standard covers.
const ZONED_RPM: std::ops::RangeInclusive<f64> = 120.0..=15_000.0;
/// A zone takes this many turns, or the shaft's own line leaks out of the band.
const TURNS_FOR_A_ZONE: f64 = 4.0;
/// Velocity is averaged over segments of this many periods of the band's lower edge, and needs at least the second
/// number.
const SEGMENT_PERIODS: f64 = 20.0;
const FEWEST_PERIODS: f64 = 2.0;
const LONGEST_SEGMENT: usize = 1 << 20;
/// Samples between two checks for cancellation.
const BLOCK: usize = 1 << 20;

/// Levels of the signal without its mean, in its own unit.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Levels {
    /// The unit of `rms` and `peak`, where it is known.
    pub unit: Option<String>,
    /// The root mean square.
    pub rms: f64,
    /// The largest distance from the mean.
    pub peak: f64,
    /// `peak` over `rms`; 0 for a constant signal.
    pub crest_factor: f64,
    /// 3 for Gaussian noise, more with impacts; 0 for a constant signal.
    pub kurtosis: f64,
    /// Over `velocity_band_hz`. Needs a unit of acceleration, velocity or displacement.
    pub velocity_rms_mm_s: Option<f64>,
    /// Needs the velocity, and the machine's class or limits.
    pub iso_zone: Option<Zone>,
    /// 10–1000 Hz, or 2–1000 Hz under 600 rpm.
    pub velocity_band_hz: Option<[f64; 2]>,
    /// What rules out a zone whatever the machine's class: "no unit".
    pub no_zone_because: Option<String>,
}

impl Levels {
    /// The velocity, if the speed and the record's length allow it to be compared with the zone limits.
    pub(crate) fn velocity_for_zone_mm_s(&self) -> Option<f64> {
        self.velocity_rms_mm_s.filter(|_| self.no_zone_because.is_none())
    }
}

/// The band over which ISO 10816-3 takes the velocity at this speed.
pub fn velocity_band_hz(rpm: Option<f64>) -> [f64; 2] {
    [if rpm.is_some_and(|rpm| rpm < SLOW_RPM) { 2.0 } else { 10.0 }, 1000.0]
}

impl Levels {
    /// All but the velocity, which depends on the speed.
    pub(super) fn measure(signal: &Signal, control: &Control) -> Result<Self> {
        let samples = signal.samples();
        let count = samples.len() as f64;
        let mut offset = 0.0;
        for block in samples.chunks(BLOCK) {
            control.check()?;
            offset += mean(block) * block.len() as f64 / count;
        }
        let (mut squares, mut fourths, mut peak) = (0.0, 0.0, 0.0_f64);
        for block in samples.chunks(BLOCK) {
            control.check()?;
            for deviation in block.iter().map(|&sample| f64::from(sample) - offset) {
                squares += deviation.powi(2);
                fourths += deviation.powi(4);
                peak = peak.max(deviation.abs());
            }
        }
        let rms = (squares / count).sqrt();
        let ratio = |above: f64, below: f64| if below > 0.0 { above / below } else { 0.0 };
        Ok(Self {
            unit: signal.unit().map(String::from),
            rms,
            peak,
            crest_factor: ratio(peak, rms),
            kurtosis: ratio(fourths / count, rms.powi(4)),
            ..Self::default()
        })
    }

    /// Adds the velocity and its zone, as far as the unit, the speed and the record's length allow.
    pub(super) fn add_velocity(
        &mut self,
        signal: &Signal,
        speed: Option<&Speed>,
        class: Option<ZoneLimits>,
        warnings: &mut Vec<Notice>,
        control: &Control,
    ) -> Result<()> {
        let (rate_hz, band_hz) = (signal.rate_hz(), velocity_band_hz(speed.map(|speed| speed.min_rpm)));
        let [low_hz, high_hz] = band_hz;
        let Some(motion) = signal.unit().and_then(Motion::of) else {
            let cause = "the ISO zone needs a unit such as g, m/s² or mm/s";
            warnings.extend(class.map(|_| Notice::doubt(cause).remedy("give {}", [Setting::Unit])));
            self.no_zone_because = Some(if signal.unit().is_none() { "no unit" } else { "no unit of motion" }.into());
            return Ok(());
        };
        let length = signal.samples().len().min((SEGMENT_PERIODS / low_hz * rate_hz) as usize).min(LONGEST_SEGMENT);
        if (length as f64) < FEWEST_PERIODS / low_hz * rate_hz || rate_hz < 4.0 * low_hz {
            let (needed_s, needed_hz) = (FEWEST_PERIODS / low_hz, 4.0 * low_hz);
            warnings.push(format!("the velocity from {low_hz} Hz up needs at least {needed_s} s at {needed_hz} Hz or more, so it is left out").into());
            self.no_zone_because = Some(format!("too short a record for {low_hz} Hz"));
            return Ok(());
        }
        if rate_hz < 2.0 * high_hz {
            warnings
                .push(format!("the velocity covers {low_hz} to {:.0} Hz only, and may read low", rate_hz / 2.0).into());
        }
        // A window spreads a tone over two lines to either side. The shaft's own must count whole at the band's edge.
        let slowest_hz = speed.map(|it| it.min_rpm / 60.0 * (1.0 - it.uncertainty_percent / 100.0));
        let lobe_hz = slowest_hz
            .filter(|_| speed.is_some_and(|it| it.rpm.round() >= 60.0 * low_hz))
            .map(|hz| hz - 2.0 * rate_hz / length as f64);
        let summed_hz = [lobe_hz.map_or(low_hz, |hz| hz.clamp(low_hz / 2.0, low_hz)), high_hz];
        let velocity = velocity_rms_mm_s(signal, motion, summed_hz, length, control)?;
        (self.velocity_rms_mm_s, self.velocity_band_hz) = (Some(velocity), Some(band_hz));
        self.no_zone_because = match speed.map(|speed| speed.rpm) {
            Some(rpm) if !ZONED_RPM.contains(&rpm.round()) => {
                Some(format!("a speed outside {} to {} rpm", ZONED_RPM.start(), ZONED_RPM.end()))
            }
            Some(rpm) if signal.duration_s() * rpm / 60.0 < TURNS_FOR_A_ZONE => {
                Some(format!("fewer than {TURNS_FOR_A_ZONE} revolutions"))
            }
            _ => None,
        };
        match (class, &self.no_zone_because) {
            (Some(_), Some(cause)) => warnings.push(format!("the standards give no zone for {cause}").into()),
            _ => self.iso_zone = class.map(|class| class.zone(velocity)),
        }
        Ok(())
    }
}

/// Integrates line by line in the spectrum, where no offset can grow into a drift. Segments have `length` samples.
fn velocity_rms_mm_s(
    signal: &Signal,
    motion: Motion,
    band_hz: [f64; 2],
    length: usize,
    control: &Control,
) -> Result<f64> {
    let power = Frames::covering(length).power(signal.samples(), signal.rate_hz(), &control.silent())?;
    Ok(motion.millimetres * power.mean_square(band_hz, |hz| (TAU * hz).powi(1 - motion.derivative)).sqrt())
}

#[cfg(test)]
mod tests {
    use std::f64::consts::SQRT_2;

    use super::*;

    fn measure_at(rpm: Option<f64>, unit: &str, duration_s: f64, shape: impl Fn(f64) -> f64) -> (Levels, Vec<String>) {
        let samples = (0..(8000.0 * duration_s) as usize).map(|n| shape(n as f64 / 8000.0) as f32).collect();
        let (signal, control) =
            (Signal::new(samples, 8000.0).unwrap().with_unit(Some(unit.into())), Control::default());
        let (mut levels, mut warnings) = (Levels::measure(&signal, &control).unwrap(), Vec::new());
        let speed = rpm.map(|rpm| Speed::steady(rpm, Default::default(), 0.0));
        levels.add_velocity(&signal, speed.as_ref(), "2-rigid".parse().ok(), &mut warnings, &control).unwrap();
        (levels, warnings.iter().map(Notice::to_string).collect())
    }

    fn measure(unit: &str, duration_s: f64, shape: impl Fn(f64) -> f64) -> (Levels, Vec<String>) {
        measure_at(None, unit, duration_s, shape)
    }

    #[test]
    fn the_band_follows_the_speed_and_a_zone_is_given_only_where_the_standard_holds() {
        for (rpm, duration_s, low_hz, zone) in [
            (150.0, 10.0, Some(2.0), Some(Zone::D)),
            (300.0, 3.0, Some(2.0), Some(Zone::D)),
            (590.0, 3.0, Some(2.0), Some(Zone::D)),
            (120.0, 10.0, Some(2.0), Some(Zone::D)),
            (600.0, 3.0, Some(10.0), Some(Zone::D)),
            (615.0, 1.0, Some(10.0), Some(Zone::D)),
            (750.0, 3.0, Some(10.0), Some(Zone::D)),
            (100.0, 10.0, Some(2.0), None),
            (18_000.0, 1.0, Some(10.0), None),
            (150.0, 1.2, Some(2.0), None),
            (300.0, 0.6, None, None),
        ] {
            let omega = TAU * rpm / 60.0;
            let (levels, warnings) = measure_at(Some(rpm), "g", duration_s, |time_s| {
                8.0 * SQRT_2 * omega / 9806.65 * (omega * time_s).sin()
            });
            assert_eq!((levels.velocity_band_hz.map(|band| band[0]), levels.iso_zone), (low_hz, zone), "{rpm} rpm");
            assert_eq!((warnings.is_empty(), levels.no_zone_because.is_none()), (zone.is_some(), zone.is_some()));
            assert!(zone.is_none() || (levels.velocity_rms_mm_s.unwrap() - 8.0).abs() < 0.1, "{levels:?}");
        }
    }

    #[test]
    fn a_sine_has_its_textbook_levels() {
        let (levels, warnings) = measure("V", 1.0, |time_s| 7.0 + 2.0 * (TAU * 50.0 * time_s).sin());
        let found = [levels.rms, levels.peak, levels.crest_factor, levels.kurtosis];
        assert!(found.iter().zip([SQRT_2, 2.0, SQRT_2, 1.5]).all(|(a, b)| (a - b).abs() < 1e-4), "{levels:?}");
        assert_eq!((levels.velocity_rms_mm_s, levels.iso_zone), (None, None));
        assert!(warnings[0].to_string().contains("unit"));
    }

    #[test]
    fn one_motion_has_one_velocity_in_any_unit_despite_offset_drift_and_tones_outside_the_band() {
        let omega = TAU * 47.3;
        let mm_s = 3.0 * SQRT_2;
        let cases = [
            ("g", mm_s * omega / 9806.65),
            ("m/s²", mm_s * omega / 1000.0),
            ("m s^-2", mm_s * omega / 1000.0),
            ("mm/s", mm_s),
            ("in/sec", mm_s / 25.4),
            ("µm", 1000.0 * mm_s / omega),
        ];
        for (unit, amplitude) in cases {
            let nuisance =
                |time_s: f64| 5.0 + 0.3 * time_s + (TAU * 3.0 * time_s).sin() + (TAU * 2500.0 * time_s).sin();
            let (levels, _) = measure(unit, 5.3, |time_s| amplitude * ((omega * time_s).sin() + nuisance(time_s)));
            assert!((levels.velocity_rms_mm_s.unwrap() - 3.0).abs() < 0.01, "{unit}: {levels:?}");
            assert_eq!(levels.iso_zone, Some(Zone::C));
        }
    }

    #[test]
    fn a_record_too_short_for_ten_hertz_has_no_velocity() {
        let (levels, warnings) = measure("g", 0.1, f64::sin);
        assert!(levels.velocity_rms_mm_s.is_none() && warnings[0].to_string().contains("0.2 s"));
    }
}
