//! Many recordings, diagnosed in parallel and handed over in order.

mod identity;
mod names;
mod ordered;
mod sources;

use std::path::PathBuf;
use std::sync::Arc;

use jiff::civil::DateTime;

pub use self::names::{natural_order, time_in_name};
pub use self::sources::{Listing, is_file_column, list_folder, lists_files, manifest_table};
use crate::analysis::{Analysis, Choices, Input, Measurement};
use crate::base::notice::Notice;
use crate::project::{Project, Source};
use crate::{Control, Result};

/// Files are opened side by side only while their sizes add up to no more than this.
const OPEN_BYTES: f64 = 256e6;

/// One recording to diagnose.
#[derive(Clone, Debug)]
pub struct Job {
    pub path: PathBuf,
    /// Many jobs share one.
    pub settings: Arc<Choices>,
    /// Why its settings cannot be used. It then gives an error row.
    pub refusal: Option<Notice>,
}

/// What came of a job. Clones share their results.
#[derive(Clone, Debug)]
pub struct Row {
    pub job: Job,
    pub outcome: Result<Arc<Measurement>, Notice>,
}

/// Diagnoses every job, and calls `deliver` on this thread with each row, in the jobs' order.
///
/// A bad file gives an error row. Only cancelling, or an error of `deliver`, ends the run early.
pub fn run(jobs: &[Job], control: &Control, mut deliver: impl FnMut(Row) -> Result<()>) -> Result<()> {
    let share = |job: &&Job| job.path.metadata().map_or(0.0, |file| file.len() as f64 / OPEN_BYTES);
    let work = |job: &&Job| job.analyse(&control.silent()).map(|analysis| analysis.measurement);
    let mut done = 0;
    ordered::for_each(jobs, share, work, control, |job, outcome| {
        done += 1;
        control.report(done as f32 / jobs.len() as f32);
        deliver(Row { job: job.clone(), outcome: outcome.map(Arc::new).map_err(Notice::from) })
    })
}

impl Choices {
    /// A job for each path.
    pub(crate) fn jobs(self: &Arc<Self>, paths: impl IntoIterator<Item = PathBuf>) -> Vec<Job> {
        paths.into_iter().map(|path| Job { path, settings: self.clone(), refusal: None }).collect()
    }
}

impl Job {
    /// What opens this job's signal.
    pub fn source(&self) -> Source {
        Source { path: self.path.clone(), ..self.settings.source.clone() }
    }

    /// Every file that is read for it.
    pub fn files(&self) -> Vec<PathBuf> {
        self.project().files().cloned().collect()
    }

    /// This job as a project, with automatic settings for the extraction.
    pub fn project(&self) -> Project {
        Project {
            recording: self.source(),
            machine: self.settings.machine.clone(),
            scope: self.settings.scope.clone(),
            ..Project::default()
        }
    }

    /// Its measurement, with the signals.
    pub fn analyse(&self, control: &Control) -> Result<Analysis> {
        match &self.refusal {
            Some(refusal) => Err(refusal.clone().into()),
            None => self.settings.analyse(&Input::File(self.path.clone()), control),
        }
    }
}

impl Row {
    pub fn measurement(&self) -> Option<&Measurement> {
        self.outcome.as_deref().ok()
    }

    /// When it was recorded, by the file's own account or else by its name. The file system's dates change in copying.
    pub fn time(&self) -> Option<DateTime> {
        self.measurement().and_then(|measurement| measurement.started).or_else(|| time_in_name(&self.job.path))
    }
}
