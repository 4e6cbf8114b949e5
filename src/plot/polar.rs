//! The grid of a polar plot. The screen and the exporter share it.

use std::f64::consts::TAU;

use super::{Plot, Shape};

const SPOKES: u32 = 12;
const RING_POINTS: u32 = 96;
/// The names of the angles stand this far out, as a share of the way to the edge.
const NAMES_AT: f64 = 0.92;

impl Plot {
    /// A ring through each positive one of `ticks`, and a spoke every 30°. Empty unless the plot is polar.
    pub fn polar_lines(&self, ticks: &[f64]) -> Vec<Vec<[f64; 2]>> {
        if self.shape != Shape::Polar {
            return Vec::new();
        }
        let ring = |&radius: &f64| (0..=RING_POINTS).map(|step| point(radius, step, RING_POINTS)).collect();
        let spoke = |step| vec![[0.0; 2], point(self.y.range[1], step, SPOKES)];
        let rings = ticks.iter().chain([&self.y.range[1]]).filter(|radius| **radius > 0.0).map(ring);
        rings.chain((0..SPOKES).map(spoke)).collect()
    }

    /// The four right angles, each with the place of its name. Empty unless the plot is polar.
    pub fn polar_names(&self) -> Vec<([f64; 2], String)> {
        let name = |step: u32| (point(NAMES_AT * self.y.range[1], step, 4), format!("{}°", 90 * step));
        (0..4).filter(|_| self.shape == Shape::Polar).map(name).collect()
    }
}

/// The point `step` of `steps` around a circle, clockwise from the top.
fn point(radius: f64, step: u32, steps: u32) -> [f64; 2] {
    let (sine, cosine) = (TAU * f64::from(step) / f64::from(steps)).sin_cos();
    [radius * sine, radius * cosine]
}
