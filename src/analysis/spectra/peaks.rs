//! A spectrum's peaks, each with its order and its possible sources in the machine.
//!
//! Heights are interpolated with the window's own response. With a Hann window they can be up to 18 % above the plotted
//! line.

use serde::Serialize;

use super::Spectra;
use crate::analysis::display::{Column, Row, Table};
use crate::analysis::naming::EXACT;
use crate::analysis::statement::NO_VALUE;
use crate::base::text::significant;
use crate::dsp::integrate::Integration;
use crate::dsp::{Peak, Spectrum, Taper, median};
use crate::machine::Machine;

const MOST_PEAKS: usize = 12;
/// A peak stands this many times as high as the median of this many lines on either side of it.
const STANDS_OUT: f64 = 3.0;
const SURROUNDING_LINES: f64 = 40.0;
/// Within this many lines of a higher peak, a maximum is only a ripple on its flank.
const FLANK_LINES: f64 = 4.0;
/// A peak is marked if integration has left less than this share of it.
const UNATTENUATED: f64 = 0.98;

/// The names of the fields are keys for scripts.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct NamedPeak {
    pub hz: f64,
    pub order: Option<f64>,
    /// In the unit and the measure of the spectrum.
    pub amplitude: f64,
    /// Whether it lies where integration fades out, so that the true amplitude is higher.
    pub attenuated: bool,
    /// All that would fit, the likeliest first. A name is a hint, not a finding.
    pub names: Vec<String>,
    /// How many times as high it is as the reference at the same order.
    pub growth: Option<f64>,
}

/// How a spectrum was taken, which decides how a tone is read between its lines.
#[derive(Clone, Copy)]
pub struct Taken {
    pub taper: Taper,
    pub integration: Integration,
}

impl Taken {
    /// The lines within this many of a peak, without the tilt that integration gives them, and the first one's
    /// frequency.
    fn untilted(self, spectrum: &Spectrum, peak: Peak, reach_lines: f64) -> (Spectrum, f64) {
        let (step_hz, at_peak) = (spectrum.resolution_hz, self.integration.gain(peak.hz));
        let gain = |line: usize| self.integration.gain(line as f64 * step_hz) / at_peak;
        let lines = spectrum.lines_within([-1.0, 1.0].map(|side| peak.hz + side * reach_lines * step_hz));
        let lines = lines.skip_while(|&line| gain(line) <= 0.0);
        let amplitudes = lines.clone().map(|line| (f64::from(spectrum.amplitudes[line]) / gain(line)) as f32).collect();
        (Spectrum { resolution_hz: step_hz, amplitudes }, lines.min().unwrap_or(0) as f64 * step_hz)
    }

    /// Integration also makes a hump of plain noise, just above its cut-off. That is no peak.
    fn stands_out(self, spectrum: &Spectrum, peak: Peak) -> bool {
        peak.amplitude > STANDS_OUT * median(&self.untilted(spectrum, peak, SURROUNDING_LINES).0.amplitudes)
    }

    /// A tone is read between its lines as it was recorded, and integrated afterwards.
    fn tone(self, spectrum: &Spectrum, peak: Peak) -> Peak {
        let (recorded, first_hz) = self.untilted(spectrum, peak, FLANK_LINES);
        let near = recorded.lines_within([-1.5, 1.5].map(|side| peak.hz - first_hz + side * spectrum.resolution_hz));
        let Some(top) = near.max_by(|&a, &b| recorded.amplitudes[a].total_cmp(&recorded.amplitudes[b])) else {
            return peak;
        };
        let tone = self.taper.tone(&recorded, top);
        let hz = first_hz + tone.hz;
        Peak { hz, amplitude: tone.amplitude * self.integration.gain(hz) / self.integration.gain(peak.hz) }
    }
}

pub fn named(spectrum: &Spectrum, reference: Option<&Spectrum>, taken: Taken, machine: &Machine) -> Vec<NamedPeak> {
    let step_hz = spectrum.resolution_hz;
    let around = |spectrum: &Spectrum, hz: f64, reach_hz: f64| {
        spectrum.amplitudes[spectrum.lines_within([hz - reach_hz, hz + reach_hz])].to_vec()
    };
    let mut peaks: Vec<Peak> = Vec::new();
    for peak in spectrum.peaks() {
        if peaks.len() == MOST_PEAKS {
            break;
        }
        let is_apart = peaks.iter().all(|higher| (higher.hz - peak.hz).abs() > FLANK_LINES * step_hz);
        if is_apart && taken.stands_out(spectrum, peak) {
            peaks.push(taken.tone(spectrum, peak));
        }
    }
    peaks.sort_by(|a, b| b.amplitude.total_cmp(&a.amplitude));
    let describe = |peak: Peak| {
        let before = reference.and_then(|baseline| {
            let reach_hz = 1.5 * step_hz.max(baseline.resolution_hz) + EXACT * peak.hz;
            let highest = around(baseline, peak.hz, reach_hz).into_iter().reduce(f32::max).map(f64::from)?;
            // Read between the lines as the peak itself was, where the reference has a peak there.
            Some(
                baseline
                    .peak_within([peak.hz - reach_hz, peak.hz + reach_hz])
                    .map_or(highest, |top| taken.tone(baseline, top).amplitude.max(highest)),
            )
        });
        NamedPeak {
            hz: peak.hz,
            order: machine.speed_hz().map(|speed_hz| peak.hz / speed_hz),
            amplitude: peak.amplitude,
            attenuated: taken.integration.passed_share(peak.hz) < UNATTENUATED,
            names: machine.names_of(peak.hz, step_hz),
            growth: before.filter(|before| *before > 0.0).map(|before| peak.amplitude / before),
        }
    };
    peaks.into_iter().map(describe).collect()
}

impl Spectra {
    /// The peaks of the channel at `index`.
    pub fn peaks_table(&self, index: usize) -> Table {
        let trace = &self.traces[index];
        let amplitude = format!("{} {}", trace.unit, self.analyser.measure().title()).trim().to_owned();
        let mut columns = Vec::from(["Hz".to_owned(), "Order".into(), amplitude].map(Column::numbers));
        columns.extend(trace.reference.as_ref().map(|_| Column::numbers("Growth")));
        columns.push(Column::words("Matches"));
        let row = |peak: &NamedPeak| {
            let order = peak.order.map_or(NO_VALUE.into(), |order| format!("{order:.2}"));
            let amplitude = format!("{}{}", if peak.attenuated { "> " } else { "" }, significant(peak.amplitude, 3));
            let mut cells = vec![format!("{:.1}", peak.hz), order, amplitude];
            let growth = peak.growth.map_or(NO_VALUE.into(), |factor| format!("{} ×", significant(factor, 2)));
            cells.extend(trace.reference.as_ref().map(|_| growth));
            cells.push(if peak.names.is_empty() { NO_VALUE.into() } else { peak.names.join(", ") });
            Row { hz: Some(peak.hz), ..Row::of(cells) }
        };
        Table { title: "Peaks, the highest first", columns, rows: trace.peaks.iter().map(row).collect() }
    }
}
