//! A mask that follows the shaft's angle when the speed changes. It is called "bent".
//!
//! Resonances are fixed in hertz and impacts in angle, so the signal stays in time and the mask adapts. Patch m of a
//! group starts at the frame nearest to where the shaft has turned m periods further.
//!
//! The offset of each patch changes slowly from group to group. Between the changes, a sum over the mask is still an
//! addition of whole runs of frames.

use pulp::Simd;

use super::pack::{Pack, WIDEST};
use super::{Part, Plan};
use crate::solver::mask::Shift;

/// A pack loaded `n` before the middle has ones in its first `n` lanes, and zeros in the rest.
const ONES_THEN_ZEROS: [f32; 2 * WIDEST] = {
    let mut values = [0.0; 2 * WIDEST];
    let mut index = 0;
    while index < WIDEST {
        values[index] = 1.0;
        index += 1;
    }
    values
};

/// The groups that touch one tile, counted from a halo before it.
pub(super) struct Bend {
    /// Of every patch but the first, which never moves.
    shifts: Vec<Shift>,
    /// For each frame of the tile, M·N1 over the number of groups that hold it. Without this factor λ would vary with
    /// the acceleration. The reported cost leaves it out.
    pub(super) normalisation: Vec<f32>,
}

impl Bend {
    /// None for a steady mask.
    pub(super) fn new(plan: &Plan, part: &Part, tile: usize) -> Option<Self> {
        let (period_map, first) = (part.bent.as_ref()?, (tile * plan.width) as isize);
        let groups = first - part.halo as isize..first + plan.width as isize;
        let shifts: Vec<Shift> = (1..part.periods).flat_map(|patch| period_map.shifts(patch, groups.clone())).collect();
        let mut patches_starting = vec![1.0; plan.width + 2 * part.halo];
        for Shift { frames, offset } in &shifts {
            patches_starting[*offset..][frames.clone()].iter_mut().for_each(|count| *count += 1.0);
        }
        let holders = patches_starting[part.halo + 1 - part.n1..].windows(part.n1).take(plan.width);
        let normalisation =
            holders.map(|counts| (part.periods * part.n1) as f32 / counts.iter().sum::<f32>()).collect();
        Some(Self { shifts, normalisation })
    }

    /// Gives each group the sum of `by_patch` over its patches.
    #[inline(always)]
    pub(super) fn gather<S: Simd>(&self, simd: S, by_group: &mut [f32], by_patch: &[f32]) {
        by_group.copy_from_slice(by_patch);
        for Shift { frames, offset } in &self.shifts {
            add_run(simd, &mut by_group[frames.start..], &by_patch[frames.start + offset..], frames.len());
        }
    }

    /// Gives each patch the sum of `by_group` over the groups that hold it.
    #[inline(always)]
    pub(super) fn scatter<S: Simd>(&self, simd: S, by_patch: &mut [f32], by_group: &[f32]) {
        by_patch.copy_from_slice(by_group);
        for Shift { frames, offset } in &self.shifts {
            add_run(simd, &mut by_patch[frames.start + offset..], &by_group[frames.start..], frames.len());
        }
    }
}

/// Adds the first `count` of `values` to `sums`. Both must be a pack longer than that.
#[inline(always)]
fn add_run<S: Simd>(simd: S, sums: &mut [f32], values: &[f32], count: usize) {
    let (width, rest) = (Pack::<S>::WIDTH, count % Pack::<S>::WIDTH);
    let whole = count - rest;
    for (sums, values) in sums[..whole].chunks_exact_mut(width).zip(values.chunks_exact(width)) {
        (Pack::load(simd, sums, 0) + Pack::load(simd, values, 0)).store(sums, 0);
    }
    let wanted = Pack::load(simd, &ONES_THEN_ZEROS, WIDEST - rest);
    Pack::load(simd, values, whole).mul_add(wanted, Pack::load(simd, sums, whole)).store(sums, whole);
}
