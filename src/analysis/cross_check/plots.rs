//! The kinds of plot that the methods share.

use super::{Panel, Role};
use crate::Signal;
use crate::base::text::significant;
use crate::dsp::{Spectrum, decimate, mean};
use crate::methods::envelope_span_hz;
use crate::plot::{Axis, Ink, Marker, Plot, Series};

/// Longer series are thinned by minimum and maximum.
const MOST_POINTS: usize = 300_000;
const MARKED_HARMONICS: usize = 10;

/// The part of a signal within `span_s`; all of it if that would make no line.
pub fn cut(signal: &Signal, span_s: [f64; 2]) -> Signal {
    let indices = signal.indices(span_s);
    if indices.len() < 2 { signal.clone() } else { signal.part(indices) }
}

/// Signals on the first one's time axis, each without its mean.
pub fn time_plot(title: impl Into<String>, traces: &[(&str, Ink, &Signal)]) -> Plot {
    let centred = |&(name, ink, signal): &(&str, Ink, &Signal)| trace(name, ink, signal, mean(signal.samples()));
    let mut plot = over_time(title, "Amplitude", traces[0].2, traces.iter().map(centred).collect());
    let peak = plot.y.range[1].max(-plot.y.range[0]);
    plot.y.range = [-peak, peak];
    plot
}

/// A signal less `offset`, as a line.
pub fn trace(name: &str, ink: Ink, signal: &Signal, offset: f64) -> Series {
    let placed = |[index, value]: [f64; 2]| [signal.start_s() + index / signal.rate_hz(), value - offset];
    Series::line(name, ink, thinned(signal.samples()).map(placed).collect())
}

/// Lines of a `quantity` with the time axis and unit of `signal`.
pub fn over_time(title: impl Into<String>, quantity: &str, signal: &Signal, series: Vec<Series>) -> Plot {
    Plot {
        title: title.into(),
        x: Axis::new("Time", "s", signal.span_s()),
        y: Axis::new(quantity, signal.unit().unwrap_or(""), extent(series.iter().flat_map(|series| &series.points))),
        series,
        ..Plot::default()
    }
}

/// A spectrum shown up to `shown_hz`.
pub fn spectrum_plot(title: impl Into<String>, spectrum: &Spectrum, unit: Option<&str>, shown_hz: f64) -> Plot {
    // Lines far beyond the view are left off, so that they cost those within it no detail.
    let count = spectrum.lines_within([0.0, shown_hz]).end.max(MOST_POINTS).min(spectrum.amplitudes.len());
    let points: Vec<[f64; 2]> =
        thinned(&spectrum.amplitudes[..count]).map(|[line, value]| [line * spectrum.resolution_hz, value]).collect();
    Plot {
        title: title.into(),
        x: Axis::new("Frequency", "Hz", [0.0, shown_hz]),
        y: Axis::new("Amplitude", unit.unwrap_or(""), extent(points.iter().filter(|[hz, _]| *hz <= shown_hz))),
        series: vec![Series::line("", Ink::Extracted, points)],
        ..Plot::default()
    }
}

/// An envelope spectrum with the fault's harmonics marked.
pub fn envelope_plot(title: impl Into<String>, lines: &Spectrum, unit: Option<&str>, fault_hz: f64) -> Plot {
    let shown_hz = envelope_span_hz(fault_hz).min(lines.highest_hz());
    Plot { markers: harmonics(fault_hz, shown_hz), ..spectrum_plot(title, lines, unit, shown_hz) }
}

/// The estimate over the measured signal, and its envelope spectrum.
pub fn estimate_panels(
    name: &str,
    signals: [&Signal; 2],
    lines: &Spectrum,
    fault_hz: f64,
    span_s: [f64; 2],
) -> [Panel; 2] {
    let [input, output] = signals.map(|signal| cut(signal, span_s));
    let traces = [("Measured", Ink::Measured, &input), ("Kept", Ink::Extracted, &output)];
    [
        Panel { plot: time_plot(format!("{name} signal"), &traces), role: Role::Time },
        envelope_panel(name, lines, output.unit(), fault_hz),
    ]
}

pub(super) fn envelope_panel(source: &str, lines: &Spectrum, unit: Option<&str>, fault_hz: f64) -> Panel {
    Panel { plot: envelope_plot(format!("{source} envelope spectrum"), lines, unit, fault_hz), role: Role::Repetition }
}

pub(super) fn harmonics(fault_hz: f64, shown_hz: f64) -> Vec<Marker> {
    // A bare "2×" would mean twice the shaft's speed.
    let fundamental = format!("{} Hz", significant(fault_hz, 4));
    let marker = |order: usize| Marker {
        x: order as f64 * fault_hz,
        label: if order == 1 { fundamental.clone() } else { format!("{order}×{fundamental}") },
        ink: Ink::Fault,
    };
    (1..=MARKED_HARMONICS).map(marker).take_while(|marker| marker.x < shown_hz).collect()
}

fn thinned(values: &[f32]) -> impl Iterator<Item = [f64; 2]> {
    decimate::min_max(values, MOST_POINTS / 2).into_iter()
}

/// A range that holds 0 and every y, with a little room.
fn extent<'a>(points: impl Iterator<Item = &'a [f64; 2]>) -> [f64; 2] {
    let [low, high] = points.fold([0.0_f64; 2], |[low, high], &[_, y]| [low.min(y), high.max(y)]);
    if low < high { [1.08 * low, 1.08 * high] } else { [0.0, 1.0] }
}
