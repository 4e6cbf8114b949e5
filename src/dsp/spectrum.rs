//! Amplitude spectra that read in the signal's unit, and their peaks.

use std::f64::consts::PI;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use realfft::{RealFftPlanner, RealToComplex};

use super::mean;
use crate::{Control, Result};

/// Longer signals are averaged over segments, which bounds the memory.
const LONGEST_SEGMENT: usize = 1 << 19;
/// With this much zero padding a tone between two lines reads under 1 % low.
const PADDING: usize = 4;
/// Segments are summed in fixed groups, so that the result does not depend on the threads.
const GROUPS: usize = 8;

/// Peak amplitudes at 0 Hz and every `resolution_hz` after it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Spectrum {
    /// The distance from one line to the next.
    pub resolution_hz: f64,
    /// In the signal's unit.
    pub amplitudes: Vec<f32>,
}

/// A local maximum, placed between the lines.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Peak {
    pub hz: f64,
    pub amplitude: f64,
}

impl Spectrum {
    /// The frequency of the last line.
    pub(crate) fn highest_hz(&self) -> f64 {
        self.amplitudes.len().saturating_sub(1) as f64 * self.resolution_hz
    }

    /// The lines that lie within a band.
    pub(crate) fn lines_within(&self, [low_hz, high_hz]: [f64; 2]) -> std::ops::Range<usize> {
        let end = ((high_hz / self.resolution_hz + 1.0) as usize).min(self.amplitudes.len());
        ((low_hz / self.resolution_hz).ceil() as usize).min(end)..end
    }

    /// The highest local maximum within a band.
    pub(crate) fn peak_within(&self, band_hz: [f64; 2]) -> Option<Peak> {
        self.maxima(band_hz)
            .max_by(|&a, &b| self.amplitudes[a].total_cmp(&self.amplitudes[b]))
            .map(|line| self.peak_at(line))
    }

    /// Every local maximum, the highest first.
    pub(crate) fn peaks(&self) -> Vec<Peak> {
        let mut peaks: Vec<Peak> = self.maxima([0.0, f64::INFINITY]).map(|line| self.peak_at(line)).collect();
        peaks.sort_by(|a, b| b.amplitude.total_cmp(&a.amplitude));
        peaks
    }

    fn maxima(&self, band_hz: [f64; 2]) -> impl Iterator<Item = usize> {
        let values = &self.amplitudes;
        self.lines_within(band_hz).filter(|&line| {
            line > 0 && line + 1 < values.len() && values[line] > values[line - 1] && values[line] >= values[line + 1]
        })
    }

    /// The top of the parabola through a maximum and its neighbours.
    fn peak_at(&self, line: usize) -> Peak {
        let [before, top, after] = [line - 1, line, line + 1].map(|index| f64::from(self.amplitudes[index]));
        let shift = parabola_shift([before, top, after]);
        Peak { hz: (line as f64 + shift) * self.resolution_hz, amplitude: top - 0.25 * (before - after) * shift }
    }
}

/// How far the top of the parabola through three evenly spaced values lies from the middle one: half a step at most.
pub fn parabola_shift([before, middle, after]: [f64; 3]) -> f64 {
    (0.5 * (before - after) / (before - 2.0 * middle + after).min(-f64::MIN_POSITIVE)).clamp(-0.5, 0.5)
}

/// The transform of a power of two. It is kept, since planning takes several times as long as one use.
fn planned(fft_length: usize) -> &'static dyn RealToComplex<f32> {
    const SIZES: usize = (LONGEST_SEGMENT * PADDING).ilog2() as usize + 1;
    static PLANS: [OnceLock<Arc<dyn RealToComplex<f32>>>; SIZES] = [const { OnceLock::new() }; SIZES];
    &**PLANS[fft_length.ilog2() as usize].get_or_init(|| RealFftPlanner::new().plan_fft_forward(fft_length))
}

/// The Hann-windowed spectrum without the mean. A sine of amplitude 1 reads 1.
pub fn amplitude_spectrum(samples: &[f32], rate_hz: f64, control: &Control) -> Result<Spectrum> {
    let segment = samples.len().min(LONGEST_SEGMENT);
    let fft_length = (segment * PADDING).next_power_of_two().max(2);
    let fft = planned(fft_length);
    let window: Vec<f32> =
        (0..segment).map(|n| (PI * (n as f64 + 0.5) / segment as f64).sin().powi(2) as f32).collect();
    let gain = 2.0 / (mean(&window) * segment as f64).max(f64::MIN_POSITIVE);
    let spare = samples.len() - segment;
    let hops = spare.div_ceil(LONGEST_SEGMENT / 2);
    let starts: Vec<usize> = (0..=hops).map(|hop| spare * hop / hops.max(1)).collect();

    let sum_group = |starts: &[usize]| {
        let (mut input, mut output) = (fft.make_input_vec(), fft.make_output_vec());
        let mut power = vec![0.0; output.len()];
        for &start in starts {
            control.check()?;
            let cut = &samples[start..start + segment];
            let offset = mean(cut);
            for ((slot, &sample), &weight) in input.iter_mut().zip(cut).zip(&window) {
                *slot = ((f64::from(sample) - offset) * gain) as f32 * weight;
            }
            input[segment..].fill(0.0);
            fft.process(&mut input, &mut output).expect("the buffers come from the plan");
            for (sum, line) in power.iter_mut().zip(&output) {
                *sum += f64::from(line.re).powi(2) + f64::from(line.im).powi(2);
            }
        }
        Ok(power)
    };
    let groups: Vec<Vec<f64>> =
        starts.par_chunks(starts.len().div_ceil(GROUPS)).map(sum_group).collect::<Result<_>>()?;
    let amplitude =
        |line: usize| (groups.iter().map(|power| power[line]).sum::<f64>() / starts.len() as f64).sqrt() as f32;
    control.report(1.0);
    Ok(Spectrum {
        resolution_hz: rate_hz / fft_length as f64,
        amplitudes: (0..=fft_length / 2).map(amplitude).collect(),
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn sine(count: usize, hz: f64, rate_hz: f64) -> Vec<f32> {
        (0..count).map(|n| (5.0 + (2.0 * PI * hz * n as f64 / rate_hz).sin()) as f32).collect()
    }

    proptest! {
        #![proptest_config(crate::seeded(24))]
        #[test]
        fn a_unit_sine_reads_one_at_any_frequency(count in 500usize..5000, hz in 100.0..3000.0) {
            let spectrum = amplitude_spectrum(&sine(count, hz, 8000.0), 8000.0, &Control::default()).unwrap();
            let peak = spectrum.peak_within([0.0, 4000.0]).unwrap();
            let highest = spectrum.amplitudes.iter().copied().fold(0.0, f32::max);
            prop_assert!((peak.amplitude - 1.0).abs() < 1e-3 && highest > 0.989);
            prop_assert!((peak.hz - hz).abs() < 0.01 * 8000.0 / count as f64);
        }
    }

    #[test]
    fn averaging_keeps_the_amplitude() {
        let spectrum = amplitude_spectrum(&sine(900_000, 123.456, 8000.0), 8000.0, &Control::default()).unwrap();
        let peak = spectrum.peak_within([100.0, 200.0]).unwrap();
        assert!((peak.amplitude - 1.0).abs() < 1e-3 && (peak.hz - 123.456).abs() < 1e-3, "{peak:?}");
    }

    #[test]
    fn tiny_signals_have_no_peak() {
        for samples in [&[][..], &[1.0], &[2.0, 2.0]] {
            let spectrum = amplitude_spectrum(samples, 10.0, &Control::default()).unwrap();
            assert!(spectrum.amplitudes.iter().all(|&amplitude| amplitude == 0.0));
            assert_eq!(spectrum.peak_within([-5.0, 1e300]), None);
        }
    }
}
