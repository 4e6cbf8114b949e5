//! Tick labels, axis titles and the colour bar. The ticks are those of exported figures.

use std::f32::consts::FRAC_PI_2;
use std::sync::Arc;

use eframe::egui::epaint::{Mesh, TextShape};
use eframe::egui::text::{LayoutJob, TextWrapping};
use eframe::egui::{Align2, Galley, Pos2, Rangef, Rect, Ui, lerp, pos2, remap, vec2};
use egui_plot::PlotTransform;

use crate::gui::theme::{self, small_font};
use crate::plot::ticks::{self, Ticks};
use crate::plot::{Axis, Heatmap, Ink, Plot, marks};

pub const BOTTOM_MARGIN: f32 = 34.0;
pub const USUAL_COLOUR_BAR_ROOM: f32 = 62.0;
const TITLE_ROOM: f32 = 20.0;
/// Most labels fit, so that plots line up and do not shift as they zoom.
const USUAL_LABEL_WIDTH: f32 = 36.0;
/// From the edge of a plot to the names beside it.
const LEADER: f32 = 14.0;
const WIDEST_Y_NAME: f32 = 70.0;

pub fn left_margin(ui: &Ui, axis: &Axis, ticks: &Ticks) -> f32 {
    TITLE_ROOM + widest_label(ui, axis, ticks).max(USUAL_LABEL_WIDTH) + 4.0
}

/// The room that a plot's names of values and its colour bar need beside it.
pub fn right_margin(ui: &Ui, plot: &Plot) -> f32 {
    y_names_width(ui, plot)
        + plot.heatmap.as_ref().map_or(14.0, |map| {
            (widest_label(ui, &map.colour, &colour_ticks(&map.colour)) + 36.0).max(USUAL_COLOUR_BAR_ROOM)
        })
}

fn y_name(ui: &Ui, text: &str) -> Arc<Galley> {
    let mut job = LayoutJob::simple_singleline(text.into(), small_font(), theme::ink(ui, Ink::Fault));
    job.wrap = TextWrapping::truncate_at_width(WIDEST_Y_NAME);
    ui.painter().layout_job(job)
}

fn y_names_width(ui: &Ui, plot: &Plot) -> f32 {
    plot.y_names.iter().map(|name| LEADER + y_name(ui, &name.text).size().x).fold(0.0, f32::max)
}

/// Draws each name beside the plot, with a line that leads to its value.
fn y_names(ui: &Ui, plot: &Plot, transform: &PlotTransform) {
    const PITCH: f64 = 13.0;
    let (frame, colour) = (transform.frame(), theme::ink(ui, Ink::Fault));
    let placed = plot.y_names.iter().map(|name| (name, f64::from(transform.position_from_point_y(name.y))));
    let (names, heights): (Vec<_>, Vec<_>) = placed.filter(|(_, y)| frame.y_range().contains(*y as f32)).unzip();
    let places = marks::spread(&heights, PITCH, [frame.top().into(), frame.bottom().into()]);
    for ((name, y), place) in names.into_iter().zip(heights).zip(places) {
        let at = |share: f32, y: f64| pos2(frame.right() + share * LEADER, y as f32);
        ui.painter().line(vec![at(0.0, y), at(0.3, y), at(0.8, place)], (1.2, colour));
        let galley = y_name(ui, &name.text);
        ui.painter().galley(at(1.0, place) - vec2(0.0, galley.size().y / 2.0), galley, colour);
    }
}

fn colour_ticks(axis: &Axis) -> Ticks {
    ticks::positions(axis, ticks::shown_range(axis), 5)
}

fn widest_label(ui: &Ui, axis: &Axis, ticks: &Ticks) -> f32 {
    let width = |&value| {
        ui.painter()
            .layout_no_wrap(ticks::label(axis, value, ticks.step), small_font(), ui.visuals().text_color())
            .size()
            .x
    };
    ticks.values.iter().map(width).fold(0.0, f32::max)
}

pub fn draw(ui: &Ui, plot: &Plot, room: Rect, transform: &PlotTransform, [x_ticks, y_ticks]: [&Ticks; 2]) {
    let (painter, frame, colour) = (ui.painter(), *transform.frame(), ui.visuals().weak_text_color());
    let mut free_from = room.left();
    for &value in &x_ticks.values {
        let galley = painter.layout_no_wrap(ticks::label(&plot.x, value, x_ticks.step), small_font(), colour);
        let (x, width) = (transform.position_from_point_x(value), galley.size().x);
        let left = (x - width / 2.0).min(room.right() - width);
        painter.vline(x, Rangef::new(frame.bottom(), frame.bottom() + 3.0), (1.0, colour));
        if left >= free_from {
            free_from = left + width + 6.0;
            painter.galley(pos2(left, frame.bottom() + 4.0), galley, colour);
        }
    }
    let heights = y_ticks.values.iter().map(|&value| (transform.position_from_point_y(value), value));
    upright_labels(ui, &plot.y, y_ticks.step, heights, frame.left() - 5.0, Align2::RIGHT_CENTER);
    painter.text(
        pos2(frame.center().x, frame.bottom() + 18.0),
        Align2::CENTER_TOP,
        plot.x.label(),
        small_font(),
        ui.visuals().text_color(),
    );
    turned_title(ui, &plot.y, pos2(room.left() + 2.0, frame.center().y), room);
    y_names(ui, plot, transform);
    if let Some(map) = &plot.heatmap {
        let corner = frame.right_top() + vec2(y_names_width(ui, plot) + 6.0, 0.0);
        colour_bar(ui, map, Rect::from_min_size(corner, vec2(9.0, frame.height())), room);
    }
}

/// Leaves out a label that would touch the one before.
fn upright_labels(ui: &Ui, axis: &Axis, step: f64, heights: impl Iterator<Item = (f32, f64)>, x: f32, anchor: Align2) {
    let mut last_y = f32::INFINITY;
    for (y, value) in heights {
        if (y - last_y).abs() >= 12.0 {
            last_y = y;
            ui.painter().text(
                pos2(x, y),
                anchor,
                ticks::label(axis, value, step),
                small_font(),
                ui.visuals().weak_text_color(),
            );
        }
    }
}

fn turned_title(ui: &Ui, axis: &Axis, left_middle: Pos2, room: Rect) {
    let colour = ui.visuals().text_color();
    let mut job = LayoutJob::simple_singleline(axis.label(), small_font(), colour);
    job.wrap = TextWrapping::truncate_at_width(room.height());
    let galley = ui.painter().layout_job(job);
    let start_y = (left_middle.y + galley.size().x / 2.0).max(room.top() + galley.size().x);
    ui.painter().add(TextShape::new(pos2(left_middle.x, start_y), galley, colour).with_angle(-FRAC_PI_2));
}

fn colour_bar(ui: &Ui, map: &Heatmap, bar: Rect, room: Rect) {
    const STEPS: u32 = 32;
    let (axis, shades, mut mesh) = (&map.colour, map.bar(), Mesh::default());
    for step in 0..=STEPS {
        let share = step as f32 / STEPS as f32;
        for x in [bar.left(), bar.right()] {
            mesh.colored_vertex(
                pos2(x, lerp(bar.bottom()..=bar.top(), share)),
                theme::opaque(shades[(share * (shades.len() - 1) as f32) as usize]),
            );
        }
    }
    (0..2 * STEPS).for_each(|corner| mesh.add_triangle(corner, corner + 1, corner + 2));
    ui.painter().add(mesh);
    let [low, high] = ticks::shown_range(axis);
    let ticks = colour_ticks(axis);
    let height = |&value| (remap(value, low..=high, bar.bottom().into()..=bar.top().into()) as f32, value);
    upright_labels(ui, axis, ticks.step, ticks.values.iter().map(height), bar.right() + 3.0, Align2::LEFT_CENTER);
    turned_title(ui, axis, pos2(room.right() - 14.0, bar.center().y), room);
}
