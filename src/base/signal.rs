//! One channel: evenly spaced, finite samples with their rate and unit.

use std::ops::Range;
use std::sync::Arc;

use crate::{Error, Result};

/// Evenly spaced, finite samples. Clones and parts share the samples.
#[derive(Clone, Debug)]
pub struct Signal {
    storage: Arc<Vec<f32>>,
    range: Range<usize>,
    rate_hz: f64,
    start_s: f64,
    unit: Option<String>,
}

impl Signal {
    /// A signal that starts at 0 s. Fails without samples, on NaN or infinity, or on a rate that is not positive.
    pub fn new(samples: Vec<f32>, rate_hz: f64) -> Result<Self> {
        Self::shared(Arc::new(samples), rate_hz)
    }

    pub(crate) fn shared(storage: Arc<Vec<f32>>, rate_hz: f64) -> Result<Self> {
        if !(1e-9..=1e15).contains(&rate_hz) {
            return Err(Error::input(format!("the sample rate is {rate_hz} Hz; give a positive rate, such as 12000")));
        }
        if storage.is_empty() {
            return Err(Error::input("the signal has no samples; choose a channel that holds values"));
        }
        if let Some(index) = storage.iter().position(|sample| !sample.is_finite()) {
            return Err(Error::input(format!(
                "sample {} (at {:.6} s) is {}; fill it in or choose a range without it",
                index + 1,
                index as f64 / rate_hz,
                storage[index]
            )));
        }
        Ok(Self { range: 0..storage.len(), storage, rate_hz, start_s: 0.0, unit: None })
    }

    /// The same signal in the given unit, such as "g" or "m/s²".
    #[must_use]
    pub fn with_unit(self, unit: Option<String>) -> Self {
        Self { unit, ..self }
    }

    /// The same signal, placed later in its recording.
    pub(crate) fn starting_at(self, start_s: f64) -> Self {
        Self { start_s, ..self }
    }

    /// Other samples on this signal's time axis and in its unit. The caller keeps them finite.
    pub(crate) fn with_samples(&self, samples: Vec<f32>) -> Self {
        Self { range: 0..samples.len(), storage: Arc::new(samples), ..self.clone() }
    }

    /// The samples without a copy, unless they are only a part of their storage.
    pub(crate) fn storage(&self) -> Arc<Vec<f32>> {
        if self.range.len() == self.storage.len() { self.storage.clone() } else { Arc::new(self.samples().into()) }
    }

    /// The samples.
    pub fn samples(&self) -> &[f32] {
        &self.storage[self.range.clone()]
    }

    /// Samples a second.
    pub fn rate_hz(&self) -> f64 {
        self.rate_hz
    }

    /// The time of the first sample, counted from the start of the recording.
    pub fn start_s(&self) -> f64 {
        self.start_s
    }

    /// The number of samples over the rate.
    pub fn duration_s(&self) -> f64 {
        self.range.len() as f64 / self.rate_hz
    }

    /// The unit, where it is known.
    pub fn unit(&self) -> Option<&str> {
        self.unit.as_deref()
    }

    pub(crate) fn span_s(&self) -> [f64; 2] {
        [self.start_s, self.start_s + self.duration_s()]
    }

    pub(crate) fn time_s(&self, index: usize) -> f64 {
        self.start_s + index as f64 / self.rate_hz
    }

    /// The samples between two times of the recording, cut to those there are.
    pub(crate) fn indices(&self, [from_s, to_s]: [f64; 2]) -> Range<usize> {
        let index = |time_s: f64| (((time_s - self.start_s) * self.rate_hz).round() as usize).min(self.range.len());
        index(from_s)..index(to_s).max(index(from_s))
    }

    /// The samples at `indices`, which must lie within the signal.
    pub(crate) fn part(&self, indices: Range<usize>) -> Self {
        assert!(indices.start <= indices.end && indices.end <= self.range.len());
        Self {
            start_s: self.time_s(indices.start),
            range: self.range.start + indices.start..self.range.start + indices.end,
            ..self.clone()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unusable_input_is_named() {
        let message = |samples, rate_hz| Signal::new(samples, rate_hz).unwrap_err().to_string();
        assert!(message(vec![], 10.0).contains("no samples"));
        assert!(message(vec![0.0, f32::NAN], 10.0).contains("sample 2 (at 0.100000 s) is NaN"));
        for rate_hz in [0.0, -1.0, f64::NAN, f64::INFINITY] {
            assert!(message(vec![1.0], rate_hz).contains("sample rate"));
        }
    }

    #[test]
    fn parts_keep_their_place_in_the_recording() {
        let whole = Signal::new((0..100).map(|n| n as f32).collect(), 10.0).unwrap();
        let part = whole.part(whole.indices([2.0, 5.0]));
        let inner = part.part(part.indices([-1.0, 2.2]));
        assert_eq!(part.span_s(), [2.0, 5.0]);
        assert_eq!(inner.samples(), [20.0, 21.0]);
        assert!(part.indices([9.0, 1.0]).is_empty());
    }
}
