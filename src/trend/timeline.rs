//! Puts rows in order of time, and finds those of a stopped machine.

use jiff::civil::DateTime;

use super::{Entry, State};
use crate::batch::{Row, natural_order, time_in_name};
use crate::diagnosis::Verdict;
use crate::dsp::median;
use crate::plot::{Axis, Scale, ticks};

/// A machine whose RMS is under this share of its usual one is taken to stand still.
const STOPPED_BELOW: f64 = 0.1;
/// How many of the first running recordings say what is usual for those after them.
const FIRST_FEW: usize = 5;

pub fn arrange(rows: &[Row]) -> (Vec<Entry>, Axis) {
    let times = times(rows);
    let entry = |(index, row): (usize, &Row)| {
        let time = times.as_ref().and_then(|times| times[index]);
        let state = match row.record() {
            Some(record) if record.assessment.diagnosis.stopped => State::Stopped,
            Some(record) => State::Running(record.assessment.diagnosis.verdict),
            None => State::Failed,
        };
        Entry { row: row.clone(), x: time.map(ticks::seconds), time, state, reference: None }
    };
    let mut entries: Vec<Entry> = rows.iter().enumerate().map(entry).collect();
    entries.sort_by(|a, b| {
        let by_time = (a.time.is_none(), a.time).cmp(&(b.time.is_none(), b.time));
        by_time.then_with(|| natural_order(&a.row.job.path, &b.row.job.path))
    });
    if times.is_none() {
        entries.iter_mut().zip(1..).for_each(|(entry, number)| entry.x = Some(f64::from(number)));
    }
    mark_stopped(&mut entries);
    let axis = axis(&entries, times.is_some());
    (entries, axis)
}

/// Each row's time, if most have one. Times that are all alike were copied from a template, and order nothing.
fn times(rows: &[Row]) -> Option<Vec<Option<DateTime>>> {
    let sources: [fn(&Row) -> Option<DateTime>; 2] = [Row::time, |row| time_in_name(&row.job.path)];
    let is_usable = |times: &Vec<Option<DateTime>>| {
        let readable: Vec<_> = times.iter().zip(rows).filter(|(_, row)| row.record().is_some()).collect();
        let known: Vec<DateTime> = readable.iter().filter_map(|(time, _)| **time).collect();
        2 * known.len() > readable.len() && (known.len() == 1 || known.iter().any(|time| *time != known[0]))
    };
    sources.into_iter().map(|source| rows.iter().map(source).collect()).find(is_usable)
}

fn axis(entries: &[Entry], is_dated: bool) -> Axis {
    let places =
        || entries.iter().filter(|entry| !is_dated || entry.state != State::Failed).filter_map(|entry| entry.x);
    let (first, last) = (places().next().unwrap_or(1.0), places().next_back().unwrap_or(1.0));
    let margin = (0.025 * (last - first)).max(if is_dated && first == last { 3600.0 } else { 0.5 });
    let range = [first - margin, last + margin];
    if !is_dated {
        // Round steps would label fractions of a recording.
        let whole_numbers = (1..=entries.len()).map(|number| (number as f64, number.to_string()));
        let scale = if entries.len() < 16 { Scale::Named(whole_numbers.collect()) } else { Scale::Linear };
        return Axis { scale, ..Axis::new("Recording, in order of name", "", range) };
    }
    let [from, to] = [first, last].map(|x| ticks::date_time(x).unwrap_or_default());
    let span = match (from.date() == to.date(), from.year() == to.year()) {
        (true, _) => from.strftime("%-d %b %Y").to_string(),
        (_, true) => from.year().to_string(),
        _ => format!("{}–{}", from.year(), to.year()),
    };
    Axis { scale: Scale::Date, ..Axis::new(format!("Time, {span}"), "", range) }
}

/// One recording alone cannot tell a quiet machine from a stopped one, but its history can. A named fault is never
/// hidden this way.
fn mark_stopped(entries: &mut [Entry]) {
    let level = |entry: &Entry| entry.running().map(|record| record.assessment.diagnosis.levels.rms as f32);
    let is_sound = |entry: &&Entry| entry.state == State::Running(Verdict::None);
    let mut levels: Vec<f32> = entries.iter().filter(is_sound).filter_map(level).collect();
    levels.sort_by(f32::total_cmp);
    // Near the top, since a machine may stand for most of the week.
    let sound = levels.get(levels.len().saturating_sub(1) * 9 / 10).map_or(0.0, |level| f64::from(*level));
    // These catch a stop after a history that holds nothing but faults.
    let mut first_levels = Vec::new();
    for entry in entries {
        let Some(rms) = level(entry) else { continue };
        if !entry.names_a_fault() && f64::from(rms) < STOPPED_BELOW * sound.max(median(&first_levels)) {
            entry.state = State::Stopped;
        } else if first_levels.len() < FIRST_FEW {
            first_levels.push(rms);
        }
    }
}
