//! What the user does to the open plant.

use std::path::{Path, PathBuf};

use super::{Browsing, Form, Place, Site};
use crate::analysis::Choices;
use crate::gui::Workbench;
use crate::gui::app::Done;
use crate::gui::dialogs::Dialog;
use crate::gui::opening::Opening;
use crate::gui::tabs::Tab;
use crate::plant::{self, Added, Addition, Deletion, EventKind, Limits, Plant};
use crate::{Control, Result, report};

/// The name of a task that keeps what it has done when it is stopped, so that nothing has to wait for it.
pub const ANALYSING: &str = "Analysing the plant";

pub enum Request {
    Browse(Browsing),
    /// Opens the recording at this place of the chosen point's history.
    Visit(usize),
    Event(EventKind),
    Limits(Limits),
    Save(Box<Form>),
    Delete(Deletion),
    Restore(Deletion),
    Update,
    Sample,
}

/// What a task has done to a plant.
pub enum Changed {
    Quietly,
    Took(Added),
    /// A form was saved.
    Described {
        place: Place,
        needs_update: bool,
    },
    Deleted(Deletion),
    Restored(Deletion),
}

impl Workbench {
    pub(in crate::gui) fn open_plant(&mut self, path: PathBuf) {
        if self.site.path.as_ref() != Some(&path) {
            let browsing = Browsing { unit: self.site.browsing.unit.take(), ..Browsing::default() };
            self.memory.preferences.plant = path.to_str().map(Into::into);
            self.site = Site { path: Some(path), browsing, ..Site::default() };
            self.tab = Tab::Plant;
        }
        self.site.revision += 1;
    }

    /// Adds a folder to the open plant, or makes a plant in it.
    pub(in crate::gui) fn add_to_plant(&mut self, folder: PathBuf) {
        let name = Path::new(folder.file_name().unwrap_or("site".as_ref())).with_added_extension(plant::EXTENSION);
        let is_usable =
            |path: &PathBuf| !path.starts_with(&self.keeper.folder) && self.site.overview.failure().is_none();
        let path = self.site.path.clone().filter(is_usable).unwrap_or_else(|| folder.join(name));
        let common =
            self.site.browsing.unit.clone().map_or_else(Choices::default, |unit| Choices::default().unit(unit));
        let catalogue = self.memory.preferences.catalogue.clone();
        let addition = Addition { folders: vec![folder], common, catalogue, ..Addition::default() };
        self.take_in(path, move |plant, control| plant.add(addition, control));
    }

    pub(in crate::gui) fn add_to_point(&mut self, folder: PathBuf) {
        if let Some((path, (machine, point))) = self.site.path.clone().zip(self.site.browsing.chosen.clone()) {
            self.take_in(path, move |plant, control| plant.add_to_point(&machine, &point, &folder, control));
        }
    }

    fn take_in(&mut self, path: PathBuf, add: impl FnOnce(&Plant, &Control) -> Result<Added> + Send + 'static) {
        let job = self.worker.start(move |control| {
            let added = add(&Plant::create(&path)?, control)?;
            Ok(Done::Plant(path, Changed::Took(added)))
        });
        self.tasks.push((ANALYSING, job));
    }

    pub(in crate::gui) fn save_plant_report(&mut self, out: PathBuf) {
        let Some(path) = self.site.path.clone() else { return };
        let save = move |control: &Control| {
            Ok(Done::Wrote(out.clone(), report::save_plant(&out, &Plant::open(&path)?, control)?))
        };
        self.tasks.push(("Writing the report", self.worker.start(save)));
    }

    /// What Undo brings back in the plant's view.
    pub(in crate::gui) fn latest_deletion(&self) -> Option<&Deletion> {
        self.site.overview.current()?.ranking.deletions.first()
    }

    pub(in crate::gui) fn update_site(&mut self, request: Request) {
        let (path, Browsing { chosen, text, date, .. }) = (self.site.path.clone(), self.site.browsing.clone());
        match (request, path, chosen) {
            (Request::Browse(browsing), ..) => self.site.browsing = browsing,
            (Request::Sample, ..) => self.simulate_site(),
            (Request::Update, Some(path), _) => self.take_in(path, Plant::update),
            (Request::Visit(index), Some(path), _) => {
                let Some(view) = self.site.point.current().cloned() else { return };
                self.site.visited = view.history.entries.get(index).map(|entry| entry.file.clone());
                let project = move |_: &Control| Plant::open(&path)?.project(&view.history, index);
                (self.opening, self.tab) = (Some(Opening::visiting(&self.worker, project)), Tab::Extraction);
            }
            (Request::Event(kind), _, Some((machine, _))) => {
                let time = date.as_deref().map_or_else(|| Ok(plant::today()), plant::parse_time);
                if time.is_ok() {
                    (self.site.browsing.text, self.site.browsing.date) = (None, None);
                }
                let text = text.unwrap_or_default();
                self.change_plant(Changed::Quietly, move |plant| plant.add_event(&machine, kind, time?, &text));
            }
            (Request::Limits(limits), _, Some((machine, point))) => {
                self.change_plant(Changed::Quietly, move |plant| plant.set_limits(&machine, &point, limits));
            }
            (Request::Save(form), ..) => {
                let Some(place) = form.place() else { return };
                let changed = Changed::Described { place: place.clone(), needs_update: form.changes_settings() };
                self.change_plant(changed, move |plant| form.save(plant, &place));
            }
            (Request::Delete(it), ..) => self.change_plant(Changed::Deleted(it.clone()), move |plant| {
                plant.delete(&it.machine, it.point.as_deref())
            }),
            (Request::Restore(it), ..) => self.change_plant(Changed::Restored(it.clone()), move |plant| {
                plant.restore(&it.machine, it.point.as_deref())
            }),
            _ => {}
        }
    }

    fn simulate_site(&mut self) {
        let folder = self.keeper.folder.join("samples").join("site");
        let job = self.worker.start(move |control| {
            let path = folder.join("Simulated site.plant");
            if !path.exists() {
                plant::write_site(&folder, 1, plant::today().date(), &control.part(0.0, 0.2))?;
            }
            Plant::create(&path)?.add_folder(&folder, &Choices::default().unit("g"), &control.part(0.2, 1.0))?;
            Ok(Done::Plant(path, Changed::Quietly))
        });
        self.tasks.push((ANALYSING, job));
        self.tab = Tab::Plant;
    }

    fn change_plant(&mut self, changed: Changed, change: impl FnOnce(&Plant) -> Result<()> + Send + 'static) {
        let Some(path) = self.site.path.clone() else { return };
        let job = self.worker.start(move |_| change(&Plant::open(&path)?).map(|()| Done::Plant(path, changed)));
        self.tasks.push(("Saving", job));
    }

    pub(in crate::gui) fn plant_changed(&mut self, path: PathBuf, changed: Changed) {
        self.open_plant(path);
        match changed {
            Changed::Quietly => {}
            Changed::Took(added) => {
                self.tell(added.sentence());
                self.site.added = Some(added);
            }
            Changed::Described { place, needs_update } => {
                // The form stays up until now, so that a refusal loses nothing that was typed.
                self.dialog.take_if(|dialog| matches!(dialog, Dialog::Place(_)));
                self.site.browsing.chosen = Some(place);
                if needs_update {
                    self.update_site(Request::Update);
                }
            }
            Changed::Deleted(deletion) => {
                self.site.browsing.chosen = None;
                self.tell(format!("Deleted {}. Undo brings it back.", deletion.title()));
            }
            Changed::Restored(deletion) => self.tell(format!("Restored {}.", deletion.title())),
        }
    }
}
