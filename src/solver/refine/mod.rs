//! The stage after SALMA: finds each impact, learns the shapes that the impacts share, and estimates each one again.
//!
//! The record is cut into stretches of a few hundred periods, and each is refined by itself (`stretch`):
//!
//! 1. Find the approximate position of each impact, and how long they ring (`train`).
//! 2. Take back the strays that are synchronous with them (`strays`), and remove tones from the residual (`tones`).
//! 3. Give each impact a small STFT of its own, in units of the noise (`cells`).
//! 4. Learn the main shape and align the impacts to it (`timing`).
//! 5. Learn every shape that passes leave-one-out cross-validation (`shapes`).
//! 6. Estimate each impact from the shapes, and blend that with SALMA's result (`estimate`).
//!
//! The stretches depend on the problem alone, so threads cannot change the result.
//!
//! Each fault is estimated from the signal minus the strays and the other faults. Two gates in `stretch` keep refining
//! from inventing impacts. Where either is shut, the result is SALMA's, bit for bit.

mod cells;
mod estimate;
mod rows;
mod shapes;
mod strays;
mod stretch;
mod timing;
mod tones;
mod train;

#[cfg(test)]
mod tests;

use std::ops::Range;

use rayon::prelude::*;

use self::stretch::Outcome;
pub(super) use self::timing::line_through;
pub(super) use self::train::{PeriodClock, index_of_highest, ringing_span};
use super::Resolved;
use super::scale::Scale;
use crate::{Control, Result, Signal};

/// A stretch holds about this many periods of the slowest fault. More would add little, and follow changes less well.
const STRETCH_PERIODS: f64 = 400.0;
/// Long periods get shorter stretches, which bounds the memory, but at least `FEWEST_STRETCH_PERIODS`.
const STRETCH_SAMPLES: f64 = (1 << 20) as f64;
const FEWEST_STRETCH_PERIODS: f64 = 24.0;
/// A stretch reaches this many periods into its neighbours, and fades into them over one.
const MARGIN_PERIODS: f64 = 3.0;
const STRETCHES_AT_ONCE: usize = 16;

/// What refining found of one fault.
#[derive(Clone, Debug, Default)]
pub(super) struct Found {
    /// Where its impacts are, in samples and in rising order.
    pub(super) places: Vec<f64>,
    /// The weight of the refined estimate in the result, from 0 to 1.
    pub(super) share: f64,
}

/// The measured signal, and how it was solved.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub(super) signal: &'a Signal,
    pub(super) scale: Scale,
    pub(super) settings: &'a Resolved,
}

/// Samples that are refined together.
struct Stretch {
    samples: Range<usize>,
    /// Where it takes over from the stretch before, and hands over to the next. Infinite at the ends of the record.
    own: [f64; 2],
}

/// Refines the waveform of each fault in place. After those of the faults comes that of the strays, if there is one.
pub(super) fn refine(subject: Subject, waveforms: &mut [Vec<f32>], control: &Control) -> Result<Vec<Found>> {
    let (stretches, mut tally) = (subject.stretches(), Tally::new(subject));
    let batches = stretches.len().div_ceil(STRETCHES_AT_ONCE);
    // A batch is written only when the next one has read its margin.
    let mut unwritten: Vec<(&Stretch, Outcome)> = Vec::new();
    for (index, batch) in stretches.chunks(STRETCHES_AT_ONCE).chain([&[][..]]).enumerate() {
        let parts: Vec<&[f32]> = waveforms.iter().map(Vec::as_slice).collect();
        let run = |stretch| Ok((stretch, subject.run(stretch, &parts, control)?));
        let outcomes = batch.par_iter().map(run).collect::<Result<_>>()?;
        for (stretch, outcome) in std::mem::replace(&mut unwritten, outcomes) {
            subject.add_changes(stretch, &outcome, waveforms);
            tally.add(stretch, &outcome);
        }
        control.report((index + 1) as f32 / batches as f32);
    }
    Ok(tally.finish())
}

/// Locates the impacts of each fault without changing the parts.
pub(super) fn locate(subject: Subject, parts: &[&[f32]], control: &Control) -> Result<Vec<Found>> {
    let (stretches, mut tally) = (subject.stretches(), Tally::new(subject));
    let run = |stretch| subject.run(stretch, parts, control);
    let outcomes: Vec<Outcome> = stretches.par_iter().map(run).collect::<Result<_>>()?;
    stretches.iter().zip(&outcomes).for_each(|(stretch, outcome)| tally.add(stretch, outcome));
    Ok(tally.finish())
}

impl Subject<'_> {
    fn longest_period_samples(&self) -> f64 {
        self.settings.longest_period() * self.settings.hop() as f64
    }

    fn stretches(&self) -> Vec<Stretch> {
        let (samples, period) = (self.signal.samples().len() as f64, self.longest_period_samples());
        let length = (STRETCH_PERIODS * period).min(STRETCH_SAMPLES).max(FEWEST_STRETCH_PERIODS * period);
        let count = ((samples / length).round() as usize).max(1);
        let boundary = |index: usize| match index {
            0 => f64::NEG_INFINITY,
            _ if index == count => f64::INFINITY,
            _ => samples * index as f64 / count as f64,
        };
        let stretch = |index: usize| {
            let (own, margin) = ([boundary(index), boundary(index + 1)], MARGIN_PERIODS * period);
            Stretch { samples: (own[0] - margin) as usize..(own[1] + margin).min(samples) as usize, own }
        };
        (0..count).map(stretch).collect()
    }

    fn run(&self, stretch: &Stretch, parts: &[&[f32]], control: &Control) -> Result<Outcome> {
        let Self { signal, scale, settings } = *self;
        let piece = signal.part(stretch.samples.clone());
        let measured = piece.samples().iter().map(|&sample| scale.apply(sample)).collect();
        let scaled = |part: &&[f32]| part[stretch.samples.clone()].iter().map(|&sample| scale.shrink(sample)).collect();
        let clocks: Vec<PeriodClock> =
            settings.masks().iter().map(|mask| PeriodClock::new(settings, mask, &piece)).collect();
        stretch::refine(measured, parts.iter().map(scaled).collect(), &clocks, settings.refine, control)
    }

    fn add_changes(&self, stretch: &Stretch, outcome: &Outcome, waveforms: &mut [Vec<f32>]) {
        let ([from, to], fade) = (stretch.own, self.longest_period_samples());
        for (waveform, changes) in waveforms.iter_mut().zip(&outcome.changes) {
            for ((index, sample), change) in
                stretch.samples.clone().zip(&mut waveform[stretch.samples.clone()]).zip(changes)
            {
                let weight = (0.5 + (index as f64 - from).min(to - index as f64) / fade).clamp(0.0, 1.0);
                *sample = (*sample + self.scale.restore(weight as f32 * change)).clamp(f32::MIN, f32::MAX);
            }
        }
    }
}

/// Joins what the stretches found of each fault.
struct Tally(Vec<FaultTally>);

struct FaultTally {
    /// Two places that are nearer than this are one impact, seen from two stretches.
    nearest_samples: f64,
    places: Vec<f64>,
    refined_energy: f64,
    energy: f64,
}

impl Tally {
    fn new(Subject { settings, .. }: Subject) -> Self {
        let shortest = |mask| settings.hop() as f64 * settings.shortest_period(&mask);
        let tally = |mask| FaultTally {
            nearest_samples: shortest(mask) / 2.0,
            places: Vec::new(),
            refined_energy: 0.0,
            energy: 0.0,
        };
        Self(settings.masks().into_iter().map(tally).collect())
    }

    fn add(&mut self, stretch: &Stretch, outcome: &Outcome) {
        for (tally, fault) in self.0.iter_mut().zip(&outcome.faults) {
            let after_last = tally.places.last().map_or(0.0, |last| last + tally.nearest_samples);
            let reach = tally.nearest_samples / 2.0;
            let wanted =
                after_last.max(stretch.own[0] - reach)..(stretch.own[1] + reach).min(stretch.samples.end as f64);
            let places = fault.places.iter().map(|place| place + stretch.samples.start as f64);
            tally.places.extend(places.filter(|place| wanted.contains(place)));
            tally.refined_energy += fault.share * fault.energy;
            tally.energy += fault.energy;
        }
    }

    fn finish(self) -> Vec<Found> {
        let found = |tally: FaultTally| Found {
            places: tally.places,
            share: tally.refined_energy / tally.energy.max(f64::MIN_POSITIVE),
        };
        self.0.into_iter().map(found).collect()
    }
}

/// Fills `window` with the samples from `start` on. Beyond the ends lie zeros.
pub(super) fn read_window(samples: &[f32], start: isize, window: &mut [f32]) {
    let (inside, skipped) = overlap(samples.len(), start, window.len());
    window.fill(0.0);
    window[skipped..][..inside.len()].copy_from_slice(&samples[inside]);
}

/// The samples that a window from `start` on covers, and how many of its own come before them.
fn overlap(samples: usize, start: isize, length: usize) -> (Range<usize>, usize) {
    let [from, to] = [start, start + length as isize].map(|index| index.clamp(0, samples as isize) as usize);
    (from..to, (from as isize - start).clamp(0, length as isize) as usize)
}

/// 0 up to the first of `limits`, 1 from the second on, and a straight line between them.
fn ramp(value: f64, [from, to]: [f64; 2]) -> f64 {
    if value > from { ((value - from) / (to - from)).min(1.0) } else { 0.0 }
}

fn energy(samples: &[f32]) -> f64 {
    super::scale::sum(samples, |sample| sample * sample)
}

/// Adds `factor` times `values` to `sums`.
fn add_scaled(sums: &mut [f32], factor: f32, values: &[f32]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}
