//! Accumulates the magnitude map and the two profiles of the coefficients, block by block.

use std::ops::Range;

use super::kernel::Kernel;
use super::scale::{Scale, sum};
use super::{Resolved, TimeProfile};
use crate::dsp::spectrogram::{Spectrogram, first_frame_s};
use crate::dsp::stft::frame_count;
use crate::dsp::{Spectrum, largest_magnitude};
use crate::{Control, Result, Signal};

const MOST_FRAMES: usize = 1 << 14;
const MOST_CELLS: usize = 1 << 22;

pub(super) struct Profiles {
    frame_pool: usize,
    by_bin: Vec<f64>,
    by_frame: Vec<f32>,
    map: Spectrogram,
}

impl Profiles {
    pub(super) fn new(signal: &Signal, settings: &Resolved) -> Self {
        let frames = frame_count(signal.samples().len(), settings.window);
        let frame_pool = frames.div_ceil(MOST_FRAMES.min(MOST_CELLS / settings.bins()));
        Self {
            frame_pool,
            by_bin: vec![0.0; settings.bins()],
            by_frame: vec![0.0; frames],
            map: Spectrogram::blank(signal, settings.window, settings.fft, [frame_pool, 1]),
        }
    }

    /// Takes one part's `frames` of the signal from a kernel whose frame 0 is the signal's frame `origin`.
    pub(super) fn add(
        &mut self,
        kernel: &Kernel,
        part: usize,
        origin: usize,
        frames: Range<usize>,
        control: &Control,
    ) -> Result<()> {
        let mut magnitudes = Vec::new();
        let last_bin = self.by_bin.len() - 1;
        for (bin, cells) in
            self.map.magnitudes.chunks_mut(self.map.frames).enumerate().filter(|(bin, _)| kernel.is_live(*bin))
        {
            control.check()?;
            kernel.write_magnitudes(part, bin, frames.start - origin..frames.end - origin, &mut magnitudes);
            // Each inner bin also stands for its mirror image.
            let share = if bin == 0 || bin == last_bin { 0.5 } else { 1.0 };
            self.by_frame[frames.clone()].iter_mut().zip(&magnitudes).for_each(|(sum, value)| *sum += share * value);
            if self.frame_pool == 1 {
                cells[frames.clone()].copy_from_slice(&magnitudes);
                self.by_bin[bin] += sum(&magnitudes, |magnitude| magnitude);
                continue;
            }
            let first_length = (self.frame_pool - frames.start % self.frame_pool).min(magnitudes.len());
            let (first, rest) = magnitudes.split_at(first_length);
            let pools = std::iter::once(first).chain(rest.chunks(self.frame_pool));
            for (cell, pool) in cells[frames.start / self.frame_pool..].iter_mut().zip(pools) {
                *cell = cell.max(largest_magnitude(pool));
                self.by_bin[bin] += f64::from(pool.iter().sum::<f32>());
            }
        }
        Ok(())
    }

    pub(super) fn finish(
        mut self,
        signal: &Signal,
        settings: &Resolved,
        scale: Scale,
    ) -> (Spectrum, TimeProfile, Spectrogram) {
        // A steady sine of amplitude 1 needs magnitudes that add up to this in each frame.
        let per_amplitude = std::f32::consts::PI / 8.0 * (settings.fft as f32).sqrt();
        // The groups spread that sum over a ridge of about K1 + 1 bins.
        let per_ridge = per_amplitude / (settings.k1 + 1) as f32;
        self.map.magnitudes.iter_mut().for_each(|cell| *cell = scale.restore(*cell / per_ridge));
        let frames = self.by_frame.len();
        let frequency_profile = Spectrum {
            resolution_hz: signal.rate_hz() / settings.fft as f64,
            amplitudes: self.by_bin.iter().map(|sum| scale.restore((sum / frames as f64) as f32 / per_ridge)).collect(),
        };
        let at = |frame: usize| self.by_frame[frame.min(frames - 1)];
        let smoothed = |frame: usize| (at(frame.saturating_sub(1)) + 2.0 * at(frame) + at(frame + 1)) / 4.0;
        let time_profile = TimeProfile {
            start_s: first_frame_s(signal),
            step_s: settings.hop() as f64 / signal.rate_hz(),
            values: (0..frames).map(|frame| scale.restore(smoothed(frame) / per_amplitude)).collect(),
        };
        (frequency_profile, time_profile, self.map)
    }
}
