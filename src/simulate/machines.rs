//! The simulated machines.

use std::f64::consts::TAU;

use rand::{Rng, SeedableRng};

use super::ingredients::{Random, Resonance, Track, gaussian, impact_times_s};
use super::{GEAR_TEETH, Kind, Recipe};
use crate::Result;
use crate::speed::{Origin, SpeedProfile};

const SPEED_RPM: f64 = 1750.0;
const SHAFT_HZ: f64 = SPEED_RPM / 60.0;
const BALLS: f64 = 9.0;
const BALL_OVER_PITCH: f64 = 7.94 / 39.04;
/// The cage runs this much slower than pure rolling would have it.
const CAGE_SLIP: f64 = 0.003;
const HOUSING: [Resonance; 2] = [Resonance { hz: 3400.0, decay_s: 0.7e-3 }, Resonance { hz: 2300.0, decay_s: 0.5e-3 }];
/// A 6203 has eight balls of 6.746 mm on a 28.499 mm pitch circle.
const SMALL_CAGE_HZ: f64 = SHAFT_HZ * (1.0 - 6.746 / 28.499) / 2.0 * (1.0 - CAGE_SLIP);
/// The rates of its outer and its inner race.
pub(super) const TWO_FAULTS_HZ: [f64; 2] = [8.0 * SMALL_CAGE_HZ, 8.0 * (SHAFT_HZ - SMALL_CAGE_HZ)];
const KNOCKS_A_SECOND: f64 = 5.0;

pub(super) struct Made {
    pub clean: Vec<f32>,
    pub background: Vec<f32>,
    pub fault_hz: Option<f64>,
    pub speed_rpm: Option<f64>,
    pub profile: Option<SpeedProfile>,
    pub unit: Option<&'static str>,
}

struct Simulation {
    recipe: Recipe,
    clean: Track,
    background: Track,
    random: Random,
    /// The speed, where it changes. Faults and tones are laid out in the time of a shaft at [`SPEED_RPM`], and this
    /// moves them to where the real shaft has the same angle.
    ramp: Option<SpeedProfile>,
}

pub(super) fn make(recipe: &Recipe) -> Result<Made> {
    let track = || Track::silent(recipe.samples(), recipe.rate_hz);
    let ramp_of = |rpm: [f64; 2]| SpeedProfile::from_speeds(&[0.0, recipe.duration_s], &rpm, Origin::Table);
    let (ramp, random) = (recipe.ramp_rpm.map(ramp_of).transpose()?, Random::seed_from_u64(recipe.seed));
    let mut simulation = Simulation { recipe: *recipe, clean: track(), background: track(), random, ramp };
    let (fault_hz, speed_rpm, unit) = match recipe.kind {
        Kind::Example1 => (Some(simulation.example1()), None, None),
        Kind::Rub => {
            let shaft_hz = simulation.rub();
            (Some(shaft_hz), Some(60.0 * shaft_hz), Some("m/s²"))
        }
        Kind::BeltFan => {
            let fault_hz =
                super::fan::make(recipe, &mut simulation.clean, &mut simulation.background, &mut simulation.random);
            (Some(fault_hz), Some(super::fan::MOTOR_RPM), Some("g"))
        }
        Kind::Noise => {
            simulation.background.add_white_noise(recipe.noise, &mut simulation.random);
            (None, None, None)
        }
        Kind::CriticalSpeed => {
            simulation.background.samples = recipe.rotor()?.run()?[0].samples().to_vec();
            (None, None, Some("µm"))
        }
        Kind::TwoFaults => {
            simulation.running_motor();
            simulation.two_faults();
            (Some(TWO_FAULTS_HZ[0]), Some(SPEED_RPM), Some("g"))
        }
        Kind::GearTooth => {
            simulation.running_motor();
            simulation.gear_tooth();
            (Some(SHAFT_HZ), Some(SPEED_RPM), Some("g"))
        }
        Kind::Inner | Kind::Outer | Kind::Ball | Kind::Cage | Kind::Healthy | Kind::RunToFailure | Kind::Plant => {
            simulation.running_motor();
            (simulation.bearing_fault(), Some(SPEED_RPM), Some("g"))
        }
    };
    let mean_rpm = recipe.ramp_rpm.map(|[from_rpm, to_rpm]| (from_rpm + to_rpm) / 2.0);
    Ok(Made {
        clean: simulation.clean.samples,
        background: simulation.background.samples,
        fault_hz: fault_hz.map(|hz| hz * mean_rpm.map_or(1.0, |rpm| rpm / SPEED_RPM)),
        speed_rpm: mean_rpm.or(speed_rpm),
        profile: simulation.ramp,
        unit,
    })
}

impl Simulation {
    fn example1(&mut self) -> f64 {
        let (fault_hz, duration_s) = (100.0, self.clean.duration_s());
        for start_s in
            (0..).map(|burst| 2.5e-3 + f64::from(burst) / fault_hz).take_while(|&start_s| start_s < duration_s)
        {
            let amplitude = self.recipe.severity * self.random.random_range(150.0..350.0);
            for hz in [1000.0, 2000.0] {
                self.clean.add_burst(start_s, 4e-3, hz, amplitude, &mut self.random);
            }
        }
        self.background.add_white_noise(150.0 * self.recipe.noise, &mut self.random);
        fault_hz
    }

    fn rub(&mut self) -> f64 {
        let shaft_hz = 213.0;
        for (hz, amplitude) in [(49.75, 4.0), (shaft_hz, 5.0), (2.0 * shaft_hz, 2.0), (1479.0, 12.0), (2947.0, 7.0)] {
            self.background.add_tone(hz, amplitude, &mut self.random);
        }
        self.background.add_white_noise(8.0 * self.recipe.noise, &mut self.random);
        for at_s in impact_times_s(shaft_hz, 0.0, self.clean.duration_s(), &mut self.random) {
            let amplitude = self.recipe.severity * self.random.random_range(22.0..40.0);
            self.clean.add_burst(at_s, 1.6e-3, 4100.0, amplitude, &mut self.random);
        }
        shaft_hz
    }

    /// Shaft tones and coloured noise, in g.
    fn running_motor(&mut self) {
        for (order, amplitude) in [(1.0, 0.04), (2.0, 0.025), (3.0, 0.015), (14.0, 0.05), (37.0, 0.06)] {
            self.add_order(order, amplitude);
        }
        let noise = self.recipe.noise;
        self.background.add_white_noise(0.11 * noise, &mut self.random);
        self.background.add_rumble(400.0, 0.07 * noise, &mut self.random);
        for resonance in HOUSING {
            self.background.add_resonant_noise(resonance, 0.03 * noise, &mut self.random);
        }
    }

    fn bearing_fault(&mut self) -> Option<f64> {
        let cage_hz = SHAFT_HZ * (1.0 - BALL_OVER_PITCH) / 2.0 * (1.0 - CAGE_SLIP);
        let spin_hz = cage_hz * (1.0 + BALL_OVER_PITCH) / BALL_OVER_PITCH;
        // A defect that moves through the load zone strikes harder there.
        let (fault_hz, load_hz, load_depth, size) = match self.recipe.kind {
            Kind::Outer => (BALLS * cage_hz, SHAFT_HZ, 0.05, 0.6),
            Kind::Inner => (BALLS * (SHAFT_HZ - cage_hz), SHAFT_HZ, 0.5, 0.6),
            Kind::Ball => (2.0 * spin_hz, cage_hz, 0.5, 0.6),
            Kind::Cage => (cage_hz, SHAFT_HZ, 0.0, 1.5),
            _ => return None,
        };
        for at_s in impact_times_s(fault_hz, 0.005, self.steady_duration_s(), &mut self.random) {
            let load = 1.0 + load_depth * (TAU * load_hz * at_s).cos();
            self.strike(at_s, size * load);
        }
        Some(fault_hz)
    }

    /// The knocks are no fault, so they belong to the background.
    fn two_faults(&mut self) {
        let duration_s = self.clean.duration_s();
        for at_s in impact_times_s(TWO_FAULTS_HZ[0], 0.005, self.steady_duration_s(), &mut self.random) {
            self.strike(at_s, 1.1);
        }
        // The inner race's impacts reach the sensor through the shaft, which favours the lower resonance.
        for at_s in impact_times_s(TWO_FAULTS_HZ[1], 0.005, self.steady_duration_s(), &mut self.random) {
            let load = 1.0 + 0.5 * (TAU * SHAFT_HZ * at_s).cos();
            self.strike_modes(at_s, 1.1 * load, [0.25, 1.0]);
        }
        for _ in 0..(KNOCKS_A_SECOND * duration_s).round() as usize {
            let (at_s, size) = (self.random.random_range(0.0..duration_s), self.random.random_range(2.5..4.0));
            HOUSING.into_iter().for_each(|resonance| self.background.add_ring(at_s, resonance, size));
        }
    }

    fn gear_tooth(&mut self) {
        for (harmonic, amplitude) in [(1.0, 0.2), (2.0, 0.1), (3.0, 0.05)] {
            self.add_order(harmonic * f64::from(GEAR_TEETH), amplitude);
        }
        for at_s in impact_times_s(SHAFT_HZ, 0.0, self.steady_duration_s(), &mut self.random) {
            self.strike(at_s, 1.2);
        }
    }

    /// How long a shaft at [`SPEED_RPM`] takes for the turns of the record.
    fn steady_duration_s(&self) -> f64 {
        let duration_s = self.clean.duration_s();
        self.ramp.as_ref().map_or(duration_s, |ramp| ramp.turns_at(duration_s) / SHAFT_HZ)
    }

    /// A tone at an order of the shaft, whose amplitude grows with the speed.
    fn add_order(&mut self, order: f64, amplitude: f64) {
        let Some(ramp) = &self.ramp else {
            return self.background.add_tone(order * SHAFT_HZ, amplitude, &mut self.random);
        };
        let phase = self.random.random_range(0.0..TAU);
        self.background.add_throughout(|time_s| {
            amplitude * ramp.rpm_at(time_s) / SPEED_RPM * (TAU * order * ramp.turns_at(time_s) + phase).sin()
        });
    }

    /// An impact at a time of the steady shaft. Its amplitude grows with the actual speed.
    fn strike(&mut self, at_s: f64, size: f64) {
        self.strike_modes(at_s, size, [1.0, 0.5]);
    }

    /// `shares` says how strongly each resonance of the housing rings.
    fn strike_modes(&mut self, at_s: f64, size: f64, shares: [f64; 2]) {
        let (at_s, size) = self.ramp.as_ref().map_or((at_s, size), |ramp| {
            let at_s = ramp.time_at(at_s * SHAFT_HZ);
            (at_s, size * ramp.rpm_at(at_s) / SPEED_RPM)
        });
        let amplitude = self.recipe.severity * size * (1.0 + 0.1 * gaussian(&mut self.random));
        for (resonance, share) in HOUSING.into_iter().zip(shares) {
            self.clean.add_ring(at_s, resonance, share * amplitude);
        }
    }
}
