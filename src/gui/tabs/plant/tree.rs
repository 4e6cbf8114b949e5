//! The plant's areas, machines and points, by name.

use eframe::egui::{self, RichText, Ui};

use crate::gui::controls::{Field, named};
use crate::gui::site::{Browsing, Overview};
use crate::gui::theme;
use crate::plant::{Judgement, MachineStatus, PointStatus, split_area};

const INDENT: f32 = 14.0;

enum Line<'a> {
    Area(&'a str),
    Machine(&'a MachineStatus),
    Point(&'a MachineStatus, &'a PointStatus),
}

pub fn show(ui: &mut Ui, overview: &Overview, listed: &[bool], browsing: &mut Browsing) {
    ui.add_space(4.0);
    let root = ui.selectable_label(browsing.chosen.is_none(), theme::bold(&overview.ranking.name));
    if named(root, "The ranked list").on_hover_text("The ranked list").clicked() {
        browsing.chosen = None;
    }
    Field::new("Search the plant", "Search names and findings", ui.available_width())
        .live()
        .text(ui, &mut browsing.search);
    ui.checkbox(&mut browsing.only_alarms, "Only alarms");
    ui.separator();
    let (mut lines, mut area) = (Vec::new(), "");
    for machine in
        overview.by_name.iter().filter(|place| listed[**place]).map(|place| &overview.ranking.machines[*place])
    {
        let own_area = split_area(&machine.name).0;
        lines.extend((std::mem::replace(&mut area, own_area) != own_area).then_some(Line::Area(own_area)));
        lines.push(Line::Machine(machine));
        // Only the chosen machine shows its points.
        if browsing.chosen.as_ref().is_some_and(|(chosen, _)| *chosen == machine.name) {
            lines.extend(machine.points.iter().map(|point| Line::Point(machine, point)));
        }
    }
    let height = ui.spacing().interact_size.y;
    egui::ScrollArea::vertical().auto_shrink(false).show_rows(ui, height, lines.len(), |ui, visible| {
        lines[visible].iter().for_each(|line| drop(ui.horizontal(|ui| draw(ui, line, browsing))));
    });
}

fn draw(ui: &mut Ui, line: &Line, browsing: &mut Browsing) {
    let (machine, point, text) = match *line {
        Line::Area(name) => return drop(ui.add(egui::Label::new(theme::bold(name).weak()).truncate())),
        Line::Machine(machine) => (machine, None, marked(ui, &machine.judgement, split_area(&machine.name).1)),
        Line::Point(machine, point) => (machine, Some(point), marked(ui, &point.judgement, &point.name)),
    };
    let depth = u8::from(!split_area(&machine.name).0.is_empty()) + u8::from(point.is_some());
    ui.add_space(INDENT * f32::from(depth));
    let own = Some((machine.name.clone(), point.unwrap_or(&machine.points[0]).name.clone()));
    if ui.add(egui::Button::selectable(point.is_some() && browsing.chosen == own, text).truncate()).clicked() {
        browsing.chosen = own;
    }
}

fn marked(ui: &Ui, judgement: &Judgement, name: &str) -> RichText {
    let (sign, colour) = theme::mark(ui, judgement.status.tone());
    RichText::new(format!("{sign} {name}")).color(colour)
}
