//! One sentence that says what was found and what to do. It promises no remaining life, which no record shows.

use super::{Condition, ConditionKind, Diagnosis, Finding, Reason, Severity};

/// From this significance up, the advice calls the evidence clear.
const BEYOND_DOUBT: f64 = 20.0;

/// The end of a sentence about a belt: the causes, and how to confirm them.
pub const BELT_CAUSES: &str = "which a stiff joint, a worn or loose belt or unmatched belts can cause; to confirm it, \
                               look at the running belt under a strobe, and check its tension";

/// For the most urgent condition, or else for the reason why there is no verdict.
pub fn advise(diagnosis: &Diagnosis) -> String {
    let Some(condition) = diagnosis.conditions.first() else {
        return diagnosis
            .blocking_flaw()
            .map_or(without_condition(diagnosis.reason).into(), |flaw| flaw.sentence.clone());
    };
    condition.impacts().and_then(|impacts| on_impacts(condition, impacts)).unwrap_or_else(|| {
        format!("{}; follow this up {}.", condition.sentence.trim_end_matches('.'), condition.severity.time_frame())
    })
}

fn on_impacts(condition: &Condition, impacts: &Finding) -> Option<String> {
    let (kind, when) = (condition.kind, condition.severity.time_frame());
    let on_bearing = match condition.severity {
        Severity::Nothing | Severity::Early => "check its lubrication, and measure again",
        Severity::Established => "check its lubrication, order a spare, and measure again",
        Severity::Advanced => "plan to replace the bearing, and measure again",
        Severity::Critical => "replace the bearing at the earliest stop, and schedule that stop",
    };
    let (cause, step) = match kind {
        ConditionKind::Outer => ("a defect in the bearing's outer race", on_bearing),
        ConditionKind::Inner => ("a defect in the bearing's inner race", on_bearing),
        ConditionKind::Ball => ("a defect on a ball or roller of the bearing", on_bearing),
        ConditionKind::Cage => ("a damaged cage", "a cage can fail quickly, so inspect the bearing"),
        ConditionKind::Gear => ("a damaged gear tooth", "inspect the teeth on that shaft, and the oil for debris"),
        ConditionKind::Shaft => ("a rub or a loose part", "check the seals, guards, coupling and bolts"),
        ConditionKind::Bearing => ("a defect in a bearing, part unknown", on_bearing),
        ConditionKind::Level
        | ConditionKind::OncePerTurn
        | ConditionKind::TwicePerTurn
        | ConditionKind::ManyHarmonics
        | ConditionKind::Overall
        | ConditionKind::RotorBars
        | ConditionKind::Resonance => return None,
        ConditionKind::Belt => return Some(format!("The belt strikes its pulleys, {BELT_CAUSES} {when}.")),
        ConditionKind::Faint => {
            return Some(format!(
                "Faint impacts repeat at a bearing frequency, too weak to call a fault; keep running, and measure again \
                 {when} to see whether they grow."
            ));
        }
    };
    let size = if impacts.are_strong() { "Strong" } else { "Moderate" };
    let points = if impacts.significance >= BEYOND_DOUBT { "point clearly to" } else { "suggest" };
    let place = impacts.component.as_ref().map(|name| format!(" ({name})")).unwrap_or_default();
    Some(format!("{size} impacts {points} {cause}{place}; {step} {when}."))
}

fn without_condition(reason: Option<Reason>) -> &'static str {
    match reason {
        None => "No impacts from a fault were found; measure again at the usual interval.",
        Some(Reason::NearSilent) => {
            "There is almost no vibration; check the sensor, and measure while the machine runs."
        }
        Some(Reason::BadMeasurement) => "The measurement is bad; check the sensor and its cable, and measure again.",
        Some(Reason::TooShort) => "The record is too short to judge; record for longer.",
        Some(Reason::RateTooLow) => "The sample rate is too low to show impacts; record at a higher rate.",
        Some(Reason::NoMachineData) => "Impacts repeat, but without the speed their cause is unknown; give the speed.",
        Some(Reason::UnexplainedImpacts) => {
            "There are impacts that match no known part; check the speed, the sensor's mounting and any loose parts, and \
             measure again."
        }
        Some(Reason::Borderline) => "The signs are too weak to call a fault; measure again to see whether they grow.",
        Some(Reason::SpeedNotFollowed) => {
            "The speed is not known well enough to judge; follow it with a tachometer or within a range, or measure at a \
             steady speed."
        }
        Some(Reason::Ambiguous) => {
            "The impacts match both a fault frequency and a normal one; record for longer or at another speed."
        }
    }
}
