//! The dialogs. One is up at a time.

mod export;
mod help;
mod import;
mod path;
mod place;

use eframe::egui::{self, Align, Context, Id, Key, Layout, Ui};

pub use self::export::ExportFacts;
pub use self::path::{PathPrompt, typed_path};
use super::export::Export;
use super::message::{Message, Outbox};
use super::site::Form;
use super::{Workbench, theme};

#[derive(Clone, Debug, PartialEq)]
pub enum Dialog {
    Path(PathPrompt),
    Export(Box<Export>),
    Place(Box<Form>),
    Shortcuts,
    About,
}

pub fn show(context: &Context, state: &Workbench, out: &mut Outbox) {
    if state.dialog.is_none() {
        return state
            .opening
            .iter()
            .filter(|opening| opening.asks)
            .for_each(|opening| import::show(context, opening, out));
    }
    out.edit(&state.dialog, Message::Dialog, |dialog, out| {
        let stays = match dialog {
            Some(Dialog::Path(prompt)) => path::show(context, state, prompt, out),
            Some(Dialog::Export(export)) => export::show(context, state, export, out),
            Some(Dialog::Place(form)) => place::show(context, state, form, out),
            Some(Dialog::Shortcuts) => help::shortcuts(context),
            Some(Dialog::About) => help::about(context),
            None => false,
        };
        dialog.take_if(|_| !stays);
    });
}

/// A dialog with its title, and a row of buttons that ends in `leave`. Gives whether it stays up.
///
/// `body` hands `buttons` what it needs. A click beside the dialog leaves it up, so that nothing typed is lost.
fn modal<T>(
    context: &Context,
    [title, leave]: [&str; 2],
    width: f32,
    body: impl FnOnce(&mut Ui) -> T,
    buttons: impl FnOnce(&mut Ui, T),
) -> bool {
    let frame = egui::Frame::popup(&context.global_style()).inner_margin(16.0);
    let room = context.content_rect().size() - egui::vec2(80.0, 150.0);
    let escapes = !egui::Popup::is_any_open(context) && context.input(|input| input.key_pressed(Key::Escape));
    let shown = egui::Modal::new(Id::unique(leave).with(width.to_bits())).frame(frame).show(context, |ui| {
        ui.set_width(width.min(room.x));
        ui.set_max_height(room.y + 80.0);
        ui.spacing_mut().item_spacing.y = 6.0;
        ui.add(egui::Label::new(theme::bold(title).size(15.0)).truncate());
        ui.add_space(4.0);
        let outcome = egui::ScrollArea::vertical().max_height(room.y).auto_shrink([false, true]).show(ui, body).inner;
        ui.add_space(8.0);
        let row = ui.allocate_ui_with_layout(
            egui::vec2(ui.available_width(), 24.0),
            Layout::right_to_left(Align::Center),
            |ui| {
                ui.spacing_mut().button_padding = egui::vec2(14.0, 4.0);
                let leaves = ui.button(leave).clicked();
                buttons(ui, outcome);
                leaves
            },
        );
        row.inner
    });
    !(shown.inner || escapes)
}

/// The button that does what the dialog is for.
fn main_button(ui: &mut Ui, label: &str, enabled: bool) -> bool {
    ui.add_enabled(enabled, egui::Button::new(label).fill(ui.visuals().selection.bg_fill)).clicked()
}

/// Whether Enter has just ended the typing in a field.
fn entered(field: &egui::Response) -> bool {
    field.lost_focus() && field.ctx.input(|input| input.key_pressed(Key::Enter))
}
