//! Finds the empty bins of a tile, so that later iterations can skip them.
//!
//! The iteration starts from all of the signal, and noise then shrinks by a steady factor, down to the floor that ε
//! leaves. Impacts ring in few bins, so after a dozen iterations most bins of a high sample rate are near that floor.
//! Those beside a fault's bins stay live, since faint coefficients there may grow again.
//!
//! Skipping them changes the result about as much as the stopping rule does.

use pulp::Simd;

use super::Plan;
use super::pack::{Pack, columns};
use super::tile::Coefficients;

/// A bin is empty when the faults' mean power in it is under this share of the power that λ just cancels, and no stray
/// exceeds `STRAYS_LEFT` of that. Noise alone leaves such strays in every bin.
const FAULTS_LEFT: f64 = 2e-7;
const STRAYS_LEFT: f64 = 0.03;

/// Sets the empty bins to zero and marks them. `slack` scales the amplitude threshold, and `powers` is a buffer for one
/// row.
#[inline(always)]
pub(super) fn drop_empty_bins<S: Simd>(
    simd: S,
    (plan, slack): (&Plan, f64),
    coefficients: &mut Coefficients,
    powers: &mut [f32],
) {
    let (faults, powers) = (plan.parts.len() - usize::from(plan.stray), &mut powers[..plan.width]);
    let mut has_fault = vec![false; plan.bins];
    for bin in coefficients.live_bins() {
        let limit = FAULTS_LEFT * slack * slack * plan.cancelled_powers[bin] * plan.width as f64;
        for fault in 0..faults {
            has_fault[bin] = has_fault[bin] || sums(simd, coefficients, (fault, bin), powers)[0] > limit;
        }
    }
    // Zero padding correlates this many neighbouring bins.
    let alike = plan.fft / (2 * plan.hop);
    for (bin, cancelled) in plan.cancelled_powers.iter().enumerate() {
        if !coefficients.is_live[bin]
            || has_fault[bin.saturating_sub(alike)..plan.bins.min(bin + alike + 1)].contains(&true)
        {
            continue;
        }
        // The root of the sum of squares is a cheap upper bound on the highest power.
        let highest_stray = if plan.stray { sums(simd, coefficients, (faults, bin), powers)[1].sqrt() } else { 0.0 };
        if highest_stray < STRAYS_LEFT * slack * slack * cancelled {
            coefficients.is_live[bin] = false;
            coefficients.values.row_mut(2 * bin).fill(0.0);
            coefficients.values.row_mut(2 * bin + 1).fill(0.0);
        }
    }
}

/// The sum of a part's powers in a bin, and that of their squares.
#[inline(always)]
fn sums<S: Simd>(simd: S, coefficients: &Coefficients, (part, bin): (usize, usize), powers: &mut [f32]) -> [f64; 2] {
    coefficients.write_power(simd, powers, part, bin, 0);
    // The offset keeps the squares from becoming denormal.
    let (mut sum, mut squares, offset) = (Pack::splat(simd, 0.0), Pack::splat(simd, 0.0), Pack::splat(simd, 1e-18));
    for at in columns::<S>(powers.len()) {
        let power = Pack::load(simd, powers, at);
        (sum, squares) = (sum + power, (power + offset).mul_add(power + offset, squares));
    }
    [sum.sum(), squares.sum()]
}
