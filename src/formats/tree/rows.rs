//! Items that each hold one moment, such as `{"t": 0.5, "acc": {"x": 0.1}}` or `[0.5, 0.1]`, kept as columns.

use std::collections::HashMap;
use std::fmt::Write;

use jiff::civil::DateTime;

use super::{Node, SHORTEST_SERIES, packets, value_of};
use crate::Result;
use crate::formats::series::Series;
use crate::formats::table::cell::Kind;
use crate::formats::table::columns::Column;
use crate::formats::variables::Variables;
use crate::formats::{clock, limits};

/// What the items of a list are.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// Numbers or times, which may be written as text.
    Scalar,
    /// Lists of this many scalars.
    Tuple(usize),
    Record,
}

impl Form {
    /// `None` for what holds a series of its own, or only words.
    pub fn of(item: &Node) -> Option<Self> {
        match item {
            Node::Object(members) => (packets::samples_in(members) < SHORTEST_SERIES).then_some(Self::Record),
            _ if item.is_scalar() => item.value().map(|_| Self::Scalar),
            _ if (1..SHORTEST_SERIES).contains(&item.len()) => item.values().map(|_| Self::Tuple(item.len())),
            _ => None,
        }
    }
}

/// The cells under one key. Rows that lack the key are filled in when a later one has it.
struct Cells {
    key: String,
    /// The row of the first cell, so that a summary after the last row takes no room for all of them.
    first_row: usize,
    numbers: Series,
    words: Column,
    /// How many cells are of each of the [`KINDS`].
    counts: [usize; 3],
}

/// Of kinds that are equally common, the later one counts.
const KINDS: [Kind; 3] = [Kind::Text, Kind::Clock, Kind::Number];

impl Cells {
    fn new(key: &str) -> Self {
        let words = Column::new(key, 0, Kind::Text, Series::default());
        Self { key: key.to_owned(), first_row: 0, numbers: Series::default(), words, counts: [0; 3] }
    }

    fn count(&self) -> usize {
        self.counts.iter().sum()
    }

    /// The rows that would have to be filled in before `row`, or `None` if it has its cell already.
    fn rows_before(&self, row: usize) -> Option<usize> {
        let end = self.first_row + self.numbers.len().max(self.words.values.len());
        if self.count() == 0 { Some(0) } else { row.checked_sub(end) }
    }

    /// Where `row` lies in the series.
    fn offset_of(&mut self, row: usize) -> usize {
        self.first_row = if self.count() == 0 { row } else { self.first_row };
        row - self.first_row
    }

    /// Of a key that a record has twice, the first counts.
    fn put(&mut self, row: usize, value: Option<(f64, Kind)>, word: &str) {
        let Some(row) = self.rows_before(row).map(|_| self.offset_of(row)) else { return };
        let kind = value.map_or(Kind::Text, |(_, kind)| kind);
        self.counts.iter_mut().zip(KINDS).for_each(|(count, it)| *count += usize::from(it == kind));
        match value {
            Some((value, _)) => self.numbers.padded_to(row).push(value),
            None => {
                self.words.values.padded_to(row);
                self.words.push_label(word);
            }
        }
    }

    fn append(&mut self, first_row: usize, more: &Self) {
        let first_row = self.offset_of(first_row + more.first_row);
        self.counts.iter_mut().zip(more.counts).for_each(|(count, more)| *count += more);
        for (value, row) in more.numbers.iter().zip(first_row..) {
            self.numbers.padded_to(row).push(value);
        }
        for (place, row) in more.words.values.iter().zip(first_row..).filter(|(place, _)| place.is_finite()) {
            self.words.values.padded_to(row);
            self.words.push_label(&more.words.labels[place as usize]);
        }
    }

    /// The cells from the first on, as the kind that most are.
    fn into_filled(self) -> Column {
        let kind = KINDS.into_iter().zip(self.counts).max_by_key(|(_, count)| *count).map_or(Kind::Text, |it| it.0);
        if kind == Kind::Text { self.words } else { Column::new(&self.key, 0, kind, self.numbers) }
    }

    fn into_column(self, rows: usize) -> Column {
        let (first_row, mut column) = (self.first_row, self.into_filled());
        if first_row > 0 {
            column.values = std::iter::repeat_n(f64::NAN, first_row).chain(column.values.iter()).collect();
        }
        column.values.padded_to(rows);
        column
    }
}

pub struct Rows {
    form: Form,
    count: usize,
    /// The keys of the items, where they are the members of an object.
    index: Cells,
    columns: Vec<Cells>,
    places: HashMap<String, usize>,
    /// Where the next cell goes, if its record has the keys of the last one.
    next_place: usize,
    /// The cells that were read, and those that are held with the ones that were filled in.
    cells_read: usize,
    cells_held: usize,
    started: Option<DateTime>,
}

impl Rows {
    pub fn new(form: Form) -> Self {
        let (count, columns, places, next_place, cells_read, cells_held, started) = Default::default();
        Self { form, count, index: Cells::new(""), columns, places, next_place, cells_read, cells_held, started }
    }

    pub fn of(form: Form, items: impl IntoIterator<Item = Node>) -> Result<Self> {
        let mut rows = Self::new(form);
        items.into_iter().try_for_each(|item| rows.push(None, item))?;
        Ok(rows)
    }

    pub fn len(&self) -> usize {
        self.count
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    /// The values, if the items are scalars.
    pub fn scalars(&self) -> Option<Vec<f64>> {
        let Cells { first_row, numbers, .. } = self.columns.first().filter(|_| self.form == Form::Scalar)?;
        Some((0..self.count).map(|row| row.checked_sub(*first_row).map_or(f64::NAN, |at| numbers.get(at))).collect())
    }

    /// All the numbers, to compare with those of other rows.
    pub fn bits(&self) -> impl Iterator<Item = u64> {
        self.columns.iter().flat_map(|cells| cells.numbers.iter()).map(f64::to_bits)
    }

    /// Whether the item is a row of these, or stands in the place of one.
    pub fn fits(&self, item: &Node) -> bool {
        match (self.form, item) {
            (Form::Record, Node::Number(number)) => number.is_nan(),
            (Form::Record, _) => Form::of(item) == Some(Form::Record),
            (Form::Tuple(_), Node::Numbers(_) | Node::List(_)) => true,
            _ => item.is_scalar(),
        }
    }

    pub fn push(&mut self, key: Option<&str>, item: Node) -> Result<()> {
        if let Some(key) = key {
            self.index.put(self.count, value_of(key), key);
            self.started = self.started.or_else(|| clock::date_time(key).filter(|_| self.count == 0));
        }
        let has_values = match self.form {
            Form::Scalar => true,
            Form::Tuple(width) => item.len() == width,
            Form::Record => !item.is_scalar(),
        };
        self.next_place = 0;
        if has_values {
            self.put(&item, &mut String::new())?;
        }
        self.count += 1;
        limits::check_samples(self.count as u64)
    }

    /// Puts each scalar of an item under its path.
    fn put(&mut self, item: &Node, path: &mut String) -> Result<()> {
        let length = path.len();
        let mut put_at = |step: std::fmt::Arguments, item: &Node| {
            path.truncate(length);
            let _ = path.write_fmt(step);
            self.put(item, path)
        };
        match item {
            Node::Object(members) => members.iter().try_for_each(|(name, it)| {
                put_at(format_args!("{}{name}", if length == 0 || name.is_empty() { "" } else { "." }), it)
            }),
            Node::Numbers(numbers) => {
                numbers.iter().zip(1..).try_for_each(|(it, n)| put_at(format_args!("({n})"), &Node::Number(*it)))
            }
            Node::List(items) => items.iter().zip(1..).try_for_each(|(it, n)| put_at(format_args!("({n})"), it)),
            Node::Rows(_) => Ok(()),
            Node::Number(_) | Node::Text(_) => {
                let (row, word) = (self.count, item.text().unwrap_or_default());
                let place = self.place_of(path, 1)?;
                if self.columns[place].count() == 0 {
                    self.started = self.started.or_else(|| clock::date_time(word));
                }
                self.columns[place].put(row, item.value(), word);
                Ok(())
            }
        }
    }

    /// The place of the column that is about to get `cells` more.
    fn place_of(&mut self, key: &str, cells: usize) -> Result<usize> {
        let expected = Some(self.next_place).filter(|place| self.columns.get(*place).is_some_and(|it| it.key == key));
        let place = expected.or_else(|| self.places.get(key).copied()).unwrap_or(self.columns.len());
        if place == self.columns.len() {
            limits::check_channels(place + 1)?;
            self.places.insert(key.to_owned(), place);
            self.columns.push(Cells::new(key));
        }
        self.cells_held += cells + self.columns[place].rows_before(self.count).unwrap_or(0);
        (self.next_place, self.cells_read) = (place + 1, self.cells_read + cells);
        limits::check_cells(self.cells_held, self.cells_read * size_of::<f64>()).map(|()| place)
    }

    /// Adds the rows of a later packet, after `missing` rows with no values.
    pub fn append(&mut self, more: &Self, missing: usize) -> Result<()> {
        self.count += missing;
        self.index.append(self.count, &more.index);
        for cells in &more.columns {
            let place = self.place_of(&cells.key, more.count)?;
            self.columns[place].append(self.count, cells);
        }
        self.count += more.count;
        Ok(())
    }

    /// Rows of the form of these, from the items of a packet that was too short to have become rows.
    pub fn like(&self, items: impl IntoIterator<Item = Node>) -> Result<Self> {
        Self::of(self.form, items)
    }

    /// Whether these are one column of a data frame.
    pub fn is_indexed_column(&self) -> bool {
        self.form == Form::Scalar && self.index.count() > 0
    }

    pub fn has_index_of(&self, other: &Self) -> bool {
        self.index.numbers.iter().eq(other.index.numbers.iter())
    }

    /// Takes another column of the same data frame. Its index is dropped.
    pub fn join_column(&mut self, name: &str, other: Self) {
        self.cells_read += other.cells_read;
        self.columns.extend(other.named(name).columns);
    }

    /// Makes one column of a data frame a frame of its own.
    pub fn named(mut self, name: &str) -> Self {
        self.columns.iter_mut().for_each(|cells| (cells.key, cells.words.name) = (name.to_owned(), name.to_owned()));
        Self { form: Form::Record, ..self }
    }

    pub fn add_to(mut self, path: &str, variables: &mut Variables) -> Result<()> {
        variables.recording.started = variables.recording.started.or(self.started);
        let is_plain = self.form != Form::Record && self.index.count() == 0;
        // 1. A key that few records have describes the recording, as a first line of settings does.
        let mut described = Vec::new();
        for cells in self.columns.extract_if(.., |cells| cells.count() < SHORTEST_SERIES && !is_plain) {
            let (first_row, Column { name, kind, values, labels, .. }) = (cells.first_row, cells.into_filled());
            let filled = || values.iter().enumerate().filter(|(_, value)| !value.is_nan());
            described.extend(filled().map(|(row, _)| first_row + row));
            match kind {
                Kind::Text => {
                    variables.describe(path, &name, filled().map(|it| labels[it.1 as usize].clone()).collect())
                }
                _ => variables.describe_numbers(path, &name, filled().map(|(_, value)| value).collect()),
            }
        }
        // 2. A record that has nothing else is no row.
        limits::check_cells(self.columns.len() * self.count, self.cells_read * size_of::<f64>())?;
        let mut index = (self.index.count() > 0).then(|| self.index.into_column(self.count));
        let mut columns: Vec<Column> = self.columns.into_iter().map(|cells| cells.into_column(self.count)).collect();
        described.retain(|row| columns.iter().all(|column| column.values.get(*row).is_nan()));
        described.sort_unstable();
        for column in columns.iter_mut().chain(&mut index).filter(|_| !described.is_empty()) {
            variables.control.check()?;
            let kept = column.values.iter().enumerate().filter(|(row, _)| described.binary_search(row).is_err());
            column.values = kept.map(|(_, value)| value).collect();
        }
        if !is_plain {
            sort_by_index(&mut index, &mut columns);
            return variables.add_frame(path, index, columns);
        }
        // 3. Scalars are a vector, and tuples a matrix.
        let is_clock = columns.first().is_some_and(|first| first.kind == Kind::Clock);
        columns.retain(|column| column.kind != Kind::Text);
        let mut series: Vec<Series> = columns.into_iter().map(|column| column.values).collect();
        if is_clock {
            let mut seconds = std::mem::take(&mut series[0]).into_precise();
            clock::unwrap_days(&mut seconds);
            if self.form == Form::Scalar {
                return variables.add_stamps(path, seconds);
            }
            series[0] = seconds.into();
        }
        variables.add_columns(path, series)
    }
}

/// The members of an object have no order, and some writers sort their keys as text: "1", "10", "2".
fn sort_by_index(index: &mut Option<Column>, columns: &mut [Column]) {
    let Some(index) = index.as_mut().filter(|it| it.kind == Kind::Number && !it.values.iter().is_sorted()) else {
        return;
    };
    let mut order: Vec<usize> = (0..index.values.len()).collect();
    order.sort_by(|one, other| index.values.get(*one).total_cmp(&index.values.get(*other)));
    for column in columns.iter_mut().chain([index]) {
        column.values = order.iter().map(|row| column.values.get(*row)).collect();
    }
}
