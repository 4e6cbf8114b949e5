//! The search for the filter f whose output y = f ∗ x has the highest correlated kurtosis,
//!
//! CK = Σₙ (y[n]·y[n − T] ⋯ y[n − M·T])² / (Σₙ y[n]²)^(M + 1).
//!
//! Where CK's gradient vanishes, R·f is parallel to the gradient of the numerator, R being the autocorrelation
//! matrix of x. Each step solves that equation for f with the gradient at the filter before.

use std::sync::Arc;

use num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use crate::methods::next_fast_length;
use crate::{Control, Result};

const MOST_STEPS: usize = 30;
/// The search ends when a step changes CK by less than this share.
const SETTLED: f64 = 1e-6;
/// White noise at this share of the power keeps R invertible when part of the spectrum is empty.
const LOADING: f64 = 1e-9;

/// The period T in samples and the shift M.
#[derive(Clone, Copy, Debug)]
pub struct Comb {
    pub period: usize,
    pub shift: usize,
}

impl Comb {
    /// The squared product that ends at each sample from M·T on.
    fn squared_products(self, output: &[f64]) -> Vec<f64> {
        let mut products = output[self.shift * self.period..].to_vec();
        for tooth in 0..self.shift {
            products.iter_mut().zip(&output[tooth * self.period..]).for_each(|(product, value)| *product *= value);
        }
        products.iter_mut().for_each(|product| *product *= *product);
        products
    }

    /// Half the derivative of the sum of `squared_products` by each output sample.
    fn gradient(self, output: &[f64], squared_products: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; output.len()];
        for tooth in 0..=self.shift {
            sums[tooth * self.period..].iter_mut().zip(squared_products).for_each(|(sum, product)| *sum += product);
        }
        sums.iter().zip(output).map(|(sum, &value)| if value == 0.0 { 0.0 } else { sum / value }).collect()
    }
}

#[derive(Clone, Debug, Default)]
pub struct Solution {
    pub filter: Vec<f64>,
    /// The full convolution, scaled to an RMS of 1.
    pub output: Vec<f64>,
    /// The mean squared product of `output`: CK scaled so that white noise has 1 on average.
    pub correlated_kurtosis: f64,
}

/// The best filter of `length` taps that the iteration finds, starting from a first difference.
pub fn search(samples: &[f64], length: usize, comb: Comb, control: &Control) -> Result<Solution> {
    let input = Transformed::new(samples, length);
    let mut autocorrelation = input.correlate(samples);
    autocorrelation[0] *= 1.0 + LOADING;
    let mut filter = vec![0.0; length];
    filter[length / 2 - 1..=length / 2].copy_from_slice(&[1.0, -1.0]);
    let (mut best, mut before) = (Solution::default(), 0.0);
    for step in 0..=MOST_STEPS {
        control.check()?;
        control.report(step as f32 / MOST_STEPS as f32);
        let mut output = input.convolve(&filter);
        let scale = (output.iter().map(|value| value * value).sum::<f64>() / output.len() as f64).sqrt();
        output.iter_mut().for_each(|value| *value /= scale);
        let products = comb.squared_products(&output);
        let correlated_kurtosis = products.iter().sum::<f64>() / products.len() as f64;
        control.check()?;
        let mut next = solve_toeplitz(&autocorrelation, &input.correlate(&comb.gradient(&output, &products)));
        let largest = next.iter().fold(0.0, |largest, tap| tap.abs().max(largest));
        next.iter_mut().for_each(|tap| *tap /= largest);
        if step == 0 || correlated_kurtosis > best.correlated_kurtosis {
            best = Solution { filter, output, correlated_kurtosis };
        }
        if (correlated_kurtosis - before).abs() <= SETTLED * before || !next.iter().all(|tap| tap.is_finite()) {
            break;
        }
        (filter, before) = (next, correlated_kurtosis);
    }
    Ok(best)
}

/// The input's spectrum, padded so that filters of `length` taps do not wrap around.
struct Transformed {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
    spectrum: Vec<Complex64>,
    length: usize,
    output_length: usize,
}

impl Transformed {
    fn new(samples: &[f64], length: usize) -> Self {
        let output_length = samples.len() + length - 1;
        let (mut planner, size) = (RealFftPlanner::new(), next_fast_length(output_length));
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        Self { spectrum: padded_spectrum(&*forward, samples), forward, inverse, length, output_length }
    }

    /// Σₖ filter[k]·x[n − k] for each n.
    fn convolve(&self, filter: &[f64]) -> Vec<f64> {
        self.product(filter, self.output_length, |line| line)
    }

    /// Σₙ values[n]·x[n − k] for each tap k.
    fn correlate(&self, values: &[f64]) -> Vec<f64> {
        self.product(values, self.length, |line| line.conj())
    }

    fn product(&self, values: &[f64], kept: usize, factor: impl Fn(Complex64) -> Complex64) -> Vec<f64> {
        let mut lines = padded_spectrum(&*self.forward, values);
        let scale = 1.0 / self.forward.len() as f64;
        lines.iter_mut().zip(&self.spectrum).for_each(|(line, &own)| *line *= factor(own) * scale);
        let last = lines.len() - 1;
        (lines[0].im, lines[last].im) = (0.0, 0.0);
        let mut result = self.inverse.make_output_vec();
        self.inverse.process(&mut lines, &mut result).expect("the buffers come from the plan");
        result.truncate(kept);
        result
    }
}

fn padded_spectrum(fft: &dyn RealToComplex<f64>, values: &[f64]) -> Vec<Complex64> {
    let (mut padded, mut lines) = (fft.make_input_vec(), fft.make_output_vec());
    padded[..values.len()].copy_from_slice(values);
    fft.process(&mut padded, &mut lines).expect("the buffers come from the plan");
    lines
}

/// Levinson's recursion for the symmetric Toeplitz matrix with this first `row`.
fn solve_toeplitz(row: &[f64], target: &[f64]) -> Vec<f64> {
    let (mut predictor, mut error) = (vec![1.0], row[0]);
    let mut solution = vec![target[0] / error];
    for order in 1..row.len() {
        let overhang = |values: &[f64]| values.iter().zip(row[..=order].iter().rev()).map(|(a, b)| a * b).sum::<f64>();
        let reflection = -overhang(&predictor) / error;
        predictor.push(0.0);
        predictor = predictor.iter().zip(predictor.iter().rev()).map(|(a, b)| a + reflection * b).collect();
        error *= 1.0 - reflection * reflection;
        let correction = (target[order] - overhang(&solution)) / error;
        solution.push(0.0);
        solution.iter_mut().zip(predictor.iter().rev()).for_each(|(value, tap)| *value += correction * tap);
    }
    solution
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::methods::standardised;
    use crate::methods::tests::ringing;

    /// The definition, sum by sum, scaled as [`Solution::correlated_kurtosis`] is.
    fn by_definition(samples: &[f64], filter: &[f64], Comb { period, shift }: Comb) -> f64 {
        let mut output = vec![0.0; samples.len() + filter.len() - 1];
        for (n, sample) in samples.iter().enumerate() {
            filter.iter().enumerate().for_each(|(k, tap)| output[n + k] += tap * sample);
        }
        let product = |n: usize| (0..=shift).map(|m| output[n - m * period]).product::<f64>();
        let ends = shift * period..output.len();
        let power = output.iter().map(|value| value * value).sum::<f64>() / output.len() as f64;
        ends.clone().map(|n| product(n).powi(2)).sum::<f64>() / ends.len() as f64 / power.powi(shift as i32 + 1)
    }

    #[test]
    fn the_filter_is_a_maximum_of_the_definition() {
        let (samples, _) = standardised(&ringing(1500, 200.0, 2900.0, 0.1)).unwrap();
        for shift in [1, 5] {
            let comb = Comb { period: 60, shift };
            let found = search(&samples, 12, comb, &Control::default()).unwrap();
            let top = by_definition(&samples, &found.filter, comb);
            assert!((found.correlated_kurtosis / top - 1.0).abs() < 1e-9);
            for (tap, nudge) in (0..12).flat_map(|tap| [(tap, -0.01), (tap, 0.01)]) {
                let mut other = found.filter.clone();
                other[tap] += nudge;
                assert!(by_definition(&samples, &other, comb) < top, "shift {shift}, tap {tap}");
            }
        }
    }

    #[test]
    fn levinson_solves_the_system() {
        let (row, target) = ([5.0, 2.0, -1.0, 0.5], [1.0, -2.0, 3.0, 0.25]);
        let solution = solve_toeplitz(&row, &target);
        for (i, expected) in target.into_iter().enumerate() {
            let found: f64 = solution.iter().enumerate().map(|(j, value)| row[i.abs_diff(j)] * value).sum();
            assert!((found - expected).abs() < 1e-12);
        }
    }
}
