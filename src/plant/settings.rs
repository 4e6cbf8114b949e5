//! The choices that recordings were analysed with, each stored once under its id.

use std::collections::HashMap;
use std::sync::Arc;

use super::Plant;
use crate::Result;
use crate::analysis::Choices;

/// The ids of choices that many recordings share. It holds the choices, so that no address is used again.
#[derive(Default)]
pub(super) struct SettingsIds(HashMap<*const Choices, (Arc<Choices>, String)>);

impl SettingsIds {
    /// Stores the choices, unless that has been done.
    pub fn of(&mut self, plant: &Plant, choices: &Arc<Choices>) -> Result<String> {
        if let Some((_, id)) = self.0.get(&Arc::as_ptr(choices)) {
            return Ok(id.clone());
        }
        let id = plant.store_settings(choices)?;
        self.0.insert(Arc::as_ptr(choices), (choices.clone(), id.clone()));
        Ok(id)
    }
}

impl Plant {
    pub(super) fn store_settings(&self, choices: &Choices) -> Result<String> {
        let mut stored = choices.clone();
        (stored.source.path, stored.source.sha256) = Default::default();
        for file in stored.source.speed.file.iter_mut().chain(&mut stored.scope.reference) {
            *file = self.relative(file)?.into();
        }
        let (id, json) = (stored.id(), serde_json::to_string(&stored).expect("the paths are Unicode"));
        self.write(|db| db.prepare_cached("INSERT OR IGNORE INTO settings VALUES (?, ?)")?.execute([&id, &json]))?;
        Ok(id)
    }

    pub(super) fn settings(&self, id: &str) -> Result<Choices> {
        let json: String =
            self.read(|db| db.query_row("SELECT json FROM settings WHERE id = ?", [id], |row| row.get(0)))?;
        let mut choices: Choices = self.parsed(&json)?;
        for file in choices.source.speed.file.iter_mut().chain(&mut choices.scope.reference) {
            *file = self.resolved(&file);
        }
        Ok(choices)
    }
}
