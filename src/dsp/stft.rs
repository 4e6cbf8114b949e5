//! The Parseval short-time Fourier transform, a frame at a time.
//!
//! Frames are half a window apart and frame `t` is centred on sample `t * hop`. The sine window and the factor 1/√L
//! make synthesis the exact inverse of analysis.

use std::f64::consts::PI;
use std::sync::Arc;

use num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

/// The window sin(π(n + ½)/R) over √L.
pub(crate) fn scaled_window(window: usize, fft: usize) -> Vec<f32> {
    (0..window).map(|n| ((PI * (n as f64 + 0.5) / window as f64).sin() / (fft as f64).sqrt()) as f32).collect()
}

/// The number of frames that cover a signal.
pub(crate) fn frame_count(samples: usize, window: usize) -> usize {
    samples.div_ceil(window / 2) + 1
}

/// A planned transform with its buffers. Clones share the plan.
#[derive(Clone)]
pub(crate) struct Stft {
    window: Vec<f32>,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    padded: Vec<f32>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Stft {
    /// `window` must be even and at most `fft`.
    pub(crate) fn new(window: usize, fft: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(fft), planner.plan_fft_inverse(fft));
        Self {
            window: scaled_window(window, fft),
            padded: forward.make_input_vec(),
            spectrum: forward.make_output_vec(),
            scratch: vec![Complex32::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())],
            forward,
            inverse,
        }
    }

    /// The factor that makes a sine of amplitude 1 read 1.
    pub(crate) fn amplitude_scale(&self) -> f32 {
        2.0 / self.window.iter().sum::<f32>()
    }

    /// Bins 0 to L/2 of one frame of `samples`, each sample passed through `prepare`. Beyond the ends lie zeros.
    pub(crate) fn frame(&mut self, samples: &[f32], frame: usize, prepare: impl Fn(f32) -> f32) -> &[Complex32] {
        let hop = self.window.len() / 2;
        let (before, start) = if frame == 0 { (hop, 0) } else { (0, (frame - 1) * hop) };
        let inside = samples.get(start..).unwrap_or_default().iter().map(|&sample| prepare(sample));
        self.analyse(std::iter::repeat_n(0.0, before).chain(inside))
    }

    /// Bins 0 to L/2 of the first R of `samples`.
    pub(crate) fn analyse(&mut self, samples: impl Iterator<Item = f32>) -> &[Complex32] {
        self.padded.fill(0.0);
        for ((padded, weight), sample) in self.padded.iter_mut().zip(&self.window).zip(samples) {
            *padded = weight * sample;
        }
        self.forward
            .process_with_scratch(&mut self.padded, &mut self.spectrum, &mut self.scratch)
            .expect("the buffers come from the plan");
        &self.spectrum
    }

    /// The R samples that a frame with these bins adds to the signal. L must be even.
    pub(crate) fn synthesise(&mut self, bins: impl Iterator<Item = Complex32>) -> impl Iterator<Item = f32> {
        self.spectrum.iter_mut().zip(bins).for_each(|(slot, bin)| *slot = bin);
        for real_bin in [0, self.spectrum.len() - 1] {
            self.spectrum[real_bin].im = 0.0;
        }
        self.inverse
            .process_with_scratch(&mut self.spectrum, &mut self.padded, &mut self.scratch)
            .expect("the buffers come from the plan");
        self.padded.iter().zip(&self.window).map(|(sample, weight)| sample * weight)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn energy_is_kept_and_synthesis_inverts_analysis() {
        for (length, window, fft) in [(1, 2, 2), (37, 6, 10), (100, 16, 16), (257, 32, 256)] {
            let samples: Vec<f32> = (0..length).map(|n| ((n * n) as f32 + 1.0).sin()).collect();
            let (mut stft, hop, frames) = (Stft::new(window, fft), window / 2, frame_count(length, window));
            let (mut rebuilt, mut energy) = (vec![0.0; (frames + 1) * hop], 0.0);
            for frame in 0..frames {
                let bins = stft.frame(&samples, frame, |sample| sample).to_vec();
                energy += 2.0 * bins.iter().map(Complex32::norm_sqr).sum::<f32>();
                energy -= bins[0].norm_sqr() + bins[fft / 2].norm_sqr();
                let parts = stft.synthesise(bins.into_iter());
                rebuilt[frame * hop..].iter_mut().zip(parts).for_each(|(sum, part)| *sum += part);
            }
            assert!((energy / samples.iter().map(|sample| sample * sample).sum::<f32>() - 1.0).abs() < 1e-5);
            assert!(samples.iter().zip(&rebuilt[hop..]).all(|(sample, rebuilt)| (sample - rebuilt).abs() < 1e-5));
        }
    }
}
