//! The folders and single recordings that were added, at which an update looks again.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rusqlite::params;

use super::settings::SettingsIds;
use super::{Added, Listed, Plant, site};
use crate::analysis::Choices;
use crate::batch::{self, Job};
use crate::files::real_path;
use crate::{Control, Error, Result};

/// What one command adds.
#[derive(Default)]
pub struct Addition {
    /// Laid out as machine/point/recordings.
    pub folders: Vec<PathBuf>,
    /// The choices for all in those folders.
    pub common: Choices,
    /// The user's list of bearings, for the machine files in them.
    pub catalogue: Option<PathBuf>,
    /// Recordings that have their own place and settings.
    pub singles: Vec<Listed>,
}

/// A row of the table. A site's folder has no machine.
#[derive(Default)]
pub(super) struct Source {
    pub path: String,
    pub machine: String,
    pub point: String,
    pub time: Option<String>,
    pub settings: String,
    /// The point of a folder that was added to one, whatever that is called by now.
    pub target: Option<i64>,
    pub catalogue: Option<String>,
}

impl Plant {
    /// Adds a folder that is laid out as machine/point/recordings. It is remembered, with the choices, for [`Self::update`].
    pub fn add_folder(&self, folder: &Path, choices: &Choices, control: &Control) -> Result<Added> {
        let addition = Addition { folders: vec![folder.into()], common: choices.clone(), ..Addition::default() };
        self.add(addition, control).map_err(Error::for_library)
    }

    /// Adds all the recordings in a folder to one point, with that point's [description](Self::describe).
    pub fn add_to_point(&self, machine: &str, point: &str, folder: &Path, control: &Control) -> Result<Added> {
        let source = Source {
            path: self.relative(&real_path(folder))?,
            machine: machine.into(),
            point: point.into(),
            target: Some(self.point(machine, point)?),
            settings: self.store_settings(&Choices::default())?,
            ..Source::default()
        };
        folder.read_dir().map_err(|source| Error::reading(folder, source))?;
        self.remember(&source)?;
        self.take_in_sources(vec![source], control)
    }

    pub(crate) fn add(
        &self,
        Addition { folders, common, catalogue, singles }: Addition,
        control: &Control,
    ) -> Result<Added> {
        common.check()?;
        let (mut added, mut listed) = (Added::default(), Vec::new());
        for folder in &folders {
            listed.extend(site::list(folder, &common, catalogue.as_deref(), &mut added, &control.silent())?);
        }
        let catalogue = catalogue.map(|path| self.relative(&path)).transpose()?;
        self.transaction(|| {
            for folder in &folders {
                let (path, settings) = (self.relative(&real_path(folder))?, self.store_settings(&common)?);
                self.remember(&Source { path, settings, catalogue: catalogue.clone(), ..Source::default() })?;
            }
            let mut ids = SettingsIds::default();
            singles.iter().filter(|it| it.job.refusal.is_none()).try_for_each(|it| self.remember_single(it, &mut ids))
        })?;
        listed.extend(singles);
        self.take_in(listed, added, control)
    }

    /// Looks at all that was added again, and analyses what is new or whose settings have changed.
    pub fn update(&self, control: &Control) -> Result<Added> {
        let source = |row: &rusqlite::Row| {
            let (path, machine, point, time, settings, target, catalogue) = row.try_into()?;
            Ok(Source { path, machine, point, time, settings, target, catalogue })
        };
        let query = "SELECT path, machine, point, time, settings, target, catalogue FROM sources ORDER BY rowid";
        self.take_in_sources(self.read(|db| db.prepare(query)?.query_map([], source)?.collect())?, control)
    }

    pub(super) fn remember_single(&self, single: &Listed, ids: &mut SettingsIds) -> Result<()> {
        self.remember(&Source {
            path: self.relative(&single.job.path)?,
            machine: single.machine.clone(),
            point: single.point.clone(),
            time: single.time.map(|time| time.to_string()),
            settings: ids.of(self, &single.job.settings)?,
            ..Source::default()
        })
    }

    fn remember(&self, Source { path, machine, point, time, settings, target, catalogue }: &Source) -> Result<()> {
        let insert = "INSERT OR REPLACE INTO sources VALUES (?, ?, ?, ?, ?, ?, ?)";
        let values = params![path, machine, point, time, settings, target, catalogue];
        self.write(|db| db.prepare_cached(insert)?.execute(values).map(drop))
    }

    /// The folders that were added as machine/point/recordings.
    pub(super) fn site_folders(&self) -> Result<Vec<PathBuf>> {
        let query = "SELECT path FROM sources WHERE machine = ''";
        let paths: Vec<String> = self.read(|db| db.prepare(query)?.query_map([], |row| row.get(0))?.collect())?;
        Ok(paths.iter().map(|path| self.resolved(path)).collect())
    }

    fn take_in_sources(&self, sources: Vec<Source>, control: &Control) -> Result<Added> {
        let (mut added, mut listed, mut known) = (Added::default(), Vec::new(), HashMap::<String, Arc<Choices>>::new());
        for Source { path, machine, point, time, settings, target, catalogue } in sources {
            if !known.contains_key(&settings) {
                known.insert(settings.clone(), Arc::new(self.settings(&settings)?));
            }
            let (path, settings) = (self.resolved(path), &known[&settings]);
            let time = time.and_then(|time| time.parse().ok());
            let single = |path: PathBuf| {
                let job = Job { path, settings: settings.clone(), refusal: None };
                Listed { machine: machine.clone(), point: point.clone(), target, time, job }
            };
            let found = match (machine.is_empty(), target) {
                (true, _) => {
                    let catalogue = catalogue.map(|path| self.resolved(path));
                    site::list(&path, settings, catalogue.as_deref(), &mut added, &control.silent())
                }
                (_, Some(_)) => batch::list_folder(&path, true, &control.silent())
                    .map(|listing| listing.recordings.into_iter().map(single).collect()),
                (_, None) => Ok(vec![single(path)]),
            };
            match found {
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                Err(error) => added.problems.push(error.to_string()),
                Ok(found) => listed.extend(found),
            }
        }
        self.take_in(listed, added, control)
    }
}
