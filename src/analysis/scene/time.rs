//! The time signal.

use super::{Scene, amplitudes};
use crate::analysis::Layer;
use crate::base::text::significant;
use crate::plot::{Axis, Band, Ink, Marker, Plot, Series};

impl Scene<'_> {
    pub(super) fn time_plot(&self, columns: usize) -> Plot {
        let (span_s, measured) = (self.time_range_s(), self.measured);
        // The published method keeps the mean, so its result lies on the signal as measured.
        let keeps_mean = self.extracted.is_some_and(|result| result.extraction.settings.paper);
        let lift = if keeps_mean { measured.offset } else { 0.0 };
        let mut points = measured.centred.points(span_s, columns);
        points.iter_mut().for_each(|point| point[1] += lift);
        let name = if measured.offset == lift { "Measured" } else { "Measured, less its mean" };

        let mut series = vec![Series::line(name, Ink::Measured, points)];
        let layers = self.layers();
        let waveform =
            |layer: &Layer| Series::line(&layer.name, layer.ink, layer.traces.waveform.points(span_s, columns));
        series.extend(layers.iter().map(waveform));
        // Several profiles among several waveforms could not be told apart.
        let alone = layers.iter().find(|layer| layer.ink == Ink::Extracted).filter(|_| self.view.time_profile);
        let profile = alone.map(|layer| layer.profile_points(span_s, columns)).filter(|points| !points.is_empty());
        series.extend(profile.map(|points| Series::line("Time profile", Ink::Category(4), points)));

        let [low, high] = measured.centred.limits;
        let automatic = [lift + low - 0.03 * (high - low), lift + high + 0.03 * (high - low)];
        let shown = |&[from_s, to_s]: &[f64; 2]| (from_s < span_s[1] && span_s[0] < to_s).then_some([from_s, to_s]);
        let flawed = self.flaws.iter().flat_map(|flaw| &flaw.spans_s).filter_map(shown);
        let bands: Vec<Band> = flawed.map(|x| Band { x, y: None, ink: Ink::Fault }).collect();
        Plot {
            title: if bands.is_empty() { "Time signal" } else { "Time signal, shaded where it is bad" }.into(),
            bands,
            x: Axis::new("Time", "s", span_s),
            y: Axis::new("Amplitude", self.unit(), amplitudes(self.view.ranges.signal_amplitude, automatic)),
            series,
            markers: self.time_cursors(),
            ..Plot::default()
        }
    }

    fn time_cursors(&self) -> Vec<Marker> {
        let cursors = &self.view.cursors;
        let mut times_s: Vec<f64> = cursors.times_s.into_iter().flatten().collect();
        times_s.sort_by(|a, b| b.total_cmp(a));
        let mut label = cursors.interval_s().map(|interval_s| {
            format!("Δt {} ms, {} Hz", significant(1e3 * interval_s, 4), significant(1.0 / interval_s, 4))
        });
        times_s.into_iter().map(|x| Marker { x, label: label.take().unwrap_or_default(), ink: Ink::Cursor }).collect()
    }
}
