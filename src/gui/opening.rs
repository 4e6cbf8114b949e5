//! A file on its way in. Whatever is open stays open until this has succeeded.

use std::path::PathBuf;
use std::sync::Arc;

use super::jobs::{Job, Progress, Same, Slot, Worker};
use super::session::Session;
use crate::analysis::Waveform;
use crate::base::notice::Notice;
use crate::formats::{self, ImportOptions, Recording, TablePreview};
use crate::project::Project;
use crate::project::Source;
use crate::{Control, Error, Result};

/// Where the settings come from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    /// Nowhere: the recording is new.
    Fresh,
    /// The last time that this recording was open. If it has changed since, it is new.
    SeenBefore,
    /// A project or a sample.
    Given,
    /// The other recordings of its folder, or of its point in a plant.
    Trend,
    /// An earlier run that ended with unsaved changes.
    Unsaved,
}

/// The signal that the present choices give.
pub struct Trial {
    pub waveform: Waveform,
    pub warnings: Vec<Notice>,
}

pub struct Opening {
    /// The dialog edits its recording.
    pub project: Project,
    pub file: Option<PathBuf>,
    pub origin: Origin,
    /// Whether the dialog is up. Once it is, only the user ends it.
    pub asks: bool,
    reading_project: Option<Job<Project>>,
    pub recording: Slot<(PathBuf, ImportOptions), Recording>,
    pub table: Slot<(PathBuf, ImportOptions), Option<TablePreview>>,
    pub trial: Slot<(Same<Recording>, Source), Trial>,
}

impl Opening {
    pub fn new(project: Project, file: Option<PathBuf>, origin: Origin) -> Self {
        let (recording, table, trial) = Default::default();
        Self { project, file, origin, asks: false, reading_project: None, recording, table, trial }
    }

    /// Of a project that has first to be read.
    pub fn reading(
        worker: &Worker,
        file: Option<PathBuf>,
        read: impl FnOnce(&Control) -> Result<Project> + Send + 'static,
    ) -> Self {
        Self { reading_project: Some(worker.start(read)), ..Self::new(Project::default(), file, Origin::Given) }
    }

    /// Of a plant's recording, which has no settings for the extraction.
    pub fn visiting(worker: &Worker, read: impl FnOnce(&Control) -> Result<Project> + Send + 'static) -> Self {
        Self { origin: Origin::Trend, ..Self::reading(worker, None, read) }
    }

    /// The dialog on a recording that is open already.
    pub fn again(session: &Session) -> Self {
        let mut opening = Self::new(session.project.clone(), session.file.clone(), Origin::Unsaved);
        opening.recording.fill(opening.file_key(), session.recording.clone());
        Self { asks: true, ..opening }
    }

    fn file_key(&self) -> (PathBuf, ImportOptions) {
        (self.project.recording.path.clone(), self.project.recording.import.clone())
    }

    /// Fails when there is no project to go on with.
    pub fn advance(&mut self, worker: &Worker) -> Result<()> {
        if let Some(project) = Job::finished(&mut self.reading_project) {
            self.project = project?;
        }
        if self.reading_project.is_some() {
            return Ok(());
        }
        self.recording.poll();
        self.table.poll();
        self.trial.poll();
        if self.origin == Origin::SeenBefore && (self.has_changed() || self.recording.failure().is_some()) {
            let recording = Source::new(&self.project.recording.path);
            self.project = Project { recording, notes: std::mem::take(&mut self.project.notes), ..Project::default() };
            self.origin = Origin::Fresh;
        }
        self.recording.want(worker, self.file_key(), |(path, import), control| formats::open(&path, &import, control));
        match self.recording.current() {
            Some(recording) => self.trial.want(worker, (Same(recording.clone()), self.source(recording)), try_out),
            None => self.trial.cancel(),
        }
        let is_guess =
            self.origin == Origin::Fresh && self.recording.current().is_some_and(|read| !read.ambiguities.is_empty());
        self.asks |= is_guess || self.has_changed() || self.failure().is_some();
        if self.asks {
            self.table.want(worker, self.file_key(), |(path, import), _| Ok(formats::preview(&path, &import)));
        }
        Ok(())
    }

    /// The choices with the channel and the checksum spelt out.
    fn source(&self, recording: &Recording) -> Source {
        let mut source = Source { sha256: Some(recording.checksum.clone()), ..self.project.recording.clone() };
        if let Some(channel) = source.channel_in(recording) {
            source.selection.channel = Some(channel.name.clone());
        }
        source
    }

    /// Whether the file is no longer the one that the project was made on.
    pub fn has_changed(&self) -> bool {
        self.recording.current().is_some_and(|recording| self.project.recording.has_changed(recording))
    }

    pub fn failure(&self) -> Option<&Error> {
        self.recording.failure().or(self.trial.failure())
    }

    pub fn progress(&self) -> Option<Progress> {
        let project = self.reading_project.as_ref().map(Job::progress);
        project.or(self.recording.progress()).or(self.trial.progress()).or(self.table.progress())
    }

    /// The session that the present choices give, if they give one.
    pub fn session(&self) -> Option<Session> {
        let recording: &Arc<Recording> = self.recording.value_for(&self.file_key())?;
        let mut project = Project { recording: self.source(recording), ..self.project.clone() };
        let trial = self.trial.value_for(&(Same(recording.clone()), project.recording.clone()))?;
        if self.origin == Origin::Fresh {
            project.settings.fault_hz = project.settings.fault_hz.min(trial.waveform.signal.rate_hz() / 40.0);
        }
        let mut session = Session::new(project, self.file.clone(), recording.clone());
        session.follows_diagnosis = matches!(self.origin, Origin::Fresh | Origin::Trend);
        let is_only_here = self.file.is_none() && self.origin != Origin::Given && !session.project.notes.is_empty();
        if self.origin == Origin::Unsaved || is_only_here || (self.asks && self.file.is_some()) {
            session.unchanged = None;
        }
        Some(session)
    }
}

fn try_out((recording, source): (Same<Recording>, Source), _: &Control) -> Result<Trial> {
    let loaded = source.select(&recording)?;
    Ok(Trial { waveform: Waveform::new(loaded.signal), warnings: loaded.warnings })
}
