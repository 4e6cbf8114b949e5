//! One point's history, with its events and its limits.

use eframe::egui::containers::menu::{MenuButton, MenuConfig};
use eframe::egui::{self, Align, Layout, PopupCloseBehavior, Ui};

use super::{ask, banner};
use crate::gui::chart::{Drag, Gesture};
use crate::gui::controls::{Field, hint, named, problem, row};
use crate::gui::dialogs::Dialog;
use crate::gui::message::{Message, Outbox, Purpose};
use crate::gui::site::{Browsing, Form, Place, PointView, Request};
use crate::gui::tabs::{rows, zoomable};
use crate::gui::{Workbench, theme};
use crate::plant::{Deletion, Event, EventKind, Limits, PointStatus};

pub fn show(
    ui: &mut Ui,
    state: &Workbench,
    place: &Place,
    status: &PointStatus,
    browsing: &mut Browsing,
    out: &mut Outbox,
) {
    let view = state.site.point.current();
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if let Some(view) = view {
                ui.menu_button("Edit ▾", |ui| edit_menu(ui, place, view, out));
                limits_menu(ui, &view.history.limits, out);
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                if named(ui.button("←"), "Back to the ranked list").on_hover_text("The ranked list").clicked() {
                    browsing.chosen = None;
                }
                ui.add(egui::Label::new(theme::bold(format!("{}, {}", place.0, place.1)).size(14.0)).truncate());
                let notes = view.iter().flat_map(|view| [&view.of_machine.note, &view.of_point.note]);
                let notes = notes.flat_map(|note| note.lines()).collect::<Vec<_>>().join("  ·  ");
                ui.add(egui::Label::new(egui::RichText::new(notes).weak()).truncate());
            });
        });
    });
    banner(ui, &status.banner());
    state.site.point.failure().into_iter().for_each(|error| problem(ui, error));
    let Some(PointView { history, plots, .. }) = view.map(AsRef::as_ref) else { return };
    if history.entries.is_empty() {
        return out.0.extend(ui.button("Add its recordings…").clicked().then_some(Message::Pick(Purpose::PointFolder)));
    }
    ui.horizontal(|ui| event_row(ui, browsing, out));
    let events: String = history.events.iter().rev().take(3).map(|event| Event::line(event) + ". ").collect();
    hint(ui, format!("{events}Click a plot to open that recording over its baseline."));
    let all: Vec<_> = plots.iter().enumerate().collect();
    let room = ui.available_rect_before_wrap();
    let halves = [room.with_max_x(room.center().x - 4.0), room.with_min_x(room.center().x + 4.0)];
    let per_half = all.len().div_ceil(2).max(1);
    for (linked, half) in all.chunks(per_half).zip(halves) {
        for (&plot, room) in linked.iter().zip(rows(half, per_half)) {
            if let Some(Gesture::Click([x, _])) = zoomable(ui, state, out, room, plot, Drag::PanX, linked).gesture {
                history.nearest(x).into_iter().for_each(|index| ask(out, Request::Visit(index)));
            }
        }
    }
}

fn event_row(ui: &mut Ui, browsing: &mut Browsing, out: &mut Outbox) {
    Field::new("Date of the event", "today", 90.0).live().text(ui, &mut browsing.date);
    let width = (ui.available_width() - 420.0).clamp(100.0, 320.0);
    Field::new("Words for the event", "What was done", width).live().text(ui, &mut browsing.text);
    for (kind, label, tooltip) in [
        (EventKind::Repair, "Record a repair", "The machine's baselines start afresh."),
        (EventKind::Note, "Add a note", "It changes no alarm."),
        (EventKind::Acknowledge, "Acknowledge", "The machine's alarms rank low until they get worse."),
        (EventKind::Baseline, "New baseline", "The baselines are learnt from the measurements after this date."),
    ] {
        if ui.button(label).on_hover_text(tooltip).clicked() {
            ask(out, Request::Event(kind));
        }
    }
}

fn limits_menu(ui: &mut Ui, limits: &Limits, out: &mut Outbox) {
    let title = if *limits == Limits::default() { "Limits ▾" } else { "Own limits ▾" };
    let stays_open = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    // The typed limits are kept here until they are applied, since one alone may not make sense.
    let id = ui.scope_id().with("typed limits");
    let (_, shown) = MenuButton::new(title).config(stays_open).ui(ui, |ui| {
        let mut typed: Limits = ui.data(|data| data.get_temp(id)).unwrap_or(*limits);
        ui.set_width(300.0);
        for (label, [watch, act], [usual_watch, usual_act], unit) in [
            ("Velocity", [&mut typed.watch_mm_s, &mut typed.act_mm_s], ["watch: learnt", "act: none"], "mm/s"),
            ("Band rise", [&mut typed.watch_db, &mut typed.act_db], ["watch: 6", "act: 16"], "dB"),
        ] {
            row(ui, label, "", |ui| {
                Field::new(&format!("{label} to watch at"), usual_watch, 86.0).live().number(ui, watch);
                Field::new(&format!("{label} to act at"), usual_act, 70.0).live().number(ui, act);
                ui.label(unit);
            });
        }
        ui.data_mut(|data| data.insert_temp(id, typed));
        if ui.add_enabled(typed != *limits, egui::Button::new("Apply").fill(ui.visuals().selection.bg_fill)).clicked() {
            ask(out, Request::Limits(typed));
            ui.close();
        }
    });
    if shown.is_none() {
        ui.data_mut(|data| data.remove::<Limits>(id));
    }
}

fn edit_menu(ui: &mut Ui, place: &Place, view: &PointView, out: &mut Outbox) {
    let forms: [(&str, &dyn Fn() -> Form); 3] = [
        ("This point…", &|| Form::of_point(place, view)),
        ("This machine…", &|| Form::of_machine(place, view)),
        ("Add a point…", &|| Form::new(Some(&place.0))),
    ];
    for (label, form) in forms {
        out.0.extend(ui.button(label).clicked().then(|| Message::Dialog(Some(Dialog::Place(Box::new(form()))))));
    }
    out.0.extend(ui.button("Add recordings to this point…").clicked().then_some(Message::Pick(Purpose::PointFolder)));
    ui.separator();
    for (label, point) in [("Delete this point", Some(&place.1)), ("Delete this machine", None)] {
        if ui.button(label).on_hover_text("Its history stays in the file, and Undo brings it back.").clicked() {
            ask(out, Request::Delete(Deletion { machine: place.0.clone(), point: point.cloned() }));
        }
    }
}
