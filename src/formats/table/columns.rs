//! From the columns of a table to the channels of a recording.

use std::sync::Arc;

use super::axes::Axes;
use super::cell::Kind;
use super::clock_parts::join_clock_parts;
use super::metadata::Metadata;
use super::roles::Role;
use crate::base::notice::Notice;
use crate::formats::content::Content;
use crate::formats::facts::{self, Facts};
use crate::formats::options::Shape;
use crate::formats::recording::{LineNumbers, printable};
use crate::formats::series::Series;
use crate::formats::{Channel, ImportOptions, Recording, axis, clock, names, timing};
use crate::units::Unit;
use crate::{Control, Error, Result};

/// A site, a sensor and an axis may each have a column that names them.
const MOST_KEYS: usize = 3;

pub struct Column {
    /// Empty where the table has none.
    pub name: String,
    pub unit: Option<String>,
    /// From 1, counting every column of the file.
    pub number: usize,
    pub kind: Kind,
    pub values: Series,
    /// The words of a column of text. Its values are places in this list.
    pub labels: Vec<String>,
    pub role: Role,
    /// What is stated of this column alone, if it has a rate of its own.
    pub facts: Option<Facts>,
    /// Whether the name is that of a sensor which shared the column with others.
    pub is_of_sensor: bool,
}

impl Column {
    pub fn new(name: &str, number: usize, kind: Kind, values: Series) -> Self {
        let (name, unit) = (name.to_owned(), names::split_unit(name).1.map(str::to_owned));
        Self {
            name,
            unit,
            number,
            kind,
            values,
            labels: Vec::new(),
            role: Role::Signal,
            facts: None,
            is_of_sensor: false,
        }
    }

    pub fn with_values(&self, values: Series) -> Self {
        let (name, unit, labels, facts) =
            (self.name.clone(), self.unit.clone(), self.labels.clone(), self.facts.clone());
        Self { name, unit, labels, facts, values, ..*self }
    }

    pub fn title(&self) -> String {
        if self.name.is_empty() { format!("column {}", self.number) } else { printable(&self.name) }
    }

    pub fn bare_name(&self) -> &str {
        names::split_unit(&self.name).0
    }

    pub fn unit_s(&self) -> Option<f64> {
        if self.kind == Kind::Clock { Some(1.0) } else { axis::unit_s(&self.name, self.unit.as_deref()) }
    }
}

pub struct Table {
    pub columns: Vec<Column>,
    pub metadata: Metadata,
    pub lines: Arc<LineNumbers>,
    /// A note on lines among the rows that were passed over.
    pub passed_over: Option<String>,
    /// Whether the columns were the rows of the file.
    pub is_sideways: bool,
    /// More than one where each row held several samples after its time.
    pub samples_a_stamp: usize,
}

impl Table {
    pub fn new(columns: Vec<Column>, metadata: Metadata, lines: Arc<LineNumbers>) -> Self {
        Self { columns, metadata, lines, passed_over: None, is_sideways: false, samples_a_stamp: 1 }
    }

    pub fn rows(&self) -> usize {
        self.columns.iter().map(|column| column.values.len()).max().unwrap_or(0)
    }

    pub fn add_to(mut self, recording: &mut Recording, options: &ImportOptions, control: &Control) -> Result<()> {
        // 1. Turn clock times into seconds, and see what each column is.
        self.columns.retain(|column| column.kind != Kind::Date);
        for column in self.columns.iter_mut().filter(|column| column.kind == Kind::Clock) {
            let mut seconds = std::mem::take(&mut column.values).into_precise();
            clock::unwrap_days(&mut seconds);
            column.values = seconds.into();
        }
        self.classify(options, control)?;
        if join_clock_parts(&mut self.columns) {
            self.classify(options, control)?;
        }
        self.find_own_rates();
        let is_timed = self.columns.iter().any(|column| column.role == Role::Counter || column.may_be_time());
        if options.ignores_time() || !is_timed {
            let advice = "; if a sample is missing there, write NaN in its place";
            recording.ambiguities.extend(self.passed_over.take().map(|note| Notice::doubt(note + advice)));
        }
        // 2. Separate the sensors that share columns, and join the columns that share a waveform.
        let tables = match options.shape.map(|shape| if self.is_sideways { shape.transposed() } else { shape }) {
            None => self.reshaped(recording, options, control)?,
            Some(Shape::Columns | Shape::Rows) => vec![self],
            Some(Shape::Turns(count)) => self.split_in_turns(count),
            Some(order) => vec![self.joined(order)],
        };
        // 3. Each signal is now a column.
        let before = recording.channels.len();
        tables.into_iter().try_for_each(|table| table.add_channels(recording, options, control))?;
        if recording.channels.len() == before {
            return Err(Error::input("the table holds time or dates but no values; export it again with the signal"));
        }
        Ok(())
    }

    /// Drops the empty columns, and gives each of the others its evident role.
    fn classify(&mut self, options: &ImportOptions, control: &Control) -> Result<()> {
        self.columns.retain(|column| column.values.iter().any(f64::is_finite));
        self.columns.iter_mut().try_for_each(|column| {
            column.role = column.evident_role(options);
            control.check()
        })
    }

    /// A header may list a rate for each signal, or for each column.
    fn find_own_rates(&mut self) {
        let count = self.columns.len();
        let signals = self.columns.iter().filter(|column| column.role == Role::Signal).count();
        let columns = self.columns.iter_mut().enumerate().filter(|(_, column)| column.role == Role::Signal);
        for (rank, (index, column)) in columns.enumerate() {
            column.facts = self.metadata.facts.own(&column.name, &[(rank, signals), (index, count)]);
        }
    }

    /// The tables that this one turns out to be.
    fn reshaped(self, recording: &mut Recording, options: &ImportOptions, control: &Control) -> Result<Vec<Self>> {
        let mut tables = vec![self];
        for _ in 0..MOST_KEYS {
            let before = tables.len();
            tables = tables.into_iter().flat_map(|table| table.split_by_key().unwrap_or_else(|| vec![table])).collect();
            if tables.len() == before {
                break;
            }
            crate::formats::limits::check_channels(tables.len())?;
            tables.iter_mut().try_for_each(|table| table.classify(options, control))?;
        }
        let mut reshaped = Vec::new();
        for mut table in tables {
            control.check()?;
            let sparse = table.take_sparse();
            if !sparse.is_empty() && table.columns.iter().all(|column| column.role != Role::Signal) {
                // Only the time that they shared is left.
            } else if let Some((order, notice)) = table.wrapping(table.is_sideways) {
                recording.ambiguities.push(notice);
                reshaped.push(if let Some(order) = order { table.joined(order) } else { table });
            } else if let Some((count, notice)) = table.unmarked_turns() {
                recording.ambiguities.push(notice);
                reshaped.extend(count.map(|count| table.split_in_turns(count)).unwrap_or_else(|| vec![table]));
            } else {
                reshaped.push(table);
            }
            reshaped.extend(sparse);
        }
        Ok(reshaped)
    }

    /// A word that stands beside a column on every row is its unit, or else its name.
    fn read_labels(&mut self) {
        for label in self.columns.extract_if(.., |column| column.role == Role::Label).collect::<Vec<_>>() {
            let Some(word) = label.only_label() else { continue };
            let is_unit = names::is_unit_label(&label.name) || (label.name.is_empty() && Unit::of(&word).is_some());
            let is_before = |column: &&mut Column| column.number + 1 == label.number && column.unit.is_none();
            if let Some(column) = self
                .columns
                .iter_mut()
                .find(is_before)
                .filter(|it| is_unit && (label.name.is_empty() || it.role == Role::Signal))
            {
                column.unit = names::stated_unit(&word);
            } else if names::is_unit_label(&label.name) {
                self.metadata.unit = names::stated_unit(&word);
            } else if let Some(column) = self
                .columns
                .iter_mut()
                .find(|it| it.number == label.number + 1 && it.name.is_empty() && it.role == Role::Signal)
            {
                column.name = word.trim_end_matches([':', '=']).to_owned();
            }
        }
    }

    /// A column that repeats the rate or the speed on every row states it.
    fn read_steady_columns(&mut self) {
        for column in &self.columns {
            let fact = |value: f64| facts::fact(&column.name, value, column.unit.as_deref());
            if fact(1.0).is_some_and(|fact| fact.is_rate() || fact.is_speed()) {
                let finite = || column.values.iter().filter(|value| value.is_finite());
                let mean = timing::roundest(finite().sum::<f64>() / finite().count() as f64, 1e-9);
                self.metadata
                    .facts
                    .add(fact(mean).filter(|_| finite().all(|value| (value - mean).abs() <= 0.01 * mean)));
            }
        }
    }

    fn add_channels(mut self, recording: &mut Recording, options: &ImportOptions, control: &Control) -> Result<()> {
        let has_header = self.columns.iter().any(|column| !column.name.is_empty());
        self.read_labels();
        self.read_steady_columns();
        self.settle_time(options, recording)?;
        let rows = self.rows();
        let axes = Axes::of(&mut self, options, control)?;
        let Metadata { facts, started, source, unit, .. } = &self.metadata;
        recording.speed_rpm = recording.speed_rpm.or(facts.speed_rpm());
        recording.started = recording.started.or(*started);
        let is_lone = self.columns.iter().filter(|column| column.role == Role::Signal).count() == 1;
        for (index, mut column) in self.columns.into_iter().enumerate().filter(|(_, it)| it.role != Role::Time) {
            control.check()?;
            column.values.trim();
            let (length, is_signal) = (column.values.len(), column.role == Role::Signal);
            column.facts = column.facts.take().or_else(|| facts.own(&column.name, &[]).filter(|_| column.is_of_sensor));
            let (mut axis, time_length) = axes.serving(index, &column, recording);
            if length < time_length.unwrap_or(if column.facts.is_some() { 0 } else { rows }) {
                recording.warn(format!("{} has no values from {} on", column.title(), self.lines.place(length)));
            }
            let facts = column.facts.as_ref().unwrap_or(facts);
            if is_signal {
                facts.tell(axis.rate_hz.is_some(), recording);
            }
            let source = source.clone().filter(|_| is_lone && column.name.is_empty() && is_signal);
            let channel = Channel {
                number: if has_header { 0 } else { column.number },
                unit: column.unit.clone().or(unit.clone().filter(|_| is_signal)),
                is_axis: !is_signal,
                content: if facts.is_spectrum() && is_signal { Content::Spectrum } else { Content::Waveform },
                mention: facts.mention,
                lines: self.lines.clone(),
                ..Channel::new(source.unwrap_or_else(|| column.title()), column.values.into_samples(control)?, None)
            };
            axis.add(channel, recording)?;
        }
        Ok(())
    }
}
