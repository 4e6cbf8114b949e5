//! What is found, as callers and scripts get it. The names of the fields are the keys of `salma phase --json`.

use serde::{Deserialize, Serialize};

use crate::project::{Direction, Measure, Sense};

/// The amplitude and phase of the shaft's orders on each channel of a recording.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Phase {
    /// What the phases count from, as a sentence to show beside them.
    pub convention: String,
    /// What every amplitude is.
    pub measure: Measure,
    /// The speed at which the orders and the orbit were read.
    pub rpm: f64,
    /// The speed that a resonance's margin counts from: the machine's, or else the one it dwells at, or else the top.
    pub running_rpm: f64,
    /// The order of the Bode plot, the resonances and the orbit.
    pub order: f64,
    /// The slow-roll speed, whose vectors were subtracted.
    pub slow_roll_rpm: Option<f64>,
    /// The chosen channel first.
    pub channels: Vec<ChannelPhase>,
    /// Needs two channels in one unit.
    pub orbit: Option<Orbit>,
    /// Anything that makes the result less reliable.
    pub warnings: Vec<String>,
}

/// One channel's part of a [`Phase`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ChannelPhase {
    /// Its name.
    pub channel: String,
    /// As it was given, or as the name tells.
    pub direction: Option<Direction>,
    /// "acceleration", "velocity" or "displacement"; "amplitude" for a signal in no unit of motion.
    pub quantity: String,
    /// Of every amplitude.
    pub unit: Option<String>,
    /// The first eight as far as the sample rate holds them, and the chosen one.
    pub orders: Vec<OrderReading>,
    /// Those that the chosen order passes, the slowest first. They need a tachometer and a changing speed.
    pub resonances: Vec<Resonance>,
    /// The chosen order through the widest run-up or coast-down. Empty at a steady speed.
    pub bode: Vec<BodePoint>,
}

/// One order at one speed. Angles are in degrees of that order's own cycle.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OrderReading {
    /// 1 is once a turn.
    pub order: f64,
    /// In the channel's unit.
    pub amplitude: f64,
    /// The lag from a pulse's leading edge to the next positive peak, from 0 to 360. Needs one pulse a turn.
    pub phase_deg: Option<f64>,
    /// The circular standard deviation of the phase between parts of the stretch. Up to 15 it is steady.
    pub phase_spread_deg: Option<f64>,
    /// The lag behind the first channel, from 0 to 360.
    pub relative_phase_deg: Option<f64>,
    /// With the first channel: 1 if the two keep a fixed phase and ratio, and near 0 if they are unrelated.
    pub coherence: Option<f64>,
}

/// A peak of an order against speed, with the phase shift of a mode across it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Resonance {
    /// The speed at which the order meets the natural frequency. For order 1 it is a critical speed.
    pub rpm: f64,
    /// The natural frequency.
    pub hz: f64,
    /// The amplification factor, 1 / (2 ζ) for a damping ratio ζ.
    pub amplification: f64,
    /// How far it lies above the running speed, in percent of that. Negative if it lies below.
    pub margin_percent: f64,
}

/// An order at one speed of a run-up or a coast-down.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BodePoint {
    /// The speed.
    pub rpm: f64,
    /// In the channel's unit.
    pub amplitude: f64,
    /// As in [`OrderReading`]. `None` also where the order is lost in the noise.
    pub phase_deg: Option<f64>,
}

/// The ellipse that two sensors at right angles draw at the chosen order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Orbit {
    /// The names of the x and the y channel.
    pub channels: [String; 2],
    /// The amplitude along its longest axis.
    pub major: f64,
    /// The amplitude along its shortest axis.
    pub minor: f64,
    /// The angle of the longest axis from x towards y, from 0 to 180.
    pub tilt_deg: f64,
    /// The direction of whirl. `None` if it is nearly a line, or lost in the noise.
    pub whirl: Option<Sense>,
    /// Whether that is the direction of rotation, if that was given.
    pub is_forward: Option<bool>,
}
