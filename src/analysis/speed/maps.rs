//! The two pictures of a changing speed: lines that sweep in hertz, and the same lines standing still in orders.

use crate::analysis::stft_map::{decibel_unit, decibels};
use crate::dsp::resample::decimated;
use crate::dsp::{Spectrum, largest_magnitude};
use crate::plot::{Axis, Heatmap};
use crate::speed::{SpeedProfile, order_map};
use crate::{Control, Result, Signal};

const COLUMNS: usize = 240;
const MOST_ROWS: usize = 640;
/// A column covers this many turns, or this share of a short record.
const TURNS: f64 = 12.0;
const MOST_SHARE: f64 = 1.0 / 6.0;
/// The colour scale starts at the median, so that noise is dark, but its span stays between these two limits.
const RANGE_DB: f64 = 45.0;
const LEAST_RANGE_DB: f64 = 15.0;

/// Up to `top_hz`, with columns as long as they are in the order map at `mean_hz`.
pub fn spectrogram(signal: &Signal, top_hz: f64, mean_hz: f64, control: &Control) -> Result<Heatmap> {
    let factor = (signal.rate_hz() / (3.0 * top_hz)).max(1.0);
    let thinned =
        Signal::new(decimated(signal.samples(), factor), signal.rate_hz() / factor)?.starting_at(signal.start_s());
    // For a shaft that turns once a second, orders are hertz.
    let clock = SpeedProfile::steady(60.0, signal.span_s());
    let seconds = (TURNS / mean_hz).min(MOST_SHARE * signal.duration_s());
    Ok(picture(&order_map(&thinned, &clock, top_hz, seconds, COLUMNS, control)?, signal))
}

pub fn of_orders(signal: &Signal, profile: &SpeedProfile, top_order: f64, control: &Control) -> Result<Heatmap> {
    let turns = TURNS.min(MOST_SHARE * profile.turns_within(signal.span_s()));
    Ok(picture(&order_map(signal, profile, top_order, turns, COLUMNS, control)?, signal))
}

/// Equally long spectra side by side, in decibels. Where a cell covers several lines, it holds the tallest.
fn picture(spectra: &[Spectrum], signal: &Signal) -> Heatmap {
    let (lines, resolution) = (spectra[0].amplitudes.len(), spectra[0].resolution_hz);
    let pool = lines.div_ceil(MOST_ROWS).max(1);
    let rows = lines.div_ceil(pool);
    let cell = |index: usize| {
        let (amplitudes, first) = (&spectra[index % spectra.len()].amplitudes, index / spectra.len() * pool);
        decibels(largest_magnitude(&amplitudes[first..lines.min(first + pool)]).into()) as f32
    };
    let values: Vec<f32> = (0..rows * spectra.len()).map(cell).collect();
    // The colours end under the very tallest cells, so that one rumble does not darken all else.
    let mut sorted = values.clone();
    let top_db = f64::from(*sorted.select_nth_unstable_by(values.len() * 998 / 1000, f32::total_cmp).1).ceil();
    let median_db = f64::from(*sorted.select_nth_unstable_by(values.len() / 2, f32::total_cmp).1).floor();
    Heatmap {
        columns: spectra.len(),
        rows,
        values,
        tints: Vec::new(),
        x: signal.span_s(),
        y: [0, rows * pool].map(|line| (line as f64 - 0.5) * resolution),
        colour: Axis::new(
            "Amplitude",
            decibel_unit(signal),
            [(top_db - RANGE_DB).max(median_db).min(top_db - LEAST_RANGE_DB), top_db],
        ),
    }
}
