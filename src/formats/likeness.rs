//! Whether several series look like parts of one waveform, or like different sensors. Only the start of each counts.

use std::collections::HashSet;

/// Fewer values say too little.
const FEWEST_VALUES: usize = 24;
const MOST_VALUES: usize = 4096;

/// The median, and the width of the middle half. Unlike a mean and a deviation, impacts hardly move them.
#[derive(Clone, Copy)]
struct Level {
    middle: f64,
    width: f64,
    /// How far either may be off by chance, as a share of the width.
    chance: f64,
}

fn level(values: impl Iterator<Item = f64>) -> Option<Level> {
    let mut values: Vec<f64> = values.take(MOST_VALUES).filter(|value| value.is_finite()).collect();
    values.sort_unstable_by(f64::total_cmp);
    let quartile = |quarters: usize| values[values.len() * quarters / 4];
    let chance = 6.0 / (values.len() as f64).sqrt();
    (values.len() >= FEWEST_VALUES).then(|| Level { middle: quartile(2), width: quartile(3) - quartile(1), chance })
}

/// By how much the levels differ beyond chance: in their middles as a share of the widest, or in the logarithm
/// of their widths. `None` when one is too short or hardly varies.
fn unlikeness(levels: impl Iterator<Item = Option<Level>>) -> Option<f64> {
    let levels: Vec<Level> = levels.collect::<Option<_>>()?;
    let span = |of: fn(&Level) -> f64| {
        levels.iter().map(of).fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), it| (low.min(it), high.max(it)))
    };
    let ((lowest, highest), (narrowest, widest)) = (span(|level| level.middle), span(|level| level.width));
    let apart = ((highest - lowest) / widest).max((widest / narrowest).ln());
    (narrowest > 0.0).then(|| apart - span(|level| level.chance).1)
}

/// Whether the series have one offset and one size, as the parts of one waveform do.
pub fn are_alike(series: &[&[f64]]) -> bool {
    const ALIKE: f64 = 0.05;
    // Sensors at rest all show the same few steps of their converter.
    let is_coarse = |values: &&[f64]| {
        values.iter().take(MOST_VALUES).map(|it| it.to_bits()).collect::<HashSet<_>>().len() < FEWEST_VALUES / 2
    };
    !series.iter().any(is_coarse)
        && unlikeness(series.iter().map(|values| level(values.iter().copied()))).is_some_and(|apart| apart < ALIKE)
}

/// Whether every `count`th value plainly has an offset or a size of its own, as sensors that take turns do.
pub fn differ_in_turns(values: &[f64], count: usize) -> bool {
    const DIFFERENT: f64 = 0.25;
    let turns = (0..count).map(|first| level(values.iter().skip(first).step_by(count).copied()));
    unlikeness(turns).is_some_and(|apart| apart > DIFFERENT)
}

/// Whether each row runs on into the next, as when one waveform is printed across the columns.
///
/// In a waveform, how far two values lie apart depends on the number of places between them and on nothing else,
/// not even on whether a row ends in between. Between channels it hardly depends on that number.
pub fn run_on_across(columns: &[&[f64]]) -> bool {
    const LONGEST_LAG: usize = 4;
    let (width, rows) = (columns.len(), columns.iter().map(|column| column.len()).min().unwrap_or(0).min(MOST_VALUES));
    if width < 3 || rows < FEWEST_VALUES || !are_alike(columns) {
        return false;
    }
    // 1. Take the mean squared step from each column to the value some places on, in reading order.
    let step = |column: usize, lag: usize| {
        let (to, down) = (columns[(column + lag) % width], (column + lag) / width);
        mean((0..rows - 2).map(|row| (to[row + down] - columns[column][row]).powi(2)))
    };
    let steps_at = |lag: usize| (0..width).map(|column| step(column, lag)).collect::<Vec<_>>();
    let by_lag: Vec<Vec<f64>> = (1..width.min(LONGEST_LAG + 1)).map(steps_at).collect();
    let means: Vec<f64> = by_lag.iter().map(|steps| mean(steps.iter().copied())).collect();

    // 2. The steps must differ from lag to lag by more than chance, and far less from column to column.
    let largest = |values: &mut dyn Iterator<Item = f64>| values.fold(0.0, f64::max);
    let between_lags = largest(&mut means.iter().flat_map(|one| means.iter().map(move |other| (one / other).ln())));
    let mut offsets =
        by_lag.iter().zip(&means).flat_map(|(steps, mean)| steps.iter().map(move |it| (it / mean).ln().abs()));
    let (between_columns, chance) = (largest(&mut offsets), 4.0 / (rows as f64).sqrt());
    let is_waveform = between_lags > 0.1 + chance && between_columns < (0.05 + 1.5 * chance).min(between_lags / 2.0);

    // 3. Columns that are smoother than the rows are channels all the same, such as the phases of a supply.
    let values = || columns.iter().flat_map(|column| &column[..rows]).copied();
    let middle = mean(values());
    let variance = mean(values().map(|value| (value - middle).powi(2)));
    let are_smooth = mean(steps_at(width).into_iter()) < variance.min(means[0]);
    is_waveform && !are_smooth
}

/// The mean of the finite values.
fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.filter(|it| it.is_finite()).fold((0.0, 0.0), |(sum, count), it| (sum + it, count + 1.0));
    sum / count
}
