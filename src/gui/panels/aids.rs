//! The period sweep, the λ sweep, the convergence and the penalty's curve.

use eframe::egui::{Id, Sense, Ui, vec2};

use crate::analysis::{period_sweep_plot, swept_peak_hz};
use crate::base::text::significant;
use crate::gui::chart::{Chart, Drag, Drawn, Gesture};
use crate::gui::controls::hint;
use crate::gui::message::{Message, Outbox};
use crate::gui::session::Session;
use crate::gui::theme::bold;
use crate::plot::{Axis, Ink, Marker, Plot, Scale, Series, Stroke};
use crate::solver::{Extraction, Penalty, Resolved, Settings, Sweep};

/// The period sweep places a peak to within this share.
const SWEEP_STEP: f64 = 0.03;
/// Of the four titles and their hints together.
const WORDS_HEIGHT: f32 = 235.0;

pub fn show(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let height = ((ui.available_height() - WORDS_HEIGHT) / 4.2).clamp(60.0, 200.0);
    period_sweep(ui, session, 1.3 * height, out);
    let settings = &session.project.settings;
    let sweep = session.sweeps.lambda.latest().filter(|sweep| sweep.of_strength == settings.lambda.is_none());
    let words = "A real fault keeps its energy after the decoy frequencies have lost theirs. Click to choose λ.";
    let drawn = aid(
        ui,
        &sweep_plot(sweep.map(AsRef::as_ref), settings),
        words,
        1.2 * height,
        session.sweeps.lambda.current().is_none(),
    );
    if let (Some(Gesture::Click([logarithm, _])), Some(_)) = (drawn.gesture, sweep) {
        let value = significant(10f64.powf(logarithm), 3).parse().unwrap_or(1.0);
        out.edit(settings, Message::Settings, |settings, _| {
            *settings.lambda.as_mut().unwrap_or(&mut settings.strength) = value
        });
    }
    if let Some(solved) = session.shown() {
        let (extraction, is_stale) = (&solved.extracted.extraction, !session.is_current(solved));
        aid(
            ui,
            &convergence_plot(extraction),
            "How far each iteration moved the result. It jumps where a stage begins.",
            0.85 * height,
            is_stale,
        );
        aid(
            ui,
            &penalty_plot(&extraction.settings),
            "The flatter the curve, the less a strong impact is shrunk.",
            0.85 * height,
            is_stale,
        );
    }
}

fn period_sweep(ui: &mut Ui, session: &Session, height: f32, out: &mut Outbox) {
    let sweep = session.sweeps.period.latest().map(AsRef::as_ref);
    let plot = period_sweep_plot(sweep, &session.settings, &session.machine);
    let words = "A fault peaks at its rate, and at a half, a third and twice that. Click to choose.";
    let drawn = aid(ui, &plot, words, height, session.sweeps.period.current().is_none());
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

fn aid(ui: &mut Ui, plot: &Plot, words: &str, height: f32, is_stale: bool) -> Drawn {
    ui.add_space(4.0);
    ui.label(bold(&plot.title));
    hint(ui, words);
    let (room, _) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover());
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
                ..Series::line(if index == 1 { "Decoys" } else { "" }, Ink::Measured, points)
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
