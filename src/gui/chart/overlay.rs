//! Bands and labels, placed so that no words overlap.

use eframe::egui::{Align2, Color32, Painter, Pos2, Rect, StrokeKind, Ui, pos2, vec2};
use egui_plot::PlotTransform;

use crate::gui::theme::{self, small_font};
use crate::plot::Plot;

const ROW_HEIGHT: f32 = 14.0;

struct Page<'a> {
    ui: &'a Ui,
    painter: Painter,
    frame: Rect,
    taken: Vec<Rect>,
}

pub fn draw(ui: &Ui, plot: &Plot, transform: &PlotTransform) {
    let frame = *transform.frame();
    let mut page = Page { ui, painter: ui.painter_at(frame), frame, taken: Vec::new() };
    for band in &plot.bands {
        let [low, high] = band.y.unwrap_or([transform.bounds().min()[1], transform.bounds().max()[1]]);
        let rect = transform
            .rect_from_values(&[band.x[0], low].into(), &[band.x[1], high].into())
            .intersect(frame.expand(4.0));
        match band.y {
            Some(_) => {
                // Black around it shows on every colour of a map.
                page.painter.rect_stroke(rect, 0.0, (4.0, Color32::BLACK), StrokeKind::Middle);
                page.painter.rect_stroke(rect, 0.0, (2.0, theme::opaque(band.ink.rgb(true))), StrokeKind::Middle)
            }
            None => page.painter.rect_filled(rect, 0.0, theme::ink(ui, band.ink).gamma_multiply(0.16)),
        };
    }
    for (at, name) in plot.polar_names() {
        let place = (Align2::CENTER_CENTER, transform.position_from_point(&at.into()));
        page.label(&name, ui.visuals().weak_text_color(), [place]);
    }
    let placed = plot.markers.iter().map(|marker| (marker, transform.position_from_point_x(marker.x)));
    for (marker, x) in placed.filter(|(_, x)| frame.x_range().contains(*x)) {
        let sides = |row: f32| {
            let y = frame.top() + 2.0 + row * ROW_HEIGHT;
            [(Align2::LEFT_TOP, pos2(x + 3.0, y)), (Align2::RIGHT_TOP, pos2(x - 3.0, y))]
        };
        let [right, left] = [0, 1].map(|side| [0.0, 1.0, 2.0].map(|row| sides(row)[side]));
        let colour = theme::ink(ui, marker.ink);
        if let Some(rect) = page.label(&marker.label, colour, right.into_iter().chain(left)) {
            // A flagpole says which of several lines the label belongs to.
            page.painter.vline(x, rect.y_range(), (2.0, colour));
        }
    }
    for label in &plot.labels {
        let (at, colour) = (transform.position_from_point(&label.at.into()), theme::ink(ui, label.ink));
        if frame.contains(at) {
            page.painter.circle(at, 3.2, colour, (0.7, ui.visuals().text_color()));
            let places = [
                (Align2::LEFT_CENTER, vec2(7.0, 0.0)),
                (Align2::CENTER_BOTTOM, vec2(0.0, -5.0)),
                (Align2::RIGHT_CENTER, vec2(-7.0, 0.0)),
            ];
            page.label(&label.text, colour, places.map(|(anchor, offset)| (anchor, at + offset)));
        }
    }
}

impl Page<'_> {
    /// At the first of `places` that is free, or not at all.
    fn label(&mut self, text: &str, colour: Color32, places: impl IntoIterator<Item = (Align2, Pos2)>) -> Option<Rect> {
        let galley = self.painter.layout_no_wrap(text.into(), small_font(), colour);
        let is_free = |rect: &Rect| {
            self.frame.contains_rect(*rect)
                && !self.taken.iter().any(|other| other.intersects(rect.expand2(vec2(4.0, -1.0))))
        };
        let mut rects = places.into_iter().map(|(anchor, at)| anchor.anchor_size(at, galley.size()));
        let rect = rects.find(is_free).filter(|_| !text.is_empty())?;
        self.painter.rect_filled(rect, 2.0, self.ui.visuals().extreme_bg_color.gamma_multiply(0.85));
        self.painter.galley(rect.min, galley, colour);
        self.taken.push(rect);
        Some(rect)
    }
}
