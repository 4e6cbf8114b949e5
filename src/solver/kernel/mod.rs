//! The iteration, vectorised along time and split into tiles.
//!
//! One coefficient array u and one time signal e stand for the paper's u, c and d:
//!
//! 1. Weigh the groups, which gives each coefficient its λ·r(u) (`weights`).
//! 2. Analyse and shrink: u ← (u + Aᴴ(2eᵢ − eᵢ₋₁)) / (1 + λ·r(u)/μ) (`transform`).
//! 3. Synthesise A·u, in the same trip through the cache (`transform`).
//! 4. Settle the time signals: eᵢ₊₁ = (y − A·u + eᵢ)/(μ + 1) and x = A·u + eᵢ₊₁ − eᵢ (`tile`).
//!
//! The tiles depend on the problem alone and their sums are added in order, so threads cannot change the result.

mod cost;
mod pack;
mod tile;
mod transform;
mod weights;

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use self::pack::WIDEST;
use self::tile::{Edges, Neighbours, Scratch, Tile};
use self::transform::Transform;
use super::lambda::Thresholds;
use super::{Penalty, Resolved};
use crate::dsp::stft::frame_count;
use crate::{Control, Result};

/// With its gains and time signals, a tile of so many coefficients fits a 1 MiB cache.
const TILE_COEFFICIENTS: usize = 32_768;

/// The constants of one row of groups.
#[derive(Clone, Copy)]
struct Level {
    lambda: f32,
    epsilon: f32,
    /// 1/(λK).
    largest_a: f32,
}

/// What stays the same through all iterations.
struct Plan {
    hop: usize,
    fft: usize,
    bins: usize,
    k1: usize,
    n1: usize,
    patches: Vec<usize>,
    penalty: Penalty,
    mu: f32,
    /// ω: each step of u is stretched by this factor.
    relaxation: f32,
    /// For the groups that start at bins 1 − K1 to L/2.
    levels: Vec<Level>,
    transform: Transform,
    tiles: usize,
    /// The frames in a tile, and those beyond either end that its groups reach.
    width: usize,
    halo: usize,
}

/// The bin from 0 to L/2 that has the same magnitude as `bin` of the two-sided spectrum.
pub(super) fn mirrored(bin: isize, fft: usize) -> usize {
    let wrapped = bin.rem_euclid(fft as isize) as usize;
    wrapped.min(fft - wrapped)
}

impl Plan {
    fn new(settings: &Resolved, thresholds: &Thresholds, frames: usize) -> Self {
        let &Resolved { window, fft, k1, n1, penalty, .. } = settings;
        let (bins, halo) = (settings.bins(), settings.reach().next_multiple_of(WIDEST));
        let tiles = (frames / (TILE_COEFFICIENTS / bins).max(4 * halo).max(WIDEST)).max(1);
        let level = |first: isize| {
            let mean = |values: &[f64]| {
                (first..first + k1 as isize).map(|bin| values[mirrored(bin, fft)]).sum::<f64>() / k1 as f64
            };
            let lambda = mean(&thresholds.lambda);
            let largest_a = 1.0 / (lambda * settings.ones() as f64);
            Level { lambda: lambda as f32, epsilon: mean(&thresholds.epsilon) as f32, largest_a: largest_a as f32 }
        };
        Self {
            hop: settings.hop(),
            fft,
            bins,
            k1,
            n1,
            patches: settings.patches().collect(),
            penalty,
            mu: settings.mu as f32,
            // Nine tenths of the stable limit, which is (μ + 2)/1.5 for what is kept and 2 for what is not.
            relaxation: if settings.paper { 1.0 } else { (1.2 + 0.6 * settings.mu as f32).min(1.8) },
            levels: (1 - k1 as isize..bins as isize).map(level).collect(),
            transform: Transform::new(window, fft),
            tiles,
            width: frames.div_ceil(tiles).next_multiple_of(WIDEST),
            halo,
        }
    }

    /// How many frames at each end of a tile its neighbours need to read.
    fn shared_halo(&self) -> usize {
        if self.tiles > 1 { self.halo } else { 0 }
    }
}

/// What an iteration measured.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sums {
    /// λ·Σφ of the u it started from, if that was asked for.
    pub(super) penalty: f64,
    /// ‖y − A·u‖², ‖x − previous x‖² and ‖x‖² after it.
    pub(super) misfit: f64,
    pub(super) change: f64,
    pub(super) energy: f64,
}

impl Sums {
    fn add(&mut self, other: &Self) {
        self.penalty += other.penalty;
        self.misfit += other.misfit;
        self.change += other.change;
        self.energy += other.energy;
    }
}

/// How one iteration weighs the groups.
#[derive(Clone, Copy, Debug)]
pub(super) struct Weighing {
    /// a as a multiple of 1/(λK).
    pub(super) nonconvexity: f32,
    pub(super) with_cost: bool,
    /// Keep these weights for all later iterations.
    pub(super) freeze: bool,
}

/// What one iteration needs to know.
struct Pass<'a> {
    plan: &'a Plan,
    /// None at the start, which only sets u = Aᴴy.
    weighing: Option<Weighing>,
    control: &'a Control,
}

enum Work<'a> {
    Shrink(Neighbours<'a>, &'a mut Scratch, &'a mut Edges),
    Settle(Neighbours<'a>),
}

struct Job<'a>(&'a mut Tile, &'a Pass<'a>, Work<'a>);

impl WithSimd for Job<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(tile, pass, work) = self;
        match work {
            Work::Shrink(neighbours, scratch, edges) => tile.shrink(simd, pass, neighbours, scratch, edges),
            Work::Settle(neighbours) => tile.settle(simd, pass, neighbours),
        }
    }
}

/// The state of the iteration on one stretch of samples, which should have an RMS near 1.
pub(super) struct Kernel {
    arch: Arch,
    plan: Plan,
    tiles: Vec<Tile>,
    /// After the last pass, and room for those after the next.
    edges: Vec<Edges>,
    next_edges: Vec<Edges>,
    scratch_by_thread: Vec<Mutex<Option<Scratch>>>,
}

impl Kernel {
    /// Starts from u = Aᴴy.
    pub(super) fn new(
        arch: Arch,
        samples: &[f32],
        settings: &Resolved,
        thresholds: &Thresholds,
        control: &Control,
    ) -> Result<Self> {
        let plan = Plan::new(settings, thresholds, frame_count(samples.len(), settings.window));
        let edges = || (0..plan.tiles).map(|_| Edges::new(&plan)).collect();
        let mut kernel = Self {
            arch,
            tiles: (0..plan.tiles).into_par_iter().map(|index| Tile::new(&plan, samples, index)).collect(),
            edges: edges(),
            next_edges: edges(),
            scratch_by_thread: (0..rayon::current_num_threads()).map(|_| Mutex::default()).collect(),
            plan,
        };
        kernel.pass(None, control)?;
        Ok(kernel)
    }

    pub(super) fn iterate(&mut self, weighing: Weighing, control: &Control) -> Result<Sums> {
        self.pass(Some(weighing), control)?;
        let mut sums = Sums::default();
        self.tiles.iter().for_each(|tile| sums.add(&tile.sums));
        Ok(sums)
    }

    /// An iteration, or without a weighing the start.
    fn pass(&mut self, weighing: Option<Weighing>, control: &Control) -> Result<()> {
        let Self { arch, plan, tiles, edges, next_edges, scratch_by_thread } = self;
        let pass = Pass { plan, weighing, control };
        tiles.par_iter_mut().zip(&mut *next_edges).enumerate().for_each(|(index, (tile, own_edges))| {
            let slot = &scratch_by_thread[rayon::current_thread_index().unwrap_or(0) % scratch_by_thread.len()];
            let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
            let scratch = slot.get_or_insert_with(|| Scratch::new(plan));
            arch.dispatch(Job(tile, &pass, Work::Shrink(Neighbours::of(edges, index), scratch, own_edges)));
        });
        control.check()?;
        std::mem::swap(edges, next_edges);
        if weighing.is_some() {
            tiles.par_iter_mut().enumerate().for_each(|(index, tile)| {
                arch.dispatch(Job(tile, &pass, Work::Settle(Neighbours::of(edges, index))));
            });
        }
        Ok(())
    }

    /// Writes the first samples of x.
    pub(super) fn write_estimate(&self, samples: &mut [f32]) {
        let Plan { hop, width, .. } = self.plan;
        for (index, samples) in samples.chunks_mut(hop).enumerate() {
            let (rows, column) = (&self.tiles[(index + 1) / width].estimate, (index + 1) % width);
            samples.iter_mut().zip(rows.all()[column..].iter().step_by(rows.stride)).for_each(|(to, from)| *to = *from);
        }
    }

    /// Replaces `magnitudes` with |u| of one bin in these frames.
    pub(super) fn write_magnitudes(&self, bin: usize, frames: Range<usize>, magnitudes: &mut Vec<f32>) {
        magnitudes.clear();
        let width = self.plan.width;
        for (index, tile) in self.tiles.iter().enumerate() {
            let [from, to] = [frames.start, frames.end].map(|frame| frame.saturating_sub(index * width).min(width));
            let [re, im] = [0, 1].map(|part| &tile.coefficients.row(2 * bin + part)[from..to]);
            magnitudes.extend(re.iter().zip(im).map(|(re, im)| (re * re + im * im).sqrt()));
        }
    }
}
