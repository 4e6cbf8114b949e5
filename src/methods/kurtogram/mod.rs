//! The fast kurtogram: a map of how impulsive each band is, and the envelope of the best.

mod tree;

use super::{Options, at_most, band_text, bandpass, require_samples, standardised};
use crate::base::text::significant;
use crate::dsp::{Spectrum, amplitude_spectrum, envelope};
use crate::{Control, Result, Signal};

const MOST_SAMPLES: usize = 1 << 20;
/// The narrowest bands keep this many samples, since fewer give an unreliable kurtosis.
const FEWEST_BAND_SAMPLES: usize = 128;
const DEEPEST_LEVEL: u32 = 7;
/// The best band spans this many fault frequencies at least; a narrower one smears the impacts into each other.
const LEAST_WIDTH_IN_FAULTS: f64 = 3.0;

/// The kurtosis of each band. A row divides the spectrum evenly, and each row more finely than the one before.
#[derive(Clone, Debug)]
pub struct Kurtogram {
    pub rows: tree::Rows,
    pub nyquist_hz: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cell {
    pub row: usize,
    pub band_hz: [f64; 2],
    pub kurtosis: f64,
}

impl Kurtogram {
    fn new(signal: &Signal, control: &Control) -> Result<Self> {
        require_samples(signal, 2 * FEWEST_BAND_SAMPLES, "the kurtogram")?;
        let depth = (signal.samples().len() / FEWEST_BAND_SAMPLES).ilog2().min(DEEPEST_LEVEL);
        let rows = tree::kurtosis_rows(&standardised(signal)?.0, depth, control)?;
        Ok(Self { rows, nyquist_hz: signal.rate_hz() / 2.0 })
    }

    pub fn cell(&self, row: usize, index: usize) -> Cell {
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
    pub fn level(&self, row: usize) -> String {
        significant((self.rows[row].len() as f64).log2(), 2)
    }
}

#[derive(Clone, Debug)]
pub struct Demodulated {
    pub map: Kurtogram,
    /// The band whose envelope is taken.
    pub shown: Cell,
    best: Cell,
    pub envelope: Signal,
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

    pub fn summary(&self) -> String {
        let described = |cell: &Cell| {
            format!("{} (level {}), kurtosis {:.2}", band_text(cell.band_hz), self.map.level(cell.row), cell.kurtosis)
        };
        let best = format!("best band {}", described(&self.best));
        if self.shown == self.best { best } else { format!("{}; {best}", described(&self.shown)) }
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
    fn a_band_too_narrow_for_the_fault_is_skipped_and_named() {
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
    fn a_steady_tone_is_impulsive_nowhere() {
        let map = Kurtogram::new(&tones(&[1234.5], 20_000), &Control::default()).unwrap();
        assert!(map.highest(|cell| cell.kurtosis).kurtosis < 0.5, "{:?}", map.highest(|cell| cell.kurtosis));
    }
}
