//! Data frames and tables, as pandas and MATLAB keep them: named columns, and perhaps an index.

use super::Variables;
use crate::Result;
use crate::formats::table::cell::Kind;
use crate::formats::table::columns::Column;
use crate::formats::{axis, timing};

/// Fewer rows describe a recording, as a table of settings does.
pub const FEWEST_ROWS: usize = 8;

/// An index with no name is time if it is in fractions or Unix time. In whole numbers it can only show lost rows.
fn meaningful(mut index: Column) -> Option<Column> {
    let values = index.values.judged();
    let is_time = index.kind == Kind::Clock || index.unit.is_some();
    if is_time || !index.name.is_empty() {
        return Some(index);
    }
    let is_unix_time = values.first().is_some_and(|first| axis::epoch_unit_s(*first).is_some());
    let is_count = !is_unix_time && values.iter().all(|value| value.fract() == 0.0);
    let is_kept = timing::rises(values) && !(is_count && values.windows(2).all(|pair| pair[1] - pair[0] == 1.0));
    if is_unix_time || is_count {
        index.name = if is_count { "index" } else { "time" }.into();
    }
    is_kept.then_some(index)
}

impl Variables<'_> {
    pub fn add_frame(&mut self, path: &str, index: Option<Column>, mut columns: Vec<Column>) -> Result<()> {
        // An index with no name yields to a column of time.
        let has_time = columns
            .iter()
            .any(|it| it.kind == Kind::Clock || (it.is_named_time() && timing::rises(it.values.judged())));
        columns.splice(..0, index.filter(|index| !has_time || !index.name.is_empty()).and_then(meaningful));
        columns.iter_mut().zip(1..).for_each(|(column, number)| column.number = number);
        if columns.iter().any(|column| column.values.len() >= FEWEST_ROWS) {
            return self.add_table(path, columns);
        }
        for Column { name, values, labels, kind, .. } in columns {
            let words = || values.iter().map(|place| labels.get(place as usize).cloned().unwrap_or_default()).collect();
            match kind {
                Kind::Text => self.describe(path, &name, words()),
                _ => self.describe_numbers(path, &name, values.iter().collect()),
            }
        }
        self.skip(path, "a few records");
        Ok(())
    }
}
