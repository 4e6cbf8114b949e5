//! Simulated measurement defects, such as clipping, dropouts and sensor settling.

use std::f64::consts::TAU;

use rand::{Rng, SeedableRng};

use super::ingredients::{Random, Track};
use crate::Signal;
use crate::dsp::{largest_magnitude, rms};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spoiling {
    Settling,
    SkiSlope,
    Overload,
    Clipping,
    Spikes,
    Dropouts,
    Stuck,
    Dead,
    Hum,
    SensorNoise,
}

impl Spoiling {
    /// The defects are scaled to the signal itself, except hum and noise, which have the levels of a sensor in g.
    pub fn apply(self, signal: &Signal, seed: u64) -> Signal {
        let mut track = Track { samples: signal.samples().into(), rate_hz: signal.rate_hz() };
        let (random, size, whole_s) = (&mut Random::seed_from_u64(!seed), rms(signal.samples()), signal.duration_s());
        let mut places = |count: usize| (0..count).map(|_| random.random_range(0.0..whole_s)).collect::<Vec<f64>>();
        let mut hold = |from_s: f64, to_s: f64, value: f32| track.samples[signal.indices([from_s, to_s])].fill(value);
        match self {
            Self::Dropouts => places(3).into_iter().for_each(|at_s| hold(at_s, at_s + 0.03 * whole_s, 0.0)),
            Self::Stuck => hold(0.6 * whole_s, whole_s, size as f32 / 3.0),
            Self::Dead | Self::Hum | Self::SensorNoise => hold(0.0, whole_s, 0.0),
            Self::Settling => track.add_throughout(|time_s| 40.0 * size * (-time_s / (0.07 * whole_s)).exp()),
            Self::Overload => {
                track.add(0.55 * whole_s, whole_s, |age_s| 60.0 * size * (-age_s / (0.06 * whole_s)).exp())
            }
            Self::SkiSlope => track.add_rumble(0.4, 12.0 * size, random),
            Self::Clipping => {
                let limit = 0.4 * largest_magnitude(signal.samples());
                track.samples.iter_mut().for_each(|sample| *sample = sample.clamp(-limit, limit));
            }
            Self::Spikes => {
                let height = 6.0 * f64::from(largest_magnitude(signal.samples()));
                places(9).into_iter().for_each(|at_s| track.add(at_s, signal.rate_hz().recip(), |_| height));
            }
        }
        if self == Self::Hum {
            track.add_throughout(|time_s| 0.02 * (TAU * 50.0 * time_s).sin() + 0.005 * (TAU * 150.0 * time_s).sin());
        }
        if matches!(self, Self::Hum | Self::SensorNoise) {
            track.add_white_noise(if self == Self::Hum { 0.001 } else { 0.012 }, random);
        }
        signal.with_samples(track.samples)
    }
}
