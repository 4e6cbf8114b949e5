//! The trend as a table, the same on the screen and in a report.

use std::cmp::Ordering;
use std::fmt;

use super::{Entry, Quantity, State, Trend};
use crate::analysis::strength_text;
use crate::base::text::significant;
use crate::batch::natural_order;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Column {
    /// The time, or the recording's number where there are no times.
    When,
    File,
    Severity,
    Status,
    /// The most urgent condition, or else the verdict.
    Verdict,
    /// Of the most urgent impacts.
    Strength,
    Rms,
    Kurtosis,
    Velocity,
}

impl Column {
    pub fn is_numeric(self) -> bool {
        !matches!(self, Self::When | Self::File | Self::Severity | Self::Status | Self::Verdict)
    }
}

impl Trend {
    /// The columns that have something to show, with their titles.
    pub fn columns(&self) -> Vec<(Column, String)> {
        let is_dated = self.entries.iter().any(|entry| entry.time.is_some());
        let mut columns = vec![
            (Column::When, if is_dated { "Time" } else { "No." }.into()),
            (Column::Severity, "Severity".into()),
            (Column::Status, "Status".into()),
            (Column::Verdict, "Verdict".into()),
            (Column::File, "File".into()),
            (Column::Strength, "Strength".into()),
            (Column::Rms, self.unit().map_or("RMS".into(), |unit| format!("RMS ({unit})"))),
            (Column::Kurtosis, "Kurtosis".into()),
        ];
        if self.gauges.iter().any(|gauge| gauge.quantity == Quantity::Velocity) {
            columns.push((Column::Velocity, "Velocity (mm/s)".into()));
        }
        columns
    }

    /// The indices of the entries, ordered by a column. Empty cells go last, and equal ones stay in order of time.
    pub fn sorted(&self, column: Column, descending: bool) -> Vec<usize> {
        let directed = |order: Ordering| if descending { order.reverse() } else { order };
        let compare = |a: &Entry, b: &Entry| match (column, a.number(column), b.number(column)) {
            (Column::File, ..) => directed(natural_order(&a.row.job.path, &b.row.job.path)),
            (Column::Status, ..) => directed(a.status().urgency().cmp(&b.status().urgency())),
            (Column::Verdict, ..) => directed(a.state.cmp(&b.state)),
            (_, Some(first), Some(second)) => directed(first.total_cmp(&second)),
            (_, first, second) => first.is_none().cmp(&second.is_none()),
        };
        let mut order: Vec<usize> = (0..self.entries.len()).collect();
        order.sort_by(|&a, &b| compare(&self.entries[a], &self.entries[b]));
        order
    }

    /// The unit of the levels, if all recordings have the same.
    pub(super) fn unit(&self) -> Option<&str> {
        let mut units = self
            .entries
            .iter()
            .filter_map(Entry::running)
            .filter_map(|it| self.shown_in(it))
            .map(|channel| &channel.diagnosis.levels.unit);
        units.next().filter(|first| units.all(|unit| unit == *first))?.as_deref()
    }
}

impl Entry {
    pub fn cell(&self, column: Column) -> String {
        let path = &self.row.job.path;
        match (column, self.time) {
            (Column::When, Some(time)) => time.strftime("%Y-%m-%d %H:%M").to_string(),
            (Column::File, _) => path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into(),
            (Column::Severity, _) => self.severity().map(|severity| severity.to_string()).unwrap_or_default(),
            (Column::Status, _) => self.status().to_string(),
            (Column::Verdict, _) if let Some(judgement) = self.judgement() => judgement.finding.clone(),
            (Column::Verdict, _) => self.running().map_or(self.state.to_string(), |it| it.title()),
            (Column::Strength, _) => self.number(column).map(strength_text).unwrap_or_default(),
            _ => self.number(column).map(|number| significant(number, 3)).unwrap_or_default(),
        }
    }

    fn number(&self, column: Column) -> Option<f64> {
        match column {
            Column::When => self.x,
            Column::Severity => self.severity().map(|severity| u8::from(severity).into()),
            Column::File | Column::Status | Column::Verdict => None,
            Column::Strength => self.running()?.most_urgent().1.impacts().next().map(|(_, finding)| finding.strength),
            Column::Rms => Quantity::Rms.of(self.row.measurement()?.most_urgent().1),
            Column::Kurtosis => Quantity::Kurtosis.of(self.running()?.most_urgent().1),
            Column::Velocity => Quantity::Velocity.of(self.row.measurement()?.most_urgent().1),
        }
    }
}

impl State {
    /// The word in JSON: a verdict, "stopped" or "error".
    pub fn key(self) -> &'static str {
        match self {
            Self::Running(verdict) => verdict.key(),
            Self::Stopped => "stopped",
            Self::Failed => "error",
        }
    }
}

impl fmt::Display for State {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Running(verdict) => verdict.fmt(formatter),
            Self::Stopped => formatter.pad("Stopped"),
            Self::Failed => formatter.pad("Error"),
        }
    }
}
