//! Impacts that name no part, and still keep a machine from being called healthy.

use super::{Case, Detection, Doubt, doubted};
use crate::diagnosis::judge::ImpactTrain;
use crate::diagnosis::limits;
use crate::diagnosis::{Condition, Reason, wording};

/// Gaussian noise has 3. Healthy bearings under load reach about 8 in a wide band, and 14 if it is prewhitened.
const PLAINLY_IMPULSIVE_KURTOSIS: [f64; 2] = [10.0, 17.0];

/// Impacts that match both a fault frequency and a normal forcing frequency.
pub fn ambiguous(case: &Case) -> Vec<Detection> {
    doubted(case.judge.impact_trains.iter().filter(|impacts| case.judge.is_undecided(impacts)).find_map(|impacts| {
        let why = format!(
            "impacts repeat at {}, which matches both {} and {}; record for longer or at another speed",
            wording::hertz(impacts.hz()),
            impacts.line?.label,
            impacts.forcing.as_ref()?.label
        );
        Some(Doubt::new(Reason::Ambiguous, why))
    }))
}

/// Significant lines at a bearing frequency that are too weak for a fault.
pub fn faint(case: &Case) -> Vec<Detection> {
    let is_own = |it: &&ImpactTrain| !it.fault.is_slow() && it.forcing.is_none();
    let own = || case.judge.impact_trains.iter().filter(is_own);
    let Some(impacts) = own().find(|it| it.comb.impact_depth() >= limits::FAINT) else {
        let remark = own().find_map(|impacts| {
            Some(format!(
                "the lines at {} ({}) are no stronger than in healthy bearings",
                impacts.line?.label,
                wording::hertz(impacts.hz())
            ))
        });
        return remark.map(Detection::Remark).into_iter().collect();
    };
    let finding = wording::as_faint(case.judge.finding(impacts));
    let why = format!(
        "the lines at {} ({}) are above the noise but too weak to name a fault; \
         record again later to see whether they grow",
        finding.label,
        wording::hertz(finding.found_hz)
    );
    vec![Detection::Condition(Condition::of_faint(&finding)), Detection::Doubt(Doubt::new(Reason::Borderline, why))]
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
    // A healthy engine or a gear's teeth are as impulsive.
    let is_expected = |it: &ImpactTrain| {
        it.forcing.as_ref().is_some_and(|forcing| forcing.is_certain) && it.comb.impact_depth() >= limits::FAULT
    };
    doubted((is_impulsive && !case.judge.impact_trains.iter().any(is_expected)).then(|| {
        let why = format!(
            "the signal is clearly impulsive (kurtosis up to {:.0}), but at no steady rate; \
             look for a loose part, dirt, a damaged ball or knocks from outside",
            kurtosis[0].max(kurtosis[1])
        );
        Doubt::new(Reason::UnexplainedImpacts, why)
    }))
}
