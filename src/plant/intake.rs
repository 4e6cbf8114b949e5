//! Analyses the recordings that a plant does not have yet. Each is committed as soon as it is done, so that a kill loses
//! no finished work.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};
use std::time::UNIX_EPOCH;

use jiff::civil::DateTime;
use rusqlite::params;
use sha2::{Digest, Sha256};

use super::Plant;
use super::places::Point;
use super::records::{Filed, Record};
use super::settings::SettingsIds;
use crate::analysis::Choices;
use crate::batch::{self, Job};
use crate::{Control, Error, Result};

/// The analysis waits when so many results are not yet written.
const MOST_UNWRITTEN: usize = 256;

/// What an addition or an update did.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Added {
    /// How many recordings were analysed and stored.
    pub analysed: usize,
    /// How many were stored as they had been analysed elsewhere.
    pub imported: usize,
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
    /// The point's id, which goes before the names.
    pub target: Option<i64>,
    /// It goes before the file's own time.
    pub time: Option<DateTime>,
    pub job: Job,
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
        let imported =
            if self.imported > 0 { format!(" Analysed elsewhere: {}.", self.imported) } else { String::new() };
        let (analysed, known, unused) = (self.analysed, self.known, self.problems.len());
        format!("Analysed: {analysed}.{imported} Known already: {known}. Not used: {unused}.")
    }

    /// Adds what a later step of the same command did. That step lists the plant's problems again.
    pub(crate) fn merge(&mut self, later: Self) {
        (self.analysed, self.imported) = (self.analysed + later.analysed, self.imported + later.imported);
        self.known += later.known;
        self.understood.extend(later.understood);
        self.problems.extend(later.problems);
        self.problems.sort();
        self.problems.dedup();
    }
}

impl Plant {
    pub(super) fn take_in(&self, listed: Vec<Listed>, mut added: Added, control: &Control) -> Result<Added> {
        // 1. Each file gets its point and its settings. Of two listings of it, the later one counts.
        let files = self.file_all(listed, &mut added, control)?;
        // 2. What is stored as it is now needs no work.
        let (known, mut due, mut touched) = (self.known_files()?, Vec::new(), Vec::new());
        for (key, mut file) in files {
            control.check()?;
            file.stamp = stamp(&file.job.path);
            match known.get(&key).filter(|known| is_current(known, &file)) {
                Some(known) => {
                    added.known += 1;
                    touched.extend(
                        (!file.stamp.is_empty() && known.stamp != file.stamp).then_some((file.stamp, known.id)),
                    );
                }
                None => due.push(file),
            }
        }
        drop(known);
        self.write(|db| {
            let mut change = db.prepare("UPDATE recordings SET stamp = ? WHERE id = ?")?;
            touched.iter().try_for_each(|(stamp, id)| change.execute(params![stamp, id]).map(drop))
        })?;
        // 3. The rest is analysed.
        added.analysed = self.analyse_all(&due, &control.part(0.0, 0.97))?;
        self.judge_changed(&control.part(0.97, 1.0))?;
        self.forget_problems_that_are_gone()?;
        added.problems.extend(self.problems()?);
        Ok(added)
    }

    fn file_all(
        &self,
        listed: Vec<Listed>,
        added: &mut Added,
        control: &Control,
    ) -> Result<BTreeMap<(i64, String), Filed>> {
        // Settings that cannot be used leave what is stored as it is.
        let (mut folders, mut usable) = (HashMap::new(), Vec::new());
        for listed in listed {
            control.check()?;
            let refusal = listed.job.refusal.as_ref().map(|refusal| Error::input(refusal.to_string()));
            match refusal.map_or_else(|| self.relative_in(&listed.job.path, &mut folders), Err) {
                Ok(path) => usable.push((listed, path)),
                Err(error) => added.problems.push(error.to_string()),
            }
        }
        let (mut ids, mut files) = (SettingsIds::default(), BTreeMap::new());
        let is_alike = |(a, _): &(Listed, String), (b, _): &(Listed, String)| {
            (&a.machine, &a.point, a.target) == (&b.machine, &b.point, b.target)
                && Arc::ptr_eq(&a.job.settings, &b.job.settings)
        };
        self.transaction(|| {
            for alike in usable.chunk_by(is_alike) {
                let Listed { machine, point, target, job, .. } = &alike[0].0;
                let own = self.point_with(target.map_or_else(|| self.point_meant(machine, point), Ok)?)?;
                let choices = match described(&own, &job.settings) {
                    _ if own.is_deleted => {
                        added
                            .understood
                            .push(format!("{machine}, {point} is deleted, so its recordings are passed over"));
                        continue;
                    }
                    Ok(choices) => choices,
                    Err(error) => {
                        added.problems.push(format!("{machine}, {point}: {error}"));
                        continue;
                    }
                };
                let settings = ids.of(self, &choices)?;
                for (Listed { time, job, .. }, path) in alike {
                    let (job, settings) = (Job { settings: choices.clone(), ..job.clone() }, settings.clone());
                    let file =
                        Filed { job, point: own.id, path: path.clone(), time: *time, settings, stamp: String::new() };
                    files.insert((own.id, path.clone()), file);
                }
            }
            Ok(())
        })?;
        added.problems.dedup();
        added.understood.dedup();
        Ok(files)
    }

    /// [`Self::relative`], which asks the file system once for each folder.
    fn relative_in(&self, file: &Path, folders: &mut HashMap<PathBuf, String>) -> Result<String> {
        let Some((folder, name)) = file.parent().zip(file.file_name().and_then(|name| name.to_str())) else {
            return self.relative(file);
        };
        if let Some(start) = folders.get(folder) {
            return Ok(format!("{start}{name}"));
        }
        let path = self.relative(file)?;
        folders.extend(path.strip_suffix(name).map(|start| (folder.into(), start.into())));
        Ok(path)
    }

    /// Gives how many measurements were stored.
    ///
    /// A commit waits for the disk. So another thread writes, and commits together all that has come meanwhile.
    fn analyse_all(&self, files: &[Filed], control: &Control) -> Result<usize> {
        let (sender, results) = mpsc::sync_channel::<Record>(MOST_UNWRITTEN);
        let (jobs, path): (Vec<Job>, _) = (files.iter().map(|file| file.job.clone()).collect(), &self.path);
        let write = move || {
            let (plant, mut stored) = (Plant::open(path)?, 0);
            while let Ok(first) = results.recv() {
                let records: Vec<Record> = [first].into_iter().chain(results.try_iter()).collect();
                stored += plant.store_all(&records)?;
            }
            Ok(stored)
        };
        std::thread::scope(|scope| {
            let (writer, mut files) = (scope.spawn(write), files.iter());
            let analysed = batch::run(&jobs, control, move |row| {
                let record = Record::of(files.next().expect("each job gives one row"), &row);
                // The writer has ended on an error, which is the one to report.
                sender.send(record).map_err(|_| Error::Cancelled)
            });
            let stored: Result<usize> = writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            stored.and_then(|count| analysed.map(|()| count))
        })
    }

    fn known_files(&self) -> Result<HashMap<(i64, String), Known>> {
        let known = |row: &rusqlite::Row| {
            let (point, path, id, stamp, settings, sha256, time) = row.try_into()?;
            Ok(((point, path), Known { id, stamp, settings, sha256, time }))
        };
        let query = "SELECT point, path, id, stamp, settings, sha256, time FROM recordings ORDER BY id";
        self.read(|db| db.prepare(query)?.query_map([], known)?.collect())
    }
}

/// The choices that a recording was added with, and over them the descriptions of its machine and its point.
fn described(point: &Point, added: &Arc<Choices>) -> Result<Arc<Choices>> {
    let mut choices = added.clone();
    for description in point.descriptions.iter().filter(|it| it.has_settings()) {
        description.apply(Arc::make_mut(&mut choices), &point.name)?;
    }
    Ok(choices)
}

/// A file that has gone keeps its history, and one that was only copied is known by its checksum.
fn is_current(known: &Known, file: &Filed) -> bool {
    let has_its_time = file.time.is_none_or(|time| known.time == Some(time.to_string()));
    let is_unchanged =
        || known.stamp == file.stamp || known.sha256.is_some() && known.sha256 == checksum(&file.job.path);
    file.stamp.is_empty() || known.settings == file.settings && has_its_time && is_unchanged()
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
