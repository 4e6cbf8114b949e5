//! A stretch of frames that fits the cache, and the ends of it that its neighbours read.
//!
//! Time signals are stored with sample j of every hop in row j, so that a vector runs along frames there too. A tile
//! of `width` frames touches `width + 1` hops; the last is also the next tile's first, and both compute it alike.

use std::ops::Range;

use pulp::Simd;

use super::bend::Bend;
use super::pack::{Pack, Prefetcher, Rows, WIDEST, columns};
use super::screen::drop_empty_bins;
use super::transform::Strips;
use super::weights::Weights;
use super::{Pass, Plan, Sums};

/// Added to every |u|² that is shared out, so that a small share of it does not become denormal.
const LEAST_POWER: f32 = 1e-20;
/// The bin that is prefetched lies this far ahead of the one that is being weighted.
const BINS_AHEAD: usize = 2;

pub(super) struct Coefficients {
    /// u: the real row and then the imaginary row of each bin.
    pub(super) values: Rows,
    /// What each part has of them, from 0 to 1. Empty if there is only one part.
    pub(super) shares: Vec<Rows>,
    /// For each bin, whether it may still be non-zero. The others are zero, and their shares are undefined.
    pub(super) is_live: Vec<bool>,
}

pub(super) struct Tile {
    pub(super) coefficients: Coefficients,
    /// For each part, how its mask is bent here, if it is.
    bends: Vec<Option<Bend>>,
    /// x.
    pub(super) estimate: Rows,
    measured: Rows,
    /// e, whose STFT is the paper's d.
    dual: Rows,
    /// A·u after [`Self::shrink`], and the next 2eᵢ − eᵢ₋₁ after [`Self::settle`].
    drive: Rows,
    /// The gains, once they no longer follow u.
    frozen_gains: Option<Rows>,
    /// The columns of each row that lie within the signal.
    inside: Vec<Range<usize>>,
    pub(super) sums: Sums,
}

/// The ends of a tile after a pass.
pub(super) struct Edges {
    /// |u|² of each part in the first and the last frames.
    powers: Vec<[Rows; 2]>,
    /// The bins of which those were written. The others have none.
    is_live: Vec<bool>,
    /// What the first frame adds to the first hop, and the last frame to the last.
    first_hop: Vec<f32>,
    last_hop: Vec<f32>,
}

#[derive(Clone, Copy)]
pub(super) struct Neighbours<'a> {
    pub(super) before: Option<&'a Edges>,
    pub(super) after: Option<&'a Edges>,
}

/// One thread's working space.
pub(super) struct Scratch {
    weights: Weights,
    gains: Rows,
    frames: Rows,
}

impl Edges {
    pub(super) fn new(plan: &Plan) -> Self {
        let powers = plan.parts.iter().map(|part| [(); 2].map(|()| Rows::new(plan.bins, plan.shared_halo(part))));
        Self {
            powers: powers.collect(),
            is_live: vec![true; plan.bins],
            first_hop: vec![0.0; plan.hop],
            last_hop: vec![0.0; plan.hop],
        }
    }
}

impl<'a> Neighbours<'a> {
    pub(super) fn of(edges: &'a [Edges], tile: usize) -> Self {
        Self { before: edges[..tile].last(), after: edges.get(tile + 1) }
    }

    /// A part's |u|² of one bin in the frames just before the tile and just after it.
    #[inline(always)]
    pub(super) fn write_powers(self, part: usize, bin: usize, before: &mut [f32], after: &mut [f32]) {
        for (powers, neighbour, end) in [(before, self.before, 1), (after, self.after, 0)] {
            match neighbour.filter(|edges| edges.is_live[bin]) {
                Some(edges) => powers.copy_from_slice(&edges.powers[part][end].row(bin)[..powers.len()]),
                None => powers.fill(0.0),
            }
        }
    }
}

impl Scratch {
    pub(super) fn new(plan: &Plan) -> Self {
        Self {
            weights: Weights::new(plan),
            gains: Rows::new(plan.bins, plan.width),
            frames: Rows::new(2 * plan.hop, plan.width + 2 * WIDEST),
        }
    }
}

impl Coefficients {
    #[inline(always)]
    pub(super) fn live_bins(&self) -> impl Iterator<Item = usize> {
        (0..self.is_live.len()).filter(|&bin| self.is_live[bin])
    }

    /// A part's |u|² of one bin, from frame `from` on.
    #[inline(always)]
    pub(super) fn write_power<S: Simd>(&self, simd: S, powers: &mut [f32], part: usize, bin: usize, from: usize) {
        if !self.is_live[bin] {
            return powers.fill(0.0);
        }
        let re = &self.values.row(2 * bin)[from..][..powers.len()];
        let im = &self.values.row(2 * bin + 1)[from..][..powers.len()];
        let Some(shares) = self.shares.get(part) else {
            for at in columns::<S>(powers.len()) {
                let (re, im) = (Pack::load(simd, re, at), Pack::load(simd, im, at));
                re.mul_add(re, im * im).store(powers, at);
            }
            return;
        };
        let (shares, least) = (&shares.row(bin)[from..][..powers.len()], Pack::splat(simd, LEAST_POWER));
        for at in columns::<S>(powers.len()) {
            let (re, im, share) = (Pack::load(simd, re, at), Pack::load(simd, im, at), Pack::load(simd, shares, at));
            (re.mul_add(re, im.mul_add(im, least)) * share * share).store(powers, at);
        }
    }

    /// What to fetch from memory while `part` weighs `bin`: the first part fetches u, and the others the shares.
    #[inline(always)]
    pub(super) fn later(&self, part: usize, bin: usize) -> [&[f32]; 2] {
        let bin = if self.is_live.get(bin + BINS_AHEAD) == Some(&true) { bin + BINS_AHEAD } else { bin };
        match part {
            0 => [self.values.row(2 * bin), self.values.row(2 * bin + 1)],
            _ => [self.shares[part - 1].row(bin), self.shares[part].row(bin)],
        }
    }
}

impl Tile {
    /// Tile `index` of `samples`, with u = 0 and y as its drive.
    pub(super) fn new(plan: &Plan, samples: &[f32], index: usize) -> Self {
        let (hop, first) = (plan.hop, index * plan.width);
        // Column c of row j holds sample (first + c − 1)·hop + j.
        let inside: Vec<Range<usize>> = (0..hop)
            .map(|row| {
                let end = samples.len().saturating_sub(row).div_ceil(hop) + 1;
                usize::from(index == 0)..end.saturating_sub(first).min(plan.width + 1)
            })
            .collect();
        let blank = || Rows::new(hop, plan.width + WIDEST);
        let mut measured = blank();
        for (row, columns) in inside.iter().enumerate() {
            let values = measured.row_mut(row);
            columns.clone().for_each(|column| values[column] = samples[(first + column - 1) * hop + row]);
        }
        let copy = || measured.copied(hop, plan.width + WIDEST);
        let (estimate, drive) = (copy(), copy());
        let shares = plan.starting_shares().into_iter().map(|share| Rows::filled(plan.bins, plan.width, share));
        Self {
            coefficients: Coefficients {
                values: Rows::new(2 * plan.bins, plan.width),
                shares: shares.collect(),
                is_live: vec![true; plan.bins],
            },
            bends: plan.parts.iter().map(|part| Bend::new(plan, part, index)).collect(),
            estimate,
            measured,
            dual: blank(),
            drive,
            frozen_gains: None,
            inside,
            sums: Sums::default(),
        }
    }

    /// The first half of an iteration: the new u, and this tile's part of A·u.
    #[inline(always)]
    pub(super) fn shrink<S: Simd>(
        &mut self,
        simd: S,
        pass: &Pass,
        neighbours: Neighbours,
        scratch: &mut Scratch,
        edges: &mut Edges,
    ) {
        let plan = pass.plan;
        let Plan { hop, width, bins, .. } = *plan;
        match pass.weighing {
            None => scratch.gains.all_mut().fill(1.0),
            Some(_) if self.frozen_gains.is_some() => {}
            Some(weighing) => {
                let gains = match weighing.freeze {
                    true => self.frozen_gains.insert(Rows::new(bins, width)),
                    false => &mut scratch.gains,
                };
                let own = (&self.coefficients, &self.bends[..]);
                self.sums.penalties = scratch.weights.write_gains(simd, (pass, weighing), own, neighbours, gains);
                std::mem::swap(&mut self.coefficients.shares, &mut scratch.weights.shares);
            }
        }
        // The transform reads the drive by columns, which the processor would not fetch ahead.
        let prefetcher = Prefetcher::new();
        for at in columns::<S>(self.drive.all().len()) {
            prefetcher.fetch::<S>(self.drive.all(), at);
        }
        let strips = Strips {
            width,
            drive: &self.drive,
            gains: self.frozen_gains.as_ref().unwrap_or(&scratch.gains),
            carry: 1.0 - plan.relaxation,
            coefficients: &mut self.coefficients.values,
            is_live: &self.coefficients.is_live,
            frames: &mut scratch.frames,
            control: pass.control,
            prefetcher,
        };
        plan.transform.run(simd, strips);
        if let Some(slack) = pass.weighing.and_then(|weighing| weighing.screen) {
            drop_empty_bins(simd, (plan, slack), &mut self.coefficients, scratch.gains.row_mut(0));
        }
        if self.frozen_gains.is_none() {
            edges.is_live.copy_from_slice(&self.coefficients.is_live);
            for (index, (part, [first, last])) in plan.parts.iter().zip(&mut edges.powers).enumerate() {
                let halo = plan.shared_halo(part);
                for bin in self.coefficients.live_bins() {
                    self.coefficients.write_power(simd, &mut first.row_mut(bin)[..halo], index, bin, 0);
                    self.coefficients.write_power(simd, &mut last.row_mut(bin)[..halo], index, bin, width - halo);
                }
            }
        }
        if pass.weighing.is_none() {
            return self.drive.all_mut().fill(0.0);
        }
        for row in 0..hop {
            let (heads, tails) = (&scratch.frames.row(row)[WIDEST..], &scratch.frames.row(hop + row)[WIDEST - 1..]);
            let sums = self.drive.row_mut(row);
            for at in columns::<S>(width + WIDEST) {
                (Pack::load(simd, heads, at) + Pack::load(simd, tails, at)).store(sums, at);
            }
            (edges.first_hop[row], edges.last_hop[row]) = (heads[0], tails[width]);
        }
    }

    /// This tile's part of A·u for one of several parts, as the samples of the `width + 1` hops that it touches.
    #[inline(always)]
    pub(super) fn synthesise<S: Simd>(
        &self,
        simd: S,
        pass: &Pass,
        part: usize,
        scratch: &mut Scratch,
        hops: &mut [f32],
    ) {
        let Plan { hop, width, bins, .. } = *pass.plan;
        // With zero drive and the shares as gains, a pass synthesises the part's share of a copy of u.
        let mut copy = Rows::new(2 * bins, width);
        for row in self.coefficients.live_bins().flat_map(|bin| [2 * bin, 2 * bin + 1]) {
            copy.row_mut(row).copy_from_slice(self.coefficients.values.row(row));
        }
        let strips = Strips {
            width,
            drive: &Rows::new(hop, width + WIDEST),
            gains: &self.coefficients.shares[part],
            carry: 0.0,
            coefficients: &mut copy,
            is_live: &self.coefficients.is_live,
            frames: &mut scratch.frames,
            control: pass.control,
            prefetcher: Prefetcher::new(),
        };
        pass.plan.transform.run(simd, strips);
        for row in 0..hop {
            let (heads, tails) = (&scratch.frames.row(row)[WIDEST..], &scratch.frames.row(hop + row)[WIDEST - 1..]);
            for ((sample, head), tail) in hops[row..].iter_mut().step_by(hop).zip(heads).zip(tails) {
                *sample = head + tail;
            }
        }
    }

    /// The second half: the new e and x, once the neighbours' parts of A·u are known.
    #[inline(always)]
    pub(super) fn settle<S: Simd>(&mut self, simd: S, pass: &Pass, neighbours: Neighbours) {
        let (width, zero) = (pass.plan.width, Pack::splat(simd, 0.0));
        let share = Pack::splat(simd, 1.0 / (pass.plan.mu + 1.0));
        self.sums = Sums { penalties: self.sums.penalties, ..Sums::default() };
        for (row, inside) in self.inside.iter().enumerate() {
            let (measured, drives) = (self.measured.row(row), self.drive.row_mut(row));
            let (duals, estimates) = (self.dual.row_mut(row), self.estimate.row_mut(row));
            drives[0] += neighbours.before.map_or(0.0, |edges| edges.last_hop[row]);
            drives[width] += neighbours.after.map_or(0.0, |edges| edges.first_hop[row]);
            drives[..inside.start].fill(0.0);
            drives[inside.end..].fill(0.0);
            let [mut misfit, mut change, mut energy] = [zero; 3];
            for at in columns::<S>(width + WIDEST) {
                let (synthesis, old_dual) = (Pack::load(simd, drives, at), Pack::load(simd, duals, at));
                let residual = Pack::load(simd, measured, at) - synthesis;
                let dual = ((residual + old_dual) * share).flushed();
                let estimate = synthesis + (dual - old_dual);
                if at < width {
                    let step = estimate - Pack::load(simd, estimates, at);
                    misfit = residual.mul_add(residual, misfit);
                    change = step.mul_add(step, change);
                    energy = estimate.mul_add(estimate, energy);
                }
                (dual + (dual - old_dual)).store(drives, at);
                dual.store(duals, at);
                estimate.store(estimates, at);
            }
            self.sums.add(&Sums {
                penalties: [0.0; 2],
                misfit: misfit.sum(),
                change: change.sum(),
                energy: energy.sum(),
            });
        }
    }
}
