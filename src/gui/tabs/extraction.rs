//! The four plots, side by side.

use eframe::egui::{
    self, Align, CursorIcon, Id, Layout, Rangef, Rect, RichText, Sense, StrokeKind, Ui, UiBuilder, vec2,
};

use super::{TITLE_HEIGHT, cursors, stale_tag};
use crate::analysis::Scene;
use crate::gui::chart::{self, Chart, Drag, Drawn, Gesture};
use crate::gui::controls::named;
use crate::gui::message::{Message, Outbox};
use crate::gui::session::Session;
use crate::gui::{Workbench, theme};
use crate::project::{FrequencyUnit, Pane, View};

const GAP: f32 = 10.0;
const SPLITS: Rangef = Rangef { min: 0.25, max: 0.75 };
const CURSOR_BAR_HEIGHT: f32 = 24.0;

pub fn show(ui: &mut Ui, state: &Workbench, session: &Session, out: &mut Outbox) {
    let (room, bar) = ui.max_rect().split_top_bottom_at_y(ui.max_rect().bottom() - CURSOR_BAR_HEIGHT);
    out.edit(&session.project.view, Message::view, |view, out| {
        match state.maximised {
            Some(pane) => show_pane(ui, state, session, pane, room, view, out),
            None => {
                let rooms = divide(ui, state, room, out);
                Pane::ALL
                    .into_iter()
                    .zip(rooms)
                    .for_each(|(pane, room)| show_pane(ui, state, session, pane, room, view, out));
            }
        }
        if let Some(scene) = session.scene(Pane::Envelope) {
            let mut bar = ui.new_child(
                UiBuilder::new().id_salt("cursors").max_rect(bar).layout(Layout::left_to_right(Align::Center)),
            );
            cursors::bar(&mut bar, &scene, &mut view.cursors, out);
        }
    });
}

/// The rooms of the four plots, with dividers between them that can be dragged.
fn divide(ui: &mut Ui, state: &Workbench, room: Rect, out: &mut Outbox) -> [Rect; 4] {
    let split = state.memory.preferences.split.map(|share| SPLITS.clamp(share));
    let cross = room.lerp_inside(split);
    let dividers = [
        (Rect::from_x_y_ranges(Rangef::point(cross.x).expand(GAP / 2.0), room.y_range()), CursorIcon::ResizeHorizontal),
        (Rect::from_x_y_ranges(room.x_range(), Rangef::point(cross.y).expand(3.0)), CursorIcon::ResizeVertical),
    ];
    for (axis, (rect, icon)) in dividers.into_iter().enumerate() {
        let response = named(
            ui.interact(rect, Id::unique(("divider", axis)), Sense::drag()),
            ["Vertical divider", "Horizontal divider"][axis],
        );
        if response.hovered() || response.dragged() {
            ui.ctx().set_cursor_icon(icon);
            ui.painter().rect_filled(
                rect.shrink(rect.size().min_elem() / 2.0 - 1.0),
                1.0,
                ui.visuals().weak_text_color(),
            );
        }
        if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
            let share = SPLITS.clamp((pointer[axis] - room.min[axis]) / room.size()[axis]);
            out.edit(&state.memory.preferences, Message::Preferences, |preferences, _| preferences.split[axis] = share);
        }
    }
    let columns = [Rangef::new(room.left(), cross.x - GAP / 2.0), Rangef::new(cross.x + GAP / 2.0, room.right())];
    let rows = [Rangef::new(room.top(), cross.y - 3.0), Rangef::new(cross.y + 3.0, room.bottom())];
    [0, 1, 2, 3].map(|place| Rect::from_x_y_ranges(columns[place % 2], rows[place / 2]))
}

fn show_pane(
    ui: &mut Ui,
    state: &Workbench,
    session: &Session,
    pane: Pane,
    room: Rect,
    view: &mut View,
    out: &mut Outbox,
) {
    let Some(scene) = session.scene(pane) else { return };
    let (head, body) = room.split_top_bottom_at_y(room.top() + TITLE_HEIGHT);
    let id = Id::unique(pane);
    let mut head =
        ui.new_child(UiBuilder::new().id_salt(id).max_rect(head).layout(Layout::right_to_left(Align::Center)));
    // The plot's own switches show while it is pointed at, or while the keyboard is at one of them.
    let focus = ui.memory(|memory| memory.focused()).and_then(|id| ui.ctx().read_response(id));
    let is_in_use = state.maximised.is_some()
        || ui.rect_contains_pointer(room)
        || egui::Popup::is_any_open(ui.ctx())
            && ui.input(|input| input.pointer.latest_pos().is_some_and(|at| room.contains(at)))
        || focus.is_some_and(|focus| room.contains(focus.rect.center()));
    head.set_opacity(ui.ctx().animate_bool_with_time(id.with("switches"), is_in_use, 0.12));
    header(&mut head, state, &scene, pane, view, out);

    let plot = scene.plot(pane, (body.width() * ui.pixels_per_point()) as usize);
    let staleness = ui.ctx().animate_bool_with_time(
        id.with("stale"),
        session.settled().is_none() && session.shown().is_some(),
        0.35,
    );
    let colour_bar_room = || {
        session
            .scene(Pane::Stft)
            .map_or(0.0, |scene| chart::right_margin(ui, &scene.plot(Pane::Stft, 1)))
            .max(chart::USUAL_COLOUR_BAR_ROOM)
    };
    let (drag, right_margin) = match pane {
        Pane::Time => (Drag::PanX, colour_bar_room()),
        Pane::Stft => (Drag::Pan, colour_bar_room()),
        Pane::Envelope => (Drag::PanX, 0.0),
        Pane::Profile => (Drag::PanY, 0.0),
    };
    let drawn = Chart { drag, right_margin, staleness, ..Chart::new(&plot, id) }.show(ui, body);
    let is_preview = session.shown().is_some_and(|solved| !solved.is_whole);
    let tag = if session.obstacle().is_some() {
        "out of date"
    } else if is_preview {
        "preview, updating…"
    } else {
        "updating…"
    };
    stale_tag(ui, drawn.frame(), staleness, tag);
    let is_empty = session
        .settled()
        .is_some_and(|solved| solved.extracted.layers(&[]).iter().all(|layer| layer.kept_energy < 5e-4));
    if pane == Pane::Profile && is_empty {
        drawn.say(ui, "Next to nothing is kept\nat this frequency and λ");
    }

    let width = |[low, high]: [f64; 2]| high - low;
    if pane == Pane::Stft
        && is_preview
        && plot.heatmap.as_ref().is_none_or(|map| width(map.x) < 0.1 * width(plot.x.range))
    {
        drawn.say(ui, "This shows when the extraction has finished");
    }

    match drawn.gesture {
        Some(Gesture::Zoom([x, y])) => {
            let per_hz = if pane == Pane::Envelope { scene.frequency_unit().1 } else { 1.0 };
            let [x_range, y_range] = view.ranges_of(pane);
            (*x_range, *y_range) = (x.map(|range| range.map(|value| value / per_hz)).or(*x_range), y.or(*y_range));
        }
        Some(Gesture::Reset) => out.send(Message::ResetPane(pane)),
        _ => {}
    }
    match pane {
        Pane::Time => cursors::on_time(ui, &scene, &plot, &drawn, &mut view.cursors),
        Pane::Envelope => cursors::on_spectrum(ui, &scene, &plot, &drawn, &mut view.cursors),
        Pane::Stft => {
            mask_outline(ui, &scene, session.chosen_fault(), &drawn);
            drawn.plain_readout(ui, &plot);
        }
        Pane::Profile => cursors::on_profile(ui, &scene, &plot, &drawn),
    }
}

/// Laid out from the right, so that the title gives way when there is little room.
fn header(ui: &mut Ui, state: &Workbench, scene: &Scene, pane: Pane, view: &mut View, out: &mut Outbox) {
    ui.spacing_mut().item_spacing.x = 3.0;
    ui.spacing_mut().button_padding = vec2(5.0, 1.0);
    ui.spacing_mut().interact_size.y = 18.0;
    let name = ["Time signal", "Spectrum of", "STFT magnitude", "Frequency profile"][pane as usize];
    let is_maximised = state.maximised == Some(pane);
    let (sign, action) = if is_maximised {
        ("↙", "Show all four plots".into())
    } else {
        ("↗", format!("Maximise the {}", ["time signal", "spectrum", "STFT", "profile"][pane as usize]))
    };
    if named(ui.add(egui::Button::new(sign).frame_when_inactive(false)), &action)
        .on_hover_text(if is_maximised { "Show all four plots" } else { "Show this plot alone" })
        .clicked()
    {
        out.send(Message::Maximise((!is_maximised).then_some(pane)));
    }
    let toggle = |ui: &mut Ui, is_on: bool, label: &str, tooltip: &str| {
        ui.add(egui::Button::new(RichText::new(label).small()).selected(is_on)).on_hover_text(tooltip).clicked()
    };
    let in_db = "Decibels, in which weak things show too, or a linear scale.";
    match pane {
        // Several faults have no time profile drawn.
        Pane::Time if scene.extracted.is_some_and(|result| result.extraction.parts.len() > 1) => {}
        Pane::Time => {
            view.time_profile ^= toggle(
                ui,
                view.time_profile,
                "Profile",
                "The smoothed time profile: how strong the impacts are at each moment.",
            )
        }
        Pane::Envelope => {
            let before = (view.spectrum_db, view.plain_spectrum);
            view.spectrum_db ^= toggle(ui, view.spectrum_db, "dB", in_db);
            unit_menu(ui, scene, view);
            ui.add_space(6.0);
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.set_opacity(1.0);
                ui.label(theme::bold(name));
                view.plain_spectrum &= !toggle(
                    ui,
                    !view.plain_spectrum,
                    "envelope",
                    "How often impacts repeat: the spectrum of the Hilbert envelope.",
                );
                view.plain_spectrum |=
                    toggle(ui, view.plain_spectrum, "signal", "Tones and resonances: the plain spectrum.");
            });
            view.ranges.spectrum_amplitude.take_if(|_| before != (view.spectrum_db, view.plain_spectrum));
            view.cursors.frequency_hz.take_if(|_| before.1 != view.plain_spectrum);
            return;
        }
        Pane::Stft => view.stft_db ^= toggle(ui, view.stft_db, "dB", in_db),
        Pane::Profile => {}
    }
    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        ui.set_opacity(1.0);
        ui.add(egui::Label::new(theme::bold(name)).truncate());
        if pane == Pane::Stft {
            view.stft_of_measured |= toggle(ui, view.stft_of_measured, "measured", "Of the signal as recorded.");
            view.stft_of_measured &=
                !toggle(ui, !view.stft_of_measured, "extracted", "Of the impacts alone, in the same colours.");
        }
    });
}

fn unit_menu(ui: &mut Ui, scene: &Scene, view: &mut View) {
    let menu = ui.menu_button(RichText::new(format!("{} ▾", scene.frequency_unit().0.symbol())).small(), |ui| {
        for unit in FrequencyUnit::ALL {
            let item = egui::Button::selectable(unit == view.frequency_unit, unit.symbol());
            if ui
                .add_enabled(unit.per_hz(scene.machine.speed_hz()).is_some(), item)
                .on_disabled_hover_text("Orders need the speed.")
                .clicked()
            {
                view.frequency_unit = unit;
            }
        }
    });
    named(menu.response, "Unit of frequency");
}

/// The mask of one fault, with its first patch under the pointer.
fn mask_outline(ui: &Ui, scene: &Scene, fault: usize, drawn: &Drawn) {
    let Some(([time_s, hz], result)) = drawn.hovered().zip(scene.extracted) else { return };
    let (used, rate_hz) = (&result.extraction.settings, scene.measured.signal.rate_hz());
    let (hop_s, half_height_hz) =
        ((used.window / 2) as f64 / rate_hz, used.k1 as f64 * rate_hz / used.fft as f64 / 2.0);
    let painter = ui.painter_at(drawn.frame());
    let Some(mask) = used.masks().get(fault).copied() else { return };
    for middle_s in used.patch_times_s(&mask, time_s, hop_s) {
        let corner =
            |side: f64| drawn.position([middle_s + side * mask.n1 as f64 * hop_s / 2.0, hz + side * half_height_hz]);
        let rect = Rect::from_two_pos(corner(-1.0), corner(1.0));
        // Black around white shows on every colour of the map.
        painter.rect_stroke(rect, 0.0, (3.0, egui::Color32::BLACK), StrokeKind::Outside);
        painter.rect_stroke(rect, 0.0, (1.5, egui::Color32::WHITE), StrokeKind::Outside);
    }
}
