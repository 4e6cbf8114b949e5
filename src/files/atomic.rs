//! Writing a file whole or not at all, and never over an input.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::{Error, Result};

/// Writes beside `path` and renames, so that a failure leaves an earlier file as it was.
pub fn write_with(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let attempt = || {
        // Follow a link, so that it stays one.
        let target = path.canonicalize().unwrap_or_else(|_| path.into());
        let existing = target.metadata().ok();
        if existing.as_ref().is_some_and(|found| !found.is_file()) {
            // Renaming over a device or a pipe would replace it.
            let mut stream = BufWriter::new(std::fs::OpenOptions::new().write(true).open(&target)?);
            fill(&mut stream)?;
            return stream.flush();
        }
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        folder.metadata()?;
        // Made as any file is, so that it gets the usual permissions.
        let mut draft =
            tempfile::Builder::new().prefix(".salma").make_in(folder, |name| std::fs::File::create_new(name))?;
        if let Some(existing) = existing {
            draft.as_file().set_permissions(existing.permissions())?;
        }
        let mut buffered = BufWriter::with_capacity(1 << 16, draft.as_file_mut());
        fill(&mut buffered)?;
        buffered.into_inner().map_err(io::IntoInnerError::into_error)?.sync_all()?;
        draft.persist(&target).map(drop).map_err(|failure| failure.error)
    };
    attempt().map_err(|source| Error::writing(path, source))
}

/// [`write_with`] for bytes already at hand.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    write_with(path, |file| file.write_all(bytes))
}

/// Fails when `output` is one of `inputs`, under whatever name.
pub fn refuse_input(output: &Path, inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<()> {
    let Ok(target) = output.canonicalize() else { return Ok(()) };
    if inputs.into_iter().any(|input| input.as_ref().canonicalize().is_ok_and(|input| input == target)) {
        return Err(Error::input(format!(
            "{} is an input and is never overwritten; choose another name",
            output.display()
        )));
    }
    Ok(())
}

/// Fails, before any long work, when an output is an input, is named twice or has no folder to go in.
pub fn check_outputs<'a>(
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
    fn an_input_is_known_under_another_name() {
        let folder = tempfile::tempdir().unwrap();
        let input = folder.path().join("a.csv");
        write(&input, b"1").unwrap();
        std::fs::create_dir(folder.path().join("sub")).unwrap();
        assert!(refuse_input(&folder.path().join("sub/../a.csv"), [&input]).is_err());
        assert!(refuse_input(&folder.path().join("b.csv"), [&input]).is_ok());
    }
}
