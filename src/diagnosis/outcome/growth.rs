//! The evidence of conditions that rest on levels, and not on impacts.

use serde::{Deserialize, Serialize};

use crate::machine::Zone;

/// A level beside that of the same point when it was healthy.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Growth {
    /// "1×", "Overall" or a band of frequencies.
    pub label: String,
    /// The frequency, if it is the level of one line.
    pub hz: Option<f64>,
    /// The baseline's RMS, in the signal's unit.
    pub before: f64,
    /// The recording's.
    pub now: f64,
    /// `now` over `before`; at most a million.
    pub factor: f64,
}

/// A velocity that is too high for long running.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ZoneReading {
    /// With no ISO class given, that of the class which allows the most.
    pub zone: Zone,
    /// Of the whole band.
    pub velocity_rms_mm_s: f64,
    /// The share of its square that the condition's lines hold.
    pub share: f64,
}

/// Tones that make a pattern.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ToneReading {
    /// Their frequencies.
    pub hz: Vec<f64>,
    /// For rotor bars, the lower sideband over 1×. For a belt, their share of the velocity's square. For a resonance,
    /// the noise around the tone over that further off.
    pub ratio: f64,
}

impl Growth {
    pub(crate) fn new(label: &str, hz: Option<f64>, before: f64, now: f64) -> Self {
        /// JSON has no infinity.
        const LARGEST_FACTOR: f64 = 1e6;
        let factor = if now == before { 1.0 } else { (now / before).min(LARGEST_FACTOR) };
        Self { label: label.into(), hz, before, now, factor }
    }
}
