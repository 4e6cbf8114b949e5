//! Overall levels: how much the machine vibrates, whatever the cause.

use std::f64::consts::{PI, TAU};

use realfft::RealFftPlanner;
use serde::{Deserialize, Serialize};

use crate::base::notice::Notice;
use crate::dsp::mean;
use crate::machine::{IsoClass, Zone};
use crate::units::Motion;
use crate::{Control, Result, Signal};

const VELOCITY_BAND_HZ: [f64; 2] = [10.0, 1000.0];
/// Velocity is averaged over segments this long, which resolve the band's lower edge to 1 Hz.
const SEGMENT_S: f64 = 2.0;
const LONGEST_SEGMENT: usize = 1 << 20;
/// Samples between two looks at the control.
const BLOCK: usize = 1 << 20;

/// Levels of the signal without its mean, in its own unit.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Levels {
    /// The unit of `rms` and `peak`, where it is known.
    pub unit: Option<String>,
    /// The root mean square.
    pub rms: f64,
    /// The largest distance from the mean.
    pub peak: f64,
    /// `peak` over `rms`; 0 for a constant signal.
    pub crest_factor: f64,
    /// 3 for Gaussian noise, more with impacts; 0 for a constant signal.
    pub kurtosis: f64,
    /// Over 10–1000 Hz. Needs a unit of acceleration, velocity or displacement.
    pub velocity_rms_mm_s: Option<f64>,
    /// The zone of ISO 10816-3. Needs the velocity and the machine's class.
    pub iso_zone: Option<Zone>,
}

impl Levels {
    pub(super) fn measure(
        signal: &Signal,
        class: Option<IsoClass>,
        warnings: &mut Vec<Notice>,
        control: &Control,
    ) -> Result<Self> {
        let samples = signal.samples();
        let count = samples.len() as f64;
        let mut offset = 0.0;
        for block in samples.chunks(BLOCK) {
            control.check()?;
            offset += mean(block) * block.len() as f64 / count;
        }
        let (mut squares, mut fourths, mut peak) = (0.0, 0.0, 0.0_f64);
        for block in samples.chunks(BLOCK) {
            control.check()?;
            for deviation in block.iter().map(|&sample| f64::from(sample) - offset) {
                squares += deviation.powi(2);
                fourths += deviation.powi(4);
                peak = peak.max(deviation.abs());
            }
        }
        let rms = (squares / count).sqrt();
        let ratio = |above: f64, below: f64| if below > 0.0 { above / below } else { 0.0 };
        let velocity_rms_mm_s = match signal.unit().and_then(Motion::of) {
            Some(motion) => velocity_rms_mm_s(signal, motion, warnings, control)?,
            None if class.is_some() => {
                warnings.push("the ISO zone needs a unit such as g, m/s² or mm/s; give the signal's unit".into());
                None
            }
            None => None,
        };
        Ok(Self {
            unit: signal.unit().map(String::from),
            rms,
            peak,
            crest_factor: ratio(peak, rms),
            kurtosis: ratio(fourths / count, rms.powi(4)),
            velocity_rms_mm_s,
            iso_zone: class.zip(velocity_rms_mm_s).map(|(class, velocity)| class.zone(velocity)),
        })
    }
}

/// Integrates line by line in the spectrum, where no offset can grow into a drift.
fn velocity_rms_mm_s(
    signal: &Signal,
    motion: Motion,
    warnings: &mut Vec<Notice>,
    control: &Control,
) -> Result<Option<f64>> {
    let (samples, rate_hz, [low_hz, high_hz]) = (signal.samples(), signal.rate_hz(), VELOCITY_BAND_HZ);
    let length = samples.len().min((SEGMENT_S * rate_hz) as usize).min(LONGEST_SEGMENT);
    let resolution_hz = rate_hz / length as f64;
    if resolution_hz > low_hz / 2.0 || rate_hz < 4.0 * low_hz {
        warnings.push("the velocity from 10 Hz up needs at least 0.2 s at 40 Hz or more, so it is left out".into());
        return Ok(None);
    }
    if rate_hz < 2.0 * high_hz {
        warnings.push(format!("the velocity covers 10 to {:.0} Hz only, and may read low", rate_hz / 2.0).into());
    }
    let fft = RealFftPlanner::<f64>::new().plan_fft_forward(length);
    let window: Vec<f64> = (0..length).map(|n| (PI * (n as f64 + 0.5) / length as f64).sin().powi(2)).collect();
    let (mut input, mut lines) = (fft.make_input_vec(), fft.make_output_vec());
    let spare = samples.len() - length;
    let hops = spare.div_ceil(length / 2);
    let mut sum = 0.0;
    for hop in 0..=hops {
        control.check()?;
        let cut = &samples[spare * hop / hops.max(1)..][..length];
        let offset = mean(cut);
        for ((slot, &sample), weight) in input.iter_mut().zip(cut).zip(&window) {
            *slot = (f64::from(sample) - offset) * weight;
        }
        fft.process(&mut input, &mut lines).expect("the buffers come from the plan");
        let in_band = (low_hz / resolution_hz).ceil() as usize..=(high_hz / resolution_hz) as usize;
        sum += in_band
            .filter_map(|index| Some((TAU * index as f64 * resolution_hz, lines.get(index)?)))
            .map(|(omega, line)| line.norm_sqr() * omega.powi(2 * (1 - motion.derivative)))
            .sum::<f64>();
    }
    let window_energy: f64 = window.iter().map(|weight| weight * weight).sum();
    Ok(Some(motion.millimetres * (2.0 * sum / ((hops + 1) as f64 * length as f64 * window_energy)).sqrt()))
}

#[cfg(test)]
mod tests {
    use std::f64::consts::SQRT_2;

    use super::*;

    fn measure(unit: &str, duration_s: f64, shape: impl Fn(f64) -> f64) -> (Levels, Vec<Notice>) {
        let samples = (0..(8000.0 * duration_s) as usize).map(|n| shape(n as f64 / 8000.0) as f32).collect();
        let signal = Signal::new(samples, 8000.0).unwrap().with_unit(Some(unit.into()));
        let mut warnings = Vec::new();
        (Levels::measure(&signal, Some(IsoClass::Group2Rigid), &mut warnings, &Control::default()).unwrap(), warnings)
    }

    #[test]
    fn a_sine_has_its_textbook_levels() {
        let (levels, warnings) = measure("V", 1.0, |time_s| 7.0 + 2.0 * (TAU * 50.0 * time_s).sin());
        let found = [levels.rms, levels.peak, levels.crest_factor, levels.kurtosis];
        assert!(found.iter().zip([SQRT_2, 2.0, SQRT_2, 1.5]).all(|(a, b)| (a - b).abs() < 1e-4), "{levels:?}");
        assert_eq!((levels.velocity_rms_mm_s, levels.iso_zone), (None, None));
        assert!(warnings[0].to_string().contains("unit"));
    }

    #[test]
    fn one_motion_has_one_velocity_in_any_unit_despite_offset_drift_and_tones_outside_the_band() {
        let omega = TAU * 47.3;
        let mm_s = 3.0 * SQRT_2;
        let cases = [
            ("g", mm_s * omega / 9806.65),
            ("m/s²", mm_s * omega / 1000.0),
            ("m s^-2", mm_s * omega / 1000.0),
            ("mm/s", mm_s),
            ("in/sec", mm_s / 25.4),
            ("µm", 1000.0 * mm_s / omega),
        ];
        for (unit, amplitude) in cases {
            let nuisance =
                |time_s: f64| 5.0 + 0.3 * time_s + (TAU * 3.0 * time_s).sin() + (TAU * 2500.0 * time_s).sin();
            let (levels, _) = measure(unit, 5.3, |time_s| amplitude * ((omega * time_s).sin() + nuisance(time_s)));
            assert!((levels.velocity_rms_mm_s.unwrap() - 3.0).abs() < 0.01, "{unit}: {levels:?}");
            assert_eq!(levels.iso_zone, Some(Zone::C));
        }
    }

    #[test]
    fn a_record_too_short_for_ten_hertz_has_no_velocity() {
        let (levels, warnings) = measure("g", 0.1, f64::sin);
        assert!(levels.velocity_rms_mm_s.is_none() && warnings[0].to_string().contains("0.2 s"));
    }
}
