//! What is judged besides the one chosen channel.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Scope {
    /// A recording of the same point when it was healthy. It is read with the same choices, but whole.
    ///
    /// In the file, its path is relative to the project's folder.
    pub reference: Option<PathBuf>,
    /// Whether every vibration channel is judged, and shown in the Spectra view.
    pub all_channels: bool,
}
