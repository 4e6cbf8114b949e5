//! The rate, speed, unit and start that stand above or beside the values.

use super::cell::{Kind, Mark};
use super::layout::Row;
use super::split::Lines;
use crate::formats::facts::{self, Facts};
use crate::formats::{clock, names};
use crate::units;

#[derive(Clone, Default)]
pub struct Metadata {
    pub facts: Facts,
    pub started: Option<jiff::civil::DateTime>,
    /// The name and unit of an oscilloscope's single trace.
    pub source: Option<String>,
    pub unit: Option<String>,
    pub time_unit_s: Option<f64>,
    /// Whether each cell has its place, as in a workbook, so that one too many shifts no other.
    pub has_fixed_cells: bool,
    date: Option<String>,
}

/// Whether the line says something like "Rate: 100" rather than naming columns.
pub fn is_statement(line: &str) -> bool {
    let line = super::clipped(line);
    let states_number = line.split_once([':', '=']).is_some_and(|(_, value)| {
        value.trim_start().starts_with(|first: char| first.is_ascii_digit()) && !value.contains(['\t', '('])
    });
    states_number || line.trim().starts_with("sep=") || facts::states_any(line)
}

impl Metadata {
    pub fn of(facts: Facts, unit: Option<String>) -> Self {
        Self { facts, unit, ..Self::default() }
    }

    /// Reads a line of free text or of keys and values. `mark` is the table's decimal mark.
    pub fn read_line(&mut self, line: &str, mark: Mark) {
        let line = &line[..line.floor_char_boundary(1000)];
        self.facts.read_line(line, mark);
        let is_joint = |letter: char| " \t,;:=\"#%|".contains(letter);
        if let Some((key, value)) = line.trim_start_matches(is_joint).split_once([',', ';', '\t', ':', '=']) {
            self.read_words(&names::words(key).concat(), value.trim_matches(is_joint));
        }
    }

    /// Reads the start of a text that goes with the table, such as another sheet.
    pub fn read_notes(&mut self, text: &str) {
        let rows: Vec<Row> = Lines::new(text).take(200).map(|line| Row::new(line, b'\t')).collect();
        rows.iter().for_each(|row| self.read_line(row.line.text, Mark::Either));
        rows.windows(2).for_each(|pair| self.read_stacked(&pair[0], &pair[1], &|_| false, Mark::Either));
        // What another sheet holds says nothing about this one.
        self.facts.mention = None;
    }

    fn read_words(&mut self, key: &str, value: &str) {
        let is_single = !value.contains([',', ';', '\t']);
        match key {
            "source" if is_single => self.source = Some(value.to_owned()),
            "unit" | "units" | "verticalunits" | "verticalunit" | "yunit" | "yunits" | "einheit" if is_single => {
                self.unit = names::stated_unit(value);
            }
            "horizontalunits" | "horizontalunit" | "timeunit" | "xunit" => self.time_unit_s = units::seconds_in(value),
            "date" | "datum" | "startdate" | "time" | "zeit" | "start" | "starttime" | "started" | "datetime"
            | "timestamp" | "recorded" | "triggertime" => {
                let with_date = || clock::date_time(&format!("{} {value}", self.date.as_ref()?));
                self.started = self.started.or_else(|| clock::date_time(value)).or_else(with_date);
                if clock::is_date(value.as_bytes()) {
                    self.date = Some(value.to_owned());
                }
            }
            _ => {}
        }
    }

    /// Reads keys that have their values in the row below, outside the `series` columns.
    pub fn read_stacked(&mut self, keys: &Row, values: &Row, is_series: &dyn Fn(usize) -> bool, mark: Mark) {
        // Over a single column, the table's separator need not be that of these rows.
        let cut_by = |separator| [keys, values].map(|row| Row::new(row.line, separator));
        if keys.cells.len() == 1
            && let Some([keys, values]) = b",;".map(cut_by).iter().find(|[keys, _]| keys.cells.len() > 1)
        {
            return self.read_stacked(keys, values, &|_| false, mark);
        }
        // A key with its value beside it has been read already.
        let is_key = |column: &usize| keys.kind(*column) == Kind::Text && !keys.kind(column + 1).is_value();
        for column in (0..keys.cells.len()).filter(is_key).filter(|column| !is_series(*column)) {
            let value = values.cell(column);
            if value.starts_with(|first: char| first.is_ascii_digit()) && !is_statement(keys.cell(column)) {
                self.facts.read_named(keys.cell(column), value, None, mark);
            }
        }
    }
}
