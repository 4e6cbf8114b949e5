//! Values between the samples of an evenly spaced series.
//!
//! Every change of rate in the program goes through [`value_at`]: uneven time stamps, shaft angles, MCKD's whole
//! period and the sound card's rate. They differ in their [`Kernel`], and in what lies beyond the [`Ends`].

use std::f64::consts::PI;
use std::sync::OnceLock;

use rayon::prelude::*;

/// A table holds its kernel at this many places between two samples.
const PHASES: usize = 1024;
/// Products are summed in this many lanes, which lets the loop vectorise.
const LANES: usize = 8;

/// The weights of the samples around a place.
pub trait Kernel {
    /// For a place `fraction` of a step after a sample. Half of the weights belong to that sample and those before it.
    fn weights(&self, fraction: f64) -> impl AsRef<[f32]>;
}

/// What a kernel finds where it reaches past the first or the last sample.
#[derive(Clone, Copy, Debug)]
pub enum Ends {
    Zero,
    /// The first or the last sample again.
    Hold,
    /// The other end, as if the series repeated.
    Wrap,
}

/// Linear interpolation. It attenuates frequencies near half the rate, so it suits envelopes.
pub struct Linear;

/// A short windowed sinc, worked out for each place, so that it is exact however little the place moves.
pub struct ShortSinc;

/// A windowed sinc from a table, for long series. It can also serve as the anti-aliasing filter for a lower rate.
pub struct SincTable {
    taps: usize,
    weights: Vec<f32>,
}

/// How a [`SincTable`] fades towards its ends.
#[derive(Clone, Copy, Debug)]
pub enum Window {
    /// A steep edge for few taps, and about 45 dB of rejection.
    Hann,
    /// Over 90 dB of rejection, for twice the taps.
    BlackmanHarris,
}

impl Kernel for Linear {
    fn weights(&self, fraction: f64) -> impl AsRef<[f32]> {
        [1.0 - fraction as f32, fraction as f32]
    }
}

impl ShortSinc {
    /// Samples on each side that the kernel reaches.
    pub const REACH: usize = 8;
}

impl Kernel for ShortSinc {
    fn weights(&self, fraction: f64) -> impl AsRef<[f32]> {
        // On a sample the formula would divide by zero. Next to one, all other weights vanish.
        let fraction = fraction.clamp(1e-15, 1.0 - 1e-15);
        let weights: [f64; 2 * Self::REACH] = std::array::from_fn(|tap| {
            let distance = tap as f64 - (Self::REACH - 1) as f64 - fraction;
            let window = (1.0 - (distance / Self::REACH as f64).powi(2)).powi(2);
            // The sine of the sinc is the same for every tap but for its sign, and cancels in the division by the sum.
            (if tap % 2 == 0 { window } else { -window }) / distance
        });
        let scale = weights.iter().sum::<f64>().recip();
        weights.map(|weight| (weight * scale) as f32)
    }
}

impl SincTable {
    /// Reaches `reach` samples on each side, with its cutoff at the Nyquist frequency of values `step` samples apart.
    pub fn new(reach: usize, step: f64, window: Window) -> Self {
        let step = step.max(1.0);
        let weight = |distance: f64| {
            let sinc = if distance == 0.0 { 1.0 / step } else { (PI * distance / step).sin() / (PI * distance) };
            (sinc * window.at(distance / reach as f64)) as f32
        };
        let row = |phase: usize| {
            (0..2 * reach).map(move |tap| weight(tap as f64 - (reach - 1) as f64 - phase as f64 / PHASES as f64))
        };
        Self { taps: 2 * reach, weights: (0..=PHASES).flat_map(row).collect() }
    }
}

impl Kernel for SincTable {
    fn weights(&self, fraction: f64) -> impl AsRef<[f32]> {
        &self.weights[(fraction * PHASES as f64 + 0.5) as usize * self.taps..][..self.taps]
    }
}

impl Window {
    /// From 1 in the middle to about 0 at a `share` of ±1.
    fn at(self, share: f64) -> f64 {
        let terms: &[f64] = match self {
            Self::Hann => &[0.5, 0.5],
            Self::BlackmanHarris => &[0.35875, 0.48829, 0.14128, 0.01168],
        };
        terms.iter().zip(0..).map(|(term, n)| term * (f64::from(n) * PI * share).cos()).sum()
    }
}

/// The value at `place`, counted in samples and kept within them. Only the nearest sample can make it NaN.
#[inline]
pub fn value_at(samples: &[f32], place: f64, kernel: &impl Kernel, ends: Ends) -> f32 {
    let last = if matches!(ends, Ends::Wrap) { samples.len() } else { samples.len() - 1 };
    let place = place.max(0.0).min(last as f64);
    let before = place as usize;
    let weights = kernel.weights(place - before as f64);
    let weights = weights.as_ref();
    let first = before as isize + 1 - (weights.len() / 2) as isize;
    let inside = usize::try_from(first).ok().and_then(|first| samples.get(first..first + weights.len()));
    match inside.map(|near| dot(near, weights)) {
        Some(value) if value.is_finite() => value,
        _ => careful_value(samples, place, first, weights, ends),
    }
}

#[inline]
fn dot(samples: &[f32], weights: &[f32]) -> f32 {
    let ((sample_rows, last_samples), (weight_rows, last_weights)) =
        (samples.as_chunks::<LANES>(), weights.as_chunks::<LANES>());
    let rest: f32 = last_samples.iter().zip(last_weights).map(|(sample, weight)| sample * weight).sum();
    if weight_rows.is_empty() {
        return rest;
    }
    let mut sums = [0.0; LANES];
    for (samples, weights) in sample_rows.iter().zip(weight_rows) {
        sums = std::array::from_fn(|lane| sums[lane] + samples[lane] * weights[lane]);
    }
    rest + sums.iter().sum::<f32>()
}

/// The slow way, for places near an end, a missing value or the limit of `f32`.
#[cold]
fn careful_value(samples: &[f32], place: f64, first: isize, weights: &[f32], ends: Ends) -> f32 {
    let count = samples.len() as isize;
    let nearest = samples[(place + 0.5) as usize % samples.len()];
    if !nearest.is_finite() {
        return nearest;
    }
    let sample_at = |index: isize| match ends {
        Ends::Zero if !(0..count).contains(&index) => 0.0,
        Ends::Zero | Ends::Hold => samples[index.clamp(0, count - 1) as usize],
        Ends::Wrap => samples[index.rem_euclid(count) as usize],
    };
    let known = (first..).map(sample_at).map(|sample| if sample.is_finite() { sample } else { nearest });
    let sum: f64 = known.zip(weights).map(|(sample, &weight)| f64::from(sample) * f64::from(weight)).sum();
    (sum as f32).clamp(f32::MIN, f32::MAX)
}

/// `count` values, `step` samples apart from the first sample on.
pub fn at_steps(samples: &[f32], step: f64, count: usize, kernel: &impl Kernel, ends: Ends) -> Vec<f32> {
    (0..count).map(|index| value_at(samples, index as f64 * step, kernel, ends)).collect()
}

/// `count` values, each at `place(index)`, for a step that changes smoothly.
///
/// The anti-aliasing filter follows the local step, up to a step of [`LONGEST_STEP`].
pub fn along(samples: &[f32], count: usize, place: impl Fn(f64) -> f64 + Sync) -> Vec<f32> {
    along_with(samples, count, place, kernel_for)
}

/// [`along`] with the kernel that `kernel_for(step)` gives.
pub fn along_with<K: Kernel + 'static>(
    samples: &[f32],
    count: usize,
    place: impl Fn(f64) -> f64 + Sync,
    kernel_for: impl Fn(f64) -> &'static K + Sync,
) -> Vec<f32> {
    /// This many values share one kernel, and have their places on one parabola.
    const RUN: usize = 32;
    let mut values = vec![0.0; count];
    values.par_chunks_mut(RUN).with_min_len(256).enumerate().for_each(|(run, values)| {
        let length = values.len() as f64;
        let [from, middle, to] = [0.0, length / 2.0, length].map(|index| place((run * RUN) as f64 + index));
        let (step, bend) = ((to - from) / length, 2.0 * (from + to - 2.0 * middle) / (length * length));
        let kernel = kernel_for(step);
        for (value, index) in values.iter_mut().zip((0..).map(f64::from)) {
            *value = value_at(samples, from + index * (step + bend * (index - length)), kernel, Ends::Hold);
        }
    });
    values
}

/// The longest step for which [`along`] has a kernel.
pub const LONGEST_STEP: usize = 16;

/// One of four kernels an octave. They are kept, since a table takes longer to make than a short series to resample.
fn kernel_for(step: f64) -> &'static SincTable {
    const PER_OCTAVE: usize = 4;
    const COUNT: usize = LONGEST_STEP.ilog2() as usize * PER_OCTAVE + 1;
    /// Values of the result that a kernel reaches on each side.
    const REACH: f64 = 8.0;
    static KERNELS: [OnceLock<SincTable>; COUNT] = [const { OnceLock::new() }; COUNT];
    let index = ((PER_OCTAVE as f64 * step.log2()).round() as usize).min(COUNT - 1);
    KERNELS[index].get_or_init(|| {
        let step = (index as f64 / PER_OCTAVE as f64).exp2();
        SincTable::new(((REACH * step) as usize).next_multiple_of(LANES / 2), step, Window::Hann)
    })
}

/// The series at a rate `factor` times lower. Its first value stays at the first sample.
pub fn decimated(samples: &[f32], factor: f64) -> Vec<f32> {
    let step = factor.min(LONGEST_STEP as f64);
    let values = along(samples, (samples.len() as f64 / step).ceil() as usize, |index| index * step);
    if factor > step { decimated(&values, factor / step) } else { values }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The largest error in reading a sine of `radians` per sample, away from the ends.
    fn worst_error(radians: f64, step: f64, gain: f64, kernel: &impl Kernel) -> f64 {
        let samples: Vec<f32> = (0..1000).map(|n| (radians * f64::from(n)).sin() as f32).collect();
        let values = at_steps(&samples, step, (900.0 / step) as usize, kernel, Ends::Zero);
        let error = |n: usize| (f64::from(values[n]) - gain * (radians * step * n as f64).sin()).abs();
        (100..values.len()).map(error).fold(0.0, f64::max)
    }

    #[test]
    fn a_sine_is_read_between_its_samples() {
        assert!(worst_error(1.9, 1.013, 1.0, &SincTable::new(16, 1.013, Window::Hann)) < 3e-3);
        assert!(worst_error(1.9, 0.37, 1.0, &ShortSinc) < 1e-2);
        // A chord misses a curve by an eighth of its second derivative.
        assert!((worst_error(0.2, 0.5, 1.0, &Linear) / (0.2 * 0.2 / 8.0) - 1.0).abs() < 0.01);
    }

    #[test]
    fn frequencies_that_would_alias_are_removed() {
        let kernel = SincTable::new(48, 3.0, Window::BlackmanHarris);
        assert!(worst_error(0.5, 3.0, 1.0, &kernel) < 1e-4 && worst_error(1.5, 3.0, 0.0, &kernel) < 1e-4);
    }

    #[test]
    fn a_changing_step_keeps_a_low_frequency_and_removes_a_high_one() {
        let samples: Vec<f32> =
            (0..40_000).map(|n| (0.02 * f64::from(n)).sin() as f32 + (2.5 * n as f32).sin()).collect();
        let place = |index: f64| 2.0 * index + 2e-4 * index * index;
        let swept = along(&samples, 9000, place);
        assert!((50..9000).all(|n| (f64::from(swept[n]) - (0.02 * place(n as f64)).sin()).abs() < 0.01));
        let thinned = decimated(&samples, 50.0);
        assert!(thinned.len() == 800 && (20..780).all(|n| (thinned[n] - (n as f32).sin()).abs() < 0.01));
    }

    #[test]
    fn the_ends_are_as_asked() {
        let kernel = SincTable::new(4, 1.0, Window::Hann);
        let at_start = |ends| value_at(&[1.0; 20], 0.5, &kernel, ends);
        assert!((at_start(Ends::Hold) - 1.0).abs() < 0.01 && at_start(Ends::Zero) > 1.05);
        assert_eq!(value_at(&[2.0, 0.0, 4.0], 2.5, &Linear, Ends::Wrap), 3.0);
        for place in [-3.0, f64::NAN, 1e300] {
            assert_eq!(value_at(&[7.0], place, &Linear, Ends::Hold), 7.0);
        }
    }

    #[test]
    fn only_the_nearest_sample_makes_a_value_missing() {
        let mut samples = [3.0; 40];
        samples[20] = f32::NAN;
        assert!(value_at(&samples, 20.4, &ShortSinc, Ends::Hold).is_nan());
        assert!(
            [19.0, 20.6].iter().all(|&place| (value_at(&samples, place, &ShortSinc, Ends::Hold) - 3.0).abs() < 1e-6)
        );
    }
}
