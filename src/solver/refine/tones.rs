//! Removes tones. One that runs through every impact looks the same in all, and would be learnt as a shape.

use num_complex::Complex32;

use super::add_scaled;
use crate::dsp::stats::running_median;
use crate::dsp::stft::{Stft, frame_count};

/// The window is at least this many times as long as an impact, so that a tone is much narrower than an impact's
/// spectrum.
const WINDOW_OVER_IMPACT: usize = 4;
const WINDOWS: [usize; 2] = [256, 1 << 14];
/// Powers are averaged over this many frames: enough to smooth the noise, and few enough to follow a changing speed.
const FRAMES_AVERAGED: usize = 8;
/// A tone has this many times the median power of the `MEDIAN_BINS` around it.
const TONE_OVER_MEDIAN: f32 = 3.0;
const MEDIAN_BINS: usize = 24;

/// `rest` without the lines that stand above its noise. Where `impacts` has more, the line is theirs and stays.
pub(super) fn without_tones(rest: &[f32], impacts: &[f32], impact_samples: usize) -> Vec<f32> {
    let window = (WINDOW_OVER_IMPACT * impact_samples).next_power_of_two().clamp(WINDOWS[0], WINDOWS[1]);
    let (mut stft, hop, frames) = (Stft::new(window, window), window / 2, frame_count(rest.len(), window));
    // It starts a hop before the signal, as the first frame does.
    let mut cleaned = [&vec![0.0; hop], rest].concat();
    let groups = (frames / FRAMES_AVERAGED).max(1);
    let (mut spectra, mut tone) = (Vec::<Complex32>::new(), Vec::new());
    for group in (0..groups).map(|group| frames * group / groups..frames * (group + 1) / groups) {
        let add_powers = |sums: &mut [f32], bins: &[Complex32]| {
            sums.iter_mut().zip(bins).for_each(|(sum, bin)| *sum += bin.norm_sqr());
        };
        let (mut powers, mut of_impacts) = (vec![0.0; hop + 1], vec![0.0; hop + 1]);
        spectra.clear();
        for frame in group.clone() {
            spectra.extend(stft.frame(rest, frame, |sample| sample));
            add_powers(&mut powers, &spectra[spectra.len() - hop - 1..]);
            add_powers(&mut of_impacts, stft.frame(impacts, frame, |sample| sample));
        }
        let removed_share = |((power, floor), of_impacts): ((&f32, f32), f32)| {
            if *power > TONE_OVER_MEDIAN * floor + of_impacts { 1.0 - floor / power } else { 0.0 }
        };
        let floors = running_median(&powers, |_| MEDIAN_BINS);
        let removed: Vec<f32> = powers.iter().zip(floors).zip(of_impacts).map(removed_share).collect();
        for (frame, spectrum) in group.zip(spectra.chunks(hop + 1)) {
            tone.clear();
            tone.extend(stft.synthesise(spectrum.iter().zip(&removed).map(|(bin, share)| bin * share)));
            add_scaled(cleaned.get_mut(frame * hop..).unwrap_or_default(), -1.0, &tone);
        }
    }
    cleaned.split_off(hop)
}
