//! From time stamps to a rate, telling rounding from jitter and both from gaps.

use std::ops::Range;

use super::rounding::{resolution, step_through_uneven_rounding};
use crate::{Control, Result};

/// Stamps this close to an even grid, in steps, are even.
const EVEN_ENOUGH: f64 = 0.02;

/// A place where the samples do not follow on.
#[derive(Clone, Debug, PartialEq)]
pub struct Break {
    /// The first sample after it.
    pub index: usize,
    /// The samples that are absent, or `None` where time repeats or runs backwards.
    pub missing: Option<u64>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Spacing {
    #[default]
    Even,
    /// The stamps, in steps, and how far they stray from an even grid.
    Jittered { stamps: Vec<f64>, worst_steps: f64 },
    /// Stamps too coarse to place single samples, which stray by more than their rounding.
    Unsteady { worst_index: usize, worst_steps: f64 },
    /// Evenly spaced samples that were stamped as they arrived. The delays would hide a loss of `unseen_samples`.
    Late { worst_steps: f64, unseen_samples: u64 },
}

/// When the samples of a channel were taken.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Timing {
    /// In the unit of the stamps.
    pub step: f64,
    /// The relative uncertainty of the step.
    pub tolerance: f64,
    pub breaks: Vec<Break>,
    pub spacing: Spacing,
}

impl Timing {
    pub fn rate_hz(&self, unit_s: f64) -> f64 {
        roundest(1.0 / (self.step * unit_s), self.tolerance)
    }

    /// The timing of the samples, where each stamp is that of the first of `count`.
    pub fn subdivided(self, count: usize) -> Self {
        if count == 1 {
            return self;
        }
        let widened = |at: Break| Break { index: at.index * count, missing: at.missing.map(|it| it * count as u64) };
        let breaks = self.breaks.into_iter().map(widened).collect();
        Self { step: self.step / count as f64, breaks, spacing: Spacing::Even, ..self }
    }

    /// The timing of the samples in `kept` alone.
    pub fn within(&self, kept: &Range<usize>) -> Self {
        let inner = self.breaks.iter().filter(|at| kept.start < at.index && at.index < kept.end);
        let spacing = match &self.spacing {
            Spacing::Even | Spacing::Late { .. } => self.spacing.clone(),
            Spacing::Jittered { stamps, worst_steps } => Spacing::Jittered {
                stamps: stamps.iter().skip(kept.start).copied().collect(),
                worst_steps: *worst_steps,
            },
            Spacing::Unsteady { worst_index, worst_steps } => {
                Spacing::Unsteady { worst_index: worst_index.saturating_sub(kept.start), worst_steps: *worst_steps }
            }
        };
        Self { breaks: inner.map(|at| Break { index: at.index - kept.start, ..*at }).collect(), spacing, ..*self }
    }
}

/// The rate of a sample interval that may have been rounded to six digits.
pub fn rate_of_step(step_s: f64) -> f64 {
    let (exact, rounded) = (1.0 / step_s, roundest(1.0 / step_s, 5e-6));
    if rounded.fract() == 0.0 { rounded } else { roundest(exact, 1e-14) }
}

/// The number with the fewest digits within a relative `tolerance` of `value`.
pub fn roundest(value: f64, tolerance: f64) -> f64 {
    (0..16)
        .filter_map(|decimals| format!("{value:.decimals$e}").parse::<f64>().ok())
        .find(|rounded| (rounded - value).abs() <= tolerance * value.abs())
        .unwrap_or(value)
}

/// The share of the steps between `values` for which `holds` is true, judged on a spread of places.
pub fn share_of_steps<T: Copy + Into<f64>>(values: &[T], holds: impl Fn(f64) -> bool) -> f64 {
    let steps = some_steps(values);
    steps.iter().filter(|step| holds(**step)).count() as f64 / steps.len().max(1) as f64
}

/// Up to a few thousand finite steps, in runs so that no period in them is missed.
pub fn some_steps<T: Copy + Into<f64>>(values: &[T]) -> Vec<f64> {
    let runs = values.chunks((values.len() / 64).max(4096));
    let steps = runs.flat_map(|run| run.windows(2).take(if values.len() > 1 << 16 { 256 } else { 4096 }));
    steps.map(|pair| pair[1].into() - pair[0].into()).filter(|step| step.is_finite()).collect()
}

/// Whether the values rise as time does, a few faults apart.
pub fn rises<T: Copy + Into<f64>>(values: &[T]) -> bool {
    let falling = share_of_steps(values, |step| step < 0.0);
    let rising = share_of_steps(values, |step| step > 0.0);
    let ends_higher = values.first().zip(values.last()).is_some_and(|(first, last)| (*last).into() > (*first).into());
    falling <= 0.15 * rising && (rising > 0.0 || ends_higher)
}

/// Whether the values keep within a hundredth of their rise of a straight line, judged on a spread of places.
fn is_straight<T: Copy + Into<f64>>(values: &[T]) -> bool {
    let Some(last) = values.len().checked_sub(1).filter(|last| *last >= 64) else { return false };
    let above_first = |index: usize| values[index].into() - values[0].into();
    let is_on_line = |index: usize| (above_first(index) / above_first(last) - index as f64 / last as f64).abs() < 0.01;
    (0..last).step_by(last / 64).all(is_on_line)
}

/// Whether the values rise in steps of much the same size, or would but for their rounding.
pub fn is_ramp<T: Copy + Into<f64>>(values: &[T]) -> bool {
    let mut rising: Vec<f64> = some_steps(values).into_iter().filter(|step| *step > 0.0).collect();
    let usual = median(&mut rising);
    let regular = rising.iter().filter(|step| (0.09 * usual..=2.1 * usual).contains(*step)).count();
    let falls_seldom = share_of_steps(values, |step| step < 0.0) <= 0.01 * share_of_steps(values, |step| step > 0.0);
    rising.len() >= 2 && (regular * 10 >= rising.len() * 9 || is_straight(values)) && falls_seldom
}

pub fn median(values: &mut [f64]) -> f64 {
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by((values.len() - 1) / 2, f64::total_cmp).1 }
}

/// A straight line through each stretch of stamps, all of one slope.
struct Fit {
    step: f64,
    /// The furthest that a stamp lies from its line, after centring, and which one it is.
    worst: f64,
    worst_index: usize,
}

/// Where stamps repeat, only the first of each tells when it was: `changes_only` fits to those.
fn fit(stamps: &[f64], stretches: &[Range<usize>], changes_only: bool, control: &Control) -> Result<Option<Fit>> {
    let points = |stretch: &Range<usize>| {
        let (first, origin) = (stretch.start, stamps[stretch.start]);
        let counts = move |index: &usize| !changes_only || (*index > first && stamps[*index] != stamps[index - 1]);
        stretch.clone().filter(counts).map(move |index| ((index - first) as f64, stamps[index] - origin))
    };
    let (mut covariance, mut variance) = (0.0, 0.0);
    for stretch in stretches {
        control.check()?;
        let (count, sum_x, sum_y) = points(stretch).fold((0.0, 0.0, 0.0), |s, (x, y)| (s.0 + 1.0, s.1 + x, s.2 + y));
        let (mean_x, mean_y) = (sum_x / count, sum_y / count);
        control.check()?;
        for (x, y) in points(stretch) {
            covariance += (x - mean_x) * (y - mean_y);
            variance += (x - mean_x) * (x - mean_x);
        }
    }
    let step = covariance / variance;
    if !(step > 0.0 && step.is_finite()) {
        return Ok(None);
    }
    let mut fit = Fit { step, worst: 0.0, worst_index: 0 };
    for stretch in stretches {
        control.check()?;
        let (mut low, mut high, mut highest_at) = (f64::INFINITY, f64::NEG_INFINITY, 0.0);
        for (x, y) in points(stretch) {
            let off = y - step * x;
            low = low.min(off);
            if off > high {
                (high, highest_at) = (off, x);
            }
        }
        if (high - low) / 2.0 > fit.worst {
            (fit.worst, fit.worst_index) = ((high - low) / 2.0, stretch.start + highest_at as usize);
        }
    }
    Ok(Some(fit))
}

/// The stretches of `count` samples between breaks that start at `indices`.
pub fn stretches(indices: impl Iterator<Item = usize>, count: usize) -> Vec<Range<usize>> {
    let mut start = 0;
    indices.chain([count]).map(|end| std::mem::replace(&mut start, end)..end).collect()
}

/// The timing of finite stamps, or `None` when they do not advance enough to give a rate.
pub fn analyse(stamps: &[f64], control: &Control) -> Result<Option<Timing>> {
    if stamps.len() < 2 {
        return Ok(None);
    }
    if let Some((step, tolerance)) = step_through_uneven_rounding(stamps, EVEN_ENOUGH, control)? {
        return Ok(Some(Timing { step, tolerance: tolerance.clamp(1e-10, 1e-3), ..Timing::default() }));
    }
    let rounding = resolution(stamps);
    let mut steps = some_steps(stamps);
    let repeats = steps.iter().filter(|step| **step == 0.0).count() * 4 > steps.len();
    steps.retain(|step| *step > 0.0);
    let usual = median(&mut steps).max(if repeats { rounding } else { 0.0 });
    let scatter = median(&mut steps.iter().map(|step| (step - usual).abs()).collect::<Vec<_>>());
    // A stamp that comes twice is a fault where the stamps are otherwise fine and steady.
    let shortest = if repeats || rounding.max(5.0 * scatter) > 0.5 * usual { 0.0 } else { f64::MIN_POSITIVE };
    let breaks_over = |longest: f64| -> Vec<usize> {
        (1..stamps.len())
            .filter(|&index| !(shortest..=longest).contains(&(stamps[index] - stamps[index - 1])))
            .collect()
    };
    let slack = |fit: &Fit| EVEN_ENOUGH * fit.step + if repeats { 0.6 * fit.step } else { 0.55 * rounding };
    let fit_between =
        |breaks: &[usize]| fit(stamps, &stretches(breaks.iter().copied(), stamps.len()), repeats, control);

    let mut breaks = breaks_over((1.5 * usual).max(usual + 7.0 * scatter));
    // Rounding lengthens steps too, but many of them, and in a pattern that a straight line explains.
    if breaks.len() > 3 {
        let beyond_rounding = breaks_over((1.5 * usual).max(usual + 7.0 * scatter).max(usual + 1.05 * rounding));
        let all_rounding = beyond_rounding.len() < breaks.len()
            && (breaks.len() * 10 > stamps.len()
                || fit_between(&beyond_rounding)?.is_some_and(|fit| fit.worst <= slack(&fit)));
        if all_rounding {
            breaks = beyond_rounding;
        }
    }
    let Some(fit) = fit_between(&breaks)? else { return Ok(None) };

    let worst_steps = fit.worst / fit.step;
    let spacing = if fit.worst <= slack(&fit) {
        Spacing::Even
    } else if repeats || (rounding > 0.5 * fit.step && scatter < fit.step && rounding < 0.99 * fit.step) {
        Spacing::Unsteady { worst_index: fit.worst_index, worst_steps }
    } else {
        Spacing::Jittered { stamps: stamps.iter().map(|stamp| (stamp - stamps[0]) / fit.step).collect(), worst_steps }
    };
    let longest = stretches(breaks.iter().copied(), stamps.len()).iter().map(Range::len).max().unwrap_or(1);
    let missing = |index: usize| {
        let jump = stamps[index] - stamps[index - 1];
        let expected = if repeats { usual } else { fit.step };
        (jump > 0.0).then(|| (((jump - expected) / fit.step).round() as u64).clamp(1, 1 << 40))
    };
    Ok(Some(Timing {
        step: fit.step,
        tolerance: (2.0 * worst_steps / longest as f64).clamp(1e-10, 1e-3),
        breaks: breaks.into_iter().map(|index| Break { index, missing: missing(index) }).collect(),
        spacing,
    }))
}

/// Fills absent stamps in line with their neighbours, and returns the first such place.
pub fn bridge_stamps(stamps: &mut [f64]) -> Option<usize> {
    let first_absent = stamps.iter().position(|stamp| !stamp.is_finite())?;
    let usual = median(&mut some_steps(stamps));
    let mut last_known: Option<usize> = None;
    for index in 0..stamps.len() {
        if stamps[index].is_finite() {
            let step = last_known.map_or(usual, |last| (stamps[index] - stamps[last]) / (index - last) as f64);
            for absent in last_known.map_or(0, |last| last + 1)..index {
                stamps[absent] = stamps[index] - step * (index - absent) as f64;
            }
            last_known = Some(index);
        }
    }
    for absent in last_known.map_or(0, |last| last + 1)..stamps.len() {
        stamps[absent] = if absent == 0 { 0.0 } else { stamps[absent - 1] + usual };
    }
    Some(first_absent)
}
