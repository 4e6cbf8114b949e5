//! The vibration at the first multiples of the speed, by which a rotor is judged.

use std::f64::consts::{SQRT_2, TAU};

use serde::{Deserialize, Serialize};

use super::Speed;
use crate::dsp::{Frames, Taper, median};
use crate::units::Motion;
use crate::{Control, Result, Signal};

/// The multiples of the speed that belong to the rotor. Blades and teeth pass at higher ones.
const ORDERS: u32 = 8;
/// A frame holds at least this many turns if the record does, which sets the orders this many lines apart.
const TURNS_A_FRAME: f64 = 32.0;
/// With fewer turns, the orders run into each other.
const FEWEST_TURNS: f64 = 6.0;
/// A wider range of speeds, as a share of the mean, smears the lines too much to measure them.
const WIDEST_SPEED_RANGE: f64 = 0.05;
/// A line stands out when it is this many times as high as the spectrum around it.
pub const STANDS_OUT: f64 = 5.0;
/// A Hann window spreads a tone over this many lines to either side.
const MAIN_LOBE: f64 = 2.0;

/// The vibration at one multiple of the shaft's speed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RotorLine {
    /// 1 is once a turn.
    pub order: u32,
    /// Its frequency.
    pub hz: f64,
    /// In the signal's unit.
    pub rms: f64,
    /// Needs a unit of acceleration, velocity or displacement.
    pub velocity_rms_mm_s: Option<f64>,
    /// Whether there is a line at all. If not, `rms` is that of the noise there.
    pub stands_out: bool,
}

/// The first orders, up to half the sample rate. There are none if the record is too short or its speed too unsteady.
pub fn rotor_lines(stretch: &Signal, speed: &Speed, control: &Control) -> Result<Vec<RotorLine>> {
    let (speed_hz, range) = (speed.rpm / 60.0, (speed.max_rpm - speed.min_rpm) / speed.rpm);
    if !(stretch.duration_s() * speed_hz >= FEWEST_TURNS && range <= WIDEST_SPEED_RANGE) {
        return Ok(Vec::new());
    }
    let wanted = (TURNS_A_FRAME * stretch.rate_hz() / speed_hz).min(stretch.samples().len() as f64);
    let frames = Frames::of((wanted as usize).next_power_of_two());
    let spectrum = frames.spectrum(stretch.samples(), stretch.rate_hz(), &control.silent())?;
    let values = |centre_hz: f64, reach_hz: f64| spectrum.lines_within([centre_hz - reach_hz, centre_hz + reach_hz]);
    let line = |order: u32| {
        let expected_hz = f64::from(order) * speed_hz;
        // The line is sought as far as the speed is in doubt, but never as far as the next order.
        let doubt_hz = (speed.uncertainty_percent / 100.0 * expected_hz).min(0.4 * speed_hz) + spectrum.resolution_hz;
        // Only a peak counts. The highest value in reach may be the flank of another tone, from another shaft.
        let peak = spectrum.peak_within([expected_hz - doubt_hz, expected_hz + doubt_hz]);
        let top = (peak.map_or(expected_hz, |peak| peak.hz) / spectrum.resolution_hz).round() as usize;
        let floor = median(&spectrum.amplitudes[values(expected_hz, 0.5 * speed_hz)]);
        // Its power is summed, so that it reads the same wherever it falls between two lines and however it wanders.
        let width_hz = (MAIN_LOBE + 0.5) * spectrum.resolution_hz + range / 2.0 * expected_hz;
        let lobe = &spectrum.amplitudes[values(top as f64 * spectrum.resolution_hz, width_hz)];
        let power: f64 = lobe.iter().map(|&line| f64::from(line).powi(2)).sum();
        let rms = (power / Taper::Hann.enbw_lines()).sqrt() / SQRT_2;
        let in_mm_s = |motion: Motion| rms * motion.millimetres * (TAU * expected_hz).powi(1 - motion.derivative);
        Some(RotorLine {
            order,
            hz: expected_hz,
            rms,
            velocity_rms_mm_s: stretch.unit().and_then(Motion::of).map(in_mm_s),
            stands_out: peak.is_some() && f64::from(*spectrum.amplitudes.get(top)?) > STANDS_OUT * floor,
        })
    };
    Ok((1..=ORDERS).take_while(|&order| f64::from(order) * speed_hz < spectrum.highest_hz()).map_while(line).collect())
}
