//! Reports on one recording or on a batch, as PDF or as one HTML file.

mod document;
mod history;
mod html;
mod pages;
mod plots;
mod recording;

#[cfg(test)]
mod tests;

use std::path::Path;

use self::document::Document;
pub use self::plots::Plots;
use crate::analysis::{Loaded, evidence_plot};
use crate::diagnosis::Diagnosis;
use crate::files::atomic;
use crate::machine::Machine;
use crate::plot::Plot;
use crate::project::Source;
use crate::trend::Trend;
use crate::{Control, Error, Result, figure};

/// One diagnosed recording.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub source: &'a Source,
    pub loaded: &'a Loaded,
    /// With the speed that the diagnosis used.
    pub machine: &'a Machine,
    pub diagnosis: &'a Diagnosis,
    /// The plots to show. Without them, the report extracts at the likeliest fault's frequency.
    pub plots: Option<&'a Plots>,
}

/// What the author adds to a report. Either may be empty.
#[derive(Clone, Copy, Default)]
pub struct Remarks<'a> {
    pub notes: &'a str,
    /// The command line that gives the same results.
    pub command: &'a str,
}

/// A subject with all that is drawn of it.
struct Case<'a> {
    subject: Subject<'a>,
    plots: Plots,
    /// The spectrum that the likeliest finding rests on.
    evidence: Option<Plot>,
}

impl<'a> Case<'a> {
    fn new(subject: Subject<'a>, control: &Control) -> Result<Self> {
        let evidence = |finding| evidence_plot(&subject.loaded.signal, finding, &control.part(0.0, 0.1));
        let evidence = subject.diagnosis.findings.first().map(evidence).transpose()?;
        Ok(Self { subject, evidence, plots: Plots::of(subject, &control.part(0.1, 1.0))? })
    }
}

fn format_of(path: &Path) -> Result<&'static str> {
    figure::extension(path, "report", &["pdf", "html", "htm"])
}

/// Fails if the format would not be known, so that this can be said before any long work.
pub fn check_path(path: &Path) -> Result<()> {
    format_of(path).map(drop)
}

/// Writes the report on one recording, as PDF or HTML by the end of the name.
pub fn save(path: &Path, subject: Subject, remarks: Remarks, control: &Control) -> Result<()> {
    check_path(path)?;
    atomic::refuse_input(path, [&subject.source.path])?;
    let case = Case::new(subject, &control.part(0.0, 0.7))?;
    write(path, &recording::document(&case, remarks), &control.part(0.7, 1.0))
}

/// Writes the report on a batch: its trend, and the latest running recording in full, which is read again for this.
pub fn save_batch(path: &Path, trend: &Trend, remarks: Remarks, control: &Control) -> Result<()> {
    check_path(path)?;
    atomic::refuse_input(path, trend.entries.iter().map(|entry| &entry.row.job.path))?;
    let latest = trend.latest_running().and_then(|entry| Some((&entry.row.job, entry.row.record()?)));
    let Some((job, record)) = latest else {
        return write(path, &history::document(trend, None, remarks), control);
    };
    let (source, (loaded, machine)) = (job.source(), job.load(&control.part(0.0, 0.1))?);
    if loaded.sha256 != record.sha256 {
        return Err(Error::input(format!(
            "{} has changed since it was diagnosed; run the batch again",
            job.path.display()
        )));
    }
    let subject =
        Subject { source: &source, loaded: &loaded, machine: &machine, diagnosis: &record.diagnosis, plots: None };
    let case = Case::new(subject, &control.part(0.1, 0.5))?;
    write(path, &history::document(trend, Some(&case), remarks), &control.part(0.5, 1.0))
}

fn write(path: &Path, document: &Document, control: &Control) -> Result<()> {
    let bytes = match format_of(path)? {
        "pdf" => pages::pdf(document, control)?,
        _ => html::write(document, control)?.into_bytes(),
    };
    control.check()?;
    atomic::write(path, &bytes)
}
