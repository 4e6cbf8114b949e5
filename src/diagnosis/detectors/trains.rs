//! Periodic impacts that are strong enough for a fault: at a machine line, or at a rate that only a bearing makes.

use super::{Case, Detection, Doubt};
use crate::diagnosis::judge::ImpactTrain;
use crate::diagnosis::{Condition, ConditionKind, Reason, Verdict, fitting, limits, wording};
use crate::machine::Source;

/// A further finding needs this share of the first one's strength.
const SHARE_OF_FIRST: f64 = 0.3;

/// The likeliest first. Each must still be significant without the lines that an earlier one explains.
pub fn faults(case: &Case) -> Vec<Detection> {
    let mut standing: Vec<&ImpactTrain> = Vec::new();
    // Where a fault and a forcing frequency cannot be told apart, a weaker comb of the same lines must not be named
    // instead.
    let undecided = case.judge.impact_trains.iter().filter(|it| !it.fault.is_slow() && case.judge.is_undecided(it));
    for impacts in case.judge.impact_trains.iter().filter(|it| it.is_deep() && it.forcing.is_none()) {
        let stronger = undecided.clone().filter(|it| it.comb.strength() > impacts.comb.strength());
        let earlier: Vec<&ImpactTrain> = standing.iter().copied().chain(stronger).collect();
        let rest = impacts.comb.without(|hz| earlier.iter().any(|earlier| case.judge.explains(earlier.comb, hz)));
        // Unequal balls strike a defect unequally, once in each turn of the cage, so that is no second fault.
        let stands_beside = |first: &&ImpactTrain| {
            rest.strength() >= SHARE_OF_FIRST * first.comb.strength()
                && (impacts.fault != Verdict::Cage || first.fault.is_slow())
        };
        let is_new = standing.iter().all(|earlier| earlier.line != impacts.line);
        if is_new
            && rest.is_significant_train()
            && (rest.impact_depth() >= impacts.limit() || impacts.has_harmonics_in_spectrum())
            && standing.first().is_none_or(stands_beside)
        {
            standing.push(impacts);
        }
    }
    standing.into_iter().flat_map(|impacts| detections(case, impacts)).collect()
}

/// A belt whose joint or defect makes impacts as strong as those of a rub.
pub fn belt(case: &Case) -> Vec<Detection> {
    let deep = case.judge.impact_trains.iter().filter(|impacts| impacts.comb.impact_depth() >= limits::SLOW_FAULT);
    let condition = |impacts: &ImpactTrain| {
        let forcing = impacts.forcing.as_ref().filter(|it| it.source == Some(Source::Belt) && it.multiple <= 2.0)?;
        let finding = wording::as_belt_fault(case.judge.finding(impacts), &forcing.label, forcing.component.clone());
        Some(Detection::Condition(Condition { kind: ConditionKind::Belt, ..Condition::of_faint(&finding) }))
    };
    deep.filter_map(condition).take(1).collect()
}

fn detections(case: &Case, impacts: &ImpactTrain) -> Vec<Detection> {
    let finding = case.judge.finding(impacts);
    if impacts.line.is_some() {
        return vec![Detection::Fault(Box::new(wording::with_sentence(finding, case.machine)))];
    }
    if let Some(electrical) = case.judge.electrical_match(impacts) {
        let why = format!(
            "impacts repeat at {}, which matches both a bearing and {}; give the bearing, or record at another speed",
            wording::hertz(impacts.hz()),
            electrical.label
        );
        return vec![Detection::Doubt(Doubt::new(Reason::Ambiguous, why))];
    }
    let bearings = case.judge.survey.speeds.as_ref().map(|it| fitting::bearings(finding.found_hz, it.at_sensor()));
    let bearings = bearings.unwrap_or_default();
    let why = wording::of_a_bearing(case.machine, &finding);
    let condition = Condition::of_fault(&wording::as_unnamed(finding, case.machine, &bearings));
    vec![
        Detection::Condition(Condition { bearings, ..condition }),
        Detection::Doubt(Doubt::new(Reason::UnexplainedImpacts, why)),
    ]
}
