//! Cyclic spectral density and coherence as maps, and the enhanced envelope spectrum.
//!
//! The density |S(α, f)| is how much power at the carrier f is modulated at α. The coherence is the same, normalised by
//! the level at f. Two steady tones α apart are coherent at α as well.

mod estimator;

use rayon::prelude::*;

use super::{Options, at_most, envelope_span_hz, require_samples, standardised};
use crate::base::text::significant;
use crate::dsp::{Spectrum, median};
use crate::machine::SLIP;
use crate::{Control, Error, Result, Signal};
use estimator::Estimator;

const MOST_SAMPLES: usize = 1 << 19;
/// A record is cut after this many cycles of the highest cyclic frequency, which bounds the memory.
const MOST_CYCLES: f64 = 32_768.0;
const SHORTEST_WINDOW: usize = 16;
const LONGEST_WINDOW: usize = 128;
/// The record must be at least this many windows long, or noise shows a high coherence by chance.
const FEWEST_WINDOWS: usize = 16;
/// Each column of a map shows the highest of its lines. With more columns a line would be too thin to see.
const MOST_COLUMNS: usize = 250;

#[derive(Clone, Debug)]
pub struct Maps {
    pub density: Map,
    pub coherence: Map,
    /// The signal's; the density is in its square for each hertz.
    pub unit: Option<String>,
    fault_hz: f64,
    /// The enhanced envelope spectrum: the mean coherence of all carriers.
    pub lines: Spectrum,
}

/// A value for each cyclic frequency (a column) and each carrier frequency (a row).
#[derive(Clone, Debug)]
pub struct Map {
    pub columns: usize,
    pub rows: usize,
    /// Row after row, the lowest carrier first.
    pub values: Vec<f32>,
    /// The outer edges of the cells.
    pub cyclic_hz: [f64; 2],
    pub carrier_hz: [f64; 2],
}

/// Neighbouring cyclic frequencies: each carrier's highest density and coherence, and each line's mean coherence.
struct Column {
    highest: Vec<[f64; 2]>,
    means: Vec<f32>,
}

pub fn run(signal: &Signal, options: &Options, notes: &mut Vec<String>, control: &Control) -> Result<Maps> {
    require_samples(signal, SHORTEST_WINDOW * FEWEST_WINDOWS, "a cyclic spectrum")?;
    check_options(options)?;
    let rate_hz = signal.rate_hz();
    let highest_hz = options.highest_cyclic_hz.unwrap_or(envelope_span_hz(options.fault_hz));
    let highest = highest_hz.min(rate_hz / 2.0) / rate_hz;
    let signal = at_most(signal, MOST_SAMPLES.min((MOST_CYCLES / highest) as usize), notes);
    if highest_hz * signal.duration_s() < 4.0 {
        return Err(Error::input(format!(
            "{} s cannot resolve cyclic frequencies below {} Hz; choose a longer range or higher frequencies",
            significant(signal.duration_s(), 3),
            significant(highest_hz, 4)
        )));
    }
    let (samples, scale) = standardised(&signal)?;
    let window = LONGEST_WINDOW.min(1 << (samples.len() / FEWEST_WINDOWS).ilog2());
    let estimator = Estimator::new(&samples, window, highest, &control.part(0.0, 0.8))?;
    let lines: Vec<usize> = (0..estimator.lines()).collect();
    let pooled = lines.len().div_ceil(MOST_COLUMNS);
    let columns: Vec<Column> = lines
        .par_chunks(pooled)
        .map(|lines| control.check().map(|()| pool(&estimator, lines)))
        .collect::<Result<_>>()?;

    let resolution_hz = estimator.cyclic_step * rate_hz;
    let cyclic_hz = [-0.5, (columns.len() * pooled) as f64 - 0.5].map(|line| line * resolution_hz);
    let carrier_hz = [-0.5, window as f64 + 0.5].map(|row| row * rate_hz / (2 * window) as f64);
    let map = |value: &dyn Fn([f64; 2]) -> f64| {
        let cells = (0..estimator.carriers()).flat_map(|row| columns.iter().map(move |column| column.highest[row]));
        let values: Vec<f32> = cells.map(|cell| value(cell).min(f32::MAX.into()) as f32).collect();
        Map { columns: columns.len(), rows: estimator.carriers(), values, cyclic_hz, carrier_hz }
    };
    let one_sided = 2.0 * scale * scale / rate_hz;
    Ok(Maps {
        density: map(&|[density, _]| density * one_sided),
        coherence: map(&|[_, coherence]| coherence),
        unit: signal.unit().map(String::from),
        fault_hz: options.fault_hz,
        lines: Spectrum {
            resolution_hz,
            amplitudes: columns.iter().flat_map(|column| &column.means).copied().collect(),
        },
    })
}

pub fn check_options(options: &Options) -> Result<()> {
    match options.highest_cyclic_hz {
        Some(hz) if hz.is_nan() || hz <= 0.0 => {
            Err(Error::input(format!("the highest cyclic frequency is {} Hz; give one above 0", significant(hz, 4))))
        }
        _ => Ok(()),
    }
}

fn pool(estimator: &Estimator, lines: &[usize]) -> Column {
    let mut highest = vec![[0.0_f64; 2]; estimator.carriers()];
    let mean = |&line: &usize| {
        let mut sum = 0.0;
        for ([density, coherence], estimate) in highest.iter_mut().zip(estimator.column(line)) {
            (*density, *coherence) = (density.max(estimate.density), coherence.max(estimate.coherence));
            sum += estimate.coherence;
        }
        (sum / estimator.carriers() as f64) as f32
    };
    Column { means: lines.iter().map(mean).collect(), highest }
}

impl Maps {
    pub fn summary(&self) -> String {
        let Some(strongest) = self.lines.peak_within([0.0, f64::INFINITY]) else { return "no cyclic line".into() };
        let floor = median(&self.lines.amplitudes).max(f64::MIN_POSITIVE);
        let described =
            |hz: f64, height: f64| format!("{} Hz, {:.1} times the floor", significant(hz, 4), height / floor);
        let reach_hz = (SLIP * self.fault_hz).max(2.0 * self.lines.resolution_hz);
        let near = self.lines.peak_within([self.fault_hz - reach_hz, self.fault_hz + reach_hz]);
        let summary = format!("strongest line {}", described(strongest.hz, strongest.amplitude));
        match near.filter(|near| *near != strongest) {
            Some(near) => format!("{summary}; near the fault frequency {}", described(near.hz, near.amplitude)),
            None => summary,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::methods::tests::{RATE_HZ, noise, ringing, tones};

    impl Map {
        fn value_at(&self, point_hz: [f64; 2]) -> Option<f32> {
            crate::analysis::cross_check::heatmap(self, "", "").value_at(point_hz)
        }
    }

    fn maps(signal: &Signal, fault_hz: f64) -> Maps {
        run(signal, &Options::new(fault_hz), &mut Vec::new(), &Control::default()).unwrap()
    }

    /// White noise of deviation σ times 1 + m·cos 2παt has the one-sided density 2mσ²/rate at α, and the coherence
    /// m/(1 + m²/2).
    #[test]
    fn modulated_noise_has_its_known_density_and_coherence() {
        let (depth, sigma, cyclic_hz) = (0.6, 3.0, 83.0);
        let modulated = |(n, value): (usize, f32)| {
            (sigma * f64::from(value) * (1.0 + depth * (TAU * cyclic_hz * n as f64 / RATE_HZ).cos())) as f32
        };
        let signal = Signal::new(noise(48_000, 3).into_iter().enumerate().map(modulated).collect(), RATE_HZ).unwrap();
        let found = maps(&signal, 100.0);
        let line = found.lines.peaks()[0];
        assert!((line.hz - cyclic_hz).abs() < 0.05);
        assert!((line.amplitude / (depth / (1.0 + depth * depth / 2.0)) - 1.0).abs() < 0.05, "{line:?}");
        let along: Vec<f32> =
            (1..60).map(|n| found.density.value_at([cyclic_hz, f64::from(n) * 100.0]).unwrap()).collect();
        assert!((median(&along) / (2.0 * depth * sigma * sigma / RATE_HZ) - 1.0).abs() < 0.1);
    }

    #[test]
    fn the_map_peaks_at_the_resonance() {
        let density = maps(&ringing(24_000, 91.0, 3400.0, 0.25), 91.0).density;
        let at = |carrier_hz: &f64| density.value_at([91.0, *carrier_hz]).unwrap();
        let top_hz = (0..600).map(|n| f64::from(n) * 10.0).max_by(|a, b| at(a).total_cmp(&at(b))).unwrap();
        assert!((top_hz - 3400.0).abs() < 80.0, "{top_hz}");
    }

    /// Anti-aliasing filters leave such a band, and strong shaft tones make one of everything else.
    #[test]
    fn the_ends_of_the_record_are_not_coherent_in_a_quiet_band() {
        for tone_hz in [47.3, 2900.0] {
            let tone = tones(&[tone_hz], 24_011);
            let samples = tone.samples()[11..].iter().zip(noise(24_000, 4)).map(|(tone, noise)| tone + 1e-3 * noise);
            let coherence = maps(&tone.with_samples(samples.collect()), 100.0).coherence;
            let quiet = &coherence.values[coherence.columns * coherence.rows * 3 / 4..];
            assert!(median(quiet) < 0.15, "{tone_hz} Hz: {}", median(quiet));
        }
    }

    #[test]
    fn plain_noise_has_no_line_even_at_low_cyclic_frequencies() {
        let lines = maps(&Signal::new(noise(24_000, 4), RATE_HZ).unwrap(), 100.0).lines;
        assert!(lines.peaks()[0].amplitude < 1.6 * median(&lines.amplitudes));
    }
}
