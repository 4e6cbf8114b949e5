//! `salma diagnose`.

use clap::Args;

use super::figure::FigureArgs;
use super::input::InputArgs;
use super::machine::MachineArgs;
use super::report::ReportArgs;
use super::scope::ScopeArgs;
use super::{console, wording};
use crate::analysis::{Analysis, Channels, Choices, Measurement, caption};
use crate::figure::Layout;
use crate::project::Project;
use crate::report::{self, Subject};
use crate::{Control, Result};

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
    json: bool,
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
    pub fn project(&self) -> Result<Project> {
        let mut project = self.input.project()?;
        self.machine.apply(&mut project.machine)?;
        self.scope.apply(&mut project.scope);
        Ok(project)
    }
}

pub fn run(arguments: &DiagnoseArgs) -> Result<()> {
    let project = arguments.project()?;
    arguments.figure.check()?;
    arguments.report.check()?;
    let outputs = [&arguments.figure.figure, &arguments.report.report].into_iter().flatten();
    arguments.input.check_outputs(&project, arguments.machine.catalogue.as_ref(), outputs)?;

    let choices = Choices { extractions: !arguments.no_extractions, ..project.choices() };
    let Analysis { channels, measurement } = &arguments.input.analyse(&choices)?;
    let subject = Subject { project: &project, channels, measurement, tuned: None };
    arguments.report.write(&project.notes, |path, notes, control| report::save(path, subject, notes, control))?;
    console::warn(measurement.notices());
    if arguments.figure.figure.is_some() {
        let (index, shown) = measurement.most_urgent();
        let figure =
            shown.evidence_figure(&project.recording.file_name(), &channels.each[index].loaded, &Control::default())?;
        if figure.plots.is_empty() {
            console::warn(["there is no finding to draw, so no figure was written"]);
        } else {
            arguments.figure.save(&figure, Layout::default())?;
        }
    }
    if arguments.json {
        console::print_json(&measurement.keys(|warning| wording::message(warning)))
    } else {
        console::print(&in_words(channels, measurement))
    }
}

/// Of several channels, the evidence is that of the most urgent.
pub fn in_words(channels: &Channels, measurement: &Measurement) -> String {
    let (index, shown) = measurement.most_urgent();
    let loaded = &channels.each[index].loaded;
    let sentences = measurement.sentences().into_iter().zip(1..).map(|(sentence, rank)| format!("{rank}. {sentence}"));
    let facts = [vec![("Signal", caption::of_signal(loaded))], shown.machine_facts(), shown.level_facts()];
    let mut parts = vec![console::banner(&measurement.banner()), sentences.collect::<Vec<_>>().join("\n")];
    let remedy = shown.obstacle.as_ref().and_then(|obstacle| obstacle.remedy_worded(wording::flag));
    parts.extend(remedy.map(|remedy| format!("For a verdict, {remedy}.")));
    parts.extend(measurement.channels_table().as_ref().map(console::laid_out));
    parts.push(console::facts(&facts.concat()));
    parts.extend(shown.tables().iter().map(console::laid_out));
    parts.retain(|part| !part.is_empty());
    parts.join("\n\n")
}
