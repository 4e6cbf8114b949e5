//! A plant that is open. Each look at it and each change is a job with a connection of its own.

use std::path::{Path, PathBuf};

use super::Workbench;
use super::app::Done;
use super::jobs::{Progress, Slot, Worker};
use super::opening::Opening;
use super::tabs::Tab;
use crate::analysis::Choices;
use crate::plant::{self, Added, EventKind, History, Limits, Plant, Ranking};
use crate::plot::Plot;
use crate::{Control, Result, report};

/// The names of a machine and one of its points.
type Place = (String, String);

pub enum Request {
    Browse(Browsing),
    /// Opens the recording at this place of the chosen point's history.
    Visit(usize),
    Event(EventKind),
    Limits(Limits),
    Update,
    Sample,
}

/// What the user has chosen and typed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Browsing {
    /// With none, the ranked list is shown.
    pub chosen: Option<Place>,
    pub search: Option<String>,
    pub only_alarms: bool,
    /// Of the next event. With no date, it is now.
    pub text: Option<String>,
    pub date: Option<String>,
    /// Of the recordings in a folder that is added.
    pub unit: Option<String>,
}

#[derive(Default)]
pub struct Site {
    pub path: Option<PathBuf>,
    pub browsing: Browsing,
    /// It counts the changes, after each of which the file is read again.
    pub revision: u64,
    pub ranking: Slot<(PathBuf, u64), Ranking>,
    pub history: Slot<(PathBuf, u64, Place), (History, Vec<Plot>)>,
}

impl Site {
    pub fn advance(&mut self, worker: &Worker) {
        self.ranking.poll();
        self.history.poll();
        let Some(path) = &self.path else { return };
        self.ranking.want(worker, (path.clone(), self.revision), |(path, _), _| Plant::open(&path)?.ranking());
        if let Some(chosen) = self.browsing.chosen.clone() {
            self.history.want(worker, (path.clone(), self.revision, chosen), |(path, _, (machine, point)), _| {
                let history = Plant::open(&path)?.history(&machine, &point)?;
                let plots = history.plots();
                Ok((history, plots))
            });
        }
    }

    pub fn progress(&self) -> Option<Progress> {
        self.ranking.progress().or(self.history.progress())
    }
}

impl Workbench {
    pub(super) fn open_plant(&mut self, path: PathBuf) {
        if self.site.path.as_ref() != Some(&path) {
            let browsing = Browsing { unit: self.site.browsing.unit.take(), ..Browsing::default() };
            self.site = Site { path: Some(path), browsing, ..Site::default() };
        }
        (self.site.revision, self.tab) = (self.site.revision + 1, Tab::Plant);
    }

    /// Adds a folder to the open plant, or makes a plant in it.
    pub(super) fn add_to_plant(&mut self, folder: PathBuf) {
        let name = Path::new(folder.file_name().unwrap_or("site".as_ref())).with_added_extension(plant::EXTENSION);
        let is_the_sample = |path: &PathBuf| path.starts_with(&self.keeper.folder);
        let path = self.site.path.clone().filter(|path| !is_the_sample(path)).unwrap_or_else(|| folder.join(name));
        let choices =
            self.site.browsing.unit.clone().map_or_else(Choices::default, |unit| Choices::default().unit(unit));
        self.take_in(path, move |plant, control| plant.add_folder(&folder, &choices, control));
    }

    fn take_in(&mut self, path: PathBuf, add: impl FnOnce(&Plant, &Control) -> Result<Added> + Send + 'static) {
        let job = self.worker.start(move |control| {
            let added = add(&Plant::create(&path)?, control)?;
            Ok(Done::Plant(path, Some(added)))
        });
        self.tasks.push(("Analysing the plant", job));
    }

    pub(super) fn save_plant_report(&mut self, out: PathBuf) {
        let Some(path) = self.site.path.clone() else { return };
        let save = move |control: &Control| {
            Ok(Done::Wrote(out.clone(), report::save_plant(&out, &Plant::open(&path)?, control)?))
        };
        self.tasks.push(("Writing the report", self.worker.start(save)));
    }

    pub(super) fn update_site(&mut self, request: Request) {
        let (path, Browsing { chosen, text, date, .. }) = (self.site.path.clone(), self.site.browsing.clone());
        match (request, path, chosen) {
            (Request::Browse(browsing), ..) => self.site.browsing = browsing,
            (Request::Sample, ..) => {
                let folder = self.keeper.folder.join("samples").join("site");
                let job = self.worker.start(move |control| {
                    let path = folder.join("Simulated site.plant");
                    if !path.exists() {
                        plant::write_site(&folder, 1, plant::today().date(), &control.part(0.0, 0.2))?;
                    }
                    Plant::create(&path)?.add_folder(
                        &folder,
                        &Choices::default().unit("g"),
                        &control.part(0.2, 1.0),
                    )?;
                    Ok(Done::Plant(path, None))
                });
                self.tasks.push(("Simulating a site", job));
            }
            (Request::Update, Some(path), _) => self.take_in(path, Plant::update),
            (Request::Visit(index), Some(path), _) => {
                let Some(shown) = self.site.history.current().cloned() else { return };
                let project = move |_: &Control| Plant::open(&path)?.project(&shown.0, index);
                (self.opening, self.tab) = (Some(Opening::reading(&self.worker, None, project)), Tab::Extraction);
            }
            (Request::Event(kind), Some(path), Some((machine, _))) => {
                let time = date.as_deref().map_or_else(|| Ok(plant::today()), plant::parse_time);
                self.site.browsing.text.take_if(|_| time.is_ok());
                self.change_plant(path, move |plant| plant.add_event(&machine, kind, time?, &text.unwrap_or_default()));
            }
            (Request::Limits(limits), Some(path), Some((machine, point))) => {
                self.change_plant(path, move |plant| plant.set_limits(&machine, &point, limits));
            }
            _ => {}
        }
    }

    fn change_plant(&mut self, path: PathBuf, change: impl FnOnce(&Plant) -> Result<()> + Send + 'static) {
        let job = self.worker.start(move |_| change(&Plant::open(&path)?).map(|()| Done::Plant(path, None)));
        self.tasks.push(("Saving", job));
    }
}
