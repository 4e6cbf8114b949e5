//! The two series in which lines are followed: the signal, and its envelope, where impacts show their rate.

use rayon::prelude::*;
use realfft::RealFftPlanner;

use super::Search;
use crate::dsp::resample::decimated;
use crate::dsp::stats::running_median;
use crate::dsp::{largest_magnitude, mean};
use crate::{Control, Result, Signal};

/// A frame this long sets the shaft's harmonics well apart, and still follows a quick run-up.
const WINDOW_TURNS: f64 = 8.0;
/// A short record is cut into at least this many frames that do not overlap.
pub const FEWEST_WINDOWS: f64 = 6.0;
/// The highest line that is used has the first number of cycles in a frame, or up to the second to reach a known order.
const TOP_CYCLES: [f64; 2] = [512.0, 2048.0];
/// Samples per cycle of that line, which leaves room for the transition band of the anti-aliasing filter.
pub const SAMPLES_A_CYCLE: f64 = 2.5;
/// The order of the linear predictor that whitens the spectrum.
const PREDICTOR_ORDER: usize = 16;
/// The envelope is cut to this many times its mean, so that a lone knock does not fill a frame.
const TALLEST: f32 = 8.0;

/// The signal and its envelope, at a rate that just holds the orders of interest.
pub struct Sources {
    pub series: [Signal; 2],
    pub window_turns: f64,
    pub top_order: f64,
}

impl Sources {
    pub fn new(signal: &Signal, search: &Search, control: &Control) -> Result<Self> {
        let [low_hz, high_hz] = search.range_rpm.map(|rpm| rpm / 60.0);
        // The second harmonic of a known order helps to tell it from its neighbours.
        let wanted_order = 2.2 * search.strong_order.unwrap_or(0.0);
        let turns = signal.duration_s() * (low_hz * high_hz).sqrt();
        let window_turns = WINDOW_TURNS.min(turns / FEWEST_WINDOWS).min(TOP_CYCLES[1] / wanted_order);
        let held_order = signal.rate_hz() / (SAMPLES_A_CYCLE * low_hz);
        let top_order = wanted_order.max(TOP_CYCLES[0] / window_turns).min(held_order);
        let factor = (signal.rate_hz() / (SAMPLES_A_CYCLE * top_order * high_hz)).max(1.0);

        let (offset, peak) = (mean(signal.samples()), f64::from(largest_magnitude(signal.samples())).max(1e-38));
        let scaled: Vec<f32> = signal.samples().iter().map(|&it| ((f64::from(it) - offset) / peak) as f32).collect();
        control.check()?;
        let envelope = whitened_envelope(&scaled);
        let thinned = |samples: Vec<f32>| {
            control.check()?;
            let samples = if factor > 1.0 { decimated(&samples, factor) } else { samples };
            Ok::<_, crate::Error>(Signal::new(samples, signal.rate_hz() / factor)?.starting_at(signal.start_s()))
        };
        Ok(Self { series: [thinned(scaled)?, thinned(envelope)?], window_turns, top_order })
    }
}

/// Cuts the lines in some bands down to the noise. Over the whole record a fixed tone is so narrow that little else
/// goes.
pub fn without_tones(series: &Signal, bands_hz: &[[f64; 2]]) -> Signal {
    /// Lines are limited to this many times the running median, whose window is `FLOOR_BANDS` bands wide.
    const TONE_LIMIT: f32 = 2.0;
    const FLOOR_BANDS: f64 = 16.0;
    let Some([low_hz, high_hz]) = bands_hz.first() else { return series.clone() };
    let length = series.samples().len().next_power_of_two();
    let mut planner = RealFftPlanner::new();
    let (forward, inverse) = (planner.plan_fft_forward(length), planner.plan_fft_inverse(length));
    let mut samples: Vec<f32> = series.samples().iter().map(|sample| sample / length as f32).collect();
    samples.resize(length, 0.0);
    let mut lines = forward.make_output_vec();
    forward.process(&mut samples, &mut lines).expect("the buffers come from the plan");
    let line_at = |hz: f64| ((hz / series.rate_hz() * length as f64) as usize).min(length / 2);
    let magnitudes: Vec<f32> = lines.iter().map(|line| line.norm_sqr().sqrt()).collect();
    let floor = running_median(&magnitudes, |_| line_at(FLOOR_BANDS * (high_hz - low_hz)).max(1));
    for at in bands_hz.iter().flat_map(|&[low_hz, high_hz]| line_at(low_hz)..=line_at(high_hz)) {
        let magnitude = lines[at].norm_sqr().sqrt();
        if magnitude > TONE_LIMIT * floor[at] {
            lines[at] *= TONE_LIMIT * floor[at] / magnitude;
        }
    }
    inverse.process(&mut lines, &mut samples).expect("the first and the last line stay real");
    samples.truncate(series.samples().len());
    series.with_samples(samples)
}

/// The magnitude of the linear prediction error. Tones and resonances are predictable, and impacts are not.
fn whitened_envelope(samples: &[f32]) -> Vec<f32> {
    const BLOCK: usize = 1 << 12;
    let filter = prediction_error_filter(samples);
    let mut errors = vec![0.0; samples.len()];
    errors[PREDICTOR_ORDER..].par_chunks_mut(BLOCK).enumerate().for_each(|(block, errors)| {
        for (lag, weight) in filter.iter().enumerate() {
            let past = &samples[block * BLOCK + PREDICTOR_ORDER - lag..];
            errors.iter_mut().zip(past).for_each(|(error, sample)| *error += *weight as f32 * sample);
        }
        errors.iter_mut().for_each(|error| *error = error.abs());
    });
    let level = mean(&errors) as f32;
    errors.iter_mut().for_each(|error| *error = error.min(TALLEST * level) - level);
    errors
}

/// By the recursion of Levinson and Durbin. The first weight is 1.
fn prediction_error_filter(samples: &[f32]) -> [f64; PREDICTOR_ORDER + 1] {
    /// The correlation is taken from at most this many blocks, spread over the record.
    const BLOCKS: usize = 16;
    const BLOCK: usize = 2048;
    /// The spectrum is whitened only down to this share of its mean power, so that an empty band is not amplified.
    const WHITENING_FLOOR: f64 = 1e-4;
    let mut correlation = [0.0; PREDICTOR_ORDER + 1];
    for block in samples.chunks(BLOCK).step_by(samples.len().div_ceil(BLOCK * BLOCKS)) {
        // Without a fade, the ends of a block would leak a loud tone over the whole spectrum.
        let fade = |at: usize| 1.0 - (2.0 * at as f64 / block.len() as f64 - 1.0).powi(2);
        let faded: Vec<f64> = block.iter().enumerate().map(|(at, &sample)| f64::from(sample) * fade(at)).collect();
        for (lag, sum) in correlation.iter_mut().enumerate() {
            *sum += faded.iter().zip(faded.iter().skip(lag)).map(|(a, b)| a * b).sum::<f64>();
        }
    }
    let mut error = correlation[0] * (1.0 + WHITENING_FLOOR) + f64::MIN_POSITIVE;
    let mut filter = [0.0; PREDICTOR_ORDER + 1];
    filter[0] = 1.0;
    for length in 1..=PREDICTOR_ORDER {
        let reflection = -(0..length).map(|lag| filter[lag] * correlation[length - lag]).sum::<f64>() / error;
        let shorter = filter;
        (1..=length).for_each(|lag| filter[lag] += reflection * shorter[length - lag]);
        error *= 1.0 - reflection * reflection;
    }
    filter
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::simulate::ingredients::{Random, Track};

    #[test]
    fn the_filter_undoes_a_known_resonance() {
        let mut track = Track::silent(40_000, 1.0);
        track.add_white_noise(1.0, &mut Random::seed_from_u64(1));
        for n in 2..track.samples.len() {
            track.samples[n] += 0.9 * track.samples[n - 1] - 0.8 * track.samples[n - 2];
        }
        let wanted = [1.0, -0.9, 0.8].into_iter().chain(std::iter::repeat(0.0));
        assert!(prediction_error_filter(&track.samples).iter().zip(wanted).all(|(a, b)| (a - b).abs() < 0.04));
    }
}
