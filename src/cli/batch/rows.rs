//! Rows as JSON Lines or CSV, one line each, and what an interrupted run left behind.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use serde_json::{Value, json};

use crate::analysis::Measurement;
use crate::base::text::inert_cell;
use crate::batch::{Job, Row};
use crate::cli::wording;
use crate::diagnosis::Status;
use crate::machine::Source;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// One JSON object a line
    Jsonl,
    /// One row a recording, under a header
    Csv,
    /// That CSV behind a byte order mark, without which Excel does not read it as UTF-8
    Excel,
}

/// A script that does not expect this takes it for a part of the first column's title, so plain CSV has none.
const BYTE_ORDER_MARK: &str = "\u{feff}";

/// The CSV's columns, each with where its value stands in the row's JSON. New ones go last, so that a script
/// that counts columns keeps working.
const COLUMNS: [(&str, &str); 32] = [
    ("file", "/file"),
    ("channel", "/channel"),
    ("time", "/time"),
    ("verdict", "/verdict"),
    ("stopped", "/stopped"),
    ("found_hz", "/findings/0/found_hz"),
    ("significance", "/findings/0/significance"),
    ("strength", "/findings/0/strength"),
    ("outer_strength", "/strengths/0"),
    ("inner_strength", "/strengths/1"),
    ("ball_strength", "/strengths/2"),
    ("cage_strength", "/strengths/3"),
    ("shaft_strength", "/strengths/4"),
    ("unit", "/levels/unit"),
    ("rms", "/levels/rms"),
    ("peak", "/levels/peak"),
    ("crest_factor", "/levels/crest_factor"),
    ("kurtosis", "/levels/kurtosis"),
    ("velocity_rms_mm_s", "/levels/velocity_rms_mm_s"),
    ("iso_zone", "/levels/iso_zone"),
    ("summary", "/summary"),
    ("warnings", "/warnings"),
    ("error", "/error"),
    ("sha256", "/sha256"),
    ("settings_id", "/settings_id"),
    ("status", "/status"),
    ("advice", "/advice"),
    ("conditions", "/kinds"),
    ("speed_rpm", "/speed/rpm"),
    ("speed_source", "/speed/source"),
    ("severity", "/severity"),
    ("quality", "/flaws"),
];
/// A CSV of an earlier release has only so many of them. It is resumed with those.
const EARLIER_COLUMNS: [Columns; 2] = [Columns(25), Columns(30)];

/// How many of the columns a CSV has.
#[derive(Clone, Copy, Debug)]
pub struct Columns(usize);

impl Default for Columns {
    fn default() -> Self {
        Self(COLUMNS.len())
    }
}

impl Format {
    /// What stands before the first row.
    pub fn header(self, columns: Columns) -> String {
        match self {
            Self::Jsonl => String::new(),
            Self::Csv => csv_line(COLUMNS[..columns.0].iter().map(|(title, _)| (*title).into())),
            Self::Excel => BYTE_ORDER_MARK.to_owned() + &Self::Csv.header(columns),
        }
    }

    /// A row, with its line's end.
    pub fn line(self, row: &Row, columns: Columns) -> String {
        let mut object = to_json(row);
        if self == Self::Jsonl {
            // With these a plant takes the row in without the recording. A name that is not Unicode has no JSON.
            if let (Some(measurement), Ok(settings)) = (row.measurement(), serde_json::to_value(&*row.job.settings)) {
                object["stored"] = json!({ "settings": settings, "measurement": measurement });
            }
            // JSON leaves these control characters as they are, and a terminal may obey them.
            let escape = |letter: char| match letter {
                _ if letter.is_control() => format!("\\u{:04x}", u32::from(letter)),
                _ => letter.into(),
            };
            return object.to_string().chars().map(escape).collect::<String>() + "\n";
        }
        object["strengths"] = json!(row.measurement().map(strengths));
        let conditions = row.measurement().into_iter().flat_map(Measurement::conditions);
        object["kinds"] = conditions.map(|heard| json!(heard.condition.kind)).collect();
        object["flaws"] =
            row.measurement().into_iter().flat_map(Measurement::quality).map(|(_, flaw)| json!(flaw.kind)).collect();
        csv_line(COLUMNS[..columns.0].iter().map(|(_, place)| object.pointer(place).map(cell).unwrap_or_default()))
    }

    /// A file's name as it reads in a row.
    fn name(self, path: &Path) -> String {
        let name = path.to_string_lossy().into_owned();
        if self == Self::Jsonl { name } else { cell(&name.into()) }
    }

    fn read_row(self, line: &[u8]) -> Option<KeptRow> {
        let object: Value = match self {
            Self::Jsonl => serde_json::from_slice(line).ok()?,
            Self::Csv | Self::Excel => {
                let cells =
                    csv::ReaderBuilder::new().has_headers(false).from_reader(line).into_records().next()?.ok()?;
                COLUMNS
                    .iter()
                    .zip(&cells)
                    .filter(|(_, cell)| !cell.is_empty())
                    .map(|((title, _), cell)| (*title, cell))
                    .collect()
            }
        };
        let text = |key: &str| object[key].as_str().map(String::from);
        Some(KeptRow { file: text("file")?, settings_id: text("settings_id")?, is_error: text("error").is_some() })
    }
}

fn to_json(row: &Row) -> Value {
    let mut object = json!({ "file": row.job.path.to_string_lossy() });
    match &row.outcome {
        Ok(measurement) => {
            (object["status"], object["advice"]) = (json!(measurement.status()), json!(measurement.advice()));
            object["severity"] = json!(measurement.severity());
            object["channel"] = json!(measurement.most_urgent().1.name);
            object["time"] = json!(row.time().map(|time| time.to_string()));
            if let Value::Object(keys) = &mut object {
                keys.extend(measurement.keys(|warning| wording::message(warning)));
            }
            object["sha256"] = json!(measurement.sha256);
        }
        Err(message) => {
            object["status"] = json!(Status::Unknown);
            object["error"] = json!(wording::message(message));
        }
    }
    object["settings_id"] = json!(row.job.settings.id());
    object
}

fn strengths(measurement: &Measurement) -> [Option<f64>; 5] {
    let lines = &measurement.most_urgent().1.diagnosis.lines;
    [Source::OuterRace, Source::InnerRace, Source::BallDefect, Source::Cage, Source::Shaft]
        .map(|source| lines.iter().find(|line| line.source == source).map(|line| line.strength))
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => inert_cell(&text.replace(char::is_control, "\u{fffd}")).into(),
        Value::Array(items) => items.iter().map(cell).collect::<Vec<_>>().join(" | "),
        _ => value.to_string(),
    }
}

fn csv_line(cells: impl Iterator<Item = String>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(cells).expect("memory takes any row");
    String::from_utf8_lossy(&writer.into_inner().expect("memory takes any row")).into()
}

struct KeptRow {
    file: String,
    settings_id: String,
    is_error: bool,
}

/// The whole rows in the results of an earlier run.
#[derive(Debug, Default)]
pub struct Kept {
    /// For each job, whether it has its row.
    pub is_done: Vec<bool>,
    /// How many of those rows are errors.
    pub errors: usize,
    /// Rows of files that are not among the jobs.
    pub strangers: usize,
    /// Where the last whole line ends.
    pub bytes: u64,
    pub columns: Columns,
    /// The format that the file was begun in, and is continued in.
    pub format: Option<Format>,
}

impl Kept {
    pub fn nothing(jobs: &[Job]) -> Self {
        Self { is_done: vec![false; jobs.len()], ..Self::default() }
    }

    /// Matches the rows in `path`, if it exists, with `jobs`. Fails on other content, and on rows made with other settings.
    pub fn read(path: &Path, format: Format, jobs: &[Job]) -> Result<Self> {
        let mut kept = Self::nothing(jobs);
        let mut file = match File::open(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(kept),
            opened => BufReader::new(opened.map_err(|source| Error::reading(path, source))?),
        };
        let head = file.fill_buf().map_err(|source| Error::reading(path, source))?;
        let format = match format {
            _ if format == Format::Jsonl || head.is_empty() => format,
            _ if head.starts_with(BYTE_ORDER_MARK.as_bytes()) => Format::Excel,
            _ => Format::Csv,
        };
        kept.format = Some(format);
        let mut by_name = std::collections::HashMap::<String, Vec<usize>>::new();
        for (index, job) in jobs.iter().enumerate() {
            by_name.entry(format.name(&job.path)).or_default().push(index);
        }
        let refusal = |cause: String| {
            Error::input(format!(
                "cannot resume {}: {cause}; choose another --out, or leave out --resume",
                path.display()
            ))
        };
        let (mut header, mut line) = (format.header(kept.columns), Vec::new());
        for number in 1.. {
            line.clear();
            file.read_until(b'\n', &mut line).map_err(|source| Error::reading(path, source))?;
            let is_header = |columns: &Columns| {
                number == 1 && format != Format::Jsonl && line == format.header(*columns).as_bytes()
            };
            if let Some(columns) = EARLIER_COLUMNS.into_iter().find(is_header) {
                (kept.columns, header) = (columns, format.header(columns));
            }
            let foreign = || refusal(format!("line {number} is not a row of this batch's format"));
            let start = if format != Format::Jsonl { header.as_bytes() } else { b"{\"file\":" };
            if number == 1 && !line.iter().zip(start).all(|(found, wanted)| found == wanted) {
                return Err(foreign());
            }
            if !line.ends_with(b"\n") {
                break;
            }
            kept.bytes += line.len() as u64;
            if line == header.as_bytes() {
                continue;
            }
            let row = format.read_row(&line).ok_or_else(foreign)?;
            let same_file = by_name.get(&row.file).map_or(&[][..], Vec::as_slice);
            let mut alike = same_file.iter().filter(|index| jobs[**index].settings.id() == row.settings_id).peekable();
            if !same_file.is_empty() && alike.peek().is_none() {
                return Err(refusal(format!("its row for {} was made with other settings", row.file)));
            }
            match alike.find(|index| !kept.is_done[**index]) {
                Some(&index) => (kept.is_done[index], kept.errors) = (true, kept.errors + usize::from(row.is_error)),
                None => kept.strangers += 1,
            }
        }
        Ok(kept)
    }
}
