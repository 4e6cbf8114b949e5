//! Where the values of a table begin, and which columns hold them.

use super::cell::{self, Kind, Mark};
use super::split::{Cells, Line};
use crate::formats::limits::MAX_CHANNELS;
use crate::units;

/// Rows of numbers in a shorter run than this, above a heading, are metadata.
const SHORTEST_RUN: usize = 3;

/// A line from the head of a file, cut into cells.
pub struct Row<'a> {
    pub line: Line<'a>,
    pub cells: Vec<&'a str>,
    kinds: Vec<Kind>,
}

impl<'a> Row<'a> {
    pub fn new(line: Line<'a>, separator: u8) -> Self {
        let mut cells: Vec<&str> = Cells::new(line.text, separator).take(MAX_CHANNELS + 2).collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        let kind = |cell: &&str| if line.is_comment() { Kind::Text } else { Kind::of(cell) };
        Self { line, kinds: cells.iter().map(kind).collect(), cells }
    }

    pub fn cell(&self, column: usize) -> &'a str {
        self.cells.get(column).copied().unwrap_or_default()
    }

    pub fn kind(&self, column: usize) -> Kind {
        self.kinds.get(column).copied().unwrap_or(Kind::Empty)
    }

    pub fn value_columns(&self) -> Vec<usize> {
        (0..self.kinds.len()).filter(|column| self.kinds[*column].is_value()).collect()
    }

    fn number(&self, column: usize) -> Option<f64> {
        Some(self.cell(column))
            .filter(|_| self.kind(column) == Kind::Number)
            .and_then(|it| cell::number(it, Mark::Either))
    }

    /// Whether the row has values in `columns`, and each is of a size with those in the rows `below`.
    pub fn is_like(&self, below: &[Row], columns: &[usize]) -> bool {
        const ROWS_COMPARED: usize = 200;
        let below = &below[..below.len().min(ROWS_COMPARED)];
        let is_like = |column: usize| match self.number(column) {
            Some(value) => is_among(value, below.iter().filter_map(|row| row.number(column))),
            None => below.iter().any(|row| row.kind(column) == self.kind(column)),
        };
        let values = || columns.iter().copied().filter(|column| self.kind(*column).is_value());
        values().next().is_some() && values().all(is_like)
    }

    /// Whether a row that stands over the values is one of them, with a word in place of some.
    fn is_damaged_values(&self, is_headed: bool, below: &[Row], columns: &[usize]) -> bool {
        // The 1 and 2 of "Time,1,2" are names.
        let is_fraction = |column: &usize| self.kind(*column).is_value() && self.cell(*column).contains(['.', ',']);
        let leads_with_value = columns.first().is_some_and(|first| self.kind(*first).is_value());
        (is_headed || (leads_with_value && columns.iter().any(is_fraction)))
            && self.line.number + 1 == below[0].line.number
            && self.cells.len() >= below[0].cells.len()
            && self.is_like(below, columns)
            && !super::metadata::is_statement(self.line.text)
    }

    /// Whether the row can be a row of values, given the columns that usually hold them.
    fn fits(&self, columns: &[usize], is_first: bool) -> bool {
        let kinds = || columns.iter().map(|column| self.kind(*column));
        let leads = kinds().find(|kind| *kind != Kind::Empty).is_some_and(|kind| kind != Kind::Text);
        let is_short = columns.last().is_some_and(|last| self.cells.len() <= *last)
            && !self.line.text.trim_end_matches(' ').ends_with([',', ';', '\t', '|']);
        let is_mostly_text = kinds().filter(|kind| *kind == Kind::Text).count() * 2 > columns.len();
        let is_lone_number = self.cells.len() == 1 && columns.len() > 1;
        // Dashes are a rule, or the unit of a plain number.
        let is_rule = columns.iter().all(|column| self.cell(*column).bytes().all(|byte| byte == b'-'));
        leads
            && !(is_first
                && (is_short
                    || is_rule
                    || is_mostly_text
                    || is_lone_number && self.line.text.len() == self.cell(0).len()))
    }

    /// Whether the cells are just 0, 1, 2… or 1, 2, 3…, as data frames name their columns.
    fn numbers_the_columns(&self, next: &Self) -> bool {
        let names = self.cells.strip_prefix(&[""]).unwrap_or(&self.cells);
        let counts_from = |first: usize| names.iter().zip(first..).all(|(cell, number)| *cell == number.to_string());
        let has_fractions = |cell: &&str| cell.contains(['.', ',']);
        let is_unlike_values = names.len() < self.cells.len() || next.cells.iter().all(has_fractions);
        self.cells.len() > 1 && (counts_from(0) || counts_from(1)) && is_unlike_values
    }
}

/// Whether `value` lies no further from the `others` than they are wide.
pub fn is_among(value: f64, others: impl Iterator<Item = f64>) -> bool {
    let (low, high) = others.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), it| (low.min(it), high.max(it)));
    (2.0 * low - high..=2.0 * high - low).contains(&value)
}

/// Counts cells such as "0.5 s" as values, in the columns where the last rows have mostly those.
pub fn accept_measures(rows: &mut [Row]) {
    const ROWS_JUDGED: usize = 20;
    let last = rows.len().saturating_sub(ROWS_JUDGED);
    let quantity = |row: &Row, column: usize| {
        let cell = Some(row.cell(column)).filter(|_| row.kind(column) == Kind::Text && !row.line.is_comment())?;
        units::quantity_of(cell::measure(cell, Mark::Either)?.1)
    };
    for column in 0..rows.get(last).map_or(0, |row| row.cells.len()) {
        let found: Vec<_> = rows[last..].iter().filter_map(|row| quantity(row, column)).collect();
        if found.len() * 2 > ROWS_JUDGED && found.iter().all(|quantity| *quantity == found[0]) {
            for row in rows
                .iter_mut()
                .filter(|row| row.kind(column) == Kind::Number || quantity(row, column) == Some(found[0]))
            {
                row.kinds[column] = Kind::Measured;
            }
        }
    }
}

/// A column that holds values.
#[derive(Clone)]
pub struct Field {
    pub index: usize,
    pub kind: Kind,
    pub mark: Mark,
    /// The unit that its cells carry.
    pub unit: Option<String>,
}

/// Whether a lone whole number stands over far smaller fractions, as a rate or a count does.
fn is_count(first: &Row, below: &[Row]) -> bool {
    let ([cell], true) = (&first.cells[..], below.len() >= 16) else { return false };
    let values = || below.iter().filter_map(|row| cell::number(row.cell(0), Mark::Either));
    let dwarfs = |count: u32| count >= 100 && values().all(|value| value.abs() * 20.0 < count.into());
    cell.parse().is_ok_and(dwarfs) && values().any(|value| value.fract() != 0.0)
}

/// The index of the first row of values, and the columns that usually hold them.
pub fn first_values(rows: &[Row]) -> Option<(usize, Vec<usize>)> {
    let columns = usual_columns(rows)?;
    let solid: Vec<usize> =
        (0..rows.len()).filter(|index| !rows[*index].cells.is_empty() && !rows[*index].line.is_comment()).collect();
    let starts_run = |at: &usize| {
        let mut run = solid[*at..].iter().take(SHORTEST_RUN).map(|index| &rows[*index]);
        let is_heading = |row: &Row| !row.fits(&columns, false) && columns.iter().any(|c| row.kind(*c) == Kind::Text);
        run.next().is_some_and(|first| first.fits(&columns, true)) && !run.any(is_heading)
    };
    let any_fit = || (0..solid.len()).find(|at| rows[solid[*at]].fits(&columns, true));
    let mut at = (0..solid.len()).find(starts_run).or_else(any_fit)?;
    let is_as_wide = |above: usize| rows[solid[above]].cells.len() >= columns.last().map_or(0, |last| last + 1);
    while at > 0 && rows[solid[at - 1]].is_damaged_values(at > 1 && is_as_wide(at - 2), &rows[solid[at]..], &columns) {
        at -= 1;
    }
    let first = &rows[solid[at]];
    let is_header = |next: &&usize| first.numbers_the_columns(&rows[**next]) || is_count(first, &rows[**next..]);
    Some((*solid.get(at + 1).filter(is_header).unwrap_or(&solid[at]), columns))
}

/// The commonest set of columns with values; of equally common ones, the last to appear.
fn usual_columns(rows: &[Row]) -> Option<Vec<usize>> {
    let mut counts = std::collections::HashMap::new();
    for (index, row) in rows.iter().enumerate().filter(|(_, row)| row.kinds.iter().any(|kind| kind.is_value())) {
        let (weight, last) = counts.entry(row.value_columns()).or_insert((0, 0));
        // A row that starts with a word is more likely metadata.
        (*weight, *last) = (*weight + if row.kind(0) == Kind::Text { 1 } else { 8 }, index);
    }
    counts.into_iter().max_by_key(|(_, rank)| *rank).map(|(columns, _)| columns)
}

/// The columns of `body` that hold series rather than words or scattered metadata.
/// One that is empty so far counts if it `has_name`.
pub fn fields(body: &[Row], has_name: impl Fn(usize) -> bool, width: usize, given: Option<Mark>) -> Vec<Field> {
    let body: Vec<&Row> = body.iter().filter(|row| row.kinds.iter().any(|kind| kind.is_value())).collect();
    let width = body.iter().map(|row| row.cells.len()).max().unwrap_or(0).max(width);
    let field = |index: usize| {
        let count = |kind: Kind| body.iter().filter(|row| row.kind(index) == kind).count();
        let kind =
            [Kind::Date, Kind::Clock, Kind::Measured, Kind::Number].into_iter().max_by_key(|kind| count(*kind))?;
        let is_series = count(kind) * 2 >= body.len()
            || (count(Kind::Text) == 0
                && (count(kind) + count(Kind::Missing) >= 16 || count(kind) != 1 && has_name(index)));
        let parts = || {
            body.iter().filter(|row| row.kind(index) == kind).map(|row| match kind {
                Kind::Measured => cell::split_measure(row.cell(index)),
                _ => (row.cell(index), ""),
            })
        };
        let mark =
            given.unwrap_or_else(|| commonest(parts().filter_map(|(digits, _)| cell::proven_mark(digits)).take(50)));
        let unit = parts().rev().map(|(_, unit)| unit).find(|unit| !unit.is_empty()).map(str::to_owned);
        is_series.then_some(Field { index, kind, mark, unit })
    };
    let mut fields: Vec<Field> = (0..width).filter_map(field).collect();
    let of_table = commonest(fields.iter().map(|field| field.mark));
    for field in fields.iter_mut().filter(|field| field.mark == Mark::Either) {
        field.mark = of_table;
    }
    fields
}

pub fn commonest(marks: impl Iterator<Item = Mark>) -> Mark {
    let lead: i64 = marks.map(|mark| i64::from(mark == Mark::Comma) - i64::from(mark == Mark::Point)).sum();
    [Mark::Point, Mark::Either, Mark::Comma][(lead.signum() + 1) as usize]
}
