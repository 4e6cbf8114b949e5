//! From the coefficients to the gains ω/(1 + λ·r/μ), one frequency row at a time so that the sums stay in L1.

use pulp::Simd;

use super::cost::penalty_of;
use super::pack::{Pack, Prefetcher, Rows, WIDEST, columns};
use super::tile::{Neighbours, write_power};
use super::{Pass, Plan, Weighing};

/// Rows run over `halo + width + halo` frames, with room either side for the sums to run over.
pub(super) struct Weights {
    /// The latest K1 rows of |u|², and of λ/(μψ).
    powers: Rows,
    weights: Rows,
    /// Sums over K1 bins, then over N1 frames.
    over_bins: Rows,
    over_patch: Rows,
    ring_offsets: Vec<usize>,
    patch_offsets: Vec<usize>,
    patches_reversed: Vec<usize>,
    prefetcher: Prefetcher,
}

#[inline(always)]
fn sum_at<S: Simd>(simd: S, values: &[f32], offsets: &[usize], at: usize) -> Pack<S> {
    let mut sum = Pack::load(simd, values, at + offsets[0]);
    for offset in &offsets[1..] {
        sum = sum + Pack::load(simd, values, at + offset);
    }
    sum
}

/// `sums[t]` becomes the sum of `values[t + offset]`. Mask sides are nearly always 2, which is worth unrolling.
#[inline(always)]
fn write_sums<S: Simd>(simd: S, sums: &mut [f32], values: &[f32], offsets: &[usize]) {
    if let &[first, second] = offsets {
        let (first, second) = (&values[first..][..sums.len()], &values[second..][..sums.len()]);
        for at in columns::<S>(sums.len()) {
            (Pack::load(simd, first, at) + Pack::load(simd, second, at)).store(sums, at);
        }
    } else {
        for at in columns::<S>(sums.len()) {
            sum_at(simd, values, offsets, at).store(sums, at);
        }
    }
}

impl Weights {
    pub(super) fn new(plan: &Plan) -> Self {
        let length = plan.width + 2 * plan.halo + plan.n1 + 2 * WIDEST;
        let powers = Rows::new(plan.k1, length);
        Self {
            ring_offsets: (0..plan.k1).map(|row| row * powers.stride).collect(),
            patch_offsets: (0..plan.n1).collect(),
            patches_reversed: plan.patches.iter().map(|patch| plan.halo - patch - (plan.n1 - 1)).collect(),
            prefetcher: Prefetcher::new(),
            powers,
            weights: Rows::new(plan.k1, length),
            over_bins: Rows::new(1, length),
            over_patch: Rows::new(1, length),
        }
    }

    /// Fills `gains`, and returns this tile's share of λ·Σφ if the pass asks for it.
    #[inline(always)]
    pub(super) fn write_gains<S: Simd>(
        &mut self,
        simd: S,
        pass: &Pass,
        weighing: Weighing,
        coefficients: &Rows,
        neighbours: Neighbours,
        gains: &mut Rows,
    ) -> f64 {
        let plan = pass.plan;
        let overhang = plan.k1 - 1;
        let mut penalty = 0.0;
        // A group spans K1 bins, so each step runs `overhang` rows behind the one before it.
        for index in 0..plan.bins + 2 * overhang {
            if pass.control.check().is_err() {
                break;
            }
            // 1. Take |u|² of the next bin of the two-sided spectrum.
            let bin = super::mirrored(index as isize - overhang as isize, plan.fft);
            self.read_power(simd, plan, index % plan.k1, bin, coefficients, neighbours);
            // 2. Weigh the row of groups that this bin completes.
            let Some(group) = index.checked_sub(overhang) else { continue };
            self.sum_patch(simd, plan, true);
            // Reading u from memory is the slowest part of a pass, so a later bin is fetched during the divisions.
            let later = coefficients.all().get(2 * (bin + 2) * coefficients.stride..).unwrap_or(coefficients.all());
            penalty += self.weigh(simd, plan, weighing, group, neighbours.before.is_none(), later);
            // 3. Add up the weights of all groups that hold a coefficient, which gives its gain.
            let Some(bin) = group.checked_sub(overhang) else { continue };
            self.sum_patch(simd, plan, false);
            let (one, sums, gains) = (Pack::splat(simd, 1.0), self.over_patch.row(0), gains.row_mut(bin));
            let relaxation = Pack::splat(simd, plan.relaxation);
            for at in columns::<S>(plan.width) {
                (relaxation / (one + sum_at(simd, sums, &self.patches_reversed, at))).store(gains, at);
            }
        }
        penalty
    }

    #[inline(always)]
    fn read_power<S: Simd>(
        &mut self,
        simd: S,
        plan: &Plan,
        slot: usize,
        bin: usize,
        own: &Rows,
        neighbours: Neighbours,
    ) {
        let (before, rest) = self.powers.row_mut(slot).split_at_mut(plan.halo);
        let (middle, after) = rest.split_at_mut(plan.width);
        write_power(simd, middle, own, bin, 0);
        match neighbours.before {
            Some(edges) => before.copy_from_slice(&edges.last_powers.row(bin)[..plan.halo]),
            None => before.fill(0.0),
        }
        match neighbours.after {
            Some(edges) => after[..plan.halo].copy_from_slice(&edges.first_powers.row(bin)[..plan.halo]),
            None => after[..plan.halo].fill(0.0),
        }
    }

    /// Sums the powers or the weights over one K1 by N1 patch.
    #[inline(always)]
    fn sum_patch<S: Simd>(&mut self, simd: S, plan: &Plan, of_powers: bool) {
        let (ring, halos) = if of_powers { (&self.powers, 2) } else { (&self.weights, 1) };
        let length = plan.width + halos * plan.halo;
        write_sums(simd, &mut self.over_bins.row_mut(0)[..length], ring.all(), &self.ring_offsets);
        write_sums(simd, &mut self.over_patch.row_mut(0)[..length], self.over_bins.row(0), &self.patch_offsets);
    }

    /// Writes λ/(μψ) of every group in a row that touches this tile. Returns the row's cost if the pass asks for it.
    #[inline(always)]
    fn weigh<S: Simd>(
        &mut self,
        simd: S,
        plan: &Plan,
        weighing: Weighing,
        group: usize,
        first_tile: bool,
        later: &[f32],
    ) -> f64 {
        let level = plan.levels[group];
        let a = weighing.nonconvexity * level.largest_a;
        let (epsilon, numerator) = (Pack::splat(simd, level.epsilon), Pack::splat(simd, level.lambda / plan.mu));
        let (a, quadratic) = (Pack::splat(simd, a), Pack::splat(simd, plan.penalty.quadratic_term()));
        let (one, mut cost) = (Pack::splat(simd, 1.0), Pack::splat(simd, 0.0));
        // Taken off each group, so that the empty ones that pad a tile cost nothing.
        let floor = penalty_of(plan.penalty, epsilon.sqrt(), a * epsilon.sqrt());
        // Each group is costed once: by the tile in which it starts, or by the first if it starts before the signal.
        let costed_from = match (weighing.with_cost, first_tile) {
            (false, _) => usize::MAX,
            (true, true) => 0,
            (true, false) => plan.halo,
        };
        let (sums, weights) = (self.over_patch.row(0), self.weights.row_mut(group % plan.k1));
        for at in columns::<S>(plan.halo + plan.width) {
            self.prefetcher.fetch::<S>(later, 2 * at);
            let norm = (sum_at(simd, sums, &plan.patches, at) + epsilon).sqrt();
            let bend = a * norm;
            (numerator / (norm * bend.mul_add(quadratic.mul_add(bend, one), one))).store(weights, at);
            if at >= costed_from {
                cost = cost + (penalty_of(plan.penalty, norm, bend) - floor);
            }
        }
        // How often this row occurs in the two-sided spectrum.
        let twice_centre = (2 * group + 1) as isize - plan.k1 as isize;
        let copies = (twice_centre.min(plan.fft as isize - twice_centre) + 1).clamp(0, 2);
        copies as f64 * f64::from(level.lambda) * cost.sum()
    }
}
