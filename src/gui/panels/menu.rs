//! The menu bar, with the name of what is open.

use eframe::egui::{self, Align, Layout, Ui};

use crate::base::text::significant;
use crate::gui::Workbench;
use crate::gui::audio::Track;
use crate::gui::commands::Command::{self, *};
use crate::gui::message::{Message, Outbox};
use crate::gui::samples::SAMPLES;
use crate::gui::session::Session;
use crate::gui::tabs::Tab;

pub fn show(ui: &mut Ui, state: &Workbench, out: &mut Outbox) {
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            Export.button(ui, state, out);
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                egui::MenuBar::new().ui(ui, |ui| {
                    ui.spacing_mut().button_padding.x = 6.0;
                    menus(ui, state, out);
                    ui.add_space(16.0);
                    state.session.iter().filter(|_| state.tab != Tab::Plant).for_each(|session| title(ui, session));
                });
            });
        });
    });
}

fn menus(ui: &mut Ui, state: &Workbench, out: &mut Outbox) {
    ui.menu_button("File", |ui| {
        groups(ui, state, out, &[&[Open, OpenPath, OpenFolder]]);
        ui.add_enabled_ui(!state.memory.recent.is_empty(), |ui| ui.menu_button("Recent", |ui| recent(ui, state, out)));
        ui.menu_button("Simulated samples", |ui| {
            for (index, sample) in SAMPLES.iter().enumerate() {
                if ui.button(sample.title).clicked() {
                    out.send(Message::OpenSample(index));
                }
            }
            if ui.button("A plant with a year of routes").clicked() {
                out.send(Message::Plant(crate::gui::site::Request::Sample));
            }
        });
        groups(ui, state, out, &[&[ImportSettings], &[Save, SaveAs], &[Export, Report], &[Quit]]);
    });
    ui.menu_button("Edit", |ui| {
        groups(ui, state, out, &[&[Undo, Redo], &[ResetSettings, Pin], &[CopyFigure, CopyCommandLine]])
    });
    ui.menu_button("View", |ui| {
        groups(ui, state, out, &[&Tab::ALL.map(Show), &[ResetZoom, WholeRange, ClearCursors], &[Aids, Theme]])
    });
    ui.menu_button("Listen", |ui| groups(ui, state, out, &[&Track::ALL.map(Listen)]));
    ui.menu_button("Help", |ui| groups(ui, state, out, &[&[Shortcuts, About]]));
}

fn groups(ui: &mut Ui, state: &Workbench, out: &mut Outbox, groups: &[&[Command]]) {
    ui.set_min_width(230.0);
    for (index, group) in groups.iter().enumerate() {
        if index > 0 {
            ui.separator();
        }
        group.iter().for_each(|command| command.menu_item(ui, state, out));
    }
}

fn recent(ui: &mut Ui, state: &Workbench, out: &mut Outbox) {
    for (index, recent) in state.memory.recent.iter().enumerate() {
        let name = recent.path().file_name().unwrap_or_default().to_string_lossy();
        if ui.button(name).on_hover_text(recent.path().to_string_lossy()).clicked() {
            out.send(Message::OpenRecent(index));
        }
    }
}

fn title(ui: &mut Ui, session: &Session) {
    let source = &session.project.recording;
    let project = session.file.as_ref().and_then(|file| file.file_name()).map(|name| name.to_string_lossy());
    let mut facts: Vec<String> = project
        .map(|name| format!("{name}{}", if session.is_modified() { " (edited)" } else { "" }))
        .into_iter()
        .collect();
    facts.push(source.file_name());
    if let Some(input) = session.input.latest() {
        let signal = &input.loaded.signal;
        let (rate, length) = (significant(signal.rate_hz() / 1e3, 5), significant(signal.duration_s(), 4));
        facts.extend([input.loaded.channel.clone(), format!("{rate} kHz"), format!("{length} s")]);
    }
    ui.add(egui::Label::new(egui::RichText::new(facts.join("  ·  ")).weak()).truncate())
        .on_hover_text(source.path.to_string_lossy());
}
