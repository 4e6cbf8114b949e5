//! A path that is typed, with the folder's files to choose from. It also stands in for a missing system dialog.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::sync::{Arc, Mutex};

use eframe::egui::{self, Context, Id, TextEdit, Ui, text::CCursor, text::CCursorRange};

use super::{entered, main_button, modal};
use crate::batch::natural_order;
use crate::gui::Workbench;
use crate::gui::controls::{hint, named, warning};
use crate::gui::jobs::Slot;
use crate::gui::message::{Message, Outbox, Purpose};

const MOST_LISTED: usize = 20_000;

/// Names, those of folders ending in a separator. Read on another thread, since a network folder can be slow.
type Listing = Arc<Mutex<Slot<PathBuf, Vec<String>>>>;

#[derive(Clone, Debug, PartialEq)]
pub struct PathPrompt {
    pub purpose: Purpose,
    pub typed: String,
    /// Whether it is up because the system showed no dialog.
    pub stands_in: bool,
    /// Whether `typed` is still the suggestion. That is selected, so that what is typed or pasted replaces it.
    is_untouched: bool,
}

impl PathPrompt {
    pub fn new(purpose: Purpose, suggestion: &Path, stands_in: bool) -> Self {
        Self { purpose, typed: suggestion.to_string_lossy().into_owned(), stands_in, is_untouched: true }
    }
}

/// Without the quotes that file managers copy, and with `~` for the home folder.
pub fn typed_path(typed: &str) -> PathBuf {
    let typed = typed.trim();
    let bare = ['"', '\''].iter().find_map(|&quote| typed.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(typed);
    bare.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest))).unwrap_or_else(|| bare.into())
}

pub fn show(context: &Context, state: &Workbench, prompt: &mut PathPrompt, out: &mut Outbox) -> bool {
    let purpose = prompt.purpose;
    let body = |ui: &mut Ui| {
        if prompt.stands_in {
            hint(ui, "This system shows no file dialog, so type the path or choose below.");
        }
        let id = Id::unique("typed path");
        let field = named(ui.add(TextEdit::singleline(&mut prompt.typed).id(id).desired_width(f32::INFINITY)), "Path");
        prompt.is_untouched &= !field.changed();
        let replaces = purpose.saves() && typed_path(&prompt.typed).is_file();
        let mut chosen = entered(&field) && !replaces;
        if let Some(choice) = folder_list(ui, state, prompt) {
            chosen = !purpose.saves() && !choice.ends_with(MAIN_SEPARATOR);
            (prompt.typed, prompt.is_untouched) = (choice, false);
        }
        if ui.memory(|memory| memory.focused().is_none()) {
            field.request_focus();
            let mut text_state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
            let end = CCursor::new(prompt.typed.chars().count());
            let start = if prompt.is_untouched { CCursor::new(0) } else { end };
            text_state.cursor.set_char_range(Some(CCursorRange::two(start, end)));
            text_state.store(ui.ctx(), id);
        }
        if replaces {
            warning(ui, "a file of this name exists");
        }
        (typed_path(&prompt.typed), chosen, replaces)
    };
    modal(context, [purpose.title(), "Cancel"], 620.0, body, |ui, (path, chosen, replaces)| {
        let label = match purpose {
            _ if replaces => "Replace",
            _ if purpose.saves() => "Save",
            Purpose::PlantFolder | Purpose::PointFolder => "Add",
            _ if path.is_dir() => "Open as trend",
            _ => "Open",
        };
        let takes_folder =
            matches!(purpose, Purpose::Open | Purpose::Folder | Purpose::PlantFolder | Purpose::PointFolder);
        let is_usable = !path.as_os_str().is_empty() && (takes_folder || !path.is_dir());
        if main_button(ui, label, is_usable) || (chosen && is_usable) {
            out.send(Message::Picked(purpose, path));
        }
    })
}

/// Lists what the typed path could go on to. Gives the path of a row that was clicked.
fn folder_list(ui: &mut Ui, state: &Workbench, prompt: &PathPrompt) -> Option<String> {
    let (folder, start) = prompt.typed.split_at(prompt.typed.rfind(std::path::is_separator).map_or(0, |at| at + 1));
    let listing: Listing =
        ui.data_mut(|data| data.get_temp_mut_or_default::<Listing>(Id::unique("folder list")).clone());
    let mut slot = listing.lock().ok()?;
    let pass = ui.ctx().cumulative_pass_nr();
    if ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or_default::<u64>(Id::unique("folder list")), pass)) + 1
        < pass
    {
        // The dialog has just come up, and files may have come since it last was.
        *slot = Slot::default();
    }
    slot.poll();
    slot.want(&state.worker, typed_path(folder).join("."), |folder, _| Ok(names_in(&folder)));
    let start = if prompt.purpose.saves() { String::new() } else { start.to_lowercase() };
    let up = format!("..{MAIN_SEPARATOR}");
    let names = slot
        .current()
        .into_iter()
        .flat_map(|names| names.iter())
        .filter(|name| name.to_lowercase().starts_with(&start));
    let rows: Vec<&String> = std::iter::once(&up).chain(names).collect();

    let mut clicked = None;
    egui::Frame::canvas(ui.style()).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        let area = egui::ScrollArea::vertical()
            .id_salt(folder)
            .max_height(260.0)
            .min_scrolled_height(260.0)
            .auto_shrink(false);
        area.show_rows(ui, ui.spacing().interact_size.y, rows.len(), |ui, visible| {
            ui.with_layout(egui::Layout::top_down_justified(egui::Align::Min), |ui| {
                clicked = rows[visible]
                    .iter()
                    .filter(|name| ui.add(egui::Button::selectable(false, name.as_str()).truncate()).clicked())
                    .last();
            });
        });
    });
    if **clicked? != up {
        return Some(format!("{folder}{}", clicked?));
    }
    let here = std::path::absolute(typed_path(folder).join(".")).ok()?;
    Some(here.parent().unwrap_or(&here).join("").to_string_lossy().into_owned())
}

fn names_in(folder: &Path) -> Vec<String> {
    let entries = folder.read_dir().into_iter().flatten().flatten().take(MOST_LISTED);
    let mut found: Vec<(bool, String)> = entries
        .filter_map(|entry| Some((!entry.path().is_dir(), entry.file_name().into_string().ok()?)))
        .filter(|(_, name)| !name.starts_with('.'))
        .collect();
    found.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| natural_order(a.1.as_ref(), b.1.as_ref())));
    found.into_iter().map(|(is_file, name)| if is_file { name } else { format!("{name}{MAIN_SEPARATOR}") }).collect()
}
