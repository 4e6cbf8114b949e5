//! Tables that have a channel in each row.

use super::cell::{self, Kind, Mark};
use super::columns::Column;
use super::layout::{self, Row};
use super::split::{Cells, Lines};
use crate::formats::limits;
use crate::formats::series::Series;
use crate::{Control, Result};

/// Rows with at least this many values are channels, when there are fewer rows than that.
const LONG_ROW: usize = 32;
/// The most cells that may describe a row before its values.
const LONGEST_LEAD: usize = 4;

/// Whether the channels run along the rows. `head` is the first rows of `text`.
pub fn is_sideways(head: &[Row], text: &str, separator: u8) -> bool {
    let Some(widest) = head.iter().max_by_key(|row| row.value_columns().len()) else { return false };
    let (values, width) = (widest.value_columns().len(), Cells::new(widest.line.text, separator).count());
    let has_names = head.iter().any(|row| {
        (0..widest.cells.len()).filter(|at| row.kind(*at) == Kind::Text).count() * 2 > values
            && row.cells.len() >= values
    });
    let is_alone = head.iter().filter(|row| row.value_columns().len() > 1).count() == 1;
    let starts_soon = (0..=if values >= LONG_ROW { LONGEST_LEAD } else { 1 }).any(|at| widest.kind(at).is_value());
    let rows = || Lines::new(text).filter(|line| !line.text.trim().is_empty()).take(width).count();
    !has_names && starts_soon && (values >= LONG_ROW || (is_alone && values >= 3)) && rows() < width
}

/// The rows of values as columns. Other lines go to `read_other`.
pub fn read(
    text: &str,
    separator: u8,
    given: Option<Mark>,
    mut read_other: impl FnMut(&str),
    control: &Control,
) -> Result<Vec<Column>> {
    let mut columns = Vec::new();
    let mut lines = Lines::new(text);
    while let Some(line) = lines.next() {
        let mut cells = Cells::new(line.text, separator).peekable();
        // Words, a date or the time of the record may stand before its numbers.
        let lead = cells.clone().take(LONGEST_LEAD + 1).position(|cell| Kind::of(cell) == Kind::Number);
        let lead = lead.unwrap_or(usize::from(cells.peek().is_some_and(|first| Kind::of(first) == Kind::Text)));
        let is_words = |cell: &&str| !matches!(Kind::of(cell), Kind::Empty | Kind::Missing);
        let lead = cells.clone().take(lead).collect::<Vec<_>>().iter().rposition(is_words).map_or(0, |last| last + 1);
        let name = cells.by_ref().take(lead).collect::<Vec<_>>().join(" ");
        let kinds: Vec<Kind> = cells.clone().take(LONG_ROW).map(Kind::of).filter(|kind| kind.is_value()).collect();
        if line.is_comment() || kinds.len() < 3 {
            read_other(line.text);
            continue;
        }
        limits::check_channels(columns.len() + 1)?;
        let mark = given.unwrap_or_else(|| layout::commonest(cells.clone().take(200).filter_map(cell::proven_mark)));
        let mut values = Series::default();
        for cell in cells {
            if values.len() % (1 << 16) == 0 {
                control.check()?;
                values.make_room(values.len() + (1 << 16))?;
            }
            let value = match kinds[0] {
                Kind::Clock => crate::formats::clock::seconds_of_day(cell.as_bytes()),
                _ => cell::number(cell, mark),
            };
            values.push(value.unwrap_or(f64::NAN));
        }
        values.trim();
        columns.push(Column::new(&name, columns.len() + 1, kinds[0], values));
        control.report(1.0 - lines.rest.len() as f32 / text.len() as f32);
    }
    Ok(columns)
}
