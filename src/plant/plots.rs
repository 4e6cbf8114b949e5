//! A point's history as plots that share their axis of time.

use std::sync::Arc;

use super::{Entry, History};
use crate::Spectrum;
use crate::analysis::ChannelDiagnosis;
use crate::plot::{Axis, Heatmap, Ink, Marker, Plot, Scale, Series, Stroke, ticks};
use crate::trend::{date_axis, envelope_waterfall, map_over_time};

impl History {
    /// The severity, the level, each band over its baseline, and the envelope spectra: those that there is data for.
    pub(crate) fn plots(&self) -> Vec<Plot> {
        let places: Vec<f64> = self.entries.iter().map(|entry| ticks::seconds(entry.time)).collect();
        let events = self.events.iter().map(|event| Marker {
            x: ticks::seconds(event.time),
            label: event.kind.title().into(),
            ink: Ink::Pinned,
        });
        let markers: Vec<Marker> = events.collect();
        let Some((first, last)) = places.first().zip(places.last()) else { return Vec::new() };
        let x = date_axis(*first, markers.iter().map(|marker| marker.x).fold(*last, f64::max));
        let shown = |entry: &Entry| entry.judged.counts.then(|| entry.measurement.most_urgent().1.coarse_envelope());
        let spectra: Vec<_> = places.iter().copied().zip(self.entries.iter().map(shown)).collect();
        let latest =
            self.entries.iter().rfind(|entry| entry.judged.counts).map(|entry| entry.measurement.most_urgent().1);
        let waterfall =
            latest.and_then(|latest| envelope_waterfall(latest, &spectra, &x, latest.diagnosis.levels.unit.as_deref()));
        let plots = [Some(self.severities()), self.levels(), self.rises(&places, &x), waterfall];
        plots.into_iter().flatten().map(|plot| Plot { x: x.clone(), markers: markers.clone(), ..plot }).collect()
    }

    /// The plain and the envelope spectrum of the latest measurement that counts, each over the baseline's.
    pub(crate) fn latest_spectra(&self) -> Vec<Plot> {
        let Some(latest) = self.entries.iter().rfind(|entry| entry.judged.counts) else { return Vec::new() };
        let channel = latest.measurement.most_urgent().1;
        let healthy = latest.judged.reference.map(|place| &self.entries[place]).and_then(|entry| {
            let is_alike = |it: &&ChannelDiagnosis| it.name == channel.name;
            Some((entry, entry.measurement.channels().iter().find(is_alike)?))
        });
        let plot = |title: &str, of: fn(&ChannelDiagnosis) -> Spectrum, markers: Vec<Marker>| {
            let line = |(entry, channel): (&Entry, &ChannelDiagnosis), ink| {
                let Spectrum { resolution_hz, amplitudes } = of(channel);
                let point = |(amplitude, line): (f32, u16)| [f64::from(line) * resolution_hz, amplitude.into()];
                Series::line(
                    entry.time.strftime("%-d %b %Y").to_string(),
                    ink,
                    amplitudes.into_iter().zip(0..).map(point).collect(),
                )
            };
            let series = Vec::from_iter(
                [line((latest, channel), Ink::Extracted)].into_iter().chain(healthy.map(|it| line(it, Ink::Measured))),
            );
            let [top_hz, top] = [0, 1]
                .map(|axis| series.iter().flat_map(|it| &it.points).map(|point| point[axis]).fold(1e-30, f64::max));
            let y = Axis::new(
                "Peak amplitude",
                channel.diagnosis.levels.unit.clone().unwrap_or_default(),
                [0.0, 1.2 * top],
            );
            Plot {
                title: title.into(),
                x: Axis::new("Frequency", "Hz", [0.0, top_hz]),
                y,
                series,
                markers,
                ..Plot::default()
            }
        };
        let found =
            channel.impacts().map(|(_, it)| Marker { x: it.found_hz, label: it.label.clone(), ink: Ink::Fault });
        let once =
            channel.diagnosis.rotor_lines.first().map(|it| Marker { x: it.hz, label: "1×".into(), ink: Ink::Pinned });
        vec![
            plot("Latest spectrum", ChannelDiagnosis::coarse_spectrum, once.into_iter().collect()),
            plot("Latest envelope spectrum", ChannelDiagnosis::coarse_envelope, found.collect()),
        ]
    }

    /// The place of the entry that is nearest to a click on a plot.
    pub(crate) fn nearest(&self, x: f64) -> Option<usize> {
        let distance = |index: &usize| (ticks::seconds(self.entries[*index].time) - x).abs();
        (0..self.entries.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// A stop or a bad measurement breaks the line.
    fn series(&self, name: &str, ink: Ink, stroke: Stroke, value: impl Fn(&Entry) -> Option<f64>) -> Series {
        let point = |entry: &Entry| {
            [ticks::seconds(entry.time), value(entry).filter(|_| entry.judged.counts).unwrap_or(f64::NAN)]
        };
        Series { stroke, ..Series::line(name, ink, self.entries.iter().map(point).collect()) }
    }

    fn severities(&self) -> Plot {
        let steps = Scale::Named((0..=4).map(|step| (f64::from(step), step.to_string())).collect());
        let series =
            self.series("", Ink::Fault, Stroke::Dotted, |entry| Some(u8::from(entry.judgement().severity).into()));
        Plot {
            title: "Severity".into(),
            y: Axis { scale: steps, ..Axis::new("Severity", "", [-0.3, 4.6]) },
            series: vec![series],
            ..Plot::default()
        }
    }

    /// The velocity with its limits, or without a unit the RMS.
    fn levels(&self) -> Option<Plot> {
        let levels = |entry: &Entry| entry.measurement.most_urgent().1.diagnosis.levels.clone();
        let latest = levels(self.entries.iter().rfind(|entry| entry.judged.counts)?);
        let has_velocity = latest.velocity_rms_mm_s.is_some();
        let value = |entry: &Entry| match has_velocity {
            true => levels(entry).velocity_rms_mm_s,
            false => Some(levels(entry)).filter(|it| it.unit == latest.unit).map(|it| it.rms),
        };
        let mut series = vec![
            self.series("Measured", Ink::Extracted, Stroke::Dotted, value),
            self.series("Baseline", Ink::Category(2), Stroke::Dots, |entry| {
                value(entry).filter(|_| entry.judged.is_baseline)
            }),
            self.series("Watch", Ink::Category(4), Stroke::Dashed, |entry| {
                entry.judged.velocity_limit_mm_s.filter(|_| has_velocity)
            }),
            self.series("Act", Ink::Fault, Stroke::Dashed, |_| self.limits.act_mm_s.filter(|_| has_velocity)),
        ];
        series.retain(|it| it.points.iter().any(|[_, y]| y.is_finite()));
        let top = series.iter().flat_map(|it| &it.points).map(|[_, y]| *y).fold(1e-30, f64::max);
        let (title, unit) = if has_velocity {
            ("Velocity", "mm/s".into())
        } else {
            ("Overall level", latest.unit.clone().unwrap_or_default())
        };
        Some(Plot { title: title.into(), y: Axis::new("RMS", unit, [0.0, 1.25 * top]), series, ..Plot::default() })
    }

    fn rises(&self, places: &[f64], x: &Axis) -> Option<Plot> {
        let bands = || self.entries.iter().flat_map(|entry| entry.judged.rise_db.keys().copied());
        let (lowest, highest) = (bands().min()?, bands().max()?);
        let rise_db = |index: usize, row: usize| {
            self.entries[index].judged.rise_db.get(&(lowest + row as i32)).map_or(f32::NAN, |db| *db as f32)
        };
        // A band's number is ten times the logarithm of its frequency.
        let y = [f64::from(lowest) - 0.5, f64::from(highest) + 0.5].map(|band| band / 10.0);
        let map = map_over_time(places, x.range, (highest - lowest + 1) as usize, rise_db);
        Some(Plot {
            title: "Bands over their baseline".into(),
            y: Axis { scale: Scale::Log10, ..Axis::new("Frequency", "Hz", y) },
            heatmap: Some(Arc::new(Heatmap { y, colour: Axis::new("Rise", "dB", [0.0, 20.0]), ..map })),
            ..Plot::default()
        })
    }
}
