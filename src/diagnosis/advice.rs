//! One sentence that says what was found and what to do. It promises no remaining life, which no record shows.

use super::{Condition, ConditionKind, Finding, Reason};

/// From this strength up, the impacts dominate their band: about twice what it takes to name a race.
const STRONG: f64 = 0.45;
/// From this significance up, chance is out of the question.
const BEYOND_DOUBT: f64 = 20.0;

/// What follows a belt's sign in a sentence.
pub const BELT_CAUSES: &str = "which a stiff joint, a worn or loose belt or unmatched belts can cause; to confirm it, \
                               look at the running belt under a strobe, and check its tension";

/// For the most urgent condition, or else for the reason why there is no verdict.
pub fn advise(conditions: &[Condition], reason: Option<Reason>) -> String {
    match conditions.first() {
        Some(condition) => condition.impacts().map_or(condition.sentence.clone(), |it| on_impacts(condition.kind, it)),
        None => without_condition(reason).into(),
    }
}

fn on_impacts(kind: ConditionKind, impacts: &Finding) -> String {
    let is_strong = impacts.strength >= STRONG || impacts.spectrum_share >= super::limits::SPECTRUM_SHARE;
    let on_bearing = if is_strong {
        "plan to replace the bearing, and measure often until then"
    } else {
        "check its lubrication, measure again within a week, and plan to replace it if they grow"
    };
    let (cause, step) = match kind {
        ConditionKind::Outer => ("a flaw in the bearing's outer race", on_bearing),
        ConditionKind::Inner => ("a flaw in the bearing's inner race", on_bearing),
        ConditionKind::Ball => ("a flaw on a ball or roller of the bearing", on_bearing),
        ConditionKind::Cage => ("a damaged cage", "inspect the bearing soon, since a cage can fail quickly"),
        ConditionKind::Gear => ("a damaged gear tooth", "inspect the teeth on that shaft, and the oil for debris"),
        ConditionKind::Shaft => ("a rub or a loose part", "check the seals, guards, coupling and bolts"),
        ConditionKind::Bearing => ("a flaw in a bearing, part unknown", on_bearing),
        ConditionKind::Level
        | ConditionKind::OncePerTurn
        | ConditionKind::TwicePerTurn
        | ConditionKind::ManyHarmonics
        | ConditionKind::Overall
        | ConditionKind::RotorBars
        | ConditionKind::Resonance => return impacts.sentence.clone(),
        ConditionKind::Belt => return format!("The belt strikes its pulleys, {BELT_CAUSES}."),
        ConditionKind::Faint => {
            return "Faint impacts repeat at a bearing's rate, too weak to call a fault; keep running, and measure \
                    again within a month to see whether they grow."
                .into();
        }
    };
    let size = if is_strong { "Strong" } else { "Moderate" };
    let points = if impacts.significance >= BEYOND_DOUBT { "point clearly to" } else { "suggest" };
    let place = impacts.component.as_ref().map(|name| format!(" ({name})")).unwrap_or_default();
    format!("{size} impacts {points} {cause}{place}; {step}.")
}

fn without_condition(reason: Option<Reason>) -> &'static str {
    match reason {
        None => "No sign of a fault that makes impacts; measure again at the usual interval.",
        Some(Reason::NearSilent) => {
            "There is next to no vibration; check the sensor, and measure while the machine runs."
        }
        Some(Reason::TooShort) => "The record is too short to judge; record for longer.",
        Some(Reason::RateTooLow) => "The sample rate is too low to show impacts; record at a higher rate.",
        Some(Reason::NoMachineData) => "Impacts repeat, but without the speed their cause is unknown; give the speed.",
        Some(Reason::UnexplainedImpacts) => {
            "There are impacts that fit no known part; check the speed, the sensor's mounting and any loose parts, and \
             measure again."
        }
        Some(Reason::Borderline) => "The signs are too weak to call a fault; measure again to see whether they grow.",
        Some(Reason::SpeedNotFollowed) => {
            "The speed is not known well enough to judge; follow it with a tachometer or within a range, or measure at a \
             steady speed."
        }
        Some(Reason::Ambiguous) => {
            "The impacts fit a fault and a harmless cause alike; record for longer or at another speed."
        }
    }
}
