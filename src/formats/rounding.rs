//! How finely time stamps were written, and whether that alone explains how uneven they are.

use crate::{Control, Result};

/// The coarsest rounding that the stamps can have been through: decimal, or that of a float.
pub fn resolution(stamps: &[f64]) -> f64 {
    let (head, tail) = (&stamps[..stamps.len().min(500)], &stamps[stamps.len().saturating_sub(500)..]);
    let largest = head.iter().chain(tail).fold(0.0, |largest: f64, stamp| largest.max(stamp.abs()));
    let decade = largest.log10().floor().clamp(-300.0, 300.0) as i32;
    let noise = largest * f64::EPSILON * 4.0;
    // With a fixed number of digits, the largest stamps are the coarsest.
    let coarsest = || head.iter().chain(tail).filter(|stamp| stamp.abs() >= 10f64.powi(decade));
    let sample: Vec<f64> = match coarsest().count() {
        0..8 => head.iter().chain(tail).copied().collect(),
        _ => coarsest().copied().collect(),
    };
    let divides = |unit: &f64| sample.iter().all(|stamp| (stamp - (stamp / unit).round() * unit).abs() <= noise);
    let decimal = (0..15).map(|digits| 10f64.powi(decade - digits)).find(divides).unwrap_or(0.0);
    // A single-precision stamp is stored as it is, or as the shortest text that tells it from its neighbours.
    let was_single = |stamp: &f64| {
        let single = *stamp as f32;
        f64::from(single) == *stamp || ryu::Buffer::new().format(single).parse() == Ok(*stamp)
    };
    let single = largest * f64::from(f32::EPSILON);
    let may_be_single = decimal < 2.0 * single && (largest > 16_777_216.0 || sample.iter().any(|s| s.fract() != 0.0));
    if may_be_single && sample.iter().all(was_single) {
        decimal.max(single) + decimal.min(single)
    } else {
        decimal.max(noise)
    }
}

/// An even clock that is written with a fixed number of digits gets coarser as it goes. If that is all there is
/// to the stamps, this gives the step and its relative uncertainty. `slack` is in steps.
pub fn step_through_uneven_rounding(stamps: &[f64], slack: f64, control: &Control) -> Result<Option<(f64, f64)>> {
    let (origin, length) = (stamps[0], (stamps.len() / 512).max(32));
    let rough_step = (stamps[stamps.len() - 1] - origin) / (stamps.len() - 1) as f64;
    let of_block = |block: &[f64]| {
        // A run from the start, and a spread that keeps to no period.
        let spread = (0..16).map(|index| block[(block.len() - 1) * index * index / 225]);
        resolution(&block.iter().copied().take(16).chain(spread).collect::<Vec<_>>())
    };
    let starts = (0..stamps.len()).step_by(length);
    let own: Vec<f64> = starts
        .map(|start| of_block(&stamps[start.min(stamps.len().saturating_sub(length))..][..length.min(stamps.len())]))
        .collect();
    // The number of decimals may change anywhere within a block.
    let with_neighbours =
        |index: usize| own[index.saturating_sub(1)..own.len().min(index + 2)].iter().copied().fold(0.0, f64::max);
    let (finest, coarsest) = own.iter().fold((f64::INFINITY, 0.0), |(low, high), unit| (unit.min(low), unit.max(high)));
    if coarsest < 5.0 * finest || coarsest < slack * rough_step || rough_step <= 0.0 {
        return Ok(None);
    }
    let blocks =
        || stamps.chunks(length).enumerate().map(|(index, block)| (index * length, block, with_neighbours(index)));
    let (mut weight, mut sum_x, mut sum_y, mut sum_xx, mut sum_xy) = (0.0, 0.0, 0.0, 0.0, 0.0);
    for (start, block, unit) in blocks() {
        control.check()?;
        let trust = (unit / rough_step).max(slack).powi(-2);
        for (stamp, index) in block.iter().zip(start..) {
            let (x, y) = (index as f64, stamp - origin - rough_step * index as f64);
            (weight, sum_x, sum_y) = (weight + trust, sum_x + trust * x, sum_y + trust * y);
            (sum_xx, sum_xy) = (sum_xx + trust * x * x, sum_xy + trust * x * y);
        }
    }
    let spread = sum_xx - sum_x * sum_x / weight;
    let tilt = (sum_xy - sum_x * sum_y / weight) / spread;
    let (step, offset) = (rough_step + tilt, origin + (sum_y - tilt * sum_x) / weight);
    for (start, block, unit) in blocks() {
        control.check()?;
        let is_near =
            |(stamp, index): (&f64, usize)| (stamp - offset - step * index as f64).abs() <= 0.55 * unit + slack * step;
        if !block.iter().zip(start..).all(is_near) {
            return Ok(None);
        }
    }
    Ok(Some((step, 4.0 / spread.sqrt())).filter(|_| step > 0.0))
}
