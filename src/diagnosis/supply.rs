//! The electric supply, which makes tones and impacts without any fault.

use super::bands::Carrier;
use super::shaft::Tones;
use crate::machine::{Machine, mains_harmonic};

/// The field pulls twice a cycle, hum beats at even multiples, and thyristors fire three or six times.
pub const ELECTRICAL_MULTIPLES: [f64; 5] = [1.0, 2.0, 3.0, 4.0, 6.0];

/// Which of those multiples of the mains `hz` is, within a share `tolerance`.
pub fn mains_multiple(machine: &Machine, hz: f64, tolerance: f64) -> Option<f64> {
    let harmonics = machine.possible_mains_hz().into_iter().filter_map(|it| mains_harmonic(hz, it, tolerance * hz));
    harmonics.filter(|times| ELECTRICAL_MULTIPLES.contains(times)).reduce(f64::min)
}

/// An inverter's output within a range, from the tones that stand twice that apart around its carrier.
///
/// A bearing's tones are evenly spaced too, but they are multiples of their spacing, and these are not.
pub fn inverter_output_hz(carrier: &Carrier, [low_hz, high_hz]: [f64; 2]) -> Option<f64> {
    const TALLEST_TONES: usize = 24;
    const FEWEST_GAPS: usize = 3;
    let line_hz = carrier.duration_s.recip();
    let mut tones = Tones::of_signal(carrier, f64::MAX, 2.0 * high_hz).0;
    // No carrier is as slow as twenty times the output.
    tones.retain(|tone| tone.hz > 20.0 * high_hz && tone.is_tall());
    tones.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    tones.truncate(TALLEST_TONES);
    let mut outputs_hz = Vec::new();
    for (low, high) in tones.iter().flat_map(|low| tones.iter().map(move |high| (low.hz, high.hz))) {
        // Some inverters have every other tone only.
        let output_hz =
            [2.0, 4.0, 8.0].map(|steps| (high - low) / steps).into_iter().find(|hz| (low_hz..=high_hz).contains(hz));
        outputs_hz.extend(output_hz);
    }
    let alike = |hz: f64| outputs_hz.iter().copied().filter(move |other| (other - hz).abs() <= line_hz / 4.0);
    let is_harmonic_series = |output_hz: f64| {
        let (spacing_hz, fit) =
            (2.0 * output_hz, |tone_hz: f64, hz: f64| (tone_hz / hz - (tone_hz / hz).round()).abs());
        tones.iter().all(|tone| fit(tone.hz, spacing_hz) < 0.02)
    };
    let commonest_hz = outputs_hz.iter().copied().max_by_key(|&hz| alike(hz).count())?;
    let count = alike(commonest_hz).count();
    let mean_hz = alike(commonest_hz).sum::<f64>() / count as f64;
    (count >= FEWEST_GAPS && !is_harmonic_series(mean_hz)).then_some(mean_hz)
}
