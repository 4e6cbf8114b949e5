//! Puts rows in order of time.

use jiff::civil::DateTime;

use super::{Entry, State};
use crate::batch::{Row, natural_order, time_in_name};
use crate::plot::{Axis, Scale, ticks};

pub fn arrange(rows: &[Row]) -> (Vec<Entry>, Axis) {
    let times = times(rows);
    let entry = |(index, row): (usize, &Row)| {
        let time = times.as_ref().and_then(|times| times[index]);
        let state = row.measurement().map_or(State::Failed, State::of);
        Entry { row: row.clone(), x: time.map(ticks::seconds), time, state, judged: None, reference: None }
    };
    let mut entries: Vec<Entry> = rows.iter().enumerate().map(entry).collect();
    entries.sort_by(|a, b| {
        let by_time = (a.time.is_none(), a.time).cmp(&(b.time.is_none(), b.time));
        by_time.then_with(|| natural_order(&a.row.job.path, &b.row.job.path))
    });
    if times.is_none() {
        entries.iter_mut().zip(1..).for_each(|(entry, number)| entry.x = Some(f64::from(number)));
    }
    let axis = axis(&entries, times.is_some());
    (entries, axis)
}

/// Each row's time, if most have one. Times that are all alike were copied from a template, and order nothing.
fn times(rows: &[Row]) -> Option<Vec<Option<DateTime>>> {
    let sources: [fn(&Row) -> Option<DateTime>; 2] = [Row::time, |row| time_in_name(&row.job.path)];
    let is_usable = |times: &Vec<Option<DateTime>>| {
        let readable: Vec<_> = times.iter().zip(rows).filter(|(_, row)| row.measurement().is_some()).collect();
        let known: Vec<DateTime> = readable.iter().filter_map(|(time, _)| **time).collect();
        2 * known.len() > readable.len() && (known.len() == 1 || known.iter().any(|time| *time != known[0]))
    };
    sources.into_iter().map(|source| rows.iter().map(source).collect()).find(is_usable)
}

fn axis(entries: &[Entry], is_dated: bool) -> Axis {
    let places =
        || entries.iter().filter(|entry| !is_dated || entry.state != State::Failed).filter_map(|entry| entry.x);
    let (first, last) = (places().next().unwrap_or(1.0), places().next_back().unwrap_or(1.0));
    if !is_dated {
        // Round steps would label fractions of a recording.
        let whole_numbers = (1..=entries.len()).map(|number| (number as f64, number.to_string()));
        let scale = if entries.len() < 16 { Scale::Named(whole_numbers.collect()) } else { Scale::Linear };
        return Axis { scale, ..Axis::new("Recording, in order of name", "", with_margins(first, last, 0.5)) };
    }
    date_axis(first, last)
}

fn with_margins(first: f64, last: f64, least: f64) -> [f64; 2] {
    let margin = (0.025 * (last - first)).max(least);
    [first - margin, last + margin]
}

/// From the first time to the last, both in seconds since 1970.
pub fn date_axis(first: f64, last: f64) -> Axis {
    let range = with_margins(first, last, if first == last { 3600.0 } else { 0.5 });
    let [from, to] = [first, last].map(|x| ticks::date_time(x).unwrap_or_default());
    let span = match (from.date() == to.date(), from.year() == to.year()) {
        (true, _) => from.strftime("%-d %b %Y").to_string(),
        (_, true) => from.year().to_string(),
        _ => format!("{}–{}", from.year(), to.year()),
    };
    Axis { scale: Scale::Date, ..Axis::new(format!("Time, {span}"), "", range) }
}
