//! The machines, the most urgent first, under the buttons that act on the whole plant.

use eframe::egui::{self, RichText, Sense, Ui, vec2};

use super::{add_folder, ask, banner};
use crate::gui::controls::{named, warning};
use crate::gui::dialogs::Dialog;
use crate::gui::message::{Message, Outbox, Purpose};
use crate::gui::site::{Browsing, Form, Overview, Request};
use crate::gui::{Workbench, theme};
use crate::plant::MachineStatus;

const ROW_HEIGHT: f32 = 22.0;
/// Of the columns, as shares of the list's width.
const WIDTHS: [f32; 8] = [0.17, 0.11, 0.09, 0.25, 0.1, 0.1, 0.08, 0.1];
/// A wider list would be hard to read across.
const WIDEST: f32 = 1300.0;
const MOST_LINES_IN_A_MENU: usize = 200;

pub fn show(
    ui: &mut Ui,
    state: &Workbench,
    overview: &Overview,
    listed: &[bool],
    browsing: &mut Browsing,
    out: &mut Outbox,
) {
    banner(ui, &overview.banner);
    ui.horizontal_wrapped(|ui| buttons(ui, state, overview, browsing, out));
    ui.add_space(4.0);
    let weak = ui.visuals().weak_text_color();
    cells(ui, MachineStatus::TITLES.map(String::from), [weak; 2], false);
    ui.spacing_mut().item_spacing.y = 0.0;
    let ranking = &overview.ranking;
    let machines: Vec<&MachineStatus> =
        ranking.machines.iter().zip(listed).filter_map(|(machine, is_listed)| is_listed.then_some(machine)).collect();
    egui::ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_HEIGHT, machines.len(), |ui, visible| {
        for place in visible {
            let machine = machines[place];
            let colours = [theme::mark(ui, machine.judgement.status.tone()).1, ui.visuals().text_color()];
            let row = cells(ui, machine.cells(ranking.today), colours, place % 2 == 0);
            if named(row, &format!("Show {}", machine.name)).on_hover_text(&machine.judgement.advice).clicked() {
                browsing.chosen = Some((machine.name.clone(), machine.points[0].name.clone()));
            }
        }
    });
}

fn buttons(ui: &mut Ui, state: &Workbench, overview: &Overview, browsing: &mut Browsing, out: &mut Outbox) {
    out.0.extend(ui.button("Planner's report…").clicked().then_some(Message::Pick(Purpose::PlantReport)));
    if ui.button("Update").on_hover_text("Analyses what is new in the plant's folders.").clicked() {
        ask(out, Request::Update);
    }
    if ui.button("Add a machine…").clicked() {
        out.send(Message::Dialog(Some(Dialog::Place(Box::new(Form::new(None))))));
    }
    add_folder(ui, browsing, out);
    ui.add_space(12.0);
    let (added, colour) = (state.site.added.as_ref(), ui.visuals().warn_fg_color);
    // A machine file that cannot be used is known only to the addition that met it.
    let problems = added.map_or(&overview.ranking.problems, |added| &added.problems);
    for (what, lines) in [("overdue", &overview.overdue), ("not used", problems)] {
        lines_menu(ui, RichText::new(format!("{} {what}", lines.len())).color(colour), lines, |ui, line| {
            warning(ui, line.clone())
        });
    }
    let understood = added.map_or(&[][..], |added| &added.understood);
    lines_menu(ui, "What was understood".into(), understood, |ui, line| drop(ui.label(line)));
    let deletions = &overview.ranking.deletions;
    lines_menu(ui, format!("{} deleted", deletions.len()).into(), deletions, |ui, deletion| {
        if ui.button(format!("Restore {}", deletion.title())).clicked() {
            ask(out, Request::Restore(deletion.clone()));
        }
    });
}

/// A button that drops the lines down, if there are any.
fn lines_menu<T>(ui: &mut Ui, title: RichText, lines: &[T], mut show: impl FnMut(&mut Ui, &T)) {
    if !lines.is_empty() {
        ui.menu_button(title, |ui| {
            ui.set_max_width(520.0);
            egui::ScrollArea::vertical().max_height(400.0).show(ui, |ui| {
                lines.iter().take(MOST_LINES_IN_A_MENU).for_each(|line| show(ui, line));
                if lines.len() > MOST_LINES_IN_A_MENU {
                    ui.weak(format!("And {} more.", lines.len() - MOST_LINES_IN_A_MENU));
                }
            });
        });
    }
}

/// One line of the list. The severity and the status have the first colour.
fn cells(ui: &mut Ui, texts: [String; 8], [marked, plain]: [egui::Color32; 2], is_shaded: bool) -> egui::Response {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width().min(WIDEST), ROW_HEIGHT), Sense::click());
    if response.hovered() {
        ui.painter().rect_filled(rect, 2.0, ui.visuals().widgets.hovered.weak_bg_fill);
    } else if is_shaded {
        ui.painter().rect_filled(rect, 2.0, ui.visuals().faint_bg_color);
    }
    let mut left = rect.left() + 4.0;
    for (place, (text, share)) in texts.into_iter().zip(WIDTHS).enumerate() {
        let (width, colour) = (share * rect.width(), if matches!(place, 1 | 2) { marked } else { plain });
        let mut job = egui::text::LayoutJob::simple_singleline(text, egui::FontId::proportional(13.0), colour);
        job.wrap = egui::text::TextWrapping::truncate_at_width(width - 6.0);
        let galley = ui.painter().layout_job(job);
        ui.painter().galley(egui::pos2(left, rect.center().y - galley.size().y / 2.0), galley, colour);
        left += width;
    }
    response
}
