//! The tabs, the status line and the notices.

use std::time::Duration;

use eframe::egui::{self, Align, Align2, Context, Id, Layout, RichText, Ui};

use crate::gui::commands::Command;
use crate::gui::controls::{named, progress_bar};
use crate::gui::message::{Message, Outbox};
use crate::gui::session::Session;
use crate::gui::tabs::Tab;
use crate::gui::{Workbench, wording};

/// Work that ends sooner shows no bar, which would only flash.
const QUIET_FOR: Duration = Duration::from_millis(80);

pub fn tabs(ui: &mut Ui, state: &Workbench, out: &mut Outbox) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        for tab in Tab::ALL {
            // The views of many recordings stand apart from those of one.
            if tab == Tab::Trend {
                ui.separator();
            }
            Command::Show(tab).tab(ui, state, out);
        }
        let is_pinned = state.session.as_ref().is_some_and(|session| session.project.view.pinned.is_some());
        let is_tuning = is_pinned || state.preview.is_some() || state.shows_aids();
        let commands: &[Command] = match state.tab {
            Tab::Extraction if is_tuning => &[Command::Aids, Command::ResetZoom, Command::Pin],
            Tab::Extraction => &[Command::Aids, Command::ResetZoom],
            Tab::Plant if state.site.browsing.chosen.is_none() => &[],
            Tab::CrossChecks | Tab::Speed | Tab::Spectra | Tab::Impacts | Tab::Plant => &[Command::ResetZoom],
            Tab::Machine => &[Command::Report],
            Tab::Trend if state.route.is_none() => &[],
            Tab::Diagnosis | Tab::Trend => &[Command::Report, Command::ResetZoom],
        };
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            commands.iter().for_each(|command| command.button(ui, state, out));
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
                    .filter(|_| state.tab != Tab::Plant)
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
