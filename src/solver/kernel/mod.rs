//! The iteration, vectorised along time and split into tiles.
//!
//! One coefficient array u and one time signal e stand for the paper's u, c and d:
//!
//! 1. Weigh the groups, which gives each coefficient its λ·r(u) (`weights`).
//! 2. Analyse and shrink: u ← (u + Aᴴ(2eᵢ − eᵢ₋₁)) / (1 + λ·r(u)/μ) (`transform`).
//! 3. Synthesise A·u, in the same trip through the cache (`transform`).
//! 4. Settle the time signals: eᵢ₊₁ = (y − A·u + eᵢ)/(μ + 1) and x = A·u + eᵢ₊₁ − eᵢ (`tile`).
//!
//! Several parts still need only one u. Each part has a share of every coefficient, which step 1 renews (`shares`).
//!
//! Bins that have been found empty are left out of steps 1 to 3 (`screen`).
//!
//! The tiles depend on the problem alone and their sums are added in order, so threads cannot change the result.
//!
//! It is fast because u is one f32 array of half the spectrum, where the paper has three complex f64 arrays. Vectors
//! run along time, so every sum over the mask adds whole rows. The main cost that remains is fetching u from memory,
//! above all under long masks, whose tiles exceed the cache.

mod bend;
mod butterflies;
mod cost;
mod pack;
mod parts;
mod plan;
mod screen;
mod shares;
mod tile;
mod transform;
mod weights;

use std::sync::{Mutex, PoisonError};

use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use self::plan::{Part, Plan};
use self::tile::{Edges, Neighbours, Scratch, Tile};
use super::Resolved;
use super::lambda::Thresholds;
use super::mask::Frames;
use crate::{Control, Result};

/// The bin from 0 to L/2 that has the same magnitude as `bin` of the two-sided spectrum.
pub(super) fn mirrored(bin: isize, fft: usize) -> usize {
    let wrapped = bin.rem_euclid(fft as isize) as usize;
    wrapped.min(fft - wrapped)
}

/// What an iteration measured.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sums {
    /// λ·Σφ of the faults and of the strays in the u it started from, if that was asked for.
    pub(super) penalties: [f64; 2],
    /// ‖y − A·u‖², ‖x − previous x‖² and ‖x‖² after it.
    pub(super) misfit: f64,
    pub(super) change: f64,
    pub(super) energy: f64,
}

impl Sums {
    fn add(&mut self, other: &Self) {
        self.penalties = [0, 1].map(|kind| self.penalties[kind] + other.penalties[kind]);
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
    /// Afterwards, drop the empty bins. The value scales the threshold under which a bin counts as empty.
    pub(super) screen: Option<f64>,
}

/// What one iteration needs to know.
struct Pass<'a> {
    plan: &'a Plan,
    /// None at the start, which only sets u = Aᴴy.
    weighing: Option<Weighing>,
    control: &'a Control,
}

enum Work<'a> {
    Shrink(&'a mut Tile, Neighbours<'a>, &'a mut Scratch, &'a mut Edges),
    Settle(&'a mut Tile, Neighbours<'a>),
    /// Of one part, into the samples of every hop that the tile touches.
    Synthesise(&'a Tile, usize, &'a mut Scratch, &'a mut [f32]),
}

struct Job<'a>(&'a Pass<'a>, Work<'a>);

impl WithSimd for Job<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(pass, work) = self;
        match work {
            Work::Shrink(tile, neighbours, scratch, edges) => tile.shrink(simd, pass, neighbours, scratch, edges),
            Work::Settle(tile, neighbours) => tile.settle(simd, pass, neighbours),
            Work::Synthesise(tile, part, scratch, hops) => tile.synthesise(simd, pass, part, scratch, hops),
        }
    }
}

/// A working space for each thread, made when it is first needed.
struct ScratchByThread(Vec<Mutex<Option<Scratch>>>);

impl ScratchByThread {
    fn with(&self, plan: &Plan, work: impl FnOnce(&mut Scratch)) {
        let slot = &self.0[rayon::current_thread_index().unwrap_or(0) % self.0.len()];
        work(slot.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert_with(|| Scratch::new(plan)));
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
    scratch: ScratchByThread,
}

impl Kernel {
    /// Starts from u = Aᴴy.
    pub(super) fn new(
        arch: Arch,
        samples: &[f32],
        frames: Frames,
        settings: &Resolved,
        thresholds: &Thresholds,
        control: &Control,
    ) -> Result<Self> {
        let plan = Plan::new(settings, thresholds, frames);
        let edges = || (0..plan.tiles).map(|_| Edges::new(&plan)).collect();
        let mut kernel = Self {
            arch,
            tiles: (0..plan.tiles).into_par_iter().map(|index| Tile::new(&plan, samples, index)).collect(),
            edges: edges(),
            next_edges: edges(),
            scratch: ScratchByThread((0..rayon::current_num_threads()).map(|_| Mutex::default()).collect()),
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
        let Self { arch, plan, tiles, edges, next_edges, scratch } = self;
        let pass = Pass { plan, weighing, control };
        tiles.par_iter_mut().zip(&mut *next_edges).enumerate().for_each(|(index, (tile, own_edges))| {
            scratch.with(plan, |scratch| {
                arch.dispatch(Job(&pass, Work::Shrink(tile, Neighbours::of(edges, index), scratch, own_edges)));
            });
        });
        control.check()?;
        std::mem::swap(edges, next_edges);
        if weighing.is_some() {
            tiles.par_iter_mut().enumerate().for_each(|(index, tile)| {
                arch.dispatch(Job(&pass, Work::Settle(tile, Neighbours::of(edges, index))));
            });
        }
        Ok(())
    }
}
