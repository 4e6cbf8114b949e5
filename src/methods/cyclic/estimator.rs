//! The averaged cyclic periodogram with a Hann window w at every position t,
//!
//! S(α, f) = Σₜ X(t, f + α/2)·X*(t, f − α/2) / (N·Σw²).
//!
//! Summing over t first leaves S(α, f) = Σ_τ r(τ)·R(α, τ)·cos 2πfτ, where r is the window's autocorrelation and
//! R(α, τ) the spectrum of x[n]·x[n + τ]. So one FFT a lag gives every α, and one short FFT an α gives every f.
//!
//! The record is faded in and out over one window, since an abrupt end is a click that is coherent at every α in a band
//! that holds little else. The mean of each product, which gives the ordinary spectrum, is removed, since its leakage
//! would cover the low cyclic frequencies.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;
use realfft::RealFftPlanner;
use rustfft::{Fft, FftPlanner};

use crate::methods::next_fast_length;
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
        let size = next_fast_length(2 * samples.len());
        let lines = (highest * size as f64) as usize + 1;
        let fft = RealFftPlanner::new().plan_fft_forward(size);
        let (weights, fade) = (window_autocorrelation(window), fade(samples.len(), window));
        let faded: Vec<f64> = samples.iter().zip(&fade).map(|(sample, gain)| sample * gain).collect();
        let count = lagged_sum(&fade, 0);
        let buffers = || (fft.make_input_vec(), fft.make_output_vec(), fft.make_scratch_vec());
        let done = std::sync::atomic::AtomicUsize::new(0);
        let lags = (0..window).into_par_iter().map_init(buffers, |(products, spectrum, scratch), lag| {
            control.check()?;
            let sum = lagged_sum(&faded, lag);
            let steady = sum / lagged_sum(&fade, lag);
            let pairs = faded.iter().zip(&faded[lag..]).zip(fade.iter().zip(&fade[lag..]));
            products.iter_mut().zip(pairs).for_each(|(slot, ((a, b), (g, h)))| *slot = a * b - steady * g * h);
            products[samples.len() - lag..].fill(0.0);
            fft.process_with_scratch(products, spectrum, scratch).expect("the buffers come from the plan");
            control.report(done.fetch_add(1, std::sync::atomic::Ordering::Relaxed) as f32 / window as f32);
            let weight = weights[lag] / count;
            Ok((sum * weight, spectrum[..lines].iter().map(|line| line * weight).collect()))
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

/// Gains for `count` samples that rise over the first `length` and fall over the last.
fn fade(count: usize, length: usize) -> Vec<f64> {
    let slope = hann(2 * length);
    (0..count).map(|n| slope[..length].get(n.min(count - 1 - n)).copied().unwrap_or(1.0)).collect()
}

/// Σₙ values[n]·values[n + lag], in eight running sums so that it vectorises.
fn lagged_sum(values: &[f64], lag: usize) -> f64 {
    let [(early, early_rest), (late, late_rest)] =
        [&values[..values.len() - lag], &values[lag..]].map(<[f64]>::as_chunks::<8>);
    let add =
        |sums: [f64; 8], (a, b): (&[f64; 8], &[f64; 8])| std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    let rest = early_rest.iter().zip(late_rest).map(|(a, b)| a * b);
    early.iter().zip(late).fold([0.0; 8], add).into_iter().chain(rest).sum()
}

fn window_autocorrelation(length: usize) -> Vec<f64> {
    let window = hann(length);
    (0..length).map(|lag| lagged_sum(&window, lag) / lagged_sum(&window, 0)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::methods::standardised;
    use crate::methods::tests::ringing;

    const COUNT: usize = 131;
    const WINDOW: usize = 8;

    /// The first formula of this file, sum by sum, with `product(n, m)` for x[n]·x[m].
    fn by_definition(product: impl Fn(usize, usize) -> f64, cyclic: f64, carrier: f64) -> f64 {
        let window = hann(WINDOW);
        let mut sum = Complex64::ZERO;
        for end in 0..COUNT + WINDOW {
            let frame = || (0..=end).rev().zip(&window).filter(|(n, _)| *n < COUNT);
            for ((n, first), (m, second)) in frame().flat_map(|one| frame().map(move |other| (one, other))) {
                let cycles = (carrier + cyclic / 2.0) * n as f64 - (carrier - cyclic / 2.0) * m as f64;
                sum += first * second * product(n, m) * Complex64::cis(-TAU * cycles);
            }
        }
        let energy = |values: Vec<f64>| values.iter().map(|value| value * value).sum::<f64>();
        sum.norm() / (energy(fade(COUNT, WINDOW)) * energy(window))
    }

    #[test]
    fn agrees_with_the_definition() {
        let (samples, _) = standardised(&ringing(COUNT, 375.0, 2900.0, 0.2)).unwrap();
        let estimator = Estimator::new(&samples, WINDOW, 0.25, &Control::default()).unwrap();
        let gains = fade(COUNT, WINDOW);
        let gain = |n: usize, m: usize| gains[n] * gains[m];
        let whole = |n: usize, m: usize| gain(n, m) * samples[n] * samples[m];
        let steady_at = |lag: usize| {
            (lag..COUNT).map(|n| whole(n, n - lag)).sum::<f64>() / (lag..COUNT).map(|n| gain(n, n - lag)).sum::<f64>()
        };
        let steady: Vec<f64> = (0..WINDOW).map(steady_at).collect();
        let varying = |n: usize, m: usize| whole(n, m) - gain(n, m) * steady[n.abs_diff(m)];
        for line in [1, 9, 18, 41, estimator.lines() - 1] {
            let cyclic = line as f64 * estimator.cyclic_step;
            for (index, found) in estimator.column(line).enumerate() {
                let carrier = index as f64 / (2 * WINDOW) as f64;
                let density = by_definition(varying, cyclic, carrier);
                let [above, below] = [0.5, -0.5].map(|side| by_definition(whole, 0.0, carrier + side * cyclic));
                assert!((found.density - density).abs() < 1e-10, "line {line}, carrier {index}");
                assert!(
                    (found.coherence - density / (above * below).sqrt()).abs() < 1e-4,
                    "line {line}, carrier {index}"
                );
            }
        }
    }
}
