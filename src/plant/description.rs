//! What the user says of a machine or a point, over what its folder and its flags say.

use rusqlite::params;
use serde::{Deserialize, Serialize};

use super::{Plant, site};
use crate::Result;
use crate::analysis::Choices;
use crate::machine::Machine;

/// A machine's or a point's own settings. What is left out stays as it was added; a point's go before its machine's.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Description {
    /// The user's words. They go into the report.
    pub note: String,
    /// Its speed, its bearing or its train, and its zones.
    pub machine: Machine,
    /// The bearing of the train that the sensor is on, such as "fan.inboard". By default the one that the point is named as.
    pub at: Option<String>,
    /// The unit of the recordings' numbers.
    pub unit: Option<String>,
    /// Whether every vibration channel is judged.
    pub all_channels: bool,
}

impl Description {
    /// Whether it changes how a recording is analysed.
    pub(crate) fn has_settings(&self) -> bool {
        *self != Self { note: self.note.clone(), ..Self::default() }
    }

    /// `point` is the name of the point that the choices are for.
    pub(super) fn apply(&self, choices: &mut Choices, point: &str) -> Result<()> {
        let (added, mut own) = (&choices.machine, site::placed(self.machine.clone(), point));
        if own.train.is_none() && own.bearing.is_none() {
            (own.train, own.bearing) = (added.train.clone(), added.bearing.clone());
        }
        if own.train.is_none() && own.gears.is_empty() {
            own.gears.clone_from(&added.gears);
        }
        choices.machine = added.described_by(own);
        choices.source.units.stored = self.unit.clone().or(choices.source.units.stored.take());
        choices.scope.all_channels |= self.all_channels;
        self.at.iter().try_for_each(|at| choices.machine.place_sensor(at))
    }
}

impl Plant {
    /// That of a machine, or of one of its points.
    pub fn description(&self, machine: &str, point: Option<&str>) -> Result<Description> {
        let (table, id) = self.described_row(machine, point)?;
        let query = format!("SELECT description FROM {table} WHERE id = ?");
        self.parsed(&self.read(|db| db.query_row(&query, [id], |row| row.get::<_, String>(0)))?)
    }

    /// Replaces it. The next [`Self::update`] analyses the recordings whose settings this changes.
    pub fn describe(&self, machine: &str, point: Option<&str>, description: &Description) -> Result<()> {
        let mut stored = description.clone();
        // A train is shared by the machine's points, and each has a place of its own on it.
        let on_train = stored.machine.train.as_mut().and_then(|train| train.at.take());
        stored.at = stored.at.or(on_train).filter(|_| point.is_some());
        let mut choices = Choices::default();
        let at = stored.at.clone().filter(|_| stored.machine.train.is_some());
        Description { at, ..stored.clone() }.apply(&mut choices, "")?;
        choices.check()?;
        let ((table, id), json) = (self.described_row(machine, point)?, serde_json::json!(stored).to_string());
        let change = format!("UPDATE {table} SET description = ? WHERE id = ?");
        self.write(|db| db.execute(&change, params![json, id]).map(drop))
    }

    fn described_row(&self, machine: &str, point: Option<&str>) -> Result<(&'static str, i64)> {
        Ok(match point {
            Some(point) => ("points", self.point(machine, point)?),
            None => ("machines", self.machine(machine)?),
        })
    }
}
