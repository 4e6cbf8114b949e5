//! `salma diagnose`.

use std::path::PathBuf;

use clap::Args;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::answer::{Answer, Extras};
use super::caller::Caller;
use super::console;
use super::figure::FigureArgs;
use super::input::InputArgs;
use super::machine::MachineArgs;
use super::report::ReportArgs;
use super::scope::ScopeArgs;
use crate::analysis::spectra::Spectra;
use crate::analysis::{Analysis, Channels, Choices, FIGURE_COLUMNS, Measurement, caption};
use crate::base::notice::Notice;
use crate::figure::Layout;
use crate::plot::Figure;
use crate::project::{Project, View};
use crate::report::{self, Block, Subject, notebook};
use crate::{Control, Error, Result};

const EXAMPLES: &str = "\
Examples:
  salma diagnose pump.wav --rpm 1750 --bearing 6205
  salma diagnose fan.csv --fs 25600 --unit g --rpm 1480 --geometry 8,7.92,34.55 --iso-class 2-rigid
  salma diagnose 108.mat --channel X108_DE_time --fs 12000 --orders bpfo=3.585,bpfi=5.415,bsf=2.357,ftf=0.398 --json
  salma diagnose gearbox.tdms --speed-hz 29.2 --gears 23:41 --figure evidence.png
  salma diagnose pump.wav --rpm 1750 --all-channels --reference last-month.wav
  salma diagnose unknown.wav        List the strongest repetition rates";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct DiagnoseArgs {
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    /// Leave out the SALMA extraction at each finding, which takes most of the time
    #[arg(long)]
    no_extractions: bool,
    #[command(flatten)]
    machine: MachineArgs,
    #[command(flatten)]
    scope: ScopeArgs,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    figure: FigureArgs,
    #[command(flatten)]
    report: ReportArgs,
}

impl DiagnoseArgs {
    /// The input's project with all the flags applied.
    pub fn project(&self, caller: &Caller) -> Result<Project> {
        let mut project = self.input.project(caller)?;
        self.machine.apply(&mut project.machine)?;
        self.scope.apply(&mut project.scope);
        Ok(project)
    }
}

pub fn run(arguments: &DiagnoseArgs, caller: &Caller) -> Result<Answer> {
    let project = arguments.project(caller)?;
    arguments.figure.check()?;
    arguments.report.check()?;
    let outputs = [&arguments.figure.figure, &arguments.report.report].into_iter().flatten();
    arguments.input.check_outputs(&project, arguments.machine.catalogue.as_ref(), outputs)?;

    let choices = Choices { extractions: !arguments.no_extractions, ..project.choices() };
    let analysis = arguments.input.analyse(&choices, caller)?;
    let Analysis { channels, measurement } = &analysis;
    let subject = Subject { project: &project, channels, measurement, tuned: None };
    arguments
        .report
        .write_for(caller, &project.notes, |path, notes, control| report::save(path, subject, notes, control))?;
    caller.warn(measurement.notices());
    if arguments.figure.figure.is_some() {
        let (index, shown) = measurement.most_urgent();
        let figure =
            shown.evidence_figure(&project.recording.file_name(), &channels.each[index].loaded, &caller.control())?;
        if figure.plots.is_empty() {
            caller.warn(["there is no finding to draw, so no figure was written"]);
        } else {
            arguments.figure.save(&figure, Layout::default(), caller)?;
        }
    }
    let (keys, text) = (measurement.keys(|warning| caller.message(warning)), in_words(channels, measurement, caller));
    let file = caller.samples().is_none().then(|| std::path::absolute(&project.recording.path).ok()).flatten();
    Ok(Answer { keys: keys.into(), text, extras: caller.for_python(|| Ok(extras(analysis, choices, file)))? })
}

/// A diagnosis without its samples. Python keeps and pickles this.
#[derive(Serialize, Deserialize)]
pub struct Stored {
    /// `None` for samples in memory.
    pub file: Option<PathBuf>,
    pub choices: Choices,
    pub measurement: Measurement,
}

impl Stored {
    pub fn parse(json: &str) -> Result<Self> {
        serde_json::from_str(json).map_err(|error| {
            Error::input(format!("the stored diagnosis cannot be read ({error}); diagnose its recording again"))
        })
    }

    /// Reads the file again for the plots. If it has gone or changed, the page has none and says so.
    pub fn page(&self, control: &Control) -> Result<Vec<Block>> {
        let read_again = || {
            let mut choices = self.choices.clone();
            choices.source.path = self.file.clone().unwrap_or_default();
            let recording = choices.source.open(control)?;
            if recording.checksum != self.measurement.sha256 {
                return Err(Error::input("the file has changed since it was diagnosed"));
            }
            choices.channels(&recording, choices.source.load(&recording, control)?, control)
        };
        let plots = read_again().and_then(|channels| plots(&channels, &self.measurement, control));
        control.check()?;
        let why_none = |error| vec![Block::Legend(format!("There are no plots: {}.", Notice::from(error).cause))];
        Ok(page(&self.measurement, plots.unwrap_or_else(why_none)))
    }
}

/// Only the diagnosis of an array keeps its samples, so that the results for a whole archive fit in memory.
fn extras(analysis: Analysis, mut choices: Choices, file: Option<PathBuf>) -> Extras {
    // The same choices serve many files, and are used again from another folder.
    (choices.source.path, choices.source.sha256) = (PathBuf::new(), None);
    for path in choices.source.speed.file.iter_mut().chain(&mut choices.scope.reference) {
        *path = std::path::absolute(&path).unwrap_or_else(|_| path.clone());
    }
    let facts =
        json!({ "headline": analysis.measurement.banner().headline, "file": file.as_ref().and_then(|it| it.to_str()) });
    let is_file = file.is_some();
    // A path that is not Unicode has no JSON.
    let stored = serde_json::to_string(&Stored { file, choices, measurement: analysis.measurement.clone() }).ok();
    let mut extras = Extras { facts, stored, ..Extras::default() };
    if !is_file || extras.stored.is_none() {
        extras.page = Some(Box::new(move |control| {
            Ok(page(&analysis.measurement, plots(&analysis.channels, &analysis.measurement, control)?))
        }));
    }
    extras
}

fn page(measurement: &Measurement, plots: Vec<Block>) -> Vec<Block> {
    let (_, shown) = measurement.most_urgent();
    let mut blocks = vec![Block::Banner(measurement.banner()), Block::List(measurement.sentences())];
    blocks.extend(plots);
    blocks.extend(measurement.channels_table().into_iter().chain(shown.tables()).map(Block::Table));
    blocks.push(Block::Facts([shown.machine_facts(), shown.level_facts()].concat()));
    blocks
}

/// The evidence and the spectrum of the most urgent channel.
fn plots(channels: &Channels, measurement: &Measurement, control: &Control) -> Result<Vec<Block>> {
    let ((index, shown), view) = (measurement.most_urgent(), View::default());
    let loaded = &channels.each[index].loaded;
    let mut plots = shown.evidence_figure("", loaded, control)?.plots;
    let spectra = Spectra::new(channels, measurement, &view.spectra.analyser, control)?;
    plots.push(spectra.spectrum_plot(index, &view, FIGURE_COLUMNS));
    let figure = Figure { plots, columns: 1, caption: caption::of_signal(loaded), ..Figure::default() };
    Ok(Vec::from_iter(notebook::figure(figure)))
}

/// Of several channels, the evidence is that of the most urgent.
pub fn in_words(channels: &Channels, measurement: &Measurement, caller: &Caller) -> String {
    let (index, shown) = measurement.most_urgent();
    let loaded = &channels.each[index].loaded;
    let sentences = measurement.sentences().into_iter().zip(1..).map(|(sentence, rank)| format!("{rank}. {sentence}"));
    let facts = [vec![("Signal", caption::of_signal(loaded))], shown.machine_facts(), shown.level_facts()];
    let mut parts = vec![console::banner(&measurement.banner()), sentences.collect::<Vec<_>>().join("\n")];
    let remedy = shown.obstacle.as_ref().and_then(|obstacle| obstacle.remedy_worded(|setting| caller.name_of(setting)));
    parts.extend(remedy.map(|remedy| format!("For a verdict, {remedy}.")));
    parts.extend(measurement.channels_table().as_ref().map(console::laid_out));
    parts.push(console::facts(&facts.concat()));
    parts.extend(shown.tables().iter().map(console::laid_out));
    parts.retain(|part| !part.is_empty());
    parts.join("\n\n")
}
