//! A series as a line. egui's own lines fade towards sharp corners, which would shorten every impact.

use std::ops::RangeInclusive;

use eframe::egui::epaint::{Mesh, TessellationOptions, Tessellator};
use eframe::egui::{Color32, Pos2, Rect, Shape, Ui, Vec2};
use egui_plot::{PlotBounds, PlotGeometry, PlotItem, PlotItemBase, PlotTransform};

use crate::plot::{Series, Stroke};

/// How far beyond its plot a point may lie, in points. Dashing a line to a farther one would take for ever.
const FARTHEST: f32 = 20_000.0;

pub struct Trace<'a> {
    base: PlotItemBase,
    series: &'a Series,
    colour: Color32,
}

impl<'a> Trace<'a> {
    pub fn new(series: &'a Series, colour: Color32) -> Self {
        Self { base: PlotItemBase::new(String::new()), series, colour }
    }

    /// Dots that would hide each other are drawn once, and many are drawn as small squares, which keeps a frame quick.
    fn dots(&self, transform: &PlotTransform) -> Shape {
        const CELL: f32 = 2.0;
        const MOST_ROUND: usize = 2500;
        let frame = *transform.frame();
        let [columns, rows] = [frame.width(), frame.height()].map(|length| (length / CELL) as usize + 1);
        let mut is_taken = vec![false; columns * rows];
        let is_first_in_cell = |at: &Pos2| {
            let cell = (*at - frame.min) / CELL;
            !std::mem::replace(&mut is_taken[cell.y as usize * columns + cell.x as usize], true)
        };
        let places = self.series.points.iter().map(|point| transform.position_from_point(&(*point).into()));
        let places: Vec<Pos2> = places.filter(|at| frame.contains(*at)).filter(is_first_in_cell).collect();
        if places.len() <= MOST_ROUND {
            return Shape::Vec(places.into_iter().map(|at| Shape::circle_filled(at, 1.8, self.colour)).collect());
        }
        let mut mesh = Mesh::default();
        for at in places {
            mesh.add_colored_rect(Rect::from_center_size(at, Vec2::splat(CELL)), self.colour);
        }
        mesh.into()
    }
}

impl PlotItem for Trace<'_> {
    fn shapes(&self, ui: &Ui, transform: &PlotTransform, shapes: &mut Vec<Shape>) {
        if self.series.stroke == Stroke::Dots {
            return shapes.push(self.dots(transform));
        }
        let options = TessellationOptions { round_line_segments_to_pixels: false, ..TessellationOptions::default() };
        let (mut tessellator, mut mesh) =
            (Tessellator::new(ui.pixels_per_point(), options, [1, 1], Vec::new()), Mesh::default());
        let (frame, style) = (transform.frame(), self.series.stroke);
        for run in visible_runs(self.series, transform) {
            let place =
                |point: &[f64; 2]| frame.expand(FARTHEST).clamp(transform.position_from_point(&(*point).into()));
            let line: Vec<Pos2> = run.iter().map(place).collect();
            let stroke = (if line.len() as f32 > frame.width() { 0.9 } else { 1.3 }, self.colour);
            if style == Stroke::Dashed {
                shapes.extend(Shape::dashed_line(&line, stroke, 5.0, 3.0));
            } else {
                line.windows(2)
                    .for_each(|ends| tessellator.tessellate_line_segment([ends[0], ends[1]], stroke, &mut mesh));
            }
            if style == Stroke::Dotted || line.len() == 1 {
                shapes.extend(line.iter().map(|&point| Shape::circle_filled(point, 2.2, self.colour)));
            }
        }
        shapes.push(mesh.into());
    }

    fn initialize(&mut self, _: RangeInclusive<f64>) {}

    fn color(&self) -> Color32 {
        self.colour
    }

    fn geometry(&self) -> PlotGeometry<'_> {
        PlotGeometry::None
    }

    /// The chart sets its own.
    fn bounds(&self) -> PlotBounds {
        PlotBounds::NOTHING
    }

    fn base(&self) -> &PlotItemBase {
        &self.base
    }

    fn base_mut(&mut self) -> &mut PlotItemBase {
        &mut self.base
    }
}

/// The unbroken stretches of a series, with each pixel column's points cut down to its lowest and highest.
fn visible_runs(series: &Series, transform: &PlotTransform) -> Vec<Vec<[f64; 2]>> {
    let (frame, bounds) = (transform.frame(), transform.bounds());
    let column = |point: &[f64; 2]| {
        (2.0 * transform.position_from_point_x(point[0]).clamp(frame.left() - 1.0, frame.right() + 1.0)) as i32
    };
    let thinned = |run: &[[f64; 2]]| {
        if run.len() as f32 <= 4.0 * frame.width() || !run.is_sorted_by(|a, b| a[0] <= b[0]) {
            return run.to_vec();
        }
        let [first, end] = [bounds.min()[0], bounds.max()[0]].map(|edge| run.partition_point(|point| point[0] < edge));
        let extremes = |points: &[[f64; 2]]| {
            let [low, high] = points.iter().fold([points[0]; 2], |[low, high], &point| {
                [if point[1] < low[1] { point } else { low }, if point[1] > high[1] { point } else { high }]
            });
            let in_order = if low[0] <= high[0] { [low, high] } else { [high, low] };
            in_order.into_iter().take(if low == high { 1 } else { 2 })
        };
        run[first.saturating_sub(1)..run.len().min(end + 1)]
            .chunk_by(|a, b| column(a) == column(b))
            .flat_map(extremes)
            .collect()
    };
    series
        .points
        .split(|point| !(point[0].is_finite() && point[1].is_finite()))
        .filter(|run| !run.is_empty())
        .map(thinned)
        .collect()
}
