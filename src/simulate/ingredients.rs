//! Noise, tones and ringing, added to a track one after another.

use std::f64::consts::{PI, TAU};

use rand::Rng;
use rand_distr::StandardNormal;
pub use rand_pcg::Pcg64 as Random;

pub fn gaussian(random: &mut Random) -> f64 {
    random.sample(StandardNormal)
}

/// A mode of the structure that impacts and noise excite.
#[derive(Clone, Copy, Debug)]
pub struct Resonance {
    pub hz: f64,
    /// The time in which its ringing falls to 1/e.
    pub decay_s: f64,
}

/// A signal under construction.
pub struct Track {
    pub samples: Vec<f32>,
    pub rate_hz: f64,
}

impl Track {
    pub fn silent(samples: usize, rate_hz: f64) -> Self {
        Self { samples: vec![0.0; samples], rate_hz }
    }

    pub fn duration_s(&self) -> f64 {
        self.samples.len() as f64 / self.rate_hz
    }

    /// Adds `shape(time since start_s)` over a stretch, as far as it lies within the track.
    pub fn add(&mut self, start_s: f64, length_s: f64, mut shape: impl FnMut(f64) -> f64) {
        let index = |time_s: f64| ((time_s * self.rate_hz - 1e-6).ceil() as usize).min(self.samples.len());
        for n in index(start_s)..index(start_s + length_s) {
            self.samples[n] += shape(n as f64 / self.rate_hz - start_s) as f32;
        }
    }

    pub fn add_throughout(&mut self, shape: impl FnMut(f64) -> f64) {
        self.add(0.0, self.duration_s(), shape);
    }

    pub fn add_tone(&mut self, hz: f64, amplitude: f64, random: &mut Random) {
        let phase = random.random_range(0.0..TAU);
        self.add_throughout(|time_s| amplitude * (TAU * hz * time_s + phase).sin());
    }

    pub fn add_white_noise(&mut self, sigma: f64, random: &mut Random) {
        self.add_throughout(|_| sigma * gaussian(random));
    }

    /// Noise that falls by 6 dB an octave above `corner_hz`.
    pub fn add_rumble(&mut self, corner_hz: f64, sigma: f64, random: &mut Random) {
        let pole = (-TAU * corner_hz / self.rate_hz).exp();
        let mut state = gaussian(random);
        self.add_throughout(|_| {
            state = pole * state + (1.0 - pole * pole).sqrt() * gaussian(random);
            sigma * state
        });
    }

    /// Noise gathered around a resonance.
    pub fn add_resonant_noise(&mut self, resonance: Resonance, sigma: f64, random: &mut Random) {
        let radius = (-1.0 / (resonance.decay_s * self.rate_hz)).exp();
        let pole = num_complex::Complex64::from_polar(radius, TAU * resonance.hz / self.rate_hz);
        let mut draw = || num_complex::Complex64::new(gaussian(random), gaussian(random));
        let mut state = draw();
        self.add_throughout(|_| {
            state = pole * state + (1.0 - radius * radius).sqrt() * draw();
            sigma * state.re
        });
    }

    /// The response of a resonance to one impact.
    pub fn add_ring(&mut self, at_s: f64, resonance: Resonance, amplitude: f64) {
        self.add(at_s, 10.0 * resonance.decay_s, |time_s| {
            amplitude * (-time_s / resonance.decay_s).exp() * (TAU * resonance.hz * time_s).sin()
        });
    }

    /// A tone under a squared-sine window, at a random phase.
    pub fn add_burst(&mut self, at_s: f64, length_s: f64, hz: f64, amplitude: f64, random: &mut Random) {
        let phase = random.random_range(0.0..TAU);
        let half_sample_s = 0.5 / self.rate_hz;
        self.add(at_s, length_s, |time_s| {
            amplitude * (PI * (time_s + half_sample_s) / length_s).sin().powi(2) * (TAU * hz * time_s + phase).sin()
        });
    }
}

/// Times of impacts whose spacing varies at random by the fraction `jitter`, the errors adding up as slip does.
pub fn impact_times_s(hz: f64, jitter: f64, duration_s: f64, random: &mut Random) -> Vec<f64> {
    let first_s = random.random_range(0.0..1.0) / hz;
    std::iter::successors(Some(first_s), |time_s| Some(time_s + (1.0 + jitter * gaussian(random)) / hz))
        .take_while(|&time_s| time_s < duration_s)
        .collect()
}
