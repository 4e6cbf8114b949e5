//! The plots of a study: vectors, Bode and polar plots, orders against speed, and orbits.

use num_complex::Complex64;

use super::words::{degrees, times};
use super::{BodePoint, ChannelPhase, Study, bode, no_reference};
use crate::base::notice::{Notice, Setting};
use crate::base::text::significant;
use crate::plot::{Axis, Figure, Ink, Marker, Plot, PointLabel, Scale, Series, Shape, Stroke};
use crate::speed::vectors::{lag_deg, mean_vector};
use crate::{Error, Result};

/// Room around the data, for labels.
const HEADROOM: f64 = 1.2;
const MOST_POINTS: usize = 1000;
/// The spectra between channels end at this order, unless a higher one is chosen.
const TOP_ORDER: f64 = 10.0;
/// Under this coherence a phase between channels is mostly noise, and is not drawn.
const LEAST_COHERENCE: f64 = 0.6;
/// This many orders are drawn against speed: the chosen one and the highest others.
const ORDERS_DRAWN: usize = 5;

/// Plots that are shown together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PhasePage {
    Vectors,
    Bode,
    Levels,
    Orbit,
}

impl PhasePage {
    pub const ALL: [Self; 4] = [Self::Vectors, Self::Bode, Self::Levels, Self::Orbit];
}

impl Study {
    /// The most useful page: the Bode plot of a run-up, and otherwise the vectors.
    pub fn usual_page(&self) -> PhasePage {
        match (&self.shaft.sweep, self.shaft.is_counted) {
            (Some(_), true) => PhasePage::Bode,
            (Some(_), false) => PhasePage::Levels,
            (None, _) => PhasePage::Vectors,
        }
    }

    /// The plots of a page, or why it has none. Of three, the second is round and stands beside the other two.
    pub fn figure(&self, page: PhasePage, file_name: &str) -> Result<Figure> {
        let sweep = || {
            let steady = Notice::unusable("the speed hardly changes, so nothing can be drawn against it");
            let settings = [Setting::Tacho(None)];
            self.describe_sweep().ok_or(steady.remedy("record a run-up or a coast-down, and give {}", settings))
        };
        let (mut caption, plots) = match page {
            PhasePage::Vectors => (self.describe(), self.vector_plots()?),
            PhasePage::Bode => (sweep()?, self.bode_plots()),
            PhasePage::Levels => (sweep()?, vec![self.levels_plot()]),
            PhasePage::Orbit => (self.describe_orbit().unwrap_or_default(), self.orbit_plots()?),
        };
        if page == PhasePage::Bode && self.shaft.has_reference {
            caption = format!("{caption} {}.", self.phase.convention.split('.').next().unwrap_or_default());
        }
        let others = self.phase.channels.len() - self.drawn().count();
        if others > 0 && matches!(page, PhasePage::Vectors | PhasePage::Bode) {
            caption += " Channels in another unit are not drawn; choose one quantity for all.";
        }
        Ok(Figure { title: file_name.into(), columns: plots.len().min(2), plots, caption })
    }

    /// The channels that can share an axis with the first, each with its index and its colour.
    fn drawn(&self) -> impl Iterator<Item = (usize, &ChannelPhase, Ink)> {
        let all = self.phase.channels.iter().enumerate();
        all.filter(|(_, it)| it.unit == self.phase.channels[0].unit).map(|(at, it)| (at, it, Ink::Category(at)))
    }

    fn line(&self, index: usize, points: Vec<[f64; 2]>) -> Series {
        let name = if self.phase.channels.len() > 1 { self.phase.channels[index].channel.as_str() } else { "" };
        Series::line(name, Ink::Category(index), points)
    }

    /// Amplitudes against `x`, from zero up.
    fn amplitude_plot(&self, title: String, x: Axis, series: Vec<Series>) -> Plot {
        let top = values(&series, 1).fold(1e-30, f64::max);
        let unit = self.amplitude_unit(&self.phase.channels[0]);
        let y = Axis::new(self.traces[0].conversion.quantity, unit, [0.0, HEADROOM * top]);
        Plot { title, x, y, series, ..Plot::default() }
    }

    /// Lags against `x`. Each line runs on past 360° and under 0°, so that it has no jumps.
    fn lag_plot(&self, what: &str, x: Axis, mut series: Vec<Series>) -> Plot {
        series.iter_mut().for_each(|series| unwrap(&mut series.points));
        let [low, high] = values(&series, 1).fold([f64::MAX, f64::MIN], |[low, high], y| [low.min(y), high.max(y)]);
        // At least a quarter turn is shown, so that a steady phase looks steady.
        let reach = (0.55 * (high - low)).max(45.0);
        let range = if low <= high { [-reach, reach].map(|side| low.midpoint(high) + side) } else { [0.0, 360.0] };
        let from = if self.shaft.has_reference { "" } else { ", from an arbitrary zero" };
        let title = format!("{} phase {what}{from}", times(self.phase.order));
        Plot { title, x, y: lag_axis(range), series, ..Plot::default() }
    }

    /// Vectors with no lag straight up, and the lag growing clockwise.
    fn polar_plot(&self, title: String, series: Vec<Series>, labels: Vec<PointLabel>) -> Plot {
        let lengths = series.iter().flat_map(|series| &series.points).map(|[x, y]| x.hypot(*y));
        let reach = HEADROOM * lengths.fold(1e-30, f64::max);
        let unit = self.amplitude_unit(&self.phase.channels[0]);
        let [x, y] = ["Towards 90°", "Towards 0°"].map(|name| Axis::new(name, &unit, [-reach, reach]));
        Plot { title, x, y, series, labels, shape: Shape::Polar, ..Plot::default() }
    }

    fn vector_plots(&self) -> Result<Vec<Plot>> {
        let (order, shaft) = (self.phase.order, &self.shaft);
        let [upper, lower] = match shaft.locks(order) {
            true => self.over_time_plots(),
            false if self.traces.len() > 1 => self.between_plots(),
            false if shaft.is_counted => return Err(Error::input("only a whole order has a phase; choose one")),
            false => return Err(no_reference(shaft, 1).unwrap_or("there is no phase".into()).into()),
        };
        let (mut series, mut labels) = (Vec::new(), Vec::new());
        for (index, channel, ink) in self.drawn() {
            let Some(reading) = channel.orders.iter().find(|it| it.order == order) else { continue };
            let at = on_polar(reading.vector());
            series.push(self.line(index, vec![[0.0; 2], at]));
            labels.push(PointLabel { at, text: degrees(lag_deg(reading.vector())), ink });
        }
        let title = format!("{} vectors at {} rpm", times(order), significant(self.phase.rpm, 4));
        Ok(vec![upper, self.polar_plot(title, series, labels), lower])
    }

    /// The chosen order's phase and amplitude through the record.
    fn over_time_plots(&self) -> [Plot; 2] {
        let (order, turns) = (self.phase.order, &self.shaft.turns);
        let step = turns.len().div_ceil(MOST_POINTS);
        let lines = |value: fn(Complex64) -> f64| {
            let line = |(index, ..): (usize, _, _)| {
                let vectors = self.traces[index].vectors(&self.shaft, order, &self.options)?;
                let chunks = turns.chunks(step).zip(vectors.chunks(step));
                let points = chunks.map(|(turns, own)| [turns[turns.len() / 2].time_s, value(mean_vector(own))]);
                Some(self.line(index, points.collect()))
            };
            self.drawn().filter_map(line).collect()
        };
        let x = Axis::new("Time", "s", self.traces[0].signal.span_s());
        let title = format!("{} amplitude over time", times(order));
        [self.lag_plot("over time", x.clone(), lines(lag_deg)), self.amplitude_plot(title, x, lines(Complex64::norm))]
    }

    /// The phase behind the first channel and the coherence with it, at every order.
    fn between_plots(&self) -> [Plot; 2] {
        let top_order = TOP_ORDER.max(HEADROOM * self.phase.order);
        let (mut lags, mut coherences) = (Vec::new(), Vec::new());
        for (index, between) in
            self.traces.iter().enumerate().filter_map(|(at, it)| Some((at, it.against_first.as_ref()?)))
        {
            let orders = (0_u32..).map(|line| f64::from(line) * between.cross.resolution_hz);
            let orders = || orders.clone().take_while(|order| *order <= top_order).enumerate();
            let is_clear = |line: usize| between.coherence.as_ref().is_none_or(|all| all[line] >= LEAST_COHERENCE);
            let lag = |line: usize| if is_clear(line) { lag_deg(between.cross.lines[line]) } else { f64::NAN };
            // Each line is a dot of its own, since the next may lie on the other side of 360°.
            let dots = orders().flat_map(|(line, order)| [[order, lag(line)], [order, f64::NAN]]);
            lags.push(Series { stroke: Stroke::Dotted, ..self.line(index, dots.collect()) });
            let points = between.coherence.iter().flat_map(|all| orders().map(|(line, order)| [order, all[line]]));
            coherences.push(self.line(index, points.collect()));
        }
        let (first, x) = (&self.phase.channels[0].channel, Axis::new("Order", "", [0.0, top_order]));
        let plot = |title, y, series| Plot { title, x: x.clone(), y, series, ..Plot::default() };
        [
            plot(format!("Phase behind {first}, where coherent"), lag_axis([-10.0, 370.0]), lags),
            plot(format!("Coherence with {first}"), Axis::new("Coherence", "", [0.0, 1.05]), coherences),
        ]
    }

    fn speed_axis(&self) -> Axis {
        let speeds = || self.shaft.sweep.iter().flat_map(|sweep| sweep.rpm.iter().copied());
        let [low, high] = [speeds().fold(f64::MAX, f64::min), speeds().fold(0.0, f64::max)];
        Axis::new("Speed", "rpm", [low - 0.02 * (high - low), high + 0.02 * (high - low)])
    }

    fn bode_plots(&self) -> Vec<Plot> {
        let (order, name) = (self.phase.order, times(self.phase.order));
        let (mut amplitudes, mut lags, mut loops) = (Vec::new(), Vec::new(), Vec::new());
        let (mut markers, mut labels) = (Vec::new(), Vec::new());
        for (index, channel, ink) in self.drawn() {
            let mut points = bode(&self.traces[index], &self.shaft, order, &self.options, true).unwrap_or_default();
            points.sort_by(|a, b| a.rpm.total_cmp(&b.rpm));
            let lag = |point: &BodePoint| point.phase_deg.unwrap_or(f64::NAN);
            let polar = |point: &BodePoint| on_polar(Complex64::from_polar(point.amplitude, -lag(point).to_radians()));
            amplitudes.push(self.line(index, points.iter().map(|it| [it.rpm, it.amplitude]).collect()));
            lags.push(self.line(index, points.iter().map(|it| [it.rpm, lag(it)]).collect()));
            loops.push(self.line(index, points.iter().map(polar).collect()));
            let known = || points.iter().filter(|point| point.phase_deg.is_some());
            let ends = known().next().into_iter().chain(known().next_back()).map(|point| point.rpm);
            for rpm in channel.resonances.iter().map(|it| it.rpm).chain(ends.filter(|_| index == 0)) {
                let nearest = known().min_by(|a, b| (a.rpm - rpm).abs().total_cmp(&(b.rpm - rpm).abs()));
                labels.extend(nearest.map(|it| PointLabel { at: polar(it), text: format!("{rpm:.0} rpm"), ink }));
            }
            markers.extend(channel.resonances.iter().map(|it| Marker {
                x: it.rpm,
                label: format!("{:.0} rpm, AF {}", it.rpm, significant(it.amplification, 2)),
                ink,
            }));
        }
        markers.extend(self.speed_markers());
        let amplitude = self.amplitude_plot(format!("{name} amplitude against speed"), self.speed_axis(), amplitudes);
        if !self.shaft.locks(order) {
            return vec![Plot { markers, ..amplitude }];
        }
        // Where two labels collide only the first is drawn, so the phase plot prefers the other one.
        let reversed = markers.iter().rev().cloned().collect();
        vec![
            Plot { markers, ..amplitude },
            self.polar_plot(format!("{name} polar plot"), loops, labels),
            Plot { markers: reversed, ..self.lag_plot("against speed", self.speed_axis(), lags) },
        ]
    }

    /// The speed that the orders are read at, if it was chosen, and the running speed.
    fn speed_markers(&self) -> impl Iterator<Item = Marker> {
        let rpm = self.phase.rpm;
        let read = self.options.at_rpm.map(|_| Marker { x: rpm, label: format!("read at {rpm:.0}"), ink: Ink::Cursor });
        read.into_iter().chain([Marker {
            x: self.phase.running_rpm,
            label: self.shaft.running_name.into(),
            ink: Ink::Pinned,
        }])
    }

    /// The first channel's highest orders.
    fn levels_plot(&self) -> Plot {
        let (trace, chosen) = (&self.traces[0], self.phase.order);
        let level = |&order: &f64| {
            let points = bode(trace, &self.shaft, order, &self.options, false).unwrap_or_default();
            let mut points: Vec<[f64; 2]> = points.iter().map(|it| [it.rpm, it.amplitude]).collect();
            points.sort_by(|a, b| a[0].total_cmp(&b[0]));
            let top = points.iter().map(|point| point[1]).fold(0.0, f64::max);
            (order, if order == chosen { f64::MAX } else { top }, points)
        };
        let mut levels: Vec<(f64, f64, Vec<[f64; 2]>)> = trace.orders.iter().map(level).collect();
        levels.sort_by(|a, b| b.1.total_cmp(&a.1));
        levels.truncate(ORDERS_DRAWN);
        levels.sort_by(|a, b| a.0.total_cmp(&b.0));
        let line = |(at, (order, _, points))| Series::line(times(order), Ink::Category(at), points);
        let title = format!("Orders of {} against speed", self.phase.channels[0].channel);
        let plot = self.amplitude_plot(title, self.speed_axis(), levels.into_iter().enumerate().map(line).collect());
        Plot { markers: self.speed_markers().collect(), ..plot }
    }

    fn orbit_plots(&self) -> Result<Vec<Plot>> {
        let paths = self.paths.as_ref().map_err(Clone::clone)?;
        let points = paths.raw.iter().chain(&paths.filtered);
        let reach = HEADROOM * points.flatten().fold(1e-30, |most, value| value.abs().max(most));
        let [x, y] = paths.pair.map(|at| &self.phase.channels[at]);
        let [x, y] = [x, y].map(|it| Axis::new(&it.channel, it.unit.as_deref().unwrap_or_default(), [-reach, reach]));
        let plot = |title, points: &[[f64; 2]], pulses: &[[f64; 2]]| {
            let text = |place: usize| if place == 0 { "pulse".into() } else { String::new() };
            let label = |(place, &at)| PointLabel { at, text: text(place), ink: Ink::Fault };
            let series = vec![Series::line("", Ink::Extracted, points.to_vec())];
            let labels = pulses.iter().enumerate().map(label).collect();
            Plot { title, x: x.clone(), y: y.clone(), series, labels, shape: Shape::Square, ..Plot::default() }
        };
        let (order, rpm) = (self.phase.order, significant(self.phase.rpm, 4));
        let has_pulse = self.shaft.has_reference && self.shaft.locks(order);
        let pulse = &paths.filtered[..usize::from(has_pulse)];
        let mut filtered = plot(format!("Filtered to {}", times(order)), &paths.filtered, pulse);
        let arrow = paths.orbit.whirl.map(|_| arrowhead(&paths.filtered, reach));
        filtered.series.extend(arrow.map(|points| Series::line("", Ink::Extracted, points)));
        Ok(vec![plot(format!("Orbit at {rpm} rpm, unfiltered"), &paths.raw, &paths.pulses), filtered])
    }
}

fn lag_axis(range: [f64; 2]) -> Axis {
    Axis { scale: Scale::Degrees, ..Axis::new("Lag", "°", range) }
}

fn on_polar(vector: Complex64) -> [f64; 2] {
    [-vector.im, vector.re]
}

/// The finite values of all series along one axis.
fn values(series: &[Series], axis: usize) -> impl Iterator<Item = f64> {
    series.iter().flat_map(|series| &series.points).map(move |point| point[axis]).filter(|value| value.is_finite())
}

/// Adds whole turns to each lag, so that it lies near those before it, and the middle one between 0 and 360°.
fn unwrap(points: &mut [[f64; 2]]) {
    /// Unwrapping follows a running mean that decays by this factor per point, so that noise adds no turns.
    const MEMORY: f64 = 0.7;
    let (mut direction, mut usual_deg) = (Complex64::ZERO, 0.0);
    let near = |lag_deg: f64, other_deg: f64| lag_deg + 360.0 * ((other_deg - lag_deg) / 360.0).round();
    let mut lags: Vec<&mut f64> = points.iter_mut().map(|[_, lag]| lag).filter(|lag| lag.is_finite()).collect();
    for lag_deg in &mut lags {
        direction = MEMORY * direction + Complex64::cis(lag_deg.to_radians());
        usual_deg = near(direction.arg().to_degrees(), usual_deg);
        **lag_deg = near(**lag_deg, usual_deg);
    }
    let turns = lags.get(lags.len() / 2).map_or(0.0, |middle| (**middle / 360.0).floor());
    lags.into_iter().for_each(|lag_deg| *lag_deg -= 360.0 * turns);
}

/// Two strokes that point along a path, a sixth of the way round.
fn arrowhead(path: &[[f64; 2]], reach: f64) -> Vec<[f64; 2]> {
    let [behind, tip] = [path.len() / 6 - 1, path.len() / 6].map(|at| Complex64::new(path[at][0], path[at][1]));
    let stroke = |angle: f64| tip + Complex64::from_polar(0.09 * reach, (behind - tip).arg() + angle);
    [stroke(-0.45), tip, stroke(0.45)].map(|point| [point.re, point.im]).into()
}
