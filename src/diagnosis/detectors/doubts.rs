//! Impacts that name no part, and still keep a machine from being called sound.

use super::{Case, Detection, Doubt, doubted};
use crate::diagnosis::{Condition, Reason, wording};

/// Gaussian noise has 3. Healthy bearings under load reach about 8 in a wide band, and 14 if it is prewhitened.
const PLAINLY_IMPULSIVE_KURTOSIS: [f64; 2] = [10.0, 17.0];

/// Impacts that fit a fault and something harmless alike.
pub fn ambiguous(case: &Case) -> Vec<Detection> {
    doubted(case.judge.ambiguous().map(|(suspect, rival)| {
        let why = format!(
            "impacts repeat at {}, which fits both {} and {rival}; record for longer or at another speed",
            wording::hertz(suspect.hz()),
            suspect.line.label
        );
        Doubt::new(Reason::Ambiguous, why)
    }))
}

/// Real lines of a race or a ball that are too shallow for a fault.
pub fn faint(case: &Case) -> Vec<Detection> {
    let Some(suspect) = case.judge.faint() else { return Vec::new() };
    let lines = format!("the lines at {} ({})", suspect.line.label, wording::hertz(suspect.hz()));
    if !suspect.is_doubtful() {
        let remark = format!("{lines} are as faint as healthy bearings show them; see whether they grow");
        return vec![Detection::Remark(remark)];
    }
    let why = format!("{lines} are real but too shallow to name a fault; record again later to see whether they grow");
    let condition = Condition::of_faint(&wording::as_faint(case.judge.finding(&suspect)));
    vec![Detection::Condition(condition), Detection::Doubt(Doubt::new(Reason::Borderline, why))]
}

/// Impacts at a steady rate that fits no part.
pub fn unexplained(case: &Case) -> Vec<Detection> {
    let reason = if case.machine.speed_rpm.is_some() { Reason::UnexplainedImpacts } else { Reason::NoMachineData };
    doubted(case.judge.unexplained().map(|it| Doubt::new(reason, wording::unexplained(case.machine, &it))))
}

/// Impacts at no steady rate.
pub fn knocks(case: &Case) -> Vec<Detection> {
    let kurtosis = case.judge.survey.kurtosis;
    let is_impulsive = kurtosis.iter().zip(PLAINLY_IMPULSIVE_KURTOSIS).any(|(&found, limit)| found >= limit);
    doubted(is_impulsive.then(|| {
        let why = format!(
            "the signal is plainly impulsive (kurtosis up to {:.0}), but at no steady rate; \
             look for a loose part, dirt, a damaged ball or knocks from outside",
            kurtosis[0].max(kurtosis[1])
        );
        Doubt::new(Reason::UnexplainedImpacts, why)
    }))
}
