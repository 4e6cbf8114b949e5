//! What comes back after a restart or a crash: preferences, and the state of each recent recording.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::jobs::{Job, Worker};
use super::session::Session;
use crate::figure::Layout;
use crate::files::atomic;
use crate::project::Project;
use crate::project::migration::{self, VERSION};
use crate::{Error, Result};

const FILE_NAME: &str = "workbench.json";
const MOST_RECENT: usize = 12;
/// At most this much work is lost in a crash.
pub const SAVE_EVERY: Duration = Duration::from_millis(500);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    /// `None` follows the system.
    pub dark: Option<bool>,
    /// Whether all the tuning aids are shown at once. `None` is no.
    pub aids: Option<bool>,
    /// Where the four plots divide, as shares of the width and the height.
    pub split: [f32; 2],
    pub speed_in_hz: bool,
    pub figure: Layout,
    /// The user's list of bearings.
    pub catalogue: Option<PathBuf>,
    /// The plant that was open last.
    pub plant: Option<PathBuf>,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            dark: None,
            aids: None,
            split: [0.58, 0.5],
            speed_in_hz: false,
            figure: Layout::default(),
            catalogue: None,
            plant: None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Recent {
    pub project: Project,
    /// The project's file, if it has one.
    pub file: Option<PathBuf>,
    pub unsaved: bool,
}

impl Recent {
    pub fn path(&self) -> &Path {
        self.file.as_ref().unwrap_or(&self.project.recording.path)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Memory {
    /// The format's version, which is that of the projects in it.
    salma_workbench: u64,
    #[serde(default)]
    pub preferences: Preferences,
    /// The latest first.
    #[serde(default)]
    pub recent: Vec<Recent>,
}

impl Default for Memory {
    fn default() -> Self {
        Self { salma_workbench: VERSION, preferences: Preferences::default(), recent: Vec::new() }
    }
}

impl Memory {
    /// A file that cannot be used is set aside, never overwritten.
    pub fn load(folder: &Path) -> Result<Self> {
        let path = folder.join(FILE_NAME);
        let Ok(bytes) = std::fs::read(&path) else { return Ok(Self::default()) };
        if let Some(memory) = Self::parse(&bytes) {
            return Ok(memory);
        }
        let mut names = (1..).map(|number| folder.join(format!("workbench-unread-{number}.json")));
        let aside = names.find(|name| !name.exists()).unwrap_or_default();
        std::fs::rename(&path, &aside).map_err(|source| Error::writing(&aside, source))?;
        Err(Error::input(format!(
            "the last state is damaged or from a newer salma, so the workbench starts afresh; it is kept as {}",
            aside.display()
        )))
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        let mut any: serde_json::Value = serde_json::from_slice(bytes).ok()?;
        let version = any.get("salma_workbench")?.as_u64().filter(|version| (1..=VERSION).contains(version))?;
        let recent = any.get_mut("recent").and_then(serde_json::Value::as_array_mut);
        for project in recent.into_iter().flatten().filter_map(|recent| recent.get_mut("project")) {
            migration::upgrade(project, version);
        }
        Some(Self { salma_workbench: VERSION, ..serde_json::from_value(any).ok()? })
    }

    fn save(&self, folder: &Path) -> Result<()> {
        std::fs::create_dir_all(folder).map_err(|source| Error::writing(folder, source))?;
        let mut memory = self.clone();
        // JSON cannot hold a name that is not Unicode.
        memory.recent.retain(|recent| serde_json::to_vec(recent).is_ok());
        memory.preferences.catalogue.take_if(|path| path.to_str().is_none());
        atomic::write(&folder.join(FILE_NAME), &serde_json::to_vec_pretty(&memory).expect("the names are Unicode"))
    }

    pub fn find(&self, path: &Path) -> Option<&Recent> {
        self.recent.iter().find(|recent| recent.path() == path)
    }

    pub fn remember(&mut self, session: &Session) {
        let now =
            Recent { project: session.project.clone(), file: session.file.clone(), unsaved: session.is_modified() };
        if self.recent.first() == Some(&now) {
            return;
        }
        self.recent.retain(|recent| recent.path() != now.path());
        self.recent.insert(0, now);
        // Notes that are saved nowhere else never drop off the list.
        let mut place = 0;
        self.recent.retain(|recent| {
            place += 1;
            place <= MOST_RECENT || (recent.unsaved && !recent.project.notes.is_empty())
        });
    }
}

/// Keeps the file in step with the memory, without holding up the window.
pub struct Keeper {
    pub folder: PathBuf,
    written: Memory,
    last_write: Option<Instant>,
    job: Option<Job<()>>,
    has_failed: bool,
}

impl Keeper {
    pub fn new(folder: PathBuf, written: Memory) -> Self {
        Self { folder, written, last_write: None, job: None, has_failed: false }
    }

    /// Gives the first failure only: it would be the same each time.
    pub fn advance(&mut self, worker: &Worker, memory: &Memory) -> Result<()> {
        let outcome = Job::finished(&mut self.job).filter(|_| !self.has_failed).unwrap_or(Ok(()));
        self.has_failed |= outcome.is_err();
        if self.is_behind(memory)
            && self.job.is_none()
            && self.last_write.is_none_or(|time| time.elapsed() >= SAVE_EVERY)
        {
            (self.written, self.last_write) = (memory.clone(), Some(Instant::now()));
            let (memory, folder) = (memory.clone(), self.folder.clone());
            self.job = Some(worker.start(move |_| memory.save(&folder)));
        }
        outcome
    }

    pub fn is_behind(&self, memory: &Memory) -> bool {
        self.written != *memory
    }

    pub fn finish(&mut self, memory: &Memory) -> Result<()> {
        self.job.take().map(Job::wait);
        memory.save(&self.folder)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn load(text: &str) -> (Result<Memory>, Vec<String>) {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join(FILE_NAME), text).unwrap();
        let memory = Memory::load(folder.path());
        let names = folder.path().read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
        (memory, names.collect())
    }

    #[test]
    fn a_state_of_each_version_comes_back() {
        comes_back(include_str!("../../tests/fixtures/project/workbench-1.json"), false);
        comes_back(include_str!("../../tests/fixtures/project/workbench-2.json"), false);
        comes_back(include_str!("../../tests/fixtures/project/workbench-3.json"), true);
    }

    fn comes_back(text: &str, refines: bool) {
        let memory = load(text).0.unwrap();
        let figure = Layout { width_mm: 120.0, height_mm: 90.0, dpi: 600.0 };
        let catalogue = Some("/plant/bearings.csv".into());
        let preferences = Preferences {
            dark: Some(false),
            aids: Some(true),
            split: [0.7, 0.4],
            speed_in_hz: true,
            figure,
            catalogue,
            plant: None,
        };
        assert_eq!(memory.preferences, preferences);
        let recent = &memory.recent[0];
        assert_eq!((recent.path(), recent.unsaved), (Path::new("/plant/pump.salma"), true));
        assert_eq!((recent.project.settings.fault_hz, recent.project.notes.as_str()), (87.5, "Check again in May."));
        assert_eq!(recent.project.settings.refines(), refines);
    }

    #[test]
    fn a_state_that_cannot_be_read_is_set_aside() {
        for text in ["{", r#"{"salma_workbench": 4}"#] {
            let (memory, names) = load(text);
            assert!(memory.unwrap_err().to_string().contains("workbench-unread-1.json"));
            assert_eq!(names, ["workbench-unread-1.json"]);
        }
    }
}
