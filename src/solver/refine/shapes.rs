//! Learns the shapes that the impacts share, one at a time, for as long as they pass leave-one-out cross-validation.
//!
//! A shape is the leading eigenvector of what the earlier shapes leave, found by power iteration. In each step its
//! cells are shrunk by their own variance, which confines it to the times and frequencies at which it rings.
//!
//! An impact's held-out score is its score on the shape that all other impacts give. That needs no second fit, since an
//! impact's own contribution to the shape is known to first order. The shape is not normalised again without that
//! contribution, so an impact that dominates a shape scores almost nothing on it.

use num_complex::Complex32;

use super::cells::Cells;
use super::rows::Rows;
use super::train::index_of_highest;

const STEPS: usize = 3;
/// A cell of a shape is dropped if its power is under this many times its variance.
const LEAST_CELL_POWER: f32 = 2.5;
/// The weight of each neighbour in that power.
const NEIGHBOUR_SHARE: f32 = 0.15;
/// A shape's signal-to-noise ratio must be this many standard deviations above `LEAST_POWER`, which allows for noise
/// that is not quite white within a bin.
const LEAST_DEVIATIONS: f32 = 4.0;
const LEAST_POWER: f32 = 0.4;

pub(super) struct Shape {
    /// One row, of unit norm.
    pub(super) cells: Rows,
    /// The projection of each impact on it.
    pub(super) scores: Vec<Complex32>,
    /// The power of each impact's held-out score, over that of noise.
    pub(super) held_out: Vec<f32>,
    /// The mean of those, less the noise's 1.
    pub(super) power: f32,
    /// The mean power of a score on noise.
    pub(super) noise: f32,
    /// How closely each cell follows the data, from 0 to about 1. Their sum is the shape's degrees of freedom.
    pub(super) freedom: Vec<f32>,
}

impl Shape {
    /// The share of a score that is signal, for an impact of the mean size.
    pub(super) fn gain(&self) -> f32 {
        self.power / (1.0 + self.power)
    }
}

/// At most `most` shapes, the strongest first. What they explain is taken out of `rows`.
pub(super) fn learn(rows: &mut Rows, cells: &mut Cells, most: usize) -> Vec<Shape> {
    let next = || {
        let shape = main_shape(rows, cells)?;
        rows.subtract(&shape.scores, &shape.cells);
        Some(shape)
    };
    std::iter::from_fn(next).take(most).collect()
}

/// None if it does not stand above the noise.
pub(super) fn main_shape(rows: &Rows, cells: &mut Cells) -> Option<Shape> {
    let powers = cells.smoothed(&rows.mean_by_cell(|power| power), NEIGHBOUR_SHARE);
    let excess = powers.iter().zip(&cells.open).map(|(power, open)| f64::from((power - 1.0) * open));
    let mut held_out = rows.column(index_of_highest(excess));
    let mut fit = None;
    for _ in 0..STEPS {
        // 1. Fit the shape to the scores, by least squares. Each of its cells then has this variance.
        let variance = held_out.iter().map(Complex32::norm_sqr).sum::<f32>().recip();
        let mut shape = rows.combined(&held_out.iter().map(|score| score * variance).collect::<Vec<_>>());
        // 2. Shrink it, and normalise it.
        let freedom = shrink(&mut shape, variance, cells);
        let length = Some(shape.product(&shape).sqrt() as f32).filter(|length| length.is_normal())?;
        shape.row_mut(0).into_iter().flatten().for_each(|value| *value /= length);
        // 3. Score each impact, minus its own contribution to the shape.
        let scores = rows.scores(&shape);
        for ((held_out, score), own) in held_out.iter_mut().zip(&scores).zip(rows.weighted_energies(&freedom)) {
            *held_out = score - *held_out * (own * variance / length);
        }
        fit = Some((shape, scores, freedom));
    }
    let (shape, scores, freedom) = fit?;
    let (noise, count) = (cells.noise_along(&shape), rows.count() as f32);
    let held_out: Vec<f32> = held_out.iter().map(|score| score.norm_sqr() / noise).collect();
    let power = held_out.iter().sum::<f32>() / count - 1.0;
    let is_clear = power.is_finite() && power > LEAST_POWER + LEAST_DEVIATIONS / count.sqrt();
    is_clear.then_some(Shape { cells: shape, scores, held_out, power, noise, freedom })
}

/// Shrinks each cell of `shape` as a Wiener filter would. Returns the slope of each new cell against the old.
fn shrink(shape: &mut Rows, variance: f32, cells: &Cells) -> Vec<f32> {
    let own = shape.mean_by_cell(|power| power);
    let (around, own_share) = (cells.smoothed(&own, NEIGHBOUR_SHARE), (1.0 - 2.0 * NEIGHBOUR_SHARE).powi(2));
    let [re, im] = shape.row_mut(0);
    let shrink_cell = |(cell, (re, im)): (usize, (&mut f32, &mut f32))| {
        let loss = LEAST_CELL_POWER * variance / around[cell];
        let [gain, slope] =
            if loss < 1.0 { [1.0 - loss, 1.0 - loss + loss * own_share * own[cell] / around[cell]] } else { [0.0; 2] };
        (*re, *im) = (*re * gain * cells.open[cell], *im * gain * cells.open[cell]);
        slope * cells.open[cell]
    };
    re.iter_mut().zip(im).enumerate().map(shrink_cell).collect()
}
