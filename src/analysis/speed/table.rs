//! A table of times and speeds, in a file of its own.

use std::path::Path;

use super::rpm_in;
use crate::base::text::significant;
use crate::files::atomic;
use crate::formats::{self, Channel, ImportOptions};
use crate::speed::{Origin, SpeedProfile};
use crate::{Control, Error, Result, units};

/// No recording lasts a year, so later times do not count from its start.
const CLOCK_TIME_S: f64 = 3e7;

/// The columns are known by their names, or else by their places: the time first, and the speed second.
pub fn read(path: &Path, scale: Option<f64>, control: &Control) -> Result<SpeedProfile> {
    // The rows need not be evenly spaced, so the time is read as any other column is.
    let options = ImportOptions { time_column: Some("none".into()), ..ImportOptions::default() };
    let in_table = |error: Error| error.after(format!("in the speed table {}: ", path.display()));
    let mut columns = formats::open(path, &options, &control.silent()).map_err(in_table)?.channels;
    columns.sort_by_key(|column| column.number);
    // A measured speed is preferred to a set point.
    columns.sort_by_key(is_set_point);
    let mut take = |words: &[&str], or_first: bool| {
        let is_named = |column: &Channel| words.iter().any(|word| column.name.to_lowercase().contains(word));
        let place = columns.iter().position(is_named).or((or_first && !columns.is_empty()).then_some(0))?;
        Some(columns.remove(place))
    };
    let (named_speeds, confidences) = (take(&["rpm", "speed", "omega"], false), take(&["confidence"], false));
    let (Some(times), Some(speeds)) = (take(&["time"], true), named_speeds.or_else(|| take(&[], true))) else {
        return Err(in_table(Error::input("there is only one column; give it the two columns time_s and rpm")));
    };
    let to_s = seconds_in(&times);
    let to_rpm = scale.unwrap_or_else(|| rpm_in(speeds.unit.as_deref(), &speeds.name));
    let read_row = |row| Some((row, to_s * times.value_in_row(row)?, to_rpm * speeds.value_in_row(row)?));
    let mut rows: Vec<_> = times.rows().filter_map(read_row).collect();
    if rows.first().is_some_and(|(_, time_s, _)| *time_s > CLOCK_TIME_S) {
        let message = "the times are clock times, such as Unix times; subtract the time at which the recording starts";
        return Err(in_table(Error::input(message)));
    }
    rows.dedup_by_key(|(_, time_s, _)| *time_s);
    let (times_s, rpm): (Vec<f64>, Vec<f64>) = rows.iter().map(|&(_, time_s, rpm)| (time_s, rpm)).unzip();
    let profile = SpeedProfile::from_speeds(&times_s, &rpm, Origin::Table).map_err(in_table)?;
    let Some(confidences) = confidences else { return Ok(profile) };
    let row_at = |time_s: f64| rows[times_s.partition_point(|&it| it <= time_s).max(1) - 1].0;
    Ok(profile.with_confidence(|time_s| confidences.value_in_row(row_at(time_s)).unwrap_or(0.0)))
}

fn is_set_point(column: &Channel) -> bool {
    let name = column.name.to_lowercase();
    let is_word = |word: &str| ["sp", "ref", "cmd", "soll"].contains(&word);
    ["set", "target", "demand", "command", "reference"].iter().any(|part| name.contains(part))
        || name.split(|letter: char| !letter.is_alphanumeric()).any(is_word)
}

/// By the column's unit, or by the end of its name.
fn seconds_in(times: &Channel) -> f64 {
    let name = times.name.to_lowercase();
    times.unit.as_deref().or(name.rsplit('_').next()).and_then(units::seconds_in).unwrap_or(1.0)
}

/// Writes `time_s`, `rpm` and `confidence` as CSV, at the profile's own knots and often enough to draw it.
pub fn save_speeds(path: &Path, profile: &SpeedProfile, span_s: [f64; 2]) -> Result<()> {
    atomic::write_with(path, |file| {
        writeln!(file, "time_s,rpm,confidence")?;
        rows_s(profile, span_s).try_for_each(|time_s| {
            let (rpm, confidence) = (significant(profile.rpm_at(time_s), 7), profile.confidence_at(time_s));
            writeln!(file, "{},{rpm},{confidence:.2}", significant(time_s, 9))
        })
    })
}

/// Even times from one end of a span to the other, at least as many as the profile has knots there.
pub fn rows_s(profile: &SpeedProfile, [from_s, to_s]: [f64; 2]) -> impl Iterator<Item = f64> + use<> {
    const FEWEST_GAPS: usize = 200;
    let gaps = profile.times_within([from_s, to_s]).count().max(FEWEST_GAPS);
    (0..=gaps).map(move |gap| from_s + (to_s - from_s) * gap as f64 / gaps as f64)
}
