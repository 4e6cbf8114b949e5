//! Which signal of which file.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{Direction, SpeedChoice, Units};
use crate::formats::{ImportOptions, Selection};

/// All that it takes to get the same signal again.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Source {
    pub path: PathBuf,
    /// Of the file as it was when the project was made.
    #[serde(default)]
    pub sha256: Option<String>,
    #[serde(default)]
    pub import: ImportOptions,
    #[serde(default)]
    pub selection: Selection,
    #[serde(default)]
    /// For every channel that has none of its own.
    pub units: Units,
    /// By the channel's name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub channel_units: BTreeMap<String, Units>,
    /// Which way the sensors point, by the channel's name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub directions: BTreeMap<String, Direction>,
    /// Where the speed comes from, if it changes.
    #[serde(default, skip_serializing_if = "SpeedChoice::is_default")]
    pub speed: SpeedChoice,
}

impl Source {
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), ..Self::default() }
    }

    /// Every file that is read: the recording, and any table of speeds.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> + Clone {
        [&self.path].into_iter().chain(&self.speed.file)
    }

    pub fn files_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        [&mut self.path].into_iter().chain(&mut self.speed.file)
    }

    /// The same choices for another channel.
    pub fn on_channel(&self, name: &str) -> Self {
        Self { selection: Selection { channel: Some(name.into()), ..self.selection.clone() }, ..self.clone() }
    }

    pub fn units_of(&self, channel: &str) -> &Units {
        self.channel_units.get(channel).unwrap_or(&self.units)
    }

    /// Sets one channel's units. Those of the first channel that gets any hold for the rest too, until they get theirs.
    pub fn set_units_of(&mut self, channel: &str, units: Units) {
        self.channel_units.insert(channel.into(), units.clone());
        if self.channel_units.len() == 1 {
            self.units = units;
        }
    }

    pub fn file_name(&self) -> String {
        self.path.file_name().unwrap_or(self.path.as_os_str()).to_string_lossy().into_owned()
    }
}
