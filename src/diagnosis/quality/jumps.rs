//! What single samples show: spikes, values that are held, and a limit that they pile up at.

use std::ops::Range;

use super::{BadSpan, deviation};
use crate::Signal;
use crate::diagnosis::FlawKind;
use crate::dsp::{mean, median};

/// The samples on either side by which a spike or a held value is judged.
const SURROUNDING: usize = 24;

/// The signal's usual deviation over a few samples, from blocks that are spread over it. Those at rest do not count.
fn usual_deviation(samples: &[f32]) -> f64 {
    const BLOCKS: usize = 500;
    let blocks = samples.chunks_exact(SURROUNDING).step_by((samples.len() / SURROUNDING / BLOCKS).max(1));
    median(&blocks.map(|block| deviation(block) as f32).filter(|size| *size > 0.0).collect::<Vec<_>>())
}

/// The signal with its spikes bridged, and where they were.
///
/// A structure rings after an impact, and an electrical spike does not. At a low sample rate an impact may not seem to
/// either, so spikes that are periodic, or that are no steeper than the record's other impacts, are left to the
/// diagnosis.
pub fn without_spikes(signal: &Signal) -> (Signal, Vec<Range<usize>>) {
    const STEEPER: f64 = 1.5;
    let mut spikes = lone_jumps(signal.samples());
    if !spikes.is_empty() {
        let mut heights: Vec<f64> = spikes.iter().map(|(_, height)| *height).collect();
        heights.sort_by(f64::total_cmp);
        // A jump that is too low for a spike is an impact, which a spike must then exceed too.
        let steepest = steepest_step(&bridged(signal.samples(), &spikes));
        let of_impacts =
            heights.into_iter().fold(steepest, |most, it| if it <= STEEPER * most { most.max(it) } else { most });
        spikes.retain(|(_, height)| *height > STEEPER * of_impacts);
    }
    let places: Vec<Range<usize>> = spikes.iter().map(|(place, _)| place.clone()).collect();
    if places.is_empty() || is_periodic(&places) {
        return (signal.clone(), Vec::new());
    }
    (signal.with_samples(bridged(signal.samples(), &spikes)), places)
}

/// The jumps that are far higher than the signal before and after them, each with its height.
fn lone_jumps(samples: &[f32]) -> Vec<(Range<usize>, f64)> {
    /// A spike is this many times the deviation around it, and covers this many samples to either side.
    const SPIKE_FACTOR: f64 = 8.0;
    const REACH: usize = 3;
    /// This many samples around it may be other spikes.
    const OTHERS: usize = 2;
    let (usual, mut spikes, mut at) = (usual_deviation(samples), Vec::new(), 0);
    let is_step = |[before, own]: &[f32; 2]| f64::from(own - before).abs() > SPIKE_FACTOR * usual;
    while let Some(step) = samples.get(at..).and_then(|rest| rest.array_windows().position(is_step)) {
        let near = |centre: usize, reach: usize| centre.saturating_sub(reach)..samples.len().min(centre + reach + 1);
        let level = median(&samples[near(at + step, SURROUNDING)]);
        let size = |index: usize| (f64::from(samples[index]) - level).abs();
        let top =
            (at + step..near(at + step + 1, REACH).end).max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or(at);
        let (own, all) = (near(top, REACH), near(top, REACH + SURROUNDING));
        let [before, after] = [all.start..own.start, own.end..all.end].map(|side| {
            let mut sizes: Vec<f64> = side.map(size).collect();
            sizes.sort_by(f64::total_cmp);
            sizes.truncate(sizes.len().saturating_sub(OTHERS));
            (sizes.iter().map(|size| size * size).sum::<f64>() / sizes.len().max(1) as f64).sqrt()
        });
        at = own.end;
        // In a simulation without noise, any value is far higher than the silence before it.
        if (before > 0.0 || all.start == 0) && after > 0.0 && size(top) > SPIKE_FACTOR * before.max(after).max(usual) {
            spikes.push((own, size(top)));
        }
    }
    spikes
}

fn bridged(samples: &[f32], spikes: &[(Range<usize>, f64)]) -> Vec<f32> {
    let mut mended = samples.to_vec();
    for (place, _) in spikes {
        let to = mended[place.end.min(samples.len() - 1)];
        let from = place.start.checked_sub(1).map_or(to, |before| mended[before]);
        for (step, sample) in mended[place.clone()].iter_mut().enumerate() {
            let share = (step + 1) as f32 / (place.len() + 1) as f32;
            *sample = from * (1.0 - share) + to * share;
        }
    }
    mended
}

/// That of the third steepest block, so that the edges of a dropout or an overload do not set it.
fn steepest_step(samples: &[f32]) -> f64 {
    let steepest = |block: &[f32]| block.array_windows().map(|[before, own]| (own - before).abs()).fold(0.0, f32::max);
    let mut steps: Vec<f32> = samples.chunks(4 * SURROUNDING).map(steepest).collect();
    steps.sort_by(|a, b| b.total_cmp(a));
    steps.get(2).map_or(0.0, |&step| f64::from(step))
}

/// Whether most gaps are small whole multiples of one period, as those of a fault's tallest impacts are.
fn is_periodic(spikes: &[Range<usize>]) -> bool {
    const FEWEST_GAPS: usize = 4;
    let mut gaps: Vec<f64> = spikes.array_windows().map(|[early, late]| (late.start - early.start) as f64).collect();
    gaps.sort_by(f64::total_cmp);
    let fits = |period: f64| {
        let is_multiple =
            |gap: &&f64| **gap / period < 30.0 && (**gap / period - (**gap / period).round().max(1.0)).abs() < 0.08;
        3 * gaps.iter().filter(is_multiple).count() >= 2 * gaps.len()
    };
    gaps.len() >= FEWEST_GAPS && [0, gaps.len() / 10, gaps.len() / 2].into_iter().any(|place| fits(gaps[place]))
}

/// The stretches in which the signal keeps one value for far longer than its resolution explains.
pub fn flat_spans(signal: &Signal) -> Vec<BadSpan> {
    const FEWEST_SAMPLES: usize = 16;
    /// At the limit of the range, a stretch is an overload and not clipping from this length up.
    const OVERLOAD_S: f64 = 0.05;
    let samples = signal.samples();
    let (mut runs, mut repeats, mut start) = (Vec::new(), 0, 0);
    for run in samples.chunk_by(|a, b| a == b) {
        if run.len() >= FEWEST_SAMPLES {
            runs.push(start..start + run.len());
        } else {
            repeats += run.len() - 1;
        }
        start += run.len();
    }
    if runs.is_empty() {
        return Vec::new();
    }
    // Where a coarse converter often repeats a value, a run must be longer than chance makes one in any record.
    let repeat_share =
        (repeats as f64 / (samples.len() - runs.iter().map(Range::len).sum::<usize>()).max(1) as f64).min(0.99);
    let (shortest, usual) = (-60.0 / repeat_share.ln(), usual_deviation(samples));
    let limits = samples.iter().fold([f32::MAX, f32::MIN], |[low, high], &it| [low.min(it), high.max(it)]);
    let bad = |run: Range<usize>| {
        // Ringing that dies away into silence is no dropout.
        let before = samples.get(run.start.wrapping_sub(SURROUNDING)..run.start).filter(|_| run.start >= SURROUNDING);
        let is_abrupt = before.is_none_or(|side| deviation(side) >= 0.2 * usual);
        let is_at_limit = limits.contains(&samples[run.start]);
        let least = if is_at_limit { shortest.max(OVERLOAD_S * signal.rate_hz()) } else { shortest };
        let kind = if is_at_limit { FlawKind::Overload } else { FlawKind::Dropout };
        (is_abrupt && run.len() as f64 >= least).then_some(BadSpan { kind, samples: run })
    };
    runs.into_iter().filter_map(bad).collect()
}

/// The share of the samples that pile up at the highest or lowest value, where a true signal thins out.
pub fn clipped_share(samples: &[f32]) -> Option<f64> {
    /// A pile has at least this many samples, and this many times more than lie in the share of the range just below
    /// it.
    const FEWEST_PILED: usize = 5;
    const TIMES_MORE: usize = 3;
    const JUST_BELOW: f32 = 0.98;
    let offset = mean(samples) as f32;
    let piled_up = |sign: f32| {
        let heights = || samples.iter().map(|sample| sign * (sample - offset));
        let top = heights().fold(0.0, f32::max);
        let at_top = heights().filter(|&height| height == top).count();
        if at_top < FEWEST_PILED {
            return 0;
        }
        let next = heights().filter(|&height| height < top).fold(0.0, f32::max);
        let just_below = heights().filter(|&height| height < top && height >= next.min(JUST_BELOW * top)).count();
        if at_top > TIMES_MORE * just_below { at_top } else { 0 }
    };
    let clipped = piled_up(1.0) + piled_up(-1.0);
    (clipped > 0).then(|| clipped as f64 / samples.len() as f64)
}
