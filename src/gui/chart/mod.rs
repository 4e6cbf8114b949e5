//! Any [`Plot`] on the screen.

mod axes;
mod gestures;
mod heat;
mod legend;
mod overlay;
mod trace;

use eframe::egui::{self, Align2, Id, Pos2, Rect, Response, Sense, Ui, UiBuilder, pos2, vec2};
use egui_plot::{GridMark, Line, LineStyle, PlotBounds, PlotPoint, PlotTransform};

pub use self::axes::{USUAL_COLOUR_BAR_ROOM, right_margin};
pub use self::gestures::{Drag, Gesture};
use self::trace::Trace;
use super::theme;
use crate::base::text::significant;
use crate::plot::ticks::{self, Ticks};
use crate::plot::{Axis, Ink, Marker, Plot, Scale, Series, Shape};

pub struct Chart<'a> {
    pub plot: &'a Plot,
    pub id: Id,
    /// Of x and y: the plot's own, unless it is zoomed.
    pub ranges: [[f64; 2]; 2],
    pub drag: Drag,
    /// At least this, so that a plot lines up with one that has a colour bar.
    pub right_margin: f32,
    /// Free room above the chart, for the legend if it fits.
    pub beside_title: Option<Rect>,
    /// 0 for a result that is up to date, rising to 1 for a stale one.
    pub staleness: f32,
}

/// A chart as it was drawn, and what the user did to it.
pub struct Drawn {
    pub response: Response,
    pub gesture: Option<Gesture>,
    transform: PlotTransform,
}

impl<'a> Chart<'a> {
    pub fn new(plot: &'a Plot, id: Id) -> Self {
        Self {
            plot,
            id,
            ranges: [&plot.x, &plot.y].map(ticks::shown_range),
            drag: Drag::Pan,
            right_margin: 0.0,
            beside_title: None,
            staleness: 0.0,
        }
    }

    /// Fills `room`, axes included.
    pub fn show(self, ui: &mut Ui, room: Rect) -> Drawn {
        let plot = self.plot;
        let [x, y] = self.ranges;
        let right_margin = self.right_margin.max(right_margin(ui, plot));
        let room = room.with_min_y(room.top() + legend::draw(ui, plot, self.beside_title, room, right_margin));
        let y_ticks = ticks::positions(&plot.y, y, (room.height() / 38.0) as usize);
        let before = vec2(axes::left_margin(ui, &plot.y, &y_ticks), 5.0);
        let margins = before + vec2(right_margin, axes::BOTTOM_MARGIN);
        let square = Rect::from_min_size(room.min, margins + egui::Vec2::splat((room.size() - margins).min_elem()));
        let room = if plot.shape == Shape::Wide { room } else { square };
        let corner = room.min + before;
        let frame = Rect::from_min_max(
            corner,
            (room.max - vec2(right_margin, axes::BOTTOM_MARGIN)).max(corner + vec2(16.0, 16.0)),
        );
        let x_ticks = ticks::positions(
            &plot.x,
            x,
            (frame.width() / if plot.x.scale == Scale::Date { 80.0 } else { 58.0 }) as usize,
        );
        let bounds = PlotBounds::from_min_max([x[0], y[0]], [x[1], y[1]]);
        let transform = PlotTransform::new(frame, bounds, false);

        let mut inner = ui.new_child(UiBuilder::new().id_salt(self.id).max_rect(frame));
        self.draw_data(&mut inner, &transform, [&x_ticks, &y_ticks]);
        let response = ui.interact(frame, self.id.with("pointer"), Sense::click_and_drag());
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Figure, true, format!("{} plot", plot.title)));
        axes::draw(ui, plot, room, &transform, [&x_ticks, &y_ticks]);
        overlay::draw(ui, plot, &transform);
        Drawn { gesture: gestures::read(ui, &response, &transform, self.drag), response, transform }
    }

    fn draw_data(&self, ui: &mut Ui, transform: &PlotTransform, [x_ticks, y_ticks]: [&Ticks; 2]) {
        let marks =
            |ticks: &Ticks| ticks.values.iter().map(|&value| GridMark { value, step_size: ticks.step }).collect();
        let opacity = 1.0 - 0.25 * self.staleness;
        let colour = |ink| theme::ink(ui, ink).gamma_multiply(if ink == Ink::Extracted { opacity } else { 1.0 });
        let rings = self.plot.polar_lines(&y_ticks.values).into_iter();
        let rings: Vec<Series> = rings.map(|points| Series::line("", Ink::Measured, points)).collect();
        let grid_colour = ui.visuals().text_color().gamma_multiply(0.09);
        let lines = self.plot.series.iter().map(|series| Trace::new(series, colour(series.ink)));
        let traces: Vec<_> = rings.iter().map(|ring| Trace::new(ring, grid_colour)).chain(lines).collect();
        let markers: Vec<_> = self
            .plot
            .markers
            .iter()
            .filter(|marker| transform.bounds().range_x().contains(&marker.x))
            .flat_map(|marker| marker_lines(ui, self.plot, marker, transform))
            .collect();
        let image =
            self.plot.heatmap.as_ref().and_then(|map| heat::image(ui, self.id, map, self.plot, transform.bounds()));
        let size = transform.frame().size();
        egui_plot::Plot::new(self.id)
            .min_size(vec2(1.0, 1.0))
            .width(size.x)
            .height(size.y)
            .sense(Sense::hover())
            .show_axes(false)
            .show_x(false)
            .show_y(false)
            .show_crosshair(false)
            .allow_zoom(false)
            .allow_scroll(false)
            .allow_drag(false)
            .allow_boxed_zoom(false)
            .allow_double_click_reset(false)
            .show_grid(self.plot.heatmap.is_none() && rings.is_empty())
            .grid_color(grid_colour)
            .grid_fade(0.0)
            .x_grid_spacer(|_| marks(x_ticks))
            .y_grid_spacer(|_| marks(y_ticks))
            .show(ui, |canvas| {
                canvas.set_plot_bounds(*transform.bounds());
                image
                    .into_iter()
                    .for_each(|image| canvas.image(image.tint(egui::Color32::WHITE.gamma_multiply(opacity.sqrt()))));
                markers.into_iter().for_each(|line| canvas.line(line));
                traces.into_iter().for_each(|trace| canvas.add(trace));
            });
    }
}

/// Faint, dashed and clear of the data, so that it is never taken for a line of the spectrum, and hides none.
fn marker_lines(ui: &Ui, plot: &Plot, marker: &Marker, transform: &PlotTransform) -> Vec<Line<'static>> {
    const CLEARANCE: [f64; 2] = [3.0, 7.0];
    let clearance = [0, 1].map(|axis| (CLEARANCE[axis] * transform.dvalue_dpos()[axis]).abs());
    let y_range = [transform.bounds().min()[1], transform.bounds().max()[1]];
    let style = if marker.ink == Ink::Cursor { LineStyle::Solid } else { LineStyle::Dashed { length: 4.0 } };
    let line = |stretch: [f64; 2]| {
        let ends = stretch.map(|y| [marker.x, y]).to_vec();
        Line::new("", ends).stroke((1.0, theme::ink(ui, marker.ink).gamma_multiply(0.6))).style(style)
    };
    plot.marker_stretches(marker.x, clearance, y_range).into_iter().map(line).collect()
}

/// "0.1234 s", to the precision that the zoom allows.
pub fn reading(axis: &Axis, value: f64) -> String {
    let [low, high] = ticks::shown_range(axis);
    let text = match axis.scale {
        Scale::Linear => {
            significant(value, (value.abs() / (high - low) * 2000.0).log10().clamp(3.0, 9.0).ceil() as usize)
        }
        Scale::Log10 => significant(10f64.powf(value), 3),
        _ => ticks::label(axis, value, (high - low) / 1000.0),
    };
    format!("{text} {}", axis.unit).trim().to_owned()
}

impl Drawn {
    /// Where the pointer is, in the units of the axes.
    pub fn hovered(&self) -> Option<[f64; 2]> {
        let position = self.response.hover_pos().filter(|_| !self.response.dragged())?;
        Some(self.value_at(position))
    }

    fn value_at(&self, position: Pos2) -> [f64; 2] {
        let PlotPoint { x, y } = self.transform.value_from_position(position);
        [x, y]
    }

    pub fn position(&self, point: [f64; 2]) -> Pos2 {
        self.transform.position_from_point(&point.into())
    }

    pub fn frame(&self) -> Rect {
        *self.transform.frame()
    }

    /// The stretch of the x axis that a click at `x` could have meant.
    pub fn reach(&self, x: f64) -> [f64; 2] {
        [-7.0, 7.0].map(|points| x + points / self.transform.dpos_dvalue_x())
    }

    /// The values under the pointer, as they are.
    pub fn plain_readout(&self, ui: &Ui, plot: &Plot) {
        let Some(point) = self.hovered() else { return };
        let (low, high) = (self.transform.bounds().min(), self.transform.bounds().max());
        let read = |(index, axis): (usize, &Axis)| {
            reading(&Axis { range: [low[index], high[index]], ..axis.clone() }, point[index])
        };
        let mut parts: Vec<String> = [&plot.x, &plot.y].into_iter().enumerate().map(read).collect();
        let cell =
            plot.heatmap.as_ref().and_then(|map| Some((map, map.value_at(point).filter(|value| value.is_finite())?)));
        parts.extend(cell.map(|(map, value)| reading(&map.colour, value.into())));
        parts.retain(|part| !part.is_empty());
        self.readout(ui, point, &parts.join(" · "));
    }

    /// Marks `point` and puts `text` beside the pointer.
    pub fn readout(&self, ui: &Ui, point: [f64; 2], text: &str) {
        let (frame, visuals) = (self.frame(), ui.visuals());
        let (at, painter) = (frame.clamp(self.position(point)), ui.painter());
        let hair = egui::Stroke::new(1.0, visuals.weak_text_color().gamma_multiply(0.6));
        painter.vline(at.x, frame.y_range(), hair);
        painter.hline(frame.x_range(), at.y, hair);
        painter.circle_stroke(at, 3.5, (1.3, visuals.strong_text_color()));
        let galley = painter.layout_no_wrap(text.into(), theme::small_font(), visuals.strong_text_color());
        let pointer = self.response.hover_pos().unwrap_or(at);
        let size = galley.size() + vec2(10.0, 6.0);
        let x = (pointer.x + 12.0).min(frame.right() - size.x).max(ui.clip_rect().left());
        let y = if pointer.y - size.y - 12.0 < frame.top() { pointer.y + 22.0 } else { pointer.y - size.y - 12.0 };
        let plate = Rect::from_min_size(pos2(x, y), size);
        painter.rect(plate, 4.0, visuals.window_fill, visuals.window_stroke, egui::StrokeKind::Inside);
        painter.galley(plate.min + vec2(5.0, 3.0), galley, visuals.text_color());
    }

    /// Words across the middle of an empty plot.
    pub fn say(&self, ui: &Ui, text: &str) {
        let font = egui::TextStyle::Body.resolve(ui.style());
        ui.painter_at(self.frame()).text(
            self.frame().center(),
            Align2::CENTER_CENTER,
            text,
            font,
            ui.visuals().weak_text_color(),
        );
    }
}
