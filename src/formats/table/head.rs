//! The first lines of a table settle its layout.

use super::cell::{Kind, Mark};
use super::header::Header;
use super::layout::{self, Field, Row};
use super::metadata::{self, Metadata};
use super::split::{Line, Lines};
use super::{clipped, given_mark, separator};
use crate::base::notice::{Kind as NoticeKind, Notice, Setting};
use crate::formats::recording::{counted, printable};
use crate::formats::refusal::malformed;
use crate::formats::{ImportOptions, clock};
use crate::{Error, Result};

/// The head is this many lines, or fewer when they are long.
const HEAD_LINES: usize = 1500;
const HEAD_BYTES: usize = 1 << 19;
const FEWEST_LABELLED_ROWS: usize = 40;
/// Metadata beside the values is looked for in this many rows.
const ROWS_WITH_REMARKS: usize = 40;

/// The first lines that have any text.
pub fn lines_of(text: &str) -> Vec<Line<'_>> {
    let fits = |line: &Line| line.text.as_ptr().addr() - text.as_ptr().addr() < HEAD_BYTES;
    let solid = Lines::new(text).filter(|line| !line.text.trim_ascii().is_empty());
    solid.take(HEAD_LINES).take_while(fits).collect()
}

/// The first lines of a table, and what they show.
pub struct Head<'a> {
    pub separator: u8,
    separator_doubt: Option<Notice>,
    pub rows: Vec<Row<'a>>,
    /// The index of the first row of values; the number of rows when there is none.
    pub start: usize,
    pub header: Header,
    pub fields: Vec<Field>,
}

impl<'a> Head<'a> {
    pub fn of(lines: Vec<Line<'a>>, options: &ImportOptions) -> Result<Self> {
        let (separator, separator_doubt) = separator::choose(&lines, options)?;
        let mut rows: Vec<Row> = lines.into_iter().map(|line| Row::new(line, separator)).collect();
        layout::accept_measures(&mut rows);
        let (start, columns) = layout::first_values(&rows).unwrap_or((rows.len(), Vec::new()));
        // The first row may have more cells than the rest.
        let usual = rows[start..]
            .iter()
            .take(8)
            .rev()
            .filter(|row| row.value_columns() == columns)
            .min_by_key(|row| row.cells.len());
        let usual = rows.get(start).map(|first| usual.filter(|it| it.cells.len() < first.cells.len()).unwrap_or(first));
        let header = usual.map(|first| Header::find(&rows[..start], first, &columns, separator)).unwrap_or_default();
        let has_name = |column| !header.name(column).is_empty() && separator != b' ';
        let fields = layout::fields(&rows[start..], has_name, header.names.len(), given_mark(options));
        Ok(Self { separator, separator_doubt, rows, start, header, fields })
    }

    pub fn mark(&self) -> Mark {
        layout::commonest(self.fields.iter().map(|field| field.mark))
    }

    fn is_series(&self, column: usize) -> bool {
        self.fields.binary_search_by_key(&column, |field| field.index).is_ok()
    }

    pub fn metadata(&self, mut metadata: Metadata) -> Metadata {
        let mark = self.mark();
        for (index, row) in self.rows.iter().enumerate() {
            if index < self.start || row.line.is_comment() {
                let mention = metadata.facts.mention;
                metadata.read_line(row.line.text, mark);
                // The name or the unit of one column says nothing about the others.
                if self.fields.len() > 1 && self.header.is_from(row) {
                    metadata.facts.mention = mention;
                }
            } else if index < self.start + ROWS_WITH_REMARKS {
                let beside =
                    (0..row.cells.len()).filter(|column| !self.is_series(*column) && !row.cell(*column).is_empty());
                metadata.read_line(&beside.clone().map(|column| row.cell(column)).collect::<Vec<_>>().join("\t"), mark);
                // An oscilloscope may give the rate a column of its own, with a value in the first row alone.
                for column in beside.filter(|column| row.cell(*column).starts_with(|it: char| it.is_ascii_digit())) {
                    let (name, unit) = (self.header.name(column), self.header.unit(column));
                    if !name.is_empty() {
                        metadata.facts.read_named(name, row.cell(column), unit.as_deref(), mark);
                    }
                }
            }
            if let Some(below) = self.rows.get(index + 1).filter(|_| index < self.start + ROWS_WITH_REMARKS) {
                metadata.read_stacked(row, below, &|column| index + 1 >= self.start && self.is_series(column), mark);
            }
        }
        if let Some(first) = self.rows.get(self.start) {
            let cell_of =
                |kind| self.fields.iter().find(|field| field.kind == kind).map_or("", |field| first.cell(field.index));
            let stamp = format!("{} {}", cell_of(Kind::Date), cell_of(Kind::Clock));
            metadata.started = clock::date_time(&stamp).or(metadata.started);
        }
        metadata
    }

    /// Cells from here on belong to no column.
    pub fn width(&self) -> usize {
        let named = self.header.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        self.fields.last().map_or(0, |last| last.index + 1).max(named)
    }

    /// The last of the first rows that have numbers beyond their values, such as offsets, and a note on them.
    pub fn extras(&self) -> Option<(usize, Notice)> {
        let (body, width) = (&self.rows[self.start..], self.width());
        let columns: Vec<usize> = self.fields.iter().map(|field| field.index).collect();
        let long = body.iter().take_while(|row| row.cells.len() > width).count();
        let last = body[..long].iter().take_while(|row| row.is_like(&body[long..], &columns)).last()?;
        let first = body[..long].iter().find(|row| row.kind(width) == Kind::Number)?;
        let (cells, line) = (counted(first.cells.len() - width, "cell"), first.line.number);
        let note = format!("line {line} has {cells} more than the later rows; only the first {width} are read");
        Some((last.line.number, Notice::new(NoticeKind::Note, note)))
    }

    /// What the head leaves open.
    pub fn doubts(&self) -> Vec<Notice> {
        let mut doubts: Vec<Notice> = self.separator_doubt.iter().cloned().collect();
        let undecided = self.fields.iter().filter(|field| field.kind == Kind::Number && field.mark == Mark::Either);
        let mut cells = undecided.flat_map(|field| self.rows[self.start..].iter().map(|row| row.cell(field.index)));
        if let Some(cell) = cells.find(|cell| cell.contains(',') && Kind::of(cell) == Kind::Number) {
            let guess = Notice::doubt(format!("the comma in \"{cell}\" is read as decimal"));
            doubts.push(guess.remedy("if it groups thousands, give {}", [Setting::DecimalComma(false)]));
        }
        doubts
    }

    /// Rows of numbers above the start, which may be values cut off by a damaged row.
    pub fn numbers_above(&self) -> Option<String> {
        let is_values = |row: &&Row| self.fields.iter().all(|field| row.kind(field.index) == field.kind);
        let above = &self.rows[..self.start.saturating_sub(1)];
        let first = above.iter().find(is_values)?;
        let count = counted(above.iter().filter(is_values).count(), "row");
        Some(format!("{count} of numbers from line {} taken as metadata, since words follow", first.line.number))
    }

    /// The row just above the start, if it may be a damaged first row rather than a heading.
    pub fn doubtful_first_row(&self) -> Option<String> {
        let row = self.rows[..self.start].last().filter(|row| !row.line.is_comment())?;
        let has_fraction =
            |cell: &str| cell.as_bytes().windows(3).any(|at| matches!(at, [b'0'..=b'9', b'.' | b',', b'0'..=b'9']));
        let is_numeric = |field: &Field| row.kind(field.index).is_value() || has_fraction(row.cell(field.index));
        let is_alike = row.cells.len() == self.rows[self.start].cells.len() && self.fields.iter().all(is_numeric);
        let is_heading = !self.header.names.is_empty() && self.header.names.iter().zip(&row.cells).all(|(a, b)| a == b);
        (is_alike && !is_heading && !metadata::is_statement(row.line.text))
            .then(|| format!("\"{}\" at line {} is not taken as values", printable(row.line.text), row.line.number))
    }

    /// The first column that is left out though its cells start as numbers do.
    pub fn unread_column(&self, labels: &[usize]) -> Option<String> {
        let body = &self.rows[self.start..];
        let is_near = |row: &&Row, column: usize| {
            let digits = row.cell(column).trim_start_matches(|letter: char| !letter.is_alphanumeric());
            row.kind(column) == Kind::Text && digits.starts_with(|first: char| first.is_ascii_digit())
        };
        let is_unread = |column: &usize| body.iter().filter(|row| is_near(row, *column)).count() * 2 > body.len();
        let column = (0..body[0].cells.len())
            .filter(|column| !self.is_series(*column) && !labels.contains(column))
            .find(is_unread)?;
        let row = body.iter().find(|row| is_near(row, column))?;
        let (cell, line) = (printable(row.cell(column)), row.line.number);
        Some(format!("column {} is left out, since \"{cell}\" at line {line} is not a plain number", column + 1))
    }

    /// Unquoted decimal commas between commas show as more numbers than names.
    pub fn check_commas(&self) -> Result<()> {
        let (first, above) = (&self.rows[self.start], self.start.checked_sub(1).map(|index| &self.rows[index]));
        let names = above.filter(|row| row.value_columns().is_empty()).map_or(0, |row| row.cells.len());
        let is_whole = |row: &Row| row.cells.iter().all(|cell| !cell.contains(['.', ',']));
        let body = &self.rows[self.start..];
        let has_fraction =
            |row: &Row| row.cells.iter().any(|cell| *cell == "-0" || cell.len() > 1 && cell.starts_with('0'));
        if self.separator == b','
            && names > 1
            && self.fields.len() > names
            && body.iter().all(is_whole)
            && body.iter().any(has_fraction)
        {
            return Err(malformed(format!(
                "commas both separate the cells and mark decimals in \"{}\" at line {}; export the table with semicolons",
                printable(clipped(first.line.text)),
                first.line.number
            )));
        }
        Ok(())
    }

    /// Whether the only numbers are a stray one, or a few that each follow a key.
    pub fn is_only_metadata(&self) -> bool {
        let with_values = || self.rows[self.start..].iter().filter(|row| !row.value_columns().is_empty());
        let follows_key = |row: &Row| row.kind(0) == Kind::Text;
        let keys: std::collections::HashSet<&str> = with_values().map(|row| row.cell(0)).collect();
        let count = with_values().count();
        count < 2 || (count < FEWEST_LABELLED_ROWS && keys.len() == count && with_values().all(follows_key))
    }

    pub fn no_values(&self) -> Error {
        match self.rows.first().map(|row| printable(&row.line.text[..row.line.text.floor_char_boundary(60)])) {
            None => malformed("the file is empty; record or export it again"),
            Some(first) if self.rows.len() <= 3 => {
                malformed(format!("the file has a header (\"{first}\") but no values; record or export it again"))
            }
            Some(first) => Notice::unusable(format!("the text that starts \"{first}\" has no rows of values"))
                .remedy("if it is a table, give its {} and {}", [Setting::Separator, Setting::Encoding])
                .into(),
        }
    }
}
