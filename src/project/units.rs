//! From the numbers in a file to physical units.

use serde::{Deserialize, Serialize};

use crate::base::notice::{Notice, Setting};
use crate::units::{self, GRAVITY_MM_S2, Motion, Quantity, Unit};
use crate::{Error, Result, Signal};

/// What a channel's numbers mean. The default takes the unit that the file states.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Units {
    /// The unit of the stored numbers, in place of the file's.
    pub stored: Option<String>,
    /// Turns a voltage into acceleration.
    pub sensitivity_mv_per_g: Option<f64>,
    /// The unit to convert an acceleration to.
    pub convert_to: Option<Acceleration>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Acceleration {
    #[serde(rename = "g")]
    G,
    #[serde(rename = "m/s2")]
    MetresPerSecondSquared,
}

impl Acceleration {
    pub const ALL: [Self; 2] = [Self::G, Self::MetresPerSecondSquared];

    /// As it is typed and saved.
    pub fn key(self) -> &'static str {
        if self == Self::G { "g" } else { "m/s2" }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::G => "g",
            Self::MetresPerSecondSquared => "m/s²",
        }
    }

    /// The acceleration that a unit stands for, however it is spelt.
    pub fn named(unit: &str) -> Option<Self> {
        let motion = Motion::of(unit)?;
        Self::ALL
            .into_iter()
            .find(|it| motion == Motion { derivative: 2, millimetres: it.in_millimetres_per_second_squared() })
    }

    fn in_millimetres_per_second_squared(self) -> f64 {
        if self == Self::G { GRAVITY_MM_S2 } else { 1000.0 }
    }
}

impl Units {
    /// Millivolts in one of `unit`, if it is a voltage.
    pub fn millivolts_in(unit: &str) -> Option<f64> {
        units::millivolts_in(unit)
    }

    /// Fails on a sensitivity that no sensor has.
    pub fn check(&self) -> Result<()> {
        match self.sensitivity_mv_per_g.filter(|mv_per_g| !(1e-6..=1e9).contains(mv_per_g)) {
            Some(odd) => Err(Error::input(format!("the sensitivity is {odd} mV/g; give the sensor's, such as 100"))),
            None => Ok(()),
        }
    }

    pub fn apply(&self, signal: Signal, warnings: &mut Vec<Notice>) -> Result<Signal> {
        self.check()?;
        let given = self.stored.as_deref().map(str::trim).filter(|unit| !unit.is_empty());
        let mut unit = given.or(signal.unit()).map(String::from);
        let mut factor = 1.0;
        if let Some(sensitivity) = self.sensitivity_mv_per_g {
            factor = voltage_in_g(unit.as_deref(), sensitivity, warnings)?;
            unit = Some("g".into());
        }
        let known = unit.as_deref().and_then(Unit::of);
        let target = self.convert_to.or(unit.as_deref().and_then(Acceleration::named));
        if let Some(to) = target {
            let from = known.and_then(|known| known.size_as(Quantity::Acceleration));
            let from = from.ok_or_else(|| inconvertible(unit.as_deref(), known, to))?;
            factor *= from / to.in_millimetres_per_second_squared();
            unit = Some(to.symbol().into());
        }
        if factor == 1.0 {
            return Ok(signal.with_unit(unit));
        }
        let scaled = signal.samples().iter().map(|&sample| (f64::from(sample) * factor) as f32).collect();
        Ok(Signal::new(scaled, signal.rate_hz())?.starting_at(signal.start_s()).with_unit(unit))
    }
}

/// Why a signal has no value in the unit `to`. A unit that is known must not be relabelled to get one.
fn inconvertible(unit: Option<&str>, known: Option<Unit>, to: Acceleration) -> Error {
    let from = unit.unwrap_or("an unknown unit");
    let refusal = Notice::unusable(format!("a signal in {from} cannot be converted to {}", to.symbol()));
    match known.map(|known| known.quantity) {
        Some(Quantity::Voltage) => refusal.remedy("give the sensor's {}", [Setting::Sensitivity]),
        Some(Quantity::Other) | None => refusal
            .remedy("say which unit it is in with {}, or give the sensor's {}", [Setting::Unit, Setting::Sensitivity]),
        Some(_) => refusal.ending_in(", as it is no acceleration; leave it as it is"),
    }
    .into()
}

/// How many g one of `unit` stands for.
fn voltage_in_g(unit: Option<&str>, sensitivity_mv_per_g: f64, warnings: &mut Vec<Notice>) -> Result<f64> {
    if unit.is_none() {
        let guess = Notice::doubt("the file gives no unit, so its numbers are taken as volts");
        warnings.push(guess.remedy("if they are not, give {}", [Setting::Unit]));
    }
    let unit = unit.unwrap_or("V");
    let millivolts = Units::millivolts_in(unit).ok_or_else(|| {
        Notice::unusable(format!("a sensitivity applies to a voltage, but the signal is in {unit}"))
            .remedy("leave it out, or give {} V or mV", [Setting::Unit])
    })?;
    Ok(millivolts / sensitivity_mv_per_g)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn one(unit: Option<&str>, units: Units) -> Result<(f32, String, usize)> {
        let mut warnings = Vec::new();
        let signal = units.apply(Signal::new(vec![1.0], 10.0)?.with_unit(unit.map(String::from)), &mut warnings)?;
        Ok((signal.samples()[0], signal.unit().unwrap_or("").into(), warnings.len()))
    }

    #[test]
    fn voltages_become_accelerations() {
        let sensor = Units { sensitivity_mv_per_g: Some(100.0), ..Units::default() };
        assert_eq!(one(Some("Volts"), sensor.clone()).unwrap(), (10.0, "g".into(), 0));
        assert_eq!(one(None, sensor.clone()).unwrap(), (10.0, "g".into(), 1));
        let metric = Units { stored: Some("mV".into()), convert_to: Acceleration::named("m/s^2"), ..sensor };
        assert_eq!(one(Some("V"), metric).unwrap(), (0.0980665, "m/s²".into(), 0));
    }

    #[test]
    fn every_spelling_that_gives_a_velocity_can_be_converted() {
        let metric = Units { convert_to: Some(Acceleration::MetresPerSecondSquared), ..Units::default() };
        for (spellings, wanted) in
            [(["G", "g's", "(g)", "gn"], 9.80665), (["m/s^2", "m·s⁻²", "[m/s²]", "m/sec/sec"], 1.0)]
        {
            for spelling in spellings {
                assert_eq!(one(Some(spelling), metric.clone()).unwrap(), (wanted, "m/s²".into(), 0), "{spelling}");
            }
        }
    }

    #[test]
    fn any_acceleration_is_converted_by_its_own_size() {
        let to_g = Units { convert_to: Some(Acceleration::G), ..Units::default() };
        for (spelling, in_g) in [("mg", 1e-3), ("µg", 1e-6), ("Gal", 0.01 / 9.80665), ("in/s^2", 0.0254 / 9.80665)] {
            assert_eq!(one(Some(spelling), to_g.clone()).unwrap(), (in_g as f32, "g".into(), 0), "{spelling}");
            assert_eq!(one(Some(spelling), Units::default()).unwrap(), (1.0, spelling.into(), 0));
        }
    }

    #[test]
    fn a_conversion_that_has_no_meaning_is_refused() {
        let sensor = |sensitivity| Units { sensitivity_mv_per_g: Some(sensitivity), ..Units::default() };
        let to_g = Units { convert_to: Some(Acceleration::G), ..Units::default() };
        for (unit, units, named) in [("g", sensor(100.0), "in g"), ("V", sensor(0.0), "0 mV/g"), ("mm/s", to_g, "mm/s")]
        {
            assert!(one(Some(unit), units).unwrap_err().to_string().contains(named));
        }
    }
}
