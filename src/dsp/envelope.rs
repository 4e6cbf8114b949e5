//! The Hilbert envelope and its spectrum.

use std::sync::{Arc, Mutex, PoisonError};

use num_complex::Complex32;
use rayon::prelude::*;
use rustfft::{Fft, FftPlanner};

use super::{Spectrum, amplitude_spectrum, mean};
use crate::{Control, Result};

/// Longer signals are transformed in overlapping blocks, which bounds the memory.
const BLOCK: usize = 1 << 18;
/// Samples dropped at each inner end of a block, where the transform wraps around.
const MARGIN: usize = 1 << 13;

/// The magnitude of the analytic signal, with the mean removed first.
pub fn envelope(samples: &[f32]) -> Vec<f32> {
    cancellable_envelope(samples, &Control::default()).expect("nobody else holds the control")
}

/// The amplitude spectrum of the envelope: a tone of amplitude 1 modulated to depth m reads m.
pub fn envelope_spectrum(samples: &[f32], rate_hz: f64, control: &Control) -> Result<Spectrum> {
    amplitude_spectrum(&cancellable_envelope(samples, control)?, rate_hz, control)
}

type Transforms = [Arc<dyn Fft<f32>>; 2];

/// The forward and the inverse transform. The latest are kept, since one record is demodulated many times.
fn planned(length: usize) -> Transforms {
    static LATEST: Mutex<Option<Transforms>> = Mutex::new(None);
    let mut latest = LATEST.lock().unwrap_or_else(PoisonError::into_inner);
    let plans = latest.take().filter(|[forward, _]| forward.len() == length).unwrap_or_else(|| {
        let mut planner = FftPlanner::new();
        [planner.plan_fft_forward(length), planner.plan_fft_inverse(length)]
    });
    latest.insert(plans).clone()
}

fn cancellable_envelope(samples: &[f32], control: &Control) -> Result<Vec<f32>> {
    let length = samples.len().min(BLOCK);
    let kept = if samples.len() > BLOCK { BLOCK - 2 * MARGIN } else { BLOCK };
    let [forward, inverse] = planned(length);
    let offset = mean(samples);
    let mut magnitudes = vec![0.0; samples.len()];
    magnitudes.par_chunks_mut(kept).enumerate().try_for_each(|(block, output)| {
        control.check()?;
        let start = (block * kept).saturating_sub(MARGIN).min(samples.len() - length);
        let scaled = |&sample: &f32| Complex32::from(((f64::from(sample) - offset) / length as f64) as f32);
        let mut analytic: Vec<Complex32> = samples[start..start + length].iter().map(scaled).collect();
        forward.process(&mut analytic);
        analytic[1..length.div_ceil(2)].iter_mut().for_each(|line| *line *= 2.0);
        analytic[length / 2 + 1..].fill(Complex32::ZERO);
        inverse.process(&mut analytic);
        for (magnitude, value) in output.iter_mut().zip(&analytic[block * kept - start..]) {
            *magnitude = (f64::from(value.re).powi(2) + f64::from(value.im).powi(2)).sqrt() as f32;
        }
        Ok::<(), crate::Error>(())
    })?;
    Ok(magnitudes)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    fn depth(n: usize) -> f64 {
        1.0 + 0.4 * (TAU * 37.0 * n as f64 / 8000.0).cos()
    }

    fn modulated(count: usize) -> Vec<f32> {
        (0..count).map(|n| (3.0 + depth(n) * (TAU * 1500.0 * n as f64 / 8000.0).sin()) as f32).collect()
    }

    #[test]
    fn the_envelope_of_a_modulated_tone_is_its_modulation_in_one_block_or_many() {
        for count in [8000, 8001, 3 * BLOCK + 17] {
            let found = envelope(&modulated(count));
            let worst = (1000..count - 1000).map(|n| (f64::from(found[n]) - depth(n)).abs()).fold(0.0, f64::max);
            assert!(worst < 2e-3, "{count}: {worst}");
        }
        assert!(envelope(&[]).is_empty());
        assert_eq!(envelope(&[4.0]), [0.0]);
    }

    #[test]
    fn the_spectrum_reads_the_modulation_depth() {
        let peak = envelope_spectrum(&modulated(8000), 8000.0, &Control::default()).unwrap().peaks()[0];
        assert!((peak.hz - 37.0).abs() < 0.01 && (peak.amplitude - 0.4).abs() < 1e-3, "{peak:?}");
    }
}
