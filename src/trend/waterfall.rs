//! The recordings' envelope spectra side by side.

use std::sync::Arc;

use super::Trend;
use super::gauge::is_fault_line;
use crate::analysis::ChannelDiagnosis;
use crate::diagnosis::highest_near;
use crate::dsp::{Spectrum, median};
use crate::machine::Source;
use crate::plot::{Axis, Heatmap, Plot, YName};

const COLUMNS: usize = 600;
/// A spectrum stands for this many usual intervals on either side; a longer pause stays blank.
const REACH: f64 = 1.5;
/// The colours span at least this much, or noise alone would look like structure.
const LEAST_RANGE_DB: f64 = 25.0;

pub fn plot(trend: &Trend) -> Option<Plot> {
    let latest = trend.latest_running()?.running()?.most_urgent().1;
    let spectra: Vec<(f64, Option<Spectrum>)> = trend
        .placed()
        .map(|(x, entry)| (x, entry.running().and_then(|it| Some(trend.shown_in(it)?.coarse_envelope()))))
        .collect();
    envelope_waterfall(latest, &spectra, &trend.axis, trend.unit())
}

/// The cells of a map with a column for each of the ascending `places`. `value` takes a place's index and a row.
pub fn map_over_time(places: &[f64], x: [f64; 2], rows: usize, value: impl Fn(usize, usize) -> f32) -> Heatmap {
    let mut values = vec![f32::NAN; rows * COLUMNS];
    for (index, columns) in columns_of(places, x).enumerate() {
        for (row, cells) in values.chunks_mut(COLUMNS).enumerate() {
            let own = value(index, row);
            cells[columns.clone()].iter_mut().filter(|_| own.is_finite()).for_each(|cell| *cell = cell.max(own));
        }
    }
    Heatmap { columns: COLUMNS, rows, values, x, ..Heatmap::default() }
}

/// The `spectra` at their places, on the frequencies of the `latest` and with its lines named.
pub fn envelope_waterfall(
    latest: &ChannelDiagnosis,
    spectra: &[(f64, Option<Spectrum>)],
    x: &Axis,
    unit: Option<&str>,
) -> Option<Plot> {
    let Spectrum { resolution_hz, amplitudes } = latest.coarse_envelope();
    let (rows, places) = (amplitudes.len(), spectra.iter().map(|(x, _)| *x).collect::<Vec<_>>());
    let level_db = |index: usize, row| {
        spectra[index].1.as_ref().map_or(f32::NAN, |it| 20.0 * highest_near(it, row, resolution_hz).log10())
    };
    let map = map_over_time(&places, x.range, rows, level_db);
    let shown: Vec<f32> = map.values.iter().copied().filter(|value| !value.is_nan()).collect();
    let (floor_db, top_db) = (median(&shown) - 3.0, f64::from(shown.iter().copied().reduce(f32::max)?));
    let unit = unit.map_or("dB".into(), |unit| format!("dB re 1 {unit}"));
    let colour = Axis::new("Amplitude", unit, [floor_db, top_db.max(floor_db + LEAST_RANGE_DB)]);
    let y = [-0.5, rows as f64 - 0.5].map(|row| row * resolution_hz);
    let lines = latest.diagnosis.lines.iter().filter(|line| is_fault_line(line.source) && line.source != Source::Cage);
    // All the lines of a train would not fit beside the plot.
    let marked = latest.machine.marked_lines();
    let lines = lines.filter(|line| latest.machine.train.is_none() || marked.iter().any(|it| it.id == line.id));
    Some(Plot {
        title: "Envelope spectra".into(),
        x: x.clone(),
        y: Axis::new("Frequency", "Hz", [0.0, y[1]]),
        heatmap: Some(Arc::new(Heatmap { y, colour, ..map })),
        y_names: lines.map(|line| YName { y: line.expected_hz, text: line.label.clone() }).collect(),
        ..Plot::default()
    })
}

/// The columns that each of the ascending `places` fills: up to halfway to its neighbours, and at least one.
fn columns_of(places: &[f64], [low, high]: [f64; 2]) -> impl Iterator<Item = std::ops::Range<usize>> {
    let intervals: Vec<f32> =
        places.windows(2).map(|pair| (pair[1] - pair[0]) as f32).filter(|gap| *gap > 0.0).collect();
    let reach = if intervals.is_empty() { f64::INFINITY } else { REACH * median(&intervals) };
    let column = move |x: f64| (((x - low) / (high - low) * COLUMNS as f64).round() as usize).min(COLUMNS);
    places.iter().enumerate().map(move |(index, &x)| {
        let from = index.checked_sub(1).map_or(low, |before| x.midpoint(places[before])).max(x - reach);
        let to = places.get(index + 1).map_or(high, |after| x.midpoint(*after)).min(x + reach);
        let start = column(from).min(COLUMNS - 1);
        start..column(to).max(start + 1)
    })
}
