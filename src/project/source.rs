//! Which signal of which file.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::Units;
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
}

impl Source {
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), ..Self::default() }
    }

    pub fn file_name(&self) -> String {
        self.path.file_name().unwrap_or(self.path.as_os_str()).to_string_lossy().into_owned()
    }
}
