//! A batch's rows of JSON, read back for a plant.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::analysis::{Choices, Measurement};
use crate::files::has_extension;
use crate::plant::Analysed;
use crate::{Error, Result};

#[derive(Deserialize)]
struct Line {
    file: PathBuf,
    error: Option<String>,
    stored: Option<Stored>,
}

#[derive(Deserialize)]
struct Stored {
    settings: Choices,
    measurement: Measurement,
}

pub fn holds_rows(path: &Path) -> bool {
    ["jsonl", "ndjson", "json"].iter().any(|ending| has_extension(path, ending))
}

/// Each row's result, or why it has none. The file is read as the rows are taken.
pub fn read(path: &Path) -> Result<impl Iterator<Item = Result<Analysed, String>>> {
    let file = BufReader::new(File::open(path).map_err(|source| Error::reading(path, source))?);
    let mut has_failed = false;
    let lines = file.split(b'\n').take_while(move |line| !std::mem::replace(&mut has_failed, line.is_err()));
    let filled = lines.zip(1..).filter(|(line, _)| !line.as_ref().is_ok_and(|line| line.trim_ascii().is_empty()));
    Ok(filled.map(move |(line, number): (_, usize)| {
        let row = line.map_err(|error| error.to_string()).and_then(|line| analysed(&line, path));
        row.map_err(|cause| format!("line {number} of {}: {cause}", path.display()))
    }))
}

fn analysed(line: &[u8], rows: &Path) -> Result<Analysed, String> {
    let Line { file, error, stored } = serde_json::from_slice(line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line))
        .map_err(|error| format!("it is no row of a batch ({error}); name a file that salma batch wrote"))?;
    let Some(Stored { mut settings, measurement }) = stored else {
        let remedy = "it is from an earlier salma, and holds no measurement; run the batch again, or add its folder";
        return Err(format!("{}: {}", file.display(), error.as_deref().unwrap_or(remedy)));
    };
    // The paths count from where the batch ran. That is most likely the rows' folder, or else the present one.
    let folder = rows.parent().filter(|folder| folder.join(&file).exists() || !file.exists()).unwrap_or("".as_ref());
    for named in settings.source.speed.file.iter_mut().chain(&mut settings.scope.reference) {
        *named = folder.join(&named);
    }
    Ok(Analysed::of_file(&folder.join(file), settings, measurement))
}
