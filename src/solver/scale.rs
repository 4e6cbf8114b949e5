//! The signal's level, which the solver divides out.

use rayon::prelude::*;

use crate::base::text::significant;
use crate::{Error, Result};

/// Brings samples to an RMS of 1, so that nothing depends on their unit.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    offset: f64,
    pub(super) rms: f64,
    inverse_rms: f64,
}

/// The mean, and the sum of squares about it.
pub(super) fn mean_and_energy(samples: &[f32]) -> (f64, f64) {
    let total = |term: &(dyn Fn(&[f32]) -> f64 + Sync)| -> f64 {
        samples.par_chunks(1 << 16).map(term).collect::<Vec<f64>>().iter().sum()
    };
    let mean = total(&|chunk| sum(chunk, |value| value)) / samples.len() as f64;
    (mean, total(&|chunk| sum(chunk, |value| (value - mean) * (value - mean))))
}

/// The sum of a term of each sample, in f64.
pub(super) fn sum(samples: &[f32], term: impl Fn(f64) -> f64) -> f64 {
    let (eights, rest) = samples.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for eight in eights {
        sums.iter_mut().zip(eight).for_each(|(sum, &sample)| *sum += term(sample.into()));
    }
    sums.iter().sum::<f64>() + rest.iter().map(|&sample| term(sample.into())).sum::<f64>()
}

impl Scale {
    pub(super) fn of(samples: &[f32], keep_mean: bool) -> Result<Self> {
        if samples.iter().all(|sample| *sample == samples[0]) {
            let value = significant(samples[0].into(), 6);
            return Err(Error::input(format!("every sample is {value}; choose a channel or a range that varies")));
        }
        let (mean, energy) = mean_and_energy(samples);
        let offset = if keep_mean { 0.0 } else { mean };
        let rms = (energy / samples.len() as f64 + (mean - offset).powi(2)).sqrt();
        Ok(Self { offset, rms, inverse_rms: rms.recip() })
    }

    /// A sample of the signal, scaled.
    pub(super) fn apply(&self, sample: f32) -> f32 {
        self.divided(f64::from(sample) - self.offset)
    }

    /// An amplitude in the signal's unit, scaled.
    pub(super) fn shrink(&self, value: f32) -> f32 {
        self.divided(value.into())
    }

    fn divided(&self, value: f64) -> f32 {
        let scaled = (value * self.inverse_rms) as f32;
        // Its square would be denormal, and slow.
        if scaled.abs() < 1e-15 { 0.0 } else { scaled }
    }

    /// A scaled amplitude in the signal's unit.
    pub(super) fn restore(&self, value: f32) -> f32 {
        ((f64::from(value) * self.rms) as f32).clamp(f32::MIN, f32::MAX)
    }
}
