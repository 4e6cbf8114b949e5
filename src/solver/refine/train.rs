//! The approximate positions of one fault's impacts, and how long they ring, from SALMA's result alone.

use std::ops::Range;

use super::{energy, overlap};
use crate::Signal;
use crate::dsp::stft::frame_count;
use crate::solver::Resolved;
use crate::solver::mask::{Frames, Mask, PeriodMap};

/// Impacts are first looked for on a grid of one step per sample, limited to this range of steps per period.
const STEPS_A_PERIOD: [f64; 2] = [10.0, 32.0];
/// The expected standard deviation of an interval, in periods, and the largest deviation that is allowed.
pub(super) const USUAL_JITTER: f64 = 0.03;
const LARGEST_JITTER: f64 = 0.2;
/// The reward for one standard deviation of amplitude, in the unit of the jitter penalty.
const REWARD_PER_DEVIATION: f64 = 2.67;
/// The shares of the energy that come before an impact's ringing is taken to begin, and to end.
const RINGING_SHARES: [f64; 2] = [0.0025, 0.9975];
/// SALMA drops the faint ends of an impact, so its span is lengthened by these shares, before and after.
const LENGTHENING: [f64; 2] = [0.25, 0.5];
const FEWEST_IMPACTS: usize = 3;

/// Converts between the samples of a signal and the periods of a fault.
pub(in crate::solver) struct PeriodClock {
    period_map: PeriodMap,
    hop: f64,
}

impl PeriodClock {
    pub(in crate::solver) fn new(settings: &Resolved, mask: &Mask, signal: &Signal) -> Self {
        let (hop, count) = (settings.hop() as f64, frame_count(signal.samples().len(), settings.window));
        let frames = Frames { first_s: signal.start_s(), step_s: hop / signal.rate_hz(), count };
        Self { period_map: PeriodMap::new(settings, mask, frames), hop }
    }

    pub(in crate::solver) fn periods_at(&self, place: f64) -> f64 {
        self.period_map.periods_at(place / self.hop)
    }

    pub(super) fn place_at(&self, periods: f64) -> f64 {
        self.hop * self.period_map.frame_at(periods)
    }
}

/// One position in every period, whether or not it has an impact. Offsets are in samples from a position.
pub(super) struct Train {
    pub(super) places: Vec<f64>,
    /// The samples of each impact: from the quietest moment before it to that before the next.
    pub(super) owned: Vec<Range<usize>>,
    /// The mean period, in samples.
    pub(super) period: f64,
    /// The offsets at which the impacts ring.
    pub(super) span: Range<isize>,
    /// The length in which they have the middle 80 % of their energy.
    pub(super) duration: usize,
    /// The offsets with the most energy, no more than a third of a period, and their share of it.
    pub(super) core: Range<isize>,
    pub(super) core_share: f64,
}

impl Train {
    /// None if `extracted` holds too few periods.
    pub(super) fn find(extracted: &[f32], clock: &PeriodClock) -> Option<Self> {
        let periods = clock.periods_at(extracted.len() as f64);
        let period = extracted.len() as f64 / periods;
        // 1. Find the steps of a grid, about a period apart, at which the signal is strongest.
        let steps = period.round().clamp(STEPS_A_PERIOD[0], STEPS_A_PERIOD[1]);
        let place_of = |step: f64| clock.place_at(step / steps);
        let amplitudes =
            amplitudes_by_step(extracted, (0..=(periods * steps) as usize).map(|step| place_of(step as f64)));
        let chosen = best_path(&amplitudes, steps as usize);
        if chosen.len() < FEWEST_IMPACTS {
            return None;
        }
        let places: Vec<f64> = chosen.iter().map(|&step| place_of(step as f64 + 0.5)).collect();
        // 2. Split the signal between the impacts, where it is quietest.
        let level_before = |lead: usize| chosen[1..].iter().map(|step| amplitudes[step - lead].powi(2)).sum::<f64>();
        let lead = 1 + index_of_highest((1..2 * steps as usize / 3).map(|lead| -level_before(lead)));
        let starts = chosen.iter().map(|&step| step as f64).chain(chosen.last().map(|&last| last as f64 + steps));
        let starts: Vec<usize> =
            starts.map(|step| (place_of(step - lead as f64) as usize).min(extracted.len())).collect();
        let owned: Vec<Range<usize>> = starts.windows(2).map(|two| two[0]..two[1]).collect();
        // 3. Add up the energy of all impacts at each offset.
        let first_offset = -((lead as f64 + 0.5) / steps * period).round() as isize;
        let mut folded = vec![0.0; period.ceil() as usize];
        for (place, owned) in places.iter().zip(&owned) {
            let start = place.round() as isize + first_offset - owned.start as isize;
            let (inside, skipped) = overlap(owned.len(), start, folded.len());
            let samples = &extracted[owned.clone()][inside];
            folded[skipped..].iter_mut().zip(samples).for_each(|(sum, sample)| *sum += f64::from(sample * sample));
        }
        let [from, to] = energy_quantiles(&folded, [0.1, 0.9]);
        let (duration, offsets) =
            (to + 1 - from, |at: Range<usize>| at.start as isize + first_offset..at.end as isize + first_offset);
        let (core, core_share) = strongest_run(&folded, duration.min(folded.len() / 3).max(1));
        Some(Self {
            places,
            owned,
            period,
            span: offsets(ringing_span(&folded)),
            duration,
            core: offsets(core),
            core_share,
        })
    }
}

/// The smoothed RMS between each two of `edges`, in standard deviations.
fn amplitudes_by_step(samples: &[f32], edges: impl Iterator<Item = f64>) -> Vec<f64> {
    let edges: Vec<usize> = edges.map(|edge| (edge.round() as usize).min(samples.len() - 1)).collect();
    let power = |two: &[usize]| {
        let step = &samples[two[0]..two[1].max(two[0] + 1)];
        energy(step) / step.len() as f64
    };
    let powers: Vec<f64> = [0.0; 2].into_iter().chain(edges.windows(2).map(power)).chain([0.0; 2]).collect();
    let smoothed = |near: &[f64]| (near[0] + near[4] + 4.0 * (near[1] + near[3]) + 6.0 * near[2]).sqrt();
    let mut amplitudes: Vec<f64> = powers.windows(5).map(smoothed).collect();
    let count = amplitudes.len() as f64;
    let mean = amplitudes.iter().sum::<f64>() / count;
    let deviation = (amplitudes.iter().map(|amplitude| (amplitude - mean).powi(2)).sum::<f64>() / count).sqrt();
    amplitudes.iter_mut().for_each(|amplitude| *amplitude /= deviation.max(f64::MIN_POSITIVE.sqrt()));
    amplitudes
}

/// The steps, about `period` apart, that maximise the amplitudes minus a penalty on jitter (dynamic programming).
fn best_path(amplitudes: &[f64], period: usize) -> Vec<usize> {
    let reach = (LARGEST_JITTER * period as f64) as usize;
    let longest = period + reach;
    let penalty = |interval: usize| 0.5 * ((interval as f64 / period as f64 - 1.0) / USUAL_JITTER).powi(2);
    let penalties: Vec<f64> = (period - reach..=longest).rev().map(penalty).collect();
    // The best total of a chain that ends at each step. A chain starts in the zeros before the first.
    let mut totals = vec![0.0; longest + amplitudes.len()];
    for (step, amplitude) in amplitudes.iter().enumerate() {
        let before = totals[step..].iter().zip(&penalties).map(|(total, penalty)| total - penalty);
        totals[step + longest] =
            REWARD_PER_DEVIATION * amplitude + before.fold(f64::MIN, |a, b| if a > b { a } else { b });
    }
    let (mut chain, last_period) = (Vec::new(), totals.len() - period);
    let mut end = last_period + index_of_highest(totals[last_period..].iter().copied());
    while let Some(step) = end.checked_sub(longest) {
        chain.push(step);
        end = step + index_of_highest(totals[step..].iter().zip(&penalties).map(|(total, penalty)| total - penalty));
    }
    chain.reverse();
    chain
}

/// The first, if several are equal.
pub(in crate::solver) fn index_of_highest(values: impl Iterator<Item = f64>) -> usize {
    values.enumerate().fold((0, f64::NEG_INFINITY), |best, next| if next.1 > best.1 { next } else { best }).0
}

/// Where an impact with these energies rings, its faint ends included.
pub(in crate::solver) fn ringing_span(energies: &[f64]) -> Range<usize> {
    let [from, to] = energy_quantiles(energies, RINGING_SHARES);
    let [before, after] = LENGTHENING.map(|share| (share * (to - from) as f64) as usize);
    from.saturating_sub(before)..energies.len().min(to + 1 + after)
}

/// The indices at which the cumulative energy reaches these shares.
fn energy_quantiles(energies: &[f64], shares: [f64; 2]) -> [usize; 2] {
    let total: f64 = energies.iter().sum();
    shares.map(|share| {
        let mut so_far = 0.0;
        let is_reached = |energy: &f64| {
            so_far += energy;
            so_far >= share * total
        };
        energies.iter().position(is_reached).unwrap_or(energies.len() - 1)
    })
}

/// The run of this length with the most energy, and its share of all.
fn strongest_run(energies: &[f64], length: usize) -> (Range<usize>, f64) {
    let mut totals = vec![0.0];
    energies.iter().for_each(|energy| totals.push(totals[totals.len() - 1] + energy));
    let start = index_of_highest(totals[length..].iter().zip(&totals).map(|(end, start)| end - start));
    (start..start + length, (totals[start + length] - totals[start]) / totals[energies.len()])
}
