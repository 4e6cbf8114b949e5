//! Whether a record is fit to judge, and which stretch of a long one is searched.

use super::levels::Levels;
use crate::base::notice::Notice;
use crate::base::text::significant;
use crate::dsp::{mean, rms};
use crate::units::Motion;
use crate::{Control, Result, Signal};

/// A search covers the first number of samples, or up to the second if a slow shaft needs them for its turns.
const SEARCHED_SAMPLES: [usize; 2] = [1 << 20, 1 << 22];
const WANTED_TURNS: f64 = 60.0;
/// A signal with no more values than this only toggles the converter's last bits.
const DEAD_CHANNEL_VALUES: usize = 10;
/// RMS levels that no running machine stays under: displacement in mm, velocity in mm/s, acceleration in mm/s² (2 mg).
const STANDSTILL: [f64; 3] = [1e-5, 0.01, 20.0];

/// The whole signal, or of a long one the stretch that vibrates most, since a machine may stand still for a part.
pub fn stretch_to_search(signal: &Signal, speed_hz: Option<f64>, control: &Control) -> Result<Signal> {
    let wanted = speed_hz.map_or(0, |hz| (WANTED_TURNS / hz * signal.rate_hz()) as usize);
    loudest_stretch(signal, wanted.clamp(SEARCHED_SAMPLES[0], SEARCHED_SAMPLES[1]), control)
}

/// A warning if the stretch is only a part of the signal.
pub fn partial_search(signal: &Signal, stretch: &Signal) -> Option<Notice> {
    let [from_s, to_s] = stretch.span_s();
    (stretch.samples().len() < signal.samples().len()).then(|| {
        Notice::doubt(format!(
            "the record is long, so its loudest stretch was searched, from {from_s:.1} to {to_s:.1} s; \
             choose a range for another"
        ))
    })
}

/// The stretch of `length` samples that vibrates most; the whole signal if it is no longer.
pub fn loudest_stretch(signal: &Signal, length: usize, control: &Control) -> Result<Signal> {
    let Some(spare) = signal.samples().len().checked_sub(length) else { return Ok(signal.clone()) };
    let hops = spare.div_ceil(length);
    let mut loudest = (0, f64::MIN);
    for start in (0..=hops).map(|hop| spare * hop / hops.max(1)) {
        control.check()?;
        let samples = &signal.samples()[start..start + length];
        let variance = rms(samples).powi(2) - mean(samples).powi(2);
        if variance > loudest.1 {
            loudest = (start, variance);
        }
    }
    Ok(signal.part(loudest.0..loudest.0 + length))
}

/// Says so if the signal holds too few different values to carry any vibration.
pub fn too_few_values(samples: &[f32]) -> Option<String> {
    let mut values = Vec::new();
    for sample in samples {
        if !values.contains(sample) {
            values.push(*sample);
            if values.len() > DEAD_CHANNEL_VALUES {
                return None;
            }
        }
    }
    match values.len() {
        1 => Some("the signal is constant".into()),
        count => Some(format!("the signal takes only {count} different values")),
    }
}

/// Says so if the level, in a known unit, is that of a machine at rest.
pub fn standstill(levels: &Levels) -> Option<String> {
    let unit = levels.unit.as_deref()?;
    let motion = Motion::of(unit)?;
    (levels.rms * motion.millimetres < STANDSTILL[motion.derivative as usize])
        .then(|| format!("the RMS is only {} {unit}", significant(levels.rms, 2)))
}
