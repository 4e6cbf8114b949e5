//! The trend as plots that share their x axis.

use super::{Entry, Gauge, Quantity, State, Trend, waterfall};
use crate::analysis::ChannelDiagnosis;
use crate::diagnosis::velocity_band_hz;
use crate::machine::Zone;
use crate::plot::{Axis, Band, Figure, Ink, Marker, Plot, Scale, Series, Stroke};

const BASELINE: Ink = Ink::Category(2);

impl Trend {
    /// Fault strengths, the waterfall, levels, impulsiveness, velocity and the rotor: those that there is data for.
    pub fn figure(&self) -> Figure {
        let plots =
            [self.strengths(), self.waterfall(), self.levels(), self.impulsiveness(), self.velocity(), self.rotor()];
        let on =
            self.shown_gauges().next().and_then(|gauge| gauge.channel.as_ref()).map(|name| format!(", channel {name}"));
        let titled = |plot: Plot| Plot { title: plot.title.clone() + on.as_deref().unwrap_or_default(), ..plot };
        Figure {
            title: self.headline(),
            plots: plots.into_iter().flatten().map(titled).collect(),
            columns: 1,
            caption: self.summary().join(" "),
        }
    }

    fn strengths(&self) -> Option<Plot> {
        let mut series = Vec::new();
        for (index, gauge) in self.shown_gauges().enumerate() {
            if let Quantity::Strength { label, .. } = &gauge.quantity {
                series.push(self.history(label, Ink::Category(index), |channel| gauge.quantity.of(channel)));
            }
        }
        // One limit keeps the plot readable: that of the fault that departed first.
        let faults = self.shown_gauges().zip(&series).filter(|(gauge, _)| gauge.departure.is_some());
        let limit = faults
            .min_by_key(|(gauge, _)| gauge.departure)
            .and_then(|(gauge, line)| self.limit(gauge, &line.name, line.ink));
        series.extend(limit);
        self.plot("Strength of each fault", Axis::new("Strength", "", [0.0, 0.2]), series)
    }

    fn waterfall(&self) -> Option<Plot> {
        let plot = waterfall::plot(self)?;
        // Shading would falsify the colours; a stopped machine's columns are blank.
        Some(Plot { markers: self.markers(), ..plot })
    }

    fn levels(&self) -> Option<Plot> {
        let mut series = vec![self.history("Peak", Ink::Measured, |channel| Some(channel.diagnosis.levels.peak))];
        series.extend(self.with_limit(&Quantity::Rms));
        series.iter_mut().flat_map(|series| &mut series.points).for_each(|point| point[1] = point[1].log10());
        let y = Axis::new("Level", self.unit().unwrap_or_default(), [f64::INFINITY, f64::NEG_INFINITY]);
        self.plot("Overall level", Axis { scale: Scale::Log10, ..y }, series)
    }

    fn impulsiveness(&self) -> Option<Plot> {
        let crest = self.history("Crest factor", Ink::Measured, |channel| Some(channel.diagnosis.levels.crest_factor));
        let series = [crest].into_iter().chain(self.with_limit(&Quantity::Kurtosis)).collect();
        self.plot("Impulsiveness", Axis::new("Ratio", "", [0.0, 5.0]), series)
    }

    fn velocity(&self) -> Option<Plot> {
        let mut series = self.with_limit(&Quantity::Velocity);
        let highest = series.first()?.points.iter().map(|point| point[1]).fold(0.0, f64::max);
        let latest = self.latest_running()?.running()?.most_urgent().1;
        let class = latest.machine.zone_limits();
        let zones = [(Zone::B, Ink::Category(2)), (Zone::C, Ink::Category(4)), (Zone::D, Ink::Fault)];
        for (limit, (zone, ink)) in class.iter().flat_map(|class| class.mm_s()).zip(zones) {
            series.push(self.level_line(format!("Zone {zone}"), ink, limit));
            if limit > highest {
                break;
            }
        }
        let [low_hz, high_hz] = latest.diagnosis.levels.velocity_band_hz.unwrap_or(velocity_band_hz(None));
        self.plot(&format!("Velocity, {low_hz}–{high_hz} Hz"), Axis::new("RMS", "mm/s", [0.0; 2]), series)
    }

    fn rotor(&self) -> Option<Plot> {
        let mut series = self.with_limit(&Quantity::OncePerTurn);
        let twice = self.with_limit(&Quantity::TwicePerTurn).into_iter();
        series.extend(twice.map(|series| Series { ink: Ink::Category(3), ..series }));
        self.plot("The rotor's lines", Axis::new("RMS", self.unit().unwrap_or_default(), [0.0; 2]), series)
    }

    /// A stopped machine breaks the line, so that it does not seem to recover.
    fn history(&self, name: &str, ink: Ink, value: impl Fn(&ChannelDiagnosis) -> Option<f64>) -> Series {
        let points = self
            .placed()
            .map(|(x, entry)| [x, entry.running().and_then(|it| value(self.shown_in(it)?)).unwrap_or(f64::NAN)]);
        Series { stroke: Stroke::Dotted, ..Series::line(name, ink, points.collect()) }
    }

    fn with_limit(&self, quantity: &Quantity) -> Vec<Series> {
        let Some(gauge) = self.shown_gauges().find(|gauge| gauge.quantity == *quantity) else { return Vec::new() };
        let history = self.history(&quantity.name(), Ink::Extracted, |channel| quantity.of(channel));
        let limit = self.limit(gauge, &history.name, history.ink);
        [history].into_iter().chain(limit).collect()
    }

    fn limit(&self, gauge: &Gauge, name: &str, ink: Ink) -> Option<Series> {
        gauge.normal_and_limit.map(|[_, limit]| self.level_line(format!("{name} limit"), ink, limit))
    }

    fn level_line(&self, name: String, ink: Ink, y: f64) -> Series {
        Series { stroke: Stroke::Dashed, ..Series::line(name, ink, self.axis.range.map(|x| [x, y]).into()) }
    }

    /// `y` is widened to hold every point.
    fn plot(&self, title: &str, mut y: Axis, series: Vec<Series>) -> Option<Plot> {
        let values = || series.iter().flat_map(|series| &series.points).map(|point| point[1]).filter(|y| y.is_finite());
        values().next()?;
        let (low, high) = (values().fold(y.range[0], f64::min), values().fold(y.range[1], f64::max));
        let margin = 0.07 * (high - low);
        y.range = [if y.scale == Scale::Log10 { low - margin } else { low }, high + margin];
        let (bands, markers) = (self.bands(), self.markers());
        Some(Plot { title: title.into(), x: self.axis.clone(), y, series, bands, markers, ..Plot::default() })
    }

    fn baseline_span(&self) -> Option<[f64; 2]> {
        Some([self.entries[*self.baseline.first()?].x?, self.entries[*self.baseline.last()?].x?])
    }

    /// Each stretch of standstill: its first recording, and from halfway before it to halfway after its last.
    fn stops(&self) -> Vec<(f64, [f64; 2])> {
        let placed: Vec<(f64, &Entry)> = self.placed().collect();
        let edge = |index: usize| match index {
            0 => self.axis.range[0],
            _ => placed.get(index).map_or(self.axis.range[1], |(x, _)| x.midpoint(placed[index - 1].0)),
        };
        let (mut stops, mut start) = (Vec::new(), 0);
        for alike in placed.chunk_by(|a, b| a.1.state == b.1.state) {
            if alike[0].1.state == State::Stopped {
                stops.push((alike[0].0, [edge(start), edge(start + alike.len())]));
            }
            start += alike.len();
        }
        stops
    }

    fn bands(&self) -> Vec<Band> {
        let stops = self.stops().into_iter().map(|(_, x)| Band { x, y: None, ink: Ink::Cursor });
        self.baseline_span().map(|x| Band { x, y: None, ink: BASELINE }).into_iter().chain(stops).collect()
    }

    fn markers(&self) -> Vec<Marker> {
        let places = [
            (self.departure().and_then(|entry| entry.x), "Lasting departure", Ink::Fault),
            (self.stops().last().map(|(x, _)| *x), "Stopped", Ink::Cursor),
            (self.baseline_span().map(|[_, end]| end), "End of baseline", BASELINE),
        ];
        places.into_iter().filter_map(|(x, label, ink)| Some(Marker { x: x?, label: label.into(), ink })).collect()
    }
}
