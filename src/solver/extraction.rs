//! What an extraction gives back.

use super::Resolved;
use crate::Signal;
use crate::dsp::Spectrum;
use crate::dsp::spectrogram::Spectrogram;

/// The periodic impacts found in a signal. Amplitudes are in the signal's unit.
///
/// Neither the kept energy nor a line in the extracted envelope proves a fault: with λ too low, the mask imposes its
/// period on plain noise.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Extraction {
    /// The impacts, on the input's time axis. With several faults it is their sum, and so are the profiles.
    pub extracted: Signal,
    /// Each fault by itself, in the order in which they were given.
    pub parts: Vec<Part>,
    /// The impacts that fit no period, if they were set aside. They are not in `extracted`.
    pub stray: Option<Part>,
    /// The settings as used.
    pub settings: Resolved,
    /// λ as used; the median when each bin has its own.
    pub lambda: f64,
    /// ‖x‖²/‖y‖², means removed.
    pub kept_energy: f64,
    /// Of all stages. For a record solved in blocks, of the block that took most.
    pub iterations: usize,
    /// Whether the result had stopped changing.
    pub converged: bool,
    /// The wall-clock time taken.
    pub solve_seconds: f64,
    /// Every iteration before debiasing. For a record solved in blocks, of the first block.
    pub history: Vec<Step>,
    /// The mean magnitude of the coefficients in each bin: where the impacts ring.
    pub frequency_profile: Spectrum,
    /// The smoothed sum of the magnitudes in each frame: when the impacts come, and how strong.
    pub time_profile: TimeProfile,
    /// The magnitudes of the sparse coefficients, reduced to at most 16 384 frames.
    pub coefficients: Spectrogram,
    /// What the user should know about this result.
    pub warnings: Vec<String>,
}

/// The impacts of one fault, or the strays.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Part {
    /// How often they repeat, at the mean speed. Strays do not.
    pub fault_hz: Option<f64>,
    /// The impacts, on the input's time axis.
    pub signal: Signal,
    /// Their energy over the input's, means removed.
    pub kept_energy: f64,
    /// Where they ring.
    pub frequency_profile: Spectrum,
    /// When they come, and how strong.
    pub time_profile: TimeProfile,
    /// The magnitudes of their coefficients. Like the two profiles, they are SALMA's, from before refining.
    pub coefficients: Spectrogram,
    /// The weight of the refined estimate in `signal`, from 0 to 1. The rest is SALMA's.
    pub refined_share: f64,
    /// The samples at which refining found impacts.
    pub(super) places: Vec<f64>,
}

/// One iteration.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// Its number among those of all stages, from 1.
    pub iteration: usize,
    /// 0 for the convex stage; later ones raise a.
    pub stage: usize,
    /// ½‖y − A·u‖² + λ·Σφ as the iteration began, with an empty group at 0, in the signal's unit squared.
    pub cost: f64,
    /// How far it moved the extracted signal, relative to that signal's size.
    pub change: f64,
}

/// Evenly spaced values over time.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TimeProfile {
    /// The time of the first value, counted from the start of the recording.
    pub start_s: f64,
    /// The time from one value to the next.
    pub step_s: f64,
    /// The values.
    pub values: Vec<f32>,
}
