//! The names and units above the columns of a table.

use super::cell::Kind;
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
        let mut header = Self::default();
        for (distance, row) in above.iter().rev().filter(|row| !row.cells.is_empty()).take(REACH).enumerate() {
            let cells = cells_of(row, first, separator);
            let over_values = || columns.iter().map(|column| cells.get(*column).map_or("", String::as_str));
            let filled = || over_values().filter(|cell| !cell.is_empty());
            let is_unit =
                |cell: &str| names::is_unit(cell) || (cell.starts_with(['(', '[']) && cell.ends_with([')', ']']));
            let mostly_units = filled().filter(|cell| is_unit(cell)).count() * 2 >= filled().count().max(1);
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
            let is_metadata = cells.len() <= 3 && metadata::is_statement(row.line.text);
            let ends_in_value =
                |cell: &str| cell.rsplit_once([',', ';']).is_some_and(|(_, end)| Kind::of(end).is_value());
            if columns.len() == 1 && (is_metadata || filled().any(ends_in_value)) {
                break;
            }
            if is_rule || is_metadata || !are_labels {
                continue;
            }
            if mostly_units && header.units.is_empty() {
                header.units = cells;
            } else if covers {
                header.names = cells;
                return header;
            }
        }
        // With nothing above them, "s, g" or "a, n" are the names.
        if !header.units.iter().all(|unit| unit.is_empty() || unit.starts_with(['(', '['])) {
            header.names = header.units.clone();
            let is_unit = |unit: &str| names::is_unit(unit) && (unit.len() > 1 || matches!(unit, "s" | "g"));
            header.units.iter_mut().filter(|unit| !is_unit(unit)).for_each(String::clear);
        }
        header
    }

    pub fn name(&self, column: usize) -> &str {
        self.names.get(column).map_or("", String::as_str)
    }

    pub fn unit(&self, column: usize) -> Option<String> {
        let in_name = names::split_unit(self.name(column)).1.map(str::to_owned);
        in_name.or_else(|| names::stated_unit(self.units.get(column)?))
    }
}

/// The cells of a row that may be the header, lined up with the `first` row of values.
fn cells_of(row: &Row, first: &Row, separator: u8) -> Vec<String> {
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
    if cells.len() > first.cells.len() && names::among(&names::words(&cells[0]).concat(), "headers columns fields") {
        cells.remove(0);
    }
    // R writes no name over its row numbers.
    if cells.len() + 1 == first.cells.len() && first.line.text.starts_with("\"1\"") {
        cells.insert(0, String::new());
    }
    cells
}

/// Where blanks part the cells, names may hold blanks too: the first way of cutting that gives `count` is taken.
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
