//! The sample rate and shaft speed among a file's named values.

use super::names::{self, among};
use super::timing;
use crate::base::notice::{Notice, Setting};
use crate::base::text::significant;
use crate::units;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fact {
    RateHz(f64),
    /// The rate that a step gives. Steps go by vaguer names than rates, and so yield to them.
    StepHz(f64),
    SpeedRpm(f64),
    /// A value called just "rate": the sample rate, or the shaft's when the file has both.
    BareRateHz(f64),
}

impl Fact {
    pub fn is_rate(&self) -> bool {
        matches!(self, Self::RateHz(_) | Self::StepHz(_))
    }
}

/// No file needs more, and a bound keeps the work for each channel small.
pub const MOST_FACTS: usize = 16;

const RATES: &str = "fs sr fsamp fsample srate samprate sampfreq samplerate samplingrate samplefrequency samplefreq \
                     samplingfrequency samplingfreq scanrate samplespersecond sps abtastrate abtastfrequenz \
                     采样率 采样频率 サンプリング周波数";
const STEPS: &str = "dt deltat deltax tinterval interval increment xincrement xincr timestep timeincrement \
                     sampleinterval samplinginterval sampleperiod samplingperiod abtastintervall";

/// What a named number says about the recording, if anything. The unit may also be part of the name.
pub fn fact(name: &str, value: f64, unit: Option<&str>) -> Option<Fact> {
    if !(1e-15..=1e15).contains(&value) {
        return None;
    }
    let (base, unit_in_name) = names::split_unit(name);
    let mut words = names::words(base);
    let ends_in_unit = words.len() > 1 && !among(&words.concat(), RATES);
    let suffix = words.pop_if(|last| ends_in_unit && (hertz_in(last).is_some() || units::seconds_in(last).is_some()));
    let unit = unit.or(unit_in_name).or(suffix.as_deref());
    let key = words.concat();
    let is_in = |list: &str| list.split(' ').any(|entry| key == entry || (entry.len() > 9 && key.ends_with(entry)));
    if is_in(RATES) || is_in(STEPS) {
        // Some loggers state their "sampling rate" in milliseconds.
        let step = |seconds: f64| Fact::StepHz(timing::rate_of_step(value * seconds));
        return match unit {
            None if is_in(RATES) => Some(Fact::RateHz(value)),
            None => Some(step(1.0)),
            Some(unit) => hertz_in(unit).map(|hz| Fact::RateHz(value * hz)).or(units::seconds_in(unit).map(step)),
        };
    }
    let in_rpm = unit.is_some_and(|unit| units::quantity_of(unit) == Some(units::Quantity::Speed));
    let is_speed = among(&key, "speed shaftspeed rotationspeed rotationalspeed motorspeed shaftrate drehzahl");
    if words.iter().any(|word| among(word, "max min rated limit")) {
        None
    } else if key.ends_with("rpm") || in_rpm {
        Some(Fact::SpeedRpm(
            value * unit.and_then(|unit| units::Unit::of(unit)?.rpm()).filter(|_| in_rpm).unwrap_or(1.0),
        ))
    } else if is_speed {
        unit.and_then(hertz_in).map(|hz| Fact::SpeedRpm(value * hz * 60.0))
    } else {
        unit.map_or(Some(1.0), hertz_in).filter(|_| key == "rate").map(|hz| Fact::BareRateHz(value * hz))
    }
}

fn hertz_in(unit: &str) -> Option<f64> {
    units::Unit::of(unit)?.rate_hz()
}

/// The facts that hold for one channel, the most telling first.
#[derive(Clone, Debug, Default)]
pub struct Facts(pub Vec<Fact>);

impl Facts {
    fn named_rate_hz(&self) -> Option<f64> {
        self.named_rates_hz().next()
    }

    fn named_rates_hz(&self) -> impl Iterator<Item = f64> {
        let rates = self.0.iter().filter_map(|fact| if let Fact::RateHz(hz) = fact { Some(*hz) } else { None });
        rates.chain(self.0.iter().filter_map(|fact| if let Fact::StepHz(hz) = fact { Some(*hz) } else { None }))
    }

    /// A note when the file states rates that differ.
    pub fn doubt(&self) -> Option<Notice> {
        let taken_hz = self.named_rate_hz()?;
        let other_hz = self.named_rates_hz().find(|other_hz| (other_hz / taken_hz - 1.0).abs() > 0.01)?;
        let (taken, other) = (significant(taken_hz, 7), significant(other_hz, 7));
        let guess = Notice::doubt(format!("the file states both {taken} Hz, which is used, and {other} Hz"));
        Some(guess.remedy("if that is wrong, give {}", [Setting::SampleRate]))
    }

    fn bare_rate_hz(&self) -> Option<f64> {
        self.0.iter().find_map(|fact| if let Fact::BareRateHz(rate_hz) = fact { Some(*rate_hz) } else { None })
    }

    pub fn rate_hz(&self) -> Option<f64> {
        self.named_rate_hz().or(self.bare_rate_hz().filter(|rate_hz| *rate_hz >= FASTEST_SHAFT_HZ))
    }

    pub fn speed_rpm(&self) -> Option<f64> {
        let named = self.0.iter().find_map(|fact| if let Fact::SpeedRpm(rpm) = fact { Some(*rpm) } else { None });
        let shaft_hz = self.bare_rate_hz().zip(self.named_rate_hz());
        let shaft_hz = shaft_hz.filter(|(bare_hz, rate_hz)| *bare_hz < FASTEST_SHAFT_HZ.min(rate_hz / 20.0));
        named.or(shaft_hz.map(|(bare_hz, _)| bare_hz * 60.0))
    }
}

/// Below this, a value called "rate" may be a shaft's, and is not taken for the sample rate.
const FASTEST_SHAFT_HZ: f64 = 500.0;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_and_units_give_the_rate_or_the_speed() {
        for (name, value, unit, expected) in [
            ("Fs", 12000.0, None, Some(Fact::RateHz(12000.0))),
            ("f_s", 12000.0, None, Some(Fact::RateHz(12000.0))),
            ("sample_rate_hz", 100.0, None, Some(Fact::RateHz(100.0))),
            ("Sampling rate (kHz)", 25.6, None, Some(Fact::RateHz(25600.0))),
            ("Sample rate", 2.0, Some("MS/s"), Some(Fact::RateHz(2e6))),
            ("Sampling rate", 2.0, Some("ms"), Some(Fact::StepHz(500.0))),
            ("dt_ms", 0.1, None, Some(Fact::StepHz(10000.0))),
            ("Sample Interval", 8.33333e-5, None, Some(Fact::StepHz(12000.0))),
            ("X108RPM", 1721.0, None, Some(Fact::SpeedRpm(1721.0))),
            ("shaft_speed_hz", 25.0, None, Some(Fact::SpeedRpm(1500.0))),
            ("speed", 25.0, None, None),
            ("max_rpm", 3000.0, None, None),
            ("BPFO", 81.0, None, None),
            ("fs", -1.0, None, None),
            ("FS", 16.0, Some("g"), None),
        ] {
            assert_eq!(fact(name, value, unit), expected, "{name}");
        }
    }

    #[test]
    fn a_bare_rate_is_the_shafts_only_beside_a_sample_rate() {
        let both = Facts(vec![Fact::BareRateHz(25.0), Fact::RateHz(48828.0)]);
        assert_eq!((both.rate_hz(), both.speed_rpm()), (Some(48828.0), Some(1500.0)));
        let slow = Facts(vec![Fact::BareRateHz(25.0)]);
        assert_eq!((slow.rate_hz(), slow.speed_rpm()), (None, None));
        assert_eq!(Facts(vec![Fact::BareRateHz(8000.0)]).rate_hz(), Some(8000.0));
    }
}
