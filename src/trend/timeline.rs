//! Puts rows in order of time, and finds those of a stopped machine.

use std::collections::HashMap;

use jiff::civil::DateTime;

use super::{Entry, State};
use crate::analysis::Measurement;
use crate::batch::{Row, natural_order, time_in_name};
use crate::dsp::median;
use crate::plot::{Axis, Scale, ticks};
use crate::units::Motion;

/// A machine whose RMS is under this share of its usual one is taken to stand still.
const STOPPED_BELOW: f64 = 0.1;
/// An RMS of 20 mg is more than a sensor's noise or the machines nearby give.
const SURELY_RUNNING_MM_S2: f64 = 200.0;

pub fn arrange(rows: &[Row]) -> (Vec<Entry>, Axis) {
    let times = times(rows);
    let entry = |(index, row): (usize, &Row)| {
        let time = times.as_ref().and_then(|times| times[index]);
        let state = row.measurement().map_or(State::Failed, State::of);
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

/// One recording alone cannot always tell a quiet machine from a stopped one. So a recording that shows nothing of a
/// running machine is held against those of its own point.
fn mark_stopped(entries: &mut [Entry]) {
    let loudest = |it: &Measurement| it.channels().iter().map(|it| it.diagnosis.levels.rms as f32).fold(0.0, f32::max);
    let mut points: HashMap<_, Vec<(usize, f32, bool)>> = HashMap::new();
    for (index, entry) in entries.iter().enumerate() {
        let Some(measurement) = entry.running() else { continue };
        let (job, channel) = (&entry.row.job, measurement.plotted());
        let point =
            (job.path.parent(), job.settings.id(), &channel.diagnosis.levels.unit, channel.rate_hz.round() as u64);
        points.entry(point).or_default().push((index, loudest(measurement), shows_running(measurement)));
    }
    let mut stopped = Vec::new();
    for point in points.into_values() {
        // Among the quietest that surely run, so that a loud spell does not make the usual level look like a stop.
        let mut levels: Vec<f32> = point.iter().filter(|(.., runs)| *runs).map(|(_, level, _)| *level).collect();
        levels.sort_by(f32::total_cmp);
        let all: Vec<f32> = point.iter().map(|(_, level, _)| *level).collect();
        let usual = levels.get(levels.len() / 4).map_or_else(|| median(&all), |level| f64::from(*level));
        let is_stopped = |(_, level, runs): &(usize, f32, bool)| !runs && f64::from(*level) < STOPPED_BELOW * usual;
        stopped.extend(point.into_iter().filter(is_stopped).map(|(index, ..)| index));
    }
    stopped.into_iter().for_each(|index| entries[index].state = State::Stopped);
}

/// Whether any channel has a condition, a shaft's tones, or a level that no machine at rest has.
fn shows_running(measurement: &Measurement) -> bool {
    measurement.channels().iter().map(|channel| &channel.diagnosis).any(|it| {
        let motion = it.levels.unit.as_deref().and_then(Motion::of).filter(|motion| motion.derivative == 2);
        !it.conditions.is_empty()
            || !it.likely_rpm.is_empty()
            || it.rotor_lines.iter().any(|line| line.stands_out)
            || motion.is_some_and(|motion| it.levels.rms * motion.millimetres >= SURELY_RUNNING_MM_S2)
    })
}
