//! What helps to tune a setting: one preview for the control in use, or all of them side by side.

use eframe::egui::{self, Id, Rect, Sense, Ui, vec2};

use super::mask;
use crate::analysis::{period_sweep_plot, swept_peak_hz};
use crate::base::text::significant;
use crate::gui::chart::{Chart, Drag, Drawn, Gesture};
use crate::gui::controls::{hint, named};
use crate::gui::message::{Message, Outbox};
use crate::gui::session::Session;
use crate::gui::theme::bold;
use crate::plot::{Axis, Ink, Marker, Plot, Scale, Series, Stroke};
use crate::solver::{Extraction, Penalty, Resolved, Settings, Sweep};

/// The period sweep places a peak to within this share.
const SWEEP_STEP: f64 = 0.03;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aid {
    PeriodSweep,
    LambdaSweep,
    Convergence,
    PenaltyCurve,
    Mask,
}

impl Aid {
    pub fn is_sweep(self) -> bool {
        matches!(self, Self::PeriodSweep | Self::LambdaSweep)
    }

    /// As a preview in a panel of this height.
    pub fn height(self, panel_height: f32) -> f32 {
        if self == Self::Mask { 132.0 } else { (0.38 * panel_height).clamp(200.0, 320.0) }
    }
}

/// Every aid that is a plot.
pub fn show(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let (room, mut top) = (ui.available_rect_before_wrap(), 0.0);
    for (aid, share) in
        [(Aid::PeriodSweep, 0.29), (Aid::LambdaSweep, 0.29), (Aid::Convergence, 0.2), (Aid::PenaltyCurve, 0.22)]
    {
        let own = Rect::from_min_max(room.lerp_inside([0.0, top]), room.lerp_inside([1.0, top + share]));
        ui.scope_builder(egui::UiBuilder::new().max_rect(own), |ui| draw(ui, session, aid, out));
        top += share;
    }
}

pub fn preview(ui: &mut Ui, session: &Session, aid: Aid, out: &mut Outbox) {
    let corner = Rect::from_min_size(ui.max_rect().right_top() + vec2(-20.0, 2.0), vec2(20.0, 18.0));
    draw(ui, session, aid, out);
    if named(ui.place(corner, egui::Button::new("×").frame_when_inactive(false)), "Close the preview").clicked() {
        out.send(Message::Preview(None));
    }
}

/// It takes all the room that there is.
fn draw(ui: &mut Ui, session: &Session, which: Aid, out: &mut Outbox) {
    ui.add_space(4.0);
    let solved = session.shown().map(|solved| (&solved.extracted.extraction, !session.is_current(solved)));
    // These two need no solve, so they follow the control at once.
    let used = session.resolved().and_then(Result::ok).or_else(|| Some(solved?.0.settings.clone()));
    match (which, solved, used) {
        (Aid::PeriodSweep, ..) => period_sweep(ui, session, out),
        (Aid::LambdaSweep, ..) => lambda_sweep(ui, session, out),
        (Aid::Convergence, Some((extraction, is_stale)), _) => {
            drop(aid(ui, &convergence_plot(extraction), "It jumps where a stage begins.", is_stale))
        }
        (Aid::PenaltyCurve, _, Some(used)) => {
            drop(aid(ui, &penalty_plot(&used), "A flatter curve shrinks strong impacts less.", false))
        }
        (Aid::Mask, _, Some(used)) => mask::show(ui, &used, session.chosen_fault()),
        _ => {}
    }
}

fn lambda_sweep(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let settings = &session.project.settings;
    let sweep = session.sweeps.lambda.latest().filter(|sweep| sweep.of_strength == settings.lambda.is_none());
    let unit = session.input.latest().and_then(|input| input.loaded.signal.unit()).map(|unit| format!(" {unit}"));
    let value = settings.lambda.or(session.shown().map(|solved| solved.extracted.extraction.lambda));
    let value = value.map_or("…".into(), |value| significant(value, 3) + &unit.unwrap_or_default());
    let is_one_value = settings.lambda.is_some() || settings.paper;
    let now =
        if is_one_value { format!("λ is {value} in every bin") } else { format!("The bins' median λ is {value}") };
    let words = format!("A real fault keeps its energy where other frequencies lose theirs. {now}; click to choose.");
    let drawn =
        aid(ui, &sweep_plot(sweep.map(AsRef::as_ref), settings), &words, session.sweeps.lambda.current().is_none());
    if let (Some(Gesture::Click([logarithm, _])), Some(_)) = (drawn.gesture, sweep) {
        let value = significant(10f64.powf(logarithm), 3).parse().unwrap_or(1.0);
        out.edit(settings, Message::Settings, |settings, _| {
            *settings.lambda.as_mut().unwrap_or(&mut settings.strength) = value
        });
    }
}

fn period_sweep(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let sweep = session.sweeps.period.latest().map(AsRef::as_ref);
    let plot = period_sweep_plot(sweep, &session.settings, &session.machine);
    let words = "A fault peaks at its rate, and at a half, a third and twice that. Click to choose.";
    let drawn = aid(ui, &plot, words, session.sweeps.period.current().is_none());
    if let (Some(Gesture::Click([logarithm, _])), Some(sweep)) = (drawn.gesture, sweep) {
        let hz = swept_peak_hz(sweep, 10f64.powf(logarithm));
        // The diagnosis knows a rate far more closely than the sweep does.
        let mut found = session.measurement.current().map(|found| found.plotted()).into_iter().flat_map(|found| {
            let named = found.impacts().map(|(_, finding)| finding.found_hz);
            named.chain(found.diagnosis.candidates.iter().map(|candidate| candidate.hz))
        });
        let found_hz = found.find(|found_hz| (found_hz / hz - 1.0).abs() < SWEEP_STEP);
        out.send(Message::FaultHz(found_hz.or(session.machine.line_near(hz).map(|line| line.hz)).unwrap_or(hz)));
    }
}

fn aid(ui: &mut Ui, plot: &Plot, words: &str, is_stale: bool) -> Drawn {
    ui.label(bold(&plot.title));
    hint(ui, words);
    let (room, _) = ui.allocate_exact_size(ui.available_size().max(vec2(0.0, 60.0)), Sense::hover());
    let id = Id::unique(&plot.title);
    let staleness = ui.ctx().animate_bool_with_time(id.with("stale"), is_stale, 0.3);
    let drawn = Chart { drag: Drag::Nothing, staleness, ..Chart::new(plot, id) }.show(ui, room);
    drawn.plain_readout(ui, plot);
    drawn
}

fn logarithmic(name: &str, values: impl Iterator<Item = f64>) -> Axis {
    let range = values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)]);
    Axis { scale: Scale::Log10, ..Axis::new(name, "", if range[0] < range[1] { range } else { [-1.0, 1.0] }) }
}

fn sweep_plot(sweep: Option<&Sweep>, settings: &Settings) -> Plot {
    let logarithms: Vec<f64> = sweep.iter().flat_map(|sweep| &sweep.values).map(|value| value.log10()).collect();
    let series = sweep.iter().flat_map(|sweep| &sweep.curves).enumerate().map(|(index, curve)| {
        let points = logarithms.iter().zip(&curve.kept_energy).map(|(&x, kept)| [x, 100.0 * kept]).collect();
        match index {
            0 => Series { stroke: Stroke::Dotted, ..Series::line("Fault", Ink::Extracted, points) },
            _ => Series {
                stroke: Stroke::Dashed,
                ..Series::line(if index == 1 { "Other frequencies" } else { "" }, Ink::Measured, points)
            },
        }
    });
    Plot {
        title: "λ sweep".into(),
        x: logarithmic(
            if settings.lambda.is_some() { "λ" } else { "Factor on the automatic λ" },
            logarithms.iter().copied(),
        ),
        y: Axis::new("Kept", "%", [0.0, 115.0]),
        series: series.collect(),
        markers: vec![Marker {
            x: settings.lambda.unwrap_or(settings.strength).log10(),
            label: String::new(),
            ink: Ink::Cursor,
        }],
        ..Plot::default()
    }
}

fn convergence_plot(extraction: &Extraction) -> Plot {
    let steps = extraction.history.iter().filter(|step| step.change > 0.0 && step.change.is_finite());
    let points: Vec<[f64; 2]> = steps.map(|step| [step.iteration as f64, step.change.log10()]).collect();
    let mut y = logarithmic("Change", points.iter().map(|point| point[1]));
    y.range = [y.range[0].floor(), y.range[1].ceil()];
    Plot {
        title: "Convergence".into(),
        x: Axis::new("Iteration", "", [0.0, points.last().map_or(1.0, |last| last[0])]),
        y,
        series: vec![Series::line("", Ink::Extracted, points)],
        ..Plot::default()
    }
}

/// In units of λK, in which a is the non-convexity itself.
fn penalty_plot(used: &Resolved) -> Plot {
    const WIDEST: f64 = 4.0;
    let curve = |penalty: Penalty| {
        (0..=40)
            .map(|step| f64::from(step) * WIDEST / 40.0)
            .map(|size| [size, penalty.value(size, used.nonconvexity)])
            .collect()
    };
    let mut series = vec![Series::line(used.penalty.name(), Ink::Extracted, curve(used.penalty))];
    if used.penalty != Penalty::Abs {
        series.insert(0, Series { stroke: Stroke::Dashed, ..Series::line("abs", Ink::Measured, curve(Penalty::Abs)) });
    }
    Plot {
        title: "Penalty curve".into(),
        x: Axis::new("Size of a group", "λK", [0.0, WIDEST]),
        y: Axis::new("Cost", "", [0.0, 1.25 * WIDEST]),
        series,
        ..Plot::default()
    }
}
