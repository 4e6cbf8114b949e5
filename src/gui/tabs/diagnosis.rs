//! The evidence behind the verdict.

use eframe::egui::{self, Sense, Ui, vec2};

use super::zoomable;
use crate::analysis::display::Row;
use crate::analysis::{ChannelDiagnosis, Measurement};
use crate::base::text::significant;
use crate::gui::chart::Drag;
use crate::gui::commands::Command;
use crate::gui::controls::{hint, named, problem, warning};
use crate::gui::message::{Message, Outbox};
use crate::gui::session::Session;
use crate::gui::tabs::Tab;
use crate::gui::{Workbench, tables, wording};
use crate::plot::Figure;

/// From this width on, the facts stand beside the tables and not under them.
const WIDE_ENOUGH_FOR_TWO: f32 = 1100.0;

pub fn show(ui: &mut Ui, state: &Workbench, session: &Session, out: &mut Outbox) {
    if let Some(error) = session.failure() {
        return problem(ui, error);
    }
    let Some(whole) = session.measurement.latest() else { return hint(ui, "Diagnosing…") };
    let found = session.evidence.current().map_or(whole.plotted(), |evidence| &evidence.channel);
    let plot_height = (0.42 * ui.available_height()).max(200.0);
    egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        // The banner has room for the next step only.
        for sentence in whole.banner().details.iter().chain(&whole.sentences()) {
            ui.label(sentence);
        }
        if let Some(remedy) = found.obstacle.as_ref().and_then(|obstacle| obstacle.remedy_worded(wording::control)) {
            ui.label(format!("For a verdict, {remedy}."));
        }
        whole.notices().iter().for_each(|text| warning(ui, text));
        channels(ui, session, whole, out);
        let growth = found.growth_table();
        if !growth.rows.is_empty() {
            tables::table(ui, &growth, |_, _, _| {});
        }
        if found.impacts().next().is_some() {
            findings(ui, state, found, out);
            let (room, _) = ui.allocate_exact_size(vec2(ui.available_width(), plot_height), Sense::hover());
            let plots = session.evidence.latest().map_or(&[][..], |evidence| &evidence.figure.plots);
            if let Some(plot) = plots.get(state.finding).or(plots.first()) {
                zoomable(ui, state, out, room, (0, plot), Drag::PanX, &[]);
            }
        }
        session.evidence.failure().into_iter().for_each(|error| problem(ui, error));
        let mut rest = |ui: &mut Ui| {
            ui.vertical(|ui| {
                for table in [found.account_table(), found.lines_table(), found.rates_table()]
                    .iter()
                    .filter(|table| !table.rows.is_empty())
                {
                    tables::table(ui, table, |ui, _, row| extract_button(ui, row, out));
                }
            });
            ui.add_space(16.0);
            ui.vertical(|ui| {
                tables::facts(ui, "Overall levels", &found.level_facts());
                tables::facts(ui, "The machine as judged", &found.machine_facts());
            });
        };
        if ui.available_width() > WIDE_ENOUGH_FOR_TWO {
            ui.horizontal_top(rest)
        } else {
            ui.vertical(&mut rest)
        };
        ui.add_space(8.0);
        hint(ui, found.legend());
    });
}

pub fn figure(state: &Workbench, session: &Session) -> Option<Figure> {
    let mut figure = session.evidence.latest()?.figure.clone();
    figure.keep_only(if state.finding < figure.plots.len() { state.finding } else { 0 });
    Some(figure)
}

/// The evidence below is that of the chosen channel, so each other one has a button that chooses it.
fn channels(ui: &mut Ui, session: &Session, whole: &Measurement, out: &mut Outbox) {
    if let Some(table) = whole.channels_table() {
        tables::table(ui, &table, |ui, index, row| {
            let button = egui::Button::new(if index == 0 { "Shown below" } else { "Show" }).small();
            if named(ui.add_enabled(index > 0, button), &format!("Show channel {}", row.cells[0])).clicked() {
                out.send(Message::Source(session.project.recording.on_channel(&row.cells[0])));
            }
        });
    }
}

fn findings(ui: &mut Ui, state: &Workbench, found: &ChannelDiagnosis, out: &mut Outbox) {
    let table = found.findings_table();
    egui::ScrollArea::horizontal().show(ui, |ui| {
        tables::table(ui, &table, |ui, index, row| {
            extract_button(ui, row, out);
            let plot_button = egui::Button::new("Plot").small().selected(index == state.finding);
            if table.rows.len() > 1 && named(ui.add(plot_button), &format!("Plot {}", row.cells[0])).clicked() {
                out.send(Message::ShowFinding(index));
            }
        });
    });
}

fn extract_button(ui: &mut Ui, row: &Row, out: &mut Outbox) {
    let Some(hz) = row.hz else { return };
    if named(ui.small_button("Extract"), &format!("Extract at {} Hz", significant(hz, 5))).clicked() {
        out.send(Message::FaultHz(hz));
        out.send(Message::Command(Command::Show(Tab::Extraction)));
    }
}
