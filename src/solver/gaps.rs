//! Finds the frames between the impacts, in which the noise can be measured alone.
//!
//! For each fault, this takes the half of each period in which the neighbouring periods are quietest. A frame's own
//! power plays no part in selecting it, so the estimate is unbiased on plain noise. A gap must be quiet for every
//! fault, or one fault would raise the noise estimate for another.

use std::ops::Range;

use super::Resolved;
use super::mask::{Frames, PeriodMap, Shift};

/// Gaps are looked for only if the stretch holds this many periods, each at least `FEWEST_FRAMES` long.
const FEWEST_PERIODS: f64 = 3.0;
const FEWEST_FRAMES: f64 = 2.0;
/// The periods on each side that are averaged to locate the gaps. More are needed among other impacts.
const PERIODS_AROUND: usize = 2;
const PERIODS_AROUND_AMONG_OTHERS: usize = 4;
/// If less than one frame in this many is quiet for every fault, frames that are quiet for most faults count too.
const RAREST_GAPS: usize = 6;

/// Where to look for the gaps in one stretch of frames. It serves every bin.
pub(super) struct Gaps(Vec<FaultGaps>);

struct FaultGaps {
    /// The pairs of frames within the stretch that lie one period apart, then two, and so on.
    pairs: Vec<Vec<Shift>>,
    /// How many partners each frame has in them.
    partners: Vec<f32>,
    periods: Vec<Range<usize>>,
}

impl Gaps {
    pub(super) fn new(settings: &Resolved, frames: Frames) -> Self {
        let around = if settings.part_masks().len() > 1 { PERIODS_AROUND_AMONG_OTHERS } else { PERIODS_AROUND };
        let usable = FEWEST_FRAMES..=frames.count as f64 / FEWEST_PERIODS;
        let masks = settings.masks().into_iter().filter(|mask| usable.contains(&mask.period_frames));
        Self(masks.map(|mask| FaultGaps::new(&PeriodMap::new(settings, &mask, frames), around, frames.count)).collect())
    }

    /// Adds those of one bin's `powers` that lie between the impacts to `gaps`.
    pub(super) fn gather(&self, powers: &[f32], gaps: &mut Vec<f32>) {
        let mut votes = vec![0; powers.len()];
        self.0.iter().for_each(|fault| fault.vote(powers, &mut votes));
        let enough =
            |needed: &usize| RAREST_GAPS * votes.iter().filter(|votes| *votes >= needed).count() >= votes.len();
        let needed = (2..=self.0.len()).rev().find(enough).unwrap_or(1);
        gaps.extend(powers.iter().zip(&votes).filter(|(_, votes)| **votes >= needed).map(|(power, _)| power));
    }
}

impl FaultGaps {
    fn new(period_map: &PeriodMap, around: usize, frames: usize) -> Self {
        let within = |Shift { frames: from, offset }| {
            let from = from.start..from.end.min(frames.saturating_sub(offset));
            (!from.is_empty()).then_some(Shift { frames: from, offset })
        };
        let shifts = |periods: usize| period_map.shifts(periods, 0..frames as isize);
        let pairs = (1..=around).map(|periods| shifts(periods).into_iter().filter_map(within).collect()).collect();
        let (mut periods, mut start) = (Vec::new(), 0);
        for Shift { frames: from, offset } in shifts(1) {
            while from.contains(&start) && offset > 0 && start + offset <= frames {
                periods.push(start..start + offset);
                start += offset;
            }
        }
        let mut fault = Self { pairs, partners: Vec::new(), periods };
        fault.partners = fault.sums_around(&vec![1.0; frames]);
        fault
    }

    /// For each frame, the sum of `values` at its partners, from the earliest to the latest.
    fn sums_around(&self, values: &[f32]) -> Vec<f32> {
        let mut sums = vec![0.0; values.len()];
        let mut add = |to: usize, from: usize, count: usize| {
            sums[to..][..count].iter_mut().zip(&values[from..]).for_each(|(sum, value)| *sum += value);
        };
        for Shift { frames, offset } in self.pairs.iter().rev().flatten() {
            add(frames.start + offset, frames.start, frames.len());
        }
        for Shift { frames, offset } in self.pairs.iter().flatten() {
            add(frames.start, frames.start + offset, frames.len());
        }
        sums
    }

    /// Gives a vote to each frame in the quiet half of its period.
    fn vote(&self, powers: &[f32], votes: &mut [usize]) {
        let means = self.sums_around(powers).into_iter().zip(&self.partners).map(|(sum, partners)| sum / partners);
        let mut frames: Vec<(f32, u32)> = means.zip(0..).collect();
        for period in &self.periods {
            let quiet = frames[period.clone()].select_nth_unstable_by(period.len() / 2, |a, b| a.0.total_cmp(&b.0)).0;
            quiet.iter().for_each(|&(_, frame)| votes[frame as usize] += 1);
        }
    }
}
