//! Reads the parts out of a kernel whose iteration has ended.

use std::ops::Range;

use rayon::prelude::*;

use super::tile::Tile;
use super::{Job, Kernel, Part, Pass, Plan, Work};
use crate::solver::mask::Shift;
use crate::{Control, Result};

/// The excess of a tall impact has at most about this many times the energy of the excesses whole periods away.
const EXCESS_OVER_OTHERS: f64 = 8.0;
/// A fault with less than about this share of a coefficient has no resonance there, so the stray in it is noise.
const RINGING_SHARE: f32 = 0.003;

impl Kernel {
    /// Divides each coefficient among the faults in proportion to their powers.
    ///
    /// The shares that minimise the cost are proportional to amplitude. That leaves too much of a strong impact with a
    /// weak one at the same time. Shares proportional to power give the least error, as in a Wiener filter.
    pub(in crate::solver) fn share_by_power(&mut self) {
        let Self { plan, tiles, .. } = self;
        let faults = plan.parts.len() - usize::from(plan.stray);
        tiles.par_iter_mut().filter(|_| faults > 1).for_each(|tile| {
            let shares = &mut tile.coefficients.shares[..faults];
            for bin in (0..plan.bins).filter(|&bin| tile.coefficients.is_live[bin]) {
                let mut sums = vec![[0.0, f32::MIN_POSITIVE]; plan.width];
                for shares in shares.iter() {
                    for ([sum, squares], share) in sums.iter_mut().zip(shares.row(bin)) {
                        (*sum, *squares) = (*sum + share, *squares + share * share);
                    }
                }
                for shares in shares.iter_mut() {
                    let shares = shares.row_mut(bin).iter_mut().zip(&sums);
                    shares.for_each(|(share, [sum, squares])| *share = share.powi(2) * (sum / squares));
                }
            }
        });
    }

    /// Returns the excess of tall impacts from the strays to their faults.
    ///
    /// A mask keeps at most `STRAY_COST` times the RMS of the impacts in it. The excess of a taller impact, such as
    /// that of an inner race in the load zone, goes to the strays. Such an excess coincides with an impact of the
    /// fault, and recurs whole periods before and after. A random knock seldom does both.
    ///
    /// An excess has at most about `excess_over_kept` times the energy that its fault kept of the impact.
    pub(in crate::solver) fn return_tall_impacts(&mut self, excess_over_kept: f64) {
        let Self { plan, tiles, .. } = self;
        if !plan.stray {
            return;
        }
        // 1. Find the energy of each part in each frame and the two beside it.
        let energies_of = |part: usize| {
            let by_frame: Vec<f32> = tiles.par_iter().flat_map_iter(|tile| frame_energies(plan, tile, part)).collect();
            let around = |frame: usize| &by_frame[frame.saturating_sub(1)..by_frame.len().min(frame + 2)];
            (0..by_frame.len()).map(|frame| f64::from(around(frame).iter().sum::<f32>())).collect()
        };
        let energies: Vec<Vec<f64>> = (0..plan.parts.len()).map(energies_of).collect();
        let Some((strays, faults)) = energies.split_last() else { return };
        // 2. Find the fraction of the strays in each frame that is an excess of each fault.
        let fractions_of = |(part, own): (&Part, &Vec<f64>)| {
            let fraction = |(frame, others): (usize, f64)| {
                let kept = faults.iter().map(|fault| fault[frame]).sum::<f64>() + f64::MIN_POSITIVE;
                let likely = (kept + EXCESS_OVER_OTHERS * others).min(excess_over_kept * kept);
                (own[frame] / kept / (1.0 + (strays[frame] / likely).powi(2))) as f32
            };
            synchronous_strays(part, strays).enumerate().map(fraction).collect()
        };
        let fractions: Vec<Vec<f32>> = plan.parts.iter().zip(faults).map(fractions_of).collect();
        // 3. Move those fractions, in the bins where the fault rings.
        tiles.par_iter_mut().enumerate().for_each(|(index, tile)| {
            let Some((stray_shares, fault_shares)) = tile.coefficients.shares.split_last_mut() else { return };
            for bin in (0..plan.bins).filter(|&bin| tile.coefficients.is_live[bin]) {
                let strays = stray_shares.row(bin).to_vec();
                for (shares, fractions) in fault_shares.iter_mut().zip(&fractions) {
                    let excesses = strays.iter().zip(&fractions[index * plan.width..][..plan.width]);
                    let both = shares.row_mut(bin).iter_mut().zip(stray_shares.row_mut(bin));
                    for ((own, left), (stray, fraction)) in both.zip(excesses) {
                        let excess = stray * fraction * (*own / (*own + RINGING_SHARE));
                        (*own, *left) = (*own + excess, (*left - excess).max(0.0));
                    }
                }
            }
        });
    }

    /// Writes the first samples of one part.
    pub(in crate::solver) fn write_part(&self, part: usize, samples: &mut [f32], control: &Control) -> Result<()> {
        let Plan { hop, width, .. } = self.plan;
        if self.plan.parts.len() == 1 {
            for (index, samples) in samples.chunks_mut(hop).enumerate() {
                let (rows, column) = (&self.tiles[(index + 1) / width].estimate, (index + 1) % width);
                let estimates = rows.all()[column..].iter().step_by(rows.stride);
                samples.iter_mut().zip(estimates).for_each(|(to, from)| *to = *from);
            }
            return Ok(());
        }
        let pass = Pass { plan: &self.plan, weighing: None, control };
        let synthesise = |tile: &Tile| {
            let mut hops = vec![0.0; (width + 1) * hop];
            self.scratch.with(&self.plan, |scratch| {
                self.arch.dispatch(Job(&pass, Work::Synthesise(tile, part, scratch, &mut hops)));
            });
            hops
        };
        let pieces: Vec<Vec<f32>> = self.tiles.par_iter().map(synthesise).collect();
        samples.fill(0.0);
        for (index, piece) in pieces.iter().enumerate() {
            // The first hop of the first tile lies before the signal.
            let (piece, start) = if index == 0 { (&piece[hop..], 0) } else { (&piece[..], (index * width - 1) * hop) };
            samples.iter_mut().skip(start).zip(piece).for_each(|(to, from)| *to += from);
        }
        control.check()
    }

    /// Whether any tile may hold something in a bin.
    pub(in crate::solver) fn is_live(&self, bin: usize) -> bool {
        self.tiles.iter().any(|tile| tile.coefficients.is_live[bin])
    }

    /// Replaces `magnitudes` with a part's |u| of one bin in these frames.
    pub(in crate::solver) fn write_magnitudes(
        &self,
        part: usize,
        bin: usize,
        frames: Range<usize>,
        magnitudes: &mut Vec<f32>,
    ) {
        magnitudes.clear();
        let width = self.plan.width;
        for (index, Tile { coefficients, .. }) in self.tiles.iter().enumerate() {
            let [from, to] = [frames.start, frames.end].map(|frame| frame.saturating_sub(index * width).min(width));
            let first = magnitudes.len();
            if !coefficients.is_live[bin] {
                magnitudes.resize(first + to - from, 0.0);
                continue;
            }
            let [re, im] = [0, 1].map(|row| &coefficients.values.row(2 * bin + row)[from..to]);
            magnitudes.extend(re.iter().zip(im).map(|(re, im)| (re * re + im * im).sqrt()));
            if let Some(shares) = coefficients.shares.get(part) {
                magnitudes[first..].iter_mut().zip(&shares.row(bin)[from..to]).for_each(|(to, share)| *to *= share);
            }
        }
    }
}

/// For each frame, the energy that the strays reach both within a mask before it and within one after it, at whole
/// periods of a fault.
fn synchronous_strays(fault: &Part, strays: &[f64]) -> impl Iterator<Item = f64> {
    let (mut before, mut after) = (vec![0.0_f64; strays.len()], vec![0.0_f64; strays.len()]);
    for Shift { frames, offset } in (1..fault.periods).flat_map(|patch| fault.shifts(patch, 0..strays.len() as isize)) {
        for frame in frames.start..frames.end.min(strays.len().saturating_sub(offset)) {
            before[frame + offset] = before[frame + offset].max(strays[frame]);
            after[frame] = after[frame].max(strays[frame + offset]);
        }
    }
    before.into_iter().zip(after).map(|(before, after)| before.min(after))
}

/// Σ|u|² of one part in each frame of a tile.
fn frame_energies(plan: &Plan, tile: &Tile, part: usize) -> Vec<f32> {
    let (mut energies, mut powers) = (vec![0.0; plan.width], vec![0.0; plan.width]);
    for bin in tile.coefficients.live_bins() {
        tile.coefficients.write_power(pulp::Scalar::new(), &mut powers, part, bin, 0);
        energies.iter_mut().zip(&powers).for_each(|(energy, power)| *energy += power);
    }
    energies
}
