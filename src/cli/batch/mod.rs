//! `salma batch`.

mod jobs;
pub mod manifest;
mod output;
mod rows;
pub mod stored;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;

use self::output::Output;
pub use self::rows::Format;
use super::console;
use super::input::ReadArgs;
use super::machine::MachineArgs;
use super::report::ReportArgs;
use super::scope::ScopeArgs;
use crate::analysis::Choices;
use crate::batch::{self, Job, Row};
use crate::figure::{self, Layout};
use crate::files::atomic;
use crate::files::has_extension;
use crate::trend::Trend;
use crate::{Control, Error, Result, report};

const EXAMPLES: &str = "\
Examples:
  salma batch pump7/ --rpm 1750 --bearing 6205 --out pump7.csv --report pump7.pdf
  salma batch --manifest route.csv --out route.jsonl --resume
  find . -name '*.wav' | salma batch - --rpm 1750 --bearing 6205

Exit status: 0 all diagnosed, 1 some file gave an error row, 2 bad usage.";

const TREND_PLOT_MM: f64 = 48.0;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct BatchArgs {
    /// Recordings, folders, .salma projects or manifests, with * and ? as wildcards; - reads a list of them from standard input
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// A CSV with a "file" column, and columns named after the flags for each file's own settings
    #[arg(long, value_name = "FILE")]
    manifest: Option<PathBuf>,
    /// Also take the folders within folders
    #[arg(long, short)]
    recursive: bool,
    /// Write the rows to this .jsonl or .csv file, each as soon as it is done [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// The format of the rows [default: by the name of --out, else jsonl]
    #[arg(long)]
    format: Option<Format>,
    /// The same as --format jsonl
    #[arg(long, conflicts_with = "format")]
    json: bool,
    /// Keep the rows that --out already holds, and add the missing ones
    #[arg(long, requires = "out")]
    resume: bool,
    /// Add the SALMA extraction to each finding, which takes several times as long
    #[arg(long)]
    extractions: bool,
    /// Write the trend as .json, or draw it as .png, .svg or .pdf
    #[arg(long, value_name = "FILE")]
    trend: Option<PathBuf>,
    /// How many of the first running recordings make the trend's baseline [default: from 5 to 20]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    baseline: Option<u32>,
    #[command(flatten)]
    report: ReportArgs,
    #[command(flatten)]
    each: SettingsArgs,
}

/// The flags that a manifest can give for each file.
#[derive(Args)]
#[group(id = "each")]
pub struct SettingsArgs {
    #[command(flatten)]
    pub machine: MachineArgs,
    #[command(flatten)]
    pub read: ReadArgs,
    #[command(flatten)]
    scope: ScopeArgs,
}

impl SettingsArgs {
    pub fn applied_to(&self, mut settings: Choices) -> Result<Choices> {
        self.read.apply(&mut settings.source);
        self.scope.apply(&mut settings.scope);
        self.machine.apply(&mut settings.machine)?;
        settings.check().map(|()| settings)
    }
}

pub fn run(arguments: &BatchArgs) -> Result<ExitCode> {
    arguments.each.read.start_threads()?;
    arguments.report.check()?;
    arguments.trend.iter().try_for_each(|path| trend_format(path).map(drop))?;
    let (jobs, inputs) = jobs::gather(arguments)?;
    arguments.check_outputs(inputs.iter())?;
    let earlier = arguments.earlier_results();
    if let Some(path) = earlier {
        jobs::check_typed_paths(arguments)
            .map_err(|error| error.notice().after(format_args!("{} is kept: ", path.display())))?;
    }

    let wants_trend = arguments.trend.is_some() || arguments.report.report.is_some();
    let (mut output, is_done) = Output::open(arguments, &jobs, earlier.is_some())?;
    // Rows of CSV and of earlier releases hold no spectra, so a trend reads the finished recordings again.
    let (jobs, is_done): (Vec<Job>, Vec<bool>) =
        jobs.into_iter().zip(is_done).filter(|(_, is_done)| wants_trend || !is_done).unzip();
    let mut is_done = is_done.into_iter();
    let (control, mut rows) = (Control::default(), Vec::new());
    output.expect(jobs.len());
    let outcome = batch::run(&jobs, &control, |row| {
        let written = if is_done.next() == Some(true) { Ok(()) } else { output.write(&row) };
        output.advance();
        if wants_trend {
            rows.push(row);
        }
        match written {
            // The reader has gone, as `head` does, but the report is still wanted.
            Err(Error::Cancelled) if wants_trend => Ok(()),
            written => written.inspect_err(|_| control.cancel()),
        }
    });
    let kept = earlier.filter(|_| output.is_waiting());
    let all_diagnosed = output.finish();
    match outcome {
        Ok(()) if let Some(path) = kept => {
            let cause = format!("{} is kept: no recording could be diagnosed", path.display());
            return Err(Error::input(cause + "; mend the errors above, or name another output"));
        }
        Ok(()) if wants_trend => arguments.write_trend(&rows)?,
        Ok(()) | Err(Error::Cancelled) => {}
        Err(error) => return Err(error),
    }
    Ok(if all_diagnosed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn trend_format(path: &Path) -> Result<&'static str> {
    figure::extension(path, "trend", &["json", "png", "svg", "pdf"])
}

impl BatchArgs {
    fn format(&self) -> Format {
        let is_csv = self.out.as_ref().is_some_and(|out| has_extension(out, "csv"));
        self.format.unwrap_or(if is_csv && !self.json { Format::Csv } else { Format::Jsonl })
    }

    /// An output that exists, and that this run would replace.
    fn earlier_results(&self) -> Option<&PathBuf> {
        let mut replaced = self.out.iter().filter(|_| !self.resume).chain(&self.trend).chain(&self.report.report);
        replaced.find(|path| path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0))
    }

    /// Fails, before any long work, on an output that is an input, is named twice, or cannot be written.
    fn check_outputs<'a>(&self, inputs: impl Iterator<Item = &'a PathBuf> + Clone) -> Result<()> {
        atomic::check_names([&self.out, &self.trend, &self.report.report].into_iter().flatten(), inputs)?;
        // The rows are written in place, which needs no right to the folder.
        self.trend.iter().chain(&self.report.report).try_for_each(|path| atomic::check_writable(path))
    }

    fn write_trend(&self, rows: &[Row]) -> Result<()> {
        let trend = Trend::new(rows, self.baseline.map(|count| count as usize));
        console::warn(&trend.warnings);
        console::tell(&format!("Trend: {}", console::banner(&trend.banner())));
        match &self.trend {
            Some(path) if trend_format(path)? == "json" => {
                atomic::write(path, format!("{:#}\n", trend.to_json()).as_bytes())?;
            }
            Some(path) => {
                let figure = trend.figure();
                let height_mm = TREND_PLOT_MM * figure.plots.len() as f64 + 20.0;
                console::warn(figure::save(&figure, path, &Layout { height_mm, ..Layout::default() })?);
            }
            None => {}
        }
        self.report.write("", |path, notes, control| report::save_batch(path, &trend, notes, control))
    }
}
