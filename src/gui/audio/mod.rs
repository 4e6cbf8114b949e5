//! Listening to a signal.

#[cfg_attr(target_os = "linux", path = "alsa.rs")]
#[cfg_attr(not(target_os = "linux"), path = "cpal.rs")]
mod device;

use crate::dsp::mean;
use crate::dsp::resample::{Ends, SincTable, Window, at_steps};
use crate::project::PartId;
use crate::{Control, Error, Result, Signal};

pub const LONGEST_S: f64 = 20.0;
const MOST_SAMPLES: usize = 1 << 22;
/// Impacts are startling at full scale.
const LOUDEST: f64 = 0.6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Track {
    Measured,
    Extracted,
    Residual,
    Part(PartId),
}

impl Track {
    /// Those in the menu. A part is played from its own row.
    pub const ALL: [Self; 3] = [Self::Measured, Self::Extracted, Self::Residual];
}

/// Plays until the end or until cancelled. With the same `peak`, tracks keep their relative loudness.
pub fn play(signal: &Signal, peak: f64, control: &Control) -> Result<()> {
    let signal = signal.part(0..signal.samples().len().min(MOST_SAMPLES));
    device::play(|rate_hz| resampled(&signal, rate_hz.into(), LOUDEST / peak.max(1e-30)), control)
}

fn no_device(cause: impl std::fmt::Display) -> Error {
    Error::input(format!(
        "no sound device can be used ({cause}); connect one, or export the signal as WAV and play that"
    ))
}

/// At the device's rate, without the mean and without what lies above the device's range and would fold into hearing.
fn resampled(signal: &Signal, rate_hz: f64, gain: f64) -> Vec<f32> {
    /// Samples of the lower of the two rates that the kernel reaches on each side, and a bound on its table.
    const REACH: f64 = 32.0;
    const MOST_REACH: f64 = 4096.0;
    let count = (signal.duration_s().min(2.0 * LONGEST_S) * rate_hz).round() as usize;
    if count.min(signal.samples().len()) < 2 {
        return Vec::new();
    }
    let (offset, step) = (mean(signal.samples()), signal.samples().len() as f64 / count as f64);
    let scaled: Vec<f32> =
        signal.samples().iter().map(|&sample| ((f64::from(sample) - offset) * gain) as f32).collect();
    let kernel = SincTable::new((REACH * step).clamp(REACH, MOST_REACH) as usize, step, Window::BlackmanHarris);
    at_steps(&scaled, step, count, &kernel, Ends::Wrap).iter().map(|sample| sample.clamp(-1.0, 1.0)).collect()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    #[test]
    fn pitch_is_kept_and_ultrasound_is_dropped() {
        let tone = |hz: f64, rate_hz: f64, n: usize| (TAU * hz * n as f64 / rate_hz).sin();
        for (rate_hz, ultrasound) in [(12_000.0, 0.0), (96_000.0, 1.0)] {
            let samples =
                (0..rate_hz as usize / 10).map(|n| 3.0 + tone(440.0, rate_hz, n) + ultrasound * tone(40e3, rate_hz, n));
            let signal = Signal::new(samples.map(|sample| sample as f32).collect(), rate_hz).unwrap();
            let heard = resampled(&signal, 48e3, 0.5);
            assert_eq!(heard.len(), 4800);
            assert!(
                heard
                    .iter()
                    .enumerate()
                    .all(|(n, &sample)| (f64::from(sample) - 0.5 * tone(440.0, 48e3, n)).abs() < 1e-4)
            );
        }
    }
}
