//! A drawing on paper.

use super::Rect;
use super::canvas::{Anchor, Canvas, Pen};
use super::typeset::{Style, WHITE};
use crate::plot::{Drawing, Piece};

/// The drawing at the scale at which it is no wider than `width`, with the height that it then has.
pub fn fitted(drawing: &Drawing, width: f64) -> (Canvas, f64) {
    /// Its text is then as large as a report's.
    const USUAL_SCALE: f64 = 0.78;
    let mut canvas = Canvas::default();
    for piece in &drawing.pieces {
        match piece {
            Piece::Line { ends, width, ink } => canvas.line(ends, Pen::solid(ink.rgb(false), *width)),
            Piece::Box { corners: [from, to], ink } => {
                let rect = Rect::new(*from, [to[0] - from[0], to[1] - from[1]]);
                canvas.fill(rect, WHITE, 1.0);
                canvas.fill(rect, ink.rgb(false), 0.12);
                canvas.outline(rect, Pen::solid(ink.rgb(false), 1.0));
            }
            Piece::Text { at, text, room, is_bold, ink } => {
                let style =
                    if *is_bold { Style::bold } else { Style::plain }(Drawing::TEXT_SIZE).in_colour(ink.rgb(false));
                canvas.text(*at, &style.elide(text, *room), style, Anchor::Middle);
            }
        }
    }
    let (scale, mut fitted) = (USUAL_SCALE.min(width / drawing.size[0]), Canvas::default());
    fitted.insert([0.0; 2], scale, canvas);
    (fitted, scale * drawing.size[1])
}
