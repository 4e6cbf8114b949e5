//! Impacts at a ball's rate that come and go.

use super::{Case, Detection};
use crate::diagnosis::bursts::Bursts;
use crate::diagnosis::comb::Comb;
use crate::diagnosis::limits;
use crate::diagnosis::{Finding, Verdict, wording};
use crate::machine::Source;

/// The least strength of bursts. Their significance comes from a t-test over blocks of the record, which needs no
/// margin for heavy-tailed noise.
const DEEP: f64 = 0.3;
const SIGNIFICANT: f64 = 3.0;
/// Bursts are judged over two periods, which fixes their rate no better than this.
const RATE_TOLERANCE: f64 = 0.06;
/// Steady impacts at the ball's rate divided by up to this number would also pass the test for bursts.
const LARGEST_SUBHARMONIC: f64 = 3.0;

pub fn damaged_ball(case: &Case) -> Vec<Detection> {
    let (judge, survey) = (case.judge, case.judge.survey);
    let Some(line) =
        judge.lines.iter().find(|it| it.source == Source::BallDefect && judge.train.is_at_sensor(it.place))
    else {
        return Vec::new();
    };
    let is_subharmonic = |comb: &Comb| {
        judge.is_multiple(line.hz, comb.hz, RATE_TOLERANCE).is_some_and(|multiple| multiple <= LARGEST_SUBHARMONIC)
            && comb.is_significant_train()
            && comb.impact_depth() >= limits::FAULT
    };
    let convincing = |it: &&Bursts| it.significance >= SIGNIFICANT && it.strength >= DEEP;
    let strongest = survey.bursts.iter().filter(convincing).max_by(|a, b| a.strength.total_cmp(&b.strength));
    let finding = strongest.filter(|_| !survey.anywhere.iter().any(is_subharmonic)).map(|bursts| Finding {
        intermittent: true,
        significance: bursts.significance,
        strength: bursts.strength,
        ..judge.bare_finding(Verdict::Ball, Some(line), bursts.hz, bursts.view)
    });
    finding.map(|it| Box::new(wording::with_sentence(it, case.machine))).map(Detection::Fault).into_iter().collect()
}
