//! Which signal of which file.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{SpeedChoice, Units};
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
    pub units: Units,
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

    pub fn file_name(&self) -> String {
        self.path.file_name().unwrap_or(self.path.as_os_str()).to_string_lossy().into_owned()
    }
}
