//! Thinning values for display by minimum and maximum, so that no impact disappears.

use std::ops::Range;

/// Values summarised by one entry of an [`Extremes`] table.
const BLOCK: usize = 128;

/// The lowest and highest value of each block, which makes thinning a long signal cheap.
#[derive(Clone, Debug, Default)]
pub struct Extremes(Vec<[f32; 2]>);

impl Extremes {
    pub fn new(values: &[f32]) -> Self {
        Self(values.chunks(BLOCK).map(extremes).collect())
    }

    /// The lowest and highest of `values[range]`, where `values` are those the table was made from.
    pub fn within(&self, values: &[f32], range: Range<usize>) -> [f32; 2] {
        let blocks = range.start.div_ceil(BLOCK)..range.end / BLOCK;
        match self.0.get(blocks.clone()) {
            Some(whole) if !whole.is_empty() => {
                let ends = [&values[range.start..blocks.start * BLOCK], &values[blocks.end * BLOCK..range.end]];
                whole.iter().copied().chain(ends.map(extremes)).fold(NO_VALUES, widen)
            }
            _ => extremes(&values[range]),
        }
    }

    /// Points `[index, value]` that draw `values[range]` faithfully across this number of columns.
    pub fn min_max(&self, values: &[f32], range: Range<usize>, columns: usize) -> Vec<[f64; 2]> {
        let per_column = range.len().div_ceil(columns.max(1));
        if per_column <= 2 {
            return range.map(|index| [index as f64, f64::from(values[index])]).collect();
        }
        let per_column = if per_column > 4 * BLOCK { per_column / BLOCK * BLOCK } else { per_column };
        // Columns start at fixed multiples, so the picture does not shimmer while it is panned.
        let column_points = |column: usize| {
            let cut = (column * per_column).max(range.start)..((column + 1) * per_column).min(range.end);
            let middle = (cut.start + cut.end - 1) as f64 / 2.0;
            let [low, high] = self.within(values, cut.clone());
            let in_order = if values[cut.start] <= values[cut.end - 1] { [low, high] } else { [high, low] };
            in_order.map(|value| [middle, f64::from(value)])
        };
        (range.start / per_column..range.end.div_ceil(per_column)).flat_map(column_points).collect()
    }
}

/// [`Extremes::min_max`] over all the values, for one use.
pub fn min_max(values: &[f32], columns: usize) -> Vec<[f64; 2]> {
    Extremes::default().min_max(values, 0..values.len(), columns)
}

const NO_VALUES: [f32; 2] = [f32::INFINITY, f32::NEG_INFINITY];

fn widen([low, high]: [f32; 2], [other_low, other_high]: [f32; 2]) -> [f32; 2] {
    [if other_low < low { other_low } else { low }, if other_high > high { other_high } else { high }]
}

fn extremes(values: &[f32]) -> [f32; 2] {
    values.iter().map(|&value| [value; 2]).fold(NO_VALUES, widen)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(64))]
        #[test]
        fn a_lone_impact_survives_in_its_place(start in 0usize..9000, length in 1usize..90_000, place in 0.0..1.0, columns in 1usize..200) {
            let at = start + (place * length as f64) as usize;
            let mut values = vec![9.0; 100_000];
            values[start..start + length].fill(0.0);
            values[at] = -1.0;
            let points = Extremes::new(&values).min_max(&values, start..start + length, columns);
            let hits: Vec<_> = points.iter().filter(|point| point[1] != 0.0).collect();
            prop_assert!(!hits.is_empty() && points.len() <= 3 * columns + 4);
            prop_assert!(hits.iter().all(|hit| hit[1] == -1.0 && (hit[0] - at as f64).abs() <= (length / columns + 1) as f64));
        }
    }
}
