//! Steady impacts as deep as a fault's: at a machine line, or at a rate that only a bearing makes.

use super::{Case, Detection, Doubt};
use crate::diagnosis::judge::Suspect;
use crate::diagnosis::{Condition, ConditionKind, Reason, Verdict, fitting, limits, wording};
use crate::machine::Source;

/// A further finding needs this share of the first one's strength.
const SHARE_OF_FIRST: f64 = 0.3;

/// The likeliest first. Each must stand without the lines that an earlier one explains.
pub fn faults(case: &Case) -> Vec<Detection> {
    let mut standing: Vec<&Suspect> = Vec::new();
    // Where a fault and a harmless rhythm cannot be told apart, a weaker comb of the same lines must not be named instead.
    let undecided = case.judge.suspects.iter().filter(|it| !it.fault.is_slow() && case.judge.is_undecided(it));
    for suspect in case.judge.suspects.iter().filter(|it| it.is_deep() && it.rival.is_none()) {
        let stronger = undecided.clone().filter(|it| it.comb.strength() > suspect.comb.strength());
        let earlier: Vec<&Suspect> = standing.iter().copied().chain(stronger).collect();
        let rest = suspect.comb.without(|hz| earlier.iter().any(|earlier| case.judge.explains(earlier.comb, hz)));
        // Unequal balls strike a flaw unequally, once in each turn of the cage, so that is no second fault.
        let stands_beside = |first: &&Suspect| {
            rest.strength() >= SHARE_OF_FIRST * first.comb.strength()
                && (suspect.fault != Verdict::Cage || first.fault.is_slow())
        };
        let is_new = standing.iter().all(|earlier| earlier.line != suspect.line);
        if is_new
            && rest.is_significant_train()
            && (rest.impact_depth() >= suspect.limit() || suspect.is_row_of_tones())
            && standing.first().is_none_or(stands_beside)
        {
            standing.push(suspect);
        }
    }
    standing.into_iter().flat_map(|suspect| detections(case, suspect)).collect()
}

/// A belt whose joint or flaw strikes the pulleys as deeply as a rub would.
pub fn belt(case: &Case) -> Vec<Detection> {
    let deep = case.judge.suspects.iter().filter(|suspect| suspect.comb.impact_depth() >= limits::SLOW_FAULT);
    let condition = |suspect: &Suspect| {
        let rival = suspect.rival.as_ref().filter(|it| it.source == Some(Source::Belt) && it.multiple <= 2.0)?;
        let finding = wording::as_belts(case.judge.finding(suspect), &rival.label, rival.component.clone());
        Some(Detection::Condition(Condition { kind: ConditionKind::Belt, ..Condition::of_faint(&finding) }))
    };
    deep.filter_map(condition).take(1).collect()
}

fn detections(case: &Case, suspect: &Suspect) -> Vec<Detection> {
    let finding = case.judge.finding(suspect);
    if suspect.line.is_some() {
        return vec![Detection::Fault(Box::new(wording::with_sentence(finding, case.machine)))];
    }
    if let Some(buzz) = case.judge.buzz_under(suspect) {
        let why = format!(
            "impacts repeat at {}, which fits both a bearing and {}; give the bearing, or record at another speed",
            wording::hertz(suspect.hz()),
            buzz.label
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
