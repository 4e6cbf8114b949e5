//! Amplitude spectra that read in the signal's unit, and their peaks.

use std::ops::Range;

use super::Frames;
use crate::{Control, Result};

/// Longer signals are averaged over segments, which bounds the memory.
const LONGEST_SEGMENT: usize = 1 << 19;
/// With this much zero padding a tone between two lines reads under 1 % low.
const PADDING: usize = 4;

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
    pub(crate) fn lines_within(&self, band_hz: [f64; 2]) -> Range<usize> {
        lines_within(band_hz, self.resolution_hz, self.amplitudes.len())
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

/// Which of `count` lines lie within a band.
pub(super) fn lines_within([low_hz, high_hz]: [f64; 2], resolution_hz: f64, count: usize) -> Range<usize> {
    let end = ((high_hz / resolution_hz + 1.0) as usize).min(count);
    ((low_hz / resolution_hz).ceil() as usize).min(end)..end
}

/// The Hann-windowed spectrum without the mean. A sine of amplitude 1 reads 1.
pub fn amplitude_spectrum(samples: &[f32], rate_hz: f64, control: &Control) -> Result<Spectrum> {
    Frames { padding: Some(PADDING), ..Frames::covering(LONGEST_SEGMENT) }.spectrum(samples, rate_hz, control)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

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
