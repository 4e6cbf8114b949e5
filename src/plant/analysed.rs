//! Measurements that were made elsewhere, such as on a cluster, and are stored without being worked out again.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use jiff::civil::DateTime;

use super::records::{Filed, Record};
use super::settings::SettingsIds;
use super::{Added, Listed, Plant, site};
use crate::analysis::{Choices, Measurement};
use crate::batch::{Job, Row};
use crate::files::real_path;
use crate::{Control, Result};

/// So many are committed together. Another program then waits only a moment for the file.
const COMMITTED_TOGETHER: usize = 200;

/// A recording with the result of its analysis.
#[derive(Clone, Debug)]
pub struct Analysed {
    /// The names of its machine and its point.
    place: Option<(String, String)>,
    file: PathBuf,
    time: Option<DateTime>,
    choices: Choices,
    measurement: Measurement,
}

impl Analysed {
    /// `choices` are those that gave the measurement. The file need not be at hand.
    pub fn new(machine: &str, point: &str, file: &Path, choices: Choices, measurement: Measurement) -> Self {
        Self { place: Some((machine.into(), point.into())), ..Self::of_file(file, choices, measurement) }
    }

    /// For a file that lies in folders named as its machine and its point.
    pub fn of_file(file: &Path, choices: Choices, measurement: Measurement) -> Self {
        Self { place: None, file: file.into(), time: None, choices, measurement }
    }

    /// Gives its time, in place of the one that the file or its name states.
    #[must_use]
    pub fn at(self, time: DateTime) -> Self {
        Self { time: Some(time), ..self }
    }
}

impl Plant {
    /// Stores results as they are. A later [`Self::update`] analyses a file again only if it or its settings differ.
    pub fn add_measurements(&self, rows: impl IntoIterator<Item = Analysed>, control: &Control) -> Result<Added> {
        let (mut added, mut rows, sites) = (Added::default(), rows.into_iter().peekable(), self.site_folders()?);
        while rows.peek().is_some() {
            control.check()?;
            let some: Vec<Analysed> = rows.by_ref().take(COMMITTED_TOGETHER).collect();
            self.transaction(|| some.into_iter().try_for_each(|row| self.import(row, &sites, &mut added)))?;
        }
        self.judge_changed(control)?;
        added.problems.extend(self.problems()?);
        added.understood.dedup();
        Ok(added)
    }

    fn import(&self, analysed: Analysed, sites: &[PathBuf], added: &mut Added) -> Result<()> {
        let Analysed { place, file, time, choices, measurement } = analysed;
        let by_folders = || {
            let folder = real_path(std::path::absolute(&file).ok()?.parent()?);
            Some(site::names(&folder, sites.iter().find(|site| folder.starts_with(site)).map(PathBuf::as_path)))
        };
        let is_named = |(machine, point): &(String, String)| !machine.is_empty() && !point.is_empty();
        let Some((machine, point)) = place.or_else(by_folders).filter(is_named) else {
            added.problems.push(format!("{} has no machine or no point; name both", file.display()));
            return Ok(());
        };
        let own = self.point_with(self.point_meant(&machine, &point)?)?;
        if own.is_deleted {
            added.understood.push(format!("{machine}, {point} is deleted, so its recordings are passed over"));
            return Ok(());
        }
        let (job, mut ids) = (Job { path: file, settings: Arc::new(choices), refusal: None }, SettingsIds::default());
        let (path, settings) = (self.relative(&job.path)?, ids.of(self, &job.settings)?);
        // With no stamp, the next update holds the file against its checksum.
        let filed = Filed { job: job.clone(), point: own.id, path, time, settings, stamp: String::new() };
        let record = Record::of(&filed, &Row { job: job.clone(), outcome: Ok(Arc::new(measurement)) });
        if self.has(&record)? {
            added.known += 1;
            return Ok(());
        }
        self.remember_single(&Listed { machine, point, target: None, time, job }, &mut ids)?;
        added.imported += self.store_all(&[record])?;
        Ok(())
    }
}
