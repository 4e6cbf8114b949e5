//! The lists under Help.

use eframe::egui::{self, Context, Ui};

use super::modal;
use crate::gui::commands::TABLE;
use crate::gui::theme::bold;

const GESTURES: [(&str, &str); 12] = [
    ("Zoom", "Wheel"),
    ("Zoom the other axis", "Shift+wheel"),
    ("Pan", "Drag"),
    ("Pan both axes", "Shift+drag"),
    ("Zoom to a box", "Right-drag, Ctrl+drag"),
    ("Reset a plot", "Double-click"),
    ("Cursor on a peak", "Click a spectrum"),
    ("Sideband cursors", "Shift+click a sideband"),
    ("Δt cursor", "Click two impacts"),
    ("Range to analyse", "Drag in the overview"),
    ("Type a value", "Click its box"),
    ("Larger or smaller", "Ctrl+plus, Ctrl+minus"),
];

pub fn shortcuts(context: &Context) -> bool {
    let keys: Vec<_> = TABLE
        .iter()
        .filter_map(|entry| Some((entry.label.trim_end_matches('…'), context.format_shortcut(&entry.shortcut?))))
        .collect();
    let (first, second) = keys.split_at(keys.len().div_ceil(2));
    let gestures = GESTURES.map(|(action, gesture)| (action, gesture.to_owned()));
    let body = |ui: &mut Ui| {
        ui.horizontal_top(|ui| {
            for (index, (title, rows)) in
                [("Keys", first), ("", second), ("Mouse", &gestures[..])].into_iter().enumerate()
            {
                ui.vertical(|ui| {
                    ui.label(bold(title));
                    egui::Grid::new(index).spacing([12.0, 0.0]).show(ui, |ui| {
                        for (action, keys) in rows {
                            ui.label(*action);
                            ui.weak(keys);
                            ui.end_row();
                        }
                    });
                });
                ui.add_space(18.0);
            }
        });
    };
    modal(context, ["Keyboard and mouse", "Close"], 740.0, body, |_, ()| {})
}

pub fn about(context: &Context) -> bool {
    let body = |ui: &mut Ui| {
        ui.label("Finds periodic impacts in the vibration of rotating machinery.");
        ui.label(
            "The method is that of Ding, He, Chen, Zi and Selesnick, “Detection of Faults in Rotating Machinery \
             Using Periodic Time-Frequency Sparsity”, arXiv 1511.00393.",
        );
        ui.label("A verdict is evidence from one recording. Confirm it before you stop a machine.");
        ui.weak("MIT or Apache-2.0. The font is a subset of Inter, under the SIL Open Font License.");
    };
    modal(context, [concat!("salma ", env!("CARGO_PKG_VERSION")), "Close"], 440.0, body, |_, ()| {})
}
