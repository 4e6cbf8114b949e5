//! A folder that is laid out as machine/point/recordings.

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Added, Listed};
use crate::analysis::Choices;
use crate::batch::{self, Job};
use crate::files::{has_extension, real_path};
use crate::machine::{Catalogue, Machine};
use crate::{Control, Result};

/// Every recording of the site with its settings. What was understood, and what was not, is told to `added`.
///
/// `catalogue` is the user's list of bearings.
pub fn list(
    folder: &Path,
    common: &Choices,
    catalogue: Option<&Path>,
    added: &mut Added,
    control: &Control,
) -> Result<Vec<Listed>> {
    let folder = real_path(folder);
    let listing = batch::list_folder(&folder, true, control)?;
    let depth = |path: &Path| path.strip_prefix(&folder).map_or(0, |inner| inner.components().count());
    // The folder may be that of one machine or of one point. In a whole site, a file that lies higher has no point.
    let least_depth = listing.recordings.iter().map(|path| depth(path)).max().unwrap_or(0).min(3);
    let mut points: BTreeMap<&Path, Vec<&PathBuf>> = BTreeMap::new();
    for path in &listing.recordings {
        match path.parent().filter(|_| depth(path) >= least_depth) {
            Some(point) => points.entry(point).or_default().push(path),
            None => added.problems.push(format!("{} lies in no point's folder; move it into one", path.display())),
        }
    }
    let own = catalogue.map(Catalogue::load).transpose()?.unwrap_or_default();
    let (mut listed, catalogue) = (Vec::new(), LazyCell::new(|| own.with_presets()));
    for (point_folder, paths) in points {
        let (machine, point) = names(point_folder, Some(&folder));
        let plural = if paths.len() == 1 { "" } else { "s" };
        let (mut settings, mut words) =
            (common.clone(), format!("{machine}, {point}: {} recording{plural}", paths.len()));
        let mut refusal = None;
        if let Some(file) = point_folder.parent().and_then(machine_file) {
            match Machine::load(&file, &catalogue) {
                Ok(described) => settings.machine = placed(common.machine.described_by(described), &point),
                Err(error) => refusal = Some(error.notice()),
            }
            let place = settings.machine.sensor_text().map_or("at no named bearing".into(), |at| format!("at {at}"));
            words += &format!(", with {}, {place}", name(&file));
        }
        added.understood.push(words);
        let settings = Arc::new(settings);
        listed.extend(paths.into_iter().map(|path| Listed {
            machine: machine.clone(),
            point: point.clone(),
            target: None,
            time: None,
            job: Job { path: path.clone(), settings: settings.clone(), refusal: refusal.clone() },
        }));
    }
    Ok(listed)
}

fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The machine and the point of a folder of recordings. The folders between the site's and the machine's are its area.
pub fn names(point_folder: &Path, site: Option<&Path>) -> (String, String) {
    let machine_folder = point_folder.parent().unwrap_or(point_folder);
    let inner = site.and_then(|site| machine_folder.strip_prefix(site).ok()).filter(|inner| inner.parent().is_some());
    let with_area = |inner: &Path| inner.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/");
    (inner.map_or_else(|| name(machine_folder), with_area), name(point_folder))
}

fn machine_file(folder: &Path) -> Option<PathBuf> {
    let paths = folder.read_dir().ok()?.flatten().map(|entry| entry.path());
    let is_hidden = |path: &Path| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    paths.filter(|path| has_extension(path, "toml") && !is_hidden(path)).min()
}

/// Puts the sensor on the one bearing that the point is named as: "fan.inboard", "Fan inboard" or "inboard".
pub fn placed(mut machine: Machine, point: &str) -> Machine {
    let letters = |name: &str| name.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "");
    let Some(train) = &mut machine.train else { return machine };
    let is_named =
        |name: &String| [name, name.rsplit('.').next().unwrap_or(name)].iter().any(|it| letters(it) == letters(point));
    let fitting: Vec<String> = train.mounts().filter_map(|place| train.component(place)).filter(is_named).collect();
    if let [only] = &fitting[..] {
        train.at = Some(only.clone());
    }
    machine
}
