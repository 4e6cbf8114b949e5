//! Nested lists and named values, as JSON holds them, sorted into variables and tables.

mod list;
mod packets;
mod rows;
mod sequence;

pub use self::list::List;
use self::rows::{Form, Rows};
use super::series::Series;
use super::table::cell::{self, Kind, Mark};
use super::variables::{Variables, joined};
use super::{ImportOptions, Recording, clock, limits};
use crate::{Control, Result};

/// Fewer numbers in a record are the axes of one moment, and fewer records describe the channels.
const SHORTEST_SERIES: usize = 8;

pub enum Node {
    /// NaN stands for null.
    Number(f64),
    Text(String),
    Numbers(Vec<f64>),
    List(Vec<Node>),
    Object(Members),
    /// A long list of small items, or an object whose keys are an index.
    Rows(Box<Rows>),
}

pub type Members = Vec<(String, Node)>;

/// The number in a text, or a clock time in seconds.
fn value_of(text: &str) -> Option<(f64, Kind)> {
    let missing = || (text.is_empty() || cell::is_missing(text)).then_some(f64::NAN);
    let number = cell::number(text, Mark::Either).or_else(missing).map(|number| (number, Kind::Number));
    number.or_else(|| Some((clock::seconds_of_day(text.as_bytes())?, Kind::Clock)))
}

impl Node {
    /// What a list in columns counts as against the limit on loose values.
    pub fn loose_values(&self) -> Option<usize> {
        const VALUES_A_COLUMN: usize = 4;
        match self {
            Self::Numbers(_) => Some(0),
            Self::Rows(rows) => Some(VALUES_A_COLUMN * (rows.width() + 1)),
            _ => None,
        }
    }

    fn value(&self) -> Option<(f64, Kind)> {
        match self {
            Self::Number(number) => Some((*number, Kind::Number)),
            Self::Text(text) => value_of(text),
            _ => None,
        }
    }

    fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    fn is_scalar(&self) -> bool {
        matches!(self, Self::Number(_) | Self::Text(_))
    }

    /// How many items a list has.
    fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::List(items) => items.len(),
            Self::Rows(rows) => rows.len(),
            _ => 0,
        }
    }

    /// The values of a list of scalars, most of which are numbers or times.
    fn values(&self) -> Option<Vec<f64>> {
        let items = match self {
            Self::Numbers(numbers) => return Some(numbers.clone()),
            Self::Rows(rows) => return rows.scalars(),
            Self::List(items) if items.iter().all(Self::is_scalar) => items,
            _ => return None,
        };
        let values: Vec<Option<f64>> = items.iter().map(|item| Some(item.value()?.0)).collect();
        let is_numeric = values.iter().flatten().filter(|value| value.is_finite()).count() * 2 > values.len();
        is_numeric.then(|| values.into_iter().map(|value| value.unwrap_or(f64::NAN)).collect())
    }
}

pub fn read(root: Node, format: &'static str, options: &ImportOptions, control: &Control) -> Result<Recording> {
    let mut variables = Variables::new(format, options, control);
    add(root, "", 0, &mut variables)?;
    variables.finish()
}

fn add(node: Node, path: &str, depth: usize, variables: &mut Variables) -> Result<()> {
    variables.control.check()?;
    limits::check_depth(depth)?;
    match node {
        Node::Number(number) => variables.add_vector(path, vec![number].into())?,
        Node::Text(text) => variables.add_texts(path, vec![text]),
        Node::Numbers(numbers) => variables.add_vector(path, numbers.into())?,
        Node::List(items) => add_list(items, path, depth, variables)?,
        Node::Rows(rows) if rows.is_indexed_column() => rows.named("ch1").add_to(path, variables)?,
        Node::Rows(rows) => rows.add_to(path, variables)?,
        Node::Object(mut members) => {
            join_frames(&mut members);
            // What is stated beside a list is known by the time that the list is read.
            members.sort_by_key(|(_, node)| !node.is_scalar());
            for (name, node) in members {
                add(node, &joined(path, &name), depth + 1, variables)?;
            }
        }
    }
    Ok(())
}

/// A data frame writes each column as an object whose keys are the index. Those with one index make one table.
fn join_frames(members: &mut Members) {
    let mut frames: Vec<Rows> = Vec::new();
    for (name, node) in members.extract_if(.., |(_, it)| matches!(it, Node::Rows(rows) if rows.is_indexed_column())) {
        let Node::Rows(column) = node else { continue };
        match frames.last_mut().filter(|frame| frame.has_index_of(&column)) {
            Some(frame) => frame.join_column(&name, *column),
            None => frames.push(column.named(&name)),
        }
    }
    members.extend(frames.into_iter().map(|frame| (String::new(), Node::Rows(Box::new(frame)))));
}

fn add_list(items: Vec<Node>, path: &str, depth: usize, variables: &mut Variables) -> Result<()> {
    if items.iter().all(|item| matches!(item, Node::Object(_))) {
        let records = items.into_iter().filter_map(|item| if let Node::Object(it) = item { Some(it) } else { None });
        return add_records(records.collect(), path, depth, variables);
    }
    let first_cell = match items.first() {
        Some(Node::List(row)) => row.first(),
        first => first,
    };
    let is_clock = first_cell.and_then(Node::value).is_some_and(|(_, kind)| kind == Kind::Clock);
    let started = first_cell.and_then(Node::text).and_then(clock::date_time);
    variables.recording.started = variables.recording.started.or(started);
    if let Some(mut columns) = matrix(&items) {
        if is_clock {
            let mut seconds = std::mem::take(&mut columns[0]).into_precise();
            clock::unwrap_days(&mut seconds);
            columns[0] = seconds.into();
        }
        return variables.add_columns(path, columns);
    }
    let (list, owner) = (Node::List(items), if path.is_empty() { "list" } else { path });
    match (list.values(), list) {
        (Some(mut seconds), _) if is_clock => {
            clock::unwrap_days(&mut seconds);
            variables.add_stamps(path, seconds)
        }
        (Some(values), _) => variables.add_vector(path, values.into()),
        (None, Node::List(items)) if items.iter().all(Node::is_scalar) => {
            variables.add_texts(path, items.iter().map(|item| item.text().unwrap_or_default().to_owned()).collect());
            Ok(())
        }
        (None, Node::List(items)) => (items.into_iter().zip(1..))
            .try_for_each(|(item, number)| add(item, &format!("{owner}{{{number}}}"), depth + 1, variables)),
        (None, _) => Ok(()),
    }
}

/// The columns of a list of rows, if most are equally long, and each is too short to be a series or shorter than the list.
fn matrix(rows: &[Node]) -> Option<Vec<Series>> {
    let widest = if rows.len() > 1 { rows.len().clamp(SHORTEST_SERIES - 1, limits::MAX_CHANNELS) } else { 1 };
    let width = Some(rows.first()?.len()).filter(|width| (1..=widest).contains(width))?;
    (rows.iter().filter(|row| row.len() == width).count() * 10 >= rows.len() * 9).then_some(())?;
    rows[0].values()?;
    let mut columns = vec![Series::default(); width];
    for row in rows {
        let values = row.values().filter(|values| values.len() == width).unwrap_or_else(|| vec![f64::NAN; width]);
        columns.iter_mut().zip(values).for_each(|(column, value)| column.push(value));
    }
    Some(columns)
}

/// A list of objects is packets of samples, the rows of a table, or a few descriptions.
fn add_records(records: Vec<Members>, path: &str, depth: usize, variables: &mut Variables) -> Result<()> {
    if records.iter().any(|record| packets::samples_in(record) >= SHORTEST_SERIES) {
        for (name, record) in packets::sort(records, variables)? {
            add(Node::Object(record), &joined(path, &name), depth + 1, variables)?;
        }
        return Ok(());
    }
    Rows::of(Form::Record, records.into_iter().map(Node::Object))?.add_to(path, variables)
}
