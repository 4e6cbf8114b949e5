//! Simulated signals whose truth is known.

mod fan;
pub mod ingredients;
mod machines;
pub mod rotor;
mod spoil;

#[cfg(test)]
mod tests;

pub use self::spoil::Spoiling;

use serde::Serialize;

use crate::speed::SpeedProfile;
use crate::{Error, Result, Signal};

/// More would not fit in the memory of an ordinary machine.
const MOST_SAMPLES: f64 = 200e6;
/// Up to here the tones of the machine stay under half of the lowest sample rate.
const MOST_RAMP_RPM: f64 = 4000.0;

/// The simulated bearing is a 6205: nine balls of 7.94 mm on a 39.04 mm pitch circle.
pub const BEARING: &str = "SKF 6205-2RS JEM";
/// The one with two faults is a 6203, because the races of a 6205 strike nearly as 3 to 2, and so share impacts.
const TWO_FAULTS_BEARING: &str = "SKF 6203-2RS JEM";
/// Teeth of the simulated gear on the measured shaft.
pub const GEAR_TEETH: u32 = 23;

/// What to simulate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    /// The paper's Example 1: bursts at 1 and 2 kHz every 10 ms in white noise
    Example1,
    /// A gearbox rub after the paper's Example 3: 213 Hz impacts near 4 kHz, among tones
    Rub,
    /// A 6205 bearing at 1750 rpm with an inner-race fault
    Inner,
    /// The same bearing with an outer-race fault
    Outer,
    /// The same bearing with a fault on one ball
    Ball,
    /// The same bearing with a broken cage
    Cage,
    /// A 6203 bearing at 1750 rpm with faults in both races, and random knocks
    TwoFaults,
    /// A 23-tooth gear at 1750 rpm with one damaged tooth
    GearTooth,
    /// An unbalanced rotor that runs up through its critical speeds
    CriticalSpeed,
    /// The same machine with no fault
    Healthy,
    /// A belt fan with a defect in the outer race of the fan's inboard bearing
    BeltFan,
    /// White noise
    Noise,
    /// A folder of records of the same machine: healthy, then a growing outer-race fault, then stopped
    RunToFailure,
    /// A folder of several machines with a year of routes. Its single record is that of a healthy one.
    Plant,
}

impl Kind {
    /// The name of the machine's bearing, if it has one.
    pub fn bearing(self) -> Option<&'static str> {
        match self {
            Self::Example1 | Self::Rub | Self::Noise | Self::CriticalSpeed | Self::BeltFan => None,
            Self::TwoFaults => Some(TWO_FAULTS_BEARING),
            _ => Some(BEARING),
        }
    }
}

/// Everything that decides a simulated signal.
#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    /// The machine and its fault.
    pub kind: Kind,
    /// The same seed gives the same signal.
    pub seed: u64,
    /// The signal's length.
    pub duration_s: f64,
    /// Samples a second.
    pub rate_hz: f64,
    /// A factor on the size of the impacts.
    pub severity: f64,
    /// A factor on the noise.
    pub noise: f64,
    /// The speed at the start and at the end, of a machine with a bearing. Its resonances stay where they are.
    pub ramp_rpm: Option<[f64; 2]>,
}

/// A simulated measurement with the part of it that the fault caused.
#[derive(Clone, Debug)]
pub struct Simulated {
    pub measured: Signal,
    pub clean: Signal,
    /// The rate of the impacts, slip included.
    pub fault_hz: Option<f64>,
    pub second_fault_hz: Option<f64>,
    pub speed_rpm: Option<f64>,
    /// The true speed, where it changes. The rate of the impacts and the speed above are then their means.
    pub(crate) profile: Option<SpeedProfile>,
}

impl Simulated {
    /// The channel of a tachometer on the shaft, in volts, with `per_turn` square pulses in a turn.
    pub(crate) fn tacho(&self, per_turn: u32) -> Result<Signal> {
        const VOLTS: f64 = 5.0;
        /// The share of the time between two pulses that one lasts, and that each of its edges takes.
        const WIDTH: f64 = 0.2;
        const EDGE: f64 = 0.02;
        let Some(rpm) = self.speed_rpm else {
            return Err(Error::input("this kind has no shaft for a tachometer to sit on; choose a machine"));
        };
        let profile = self.profile.clone().unwrap_or_else(|| SpeedProfile::steady(rpm, self.measured.span_s()));
        let top_hz = profile.range_rpm(self.measured.span_s())[1] / 60.0;
        let most = (WIDTH * self.measured.rate_hz() / top_hz / 2.0).floor();
        if !(1.0..=most).contains(&f64::from(per_turn)) {
            return Err(Error::input(format!("the sample rate cannot hold {per_turn} pulses a turn; use 1 to {most}")));
        }
        let volts = |index: usize| {
            let from_middle = (f64::from(per_turn) * profile.turns_at(self.measured.time_s(index))).fract() - 0.5;
            (VOLTS * ((WIDTH / 2.0 - from_middle.abs()) / EDGE + 0.5).clamp(0.0, 1.0)) as f32
        };
        let samples = (0..self.measured.samples().len()).map(volts).collect();
        Ok(self.measured.with_samples(samples).with_unit(Some("V".into())))
    }
}

impl Recipe {
    /// The kind at its usual length and rate.
    pub fn new(kind: Kind, seed: u64) -> Self {
        let (duration_s, rate_hz) = match kind {
            Kind::Example1 => (0.25, 16_000.0),
            Kind::Rub => (0.5, 15_000.0),
            Kind::CriticalSpeed => (16.0, 2560.0),
            Kind::BeltFan => (4.0, 12_000.0),
            _ => (2.0, 12_000.0),
        };
        Self { kind, seed, duration_s, rate_hz, severity: 1.0, noise: 1.0, ramp_rpm: None }
    }

    /// Record `index` of `count` in the life of a bearing: healthy for half of it, then an outer-race
    /// fault that grows, and a last record taken after the machine was stopped.
    pub fn run_to_failure(self, index: usize, count: usize) -> Result<Simulated> {
        let life = index as f64 / count.saturating_sub(2).max(1) as f64;
        let record = Self { seed: self.seed.wrapping_mul(1_000_003).wrapping_add(index as u64), ..self };
        if index + 1 == count {
            let stopped = Self { kind: Kind::Noise, noise: 0.001 * self.noise, ..record }.run()?;
            return Ok(Simulated { measured: stopped.measured.with_unit(Some("g".into())), ..stopped });
        }
        let severity = if life < 0.5 { 0.0 } else { 0.45 * 8f64.powf(2.0 * life - 1.0) };
        Self { kind: Kind::Outer, severity: severity * self.severity, ..record }.run()
    }

    /// Makes the signal.
    pub fn run(&self) -> Result<Simulated> {
        self.validate()?;
        let made = machines::make(self)?;
        let measured = made.background.iter().zip(&made.clean).map(|(background, clean)| background + clean).collect();
        let signal =
            |samples| Ok::<_, Error>(Signal::new(samples, self.rate_hz)?.with_unit(made.unit.map(String::from)));
        Ok(Simulated {
            measured: signal(measured)?,
            clean: signal(made.clean)?,
            fault_hz: made.fault_hz,
            second_fault_hz: (self.kind == Kind::TwoFaults).then_some(machines::TWO_FAULTS_HZ[1]),
            speed_rpm: made.speed_rpm,
            profile: made.profile,
        })
    }

    fn samples(&self) -> usize {
        (self.duration_s * self.rate_hz).round() as usize
    }

    fn validate(&self) -> Result<()> {
        let lowest_hz = match self.kind {
            Kind::Noise => 1.0,
            Kind::CriticalSpeed => 1000.0,
            Kind::Example1 => 6000.0,
            _ => 10_000.0,
        };
        if !(lowest_hz..=10e6).contains(&self.rate_hz) {
            return Err(Error::input(format!(
                "a rate of {} Hz cannot hold this signal; use {lowest_hz} Hz to 10 MHz",
                self.rate_hz
            )));
        }
        if !(1.0..=MOST_SAMPLES).contains(&(self.duration_s * self.rate_hz)) {
            let longest_s = (MOST_SAMPLES / self.rate_hz).floor();
            return Err(Error::input(format!(
                "a duration of {} s cannot be simulated; use between one sample and {longest_s} s",
                self.duration_s
            )));
        }
        if let Some([from_rpm, to_rpm]) = self.ramp_rpm {
            let is_possible = |rpm| (0.0..=MOST_RAMP_RPM).contains(&rpm);
            if self.kind.bearing().is_none() && self.kind != Kind::CriticalSpeed || self.kind == Kind::RunToFailure {
                return Err(Error::input("the speed of this kind cannot change; choose a single record of a bearing"));
            }
            if !(is_possible(from_rpm) && is_possible(to_rpm) && from_rpm + to_rpm >= 1.0) {
                return Err(Error::input(format!(
                    "a ramp from {from_rpm} to {to_rpm} rpm cannot be simulated; use 0 to {MOST_RAMP_RPM} rpm, not both 0"
                )));
            }
        }
        match [("severity", self.severity), ("noise", self.noise)]
            .into_iter()
            .find(|(_, factor)| !(0.0..=1e6).contains(factor))
        {
            Some((name, factor)) => Err(Error::input(format!("the {name} factor is {factor}; use 0 to 1000000"))),
            None => Ok(()),
        }
    }
}
