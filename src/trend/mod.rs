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
use crate::batch::{Record, Row};
use crate::diagnosis::Verdict;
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
    /// Each fault's strength, then the overall levels.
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
    /// Near-silent, in itself or beside the other recordings. It says nothing of the machine's health.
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

    /// The entry nearest to a click on a plot.
    pub fn nearest(&self, x: f64) -> Option<&Entry> {
        self.placed().min_by(|a, b| (a.0 - x).abs().total_cmp(&(b.0 - x).abs())).map(|(_, entry)| entry)
    }

    /// The entries that the plots show, each with its x.
    fn placed(&self) -> impl Iterator<Item = (f64, &Entry)> {
        self.entries.iter().filter(|entry| entry.state != State::Failed).filter_map(|entry| Some((entry.x?, entry)))
    }
}

impl Entry {
    /// The recording's results, if the machine was running.
    fn running(&self) -> Option<&Record> {
        self.row.record().filter(|_| matches!(self.state, State::Running(_)))
    }
}

/// The entries that have a place and show the machine running, by index.
fn running(entries: &[Entry]) -> impl Iterator<Item = (usize, &Record)> {
    entries.iter().enumerate().filter_map(|(index, entry)| Some((index, entry.x.and(entry.running())?)))
}
