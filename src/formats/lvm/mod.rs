//! LabVIEW measurement files: a header, then segments of rows that may each have a header of their own.

mod track;

use std::collections::HashMap;
use std::sync::Arc;

use self::track::{Segment, Track};
use super::recording::{LineNumbers, printable};
use super::refusal::damaged;
use super::series::Series;
use super::table::cell::{self, Mark};
use super::table::split::{Cells, Line, Lines};
use super::{ImportOptions, Recording, clock, limits, names};
use crate::base::notice::{Notice, Setting};
use crate::{Control, Result, units};

const FORMAT: &str = "LVM";

pub fn recognises(text: &str) -> bool {
    text.trim_start_matches(['"', ' ', '\r', '\n']).starts_with("LabVIEW Measurement")
}

/// The latest line for each tag of the headers.
struct Tags<'a> {
    lines: HashMap<&'a str, Vec<&'a str>>,
    mark: Mark,
}

impl<'a> Tags<'a> {
    fn text(&self, tag: &str, column: usize) -> Option<&'a str> {
        self.lines.get(tag)?.get(column).copied().filter(|text| !text.is_empty())
    }

    fn number(&self, tag: &str, column: usize) -> Option<f64> {
        cell::number(self.text(tag, column)?, self.mark)
    }

    /// What the header says of the values in `column`. Where each has an X column before it, the tags stand over that.
    fn segment(&self, column: usize) -> Segment {
        let text = |tag| self.text(tag, column).map(unescaped);
        Segment {
            step: self.number("Delta_X", column).filter(|step| *step > 0.0),
            step_rounding: self.text("Delta_X", column).map_or(0.0, last_digit),
            first_x: self.number("X0", column).unwrap_or(0.0),
            clock_s: self.text("Time", column).and_then(|time| clock::seconds_of_day(time.as_bytes())),
            samples: self.number("Samples", column).unwrap_or(0.0) as usize,
            unit: text("Y_Unit_Label").and_then(|unit| names::stated_unit(&unit)),
            x_unit_s: text("X_Unit_Label").and_then(|unit| units::seconds_in(&unit)).unwrap_or(1.0),
            other_dimension: text("X_Dimension").filter(|dimension| !names::among(dimension, "Time Unknown")),
        }
    }
}

/// What the last digit of a written number is worth.
fn last_digit(number: &str) -> f64 {
    let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let decimals = mantissa.split_once(['.', ',']).map_or(0, |(_, decimals)| decimals.len());
    10f64.powf(exponent.parse().unwrap_or(0.0) - decimals as f64)
}

/// Separators and line ends within text are written as a backslash and two hexadecimal digits.
fn unescaped(text: &str) -> String {
    let escapes = [("\\2C", ","), ("\\2c", ","), ("\\09", " "), ("\\0A", " "), ("\\0D", " "), ("\\5C", "\\")];
    escapes.iter().fold(printable(text), |text, (escape, plain)| text.replace(escape, plain))
}

/// What a column of the current segment holds.
#[derive(Clone, Copy)]
enum Column {
    X(usize),
    Values(usize),
}

#[derive(Default)]
struct Contents {
    tracks: Vec<Track>,
    /// By name and by how many of that name stand before it.
    by_name: HashMap<(String, usize), usize>,
    /// The X columns, each kept with the first track that it serves.
    xs: HashMap<usize, Series>,
    columns: Vec<Column>,
    lines: LineNumbers,
    rows: usize,
}

impl Contents {
    /// Starts a segment at the line that names its columns.
    fn start_segment(&mut self, names: &[&str], tags: &Tags, has_x: bool) -> Result<()> {
        let names = names.strip_suffix(&["Comment"]).unwrap_or(names);
        let is_multi = names.iter().skip(1).any(|name| *name == "X_Value");
        let (mut seen, mut x_owner) = (HashMap::new(), None);
        self.columns.clear();
        for (index, name) in names.iter().enumerate() {
            if *name == "X_Value" {
                x_owner = None;
                self.columns.push(Column::X(usize::MAX));
                continue;
            }
            let earlier = *seen.entry(*name).and_modify(|count| *count += 1).or_insert(0);
            let track = *self.by_name.entry((name.to_string(), earlier)).or_insert(self.tracks.len());
            if track == self.tracks.len() {
                limits::check_channels(track + 1)?;
                self.tracks.push(Track::named(unescaped(name)));
            }
            if let Some(Column::X(owner)) = self.columns.last_mut().filter(|_| has_x) {
                (*owner, x_owner) = (track, Some(track));
            }
            let over =
                if is_multi && tags.text("Delta_X", index).is_none() { index.saturating_sub(1).max(1) } else { index };
            self.tracks[track].start_segment(tags.segment(over), x_owner);
            self.columns.push(Column::Values(track));
        }
        Ok(())
    }

    fn add_row(&mut self, line: Line, separator: u8, mark: Mark) {
        self.lines.note(self.rows, line.number);
        let mut cells = Cells::new(line.text, separator);
        for column in &self.columns {
            let value = cells.next().and_then(|cell| cell::number(cell, mark));
            match *column {
                Column::X(usize::MAX) => {}
                Column::X(owner) => value.into_iter().for_each(|x| self.xs.entry(owner).or_default().push(x)),
                Column::Values(track) => self.tracks[track].push(value),
            }
        }
        self.rows += 1;
    }
}

pub fn read(text: &str, options: &ImportOptions, control: &Control) -> Result<Recording> {
    let after_tag = text.split_once("\nWriter_Version").or_else(|| text.split_once("Separator"));
    let separator =
        after_tag.and_then(|(_, rest)| rest.bytes().next()).filter(|byte| b",;".contains(byte)).unwrap_or(b'\t');
    let given = options.decimal_comma.map(|is_comma| if is_comma { Mark::Comma } else { Mark::Point });
    let mut tags = Tags { lines: HashMap::new(), mark: given.unwrap_or(Mark::Either) };
    let (mut recording, mut contents) = (Recording::of(FORMAT), Contents::default());
    let (mut lines, mut in_special, mut in_header, mut cells) = (Lines::new(text), false, true, 0);
    while let Some(line) = lines.next() {
        if line.number % 1024 == 0 {
            control.check()?;
            control.report(1.0 - lines.rest.len() as f32 / text.len() as f32);
        }
        let first = Cells::new(line.text, separator).next().unwrap_or_default();
        let is_tag =
            first.starts_with(|letter: char| letter.is_alphabetic() || letter == '*') && !cell::is_missing(first);
        if in_special || first == "***Start_Special***" {
            in_special = first != "***End_Special***";
        } else if is_tag {
            let mut row: Vec<&str> = Cells::new(line.text, separator).take(2 * limits::MAX_CHANNELS + 4).collect();
            row.truncate(row.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
            in_header = first != "X_Value";
            if !in_header {
                let has_x = tags.text("X_Columns", 1) != Some("No") && !options.ignores_time();
                contents.start_segment(&row, &tags, has_x)?;
                let stamp = || clock::date_time(&format!("{} {}", tags.text("Date", 1)?, tags.text("Time", 1)?));
                recording.started = recording.started.or_else(stamp);
            } else {
                tags.lines.insert(first, row);
            }
        } else if line.text.bytes().all(|byte| byte == separator || byte == b' ') {
        } else if lines.rest.is_empty() && !text.ends_with(['\n', '\r']) && is_cut(text, line) {
            recording.warn(format!("the file was cut off in line {}; the rows before it were read", line.number));
        } else if !in_header {
            cells += contents.columns.len();
            limits::check_cells(cells, text.len())?;
            contents.add_row(line, separator, tags.mark);
        } else if !contents.columns.is_empty() {
            return Err(damaged(FORMAT, format_args!("values follow an unfinished header at line {}", line.number)));
        }
    }
    if options.names_time() {
        let refusal = Notice::unusable("an LVM file says itself where its time is");
        return Err(refusal.remedy("give {} or leave it out", [Setting::TimeColumn(Some("none".into()))]).into());
    }
    track::add_all(contents.tracks, contents.xs, &Arc::new(contents.lines), &mut recording, options, control)?;
    Ok(recording)
}

/// LabVIEW ends every line, but an editor may not: a last line is cut when it is shaped unlike the one before.
fn is_cut(text: &str, last: Line) -> bool {
    let before = text[..text.len() - last.text.len()].trim_end_matches(['\n', '\r']).rsplit(['\n', '\r']).next();
    let shape = |line: &str| (line.matches(['.', ',']).count(), line.rsplit(['.', ',']).next().map_or(0, str::len));
    before.is_some_and(|before| before.starts_with("X_Value") || shape(last.text) < shape(before))
}
