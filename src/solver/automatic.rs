//! The value of each setting that the user left open.
//!
//! Outside paper mode:
//!
//! - R is a fifth of the period up to 32 samples, and then grows with its square root up to 256. L is 4·R.
//! - M is 8. It is 6 with fewer than 16 periods or with no other mask to compete with, and 4 with fewer than 12.
//! - K1 is 2, and N1 is a twelfth of the period in frames.
//! - The penalty is abs, debiased. The non-convex ones shrink less, but they have many local minima and take hundreds
//!   of iterations.
//! - μ is 0.35, with over-relaxation.
//!
//! Several faults share R, L and K1, which suit the fastest. Each has its own M and N1.

use super::mask::Mask;
use super::resolve::LONGEST_FFT;
use super::{FaultRate, Penalty, Resolved, Settings};

const AUTOMATIC_WINDOWS: [usize; 11] = [4, 6, 8, 12, 16, 24, 32, 48, 64, 128, 256];
/// The window and the patches suit the mean speed, unless the top speed is more than this many times that.
const MOST_TOP_OVER_MEAN_SPEED: f64 = 1.4;
/// A patch is this share of a period wide, so that it still covers an impact that slip has moved.
const PATCH_SHARE: f64 = 1.0 / 12.0;
const WIDEST_PATCH: usize = 16;
/// A fault whose patches were wider than this many times another's would lose its impacts to the strays.
const MOST_PATCH_RATIO: usize = 2;

impl Settings {
    /// The same faults, with every other setting automatic.
    pub(crate) fn automatic(&self) -> Self {
        Self { shaft: self.shaft.clone(), ..Self::new(self.fault_hz) }.with_faults(&self.faults())
    }

    /// Whether strays get a part of their own. A mask of one period cannot tell them from periodic impacts.
    pub(crate) fn sets_strays_aside(&self) -> bool {
        self.stray.unwrap_or(!self.paper && self.periods != Some(1))
    }

    /// Whether the result is refined. Refining needs a period, which a mask of one period does not enforce.
    pub(crate) fn refines(&self) -> bool {
        self.refine.unwrap_or(!self.paper && self.periods != Some(1))
    }

    /// The same settings for SALMA alone.
    pub(crate) fn unrefined(&self) -> Self {
        Self { refine: Some(false), ..self.clone() }
    }

    /// Every automatic value filled in. The faults' rates must have been checked.
    pub(super) fn filled(&self, rate_hz: f64, samples: usize) -> Resolved {
        let faults = self.faults();
        let shaft = self.shaft.clone().filter(|shaft| shaft.varies() && self.has_orders());
        let stray = self.sets_strays_aside();
        let mean_hz = |fault: FaultRate| self.mean_hz(fault).unwrap_or(self.fault_hz);
        let suited_samples = |fault: FaultRate| {
            let top = fault.order().and(shaft.as_ref()).map_or(1.0, |shaft| shaft.spread[1]);
            rate_hz / mean_hz(fault) / (top / MOST_TOP_OVER_MEAN_SPEED).max(1.0)
        };
        // All faults share one transform, whose window must be short enough for the fastest.
        let shortest_samples = faults.iter().map(|&fault| suited_samples(fault)).fold(f64::INFINITY, f64::min);
        let window =
            self.window.unwrap_or_else(|| automatic_window(shortest_samples).min(self.fft.unwrap_or(usize::MAX)));
        let frames = |samples: f64| 2.0 * samples / window as f64;
        let patch_width = |samples: f64| match self.paper {
            true => 2,
            false => ((PATCH_SHARE * frames(samples)).round() as usize).clamp(1, WIDEST_PATCH),
        };
        let mask = |&fault: &FaultRate| {
            let period_samples = rate_hz / mean_hz(fault);
            let n1 = patch_width(suited_samples(fault)).min(MOST_PATCH_RATIO * patch_width(shortest_samples));
            let periods = self.automatic_periods(samples as f64 / period_samples, stray || faults.len() > 1);
            Mask {
                fault_hz: mean_hz(fault),
                fault_order: fault.order(),
                periods: self.periods.unwrap_or(periods),
                n1: self.n1.unwrap_or(n1),
                period_frames: frames(period_samples),
            }
        };
        let Mask { fault_hz, fault_order, periods, n1, period_frames } = mask(&faults[0]);
        let padding = if self.paper && window <= 32 { 8 } else { 4 };
        let nonconvex = self.paper || self.nonconvexity.is_some();
        let penalty = self.penalty.unwrap_or(if nonconvex { Penalty::Atan } else { Penalty::Abs });
        Resolved {
            fault_hz,
            window,
            fft: self.fft.unwrap_or((padding * window).min(LONGEST_FFT)),
            periods,
            k1: self.k1.unwrap_or(2),
            n1,
            penalty,
            debias: self.debias.unwrap_or(self.penalty.is_none() && penalty == Penalty::Abs),
            lambda: self.lambda,
            lambda_per_bin: self.lambda.is_none() && !self.paper,
            strength: self.strength,
            mu: self.mu.unwrap_or(if self.paper { 1.0 } else { 0.35 }),
            nonconvexity: if penalty == Penalty::Abs { 0.0 } else { self.nonconvexity.unwrap_or(1.0) },
            paper: self.paper,
            iterations: self.iterations,
            period_frames,
            stray,
            refine: self.refines(),
            fault_order,
            further_faults: faults[1..].iter().map(mask).collect(),
            shaft,
        }
    }

    /// M for a signal with this number of periods. Longer masks separate competing parts better.
    fn automatic_periods(&self, periods_in_signal: f64, competing: bool) -> usize {
        let fits = |periods: usize| !self.paper && periods_in_signal >= 2.0 * periods as f64;
        if competing && fits(8) {
            8
        } else if fits(6) {
            6
        } else {
            4
        }
    }
}

/// Ten frames a period, as in the paper. An impact does not lengthen with the period, so long windows grow more slowly.
pub(super) fn automatic_window(period_samples: f64) -> usize {
    let fifth = period_samples / 5.0;
    let wanted = fifth.min((32.0 * fifth).sqrt()).min(1e6);
    let distance = |window: &usize| (*window as f64 / wanted).ln().abs();
    AUTOMATIC_WINDOWS.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(32)
}
