//! What a report says, apart from its format. All of it is plain text, which each format escapes.

use crate::analysis::display::{Banner, Facts, Table, Tone};
use crate::figure::typeset::Colour;
use crate::plot::{Drawing, Figure};

pub struct Document {
    pub title: String,
    pub subtitle: String,
    pub blocks: Vec<Block>,
}

#[derive(Clone)]
pub enum Block {
    /// The conclusion, in a coloured box.
    Banner(Banner),
    /// On paper, what follows begins a page.
    NewPage,
    Heading(String),
    /// Line breaks are kept.
    Paragraph(String),
    /// Small print that explains a table or a figure.
    Legend(String),
    List(Vec<String>),
    Facts(Facts),
    Table(Table),
    Drawing(Drawing),
    Figure {
        figure: Figure,
        height_mm: f64,
    },
}

impl Tone {
    pub(super) fn ink(self) -> Colour {
        match self {
            Self::Alarm => [176, 62, 0],
            Self::Unsure => [128, 96, 0],
            Self::Clear => [0, 112, 82],
        }
    }

    pub(super) fn background(self) -> Colour {
        match self {
            Self::Alarm => [253, 238, 229],
            Self::Unsure => [252, 246, 223],
            Self::Clear => [229, 246, 239],
        }
    }
}

impl Document {
    /// Adds a heading and its blocks, unless there are none.
    pub fn section(&mut self, heading: &str, blocks: impl IntoIterator<Item = Block>) {
        let mut blocks = blocks.into_iter().peekable();
        if blocks.peek().is_some() {
            self.blocks.push(Block::Heading(heading.into()));
            self.blocks.extend(blocks);
        }
    }
}
