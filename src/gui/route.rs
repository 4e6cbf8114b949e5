//! A folder that is open as a trend. It is read, and held against the machine, as its open recording is.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Workbench;
use super::jobs::{Job, Progress, Same, Slot, Worker};
use super::opening::{Opening, Origin};
use super::session::Session;
use super::tabs::Tab;
use crate::analysis::Choices;
use crate::analysis::display::Banner;
use crate::batch::{self, Listing, Row};
use crate::plot::Figure;
use crate::project::Project;
use crate::project::{Ranges, Source};
use crate::trend::{Column, Entry, Trend};
use crate::{Control, Error, Result};

pub enum Request {
    Arrange(Arrangement),
    /// Opens this entry's recording.
    Visit(usize),
    /// Lists and diagnoses the folder again.
    Refresh,
    Close,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Arrangement {
    /// How many early recordings make the baseline; `None` is automatic.
    pub baseline: Option<usize>,
    pub sorted_by: Column,
    pub descending: bool,
}

/// A trend, ready to draw.
pub struct Timeline {
    pub trend: Trend,
    pub banner: Banner,
    pub figure: Figure,
    /// The entries' indices, as the table lists them.
    pub order: Vec<usize>,
}

pub struct Route {
    pub folder: PathBuf,
    pub listing: Arc<Listing>,
    pub arrangement: Arrangement,
    pub timeline: Slot<(Same<Vec<Row>>, Arrangement), Timeline>,
    /// The baseline's recording, while it is the open one's reference only because that was opened from the trend.
    lent_reference: Option<PathBuf>,
    listing_job: Option<Job<Listing>>,
    rows: Slot<Arc<Choices>, Vec<Row>>,
}

impl Route {
    pub fn new(worker: &Worker, folder: PathBuf) -> Self {
        let listed = folder.clone();
        Self {
            folder,
            listing: Arc::default(),
            arrangement: Arrangement { baseline: None, sorted_by: Column::When, descending: false },
            timeline: Slot::default(),
            listing_job: Some(worker.start(move |control| batch::list_folder(&listed, false, control))),
            lent_reference: None,
            rows: Slot::default(),
        }
    }

    /// The first recording, when the folder has just been listed.
    pub fn newly_listed(&mut self) -> Option<Result<PathBuf>> {
        Some(Job::finished(&mut self.listing_job)?.and_then(|listing| {
            self.listing = Arc::new(listing);
            self.listing.recordings.first().cloned().ok_or_else(|| {
                Error::input(format!(
                    "{} holds no recording; open the folder that the files themselves are in",
                    self.folder.display()
                ))
            })
        }))
    }

    /// The recording to try when `path` was to be the first and cannot be read.
    pub fn first_after(&self, path: &Path) -> Option<PathBuf> {
        self.listing
            .recordings
            .iter()
            .skip_while(|listed| *listed != path)
            .nth(1)
            .filter(|_| !self.has_started())
            .cloned()
    }

    pub fn holds(&self, session: &Session) -> bool {
        session.project.recording.path.parent() == Some(Path::new(&self.folder))
    }

    pub fn has_started(&self) -> bool {
        self.rows.wanted().is_some()
    }

    /// With a `session`, follows its settings.
    pub fn advance(&mut self, worker: &Worker, session: Option<&Session>) {
        self.rows.poll();
        self.timeline.poll();
        if let Some(session) = session.filter(|session| self.holds(session) && self.listing_job.is_none()) {
            let listing = self.listing.clone();
            let mut settings = settings_of(session);
            settings.scope.reference.take_if(|path| self.lent_reference.as_ref() == Some(path));
            self.rows
                .want(worker, Arc::new(settings), move |settings, control| diagnose_all(&listing, &settings, control));
        }
        if let Some(rows) = self.rows.current() {
            self.timeline.want(worker, (Same(rows.clone()), self.arrangement), |(rows, arrangement), _| {
                let trend = Trend::new(&rows, arrangement.baseline);
                Ok(Timeline {
                    banner: trend.banner(),
                    figure: trend.figure(),
                    order: trend.sorted(arrangement.sorted_by, arrangement.descending),
                    trend,
                })
            });
        }
    }

    pub fn progress(&self) -> Option<Progress> {
        self.listing_job.as_ref().map(Job::progress).or(self.rows.progress()).or(self.timeline.progress())
    }

    pub fn failure(&self) -> Option<&Error> {
        self.rows.failure().or(self.timeline.failure())
    }
}

/// The settings for every recording of the folder, taken from the one that is open.
///
/// Its range is left out, and so is its channel if that is only the file's first signal: each file has its own.
fn settings_of(session: &Session) -> Choices {
    let (recording, Project { recording: source, machine, .. }) = (&session.recording, &session.project);
    let (mut source, machine) = (Source { path: PathBuf::new(), sha256: None, ..source.clone() }, machine.clone());
    (source.selection.start_s, source.selection.duration_s) = (None, None);
    source
        .selection
        .channel
        .take_if(|name| recording.default_channel().is_some_and(|index| recording.channels[index].name == *name));
    Choices { source, machine, scope: session.project.scope.clone(), ..Choices::default() }
}

fn diagnose_all(listing: &Listing, settings: &Arc<Choices>, control: &Control) -> Result<Vec<Row>> {
    settings.machine.validate()?;
    let mut rows = Vec::new();
    let keep = |row| {
        rows.push(row);
        Ok(())
    };
    batch::run(&settings.jobs(listing.recordings.iter().cloned()), control, keep)?;
    Ok(rows)
}

impl Workbench {
    pub(super) fn update_route(&mut self, request: Request) {
        let Some(route) = &mut self.route else { return };
        match request {
            Request::Arrange(arrangement) => route.arrangement = arrangement,
            Request::Refresh => {
                *route = Route {
                    arrangement: route.arrangement,
                    lent_reference: route.lent_reference.take(),
                    ..Route::new(&self.worker, route.folder.clone())
                }
            }
            Request::Close => self.route = None,
            Request::Visit(index) => {
                let Some(Entry { row, reference, .. }) =
                    route.timeline.latest().and_then(|timeline| timeline.trend.entries.get(index).cloned())
                else {
                    return;
                };
                let mut project = self.session.as_ref().map(|session| session.project.clone()).unwrap_or_default();
                project.recording = row.job.source();
                project.machine = row.job.settings.machine.clone();
                project.scope.reference = row.job.settings.scope.reference.clone().or(reference.clone());
                route.lent_reference = reference.or(route.lent_reference.take());
                project.notes =
                    self.memory.find(&row.job.path).map(|recent| recent.project.notes.clone()).unwrap_or_default();
                project.view.ranges = Ranges { envelope_hz: project.view.ranges.envelope_hz, ..Ranges::default() };
                (self.opening, self.tab) = (Some(Opening::new(project, None, Origin::Trend)), Tab::Extraction);
            }
        }
    }
}
