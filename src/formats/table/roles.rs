//! Sorts the columns of a table into time, counters and signals.

use super::cell::Kind;
use super::columns::{Column, Table};
use crate::base::notice::{Notice, Setting};
use crate::formats::recording::listed;
use crate::formats::{ImportOptions, Recording, axis, facts, names, timing};
use crate::{Result, units};

/// Unix time has been past this many seconds since 1998.
const EARLIEST_EPOCH_S: f64 = 9e8;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Time,
    Counter,
    /// Rises like an axis, but is not the table's time.
    Ramp,
    Signal,
    /// Words, which may name a sensor or a unit.
    Label,
}

impl Column {
    fn has_other_unit(&self) -> bool {
        self.unit.as_deref().is_some_and(|unit| names::is_unit(unit) && units::seconds_in(unit).is_none())
    }

    /// Whether the name or the unit speaks of time. The values must bear it out.
    pub fn is_named_time(&self) -> bool {
        let has_time_unit = self.unit.as_deref().and_then(units::seconds_in).is_some();
        has_time_unit || (names::is_time(self.bare_name()) && !self.has_other_unit())
    }

    /// A ramp in whole numbers may be a count, and one with another name or unit is an angle or a frequency.
    pub fn may_be_time(&self) -> bool {
        let is_whole = || self.values.iter().all(|value| !(value.fract().abs() > 0.0 || value >= EARLIEST_EPOCH_S));
        self.role == Role::Time || (self.role == Role::Ramp && !self.is_other_axis() && !is_whole())
    }

    fn is_other_axis(&self) -> bool {
        self.has_other_unit() || names::is_frequency(&self.name, None) || names::has_word(&self.name, "angle winkel")
    }

    /// The role that the column's own name and values show.
    pub fn evident_role(&self, options: &ImportOptions) -> Role {
        if self.kind == Kind::Text {
            return Role::Label;
        }
        // A column with a rate of its own has empty cells between its values.
        let has_holes = self.values.iter().take(4).any(f64::is_nan);
        let filled: Vec<f64> = self
            .values
            .judged()
            .iter()
            .take(if has_holes { 1 << 16 } else { 0 })
            .copied()
            .filter(|it| !it.is_nan())
            .collect();
        let values = if has_holes { &filled } else { self.values.judged() };
        let is_named_time = self.is_named_time();
        let is_epoch = values.first().is_some_and(|first| *first > EARLIEST_EPOCH_S);
        let has_unit = self.unit_s().is_some() || options.time_unit.is_some() || is_epoch;
        let is_plainly_time = is_named_time && names::words(self.bare_name()).len() <= 1 && self.bare_name() != "T";
        let falling = || timing::share_of_steps(values, |step| step < 0.0);
        if self.kind == Kind::Clock {
            Role::Time
        } else if axis::counts(values) && !(is_named_time && has_unit) {
            Role::Counter
        } else if is_named_time && (timing::rises(values) || is_plainly_time && falling() == 0.0) {
            Role::Time
        } else if timing::is_ramp(values) || (names::is_counter(&self.name) && timing::rises(values)) {
            Role::Ramp
        } else if is_plainly_time && falling() > 0.9 {
            // Newest first: this is reported as time that runs backwards.
            Role::Time
        } else {
            Role::Signal
        }
    }
}

impl Table {
    fn position(&self, role: Role) -> Option<usize> {
        self.columns.iter().position(|column| column.role == role)
    }

    /// Takes time from where the user said, or else from a leading ramp if no column is plainly time.
    pub fn settle_time(&mut self, options: &ImportOptions, recording: &mut Recording) -> Result<()> {
        if options.time_column.is_none() {
            if self.position(Role::Time).is_none() && self.position(Role::Signal).is_some() {
                self.guess_time(options, recording);
            }
            return Ok(());
        }
        let is_chosen =
            |column: &Column| options.takes_time_from(&[&column.title(), column.bare_name()], column.number);
        let chosen = self.columns.iter().position(|column| is_chosen(column) == Some(true));
        if chosen.is_none() && options.names_time() {
            let choices = self.columns.iter().map(|column| format!("{} ({})", column.title(), column.number));
            return Err(options.unknown_time(listed(choices)));
        }
        for (index, column) in self.columns.iter_mut().enumerate() {
            column.role = match column.role {
                _ if chosen == Some(index) => Role::Time,
                Role::Time | Role::Counter => Role::Ramp,
                other => other,
            };
        }
        Ok(())
    }

    fn guess_time(&mut self, options: &ImportOptions, recording: &mut Recording) {
        let Some(index) = self.position(Role::Ramp) else { return };
        let column = &self.columns[index];
        let (title, leads) = (column.title(), self.columns[..index].iter().all(|it| it.role == Role::Counter));
        let has_unit = options.time_unit.is_some() || self.metadata.time_unit_s.is_some();
        let turns = column.unit.as_deref().and_then(units::Unit::of).and_then(|it| it.size_as(units::Quantity::Angle));
        if let Some(turns) = turns.filter(|_| leads && self.metadata.facts.rate_hz().is_none()) {
            let rise = column.values.get(column.values.filled_len() - 1) - column.values.get(0);
            return recording
                .ambiguities
                .push(facts::by_angle((column.values.filled_len() - 1) as f64 / (rise * turns)));
        }
        if !leads || !(column.may_be_time() || (has_unit && !column.is_other_axis())) {
            if self.metadata.facts.rate_hz().is_none() && !names::is_frequency(&column.name, column.unit.as_deref()) {
                let guess = Notice::doubt(format!("{title} rises evenly but is not marked as time"));
                let settings = [Setting::TimeColumn(Some(column.number.to_string())), Setting::TimeUnit];
                recording.ambiguities.push(guess.remedy("if it is, give {} and {}", settings));
            }
            return;
        }
        if !column.name.is_empty() {
            let guess = Notice::doubt(format!("{title} is taken as time"));
            recording.ambiguities.push(guess.remedy("if it is not, give {}", [Setting::TimeColumn(None)]));
        }
        // In a table of pairs, each signal has a time of its own.
        let is_pair =
            |pair: &[Column]| matches!(pair, [time, signal] if time.may_be_time() && signal.role == Role::Signal);
        let last = if self.columns[index..].chunks(2).all(is_pair) { self.columns.len() } else { index + 1 };
        self.columns[index..last].iter_mut().step_by(2).for_each(|column| column.role = Role::Time);
    }
}
