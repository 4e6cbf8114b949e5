//! The rows and fields that panels and dialogs are made of.

use eframe::egui::{self, Align, Layout, Response, RichText, TextEdit, Ui, WidgetText, vec2};

use super::{theme, wording};
use crate::base::notice::Notice;
use crate::base::text::{parse_amount, parse_number, significant};

pub const LABEL_WIDTH: f32 = 84.0;
/// The digits that a field shows.
const DIGITS: usize = 5;

/// A label of the common width, then the controls.
pub fn row<T>(ui: &mut Ui, label: &str, tooltip: &str, add: impl FnOnce(&mut Ui) -> T) -> T {
    // By name and not by place, so that a drag goes on when a message appears above the row.
    let scope = egui::UiBuilder::new().scope_id(ui.scope_id().with(label));
    let line = ui.horizontal(|ui| {
        ui.allocate_ui_with_layout(
            vec2(LABEL_WIDTH, ui.spacing().interact_size.y),
            Layout::left_to_right(Align::Center),
            |ui| {
                ui.set_min_width(LABEL_WIDTH);
                ui.label(label);
            },
        );
        ui.scope_builder(scope, add).inner
    });
    let is_explained = !tooltip.is_empty() && line.response.contains_pointer() && !egui::Popup::is_any_open(ui.ctx());
    // The whole row explains itself, but only to a pointer that has come to rest.
    if is_explained && !ui.ctx().text_edit_focused() && !ui.input(|input| input.pointer.any_down()) {
        let (still_s, clicked_s) =
            ui.input(|input| (input.pointer.time_since_last_movement(), input.pointer.time_since_last_click()));
        let wait_s = 0.6 - still_s;
        if wait_s > 0.0 {
            ui.ctx().request_repaint_after_secs(wait_s);
        } else if clicked_s > still_s {
            line.response.show_tooltip_text(tooltip);
        }
    }
    line.inner
}

/// Controls under a heading that folds them away.
pub struct Section<'a> {
    pub title: &'a str,
    /// Whether it is open until the user says otherwise.
    pub starts_open: bool,
    /// It then holds something that the user has to see.
    pub must_open: bool,
    /// What stands beside the heading while it is folded.
    pub summary: String,
}

impl<'a> Section<'a> {
    pub fn open(title: &'a str) -> Self {
        Self { title, starts_open: true, must_open: false, summary: String::new() }
    }

    pub fn show(self, ui: &mut Ui, add: impl FnOnce(&mut Ui)) {
        let header = egui::CollapsingHeader::new(theme::bold(self.title)).default_open(self.starts_open);
        let shown = header.open(self.must_open.then_some(true)).show_unindented(ui, add);
        if shown.fully_closed() {
            let (title, colour) = (shown.header_response.rect, ui.visuals().weak_text_color());
            let left = title.right().max(title.left() + LABEL_WIDTH) + ui.spacing().item_spacing.x;
            let mut job = egui::text::LayoutJob::simple_singleline(self.summary, theme::small_font(), colour);
            job.wrap = egui::text::TextWrapping::truncate_at_width(ui.max_rect().right() - left);
            let galley = ui.painter().layout_job(job);
            ui.painter().galley(egui::pos2(left, title.center().y - galley.size().y / 2.0), galley, colour);
        }
        ui.separator();
    }
}

/// Gives a widget the name by which screen readers and tests know it.
pub fn named(response: Response, name: &str) -> Response {
    response.ctx.accesskit_node_builder(response.id, |node| node.set_label(name));
    response
}

/// A number to drag or type. Gives the new value.
pub fn number(ui: &mut Ui, name: &str, value: f64, step: f64, suffix: &str, width: f32) -> Option<f64> {
    let mut edited = value;
    let field = egui::DragValue::new(&mut edited)
        .speed(step)
        .suffix(suffix)
        .update_while_editing(false)
        .custom_formatter(|value, _| significant(value, DIGITS))
        .custom_parser(|typed| parse_number(typed.trim().trim_end_matches(suffix.trim())));
    named(ui.add_sized([width, ui.spacing().interact_size.y], field), name);
    as_shown(edited, value)
}

/// `new` to the digits that are shown, unless `old` shows the same: a click into a field must change nothing.
pub fn as_shown(new: f64, old: f64) -> Option<f64> {
    let text = significant(new, DIGITS);
    (text != significant(old, DIGITS)).then(|| text.parse().unwrap_or(new))
}

/// When a field hands over what was typed.
#[derive(Clone, Copy, PartialEq)]
pub enum Commit {
    OnLeaving,
    AsTyped,
}

pub struct Field<'a> {
    pub name: &'a str,
    /// What an empty field means.
    pub hint: &'a str,
    pub width: f32,
    pub commit: Commit,
}

impl<'a> Field<'a> {
    pub fn new(name: &'a str, hint: &'a str, width: f32) -> Self {
        Self { name, hint, width, commit: Commit::OnLeaving }
    }

    pub fn live(self) -> Self {
        Self { commit: Commit::AsTyped, ..self }
    }

    /// A number that may be left out.
    pub fn number(self, ui: &mut Ui, value: &mut Option<f64>) -> Response {
        self.parsed(ui, value, parse_number)
    }

    /// A speed in rpm or a sample rate, in which a comma may group thousands.
    pub fn amount(self, ui: &mut Ui, value: &mut Option<f64>) -> Response {
        self.parsed(ui, value, parse_amount)
    }

    fn parsed(self, ui: &mut Ui, value: &mut Option<f64>, parse: fn(&str) -> Option<f64>) -> Response {
        let shown = value.map(|value| significant(value, 9)).unwrap_or_default();
        let (response, typed) = self.edit(ui, shown.clone(), |typed| typed == shown || parse(typed).is_some());
        if let Some(typed) = typed {
            *value = parse(&typed);
        }
        response
    }

    /// Words that may be left out.
    pub fn text(self, ui: &mut Ui, value: &mut Option<String>) -> Response {
        let (response, typed) = self.edit(ui, value.clone().unwrap_or_default(), |_| true);
        if let Some(typed) = typed {
            *value = Some(typed.trim().to_owned()).filter(|text| !text.is_empty());
        }
        response
    }

    /// Text that cannot be used stays in the field, marked, and is not handed over.
    fn edit(self, ui: &mut Ui, shown: String, is_usable: impl Fn(&str) -> bool) -> (Response, Option<String>) {
        let is_usable = |typed: &str| typed.trim().is_empty() || is_usable(typed);
        let id = ui.scope_id().with(self.name);
        let mut typed: String = ui.data(|data| data.get_temp(id)).unwrap_or_else(|| shown.clone());
        let colour = (!is_usable(&typed)).then(|| ui.visuals().error_fg_color);
        let field = TextEdit::singleline(&mut typed).id(id).hint_text(self.hint).text_color_opt(colour);
        let mut response = named(ui.add_sized([self.width, ui.spacing().interact_size.y], field), self.name);
        let is_due = if self.commit == Commit::AsTyped { response.changed() } else { response.lost_focus() };
        if !is_usable(&typed) {
            response =
                response.on_hover_text("This is no plain number, so it is not used. Type one such as 1750 or 12.5.");
        }
        if response.has_focus() || !is_usable(&typed) {
            ui.data_mut(|data| data.insert_temp(id, typed.clone()));
        } else {
            ui.data_mut(|data| data.remove::<String>(id));
        }
        (response, (is_due && is_usable(&typed) && typed != shown).then_some(typed))
    }
}

/// A drop-down list of values and their words.
pub fn choice<T: PartialEq>(
    ui: &mut Ui,
    name: &str,
    width: f32,
    value: &mut T,
    options: impl IntoIterator<Item = (T, String)>,
) {
    let options: Vec<_> = options.into_iter().collect();
    let current = options.iter().find(|(option, _)| option == value).map(|(_, words)| words.clone());
    menu(ui, name, width, current.unwrap_or_default(), |ui| {
        for (option, words) in options {
            ui.selectable_value(value, option, words);
        }
    });
}

/// A drop-down that keeps to its width, however long its text.
pub fn menu(ui: &mut Ui, name: &str, width: f32, current: impl Into<WidgetText>, add: impl FnOnce(&mut Ui)) {
    ui.allocate_ui(vec2(width, ui.spacing().interact_size.y), |ui| {
        let list = egui::ComboBox::from_id_salt(name).width(width).height(360.0).truncate().selected_text(current);
        named(list.show_ui(ui, add).response, name);
    });
}

/// What is wrong, in place.
pub fn problem(ui: &mut Ui, message: impl Into<Notice>) {
    ui.add(egui::Label::new(RichText::new(wording::sentence(message)).color(ui.visuals().error_fg_color)).wrap());
}

pub fn warning(ui: &mut Ui, message: impl Into<Notice>) {
    ui.add(
        egui::Label::new(RichText::new(format!("⚠ {}", wording::sentence(message))).color(ui.visuals().warn_fg_color))
            .wrap(),
    );
}

pub fn hint(ui: &mut Ui, text: impl Into<String>) {
    ui.add(egui::Label::new(RichText::new(text).small().weak()).wrap());
}

pub fn progress_bar(ui: &mut Ui, fraction: f32, width: f32) {
    ui.add(egui::ProgressBar::new(fraction).desired_width(width).desired_height(6.0));
}
