//! The flags of every command that reads a signal.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::caller::Caller;
use super::speed::SpeedSourceArgs;
use crate::analysis::{Analysis, Choices, Loaded};
use crate::files::atomic;
use crate::formats::{Recording, Shape};
use crate::project::Units;
use crate::project::{self, Project};
use crate::project::{Acceleration, Direction, Source};
use crate::{Error, Result};

/// One recording or project, and how to read it.
#[derive(Args)]
pub struct InputArgs {
    /// A recording, or a .salma project whose settings the flags then override
    pub file: PathBuf,
    /// Use this file for the project's recording, which has moved or changed
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    recording: Option<PathBuf>,
    #[command(flatten)]
    pub read: ReadArgs,
}

/// How to read a recording.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Input")]
pub struct ReadArgs {
    /// The channel's name, or its number from 1
    #[arg(long, value_name = "NAME|N")]
    channel: Option<String>,
    /// The sample rate, in place of the file's
    #[arg(long, value_name = "HZ", allow_negative_numbers = true)]
    fs: Option<f64>,
    /// Where to start, in seconds from the first sample
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    start: Option<f64>,
    /// How many seconds to take
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    duration: Option<f64>,
    /// The unit of the stored numbers, such as g, m/s2, mm/s, V or mV
    #[arg(long)]
    unit: Option<String>,
    /// The sensor's sensitivity, which turns a voltage into g
    #[arg(long, value_name = "MV_PER_G", allow_negative_numbers = true)]
    sensitivity: Option<f64>,
    /// Convert an acceleration to this unit
    #[arg(long, value_name = "UNIT")]
    convert_to: Option<Acceleration>,
    /// One channel's own unit, sensitivity and unit to convert to, such as z=V,100; may be repeated
    #[arg(long, value_name = "NAME=UNIT[,MV_PER_G[,TO]]", value_parser = channel_unit)]
    channel_unit: Vec<(String, Units)>,
    /// Which way a channel's sensor points: horizontal, vertical or axial, such as ch1=h; may be repeated
    #[arg(long, value_name = "NAME=DIRECTION", value_parser = direction)]
    direction: Vec<(String, Direction)>,
    /// What separates the cells of a table: a character, or comma, semicolon, tab or space
    #[arg(long, value_parser = separator)]
    separator: Option<char>,
    /// The encoding of a table, such as utf-16le or windows-1252
    #[arg(long)]
    encoding: Option<String>,
    /// The decimal mark of a table
    #[arg(long, value_name = "MARK")]
    decimal: Option<DecimalMark>,
    /// The column that holds time: its name, its number, or none
    #[arg(long, value_name = "NAME|N")]
    time_column: Option<String>,
    /// The unit of that column: s, ms, us, ns, min, h or d
    #[arg(long, value_name = "UNIT")]
    time_unit: Option<String>,
    /// How the waveforms are laid out: a channel in each of the columns or rows, one waveform across or down them,
    /// or turns:N for N interleaved sensors
    #[arg(long, value_name = "SHAPE")]
    shape: Option<Shape>,
    /// Bridge gaps and missing values with straight lines
    #[arg(long)]
    fill_gaps: bool,
    /// How many threads to compute on [default: one a core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    #[command(flatten)]
    pub speed: SpeedSourceArgs,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum DecimalMark {
    Point,
    Comma,
}

fn separator(typed: &str) -> Result<char, &'static str> {
    match typed {
        "comma" => Ok(','),
        "semicolon" => Ok(';'),
        "tab" | r"\t" => Ok('\t'),
        "space" => Ok(' '),
        _ => typed.parse().map_err(|_| "give one character, or comma, semicolon, tab or space"),
    }
}

fn channel_unit(typed: &str) -> Result<(String, Units), &'static str> {
    const FORM: &str = "write the channel's name and its unit, such as z=g or z=V,100";
    let (name, rest) = typed.rsplit_once('=').ok_or(FORM)?;
    let mut parts = rest.splitn(3, ',').map(str::trim);
    let mut next = || parts.next().filter(|part| !part.is_empty());
    let stored = next().map(String::from);
    let sensitivity_mv_per_g = next().map(str::parse).transpose().map_err(|_| FORM)?;
    let convert_to = next().map(|unit| Acceleration::named(unit).ok_or(FORM)).transpose()?;
    Ok((name.into(), Units { stored, sensitivity_mv_per_g, convert_to }))
}

fn direction(typed: &str) -> Result<(String, Direction), &'static str> {
    let named = typed.rsplit_once('=').and_then(|(name, word)| Some((name.into(), Direction::named(word)?)));
    named.ok_or("write the channel's name and horizontal, vertical or axial, such as ch1=horizontal")
}

/// Puts a flag's value, if it was given, in place of the project's.
pub fn overrule<T: Clone>(setting: &mut Option<T>, flag: &Option<T>) {
    if flag.is_some() {
        setting.clone_from(flag);
    }
}

impl ReadArgs {
    pub fn apply(&self, Source { import, selection, units, channel_units, directions, speed, .. }: &mut Source) {
        directions.extend(self.direction.iter().cloned());
        self.speed.apply(speed);
        overrule(&mut selection.channel, &self.channel);
        overrule(&mut selection.rate_hz, &self.fs);
        overrule(&mut selection.start_s, &self.start);
        overrule(&mut selection.duration_s, &self.duration);
        for units in [units].into_iter().chain(channel_units.values_mut()) {
            overrule(&mut units.stored, &self.unit);
            overrule(&mut units.sensitivity_mv_per_g, &self.sensitivity);
            overrule(&mut units.convert_to, &self.convert_to);
        }
        channel_units.extend(self.channel_unit.iter().cloned());
        overrule(&mut import.separator, &self.separator);
        overrule(&mut import.encoding, &self.encoding);
        overrule(&mut import.decimal_comma, &self.decimal.map(|mark| mark == DecimalMark::Comma));
        overrule(&mut import.time_column, &self.time_column);
        overrule(&mut import.time_unit, &self.time_unit);
        overrule(&mut import.shape, &self.shape);
        import.fill_gaps |= self.fill_gaps;
    }

    /// Applies `--threads`. To be called once, before any work.
    pub fn start_threads(&self) -> Result<()> {
        let Some(threads) = self.threads else { return Ok(()) };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
        pool.map_err(|error| Error::input(format!("cannot start {threads} threads ({error}); ask for fewer")))
    }
}

impl InputArgs {
    pub fn is_project(&self) -> bool {
        project::is_project(&self.file)
    }

    /// The project that was named, or a fresh one on the recording, with these flags applied.
    pub fn project(&self, caller: &Caller) -> Result<Project> {
        let mut project = match (self.is_project(), &self.recording) {
            (true, _) => Project::load(&self.file)?,
            (false, None) => Project { recording: Source::new(&self.file), ..Project::default() },
            (false, Some(_)) => {
                return Err(caller.bad_usage("--recording relinks a .salma project; leave it out for a recording"));
            }
        };
        if let Some(path) = &self.recording {
            (project.recording.path, project.recording.sha256) = (path.clone(), None);
        }
        self.read.apply(&mut project.recording);
        Ok(project)
    }

    /// Starts the threads and reads the file, which must be the one that the project was made on.
    pub fn open(&self, source: &Source, caller: &Caller) -> Result<Recording> {
        if let Some(samples) = caller.samples() {
            return Ok(samples.clone());
        }
        // A call from Python runs on its own pool already.
        if matches!(caller, Caller::Terminal) {
            self.read.start_threads()?;
        }
        let (project, path) = (self.file.display(), source.path.display());
        if self.is_project() && self.recording.is_none() && !source.path.exists() {
            return Err(Error::input(format!(
                "the recording of {project} is no longer at {path}; say where it has moved with --recording FILE"
            )));
        }
        let recording = caller.with_progress("Reading", |control| source.open(control))?;
        if source.has_changed(&recording) {
            return Err(Error::input(format!(
                "{path} has changed since {project} was saved (its checksum differs); \
                 name it, or the original, with --recording FILE"
            )));
        }
        Ok(recording)
    }

    /// [`Self::open`], and the chosen signal of it.
    pub fn load(&self, source: &Source, caller: &Caller) -> Result<Loaded> {
        let recording = self.open(source, caller)?;
        caller.with_progress("Following the speed", |control| source.load(&recording, control))
    }

    /// [`Self::open`], and the measurement of it.
    pub fn analyse(&self, choices: &Choices, caller: &Caller) -> Result<Analysis> {
        let recording = self.open(&choices.source, caller)?;
        caller.with_progress("Diagnosing", |control| choices.analyse_opened(&recording, control))
    }

    /// Fails, before any long work, when an output is an input or is named twice.
    pub fn check_outputs<'a>(
        &self,
        project: &Project,
        catalogue: Option<&PathBuf>,
        outputs: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Result<()> {
        atomic::check_outputs(outputs, [&self.file].into_iter().chain(project.files()).chain(catalogue))
    }
}
