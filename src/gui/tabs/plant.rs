//! The plant: its machines on the left, and the ranked list or one point's history beside them.

use eframe::egui::{self, Align, CentralPanel, Layout, Panel, RichText, Sense, Ui, vec2};

use super::{rows, zoomable};
use crate::analysis::display::Banner;
use crate::batch::natural_order;
use crate::gui::chart::{Drag, Gesture};
use crate::gui::controls::{Field, hint, named, problem, warning};
use crate::gui::message::{Message, Outbox, Purpose};
use crate::gui::site::{Browsing, Request};
use crate::gui::{Workbench, theme};
use crate::plant::{EventKind, Judgement, MachineStatus, PointStatus, Ranking};

const ROW_HEIGHT: f32 = 20.0;
/// Of the list's columns, as shares of its width.
const WIDTHS: [f32; 8] = [0.15, 0.11, 0.09, 0.26, 0.11, 0.1, 0.08, 0.1];

fn ask(out: &mut Outbox, request: Request) {
    out.send(Message::Plant(request));
}

pub fn show(ui: &mut Ui, state: &Workbench, out: &mut Outbox) {
    let site = &state.site;
    out.edit(
        &site.browsing,
        |browsing| Message::Plant(Request::Browse(browsing)),
        |browsing, out| {
            let Some(ranking) = site.ranking.latest() else {
                CentralPanel::default_margins().show(ui, |ui| invitation(ui, state, browsing, out));
                return;
            };
            let search = browsing.search.as_deref().unwrap_or_default().to_lowercase();
            let is_found = |it: &&MachineStatus| {
                [&it.name, &it.judgement.finding].iter().any(|text| text.to_lowercase().contains(&search))
            };
            let machines: Vec<&MachineStatus> = ranking
                .machines
                .iter()
                .filter(is_found)
                .filter(|it| !browsing.only_alarms || it.judgement.is_alarm())
                .collect();
            Panel::left("plant tree")
                .default_size(250.0)
                .size_range(200.0..=420.0)
                .show(ui, |ui| tree(ui, ranking, &machines, browsing));
            CentralPanel::default_margins().show(ui, |ui| {
                site.ranking.failure().into_iter().for_each(|error| problem(ui, error));
                let chosen = browsing.chosen.as_ref().and_then(|(machine, point)| {
                    ranking.machines.iter().find(|it| it.name == *machine)?.points.iter().find(|it| it.name == *point)
                });
                match chosen {
                    Some(point) => history(ui, state, point, browsing, out),
                    None => list(ui, ranking, &machines, browsing, out),
                }
            });
        },
    );
}

fn invitation(ui: &mut Ui, state: &Workbench, browsing: &mut Browsing, out: &mut Outbox) {
    ui.add_space(24.0);
    ui.label(theme::bold("Every machine's history, and what to fix first").size(16.0));
    ui.label(
        "Choose a folder that is laid out as machine/point/recordings. A machine file in a machine's folder is used.",
    );
    hint(ui, "The plant is one file in that folder. The recordings stay where they are, and are never changed.");
    ui.add_space(8.0);
    ui.add_enabled_ui(state.tasks.is_empty(), |ui| {
        ui.horizontal(|ui| add_folder(ui, browsing, out));
        ui.horizontal(|ui| {
            out.0.extend(ui.button("Open a plant…").clicked().then_some(Message::Pick(Purpose::Open)));
            out.0.extend(ui.button("Try a simulated site").clicked().then_some(Message::Plant(Request::Sample)));
        });
    });
    state.site.ranking.failure().into_iter().for_each(|error| problem(ui, error));
}

fn add_folder(ui: &mut Ui, browsing: &mut Browsing, out: &mut Outbox) {
    out.0.extend(ui.button("Add a folder…").clicked().then_some(Message::Pick(Purpose::PlantFolder)));
    ui.label("in");
    Field::new("Unit of the recordings", "the files' unit", 96.0).live().text(ui, &mut browsing.unit);
}

fn marked(ui: &Ui, judgement: &Judgement, name: &str) -> RichText {
    let (sign, colour) = theme::mark(ui, judgement.status.tone());
    RichText::new(format!("{sign} {name}")).color(colour)
}

fn tree(ui: &mut Ui, ranking: &Ranking, machines: &[&MachineStatus], browsing: &mut Browsing) {
    ui.add_space(4.0);
    if named(ui.selectable_label(browsing.chosen.is_none(), theme::bold(&ranking.name)), "The ranked list").clicked() {
        browsing.chosen = None;
    }
    Field::new("Search the plant", "Search machines and findings", ui.available_width())
        .live()
        .text(ui, &mut browsing.search);
    ui.checkbox(&mut browsing.only_alarms, "Only alarms");
    ui.separator();
    let mut by_name = machines.to_vec();
    by_name.sort_by(|a, b| natural_order(a.name.as_ref(), b.name.as_ref()));
    // Only the chosen machine shows its points.
    let open = browsing.chosen.clone().map(|(machine, _)| machine);
    let lines = by_name.into_iter().flat_map(|machine| {
        let points = machine.points.iter().filter(|_| open.as_ref() == Some(&machine.name));
        [(machine, None)].into_iter().chain(points.map(move |point| (machine, Some(point))))
    });
    let lines: Vec<(&MachineStatus, Option<&PointStatus>)> = lines.collect();
    egui::ScrollArea::vertical().auto_shrink(false).show_rows(
        ui,
        ui.spacing().interact_size.y,
        lines.len(),
        |ui, visible| {
            for (machine, point) in &lines[visible] {
                let own = Some((machine.name.clone(), point.unwrap_or(&machine.points[0]).name.clone()));
                ui.horizontal(|ui| {
                    ui.add_space(if point.is_some() { 18.0 } else { 0.0 });
                    let text = point.map_or(marked(ui, &machine.judgement, &machine.name), |it| {
                        marked(ui, &it.judgement, &it.name)
                    });
                    if ui
                        .add(egui::Button::selectable(point.is_some() && browsing.chosen == own, text).truncate())
                        .clicked()
                    {
                        browsing.chosen = own;
                    }
                });
            }
        },
    );
}

fn banner(ui: &mut Ui, banner: &Banner) {
    let (sign, colour) = theme::mark(ui, banner.tone);
    egui::Frame::new().fill(colour.gamma_multiply(0.13)).corner_radius(5.0).inner_margin(8.0).show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.label(theme::bold(format!("{sign} {}", banner.headline)).color(colour));
        banner.details.iter().for_each(|sentence| drop(ui.label(sentence)));
    });
}

fn list(ui: &mut Ui, ranking: &Ranking, machines: &[&MachineStatus], browsing: &mut Browsing, out: &mut Outbox) {
    banner(ui, &ranking.banner());
    ui.horizontal(|ui| {
        out.0.extend(ui.button("Planner's report…").clicked().then_some(Message::Pick(Purpose::PlantReport)));
        let update = ui.button("Update").on_hover_text("Analyses what is new in the plant's folders.");
        out.0.extend(update.clicked().then_some(Message::Plant(Request::Update)));
        add_folder(ui, browsing, out);
        for (what, lines) in [("overdue", &ranking.overdue()), ("not used", &ranking.problems)] {
            if !lines.is_empty() {
                ui.menu_button(
                    RichText::new(format!("{} {what}", lines.len())).color(ui.visuals().warn_fg_color),
                    |ui| {
                        ui.set_width(480.0);
                        let area = egui::ScrollArea::vertical().max_height(400.0);
                        area.show(ui, |ui| lines.iter().take(200).for_each(|line| warning(ui, line.clone())));
                    },
                );
            }
        }
    });
    let weak = ui.visuals().weak_text_color();
    cells(ui, MachineStatus::TITLES.map(String::from), [weak; 2]);
    ui.spacing_mut().item_spacing.y = 0.0;
    egui::ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_HEIGHT, machines.len(), |ui, visible| {
        for machine in &machines[visible] {
            let colours = [theme::mark(ui, machine.judgement.status.tone()).1, ui.visuals().text_color()];
            let row = named(cells(ui, machine.cells(), colours), &format!("Show {}", machine.name));
            if row.on_hover_text(&machine.judgement.advice).clicked() {
                browsing.chosen = Some((machine.name.clone(), machine.points[0].name.clone()));
            }
        }
    });
}

/// One line of the list. The severity and the status have the first colour.
fn cells(ui: &mut Ui, texts: [String; 8], [marked, plain]: [egui::Color32; 2]) -> egui::Response {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click());
    if response.hovered() {
        ui.painter().rect_filled(rect, 2.0, ui.visuals().widgets.hovered.weak_bg_fill);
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

fn history(ui: &mut Ui, state: &Workbench, point: &PointStatus, browsing: &mut Browsing, out: &mut Outbox) {
    banner(ui, &point.banner());
    state.site.history.failure().into_iter().for_each(|error| problem(ui, error));
    let Some((history, plots)) = state.site.history.current().map(|shown| &**shown) else { return };
    ui.horizontal(|ui| {
        Field::new("Date of the event", "today", 90.0).live().text(ui, &mut browsing.date);
        Field::new("Words for the event", "What was done", 200.0).live().text(ui, &mut browsing.text);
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
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            out.edit(
                &history.limits,
                |limits| Message::Plant(Request::Limits(limits)),
                |limits, _| {
                    ui.label("mm/s");
                    Field::new("Velocity to act at", "act", 40.0).number(ui, &mut limits.act_mm_s);
                    Field::new("Velocity to watch at", "watch", 54.0).number(ui, &mut limits.watch_mm_s);
                    ui.label("Limits");
                },
            );
        });
    });
    let events: Vec<String> = history.events.iter().rev().take(3).map(|event| event.line() + ". ").collect();
    hint(ui, format!("{}Click a plot to open that recording over its baseline.", events.concat()));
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
