//! Sorts the columns of a table into time, counters and signals.

use std::sync::Arc;

use super::cell::Kind;
use super::metadata::Metadata;
use crate::base::notice::{Notice, Setting};
use crate::formats::axis::{self, Axis, Stamps};
use crate::formats::recording::{LineNumbers, listed, printable};
use crate::formats::series::Series;
use crate::formats::{Channel, ImportOptions, Recording, clock, facts, names, timing};
use crate::{Control, Error, Result, units};

pub struct Column {
    /// Empty where the table has none.
    pub name: String,
    pub unit: Option<String>,
    /// From 1, counting every column of the file.
    pub number: usize,
    pub kind: Kind,
    pub values: Series,
}

impl Column {
    fn title(&self) -> String {
        if self.name.is_empty() { format!("column {}", self.number) } else { printable(&self.name) }
    }

    fn bare_name(&self) -> &str {
        names::split_unit(&self.name).0
    }

    fn unit_s(&self) -> Option<f64> {
        if self.kind == Kind::Clock { Some(1.0) } else { axis::unit_s(&self.name, self.unit.as_deref()) }
    }

    fn is_whole_below(&self, limit: f64) -> bool {
        self.kind == Kind::Number
            && self.values.iter().all(|value| value.fract() == 0.0 && (0.0..limit).contains(&value))
    }

    fn has_other_unit(&self) -> bool {
        self.unit.as_deref().is_some_and(|unit| names::is_unit(unit) && units::seconds_in(unit).is_none())
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Time,
    Counter,
    /// Rises like an axis, but is not the table's time.
    Ramp,
    Signal,
}

pub struct Table {
    pub columns: Vec<Column>,
    pub metadata: Metadata,
    pub lines: LineNumbers,
    /// A note on lines among the rows that were passed over.
    pub passed_over: Option<String>,
}

impl Table {
    pub fn add_to(mut self, recording: &mut Recording, options: &ImportOptions, control: &Control) -> Result<()> {
        self.columns.retain(|column| column.kind != Kind::Date && column.values.iter().any(|value| value.is_finite()));
        let has_header = self.columns.iter().any(|column| !column.name.is_empty());
        for column in self.columns.iter_mut().filter(|column| column.kind == Kind::Clock) {
            let mut seconds = std::mem::take(&mut column.values).into_precise();
            clock::unwrap_days(&mut seconds);
            column.values = seconds.into();
        }
        join_clock_parts(&mut self.columns);
        self.read_steady_columns();
        let roles = self.roles(options, recording)?;
        let mut axes = self.axes(&roles, options, control)?;
        recording.speed_rpm = recording.speed_rpm.or(self.metadata.facts.speed_rpm());
        recording.started = recording.started.or(self.metadata.started);
        recording.ambiguities.extend(self.metadata.ambiguities.into_iter().chain(self.metadata.facts.doubt()));
        if options.ignores_time() || !roles.iter().any(|role| matches!(role, Role::Time | Role::Counter)) {
            let advice = "; if a sample is missing there, write NaN in its place";
            recording.ambiguities.extend(self.passed_over.map(|note| Notice::doubt(note + advice)));
        }
        let is_lone = roles.iter().filter(|role| **role == Role::Signal).count() == 1;
        let (lines, rows) = (Arc::new(self.lines), self.columns.iter().map(|column| column.values.len()).max());
        let before = recording.channels.len();
        for (index, (mut column, role)) in
            self.columns.into_iter().zip(roles).enumerate().filter(|(_, (_, role))| *role != Role::Time)
        {
            control.check()?;
            column.values.trim();
            let length = column.values.len();
            if Some(length) < rows {
                recording.warn(format!("{} has no values from {} on", column.title(), lines.place(length)));
            }
            let source =
                self.metadata.source.clone().filter(|_| is_lone && column.name.is_empty() && role == Role::Signal);
            let samples = std::mem::take(&mut column.values).into_samples(control)?;
            let channel = Channel {
                number: if has_header { 0 } else { column.number },
                unit: column.unit.clone().or(self.metadata.unit.clone().filter(|_| role == Role::Signal)),
                is_axis: role != Role::Signal,
                lines: lines.clone(),
                ..Channel::new(source.unwrap_or_else(|| column.title()), samples, None)
            };
            let nearest_left = axes.iter().rposition(|(position, _)| *position < index).unwrap_or(0);
            axes[nearest_left].1.add(channel, recording)?;
        }
        if recording.channels.len() == before {
            return Err(Error::input("the table holds time or dates but no values; export it again with the signal"));
        }
        Ok(())
    }

    /// A column that repeats the rate or the speed on every row states it.
    fn read_steady_columns(&mut self) {
        for column in
            self.columns.iter().filter(|column| facts::fact(&column.name, 1.0, column.unit.as_deref()).is_some())
        {
            let finite = || column.values.iter().filter(|value| value.is_finite());
            let mean = timing::roundest(finite().sum::<f64>() / finite().count() as f64, 1e-9);
            if finite().all(|value| (value - mean).abs() <= 0.01 * mean) {
                self.metadata.facts.0.extend(facts::fact(&column.name, mean, column.unit.as_deref()));
            }
        }
    }

    fn roles(&self, options: &ImportOptions, recording: &mut Recording) -> Result<Vec<Role>> {
        let mut roles: Vec<Role> = self.columns.iter().map(|column| evident_role(column, options)).collect();
        if options.time_column.is_some() {
            let is_chosen =
                |column: &Column| options.takes_time_from(&[&column.title(), column.bare_name()], column.number);
            let chosen = self.columns.iter().position(|column| is_chosen(column) == Some(true));
            if chosen.is_none() && options.names_time() {
                let choices = self.columns.iter().map(|column| format!("{} ({})", column.title(), column.number));
                return Err(options.unknown_time(listed(choices)));
            }
            for (index, role) in roles.iter_mut().enumerate() {
                *role = match *role {
                    _ if chosen == Some(index) => Role::Time,
                    Role::Time | Role::Counter => Role::Ramp,
                    other => other,
                };
            }
        } else if !roles.contains(&Role::Time) && roles.contains(&Role::Signal) {
            // With no name to go by, a leading ramp is time, unless it is in whole numbers and so may be a count.
            let leading =
                roles.iter().position(|role| *role != Role::Counter).filter(|index| roles[*index] == Role::Ramp);
            let ramp = leading.or(roles.iter().position(|role| *role == Role::Ramp));
            if let Some((index, column)) = ramp.map(|index| (index, &self.columns[index])) {
                let title = column.title();
                let is_whole = column.values.iter().all(|value| value.fract() == 0.0 && value < 9e8);
                let has_unit = options.time_unit.is_some() || self.metadata.time_unit_s.is_some();
                if leading.is_none() || column.has_other_unit() || (is_whole && !has_unit) {
                    if self.metadata.facts.rate_hz().is_none() {
                        let guess = Notice::doubt(format!("{title} rises evenly but is not marked as time"));
                        let settings = [Setting::TimeColumn(Some(column.number.to_string())), Setting::TimeUnit];
                        recording.ambiguities.push(guess.remedy("if it is, give {} and {}", settings));
                    }
                } else {
                    roles[index] = Role::Time;
                    if !column.name.is_empty() {
                        let guess = Notice::doubt(format!("{title} is taken as time"));
                        recording.ambiguities.push(guess.remedy("if it is not, give {}", [Setting::TimeColumn(None)]));
                    }
                }
            }
        }
        Ok(roles)
    }

    /// At least one axis, each with the index of its column. Of time columns side by side, the best is kept.
    fn axes(&mut self, roles: &[Role], options: &ImportOptions, control: &Control) -> Result<Vec<(usize, Axis)>> {
        let stated_hz = self.metadata.facts.rate_hz();
        let mut axes: Vec<(usize, Axis)> = Vec::new();
        for (index, column) in self.columns.iter_mut().enumerate().filter(|(index, _)| roles[*index] == Role::Time) {
            let unit_s = column.unit_s().or(self.metadata.time_unit_s);
            column.values.trim();
            let values = std::mem::take(&mut column.values).into_precise();
            let axis = Axis::of_time(
                Stamps { name: column.title(), values, unit_s },
                stated_hz,
                &self.lines,
                options,
                control,
            )?;
            let is_first = axes.is_empty();
            match axes.last_mut().filter(|(last, _)| !roles[*last..index].contains(&Role::Signal)) {
                Some((_, rival)) if axis.doubts() < rival.doubts() => *rival = axis,
                Some(_) => {}
                // A time column after the last signal leads none.
                None if !is_first && !roles[index..].contains(&Role::Signal) => {
                    if axes.len() == 1 && axis.doubts() < axes[0].1.doubts() {
                        axes[0].1 = axis;
                    }
                }
                None => axes.push((index, axis)),
            }
        }
        if axes.is_empty() {
            let counter = roles.iter().position(|role| *role == Role::Counter).map(|index| &self.columns[index]);
            axes.push((0, Axis::of_counter(counter.map_or(&[], |column| column.values.judged()), stated_hz, control)?));
        }
        Ok(axes)
    }
}

fn evident_role(column: &Column, options: &ImportOptions) -> Role {
    let values = column.values.judged();
    let has_time_unit = column.unit.as_deref().and_then(units::seconds_in).is_some();
    let is_named_time = has_time_unit || (names::is_time(column.bare_name()) && !column.has_other_unit());
    let has_unit = column.unit_s().is_some() || options.time_unit.is_some() || values[0] > 9e8;
    let is_plainly_time = is_named_time && names::words(column.bare_name()).len() <= 1 && column.bare_name() != "T";
    if column.kind == Kind::Clock {
        Role::Time
    } else if axis::counts(values) && !(is_named_time && has_unit) {
        Role::Counter
    } else if is_named_time
        && (timing::rises(values) || is_plainly_time && timing::share_of_steps(values, |step| step < 0.0) == 0.0)
    {
        Role::Time
    } else if timing::is_ramp(values) || (names::is_counter(&column.name) && timing::rises(values)) {
        Role::Ramp
    } else if is_plainly_time && timing::share_of_steps(values, |step| step < 0.0) > 0.9 {
        // Newest first: this is reported as time that runs backwards.
        Role::Time
    } else {
        Role::Signal
    }
}

/// Joins hours, minutes, seconds and their fractions that stand in columns of their own.
fn join_clock_parts(columns: &mut Vec<Column>) {
    let Some((start, units_s)) =
        (0..columns.len().min(8)).find_map(|start| Some((start, clock_parts(&columns[start..])?)))
    else {
        return;
    };
    let parts = &columns[start..start + units_s.len()];
    let rows = parts.iter().map(|part| part.values.judged().len()).min().unwrap_or(0);
    let at_row = |row: usize| parts.iter().zip(&units_s).map(|(part, unit_s)| part.values.judged()[row] * unit_s).sum();
    let mut values: Vec<f64> = (0..rows).map(at_row).collect();
    clock::unwrap_days(&mut values);
    if timing::rises(&values) && rows == parts[0].values.len() {
        let name = format!("columns {} to {}", parts[0].number, parts[parts.len() - 1].number);
        let joined = Column { name, unit: None, number: parts[0].number, kind: Kind::Clock, values: values.into() };
        let is_date = |column: &&Column| {
            let is_named = names::among(&column.name.to_lowercase(), "year month day");
            column.is_whole_below(3000.0) && (is_named || (column.name.is_empty() && start == 3))
        };
        let date_parts = columns[..start].iter().rev().take_while(is_date).count();
        columns.splice(start - date_parts..start + units_s.len(), [joined]);
    }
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
        let Some(unit_s) = column.unit_s().filter(is_part) else { break };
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
