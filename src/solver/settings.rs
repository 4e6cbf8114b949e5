//! What a user asks for, and what that comes to on one signal.

use serde::{Deserialize, Serialize};

use super::Penalty;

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
    /// μ, which sets the pace of the iteration.
    pub mu: Option<f64>,
    /// The penalty's a as a fraction of 1/(λK), K being the ones in the mask.
    pub nonconvexity: Option<f64>,
    /// The method as published: the mean stays, one λ serves all bins, and the period is rounded once.
    pub paper: bool,
    /// Exactly so many iterations in each stage, in place of stopping on convergence.
    pub iterations: Option<usize>,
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
        }
    }
}

impl Default for Settings {
    /// Automatic settings for 100 Hz.
    fn default() -> Self {
        Self::new(100.0)
    }
}

/// [`Settings`] with every automatic value filled in.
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
}

impl Resolved {
    /// The frame offsets of the mask's ones, in rising order. Frames are half a window apart.
    #[doc(hidden)]
    pub fn mask_frames(&self) -> Vec<usize> {
        self.patches().flat_map(|patch| patch..patch + self.n1).collect()
    }

    /// The first frame of each of the mask's M patches. A patch is the K1 by N1 ones that cover one impact.
    pub(super) fn patches(&self) -> impl Iterator<Item = usize> {
        let period = if self.paper { self.period_frames.round() } else { self.period_frames };
        (0..self.periods).map(move |patch| (patch as f64 * period).round() as usize)
    }

    /// The offset of the mask's last one.
    pub(super) fn reach(&self) -> usize {
        self.patches().last().unwrap_or(0).saturating_add(self.n1 - 1)
    }

    /// K, the ones in the mask.
    pub(super) fn ones(&self) -> usize {
        self.k1 * self.n1 * self.periods
    }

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
