//! A schematic drawing, described once for the screen and for a report. Lengths are in points, and y runs down.

use super::Ink;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Drawing {
    pub size: [f64; 2],
    /// Later ones cover earlier ones.
    pub pieces: Vec<Piece>,
    /// What can be clicked: a name, and the corners of its area.
    pub targets: Vec<(String, [[f64; 2]; 2])>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Piece {
    Line {
        ends: [[f64; 2]; 2],
        width: f64,
        ink: Ink,
    },
    /// An outline with a pale fill.
    Box {
        corners: [[f64; 2]; 2],
        ink: Ink,
    },
    /// One line, centred on `at`, and no wider than `room`.
    Text {
        at: [f64; 2],
        text: String,
        room: f64,
        is_bold: bool,
        ink: Ink,
    },
}

impl Drawing {
    pub const TEXT_SIZE: f64 = 11.0;

    pub fn line(&mut self, ends: [[f64; 2]; 2], width: f64, ink: Ink) {
        self.pieces.push(Piece::Line { ends, width, ink });
    }

    /// A box of this size around a centre.
    pub fn block(&mut self, [x, y]: [f64; 2], [width, height]: [f64; 2], ink: Ink) {
        let corners = [-0.5, 0.5].map(|side| [x + side * width, y + side * height]);
        self.pieces.push(Piece::Box { corners, ink });
    }

    pub fn text(&mut self, at: [f64; 2], text: impl Into<String>, room: f64, is_bold: bool, ink: Ink) {
        self.pieces.push(Piece::Text { at, text: text.into(), room, is_bold, ink });
    }
}
