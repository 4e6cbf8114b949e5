//! The plots of the kurtogram.

use std::sync::Arc;

use super::{Panel, Role, plots};
use crate::methods::{Demodulated, band_text};
use crate::plot::{Axis, Band, Heatmap, Ink, Plot, Scale};

pub fn panels(found: &Demodulated, fault_hz: f64, span_s: [f64; 2]) -> Vec<Panel> {
    let band = band_text(found.shown.band_hz);
    let envelope = plots::cut(&found.envelope, span_s);
    let series = vec![plots::trace("", Ink::Extracted, &envelope, 0.0)];
    let time = plots::over_time(format!("Envelope of {band}"), "Envelope", &envelope, series);
    vec![
        Panel { plot: map_plot(found), role: Role::Kurtogram },
        Panel { plot: time, role: Role::Time },
        plots::envelope_panel(&band, &found.lines, envelope.unit(), fault_hz),
    ]
}

pub fn band_at(found: &Demodulated, [hz, y]: [f64; 2]) -> Option<[f64; 2]> {
    let map = &found.map;
    let row = (0..map.rows.len()).find(|&row| (y - row_y(found, row)).abs() <= 0.5)?;
    let share = hz / map.nyquist_hz;
    (0.0..1.0).contains(&share).then(|| map.cell(row, (share * map.rows[row].len() as f64) as usize).band_hz)
}

/// Where a row lies on the map, which has the widest band at the top.
fn row_y(found: &Demodulated, row: usize) -> f64 {
    (found.map.rows.len() - 1 - row) as f64
}

fn map_plot(found: &Demodulated) -> Plot {
    let (map, outlined) = (&found.map, found.shown);
    // Rows of halves and rows of thirds both divide this many columns evenly.
    let columns = 3 * map.rows[map.rows.len() - 1].len();
    let stretched = |row: &'_ Vec<f64>| -> Vec<f32> {
        (0..columns).map(|column| row[column * row.len() / columns].max(0.0) as f32).collect()
    };
    let (x, y) = ([0.0, map.nyquist_hz], [-0.5, map.rows.len() as f64 - 0.5]);
    // Never below 1, so that the chance ripples of plain noise stay dark.
    let colour = Axis::new("Kurtosis", "", [0.0, map.rows.iter().flatten().copied().fold(1.0, f64::max)]);
    let values = map.rows.iter().rev().flat_map(stretched).collect();
    let levels = (0..map.rows.len()).rev().map(|row| (row_y(found, row), map.level(row))).collect();
    let outline_y = [-0.5, 0.5].map(|half| row_y(found, outlined.row) + half);
    Plot {
        title: format!("Kurtogram, {} outlined", band_text(outlined.band_hz)),
        x: Axis::new("Frequency", "Hz", x),
        y: Axis { scale: Scale::Named(levels), ..Axis::new("Level", "", y) },
        heatmap: Some(Arc::new(Heatmap { columns, rows: map.rows.len(), values, x, y, colour, tints: Vec::new() })),
        bands: vec![Band { x: outlined.band_hz, y: Some(outline_y), ink: Ink::Fault }],
        ..Plot::default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Control;
    use crate::methods::tests::fixture_signal;
    use crate::methods::{self, Method, Options, Product};

    fn demodulated(kurtogram_band_hz: Option<[f64; 2]>) -> Demodulated {
        let options = Options { kurtogram_band_hz, ..Options::new(50.0) };
        match methods::run(Method::Kurtogram, &fixture_signal(), &options, &Control::default()).unwrap().product {
            Product::Kurtogram(found) => found,
            other => panic!("{other:?}"),
        }
    }

    #[test]
    fn a_click_picks_the_cell_drawn_under_it() {
        let found = demodulated(None);
        for point in [[100.0, 7.2], [2500.0, 5.0], [5999.0, -0.4], [3100.0, 2.6]] {
            let picked = demodulated(band_at(&found, point));
            let plot = map_plot(&picked);
            let within = |[low, high]: [f64; 2], at: f64| low <= at && at <= high;
            assert!(within(plot.bands[0].x, point[0]) && within(plot.bands[0].y.unwrap(), point[1]));
            assert_eq!(plot.heatmap.unwrap().value_at(point), Some(picked.shown.kurtosis.max(0.0) as f32));
        }
        assert_eq!([[-1.0, 1.0], [6000.0, 1.0], [10.0, 8.0], [f64::NAN; 2]].map(|at| band_at(&found, at)), [None; 4]);
    }
}
