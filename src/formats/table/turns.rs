//! Sensors that share the rows of a table: they take turns in one column, or leave cells empty between their values.

use std::sync::Arc;

use super::cell::Kind;
use super::columns::{Column, Table};
use super::labels::MOST_LABELS;
use super::roles::Role;
use crate::base::notice::Notice;
use crate::formats::facts::Facts;
use crate::formats::options::Shape;
use crate::formats::recording::printable;
use crate::formats::{likeness, names, rounding, timing};

/// The counts of sensors that are looked for where nothing marks them: two, the axes of one, or those of two.
const UNMARKED_COUNTS: [usize; 4] = [2, 3, 4, 6];
const ROWS_JUDGED: usize = 4096;
const FEWEST_ROWS_A_SENSOR: usize = 4;

/// The rows of each value of a column that has few, in the order in which they first appear.
struct Groups {
    keys: Vec<f64>,
    rows: Vec<Vec<usize>>,
    /// The length of each run of rows with one value.
    runs: Vec<usize>,
    /// How many of those runs follow the one that is due before them.
    in_order: usize,
}

impl Groups {
    fn of(column: &Column) -> Option<Self> {
        let mut groups = Self { keys: Vec::new(), rows: Vec::new(), runs: Vec::new(), in_order: 0 };
        let mut last = None;
        for (row, key) in column.values.iter().enumerate().filter(|(_, key)| key.is_finite()) {
            let group = groups.keys.iter().position(|known| *known == key).unwrap_or(groups.keys.len());
            if group == groups.keys.len() {
                (key.fract() == 0.0 && group < MOST_LABELS).then_some(())?;
                groups.keys.push(key);
                groups.rows.push(Vec::new());
            }
            groups.rows[group].push(row);
            match groups.runs.last_mut().filter(|_| last == Some(group)) {
                Some(length) => *length += 1,
                None => {
                    groups.runs.push(1);
                    groups.in_order += usize::from(last.map_or(0, |last| (last + 1) % groups.keys.len()) == group);
                }
            }
            last = Some(group);
        }
        (2..=column.values.len() / FEWEST_ROWS_A_SENSOR).contains(&groups.keys.len()).then_some(groups)
    }

    /// The rows in a turn, if the values keep coming round in one order with turns of one length.
    fn turn_length(&self) -> Option<usize> {
        let usual = self.runs[self.runs.len() / 2];
        let is_most = |count: usize| count * 10 >= self.runs.len() * 8;
        let is_regular = is_most(self.in_order) && is_most(self.runs.iter().filter(|run| **run == usual).count());
        (is_regular && self.runs.len() >= 2 * self.keys.len()).then_some(usual)
    }

    /// Whether time stands still or starts over in the table, but not within the groups.
    fn put_in_order(&self, stamps: &[f64]) -> bool {
        let is_stall = |earlier: usize, later: usize| stamps.get(later) <= stamps.get(earlier);
        let in_table = (1..stamps.len()).filter(|row| is_stall(row - 1, *row)).count();
        let in_groups = self.rows.iter().flat_map(|rows| rows.windows(2)).filter(|pair| is_stall(pair[0], pair[1]));
        in_table + 1 >= self.keys.len() && in_groups.count() * 10 < in_table
    }

    /// Whether the steps of time are uneven in the table and even within the groups, as at different rates.
    fn make_even(&self, stamps: &[f64]) -> bool {
        let first_of = |rows: &Vec<usize>| {
            rows.iter().take_while(|row| **row < ROWS_JUDGED).filter_map(|row| stamps.get(*row)).copied().collect()
        };
        let in_groups: usize = self.rows.iter().map(first_of).map(|own: Vec<f64>| uneven_steps(&own)).sum();
        in_groups * 10 + FEWEST_ROWS_A_SENSOR < uneven_steps(stamps)
    }
}

/// How many of the first steps differ from the usual one by more than a quarter.
fn uneven_steps(stamps: &[f64]) -> usize {
    let mut steps: Vec<f64> = stamps.windows(2).take(ROWS_JUDGED).map(|pair| pair[1] - pair[0]).collect();
    let usual = timing::median(&mut steps);
    steps.iter().filter(|step| (*step - usual).abs() > 0.25 * usual).count()
}

impl Table {
    /// The column that tells the time of the rows, if it is plain which.
    fn stamps(&self) -> Option<&[f64]> {
        let is_time = |column: &&Column| {
            column.role == Role::Time || (column.kind != Kind::Text && names::is_plainly_time(column.bare_name()))
        };
        let ramp = || self.columns.first().filter(|first| first.role == Role::Ramp);
        self.columns.iter().find(is_time).or_else(ramp).map(|column| column.values.judged())
    }

    /// These rows as a table of their own. A count of the rows means nothing there.
    fn part(&self, rows: &[usize], keeps: impl Fn(usize) -> bool) -> Self {
        let kept =
            self.columns.iter().enumerate().filter(|(index, column)| keeps(*index) && column.role != Role::Counter);
        let columns =
            kept.map(|(_, column)| column.with_values(rows.iter().map(|row| column.values.get(*row)).collect()));
        Self::new(columns.collect(), self.metadata.clone(), Arc::new(self.lines.of_rows(rows)))
    }

    /// A table for each sensor, if a column says which one each row is from.
    pub fn split_by_key(&self) -> Option<Vec<Self>> {
        let uneven = self.stamps().filter(|stamps| uneven_steps(stamps) > FEWEST_ROWS_A_SENSOR);
        let (index, groups) =
            (0..self.columns.len()).find_map(|index| Some((index, self.groups_by(index, uneven)?)))?;
        let key = &self.columns[index];
        let part = |(value, rows): (&f64, &Vec<usize>)| {
            let label = match key.labels.get(*value as usize) {
                Some(word) => printable(word.trim_end_matches([':', '='])),
                None => format!("{} {value}", if key.name.is_empty() { "sensor" } else { &key.name }),
            };
            self.part(rows, |other| other != index).of_sensor(&label)
        };
        Some(groups.keys.iter().zip(&groups.rows).map(part).collect())
    }

    /// `uneven` is the time of the rows, if its steps differ.
    fn groups_by(&self, index: usize, uneven: Option<&[f64]>) -> Option<Groups> {
        let key = &self.columns[index];
        let mut others = self.columns.iter().filter(|other| other.role == Role::Signal && other.number != key.number);
        let (is_words, is_named) = (key.kind == Kind::Text, names::is_key(&key.name));
        // Where time is even, a column of numbers with another name is a signal, however few values it takes.
        let may_be_key = is_words || is_named || key.name.is_empty();
        let first_values = others.next_back().filter(|_| may_be_key || uneven.is_some())?.values.judged();
        let groups = Groups::of(key).filter(|_| key.role != Role::Time && !names::is_unit_label(&key.name))?;
        let by_time = self.stamps().is_some_and(|stamps| groups.put_in_order(stamps));
        let turn = groups.turn_length();
        // "Sensor" or "channel" alone may also head the values of a switch.
        let is_sensor_number =
            names::numbers_sensors(&key.name) && !names::among(&key.name.to_lowercase(), "sensor channel ch direction");
        let is_key = match (is_words, is_named) {
            _ if uneven.is_some_and(|stamps| groups.make_even(stamps)) => true,
            _ if !may_be_key => false,
            (true, true) => true,
            (true, false) => by_time || turn == Some(1),
            (false, true) => by_time || turn.is_some() || is_sensor_number,
            (false, false) => {
                turn == Some(1) && (by_time || likeness::differ_in_turns(first_values, groups.keys.len()))
            }
        };
        is_key.then_some(groups)
    }

    /// Names the signals after the sensor that they are from.
    fn of_sensor(mut self, label: &str) -> Self {
        let is_lone = self.columns.iter().filter(|column| column.role == Role::Signal).count() == 1;
        for column in self.columns.iter_mut().filter(|column| column.role == Role::Signal) {
            column.unit = column.unit.take().or(names::split_unit(label).1.map(str::to_owned));
            column.name =
                if is_lone && !column.is_of_sensor { label.into() } else { format!("{label}/{}", column.title()) };
            column.is_of_sensor = true;
        }
        self
    }

    /// A table for each of `count` sensors that take turns row by row.
    pub fn split_in_turns(&self, count: usize) -> Vec<Self> {
        let part = |turn: usize| {
            let rows: Vec<usize> = (turn..self.rows()).step_by(count).collect();
            self.part(&rows, |_| true).of_sensor(&format!("sensor {}", turn + 1))
        };
        (0..count.min(self.rows())).map(part).collect()
    }

    /// How many rows share each time stamp, if that is always as many.
    fn rows_a_stamp(&self) -> Option<usize> {
        let stamps = self.stamps()?;
        let mut runs = stamps.chunk_by(|a, b| a == b).map(<[f64]>::len);
        let count = runs.next().filter(|count| (2..=MOST_LABELS).contains(count))?;
        let alike = runs.filter(|run| *run == count).count();
        (alike >= FEWEST_ROWS_A_SENSOR && (alike + 2) * count >= stamps.len()).then_some(count)
    }

    fn differs_in_turns(&self, count: usize) -> bool {
        let mut signals = self.columns.iter().filter(|column| column.role == Role::Signal).take(MOST_LABELS);
        signals.any(|column| likeness::differ_in_turns(column.values.judged(), count))
    }

    /// Where nothing names the sensors: how many surely take turns, if any do, and what to tell the user.
    pub fn unmarked_turns(&self) -> Option<(Option<usize>, Notice)> {
        let offer =
            |cause: String, count| Notice::doubt(cause).remedy("if they do, give {}", [Shape::Turns(count).setting()]);
        let Some(stamps) = self.stamps() else {
            let count = UNMARKED_COUNTS.into_iter().find(|count| self.differs_in_turns(*count))?;
            // Four or six sensors differ in twos as well, and then each half differs again.
            let half = self.part(&(0..self.rows().min(ROWS_JUDGED)).step_by(count).collect::<Vec<_>>(), |_| true);
            let again =
                [2, 3].into_iter().find(|it| UNMARKED_COUNTS.contains(&(count * it)) && half.differs_in_turns(*it));
            let count = count * again.unwrap_or(1);
            let cause = format!("the rows alternate in size or offset, as if {count} interleaved sensors take turns");
            return Some((None, offer(cause, count)));
        };
        let count = self.rows_a_stamp()?;
        let cause = format!("each time stamp comes {count} times");
        if self.differs_in_turns(count) {
            let guess =
                Notice::doubt(format!("{cause}, so the rows are read as {count} interleaved sensors that take turns"));
            let remedy = [Shape::Columns.setting()];
            return Some((Some(count), guess.remedy("if they are one, give {}", remedy)));
        }
        // Stamps that are merely rounded advance by their last digit.
        let is_rounding = stamps[count] - stamps[0] < 1.5 * rounding::resolution(stamps);
        // A monitor stamps the many lines that reach it together alike.
        (!is_rounding && UNMARKED_COUNTS.contains(&count))
            .then(|| (None, offer(format!("{cause}, as if {count} interleaved sensors take turns"), count)))
    }

    /// Takes out the signals that have a value only in every n-th row, as tables of their own.
    pub fn take_sparse(&mut self) -> Vec<Self> {
        let mut by_rows: Vec<(Vec<usize>, Vec<usize>)> = Vec::new();
        for (index, column) in self.columns.iter().enumerate().filter(|(_, column)| column.kind != Kind::Text) {
            let Some(rows) = sparse_rows(column) else { continue };
            match by_rows.iter_mut().find(|(known, _)| *known == rows) {
                Some((_, indices)) => indices.push(index),
                None => by_rows.push((rows, vec![index])),
            }
        }
        let has = |indices: &[usize], role| indices.iter().any(|index| self.columns[*index].role == role);
        let (mut parts, mut taken) = (Vec::new(), Vec::new());
        for (rows, indices) in by_rows.iter().filter(|(_, indices)| has(indices, Role::Signal)) {
            let is_time = |index: &usize| matches!(self.columns[*index].role, Role::Time | Role::Ramp);
            let is_filled = |index: &usize| rows.iter().all(|row| self.columns[*index].values.get(*row).is_finite());
            let before = (0..indices[0]).rev().chain(indices[0]..self.columns.len());
            let time = indices.iter().copied().chain(before).filter(is_time).find(is_filled);
            let gap = rows[1] - rows[0];
            if time.is_none() && rows.windows(2).any(|pair| pair[1] - pair[0] != gap) {
                continue;
            }
            let mut part = self.part(rows, |index| indices.contains(&index) || Some(index) == time);
            let rate_hz = self.metadata.facts.rate_hz().filter(|_| time.is_none()).map(|rate_hz| rate_hz / gap as f64);
            for column in part.columns.iter_mut().filter(|column| column.facts.is_none()) {
                column.facts = Some(Facts::of_rate(rate_hz));
            }
            parts.push(part);
            taken.extend(indices);
        }
        let mut indices = 0..;
        self.columns.retain(|_| indices.next().is_some_and(|index| !taken.contains(&index)));
        parts
    }
}

/// The rows in which a column has values, if it leaves many empty and spreads them evenly.
fn sparse_rows(column: &Column) -> Option<Vec<usize>> {
    const LEAST_MEAN_GAP: f64 = 1.3;
    column.values.iter().take(8).any(f64::is_nan).then_some(())?;
    let rows: Vec<usize> =
        column.values.iter().enumerate().filter(|(_, it)| !it.is_nan()).map(|(row, _)| row).collect();
    let mean_gap = (rows.last()? - rows[0]) as f64 / (rows.len() - 1) as f64;
    let is_even = rows.windows(2).all(|pair| (pair[1] - pair[0]) as f64 <= 2.5 * mean_gap);
    (mean_gap >= LEAST_MEAN_GAP && is_even && rows[0] as f64 <= 2.5 * mean_gap).then_some(rows)
}
