//! What a measurement calls for, and the limits that a user may set for a point.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

use crate::analysis::Measurement;
use crate::diagnosis::{Severity, Status};
use crate::{Error, Result};

/// A point's own limits. One that is left out is automatic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Limits {
    /// The rise of one band that calls for watching.
    pub watch_db: Option<f64>,
    /// The rise of three bands that calls for action.
    pub act_db: Option<f64>,
    /// The velocity that calls for watching.
    pub watch_mm_s: Option<f64>,
    /// The velocity that calls for action.
    pub act_mm_s: Option<f64>,
}

/// What a measurement calls for, in view of its point's past.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Judgement {
    /// The more urgent of the diagnosis's and the levels'.
    pub status: Status,
    /// How bad it is.
    pub severity: Severity,
    /// What was found, in a few words.
    pub finding: String,
    /// What to do.
    pub advice: String,
}

impl Limits {
    pub(crate) fn check(&self) -> Result<()> {
        let rises = |[watch, act]: [Option<f64>; 2]| {
            watch.iter().chain(&act).all(|it| *it > 0.0 && it.is_finite()) && watch.zip(act).is_none_or(|(a, b)| a <= b)
        };
        if rises([self.watch_db, self.act_db]) && rises([self.watch_mm_s, self.act_mm_s]) {
            return Ok(());
        }
        Err(Error::input("those limits do not rise from above 0; give the lower one for watching"))
    }
}

impl Judgement {
    /// Whether it calls for watching or for action.
    pub fn is_alarm(&self) -> bool {
        matches!(self.status, Status::Watch | Status::Act)
    }

    /// Lower is more urgent.
    pub(crate) fn rank(&self) -> (usize, Reverse<Severity>) {
        (self.status.urgency(), Reverse(self.severity))
    }

    pub(crate) fn plain(status: Status, finding: &str, advice: impl Into<String>) -> Self {
        Self { status, severity: Severity::Nothing, finding: finding.into(), advice: advice.into() }
    }

    pub(super) fn of_diagnosis(measurement: &Measurement) -> Self {
        let (status, severity) = (measurement.status(), measurement.severity());
        Self { status, severity, finding: measurement.title(), advice: measurement.advice().into() }
    }

    /// `what` is a sentence on the level, without its full stop.
    pub(super) fn of_level(severity: Severity, finding: &str, what: &str) -> Self {
        let (status, step) = match severity >= Severity::Advanced {
            true => (Status::Act, "inspect the machine and its bearings"),
            false => (Status::Watch, "check the lubrication and the mounting, and measure again"),
        };
        Self { status, severity, finding: finding.into(), advice: format!("{what}; {step} {}.", severity.time_frame()) }
    }

    /// A fault that the diagnosis names goes first. If the levels have risen far too, it has reached its last stage.
    pub(super) fn with_levels(self, levels: Self) -> Self {
        match (self.status, levels.status) {
            (Status::Act, Status::Act) => {
                let severity =
                    if self.severity >= Severity::Advanced { Severity::Critical } else { Severity::Advanced };
                let [fault, rise] = [&self, &levels].map(|it| it.advice.split(';').next().unwrap_or_default());
                let advice = format!("{fault}. {rise}; decide on a stop {}.", severity.time_frame());
                Self { severity, advice, ..self }
            }
            _ if self.rank() <= levels.rank() => self,
            _ => levels,
        }
    }
}
