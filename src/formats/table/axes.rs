//! The time axes of a table, and which of them each signal lies on.

use super::columns::{Column, Table};
use super::roles::Role;
use crate::base::notice::{Notice, Setting};
use crate::base::text::significant;
use crate::formats::axis::{self, Axis, Stamps};
use crate::formats::{ImportOptions, Recording, names};
use crate::{Control, Result};

/// A time column that has been turned into an axis.
struct Time {
    index: usize,
    name: String,
    length: usize,
    axis: Axis,
}

pub struct Axes {
    times: Vec<Time>,
    /// What serves where there is no time column.
    otherwise: Axis,
    /// The indices of the signals.
    signals: Vec<usize>,
    general_hz: Option<f64>,
    /// Whether the first time belongs to the first signal, the second to the second, and so on.
    are_paired: bool,
}

impl Axes {
    /// Takes the values out of the table's time columns.
    pub fn of(table: &mut Table, options: &ImportOptions, control: &Control) -> Result<Self> {
        let having = |role| (0..table.columns.len()).filter(|index| table.columns[*index].role == role).collect();
        let (signals, indices): (Vec<usize>, Vec<usize>) = (having(Role::Signal), having(Role::Time));
        let general_hz = table.metadata.facts.rate_hz();
        let mut times = Vec::new();
        for (rank, index) in indices.iter().copied().enumerate() {
            let served = if indices.len() == signals.len() { rank } else { signals.partition_point(|it| *it < index) };
            let stated_hz = signals.get(served).and_then(|signal| table.columns[*signal].facts.as_ref()?.rate_hz());
            let column = &mut table.columns[index];
            let unit_s = column.unit_s().or(table.metadata.time_unit_s);
            column.values.trim();
            let values = std::mem::take(&mut column.values).into_precise();
            let (name, length) = (column.title(), values.len());
            let stamps = Stamps { name: name.clone(), values, unit_s, samples_a_stamp: table.samples_a_stamp };
            let axis = Axis::of_time(stamps, stated_hz.or(general_hz), &table.lines, options, control)?;
            times.push(Time { index, name, length, axis });
        }
        let counter = table.columns.iter().find(|column| column.role == Role::Counter);
        let otherwise = Axis::of_counter(counter.map_or(&[], |column| column.values.judged()), general_hz, control)?;
        times.iter_mut().for_each(|time| time.axis.take_gaps_from(&otherwise));
        // A clock beside the elapsed time gives the same rate, or a doubtful one.
        let are_rivals = |pair: &[Time]| {
            let (are_certain, rates) =
                (pair.iter().all(|it| it.axis.is_certain()), [0, 1].map(|at| pair[at].axis.rate_hz));
            pair[0].index + 1 == pair[1].index && !(are_certain && axis::differ(rates[0], rates[1]))
        };
        let are_paired = times.len() == signals.len() && !times.windows(2).any(are_rivals);
        let is_around = times.len() == 2 && times[1].index - times[0].index > signals.len();
        Ok(Self { times, otherwise, signals, general_hz, are_paired: are_paired && !is_around })
    }

    /// The time that a name or a place ties the column to. Of those that stand side by side, the best is taken.
    fn time_of(&self, index: usize, name: &str) -> Option<usize> {
        let named = names::partner(name, self.times.iter().map(|time| time.name.as_str()));
        let paired = || self.signals.binary_search(&index).ok().filter(|_| self.are_paired);
        named.filter(|_| self.times.len() > 1).or_else(paired).or_else(|| {
            let signals_before = |time: &Time| self.signals.partition_point(|signal| *signal < time.index);
            let nearest_left = self.times.iter().rfind(|time| time.index < index).or(self.times.first())?;
            let is_only_group = self.times.iter().all(|it| [0, self.signals.len()].contains(&signals_before(it)));
            let is_rival = |time: &Time| is_only_group || signals_before(time) == signals_before(nearest_left);
            (0..self.times.len()).filter(|at| is_rival(&self.times[*at])).min_by_key(|at| self.times[*at].axis.doubts())
        })
    }

    /// The axis of the column at `index`, and how many values its time has, if it has one.
    pub fn serving(&self, index: usize, column: &Column, recording: &mut Recording) -> (Axis, Option<usize>) {
        let own_hz = column.facts.as_ref().map(|facts| facts.rate_hz());
        let Some(time) = self.time_of(index, &column.name).map(|at| &self.times[at]) else {
            let mut axis = self.otherwise.clone();
            axis.rate_hz = own_hz.unwrap_or(self.general_hz);
            return (axis, None);
        };
        // The first signal's own rate has been compared with its time already.
        let is_later = !self.are_paired && self.signals.first() != Some(&index);
        match own_hz.flatten().filter(|own_hz| is_later && axis::differ(Some(*own_hz), time.axis.rate_hz)) {
            Some(own_hz) => {
                if column.values.len() == time.length {
                    let (name, rate) = (column.title(), significant(own_hz, 7));
                    let guess =
                        format!("{name} is taken at its own stated {rate} Hz, which {} does not give", time.name);
                    recording
                        .ambiguities
                        .push(Notice::doubt(guess).remedy("if that is wrong, give {}", [Setting::SampleRate]));
                }
                (Axis::stated(Some(own_hz)), None)
            }
            None => (time.axis.clone(), Some(time.length)),
        }
    }
}
