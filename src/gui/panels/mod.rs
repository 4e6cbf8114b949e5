//! The window's layout, and the panels around the plots.

mod aids;
mod banner;
mod bars;
pub mod bearing;
mod extraction;
mod machine;
mod mask;
mod menu;
mod overview;
mod parts;
mod phase;
mod signal;
mod spectra;
mod speed;

use eframe::egui::{self, CentralPanel, Id, Panel, Ui};

pub use self::aids::Aid;
pub use self::signal::channel_menu;
use super::commands::Command;
use super::controls::{Section, hint, named, progress_bar};
use super::message::{Message, Outbox};
use super::session::{Page, Session};
use super::tabs::{self, Tab};
use super::{Workbench, theme};

pub fn notes_id() -> Id {
    Id::unique("notes")
}

pub fn show(ui: &mut Ui, state: &Workbench, out: &mut Outbox) {
    Panel::top("menu").show(ui, |ui| menu::show(ui, state, out));
    Panel::bottom("status").show(ui, |ui| bars::status(ui, state, out));
    bars::notices(ui.ctx(), state, out);
    // A plant needs no open recording, and that recording's verdict would be taken for the plant's.
    if state.tab == Tab::Plant {
        Panel::top("plant tabs").show(ui, |ui| bars::tabs(ui, state, out));
        return tabs::plant::show(ui, state, out);
    }
    let Some(session) = &state.session else {
        CentralPanel::default_margins().show(ui, |ui| welcome(ui, state, out));
        return;
    };
    Panel::left("controls").resizable(true).default_size(318.0).size_range(318.0..=520.0).show(ui, |ui| {
        if let Some(aid) = state.shown_preview() {
            // At the bottom, so that no control moves under the pointer when it appears.
            let frame = egui::Frame::new().inner_margin(egui::Margin::symmetric(0, 4));
            let height = aid.height(ui.available_height());
            Panel::bottom("preview")
                .frame(frame)
                .exact_size(height)
                .resizable(false)
                .show(ui, |ui| aids::preview(ui, session, aid, out));
        }
        // Each recording and each kind of view remembers which sections are open.
        ui.push_id((state.tab.is_tuned(), &session.project.recording.path), |ui| {
            // The scroll bar's room is always left, or a slider would shrink during a drag when the bar appears.
            let width = ui.available_width() - ui.spacing().scroll.allocated_width();
            egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                ui.set_max_width(width);
                controls(ui, state, session, out);
            });
        });
    });
    Panel::top("verdict").show(ui, |ui| {
        banner::show(ui, state, session, out);
        bars::tabs(ui, state, out);
    });
    if state.shows_aids() {
        Panel::right("aids")
            .resizable(true)
            .default_size(270.0)
            .size_range(220.0..=480.0)
            .show(ui, |ui| aids::show(ui, session, out));
    }
    if !matches!(state.tab, Tab::Trend | Tab::Machine) {
        Panel::bottom("overview")
            .exact_size(58.0)
            .resizable(false)
            .show(ui, |ui| overview::show(ui, session, state.tab == Tab::Extraction, out));
    }
    let frame = egui::Frame::central_panel(ui.style()).inner_margin(egui::Margin::symmetric(8, 4));
    CentralPanel::default_margins().frame(frame).show(ui, |ui| tabs::show(ui, state, session, out));
}

fn controls(ui: &mut Ui, state: &Workbench, session: &Session, out: &mut Outbox) {
    ui.add_space(2.0);
    let is_tuned = state.tab.is_tuned();
    if is_tuned {
        Section::open("Extraction settings").show(ui, |ui| extraction::show(ui, state, session, out));
    }
    machine::section(session, is_tuned).show(ui, |ui| machine::show(ui, state, session, out));
    signal::section(session, is_tuned).show(ui, |ui| signal::show(ui, session, out));
    if let (Tab::Speed, Page::Phase(page)) = (state.tab, session.speed_view.options.page) {
        Section::open("Phase readings").show(ui, |ui| phase::options(ui, session, page, out));
    }
    // A reference or all channels change the verdict in every view, so once chosen they show in every view.
    if matches!(state.tab, Tab::Spectra | Tab::Diagnosis | Tab::Trend | Tab::Speed)
        || session.project.scope != Default::default()
    {
        Section::open("Compare").show(ui, |ui| spectra::scope(ui, session, out));
    }
    if state.tab == Tab::Spectra {
        Section::open("Analyser").show(ui, |ui| spectra::analyser(ui, session, out));
    }
    let summary = session.project.notes.lines().next().unwrap_or_default().into();
    Section { starts_open: false, summary, ..Section::open("Notes") }.show(ui, |ui| {
        out.edit(&session.project.notes, Message::Notes, |notes, _| {
            let field = egui::TextEdit::multiline(notes).id(notes_id()).desired_rows(3).desired_width(f32::INFINITY);
            named(ui.add(field.hint_text("They go into the project and the report.")), "Your notes");
        });
    });
}

/// While nothing is open.
fn welcome(ui: &mut Ui, state: &Workbench, out: &mut Outbox) {
    ui.vertical_centered(|ui| {
        ui.add_space(0.35 * ui.available_height());
        if let Some(progress) = state.opening.as_ref().and_then(|opening| opening.progress()) {
            ui.label("Opening…");
            return progress_bar(ui, progress.fraction, 240.0);
        }
        ui.label(theme::bold("Drop a recording here").size(18.0));
        hint(
            ui,
            "WAV, FLAC, MAT, HDF5, UFF, TDMS, LVM, NumPy, JSON, Excel or text; a .salma project; a .plant; or a folder",
        );
        ui.add_space(8.0);
        Command::Open.button(ui, state, out);
        if ui.button("Try a simulated sample").clicked() {
            out.send(Message::OpenSample(0));
        }
    });
}
