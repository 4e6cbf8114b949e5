//! The way from a project file to its recording, which survives moving both together.

use std::path::{Component, Path, PathBuf};

use crate::files::{real_path, usual_form};
use crate::{Error, Result};

/// The real folder of a file, since `..` leads out of that and not out of a link to it.
fn real_folder(file: &Path) -> PathBuf {
    let absolute = std::path::absolute(file).unwrap_or_else(|_| file.into());
    real_path(absolute.parent().unwrap_or(&absolute))
}

/// The folder of a project file, or of the one that it is a link to.
fn home(project: &Path) -> PathBuf {
    real_folder(&real_path(project))
}

/// With forward slashes, which every system reads. A recording on another drive keeps its whole path.
pub fn relative(recording: &Path, project: &Path) -> Result<String> {
    let (home, target) = (home(project), real_folder(recording).join(recording.file_name().unwrap_or_default()));
    let shared = home.components().zip(target.components()).take_while(|(a, b)| a == b).count();
    let up = home.components().skip(shared).map(|_| Some(".."));
    let steps: Option<Vec<&str>> = match shared {
        0 => target.to_str().map(|whole| vec![whole]),
        _ => up.chain(target.components().skip(shared).map(|step| step.as_os_str().to_str())).collect(),
    };
    steps.map(|steps| steps.join("/")).ok_or_else(|| {
        Error::input(format!("the name {} is not Unicode and cannot be saved; rename it", recording.display()))
    })
}

pub fn resolved(stored: &Path, project: &Path) -> PathBuf {
    let mut path = home(project);
    let mut steps = stored.components().peekable();
    while steps.next_if_eq(&Component::ParentDir).is_some() {
        path.pop();
    }
    path.extend(steps);
    // The first release saved a recording on another drive with the prefix.
    usual_form(path)
}
