//! Kept energy against the fault frequency.

use pulp::Arch;

use super::extract::Problem;
use super::{FaultRate, Settings};
use crate::{Control, Error, Result, Signal};

/// Each frequency is this many times the one before. A mask still holds a train that is half a step off.
const STEP: f64 = 1.03;
const MOST_STEPS: usize = 200;
/// The fewest and the most periods in the excerpt on which a frequency is tried. It is cut from the middle of the
/// signal, and is as near to `USUAL_SAMPLES` long as these limits allow.
const EXCERPT_PERIODS: [f64; 2] = [20.0, 32.0];
const USUAL_SAMPLES: f64 = 16_384.0;
/// The longest excerpt, which bounds the time that slow rates take.
const MOST_SAMPLES: usize = 1 << 17;
/// Most frequencies keep almost nothing, so their tolerance may be up to this many times looser.
const SLACK: f64 = 10.0;

/// How much is kept at each frequency. A train of impacts shows at its own rate, and at whole fractions of it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PeriodSweep {
    /// The frequency at the mean speed and the share of the energy kept there, by rising frequency.
    pub points: Vec<[f64; 2]>,
}

/// Extracts one fault from an excerpt at frequencies across `band_hz`, and at each of `also_hz`.
///
/// Of the faults in `settings` only the kind matters: if the first is an order, so is each that is tried. Frequencies
/// that the settings do not suit are left out.
pub fn period_sweep(
    signal: &Signal,
    settings: &Settings,
    band_hz: [f64; 2],
    also_hz: &[f64],
    control: &Control,
) -> Result<PeriodSweep> {
    let samples = signal.samples().len();
    let shaft_hz = settings.fault_order.and(settings.mean_hz(FaultRate::Order(1.0)));
    let fault = |hz: f64| shaft_hz.map_or(FaultRate::Hz(hz), |shaft_hz| FaultRate::Order(hz / shaft_hz));
    let width = band_hz[1] / band_hz[0];
    let steps = (width.log(STEP).ceil() as usize).clamp(1, MOST_STEPS);
    let grid = (0..=steps).map(|step| band_hz[0] * width.powf(step as f64 / steps as f64));
    let mut tried_hz: Vec<f64> = grid.chain(also_hz.iter().copied()).collect();
    tried_hz.sort_by(f64::total_cmp);
    tried_hz.dedup();

    // One at a time. Queued all at once, they would keep the threads from the extraction that the user is waiting for.
    let mut points = Vec::new();
    for (index, &hz) in tried_hz.iter().enumerate() {
        let [fewest, most] = EXCERPT_PERIODS.map(|periods| periods * signal.rate_hz() / hz);
        let length = (USUAL_SAMPLES.max(fewest).min(most) as usize).clamp(1, MOST_SAMPLES).min(samples);
        let excerpt = signal.part((samples - length) / 2..(samples + length) / 2);
        match kept_by_mask(&excerpt, &settings.with_faults(&[fault(hz)]), &control.silent()) {
            Ok(kept_energy) => points.push([hz, kept_energy]),
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(_) => {}
        }
        control.report((index + 1) as f32 / tried_hz.len() as f32);
    }
    Ok(PeriodSweep { points })
}

/// The kept energy without the excess of very tall impacts. That adds little at a true period, but doubles what a wrong
/// period picks up by chance from two trains.
fn kept_by_mask(signal: &Signal, settings: &Settings, control: &Control) -> Result<f64> {
    let mut problem = Problem::new(Arch::new(), signal, &settings.unrefined(), control)?;
    (problem.excess_over_kept, problem.slack) = (1.0, SLACK);
    Ok(problem.solve(signal, control)?.kept_energy)
}
