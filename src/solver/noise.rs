//! How strong the noise is, overall and in each bin. All levels are for the scaled signal.
//!
//! Each bin's σ comes from the median of its power over time. Impacts raise that median, so in a bin that is more
//! impulsive than Gaussian noise it is taken between the impacts instead (`gaps`).

use std::f64::consts::{LN_2, PI, TAU};
use std::ops::Range;

use num_complex::Complex64;
use rayon::prelude::*;

use super::Resolved;
use super::gaps::Gaps;
use super::mask::Frames;
use super::scale::Scale;
use crate::dsp::stats::median_in_place;
use crate::dsp::stft::{Stft, scaled_window};
use crate::dsp::{mad_sigma, median};
use crate::{Control, Result, Signal};

/// Noise is taken to be at least this share of the RMS, since a clean signal has none.
const LEAST_NOISE: f64 = 1e-4;
/// The noise of a longer signal is estimated from evenly spread stretches, with about this many coefficients in all.
const SAMPLED_COEFFICIENTS: usize = 1 << 19;
/// A bin counts as fully impulsive when its mean power is this much above that of Gaussian noise with its median.
const IMPULSIVE_EXCESS: f64 = 0.25;
/// Near 0 Hz and half the rate the coefficients are almost real: their median is 23 % lower, and they scatter more.
const REAL_BIN_EXTRA: f64 = 0.45;
/// Low-frequency rumble is measured as the mean over this many windows, which leaves too little white noise to matter.
const RUMBLE_WINDOWS: usize = 8;
/// Rumble is nearly one Gaussian value for a whole group, so λ must be several standard deviations above it.
const RUMBLE_MARGIN: f64 = 2.0;

/// At most `count` stretches of `length` spread over `range`, or all of it if they would cover it.
fn stretches(range: Range<usize>, length: usize, count: usize) -> impl Iterator<Item = Range<usize>> {
    let (length, count) = if length * count >= range.len() { (range.len(), 1) } else { (length, count) };
    (0..count as u64).map(move |index| {
        let start = range.start + ((range.len() - length) as u64 * (2 * index + 1) / (2 * count as u64)) as usize;
        start..start + length
    })
}

/// The paper's σ̂, from the median absolute deviation.
pub(super) fn overall_noise(samples: &[f32], scale: Scale) -> f64 {
    let sampled = stretches(0..samples.len(), 4096, 256).flat_map(|stretch| &samples[stretch]);
    mad_sigma(&sampled.map(|&sample| scale.apply(sample)).collect::<Vec<f32>>()).max(LEAST_NOISE)
}

/// For each bin, the σ of the white noise that would be as strong there.
pub(super) fn noise_by_bin(signal: &Signal, scale: Scale, settings: &Resolved, control: &Control) -> Result<Vec<f64>> {
    let (samples, bins) = (signal.samples(), settings.bins());
    let length = (8.0 * settings.longest_period()).clamp(128.0, (8 * SAMPLED_COEFFICIENTS / bins) as f64) as usize;
    let whole_frames = 1..samples.len() / settings.hop();
    let stretches: Vec<_> = stretches(whole_frames, length, (SAMPLED_COEFFICIENTS / (length * bins)).max(1)).collect();
    let frames: Vec<usize> = stretches.iter().cloned().flatten().collect();
    let step_s = settings.hop() as f64 / signal.rate_hz();
    let gaps_in = |frames: &Range<usize>| {
        let first_s = signal.time_s(frames.start * settings.hop());
        Gaps::new(settings, Frames { first_s, step_s, count: frames.len() })
    };
    let gaps: Vec<Gaps> = stretches.iter().map(gaps_in).collect();

    let stft = Stft::new(settings.window, settings.fft);
    let powers_by_bin = |frames: &[usize]| {
        let (mut stft, mut powers) = (stft.clone(), vec![0.0; frames.len() * bins]);
        control.check()?;
        for (column, &frame) in frames.iter().enumerate() {
            let spectrum = stft.frame(samples, frame, |sample| scale.apply(sample));
            powers[column..].iter_mut().step_by(frames.len()).zip(spectrum).for_each(|(to, bin)| *to = bin.norm_sqr());
        }
        Ok(powers)
    };
    let pieces: Vec<Vec<f32>> = frames.par_chunks(120).map(powers_by_bin).collect::<Result<_>>()?;

    let window = scaled_window(settings.window, settings.fft);
    let sigma = |bin: usize| {
        control.check()?;
        let rows = pieces.iter().map(|piece| &piece[bin * (piece.len() / bins)..][..piece.len() / bins]);
        let power = median_noise_power(&rows.collect::<Vec<_>>().concat(), &gaps);
        let extra = REAL_BIN_EXTRA * realness(&window, bin as f64 / settings.fft as f64);
        Ok(((1.0 + extra) * (power / (LN_2 * settings.white_power())).sqrt()).max(LEAST_NOISE))
    };
    let mut sigmas: Vec<f64> = (0..bins).into_par_iter().map(sigma).collect::<Result<_>>()?;
    if settings.stray {
        raise_for_rumble(&mut sigmas, rumble(samples, scale, settings.window), settings);
    }
    Ok(sigmas)
}

/// The RMS of the signal's mean over several windows.
fn rumble(samples: &[f32], scale: Scale, window: usize) -> f64 {
    let length = (RUMBLE_WINDOWS * window).min(samples.len());
    let blocks = stretches(0..samples.len(), length, 1024).flat_map(|stretch| samples[stretch].chunks_exact(length));
    let mean = |block: &[f32]| block.iter().map(|&sample| scale.apply(sample)).sum::<f32>() / length as f32;
    crate::dsp::rms(&blocks.map(mean).collect::<Vec<f32>>())
}

/// Raises σ in the bins that are dominated by rumble leaking through the window.
///
/// Rumble rises and falls in all those bins together and over many frames, so it would pass as impacts at any period.
fn raise_for_rumble(sigmas: &mut [f64], rumble: f64, settings: &Resolved) {
    let window = settings.window as f64;
    // The σ of the white noise that gives the same coefficient at 0 Hz, and a bound on the sine window's response.
    let at_zero = rumble * (8.0 * window).sqrt() / PI;
    let response = |cycles: f64| 1.0 / (4.0 * cycles * cycles - 1.0).max(1.0);
    for (bin, sigma) in sigmas.iter_mut().enumerate() {
        let cycles = bin as f64 * window / settings.fft as f64;
        *sigma = sigma.max(RUMBLE_MARGIN * at_zero * (response(cycles) + response(window - cycles)));
    }
}

/// From 0 to 1: the squared overlap of a bin at `cycles` per sample with its mirror image.
fn realness(window: &[f32], cycles: f64) -> f64 {
    let (turn, mut overlap, mut total) = (Complex64::cis(2.0 * TAU * cycles), Complex64::ZERO, 0.0);
    for square in window.iter().map(|weight| f64::from(weight * weight)) {
        (overlap, total) = (overlap * turn + square, total + square);
    }
    overlap.norm_sqr() / (total * total)
}

/// The median power that one bin would have without impacts, from stretches of equal length and their gaps.
fn median_noise_power(powers: &[f32], gaps: &[Gaps]) -> f64 {
    let overall = median(powers);
    // Beating tones have quiet gaps too. They are not impulsive, so they keep the overall median and count as noise.
    let impulsive = ((crate::dsp::mean(powers) * LN_2 / overall - 1.0) / IMPULSIVE_EXCESS).min(1.0);
    let mut between = Vec::with_capacity(powers.len());
    if impulsive > 0.0 && !powers.is_empty() {
        let stretches = powers.chunks(powers.len() / gaps.len()).zip(gaps);
        stretches.for_each(|(powers, gaps)| gaps.gather(powers, &mut between));
    }
    if between.is_empty() {
        return overall;
    }
    overall.powf(1.0 - impulsive) * median_in_place(&mut between).powf(impulsive)
}

/// A sample near which the background is over twice as strong as in most of the signal, if there is one.
pub(super) fn loud_stretch(samples: &[f32], settings: &Resolved) -> Option<usize> {
    // Long enough that the load zone of a bearing does not count as a change.
    let length = ((24.0 * settings.longest_period() * settings.hop() as f64) as usize).max(512);
    let count = (samples.len() / length).min(16);
    let level = |piece: usize| {
        let start = samples.len() / count * piece;
        let sampled = stretches(start..start + samples.len() / count, 8, 128).flat_map(|stretch| &samples[stretch]);
        (mad_sigma(&sampled.copied().collect::<Vec<f32>>()), start + samples.len() / count / 2)
    };
    let mut levels: Vec<(f64, usize)> = (0..count).map(level).collect();
    levels.sort_by(|a, b| a.0.total_cmp(&b.0));
    let &(loudest, place) = levels.last()?;
    (loudest > 2.0 * levels[(count - 1) / 2].0).then_some(place)
}
