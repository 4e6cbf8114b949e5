//! The settings that a user gives, and the values that they resolve to on one signal.

use serde::{Deserialize, Serialize};

use super::faults::Shaft;
use super::mask::Mask;
use super::{FaultRate, Penalty};

/// How to extract. Only the fault frequency must be given; `None` means automatic.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Settings {
    /// How often the impacts repeat.
    pub fault_hz: f64,
    /// R, the samples in a window. Even.
    pub window: Option<usize>,
    /// L, the length each window is padded to. Even, and at least R.
    pub fft: Option<usize>,
    /// M, the impacts in a group.
    pub periods: Option<usize>,
    /// K1, the frequency bins in a group.
    pub k1: Option<usize>,
    /// N1, the frames that each impact of a group covers.
    pub n1: Option<usize>,
    /// What a group costs. The automatic one is abs with debiasing, or atan in paper mode.
    pub penalty: Option<Penalty>,
    /// Whether to give back the amplitude that the penalty took. Automatic: only with the automatic penalty, and not
    /// in paper mode.
    pub debias: Option<bool>,
    /// One λ for all bins, in the signal's unit. The automatic one follows the noise in each bin.
    pub lambda: Option<f64>,
    /// A factor on the automatic λ: above 1 keeps less. It does not touch a given λ.
    pub strength: f64,
    /// μ, which sets the step size of the iteration.
    pub mu: Option<f64>,
    /// The penalty's a as a fraction of 1/(λK), K being the ones in the mask.
    pub nonconvexity: Option<f64>,
    /// The method as published: the mean stays, one λ serves all bins, and the period is rounded once.
    pub paper: bool,
    /// Exactly this many iterations in each stage, in place of stopping on convergence.
    pub iterations: Option<usize>,
    /// Whether impacts that fit no period are set aside, in a part of their own. Automatic: unless in paper mode.
    pub stray: Option<bool>,
    /// Whether each impact is estimated again, from the shapes that all of them share. Automatic: unless in paper mode.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub refine: Option<bool>,
    /// How often the impacts repeat in a turn of the shaft. It takes the place of `fault_hz`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) fault_order: Option<f64>,
    /// The faults after the first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) further_faults: Vec<FaultRate>,
    /// The speed belongs to the recording, so it is not saved with the settings.
    #[serde(skip)]
    pub(crate) shaft: Option<Shaft>,
}

impl Settings {
    /// Automatic settings for impacts that repeat at `fault_hz`.
    pub fn new(fault_hz: f64) -> Self {
        Self {
            fault_hz,
            window: None,
            fft: None,
            periods: None,
            k1: None,
            n1: None,
            penalty: None,
            debias: None,
            lambda: None,
            strength: 1.0,
            mu: None,
            nonconvexity: None,
            paper: false,
            iterations: None,
            stray: None,
            refine: None,
            fault_order: None,
            further_faults: Vec::new(),
            shaft: None,
        }
    }
}

impl Default for Settings {
    /// Automatic settings for 100 Hz.
    fn default() -> Self {
        Self::new(100.0)
    }
}

/// [`Settings`] with every automatic value filled in. What differs from fault to fault is that of the first.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Resolved {
    /// How often the impacts repeat.
    pub fault_hz: f64,
    /// R, the samples in a window.
    pub window: usize,
    /// L, the length each window is padded to.
    pub fft: usize,
    /// M, the impacts in a group.
    pub periods: usize,
    /// K1, the frequency bins in a group.
    pub k1: usize,
    /// N1, the frames that each impact of a group covers.
    pub n1: usize,
    /// What a group costs.
    pub penalty: Penalty,
    /// Whether the amplitude that the penalty took is given back.
    pub debias: bool,
    /// λ. The automatic one depends on the samples, so only an [`Extraction`](super::Extraction) has it.
    pub lambda: Option<f64>,
    /// Whether each bin has a λ of its own; `lambda` is then their median.
    pub lambda_per_bin: bool,
    /// The factor on the automatic λ.
    pub strength: f64,
    /// μ.
    pub mu: f64,
    /// The penalty's a as a fraction of 1/(λK); 0 for the convex penalty.
    pub nonconvexity: f64,
    /// Whether this is the method as published.
    pub paper: bool,
    /// The iterations in each stage, if they are fixed.
    pub iterations: Option<usize>,
    /// The fault's period in frames, before rounding.
    pub period_frames: f64,
    /// Whether impacts that fit no period are set aside.
    pub stray: bool,
    /// Whether each impact is estimated again, from the shapes that all of them share.
    pub refine: bool,
    /// The order, if the fault was given as one. `fault_hz` and `period_frames` then hold at the mean speed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) fault_order: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) further_faults: Vec<Mask>,
    /// Only if its speed varies and a fault follows it.
    #[serde(skip)]
    pub(crate) shaft: Option<Shaft>,
}

impl Resolved {
    /// The mean of |Aᴴy|² for white noise of variance 1.
    pub(super) fn white_power(&self) -> f64 {
        self.window as f64 / (2.0 * self.fft as f64)
    }

    pub(super) fn hop(&self) -> usize {
        self.window / 2
    }

    pub(super) fn bins(&self) -> usize {
        self.fft / 2 + 1
    }
}
