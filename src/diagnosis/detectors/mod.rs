//! Each kind of evidence has a detector of its own, and [`rank`] makes one conclusion of all that they find.

mod bursts;
mod doubts;
mod fitness;
pub mod speed;
mod trains;

use super::judge::Judge;
use super::{Condition, ConditionKind, Finding, Levels, Reason, Status};
use crate::base::notice::Notice;
use crate::machine::Machine;

pub use fitness::{apply_flaws, too_short_to_name, unfit_to_search};

/// In order of precedence: of several doubts, the first is the reason for an inconclusive verdict.
const DETECTORS: [fn(&Case) -> Vec<Detection>; 10] = [
    trains::faults,
    bursts::damaged_ball,
    trains::belt,
    doubts::ambiguous,
    doubts::faint,
    doubts::unexplained,
    fitness::standstill,
    fitness::too_short_to_rule_out,
    fitness::rate_too_low,
    doubts::knocks,
];

/// All that a detector may look at.
pub struct Case<'a> {
    pub machine: &'a Machine,
    /// Of the whole signal.
    pub levels: &'a Levels,
    /// Of the stretch that was searched.
    pub duration_s: f64,
    pub rate_hz: f64,
    /// Whether the shaft's tones are plain in a record that is otherwise too quiet for a running machine.
    pub is_turning: bool,
    pub judge: &'a Judge<'a>,
}

/// What a detector finds.
pub enum Detection {
    /// Impacts that name a part.
    Fault(Box<Finding>),
    /// A condition that names no part.
    Condition(Condition),
    /// Why the machine cannot be called healthy. It counts only if no part is named.
    Doubt(Doubt),
    /// What to add to "No fault found".
    Remark(String),
}

/// A reason, with its cause and remedy in words.
pub struct Doubt {
    pub reason: Reason,
    pub why: Notice,
}

/// What is left of the detections once they are ranked.
#[derive(Default)]
pub struct Conclusion {
    pub findings: Vec<Finding>,
    pub conditions: Vec<Condition>,
    pub doubt: Option<Doubt>,
    pub remark: Option<String>,
}

/// Runs every detector.
pub fn conclude(case: &Case) -> Conclusion {
    rank(DETECTORS.iter().flat_map(|detect| detect(case)))
}

fn rank(detections: impl Iterator<Item = Detection>) -> Conclusion {
    let mut all = Conclusion::default();
    for detection in detections {
        match detection {
            Detection::Fault(finding) => all.findings.push(*finding),
            Detection::Condition(condition) => all.conditions.push(condition),
            Detection::Doubt(doubt) => all.doubt = all.doubt.or(Some(doubt)),
            Detection::Remark(remark) => all.remark = all.remark.or(Some(remark)),
        }
    }
    // Steady impacts of a race or a ball go before bursts. Bursts come as the ball passes the load zone, so they in
    // turn account for lines at the cage's or the shaft's rate.
    let has_steady_defect = all.findings.iter().any(|it| !it.intermittent && !it.fault.is_slow());
    let keeps_bursts = !has_steady_defect && all.findings.iter().any(|it| it.intermittent);
    all.findings.retain(|finding| finding.intermittent == keeps_bursts);
    all.doubt = all.doubt.filter(|_| all.findings.is_empty());
    // Beside a fault, faint lines are nothing to act on, and most often that fault's own.
    if !all.findings.is_empty() || all.conditions.iter().any(|condition| condition.kind == ConditionKind::Bearing) {
        all.conditions.retain(|condition| condition.kind != ConditionKind::Faint);
    }
    all.conditions.splice(..0, all.findings.iter().map(Condition::of_fault));
    all.conditions.sort_by_key(|condition| condition.status != Status::Act);
    all
}

impl Doubt {
    fn new(reason: Reason, why: impl Into<Notice>) -> Self {
        Self { reason, why: why.into() }
    }
}

impl From<Doubt> for Conclusion {
    fn from(doubt: Doubt) -> Self {
        Self { doubt: Some(doubt), ..Self::default() }
    }
}

/// The answer of a detector that finds at most one doubt.
fn doubted(doubt: Option<Doubt>) -> Vec<Detection> {
    doubt.map(Detection::Doubt).into_iter().collect()
}
