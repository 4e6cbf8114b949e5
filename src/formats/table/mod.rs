//! Delimited text. The head of the file settles its layout; one pass then reads every row.

mod axes;
mod body;
pub mod cell;
mod clock_parts;
pub mod columns;
pub mod encoding;
mod head;
mod header;
mod labels;
mod layout;
mod lists;
mod log;
pub mod metadata;
mod roles;
mod separator;
mod sideways;
pub mod split;
mod turns;
mod wrapped;

use std::sync::Arc;

use self::cell::{Kind, Mark};
use self::columns::{Column, Table};
use self::head::Head;
use self::lists::Lists;
use self::log::Log;
use self::metadata::Metadata;
use self::split::Lines;
use super::options::Shape;
use super::recording::printable;
use super::{ImportOptions, Recording, limits, tree};
use crate::base::notice::Notice;
use crate::{Control, Result};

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

fn given_mark(options: &ImportOptions) -> Option<Mark> {
    options.decimal_comma.map(|is_comma| if is_comma { Mark::Comma } else { Mark::Point })
}

/// Reads text of any layout: a table, a log of labelled values, or lists.
pub fn read_any(text: &str, options: &ImportOptions, control: &Control) -> Result<Recording> {
    const FORMAT: &str = "text";
    let (lines, mut recording) = (head::lines_of(text), Recording::of(FORMAT));
    if let Some(list) = lists::printed_list(text) {
        return tree::read(list?, FORMAT, options, control);
    } else if let Some(lists) = Lists::of(&lines) {
        return tree::read(lists.read(text, control)?, FORMAT, options, control);
    } else if let Some(log) = Log::of(&lines, options.decimal_comma) {
        let tables = log.read(text, Metadata::default(), &mut recording, &control.part(0.0, 0.9))?;
        tables.into_iter().try_for_each(|table| table.add_to(&mut recording, options, control))?;
    } else {
        read(text, Metadata::default(), &mut recording, options, control)?;
    }
    Ok(recording)
}

/// Reads the table in `text` into `recording`. `metadata` is what is known of it from elsewhere.
pub fn read(
    text: &str,
    mut metadata: Metadata,
    recording: &mut Recording,
    options: &ImportOptions,
    control: &Control,
) -> Result<()> {
    let head = Head::of(head::lines_of(text), options)?;
    let reading = control.part(0.0, 0.9);
    let is_sideways = match options.shape {
        Some(Shape::Rows) => true,
        Some(Shape::Columns) => false,
        _ => sideways::is_sideways(&head.rows, text, head.separator),
    };
    if is_sideways {
        let read_other = |line: &str| metadata.read_line(line, Mark::Either);
        let columns = sideways::read(text, head.separator, given_mark(options), read_other, &reading)?;
        return Table { is_sideways, ..Table::new(columns, metadata, Arc::default()) }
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
    let (last_long, extras) = head.extras().unzip();
    let reader = body::Reader {
        fields: &head.fields,
        separator: head.separator,
        width: head.width(),
        last_line_with_extras: if metadata.has_fixed_cells { usize::MAX } else { last_long.unwrap_or(0) },
        above: &above,
    };
    let body = reader.read(lines.clone(), &reading)?;
    let warnings = head.numbers_above().into_iter().chain(head.doubtful_first_row()).chain(body.warnings);
    recording.warnings.extend(extras.into_iter().chain(warnings.map(Notice::doubt)));
    recording.ambiguities.extend(head.doubts());

    let (rows, label_columns) = (body.series[0].len(), labels::find(&head.rows[head.start..]));
    let mut columns = Vec::new();
    for (field, values) in head.fields.iter().zip(body.series) {
        let column = Column::new(head.header.name(field.index), field.index + 1, field.kind, values);
        columns.push(Column { unit: field.unit.clone().or(head.header.unit(field.index)), ..column });
    }
    for index in label_columns.iter().copied() {
        let column = labels::read(lines.clone(), head.separator, index, (&body.lines, rows), control)?;
        columns.push(Column { name: head.header.name(index).to_owned(), ..column });
    }
    let table =
        Table { passed_over: body.passed_over, ..Table::new(columns, head.metadata(metadata), Arc::new(body.lines)) };
    let unread = head.unread_column(&label_columns);
    table.add_to(recording, options, control).map_err(|error| match &unread {
        Some(note) => error.after(format_args!("{note}, and ")),
        None => error,
    })?;
    recording.warnings.extend(unread.map(Notice::doubt));
    Ok(())
}

/// Whether the lines are a log or hold lists, and so have no plain rows and columns.
fn is_irregular(lines: &[split::Line]) -> bool {
    Lists::of(lines).is_some() || Log::of(lines, None).is_some()
}

/// Whether the text, which may be only the start of a file, is mostly rows of values.
pub fn has_values(text: &str) -> bool {
    let lines = head::lines_of(text);
    is_irregular(&lines)
        || Head::of(lines, &ImportOptions::default()).is_ok_and(|head| {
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
    let lines = Some(head::lines_of(text)).filter(|lines| !is_irregular(lines))?;
    let head = Head::of(lines.clone(), options).or_else(|_| Head::of(lines, &ImportOptions::default())).ok()?;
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
