//! The way from a signal to the quantity and the unit in which it is shown.

use crate::base::notice::{Kind, Notice, Setting};
use crate::dsp::integrate::Integration;
use crate::project::Shown;
use crate::units::Motion;

pub struct Conversion {
    /// "Velocity", or "Amplitude" where the signal is no known motion.
    pub quantity: &'static str,
    pub unit: String,
    pub integration: Integration,
}

impl Conversion {
    /// From a signal in `unit`. With no quantity `wanted` it keeps its own, and also its unit unless inches are asked for.
    pub fn new(unit: Option<&str>, wanted: Option<Shown>, in_inches: bool, lowest_hz: f64) -> Self {
        let unchanged = |quantity| Self {
            quantity,
            unit: unit.unwrap_or_default().into(),
            integration: Integration { times: 0, factor: 1.0, lowest_hz },
        };
        let Some(from) = unit.and_then(Motion::of) else { return unchanged("Amplitude") };
        let quantity = wanted.unwrap_or(match from.derivative {
            0 => Shown::Displacement,
            1 => Shown::Velocity,
            _ => Shown::Acceleration,
        });
        let unit = quantity.unit(in_inches);
        match Motion::of(unit).filter(|_| wanted.is_some() || in_inches) {
            Some(to) => Self { quantity: quantity.title(), unit: unit.into(), integration: from.to(to, lowest_hz) },
            None => unchanged(quantity.title()),
        }
    }
}

impl Motion {
    /// What turns a signal in this unit into one in `other`.
    pub(crate) fn to(self, other: Self, lowest_hz: f64) -> Integration {
        Integration {
            times: self.derivative - other.derivative,
            factor: self.millimetres / other.millimetres,
            lowest_hz,
        }
    }
}

/// The note on a channel that cannot be converted.
pub fn shown_as_recorded(channel: &str) -> Notice {
    let note = Notice::new(Kind::Note, format!("{channel} is in no unit of motion, so it is shown as recorded"));
    note.remedy("for velocity give {}, or for volts the sensor's {}", [Setting::Unit, Setting::Sensitivity])
}
