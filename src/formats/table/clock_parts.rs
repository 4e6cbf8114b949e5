//! A time whose hours, minutes, seconds and fractions stand in columns of their own.

use super::cell::Kind;
use super::columns::Column;
use crate::formats::{clock, names, timing};

impl Column {
    fn is_whole_below(&self, limit: f64) -> bool {
        self.kind == Kind::Number
            && self.values.iter().all(|value| value.fract() == 0.0 && (0.0..limit).contains(&value))
    }
}

/// Puts one column of seconds in place of the parts, and says whether there were any.
pub fn join_clock_parts(columns: &mut Vec<Column>) -> bool {
    let Some((start, units_s)) =
        (0..columns.len().min(8)).find_map(|start| Some((start, clock_parts(&columns[start..])?)))
    else {
        return false;
    };
    let parts = &columns[start..start + units_s.len()];
    let rows = parts.iter().map(|part| part.values.judged().len()).min().unwrap_or(0);
    let at_row = |row: usize| parts.iter().zip(&units_s).map(|(part, unit_s)| part.values.judged()[row] * unit_s).sum();
    let mut values: Vec<f64> = (0..rows).map(at_row).collect();
    clock::unwrap_days(&mut values);
    let is_time = timing::rises(&values) && rows == parts[0].values.len();
    if is_time {
        let name = format!("columns {} to {}", parts[0].number, parts[parts.len() - 1].number);
        let joined = Column::new(&name, parts[0].number, Kind::Clock, values.into());
        let is_date = |column: &&Column| {
            let is_named = names::among(&column.name.to_lowercase(), "year month day");
            column.is_whole_below(3000.0) && (is_named || (column.name.is_empty() && start == 3))
        };
        let date_parts = columns[..start].iter().rev().take_while(is_date).count();
        columns.splice(start - date_parts..start + units_s.len(), [joined]);
    }
    is_time
}

/// The seconds in each of the leading columns, if they are the parts of one time.
fn clock_parts(columns: &[Column]) -> Option<Vec<f64>> {
    let mut named: Vec<f64> = Vec::new();
    for column in columns {
        // A part counts only up to one of the part before it; a whole time in another unit does not.
        let is_part = |unit_s: &f64| match named.last() {
            Some(larger_s) => unit_s < larger_s && column.values.iter().all(|value| value * unit_s <= *larger_s),
            None => true,
        };
        let Some(unit_s) = column.unit_s().filter(|_| column.kind != Kind::Text).filter(is_part) else { break };
        named.push(unit_s);
        if column.values.iter().any(|value| value.fract() != 0.0) {
            break;
        }
    }
    if named.len() >= 2 {
        return Some(named);
    }
    let [hours, minutes, seconds, rest @ ..] = columns else { return None };
    let is_steady = |column: &Column| timing::share_of_steps(column.values.judged(), |step| step == 0.0) >= 0.9;
    let leads = hours.is_whole_below(24.0) && minutes.is_whole_below(60.0) && is_steady(hours) && is_steady(minutes);
    if !leads || rest.is_empty() || !seconds.values.iter().all(|value| (0.0..61.0).contains(&value)) {
        return None;
    }
    if !seconds.is_whole_below(61.0) {
        return timing::is_ramp(seconds.values.judged()).then(|| vec![3600.0, 60.0, 1.0]);
    }
    let fraction =
        rest.first().filter(|column| rest.len() > 1 && is_steady(seconds) && timing::rises(column.values.judged()))?;
    let is_minute = is_steady(fraction) && fraction.is_whole_below(61.0);
    let limit = [1e3, 1e6, 1e9].into_iter().find(|limit| !is_minute && fraction.is_whole_below(limit + 1.0))?;
    Some(vec![3600.0, 60.0, 1.0, 1.0 / limit])
}
