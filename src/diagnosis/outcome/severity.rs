//! How bad a condition is, so that machines can be ranked. It promises no remaining life.
//!
//! The stages were set with the IMS and XJTU runs to failure in view. The time frames are common practice. A small,
//! sharp defect close to the sensor can dominate its band too, and then reads as advanced.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Condition, ConditionKind, Evidence, Finding, Growth, Status};
use crate::diagnosis::reference::INCREASE_FACTOR;
use crate::diagnosis::{Levels, limits, rotor};
use crate::machine::Zone;

/// From this strength up, a bearing's impacts have more than the first harmonics of a small defect.
const ESTABLISHED_STRENGTH: f64 = 0.25;
/// From this strength up, the impacts dominate their band: about twice what it takes to name a race.
const STRONG: f64 = 0.45;
/// No class allows this velocity even for a limited time: it is the highest limit of ISO 10816-1.
const CRITICAL_MM_S: f64 = 18.0;

/// The stages that analysts use. In JSON it is a number from 0 to 4.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "u8", try_from = "u8")]
#[non_exhaustive]
pub enum Severity {
    /// 0: nothing was found.
    #[default]
    Nothing,
    /// 1: the first signs.
    Early,
    /// 2: a plain fault.
    Established,
    /// 3: a fault that shakes the machine.
    Advanced,
    /// 4: the last stage.
    Critical,
}

impl Severity {
    const ALL: [Self; 5] = [Self::Nothing, Self::Early, Self::Established, Self::Advanced, Self::Critical];

    /// "advanced".
    pub fn word(self) -> &'static str {
        ["nothing", "early", "established", "advanced", "critical"][self as usize]
    }

    /// When the next step is due: "within two weeks".
    pub fn time_frame(self) -> &'static str {
        ["at the usual interval", "within a month", "within two weeks", "within a week", "today"][self as usize]
    }

    /// `levels` and `growth` are those of the condition's channel.
    pub(crate) fn of(condition: &Condition, levels: &Levels, growth: &[Growth]) -> Self {
        let mm_s = levels.velocity_for_zone_mm_s();
        let zone = levels.iso_zone.or(mm_s.map(|mm_s| rotor::COMMONEST.zone(mm_s)));
        let overall = growth.iter().find(|it| it.hz.is_none()).map_or(1.0, |overall| overall.factor);
        // The overall level is 0, 1 or 2 steps up: zone C or D, or one or two increases over the baseline.
        let steps = [Zone::C, Zone::D].into_iter().filter(|&limit| zone >= Some(limit)).count();
        let steps = steps.max(
            [INCREASE_FACTOR, INCREASE_FACTOR * INCREASE_FACTOR].into_iter().filter(|&limit| overall >= limit).count(),
        );
        let stage = match (&condition.evidence, condition.kind) {
            (_, ConditionKind::Faint) => 1,
            (Evidence::Impacts(_), ConditionKind::Belt) => 1 + steps,
            (Evidence::Impacts(_), ConditionKind::Gear | ConditionKind::Shaft) => 2 + steps,
            // A cage gives little warning.
            (Evidence::Impacts(_), ConditionKind::Cage) => 3 + steps,
            (Evidence::Impacts(impacts), _) => bearing_stage(impacts, steps),
            (Evidence::Zone(it), _) => 1 + usize::from(it.zone >= Zone::C) + usize::from(it.zone >= Zone::D),
            (Evidence::Growth(_), _) => {
                1 + usize::from(condition.status == Status::Act || steps > 0) + usize::from(steps > 1)
            }
            (Evidence::Tones(_), ConditionKind::RotorBars) => 2,
            (Evidence::Tones(_), _) => 1 + steps,
        };
        let is_critical = condition.status == Status::Act && mm_s.is_some_and(|mm_s| mm_s > CRITICAL_MM_S);
        // What only needs watching is never advanced.
        let highest = if condition.status == Status::Act { 4 } else { 2 };
        Self::ALL[if is_critical { 4 } else { stage.min(highest) }]
    }
}

/// Lines in the envelope only; then deep ones or sidebands; then impacts that dominate their band, or lines in the raw
/// spectrum; then an increased overall level.
fn bearing_stage(impacts: &Finding, steps: usize) -> usize {
    let is_established = impacts.strength >= ESTABLISHED_STRENGTH || impacts.sidebands.is_some();
    let stage = if impacts.are_strong() { 3 } else { 1 + usize::from(is_established) };
    // One step of the level may be the rotor's, unless the bearing's own lines stand in the raw spectrum.
    let is_bearings = steps > 1 || impacts.spectrum_share >= limits::SPECTRUM_SHARE;
    (stage + steps.min(1)).min(if is_bearings { 4 } else { 3 })
}

impl Finding {
    /// Whether the impacts dominate their band, or show in the raw spectrum.
    pub(in crate::diagnosis) fn are_strong(&self) -> bool {
        self.strength >= STRONG || self.spectrum_share >= limits::SPECTRUM_SHARE
    }
}

/// "3, advanced".
impl fmt::Display for Severity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&format!("{}, {}", *self as u8, self.word()))
    }
}

impl From<Severity> for u8 {
    fn from(severity: Severity) -> Self {
        severity as Self
    }
}

impl TryFrom<u8> for Severity {
    type Error = &'static str;

    fn try_from(number: u8) -> Result<Self, Self::Error> {
        Self::ALL.get(usize::from(number)).copied().ok_or("a severity is a number from 0 to 4")
    }
}
