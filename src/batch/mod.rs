//! Many recordings, diagnosed in parallel and handed over in order.

mod names;
mod ordered;
mod sources;

use std::path::PathBuf;
use std::sync::Arc;

use jiff::civil::DateTime;
use sha2::{Digest, Sha256};

pub use self::names::{natural_order, time_in_name};
pub use self::sources::{Listing, is_file_column, list_folder, lists_files, separator_of};
use crate::analysis::{Assessment, Channels, Detail, assess_all};
use crate::base::notice::Notice;
use crate::dsp::{Spectrum, envelope_spectrum};
use crate::machine::{self, Machine};
use crate::project::{Project, Scope, Source};
use crate::{Control, Error, Result, Signal};

/// Files are opened side by side only while their sizes add up to no more than this.
const OPEN_BYTES: f64 = 256e6;
/// The lines of the envelope spectrum that a row keeps.
const ENVELOPE_LINES: usize = 400;
const ENVELOPE_SAMPLES: usize = 1 << 18;

/// How recordings are read and what they are held against. Many jobs share one.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    /// Its path is replaced by each job's.
    pub source: Source,
    /// Without a speed, each file's own is taken.
    pub machine: Machine,
    pub scope: Scope,
    /// Whether each finding gets its SALMA extraction, which takes several times as long.
    pub extractions: bool,
}

/// One recording to diagnose.
#[derive(Clone, Debug)]
pub struct Job {
    pub path: PathBuf,
    pub settings: Arc<Settings>,
    /// Why its settings cannot be used. It then gives an error row.
    pub refusal: Option<Notice>,
}

/// What came of a job. Clones share their results.
#[derive(Clone, Debug)]
pub struct Row {
    pub job: Job,
    pub outcome: Result<Arc<Record>, Notice>,
}

/// What is kept of a recording: a few kilobytes, however long it is.
#[derive(Clone, Debug)]
pub struct Record {
    pub assessment: Assessment,
    pub sha256: String,
    /// As the file states it.
    pub started: Option<DateTime>,
    /// Coarse, for the waterfall. Empty unless the batch was run for a trend.
    pub envelope: Spectrum,
}

/// What the rows are wanted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Verdicts,
    /// Each row also gets its envelope spectrum.
    Trend,
}

/// Diagnoses every job, and calls `deliver` on this thread with each row, in the jobs' order.
///
/// A bad file gives an error row. Only cancelling, or an error of `deliver`, ends the run early.
pub fn run(
    jobs: &[Job],
    purpose: Purpose,
    control: &Control,
    mut deliver: impl FnMut(Row) -> Result<()>,
) -> Result<()> {
    let share = |job: &&Job| job.path.metadata().map_or(0.0, |file| file.len() as f64 / OPEN_BYTES);
    let work = |job: &&Job| job.diagnose(purpose, &control.silent());
    let mut done = 0;
    ordered::for_each(jobs, share, work, control, |job, outcome| {
        done += 1;
        control.report(done as f32 / jobs.len() as f32);
        deliver(Row { job: job.clone(), outcome: outcome.map(Arc::new).map_err(Notice::from) })
    })
}

impl Settings {
    /// A job for each path.
    pub fn jobs(self: &Arc<Self>, paths: impl IntoIterator<Item = PathBuf>) -> Vec<Job> {
        paths.into_iter().map(|path| Job { path, settings: self.clone(), refusal: None }).collect()
    }

    /// A short word that differs when the settings do.
    pub fn id(&self) -> String {
        let Source { import, selection, units, speed, .. } = &self.source;
        let mut facts = serde_json::json!([import, selection, units, self.machine, self.extractions]);
        // A steady speed adds nothing, so that rows from before a speed could change keep their word.
        if !speed.is_default() {
            facts = serde_json::json!([facts, format!("{speed:?}")]);
        }
        if self.scope != Scope::default() || !self.source.channel_units.is_empty() {
            let reference = self.scope.reference.as_ref().map(|path| path.to_string_lossy());
            facts = serde_json::json!([facts, reference, self.scope.all_channels, self.source.channel_units]);
        }
        // The letter keeps a spreadsheet from reading it as a number.
        format!("s{:.10x}", Sha256::digest(facts.to_string()))
    }
}

impl Job {
    /// What opens this job's signal.
    pub fn source(&self) -> Source {
        Source { path: self.path.clone(), ..self.settings.source.clone() }
    }

    /// This job as a project, with automatic settings for the extraction.
    pub fn project(&self) -> Project {
        Project {
            recording: self.source(),
            machine: self.settings.machine.clone(),
            scope: self.settings.scope.clone(),
            ..Project::default()
        }
    }

    pub fn load(&self, scope: &Scope, control: &Control) -> Result<Channels> {
        if let Some(refusal) = &self.refusal {
            return Err(refusal.clone().into());
        }
        let source = self.source();
        let recording = source.open(control)?;
        if source.has_changed(&recording) {
            return Err(Error::input(
                "the file has changed since its project was saved; open the project to relink it",
            ));
        }
        Channels::load(source.load(&recording, control)?, &source, &recording, scope, control)
    }

    fn diagnose(&self, purpose: Purpose, control: &Control) -> Result<Record> {
        let channels = self.load(&self.settings.scope, control)?;
        let loaded = channels.chosen();
        let detail = Detail::with_extractions(self.settings.extractions);
        let assessment = assess_all(&channels, &self.settings.machine, detail, control)?;
        let searched = loaded.signal.part(loaded.signal.indices(assessment.diagnosis.searched_s));
        let searched = match loaded.speed.as_ref().filter(|it| it.judged_s.is_some() && purpose == Purpose::Trend) {
            Some(followed) => followed.steadied(&searched)?,
            None => searched,
        };
        let envelope = match purpose {
            Purpose::Verdicts => Spectrum::default(),
            Purpose::Trend => coarse_envelope(
                &searched,
                &assessment.machine.or_speed(loaded.speed.as_ref().and(assessment.marked_machine().speed_rpm)),
                control,
            )?,
        };
        Ok(Record { assessment, sha256: loaded.sha256.clone(), started: loaded.started, envelope })
    }
}

impl Row {
    pub fn record(&self) -> Option<&Record> {
        self.outcome.as_deref().ok()
    }

    /// When it was recorded, by the file's own account or else by its name. The file system's dates change in copying.
    pub fn time(&self) -> Option<DateTime> {
        self.record().and_then(|record| record.started).or_else(|| time_in_name(&self.job.path))
    }
}

/// The envelope spectrum up to the third harmonic of the fastest fault, each line the highest of those it covers.
fn coarse_envelope(signal: &Signal, machine: &Machine, control: &Control) -> Result<Spectrum> {
    let lines = machine.lines();
    let fastest_hz = lines.iter().filter(|line| line.source != machine::Source::Mesh).map(|line| line.hz);
    let top_hz = match machine.bearing.as_ref().and(fastest_hz.reduce(f64::max)) {
        Some(hz) => 3.3 * hz,
        None => machine.speed_hz().map_or(500.0, |hz| 20.0 * hz),
    };
    let resolution_hz = top_hz.min(signal.rate_hz() / 4.0) / ENVELOPE_LINES as f64;
    let samples = &signal.samples()[..signal.samples().len().min(ENVELOPE_SAMPLES)];
    let fine = envelope_spectrum(samples, signal.rate_hz(), control)?;
    let amplitudes = (0..ENVELOPE_LINES).map(|line| highest_near(&fine, line, resolution_hz)).collect();
    Ok(Spectrum { resolution_hz, amplitudes })
}

/// What line number `line` of a spectrum with another resolution would hold. NaN beyond the spectrum's end.
pub fn highest_near(spectrum: &Spectrum, line: usize, resolution_hz: f64) -> f32 {
    let (centre_hz, half_hz) = (line as f64 * resolution_hz, 0.5 * resolution_hz.max(spectrum.resolution_hz));
    let lines = spectrum.lines_within([centre_hz - half_hz, centre_hz + half_hz]);
    spectrum.amplitudes[lines].iter().copied().fold(f32::NAN, f32::max)
}
