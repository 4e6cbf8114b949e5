//! A folder of recordings over time.

use eframe::egui::{self, Align, Align2, Layout, Rect, Sense, Ui, UiBuilder, vec2};

use super::{rows, zoomable};
use crate::gui::chart::{Drag, Gesture};
use crate::gui::commands::Command;
use crate::gui::controls::{hint, named, number, problem, progress_bar, warning};
use crate::gui::message::{Message, Outbox};
use crate::gui::route::{Arrangement, Request, Route, Timeline};
use crate::gui::session::Session;
use crate::gui::theme::{self, bold, small_font};
use crate::gui::{Workbench, wording};
use crate::trend::{Column, Entry};

const ROW_HEIGHT: f32 = 18.0;
const LEAST_PLOT_HEIGHT: f32 = 135.0;

pub fn show(ui: &mut Ui, state: &Workbench, session: &Session, out: &mut Outbox) {
    let Some(route) = &state.route else { return invitation(ui, state, session, out) };
    let timeline = route.timeline.latest();
    heading(ui, route, timeline.map(AsRef::as_ref), out);
    let Some(timeline) = timeline else { return };
    let room = ui.available_rect_before_wrap();
    let (plots_room, table_room) = room.split_left_right_at_x(room.right() - (0.42 * room.width()).min(620.0));
    plots(&mut ui.new_child(UiBuilder::new().id_salt("plots").max_rect(plots_room)), state, timeline, out);
    table(
        &mut ui.new_child(UiBuilder::new().id_salt("table").max_rect(table_room.with_min_x(table_room.left() + 8.0))),
        route,
        timeline,
        session,
        out,
    );
}

fn invitation(ui: &mut Ui, state: &Workbench, session: &Session, out: &mut Outbox) {
    ui.vertical_centered(|ui| {
        ui.add_space(0.3 * ui.available_height());
        ui.label(bold("Follow one measuring point over time").size(16.0));
        hint(ui, "Every recording in a folder is diagnosed with the signal and machine settings on the left.");
        ui.add_space(8.0);
        Command::OpenFolder.button(ui, state, out);
        if let Some(folder) = session.project.recording.path.parent().filter(|folder| *folder == state.working_folder())
            && ui.button("Use this recording's folder").clicked()
        {
            out.send(Message::Open(folder.into()));
        }
    });
}

fn heading(ui: &mut Ui, route: &Route, timeline: Option<&Timeline>, out: &mut Outbox) {
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            for (label, request) in [("Close folder", Request::Close), ("Refresh", Request::Refresh)] {
                out.0.extend(ui.button(label).clicked().then_some(Message::Trend(request)));
            }
            if let Some(Timeline { trend, .. }) = timeline {
                let count = route.arrangement.baseline.unwrap_or(trend.baseline.len());
                if let Some(typed) = number(ui, "Baseline recordings", count as f64, 0.1, "", 40.0) {
                    let baseline = Some((typed.round() as usize).clamp(1, trend.entries.len().max(1)));
                    out.send(Message::Trend(Request::Arrange(Arrangement { baseline, ..route.arrangement })));
                }
                ui.label("Baseline").on_hover_text("How many of the earliest running recordings show what is normal.");
            }
            let title = route.folder.file_name().unwrap_or(route.folder.as_os_str()).to_string_lossy();
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add(egui::Label::new(bold(title).size(13.5)).truncate())
            });
        });
    });
    route.failure().into_iter().for_each(|error| problem(ui, error));
    if let Some(Timeline { trend, figure, .. }) = timeline {
        let skipped = route.listing.passed_over.len();
        hint(
            ui,
            figure.caption.clone()
                + &if skipped > 0 {
                    format!(" Other files and folders passed over: {skipped}.")
                } else {
                    String::new()
                },
        );
        trend.warnings.iter().take(3).for_each(|text| warning(ui, text));
    } else if let Some(progress) = route.progress() {
        ui.label(format!("Diagnosing {} recordings: {}", route.listing.recordings.len(), progress.text()));
        progress_bar(ui, progress.fraction, 320.0);
    }
}

fn plots(ui: &mut Ui, state: &Workbench, Timeline { trend, figure, .. }: &Timeline, out: &mut Outbox) {
    let all: Vec<_> = figure.plots.iter().enumerate().collect();
    let height = ui.available_height().max(LEAST_PLOT_HEIGHT * all.len() as f32);
    // The wheel zooms the plots, so only the bar scrolls.
    egui::ScrollArea::vertical().scroll_source(egui::scroll_area::ScrollSource::SCROLL_BAR).show(ui, |ui| {
        let (room, _) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover());
        for (&plot, room) in all.iter().zip(rows(room, all.len())) {
            if let Some(Gesture::Click([x, _])) = zoomable(ui, state, out, room, plot, Drag::PanX, &all).gesture {
                let nearest = trend
                    .nearest(x)
                    .and_then(|nearest| trend.entries.iter().position(|entry| std::ptr::eq(entry, nearest)));
                out.0.extend(nearest.map(|index| Message::Trend(Request::Visit(index))));
            }
        }
    });
}

fn width_of(column: Column) -> f32 {
    match column {
        Column::When => 114.0,
        Column::File => 60.0,
        Column::Status => 66.0,
        Column::Verdict => 122.0,
        Column::Velocity => 96.0,
        _ => 58.0,
    }
}

fn table(ui: &mut Ui, route: &Route, Timeline { trend, order, .. }: &Timeline, session: &Session, out: &mut Outbox) {
    // The last columns give way where there is little room, and the file's name takes what is over.
    let (mut columns, room) = (trend.columns(), ui.available_width() - 10.0);
    let needed = |columns: &[(Column, String)]| columns.iter().map(|(column, _)| width_of(*column)).sum::<f32>();
    while needed(&columns) > room && columns.len() > 3 {
        columns.pop();
    }
    let spare = (room - needed(&columns)).max(0.0);
    let cells = |row: Rect| {
        columns.iter().scan(row.left(), move |left, (column, title)| {
            let width = width_of(*column) + if *column == Column::File { spare } else { 0.0 };
            *left += width;
            Some((*column, title, Rect::from_x_y_ranges(*left - width..=*left, row.y_range())))
        })
    };
    let (header, _) = ui.allocate_exact_size(vec2(room, ROW_HEIGHT + 4.0), Sense::hover());
    for (column, title, rect) in cells(header) {
        let Arrangement { sorted_by, descending, .. } = route.arrangement;
        let response = named(ui.interact(rect, ui.scope_id().with(title), Sense::click()), &format!("Sort by {title}"));
        let arrow = if sorted_by != column {
            ""
        } else if descending {
            " ▾"
        } else {
            " ▴"
        };
        let colour = if response.hovered() || sorted_by == column {
            ui.visuals().strong_text_color()
        } else {
            ui.visuals().weak_text_color()
        };
        write(ui, rect, column, format!("{title}{arrow}"), colour);
        if response.clicked() {
            let arrangement =
                Arrangement { sorted_by: column, descending: sorted_by == column && !descending, ..route.arrangement };
            out.send(Message::Trend(Request::Arrange(arrangement)));
        }
    }
    ui.spacing_mut().item_spacing.y = 0.0;
    egui::ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_HEIGHT, order.len(), |ui, visible| {
        for place in visible {
            let entry = &trend.entries[order[place]];
            let (rect, response) = ui.allocate_exact_size(vec2(room, ROW_HEIGHT), Sense::click());
            let fill = match () {
                () if entry.row.job.path == session.project.recording.path => {
                    ui.visuals().selection.bg_fill.gamma_multiply(0.6)
                }
                () if response.hovered() => ui.visuals().widgets.hovered.weak_bg_fill,
                () if place % 2 == 0 => ui.visuals().faint_bg_color,
                () => egui::Color32::TRANSPARENT,
            };
            ui.painter().rect_filled(rect, 2.0, fill);
            cells(rect).for_each(|(column, _, rect)| {
                write(ui, rect, column, entry.cell(column), colour_of(ui, entry, column))
            });
            let words = entry
                .row
                .outcome
                .as_ref()
                .map_or_else(wording::sentence, |measurement| measurement.banner().details.join("\n"));
            let name = entry.cell(Column::File);
            if named(response, &format!("Open {name}")).on_hover_text(format!("{name}\n{words}")).clicked() {
                out.send(Message::Trend(Request::Visit(order[place])));
            }
        }
    });
}

fn colour_of(ui: &Ui, entry: &Entry, column: Column) -> egui::Color32 {
    let tone = entry.tone().filter(|_| matches!(column, Column::Status | Column::Verdict));
    tone.map_or(ui.visuals().text_color(), |tone| theme::mark(ui, tone).1)
}

fn write(ui: &Ui, cell: Rect, column: Column, text: String, colour: egui::Color32) {
    let (cell, mut job) =
        (cell.shrink2(vec2(3.0, 0.0)), egui::text::LayoutJob::simple_singleline(text, small_font(), colour));
    job.wrap = egui::text::TextWrapping::truncate_at_width(cell.width());
    let galley = ui.painter().layout_job(job);
    let anchor = if column.is_numeric() { Align2::RIGHT_CENTER } else { Align2::LEFT_CENTER };
    ui.painter().galley(anchor.align_size_within_rect(galley.size(), cell).min, galley, colour);
}
