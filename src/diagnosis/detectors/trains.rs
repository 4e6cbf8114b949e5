//! Steady impacts as deep as a fault's: at a machine line, or at a rate that only a bearing makes.

use super::{Case, Detection, Doubt};
use crate::diagnosis::judge::Suspect;
use crate::diagnosis::{Condition, Reason, Verdict, fitting, wording};

/// A further finding needs this share of the first one's strength.
const SHARE_OF_FIRST: f64 = 0.3;

/// The likeliest first. Each must stand without the lines that an earlier one explains.
pub fn faults(case: &Case) -> Vec<Detection> {
    let mut standing: Vec<&Suspect> = Vec::new();
    for suspect in case.judge.suspects.iter().filter(|it| it.is_deep() && it.rival.is_none()) {
        let rest = suspect.comb.without(|hz| standing.iter().any(|earlier| case.judge.explains(earlier.comb, hz)));
        // Unequal balls strike a flaw unequally, once in each turn of the cage, so that is no second fault.
        let stands_beside = |first: &&Suspect| {
            rest.strength() >= SHARE_OF_FIRST * first.comb.strength()
                && (suspect.fault != Verdict::Cage || first.fault.is_slow())
        };
        let is_new = standing.iter().all(|earlier| earlier.line != suspect.line);
        if is_new
            && rest.is_significant_train()
            && rest.impact_depth() >= suspect.limit()
            && standing.first().is_none_or(stands_beside)
        {
            standing.push(suspect);
        }
    }
    standing.into_iter().flat_map(|suspect| detections(case, suspect)).collect()
}

fn detections(case: &Case, suspect: &Suspect) -> Vec<Detection> {
    let finding = case.judge.finding(suspect);
    if suspect.line.is_some() {
        return vec![Detection::Fault(wording::with_sentence(finding))];
    }
    let bearings = case.judge.survey.shaft.as_ref().map(|shaft| fitting::bearings(finding.found_hz, shaft));
    let bearings = bearings.unwrap_or_default();
    let why = wording::of_a_bearing(case.machine, &finding);
    let condition = Condition::of_fault(&wording::as_unnamed(finding, case.machine, &bearings));
    vec![
        Detection::Condition(Condition { bearings, ..condition }),
        Detection::Doubt(Doubt::new(Reason::UnexplainedImpacts, why)),
    ]
}
