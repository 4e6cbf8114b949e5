//! An averaged spectrum as a vibration analyser takes it: frames of a chosen length that overlap by half.
//!
//! The square of each line is twice what `scipy.signal.welch` gives with `scaling="spectrum"`.

use std::f64::consts::TAU;

use rayon::prelude::*;
use realfft::RealFftPlanner;
use serde::{Deserialize, Serialize};

use super::{Spectrum, mean};
use crate::{Control, Result};

/// Frames are summed in fixed groups, so that the result does not depend on the threads.
const GROUPS: usize = 8;

/// The window that each frame is multiplied by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Taper {
    /// Parts close lines well, but reads a tone between two lines up to 15 % low.
    #[default]
    Hann,
    /// Reads every tone's height within 0.1 %, and blurs it over several lines.
    FlatTop,
    /// No window, for a knock that dies away within the frame.
    Uniform,
}

/// How a signal is cut into frames, and how those are combined.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frames {
    /// Samples in a frame. A shorter signal is one frame.
    pub length: usize,
    pub taper: Taper,
    /// Only so many frames from the start are taken.
    pub most: usize,
    /// Each line keeps its highest value, in place of its root mean square.
    pub holds_peaks: bool,
}

impl Taper {
    pub const ALL: [Self; 3] = [Self::Hann, Self::FlatTop, Self::Uniform];

    pub fn title(self) -> &'static str {
        match self {
            Self::Hann => "Hann",
            Self::FlatTop => "flat top",
            Self::Uniform => "uniform",
        }
    }

    /// The window is the sum of these times cos 0, cos x, cos 2x and so on.
    fn cosines(self) -> &'static [f64] {
        match self {
            Self::Hann => &[0.5, -0.5],
            Self::FlatTop => &[0.215_578_95, -0.416_631_58, 0.277_263_158, -0.083_578_947, 0.006_947_368],
            Self::Uniform => &[1.0],
        }
    }

    /// How many lines wide the noise is that one line lets through. A tone's power is spread as widely.
    pub fn noise_lines(self) -> f64 {
        let cosines = self.cosines();
        1.0 + cosines[1..].iter().map(|weight| (weight / cosines[0]).powi(2) / 2.0).sum::<f64>()
    }
}

impl Frames {
    /// Hann frames of this length over the whole signal.
    pub fn of(length: usize) -> Self {
        Self { length, taper: Taper::Hann, most: usize::MAX, holds_peaks: false }
    }

    /// Where each frame of a signal of so many samples begins.
    pub fn starts(&self, samples: usize) -> Vec<usize> {
        let length = self.length.min(samples);
        (0..=samples - length).step_by(length.div_ceil(2).max(1)).take(self.most.max(1)).collect()
    }

    /// Peak amplitudes: a sine of amplitude 1 that falls on a line reads 1. Each frame loses its mean first.
    pub fn spectrum(&self, samples: &[f32], rate_hz: f64, control: &Control) -> Result<Spectrum> {
        let length = self.length.min(samples.len());
        if length < 2 {
            return Ok(Spectrum { resolution_hz: rate_hz, amplitudes: vec![0.0] });
        }
        let (cosines, starts) = (self.taper.cosines(), self.starts(samples.len()));
        // The window carries the gain, so that the squares of any finite signal stay finite.
        let gain = 2.0 / (cosines[0] * length as f64);
        let weight = |n: usize| -> f64 {
            let terms = cosines.iter().enumerate();
            terms.map(|(order, size)| gain * size * (TAU * (order * n) as f64 / length as f64).cos()).sum()
        };
        let window: Vec<f64> = (0..length).map(weight).collect();
        let fft = RealFftPlanner::<f32>::new().plan_fft_forward(length);
        let combine = |held: f64, power: f64| if self.holds_peaks { held.max(power) } else { held + power };

        let of_group = |starts: &[usize]| {
            let (mut input, mut lines, mut scratch) =
                (fft.make_input_vec(), fft.make_output_vec(), fft.make_scratch_vec());
            let mut powers = vec![0.0; lines.len()];
            for &start in starts {
                control.check()?;
                let frame = &samples[start..start + length];
                let offset = mean(frame);
                for ((slot, &sample), weight) in input.iter_mut().zip(frame).zip(&window) {
                    *slot = ((f64::from(sample) - offset) * weight) as f32;
                }
                fft.process_with_scratch(&mut input, &mut lines, &mut scratch).expect("the buffers come from the plan");
                for (held, line) in powers.iter_mut().zip(&lines) {
                    *held = combine(*held, f64::from(line.re).powi(2) + f64::from(line.im).powi(2));
                }
            }
            Ok(powers)
        };
        let groups: Vec<Vec<f64>> =
            starts.par_chunks(starts.len().div_ceil(GROUPS)).map(of_group).collect::<Result<_>>()?;
        let count = if self.holds_peaks { 1.0 } else { starts.len() as f64 };
        let amplitude = |line: usize| {
            let power = groups.iter().map(|powers| powers[line]).fold(0.0, combine) / count;
            // The lines at 0 Hz and at half the rate have no mirror image to add.
            let is_lone = line == 0 || 2 * line == length;
            (power / if is_lone { 2.0 } else { 1.0 }).sqrt().min(f32::MAX.into()) as f32
        };
        control.report(1.0);
        Ok(Spectrum { resolution_hz: rate_hz / length as f64, amplitudes: (0..=length / 2).map(amplitude).collect() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `tests/fixtures/spectra/make.py` took the values from SciPy.
    #[test]
    fn every_window_and_kind_of_average_agrees_with_scipy() {
        let all: serde_json::Value =
            serde_json::from_str(include_str!("../../tests/fixtures/spectra/scipy.json")).unwrap();
        let numbers = |value: &serde_json::Value| serde_json::from_value::<Vec<f32>>(value.clone()).unwrap();
        let cases = all["cases"].as_array().unwrap();
        assert_eq!(cases.len(), 6);
        for case in cases {
            let frames = Frames {
                length: case["length"].as_u64().unwrap() as usize,
                taper: serde_json::from_value(case["taper"].clone()).unwrap(),
                most: case["most"].as_u64().unwrap() as usize,
                holds_peaks: case["holds_peaks"] == true,
            };
            let found = frames.spectrum(&numbers(&all["signal"]), 1000.0, &Control::default()).unwrap().amplitudes;
            let expected = numbers(&case["amplitudes"]);
            assert_eq!(found.len(), expected.len());
            assert!(found.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 2e-5), "{frames:?}");
        }
    }

    #[test]
    fn a_tones_power_is_spread_over_the_noise_lines() {
        let samples: Vec<f32> = (0..4096).map(|n| (3.0 * (0.7123 * f64::from(n)).sin()) as f32).collect();
        for taper in Taper::ALL {
            let spectrum = Frames { taper, ..Frames::of(512) }.spectrum(&samples, 1.0, &Control::default()).unwrap();
            let power: f64 = spectrum.amplitudes.iter().map(|&line| f64::from(line).powi(2)).sum();
            assert!(((power / taper.noise_lines()).sqrt() - 3.0).abs() < 0.01, "{taper:?}");
        }
    }
}
