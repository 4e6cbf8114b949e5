//! The legend, above the plot so that it hides nothing.

use eframe::egui::{Rect, Shape, Ui, pos2, vec2};

use crate::gui::theme::{self, small_font};
use crate::plot::{Plot, Stroke};

const ROW_HEIGHT: f32 = 13.0;
/// Before each name: a gap and a sample of the line.
const SAMPLE_ROOM: f32 = 26.0;

/// Draws it beside the title if it fits there, and else at the top of `room`. Gives the height that it took of `room`.
pub fn draw(ui: &Ui, plot: &Plot, beside_title: Option<Rect>, room: Rect, right_margin: f32) -> f32 {
    let (painter, colour) = (ui.painter(), ui.visuals().text_color());
    let named = plot.series.iter().filter(|series| !series.name.is_empty());
    let entries: Vec<_> =
        named.map(|series| (series, painter.layout_no_wrap(series.name.clone(), small_font(), colour))).collect();
    let width: f32 = entries.iter().map(|(_, name)| name.size().x + SAMPLE_ROOM).sum();
    let right = (room.right() - right_margin).max(room.right().min(room.left() + width));
    let beside = beside_title.filter(|free| right - width >= free.left());
    let top = beside.map_or(room.top(), |free| free.bottom() - ROW_HEIGHT);
    let (left, mut bottom) = ((right - width).max(room.left()), room.top());
    let mut at = pos2(left, top);
    for (series, name) in entries {
        let entry_width = name.size().x + SAMPLE_ROOM;
        if at.x > left && at.x + entry_width > right + 1.0 {
            at = pos2(left, at.y + ROW_HEIGHT);
        }
        let (ends, stroke) = ([9.0, 22.0].map(|x| at + vec2(x, ROW_HEIGHT / 2.0)), (2.2, theme::ink(ui, series.ink)));
        painter.extend(Shape::dashed_line(
            &ends,
            stroke,
            if series.stroke == Stroke::Dashed { 5.0 } else { 13.0 },
            3.0,
        ));
        if series.stroke == Stroke::Dotted {
            painter.circle_filled(ends[0].lerp(ends[1], 0.5), 3.0, stroke.1);
        }
        painter.galley(at + vec2(SAMPLE_ROOM, 0.0), name, colour);
        (at.x, bottom) = (at.x + entry_width, bottom.max(at.y + ROW_HEIGHT));
    }
    bottom - room.top()
}
