//! `salma extract`.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::figure::{FigureArgs, pair};
use super::input::{InputArgs, overrule};
use super::machine::MachineArgs;
use super::settings::SettingsArgs;
use super::{console, wording};
use crate::analysis::{Extracted, Loaded, Measured, Scene, caption, marked_machine, residual};
use crate::figure::{self, Layout};
use crate::files::has_extension;
use crate::formats::{check_signal_path, write_signals};
use crate::project::Pane;
use crate::project::Project;
use crate::solver::{self, Extraction};
use crate::{Control, Result};

const EXAMPLES: &str = "\
Examples:
  salma extract pump.wav --fault-freq 158 --out impacts.csv --figure impacts.pdf
  salma extract 108.mat --channel X108_DE_time --fs 12000 --fault-freq 155.3 --json
  salma extract pump.salma --strength 1.5 --figure envelope.svg --plot envelope";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct ExtractArgs {
    /// Write the extracted signal as .csv or .mat (with the residual beside it), .wav or .npy
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Write what is left of the signal, in the same formats
    #[arg(long, value_name = "FILE")]
    residual: Option<PathBuf>,
    /// Save these settings as a .salma project
    #[arg(long, value_name = "FILE")]
    save_project: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    settings: SettingsArgs,
    // The machine changes no result: its lines are marked in the figure.
    #[command(flatten)]
    machine: MachineArgs,
    #[command(flatten)]
    figure: FigureArgs,
    /// Only this plot
    #[arg(long)]
    plot: Option<Pane>,
    /// The seconds that the time axis shows [default: 20 periods from the middle]
    #[arg(long, value_name = "FROM:TO", value_parser = |typed: &str| pair(typed, ':'))]
    show: Option<[f64; 2]>,
    /// Write the numbers of the --plot as CSV
    #[arg(long, value_name = "FILE", requires = "plot")]
    numbers: Option<PathBuf>,
}

pub fn run(arguments: &ExtractArgs) -> Result<()> {
    let project = arguments.project()?;
    arguments.check_outputs(&project)?;
    let loaded = arguments.input.load(&project.recording)?;
    console::warn(&loaded.warnings);
    let extraction =
        console::with_progress("Extracting", |control| solver::extract(&loaded.signal, &project.settings, control))?;
    console::warn(&extraction.warnings);
    console::with_progress("Writing", |control| arguments.write_files(project, &loaded, &extraction, control))?;
    if !arguments.json {
        let lines = [caption::of_signal(&loaded), caption::of_settings(&extraction), caption::of_outcome(&extraction)];
        return console::print(&format!("{} ({:.2} s)", lines.join("\n"), extraction.solve_seconds));
    }
    console::print_json(&json!({
        "channel": loaded.channel,
        "sample_rate_hz": loaded.signal.rate_hz(),
        "samples": loaded.signal.samples().len(),
        "unit": loaded.signal.unit(),
        "settings": extraction.settings,
        "kept_energy": extraction.kept_energy,
        "iterations": extraction.iterations,
        "converged": extraction.converged,
        "solve_seconds": extraction.solve_seconds,
        "warnings": ([wording::messages(&loaded.warnings), extraction.warnings].concat()),
    }))
}

impl ExtractArgs {
    /// The input's project with all the flags applied.
    pub fn project(&self) -> Result<Project> {
        let mut project = self.settings.project(&self.input)?;
        self.machine.apply(&mut project.machine)?;
        overrule(&mut project.view.ranges.time_s, &self.show);
        Ok(project)
    }

    fn check_outputs(&self, project: &Project) -> Result<()> {
        self.out.iter().chain(&self.residual).try_for_each(|path| check_signal_path(path))?;
        self.save_project.iter().try_for_each(|path| Project::check_path(path))?;
        self.figure.check()?;
        let outputs = [&self.out, &self.residual, &self.save_project, &self.figure.figure, &self.numbers];
        self.input.check_outputs(&project.recording, self.machine.catalogue.as_ref(), outputs.into_iter().flatten())
    }

    fn write_files(
        &self,
        mut project: Project,
        loaded: &Loaded,
        extraction: &Extraction,
        control: &Control,
    ) -> Result<()> {
        let extracted = &extraction.extracted;
        if let Some(path) = &self.out {
            let has_names = has_extension(path, "csv") || has_extension(path, "mat");
            let residual = has_names.then(|| residual(&loaded.signal, extracted));
            let signals =
                [("extracted", extracted)].into_iter().chain(residual.iter().map(|signal| ("residual", signal)));
            write_signals(path, &signals.collect::<Vec<_>>())?;
        }
        if let Some(path) = &self.residual {
            write_signals(path, &[("residual", &residual(&loaded.signal, extracted))])?;
        }
        control.report(0.5);
        if self.figure.figure.is_some() || self.numbers.is_some() {
            self.write_plots(&project, loaded, extraction, &control.silent())?;
        }
        project.recording.sha256 = Some(loaded.sha256.clone());
        project.recording.selection.channel = Some(loaded.channel.clone());
        self.save_project.iter().try_for_each(|path| project.save(path))
    }

    fn write_plots(
        &self,
        project: &Project,
        loaded: &Loaded,
        extraction: &Extraction,
        control: &Control,
    ) -> Result<()> {
        let measured = Measured::new(loaded.signal.clone(), control)?;
        let extracted = Extracted::new(extraction.clone(), control)?;
        let machine = marked_machine(loaded, &project.machine, control)?;
        let scene = Scene::of(&measured, &extracted, &machine, &project.view);
        let mut figure = scene.figure(&project.recording.file_name(), loaded, control)?;
        if let Some(pane) = self.plot {
            figure.keep_only(pane as usize);
            self.numbers.iter().try_for_each(|path| figure::save_csv(&scene.numbers(pane, control)?, path))?;
        }
        self.figure.save(&figure, Layout::default())
    }
}
