//! Records that cannot be judged: badly measured, silent, too short, or sampled too slowly.

use super::{Case, Conclusion, Detection, Doubt, doubted};
use crate::base::text::significant;
use crate::diagnosis::{FEWEST_SAMPLES, Flaw, FlawKind, Reason, record, wording};
use crate::machine::{Line, Machine, Source};

/// Turns of the shaft that it takes to name a fault, and to rule one out.
const TURNS_TO_NAME: f64 = 5.0;
const TURNS_TO_RULE_OUT: f64 = 10.0;
/// Two rates are resolved once their third harmonics lie two lines of the spectrum apart.
const CYCLES_TO_RESOLVE: f64 = 2.0 / 3.0;
/// Rates closer than this many orders are told apart by their sidebands or not at all.
const SAME_RATE_ORDERS: f64 = 0.1;
/// The length that is asked for has a margin, so that it still suffices once it is rounded.
const LENGTH_MARGIN: f64 = 1.05;
/// Three harmonics of the fastest fault must fit in the envelope of a band half as wide as the spectrum.
const SAMPLES_PER_IMPACT: f64 = 18.0;

/// Whether the samples are too few, or too nearly constant, for any search.
pub fn unfit_to_search(samples: &[f32]) -> Option<Doubt> {
    if samples.len() < FEWEST_SAMPLES {
        let why = format!("the record is too short; it takes at least {FEWEST_SAMPLES} samples");
        return Some(Doubt::new(Reason::TooShort, why));
    }
    record::too_few_values(samples).map(near_silent)
}

/// Withdraws the conclusion if a flaw of the measurement prevents judging. A race or ball fault is kept, since no flaw
/// makes impacts at those frequencies.
pub fn apply_flaws(conclusion: &mut Conclusion, flaws: &[Flaw]) {
    let Some(flaw) = flaws.iter().find(|flaw| flaw.prevents_judging()) else { return };
    let is_silent = conclusion.doubt.as_ref().is_some_and(|doubt| doubt.reason == Reason::NearSilent);
    let is_bearings = conclusion.findings.iter().any(|finding| !finding.fault.is_slow());
    *conclusion = match flaw.kind {
        _ if is_silent || is_bearings => return,
        FlawKind::SensorNoise => near_silent("it holds only a sensor's own noise".into()),
        _ => Doubt::new(Reason::BadMeasurement, format!("a bad measurement ({})", flaw.title().to_lowercase())),
    }
    .into();
}

pub fn too_short_to_name(case: &Case) -> Option<Doubt> {
    too_short(case, TURNS_TO_NAME)
}

pub fn too_short_to_rule_out(case: &Case) -> Vec<Detection> {
    doubted(too_short(case, TURNS_TO_RULE_OUT))
}

pub fn standstill(case: &Case) -> Vec<Detection> {
    doubted(record::standstill(case.levels).filter(|_| !case.is_turning).map(near_silent))
}

pub fn rate_too_low(case: &Case) -> Vec<Detection> {
    let needed_hz = SAMPLES_PER_IMPACT * impact_rates_hz(case.machine).into_iter().fold(0.0, f64::max);
    doubted((case.rate_hz < needed_hz).then(|| {
        let [rate, needed] = [case.rate_hz, needed_hz.ceil()].map(wording::hertz);
        let why = format!("a sample rate of {rate} is too low to show impacts; record at {needed} or more");
        Doubt::new(Reason::RateTooLow, why)
    }))
}

pub fn near_silent(sign: String) -> Doubt {
    Doubt::new(Reason::NearSilent, format!("near-silent, as {sign}; the machine is stopped or the sensor is off"))
}

fn impact_rates_hz(machine: &Machine) -> Vec<f64> {
    let strikes = |line: &Line| line.source.is_race() || line.source == Source::BallDefect;
    machine.sensor_lines().into_iter().filter(strikes).map(|line| line.hz).chain(machine.sensor_hz()).collect()
}

/// The record must hold this many turns, and resolve any two fault frequencies.
fn too_short(case: &Case, turns: f64) -> Option<Doubt> {
    let speed_hz = case.machine.sensor_hz()?;
    let rates_hz = impact_rates_hz(case.machine);
    let gaps_hz = rates_hz.iter().flat_map(|high| rates_hz.iter().map(move |low| high - low));
    let narrowest_hz = gaps_hz.filter(|&gap_hz| gap_hz > SAME_RATE_ORDERS * speed_hz).fold(speed_hz, f64::min);
    let needed_s = |turns: f64| (turns / speed_hz).max(CYCLES_TO_RESOLVE / narrowest_hz);
    (case.duration_s < needed_s(turns)).then(|| {
        let why = format!(
            "{} s ({} revolutions) is too short to resolve the fault frequencies; record at least {} s",
            significant(case.duration_s, 2),
            significant(case.duration_s * speed_hz, 2),
            significant(LENGTH_MARGIN * needed_s(TURNS_TO_RULE_OUT), 2)
        );
        Doubt::new(Reason::TooShort, why)
    })
}
