//! A simulated bearing whose two faults, knocks and noise are each known.

use rand::{Rng, SeedableRng};

use super::mapped;
use crate::Signal;
use crate::simulate::ingredients::{Random, Resonance, Track, gaussian};
use crate::solver::FaultRate;
use crate::speed::{Origin, SpeedProfile};

pub const OUTER_ORDER: f64 = 3.05;
pub const INNER_ORDER: f64 = 4.95;
pub const RPM: f64 = 1800.0;
const RATE_HZ: f64 = 12_000.0;
const HOUSING: Resonance = Resonance { hz: 3700.0, decay_s: 0.8e-3 };

pub struct Scene {
    pub profile: SpeedProfile,
    pub outer: Signal,
    /// It strikes three times as hard in the load zone as outside it.
    pub inner: Signal,
    pub knocks: Signal,
    noise: Signal,
}

impl Scene {
    pub fn steady(seed: u64, duration_s: f64) -> Self {
        Self::new(seed, duration_s, &[RPM; 2])
    }

    /// The speed goes through `rpm` in even steps of time.
    pub fn new(seed: u64, duration_s: f64, rpm: &[f64]) -> Self {
        let times_s: Vec<f64> = (0..rpm.len()).map(|at| duration_s * at as f64 / (rpm.len() - 1) as f64).collect();
        let profile = SpeedProfile::from_speeds(&times_s, rpm, Origin::Table).unwrap();
        let mut random = Random::seed_from_u64(seed);
        let load = |turns: f64| 1.0 + 0.5 * (std::f64::consts::TAU * turns).cos();
        let knocks = (0..(5.0 * duration_s) as usize)
            .map(|_| [0.0..duration_s, 3.0..8.0].map(|range| random.random_range(range)));
        let knocks = rings(duration_s, knocks.collect());
        let mut noise = Track::silent(knocks.samples().len(), RATE_HZ);
        noise.add_white_noise(0.12, &mut random);
        Self {
            outer: train(&profile, OUTER_ORDER, |_| 1.0, &mut random),
            inner: train(&profile, INNER_ORDER, load, &mut random),
            noise: knocks.with_samples(noise.samples),
            knocks,
            profile,
        }
    }

    /// The noise with these parts in it.
    pub fn mixed(&self, parts: &[&Signal]) -> Signal {
        mapped(&self.noise, |index, noise| noise + parts.iter().map(|part| part.samples()[index]).sum::<f32>())
    }

    /// Of the outer and the inner race, at the steady speed.
    pub fn rates(&self) -> [FaultRate; 2] {
        [OUTER_ORDER, INNER_ORDER].map(|order| FaultRate::Hz(order * RPM / 60.0))
    }
}

/// Impacts at an order, with a little slip. `size` gives the amplitude of each from its angle in turns.
pub fn train(profile: &SpeedProfile, order: f64, size: impl Fn(f64) -> f64, random: &mut Random) -> Signal {
    let (duration_s, mut turns, mut impacts) = (profile.span_s()[1], 0.1, Vec::new());
    while turns < profile.turns_at(duration_s) {
        impacts.push([profile.time_at(turns), size(turns) * (1.0 + 0.1 * gaussian(random))]);
        turns += (1.0 + 0.005 * gaussian(random)) / order;
    }
    rings(duration_s, impacts)
}

/// Each blow is a time and a size.
fn rings(duration_s: f64, impacts: Vec<[f64; 2]>) -> Signal {
    let mut track = Track::silent((duration_s * RATE_HZ) as usize, RATE_HZ);
    impacts.into_iter().for_each(|[at_s, size]| track.add_ring(at_s, HOUSING, size));
    Signal::new(track.samples, RATE_HZ).unwrap()
}

/// The share of `truth` that `signal` holds.
pub fn share_held(signal: &Signal, truth: &Signal) -> f64 {
    let product =
        |other: &Signal| other.samples().iter().zip(truth.samples()).map(|(a, b)| f64::from(a * b)).sum::<f64>();
    product(signal) / product(truth)
}
