//! The spectra and waveforms as plots that share their axes and cursors.

use super::{Spectra, Trace};
use crate::analysis::Lines;
use crate::base::text::significant;
use crate::plot::{Axis, Band, Figure, Ink, Marker, Plot, PointLabel, Scale, Series};
use crate::project::{FrequencyUnit, SpectraView, View, confine};

/// Room above the highest line for its label.
const HEADROOM: f64 = 1.2;
const DECADES_OF_AMPLITUDE: f64 = 4.0;
const MOST_LABELS: usize = 6;
/// A log axis is thinned in this many pieces, since its low end needs more points for each hertz.
const LOG_PIECES: usize = 16;
/// Until it is zoomed, a waveform shows this many turns, or without a speed this many seconds.
const TURNS_SHOWN: f64 = 10.0;
const SECONDS_SHOWN: f64 = 0.5;

impl Spectra {
    /// The place of a frequency on the x axis.
    pub fn x_of(&self, hz: f64, view: &View) -> f64 {
        let shown = hz * self.frequency_unit(view).1;
        if view.spectra.log_frequency { shown.log10() } else { shown }
    }

    /// The frequency at a place on the x axis.
    pub fn hz_at(&self, x: f64, view: &View) -> f64 {
        (if view.spectra.log_frequency { 10_f64.powf(x) } else { x }) / self.frequency_unit(view).1
    }

    fn frequency_unit(&self, view: &View) -> (FrequencyUnit, f64) {
        let unit = view.frequency_unit;
        unit.per_hz(self.machine.speed_hz()).map_or((FrequencyUnit::Hz, 1.0), |per_hz| (unit, per_hz))
    }

    fn band_hz(&self, view: &SpectraView) -> [f64; 2] {
        let step_hz = self.traces[0].lines.spectrum.resolution_hz;
        let whole = [if view.log_frequency { step_hz.min(self.top_hz / 10.0) } else { 0.0 }, self.top_hz];
        confine(view.band_hz.unwrap_or(whole), whole, 8.0 * step_hz)
    }

    /// The spectrum of the channel at `index`, thinned to this many columns.
    pub fn spectrum_plot(&self, index: usize, view: &View, columns: usize) -> Plot {
        let (trace, own, band_hz) = (&self.traces[index], &view.spectra, self.band_hz(&view.spectra));
        // Channels in one unit share their scale, so that their heights compare at a glance.
        let alike = self.traces.iter().filter(|other| other.unit == trace.unit);
        let spectra = alike.flat_map(|other| other.reference.iter().chain([&other.lines]));
        let top = spectra.map(|lines| lines.highest_within(band_hz)).fold(1e-30, f64::max);
        let (floor, y_range) = if own.log_amplitude {
            // A density is the square of an amplitude.
            let power = if self.analyser.as_density { 2.0 } else { 1.0 };
            let [low, high] = [0.6 - DECADES_OF_AMPLITUDE, 0.6].map(|decades| top.log10() + power * decades);
            (10_f64.powf(low), [low, high])
        } else {
            (0.0, [0.0, HEADROOM * top])
        };
        let place = |[hz, amplitude]: [f64; 2]| {
            [self.x_of(hz, view), if own.log_amplitude { amplitude.max(floor).log10() } else { amplitude }]
        };
        let line = |name, ink, lines: &Lines| {
            let points = if own.log_frequency {
                thinned_by_ratio(lines, band_hz, columns)
            } else {
                lines.points(band_hz, columns)
            };
            Series::line(name, ink, points.into_iter().map(place).collect())
        };
        let mut series = Vec::from_iter(trace.reference.iter().map(|lines| line("Reference", Ink::Fault, lines)));
        series.push(line(if series.is_empty() { "" } else { "Recording" }, Ink::Extracted, &trace.lines));
        let shown = trace.peaks.iter().filter(|peak| (band_hz[0]..=band_hz[1]).contains(&peak.hz));
        let step_hz = trace.lines.spectrum.resolution_hz;
        let height_at = |hz: f64| trace.lines.highest_within([hz - step_hz, hz + step_hz]);
        let label = |peak: &super::NamedPeak| {
            Some(PointLabel {
                at: place([peak.hz, height_at(peak.hz)]),
                text: peak.names.first()?.clone(),
                ink: Ink::Extracted,
            })
        };
        let (unit, per_hz) = self.frequency_unit(view);
        let y_unit = self.unit_of_lines(trace);
        let cursor = |hz: f64| {
            // On a peak it reads what the table does, which allows for where the tone falls between two lines.
            let peak = trace.peaks.iter().find(|peak| (peak.hz - hz).abs() <= step_hz && !self.analyser.as_density);
            let height = significant(peak.map_or_else(|| height_at(hz), |peak| peak.amplitude), 3);
            let label = format!("{} {}: {height} {y_unit}", significant(hz * per_hz, 5), unit.symbol());
            Marker { x: self.x_of(hz, view), label, ink: Ink::Cursor }
        };
        let summed = own.rms_band_hz.and_then(|band_hz| trace.band_rms(band_hz));
        let summed = summed.map(|band| band.hz.map(|hz| self.x_of(hz.max(band_hz[0]), view)));
        let level = own.rms_band_hz.and_then(|band_hz| trace.describe_band(band_hz));
        let level = summed.zip(level).map(|([x, _], label)| Marker { x, label, ink: Ink::Pinned });
        let scale = |is_log: bool| if is_log { Scale::Log10 } else { Scale::Linear };
        let measure = if self.analyser.as_density { "PSD" } else { self.analyser.measure().title() };
        let y_name = if self.traces.len() > 1 { measure.into() } else { format!("{}, {measure}", trace.quantity) };
        Plot {
            title: title(trace, "spectrum"),
            x: Axis {
                scale: scale(own.log_frequency),
                ..Axis::new("Frequency", unit.symbol(), band_hz.map(|hz| self.x_of(hz, view)))
            },
            y: Axis { scale: scale(own.log_amplitude), ..Axis::new(y_name, &y_unit, y_range) },
            series,
            markers: own
                .cursor_hz
                .filter(|hz| *hz > 0.0)
                .map(cursor)
                .into_iter()
                .chain(level)
                .chain(self.asked_lines(band_hz, view))
                .collect(),
            bands: summed.map(|x| Band { x, y: None, ink: Ink::Pinned }).into_iter().collect(),
            labels: shown.filter_map(label).take(MOST_LABELS).collect(),
            ..Plot::default()
        }
    }

    /// The lines of the component that the user asked to mark. The peaks carry the other names.
    fn asked_lines(&self, [low_hz, high_hz]: [f64; 2], view: &View) -> Vec<Marker> {
        let is_asked = self.machine.train.as_ref().is_some_and(|train| train.marked.is_some());
        let lines =
            self.machine.marked_lines().into_iter().filter(|line| is_asked && (low_hz..=high_hz).contains(&line.hz));
        lines.map(|line| Marker { x: self.x_of(line.hz, view), label: line.label, ink: Ink::Category(2) }).collect()
    }

    /// The waveform of the channel at `index`, thinned to this many columns.
    pub fn waveform_plot(&self, index: usize, view: &View, columns: usize) -> Plot {
        let (trace, first) = (&self.traces[index], &self.traces[0].waveform.signal);
        // Away from the ends, where an integrated waveform is only approximate.
        let (whole, shown_s) = (first.span_s(), self.machine.speed_hz().map_or(SECONDS_SHOWN, |hz| TURNS_SHOWN / hz));
        let usual = [-0.5, 0.5].map(|side| whole[0].midpoint(whole[1]) + side * shown_s);
        let span_s = confine(view.spectra.span_s.unwrap_or(usual), whole, 8.0 / first.rate_hz());
        let alike = self.traces.iter().filter(|other| other.unit == trace.unit);
        let peak = alike
            .filter_map(|other| other.waveform.peak_within(span_s))
            .map(|[_, value]| value.abs())
            .fold(1e-30, f64::max);
        let cursor = |time_s: f64| {
            let value = trace.waveform.peak_within([time_s, time_s + 1.0 / trace.waveform.signal.rate_hz()])?[1];
            let label = format!("{} s: {} {}", significant(time_s, 6), significant(value, 3), trace.unit);
            Some(Marker { x: time_s, label, ink: Ink::Cursor })
        };
        Plot {
            title: title(trace, "waveform"),
            x: Axis::new("Time", "s", span_s),
            y: Axis::new(trace.quantity, &trace.unit, [-1.1 * peak, 1.1 * peak]),
            series: vec![Series::line("", Ink::Extracted, trace.waveform.points(span_s, columns))],
            markers: view.spectra.cursor_s.and_then(cursor).into_iter().collect(),
            ..Plot::default()
        }
    }

    /// Every channel's spectrum, or every channel's waveform.
    pub fn stacked(&self, view: &View, columns: usize) -> Vec<Plot> {
        let plot = if view.spectra.stacks_waveforms { Self::waveform_plot } else { Self::spectrum_plot };
        (0..self.traces.len()).map(|index| plot(self, index, view, columns)).collect()
    }

    /// One channel's spectrum over its waveform; of several channels, the stack.
    pub fn plots(&self, view: &View, columns: usize) -> Vec<Plot> {
        match self.traces.len() {
            1 => vec![self.spectrum_plot(0, view, columns), self.waveform_plot(0, view, columns)],
            _ => self.stacked(view, columns),
        }
    }

    pub fn figure(&self, file_name: &str, view: &View, columns: usize) -> Figure {
        let mut sentences = vec![self.describe(), format!("Machine: {}", self.machine.describe())];
        if self.traces.iter().any(|trace| trace.reference.is_some()) {
            sentences.push("The reference is aligned in orders".into());
        }
        Figure {
            title: file_name.into(),
            plots: self.plots(view, columns),
            columns: 1,
            caption: sentences.join(". ") + ".",
        }
    }
}

fn title(trace: &Trace, what: &str) -> String {
    format!("{} {what} of {}", trace.quantity, trace.channel)
}

fn thinned_by_ratio(lines: &Lines, [low_hz, high_hz]: [f64; 2], columns: usize) -> Vec<[f64; 2]> {
    let edge_hz = |piece: usize| low_hz * (high_hz / low_hz).powf(piece as f64 / LOG_PIECES as f64);
    let mut points: Vec<[f64; 2]> = Vec::new();
    for piece in 0..LOG_PIECES {
        // Each piece reaches a line into its neighbours, and 0 Hz has no place on the axis.
        let reached_hz = points.last().map_or(0.0, |last| last[0]);
        let own = lines.points([edge_hz(piece), edge_hz(piece + 1)], columns.div_ceil(LOG_PIECES));
        points.extend(own.into_iter().filter(|point| point[0] > reached_hz));
    }
    points
}
