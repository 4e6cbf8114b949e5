//! What a report says, apart from its format. All of it is plain text, which each format escapes.

use crate::figure::typeset::Colour;
use crate::plot::Figure;

pub struct Document {
    pub title: String,
    pub subtitle: String,
    pub blocks: Vec<Block>,
}

pub enum Block {
    /// The conclusion, in a coloured box.
    Banner {
        tone: Tone,
        headline: String,
        details: Vec<String>,
    },
    Heading(String),
    /// Line breaks are kept.
    Paragraph(String),
    /// Small print that explains a table or a figure.
    Legend(String),
    List(Vec<String>),
    /// Names with their values.
    Facts(Vec<(&'static str, String)>),
    Table(Table),
    Figure {
        figure: Figure,
        height_mm: f64,
    },
}

/// How much attention something needs. The words always say so too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Alarm,
    Unsure,
    Clear,
}

impl Tone {
    pub fn ink(self) -> Colour {
        match self {
            Self::Alarm => [176, 62, 0],
            Self::Unsure => [128, 96, 0],
            Self::Clear => [0, 112, 82],
        }
    }

    pub fn background(self) -> Colour {
        match self {
            Self::Alarm => [253, 238, 229],
            Self::Unsure => [252, 246, 223],
            Self::Clear => [229, 246, 239],
        }
    }
}

pub struct Table {
    pub columns: Vec<Column>,
    pub rows: Vec<TableRow>,
}

pub struct Column {
    pub title: String,
    /// Numbers are set flush right.
    pub is_numeric: bool,
}

impl Column {
    pub fn words(title: impl Into<String>) -> Self {
        Self { title: title.into(), is_numeric: false }
    }

    pub fn numbers(title: impl Into<String>) -> Self {
        Self { title: title.into(), is_numeric: true }
    }
}

pub struct TableRow {
    /// One for each column.
    pub cells: Vec<String>,
    pub tone: Option<Tone>,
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
