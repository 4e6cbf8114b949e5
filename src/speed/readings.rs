//! The speed from a channel of its readings.

use super::{Origin, SpeedProfile};
use crate::dsp::{mean, median};
use crate::{Result, Signal};

/// Readings are averaged over this long. That keeps the angle, and takes the noise off the speed.
const BLOCK_S: f64 = 0.02;
/// Readings at most this far apart are close enough for a median filter to remove an outlier.
const CLOSE_S: f64 = 0.11;

/// The profile of a channel whose values times `to_rpm` are speeds.
pub fn from_readings(channel: &Signal, to_rpm: f64) -> Result<SpeedProfile> {
    let samples = channel.samples();
    let block = ((BLOCK_S * channel.rate_hz()) as usize).min(samples.len() / 2).max(1);
    let means: Vec<f32> = samples.chunks_exact(block).map(|readings| mean(readings) as f32).collect();
    // A running median leaves a ramp or a step as it is, and drops what a lost pulse does to a counter's reading.
    let most_reach = if block as f64 / channel.rate_hz() <= CLOSE_S { 2 } else { 0 };
    let rpm_at = |at: usize| {
        let reach = most_reach.min(at).min(means.len() - 1 - at);
        to_rpm * median(&means[at - reach..=at + reach])
    };
    let middle_s = |at: usize| channel.time_s(at * block) + (block - 1) as f64 / 2.0 / channel.rate_hz();
    let (times_s, rpm): (Vec<f64>, Vec<f64>) = (0..means.len()).map(|at| (middle_s(at), rpm_at(at))).unzip();
    SpeedProfile::from_speeds(&times_s, &rpm, Origin::Channel)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ramp_keeps_its_angle_at_any_rate_and_despite_an_outlier() {
        for rate_hz in [1.0, 10.0, 12_000.0] {
            let mut volts: Vec<f32> =
                (0..=(10.0 * rate_hz) as usize).map(|n| -(2.0 + 0.1 * n as f64 / rate_hz) as f32).collect();
            if rate_hz == 10.0 {
                volts[50] = 0.0;
            }
            let profile = from_readings(&Signal::new(volts, rate_hz).unwrap(), 600.0).unwrap();
            assert!((profile.turns_within([0.0, 10.0]) - 250.0).abs() < 0.05, "{rate_hz}");
            assert!((profile.rpm_at(7.0) - 1620.0).abs() < 0.01);
        }
    }
}
