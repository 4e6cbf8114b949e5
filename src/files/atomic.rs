//! Writing a file whole or not at all, and never over an input.

use std::fs::{File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::interruption::{self, ExitGuard};
use crate::{Error, Result};

/// A hidden file beside the one that it will replace. It is removed when it is dropped, and on Ctrl+C.
struct Draft {
    // Fields are dropped in this order, so the file is gone before the process may end.
    file: NamedTempFile,
    _exit_guard: ExitGuard,
}

impl Draft {
    fn beside(target: &Path) -> io::Result<Self> {
        refuse_protected(target)?;
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        folder.metadata()?;
        let _exit_guard = ExitGuard::new()?;
        // Made as any file is, so that it gets the usual permissions.
        let file = tempfile::Builder::new().prefix(".salma").make_in(folder, |name| File::create_new(name))?;
        if let Ok(existing) = target.metadata() {
            file.as_file().set_permissions(existing.permissions())?;
        }
        Ok(Self { file, _exit_guard })
    }

    fn replace(self, target: &Path) -> io::Result<()> {
        self.file.as_file().sync_all()?;
        self.file.persist(target).map(drop).map_err(|failure| failure.error)
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        interruption::check()?;
        self.file.as_file().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writes beside `path` and renames, so that a failure leaves an earlier file as it was.
pub fn write_with(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let attempt = || {
        // Follow a link, so that it stays one.
        let target = super::real_path(path);
        if is_special(&target) {
            // Renaming over a device or a pipe would replace it.
            let mut stream = BufWriter::new(OpenOptions::new().write(true).open(&target)?);
            fill(&mut stream)?;
            return stream.flush();
        }
        let mut buffered = BufWriter::with_capacity(1 << 16, Draft::beside(&target)?);
        fill(&mut buffered)?;
        buffered.into_inner().map_err(io::IntoInnerError::into_error)?.replace(&target)
    };
    attempt().map_err(|source| Error::writing(path, source))
}

/// Whether something other than a plain file has this name.
fn is_special(path: &Path) -> bool {
    path.metadata().is_ok_and(|found| !found.is_file())
}

/// Fails on a file that may not be changed. A rename would replace it all the same, as it asks only the folder.
pub fn refuse_protected(path: &Path) -> io::Result<()> {
    match path.metadata() {
        // The system would let an administrator write it, but its owner has said not to.
        Ok(found) if found.is_file() && found.permissions().readonly() => {
            Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"))
        }
        // This also finds a file that another program holds open on Windows.
        Ok(found) if found.is_file() => OpenOptions::new().write(true).open(path).map(drop),
        _ => Ok(()),
    }
}

/// Fails if [`write_with`] could not begin. Only a trial tells, since permissions say nothing of mounts and shares.
pub fn check_writable(path: &Path) -> Result<()> {
    let target = super::real_path(path);
    let trial = if target.is_dir() {
        Err(io::ErrorKind::IsADirectory.into())
    } else if is_special(&target) {
        Ok(())
    } else {
        Draft::beside(&target).map(drop)
    };
    trial.map_err(|source| Error::writing(path, source))
}

/// [`write_with`] for bytes already at hand.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    write_with(path, |file| file.write_all(bytes))
}

/// What all the names of a file share, hard links included.
#[cfg(unix)]
fn identity(path: &Path) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    path.metadata().ok().map(|file| (file.dev(), file.ino()))
}

#[cfg(not(unix))]
fn identity(path: &Path) -> Option<PathBuf> {
    path.canonicalize().ok()
}

/// Fails when `output` is one of `inputs`, under whatever name.
pub fn refuse_input(output: &Path, inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<()> {
    let Some(target) = identity(output) else { return Ok(()) };
    if inputs.into_iter().any(|input| identity(input.as_ref()).as_ref() == Some(&target)) {
        return Err(Error::input(format!(
            "{} is an input and is never overwritten; choose another name",
            output.display()
        )));
    }
    Ok(())
}

/// Fails, before any long work, as [`check_names`] and [`check_writable`] do.
pub fn check_outputs<'a>(
    outputs: impl IntoIterator<Item = &'a PathBuf>,
    inputs: impl Iterator<Item = impl AsRef<Path>> + Clone,
) -> Result<()> {
    let outputs = Vec::from_iter(outputs);
    check_names(outputs.iter().copied(), inputs)?;
    outputs.into_iter().try_for_each(|output| check_writable(output))
}

/// Fails when an output is an input, is named twice or has no folder to go in.
pub fn check_names<'a>(
    outputs: impl IntoIterator<Item = &'a PathBuf>,
    inputs: impl Iterator<Item = impl AsRef<Path>> + Clone,
) -> Result<()> {
    let mut places = Vec::new();
    for output in outputs {
        refuse_input(output, inputs.clone())?;
        let folder = Path::new(".").join(output).with_file_name("").canonicalize();
        let place = (folder.map_err(|source| Error::writing(output, source))?, output.file_name());
        if places.contains(&place) {
            return Err(Error::input(format!("{} is named twice; give each output its own name", output.display())));
        }
        places.push(place);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_no_litter() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.csv");
        write(&path, b"old").unwrap();
        let failed = write_with(&path, |file| file.write_all(b"new").and(Err(io::Error::other("full"))));
        assert!(failed.is_err());
        assert_eq!(std::fs::read(&path).unwrap(), b"old");
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_read_only_file_is_kept_and_a_trial_leaves_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.csv");
        check_writable(&path).unwrap();
        write(&path, b"old").unwrap();
        let mut permissions = path.metadata().unwrap().permissions();
        permissions.set_readonly(true);
        std::fs::set_permissions(&path, permissions).unwrap();
        for refusal in [check_writable(&path), write(&path, b"new")] {
            assert!(refusal.unwrap_err().to_string().contains("it is read-only"));
        }
        assert!(check_writable(folder.path()).unwrap_err().to_string().contains("not a folder"));
        assert_eq!(std::fs::read(&path).unwrap(), b"old");
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn an_input_is_known_under_another_name() {
        let folder = tempfile::tempdir().unwrap();
        let input = folder.path().join("a.csv");
        write(&input, b"1").unwrap();
        std::fs::create_dir(folder.path().join("sub")).unwrap();
        assert!(refuse_input(&folder.path().join("sub/../a.csv"), [&input]).is_err());
        assert!(refuse_input(&folder.path().join("b.csv"), [&input]).is_ok());
        std::fs::hard_link(&input, folder.path().join("b.csv")).unwrap();
        assert_eq!(refuse_input(&folder.path().join("b.csv"), [&input]).is_err(), cfg!(unix));
    }
}
