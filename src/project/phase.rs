//! How phase is read and shown, and which way each sensor points.

use serde::{Deserialize, Serialize};

use super::{Measure, Shown};

/// How amplitudes and phases are read. None of this changes a verdict.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct PhaseOptions {
    /// What a motion is shown as. `None` leaves it as it was recorded.
    pub quantity: Option<Shown>,
    /// Inches and mils in place of millimetres and micrometres.
    pub in_inches: bool,
    /// What an amplitude is.
    pub measure: Measure,
    /// The order of the Bode plot, the resonances and the filtered orbit. `None` is 1.
    pub order: Option<f64>,
    /// The speed of a run-up at which the orders and the orbit are read. `None` is the running speed.
    pub at_rpm: Option<f64>,
    /// Takes each order's vector at this speed off all others. Under the record's lowest speed, that one is taken.
    pub slow_roll_rpm: Option<f64>,
    /// The names of an orbit's x and y channel. `None` is a horizontal and a vertical one, or else the first two.
    pub orbit: Option<[String; 2]>,
    /// Which way the shaft turns, which tells forward from backward whirl.
    pub rotation: Option<Sense>,
}

/// A sense of turning, as an orbit is drawn: x to the right and y up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Sense {
    /// Counter-clockwise.
    XToY,
    /// Clockwise.
    YToX,
}

/// Which way a sensor points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Direction {
    /// Across the shaft, sideways.
    Horizontal,
    /// Across the shaft, upright.
    Vertical,
    /// Along the shaft.
    Axial,
}

impl PhaseOptions {
    pub(crate) fn is_default(&self) -> bool {
        *self == Self::default()
    }
}

impl Direction {
    pub(crate) const ALL: [Self; 3] = [Self::Horizontal, Self::Vertical, Self::Axial];

    pub(crate) fn key(self) -> &'static str {
        match self {
            Self::Horizontal => "horizontal",
            Self::Vertical => "vertical",
            Self::Axial => "axial",
        }
    }

    /// By its key, or the start of it.
    pub(crate) fn named(word: &str) -> Option<Self> {
        let word = word.trim().to_lowercase();
        Self::ALL.into_iter().find(|direction| !word.is_empty() && direction.key().starts_with(&word))
    }
}
