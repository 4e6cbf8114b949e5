//! A trend as the command line that gives it again.

use std::path::Path;

use super::Trend;
use crate::Control;
use crate::batch::{self, Job, natural_order};
use crate::project::Command;

/// A line that names more files than this is of no use on paper.
const MOST_NAMED: usize = 12;

impl Trend {
    /// The `salma batch` line. There is none if the recordings differ in their settings, or are too many to name.
    pub fn command(&self) -> Option<Command> {
        let jobs: Vec<&Job> = self.entries.iter().map(|entry| &entry.row.job).collect();
        let settings = &jobs.first()?.settings;
        if jobs.iter().any(|job| job.settings != *settings || job.refusal.is_some()) {
            return None;
        }
        let mut paths: Vec<&Path> = jobs.iter().map(|job| job.path.as_path()).collect();
        paths.sort_by(|a, b| natural_order(a, b));
        let named = whole_folder(&paths).map(|folder| vec![folder]).unwrap_or(paths);
        let baseline = self.chosen_baseline.map(|count| count.to_string());
        (named.len() <= MOST_NAMED).then(|| {
            let command =
                Command::on("batch", named).reading(&settings.source).of(&settings.machine).within(&settings.scope);
            command.with([("baseline", baseline), ("trend", Some("trend.json".into()))])
        })
    }
}

/// The folder whose recordings are these and no others. The paths are in natural order.
fn whole_folder<'a>(paths: &[&'a Path]) -> Option<&'a Path> {
    let parent = paths.first()?.parent()?;
    let folder = if parent.as_os_str().is_empty() { Path::new(".") } else { parent };
    let listed = batch::list_folder(folder, false, &Control::default()).ok()?.recordings;
    let has_same_names = listed.iter().map(|path| path.file_name()).eq(paths.iter().map(|path| path.file_name()));
    (has_same_names && paths.iter().all(|path| path.parent() == Some(parent))).then_some(folder)
}
