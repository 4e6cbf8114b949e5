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
    /// The band whose RMS is given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rms_band_hz: Option<[f64; 2]>,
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
    /// Twice the peak, in place of either.
    pub peak_to_peak: bool,
    /// The lines are drawn as a power spectral density. The peaks stay amplitudes, since a tone has no density.
    pub as_density: bool,
    /// Integration fades out over the octave under this frequency. `None` is automatic.
    pub low_hz: Option<f64>,
    /// Where the spectrum ends. `None` is automatic.
    pub top_hz: Option<f64>,
    /// How many lines it has up to there. `None` is automatic.
    pub lines: Option<usize>,
    pub window: Taper,
    /// How many frames from the start are averaged. `None` is all.
    pub averages: Option<usize>,
    pub peak_hold: bool,
}

impl Analyser {
    pub fn measure(&self) -> Measure {
        match (self.peak_to_peak, self.as_peak) {
            (true, _) => Measure::PeakToPeak,
            (false, true) => Measure::Peak,
            (false, false) => Measure::Rms,
        }
    }

    pub fn set_measure(&mut self, measure: Measure) {
        (self.as_peak, self.peak_to_peak) = (measure == Measure::Peak, measure == Measure::PeakToPeak);
    }
}

/// What the amplitude of a sine is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Measure {
    /// Its root mean square.
    #[default]
    Rms,
    /// From its mean to its top.
    Peak,
    /// From its bottom to its top.
    PeakToPeak,
}

impl Measure {
    pub(crate) const ALL: [Self; 3] = [Self::Rms, Self::Peak, Self::PeakToPeak];

    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Rms => "RMS",
            Self::Peak => "peak",
            Self::PeakToPeak => "pk-pk",
        }
    }

    /// What a sine with a peak of 1 reads.
    pub(crate) fn of_unit_peak(self) -> f64 {
        match self {
            Self::Rms => std::f64::consts::FRAC_1_SQRT_2,
            Self::Peak => 1.0,
            Self::PeakToPeak => 2.0,
        }
    }
}

/// What a motion is shown as.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Shown {
    /// In m/s² or g.
    Acceleration,
    /// In mm/s or in/s.
    #[default]
    Velocity,
    /// In µm or mils.
    Displacement,
}

impl Shown {
    pub(crate) const ALL: [Self; 3] = [Self::Acceleration, Self::Velocity, Self::Displacement];

    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Acceleration => "Acceleration",
            Self::Velocity => "Velocity",
            Self::Displacement => "Displacement",
        }
    }

    /// The unit that analysts use for it.
    pub(crate) fn unit(self, in_inches: bool) -> &'static str {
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
