//! Excel workbooks. Each sheet becomes tab-separated text with its rows in place, and is read as a table.

use std::fmt::Write;
use std::io::Cursor;

use calamine::{DataRef, Reader, Xlsx};

use super::limits::Budget;
use super::recording::printable;
use super::refusal::damaged;
use super::table::metadata::Metadata;
use super::table::{self, TablePreview};
use super::{ImportOptions, Recording};
use crate::base::notice::{Kind, Notice};
use crate::{Control, Result};

const FORMAT: &str = "xlsx";

pub fn is_zip(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04")
}

/// Whether an archive, or its start, names a part of a workbook.
pub fn recognises(bytes: &[u8]) -> bool {
    let is_name = |at: usize| {
        let follows =
            |signature: &[u8], distance: usize| at >= distance && bytes[at - distance..].starts_with(signature);
        follows(b"PK\x03\x04", 30) || follows(b"PK\x01\x02", 46)
    };
    is_zip(bytes) && memchr::memmem::find_iter(bytes, b"xl/").any(is_name)
}

/// What the archive's directory says that its parts unpack to. The unpacker holds each part to its word.
fn unpacked_bytes(bytes: &[u8]) -> u64 {
    let entries = memchr::memmem::find_iter(bytes, b"PK\x01\x02").filter_map(|at| bytes[at..].first_chunk::<46>());
    // Packed data can hold the signature by chance, but hardly with a known method after it.
    let entries = entries.filter(|entry| matches!(entry[10..12], [0 | 8, 0]));
    let sizes = entries.map(|entry| u32::from_le_bytes([entry[24], entry[25], entry[26], entry[27]]));
    sizes.map(|size| if size == u32::MAX { u64::MAX } else { size.into() }).fold(0, u64::saturating_add)
}

/// The name and the text of each sheet, down to row `rows`.
fn sheets(bytes: &[u8], rows: u32, control: &Control) -> Result<Vec<(String, String)>> {
    let broken = |error: calamine::XlsxError| damaged(FORMAT, printable(&error.to_string()));
    Budget::for_file(bytes).spend(unpacked_bytes(bytes))?;
    let (mut workbook, mut budget) = (Xlsx::new(Cursor::new(bytes)).map_err(broken)?, Budget::for_file(bytes));
    let (names, mut sheets) = (workbook.sheet_names(), Vec::new());
    for (index, name) in names.iter().enumerate() {
        let mut cells = match workbook.worksheet_cells_reader(name) {
            Err(calamine::XlsxError::NotAWorksheet(_)) => continue,
            other => other.map_err(broken)?,
        };
        let (last_row, mut text, mut at) = (cells.dimensions().end.0, String::new(), (0, 0));
        while let Some(cell) = cells.next_cell().map_err(broken)?.filter(|cell| cell.get_position().0 < rows) {
            control.check()?;
            let (row, column) = cell.get_position();
            if *cell.get_value() == DataRef::Empty {
                continue;
            }
            if (row, column) <= at && !text.is_empty() {
                return Err(damaged(FORMAT, format_args!("the cells of row {} are out of order", u64::from(row) + 1)));
            }
            let (down, across) = (row - at.0, if row == at.0 { column - at.1 } else { column });
            budget.spend(u64::from(down) + u64::from(across))?;
            text.extend(std::iter::repeat_n('\n', down as usize).chain(std::iter::repeat_n('\t', across as usize)));
            let before = text.len();
            write_cell(&mut text, cell.get_value());
            budget.spend((text.len() - before) as u64)?;
            at = (row, column);
            control.report((index as f32 + row as f32 / last_row.max(row) as f32) / names.len() as f32);
        }
        sheets.push((printable(name), text + "\n"));
    }
    Ok(sheets)
}

fn write_cell(text: &mut String, value: &DataRef) {
    let mut words = |words: &str| text.push_str(&printable(words).replace('"', "'"));
    match value {
        DataRef::String(said) | DataRef::DateTimeIso(said) | DataRef::DurationIso(said) => words(said),
        DataRef::SharedString(said) => words(said),
        DataRef::Bool(flag) => words(if *flag { "true" } else { "false" }),
        DataRef::Int(whole) => words(&whole.to_string()),
        DataRef::Error(_) | DataRef::Empty => words("NaN"),
        // With an exponent, no point can be taken to group thousands.
        DataRef::Float(number) if number.fract() != 0.0 => drop(write!(text, "{number:e}")),
        DataRef::Float(number) => drop(write!(text, "{number}")),
        DataRef::DateTime(stamp) => {
            let days = stamp.as_f64().clamp(0.0, 2.9e6);
            // A count of days since 1900 is good to about a microsecond, and a bare clock time to far less.
            let decimals = if days < 2.0 { 9 } else { 5 };
            let per_second = 10u64.pow(decimals as u32);
            let ticks = ((days.fract() * 86_400.0 * per_second as f64).round() as u64) % (86_400 * per_second);
            if days >= 366.0 {
                let (year, month, day, ..) = stamp.to_ymd_hms_milli();
                let _ = write!(text, "{year}-{month:02}-{day:02} ");
            }
            let (seconds, fraction) = (ticks / per_second, ticks % per_second);
            let _ = write!(
                text,
                "{:02}:{:02}:{:02}.{fraction:0decimals$}",
                seconds / 3600,
                seconds / 60 % 60,
                seconds % 60
            );
        }
    }
}

fn with_tabs(options: &ImportOptions) -> ImportOptions {
    ImportOptions { separator: Some('\t'), ..options.clone() }
}

/// The sheets with values, or else the fullest one, and what the others say about the recording.
fn sort_sheets(mut sheets: Vec<(String, String)>) -> (Vec<(String, String)>, Metadata) {
    let mut tables: Vec<_> = sheets.extract_if(.., |(_, text)| table::has_values(text)).collect();
    if tables.is_empty() {
        let fullest = (0..sheets.len()).max_by_key(|index| sheets[*index].1.bytes().filter(u8::is_ascii_digit).count());
        tables.extend(fullest.map(|index| sheets.remove(index)));
    }
    let mut metadata = Metadata::default();
    for (_, text) in &sheets {
        metadata.read_notes(text);
    }
    (tables, metadata)
}

pub fn read(bytes: &[u8], options: &ImportOptions, control: &Control) -> Result<Recording> {
    let (tables, notes) = sort_sheets(sheets(bytes, u32::MAX, &control.part(0.0, 0.9))?);
    let (mut recording, mut refusal) = (Recording::of(FORMAT), None);
    for (name, text) in &tables {
        let before = recording.channels.len();
        match table::read(text, notes.clone(), &mut recording, &with_tabs(options), &control.silent()) {
            Err(error) if error.is_refusal() && tables.len() > 1 => {
                recording.warn(Notice {
                    kind: Kind::Doubt,
                    ..error.notice().after(format_args!("sheet {name} was left out: "))
                });
                refusal.get_or_insert(error);
            }
            outcome => outcome?,
        }
        for channel in recording.channels[before..].iter_mut().filter(|_| tables.len() > 1) {
            (channel.name, channel.number) = (format!("{name}/{}", channel.name), 0);
        }
    }
    refusal.filter(|_| recording.channels.is_empty()).map_or(Ok(recording), Err)
}

pub fn preview(bytes: &[u8], options: &ImportOptions) -> Option<TablePreview> {
    let (tables, _) = sort_sheets(sheets(bytes, 2000, &Control::default()).ok()?);
    table::preview(&tables.first()?.1, "UTF-8", &with_tabs(options))
}
