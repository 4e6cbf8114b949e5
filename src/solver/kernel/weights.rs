//! From the coefficients to the gains ω/(1 + λ·r/μ), one frequency row at a time so that the sums stay in L1.

use pulp::Simd;

use super::bend::Bend;
use super::cost::penalty_of;
use super::pack::{Pack, Prefetcher, Rows, WIDEST, columns};
use super::shares::Sharing;
use super::tile::{Coefficients, Neighbours};
use super::{Part, Pass, Plan, Weighing};

/// One thread's buffers for the weights.
pub(super) struct Weights {
    parts: Vec<PartWeights>,
    /// The new shares. The old ones are still read for the mirrored bins after the last.
    pub(super) shares: Vec<Rows>,
}

/// Rows run over `halo + width + halo` frames, with room either side for the sums to run over.
struct PartWeights {
    /// The latest K1 rows of |u|², and of λ/(μψ).
    powers: Rows,
    weights: Rows,
    /// A row of sums, and room for the next step that is made of it.
    sums: Rows,
    spare: Rows,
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

/// `sums[t]` becomes the sum of `values[t + offset]`. The usual sides of a mask are worth unrolling.
#[inline(always)]
fn write_sums<S: Simd>(simd: S, sums: &mut [f32], values: &[f32], offsets: &[usize]) {
    match *offsets {
        [a, b] => write_unrolled_sums(simd, sums, values, [a, b]),
        [a, b, c, d] => write_unrolled_sums(simd, sums, values, [a, b, c, d]),
        [a, b, c, d, e, f] => write_unrolled_sums(simd, sums, values, [a, b, c, d, e, f]),
        [a, b, c, d, e, f, g, h] => write_unrolled_sums(simd, sums, values, [a, b, c, d, e, f, g, h]),
        _ => {
            for at in columns::<S>(sums.len()) {
                sum_at(simd, values, offsets, at).store(sums, at);
            }
        }
    }
}

#[inline(always)]
fn write_unrolled_sums<S: Simd, const N: usize>(simd: S, sums: &mut [f32], values: &[f32], offsets: [usize; N]) {
    let mut rows = [&values[..sums.len()]; N];
    for (row, offset) in rows.iter_mut().zip(offsets) {
        *row = &values[offset..][..sums.len()];
    }
    for at in columns::<S>(sums.len()) {
        let mut sum = Pack::load(simd, rows[0], at);
        for row in &rows[1..] {
            sum = sum + Pack::load(simd, row, at);
        }
        sum.store(sums, at);
    }
}

impl Weights {
    pub(super) fn new(plan: &Plan) -> Self {
        Self {
            parts: plan.parts.iter().map(|part| PartWeights::new(plan, part)).collect(),
            shares: plan.starting_shares().iter().map(|_| Rows::new(plan.bins, plan.width)).collect(),
        }
    }

    /// Fills `gains` and the new shares, and returns this tile's λ·Σφ of the faults and of the strays, if asked.
    #[inline(always)]
    pub(super) fn write_gains<S: Simd>(
        &mut self,
        simd: S,
        (pass, weighing): (&Pass, Weighing),
        (coefficients, bends): (&Coefficients, &[Option<Bend>]),
        neighbours: Neighbours,
        gains: &mut Rows,
    ) -> [f64; 2] {
        let plan = pass.plan;
        let overhang = plan.k1 - 1;
        let mut penalties = [0.0; 2];
        let bin_of = |row: usize| super::mirrored(row as isize - overhang as isize, plan.fft);
        let is_live: Vec<bool> = (0..plan.bins + 2 * overhang).map(|row| coefficients.is_live[bin_of(row)]).collect();
        let is_any_live = |first: usize, last: usize| is_live[first..=last.min(is_live.len() - 1)].contains(&true);
        // A group spans K1 bins, so each step runs `overhang` rows behind the one before it.
        for row in 0..plan.bins + 2 * overhang {
            if pass.control.check().is_err() {
                break;
            }
            if !is_any_live(row.saturating_sub(overhang), row + overhang) {
                continue;
            }
            let bin = bin_of(row);
            let finished = row.checked_sub(2 * overhang).filter(|&bin| coefficients.is_live[bin]);
            for (index, ((weights, part), bend)) in self.parts.iter_mut().zip(&plan.parts).zip(bends).enumerate() {
                // 1. Take the part's |u|² in the next bin of the two-sided spectrum.
                let (before, rest) = weights.powers.row_mut(row % plan.k1).split_at_mut(part.halo);
                let (middle, after) = rest.split_at_mut(plan.width);
                coefficients.write_power(simd, middle, index, bin, 0);
                neighbours.write_powers(index, bin, before, &mut after[..part.halo]);
                // 2. Weigh the row of groups that this bin completes.
                let Some(group) = row.checked_sub(overhang).filter(|&group| is_any_live(group, row)) else { continue };
                weights.sum_over_groups(simd, plan, part, bend.as_ref());
                let later = coefficients.later(index, bin);
                let is_stray = plan.stray && index + 1 == plan.parts.len();
                penalties[usize::from(is_stray)] +=
                    weights.weigh(simd, (plan, part), weighing, group, neighbours.before.is_none(), later);
                // 3. Add up the weights of all groups that hold a coefficient.
                if finished.is_some() {
                    weights.sum_over_holders(simd, plan, part, bend.as_ref());
                }
            }
            // 4. Turn the sums into gains and shares.
            if let Some(bin) = finished {
                let (old_shares, gains) = (&coefficients.shares[..], &mut gains.row_mut(bin)[..plan.width]);
                let share_relaxation = if weighing.nonconvexity == 0.0 { plan.share_relaxation } else { 0.0 };
                let sharing = Sharing { plan, bin, share_relaxation, old_shares, shares: &mut self.shares, gains };
                sharing.write(simd, |part| self.parts[part].sums.row(0));
            }
        }
        penalties
    }
}

impl PartWeights {
    fn new(plan: &Plan, part: &Part) -> Self {
        let length = plan.width + 2 * part.halo + part.n1 + 2 * WIDEST;
        let powers = Rows::new(plan.k1, length);
        Self {
            ring_offsets: (0..plan.k1).map(|row| row * powers.stride).collect(),
            patch_offsets: (0..part.n1).collect(),
            patches_reversed: part.patches.iter().map(|patch| part.halo - patch - (part.n1 - 1)).collect(),
            prefetcher: Prefetcher::new(),
            powers,
            weights: Rows::new(plan.k1, length),
            sums: Rows::new(1, length),
            spare: Rows::new(1, length),
        }
    }

    /// Replaces each of the first `length` sums with the total of those at these offsets from it.
    #[inline(always)]
    fn add_up<S: Simd>(simd: S, [sums, spare]: [&mut Rows; 2], offsets: &[usize], length: usize) {
        if offsets != [0] {
            write_sums(simd, &mut spare.row_mut(0)[..length], sums.row(0), offsets);
            std::mem::swap(sums, spare);
        }
    }

    /// Leaves ‖group‖² in the sums: the powers over K1 bins, then over N1 frames, then over M patches.
    #[inline(always)]
    fn sum_over_groups<S: Simd>(&mut self, simd: S, plan: &Plan, part: &Part, bend: Option<&Bend>) {
        let (groups, frames) = (plan.width + part.halo, plan.width + 2 * part.halo);
        write_sums(simd, &mut self.sums.row_mut(0)[..frames], self.powers.all(), &self.ring_offsets);
        Self::add_up(simd, [&mut self.sums, &mut self.spare], &self.patch_offsets, frames);
        if let Some(bend) = bend {
            bend.gather(simd, self.spare.row_mut(0), self.sums.row(0));
            std::mem::swap(&mut self.sums, &mut self.spare);
        }
        Self::add_up(simd, [&mut self.sums, &mut self.spare], &part.patches, groups);
    }

    /// Leaves λ·r/μ of each frame of the tile in the sums, by the same three sums over the groups that hold it.
    #[inline(always)]
    fn sum_over_holders<S: Simd>(&mut self, simd: S, plan: &Plan, part: &Part, bend: Option<&Bend>) {
        let groups = plan.width + part.halo;
        write_sums(simd, &mut self.sums.row_mut(0)[..groups], self.weights.all(), &self.ring_offsets);
        if let Some(bend) = bend {
            bend.scatter(simd, self.spare.row_mut(0), self.sums.row(0));
            std::mem::swap(&mut self.sums, &mut self.spare);
        }
        Self::add_up(simd, [&mut self.sums, &mut self.spare], &self.patch_offsets, groups);
        Self::add_up(simd, [&mut self.sums, &mut self.spare], &self.patches_reversed, plan.width);
        if let Some(Bend { normalisation, .. }) = bend {
            let sums = &mut self.sums.row_mut(0)[..normalisation.len()];
            for at in columns::<S>(normalisation.len()) {
                (Pack::load(simd, sums, at) * Pack::load(simd, normalisation, at)).store(sums, at);
            }
        }
    }

    /// Writes λ/(μψ) of every group in a row that touches this tile. Returns the row's cost if the pass asks for it.
    #[inline(always)]
    fn weigh<S: Simd>(
        &mut self,
        simd: S,
        (plan, part): (&Plan, &Part),
        weighing: Weighing,
        group: usize,
        first_tile: bool,
        later: [&[f32]; 2],
    ) -> f64 {
        let level = part.levels[group];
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
            (true, false) => part.halo,
        };
        let sums = &self.sums.row(0)[..part.halo + plan.width];
        let weights = &mut self.weights.row_mut(group % plan.k1)[..sums.len()];
        let is_convex = weighing.nonconvexity == 0.0;
        for at in columns::<S>(sums.len()) {
            // Reading from memory is the slowest part of a pass, so a later bin is fetched meanwhile.
            self.prefetcher.fetch::<S>(later[0], at);
            self.prefetcher.fetch::<S>(later[1], at);
            let square = Pack::load(simd, sums, at) + epsilon;
            if is_convex {
                let inverse_norm = square.inverse_sqrt();
                (numerator * inverse_norm).store(weights, at);
                if at >= costed_from {
                    cost = cost + (square * inverse_norm - floor);
                }
                continue;
            }
            let norm = square.sqrt();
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
