//! The whole machine: its drawing, on which the sensor is placed, and the fields that describe it.

mod drawing;
mod fields;

use eframe::egui::{self, Ui};

use crate::gui::controls::{Field, hint, menu, problem};
use crate::gui::message::{Message, Outbox, Purpose};
use crate::gui::session::Session;
use crate::gui::{Workbench, theme};
use crate::machine::{Machine, TEMPLATES, Train};

pub fn show(ui: &mut Ui, state: &Workbench, session: &Session, out: &mut Outbox) {
    egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        out.edit(&session.project.machine, Message::Machine, |machine, out| {
            let Some(mut train) = machine.train.clone() else { return start(ui, machine, out) };
            let is_kept = toolbar(ui, &mut train, out);
            let faulty = session.measurement.current().map(|found| found.faulty_components()).unwrap_or_default();
            // The speeds that were found, unless they belong to an earlier description.
            let as_run = if session.measurement.current().is_some() { &session.machine } else { &*machine };
            if let Some(name) = as_run.drawing(&faulty).and_then(|drawing| drawing::show(ui, &drawing)) {
                train.at = Some(name);
            }
            match machine.validate() {
                Err(error) => problem(ui, error),
                Ok(()) => {
                    hint(ui, "Click the bearing that the sensor is on. The speed on the left is the first shaft's.")
                }
            }
            ui.add_space(4.0);
            fields::show(ui, &mut train, &mut machine.mains_hz, &state.catalogue, out);
            train.follow_edit(machine.train.as_ref());
            machine.train = is_kept.then_some(train);
        });
    });
}

/// While there is no train.
fn start(ui: &mut Ui, machine: &mut Machine, out: &mut Outbox) {
    ui.add_space(24.0);
    ui.label(theme::bold("Describe the whole machine").size(16.0));
    ui.label(
        "Vanes, belts, gears and drives have forcing frequencies even when they are healthy. Once they are described, \
         those are taken for no fault, and a fault is named by its bearing.",
    );
    ui.add_space(8.0);
    ui.horizontal_wrapped(|ui| {
        ui.label("Start from");
        for template in &TEMPLATES {
            if ui.button(template.title).clicked() {
                *machine = machine.with_train(template.train());
            }
        }
    });
    ui.add_space(4.0);
    ui.horizontal_wrapped(|ui| {
        if ui.button("Start from the bearing and gears on the left").clicked() {
            *machine = machine.with_train(machine.named_train());
        }
        open_button(ui, out);
    });
}

fn open_button(ui: &mut Ui, out: &mut Outbox) {
    if ui.button("Open a machine file…").clicked() {
        out.send(Message::Pick(Purpose::MachineFile));
    }
}

/// Gives whether the train is kept.
fn toolbar(ui: &mut Ui, train: &mut Train, out: &mut Outbox) -> bool {
    let row = ui.horizontal_wrapped(|ui| {
        let mut name = Some(train.name.clone());
        Field::new("Machine's name", "Its name", 220.0).text(ui, &mut name);
        train.name = name.unwrap_or_default();
        menu(ui, "Another template", 130.0, "Template", |ui| {
            for template in TEMPLATES.iter().filter(|template| ui.selectable_label(false, template.title).clicked()) {
                *train = template.train();
            }
        });
        open_button(ui, out);
        if ui.button("Save as a machine file…").clicked() {
            out.send(Message::Pick(Purpose::SaveMachine));
        }
        !ui.button("Remove").on_hover_text("Goes back to one shaft and one bearing. Undo brings it back.").clicked()
    });
    row.inner
}
