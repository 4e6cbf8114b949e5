//! A stored channel laid out on evenly spaced positions, on which gaps keep their length.

use std::ops::Range;

use super::resample::resample;
use super::timing::{self, Spacing};
use super::{Channel, limits};
use crate::base::notice::{Notice, Setting};
use crate::{Error, Result};

pub enum Kind {
    Value,
    Gap(u64),
    Backwards,
}

pub struct Fault {
    pub kind: Kind,
    /// The stored sample at or after it.
    pub index: usize,
    pub position: u64,
}

/// Stored samples that follow on, and where they lie.
struct Stretch {
    stored: Range<usize>,
    positions: Range<u64>,
}

pub struct Grid<'a> {
    samples: &'a [f32],
    /// In steps, where they jitter.
    stamps: Option<&'a [f64]>,
    stretches: Vec<Stretch>,
}

impl<'a> Grid<'a> {
    pub fn of(channel: &'a Channel) -> Self {
        let samples = channel.samples.as_slice();
        let breaks = channel.timing.as_ref().map_or(&[][..], |timing| &timing.breaks);
        let breaks = &breaks[..breaks.partition_point(|at| at.index < samples.len())];
        let stamps = channel.timing.as_ref().and_then(|timing| match &timing.spacing {
            Spacing::Jittered { stamps, .. } => stamps.get(..samples.len()),
            _ => None,
        });
        let mut stretches = Vec::new();
        let mut next = channel.lead as u64;
        let gaps_after = breaks.iter().map(|at| at.missing.unwrap_or(0)).chain([0]);
        for (stored, gap) in
            timing::stretches(breaks.iter().map(|at| at.index), samples.len()).into_iter().zip(gaps_after)
        {
            let count = match stamps {
                Some(stamps) => ((stamps[stored.end - 1] - stamps[stored.start]).round() as u64).saturating_add(1),
                None => stored.len() as u64,
            };
            stretches.push(Stretch { stored, positions: next..next.saturating_add(count) });
            next = next.saturating_add(count).saturating_add(gap);
        }
        Self { samples, stamps, stretches }
    }

    /// From the first position with a sample to past the last.
    pub fn span(&self) -> Range<u64> {
        let ends = self.stretches.first().zip(self.stretches.last());
        ends.map_or(0..0, |(first, last)| first.positions.start..last.positions.end)
    }

    pub fn is_as_stored(&self) -> bool {
        self.stamps.is_none() && self.stretches.len() == 1 && self.samples.iter().all(|sample| sample.is_finite())
    }

    fn position(&self, stretch: &Stretch, index: usize) -> u64 {
        let offset = match self.stamps {
            Some(stamps) => (stamps[index] - stamps[stretch.stored.start]).round() as u64,
            None => (index - stretch.stored.start) as u64,
        };
        stretch.positions.start.saturating_add(offset)
    }

    /// Every fault in order, with the positions that it affects.
    fn faults(&self) -> impl Iterator<Item = (Fault, Range<u64>)> {
        self.stretches.iter().enumerate().flat_map(move |(number, stretch)| {
            let before = number.checked_sub(1).map(|previous| {
                let spoiled = self.stretches[previous].positions.end..stretch.positions.start;
                let kind = if spoiled.is_empty() { Kind::Backwards } else { Kind::Gap(spoiled.end - spoiled.start) };
                (Fault { kind, index: stretch.stored.start, position: spoiled.start }, spoiled)
            });
            let values = stretch.stored.clone().filter(|index| !self.samples[*index].is_finite()).map(move |index| {
                let position = self.position(stretch, index);
                (Fault { kind: Kind::Value, index, position }, position..position.saturating_add(1))
            });
            before.into_iter().chain(values)
        })
    }

    /// The first fault within `range` that may not be filled.
    pub fn first_fault(&self, range: Range<u64>, may_fill: bool) -> Option<Fault> {
        let within = |(fault, spoiled): &(Fault, Range<u64>)| {
            spoiled.start < range.end
                && spoiled.end > range.start
                && (!may_fill || matches!(fault.kind, Kind::Backwards))
        };
        self.faults().find(within).map(|(fault, _)| fault)
    }

    pub fn longest_unbroken(&self) -> Range<u64> {
        let Range { start: mut from, end } = self.span();
        let spoiled = self.faults().map(|(_, spoiled)| spoiled).chain(std::iter::once(end..end));
        let between = spoiled.map(|spoiled| std::mem::replace(&mut from, spoiled.end)..spoiled.start);
        between.max_by_key(|whole| whole.end.saturating_sub(whole.start)).unwrap_or_default()
    }

    /// The samples at `range`, and how many of them had to be filled in.
    pub fn samples(&self, range: Range<u64>) -> Result<(Vec<f32>, usize)> {
        let count = range.end - range.start;
        let too_empty = || {
            Error::from(
                Notice::unusable("more than half of the range is missing")
                    .remedy("choose another with {}", [Setting::Range(None)]),
            )
        };
        if count / 2 > self.samples.len() as u64 {
            return Err(too_empty());
        }
        let mut even = limits::channel_of(count as usize)?;
        for stretch in &self.stretches {
            let (from, to) = (stretch.positions.start.max(range.start), stretch.positions.end.min(range.end));
            if from >= to {
                continue;
            }
            even.resize((from - range.start) as usize, f32::NAN);
            let offsets = (from - stretch.positions.start) as usize..(to - stretch.positions.start) as usize;
            let stored = &self.samples[stretch.stored.clone()];
            match self.stamps {
                Some(stamps) => resample(stored, &stamps[stretch.stored.clone()], offsets, &mut even),
                None => even.extend_from_slice(&stored[offsets]),
            }
        }
        even.resize(count as usize, f32::NAN);
        let missing = even.iter().filter(|sample| !sample.is_finite()).count();
        if missing * 2 > even.len() {
            return Err(too_empty());
        }
        fill(&mut even);
        Ok((even, missing))
    }
}

/// Joins the finite samples with straight lines, and holds the first and last out to the ends.
fn fill(samples: &mut [f32]) {
    let mut from = 0;
    while let Some(start) = samples[from..].iter().position(|sample| !sample.is_finite()).map(|found| from + found) {
        let end = samples[start..].iter().position(|sample| sample.is_finite()).map_or(samples.len(), |n| start + n);
        let (left, right) = (start.checked_sub(1).map(|index| samples[index]), samples.get(end).copied());
        let (left, right) = (f64::from(left.or(right).unwrap_or(0.0)), f64::from(right.or(left).unwrap_or(0.0)));
        for (step, sample) in samples[start..end].iter_mut().enumerate() {
            *sample = (left + (right - left) * (step + 1) as f64 / (end - start + 1) as f64) as f32;
        }
        from = end;
    }
}
