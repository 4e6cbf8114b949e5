//! `salma extract`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use serde_json::json;

use super::answer::{self, Answer, Extras};
use super::caller::Caller;
use super::figure::{FigureArgs, pair};
use super::input::{InputArgs, overrule};
use super::machine::MachineArgs;
use super::settings::SettingsArgs;
use crate::analysis::impacts::Impacts;
use crate::analysis::{
    Analysis, Columns, Extracted, Loaded, Measured, Scene, SweepPlan, caption, marked_machine, missing_part,
    period_sweep_plot, residual, write_extraction,
};
use crate::base::notice::Notice;
use crate::figure::{self, Layout};
use crate::files::has_extension;
use crate::formats::{check_signal_path, write_signals};
use crate::plot::Figure;
use crate::project::{Pane, PartId, Project};
use crate::report::notebook;
use crate::solver::{self, Extraction, MOST_FAULTS, Settings};
use crate::{Control, Error, Result};

const EXAMPLES: &str = "\
Examples:
  salma extract pump.wav --fault-freq 158 --out extracted.csv --figure extracted.pdf
  salma extract pump.wav --fault-freq 158 --rpm 1750 --impacts impacts.csv --impacts impacts.png
  salma extract 108.mat --channel X108_DE_time --fs 12000 --fault-freq 155.3 --json
  salma extract pump.wav --fault-freq 89 --fault-freq 144.3 --out parts.csv --figure parts.png
  salma extract run-up.wav --speed-channel 2 --fault-order 3.585 --out impacts.wav
  salma extract pump.salma --strength 1.5 --figure envelope.svg --plot envelope";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct ExtractArgs {
    /// Write the extracted signal as .csv or .mat (with the residual beside it), .wav or .npy
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Write only this part to --out: a fault's number, or "stray"
    #[arg(long, value_name = "N|stray", value_parser = part, requires = "out")]
    part: Option<PartId>,
    /// Write each impact: .csv for a row each, or .png, .svg or .pdf for their shape, heights and timing; may be repeated
    #[arg(long, value_name = "FILE")]
    impacts: Vec<PathBuf>,
    /// Write the kept energy against the fault frequency: .csv for the numbers, or .png, .svg or .pdf
    #[arg(long, value_name = "FILE")]
    period_sweep: Option<PathBuf>,
    /// Write what is left of the signal, in the same formats
    #[arg(long, value_name = "FILE")]
    residual: Option<PathBuf>,
    /// Save these settings as a .salma project
    #[arg(long, value_name = "FILE")]
    save_project: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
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
    /// Leave a part out of the plots: a fault's number, or "stray"; may be repeated
    #[arg(long, value_name = "N|stray", value_parser = part)]
    hide: Vec<PartId>,
    /// Write the numbers of the --plot as CSV
    #[arg(long, value_name = "FILE", requires = "plot")]
    numbers: Option<PathBuf>,
}

fn part(typed: &str) -> Result<PartId, String> {
    match typed.parse() {
        Ok(number @ 1..=MOST_FAULTS) => Ok(PartId::Fault(number)),
        _ if ["stray", "strays"].contains(&typed) => Ok(PartId::Strays),
        _ => Err(format!("give a fault's number from 1 to {MOST_FAULTS}, or \"stray\"")),
    }
}

pub fn run(arguments: &ExtractArgs, caller: &Caller) -> Result<Answer> {
    let project = arguments.project(caller)?;
    if arguments.save_project.is_some() && caller.samples().is_some() {
        return Err(Error::input("a project refers to a file, and an array has none; leave out --save-project"));
    }
    arguments.check_outputs(&project)?;
    let loaded = arguments.input.load(&project.recording, caller)?;
    caller.warn(&loaded.warnings);
    let settings = loaded.following(&project.settings, &project.machine);
    let extraction =
        caller.with_progress("Extracting", |control| solver::extract(&loaded.signal, &settings, control))?;
    caller.warn(&extraction.warnings);
    if let Some(path) = &arguments.period_sweep {
        caller
            .with_progress("Sweeping", |control| write_period_sweep(path, &project, &loaded, &settings, control))
            .map(|missing| caller.warn(missing))?;
    }
    let find = |control: &Control| Impacts::of(&loaded, &extraction, &project.machine, control);
    let impacts = (!arguments.impacts.is_empty()).then(|| caller.with_progress("Finding impacts", find)).transpose()?;
    let mut summaries = String::new();
    if let Some(impacts) = &impacts {
        let faults: Vec<usize> = (0..extraction.parts.len()).collect();
        arguments.impacts.iter().try_for_each(|path| write_impacts(path, &project, impacts, &faults, caller))?;
        summaries.extend(faults.into_iter().map(|fault| format!("\n{}", impacts.summary(fault))));
    }
    caller.with_progress("Writing", |control| {
        arguments.write_files(project.clone(), &loaded, &extraction, caller, control)
    })?;
    let lines = [caption::of_signal(&loaded), caption::of_settings(&extraction), caption::of_outcome(&extraction)];
    let parts = caption::of_parts(&extraction, false).map_or(String::new(), |parts| format!("\n{parts}"));
    let text = format!("{} ({:.2} s){parts}{summaries}", lines.join("\n"), extraction.solve_seconds);
    let [parts, stray] = extraction.parts_json();
    let keys = json!({
        "channel": loaded.channel,
        "sample_rate_hz": loaded.signal.rate_hz(),
        "samples": loaded.signal.samples().len(),
        "unit": loaded.signal.unit(),
        "settings": extraction.settings,
        "kept_energy": extraction.kept_energy,
        "parts": parts,
        "stray": stray,
        "impacts": impacts.as_ref().map(Impacts::json),
        "iterations": extraction.iterations,
        "converged": extraction.converged,
        "solve_seconds": extraction.solve_seconds,
        "warnings": ([caller.messages(&loaded.warnings), extraction.warnings.clone()].concat()),
    });
    let extras = caller.for_python(|| Ok(extras(project, loaded, extraction, arguments.plot)))?;
    Ok(Answer { keys, text, extras })
}

fn extras(project: Project, loaded: Loaded, extraction: Extraction, pane: Option<Pane>) -> Extras {
    let mut arrays = vec![
        answer::samples("extracted", &extraction.extracted),
        answer::samples("residual", &residual(&loaded.signal, &extraction.extracted)),
        answer::amplitudes("frequency_profile", &extraction.frequency_profile),
    ];
    // The only fault's part is the extracted signal itself.
    let parts = extraction.all_parts().skip(usize::from(extraction.parts.len() == 1));
    arrays.extend(parts.map(|(id, part)| answer::samples(id.column(), &part.signal)));
    let facts =
        json!({ "start_s": loaded.signal.start_s(), "resolution_hz": extraction.frequency_profile.resolution_hz });
    let for_page = Arc::new((project, loaded, extraction));
    let for_rows = for_page.clone();
    Extras {
        facts,
        arrays,
        stored: None,
        page: Some(Box::new(move |control| {
            let (project, loaded, extraction) = &*for_page;
            let figure = draw(project, loaded, extraction, pane, None, control)?;
            Ok(Vec::from_iter(notebook::figure(figure)))
        })),
        rows: Some(Box::new(move |control| {
            let (project, loaded, extraction) = &*for_rows;
            Ok(Impacts::of(loaded, extraction, &project.machine, control)?.rows_json())
        })),
    }
}

fn write_impacts(path: &Path, project: &Project, impacts: &Impacts, faults: &[usize], caller: &Caller) -> Result<()> {
    if has_extension(path, "csv") {
        return impacts.write_table(path);
    }
    let figure = impacts.figure(&project.recording.file_name(), faults);
    // Each further fault adds two rows of plots, but no title or caption.
    let (usual, further) = (Layout::default(), figure.plots.len().div_ceil(4).saturating_sub(1));
    let layout = Layout { height_mm: usual.height_mm * (1.0 + 0.7 * further as f64), ..usual };
    figure::save(&figure, path, &layout).map(|missing| caller.warn(missing))
}

fn write_period_sweep(
    path: &Path,
    project: &Project,
    loaded: &Loaded,
    settings: &Settings,
    control: &Control,
) -> Result<Option<Notice>> {
    let machine = marked_machine(loaded, &project.machine, &control.part(0.0, 0.2))?;
    let sweep = SweepPlan::new(settings, &machine, settings.typical_hz()).run(loaded, &control.part(0.2, 1.0))?;
    let plot = period_sweep_plot(Some(&sweep), settings, &machine);
    if has_extension(path, "csv") {
        return figure::save_csv(&plot, path).map(|()| None);
    }
    let caption = format!(
        "{}. A fault peaks at its rate, at whole fractions of that, and at twice it.",
        caption::of_signal(loaded)
    );
    let figure = Figure { title: project.recording.file_name(), plots: vec![plot], columns: 1, caption };
    figure::save(&figure, path, &Layout::default())
}

impl ExtractArgs {
    /// The input's project with all the flags applied.
    pub fn project(&self, caller: &Caller) -> Result<Project> {
        let mut project = self.settings.project(&self.input, caller)?;
        self.machine.apply(&mut project.machine)?;
        overrule(&mut project.view.ranges.time_s, &self.show);
        if !self.hide.is_empty() {
            project.view.hidden_parts.clone_from(&self.hide);
        }
        Ok(project)
    }

    fn check_outputs(&self, project: &Project) -> Result<()> {
        self.out.iter().chain(&self.residual).try_for_each(|path| check_signal_path(path))?;
        self.save_project.iter().try_for_each(|path| Project::check_path(path))?;
        self.figure.check()?;
        let sweeps = self.period_sweep.iter().map(|path| (path, "sweep"));
        for (path, what) in sweeps.chain(self.impacts.iter().map(|path| (path, "impacts"))) {
            figure::extension(path, what, &["csv", "png", "svg", "pdf"])?;
        }
        let is_missing = |part: &PartId| match *part {
            PartId::Fault(number) => number > project.settings.faults().len(),
            PartId::Strays => !project.settings.sets_strays_aside(),
        };
        self.part.filter(is_missing).map_or(Ok(()), |part| Err(missing_part(part)))?;
        let outputs =
            [&self.out, &self.residual, &self.save_project, &self.figure.figure, &self.numbers, &self.period_sweep];
        let outputs = outputs.into_iter().flatten().chain(&self.impacts);
        self.input.check_outputs(project, self.machine.catalogue.as_ref(), outputs)
    }

    fn write_files(
        &self,
        mut project: Project,
        loaded: &Loaded,
        extraction: &Extraction,
        caller: &Caller,
        control: &Control,
    ) -> Result<()> {
        let extracted = &extraction.extracted;
        if let Some(path) = &self.out {
            let columns = if project.settings.stray == Some(true) { Columns::WithStrays } else { Columns::Usual };
            write_extraction(path, &loaded.signal, extraction, columns.or_only(self.part))?;
        }
        if let Some(path) = &self.residual {
            write_signals(path, &[("residual", &residual(&loaded.signal, extracted))])?;
        }
        control.report(0.5);
        if self.figure.figure.is_some() || self.numbers.is_some() {
            let figure = draw(&project, loaded, extraction, self.plot, self.numbers.as_deref(), &control.silent())?;
            self.figure.save(&figure, Layout::default(), caller)?;
        }
        project.recording.sha256 = Some(loaded.sha256.clone());
        project.recording.selection.channel = Some(loaded.channel.clone());
        self.save_project.iter().try_for_each(|path| project.save(path))
    }
}

/// The four plots, or only `pane`, whose values are then written to `numbers`.
fn draw(
    project: &Project,
    loaded: &Loaded,
    extraction: &Extraction,
    pane: Option<Pane>,
    numbers: Option<&Path>,
    control: &Control,
) -> Result<Figure> {
    let measured = Measured::of(loaded, control)?;
    let extracted = Extracted::along(extraction.clone(), loaded.speed.as_ref(), control)?;
    let (machine, baseline, stretch) = if project.scope.reference.is_some() {
        let mut choices = project.choices();
        choices.scope.all_channels = false;
        let Analysis { channels, measurement } = choices.analyse(&project.recording.path.as_path().into(), control)?;
        let stretch = measurement.plotted().baseline_stretch();
        (measurement.marked_machine(), channels.each[0].measured_reference(control)?, stretch)
    } else {
        (marked_machine(loaded, &project.machine, control)?, None, None)
    };
    let scene = Scene {
        reference: baseline.as_ref().zip(stretch),
        ..Scene::of(&measured, &extracted, &machine, &project.view)
    };
    let mut figure = scene.figure(&project.recording.file_name(), loaded, control)?;
    if let Some(pane) = pane {
        figure.keep_only(pane as usize);
        numbers.iter().try_for_each(|path| figure::save_csv(&scene.numbers(pane, control)?, path))?;
    }
    Ok(figure)
}
