//! The paper's algorithm step by step, in f64 and on the two-sided spectrum. It shares no code with the solver.

use std::f64::consts::PI;
use std::sync::Arc;

use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

/// Frame after frame, each of L bins.
pub type Coefficients = Vec<Complex64>;

pub struct Plain {
    window: Vec<f64>,
    forward: Arc<dyn Fft<f64>>,
    inverse: Arc<dyn Fft<f64>>,
    /// The frame offsets of the mask's ones.
    pub mask: Vec<usize>,
    /// For a bent mask, the offsets of its ones in the group that starts at a frame. `mask` then gives their number
    /// and the furthest that they reach.
    pub bent: Option<Box<dyn Fn(isize) -> Vec<usize>>>,
    pub k1: usize,
    pub penalty: &'static str,
    /// For the groups that start at each of the L bins.
    pub lambda: Vec<f64>,
    pub mu: f64,
}

impl Plain {
    pub fn new(window: usize, fft: usize, mask: Vec<usize>, lambda: f64) -> Self {
        let mut planner = FftPlanner::new();
        Self {
            window: (0..window).map(|n| (PI * (n as f64 + 0.5) / window as f64).sin() / (fft as f64).sqrt()).collect(),
            forward: planner.plan_fft_forward(fft),
            inverse: planner.plan_fft_inverse(fft),
            mask,
            bent: None,
            k1: 2,
            penalty: "abs",
            lambda: vec![lambda; fft],
            mu: 1.0,
        }
    }

    pub fn analyse(&self, signal: &[f64]) -> Coefficients {
        let (hop, fft) = (self.window.len() / 2, self.forward.len());
        let mut frames = vec![Complex64::ZERO; (signal.len().div_ceil(hop) + 1) * fft];
        for (index, frame) in frames.chunks_mut(fft).enumerate() {
            for (n, weight) in self.window.iter().enumerate() {
                frame[n].re = weight * signal.get((index * hop + n).wrapping_sub(hop)).unwrap_or(&0.0);
            }
        }
        self.forward.process(&mut frames);
        frames
    }

    pub fn synthesise(&self, mut frames: Coefficients, samples: usize) -> Vec<f64> {
        let (hop, mut signal) = (self.window.len() / 2, vec![0.0; samples]);
        self.inverse.process(&mut frames);
        for (index, frame) in frames.chunks(self.inverse.len()).enumerate() {
            for (n, weight) in self.window.iter().enumerate() {
                if let Some(sample) = signal.get_mut((index * hop + n).wrapping_sub(hop)) {
                    *sample += weight * frame[n].re;
                }
            }
        }
        signal
    }

    /// λ·r for each coefficient. `on_group` is shown the λ, norm and a of every group.
    pub fn weights(
        &self,
        u: &Coefficients,
        nonconvexity: f64,
        epsilon: f64,
        mut on_group: impl FnMut(f64, f64, f64),
    ) -> Vec<f64> {
        let (fft, reach) = (self.forward.len(), self.mask[self.mask.len() - 1]);
        let (mut weights, mut members) = (vec![0.0; u.len()], Vec::new());
        let mut holders = vec![0; u.len() / fft];
        for first_frame in -(reach as isize)..holders.len() as isize {
            let offsets = self.bent.as_ref().map_or(self.mask.clone(), |bent| bent(first_frame));
            let frames = offsets.iter().filter_map(|&offset| offset.checked_add_signed(first_frame));
            let frames: Vec<usize> = frames.filter(|&frame| frame < holders.len()).collect();
            frames.iter().for_each(|&frame| holders[frame] += 1);
            for (first_bin, &lambda) in self.lambda.iter().enumerate() {
                members.clear();
                for frame in &frames {
                    let bins = (first_bin..first_bin + self.k1).map(|bin| if bin < fft { bin } else { bin - fft });
                    members.extend(bins.map(|bin| frame * fft + bin));
                }
                let t = (members.iter().map(|&index| u[index].norm_sqr()).sum::<f64>() + epsilon).sqrt();
                let a = nonconvexity / (lambda * (self.k1 * self.mask.len()) as f64);
                let psi = match self.penalty {
                    "abs" => t,
                    "log" => t * (1.0 + a * t),
                    "rat" => t * (1.0 + a * t / 2.0).powi(2),
                    _ => t * (1.0 + a * t + (a * t).powi(2)),
                };
                members.iter().for_each(|&index| weights[index] += lambda / psi);
                on_group(lambda, t, a);
            }
        }
        // Under a bent mask some frames are in more groups than others.
        let even = |(index, weight): (usize, f64)| weight * self.mask.len() as f64 / f64::from(holders[index / fft]);
        weights.into_iter().enumerate().map(even).collect()
    }

    /// The extracted signal, and the cost as each iteration began, with `penalty_value` for φ(t; a).
    pub fn solve(&self, y: &[f64], iterations: usize, penalty_value: impl Fn(f64, f64) -> f64) -> (Vec<f64>, Vec<f64>) {
        let epsilon = 1e-8 * y.iter().map(|y| y * y).sum::<f64>() / y.len() as f64;
        let residual = |c: &Coefficients| -> Vec<f64> {
            self.synthesise(c.clone(), y.len()).iter().zip(y).map(|(x, y)| y - x).collect()
        };
        let mut c = self.analyse(y);
        let (mut u, mut d, mut costs) = (c.clone(), vec![Complex64::ZERO; c.len()], Vec::new());
        for stage in 0..if self.penalty == "abs" { 1 } else { 6 } {
            for _ in 0..iterations {
                let mut cost = residual(&u).iter().map(|error| error * error).sum::<f64>() / 2.0;
                let on_group =
                    |lambda: f64, t, a| cost += lambda * (penalty_value(t, a) - penalty_value(epsilon.sqrt(), a));
                let weights = self.weights(&u, f64::from(stage) / 5.0, epsilon, on_group);
                costs.push(cost);
                u = (0..c.len()).map(|i| (c[i] + d[i]) / (1.0 + weights[i] / self.mu)).collect();
                let v: Coefficients = u.iter().zip(&d).map(|(u, d)| u - d).collect();
                c = self.analyse(&residual(&v)).iter().zip(&v).map(|(step, v)| v + step / (self.mu + 1.0)).collect();
                d = (0..c.len()).map(|i| d[i] - (u[i] - c[i])).collect();
            }
        }
        (self.synthesise(c, y.len()), costs)
    }
}
