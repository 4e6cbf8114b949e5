//! One measuring point over time: its recordings in order, a baseline, and the first lasting departure from it.

mod command;
mod gauge;
mod plots;
mod reference;
mod table;
mod timeline;
mod waterfall;
mod words;

#[cfg(test)]
pub(crate) mod tests;

use jiff::civil::DateTime;

pub use self::gauge::{Gauge, Quantity};
pub use self::table::Column;
pub use self::timeline::date_axis;
pub use self::waterfall::{envelope_waterfall, map_over_time};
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
    /// The entries that show what is normal. Empty when there are too few.
    pub baseline: Vec<usize>,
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
    /// Takes rows in any order. `baseline` is how many early running recordings make the baseline; by default a fifth.
    pub fn new(rows: &[Row], baseline: Option<usize>) -> Self {
        let (mut entries, axis) = timeline::arrange(rows);
        let count = gauge::baseline_count(&running(&entries).collect::<Vec<_>>(), baseline);
        let baseline: Vec<usize> = running(&entries).take(count).map(|(index, _)| index).collect();
        if let Some((typical, last)) = reference::typical(&entries, &baseline).zip(baseline.last()) {
            reference::hold_against(&mut entries, typical, last + 1);
        }
        let gauges = gauge::read_all(&running(&entries).collect::<Vec<_>>(), count);
        let mut trend = Self { entries, axis, baseline, gauges, warnings: Vec::new() };
        trend.warnings = trend.doubts();
        trend
    }

    /// The entry at which the first gauge left its baseline for good.
    pub fn departure(&self) -> Option<&Entry> {
        self.gauges.iter().filter_map(|gauge| gauge.departure).min().map(|index| &self.entries[index])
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
    /// The recording's results, if the machine was running.
    fn running(&self) -> Option<&Measurement> {
        self.row.measurement().filter(|_| matches!(self.state, State::Running(_)))
    }
}

/// The entries that have a place and show the machine running, by index.
fn running(entries: &[Entry]) -> impl Iterator<Item = (usize, &Measurement)> {
    entries.iter().enumerate().filter_map(|(index, entry)| Some((index, entry.x.and(entry.running())?)))
}
