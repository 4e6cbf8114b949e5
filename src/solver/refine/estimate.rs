//! Estimates each impact from the shapes, and blends that estimate with SALMA's result.
//!
//! Impact i is estimated as Σₖ uₖ·(uₖᴴ·rᵢ)·hᵢpₖ/(1 + hᵢpₖ). Here rᵢ are its cells, uₖ is a shape with the
//! signal-to-noise ratio pₖ, and hᵢ is the impact's power over the mean. A missing impact has h near 0 and stays empty.
//!
//! The result is x + t·α·(estimate − x), where x is SALMA's result and t the `trust`. With x⊥ for the part of x outside
//! the shapes and s for the true impacts, the error is least at α = 1 − ⟨x⊥, s⟩/‖estimate − x‖².

use num_complex::Complex32;

use super::cells::Cells;
use super::ramp;
use super::rows::Rows;
use super::shapes::{Shape, learn};

const MOST_SHAPES: usize = 12;
/// With fewer impacts for each shape, the shapes would be the impacts themselves.
const IMPACTS_A_SHAPE: usize = 4;
/// About this share of the noise in an active cell leaks into SALMA's result.
const NOISE_LEAKAGE: f64 = 0.85;
/// However many shapes pass through a cell, this share of its noise is taken to be left.
const LEAST_NOISE_LEFT: f64 = 0.05;
/// The computed α is too high where the shapes fit badly and too low where they fit well, so this range of it is mapped
/// to 0 to 1. The limits are fitted to simulated and to real impacts.
const BLEND: [f64; 2] = [0.48, 0.82];
/// The overlap of the frames counts an impact's energy twice.
const REDUNDANCY: f32 = 2.0;

#[derive(Default)]
pub(super) struct Estimate {
    /// What is to be added to SALMA's result. Empty if that is to stay as it is.
    pub(super) change: Vec<f32>,
    /// The weight of the estimate from the shapes.
    pub(super) share: f32,
    /// The energy of each impact in the result, over that of noise along one shape.
    pub(super) energies: Vec<f32>,
}

/// `measured` holds this fault and noise, and `first` is SALMA's result. The blend is chosen on the impacts that are
/// `undisturbed`, and `trust` scales the change, from 0 to 1.
pub(super) fn estimate(
    [measured, first]: [&[f32]; 2],
    places: &[f64],
    undisturbed: &[usize],
    cells: &mut Cells,
    trust: f32,
) -> Estimate {
    let mut kept = cells.analyse(first, places);
    let mut energies = kept.weighted_energies(&vec![REDUNDANCY.recip(); kept.cells()]);
    // 1. Learn the shapes.
    let mut unexplained = cells.analyse(measured, places);
    let most = if trust > 0.0 { MOST_SHAPES.min(places.len() / IMPACTS_A_SHAPE) } else { 0 };
    let shapes = learn(&mut unexplained, cells, most);
    if shapes.is_empty() {
        return Estimate { energies, ..Estimate::default() };
    }
    // 2. Subtract them from SALMA's result too, and estimate how much of the remainder is signal.
    let open = kept.only(undisturbed).mean_by_cell(|power| power / (power + 1.0));
    let take_out = |shape: &Shape| {
        let scores = kept.scores(&shape.cells);
        kept.subtract(&scores, &shape.cells);
        scores
    };
    let kept_scores: Vec<Vec<Complex32>> = shapes.iter().map(take_out).collect();
    let true_energy = true_energy(&kept.only(undisturbed), &unexplained.only(undisturbed), &open, &shapes);
    // 3. Subtract the Wiener estimate of each shape from each impact, which leaves SALMA's result minus the estimate.
    let (mut difference, sizes) = (kept, sizes(&shapes));
    let mut estimated_energies = vec![0.0; places.len()];
    for (shape, mut scores) in shapes.iter().zip(kept_scores) {
        for (impact, (score, energy)) in scores.iter_mut().zip(&mut estimated_energies).enumerate() {
            let power = shape.power * sizes[impact];
            let estimated = shape.scores[impact] * (power / (1.0 + power));
            *energy += estimated.norm_sqr() / shape.noise;
            *score = estimated - *score;
        }
        difference.subtract(&scores, &shape.cells);
    }
    // 4. Blend. The error is least when SALMA's weight is the true share of the difference.
    let judged = difference.only(undisturbed);
    let share = trust * ramp(1.0 - true_energy / judged.product(&judged), BLEND) as f32;
    energies
        .iter_mut()
        .zip(estimated_energies)
        .for_each(|(energy, estimated)| *energy += share * (estimated - *energy));
    let mut change = cells.synthesise(&difference, places, measured.len());
    change.iter_mut().for_each(|value| *value *= -share);
    Estimate { change, share, energies }
}

/// The power of each impact over the mean, shrunk towards 1 as far as noise explains their scatter.
fn sizes(shapes: &[Shape]) -> Vec<f32> {
    let expected: f32 = shapes.iter().map(|shape| shape.gain() * shape.power).sum();
    let seen = |impact: usize| shapes.iter().map(|shape| shape.gain() * (shape.held_out[impact] - 1.0)).sum::<f32>();
    let sizes: Vec<f32> = (0..shapes[0].scores.len()).map(|impact| seen(impact).max(0.0) / expected).collect();
    let scatter = sizes.iter().map(|size| (size - 1.0).powi(2)).sum::<f32>() / sizes.len() as f32;
    let of_noise: f32 = shapes.iter().map(|shape| (shape.gain() / expected).powi(2) * (1.0 + 2.0 * shape.power)).sum();
    let reliability = (1.0 - of_noise / scatter).max(0.0);
    sizes.into_iter().map(|size| 1.0 + reliability * (size - 1.0)).collect()
}

/// The inner product of the true impacts with `kept`, the part of SALMA's result outside the shapes.
///
/// It is the product with the measured cells, minus that with their noise. There are two estimates of the second term,
/// and the one that favours SALMA is taken. `open` is the share of the impacts in which SALMA kept each cell.
fn true_energy(kept: &Rows, measured: &Rows, open: &[f32], shapes: &[Shape]) -> f64 {
    let count = kept.count() as f64;
    let mut noise_left = vec![1.0; kept.cells()];
    for shape in shapes {
        // A fitted cell takes noise out of the measured one, and is itself off by as much.
        let along = shape.cells.mean_by_cell(|power| shape.noise * power);
        for ((left, along), freedom) in noise_left.iter_mut().zip(along).zip(&shape.freedom) {
            *left = (*left - f64::from(along) - 2.0 * f64::from(*freedom) / count).max(LEAST_NOISE_LEFT);
        }
    }
    let weighted = |weights: &[f32], values: &[f64]| -> f64 {
        weights.iter().zip(values).map(|(&weight, value)| f64::from(weight) * value).sum()
    };
    let (product, where_kept) = (kept.product(measured), kept.mean_by_cell(|power| power));
    let powers: Vec<f64> = measured.mean_by_cell(|power| power).into_iter().map(f64::from).collect();
    let by_open_cells = NOISE_LEAKAGE * count * weighted(open, &noise_left);
    let by_mean_powers = product * weighted(&where_kept, &noise_left) / weighted(&where_kept, &powers);
    (product - by_open_cells.min(by_mean_powers)).max(0.0).min(kept.product(kept))
}
