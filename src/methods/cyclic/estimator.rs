//! The averaged cyclic periodogram with a Hann window w at every position t,
//!
//! S(α, f) = Σₜ X(t, f + α/2)·X*(t, f − α/2) / (N·Σw²).
//!
//! Summing over t first leaves S(α, f) = Σ_τ r(τ)·R(α, τ)·cos 2πfτ, where r is the window's autocorrelation and
//! R(α, τ) the spectrum of x[n]·x[n + τ]. So one FFT a lag gives every α, and one short FFT an α gives every f.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;
use realfft::RealFftPlanner;
use rustfft::{Fft, FftPlanner};

use crate::methods::fast_length;
use crate::{Control, Result};

/// The power spectrum is tabulated at this many frequencies around the circle, and interpolated between them.
const POWER_LINES: usize = 1 << 13;
/// Power below this share of the mean is rounding error, and must not count as coherent.
const POWER_FLOOR: f64 = 1e-12;

/// Frequencies are shares of the sample rate.
pub struct Estimator {
    /// r(τ)·R(α, τ) for each lag τ and then each α, with time counted from the earlier sample.
    lags: Vec<Vec<Complex64>>,
    /// 1/√S(0, f).
    whitening: Vec<f64>,
    across_lags: Arc<dyn Fft<f64>>,
    /// The distance between two cyclic frequencies: at most half of what the record resolves.
    pub cyclic_step: f64,
}

/// The estimates at one α and one f.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    /// |S(α, f)|.
    pub density: f64,
    /// |S(α, f)| / √(S(0, f + α/2)·S(0, f − α/2)).
    pub coherence: f64,
}

impl Estimator {
    /// For samples with mean 0 and RMS 1, and α up to `highest`.
    pub fn new(samples: &[f64], window: usize, highest: f64, control: &Control) -> Result<Self> {
        let size = fast_length(2 * samples.len());
        let lines = (highest * size as f64) as usize + 1;
        let fft = RealFftPlanner::new().plan_fft_forward(size);
        let (weights, count) = (window_autocorrelation(window), samples.len() as f64);
        let buffers = || (fft.make_input_vec(), fft.make_output_vec(), fft.make_scratch_vec());
        let done = std::sync::atomic::AtomicUsize::new(0);
        let lags = (0..window).into_par_iter().map_init(buffers, |(products, spectrum, scratch), lag| {
            control.check()?;
            products.fill(0.0);
            products.iter_mut().zip(samples.iter().zip(&samples[lag..])).for_each(|(slot, (a, b))| *slot = a * b);
            // The steady part is the ordinary spectrum, whose skirts would cover the low cyclic frequencies.
            let steady = products.iter().sum::<f64>() / count;
            products[..samples.len()].iter_mut().for_each(|product| *product -= steady);
            fft.process_with_scratch(products, spectrum, scratch).expect("the buffers come from the plan");
            control.report(done.fetch_add(1, std::sync::atomic::Ordering::Relaxed) as f32 / window as f32);
            Ok((steady * weights[lag], spectrum[..lines].iter().map(|line| line * (weights[lag] / count)).collect()))
        });
        let (steady, lags): (Vec<f64>, _) = lags.collect::<Result<Vec<_>>>()?.into_iter().unzip();
        let mut planner = FftPlanner::new();
        let power = even_transform(&*planner.plan_fft_forward(POWER_LINES), steady.into_iter().map(Complex64::from));
        Ok(Self {
            lags,
            whitening: power.iter().map(|power| power.re.max(POWER_FLOOR).sqrt().recip()).collect(),
            across_lags: planner.plan_fft_forward(2 * window),
            cyclic_step: 1.0 / size as f64,
        })
    }

    /// The number of cyclic frequencies, 0 included.
    pub fn lines(&self) -> usize {
        self.lags[0].len()
    }

    /// The number of carrier frequencies, evenly spaced from 0 to ½.
    pub fn carriers(&self) -> usize {
        self.lags.len() + 1
    }

    /// The estimates at one cyclic frequency, for each carrier.
    pub fn column(&self, line: usize) -> impl Iterator<Item = Estimate> {
        let half = line as f64 * self.cyclic_step / 2.0;
        // Moves the origin of time to midway between the two samples, which makes R even in τ.
        let turn = Complex64::cis(-TAU * half);
        let phases = std::iter::successors(Some(Complex64::ONE), |phase| Some(phase * turn));
        let densities =
            even_transform(&*self.across_lags, self.lags.iter().zip(phases).map(|(lag, at)| lag[line] * at));
        densities.into_iter().take(self.carriers()).enumerate().map(move |(index, density)| {
            let (density, carrier) = (density.norm_sqr().sqrt(), index as f64 / self.across_lags.len() as f64);
            let coherence = density * self.whitening_at(carrier + half) * self.whitening_at(carrier - half);
            Estimate { density, coherence: coherence.min(1.0) }
        })
    }

    fn whitening_at(&self, frequency: f64) -> f64 {
        let place = frequency.abs() * POWER_LINES as f64;
        let below = place as usize;
        self.whitening[below] + (self.whitening[below + 1] - self.whitening[below]) * (place - below as f64)
    }
}

/// The transform of a sequence that is the same at −τ as at τ.
fn even_transform(fft: &dyn Fft<f64>, from_lag_zero: impl Iterator<Item = Complex64>) -> Vec<Complex64> {
    let mut values = vec![Complex64::ZERO; fft.len()];
    for (lag, value) in from_lag_zero.enumerate() {
        values[lag] = value;
        values[if lag == 0 { 0 } else { fft.len() - lag }] = value;
    }
    fft.process(&mut values);
    values
}

fn hann(length: usize) -> Vec<f64> {
    (0..length).map(|n| (PI * (n as f64 + 0.5) / length as f64).sin().powi(2)).collect()
}

fn window_autocorrelation(length: usize) -> Vec<f64> {
    let window = hann(length);
    let overlap = |lag: usize| window.iter().zip(&window[lag..]).map(|(a, b)| a * b).sum::<f64>();
    (0..length).map(|lag| overlap(lag) / overlap(0)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::methods::standardised;
    use crate::methods::tests::ringing;

    /// The first formula of this file, sum by sum.
    fn by_definition(samples: &[f64], window: &[f64], cyclic: f64, carrier: f64) -> Complex64 {
        let framed = |end: usize, frequency: f64| -> Complex64 {
            let indices = (0..=end).rev().zip(window).filter(|(n, _)| *n < samples.len());
            indices.map(|(n, weight)| weight * samples[n] * Complex64::cis(-TAU * frequency * n as f64)).sum()
        };
        let cross = |end| framed(end, carrier + cyclic / 2.0) * framed(end, carrier - cyclic / 2.0).conj();
        let energy: f64 = window.iter().map(|weight| weight * weight).sum();
        (0..samples.len() + window.len()).map(cross).sum::<Complex64>() / (samples.len() as f64 * energy)
    }

    #[test]
    fn agrees_with_the_definition() {
        let (samples, _) = standardised(&ringing(512, 375.0, 2900.0, 0.2)).unwrap();
        let estimator = Estimator::new(&samples, 16, 0.25, &Control::default()).unwrap();
        let direct = |cyclic, carrier| by_definition(&samples, &hann(16), cyclic, carrier).norm();
        // At whole cycles a record, the steady part that the estimator leaves out is exactly 0.
        for cycles in [1, 16, 32, 77, 128] {
            let cyclic = cycles as f64 / 512.0;
            for (index, found) in estimator.column(2 * cycles).enumerate() {
                let carrier = index as f64 / 32.0;
                let density = direct(cyclic, carrier);
                let power = direct(0.0, carrier + cyclic / 2.0) * direct(0.0, carrier - cyclic / 2.0);
                assert!((found.density - density).abs() < 1e-10, "{cycles} cycles, carrier {index}");
                assert!((found.coherence - density / power.sqrt()).abs() < 1e-4, "{cycles} cycles, carrier {index}");
            }
        }
    }
}
