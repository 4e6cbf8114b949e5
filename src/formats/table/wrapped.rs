//! One waveform that is printed across several columns, as on a page.

use std::sync::Arc;

use super::cell::Kind;
use super::columns::{Column, Table};
use super::roles::Role;
use crate::base::notice::{Kind as NoticeKind, Notice};
use crate::formats::options::Shape;
use crate::formats::series::Series;
use crate::formats::{likeness, names, timing};

/// This many columns that are unnamed and all alike are unlikely to be separate sensors.
const FEWEST_DOUBTED_COLUMNS: usize = 4;

impl Table {
    fn numbers(&self) -> Vec<&Column> {
        self.columns.iter().filter(|column| column.kind != Kind::Text).collect()
    }

    /// The columns in each of the groups, such as "time, value", that the table repeats from left to right.
    fn group_width(&self) -> Option<usize> {
        let columns = self.numbers();
        let width = 1 + columns.get(1..)?.iter().position(|column| column.role != Role::Signal)?;
        let is_in_place = |(index, column): (usize, &&Column)| (column.role == Role::Signal) == (index % width > 0);
        (width > 1 && columns.len().is_multiple_of(width) && columns.iter().enumerate().all(is_in_place))
            .then_some(width)
    }

    /// The values, and the axis before them if there is one.
    fn axis_and_values(&self) -> (Option<&Column>, Vec<&Column>) {
        let (values, axes): (Vec<_>, Vec<_>) = self.numbers().into_iter().partition(|it| it.role == Role::Signal);
        (axes.iter().find(|axis| axis.role == Role::Time).or(axes.first()).copied(), values)
    }

    /// The order in which the columns make one waveform, where the table shows it, and what to tell the user.
    pub fn wrapping(&self, is_sideways: bool) -> Option<(Option<Shape>, Notice)> {
        let for_user = |shape: Shape| [if is_sideways { shape.transposed() } else { shape }.setting()];
        let (axis, values) = self.axis_and_values();
        let (count, what) = (values.len(), if is_sideways { "rows" } else { "columns" });
        let joined = |shape, kind| {
            let guess = Notice::new(kind, format!("the {count} {what} of values run on, and are read as one waveform"));
            Some((Some(shape), guess.remedy("if they are channels, give {}", for_user(Shape::Columns))))
        };
        if let Some(width) = self.group_width() {
            return joined(self.order_of_groups(width)?, NoticeKind::Note);
        }
        let titles: Vec<&str> = values.iter().map(|column| column.name.as_str()).collect();
        if count < 2 || !names::are_places(&titles) {
            return None;
        }
        let series: Vec<&[f64]> = values.iter().map(|column| column.values.judged()).collect();
        if self.is_stated_to_wrap(axis, &values) {
            return joined(Shape::Across, NoticeKind::Note);
        }
        if likeness::run_on_across(&series) {
            return joined(Shape::Across, NoticeKind::Doubt);
        }
        let is_doubtful = count >= FEWEST_DOUBTED_COLUMNS || titles.iter().all(|it| !it.is_empty() && *it == titles[0]);
        (is_doubtful && likeness::are_alike(&series)).then(|| {
            let cause = format!("the {count} {what} are so alike that they may be one waveform, wrapped across them");
            let remedy = [Shape::Across, Shape::Down].map(Shape::setting);
            (None, Notice::doubt(cause).remedy("if they are, give {} or {}", remedy))
        })
    }

    /// Whether the axis of each group carries on from that of the one before it.
    fn order_of_groups(&self, width: usize) -> Option<Shape> {
        let columns = self.numbers();
        // A data frame tells columns of one name apart as "x", "x.1" and so on.
        let stem = |column: &Column| {
            column.name.trim_end_matches(|it: char| it.is_ascii_digit()).trim_end_matches('.').to_owned()
        };
        let is_repeat = |(first, other): (&&Column, &&Column)| other.name == first.name || stem(other) == first.name;
        columns[..width].iter().cycle().zip(&columns).all(is_repeat).then_some(())?;
        let axes: Vec<&Series> = columns.iter().step_by(width).map(|axis| &axis.values).collect();
        let last = |axis: &Series| axis.iter().rfind(|value| value.is_finite()).unwrap_or(f64::NAN);
        let row_step =
            (last(axes[0]) - axes[0].get(0)) / (axes[0].iter().filter(|it| it.is_finite()).count() - 1) as f64;
        let follows = |from: f64, to: f64, step: f64| (0.4 * step..1.6 * step).contains(&(to - from));
        let pairs = || axes.windows(2);
        if pairs().all(|pair| follows(last(pair[0]), pair[1].get(0), row_step)) {
            return Some(Shape::Down);
        }
        if let Some(rows) = page_rows(axes[0]).filter(|rows| axes[1].get(0) > axes[0].get(rows - 1)) {
            let step = (axes[0].get(rows - 1) - axes[0].get(0)) / (rows - 1) as f64;
            return pairs().all(|pair| follows(pair[0].get(rows - 1), pair[1].get(0), step)).then_some(Shape::Down);
        }
        let step = row_step / axes.len() as f64;
        let values: Vec<&[f64]> = columns.iter().skip(1).step_by(width).map(|it| it.values.judged()).collect();
        // The channels of a multiplexed converter are staggered in the same way.
        let is_one = !columns[1].name.is_empty() || likeness::are_alike(&values);
        (is_one && pairs().all(|pair| follows(pair[0].get(0), pair[1].get(0), step))).then_some(Shape::Across)
    }

    /// Whether the index, the stated rate, the stated count or a short last row shows several samples in a row.
    fn is_stated_to_wrap(&self, axis: Option<&Column>, values: &[&Column]) -> bool {
        let (count, facts) = (values.len() as f64, &self.metadata.facts);
        let lengths: Vec<usize> = values.iter().map(|column| column.values.filled_len()).collect();
        let total = lengths.iter().sum::<usize>() as f64;
        let series: Vec<&[f64]> = values.iter().map(|column| column.values.judged()).collect();
        let by_axis = axis.is_some_and(|axis| {
            let (stamps, is_index) = (axis.values.judged(), axis.role != Role::Time);
            let step = (axis.values.get(axis.values.filled_len().saturating_sub(1)) - stamps[0])
                / (axis.values.filled_len() as f64 - 1.0);
            let samples_a_row = facts.rate_hz().map(|rate_hz| rate_hz * step * axis.unit_s().unwrap_or(1.0));
            samples_a_row.is_some_and(|samples| (samples / count - 1.0).abs() < 0.01)
                || (is_index && timing::share_of_steps(stamps, |step| step == count) > 0.9)
        });
        let ends_short = lengths.is_sorted_by(|a, b| a >= b) && lengths[0] == lengths[lengths.len() - 1] + 1;
        let may_end_short = axis.is_none() && values.len() >= FEWEST_DOUBTED_COLUMNS;
        (by_axis || facts.samples() == Some(total) || (ends_short && may_end_short)) && likeness::are_alike(&series)
    }

    /// The table with its columns joined, [`Shape::Across`] or [`Shape::Down`].
    pub fn joined(self, order: Shape) -> Self {
        let join = |parts: &[&Column]| {
            let series: Vec<&Series> = parts.iter().map(|part| &part.values).collect();
            parts[0].with_values(Series::joined(&series, order == Shape::Across))
        };
        let (axis, values) = self.axis_and_values();
        let (mut columns, mut samples_a_stamp) = (Vec::new(), 1);
        if let Some(width) = self.group_width() {
            let all = self.numbers();
            // Columns that run on from the bottom of the table have a gap at most, and no pages.
            let is_paged = |rows: &usize| order == Shape::Down && all[width].values.get(0) < all[0].values.get(*rows);
            let page = page_rows(&all[0].values).filter(is_paged);
            for first in 0..width {
                let parts: Vec<&Column> = all[first..].iter().step_by(width).copied().collect();
                columns.push(page.map_or_else(|| join(&parts), |rows| join_by_pages(&parts, rows)));
            }
        } else if !values.is_empty() {
            samples_a_stamp = if order == Shape::Across { values.len() } else { 1 };
            columns.extend(axis.filter(|axis| axis.may_be_time()).map(|axis| axis.with_values(axis.values.clone())));
            // The "+0" or "s0" over the first column is a place in the row, and no name.
            let name = values[0].name.trim_end_matches(|it: char| it.is_ascii_digit() || " _+[]".contains(it));
            columns.push(Column { name: name.to_owned(), ..join(&values) });
        }
        Self { samples_a_stamp, ..Self::new(columns, self.metadata, Arc::default()) }
    }
}

/// The rows of a page, if the axis jumps ahead after them, as it does over the other columns of that page.
fn page_rows(axis: &Series) -> Option<usize> {
    const FEWEST_ROWS: usize = 8;
    let mean_step = (axis.get(FEWEST_ROWS - 1) - axis.get(0)) / (FEWEST_ROWS - 1) as f64;
    (FEWEST_ROWS..axis.len()).find(|row| axis.get(*row) - axis.get(row - 1) > 4.0 * mean_step)
}

fn join_by_pages(parts: &[&Column], rows: usize) -> Column {
    let page = |top: usize| parts.iter().flat_map(move |part| (top..top + rows).map(|row| part.values.get(row)));
    let mut values: Series = (0..parts[0].values.len()).step_by(rows).flat_map(page).collect();
    values.trim();
    parts[0].with_values(values)
}
