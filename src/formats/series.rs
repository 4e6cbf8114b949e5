//! A growing series of values, which keeps double precision only while it may be time.

use super::binary::{BLOCK, Run};
use super::{limits, timing};
use crate::{Control, Result};

/// After this many values, a series that goes up and down is known to be a signal.
const JUDGED: usize = 4096;

#[derive(Clone, Default)]
pub struct Series {
    /// All the values, or only the first of a signal.
    precise: Vec<f64>,
    /// All the values of a signal; empty otherwise.
    narrow: Vec<f32>,
}

impl From<Vec<f64>> for Series {
    fn from(precise: Vec<f64>) -> Self {
        Self { precise, narrow: Vec::new() }
    }
}

impl FromIterator<f64> for Series {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut series = Self::default();
        values.into_iter().for_each(|value| series.push(value));
        series
    }
}

impl Series {
    /// One series of several: a value of each in turn if they are `interleaved`, or else each after the last.
    pub fn joined(parts: &[&Self], interleaved: bool) -> Self {
        let rows = parts.iter().map(|part| part.len()).max().unwrap_or(0);
        let mut whole: Self = match interleaved {
            true => (0..rows).flat_map(|row| parts.iter().map(move |part| part.get(row))).collect(),
            false => parts.iter().flat_map(|part| part.iter().take(part.filled_len())).collect(),
        };
        whole.trim();
        whole
    }

    /// The value at `index`, or NaN past the end.
    pub fn get(&self, index: usize) -> f64 {
        let later = || self.narrow.get(index).map_or(f64::NAN, |value| f64::from(*value));
        self.precise.get(index).copied().unwrap_or_else(later)
    }

    pub fn convert(&mut self, convert: impl Fn(f64) -> f64) {
        self.precise.iter_mut().for_each(|value| *value = convert(*value));
        self.narrow.iter_mut().for_each(|value| *value = convert(f64::from(*value)) as f32);
    }

    /// The length without the empty values at the end.
    pub fn filled_len(&self) -> usize {
        self.len() - self.iter().rev().take_while(|value| value.is_nan()).count()
    }

    pub fn len(&self) -> usize {
        self.precise.len().max(self.narrow.len())
    }

    #[inline]
    pub fn push(&mut self, value: f64) {
        if !self.narrow.is_empty() {
            return self.narrow.push(value as f32);
        }
        self.precise.push(value);
        if self.precise.len() == JUDGED {
            self.judge();
        }
    }

    /// Adds empty values up to `length`.
    pub fn padded_to(&mut self, length: usize) -> &mut Self {
        (self.len()..length).for_each(|_| self.push(f64::NAN));
        self
    }

    #[cold]
    fn judge(&mut self) {
        let rising = timing::share_of_steps(&self.precise, |step| step > 0.0);
        let falling = timing::share_of_steps(&self.precise, |step| step < 0.0);
        if rising.min(falling) > 0.25 * rising.max(falling) && rising > 0.001 {
            self.narrow = self.precise.iter().map(|value| *value as f32).collect();
        }
    }

    /// Makes room for `total` values in all, once it is known how they are kept.
    pub fn make_room(&mut self, total: usize) -> Result<()> {
        limits::check_samples(self.len() as u64)?;
        let more = total.min(limits::MAX_SAMPLES as usize).saturating_sub(self.len());
        match self.len() {
            ..JUDGED => Ok(()),
            _ if self.narrow.is_empty() => limits::reserve(&mut self.precise, more),
            _ => limits::reserve(&mut self.narrow, more),
        }
    }

    /// Appends the converted numbers to a series that will have about `total` in the end.
    pub fn append(&mut self, run: Run, total: usize, convert: impl Fn(f64) -> f64, control: &Control) -> Result<()> {
        limits::check_samples((self.len() + run.len()) as u64)?;
        for block in run.bytes.chunks(run.stride.saturating_mul(BLOCK)) {
            control.check()?;
            self.make_room(total)?;
            run.number.for_each(run.order, block, run.stride, |value| self.push(convert(value)));
        }
        Ok(())
    }

    pub fn truncate(&mut self, count: usize) {
        self.precise.truncate(count);
        self.narrow.truncate(count);
    }

    /// Drops the empty values at the end.
    pub fn trim(&mut self) {
        self.truncate(self.filled_len());
    }

    /// The values to judge the series by: all of them, unless the first have shown it to be a signal.
    pub fn judged(&self) -> &[f64] {
        &self.precise
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = f64> + Clone {
        let later = self.narrow.get(self.precise.len()..).unwrap_or_default();
        self.precise.iter().copied().chain(later.iter().map(|value| f64::from(*value)))
    }

    pub fn into_precise(self) -> Vec<f64> {
        if self.narrow.is_empty() { self.precise } else { self.iter().collect() }
    }

    pub fn into_samples(mut self, control: &Control) -> Result<Vec<f32>> {
        if self.narrow.is_empty() {
            self.narrow = limits::channel_of(self.precise.len())?;
            for block in self.precise.chunks(BLOCK) {
                control.check()?;
                self.narrow.extend(block.iter().map(|value| *value as f32));
            }
        }
        self.narrow.shrink_to_fit();
        Ok(self.narrow)
    }
}
