//! The last step of debiasing: a zero-phase filter that minimises the expected error of the extracted signal.
//!
//! All impacts ring at the same frequencies, and their average resolves those better than one short window can. With s
//! for the true impacts, the best gain at a frequency is E[x·s]/E[x²]. E[x·s] is E[x·y] minus the noise that leaked
//! from y into x. That noise is the bin's noise power times the fraction of the time in which the bin is active
//! (`open`), which means that x is above the noise there.

use num_complex::Complex32;
use rayon::prelude::*;

use super::Resolved;
use super::scale::Scale;
use crate::dsp::stft::{Stft, frame_count};
use crate::{Control, Result};

/// The filter's window is this many times as long as the solver's.
const FINER: usize = 4;
/// About this share of the noise in an active bin leaks into x.
const NOISE_LEAKAGE: f64 = 0.7;
/// Competing parts have longer masks, which let a little more through.
const NOISE_LEAKAGE_WITH_PARTS: f64 = 0.8;
/// Limits the gain, so that residual noise is not amplified until it looks like a fault.
const LARGEST_GAIN: f64 = 1.5;
/// The work is cut into pieces of about this many samples, whatever the number of threads.
const PIECE_SAMPLES: usize = 1 << 14;

/// The gains of the filter for `parts[own]`, from 0 Hz to half the rate. Its target is `measured` minus the other
/// parts. `noise` is the σ of the scaled signal in each of the solver's bins.
pub(super) fn best_gains(
    (parts, own): (&[Vec<f32>], usize),
    measured: &[f32],
    scale: Scale,
    noise: &[f64],
    settings: &Resolved,
    control: &Control,
) -> Result<Vec<f32>> {
    let extracted = &parts[own][..];
    let (short, long) = (settings.window, FINER * settings.window);
    let shrink = |sample: f32| scale.shrink(sample);
    // Both transforms are padded to twice their window, which gives white noise a power of σ²/4.
    let noise_power = |bin: usize, bins: usize| interpolate(noise, bin, bins).powi(2) / 4.0;

    let floors: Vec<f32> = (0..=short).map(|bin| noise_power(bin, short + 1) as f32).collect();
    let open = frame_means(extracted.len(), short, 1, control, |stft, frame, sums| {
        for ((sum, bin), floor) in sums.iter_mut().zip(stft.frame(extracted, frame, shrink)).zip(&floors) {
            *sum += bin.norm_sqr() / (bin.norm_sqr() + floor);
        }
    })?;
    let products = frame_means(extracted.len(), long, 2, control, |stft, frame, sums| {
        let kept = stft.frame(extracted, frame, shrink).to_vec();
        // The frame's own samples, in which it is frame 1 unless it hangs over the start.
        let span = frame.saturating_sub(1) * long / 2..measured.len().min((frame + 1) * long / 2);
        let mut left: Vec<f32> = measured[span.clone()].iter().map(|&sample| scale.apply(sample)).collect();
        for other in parts[..own].iter().chain(&parts[own + 1..]) {
            left.iter_mut().zip(&other[span.clone()]).for_each(|(left, &sample)| *left -= shrink(sample));
        }
        let given = stft.frame(&left, frame.min(1), |sample| sample);
        for (([own, cross], kept), given) in sums.as_chunks_mut().0.iter_mut().zip(kept).zip(given) {
            *own += kept.norm_sqr();
            *cross += kept.re * given.re + kept.im * given.im;
        }
    })?;
    let share = if parts.len() > 1 { NOISE_LEAKAGE_WITH_PARTS } else { NOISE_LEAKAGE };
    let gain = |(bin, &[own, cross]): (usize, &[f64; 2])| {
        let leaked = share * noise_power(bin, long + 1) * interpolate(&open, bin, long + 1);
        if own > 0.0 { ((cross - leaked) / own).clamp(0.0, LARGEST_GAIN) as f32 } else { 0.0 }
    };
    Ok(products.as_chunks().0.iter().enumerate().map(gain).collect())
}

/// Interpolates `values` linearly at point `index` of `count` points that span the same range.
fn interpolate(values: &[f64], index: usize, count: usize) -> f64 {
    let place = (index * (values.len() - 1)) as f64 / (count - 1) as f64;
    let (below, above) = (values[place as usize], values[place.ceil() as usize]);
    below + place.fract() * (above - below)
}

/// The means over all frames of what `add` puts in the `per_bin` sums of each bin.
fn frame_means(
    samples: usize,
    window: usize,
    per_bin: usize,
    control: &Control,
    add: impl Fn(&mut Stft, usize, &mut [f32]) + Sync,
) -> Result<Vec<f64>> {
    let (stft, frames) = (Stft::new(window, 2 * window), frame_count(samples, window));
    let piece = (2 * PIECE_SAMPLES / window).max(32);
    let sum_piece = |first: usize| {
        control.check()?;
        let (mut stft, mut sums) = (stft.clone(), vec![0.0; per_bin * (window + 1)]);
        (first..frames.min(first + piece)).for_each(|frame| add(&mut stft, frame, &mut sums));
        Ok(sums)
    };
    let pieces: Vec<Vec<f32>> = (0..frames).into_par_iter().step_by(piece).map(sum_piece).collect::<Result<_>>()?;
    let mean = |index: usize| pieces.iter().map(|sums| f64::from(sums[index])).sum::<f64>() / frames as f64;
    Ok((0..per_bin * (window + 1)).map(mean).collect())
}

/// `samples` with a gain on each bin from 0 Hz to half the rate.
pub(super) fn filter(samples: &[f32], gains: &[f32], scale: Scale, control: &Control) -> Result<Vec<f32>> {
    let window = gains.len() - 1;
    let (stft, hop) = (Stft::new(window, 2 * window), window / 2);
    let hops = (PIECE_SAMPLES / hop).max(8);
    let mut filtered = vec![0.0; samples.len()];
    filtered.par_chunks_mut(hops * hop).enumerate().try_for_each(|(piece, filtered)| {
        control.check()?;
        let (mut stft, mut bins) = (stft.clone(), Vec::<Complex32>::new());
        // From a hop before the piece to a hop after it.
        let mut sums = vec![0.0; (hops + 2) * hop];
        for frame in 0..=filtered.len().div_ceil(hop) {
            let spectrum = stft.frame(samples, piece * hops + frame, |sample| scale.shrink(sample));
            bins.extend(spectrum.iter().zip(gains).map(|(bin, gain)| bin * gain));
            sums[frame * hop..].iter_mut().zip(stft.synthesise(bins.drain(..))).for_each(|(sum, part)| *sum += part);
        }
        filtered.iter_mut().zip(&sums[hop..]).for_each(|(to, sum)| *to = scale.restore(*sum));
        Ok::<(), crate::Error>(())
    })?;
    Ok(filtered)
}
