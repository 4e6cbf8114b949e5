//! The list of faults and the strays: what each keeps, and buttons to hide it and to hear it.

use eframe::egui::{Align, Button, Layout, RichText, Sense, Ui, vec2};

use crate::gui::audio::Track;
use crate::gui::commands::Command;
use crate::gui::controls::{named, row};
use crate::gui::message::{Message, Outbox};
use crate::gui::session::Session;
use crate::gui::{Workbench, theme};
use crate::project::PartId;
use crate::solver::{MOST_FAULTS, Settings};

const FAULTS: &str = "Up to four faults are separated at once, each in its own colour. \
                      The slider, the cursors and the sweeps act on the one that is selected.";
const ORDERS: &str = "Give the rates in impacts a turn of the shaft. The mask then follows a speed that changes.";
const STRAYS: &str = "Impacts that fit no period, such as knocks or another fault's, go to a part of their own. \
                      Without that, anything loud passes at any frequency.";
const REFINE: &str = "Finds each impact, learns the shapes that they share, and estimates each again from those. \
                      Where the impacts are too few or too unlike, SALMA's result stays.";

/// A row for each fault, if there are several.
pub fn faults(ui: &mut Ui, state: &Workbench, session: &Session, out: &mut Outbox) {
    let faults = session.project.settings.faults();
    for (index, &fault) in faults.iter().enumerate().filter(|_| faults.len() > 1) {
        let id = PartId::Fault(index + 1);
        let line = session.settings.mean_hz(fault).and_then(|hz| session.machine.line_near(hz));
        let words = line.map_or(fault.words(4), |line| format!("{}, {}", line.label, fault.words(4)));
        ui.push_id(id.title(), |ui| {
            ui.horizontal(|ui| {
                swatch(ui, id);
                let button = Button::new(words).selected(index == session.chosen_fault()).truncate();
                if named(ui.add_sized([140.0, 20.0], button), &format!("Select fault {}", index + 1)).clicked() {
                    out.send(Message::ChooseFault(index));
                }
                from_the_right(ui, |ui| {
                    let remove = named(ui.small_button("×"), &format!("Remove fault {}", index + 1));
                    if remove.on_hover_text("Remove this fault").clicked() {
                        out.send(Message::RemoveFault(index));
                    }
                    part_buttons(ui, state, session, id, out);
                });
            });
        });
    }
}

/// The buttons that change the list.
pub fn list_buttons(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let faults = session.project.settings.faults();
    row(ui, "Faults", "", |ui| {
        let add = ui.add_enabled(faults.len() < MOST_FAULTS, Button::new(RichText::new("Add a fault").small()));
        if add.on_hover_text(FAULTS).on_disabled_hover_text(FAULTS).clicked() {
            out.send(Message::AddFault);
        }
        let in_orders = session.project.settings.has_orders();
        let orders = Button::new(RichText::new("In orders").small()).selected(in_orders);
        let orders = ui.add_enabled(in_orders || session.shaft_hz().is_some(), orders);
        if orders.on_hover_text(ORDERS).on_disabled_hover_text("Orders need the speed.").clicked() {
            out.send(Message::InOrders(!in_orders));
        }
    });
}

/// `is_on` is what the setting comes to.
pub fn strays(ui: &mut Ui, state: &Workbench, session: &Session, settings: &mut Settings, out: &mut Outbox) {
    let automatic = Settings { stray: None, ..settings.clone() }.sets_strays_aside();
    let mut is_on = settings.sets_strays_aside();
    row(ui, "Strays", STRAYS, |ui| {
        if ui.checkbox(&mut is_on, "Set aside").changed() {
            settings.stray = (is_on != automatic).then_some(is_on);
        }
        if is_on {
            from_the_right(ui, |ui| {
                part_buttons(ui, state, session, PartId::Strays, out);
                swatch(ui, PartId::Strays);
            });
        }
    });
}

pub fn refine(ui: &mut Ui, session: &Session, settings: &mut Settings) {
    let automatic = Settings { refine: None, ..settings.clone() }.refines();
    let mut is_on = settings.refines();
    row(ui, "Refine", REFINE, |ui| {
        if ui.checkbox(&mut is_on, "Each impact").changed() {
            settings.refine = (is_on != automatic).then_some(is_on);
        }
        let refined = session.shown().map(|solved| &solved.extracted.extraction).filter(|shown| shown.settings.refine);
        if let Some(part) = refined.and_then(|extraction| extraction.parts.get(session.chosen_fault())) {
            from_the_right(ui, |ui| {
                ui.label(RichText::new(format!("{:.0} % used", 100.0 * part.refined_share)).small())
                    .on_hover_text("The refined estimate's weight in the result. The rest is SALMA's.");
            });
        }
    });
}

fn from_the_right(ui: &mut Ui, add: impl FnOnce(&mut Ui)) {
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        ui.spacing_mut().button_padding.x = 3.0;
        add(ui);
    });
}

fn swatch(ui: &mut Ui, id: PartId) {
    let (square, _) = ui.allocate_exact_size(vec2(10.0, 10.0), Sense::hover());
    ui.painter().rect_filled(square, 2.0, theme::ink(ui, id.ink()));
}

/// From the right: hear, hide, and the kept energy.
fn part_buttons(ui: &mut Ui, state: &Workbench, session: &Session, id: PartId, out: &mut Outbox) {
    let (name, track) = (id.title().to_lowercase(), Track::Part(id));
    let is_playing = state.playing.as_ref().is_some_and(|(playing, _)| *playing == track);
    let hear = Button::new(RichText::new("hear").small()).selected(is_playing);
    let hear = named(ui.add_enabled(session.settled().is_some(), hear), &format!("Listen to {name}"));
    if hear.on_hover_text("Play this part alone; again to stop.").clicked() {
        out.send(Message::Command(Command::Listen(track)));
    }
    let is_hidden = session.project.view.hidden_parts.contains(&id);
    let hide = named(ui.add(Button::new(RichText::new("hide").small()).selected(is_hidden)), &format!("Hide {name}"));
    if hide.on_hover_text("Leave this part out of the plots. It is still extracted.").clicked() {
        out.edit(&session.project.view, Message::view, |view, _| {
            view.hidden_parts.retain(|part| *part != id);
            view.hidden_parts.extend((!is_hidden).then_some(id));
        });
    }
    if let Some(part) = session.shown().and_then(|solved| solved.extracted.extraction.part(id)) {
        ui.label(RichText::new(format!("{:.1} %", 100.0 * part.kept_energy)).small())
            .on_hover_text("Its share of the measured signal's energy.");
    }
}
