//! STFT magnitudes, reduced to what a screen can show.

use rayon::prelude::*;

use super::largest_magnitude;
use super::stft::{Stft, frame_count};
use crate::{Control, Error, Result, Signal};

const LONGEST_FFT: usize = 1 << 20;
const MOST_CELLS: usize = 1 << 24;

/// Magnitudes over time and frequency, in the signal's unit. Where a cell covers several, it holds the largest.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spectrogram {
    /// Cells along time.
    pub frames: usize,
    /// Cells along frequency.
    pub bins: usize,
    /// The outer edges of the first and last frame.
    pub span_s: [f64; 2],
    /// The outer edges of the first and last bin.
    pub span_hz: [f64; 2],
    /// Row after row, the lowest frequency first.
    pub magnitudes: Vec<f32>,
}

impl Spectrogram {
    /// All zeros, for the STFT of `signal` with `frame_pool` frames and `bin_pool` bins merged into each cell.
    pub(crate) fn blank(signal: &Signal, window: usize, fft: usize, [frame_pool, bin_pool]: [usize; 2]) -> Self {
        let frames = frame_count(signal.samples().len(), window).div_ceil(frame_pool);
        let bins = (fft / 2 + 1).div_ceil(bin_pool);
        let (hop_s, bin_hz) = ((window / 2) as f64 / signal.rate_hz(), signal.rate_hz() / fft as f64);
        Self {
            frames,
            bins,
            span_s: [0, frames * frame_pool].map(|frame| first_frame_s(signal) + (frame as f64 - 0.5) * hop_s),
            span_hz: [0, bins * bin_pool].map(|bin| (bin as f64 - 0.5) * bin_hz),
            magnitudes: vec![0.0; frames * bins],
        }
    }
}

/// The centre of frame 0, which lies between two samples.
pub(crate) fn first_frame_s(signal: &Signal) -> f64 {
    signal.start_s() - 0.5 / signal.rate_hz()
}

/// The STFT magnitude of `signal` in at most `max_frames` by `max_bins` cells. A sine of amplitude 1 reads 1.
pub fn spectrogram(
    signal: &Signal,
    window: usize,
    fft: usize,
    max_frames: usize,
    max_bins: usize,
    control: &Control,
) -> Result<Spectrogram> {
    if window < 2 || window % 2 == 1 || !(window..=LONGEST_FFT).contains(&fft) {
        return Err(Error::input(format!(
            "the window is {window} and the FFT length {fft}; give an even window and a length from it to {LONGEST_FFT}"
        )));
    }
    let samples = signal.samples();
    let (frames, bins) = (frame_count(samples.len(), window), fft / 2 + 1);
    let bin_pool = bins.div_ceil(max_bins.max(1));
    let frame_pool = frames.div_ceil(max_frames.clamp(1, MOST_CELLS / bins.div_ceil(bin_pool)));
    let mut result = Spectrogram::blank(signal, window, fft, [frame_pool, bin_pool]);
    let stft = Stft::new(window, fft);
    // Squares of very large or small samples would leave the range of f32.
    let peak = samples.par_chunks(1 << 16).map(largest_magnitude).reduce(|| 1e-37, f32::max);
    let (scale, inverse_peak) = (stft.amplitude_scale(), peak.recip());

    let mut columns = vec![0.0; result.magnitudes.len()];
    let done = std::sync::atomic::AtomicUsize::new(0);
    let fill_column = |(stft, powers): &mut (Stft, Vec<f32>), (column, cells): (usize, &mut [f32])| {
        powers.fill(0.0);
        for frame in column * frame_pool..frames.min((column + 1) * frame_pool) {
            control.check()?;
            for (largest, bin) in powers.iter_mut().zip(stft.frame(samples, frame, |sample| sample * inverse_peak)) {
                *largest = largest.max(bin.norm_sqr());
            }
        }
        for (cell, powers) in cells.iter_mut().zip(powers.chunks(bin_pool)) {
            *cell = (largest_magnitude(powers).sqrt() * scale * peak).min(f32::MAX);
        }
        control.report((done.fetch_add(1, std::sync::atomic::Ordering::Relaxed) + 1) as f32 / result.frames as f32);
        Ok::<(), Error>(())
    };
    columns
        .par_chunks_mut(result.bins)
        .enumerate()
        .try_for_each_init(|| (stft.clone(), vec![0.0; bins]), fill_column)?;

    for (column, cells) in columns.chunks(result.bins).enumerate() {
        result.magnitudes[column..].iter_mut().step_by(result.frames).zip(cells).for_each(|(to, from)| *to = *from);
    }
    Ok(result)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One second at 8 kHz, from 10 s on, with a 1.5 kHz tone from 10.5 to 10.52 s.
    fn burst(amplitude: f32) -> Signal {
        let tone = |n: usize| amplitude * (std::f32::consts::TAU * 1500.0 * (n % 16) as f32 / 8000.0).sin();
        let samples = (0..8000).map(|n| if (4000..4160).contains(&n) { tone(n) } else { 0.0 }).collect();
        Signal::new(samples, 8000.0).unwrap().starting_at(10.0)
    }

    #[test]
    fn a_burst_reads_its_amplitude_at_its_place_however_far_it_is_reduced() {
        for (amplitude, max_frames, max_bins) in
            [(3.0, usize::MAX, usize::MAX), (1e30, 40, 20), (1e-30, 7, 3), (1.0, 0, 0)]
        {
            let map = spectrogram(&burst(amplitude), 32, 128, max_frames, max_bins, &Control::default()).unwrap();
            assert!(map.frames <= max_frames.max(1) && map.bins <= max_bins.max(1));
            let (index, peak) = map.magnitudes.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1)).unwrap();
            assert!((peak / amplitude - 1.0).abs() < 0.02, "{peak}");
            let cell = |[from, to]: [f64; 2], count, index| {
                [index, index + 1].map(|edge| from + (to - from) * edge as f64 / count as f64)
            };
            let [from_s, to_s] = cell(map.span_s, map.frames, index % map.frames);
            let [from_hz, to_hz] = cell(map.span_hz, map.bins, index / map.frames);
            assert!(from_s < 10.52 && to_s > 10.5 && (from_hz..to_hz).contains(&1500.0));
        }
    }

    #[test]
    fn bad_sizes_and_a_cancel_are_errors() {
        let control = Control::default();
        for (window, fft) in [(0, 8), (7, 8), (16, 8), (16, usize::MAX)] {
            assert!(matches!(spectrogram(&burst(1.0), window, fft, 9, 9, &control), Err(Error::Input(_))));
        }
        control.cancel();
        assert!(matches!(spectrogram(&burst(1.0), 16, 64, 9, 9, &control), Err(Error::Cancelled)));
    }
}
