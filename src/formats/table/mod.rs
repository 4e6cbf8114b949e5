//! Delimited text. The head of the file settles its layout; one pass then reads every row.

mod body;
pub mod cell;
pub mod columns;
pub mod encoding;
mod header;
mod layout;
pub mod metadata;
mod separator;
mod sideways;
pub mod split;

use self::cell::{Kind, Mark};
use self::columns::{Column, Table};
use self::header::Header;
use self::layout::{Field, Row};
use self::metadata::Metadata;
use self::split::{Line, Lines};
use super::recording::{counted, printable};
use super::refusal::malformed;
use super::series::Series;
use super::{ImportOptions, Recording, clock, limits};
use crate::base::notice::{Notice, Setting};
use crate::{Control, Error, Result};

/// The head is this many lines, or fewer when they are long.
const HEAD_LINES: usize = 1500;
const HEAD_BYTES: usize = 1 << 19;
const FEWEST_LABELLED_ROWS: usize = 40;
const PREVIEW_ROWS: usize = 12;

/// The start of a table, for a user to check how it is read.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TablePreview {
    /// One name for each column; "column 3" where the file has none.
    pub columns: Vec<String>,
    /// The first rows of values, or the first lines when no values were found.
    pub rows: Vec<Vec<String>>,
    /// The separator as given or detected; `' '` stands for any run of blanks.
    pub separator: char,
    /// The encoding as given or detected.
    pub encoding: &'static str,
    /// Whether numbers have a decimal comma.
    pub decimal_comma: bool,
}

/// As much of a line as is needed to judge it.
fn clipped(line: &str) -> &str {
    &line[..line.floor_char_boundary(4096)]
}

/// The first lines of a table, and what they show.
struct Head<'a> {
    separator: u8,
    separator_doubt: Option<Notice>,
    rows: Vec<Row<'a>>,
    /// The index of the first row of values; the number of rows when there is none.
    start: usize,
    header: Header,
    fields: Vec<Field>,
}

impl<'a> Head<'a> {
    fn of(text: &'a str, options: &ImportOptions) -> Result<Self> {
        let fits = |line: &Line| line.text.as_ptr().addr() - text.as_ptr().addr() < HEAD_BYTES;
        let solid = Lines::new(text).filter(|line| !line.text.trim_ascii().is_empty());
        let lines: Vec<Line> = solid.take(HEAD_LINES).take_while(fits).collect();
        let (separator, separator_doubt) = separator::choose(&lines, options)?;
        let rows: Vec<Row> = lines.into_iter().map(|line| Row::new(line, separator)).collect();
        let (start, columns) = layout::first_values(&rows).unwrap_or((rows.len(), Vec::new()));
        let header =
            rows.get(start).map(|first| Header::find(&rows[..start], first, &columns, separator)).unwrap_or_default();
        let has_name = |column| !header.name(column).is_empty() && separator != b' ';
        let fields = layout::fields(&rows[start..], has_name, header.names.len(), given_mark(options));
        Ok(Self { separator, separator_doubt, rows, start, header, fields })
    }

    fn mark(&self) -> Mark {
        layout::commonest(self.fields.iter().map(|field| field.mark))
    }

    fn is_series(&self, column: usize) -> bool {
        self.fields.binary_search_by_key(&column, |field| field.index).is_ok()
    }

    fn metadata(&self, mut metadata: Metadata) -> Metadata {
        let mark = self.mark();
        for (index, row) in self.rows.iter().enumerate() {
            if index < self.start || row.line.is_comment() {
                metadata.read_line(row.line.text, mark);
            } else if index < self.start + 40 {
                let beside =
                    (0..row.cells.len()).filter(|column| !self.is_series(*column) && !row.cell(*column).is_empty());
                metadata.read_line(&beside.map(|column| row.cell(column)).collect::<Vec<_>>().join("\t"), mark);
            }
            if let Some(below) = self.rows.get(index + 1).filter(|_| index < self.start) {
                metadata.read_stacked(row, below, |column| index + 1 == self.start && self.is_series(column), mark);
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

    /// What the head leaves open.
    fn doubts(&self) -> Vec<Notice> {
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
    fn numbers_above(&self) -> Option<String> {
        let is_values = |row: &&Row| self.fields.iter().all(|field| row.kind(field.index) == field.kind);
        let above = &self.rows[..self.start.saturating_sub(1)];
        let first = above.iter().find(is_values)?;
        let count = counted(above.iter().filter(is_values).count(), "row");
        Some(format!("{count} of numbers from line {} taken as metadata, since words follow", first.line.number))
    }

    /// The row just above the start, if it may be a damaged first row rather than a heading.
    fn doubtful_first_row(&self) -> Option<String> {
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
    fn unread_column(&self) -> Option<String> {
        let body = &self.rows[self.start..];
        let is_near = |row: &&Row, column: usize| {
            let digits = row.cell(column).trim_start_matches(|letter: char| !letter.is_alphanumeric());
            row.kind(column) == Kind::Text && digits.starts_with(|first: char| first.is_ascii_digit())
        };
        let is_unread = |column: &usize| body.iter().filter(|row| is_near(row, *column)).count() * 2 > body.len();
        let column = (0..body[0].cells.len()).filter(|column| !self.is_series(*column)).find(is_unread)?;
        let row = body.iter().find(|row| is_near(row, column))?;
        let (cell, line) = (printable(row.cell(column)), row.line.number);
        Some(format!("column {} is left out, since \"{cell}\" at line {line} is no plain number", column + 1))
    }

    /// Unquoted decimal commas between commas show as more numbers than names.
    fn check_commas(&self) -> Result<()> {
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
                "commas both part the cells and mark decimals in \"{}\" at line {}; export the table with semicolons",
                printable(clipped(first.line.text)),
                first.line.number
            )));
        }
        Ok(())
    }

    /// Whether the only numbers are a stray one, or a few that each follow a key.
    fn is_only_metadata(&self) -> bool {
        let with_values = || self.rows[self.start..].iter().filter(|row| !row.value_columns().is_empty());
        let follows_key = |row: &Row| row.kind(0) == Kind::Text;
        let keys: std::collections::HashSet<&str> = with_values().map(|row| row.cell(0)).collect();
        let count = with_values().count();
        count < 2 || (count < FEWEST_LABELLED_ROWS && keys.len() == count && with_values().all(follows_key))
    }

    fn no_values(&self) -> Error {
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

fn given_mark(options: &ImportOptions) -> Option<Mark> {
    options.decimal_comma.map(|is_comma| if is_comma { Mark::Comma } else { Mark::Point })
}

/// Reads the table in `text` into `recording`. `metadata` is what is known of it from elsewhere.
pub fn read(
    text: &str,
    mut metadata: Metadata,
    recording: &mut Recording,
    options: &ImportOptions,
    control: &Control,
) -> Result<()> {
    let head = Head::of(text, options)?;
    let reading = control.part(0.0, 0.9);
    if sideways::is_sideways(&head.rows, text, head.separator) {
        let read_other = |line: &str| metadata.read_line(line, Mark::Either);
        let columns = sideways::read(text, head.separator, given_mark(options), read_other, &reading)?;
        return Table { columns, metadata, lines: Default::default(), passed_over: None }
            .add_to(recording, options, control);
    }
    if head.fields.is_empty() || head.is_only_metadata() {
        return Err(head.no_values());
    }
    limits::check_channels(head.fields.len())?;
    head.check_commas()?;
    let mut lines = Lines::new(text);
    while lines.clone().next().is_some_and(|line| line.number < head.rows[head.start].line.number) {
        lines.next();
    }
    let above: Vec<&str> = head.rows[..head.start].iter().rev().take(64).map(|row| row.line.text).collect();
    let width = head
        .fields
        .last()
        .map_or(0, |last| last.index + 1)
        .max(head.header.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1));
    let body =
        body::Reader { fields: &head.fields, separator: head.separator, width, above: &above }.read(lines, &reading)?;
    let warnings = head.numbers_above().into_iter().chain(head.doubtful_first_row()).chain(body.warnings);
    recording.warnings.extend(warnings.map(Notice::doubt));
    recording.ambiguities.extend(head.doubts());
    let column = |(field, values): (&Field, Series)| Column {
        name: head.header.name(field.index).to_owned(),
        unit: head.header.unit(field.index),
        number: field.index + 1,
        kind: field.kind,
        values,
    };
    let columns = head.fields.iter().zip(body.series).map(column).collect();
    Table { columns, metadata: head.metadata(metadata), lines: body.lines, passed_over: body.passed_over }
        .add_to(recording, options, control)
        .map_err(|error| match head.unread_column() {
            Some(note) => error.after(format_args!("{note}, and ")),
            None => error,
        })?;
    recording.warnings.extend(head.unread_column().map(Notice::doubt));
    Ok(())
}

/// Whether the text, which may be only the start of a file, is mostly rows of values.
pub fn has_values(text: &str) -> bool {
    Head::of(text, &ImportOptions::default()).is_ok_and(|head| {
        let count = |is_kind: fn(Kind) -> bool| -> usize {
            let body = head.rows[head.start..].iter();
            body.map(|row| (0..row.cells.len()).filter(|column| is_kind(row.kind(*column))).count()).sum()
        };
        let values = count(Kind::is_value);
        values >= 16 && values >= 2 * count(|kind| kind == Kind::Text) || values >= 500
    })
}

pub fn preview(text: &str, encoding: &'static str, options: &ImportOptions) -> Option<TablePreview> {
    const COLUMNS: usize = 64;
    let head = Head::of(text, options).or_else(|_| Head::of(text, &ImportOptions::default())).ok()?;
    let shown = head.rows.iter().skip(if head.start < head.rows.len() { head.start } else { 0 }).take(PREVIEW_ROWS);
    let mut rows: Vec<Vec<String>> =
        shown.map(|row| row.cells.iter().take(COLUMNS).map(|cell| printable(cell)).collect()).collect();
    let width = rows.iter().map(Vec::len).max().unwrap_or(0);
    rows.iter_mut().for_each(|row| row.resize(width, String::new()));
    let title = |column: usize| match head.header.name(column) {
        "" => format!("column {}", column + 1),
        name => printable(name),
    };
    let (columns, decimal_comma) = ((0..width).map(title).collect(), head.mark() == Mark::Comma);
    Some(TablePreview { columns, rows, separator: head.separator.into(), encoding, decimal_comma })
}
