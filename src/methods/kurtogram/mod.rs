//! The fast kurtogram: a map of how impulsive each band is, and the envelope of the best.

mod tree;

use std::sync::Arc;

use super::{Options, Panel, Role, at_most, band_text, bandpass, plots, require_samples, standardised};
use crate::dsp::{Spectrum, amplitude_spectrum, envelope};
use crate::figure::{Axis, Band, Heatmap, Ink, Plot, Scale};
use crate::text::significant;
use crate::{Control, Result, Signal};

const MOST_SAMPLES: usize = 1 << 20;
/// The narrowest bands keep this many samples, or their kurtosis is chance.
const FEWEST_BAND_SAMPLES: usize = 128;
const DEEPEST_LEVEL: u32 = 7;
/// The best band spans this many fault frequencies at least; a narrower one smears the impacts into each other.
const LEAST_WIDTH_IN_FAULTS: f64 = 3.0;

#[derive(Clone, Debug)]
struct Kurtogram {
    rows: tree::Rows,
    nyquist_hz: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Cell {
    row: usize,
    band_hz: [f64; 2],
    kurtosis: f64,
}

impl Kurtogram {
    fn new(signal: &Signal, control: &Control) -> Result<Self> {
        require_samples(signal, 2 * FEWEST_BAND_SAMPLES, "the kurtogram")?;
        let depth = (signal.samples().len() / FEWEST_BAND_SAMPLES).ilog2().min(DEEPEST_LEVEL);
        let rows = tree::kurtosis_rows(&standardised(signal)?.0, depth, control)?;
        Ok(Self { rows, nyquist_hz: signal.rate_hz() / 2.0 })
    }

    fn cell(&self, row: usize, index: usize) -> Cell {
        let edge_hz = |index: usize| self.nyquist_hz * (index as f64 / self.rows[row].len() as f64);
        Cell { row, band_hz: [edge_hz(index), edge_hz(index + 1)], kurtosis: self.rows[row][index] }
    }

    /// The cell with the highest score, the widest among equals.
    fn highest(&self, score: impl Fn(&Cell) -> f64) -> Cell {
        let cells = (0..self.rows.len()).flat_map(|row| (0..self.rows[row].len()).map(move |n| self.cell(row, n)));
        cells.fold(self.cell(0, 0), |best, cell| if score(&cell) > score(&best) { cell } else { best })
    }

    /// The most impulsive band that is wide enough for `fault_hz`. The whole signal is only the last resort: it is
    /// real, which makes its kurtosis half as large again as that of a complex envelope of the same impacts.
    fn best(&self, fault_hz: f64) -> Cell {
        let wide = |cell: &Cell| cell.row > 0 && cell.band_hz[1] - cell.band_hz[0] >= LEAST_WIDTH_IN_FAULTS * fault_hz;
        self.highest(|cell| if wide(cell) { cell.kurtosis } else { f64::NEG_INFINITY })
    }

    /// The base-2 logarithm of the number of bands in a row.
    fn level(&self, row: usize) -> String {
        significant((self.rows[row].len() as f64).log2(), 2)
    }

    /// Where a row lies on the map, which has the widest band at the top.
    fn row_y(&self, row: usize) -> f64 {
        (self.rows.len() - 1 - row) as f64
    }

    fn plot(&self, outlined: &Cell) -> Plot {
        let columns = 3 * self.rows[self.rows.len() - 1].len();
        let stretched = |row: &'_ Vec<f64>| -> Vec<f32> {
            (0..columns).map(|column| row[column * row.len() / columns].max(0.0) as f32).collect()
        };
        let (x, y) = ([0.0, self.nyquist_hz], [-0.5, self.rows.len() as f64 - 0.5]);
        // Never below 1, so that the chance ripples of plain noise stay dark.
        let colour = Axis::new("Kurtosis", "", [0.0, self.highest(|cell| cell.kurtosis).kurtosis.max(1.0)]);
        let values = self.rows.iter().rev().flat_map(stretched).collect();
        let levels = (0..self.rows.len()).rev().map(|row| (self.row_y(row), self.level(row))).collect();
        let outline_y = [-0.5, 0.5].map(|half| self.row_y(outlined.row) + half);
        Plot {
            title: format!("Kurtogram, {} outlined", band_text(outlined.band_hz)),
            x: Axis::new("Frequency", "Hz", x),
            y: Axis { scale: Scale::Named(levels), ..Axis::new("Level", "", y) },
            heatmap: Some(Arc::new(Heatmap { columns, rows: self.rows.len(), values, x, y, colour })),
            bands: vec![Band { x: outlined.band_hz, y: Some(outline_y), ink: Ink::Fault }],
            ..Plot::default()
        }
    }
}

#[derive(Clone, Debug)]
pub struct Demodulated {
    map: Kurtogram,
    shown: Cell,
    best: Cell,
    envelope: Signal,
    pub lines: Spectrum,
}

/// The most impulsive band that is wide enough to show impacts at `fault_hz`.
pub fn best_band_hz(signal: &Signal, fault_hz: f64, notes: &mut Vec<String>, control: &Control) -> Result<[f64; 2]> {
    Ok(Kurtogram::new(&at_most(signal, MOST_SAMPLES, notes), control)?.best(fault_hz).band_hz)
}

pub fn run(signal: &Signal, options: &Options, notes: &mut Vec<String>, control: &Control) -> Result<Demodulated> {
    let signal = at_most(signal, MOST_SAMPLES, notes);
    let map = Kurtogram::new(&signal, &control.part(0.0, 0.7))?;
    let (best, highest) = (map.best(options.fault_hz), map.best(0.0));
    if highest.kurtosis > best.kurtosis {
        notes.push(format!(
            "{} has a higher kurtosis, {}, but is too narrow to show impacts at {} Hz",
            band_text(highest.band_hz),
            significant(highest.kurtosis, 3),
            significant(options.fault_hz, 4)
        ));
    }
    let shown = options.kurtogram_band_hz.map_or(best, |[low_hz, high_hz]| {
        map.highest(|cell| -(cell.band_hz[0] - low_hz).abs() - (cell.band_hz[1] - high_hz).abs())
    });
    let part = bandpass::filter(&signal, &[shown.band_hz], &control.part(0.7, 0.8))?;
    let envelope = signal.with_samples(envelope(part.samples()));
    let lines = amplitude_spectrum(envelope.samples(), signal.rate_hz(), &control.part(0.8, 1.0))?;
    Ok(Demodulated { map, shown, best, envelope, lines })
}

impl Demodulated {
    pub fn bands_hz(&self) -> &[[f64; 2]] {
        std::slice::from_ref(&self.shown.band_hz)
    }

    pub fn band_at(&self, [hz, y]: [f64; 2]) -> Option<[f64; 2]> {
        let row = (0..self.map.rows.len()).find(|&row| (y - self.map.row_y(row)).abs() <= 0.5)?;
        let share = hz / self.map.nyquist_hz;
        (0.0..1.0)
            .contains(&share)
            .then(|| self.map.cell(row, (share * self.map.rows[row].len() as f64) as usize).band_hz)
    }

    pub fn summary(&self) -> String {
        let described = |cell: &Cell| {
            format!("{} (level {}), kurtosis {:.2}", band_text(cell.band_hz), self.map.level(cell.row), cell.kurtosis)
        };
        let best = format!("best band {}", described(&self.best));
        if self.shown == self.best { best } else { format!("{}; {best}", described(&self.shown)) }
    }

    pub fn panels(&self, fault_hz: f64, span_s: [f64; 2]) -> Vec<Panel> {
        let band = band_text(self.shown.band_hz);
        let envelope = plots::cut(&self.envelope, span_s);
        let series = vec![plots::trace("", Ink::Extracted, &envelope, 0.0)];
        let time = plots::over_time(format!("Envelope of {band}"), "Envelope", &envelope, series);
        vec![
            Panel { plot: self.map.plot(&self.shown), role: Role::Kurtogram },
            Panel { plot: time, role: Role::Time },
            plots::envelope_panel(&band, &self.lines, self.envelope.unit(), fault_hz),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::methods::tests::{assert_close, fixture, fixture_signal, ringing, tones};

    fn demodulated(signal: &Signal, options: &Options) -> (Demodulated, Vec<String>) {
        let mut notes = Vec::new();
        (run(signal, options, &mut notes, &Control::default()).unwrap(), notes)
    }

    #[test]
    fn every_band_agrees_with_pysdkit() {
        let map = Kurtogram::new(&fixture_signal(), &Control::default()).unwrap();
        assert_eq!(map.rows.iter().map(Vec::len).collect::<Vec<_>>(), [1, 2, 3, 4, 6, 8, 12, 16]);
        let values: Vec<f32> = map.rows.concat().iter().map(|&kurtosis| kurtosis as f32).collect();
        assert_close(&values, &fixture("kurtogram"), 1e-3);
    }

    #[test]
    fn the_best_band_holds_the_resonance_and_its_envelope_the_rate() {
        for resonance_hz in [1300.0, 3400.0, 5200.0] {
            let (found, _) = demodulated(&ringing(24_000, 37.0, resonance_hz, 0.25), &Options::new(37.0));
            let [low_hz, high_hz] = found.best.band_hz;
            assert!(low_hz < resonance_hz && resonance_hz < high_hz && high_hz - low_hz <= 2000.0, "{:?}", found.best);
            assert!((found.lines.peaks()[0].hz - 37.0).abs() < 0.2);
        }
    }

    #[test]
    fn a_band_too_narrow_for_the_fault_is_passed_over_and_named() {
        let (found, notes) = demodulated(&ringing(24_000, 37.0, 3400.0, 0.25), &Options::new(900.0));
        assert_eq!(found.best.band_hz, [3000.0, 6000.0]);
        assert!(notes[0].contains("too narrow"));
    }

    #[test]
    fn the_whole_signal_is_chosen_only_when_no_band_is_wide_enough() {
        let clicks = Signal::new((0..4000).map(|n| f32::from(n % 400 == 200)).collect(), 12_000.0).unwrap();
        let rows = [30.0, 1500.0].map(|fault_hz| demodulated(&clicks, &Options::new(fault_hz)).0.best.row);
        assert!(rows[0] > 0 && rows[1] == 0, "{rows:?}");
    }

    #[test]
    fn a_click_picks_the_cell_drawn_under_it() {
        let signal = fixture_signal();
        let (found, _) = demodulated(&signal, &Options::new(50.0));
        for point in [[100.0, 7.2], [2500.0, 5.0], [5999.0, -0.4], [3100.0, 2.6]] {
            let options = Options { kurtogram_band_hz: found.band_at(point), ..Options::new(50.0) };
            let (picked, _) = demodulated(&signal, &options);
            let plot = picked.map.plot(&picked.shown);
            let within = |[low, high]: [f64; 2], at: f64| low <= at && at <= high;
            assert!(within(plot.bands[0].x, point[0]) && within(plot.bands[0].y.unwrap(), point[1]));
            assert_eq!(plot.heatmap.unwrap().value_at(point), Some(picked.shown.kurtosis.max(0.0) as f32));
        }
        assert_eq!([[-1.0, 1.0], [6000.0, 1.0], [10.0, 8.0], [f64::NAN; 2]].map(|at| found.band_at(at)), [None; 4]);
    }

    #[test]
    fn a_steady_tone_is_impulsive_nowhere() {
        let map = Kurtogram::new(&tones(&[1234.5], 20_000), &Control::default()).unwrap();
        assert!(map.highest(|cell| cell.kurtosis).kurtosis < 0.5, "{:?}", map.highest(|cell| cell.kurtosis));
    }
}
