//! Reports on one recording or on a batch, as PDF or as one HTML file.

mod document;
mod history;
mod html;
pub mod notebook;
mod pages;
mod phase;
mod plant;
mod recording;

#[cfg(test)]
mod tests;

use std::path::Path;

pub use self::document::Block;
use self::document::Document;
use crate::analysis::Channels;
use crate::analysis::spectra::Spectra;
use crate::analysis::speed::{SpeedPlot, SpeedScene};
use crate::analysis::{ChannelDiagnosis, Illustration, Loaded, Measurement};
use crate::base::notice::Notice;
use crate::batch::Row;
use crate::files::atomic;
use crate::plant::Plant;
use crate::plot::Plot;
use crate::project::Project;
use crate::project::{Analyser, Shown};
use crate::trend::{Entry, Trend};
use crate::{Control, Error, Result, figure};

/// One judged recording.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    /// How the recording was read, and how the machine was described.
    pub project: &'a Project,
    pub channels: &'a Channels,
    pub measurement: &'a Measurement,
    /// The plots of the project's own extraction. Without them, the report extracts at the suggested frequency.
    pub tuned: Option<&'a Illustration>,
}

impl<'a> Subject<'a> {
    /// The channel that the report shows in full, which is the most urgent one.
    fn shown(&self) -> (&'a Loaded, &'a ChannelDiagnosis) {
        let (index, channel) = self.measurement.most_urgent();
        (&self.channels.each[index].loaded, channel)
    }
}

/// A subject with all that is drawn of it.
struct Case<'a> {
    subject: Subject<'a>,
    illustration: Illustration,
    spectra: Spectra,
    /// The spectrum that each finding rests on, and the speed if it was followed.
    evidence: Vec<Plot>,
    phase: Vec<Block>,
}

impl<'a> Case<'a> {
    fn new(subject: Subject<'a>, control: &Control) -> Result<Self> {
        let (Subject { project, tuned, .. }, (loaded, channel)) = (subject, subject.shown());
        let velocity = Analyser { quantity: Shown::Velocity, ..project.view.spectra.analyser };
        let spectra = Spectra::new(subject.channels, subject.measurement, &velocity, &control.silent())?;
        let mut evidence = channel.evidence_figure("", loaded, &control.part(0.0, 0.1))?.plots;
        if loaded.speed_summary().is_some() {
            let scene = SpeedScene::new(loaded, &project.machine, &project.recording.speed);
            evidence.extend(scene.figure("", &[SpeedPlot::Speed, SpeedPlot::OrderMap], &control.silent())?.plots);
        }
        let pair = &subject.channels.each[subject.measurement.most_urgent().0];
        let automatic = || Illustration::of(channel, pair, &control.part(0.1, 1.0));
        let phase = phase::blocks(subject, &control.silent())?;
        Ok(Self { subject, evidence, spectra, phase, illustration: tuned.cloned().map_or_else(automatic, Ok)? })
    }
}

fn format_of(path: &Path) -> Result<&'static str> {
    figure::extension(path, "report", &["pdf", "html", "htm"])
}

/// Fails if the format would not be known, so that this can be said before any long work.
pub fn check_path(path: &Path) -> Result<()> {
    format_of(path).map(drop)
}

/// Writes the report on one recording, as PDF or HTML by the end of the name. Warns as [`figure::save`] does.
pub fn save(path: &Path, subject: Subject, notes: &str, control: &Control) -> Result<Option<Notice>> {
    check_path(path)?;
    atomic::refuse_input(path, subject.project.files())?;
    let case = Case::new(subject, &control.part(0.0, 0.7))?;
    write(path, &recording::document(&case, notes), &control.part(0.7, 1.0))
}

/// Writes the report on a batch: its trend, and the latest running recording in full, which is read again for this.
pub fn save_batch(path: &Path, trend: &Trend, notes: &str, control: &Control) -> Result<Option<Notice>> {
    check_path(path)?;
    atomic::refuse_input(path, trend.entries.iter().map(|entry| &entry.row.job.path))?;
    let latest = trend.latest_running().and_then(|entry| Some((entry, entry.row.measurement()?)));
    let Some((Entry { row: Row { job, .. }, reference, .. }, measurement)) = latest else {
        return write(path, &history::document(trend, None, notes), control);
    };
    let mut project = job.project();
    project.scope.reference = project.scope.reference.or(reference.clone());
    let channels = project.choices().analyse(&job.path.as_path().into(), &control.part(0.0, 0.1))?.channels;
    if channels.chosen().sha256 != measurement.sha256 {
        return Err(Error::input(format!(
            "{} has changed since it was diagnosed; run the batch again",
            job.path.display()
        )));
    }
    let subject = Subject { project: &project, channels: &channels, measurement, tuned: None };
    let case = Case::new(subject, &control.part(0.1, 0.5))?;
    write(path, &history::document(trend, Some(&case), notes), &control.part(0.5, 1.0))
}

/// Writes the planner's report, or as CSV its list alone.
pub fn save_plant(path: &Path, plant: &Plant, control: &Control) -> Result<Option<Notice>> {
    let format = figure::extension(path, "report", &["pdf", "html", "htm", "csv"])?;
    atomic::refuse_input(path, plant.files()?)?;
    let ranking = plant.ranking()?;
    if crate::batch::lists_files(path) {
        return Err(Error::input(format!("{} is a list of recordings; choose another name", path.display())));
    }
    if format == "csv" {
        return atomic::write(path, &ranking.to_csv()).map(|()| None);
    }
    write(path, &plant::document(plant, &ranking, control)?, control)
}

fn write(path: &Path, document: &Document, control: &Control) -> Result<Option<Notice>> {
    let mut missing = figure::Missing::default();
    let bytes = match format_of(path)? {
        "pdf" => pages::pdf(document, &mut missing, control)?,
        _ => html::write(document, control)?.into_bytes(),
    };
    control.check()?;
    atomic::write(path, &bytes).map(|()| missing.warning())
}
