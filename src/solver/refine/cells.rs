//! A small STFT around each impact, in which noise has a power of 1 in every cell.
//!
//! A cell is one bin of one frame, and an impact's cells are stored frame after frame. Their phases are relative to the
//! impact's position, fractions of a sample included. A shape is complex, so one shape fits a ringing of any phase.

use std::f32::consts::TAU;

use num_complex::Complex32;

use super::rows::Rows;
use super::train::Train;
use super::{energy, overlap, read_window};
use crate::dsp::stft::Stft;
use crate::solver::automatic::automatic_window;

/// The window is SALMA's automatic one for this share of the period, or of twice the ringing time if that is shorter.
const WINDOW_SHARE: f64 = 0.65;
const SHORTEST_WINDOW: usize = 8;
/// The frames reach this share of a period further, since the next impact may come late.
const LATE_SHARE: f64 = 0.02;
/// This many impacts are enough to estimate the noise and the main shape.
const SAMPLED_IMPACTS: usize = 128;
/// A cell counts as quiet while SALMA kept less than about this much of the noise's power in it.
const QUIET_POWER: f32 = 0.005;
/// A bin in which SALMA kept less than about this much of the noise's power stays empty.
const EMPTY_POWER: f32 = 3e-4;
/// Noise is taken to have at least this power, since a clean signal has none.
const LEAST_NOISE_POWER: f32 = 1e-8;

pub(super) struct Cells {
    stft: Stft,
    hop: usize,
    frames: usize,
    /// The offset from an impact's position at which the overlapping frames start to reconstruct its samples exactly.
    start: isize,
    /// One impact fades into the next over this many samples.
    fade: usize,
    /// The RMS of the noise in a cell of each bin.
    noise: Vec<f32>,
    /// For each cell, from 0 to 1: whether SALMA found that the impacts ring in its bin.
    pub(super) open: Vec<f32>,
    pub(super) period: f64,
    pub(super) duration: usize,
}

/// A shape as two waveforms, whose products with a signal are the real and the imaginary part of its score.
pub(super) struct Template {
    /// The offset of their first sample from an impact's place.
    pub(super) start: isize,
    pub(super) waveforms: [Vec<f32>; 2],
}

/// A subset of `places` that is large enough to estimate the noise, in evenly spread runs.
pub(super) fn sampled(places: &[f64]) -> Vec<f64> {
    // Single impacts at even steps could all fall outside the load zone.
    const RUN: usize = 16;
    places.chunks(RUN).step_by(places.len().div_ceil(SAMPLED_IMPACTS)).flatten().copied().collect()
}

impl Cells {
    /// For the impacts that SALMA `extracted`, and the `rest` that it left.
    pub(super) fn new(train: &Train, extracted: &[f32], rest: &[f32]) -> Self {
        let &Train { ref span, period, duration, .. } = train;
        let window = automatic_window(WINDOW_SHARE * period.min(2.0 * span.len() as f64)).max(SHORTEST_WINDOW);
        let (hop, bins) = (window / 2, window / 2 + 1);
        let fade = hop.min(period as usize / 2).max(1);
        let frames = (span.len() + fade + (LATE_SHARE * period) as usize).div_ceil(hop) + 1;
        let (stft, start) = (Stft::new(window, window), span.start - fade as isize / 2);
        let mut cells =
            Self { stft, hop, frames, start, fade, noise: vec![1.0; bins], open: Vec::new(), period, duration };

        // SALMA also keeps some noise wherever it keeps an impact, so the noise is measured in the frames where it
        // keeps least.
        let places = sampled(&train.places);
        let [kept, left] = [extracted, rest].map(|signal| cells.analyse(signal, &places).mean_by_cell(|power| power));
        let of_bin = |powers: &[f32], bin: usize| -> Vec<f32> {
            powers[bin..].iter().step_by(bins).take(frames).copied().collect()
        };
        let mut peaks = Vec::new();
        for (bin, noise) in cells.noise.iter_mut().enumerate() {
            let (kept, left) = (of_bin(&kept, bin), of_bin(&left, bin));
            let overall = left.iter().sum::<f32>() / frames as f32 + LEAST_NOISE_POWER;
            let weights = kept.iter().map(|kept| (kept / overall + QUIET_POWER).powi(-2));
            let quiet =
                weights.clone().zip(&left).map(|(weight, left)| weight * left).sum::<f32>() / weights.sum::<f32>();
            *noise = quiet.max(LEAST_NOISE_POWER).sqrt();
            peaks.push(kept.into_iter().fold(0.0, f32::max) / noise.powi(2));
        }
        // Of weak impacts SALMA keeps little in any bin, so the threshold scales with the highest bin.
        let empty = EMPTY_POWER * peaks.iter().copied().fold(f32::MIN_POSITIVE.sqrt(), f32::max).min(1.0);
        cells.open = peaks.iter().map(|peak| peak / (peak + empty)).collect::<Vec<f32>>().repeat(frames);
        cells.open.resize(kept.len(), 0.0);
        cells
    }

    /// The cells of an impact at each of `places`.
    pub(super) fn analyse(&mut self, signal: &[f32], places: &[f64]) -> Rows {
        let (hop, bins) = (self.hop, self.hop + 1);
        let mut rows = Rows::zeros(places.len(), self.frames * bins);
        let (mut samples, mut factors) = (vec![0.0; (self.frames + 1) * hop], vec![Complex32::ZERO; bins]);
        for (row, &place) in places.iter().enumerate() {
            read_window(signal, place.round() as isize + self.start - hop as isize, &mut samples);
            self.write_factors(place.round() - place, |noise| noise.recip(), &mut factors);
            let [re, im] = rows.row_mut(row);
            for (frame, (re, im)) in re.chunks_mut(bins).zip(im.chunks_mut(bins)).take(self.frames).enumerate() {
                let spectrum = self.stft.analyse(samples[frame * hop..][..2 * hop].iter().copied());
                for ((re, im), (bin, factor)) in re.iter_mut().zip(im).zip(spectrum.iter().zip(&factors)) {
                    Complex32 { re: *re, im: *im } = bin * factor;
                }
            }
        }
        rows
    }

    /// The signal, `samples` long, that has these cells at `places`. Each impact lasts until the next one begins.
    pub(super) fn synthesise(&mut self, rows: &Rows, places: &[f64], samples: usize) -> Vec<f32> {
        let (mut signal, mut factors) = (vec![0.0; samples], vec![Complex32::ZERO; self.hop + 1]);
        let (whole, steepness) = ((self.frames - 1) * self.hop, (self.fade as f32).recip());
        for (row, &place) in places.iter().enumerate() {
            self.write_factors(place - place.round(), |noise| noise, &mut factors);
            let waveform = self.waveform(rows.row(row), &factors);
            let until_next =
                places.get(row + 1).map_or(whole, |next| (next.round() - place.round()) as usize + self.fade);
            let length = whole.min(until_next);
            let (inside, skipped) = overlap(samples, place.round() as isize + self.start, length);
            for ((at, value), sum) in waveform[self.hop..].iter().enumerate().skip(skipped).zip(&mut signal[inside]) {
                *sum += value * (steepness * (at.min(length - 1 - at) as f32 + 0.5)).min(1.0);
            }
        }
        signal
    }

    /// The mean power of a shape's score on noise. The frames overlap, so it lies between 1 and 2.
    pub(super) fn noise_along(&mut self, shape: &Rows) -> f32 {
        // White noise of variance 2 has a power of 1 in each cell.
        2.0 * self.score_waveforms(shape, |_| 1.0).iter().map(|waveform| energy(waveform)).sum::<f64>() as f32
    }

    pub(super) fn template(&mut self, shape: &Rows) -> Template {
        Template { start: self.start - self.hop as isize, waveforms: self.score_waveforms(shape, f32::recip) }
    }

    fn score_waveforms(&mut self, shape: &Rows, of_noise: impl Fn(f32) -> f32) -> [Vec<f32>; 2] {
        [Complex32::ONE, Complex32::I].map(|turn| {
            // Synthesis counts each inner bin twice, for its mirror image.
            let share = |bin: usize| if bin == 0 || bin == self.hop { 1.0 } else { 0.5 };
            let factors = self.noise.iter().enumerate().map(|(bin, &noise)| turn * (share(bin) * of_noise(noise)));
            self.waveform(shape.row(0), &factors.collect::<Vec<_>>())
        })
    }

    /// For each bin, the phase factor of a delay of `delay` samples, times a function of its noise.
    fn write_factors(&self, delay: f64, of_noise: impl Fn(f32) -> f32, factors: &mut [Complex32]) {
        let (step, mut turn) = (Complex32::cis(-TAU * delay as f32 / (2 * self.hop) as f32), Complex32::ONE);
        for (factor, &noise) in factors.iter_mut().zip(&self.noise) {
            (*factor, turn) = (turn * of_noise(noise), turn * step);
        }
    }

    /// The sum of all frames of one row, with a factor on each bin.
    fn waveform(&mut self, [re, im]: [&[f32]; 2], factors: &[Complex32]) -> Vec<f32> {
        let (bins, mut sums) = (self.hop + 1, vec![0.0; (self.frames + 1) * self.hop]);
        for (frame, (re, im)) in re.chunks(bins).zip(im.chunks(bins)).take(self.frames).enumerate() {
            let spectrum = re.iter().zip(im).zip(factors).map(|((&re, &im), factor)| Complex32::new(re, im) * factor);
            sums[frame * self.hop..]
                .iter_mut()
                .zip(self.stft.synthesise(spectrum))
                .for_each(|(sum, part)| *sum += part);
        }
        sums
    }

    /// Smooths `values` in time and in frequency with the weights `side`, 1 − 2·`side` and `side`.
    pub(super) fn smoothed(&self, values: &[f32], side: f32) -> Vec<f32> {
        let (bins, middle) = (self.hop + 1, 1.0 - 2.0 * side);
        let (mut smooth, mut over_time) = (vec![0.0; values.len()], vec![0.0; bins + 2]);
        for (frame, smooth) in smooth.chunks_mut(bins).take(self.frames).enumerate() {
            let [before, own, after] = [frame.saturating_sub(1), frame, (frame + 1).min(self.frames - 1)]
                .map(|at| &values[at * bins..][..bins]);
            for (sum, (own, (before, after))) in over_time[1..].iter_mut().zip(own.iter().zip(before.iter().zip(after)))
            {
                *sum = middle * own + side * (before + after);
            }
            (over_time[0], over_time[bins + 1]) = (over_time[1], over_time[bins]);
            for (smooth, near) in smooth.iter_mut().zip(over_time.windows(3)) {
                *smooth = middle * near[1] + side * (near[0] + near[2]);
            }
        }
        smooth
    }
}
