//! `salma diagnose`.

use clap::Args;

use super::figure::FigureArgs;
use super::input::InputArgs;
use super::machine::MachineArgs;
use super::report::ReportArgs;
use super::{console, wording};
use crate::analysis::{Assessment, Detail, Loaded, assess, caption};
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
        Ok(project)
    }
}

pub fn run(arguments: &DiagnoseArgs) -> Result<()> {
    let project = arguments.project()?;
    arguments.figure.check()?;
    arguments.report.check()?;
    let outputs = [&arguments.figure.figure, &arguments.report.report].into_iter().flatten();
    arguments.input.check_outputs(&project.recording, arguments.machine.catalogue.as_ref(), outputs)?;

    let loaded = arguments.input.load(&project.recording)?;
    let detail = Detail::with_extractions(!arguments.no_extractions);
    let mut assessment =
        console::with_progress("Diagnosing", |control| assess(&loaded, &project.machine, detail, control))?;
    let subject = Subject { project: &project, loaded: &loaded, assessment: &assessment, tuned: None };
    arguments.report.write(&project.notes, |path, notes, control| report::save(path, subject, notes, control))?;
    if arguments.figure.figure.is_some() {
        let figure = assessment.evidence_figure(&project.recording.file_name(), &loaded, &Control::default())?;
        if figure.plots.is_empty() {
            assessment.warnings.push("there is no finding to draw, so no figure was written".into());
        } else {
            arguments.figure.save(&figure, Layout::default())?;
        }
    }
    console::warn(&assessment.warnings);
    if arguments.json {
        console::print_json(&assessment.to_json(|warning| wording::message(warning)))
    } else {
        console::print(&in_words(&loaded, &assessment))
    }
}

pub fn in_words(loaded: &Loaded, assessment: &Assessment) -> String {
    let sentences = assessment.sentences().into_iter().zip(1..).map(|(sentence, rank)| format!("{rank}. {sentence}"));
    let facts = [vec![("Signal", caption::of_signal(loaded))], assessment.machine_facts(), assessment.level_facts()];
    let mut parts = vec![console::banner(&assessment.banner()), sentences.collect::<Vec<_>>().join("\n")];
    let remedy = assessment.obstacle.as_ref().and_then(|obstacle| obstacle.remedy_worded(wording::flag));
    parts.extend(remedy.map(|remedy| format!("For a verdict, {remedy}.")));
    parts.push(console::facts(&facts.concat()));
    parts.extend(assessment.tables().iter().map(console::laid_out));
    parts.retain(|part| !part.is_empty());
    parts.join("\n\n")
}
