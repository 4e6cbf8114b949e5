//! The periodic impacts in a record and their sources, whether faulty or normal.

use serde::{Deserialize, Serialize};

use crate::base::text::significant;
use crate::machine::{DriveKind, Machine, Passing};

/// One train of impacts, with the one source that it was given to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Attribution {
    /// Its rate.
    pub hz: f64,
    /// "Vane pass", "BPFO" or "3×Shaft". Impacts that fit nothing known have none.
    pub label: Option<String>,
    /// As [`Condition::component`](super::Condition::component).
    pub component: Option<String>,
    /// What it says of the machine.
    pub standing: Standing,
    /// As [`Finding::strength`](super::Finding::strength).
    pub strength: f64,
    /// As [`Finding::significance`](super::Finding::significance).
    pub significance: f64,
    /// As [`Finding::height_db`](super::Finding::height_db).
    pub height_db: Option<f64>,
}

/// What a train of impacts says of its machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Standing {
    /// A condition rests on it.
    Fault,
    /// A bearing's lines, too weak to call a fault and too strong to ignore.
    Faint,
    /// It matches both a fault frequency and a normal forcing frequency.
    Undecided,
    /// A stronger fault accounts for it.
    SideEffect,
    /// No stronger than in healthy machines.
    Shallow,
    /// A component makes it without any fault.
    Healthy,
}

/// Periodic impacts that a healthy component would make, though none was described.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Question {
    /// Its rate.
    pub hz: f64,
    /// What would make it.
    pub suggested: Suggested,
    /// "7 × the speed, as from 7 vanes. Add it to the machine?"
    pub sentence: String,
}

/// What a [`Question`] proposes to add to a machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Suggested {
    /// This many vanes, blades or teeth on the sensor's shaft.
    Vanes(u32),
    /// A four-stroke engine with this many cylinders.
    Cylinders(u32),
    /// A DC drive.
    Thyristors,
}

/// The speed of one shaft of a train.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ShaftSpeed {
    /// The shaft's name.
    pub name: String,
    /// Its mean speed.
    pub rpm: f64,
    /// Whether the signal shows it. If not, it follows from the description.
    pub is_measured: bool,
}

impl Question {
    pub(crate) fn new(hz: f64, suggested: Suggested) -> Self {
        let what = match suggested {
            Suggested::Vanes(count) => format!("{count} × the speed, as from {count} vanes, blades or teeth"),
            Suggested::Cylinders(count) => {
                format!("{} × the speed, as from a four-stroke engine with {count} cylinders", f64::from(count) / 2.0)
            }
            Suggested::Thyristors => "a multiple of the mains, as from the thyristors of a DC drive".into(),
        };
        let sentence = format!("Impacts repeat at {} Hz: {what}. Add it to the machine?", significant(hz, 4));
        Self { hz, suggested, sentence }
    }

    /// The machine with what is suggested. A bare speed and bearing become a train for it.
    pub fn accepted(&self, machine: &Machine) -> Machine {
        let mut train = machine.named_train();
        match self.suggested {
            Suggested::Vanes(count) => {
                let shaft = train.sensor().shaft;
                let what = train.shafts[shaft].passing.map_or(Passing::Vanes, |(what, _)| what);
                train.shafts[shaft].passing = Some((what, count));
            }
            Suggested::Cylinders(count) => {
                (train.drive.kind, train.drive.cylinders, train.drive.strokes) =
                    (DriveKind::Engine, Some(count), Some(4));
            }
            Suggested::Thyristors => train.drive.kind = DriveKind::Dc,
        }
        machine.with_train(train)
    }
}
