//! The mains frequency, and what it means for a tone to lie on one of its harmonics.

use super::Machine;

/// How far the mains frequency varies, as a fraction of it.
pub(crate) const MAINS_TOLERANCE: f64 = 0.002;
/// The frequencies of public grids.
pub(crate) const GRID_HZ: [f64; 2] = [50.0, 60.0];

impl Machine {
    /// The mains frequency that was given, or else both that it could be.
    pub(crate) fn possible_mains_hz(&self) -> Vec<f64> {
        self.mains_hz.map_or(GRID_HZ.into(), |hz| vec![hz])
    }
}

/// The harmonic of `mains_hz` that is nearest to `hz`, counted from 1, if it lies within `slack_hz`.
pub(crate) fn mains_harmonic(hz: f64, mains_hz: f64, slack_hz: f64) -> Option<f64> {
    let harmonic = (hz / mains_hz).round().max(1.0);
    ((hz - harmonic * mains_hz).abs() <= slack_hz).then_some(harmonic)
}
