//! What stays the same through all iterations on one stretch.

use std::ops::Range;

use super::mirrored;
use super::pack::WIDEST;
use super::transform::Transform;
use crate::solver::lambda::{Thresholds, lambda_ratios};
use crate::solver::mask::{Frames, Mask, PeriodMap, Shift};
use crate::solver::{Penalty, Resolved};

/// With its gains and time signals, a tile of this many coefficients fits a 1 MiB cache.
const TILE_COEFFICIENTS: usize = 32_768;
/// The share of every coefficient that the strays start with. It affects convergence, but not the convex minimum.
const STRAYS_STARTING_SHARE: f32 = 0.3;

/// The constants of one row of groups.
#[derive(Clone, Copy)]
pub(super) struct Level {
    pub(super) lambda: f32,
    pub(super) epsilon: f32,
    /// 1/(λK).
    pub(super) largest_a: f32,
}

/// The groups of one fault, or of the strays.
pub(super) struct Part {
    pub(super) periods: usize,
    pub(super) n1: usize,
    /// The first frame of each patch. A bent mask lists only the first, and takes the others from its `PeriodMap`.
    pub(super) patches: Vec<usize>,
    pub(super) bent: Option<PeriodMap>,
    /// The frames beyond either end of a tile that its groups reach.
    pub(super) halo: usize,
    /// For the groups that start at bins 1 − K1 to L/2.
    pub(super) levels: Vec<Level>,
}

pub(super) struct Plan {
    pub(super) hop: usize,
    pub(super) fft: usize,
    pub(super) bins: usize,
    pub(super) k1: usize,
    pub(super) parts: Vec<Part>,
    /// Whether the last part is that of the strays.
    pub(super) stray: bool,
    pub(super) penalty: Penalty,
    /// For each bin, the power of the coefficients in a group of the first fault that λ just cancels.
    pub(super) cancelled_powers: Vec<f64>,
    pub(super) mu: f32,
    /// ω, the over-relaxation factor on each step of u.
    pub(super) relaxation: f32,
    /// β: each step of the shares is lengthened by this fraction, while the problem is convex.
    pub(super) share_relaxation: f32,
    pub(super) transform: Transform,
    pub(super) tiles: usize,
    /// The frames in a tile.
    pub(super) width: usize,
}

impl Part {
    /// `ratio` is the part's λ over that of the first fault.
    fn new(settings: &Resolved, mask: &Mask, ratio: f64, thresholds: &Thresholds, frames: Frames) -> Self {
        let &Resolved { fft, k1, .. } = settings;
        let level = |first: isize| {
            let mean = |values: &[f64]| {
                (first..first + k1 as isize).map(|bin| values[mirrored(bin, fft)]).sum::<f64>() / k1 as f64
            };
            let lambda = ratio * mean(&thresholds.lambda);
            let largest_a = 1.0 / (lambda * settings.ones(mask) as f64);
            Level { lambda: lambda as f32, epsilon: mean(&thresholds.epsilon) as f32, largest_a: largest_a as f32 }
        };
        let (patches, reach, bent) = match PeriodMap::new(settings, mask, frames) {
            PeriodMap::Steady { .. } => (settings.patches(mask).collect(), settings.mean_reach(mask), None),
            bent => (vec![0], bent.most_frames(mask.periods - 1) + mask.n1 - 1, Some(bent)),
        };
        let levels = (1 - k1 as isize..settings.bins() as isize).map(level).collect();
        Self { periods: mask.periods, n1: mask.n1, patches, bent, halo: reach.next_multiple_of(WIDEST), levels }
    }

    /// The offset of one patch in the groups that start at `frames`.
    pub(super) fn shifts(&self, patch: usize, frames: Range<isize>) -> Vec<Shift> {
        match &self.bent {
            Some(period_map) => period_map.shifts(patch, frames),
            None => vec![Shift { frames: 0..frames.len(), offset: self.patches[patch] }],
        }
    }
}

impl Plan {
    pub(super) fn new(settings: &Resolved, thresholds: &Thresholds, frames: Frames) -> Self {
        let &Resolved { window, fft, k1, stray, penalty, .. } = settings;
        let with_ratios = settings.part_masks().into_iter().zip(lambda_ratios(settings));
        let parts: Vec<Part> =
            with_ratios.map(|(mask, ratio)| Part::new(settings, &mask, ratio, thresholds, frames)).collect();
        let ones = settings.ones(&settings.mask()) as f64;
        let (bins, halo) = (settings.bins(), parts.iter().map(|part| part.halo).fold(0, usize::max));
        let tiles = (frames.count / (TILE_COEFFICIENTS / bins).max(4 * halo).max(WIDEST)).max(1);
        let width = frames.count.div_ceil(tiles).next_multiple_of(WIDEST);
        Self {
            hop: settings.hop(),
            fft,
            bins,
            k1,
            parts,
            stray,
            penalty,
            cancelled_powers: thresholds.lambda.iter().map(|lambda| lambda * lambda * ones).collect(),
            mu: settings.mu as f32,
            // Nine tenths of the stable limit, which is (μ + 2)/1.5 for what is kept and 2 for what is not.
            relaxation: if settings.paper { 1.0 } else { (1.2 + 0.6 * settings.mu as f32).min(1.8) },
            // Three quarters of the stable limit.
            share_relaxation: if settings.paper { 0.0 } else { 0.75 },
            transform: Transform::new(window, fft),
            // Rounding the width up may have left the last tiles with nothing to do.
            tiles: frames.count.div_ceil(width),
            width,
        }
    }

    /// How many frames at each end of a tile its neighbours need to read.
    pub(super) fn shared_halo(&self, part: &Part) -> usize {
        if self.tiles > 1 { part.halo } else { 0 }
    }

    /// Each part's initial share of every coefficient. A single part needs no shares.
    pub(super) fn starting_shares(&self) -> Vec<f32> {
        if self.parts.len() == 1 {
            return Vec::new();
        }
        let strays = self.stray.then_some(STRAYS_STARTING_SHARE);
        let faults = self.parts.len() - usize::from(self.stray);
        std::iter::repeat_n((1.0 - strays.unwrap_or(0.0)) / faults as f32, faults).chain(strays).collect()
    }
}
