//! Columns of a few words that come again and again: the sensor that a row belongs to, or a unit.

use std::collections::HashSet;

use super::cell::Kind;
use super::columns::Column;
use super::layout::Row;
use super::split::{Cells, Lines};
use crate::formats::recording::{LineNumbers, printable};
use crate::{Control, Result};

/// A column with more words than this names no sensors.
pub const MOST_LABELS: usize = 64;
/// Each costs a pass over the text.
const MOST_COLUMNS: usize = 16;
const FEWEST_ROWS_A_LABEL: usize = 4;

/// The columns that hold such words in `body`, the first rows of values.
pub fn find(body: &[Row]) -> Vec<usize> {
    let body: Vec<&Row> = body.iter().filter(|row| !row.value_columns().is_empty()).collect();
    let holds_labels = |column: &usize| {
        let words = || body.iter().filter(|row| row.kind(*column) == Kind::Text).map(|row| row.cell(*column));
        let different = words().collect::<HashSet<_>>().len();
        words().count() * 10 >= body.len() * 9 && different <= MOST_LABELS.min(body.len() / FEWEST_ROWS_A_LABEL)
    };
    (0..body.first().map_or(0, |first| first.cells.len())).filter(holds_labels).take(MOST_COLUMNS).collect()
}

/// The words in column `index` of the lines that became the table's `rows`.
pub fn read(
    mut text: Lines,
    separator: u8,
    index: usize,
    (lines, rows): (&LineNumbers, usize),
    control: &Control,
) -> Result<Column> {
    let mut column = Column::new("", index + 1, Kind::Text, Vec::new().into());
    for row in 0..rows {
        if row % (1 << 16) == 0 {
            control.check()?;
        }
        let wanted = lines.line(row);
        let line = text.find(|line| Some(line.number) >= wanted);
        column.push_label(line.and_then(|line| Cells::new(line.text, separator).nth(index)).unwrap_or_default());
    }
    Ok(column)
}

impl Column {
    /// Adds a word to a column of words, whose values are places in its list of labels.
    pub fn push_label(&mut self, word: &str) {
        let known = self.labels.iter().position(|label| label == word);
        let is_new = known.is_none() && !word.is_empty() && self.labels.len() <= MOST_LABELS;
        self.labels.extend(is_new.then(|| word.to_owned()));
        let place = if is_new { Some(self.labels.len() - 1) } else { known };
        self.values.push(place.map_or(f64::NAN, |place| place as f64));
    }

    /// The word that a column has on all its rows.
    pub fn only_label(&self) -> Option<String> {
        let mut places = self.values.iter().filter(|place| place.is_finite());
        let first = places.next()?;
        places.all(|place| place == first).then(|| self.labels.get(first as usize).map(|label| printable(label)))?
    }
}
