//! A slight change of rate, which makes a fractional period whole.

use std::f64::consts::PI;

use crate::{Control, Result};

/// Samples used on each side of a new one.
const HALF: usize = 16;
/// The kernel is tabulated at this many places between two samples.
const PHASES: usize = 1024;

/// Values `step` samples apart, for a step of 1 or a little more, by a Hann-windowed sinc.
pub fn resample(samples: &[f64], step: f64, control: &Control) -> Result<Vec<f64>> {
    let weight = |distance: f64| {
        let sinc = if distance == 0.0 { 1.0 / step } else { (PI * distance / step).sin() / (PI * distance) };
        sinc * (0.5 * PI * distance / HALF as f64).cos().powi(2)
    };
    let kernel = |phase: usize| -> [f64; 2 * HALF] {
        std::array::from_fn(|tap| weight(tap as f64 - (HALF - 1) as f64 - phase as f64 / PHASES as f64))
    };
    let kernels: Vec<_> = (0..=PHASES).map(kernel).collect();
    let padded = [&[0.0; HALF - 1], samples, &[0.0; HALF]].concat();
    let value = |index: usize| {
        control.check()?;
        let place = index as f64 * step;
        let kernel = &kernels[(place.fract() * PHASES as f64 + 0.5) as usize];
        Ok(padded[place as usize..].iter().zip(kernel).map(|(sample, weight)| sample * weight).sum())
    };
    (0..=((samples.len() - 1) as f64 / step) as usize).map(value).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sine_is_read_between_its_samples() {
        let sine = |place: f64| (1.9 * place).sin();
        let samples: Vec<f64> = (0..500).map(|n| sine(f64::from(n))).collect();
        let values = resample(&samples, 1.013, &Control::default()).unwrap();
        assert_eq!(values.len(), 493);
        assert!((HALF..493 - HALF).all(|n| (values[n] - sine(n as f64 * 1.013)).abs() < 3e-3));
    }
}
