//! The verdict, the tabs, the status line and the notices.

use std::time::Duration;

use eframe::egui::{self, Align, Align2, Context, Id, Layout, RichText, Ui, vec2};

use crate::diagnosis::Verdict;
use crate::gui::commands::Command;
use crate::gui::controls::{named, progress_bar, warning};
use crate::gui::message::{Message, Outbox};
use crate::gui::session::Session;
use crate::gui::tabs::{self, Tab};
use crate::gui::{Workbench, theme, wording};
use crate::trend::{State, Trend};

/// Work that ends sooner shows no bar, which would only flash.
const QUIET_FOR: Duration = Duration::from_millis(80);
/// Two lines, always, so that the plots stay where they are.
const VERDICT_HEIGHT: f32 = 32.0;

pub fn verdict(ui: &mut Ui, state: &Workbench, session: &Session, out: &mut Outbox) {
    let found = session
        .diagnosis
        .latest()
        .filter(|_| session.diagnosis.failure().is_none() && session.input.failure().is_none());
    let timeline = state.route.as_ref().filter(|_| state.tab == Tab::Trend).map(|route| route.timeline.latest());
    let (verdict, words) = match (found, session.input.failure().or(session.diagnosis.failure())) {
        // Above a trend, the open recording's verdict would be taken for the machine's.
        _ if let Some(timeline) = timeline => timeline.map_or((None, "Diagnosing the folder…".into()), |timeline| {
            (Some(verdict_of(&timeline.trend)), wording::sentence(&timeline.figure.title))
        }),
        (Some(found), _) => (Some(found.verdict), wording::sentence(&found.summary)),
        (None, Some(error)) => (Some(Verdict::Inconclusive), wording::sentence(error.notice().after("no verdict: "))),
        (None, None) => (None, "Diagnosing…".into()),
    };
    let (sign, colour) =
        verdict.map_or(("", ui.visuals().weak_text_color()), |verdict| theme::verdict_mark(ui, verdict));
    let is_stale = if timeline.is_some() {
        tabs::is_stale(state)
    } else {
        found.is_some() && session.diagnosis.current().is_none()
    };
    ui.add_space(4.0);
    egui::Frame::new()
        .fill(colour.gamma_multiply(0.13))
        .corner_radius(5.0)
        .inner_margin(egui::Margin::symmetric(10, 3))
        .show(ui, |ui| {
            ui.allocate_ui_with_layout(
                vec2(ui.available_width(), VERDICT_HEIGHT),
                Layout::right_to_left(Align::Center),
                |ui| {
                    ui.set_min_height(VERDICT_HEIGHT);
                    if state.tab != Tab::Diagnosis
                        && timeline.is_none()
                        && ui.button("Why?").on_hover_text("The evidence for this verdict").clicked()
                    {
                        out.send(Message::Command(Command::Show(Tab::Diagnosis)));
                    }
                    warnings(ui, session);
                    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                        ui.multiply_opacity(
                            1.0 - 0.6 * ui.ctx().animate_bool_with_time(Id::unique("stale verdict"), is_stale, 0.3),
                        );
                        ui.label(theme::bold(sign).size(17.0).color(colour));
                        let font = egui::FontId::proportional(13.0);
                        let mut job = egui::text::LayoutJob::simple(
                            words,
                            font,
                            ui.visuals().strong_text_color(),
                            ui.available_width(),
                        );
                        job.wrap.max_rows = 2;
                        ui.label(ui.painter().layout_job(job));
                    });
                },
            );
        });
}

/// That of the latest running recording, but never all clear after a lasting departure.
fn verdict_of(trend: &Trend) -> Verdict {
    match trend.latest_running().map(|entry| entry.state) {
        Some(State::Running(verdict)) if verdict.is_fault() || trend.departure().is_none() => verdict,
        _ => Verdict::Inconclusive,
    }
}

fn warnings(ui: &mut Ui, session: &Session) {
    let warnings = session.warnings();
    if !warnings.is_empty() {
        let label = format!("{} warning{}", warnings.len(), if warnings.len() == 1 { "" } else { "s" });
        ui.menu_button(RichText::new(label).color(ui.visuals().warn_fg_color), |ui| {
            ui.set_width(420.0);
            egui::ScrollArea::vertical()
                .max_height(400.0)
                .show(ui, |ui| warnings.iter().for_each(|text| warning(ui, text)));
        });
    }
}

pub fn tabs(ui: &mut Ui, state: &Workbench, out: &mut Outbox) {
    ui.horizontal(|ui| {
        Tab::ALL.into_iter().for_each(|tab| Command::Show(tab).tab(ui, state, out));
        let commands: &[Command] = match state.tab {
            Tab::Extraction => &[Command::Aids, Command::Pin, Command::ResetZoom],
            Tab::CrossChecks => &[Command::ResetZoom],
            Tab::Trend if state.route.is_none() => &[],
            Tab::Diagnosis | Tab::Trend => &[Command::Report, Command::ResetZoom],
        };
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            commands.iter().for_each(|command| command.button(ui, state, out))
        });
    });
    ui.add_space(2.0);
}

pub fn status(ui: &mut Ui, state: &Workbench, out: &mut Outbox) {
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if let Some((name, progress)) = state.activity().filter(|(_, progress)| progress.elapsed > QUIET_FOR) {
                let is_opening = state.opening.as_ref().is_some_and(|opening| !opening.asks);
                let stop = match &state.playing {
                    _ if !state.tasks.is_empty() => Some(Message::CancelTasks),
                    _ if is_opening => Some(Message::CancelOpening),
                    playing => playing.as_ref().map(|(track, _)| Message::Command(Command::Listen(*track))),
                };
                out.0.extend(stop.filter(|_| ui.small_button("Stop").clicked()));
                progress_bar(ui, progress.fraction, 140.0);
                ui.small(format!("{name}: {}", progress.text()));
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                state
                    .session
                    .iter()
                    .for_each(|session| drop(ui.add(egui::Label::new(outcome(ui, session).small()).truncate())));
            });
        });
    });
}

fn outcome(ui: &Ui, session: &Session) -> RichText {
    if let Some(obstacle) = session.obstacle() {
        return RichText::new(wording::sentence(obstacle)).color(ui.visuals().error_fg_color);
    }
    let Some(solved) = session.shown() else { return RichText::new("") };
    let extraction = &solved.extracted.extraction;
    let text = format!(
        "{}{}  ·  {} iterations  ·  {:.2} s  ·  kept {:.1} % of the energy",
        if solved.is_whole { "" } else { "Preview  ·  " },
        if extraction.converged { "Converged" } else { "Not converged" },
        extraction.iterations,
        extraction.solve_seconds,
        100.0 * extraction.kept_energy
    );
    RichText::new(text).color(if extraction.converged {
        ui.visuals().weak_text_color()
    } else {
        ui.visuals().warn_fg_color
    })
}

pub fn notices(context: &Context, state: &Workbench, out: &mut Outbox) {
    const MOST_SHOWN: usize = 4;
    if state.notices.is_empty() {
        return;
    }
    egui::Area::new(Id::unique("notices"))
        .order(egui::Order::Tooltip)
        .anchor(Align2::RIGHT_BOTTOM, [-12.0, -34.0])
        .show(context, |ui| {
            ui.set_width(420.0);
            for notice in &state.notices[state.notices.len().saturating_sub(MOST_SHOWN)..] {
                let colour =
                    if notice.until.is_some() { ui.visuals().text_color() } else { ui.visuals().error_fg_color };
                egui::Frame::popup(ui.style()).inner_margin(8.0).show(ui, |ui| {
                    ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
                        if named(ui.small_button("×"), "Dismiss").clicked() {
                            out.send(Message::Dismiss(notice.text.clone()));
                        }
                        ui.with_layout(Layout::top_down(Align::Min), |ui| {
                            ui.label(RichText::new(&notice.text).color(colour))
                        });
                    });
                });
            }
        });
}
