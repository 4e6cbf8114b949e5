//! Brings recordings into a plant. Each is committed as soon as it is analysed, so that a kill loses no finished work.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::Arc;
use std::time::UNIX_EPOCH;

use jiff::civil::DateTime;
use rusqlite::{Connection, OptionalExtension, params};
use sha2::{Digest, Sha256};

use super::{Plant, site};
use crate::analysis::Choices;
use crate::batch::{self, Job, Row};
use crate::{Control, Error, Result};

/// What an addition or an update did.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Added {
    /// How many recordings were analysed and stored.
    pub analysed: usize,
    /// How many the plant had already.
    pub known: usize,
    /// A line for each point's folder.
    pub understood: Vec<String>,
    /// Each file that is in no history, with the cause.
    pub problems: Vec<String>,
}

/// A recording with its place.
#[derive(Clone, Debug)]
pub struct Listed {
    pub machine: String,
    pub point: String,
    /// It goes before the file's own time.
    pub time: Option<DateTime>,
    pub job: Job,
}

/// A listed recording as the tables have it.
struct Filed {
    listed: Listed,
    point: i64,
    path: String,
    settings: String,
    /// Its size and the time of its last change. Empty if it is not there.
    stamp: String,
}

/// The latest that is stored of a file.
struct Known {
    id: i64,
    stamp: String,
    settings: String,
    sha256: Option<String>,
    time: Option<String>,
}

impl Added {
    /// "Analysed: 3. Known already: 40. Not used: 1."
    pub(crate) fn sentence(&self) -> String {
        format!("Analysed: {}. Known already: {}. Not used: {}.", self.analysed, self.known, self.problems.len())
    }
}

impl Plant {
    /// Adds a folder that is laid out as machine/point/recordings. It is remembered, with the choices, for [`Self::update`].
    pub fn add_folder(&self, folder: &Path, choices: &Choices, control: &Control) -> Result<Added> {
        self.add(&[folder], Vec::new(), choices, control)
    }

    /// Adds folders, and single recordings that have their own settings.
    pub(crate) fn add(
        &self,
        folders: &[&Path],
        singles: Vec<Listed>,
        common: &Choices,
        control: &Control,
    ) -> Result<Added> {
        common.check().map_err(Error::for_library)?;
        let (mut added, mut sources, mut listed) = (Added::default(), Vec::new(), Vec::new());
        for folder in folders {
            listed.extend(site::list(folder, common, &mut added, &control.silent())?);
            let path = self.relative(&crate::files::real_path(folder))?;
            sources.push((path, "", "", None, self.store_settings(common)?));
        }
        let mut ids = HashMap::new();
        for Listed { machine, point, time, job } in singles.iter().filter(|it| it.job.refusal.is_none()) {
            let settings = self.id_of(&job.settings, &mut ids)?;
            sources.push((self.relative(&job.path)?, machine, point, time.map(|time| time.to_string()), settings));
        }
        self.write(|db| {
            let mut insert = db.prepare("INSERT OR REPLACE INTO sources VALUES (?, ?, ?, ?, ?)")?;
            sources.into_iter().try_for_each(|source| insert.execute(source).map(drop))
        })?;
        self.take_in(listed.into_iter().chain(singles), added, control)
    }

    /// Looks at all that was added again, and analyses what is new or whose settings have changed.
    pub fn update(&self, control: &Control) -> Result<Added> {
        type Source = (String, String, String, Option<String>, String);
        let query = "SELECT path, machine, point, time, settings FROM sources ORDER BY rowid";
        let sources: Vec<Source> = self.read(|db| db.prepare(query)?.query_map([], |row| row.try_into())?.collect())?;
        let (mut added, mut listed, mut known) = (Added::default(), Vec::new(), HashMap::<String, Arc<Choices>>::new());
        for (path, machine, point, time, id) in sources {
            if !known.contains_key(&id) {
                known.insert(id.clone(), Arc::new(self.settings(&id)?));
            }
            let (path, settings) = (self.resolved(path), known[&id].clone());
            if !machine.is_empty() {
                let time = time.and_then(|time| time.parse().ok());
                listed.push(Listed { machine, point, time, job: Job { path, settings, refusal: None } });
                continue;
            }
            match site::list(&path, &settings, &mut added, &control.silent()) {
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                Err(error) => added.problems.push(error.to_string()),
                Ok(found) => listed.extend(found),
            }
        }
        self.take_in(listed.into_iter(), added, control)
    }

    fn take_in(&self, listed: impl Iterator<Item = Listed>, mut added: Added, control: &Control) -> Result<Added> {
        // 1. Each file gets its point. Of two listings of it, the later one counts.
        let (mut points, mut ids, mut files) = (HashMap::new(), HashMap::new(), BTreeMap::new());
        for listed in listed {
            control.check()?;
            // Settings that cannot be used leave what is stored as it is.
            let refusal = listed.job.refusal.as_ref().map(|refusal| Error::input(refusal.to_string()));
            let path = match refusal.map_or_else(|| self.relative(&listed.job.path), Err) {
                Ok(path) => path,
                Err(error) => {
                    added.problems.push(error.to_string());
                    continue;
                }
            };
            let names = (listed.machine.clone(), listed.point.clone());
            if !points.contains_key(&names) {
                points.insert(names.clone(), self.point_or_new(&names.0, &names.1)?);
            }
            let (point, settings) = (points[&names], self.id_of(&listed.job.settings, &mut ids)?);
            files
                .insert((point, path.clone()), Filed { stamp: stamp(&listed.job.path), listed, point, path, settings });
        }
        added.problems.dedup();
        // 2. What is stored as it is now needs no work.
        let (known, mut due) = (self.known_files()?, Vec::new());
        for (key, file) in files {
            control.check()?;
            match known.get(&key) {
                Some(known) if self.is_current(known, &file)? => added.known += 1,
                known => due.push((file, known)),
            }
        }
        // 3. The rest is analysed.
        let jobs: Vec<Job> = due.iter().map(|(file, _)| file.listed.job.clone()).collect();
        let mut due = due.iter();
        batch::run(&jobs, &control.part(0.0, 0.97), |row| {
            let (file, known) = due.next().expect("each job gives one row");
            let is_new = self.write(|db| self.store(db, file, *known, &row)).inspect_err(|_| control.cancel())?;
            added.analysed += usize::from(is_new);
            Ok(())
        })?;
        self.judge_changed(&control.part(0.97, 1.0))?;
        added.problems.extend(self.problems()?);
        Ok(added)
    }

    fn known_files(&self) -> Result<HashMap<(i64, String), Known>> {
        let known = |row: &rusqlite::Row| {
            let (point, path, id, stamp, settings, sha256, time) = row.try_into()?;
            Ok(((point, path), Known { id, stamp, settings, sha256, time }))
        };
        let query = "SELECT point, path, id, stamp, settings, sha256, time FROM recordings ORDER BY id";
        self.read(|db| db.prepare(query)?.query_map([], known)?.collect())
    }

    /// A file that has gone keeps its history, and one that was only copied is known by its checksum.
    fn is_current(&self, known: &Known, file: &Filed) -> Result<bool> {
        let has_its_time = file.listed.time.is_none_or(|time| known.time == Some(time.to_string()));
        match () {
            () if file.stamp.is_empty() => Ok(true),
            () if known.settings != file.settings || !has_its_time => Ok(false),
            () if known.stamp == file.stamp => Ok(true),
            () if known.sha256.is_none() || known.sha256 != checksum(&file.listed.job.path) => Ok(false),
            () => self
                .write(|db| db.execute("UPDATE recordings SET stamp = ? WHERE id = ?", params![file.stamp, known.id]))
                .map(|_| true),
        }
    }

    /// Gives whether the point's history has gained a measurement, or a new analysis of one.
    fn store(&self, db: &Connection, file: &Filed, known: Option<&Known>, row: &Row) -> rusqlite::Result<bool> {
        let time = file.listed.time.or_else(|| row.time()).map(|time| time.to_string());
        let sha256 = row.measurement().map(|measurement| &measurement.sha256);
        let mut error = match &row.outcome {
            Err(cause) => Some(cause.to_string()),
            Ok(_) if time.is_none() => Some("it has no time; put its date into its name, or into a manifest".into()),
            Ok(_) => None,
        };
        let remove = |id: i64| {
            db.execute("DELETE FROM measurements WHERE recording = ?", [id])?;
            db.execute("DELETE FROM recordings WHERE id = ?", [id])
        };
        // What failed before is replaced. A measurement is replaced only by one of the same recording or the same time,
        // since a logger may write each new recording under the old name.
        db.execute(
            "DELETE FROM recordings WHERE point = ? AND path = ? AND error IS NOT NULL",
            params![file.point, file.path],
        )?;
        if let Some(known) = known.filter(|known| error.is_none() && known.sha256.is_some() && known.time == time) {
            db.query_row("SELECT id FROM recordings WHERE id = ? AND path = ?", params![known.id, file.path], |it| {
                it.get(0)
            })
            .optional()?
            .map(remove)
            .transpose()?;
        }
        let query = "SELECT id, path FROM recordings WHERE point = ? AND sha256 = ? AND error IS NULL";
        let twin = db.query_row(query, params![file.point, sha256], |row| <(i64, String)>::try_from(row)).optional()?;
        match twin.filter(|_| error.is_none()) {
            Some((_, path)) if path != file.path && self.resolved(&path).exists() => {
                error = Some(format!("it is a copy of {path}, and counts once"));
            }
            Some((id, _)) => drop(remove(id)?),
            None => {}
        }
        db.execute(
            "INSERT INTO recordings (point, path, stamp, settings, sha256, time, error) VALUES (?, ?, ?, ?, ?, ?, ?)",
            params![file.point, file.path, file.stamp, file.settings, sha256, time, error],
        )?;
        let Some(measurement) = row.measurement().filter(|_| error.is_none()) else { return Ok(false) };
        db.execute("INSERT INTO measurements VALUES (last_insert_rowid(), ?)", [measurement.to_json()])?;
        db.execute("UPDATE points SET summary = NULL WHERE id = ?", [file.point]).map(|_| true)
    }

    /// Each file that is in no history, with the cause.
    pub(crate) fn problems(&self) -> Result<Vec<String>> {
        let query = "SELECT path || ': ' || error FROM recordings WHERE error IS NOT NULL ORDER BY path";
        self.read(|db| db.prepare(query)?.query_map([], |row| row.get(0))?.collect())
    }

    fn point_or_new(&self, machine: &str, point: &str) -> Result<i64> {
        self.point(machine, point).or_else(|_| {
            self.write(|db| {
                db.execute("INSERT OR IGNORE INTO machines (name) VALUES (?)", [machine])?;
                db.execute(
                    "INSERT OR IGNORE INTO points (machine, name) SELECT id, ?2 FROM machines WHERE name = ?1",
                    [machine, point],
                )
            })?;
            self.point(machine, point)
        })
    }

    /// `ids` remembers those of the choices that many recordings share.
    fn id_of(
        &self,
        choices: &Arc<Choices>,
        ids: &mut HashMap<*const Choices, (Arc<Choices>, String)>,
    ) -> Result<String> {
        if let Some((_, id)) = ids.get(&Arc::as_ptr(choices)) {
            return Ok(id.clone());
        }
        let id = self.store_settings(choices)?;
        ids.insert(Arc::as_ptr(choices), (choices.clone(), id.clone()));
        Ok(id)
    }

    fn store_settings(&self, choices: &Choices) -> Result<String> {
        let mut stored = choices.clone();
        for file in stored.source.speed.file.iter_mut().chain(&mut stored.scope.reference) {
            *file = self.relative(file)?.into();
        }
        let id = stored.id();
        if self.settings(&id).is_err() {
            let json = serde_json::to_string(&stored).expect("the paths are Unicode");
            self.write(|db| db.execute("INSERT OR REPLACE INTO settings VALUES (?, ?)", [&id, &json]))?;
        }
        Ok(id)
    }

    pub(super) fn settings(&self, id: &str) -> Result<Choices> {
        let json: String =
            self.read(|db| db.query_row("SELECT json FROM settings WHERE id = ?", [id], |row| row.get(0)))?;
        let mut choices: Choices = self.parsed(&json)?;
        choices
            .source
            .speed
            .file
            .iter_mut()
            .chain(&mut choices.scope.reference)
            .for_each(|file| *file = self.resolved(&file));
        Ok(choices)
    }

    pub(super) fn parsed<T: serde::de::DeserializeOwned>(&self, json: &str) -> Result<T> {
        let damaged =
            |error| format!("{} has a damaged entry ({error}); restore a backup, or update salma", self.path.display());
        serde_json::from_str(json).map_err(|error| Error::input(damaged(error)))
    }
}

fn stamp(path: &Path) -> String {
    let Ok(file) = path.metadata() else { return String::new() };
    let changed = file.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok()).unwrap_or_default();
    format!("{} {}", file.len(), changed.as_nanos())
}

fn checksum(path: &Path) -> Option<String> {
    let mut hasher = Sha256::new();
    std::io::copy(&mut std::fs::File::open(path).ok()?, &mut hasher).ok()?;
    Some(format!("{:x}", hasher.finalize()))
}
