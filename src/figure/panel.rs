//! One plot in its place: axes, grid, data and colour bar.

use super::annotate::{self, Heading};
use super::canvas::{Anchor, Canvas, Pen};
use super::geometry::{Frame, Rect, share};
use super::typeset::{GREY, Style};
use super::{heat, trace};
use crate::plot::{Axis, Heatmap, Plot, Scale, Shape, ticks};

const TICK_LABEL: Style = Style::plain(7.0).in_colour([58, 62, 70]);
const AXIS_LABEL: Style = Style::plain(7.5);
const FRAME: Pen = Pen::solid(GREY, 0.5);
const GRID: Pen = Pen::solid([229, 231, 235], 0.4);
const TICK: f64 = 2.5;
/// From the edge of a plot to its tick labels.
const TICK_ROOM: f64 = TICK + 2.0;
const AXIS_LABEL_ROOM: f64 = 13.0;
const BAR_GAP: f64 = 6.0;
const BAR_WIDTH: f64 = 7.0;
/// The gap between the line of a marker and the data, horizontally and vertically.
const MARKER_CLEARANCE: [f64; 2] = [1.5, 4.0];
const WIDEST_TICK_LABEL: f64 = 90.0;
/// How far a tick label may stand out beside the plot.
const OVERHANG: f64 = 9.0;

/// Ticks with their words, each as a share of the way along its axis.
struct Marks(Vec<(f64, String)>);

impl Marks {
    fn new(axis: &Axis, most: usize) -> Self {
        let range = ticks::shown_range(axis);
        let found = ticks::positions(axis, range, most);
        let words = |value| TICK_LABEL.elide(&ticks::label(axis, value, found.step), WIDEST_TICK_LABEL);
        Self(found.values.iter().map(|&value| (share(value, range), words(value))).collect())
    }

    fn vertical(axis: &Axis, length: f64) -> Self {
        let pitch = if matches!(axis.scale, Scale::Named(_)) { 9.0 } else { 17.0 };
        Self::new(axis, (length / pitch) as usize).without_collisions(length, |_| TICK_LABEL.size + 1.0)
    }

    /// As many horizontal ticks as fit without crowding.
    fn horizontal(axis: &Axis, length: f64) -> Self {
        let room = |words: &str| TICK_LABEL.width(words) + 8.0;
        let stand_apart = |marks: &Self| {
            marks
                .0
                .windows(2)
                .all(|pair| (pair[1].0 - pair[0].0) * length >= room(&pair[0].1).midpoint(room(&pair[1].1)))
        };
        let pitch = if matches!(axis.scale, Scale::Named(_)) { 10.0 } else { 27.0 };
        let mut choices = (3..=((length / pitch) as usize).min(16)).rev().map(|most| Self::new(axis, most));
        choices.find(stand_apart).unwrap_or_else(|| Self::new(axis, 3).without_collisions(length, room))
    }

    fn without_collisions(mut self, length: f64, room: impl Fn(&str) -> f64) -> Self {
        let mut free_from = f64::NEG_INFINITY;
        self.0.retain(|(along, words)| {
            let fits = along * length - room(words) / 2.0 >= free_from;
            if fits {
                free_from = along * length + room(words) / 2.0;
            }
            fits
        });
        self
    }

    fn widest(&self) -> f64 {
        self.0.iter().map(|(_, words)| TICK_LABEL.width(words)).fold(0.0, f64::max)
    }
}

/// The room beside a plot for a vertical axis.
fn vertical_axis_room(axis: &Axis, height: f64) -> f64 {
    TICK_ROOM + Marks::vertical(axis, height).widest() + if axis.label().is_empty() { 0.0 } else { AXIS_LABEL_ROOM }
}

/// The room that a plot of this height needs on its left and on its right.
pub fn side_margins(plot: &Plot, height: f64) -> [f64; 2] {
    let bar = plot.heatmap.as_ref().map(|heatmap| BAR_GAP + BAR_WIDTH + vertical_axis_room(&heatmap.colour, height));
    [vertical_axis_room(&plot.y, height).max(OVERHANG), annotate::y_names_width(plot) + bar.unwrap_or(OVERHANG)]
}

/// The room that a plot of this width needs above and below.
pub fn end_margins(plot: &Plot, width: f64) -> [f64; 2] {
    let flags = annotate::flags(plot, &Frame::new(plot, Rect::new([0.0; 2], [width, 1.0])));
    let below = TICK_ROOM + TICK_LABEL.size + if plot.x.label().is_empty() { 2.0 } else { AXIS_LABEL_ROOM };
    [Heading::new(plot, width).height() + annotate::flags_height(&flags), below]
}

/// Draws the plot with its data in `area` and all else between that and the edges of `cell`.
pub fn draw(canvas: &mut Canvas, plot: &Plot, cell: Rect, area: Rect, pixels_per_point: f64) {
    let frame = Frame::new(plot, area);
    let (x_marks, y_marks) = (Marks::horizontal(&plot.x, area.width()), Marks::vertical(&plot.y, area.height()));
    match &plot.heatmap {
        Some(heatmap) => {
            heat::draw(canvas, heatmap, &frame, pixels_per_point);
            draw_colour_bar(canvas, heatmap, Rect { right: area.right + annotate::y_names_width(plot), ..area });
        }
        None if plot.shape == Shape::Polar => draw_polar_grid(canvas, plot, &frame, &y_marks),
        None => draw_grid(canvas, area, &x_marks, &y_marks),
    }
    draw_data(canvas, plot, &frame);
    annotate::draw_y_names(canvas, plot, &frame);
    draw_horizontal_axis(canvas, &plot.x, &x_marks, cell, area);
    draw_vertical_ticks(canvas, &y_marks, area, Anchor::End);
    draw_vertical_label(canvas, &plot.y, cell.left + AXIS_LABEL.size / 2.0, area);
    Heading::new(plot, area.width()).draw(canvas, [area.left, cell.top]);
    let flags = annotate::flags(plot, &frame);
    annotate::draw_flags(canvas, &flags, area.top);
    annotate::draw_crowded_labels(canvas, plot, &frame, &flags);
}

fn draw_grid(canvas: &mut Canvas, area: Rect, x_marks: &Marks, y_marks: &Marks) {
    for x in x_marks.0.iter().map(|(along, _)| area.left + along * area.width()) {
        canvas.line(&[[x, area.top], [x, area.bottom]], GRID);
    }
    for y in y_marks.0.iter().map(|(along, _)| area.bottom - along * area.height()) {
        canvas.line(&[[area.left, y], [area.right, y]], GRID);
    }
}

fn draw_polar_grid(canvas: &mut Canvas, plot: &Plot, frame: &Frame, y_marks: &Marks) {
    let radii: Vec<f64> = y_marks.0.iter().map(|(along, _)| frame.y[0] + along * (frame.y[1] - frame.y[0])).collect();
    for line in plot.polar_lines(&radii) {
        canvas.line(&line.into_iter().map(|point| frame.place(point)).collect::<Vec<_>>(), GRID);
    }
    for (at, name) in plot.polar_names() {
        canvas.text(frame.place(at), &name, TICK_LABEL, Anchor::Middle);
    }
}

fn draw_data(canvas: &mut Canvas, plot: &Plot, frame: &Frame) {
    let (area, is_dark) = (frame.area, plot.heatmap.is_some());
    for band in &plot.bands {
        match (frame.place_box(band.x, band.y.unwrap_or(frame.y)), band.y) {
            (Some(shown), Some(_)) => canvas.outline(shown, Pen::solid(band.ink.rgb(is_dark), 0.8)),
            (Some(shown), None) => canvas.fill(shown, band.ink.rgb(is_dark), 0.14),
            (None, _) => {}
        }
    }
    let per_point = [(frame.x[1] - frame.x[0]) / area.width(), (frame.y[1] - frame.y[0]) / area.height()];
    let clearance = [0, 1].map(|axis| MARKER_CLEARANCE[axis] * per_point[axis]);
    for marker in &plot.markers {
        let x = frame.place_x(marker.x);
        if area.contains([x, area.top]) {
            let pen = Pen { colour: marker.ink.rgb(is_dark), width: 0.5, dashed: true };
            for [low, high] in plot.marker_stretches(marker.x, clearance, frame.y) {
                canvas.line(&[[x, frame.place_y(low)], [x, frame.place_y(high)]], pen);
            }
        }
    }
    let lines: Vec<_> = plot.series.iter().flat_map(|series| trace::draw(canvas, series, frame, is_dark)).collect();
    canvas.outline(area, FRAME);
    annotate::draw_point_labels(canvas, plot, frame, &lines);
}

fn draw_horizontal_axis(canvas: &mut Canvas, axis: &Axis, marks: &Marks, cell: Rect, area: Rect) {
    let labels_top = area.bottom + TICK_ROOM;
    for (along, words) in &marks.0 {
        let (x, half) = (area.left + along * area.width(), TICK_LABEL.width(words) / 2.0);
        canvas.line(&[[x, area.bottom], [x, area.bottom + TICK]], FRAME);
        // A label may shift a little to stay in its cell, but not so far as to meet its neighbour.
        let centre = x.min(cell.right - half).max(cell.left + half);
        if (centre - x).abs() <= 6.0 {
            canvas.text([centre, labels_top + TICK_LABEL.size / 2.0], words, TICK_LABEL, Anchor::Middle);
        }
    }
    let middle = [area.centre()[0], labels_top + TICK_LABEL.size + AXIS_LABEL_ROOM / 2.0 + 1.0];
    canvas.text(middle, &AXIS_LABEL.elide(&axis.label(), area.width()), AXIS_LABEL, Anchor::Middle);
}

/// Labels that end at their ticks stand on the left of `area`, the others on its right.
fn draw_vertical_ticks(canvas: &mut Canvas, marks: &Marks, area: Rect, anchor: Anchor) {
    let (edge, outwards) = if anchor == Anchor::End { (area.left, -1.0) } else { (area.right, 1.0) };
    for (along, words) in &marks.0 {
        let y = area.bottom - along * area.height();
        canvas.line(&[[edge, y], [edge + outwards * TICK, y]], FRAME);
        canvas.text([edge + outwards * TICK_ROOM, y], words, TICK_LABEL, anchor);
    }
}

/// A long label is set smaller before it is cut, since its end holds the unit.
fn draw_vertical_label(canvas: &mut Canvas, axis: &Axis, x: f64, area: Rect) {
    let (label, room) = (axis.label(), area.height() + 16.0);
    let style = Style::plain(AXIS_LABEL.size * (room / AXIS_LABEL.width(&label)).clamp(0.75, 1.0));
    canvas.upright_text([x, area.centre()[1]], &style.elide(&label, room + 0.01), style);
}

fn draw_colour_bar(canvas: &mut Canvas, heatmap: &Heatmap, area: Rect) {
    let axis = &heatmap.colour;
    let bar = Rect::new([area.right + BAR_GAP, area.top], [BAR_WIDTH, area.height()]);
    heat::draw_colour_bar(canvas, heatmap, bar);
    canvas.outline(bar, FRAME);
    draw_vertical_ticks(canvas, &Marks::vertical(axis, bar.height()), bar, Anchor::Start);
    draw_vertical_label(
        canvas,
        axis,
        bar.right + vertical_axis_room(axis, bar.height()) - AXIS_LABEL.size / 2.0 - 1.0,
        bar,
    );
}
