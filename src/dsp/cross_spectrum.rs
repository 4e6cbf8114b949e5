//! The mean of conj(X) Y over windowed frames of two signals. Every averaged spectrum is made here.
//!
//! The lines are those of `scipy.signal.csd` with `scaling="spectrum"`, and the power spectrum is the case x = y.

use std::sync::{Arc, OnceLock};

use num_complex::{Complex32, Complex64};
use rayon::prelude::*;
use realfft::{RealFftPlanner, RealToComplex};

use super::{Spectrum, Taper, mean};
use crate::{Control, Result};

/// Frames are summed in fixed groups, so that the result does not depend on the threads.
const GROUPS: usize = 8;

/// How a signal is cut into frames that overlap by half, and how those are combined. The mean of each frame is removed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frames {
    /// Samples in a frame. A shorter signal is one frame.
    pub length: usize,
    pub taper: Taper,
    /// Only this many frames from the start are taken.
    pub most: usize,
    /// Each line keeps its highest value, in place of its mean.
    pub holds_peaks: bool,
    /// The frames overlap a little more, so that the last one ends with the signal, and the window is symmetric.
    /// Both ends of the signal then count alike.
    pub covers_all: bool,
    /// Zero padding makes a frame at least this many times as long, and a power of two.
    pub padding: Option<usize>,
}

/// Mean squares at 0 Hz and every `resolution_hz` after it. A line's angle is how far y leads x.
#[derive(Clone, Debug, PartialEq)]
pub struct CrossSpectrum {
    pub resolution_hz: f64,
    /// The equivalent noise bandwidth. A line divided by it is a spectral density.
    pub enbw_hz: f64,
    /// In the product of the signals' units.
    pub lines: Vec<Complex64>,
}

impl Frames {
    /// Hann frames of this length from the start of the signal, as an analyser and SciPy take them.
    pub fn of(length: usize) -> Self {
        Self { length, taper: Taper::Hann, most: usize::MAX, holds_peaks: false, covers_all: false, padding: None }
    }

    /// Hann frames of this length that leave no sample out.
    pub fn covering(length: usize) -> Self {
        Self { covers_all: true, ..Self::of(length) }
    }

    /// Where each frame begins, in a signal that is `samples` long.
    pub fn starts(&self, samples: usize) -> Vec<usize> {
        let length = self.length.min(samples);
        let (spare, most) = (samples - length, self.most.max(1));
        if !self.covers_all {
            return (0..=spare).step_by(length.div_ceil(2).max(1)).take(most).collect();
        }
        let hops = spare.div_ceil((length / 2).max(1));
        (0..=hops).map(|hop| spare * hop / hops.max(1)).take(most).collect()
    }

    /// The cross-spectrum of the samples that both signals have.
    pub fn cross(&self, x: &[f32], y: &[f32], rate_hz: f64, control: &Control) -> Result<CrossSpectrum> {
        let samples = x.len().min(y.len());
        let length = self.length.min(samples);
        let fft_length = self.padding.map_or(length, |times| (times * length).next_power_of_two().max(2));
        if fft_length < 2 {
            return Ok(CrossSpectrum { resolution_hz: rate_hz, enbw_hz: rate_hz, lines: vec![Complex64::ZERO] });
        }
        // The window carries the gain, so that the transform of any finite signal stays finite.
        let (shift, size) = (if self.covers_all { 0.5 } else { 0.0 }, length as f64);
        let window: Vec<f64> = (0..length).map(|n| self.taper.weight((n as f64 + shift) / size) / size).collect();
        let (fft, starts) = (planned(fft_length), self.starts(samples));
        let combine = |held: &mut Complex64, line: Complex64| match self.holds_peaks {
            false => *held += line,
            true if line.norm_sqr() > held.norm_sqr() => *held = line,
            true => {}
        };

        let of_group = |starts: &[usize]| {
            let (mut input, mut scratch) = (fft.make_input_vec(), fft.make_scratch_vec());
            let mut transform = |frame: &[f32], lines: &mut [Complex32]| {
                let offset = mean(frame);
                for ((slot, &sample), weight) in input.iter_mut().zip(frame).zip(&window) {
                    *slot = ((f64::from(sample) - offset) * weight) as f32;
                }
                input[length..].fill(0.0);
                fft.process_with_scratch(&mut input, lines, &mut scratch).expect("the buffers come from the plan");
            };
            let (mut of_x, mut of_y) = (fft.make_output_vec(), (!std::ptr::eq(x, y)).then(|| fft.make_output_vec()));
            let mut sums = vec![Complex64::ZERO; of_x.len()];
            for &start in starts {
                control.check()?;
                transform(&x[start..start + length], &mut of_x);
                of_y.iter_mut().for_each(|of_y| transform(&y[start..start + length], of_y));
                let widened = |line: &Complex32| Complex64::new(line.re.into(), line.im.into());
                for ((sum, x), y) in sums.iter_mut().zip(&of_x).zip(of_y.as_ref().unwrap_or(&of_x)) {
                    combine(sum, widened(x).conj() * widened(y));
                }
            }
            Ok(sums)
        };
        let mut groups: Vec<Vec<Complex64>> =
            starts.par_chunks(starts.len().div_ceil(GROUPS)).map(of_group).collect::<Result<_>>()?;
        let mut lines = groups.remove(0);
        for group in groups {
            lines.iter_mut().zip(group).for_each(|(held, line)| combine(held, line));
        }
        // Each line is doubled for its negative frequency. Those at 0 Hz and at half the rate have none, but with zero
        // padding, where the lines merge into their images gradually, not doubling them would leave a dip.
        let scale = 2.0 / if self.holds_peaks { 1.0 } else { starts.len() as f64 };
        for (index, line) in lines.iter_mut().enumerate() {
            let is_lone = self.padding.is_none() && (index == 0 || 2 * index == length);
            *line *= if is_lone { scale / 2.0 } else { scale };
        }
        control.report(1.0);
        let enbw_hz = self.taper.enbw_lines() * rate_hz / size.max(1.0);
        Ok(CrossSpectrum { resolution_hz: rate_hz / fft_length as f64, enbw_hz, lines })
    }

    /// The cross-spectrum of a signal with itself, whose lines are real.
    pub fn power(&self, samples: &[f32], rate_hz: f64, control: &Control) -> Result<CrossSpectrum> {
        self.cross(samples, samples, rate_hz, control)
    }

    /// Peak amplitudes: a sine of amplitude 1 that falls on a line reads 1.
    pub fn spectrum(&self, samples: &[f32], rate_hz: f64, control: &Control) -> Result<Spectrum> {
        Ok(self.power(samples, rate_hz, control)?.amplitudes())
    }
}

impl CrossSpectrum {
    /// The peak amplitudes of a power spectrum.
    pub fn amplitudes(&self) -> Spectrum {
        let amplitude = |line: &Complex64| (2.0 * line.re).sqrt().min(f32::MAX.into()) as f32;
        Spectrum { resolution_hz: self.resolution_hz, amplitudes: self.lines.iter().map(amplitude).collect() }
    }

    /// The mean square of a power spectrum within a band, with each frequency's amplitude multiplied by `gain` of it.
    pub fn mean_square(&self, band_hz: [f64; 2], gain: impl Fn(f64) -> f64) -> f64 {
        let lines = super::spectrum::lines_within(band_hz, self.resolution_hz, self.lines.len());
        let sum: f64 = lines.map(|line| self.lines[line].re * gain(line as f64 * self.resolution_hz).powi(2)).sum();
        sum * self.resolution_hz / self.enbw_hz
    }

    /// The magnitude-squared coherence at each line, given the power spectra of the two signals.
    pub fn coherence(&self, of_x: &Self, of_y: &Self) -> Vec<f64> {
        let powers = of_x.lines.iter().zip(&of_y.lines).map(|(x, y)| (x.re * y.re).max(f64::MIN_POSITIVE));
        self.lines.iter().zip(powers).map(|(cross, powers)| (cross.norm_sqr() / powers).min(1.0)).collect()
    }
}

/// The transforms of powers of two are kept, since planning takes several times as long as one use.
fn planned(length: usize) -> Arc<dyn RealToComplex<f32>> {
    const SIZES: usize = 22;
    static PLANS: [OnceLock<Arc<dyn RealToComplex<f32>>>; SIZES] = [const { OnceLock::new() }; SIZES];
    let plan = || RealFftPlanner::new().plan_fft_forward(length);
    let kept = PLANS.get(length.ilog2() as usize).filter(|_| length.is_power_of_two());
    kept.map_or_else(plan, |kept| kept.get_or_init(plan).clone())
}

#[cfg(test)]
mod tests {
    use serde_json::Value;

    use super::*;

    const RATE_HZ: f64 = 1000.0;

    /// `tests/fixtures/spectra/make.py` took the values from SciPy.
    fn scipy() -> Value {
        serde_json::from_str(include_str!("../../tests/fixtures/spectra/scipy.json")).unwrap()
    }

    fn numbers(value: &Value) -> Vec<f32> {
        serde_json::from_value(value.clone()).unwrap()
    }

    fn frames_of(case: &Value) -> Frames {
        let taper = serde_json::from_value(case["taper"].clone()).unwrap();
        Frames { taper, ..Frames::of(case["length"].as_u64().unwrap() as usize) }
    }

    #[track_caller]
    fn assert_agrees(found: impl IntoIterator<Item = f64>, expected: &Value, within: f64) {
        let (found, expected) = (Vec::from_iter(found), numbers(expected));
        assert_eq!(found.len(), expected.len());
        assert!(found.iter().zip(&expected).all(|(a, &b)| (a - f64::from(b)).abs() < within), "{found:?}");
    }

    #[test]
    fn every_window_and_kind_of_average_agrees_with_scipy() {
        let all = scipy();
        let cases = all["cases"].as_array().unwrap();
        assert_eq!(cases.len(), 6);
        for case in cases {
            let most = case["most"].as_u64().unwrap() as usize;
            let frames = Frames { most, holds_peaks: case["holds_peaks"] == true, ..frames_of(case) };
            let found = frames.spectrum(&numbers(&all["signal"]), RATE_HZ, &Control::default()).unwrap().amplitudes;
            assert_agrees(found.into_iter().map(f64::from), &case["amplitudes"], 2e-5);
        }
    }

    #[test]
    fn cross_spectra_densities_and_coherence_agree_with_scipy() {
        let (all, control) = (scipy(), Control::default());
        let (x, y, cases) = (numbers(&all["signal"]), numbers(&all["other"]), all["pairs"].as_array().unwrap());
        assert_eq!(cases.len(), 3);
        for case in cases {
            let cross = frames_of(case).cross(&x, &y, RATE_HZ, &control).unwrap();
            assert_agrees(cross.lines.iter().map(|line| line.re), &case["real"], 2e-6);
            assert_agrees(cross.lines.iter().map(|line| line.im), &case["imaginary"], 2e-6);
            let power = frames_of(case).power(&x, RATE_HZ, &control).unwrap();
            assert_agrees(power.lines.iter().map(|line| line.re / power.enbw_hz), &case["density"], 1e-7);
            let coherence = cross.coherence(&power, &frames_of(case).power(&y, RATE_HZ, &control).unwrap());
            // Without a window, all that is left at 0 Hz is rounding.
            let expected = Value::from(&case["coherence"].as_array().unwrap()[1..]);
            assert_agrees(coherence.into_iter().skip(1), &expected, 1e-4);
        }
    }

    #[test]
    fn covering_frames_weigh_both_ends_alike_with_or_without_padding() {
        let forward = numbers(&scipy()["signal"]);
        let backward: Vec<f32> = forward.iter().rev().copied().collect();
        let mean_squares = [(&forward, None), (&backward, None), (&forward, Some(4))].map(|(samples, padding)| {
            let power = Frames { padding, ..Frames::covering(120) }.power(samples, RATE_HZ, &Control::default());
            power.unwrap().mean_square([0.0, RATE_HZ], |_| 1.0)
        });
        assert_eq!(Frames::covering(120).starts(400), [0, 56, 112, 168, 224, 280]);
        assert!(mean_squares.iter().all(|it| (it / mean_squares[0] - 1.0).abs() < 1e-3), "{mean_squares:?}");
    }
}
