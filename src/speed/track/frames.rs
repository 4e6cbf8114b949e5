//! Spectra of overlapping frames, each divided by its own noise floor, and what they have in common.

use std::collections::BTreeMap;
use std::f32::consts::{LN_2, PI};

use num_complex::Complex32;
use rayon::prelude::*;
use realfft::RealFftPlanner;

use crate::dsp::mean;
use crate::dsp::stats::running_median;
use crate::{Control, Result};

/// This many frames start within the length of one.
pub const OVERLAP: usize = 4;
/// The zero-padding factor.
pub const PADDING: usize = 2;
/// The mean, the median and the standard deviation of [`level`] for noise.
pub const NOISE_LEVEL: f32 = 0.361;
const NOISE_MEDIAN: f32 = 0.297;
pub const NOISE_SPREAD: f32 = 0.283;
/// The lines that a pattern is cut down to.
pub const MOST_LINES: usize = 32;

/// The score of a bin with this power over the floor. It is capped, so that many moderate lines outweigh one tall one.
pub fn level(power: f32) -> f32 {
    const TALLEST: f32 = 3.0;
    (1.0 + power / 2.0).ln().min(TALLEST)
}

/// The length of a frame up to `most`: one that [`OVERLAP`] divides, and that transforms quickly.
pub fn frame_length(most: f64) -> usize {
    const SHORTEST: usize = 64;
    let most = (most as usize).max(SHORTEST);
    let power = 1 << (most.ilog2() - 2);
    most / power * power
}

/// The first `bins` of each frame's spectrum, in which noise has a mean power of 1, as `convert` returns them.
pub fn spectra<T: Send>(
    values: &[f32],
    length: usize,
    bins: usize,
    control: &Control,
    convert: impl Fn(&[Complex32]) -> T + Sync,
) -> Result<Vec<T>> {
    let fft = RealFftPlanner::new().plan_fft_forward(PADDING * length);
    let window: Vec<f32> = (0..length).map(|at| (PI * at as f32 / length as f32).sin().powi(2)).collect();
    let buffers = || (fft.make_input_vec(), fft.make_output_vec(), fft.make_scratch_vec());
    let frames = values.par_windows(length).step_by(length / OVERLAP).with_min_len(16);
    let spectra = frames.map_init(buffers, |(input, output, scratch), frame| {
        control.check()?;
        let offset = mean(frame) as f32;
        input
            .iter_mut()
            .zip(frame.iter().zip(&window))
            .for_each(|(slot, (value, fade))| *slot = (value - offset) * fade);
        input[length..].fill(0.0);
        fft.process_with_scratch(input, output, scratch).expect("the buffers come from the plan");
        let lines = &mut output[..bins.min(length)];
        // The zero-padded bins add nothing to a median. Its windows start short, where the floor is steepest.
        let powers: Vec<f32> = lines.iter().step_by(PADDING).map(Complex32::norm_sqr).collect();
        let medians = running_median(&powers, |at| (at / 2).clamp(8, 24));
        for (lines, median) in lines.chunks_mut(PADDING).zip(medians) {
            let gain = (LN_2 / median.max(1e-24)).sqrt();
            lines.iter_mut().for_each(|line| *line *= gain);
        }
        Ok(convert(lines))
    });
    spectra.collect()
}

/// The level that each bin has whatever the speed: that of noise, of a hump that the floor misses, or of a tone.
pub fn fixed_levels(rows: &[Vec<f32>]) -> Vec<f32> {
    /// This many frames are enough to tell by.
    const SAMPLED: usize = 48;
    /// A tone is fixed if it shows in all but this share of the frames.
    const ABSENT: f64 = 0.2;
    /// A hump is wider than this many bins to either side.
    const HUMP: usize = 7;
    let sampled: Vec<&Vec<f32>> = rows.iter().step_by(rows.len().div_ceil(SAMPLED)).collect();
    let low_and_median = |bin: usize| {
        let mut levels: Vec<f32> = sampled.iter().map(|row| row[bin]).collect();
        levels.sort_unstable_by(f32::total_cmp);
        (levels[(ABSENT * levels.len() as f64) as usize], levels[levels.len() / 2])
    };
    let (lows, medians): (Vec<f32>, Vec<f32>) = (0..rows[0].len()).map(low_and_median).unzip();
    let hump = |bin: usize| mean(&medians[bin.saturating_sub(HUMP)..medians.len().min(bin + HUMP + 1)]) as f32;
    (0..lows.len()).map(|bin| lows[bin].max(hump(bin) + NOISE_LEVEL - NOISE_MEDIAN)).collect()
}

/// The places and heights of the tallest peaks, of which no two lie within `apart` of each other.
pub fn tallest_peaks(heights: &[f32], apart: usize) -> Vec<(usize, f32)> {
    let is_peak = |&at: &usize| heights[at] > heights[at - 1].max(0.0) && heights[at] >= heights[at + 1];
    let mut places: Vec<usize> = (1..heights.len().saturating_sub(1)).filter(is_peak).collect();
    places.sort_by(|&a, &b| heights[b].total_cmp(&heights[a]));
    let mut peaks: Vec<(usize, f32)> = Vec::new();
    for at in places {
        if peaks.len() < MOST_LINES && peaks.iter().all(|(taller, _)| taller.abs_diff(at) >= apart) {
            peaks.push((at, heights[at]));
        }
    }
    peaks
}

/// The sum of equally long rows.
pub fn sum_of<'a>(mut rows: impl Iterator<Item = &'a [f32]>) -> Vec<f32> {
    let mut sums = rows.next().unwrap_or_default().to_vec();
    rows.for_each(|row| sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += value));
    sums
}

/// How well each frame shows the lines that the others share, in standard deviations of noise.
///
/// The rows hold levels above the noise, aligned by the speed, whose logarithm is `ln_speeds`. `independent(column)` is
/// the share of a bin that a column covers, up to 1. The pattern that a frame is compared with leaves out:
/// - The frame itself and those that overlap it, or a track that was fitted to noise would confirm itself.
/// - The frames at its own speed, if there are enough others, or a track that rests on a fixed tone would do the same.
pub fn agreement(rows: &[&[f32]], ln_speeds: &[f64], independent: impl Fn(usize) -> f32) -> Vec<f64> {
    /// Speeds are sorted into classes this wide. Neighbouring classes count as one speed.
    const CLASS: f64 = 0.015;
    const ENOUGH_OTHERS: f64 = 0.15;
    /// This many neighbouring frames, and this many bins, amount to one independent value.
    const FRAMES_ALIKE: f32 = 2.5;
    const BINS_ALIKE: f32 = 3.0;
    /// A column is part of the pattern from this many standard deviations up.
    const LEAST_DEVIATIONS: f32 = 2.0;
    let total = sum_of(rows.iter().copied());
    let shares: Vec<f32> = (0..total.len()).map(independent).collect();
    let class_of = |frame: usize| (ln_speeds[frame] / CLASS).floor() as i64;
    let mut alike: BTreeMap<i64, Vec<&[f32]>> = BTreeMap::new();
    (0..rows.len()).for_each(|frame| alike.entry(class_of(frame)).or_default().push(rows[frame]));
    let classes: BTreeMap<i64, (usize, Vec<f32>)> =
        alike.into_iter().map(|(class, rows)| (class, (rows.len(), sum_of(rows.into_iter())))).collect();
    let of_frame = |frame: usize| {
        let same = class_of(frame) - 1..=class_of(frame) + 1;
        let mut excluded: Vec<(usize, &[f32])> = classes.range(same.clone()).map(|(_, it)| (it.0, &it.1[..])).collect();
        let count = |excluded: &[(usize, &[f32])]| excluded.iter().map(|it| it.0).sum::<usize>();
        let is_steady = ((rows.len() - count(&excluded)) as f64) < ENOUGH_OTHERS * rows.len() as f64;
        if is_steady {
            excluded.clear();
        }
        let overlapping = frame.saturating_sub(OVERLAP - 1)..rows.len().min(frame + OVERLAP);
        excluded.extend(overlapping.filter(|&it| is_steady || !same.contains(&class_of(it))).map(|it| (1, rows[it])));
        let others = (rows.len() - count(&excluded)).max(1) as f32;
        let (own, near) = (rows[frame], sum_of(excluded.iter().map(|it| it.1)));
        let (offset, least) = (mean(own) as f32, LEAST_DEVIATIONS * NOISE_SPREAD * (FRAMES_ALIKE / others).sqrt());
        let (mut sum, mut squares) = (0.0, 1e-9);
        for at in 0..total.len() {
            let weight = ((total[at] - near[at]) / others - least).max(0.0);
            sum += shares[at] * weight * (own[at] - offset);
            squares += shares[at] * weight * weight;
        }
        f64::from(sum / (NOISE_SPREAD * (BINS_ALIKE * squares).sqrt()))
    };
    let each: Vec<f64> = (0..rows.len()).into_par_iter().with_min_len(64).map(of_frame).collect();
    // Each frame is judged with its neighbours. A short dip between two clear stretches is bridged.
    let mean_over = |frame: usize, [before, after]: [usize; 2]| {
        let near = &each[frame.saturating_sub(before)..each.len().min(frame + after + 1)];
        near.iter().sum::<f64>() / near.len() as f64
    };
    let bridged = |frame: usize| mean_over(frame, [3 * OVERLAP, 0]).min(mean_over(frame, [0, 3 * OVERLAP]));
    (0..each.len()).map(|frame| mean_over(frame, [OVERLAP; 2]).max(bridged(frame))).collect()
}

/// A linear fit to evenly spaced values around `place`, with Gaussian weights of the given width.
/// Unlike a running mean, it follows a ramp to its ends and beyond.
pub fn smooth_at(values: &[f64], place: f64, width: f64) -> f64 {
    let centre = place.clamp(0.0, (values.len() - 1) as f64);
    let near = (centre - 4.0 * width) as usize..values.len().min((centre + 4.0 * width) as usize + 2);
    let (mut moments, mut sums) = ([0.0; 3], [0.0; 2]);
    for at in near {
        let (weight, distance) = ((-0.5 * ((at as f64 - centre) / width).powi(2)).exp(), at as f64 - place);
        moments = [moments[0] + weight, moments[1] + weight * distance, moments[2] + weight * distance * distance];
        sums = [sums[0] + weight * values[at], sums[1] + weight * distance * values[at]];
    }
    let determinant = moments[0] * moments[2] - moments[1] * moments[1];
    if determinant > 1e-9 { (moments[2] * sums[0] - moments[1] * sums[1]) / determinant } else { sums[0] / moments[0] }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_level_of_noise_is_that_of_an_exponential_power() {
        let levels: Vec<f32> = (0..10_000).map(|n| level(-((n as f32 + 0.5) / 1e4).ln())).collect();
        let spread = (crate::dsp::rms(&levels).powi(2) - mean(&levels).powi(2)).sqrt();
        assert!((mean(&levels) as f32 - NOISE_LEVEL).abs() < 2e-3 && (spread as f32 - NOISE_SPREAD).abs() < 2e-3);
    }

    #[test]
    fn a_ramp_is_followed_beyond_its_ends() {
        let ramp: Vec<f64> = (0..10).map(|n| 3.0 + 2.0 * f64::from(n)).collect();
        assert!([-2.5, 0.0, 4.3, 11.0].iter().all(|&at| (smooth_at(&ramp, at, 0.7) - 3.0 - 2.0 * at).abs() < 1e-9));
        assert_eq!(smooth_at(&[4.0], 3.0, 1.0), 4.0);
    }
}
