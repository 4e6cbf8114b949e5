//! What is wrong, and how urgent that is.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Finding, Reason, Severity, Verdict};

/// What a record calls for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// The record could be judged, and nothing is wrong.
    Ok,
    /// Something may be starting. Measure again sooner than usual.
    Watch,
    /// There is a fault. Plan to inspect or repair.
    Act,
    /// The record could not be judged.
    Unknown,
    /// The machine stood still, or the sensor was off.
    Stopped,
}

/// One thing that is wrong.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Condition {
    /// What sort of thing it is.
    pub kind: ConditionKind,
    /// What it calls for by itself: [`Status::Watch`] or [`Status::Act`].
    pub status: Status,
    /// How far it has gone.
    #[serde(default)]
    pub severity: Severity,
    /// In a machine train, where it is: "fan.inboard", "fan" or "drive".
    #[serde(default)]
    pub component: Option<String>,
    /// The condition in plain words.
    pub sentence: String,
    /// What was measured.
    pub evidence: Evidence,
    /// The catalogue's bearings that would strike at this rate, where the impacts fit no bearing that was given.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub bearings: Vec<String>,
}

/// The sorts of [`Condition`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ConditionKind {
    /// As [`Verdict::Outer`].
    Outer,
    /// As [`Verdict::Inner`].
    Inner,
    /// As [`Verdict::Ball`].
    Ball,
    /// As [`Verdict::Cage`].
    Cage,
    /// As [`Verdict::Gear`].
    Gear,
    /// As [`Verdict::Shaft`].
    Shaft,
    /// Impacts at a rate that only a bearing makes; the part is not known.
    Bearing,
    /// Significant lines at a bearing frequency, too weak to call a fault.
    Faint,
    /// The high-frequency level has increased over the baseline's.
    Level,
    /// The vibration at the shaft's speed is high, or has increased.
    OncePerTurn,
    /// The vibration at twice the speed is high, or has increased.
    TwicePerTurn,
    /// The vibration at three to eight times the speed is high, or has increased.
    ManyHarmonics,
    /// The velocity is in zone C or D, and no multiple of the speed accounts for that.
    Overall,
    /// Impacts or tones at a belt's rate.
    Belt,
    /// Pole-pass sidebands around a motor's 1×.
    RotorBars,
    /// The tone that dominates the velocity lies on a natural frequency.
    Resonance,
}

/// What a [`Condition`] rests on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Evidence {
    /// Impacts that repeat. Where they name no part, their `fault` is [`Verdict::Inconclusive`].
    Impacts(Box<Finding>),
    /// A level that has increased over the baseline's.
    Growth(super::Growth),
    /// A velocity in a high zone.
    Zone(super::ZoneReading),
    /// Tones of the raw spectrum.
    Tones(super::ToneReading),
}

impl Status {
    /// The word in JSON and CSV: "watch".
    pub fn key(self) -> &'static str {
        self.key_and_title().0
    }

    fn key_and_title(self) -> (&'static str, &'static str) {
        match self {
            Self::Ok => ("ok", "OK"),
            Self::Watch => ("watch", "Watch"),
            Self::Act => ("act", "Act"),
            Self::Unknown => ("unknown", "Not judged"),
            Self::Stopped => ("stopped", "Stopped"),
        }
    }

    /// What the most urgent condition calls for. Without one, a record that allows no verdict is never OK.
    pub(crate) fn of(conditions: &[Condition], reason: Option<Reason>) -> Self {
        match (conditions.first(), reason) {
            (Some(most_urgent), _) => most_urgent.status,
            (None, Some(Reason::NearSilent)) => Self::Stopped,
            (None, Some(_)) => Self::Unknown,
            (None, None) => Self::Ok,
        }
    }
}

/// A heading: "Watch".
impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.key_and_title().1)
    }
}

impl Condition {
    pub(crate) fn new(kind: ConditionKind, status: Status, sentence: String, evidence: Evidence) -> Self {
        Self { kind, status, severity: Severity::Nothing, component: None, sentence, evidence, bearings: Vec::new() }
    }

    pub(crate) fn of(self, component: Option<String>) -> Self {
        Self { component, ..self }
    }

    /// The impacts that it rests on, if it rests on any.
    pub fn impacts(&self) -> Option<&Finding> {
        match &self.evidence {
            Evidence::Impacts(finding) => Some(finding),
            _ => None,
        }
    }

    /// Impacts that are strong enough for a fault, whether or not they name a part.
    pub(crate) fn of_fault(finding: &Finding) -> Self {
        let kind = match finding.fault {
            Verdict::Outer => ConditionKind::Outer,
            Verdict::Inner => ConditionKind::Inner,
            Verdict::Ball => ConditionKind::Ball,
            Verdict::Cage => ConditionKind::Cage,
            Verdict::Gear => ConditionKind::Gear,
            Verdict::Shaft => ConditionKind::Shaft,
            Verdict::None | Verdict::Inconclusive => ConditionKind::Bearing,
        };
        let (sentence, evidence) = (finding.sentence.clone(), Evidence::Impacts(Box::new(finding.clone())));
        Self::new(kind, Status::Act, sentence, evidence).of(finding.component.clone())
    }

    /// Lines that are significant, but too weak for a fault.
    pub(crate) fn of_faint(finding: &Finding) -> Self {
        Self { kind: ConditionKind::Faint, status: Status::Watch, ..Self::of_fault(finding) }
    }
}
