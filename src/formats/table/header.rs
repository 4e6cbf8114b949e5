//! The names and units above the columns of a table.

use super::cell::{self, Kind, Mark};
use super::layout::Row;
use super::metadata;
use super::split::Cells;
use crate::formats::names;

/// How far above the values the header may stand, in lines with text.
const REACH: usize = 12;

#[derive(Default)]
pub struct Header {
    /// By column; empty when the table has no header.
    pub names: Vec<String>,
    pub units: Vec<String>,
}

impl Header {
    /// Finds the header among the rows `above` the values, whose first row is `first` and which fill `columns`.
    pub fn find(above: &[Row], first: &Row, columns: &[usize], separator: u8) -> Self {
        let (mut header, mut best_score) = (Self::default(), None);
        let mut is_over_units = false;
        for (distance, row) in above.iter().rev().filter(|row| !row.cells.is_empty()).take(REACH).enumerate() {
            let (key, cells) = cells_of(row, first, separator);
            let over_values = || columns.iter().map(|column| cells.get(*column).map_or("", String::as_str));
            let filled = || over_values().filter(|cell| !cell.is_empty());
            // Only the rows of one block compete with the nearest that may be the names.
            let is_in_block = (columns.len() > 1 && cells.len() == header.names.len()) || best_score < Some(0);
            if best_score.is_some() && !is_in_block {
                break;
            }
            let is_unit =
                |cell: &str| names::is_unit(cell) || (cell.starts_with(['(', '[']) && cell.ends_with([')', ']']));
            let share_of_units = filled().filter(|cell| is_unit(cell)).count() as f64 / filled().count().max(1) as f64;
            // Numbers are names only where they count channels.
            let numbers: Vec<_> =
                filled().filter(|cell| Kind::of(cell).is_value()).map(|cell| cell.parse::<u16>().ok()).collect();
            let are_labels = match numbers[..] {
                [lone] => lone.is_some_and(|number| number <= 8) && distance == usize::from(!header.units.is_empty()),
                _ => !numbers.contains(&None) && numbers.is_sorted_by(|a, b| a < b),
            };
            let is_rule = filled().all(|cell| cell.chars().all(|letter| "-=_*".contains(letter)));
            let lacks = over_values().filter(|cell| cell.is_empty()).count();
            let covers = lacks == 0 || (cells.len() > 1 && lacks * 2 <= columns.len());
            let is_metadata = (cells.len() <= 3 || !numbers.is_empty()) && metadata::is_statement(row.line.text);
            let ends_in_value =
                |cell: &str| cell.rsplit_once([',', ';']).is_some_and(|(_, end)| Kind::of(end).is_value());
            if columns.len() == 1 && filled().any(ends_in_value)
                || columns.len() == 1 && is_metadata && header.units.is_empty()
            {
                break;
            }
            if is_rule || is_metadata || !are_labels {
                continue;
            }
            let are_units = key == Key::Units || share_of_units >= if best_score > Some(1) { 1.0 } else { 0.5 };
            if are_units && header.units.is_empty() {
                (header.units, is_over_units) = (cells, true);
            } else if covers {
                let score = score(key, &filled().collect::<Vec<_>>(), std::mem::take(&mut is_over_units));
                // Over two columns, an earlier row is as likely a key and its value.
                if Some(score) > best_score || (Some(score) == best_score && columns.len() > 2) {
                    (header.names, best_score) = (cells, Some(score));
                }
            }
        }
        if best_score.is_some() {
            return header;
        }
        // With nothing above them, "s, g" or "a, n" are the names.
        if !header.units.iter().all(|unit| unit.is_empty() || unit.starts_with(['(', '['])) {
            header.names = header.units.clone();
            let is_unit = |unit: &str| names::is_unit(unit) && (unit.len() > 1 || matches!(unit, "s" | "g"));
            header.units.iter_mut().filter(|unit| !is_unit(unit)).for_each(String::clear);
        }
        header
    }

    /// Whether the row is that of the names or of the units.
    pub fn is_from(&self, row: &Row) -> bool {
        let stands_in_row = |cell: &String| row.line.text.contains(cell.as_str());
        [&self.names, &self.units].iter().any(|cells| !cells.is_empty() && cells.iter().all(stands_in_row))
    }

    pub fn name(&self, column: usize) -> &str {
        self.names.get(column).map_or("", String::as_str)
    }

    pub fn unit(&self, column: usize) -> Option<String> {
        let in_name = names::split_unit(self.name(column)).1.map(str::to_owned);
        in_name.or_else(|| names::stated_unit(self.units.get(column)?))
    }
}

/// What the first cell of a row says that the others are.
#[derive(Clone, Copy, PartialEq)]
enum Key {
    None,
    Names,
    Units,
    Other,
}

impl Key {
    fn of(cell: &str) -> Self {
        const NAMES: &str = "headers columns fields name names channelname channelnames signalname title";
        const OTHERS: &str = "coupling range serial serialnumber sensortype type model operator comment comments \
                              description sensitivity filter direction location quantity input inputmode";
        match names::words(cell).concat() {
            key if names::among(&key, NAMES) => Self::Names,
            _ if names::is_unit_label(cell) => Self::Units,
            key if names::among(&key, OTHERS) || cell.ends_with([':', '=']) => Self::Other,
            _ => Self::None,
        }
    }
}

/// How much a row of a header looks like the names of the columns, rather than their settings.
fn score(key: Key, cells: &[&str], is_over_units: bool) -> i32 {
    let is_setting =
        |cell: &&&str| cell.contains(": ") || cell.contains('=') || cell::measure(cell, Mark::Either).is_some();
    let signs = [
        (key == Key::Names, 4),
        (cells.first().is_some_and(|first| names::is_plainly_time(names::split_unit(first).0)), 3),
        (is_over_units, 2),
        (cells.iter().filter(|cell| names::is_vibration(cell, None)).count() > 1, 1),
        (cells.windows(2).any(|pair| pair[0] == pair[1]), -2),
        (key == Key::Other, -4),
        (cells.iter().filter(is_setting).count() * 2 >= cells.len().max(1), -6),
    ];
    signs.into_iter().filter(|(holds, _)| *holds).map(|(_, points)| points).sum()
}

/// The cells of a row that may be the header, lined up with the `first` row of values, and without their key.
fn cells_of(row: &Row, first: &Row, separator: u8) -> (Key, Vec<String>) {
    let text = row.line.text;
    let is_marked =
        row.line.is_comment() && !text.trim_start()[1..].starts_with(separator as char) || separator == b' ';
    let text = if is_marked { text.trim_start().trim_start_matches(['#', '%', '!', '/']) } else { text };
    let mut cells: Vec<String> = match separator {
        b' ' => spaced_names(super::clipped(text), first.cells.len()),
        _ => Cells::new(text, separator).take(first.cells.len() + 64).map(|cell| cell.replace("\"\"", "\"")).collect(),
    };
    for cell in &mut cells {
        *cell = cell.trim().to_owned();
    }
    let filled = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
    cells.truncate(filled.max(first.cells.len()));
    let key = cells.first().filter(|_| cells.len() > 1).map_or(Key::None, |cell| Key::of(cell));
    if key != Key::None && cells.len() > first.cells.len() {
        cells.remove(0);
    } else if matches!(key, Key::Names | Key::Units) && first.kind(0).is_value() {
        // The key stands over the time.
        cells[0].clear();
    }
    // R writes no name over its row numbers.
    if cells.len() + 1 == first.cells.len() && first.line.text.starts_with("\"1\"") {
        cells.insert(0, String::new());
    }
    (key, cells)
}

/// Where blanks separate the cells, names may hold blanks too: the first way of cutting that gives `count` is taken.
fn spaced_names(text: &str, count: usize) -> Vec<String> {
    let words: Vec<String> = Cells::new(text, b' ').map(str::to_owned).collect();
    let tidy = |parts: &mut dyn Iterator<Item = &str>| -> Vec<String> {
        parts.map(str::trim).filter(|part| !part.is_empty()).map(str::to_owned).collect()
    };
    let mut with_units: Vec<String> = Vec::new();
    for word in &words {
        match with_units.last_mut().filter(|name| word.starts_with(['(', '[']) && !name.ends_with([')', ']'])) {
            Some(name) => *name = format!("{name} {word}"),
            None => with_units.push(word.clone()),
        }
    }
    let by_wide_gaps = tidy(&mut text.split('\t').flat_map(|part| part.split("  ")));
    let by_units = tidy(&mut text.split_inclusive([')', ']']));
    let by_commas = tidy(&mut text.split([',', ';']));
    let is_r_header = words.len() + 1 == count && text.starts_with('"');
    let mut cuts = [by_commas, with_units, by_wide_gaps, by_units].into_iter();
    cuts.find(|names| names.len() == count).or(is_r_header.then_some(words)).unwrap_or_default()
}
