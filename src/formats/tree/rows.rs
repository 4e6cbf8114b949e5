//! Records that each hold one moment, such as `{"t": 0.5, "acc": {"x": 0.1}}`, as the rows of a table.

use std::collections::HashMap;

use super::{Members, Node, SHORTEST_SERIES};
use crate::Result;
use crate::formats::table::cell::Kind;
use crate::formats::table::columns::Column;
use crate::formats::variables::{Variables, joined};
use crate::formats::{clock, limits};

/// The values under one key, each with the index of its record.
type Cells = Vec<(usize, Node)>;

/// The scalars of a record with their paths in it.
fn flatten(node: Node, path: String, into: &mut Members) {
    match node {
        Node::Object(members) => members.into_iter().for_each(|(name, it)| flatten(it, joined(&path, &name), into)),
        Node::Numbers(numbers) => flatten(Node::List(numbers.into_iter().map(Node::Number).collect()), path, into),
        Node::List(items) => {
            items.into_iter().zip(1..).for_each(|(item, number)| flatten(item, format!("{path}({number})"), into));
        }
        scalar => into.push((path, scalar)),
    }
}

pub fn add(records: Vec<Members>, path: &str, variables: &mut Variables) -> Result<()> {
    // 1. Gather the cells under each key, with their rows.
    let (mut keys, mut places): (Vec<(String, Cells)>, _) = (Vec::new(), HashMap::new());
    let count = records.len();
    for (row, record) in records.into_iter().enumerate() {
        variables.control.check()?;
        let mut cells = Vec::new();
        flatten(Node::Object(record), String::new(), &mut cells);
        for (key, cell) in cells {
            let place = *places.entry(key.clone()).or_insert(keys.len());
            if place == keys.len() {
                limits::check_channels(place + 1)?;
                keys.push((key, Vec::new()));
            }
            keys[place].1.push((row, cell));
        }
    }
    // 2. A key that few records have describes the recording, as a first line of settings does.
    for (key, cells) in keys.extract_if(.., |(_, cells)| cells.len() < SHORTEST_SERIES) {
        let list = cells.into_iter().map(|(_, cell)| cell).collect();
        match Node::List(list) {
            list if let Some(values) = list.values() => variables.describe_numbers(path, &key, values),
            Node::List(cells) => {
                variables.describe(path, &key, cells.iter().filter_map(Node::text).map(String::from).collect())
            }
            _ => {}
        }
    }
    // 3. The records that have any of the other keys are the rows.
    let mut is_row = vec![false; count];
    keys.iter().flat_map(|(_, cells)| cells).for_each(|(row, _)| is_row[*row] = true);
    limits::check_cells(keys.len() * count, keys.iter().map(|(_, cells)| cells.len() * size_of::<f64>()).sum())?;
    let mut columns = Vec::new();
    for ((key, cells), number) in keys.into_iter().zip(1..) {
        variables.control.check()?;
        let kinds = || cells.iter().take(64).map(|(_, cell)| cell.value().map_or(Kind::Text, |(_, kind)| kind));
        let kind = [Kind::Text, Kind::Clock, Kind::Number]
            .into_iter()
            .max_by_key(|kind| kinds().filter(|it| it == kind).count());
        let mut column = Column::new(&key, number, kind.unwrap_or(Kind::Text), Vec::new().into());
        let started = cells[0].1.text().and_then(clock::date_time);
        variables.recording.started = variables.recording.started.or(started);
        let mut cells = cells.into_iter().peekable();
        for row in (0..count).filter(|row| is_row[*row]) {
            // Of a key that a record has twice, the last counts.
            let cell = std::iter::from_fn(|| cells.next_if(|(at, _)| *at == row)).last().map(|(_, cell)| cell);
            match column.kind {
                Kind::Text => column.push_label(cell.as_ref().and_then(Node::text).unwrap_or_default()),
                _ => column.values.push(cell.and_then(|cell| cell.value()).map_or(f64::NAN, |(value, _)| value)),
            }
        }
        columns.push(column);
    }
    variables.add_table(path, columns)
}
