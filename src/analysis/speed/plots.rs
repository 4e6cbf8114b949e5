//! The plots of a changing speed, described once for the window, the command line and the report.

use std::sync::Arc;

use super::table::rows_s;
use super::{SpeedSummary, maps};
use crate::analysis::{Loaded, caption};
use crate::base::notice::{Notice, Setting};
use crate::base::text::significant;
use crate::diagnosis::Followed;
use crate::dsp::decimate::min_max;
use crate::dsp::{Spectrum, envelope};
use crate::machine::{Machine, Source};
use crate::plot::{Axis, Band, Figure, Ink, Marker, Plot, PointLabel, Series, Stroke};
use crate::project::SpeedChoice;
use crate::speed::{FOLLOWED, Origin, SpeedProfile, State, highest_order, order_spectrum, stretches};
use crate::{Control, Result, Signal};

/// The highest order that is shown, unless a mesh or the strong order lies higher.
const USUAL_TOP_ORDER: f64 = 20.0;
/// Sets the spectrogram's range where nothing is known of the speed.
const USUAL_RPM: f64 = 3000.0;
/// Besides the shaft and the strong order, this many of the tallest lines are drawn on the spectrogram.
const DRAWN_LINES: usize = 3;
/// A line is drawn on the spectrogram from this many times the floor.
const LINE_OVER_FLOOR: f64 = 5.0;
/// The colours that show on a map, whose own are blue and green.
const INKS: [Ink; 5] = [Ink::Category(1), Ink::Category(3), Ink::Category(4), Ink::Category(5), Ink::Category(0)];
const MOST_POINTS: usize = 8000;

/// One plot of a changing speed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SpeedPlot {
    Speed,
    Spectrogram,
    OrderMap,
    Spectrum,
    Envelope,
    Average,
    Residual,
}

/// All that those plots show.
#[derive(Clone, Copy)]
pub struct SpeedScene<'a> {
    pub loaded: &'a Loaded,
    /// As it was described. Its speed is used if none was followed.
    pub machine: &'a Machine,
    pub choice: &'a SpeedChoice,
    pub top_order: Option<f64>,
    /// The shaft that is averaged, counted from 1 along the gear train.
    pub shaft: usize,
}

impl SpeedPlot {
    pub const OVER_TIME: [Self; 3] = [Self::Speed, Self::Spectrogram, Self::OrderMap];
    pub const IN_ORDERS: [Self; 2] = [Self::Spectrum, Self::Envelope];
    pub const OF_A_TURN: [Self; 2] = [Self::Average, Self::Residual];
}

impl<'a> SpeedScene<'a> {
    pub fn new(loaded: &'a Loaded, machine: &'a Machine, choice: &'a SpeedChoice) -> Self {
        Self { loaded, machine, choice, top_order: None, shaft: 1 }
    }

    /// The plots under each other. Without a speed, only the spectrogram can be drawn.
    pub fn figure(&self, file_name: &str, wanted: &[SpeedPlot], control: &Control) -> Result<Figure> {
        if let Some(order) = self.top_order.filter(|order| !(1.0..=1e4).contains(order)) {
            let cause = format!("the plots cannot end at order {}; choose 1 to 10000", significant(order, 4));
            return Err(Notice::unusable(cause).into());
        }
        let needs_average = wanted.iter().any(|plot| SpeedPlot::OF_A_TURN.contains(plot));
        let average = needs_average.then(|| self.average(control)).transpose()?;
        let mut plots = Vec::new();
        for (which, done) in wanted.iter().zip(1_u8..) {
            plots.extend(match which {
                SpeedPlot::Speed => Some(self.speed_plot()?),
                SpeedPlot::Spectrogram => Some(self.spectrogram(control)?),
                SpeedPlot::OrderMap => Some(self.order_map(control)?),
                SpeedPlot::Spectrum | SpeedPlot::Envelope => Some(self.spectrum(*which, control)?),
                SpeedPlot::Average => average.as_ref().map(|average| average.turn_plot()),
                SpeedPlot::Residual => average.as_ref().map(|average| average.residual_plot()),
            });
            control.report(f32::from(done) / wanted.len() as f32);
        }
        let speed = self.loaded.speed_summary().map(|summary| format!(" Speed: {}.", summary.sentence()));
        let caption = format!("{}.{}", caption::of_signal(self.loaded), speed.unwrap_or_default());
        Ok(Figure { title: format!("{file_name}: speed and orders"), plots, columns: 1, caption })
    }

    /// The speed that was followed, or else the machine's.
    pub fn profile(&self) -> Result<SpeedProfile> {
        Ok(self.run()?.1)
    }

    pub fn summary(&self) -> Result<SpeedSummary> {
        let steady = || Followed::new(&self.loaded.signal, self.profile()?, 0.0, &Control::default());
        let followed = self.loaded.speed.clone().map_or_else(steady, Ok)?;
        Ok(SpeedSummary::of(&followed, &self.loaded.signal))
    }

    /// Whether any plot but the spectrogram can be drawn.
    pub fn has_speed(&self) -> bool {
        self.run().is_ok()
    }

    /// The stretch in which the shaft runs, with its speed: the one that was followed, or else the machine's.
    pub(super) fn run(&self) -> Result<(Signal, SpeedProfile)> {
        let signal = &self.loaded.signal;
        let Some(followed) = &self.loaded.speed else {
            let settings =
                [Setting::SpeedRange(None), Setting::Tacho(None), Setting::SpeedChannel(None), Setting::Speed];
            let unknown = || Notice::unusable("the speed is not known").remedy("give {}, {}, {} or {}", settings);
            let machine = self.machine.or_speed(self.loaded.speed_rpm);
            machine.validate()?;
            return Ok((signal.clone(), SpeedProfile::steady(machine.speed_rpm.ok_or_else(unknown)?, signal.span_s())));
        };
        let why_not = || followed.doubt.clone().unwrap_or_else(|| "the shaft does not turn here".into());
        Ok((followed.running(signal).ok_or_else(why_not)?, followed.profile.clone()))
    }

    /// The machine's lines in orders. A frequency of the user's own has no fixed order.
    fn lines(&self) -> Vec<(String, Source, f64)> {
        let once_a_second = Machine { speed_rpm: Some(60.0), custom: Vec::new(), ..self.machine.clone() };
        once_a_second
            .marked_lines()
            .into_iter()
            .filter(|line| line.order.is_some())
            .map(|line| (line.label, line.id.source, line.hz))
            .collect()
    }

    fn shown_order(&self, run: &Signal, profile: &SpeedProfile) -> f64 {
        /// The second harmonic of a known order is shown too.
        const BEYOND_KNOWN: f64 = 2.3;
        let meshes = self.lines().into_iter().filter(|line| line.1 == Source::Mesh).map(|line| line.2);
        let wanted = meshes.chain(self.choice.track_order).fold(USUAL_TOP_ORDER, |top, it| top.max(BEYOND_KNOWN * it));
        self.top_order.unwrap_or(wanted).min(highest_order(run, profile))
    }

    fn time_axis(&self) -> Axis {
        Axis::new("Time", "s", self.loaded.signal.span_s())
    }

    /// `factor` times the speed over time, with gaps where `is_drawn` rejects its confidence.
    fn speed_curve(&self, profile: &SpeedProfile, factor: f64, is_drawn: impl Fn(f64) -> bool) -> Vec<[f64; 2]> {
        let value =
            |time_s| if is_drawn(profile.confidence_at(time_s)) { factor * profile.rpm_at(time_s) } else { f64::NAN };
        rows_s(profile, self.loaded.signal.span_s()).map(|time_s| [time_s, value(time_s)]).collect()
    }

    fn speed_plot(&self) -> Result<Plot> {
        let (profile, span_s) = (self.run()?.1, self.loaded.signal.span_s());
        let known = self.speed_curve(&profile, 1.0, |confidence| confidence >= FOLLOWED);
        let speeds = || known.iter().map(|[_, rpm]| *rpm);
        let [low, high] = [speeds().fold(f64::MAX, f64::min), speeds().fold(0.0, f64::max)];
        let margin = (0.1 * (high - low)).max(0.01 * high);
        let lost_s = stretches(&profile, span_s).into_iter().filter(|(state, _)| *state == State::Lost);
        let bands: Vec<Band> = lost_s.map(|(_, x)| Band { x, y: None, ink: Ink::Fault }).collect();
        let pin =
            |pin: &crate::speed::Pin| PointLabel { at: [pin.time_s, pin.rpm], text: String::new(), ink: Ink::Pinned };
        let title = match (profile.origin(), bands.is_empty()) {
            (Origin::Steady, _) => "Speed, taken as steady",
            (_, true) => "Speed",
            (_, false) => "Speed, shaded where it is lost",
        };
        Ok(Plot {
            title: title.into(),
            x: self.time_axis(),
            y: Axis::new("Speed", "rpm", [(low - margin).max(0.0), high + margin]),
            series: vec![Series::line("", Ink::Extracted, known)],
            labels: self.choice.pins.iter().map(pin).collect(),
            bands,
            ..Plot::default()
        })
    }

    fn spectrogram(&self, control: &Control) -> Result<Plot> {
        let signal = &self.loaded.signal;
        let (mut series, mut mean_rpm) = (Vec::new(), self.choice.range_rpm.map_or(USUAL_RPM, |range| range[1]));
        let mut top_hz = self.top_order.unwrap_or(USUAL_TOP_ORDER) * mean_rpm / 60.0;
        if let Ok((run, profile)) = self.run() {
            let top_order = self.shown_order(&run, &profile);
            (top_hz, mean_rpm) =
                (top_order * profile.range_rpm(run.span_s())[1] / 60.0, profile.mean_rpm(run.span_s()));
            for (order, ink) in
                self.drawn_orders(&order_spectrum(&run, &profile, top_order, &control.silent())?).into_iter().zip(INKS)
            {
                let points = self.speed_curve(&profile, order / 60.0, |confidence| confidence >= FOLLOWED);
                series.push(Series {
                    stroke: Stroke::Dashed,
                    ..Series::line(format!("{}×", significant(order, 3)), ink, points)
                });
            }
        }
        let top_hz = top_hz.min(signal.rate_hz() / 2.0).max(8.0 / signal.duration_s());
        let pinned_order = self.choice.track_order.unwrap_or(1.0);
        let pin = |pin: &crate::speed::Pin| PointLabel {
            at: [pin.time_s, pinned_order * pin.rpm / 60.0],
            text: "pin".into(),
            ink: Ink::Pinned,
        };
        Ok(Plot {
            title: "Spectrogram".into(),
            x: self.time_axis(),
            y: Axis::new("Frequency", "Hz", [0.0, top_hz]),
            heatmap: Some(Arc::new(maps::spectrogram(signal, top_hz, mean_rpm / 60.0, control)?)),
            labels: self.choice.pins.iter().map(pin).collect(),
            series,
            ..Plot::default()
        })
    }

    /// The shaft, the strong order, and the tallest other lines, from the lowest up.
    fn drawn_orders(&self, spectrum: &Spectrum) -> Vec<f64> {
        /// Lines closer than this many orders would be drawn on top of each other.
        const APART: f64 = 0.5;
        let mut orders: Vec<f64> = [1.0].into_iter().chain(self.choice.track_order.filter(|&it| it != 1.0)).collect();
        let floor = crate::dsp::stats::running_median(&spectrum.amplitudes, |_| {
            ((2.0 / spectrum.resolution_hz) as usize).max(8)
        });
        let height =
            |peak: &crate::dsp::Peak| peak.amplitude / f64::from(floor[(peak.hz / spectrum.resolution_hz) as usize]);
        let (mut peaks, most) = (spectrum.peaks(), orders.len() + DRAWN_LINES);
        peaks.retain(|peak| peak.hz > 1.0 && height(peak) > LINE_OVER_FLOOR);
        peaks.sort_by(|a, b| height(b).total_cmp(&height(a)));
        for peak in peaks {
            if orders.len() < most && orders.iter().all(|order| (order - peak.hz).abs() > APART) {
                orders.push(peak.hz);
            }
        }
        orders.sort_by(f64::total_cmp);
        orders
    }

    fn order_map(&self, control: &Control) -> Result<Plot> {
        let (run, profile) = self.run()?;
        let (top_order, signal) = (self.shown_order(&run, &profile), &self.loaded.signal);
        // The map goes on through a stop or a lost stretch, since that is where a track wants checking.
        let all = stretches(&profile, signal.span_s()).into_iter();
        let runs_s = all.filter(|(state, _)| *state == State::Running).map(|(_, run_s)| run_s);
        let run = signal.part(signal.indices(runs_s.reduce(|first, last| [first[0], last[1]]).unwrap_or(run.span_s())));
        Ok(Plot {
            title: "Order map".into(),
            x: self.time_axis(),
            y: Axis::new("Order", "", [0.0, top_order]),
            heatmap: Some(Arc::new(maps::of_orders(&run, &profile, top_order, control)?)),
            ..Plot::default()
        })
    }

    fn spectrum(&self, which: SpeedPlot, control: &Control) -> Result<Plot> {
        let (run, profile) = self.run()?;
        let top_order = self.shown_order(&run, &profile);
        let is_envelope = which == SpeedPlot::Envelope;
        let series = if is_envelope { run.with_samples(envelope(run.samples())) } else { run };
        let spectrum = order_spectrum(&series, &profile, top_order, &control.silent())?;
        let points: Vec<[f64; 2]> = min_max(&spectrum.amplitudes, MOST_POINTS)
            .into_iter()
            .map(|[at, y]| [at * spectrum.resolution_hz, y])
            .collect();
        // The slow rise in level of a run-up lies far below the first order, and should not set the scale.
        let top = points.iter().filter(|[order, _]| *order > 0.25).fold(1e-30, |top, [_, y]| y.max(top));
        let marker = |(label, _, x)| Marker { x, label, ink: Ink::Category(2) };
        Ok(Plot {
            title: if is_envelope { "Envelope spectrum in orders" } else { "Spectrum in orders" }.into(),
            x: Axis::new("Order", "", [0.0, top_order]),
            y: Axis::new("Peak amplitude", series.unit().unwrap_or(""), [0.0, 1.4 * top]),
            series: vec![Series::line("", Ink::Extracted, points)],
            markers: self.lines().into_iter().map(marker).collect(),
            ..Plot::default()
        })
    }
}
