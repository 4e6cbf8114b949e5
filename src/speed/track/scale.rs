//! Finds which of the tracked lines is the shaft's, which fixes the factor that the coarse track leaves open.

use std::f32::consts::LN_2;

use super::coarse::PIN_TOLERANCE;
use super::sources::{SAMPLES_A_CYCLE, Sources};
use super::{Search, Track};
use crate::dsp::resample::{Ends, Linear, value_at};
use crate::dsp::stats::running_median;
use crate::dsp::{Spectrum, amplitude_spectrum};
use crate::speed::SpeedProfile;
use crate::speed::angle::{FOLLOWED, at_even_angles, longest_run_s};
use crate::{Control, Result, Signal};

/// Spectra are averaged over pieces of this many frames' length, which fixes an order to a few parts in a thousand.
const FRAMES_A_PIECE: f64 = 8.0;
const MOST_PIECES: usize = 16;
/// The factors that are tried grow by this share.
const STEP: f64 = 2e-4;
/// The track may pass the ends of the range by this share.
const OVERSHOOT: f64 = 0.01;
/// Rotating parts modulate the noise, so the envelope's first orders count too.
const ENVELOPE_ORDERS: [(f64, f64); 3] = [(1.0, 0.5), (2.0, 0.35), (3.0, 0.3)];
/// Another factor is ruled out if it scores this much less than the best, and under this share of it.
/// Half the true speed, whose even harmonics are all there, scores about 0.7 of it.
const MARGIN: f64 = 2.0;
const RUNNER_UP_SHARE: f64 = 0.85;

/// The profile at the factor that puts the most lines on the expected orders.
pub fn scaled(sources: &Sources, profile: &SpeedProfile, search: &Search, control: &Control) -> Result<Track> {
    let Some(run_s) = longest_run_s(profile, profile.span_s()) else {
        return Ok(Track { profile: profile.clone(), factors: [1.0; 2] });
    };
    let [signal, envelope] =
        sources.series.each_ref().map(|it| heights(&it.part(it.indices(run_s)), sources, profile, control));
    let (signal, envelope, expected) = (signal?, envelope?, search.expected_orders());
    let sum = |spectrum: &Spectrum, orders: &[(f64, f64)], factor: f64| -> f64 {
        let height = |order: f64| value_at(&spectrum.amplitudes, order / spectrum.resolution_hz, &Linear, Ends::Zero);
        let held = orders.iter().filter(|(order, _)| order * factor < spectrum.highest_hz());
        held.map(|(order, weight)| weight * f64::from(height(order * factor))).sum()
    };
    let [low, high] = allowed_factors(profile, search);
    let factors = (0..=((high / low).ln() / STEP) as usize).map(|step| low * (step as f64 * STEP).exp());
    let scored: Vec<(f64, f64)> =
        factors.map(|it| (it, sum(&signal, &expected, it) + sum(&envelope, &ENVELOPE_ORDERS, it))).collect();
    let &(best, most) = scored.iter().max_by(|a, b| a.1.total_cmp(&b.1)).expect("the grid has points");
    let least = (most - MARGIN).min(most * RUNNER_UP_SHARE);
    // With no usable line, the middle of the allowed range has the smallest worst-case error.
    let best = if least > 0.0 || most > MARGIN / 2.0 { best } else { (low * high).sqrt() };
    let plausible = scored.iter().filter(|(_, score)| *score >= least).map(|(factor, _)| factor / best);
    let factors = plausible.fold([1.0_f64; 2], |[low, high], factor| [low.min(factor), high.max(factor)]);
    Ok(Track { profile: profile.geared(best), factors })
}

/// The lowest and highest factor that keep the followed speeds within the range, or the last pin on the track.
fn allowed_factors(profile: &SpeedProfile, search: &Search) -> [f64; 2] {
    /// The ends of a track are its least reliable part, so this share of the speeds on each side is left out.
    const OUTLIER_SHARE: f64 = 0.03;
    if let Some(pin) = search.pins.last() {
        return [-1.0, 1.0].map(|side| pin.rpm / profile.rpm_at(pin.time_s) * (1.0 + side * PIN_TOLERANCE));
    }
    let followed = profile.times_within(profile.span_s()).filter(|&time_s| profile.confidence_at(time_s) >= FOLLOWED);
    let mut speeds: Vec<f64> = followed.map(|time_s| profile.rpm_at(time_s)).collect();
    speeds.sort_by(f64::total_cmp);
    let outliers = (OUTLIER_SHARE * speeds.len() as f64) as usize;
    let [low, high] =
        [search.range_rpm[0] / speeds[outliers], search.range_rpm[1] / speeds[speeds.len() - 1 - outliers]];
    [low.min(high) * (1.0 - OVERSHOOT), low.max(high) * (1.0 + OVERSHOOT)]
}

/// How far each order stands over the floor, on a logarithmic scale on which noise has about 0.
fn heights(series: &Signal, sources: &Sources, profile: &SpeedProfile, control: &Control) -> Result<Spectrum> {
    if series.samples().is_empty() {
        return Ok(Spectrum { resolution_hz: 1.0, amplitudes: vec![0.0] });
    }
    let per_turn = SAMPLES_A_CYCLE * sources.top_order;
    let values = at_even_angles(series, profile, per_turn);
    let length = ((FRAMES_A_PIECE * sources.window_turns * per_turn) as usize).min(values.len()).max(1);
    let hop = (length / 2).max(values.len() / MOST_PIECES).max(1);
    let mut sums = Spectrum { resolution_hz: 1.0, amplitudes: vec![0.0] };
    let pieces = values.windows(length).step_by(hop);
    let count = pieces.len() as f32;
    for piece in pieces {
        let spectrum = amplitude_spectrum(piece, per_turn, &control.silent())?;
        let powers: Vec<f32> = spectrum.amplitudes.iter().map(|amplitude| amplitude * amplitude).collect();
        let cycle = per_turn / length as f64 / spectrum.resolution_hz;
        let medians = running_median(&powers, |at| (at / 2).clamp((12.0 * cycle) as usize, (32.0 * cycle) as usize));
        sums.resolution_hz = spectrum.resolution_hz;
        sums.amplitudes.resize(powers.len(), 0.0);
        for (sum, (power, median)) in sums.amplitudes.iter_mut().zip(powers.iter().zip(medians)) {
            *sum += power * LN_2 / median.max(1e-24) / count;
        }
    }
    sums.amplitudes.iter_mut().for_each(|power| *power = ((2.0 + *power) / 3.0).ln().max(0.0));
    Ok(sums)
}
