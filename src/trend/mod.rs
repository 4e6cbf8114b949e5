//! One measuring point over time, from a folder: its recordings in order, each judged as in a plant.

mod command;
mod gauge;
mod plots;
mod table;
mod timeline;
mod waterfall;
mod words;

#[cfg(test)]
pub(crate) mod tests;

use std::sync::Arc;

use jiff::civil::DateTime;

pub use self::gauge::{Gauge, Quantity};
pub use self::table::Column;
pub use self::timeline::date_axis;
pub use self::waterfall::{envelope_waterfall, map_over_time};
use crate::alarm::{IN_A_ROW, Judged, Judgement, Limits, Monitor};
use crate::analysis::{ChannelDiagnosis, Measurement};
use crate::batch::Row;
use crate::diagnosis::{Status, Verdict};
use crate::plot::Axis;

/// The rows of a batch, read as a history.
#[derive(Clone, Debug)]
pub struct Trend {
    /// One for each row, the earliest first. Rows with no place in time come last.
    pub entries: Vec<Entry>,
    /// The x axis of every plot: dates, or the recordings' numbers.
    pub axis: Axis,
    /// The entries that show what is normal.
    pub baseline: Vec<usize>,
    /// How many of them the user has asked for.
    chosen_baseline: Option<usize>,
    /// The entry with which the present alarm began, if it has lasted and the machine was healthy before.
    departure: Option<usize>,
    /// For each channel, each fault's strength and then the overall levels.
    pub gauges: Vec<Gauge>,
    /// What weakens the trend.
    pub warnings: Vec<String>,
}

/// A row with its place in the history.
#[derive(Clone, Debug)]
pub struct Entry {
    pub row: Row,
    /// Where it stands on [`Trend::axis`]. None for an undated recording among dated ones.
    pub x: Option<f64>,
    pub time: Option<DateTime>,
    pub state: State,
    /// `None` if it could not be read, or has no place in time.
    judged: Option<Judged>,
    /// The baseline's recording that it was held against, having no reference of its own.
    pub reference: Option<std::path::PathBuf>,
}

/// What a recording says of its machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum State {
    Running(Verdict),
    /// Near-silent on every channel, in itself or beside its point's other recordings. It says nothing of the machine's health.
    Stopped,
    /// The file could not be diagnosed.
    Failed,
}

impl Trend {
    /// Takes rows in any order. `baseline` is how many early running recordings make the baseline.
    pub fn new(rows: &[Row], baseline: Option<usize>) -> Self {
        let (mut entries, axis) = timeline::arrange(rows);
        judge(&mut entries, baseline);
        let judged = || running(&entries).filter_map(|(index, _)| Some((index, entries[index].judged.as_ref()?)));
        let members: Vec<usize> = judged().filter(|(_, it)| it.is_baseline).map(|(index, _)| index).collect();
        let counting: Vec<(usize, &Judged)> = judged().filter(|(_, it)| it.counts).collect();
        let raised = counting.iter().rev().take_while(|(_, it)| it.is_raised).count();
        let is_alarm = counting.last().is_some_and(|(_, latest)| latest.judgement.is_alarm());
        let has_lasted = is_alarm && (IN_A_ROW..counting.len()).contains(&raised);
        let departure = has_lasted.then(|| counting[counting.len() - raised].0);
        let (gauges, warnings) = (gauge::read_all(&entries, &members, departure), Vec::new());
        let mut trend =
            Self { entries, axis, baseline: members, chosen_baseline: baseline, departure, gauges, warnings };
        trend.warnings = trend.doubts();
        trend
    }

    pub fn departure(&self) -> Option<&Entry> {
        self.departure.map(|index| &self.entries[index])
    }

    /// The last recording of the machine running.
    pub fn latest_running(&self) -> Option<&Entry> {
        running(&self.entries).last().map(|(index, _)| &self.entries[index])
    }

    /// The gauges that the plots show: those of the channel that is most urgent in the latest running recording.
    fn shown_gauges(&self) -> impl Iterator<Item = &Gauge> {
        let shown = self.latest_running().and_then(Entry::running).map(|latest| &latest.most_urgent().1.name);
        self.gauges.iter().filter(move |gauge| gauge.channel.is_none() || gauge.channel.as_ref() == shown)
    }

    /// That channel in a recording.
    fn shown_in<'a>(&self, measurement: &'a Measurement) -> Option<&'a ChannelDiagnosis> {
        self.shown_gauges().next()?.channel_in(measurement)
    }

    /// The entry nearest to a click on a plot.
    pub fn nearest(&self, x: f64) -> Option<&Entry> {
        self.placed().min_by(|a, b| (a.0 - x).abs().total_cmp(&(b.0 - x).abs())).map(|(_, entry)| entry)
    }

    /// The entries that the plots show, each with its x.
    fn placed(&self) -> impl Iterator<Item = (f64, &Entry)> {
        self.entries.iter().filter(|entry| entry.state != State::Failed).filter_map(|entry| Some((entry.x?, entry)))
    }
}

impl State {
    fn of(measurement: &Measurement) -> Self {
        let leader = &measurement.most_urgent().1.diagnosis;
        if leader.status == Status::Stopped { Self::Stopped } else { Self::Running(leader.verdict) }
    }
}

impl Entry {
    /// What it calls for in view of the earlier recordings, if the machine was running.
    fn judgement(&self) -> Option<&Judgement> {
        self.running().and(self.judged.as_ref()).map(|judged| &judged.judgement)
    }

    /// The recording's results, if the machine was running.
    fn running(&self) -> Option<&Measurement> {
        self.row.measurement().filter(|_| matches!(self.state, State::Running(_)))
    }
}

/// Judges the entries that have a place in time, and holds each against its reference for the tables of a report.
fn judge(entries: &mut [Entry], baseline_count: Option<usize>) {
    let (mut monitor, mut folder) = (Monitor::new(Limits::default(), baseline_count), None);
    for index in 0..entries.len() {
        let row = entries[index].row.clone();
        let Some(measurement) = row.measurement().filter(|_| entries[index].x.is_some()) else { continue };
        let own_folder = row.job.path.parent().map(ToOwned::to_owned);
        if std::mem::replace(&mut folder, own_folder) != folder {
            monitor.forget_running_level();
        }
        let judged = monitor.judge(index, measurement);
        for stop in &judged.earlier_stops {
            if entries[*stop].row.job.path.parent() == folder.as_deref() {
                entries[*stop].state = State::Stopped;
            }
        }
        if let Some(Row { job, outcome: Ok(healthy) }) = judged.reference.map(|place| entries[place].row.clone()) {
            let (entry, compared) = (&mut entries[index], measurement.against(&healthy));
            (entry.state, entry.row.outcome) = (State::of(&compared), Ok(Arc::new(compared)));
            // A reference is read with the recording's own settings.
            entry.reference = (job.settings.source == row.job.settings.source).then_some(job.path);
        }
        if judged.judgement.status == Status::Stopped {
            entries[index].state = State::Stopped;
        }
        entries[index].judged = Some(judged);
    }
}

/// The entries that have a place and show the machine running, by index.
fn running(entries: &[Entry]) -> impl Iterator<Item = (usize, &Measurement)> {
    entries.iter().enumerate().filter_map(|(index, entry)| Some((index, entry.x.and(entry.running())?)))
}
