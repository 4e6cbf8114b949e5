//! How the plots are shown, and what is held beside the result. None of this changes a result.

use serde::{Deserialize, Serialize};

use crate::methods::{Method, Options};
use crate::solver::Settings;

/// One of the four plots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pane {
    Time,
    /// The envelope spectrum, or the plain one
    Envelope,
    Stft,
    Profile,
}

impl Pane {
    /// Row after row, as on the screen.
    pub const ALL: [Self; 4] = [Self::Time, Self::Envelope, Self::Stft, Self::Profile];
}

/// One part of an extraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PartId {
    /// Counted from 1.
    Fault(usize),
    Strays,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct View {
    pub frequency_unit: FrequencyUnit,
    /// The signal's own spectrum in place of its envelope's.
    pub plain_spectrum: bool,
    pub spectrum_db: bool,
    /// The STFT of the measured signal in place of the extracted one's.
    pub stft_of_measured: bool,
    pub stft_db: bool,
    /// Whether the smoothed time profile is drawn over the signals.
    pub time_profile: bool,
    /// The parts that are left out of the plots.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub hidden_parts: Vec<PartId>,
    pub ranges: Ranges,
    pub cursors: Cursors,
    pub spectra: super::SpectraView,
    #[serde(skip_serializing_if = "super::PhaseOptions::is_default")]
    pub phase: super::PhaseOptions,
    /// The settings of the result that is pinned under the present one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pinned: Option<Settings>,
    #[serde(skip_serializing_if = "CrossCheckChoice::is_default")]
    pub cross_check: CrossCheckChoice,
}

/// The established method that is held beside the extraction, and the options of them all.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct CrossCheckChoice {
    pub method: Method,
    /// Its fault frequency is not used: the project's is.
    pub options: Options,
}

impl CrossCheckChoice {
    fn is_default(&self) -> bool {
        *self == Self::default()
    }
}

impl Default for CrossCheckChoice {
    fn default() -> Self {
        Self { method: Method::Bandpass, options: Options::default() }
    }
}

impl Default for View {
    fn default() -> Self {
        Self {
            frequency_unit: FrequencyUnit::Hz,
            plain_spectrum: false,
            spectrum_db: false,
            stft_of_measured: false,
            stft_db: true,
            time_profile: true,
            hidden_parts: Vec::new(),
            ranges: Ranges::default(),
            cursors: Cursors::default(),
            spectra: Default::default(),
            phase: Default::default(),
            pinned: None,
            cross_check: CrossCheckChoice::default(),
        }
    }
}

/// The unit of a spectrum's frequency axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FrequencyUnit {
    Hz,
    Cpm,
    /// Multiples of the shaft's speed
    Orders,
}

impl FrequencyUnit {
    pub const ALL: [Self; 3] = [Self::Hz, Self::Cpm, Self::Orders];

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Hz => "Hz",
            Self::Cpm => "CPM",
            Self::Orders => "orders",
        }
    }

    /// How many of this unit make 1 Hz. Orders need the speed.
    pub fn per_hz(self, shaft_hz: Option<f64>) -> Option<f64> {
        match self {
            Self::Hz => Some(1.0),
            Self::Cpm => Some(60.0),
            Self::Orders => shaft_hz.filter(|hz| (1e-6..1e9).contains(hz)).map(f64::recip),
        }
    }
}

/// What each axis is zoomed to; `None` is automatic. Plots that share an axis share its range.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Ranges {
    pub time_s: Option<[f64; 2]>,
    pub signal_amplitude: Option<[f64; 2]>,
    pub carrier_hz: Option<[f64; 2]>,
    pub profile_magnitude: Option<[f64; 2]>,
    pub envelope_hz: Option<[f64; 2]>,
    pub spectrum_hz: Option<[f64; 2]>,
    /// In the signal's unit or in dB, as shown.
    pub spectrum_amplitude: Option<[f64; 2]>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Cursors {
    pub frequency_hz: Option<f64>,
    /// Whether the multiples of that frequency are marked.
    pub harmonics: bool,
    /// The spacing of the sidebands marked around it.
    pub sidebands_hz: Option<f64>,
    /// The two ends of the Δt cursor.
    pub times_s: [Option<f64>; 2],
}

impl Cursors {
    pub fn interval_s(&self) -> Option<f64> {
        Some((self.times_s[1]? - self.times_s[0]?).abs()).filter(|interval_s| *interval_s > 0.0)
    }
}

impl View {
    /// The ranges of a plot's x and y axis.
    pub fn ranges_of(&mut self, pane: Pane) -> [&mut Option<[f64; 2]>; 2] {
        let ranges = &mut self.ranges;
        match pane {
            Pane::Time => [&mut ranges.time_s, &mut ranges.signal_amplitude],
            Pane::Envelope if self.plain_spectrum => [&mut ranges.spectrum_hz, &mut ranges.spectrum_amplitude],
            Pane::Envelope => [&mut ranges.envelope_hz, &mut ranges.spectrum_amplitude],
            Pane::Stft => [&mut ranges.time_s, &mut ranges.carrier_hz],
            Pane::Profile => [&mut ranges.profile_magnitude, &mut ranges.carrier_hz],
        }
    }
}

/// `range` slid and cut to lie within `limits`, and at least `narrowest` wide where they allow.
pub(crate) fn confine([low, high]: [f64; 2], [first, last]: [f64; 2], narrowest: f64) -> [f64; 2] {
    let width = (high - low).max(narrowest).min(last - first);
    let start = (low / 2.0 + high / 2.0 - width / 2.0).min(last - width).max(first);
    [start, start + width]
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn any_range_is_confined_to_a_usable_one(low in proptest::num::f64::ANY, high in proptest::num::f64::ANY) {
            let [start, end] = confine([low, high], [2.0, 10.0], 0.5);
            prop_assert!(start >= 2.0 && end <= 10.0 + 1e-12 && end - start >= 0.5 - 1e-12);
        }
    }

    #[test]
    fn panning_past_an_end_keeps_the_width() {
        assert_eq!(confine([9.0, 12.0], [2.0, 10.0], 0.5), [7.0, 10.0]);
        assert_eq!(confine([3.0, 4.0], [2.0, 10.0], 0.5), [3.0, 4.0]);
    }
}
