//! Denoising by hard thresholds on an undecimated wavelet transform.
//!
//! Every subband, the coarsest approximation included, is set to zero where it is below 3σ. σ comes from the median
//! absolute deviation of the finest subband. That assumes white noise, so on a coloured spectrum tones and resonances
//! are kept too.

use rayon::prelude::*;

use super::kept_text;
use crate::base::text::significant;
use crate::dsp::{Spectrum, envelope_spectrum, mad_sigma, mean};
use crate::{Control, Result, Signal};

const SCALES: u32 = 5;
const THRESHOLD_SIGMAS: f64 = 3.0;
const TAPS: usize = 6;
/// How far to either side a sample can influence the output.
const REACH: usize = (TAPS - 1) * ((1 << SCALES) - 1);
const BLOCK: usize = 1 << 14;
/// The noise level is taken from at most about this many coefficients, spread over the record.
const MOST_NOISE_SAMPLES: usize = 1 << 20;

#[derive(Clone, Debug)]
pub struct Denoised {
    pub input: Signal,
    noise_sigma: f64,
    pub output: Signal,
    pub lines: Spectrum,
}

/// Daubechies' orthonormal pair with three vanishing moments.
struct Filters {
    smooth: [f32; TAPS],
    detail: [f32; TAPS],
}

impl Filters {
    fn new() -> Self {
        let a = 10_f64.sqrt();
        let b = (5.0 + 2.0 * a).sqrt();
        let smooth = [
            1.0 + a + b,
            5.0 + a + 3.0 * b,
            10.0 - 2.0 * (a - b),
            10.0 - 2.0 * (a + b),
            5.0 + a - 3.0 * b,
            1.0 + a - b,
        ]
        .map(|tap| (tap / 512_f64.sqrt()) as f32);
        let detail = std::array::from_fn(|k| if k % 2 == 0 { smooth[TAPS - 1 - k] } else { -smooth[TAPS - 1 - k] });
        Self { smooth, detail }
    }

    /// Thresholds `values` from `scale` down. The result lacks both ends, as far as those scales' filters reach.
    fn shrink(&self, mut values: Vec<f32>, scale: u32, threshold: f32) -> Vec<f32> {
        if scale == SCALES {
            keep_large(&mut values, threshold);
            return values;
        }
        let spacing = 1 << scale;
        let smooth = self.shrink(correlate(&values, self.smooth, spacing), scale + 1, threshold);
        let mut detail = correlate(&values, self.detail, spacing);
        keep_large(&mut detail, threshold);
        let detail = &detail[(detail.len() - smooth.len()) / 2..][..smooth.len()];
        let [smooth, detail] = [(&smooth[..], self.smooth), (detail, self.detail)].map(|(subband, mut taps)| {
            taps.reverse();
            correlate(subband, taps, spacing)
        });
        smooth.iter().zip(detail).map(|(smooth, detail)| (smooth + detail) / 2.0).collect()
    }

    /// White noise is equally strong in every subband, and the finest holds the least signal.
    fn noise_sigma(&self, samples: &[f32], offset: f32) -> f64 {
        let finest = |window: &[f32]| window.iter().zip(self.detail).map(|(sample, tap)| (sample - offset) * tap).sum();
        let step = (samples.len() / MOST_NOISE_SAMPLES) | 1;
        mad_sigma(&samples.windows(TAPS).step_by(step).map(finest).collect::<Vec<f32>>())
    }
}

pub fn run(signal: &Signal, control: &Control) -> Result<Denoised> {
    let filters = Filters::new();
    let offset = mean(signal.samples()) as f32;
    let noise_sigma = filters.noise_sigma(signal.samples(), offset);
    let threshold = (THRESHOLD_SIGMAS * noise_sigma) as f32;
    let output = signal.with_samples(denoise(&filters, signal.samples(), offset, threshold, control)?);
    control.report(0.4);
    let lines = envelope_spectrum(output.samples(), signal.rate_hz(), &control.part(0.4, 1.0))?;
    Ok(Denoised { input: signal.clone(), noise_sigma, output, lines })
}

/// Works through the signal in blocks, mirrored at its ends so that any length will do.
fn denoise(filters: &Filters, samples: &[f32], offset: f32, threshold: f32, control: &Control) -> Result<Vec<f32>> {
    let count = samples.len();
    let mirrored = |padded: usize| {
        let place = (padded as isize - REACH as isize).rem_euclid(2 * count as isize) as usize;
        samples[place.min(2 * count - 1 - place)] - offset
    };
    let mut output = vec![0.0; count];
    output.par_chunks_mut(BLOCK).enumerate().try_for_each(|(block, output)| {
        let padded = (block * BLOCK..).take(output.len() + 2 * REACH).map(mirrored).collect();
        output.copy_from_slice(&filters.shrink(padded, 0, threshold));
        control.check()
    })?;
    Ok(output)
}

/// Σₖ taps[k]·values[n + k·spacing], for every n at which all the values exist.
fn correlate(values: &[f32], taps: [f32; TAPS], spacing: usize) -> Vec<f32> {
    let mut sums = vec![0.0; values.len() - (TAPS - 1) * spacing];
    for (k, tap) in taps.into_iter().enumerate() {
        sums.iter_mut().zip(&values[k * spacing..]).for_each(|(sum, value)| *sum += tap * value);
    }
    sums
}

fn keep_large(values: &mut [f32], threshold: f32) {
    values.iter_mut().for_each(|value| *value = if value.abs() < threshold { 0.0 } else { *value });
}

impl Denoised {
    pub fn summary(&self) -> String {
        let threshold =
            format!("{} {}", significant(THRESHOLD_SIGMAS * self.noise_sigma, 3), self.input.unit().unwrap_or(""));
        format!("threshold {} (3σ); {}", threshold.trim_end(), kept_text(&self.input, &self.output))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::methods::tests::{assert_close, fixture, fixture_signal, noise};

    #[test]
    fn agrees_with_pywavelets_on_an_odd_length() {
        let denoised = run(&fixture_signal().part(0..301), &Control::default()).unwrap();
        assert_close(denoised.output.samples(), &fixture("wavelet"), 2e-5);
    }

    #[test]
    fn with_no_threshold_any_length_comes_back() {
        for count in [1, 2, 33, REACH, BLOCK, 2 * BLOCK + 7] {
            let samples = noise(count, 1);
            assert_close(&denoise(&Filters::new(), &samples, 0.0, 0.0, &Control::default()).unwrap(), &samples, 1e-5);
        }
    }

    #[test]
    fn the_level_of_white_noise_is_found() {
        assert!((Filters::new().noise_sigma(&noise(50_000, 2), 0.0) - 1.0).abs() < 0.03);
    }
}
