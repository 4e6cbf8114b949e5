//! How the Spectra view is set up, in the terms of a vibration analyser. None of this changes a verdict.

use serde::{Deserialize, Serialize};

use crate::dsp::Taper;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SpectraView {
    pub analyser: Analyser,
    pub log_frequency: bool,
    pub log_amplitude: bool,
    /// With all channels stacked, whether their waveforms are shown in place of their spectra.
    pub stacks_waveforms: bool,
    /// What the axes are zoomed to; `None` is all. Every channel has the same.
    pub band_hz: Option<[f64; 2]>,
    pub span_s: Option<[f64; 2]>,
    pub cursor_hz: Option<f64>,
    pub cursor_s: Option<f64>,
}

/// What the spectra and the waveforms are worked out from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Analyser {
    pub quantity: Shown,
    /// Inches and mils in place of millimetres and micrometres.
    pub in_inches: bool,
    /// Peak amplitudes in place of RMS.
    pub as_peak: bool,
    /// Where the spectrum ends. `None` is automatic.
    pub top_hz: Option<f64>,
    /// How many lines it has up to there. `None` is automatic.
    pub lines: Option<usize>,
    pub window: Taper,
    /// How many frames from the start are averaged. `None` is all.
    pub averages: Option<usize>,
    pub peak_hold: bool,
}

/// What a motion is shown as.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Shown {
    Acceleration,
    #[default]
    Velocity,
    Displacement,
}

impl Shown {
    pub const ALL: [Self; 3] = [Self::Acceleration, Self::Velocity, Self::Displacement];

    pub fn title(self) -> &'static str {
        match self {
            Self::Acceleration => "Acceleration",
            Self::Velocity => "Velocity",
            Self::Displacement => "Displacement",
        }
    }

    /// The unit that analysts use for it.
    pub fn unit(self, in_inches: bool) -> &'static str {
        match (self, in_inches) {
            (Self::Acceleration, false) => "m/s²",
            (Self::Acceleration, true) => "g",
            (Self::Velocity, false) => "mm/s",
            (Self::Velocity, true) => "in/s",
            (Self::Displacement, false) => "µm",
            (Self::Displacement, true) => "mil",
        }
    }
}
