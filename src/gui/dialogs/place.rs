//! The names and the description of a plant's machine or point.

use eframe::egui::{self, Context, Ui};

use super::{main_button, modal};
use crate::gui::Workbench;
use crate::gui::controls::{Field, choice, hint, named, row};
use crate::gui::message::{Message, Outbox};
use crate::gui::panels::bearing;
use crate::gui::site::{Form, Request, Subject};
use crate::machine::{Machine, ZoneLimits};
use crate::plant::Description;

const AS_ADDED: &str = "as it was added";

pub fn show(context: &Context, state: &Workbench, form: &mut Form, out: &mut Outbox) -> bool {
    let title = match form.subject {
        Subject::NewMachine => "Add a machine",
        Subject::NewPoint => "Add a point",
        Subject::Machine(_) => "Edit the machine",
        Subject::Point(_) => "Edit the point",
    };
    let mut saved = None;
    let body = |ui: &mut Ui| {
        names(ui, form);
        ui.separator();
        settings(ui, state, form, out);
        ui.separator();
        row(ui, "Note", "", |ui| {
            let field =
                egui::TextEdit::multiline(&mut form.description.note).desired_rows(2).desired_width(f32::INFINITY);
            named(ui.add(field.hint_text("It goes into the report.")), "Your note");
        });
        form.clone()
    };
    let stays = modal(context, [title, "Cancel"], 440.0, body, |ui, form| {
        let is_saving = state.tasks.iter().any(|(name, _)| *name == "Saving");
        saved = main_button(ui, "Save", form.place().is_some() && !is_saving).then_some(form);
    });
    out.0.extend(saved.map(|form| Message::Plant(Request::Save(Box::new(form)))));
    stays
}

fn text_row(ui: &mut Ui, label: &str, empty: &str, value: &mut Option<String>) {
    row(ui, label, "", |ui| Field::new(&format!("{label} name"), empty, ui.available_width()).live().text(ui, value));
}

fn names(ui: &mut Ui, form: &mut Form) {
    if form.is_of_machine() {
        text_row(ui, "Area", "none", &mut form.area);
    }
    text_row(ui, "Machine", "such as Pump 4", &mut form.machine);
    if !matches!(form.subject, Subject::Machine(_)) {
        text_row(ui, "Point", "such as DE", &mut form.point);
    }
    match form.subject {
        Subject::Machine(_) => hint(ui, "Its folder keeps its name, and new recordings there still come here."),
        Subject::Point(_) => hint(ui, "Another machine's name moves the point there, with its history."),
        Subject::NewMachine | Subject::NewPoint => {}
    }
}

fn settings(ui: &mut Ui, state: &Workbench, form: &mut Form, out: &mut Outbox) {
    let is_of_machine = form.is_of_machine();
    let Description { machine, at, unit, all_channels, .. } = &mut form.description;
    row(ui, "Speed", "The nameplate's will do.", |ui| {
        Field::new("Speed in rpm", AS_ADDED, ui.available_width() - 30.0).live().amount(ui, &mut machine.speed_rpm);
        ui.label("rpm");
    });
    let mut bearings = form.bearings.clone();
    if let Some(train) = &machine.train {
        bearings = train.mounts().filter_map(|place| train.component(place)).collect();
        let shafts: Vec<&str> = train.shafts.iter().map(|shaft| shaft.name.as_str()).collect();
        let words = shafts.join(" → ");
        if row(ui, "Train", "", |ui| (ui.label(words), named(ui.small_button("×"), "Remove the train")).1.clicked()) {
            (machine.train, *at) = (None, None);
        }
    } else if bearings.is_empty() {
        bearing::show(ui, &mut machine.bearing, &state.catalogue, out);
    }
    if !is_of_machine && !bearings.is_empty() {
        row(ui, "Sensor on", "", |ui| {
            let options = bearings.into_iter().map(|name| (Some(name.clone()), name));
            let by_name = (None, "the bearing that the point is named as".into());
            choice(ui, "The sensor's bearing", ui.available_width(), at, [by_name].into_iter().chain(options));
        });
    }
    let mut zones = machine.zone_limits();
    row(ui, "Zones", "The limits of the velocity.", |ui| {
        let own = zones.filter(|it| matches!(it, ZoneLimits::Own(_)));
        let classes = ZoneLimits::named().chain(own).map(|class| (Some(class), class.to_string()));
        choice(
            ui,
            "Class of machine",
            ui.available_width(),
            &mut zones,
            [(None, AS_ADDED.into())].into_iter().chain(classes),
        );
    });
    machine.take_zone_limits(zones);
    row(ui, "Unit", "Of the recordings' numbers, such as g or m/s2.", |ui| {
        Field::new("Unit of its recordings", AS_ADDED, ui.available_width() - 110.0).live().text(ui, unit);
        ui.checkbox(all_channels, "All channels");
    });
    let open = state.session.as_ref().map(|session| &session.project.machine).filter(|it| **it != Machine::default());
    row(ui, "", "", |ui| {
        let button = ui.add_enabled(open.is_some(), egui::Button::new("Take the machine of the open recording"));
        if let Some(open) = open.filter(|open| button.on_hover_text(open.describe()).clicked()) {
            *at = open.train.as_ref().and_then(|train| train.at.clone()).filter(|_| !is_of_machine);
            *machine = open.clone();
            machine.train.iter_mut().for_each(|train| train.at = None);
        }
    });
    hint(
        ui,
        "For belts, gears and vanes, describe the train in the Machine view first. Recordings whose settings change are analysed again.",
    );
}
