//! Choosing, opening and saving files.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::Workbench;
use super::app::Done;
use super::dialogs::{Dialog, PathPrompt};
use super::jobs::Job;
use super::memory::Recent;
use super::message::Purpose;
use super::opening::{Opening, Origin};
use super::route::Route;
use super::samples::SAMPLES;
use super::session::{History, Session, same_but_for_view};
use super::tabs::Tab;
use crate::files::real_path;
use crate::machine::{Catalogue, Machine};
use crate::project::Source;
use crate::project::{self, Project};

/// Nobody cancels a dialog this fast: the system has none to show.
const NO_DIALOG_WITHIN: Duration = Duration::from_millis(500);

/// The system's file dialog, while it is up.
pub struct Picking {
    purpose: Purpose,
    job: Job<Option<PathBuf>>,
}

impl Workbench {
    pub(super) fn open(&mut self, path: &Path) {
        let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
        self.dialog = None;
        if crate::plant::is_plant(&path) {
            self.tab = Tab::Plant;
            return self.open_plant(path);
        }
        if path.is_dir() {
            (self.route, self.tab) = (Some(Route::new(&self.worker, path)), Tab::Trend);
            return;
        }
        self.opening = Some(if project::is_project(&path) {
            Opening::reading(&self.worker, Some(path.clone()), move |_| Project::load(&path))
        } else if let Some(recent) = self.memory.find(&path) {
            Opening::new(recent.project.clone(), None, Origin::SeenBefore)
        } else {
            Opening::new(Project { recording: Source::new(path), ..Project::default() }, None, Origin::Fresh)
        });
    }

    pub(super) fn open_sample(&mut self, index: usize) {
        let folder = self.keeper.folder.clone();
        self.opening = Some(Opening::reading(&self.worker, None, move |_| SAMPLES[index].install(&folder)));
    }

    pub(super) fn open_recent(&mut self, index: usize) {
        match self.memory.recent.get(index).cloned() {
            // With nothing to lose, the file has the last word; only the view is not in it for sure.
            Some(Recent { file: Some(file), unsaved: false, project }) => {
                let read = {
                    let file = file.clone();
                    move |_: &_| Ok(Project { view: project.view, ..Project::load(&file)? })
                };
                self.opening = Some(Opening::reading(&self.worker, Some(file), read));
            }
            Some(Recent { project, file, unsaved }) => {
                self.opening = Some(Opening::new(project, file, if unsaved { Origin::Unsaved } else { Origin::Given }));
            }
            None => {}
        }
    }

    pub(super) fn advance_opening(&mut self) {
        if let Some(outcome) = self.route.as_mut().and_then(Route::newly_listed) {
            let is_open = |route: &Route| self.session.as_ref().is_some_and(|session| route.holds(session));
            match outcome {
                Ok(_) if self.route.as_ref().is_some_and(is_open) => {}
                // Its first recording is where the user says how all are read, and of what machine.
                Ok(first) => self.open(&first),
                Err(error) => {
                    self.route = None;
                    self.report(Err(error));
                }
            }
        }
        let Some(opening) = &mut self.opening else { return };
        let outcome = opening.advance(&self.worker);
        let unreadable = opening.recording.failure().map(|_| &opening.project.recording.path);
        let next = unreadable.zip(self.route.as_ref()).and_then(|(path, route)| route.first_after(path));
        match outcome {
            // One bad file must not keep a whole folder shut.
            _ if let Some(next) = next => self.open(&next),
            Ok(()) if opening.asks => {}
            Ok(()) => self.accept_opening(),
            failure => {
                self.cancel_opening();
                self.report(failure);
            }
        }
    }

    pub(super) fn accept_opening(&mut self) {
        let Some(opening) = &mut self.opening else { return };
        let Some(mut session) = opening.session() else {
            // It opens when it is ready, or asks again.
            opening.asks = false;
            return;
        };
        let origin = self.opening.take().map(|opening| opening.origin);
        let channels = &session.recording.channels;
        if origin == Some(Origin::Fresh) && channels.len() > 1 {
            let name = session.project.recording.selection.channel.as_deref().unwrap_or_default();
            self.tell(format!("The file has {} channels; {name} is shown.", channels.len()));
        }
        self.keep_unsaved_changes(&mut session, origin);
        if self.tab == Tab::Trend && !self.route.as_ref().is_some_and(|route| route.holds(&session)) {
            self.tab = Tab::Extraction;
        }
        self.zooms.retain(|(tab, _), _| *tab == Tab::Trend);
        (self.session, self.finding, self.playing, self.preview) = (Some(session), 0, None, None);
    }

    /// Opening something anew must not cost the changes that were made to it before.
    fn keep_unsaved_changes(&mut self, session: &mut Session, origin: Option<Origin>) {
        let path = session.file.as_ref().unwrap_or(&session.project.recording.path);
        let Some(Recent { project, .. }) = self.memory.find(path).filter(|recent| recent.unsaved) else { return };
        if same_but_for_view(project, &session.project) {
            session.unchanged.take_if(|_| origin == Some(Origin::SeenBefore));
        } else if origin == Some(Origin::Given) && project.recording.sha256 == session.project.recording.sha256 {
            let recording = Source {
                path: session.project.recording.path.clone(),
                import: session.project.recording.import.clone(),
                ..project.recording.clone()
            };
            session.history = History::new(Project { recording, ..project.clone() });
            self.tell("Undo brings back the changes that you had not saved.");
        }
    }

    pub(super) fn cancel_opening(&mut self) {
        self.opening = None;
        self.route.take_if(|route| !route.has_started());
    }

    pub(super) fn pick(&mut self, purpose: Purpose) {
        if self.picking.is_none() {
            let (dialog, suggestion) = (self.file_dialog.clone(), self.suggested_path(purpose));
            let job = self.worker.start(move |_| Ok(system_dialog(dialog, purpose, &suggestion)));
            self.picking = Some(Picking { purpose, job });
        }
    }

    pub(super) fn advance_picking(&mut self) {
        let Some(answer) = self.picking.as_ref().and_then(|picking| picking.job.answer()) else { return };
        let Some(Picking { purpose, job }) = self.picking.take() else { return };
        match answer {
            Ok(Some(path)) => self.picked(purpose, path),
            Ok(None) if job.progress().elapsed > NO_DIALOG_WITHIN => {}
            _ if purpose == Purpose::Export => self.tell("This system shows no file dialog. Type the path instead."),
            _ => self.ask_for_path(purpose, true),
        }
    }

    pub(super) fn ask_for_path(&mut self, purpose: Purpose, stands_in: bool) {
        self.dialog = Some(Dialog::Path(PathPrompt::new(purpose, &self.suggested_path(purpose), stands_in)));
    }

    /// The recording's folder, unless that is where the samples are kept.
    pub(super) fn working_folder(&self) -> PathBuf {
        let path =
            self.session.as_ref().map(|session| session.file.as_ref().unwrap_or(&session.project.recording.path));
        let is_a_sample = |folder: &&Path| folder.starts_with(real_path(&self.keeper.folder));
        let folder = path.and_then(|path| path.parent()).filter(|folder| !is_a_sample(folder));
        folder.map(Path::to_owned).or_else(|| std::env::current_dir().ok()).unwrap_or_default()
    }

    /// A file's name, or a folder with a separator at its end.
    fn suggested_path(&self, purpose: Purpose) -> PathBuf {
        match (purpose, &self.dialog, &self.session) {
            (Purpose::Export, Some(Dialog::Export(export)), _) => export.path(),
            (Purpose::SaveProject, _, Some(session)) => session.file.clone().unwrap_or_else(|| {
                self.working_folder().join(session.project.recording.file_name()).with_extension(project::EXTENSION)
            }),
            (Purpose::PlantReport, ..) if let Some(plant) = &self.site.path => plant.with_extension("pdf"),
            (Purpose::SaveMachine, ..) => self.working_folder().join("machine.toml"),
            (Purpose::Relink, ..) => {
                let project = self.opening.as_ref().and_then(|opening| opening.file.as_ref()?.parent());
                project.map_or_else(|| self.working_folder(), Path::to_owned).join("")
            }
            _ => self.working_folder().join(""),
        }
    }

    pub(super) fn picked(&mut self, purpose: Purpose, path: PathBuf) {
        let path = std::path::absolute(&path).unwrap_or(path);
        self.dialog.take_if(|dialog| matches!(dialog, Dialog::Path(_)));
        match (purpose, &mut self.dialog, &mut self.opening) {
            (Purpose::Export, Some(Dialog::Export(export)), _) => export.typed = path.to_string_lossy().into_owned(),
            (Purpose::Relink, _, Some(opening)) => {
                opening.project.recording.path = path;
                (opening.origin, opening.asks) = (Origin::Unsaved, false);
            }
            (Purpose::Open | Purpose::Folder, ..) => self.open(&path),
            (Purpose::SpeedTable, ..) => {
                let speed = project::SpeedChoice { file: Some(path), ..Default::default() };
                self.session.iter_mut().for_each(|session| session.project.recording.speed = speed.clone());
            }
            (Purpose::Reference, ..) => {
                self.session.iter_mut().for_each(|session| session.project.scope.reference = Some(path.clone()))
            }
            (Purpose::Catalogue, ..) => self.load_catalogue(path),
            (Purpose::MachineFile, ..) => {
                let catalogue = self.catalogue.clone();
                let job = self.worker.start(move |_| Ok(Done::Machine(Box::new(Machine::load(&path, &catalogue)?))));
                self.tasks.push(("Reading the machine", job));
            }
            (Purpose::SaveMachine, ..) => self.save_machine(path),
            (Purpose::PlantFolder, ..) => self.add_to_plant(path),
            (Purpose::PointFolder, ..) => self.add_to_point(path),
            (Purpose::PlantReport, ..) => self.save_plant_report(path),
            (Purpose::SaveProject, ..) if project::is_project(&path) => self.save_project(path),
            (Purpose::SaveProject, ..) => {
                let named = path.with_added_extension(project::EXTENSION);
                if named.exists() {
                    // The user has not yet agreed to replace that one.
                    self.dialog = Some(Dialog::Path(PathPrompt::new(purpose, &named, false)));
                } else {
                    self.save_project(named);
                }
            }
            (Purpose::Export | Purpose::Relink, ..) => {}
        }
    }

    pub(super) fn save_project(&mut self, path: PathBuf) {
        let Some(project) = self.session.as_ref().map(|session| Box::new(session.project.clone())) else { return };
        self.tasks
            .push(("Saving", self.worker.start(move |_| project.save(&path).map(|()| Done::Saved(project, path)))));
    }

    fn save_machine(&mut self, path: PathBuf) {
        let Some(project) = self.session.as_ref().map(|session| session.project.clone()) else { return };
        let save = move |_: &_| {
            // Only a machine file may be replaced by one, so no recording or project can be.
            if !crate::files::has_extension(&path, "toml") {
                return Err(crate::Error::input(format!(
                    "{} is no machine file's name; end it in .toml",
                    path.display()
                )));
            }
            project.machine.save(&path).map(|()| Done::MachineSaved(path))
        };
        self.tasks.push(("Saving", self.worker.start(save)));
    }

    pub(super) fn load_catalogue(&mut self, path: PathBuf) {
        let job = self.worker.start(move |_| Ok(Done::Catalogue(Catalogue::load(&path)?, path)));
        self.tasks.push(("Reading the bearings", job));
    }
}

fn system_dialog(dialog: rfd::FileDialog, purpose: Purpose, suggestion: &Path) -> Option<PathBuf> {
    // Tests must not open windows on the desktop of whoever runs them.
    if cfg!(test) {
        return None;
    }
    let dialog = dialog.set_title(purpose.title());
    match purpose {
        Purpose::Folder | Purpose::PlantFolder | Purpose::PointFolder => dialog.set_directory(suggestion).pick_folder(),
        Purpose::Open
        | Purpose::Relink
        | Purpose::Catalogue
        | Purpose::MachineFile
        | Purpose::Reference
        | Purpose::SpeedTable => dialog.set_directory(suggestion).pick_file(),
        Purpose::SaveProject | Purpose::SaveMachine | Purpose::PlantReport | Purpose::Export => {
            let name = suggestion.file_name().unwrap_or_default().to_string_lossy();
            dialog.set_directory(suggestion.parent().unwrap_or(suggestion)).set_file_name(name).save_file()
        }
    }
}

impl Purpose {
    /// Whether the file is written.
    pub fn saves(self) -> bool {
        matches!(self, Self::SaveProject | Self::SaveMachine | Self::PlantReport)
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Open => "Open a recording, a project or a plant",
            Self::Folder => "Open a folder as a trend",
            Self::Relink => "Find the recording",
            Self::Reference => "Choose a recording of this point when it was healthy",
            Self::Catalogue => "Add a list of bearings",
            Self::MachineFile => "Open a machine file",
            Self::SaveMachine => "Save the machine",
            Self::PlantFolder => "Add a folder of machine/point/recordings",
            Self::PointFolder => "Add a folder of this point's recordings",
            Self::PlantReport => "Save the planner's report, as .pdf, .html or .csv",
            Self::SpeedTable => "Open a table of speeds",
            Self::SaveProject => "Save the project",
            Self::Export => "Export",
        }
    }
}
