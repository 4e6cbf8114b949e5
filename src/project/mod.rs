//! The project file: all that it takes to see the same result again.

mod catalogue;
mod command;
mod machine_file;
pub mod migration;
mod paths;
mod phase;
mod scope;
pub mod shell;
mod source;
mod spectra;
mod speed;
mod units;
mod view;

#[cfg(test)]
mod tests;

use std::io::Read;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub use self::command::Command;
use self::migration::VERSION;
pub use self::paths::{relative, resolved};
pub use self::phase::{Direction, PhaseOptions, Sense};
pub use self::scope::Scope;
pub use self::source::Source;
pub use self::spectra::{Analyser, Measure, Shown, SpectraView};
pub use self::speed::{SpeedChoice, SpeedFrom};
pub use self::units::{Acceleration, Units};
pub(crate) use self::view::confine;
pub use self::view::{CrossCheckChoice, Cursors, FrequencyUnit, Pane, PartId, Ranges, View};
use crate::files::atomic;
use crate::files::has_extension;
use crate::machine::Machine;
use crate::solver::Settings;
use crate::{Error, Result};

pub const EXTENSION: &str = "salma";
/// Far more than any notes.
const MOST_BYTES: u64 = 16 << 20;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Project {
    /// In the file, its path is relative to the project's folder.
    pub recording: Source,
    #[serde(default)]
    pub machine: Machine,
    /// Only in the file, and relative to its folder: the machine file that the train comes from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub machine_file: Option<PathBuf>,
    #[serde(flatten)]
    pub scope: Scope,
    pub settings: Settings,
    #[serde(default)]
    pub view: View,
    #[serde(default)]
    pub notes: String,
}

#[derive(Serialize)]
struct Versioned {
    salma_project: u64,
    #[serde(flatten)]
    project: Project,
}

pub fn is_project(path: &Path) -> bool {
    has_extension(path, EXTENSION)
}

impl Project {
    /// Every file that is read for it.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> + Clone {
        self.recording.files().chain(&self.scope.reference).chain(self.machine.file())
    }

    fn files_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        self.recording.files_mut().chain(&mut self.scope.reference).chain(&mut self.machine_file)
    }

    pub fn load(path: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        let read = std::fs::File::open(path).and_then(|file| file.take(MOST_BYTES).read_to_end(&mut bytes));
        read.map_err(|source| Error::reading(path, source))?;
        let mut project = Self::parse(&bytes).map_err(|cause| Error::input(format!("{} {cause}", path.display())))?;
        project.files_mut().for_each(|file| *file = paths::resolved(file, path));
        project.machine_file.take().iter().try_for_each(|file| project.machine.take_named(file))?;
        Ok(project)
    }

    fn parse(bytes: &[u8]) -> Result<Self, String> {
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        let damaged = |error| format!("is damaged ({error}); mend it in a text editor, or open the recording itself");
        let mut any: serde_json::Value = serde_json::from_slice(bytes).map_err(damaged)?;
        match any.get("salma_project").and_then(serde_json::Value::as_u64) {
            // Read from the text where that is possible, so that an error names its line.
            Some(VERSION) => serde_json::from_slice(bytes).map_err(damaged),
            Some(version @ 1..VERSION) => {
                migration::upgrade(&mut any, version);
                serde_json::from_value(any).map_err(damaged)
            }
            Some(version) if version > VERSION => Err(format!(
                "was saved by a newer salma (format {version}; this one reads up to {VERSION}); update salma to open it"
            )),
            _ => Err("is not a salma project; open one that salma saved, or the recording itself".into()),
        }
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        Self::check_path(path)?;
        atomic::refuse_input(path, self.files())?;
        let mut project = Self { machine_file: self.machine.file().cloned(), ..self.clone() };
        for file in project.files_mut() {
            *file = paths::relative(file, path)?.into();
        }
        let text = serde_json::to_string_pretty(&Versioned { salma_project: VERSION, project });
        atomic::write(path, (text.expect("the path is Unicode") + "\n").as_bytes())
    }

    /// Fails on a name that would not be known as a project's.
    pub fn check_path(path: &Path) -> Result<()> {
        if is_project(path) {
            return Ok(());
        }
        Err(Error::input(format!("{} would not open as a project; end its name in .{EXTENSION}", path.display())))
    }
}
