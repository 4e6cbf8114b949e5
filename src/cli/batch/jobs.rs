//! From what was typed to the list of recordings.

use std::io::{IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{BatchArgs, manifest};
use crate::analysis::Choices;
use crate::base::notice::Notice;
use crate::batch::{self, Job};
use crate::cli::{bad_usage, console};
use crate::files::wildcards;
use crate::project::{self, Project};
use crate::{Error, Result};

/// The jobs in the order given, and every file that the batch reads.
pub fn gather(arguments: &BatchArgs) -> Result<(Vec<Job>, Vec<PathBuf>)> {
    let blank = Choices { extractions: arguments.extractions, ..Choices::default() };
    let common = Arc::new(arguments.each.applied_to(blank)?);
    let catalogue = &arguments.each.machine.catalogue;
    let (mut jobs, mut inputs) = (Vec::new(), Vec::from_iter(catalogue.clone()));
    for path in paths(arguments)?.into_iter().chain(arguments.manifest.clone()) {
        if arguments.manifest.as_ref() == Some(&path) || batch::lists_files(&path) {
            jobs.extend(manifest::read(&path, &common, catalogue.as_deref(), &mut inputs)?);
            inputs.push(path);
        } else if path.is_dir() {
            jobs.extend(common.jobs(recordings_in(&path, arguments)?));
        } else if wildcards::expand(&path).is_some() {
            jobs.push(refused(path, &common, "no file fits this pattern; check the folder and the ending"));
        } else if project::is_project(&path) {
            jobs.push(of_project(&path, arguments).unwrap_or_else(|error| refused(path.clone(), &common, &error)));
            inputs.push(path);
        } else {
            jobs.extend(common.jobs([path]));
        }
    }
    if jobs.is_empty() {
        return Err(Error::input(
            "there are no recordings; name some files, or add --recursive for folders within folders",
        ));
    }
    inputs.extend(jobs.iter().flat_map(Job::files));
    Ok((jobs, inputs))
}

/// A job that gives an error row.
pub fn refused(path: PathBuf, settings: &Arc<Choices>, cause: impl Into<Notice>) -> Job {
    Job { path, settings: settings.clone(), refusal: Some(cause.into()) }
}

/// Fails on a path among the arguments that names nothing. A listed file that is missing only gives an error row.
pub fn check_typed_paths(arguments: &BatchArgs) -> Result<()> {
    let mut typed = arguments.paths.iter().filter(|path| *path != "-").flat_map(|path| matching(path));
    typed.try_for_each(|path| path.metadata().map(drop).map_err(|source| Error::reading(&path, source)))
}

fn paths(arguments: &BatchArgs) -> Result<Vec<PathBuf>> {
    if arguments.paths.is_empty() && arguments.manifest.is_none() {
        let listed = if std::io::stdin().is_terminal() { Vec::new() } else { listed_on_stdin()? };
        if listed.is_empty() {
            bad_usage(
                "name recordings, folders or a --manifest, or list them on standard input; see salma batch --help",
            );
        }
        return Ok(listed);
    }
    let expand = |path: &PathBuf| if path == "-" { listed_on_stdin() } else { Ok(matching(path)) };
    Ok(arguments.paths.iter().map(expand).collect::<Result<Vec<_>>>()?.concat())
}

/// A pattern that fits nothing stays, to become an error row as a missing file does.
fn matching(pattern: &Path) -> Vec<PathBuf> {
    let mut paths =
        wildcards::expand(pattern).filter(|paths| !paths.is_empty()).unwrap_or_else(|| vec![pattern.into()]);
    paths.sort_by(|a, b| batch::natural_order(a, b));
    paths
}

/// One path a line, or between NULs as `find -print0` writes them.
fn listed_on_stdin() -> Result<Vec<PathBuf>> {
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes).map_err(|source| Error::reading(Path::new("standard input"), source))?;
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
    let ends: &[u8] = if bytes.contains(&0) { b"\0" } else { b"\r\n" };
    Ok(bytes.split(|byte| ends.contains(byte)).filter(|name| !name.trim_ascii().is_empty()).map(path_of).collect())
}

#[cfg(unix)]
fn path_of(name: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name).into()
}

#[cfg(not(unix))]
fn path_of(name: &[u8]) -> PathBuf {
    String::from_utf8_lossy(name).into_owned().into()
}

fn recordings_in(folder: &Path, arguments: &BatchArgs) -> Result<Vec<PathBuf>> {
    const NAMED: usize = 5;
    let listing =
        console::with_progress("Listing", |control| batch::list_folder(folder, arguments.recursive, control))?;
    let others = &listing.passed_over;
    if !others.is_empty() {
        let name = |path: &PathBuf| path.strip_prefix(folder).unwrap_or(path).display().to_string();
        let names = others.iter().take(NAMED).map(name).collect::<Vec<_>>().join(", ");
        let more = if others.len() > NAMED { format!(" and {} more", others.len() - NAMED) } else { String::new() };
        let hint = if others.iter().any(|path| path.is_dir()) { "; --recursive enters folders" } else { "" };
        console::warn([format!("passed over in {}, as no recordings: {names}{more}{hint}", folder.display())]);
    }
    // Results that were cut off before their first row do not yet look like results.
    let (header, out) =
        (arguments.format().header(Default::default()), arguments.out.as_ref().and_then(|out| out.canonicalize().ok()));
    let is_begun = |out: &PathBuf| {
        out.metadata().is_ok_and(|file| file.is_file() && file.len() <= header.len() as u64)
            && std::fs::read(out).is_ok_and(|bytes| header.as_bytes().starts_with(&bytes))
    };
    let mut recordings = listing.recordings;
    if let Some(out) = out.filter(is_begun) {
        recordings.retain(|path| !path.canonicalize().is_ok_and(|path| path == out));
    }
    Ok(recordings)
}

/// The flags override a project's settings, as in every command.
fn of_project(path: &Path, arguments: &BatchArgs) -> Result<Job> {
    let saved = Choices { extractions: arguments.extractions, ..Project::load(path)?.choices() };
    let path = saved.source.path.clone();
    Ok(Job { path, settings: Arc::new(arguments.each.applied_to(saved)?), refusal: None })
}
