//! Spectra in orders of the shaft, in which a line stays sharp while the speed moves.

use super::SpeedProfile;
use super::angle::at_even_angles;
use crate::dsp::{Spectrum, amplitude_spectrum, mean};
use crate::{Control, Result, Signal};

/// Samples per cycle of the highest order, which leaves room for the transition band of the anti-aliasing filter.
const VALUES_A_CYCLE: f64 = 2.8;

/// The highest order that the signal holds at its top speed.
pub fn highest_order(signal: &Signal, profile: &SpeedProfile) -> f64 {
    30.0 * signal.rate_hz() / profile.range_rpm(signal.span_s())[1]
}

/// The amplitude spectrum up to `top_order`, with orders in the place of hertz.
pub fn order_spectrum(signal: &Signal, profile: &SpeedProfile, top_order: f64, control: &Control) -> Result<Spectrum> {
    let per_turn = VALUES_A_CYCLE * top_order;
    let mut spectrum = amplitude_spectrum(&at_even_angles(signal, profile, per_turn), per_turn, control)?;
    spectrum.amplitudes.truncate(spectrum.lines_within([0.0, top_order]).end);
    Ok(spectrum)
}

/// The [`order_spectrum`] around each of `columns` evenly spaced times. Each covers `turns`, and so fades at the ends.
pub fn order_map(
    signal: &Signal,
    profile: &SpeedProfile,
    top_order: f64,
    turns: f64,
    columns: usize,
    control: &Control,
) -> Result<Vec<Spectrum>> {
    let per_turn = VALUES_A_CYCLE * top_order;
    let (values, length) = (at_even_angles(signal, profile, per_turn), (turns * per_turn) as usize);
    let beyond = vec![mean(&values) as f32; length.div_ceil(2)];
    let values = [&beyond[..], &values, &beyond].concat();
    let column = |column: usize| {
        let time_s = signal.start_s() + signal.duration_s() * (column as f64 + 0.5) / columns as f64;
        let middle = (profile.turns_within([signal.start_s(), time_s]) * per_turn) as usize;
        let start = middle.min(values.len() - length);
        let mut spectrum = amplitude_spectrum(&values[start..start + length], per_turn, &control.silent())?;
        spectrum.amplitudes.truncate(spectrum.lines_within([0.0, top_order]).end);
        Ok(spectrum)
    };
    (0..columns).map(column).collect()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::speed::Origin;

    #[test]
    fn an_order_reads_its_amplitude_throughout_a_run_up() {
        let profile = SpeedProfile::from_speeds(&[0.0, 4.0], &[600.0, 2400.0], Origin::Table).unwrap();
        let value = |n: usize| (2.0 * (TAU * 13.3 * profile.turns_at(n as f64 / 8000.0)).sin()) as f32;
        let (signal, control) = (Signal::new((0..32_000).map(value).collect(), 8000.0).unwrap(), Control::default());
        assert!((highest_order(&signal, &profile) - 100.0).abs() < 1e-9);
        let mut spectra = order_map(&signal, &profile, 20.0, 8.0, 5, &control).unwrap();
        spectra.push(order_spectrum(&signal, &profile, 20.0, &control).unwrap());
        for peak in spectra.iter().map(|spectrum| spectrum.peaks()[0]) {
            assert!((peak.hz - 13.3).abs() < 0.01 && (peak.amplitude - 2.0).abs() < 0.02, "{peak:?}");
        }
    }
}
