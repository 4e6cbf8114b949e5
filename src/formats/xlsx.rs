//! Excel workbooks, xlsx and xls. Each sheet becomes tab-separated text with its rows in place, and is read as a table.

use std::fmt::Write;
use std::io::Cursor;

use calamine::{Data, DataRef, Reader, Xls, XlsError, XlsOptions, Xlsx};

use super::archive::{self, Zip};
use super::limits::Budget;
use super::recording::printable;
use super::refusal::{damaged, guarded, unsupported};
use super::table::metadata::Metadata;
use super::table::{self, TablePreview};
use super::{ImportOptions, Recording};
use crate::base::notice::{Kind, Notice};
use crate::{Control, Result};

const FORMAT: &str = "xlsx";
const OLD_FORMAT: &str = "xls";

/// The name and the text of each sheet.
type Sheets = Vec<(String, String)>;

/// Whether an archive, or its start, names a part of a workbook.
pub fn recognises(bytes: &[u8]) -> bool {
    let is_name = |at: usize| {
        let follows =
            |signature: &[u8], distance: usize| at >= distance && bytes[at - distance..].starts_with(signature);
        follows(b"PK\x03\x04", 30) || follows(b"PK\x01\x02", 46)
    };
    archive::is_zip(bytes) && memchr::memmem::find_iter(bytes, b"xl/").any(is_name)
}

/// Whether the file is one of Office before 2007, which may be a workbook.
pub fn is_old_office(head: &[u8]) -> bool {
    head.starts_with(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")
}

/// The text of a sheet, which grows cell by cell.
#[derive(Default)]
struct Sheet {
    text: String,
    /// The row and the column of the last cell.
    at: (u32, u32),
}

impl Sheet {
    fn put(&mut self, (row, column): (u32, u32), value: &DataRef, budget: &mut Budget) -> Result<()> {
        if *value == DataRef::Empty {
            return Ok(());
        }
        if (row, column) <= self.at && !self.text.is_empty() {
            return Err(damaged(FORMAT, format_args!("the cells of row {} are out of order", u64::from(row) + 1)));
        }
        let (down, across) = (row - self.at.0, if row == self.at.0 { column - self.at.1 } else { column });
        budget.spend(u64::from(down) + u64::from(across))?;
        self.text.extend(std::iter::repeat_n('\n', down as usize).chain(std::iter::repeat_n('\t', across as usize)));
        let before = self.text.len();
        write_cell(&mut self.text, value);
        self.at = (row, column);
        budget.spend((self.text.len() - before) as u64)
    }
}

/// The first sheet, with tabs between its cells.
pub fn first_sheet(bytes: &[u8]) -> Result<String> {
    let sheets = sheets(bytes, u32::MAX, Budget::for_file(bytes), &Control::default())?;
    Ok(sheets.into_iter().next().map(|(_, text)| text).unwrap_or_default())
}

/// The sheets down to row `rows`.
fn sheets(bytes: &[u8], rows: u32, mut budget: Budget, control: &Control) -> Result<Sheets> {
    if is_old_office(bytes) {
        return guarded(OLD_FORMAT, || old_sheets(bytes, budget, control));
    }
    let broken = |error: calamine::XlsxError| damaged(FORMAT, printable(&error.to_string()));
    let zip = Zip::open(bytes)?;
    if zip.has("xl/workbook.bin") {
        return Err(unsupported("binary workbooks (xlsb) are not supported; save it as xlsx or CSV"));
    }
    budget.clone().spend(zip.stated_bytes())?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(broken)?;
    let (names, mut sheets) = (workbook.sheet_names(), Vec::new());
    for (index, name) in names.iter().enumerate() {
        let mut cells = match workbook.worksheet_cells_reader(name) {
            Err(calamine::XlsxError::NotAWorksheet(_)) => continue,
            other => other.map_err(broken)?,
        };
        let (last_row, mut sheet) = (cells.dimensions().end.0, Sheet::default());
        while let Some(cell) = cells.next_cell().map_err(broken)?.filter(|cell| cell.get_position().0 < rows) {
            control.check()?;
            sheet.put(cell.get_position(), cell.get_value(), &mut budget)?;
            let row = cell.get_position().0;
            control.report((index as f32 + row as f32 / last_row.max(row) as f32) / names.len() as f32);
        }
        sheets.push((printable(name), sheet.text + "\n"));
    }
    Ok(sheets)
}

fn old_sheets(bytes: &[u8], mut budget: Budget, control: &Control) -> Result<Sheets> {
    let broken = |error: XlsError| match error {
        // Another document, and an encrypted xlsx, have no stream of that name.
        _ if matches!(error, XlsError::Password) || error.to_string().contains("not found") => {
            unsupported("the file is an encrypted workbook or another Office document; save it as xlsx or CSV")
        }
        other => damaged(OLD_FORMAT, printable(&other.to_string())),
    };
    // Each sheet is held whole, with its empty cells.
    let mut limits = XlsOptions::default();
    limits.max_cells = budget.left() as usize / size_of::<Data>();
    let mut workbook = Xls::new_with_options(Cursor::new(bytes), limits).map_err(broken)?;
    let mut sheets = Vec::new();
    for name in workbook.sheet_names() {
        control.check()?;
        let (cells, mut sheet) = (workbook.worksheet_range(&name).map_err(broken)?, Sheet::default());
        let (top, left) = cells.start().unwrap_or_default();
        for (row, column, value) in cells.used_cells() {
            let value = match value {
                Data::Int(whole) => DataRef::Int(*whole),
                Data::Float(number) => DataRef::Float(*number),
                Data::DateTime(stamp) => DataRef::DateTime(*stamp),
                Data::Error(error) => DataRef::Error(error.clone()),
                other => DataRef::String(other.to_string()),
            };
            sheet.put((top + row as u32, left + column as u32), &value, &mut budget)?;
        }
        sheets.push((printable(&name), sheet.text + "\n"));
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
fn sort_sheets(mut sheets: Sheets) -> (Sheets, Metadata) {
    let mut tables: Vec<_> = sheets.extract_if(.., |(_, text)| table::has_values(text)).collect();
    if tables.is_empty() {
        let fullest = (0..sheets.len()).max_by_key(|index| sheets[*index].1.bytes().filter(u8::is_ascii_digit).count());
        tables.extend(fullest.map(|index| sheets.remove(index)));
    }
    let mut metadata = Metadata::default();
    metadata.has_fixed_cells = true;
    for (_, text) in &sheets {
        metadata.read_notes(text);
    }
    (tables, metadata)
}

pub fn read(bytes: &[u8], budget: Budget, options: &ImportOptions, control: &Control) -> Result<Recording> {
    let (tables, notes) = sort_sheets(sheets(bytes, u32::MAX, budget, &control.part(0.0, 0.9))?);
    let (mut recording, mut refusal) = (Recording::of(if is_old_office(bytes) { OLD_FORMAT } else { FORMAT }), None);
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
    let (tables, _) = sort_sheets(sheets(bytes, 2000, Budget::for_file(bytes), &Control::default()).ok()?);
    table::preview(&tables.first()?.1, "UTF-8", &with_tabs(options))
}
