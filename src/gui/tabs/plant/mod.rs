//! The plant: its machines on the left, and the ranked list or one point's history beside them.

mod list;
mod point;
mod tree;

use eframe::egui::{self, CentralPanel, Panel, Ui};

use crate::analysis::display::Banner;
use crate::gui::controls::{Field, hint, problem};
use crate::gui::message::{Message, Outbox, Purpose};
use crate::gui::site::{Browsing, Request};
use crate::gui::{Workbench, theme};

fn ask(out: &mut Outbox, request: Request) {
    out.send(Message::Plant(request));
}

pub fn show(ui: &mut Ui, state: &Workbench, out: &mut Outbox) {
    let browse = |browsing| Message::Plant(Request::Browse(browsing));
    out.edit(&state.site.browsing, browse, |browsing, out| {
        let Some(overview) = state.site.overview.latest() else {
            CentralPanel::default_margins().show(ui, |ui| invitation(ui, state, browsing, out));
            return;
        };
        let (listed, panel) = (overview.listed(browsing), Panel::left("plant tree").default_size(230.0));
        panel.size_range(200.0..=420.0).show(ui, |ui| tree::show(ui, overview, &listed, browsing));
        CentralPanel::default_margins().show(ui, |ui| {
            state.site.overview.failure().into_iter().for_each(|error| problem(ui, error));
            // The view that has been read is that of the choice before this frame.
            match state.site.browsing.chosen.as_ref().and_then(|place| Some((place, overview.point(place)?))) {
                Some((place, status)) => point::show(ui, state, place, status, browsing, out),
                None => list::show(ui, state, overview, &listed, browsing, out),
            }
        });
    });
}

fn invitation(ui: &mut Ui, state: &Workbench, browsing: &mut Browsing, out: &mut Outbox) {
    ui.add_space(24.0);
    ui.label(theme::bold("Every machine's history, and what to fix first").size(16.0));
    ui.label(
        "Choose a folder that is laid out as machine/point/recordings. A machine file in a machine's folder is used.",
    );
    hint(ui, "The plant is one file in that folder. The recordings stay where they are, and are never changed.");
    ui.add_space(8.0);
    ui.add_enabled_ui(state.tasks.is_empty(), |ui| {
        ui.horizontal(|ui| add_folder(ui, browsing, out));
        ui.horizontal(|ui| {
            if let Some(path) = state.memory.preferences.plant.as_ref().filter(|_| state.site.path.is_none()) {
                let button = ui.button(format!("Reopen {}", path.file_stem().unwrap_or_default().to_string_lossy()));
                out.0.extend(
                    button.on_hover_text(path.to_string_lossy()).clicked().then(|| Message::Open(path.clone())),
                );
            }
            out.0.extend(ui.button("Open a plant…").clicked().then_some(Message::Pick(Purpose::Open)));
            out.0.extend(ui.button("Try a simulated site").clicked().then_some(Message::Plant(Request::Sample)));
        });
    });
    state.site.overview.failure().into_iter().for_each(|error| problem(ui, error));
}

fn add_folder(ui: &mut Ui, browsing: &mut Browsing, out: &mut Outbox) {
    out.0.extend(ui.button("Add a folder…").clicked().then_some(Message::Pick(Purpose::PlantFolder)));
    ui.label("in");
    Field::new("Unit of the recordings", "the files' unit", 96.0).live().text(ui, &mut browsing.unit);
}

fn banner(ui: &mut Ui, banner: &Banner) {
    let (sign, colour) = theme::mark(ui, banner.tone);
    egui::Frame::new().fill(colour.gamma_multiply(0.13)).corner_radius(5.0).inner_margin(8.0).show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.label(theme::bold(format!("{sign} {}", banner.headline)).color(colour));
        banner.details.iter().for_each(|sentence| drop(ui.label(sentence)));
    });
}
