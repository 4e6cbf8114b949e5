//! A rotor with an unbalance, on supports that are stiffer vertically than horizontally.
//!
//! Each direction is a mass on a spring with a damper, whose equation of motion is integrated step by step. So a fast
//! run-up peaks late and rings on, as a real one does.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rand::SeedableRng;

use super::Recipe;
use super::ingredients::{Random, gaussian};
use crate::{Error, Result, Signal};

/// Everything that decides a simulated rotor's signals.
#[derive(Clone, Copy, Debug)]
pub struct Rotor {
    /// The same seed gives the same noise.
    pub seed: u64,
    /// The signals' length.
    pub duration_s: f64,
    /// Samples a second.
    pub rate_hz: f64,
    /// The speed at the start and at the end.
    pub ramp_rpm: [f64; 2],
    /// The natural frequencies, horizontal and vertical.
    pub critical_rpm: [f64; 2],
    /// The damping ratio of both.
    pub damping: f64,
    /// How far the centre of mass lies off the axis.
    pub eccentricity_um: f64,
    /// How long after a pulse the heavy spot passes the horizontal sensor. It passes the vertical one 90° later.
    pub heavy_spot_deg: f64,
    /// The runout that a probe reads at any speed: half of this at 1×, and a quarter at 2×.
    pub runout_um: f64,
    /// The RMS of the noise, in the sensors' unit.
    pub noise: f64,
    /// Accelerometers in m/s², in place of proximity probes in µm.
    pub has_accelerometers: bool,
    /// The tachometer's pulses in a turn.
    pub pulses: u32,
}

impl Default for Rotor {
    fn default() -> Self {
        Self {
            seed: 1,
            duration_s: 16.0,
            rate_hz: 2560.0,
            ramp_rpm: [300.0, 3000.0],
            critical_rpm: [1700.0, 1900.0],
            damping: 0.06,
            eccentricity_um: 6.0,
            heavy_spot_deg: 40.0,
            runout_um: 6.0,
            noise: 0.5,
            has_accelerometers: false,
            pulses: 1,
        }
    }
}

impl Recipe {
    /// The usual rotor with this recipe's length, rate and speeds. The severity is a factor on its unbalance.
    pub(crate) fn rotor(&self) -> Result<Rotor> {
        self.validate()?;
        let usual = Rotor::default();
        Ok(Rotor {
            seed: self.seed,
            duration_s: self.duration_s,
            rate_hz: self.rate_hz,
            ramp_rpm: self.ramp_rpm.unwrap_or(usual.ramp_rpm),
            eccentricity_um: self.severity * usual.eccentricity_um,
            noise: self.noise * usual.noise,
            ..usual
        })
    }
}

impl Rotor {
    /// The names of the signals that [`Self::run`] gives.
    pub const CHANNELS: [&str; 3] = ["horizontal", "vertical", "tacho"];

    /// The angle in radians, and its first and second derivative.
    fn shaft(&self, time_s: f64) -> [f64; 3] {
        let [from, to] = self.ramp_rpm.map(|rpm| TAU * rpm / 60.0);
        let gain = (to - from) / self.duration_s;
        [(from + gain * time_s / 2.0) * time_s, from + gain * time_s, gain]
    }

    /// The horizontal and the vertical vibration, and the tachometer's pulses, which rise at whole turns.
    pub fn run(&self) -> Result<[Signal; 3]> {
        /// The share of the time between two pulses that one lasts. Each edge takes this many samples.
        const WIDTH: f64 = 0.2;
        const EDGE_SAMPLES: f64 = 2.0;
        let count = (self.duration_s * self.rate_hz).round() as usize;
        let most = (WIDTH * self.rate_hz * 60.0 / self.ramp_rpm[0].max(self.ramp_rpm[1]) / EDGE_SAMPLES).floor();
        if !(1.0..=most).contains(&f64::from(self.pulses)) {
            return Err(Error::input(format!("the sample rate cannot hold that many pulses a turn; use 1 to {most}")));
        }
        let mut random = Random::seed_from_u64(self.seed);
        let signal = |samples, unit: &str| Signal::new(samples, self.rate_hz).map(|it| it.with_unit(Some(unit.into())));
        let unit = if self.has_accelerometers { "m/s²" } else { "µm" };
        let [horizontal, vertical] = [0, 1].map(|side| {
            let noisy = |value: f64| (value + self.noise * gaussian(&mut random)) as f32;
            signal(self.motion(side).take(count).map(noisy).collect(), unit)
        });
        let volts = |index: usize| {
            let [marks, rate, _] = self.shaft(index as f64 / self.rate_hz).map(|it| it / TAU * f64::from(self.pulses));
            let inside = WIDTH / 2.0 - ((marks - WIDTH / 2.0 + 0.5).rem_euclid(1.0) - 0.5).abs();
            (5.0 * (inside * self.rate_hz / (EDGE_SAMPLES * rate.max(1e-9)) + 0.5).clamp(0.0, 1.0)) as f32
        };
        Ok([horizontal?, vertical?, signal((0..count).map(volts).collect(), "V")?])
    }

    /// What the sensor on one side reads at each sample.
    fn motion(&self, side: usize) -> impl Iterator<Item = f64> {
        /// Steps of the integration in a second, at least.
        const LEAST_RATE_HZ: f64 = 2000.0;
        let (natural, place) = (TAU * self.critical_rpm[side] / 60.0, TAU / 4.0 * side as f64);
        let behind = place + self.heavy_spot_deg.to_radians();
        let acceleration = move |time_s: f64, [position, velocity]: [f64; 2]| {
            let [angle, speed, gain] = self.shaft(time_s);
            let (sine, cosine) = (angle - behind).sin_cos();
            let force = self.eccentricity_um * (speed * speed * cosine + gain * sine);
            force - 2.0 * self.damping * natural * velocity - natural * natural * position
        };
        // It starts in the steady motion of its first speed.
        let speed = self.shaft(0.0)[1];
        let stiffness = Complex64::new(natural.powi(2) - speed.powi(2), 2.0 * self.damping * natural * speed);
        let start = Complex64::from_polar(self.eccentricity_um * speed * speed, -behind) / stiffness;
        let mut state = [start.re, -speed * start.im];
        let steps = (LEAST_RATE_HZ / self.rate_hz).ceil();
        let step_s = 1.0 / (steps * self.rate_hz);
        (0_u32..).map(move |index| {
            let time_s = f64::from(index) / self.rate_hz;
            let track = self.shaft(time_s)[0] - place;
            let runout = self.runout_um * (0.5 * (track - 4.0).cos() + 0.25 * (2.0 * track - 1.0).cos());
            let read = if self.has_accelerometers { 1e-6 * acceleration(time_s, state) } else { state[0] + runout };
            for step in 0..steps as u32 {
                // The classical Runge-Kutta method.
                let slope = |share: f64, along: [f64; 2]| {
                    let moved = [0, 1].map(|part| state[part] + share * step_s * along[part]);
                    [moved[1], acceleration(time_s + (f64::from(step) + share) * step_s, moved)]
                };
                let first = slope(0.0, [0.0; 2]);
                let second = slope(0.5, first);
                let third = slope(0.5, second);
                let fourth = slope(1.0, third);
                let mean = |part: usize| (first[part] + 2.0 * (second[part] + third[part]) + fourth[part]) / 6.0;
                state = [0, 1].map(|part| state[part] + step_s * mean(part));
            }
            read
        })
    }
}
