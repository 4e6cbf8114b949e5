//! A drawing on the screen.

use eframe::egui::text::LayoutJob;
use eframe::egui::{Align2, CursorIcon, FontId, Rect, Sense, Stroke, StrokeKind, Ui, Vec2, vec2};

use crate::gui::controls::named;
use crate::gui::theme;
use crate::plot::{Drawing, Piece};

/// Draws it as large as fits, and gives the target that was clicked.
pub fn show(ui: &mut Ui, drawing: &Drawing) -> Option<String> {
    const LARGEST_SCALE: f32 = 1.15;
    let vector = |[x, y]: [f64; 2]| vec2(x as f32, y as f32);
    let scale = (ui.available_width() / drawing.size[0] as f32).min(LARGEST_SCALE);
    let (area, _) = ui.allocate_exact_size(scale * vector(drawing.size), Sense::hover());
    let place = |point| area.min + scale * vector(point);
    let rect = |[from, to]: [[f64; 2]; 2]| Rect::from_min_max(place(from), place(to));
    let mut clicked = None;
    for (name, corners) in &drawing.targets {
        let target = ui.interact(rect(*corners), ui.scope_id().with(name), Sense::click());
        let target = named(target, &format!("Put the sensor on {name}")).on_hover_cursor(CursorIcon::PointingHand);
        if target.hovered() || target.has_focus() {
            ui.painter().rect_filled(target.rect, 4.0, ui.visuals().widgets.hovered.weak_bg_fill);
        }
        clicked = clicked.or(target.clicked().then(|| name.clone()));
    }
    let painter = ui.painter();
    for piece in &drawing.pieces {
        match piece {
            Piece::Line { ends, width, ink } => {
                painter.line_segment(ends.map(place), Stroke::new(scale * *width as f32, theme::ink(ui, *ink)));
            }
            Piece::Box { corners, ink } => {
                let colour = theme::ink(ui, *ink);
                let fill = ui.visuals().panel_fill.lerp_to_gamma(colour, 0.14);
                painter.rect(rect(*corners), 2.0, fill, Stroke::new(1.0, colour), StrokeKind::Middle);
            }
            Piece::Text { at, text, room, is_bold, ink } => {
                let (size, colour) = (scale * Drawing::TEXT_SIZE as f32, theme::ink(ui, *ink));
                let font = if *is_bold { theme::bold_font(size) } else { FontId::proportional(size) };
                let mut job = LayoutJob::simple(text.clone(), font, colour, scale * *room as f32);
                (job.wrap.max_rows, job.wrap.break_anywhere) = (1, true);
                let galley = painter.layout_job(job);
                let size: Vec2 = galley.size();
                painter.galley(Align2::CENTER_CENTER.anchor_size(place(*at), size).min, galley, colour);
            }
        }
    }
    clicked
}
