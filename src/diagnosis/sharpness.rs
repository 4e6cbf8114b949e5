//! The harmonics of impacts peak together. Those of tones that beat, as on a wavy race, have any phases.

use std::f32::consts::PI;
use std::ops::{Range, RangeInclusive};
use std::sync::LazyLock;

use num_complex::Complex32;

use super::bands::{Envelope, PADDING};

/// Higher harmonics add little but noise.
const HARMONICS: usize = 6;
/// A pulse that rings down lags by up to a quarter of a cycle in this measure, and most by about this much.
const RINGING_LAG: f32 = PI / 9.0;
/// The record is divided into this many moments, and those in its faded ends are left out.
const MOMENTS: usize = 48;
const UNFADED: Range<usize> = MOMENTS / 6..MOMENTS * 5 / 6;
/// One step of the padded spectrum turns by this much from the start to each moment.
static TURNS: LazyLock<[Complex32; PADDING * MOMENTS]> = LazyLock::new(|| {
    std::array::from_fn(|moment| Complex32::cis(2.0 * PI * moment as f32 / (PADDING * MOMENTS) as f32))
});

/// The bicoherence of the multiples of `hz`: near 1 for impacts, and around 0 for unrelated phases.
///
/// The phases of harmonics n and m add up to that of n + m wherever the impacts fall, so slip does not matter.
pub fn sharpness(envelope: &Envelope, hz: f64, harmonics: usize) -> f64 {
    let amplitudes: Vec<_> = (1..=harmonics.min(HARMONICS))
        .map(|n| amplitude_over_time(envelope, envelope.steps_around(n as f64 * hz)))
        .collect();
    let (mut sum, mut most) = (Complex32::ZERO, f32::MIN_POSITIVE);
    for n in 1..amplitudes.len() {
        for m in n..=amplitudes.len() - n {
            for ((first, second), both) in amplitudes[n - 1].iter().zip(&amplitudes[m - 1]).zip(&amplitudes[n + m - 1])
            {
                let product = first * second * both.conj();
                (sum, most) = (sum + product, most + product.norm_sqr().sqrt());
            }
        }
    }
    f64::from((sum * Complex32::cis(RINGING_LAG)).re / most)
}

/// The complex amplitude over time of what lies in some steps of the spectrum.
fn amplitude_over_time(envelope: &Envelope, steps: RangeInclusive<usize>) -> Vec<Complex32> {
    let at_moment = |moment| steps.clone().map(|at| envelope.lines[at] * TURNS[at * moment % TURNS.len()]).sum();
    UNFADED.map(at_moment).collect()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::diagnosis::bands::tests::of_modulated_noise;

    #[test]
    fn harmonics_that_all_lag_alike_read_the_cosine_of_their_lag_wherever_the_impacts_fall() {
        for (lag, delay_s, wander) in
            [(0.0, 0.0, 0.0), (0.35, 0.004, 0.0), (0.35, 0.0, 0.05), (1.5, 0.01, 0.0), (3.0, 0.0, 0.0)]
        {
            let cycles = |time_s: f64| 71.3 * (time_s - delay_s) + wander * time_s.sin();
            let size =
                |time_s| 1.0 + (1..=6).map(|n| 0.15 * (TAU * f64::from(n) * cycles(time_s) - lag).cos()).sum::<f64>();
            let read = sharpness(&of_modulated_noise(size), 71.3, 6);
            assert!((read - (f64::from(RINGING_LAG) - lag).cos()).abs() < 0.1, "{lag}: {read}");
        }
    }

    #[test]
    fn noise_is_not_sharp() {
        let noise = of_modulated_noise(|_| 1.0);
        assert!((50..150).all(|hz| sharpness(&noise, f64::from(hz), 6).abs() < 0.6));
    }
}
