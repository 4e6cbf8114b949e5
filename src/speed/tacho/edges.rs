//! Finds the leading edges of a channel's pulses with a Schmitt trigger.
//!
//! A pulse is the high level, unless that lasts more than 55 % of the time. A square pulse is timed only to half a
//! sample, and if a turn is a whole number of samples, that error does not average out.

use std::borrow::Cow;

use crate::dsp::median;

/// As shares of the pulses' height: the level at which the trigger fires, and that under which it is armed again.
/// The low ones are for pickups whose pulses shrink with the speed.
const THRESHOLDS: [[f32; 2]; 5] = [[0.5, 0.25], [0.7, 0.3], [0.25, 0.12], [0.12, 0.05], [0.05, 0.0]];
/// The channel is also tried as a running mean of this many samples, against noise.
const SMOOTHINGS: [usize; 2] = [5, 21];
/// It is also tried less its running mean over these shares of its length, against a baseline that wanders.
const BASELINES: [usize; 2] = [16, 256];
/// The other polarity is tried if its pulses are at least this share as tall.
const LEAST_HEIGHT: f32 = 0.3;
/// The time before a true edge is at least this share of the usual one. Contacts bounce within far less.
const BOUNCE: f64 = 0.12;

/// The channel as it is, then smoothed, then with its baseline removed.
pub fn versions(samples: &[f32]) -> impl Iterator<Item = Cow<'_, [f32]>> {
    let smoothed = SMOOTHINGS.into_iter().map(|width| Cow::Owned(running_mean(samples, width)));
    let levelled = BASELINES.into_iter().map(|parts| {
        let baseline = running_mean(samples, samples.len() / parts);
        samples.iter().zip(baseline).map(|(sample, baseline)| sample - baseline).collect()
    });
    [Cow::Borrowed(samples)].into_iter().chain(smoothed).chain(levelled)
}

/// Candidate lists of edge positions, in samples, one for each trigger setting. The strictest come first.
pub fn proposals(values: &[f32]) -> impl Iterator<Item = Vec<f64>> {
    let (base, heights) = levels(values);
    let tall_enough = heights.into_iter().filter(move |it| it.abs() > LEAST_HEIGHT * heights[0].abs());
    let triggers = THRESHOLDS.into_iter().flat_map(move |shares| tall_enough.clone().map(move |it| (shares, it)));
    triggers.map(move |(shares, height)| {
        without_bounce(&without_ringing(triggered(values, base, height, shares), values, base, height))
    })
}

/// Whether nearly all samples lie at the baseline or at the top of a pulse, as those of a vibration never do.
pub fn has_two_levels(samples: &[f32]) -> bool {
    const NEAR: f32 = 0.12;
    const LEAST_SHARE: f64 = 0.85;
    let (base, [height, _]) = levels(samples);
    let is_at_a_level =
        |sample: &&f32| [0.0, 1.0].iter().any(|level| ((**sample - base) / height - level).abs() < NEAR);
    samples.iter().filter(is_at_a_level).count() as f64 >= LEAST_SHARE * samples.len() as f64
}

/// Whether the channel rests at its baseline most of the time, and reaches far beyond its noise.
pub fn are_narrow(samples: &[f32]) -> bool {
    const TIMES_THE_NOISE: f64 = 20.0;
    let (base, [height, _]) = levels(samples);
    let distances: Vec<f32> = samples.iter().map(|sample| (sample - base).abs()).collect();
    f64::from(height.abs()) > TIMES_THE_NOISE * median(&distances)
}

/// The baseline, and how far pulses reach from it in each direction, the farther first.
fn levels(values: &[f32]) -> (f32, [f32; 2]) {
    const SAMPLED: usize = 10_007;
    /// The height is that of the third tallest of this many blocks, so that a glitch or two do not set it.
    const BLOCKS: usize = 16;
    const GLITCHES: usize = 2;
    // The samples are spread by the golden ratio, since evenly spaced ones could alias with the pulses.
    let place = |index: usize| ((index as f64 * 0.618_033_988_75).fract() * values.len() as f64) as usize;
    let mut sampled: Vec<f32> = (0..SAMPLED).map(|index| values[place(index)]).collect();
    // Just under the median, so that a wave with equal halves counts from its low side and is timed as it rises.
    let base = *sampled.select_nth_unstable_by(SAMPLED * 45 / 100, f32::total_cmp).1;
    let [up, down] = [1.0, -1.0].map(|sign: f32| {
        let tallest = |block: &[f32]| block.iter().fold(0.0, |most, value| (sign * (value - base)).max(most));
        let mut heights: Vec<f32> = values.chunks(values.len().div_ceil(BLOCKS)).map(tallest).collect();
        heights.sort_by(|a, b| b.total_cmp(a));
        sign * heights[GLITCHES.min(heights.len() - 1)]
    });
    (base, if up >= -down { [up, down] } else { [down, up] })
}

/// Each edge's place, with how long the trigger had been armed before it.
fn triggered(values: &[f32], base: f32, height: f32, [fire, arm]: [f32; 2]) -> Vec<[f64; 2]> {
    let share = |at: usize| (values[at] - base) / height;
    let (mut edges, mut from) = (Vec::new(), 0);
    while let Some(armed) = (from..values.len()).find(|&at| share(at) <= arm)
        && let Some(fired) = (armed..values.len()).find(|&at| share(at) > fire)
    {
        let place = fired as f64 - f64::from((share(fired) - fire) / (share(fired) - share(fired - 1)));
        // The wait for the first edge began before the recording did.
        edges.push([place, if armed == 0 { f64::INFINITY } else { (fired - armed) as f64 }]);
        from = fired;
    }
    edges.retain(|[place, _]| place.is_finite());
    edges
}

/// Drops the pulses that are far lower than one beside them, as the ringing of a magnetic pickup is.
fn without_ringing(edges: Vec<[f64; 2]>, values: &[f32], base: f32, height: f32) -> Vec<[f64; 2]> {
    const RINGING_SHARE: f32 = 0.4;
    let start = |edge: usize| edges.get(edge).map_or(values.len(), |[place, _]| *place as usize);
    let top = |edge: usize| {
        values[start(edge)..start(edge + 1)].iter().fold(0.0, |most, value| ((value - base) / height).max(most))
    };
    let tops: Vec<f32> = (0..edges.len()).map(top).collect();
    // The lower neighbour counts, so that a glitch does not remove the true pulses beside it.
    let beside = |edge: usize| {
        [edge.wrapping_sub(1), edge + 1].into_iter().filter_map(|it| tops.get(it).copied()).reduce(f32::min)
    };
    (0..edges.len())
        .filter(|&edge| beside(edge).is_none_or(|other| tops[edge] >= RINGING_SHARE * other))
        .map(|edge| edges[edge])
        .collect()
}

/// Drops the edges that come far sooner after the last pulse's end than their neighbours do.
fn without_bounce(edges: &[[f64; 2]]) -> Vec<f64> {
    const BLOCK: usize = 48;
    const RARE: usize = 12;
    let of_block = |(block, own): (usize, &[[f64; 2]])| {
        // The third longest wait, since the longest may span a lost pulse, and most may be bounces.
        let near = &edges[(block * BLOCK).min(edges.len().saturating_sub(BLOCK))..][..BLOCK.min(edges.len())];
        let mut waits: Vec<f64> = near.iter().map(|[_, wait]| *wait).collect();
        waits.sort_by(|a, b| b.total_cmp(a));
        let least = BOUNCE * waits[2.min(waits.len() - 1)];
        // A rare short wait may be the joint of a zebra tape. If it is not, it is removed later as an extra pulse.
        let is_rare = RARE * waits.iter().filter(|wait| **wait < least).count() <= waits.len();
        own.iter().filter(|[_, wait]| is_rare || *wait >= least).map(|[place, _]| *place).collect::<Vec<_>>()
    };
    edges.chunks(BLOCK).enumerate().flat_map(of_block).collect()
}

/// The mean of about `width` samples around each.
fn running_mean(samples: &[f32], width: usize) -> Vec<f32> {
    let (mut sum, mut near) = (0.0, 0..0);
    let mean_around = |at: usize| {
        let wanted = at.saturating_sub(width / 2)..samples.len().min(at + width / 2 + 1);
        let total = |part: &[f32]| part.iter().map(|&sample| f64::from(sample)).sum::<f64>();
        sum += total(&samples[near.end..wanted.end]) - total(&samples[near.start..wanted.start]);
        near = wanted;
        (sum / near.len() as f64) as f32
    };
    (0..samples.len()).map(mean_around).collect()
}
