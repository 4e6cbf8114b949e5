//! `salma phase`.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::answer::{Answer, Extras};
use super::caller::Caller;
use super::console;
use super::figure::FigureArgs;
use super::input::{InputArgs, overrule};
use super::machine::MachineArgs;
use super::spectrum::MeasureArgs;
use crate::analysis::phase::{Phase, PhasePage, Study};
use crate::analysis::speed::offer;
use crate::base::notice::Setting;
use crate::figure::{self, Layout};
use crate::formats::Recording;
use crate::project::{PhaseOptions, Project, Sense, Shown};
use crate::report::{Block, notebook};
use crate::{Control, Result};

const EXAMPLES: &str = "\
Examples:
  salma phase fan.wav --unit g --tacho 4 --all-channels --quantity velocity
  salma phase coast-down.tdms --tacho key --all-channels --rpm 2980 --slow-roll --figure bode.pdf
  salma phase probes.uff --tacho key --orbit x,y --at-rpm 1800 --peak-to-peak --figure orbit.png
  salma phase pump.csv --rpm 1480 --all-channels --json";
/// The height of a figure with one row of plots.
const ROW_MM: f64 = 100.0;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct PhaseArgs {
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    /// Write the Bode plot's numbers as CSV, or at a steady speed the orders; with --plot, that page's first plot
    #[arg(long, value_name = "FILE")]
    numbers: Option<PathBuf>,
    /// What the figure shows [default: bode for a run-up, orbit with --orbit, and else vectors]
    #[arg(long)]
    plot: Option<PhasePage>,
    /// Take every vibration channel
    #[arg(long)]
    all_channels: bool,
    #[command(flatten)]
    reading: ReadingArgs,
    #[command(flatten)]
    machine: MachineArgs,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    figure: FigureArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Phase")]
struct ReadingArgs {
    /// What to show a motion as [default: as recorded]
    #[arg(long)]
    quantity: Option<Shown>,
    #[command(flatten)]
    measure: MeasureArgs,
    /// The order of the Bode plot, the resonances and the filtered orbit [default: 1]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    order: Option<f64>,
    /// The speed of a run-up at which the orders and the orbit are read [default: the running speed]
    #[arg(long, value_name = "RPM", allow_negative_numbers = true)]
    at_rpm: Option<f64>,
    /// Take the vectors at this speed off all others; without a value, at the lowest speed
    #[arg(long, value_name = "RPM", num_args = 0..=1, default_missing_value = "0")]
    slow_roll: Option<f64>,
    /// The x and the y channel of the orbit [default: a horizontal and a vertical one, or the first two]
    #[arg(long, value_name = "X,Y", value_parser = two_channels)]
    orbit: Option<[String; 2]>,
    /// Which way the shaft turns in the orbit, to tell forward from backward whirl
    #[arg(long, value_name = "SENSE")]
    rotation: Option<Sense>,
}

fn two_channels(typed: &str) -> Result<[String; 2], &'static str> {
    let (x, y) = typed.split_once(',').ok_or("give two channels with a comma between them")?;
    Ok([x, y].map(|name| name.trim().into()))
}

impl ReadingArgs {
    fn apply(&self, options: &mut PhaseOptions) {
        overrule(&mut options.quantity, &self.quantity);
        options.in_inches |= self.measure.inch;
        options.measure = self.measure.chosen().unwrap_or(options.measure);
        overrule(&mut options.order, &self.order);
        overrule(&mut options.at_rpm, &self.at_rpm);
        overrule(&mut options.slow_roll_rpm, &self.slow_roll);
        overrule(&mut options.orbit, &self.orbit);
        overrule(&mut options.rotation, &self.rotation);
    }
}

pub fn run(arguments: &PhaseArgs, caller: &Caller) -> Result<Answer> {
    let mut project = arguments.input.project(caller)?;
    arguments.machine.apply(&mut project.machine)?;
    arguments.reading.apply(&mut project.view.phase);
    let page = arguments.plot.or(arguments.reading.orbit.as_ref().map(|_| PhasePage::Orbit));
    project.scope.all_channels |= arguments.all_channels || page == Some(PhasePage::Orbit);
    arguments.figure.check()?;
    let outputs = [&arguments.figure.figure, &arguments.numbers].into_iter().flatten();
    arguments.input.check_outputs(&project, arguments.machine.catalogue.as_ref(), outputs)?;

    let recording = arguments.input.open(&project.recording, caller)?;
    take_offered_speed(&mut project, &recording, caller);
    let (study, warnings) = caller.with_progress("Reading the phase", |control| {
        project.choices().study(&recording, &project.view.phase, control)
    })?;
    caller.warn(&warnings);
    let figure = || study.figure(page.unwrap_or(study.usual_page()), &project.recording.file_name());
    if arguments.figure.figure.is_some() {
        let (figure, usual) = (figure()?, Layout::default());
        let height_mm = if figure.plots.len() > figure.columns { usual.height_mm } else { ROW_MM };
        arguments.figure.save(&figure, Layout { height_mm, ..usual }, caller)?;
    }
    match (&arguments.numbers, arguments.plot) {
        (Some(path), Some(_)) => figure::save_csv(&figure()?.plots[0], path)?,
        (Some(path), None) => study.save_numbers(path)?,
        (None, _) => {}
    }
    let (keys, text) = (json!(Phase { warnings: caller.messages(&warnings), ..study.phase.clone() }), text(&study));
    let extras = caller.for_python(|| Ok(extras(study, page, project.recording.file_name())))?;
    Ok(Answer { keys, text, extras })
}

fn extras(study: Study, page: Option<PhasePage>, file_name: String) -> Extras {
    let page = move |_: &Control| {
        // The tables hold even where the page that was asked for cannot be drawn.
        let mut blocks = match study.figure(page.unwrap_or(study.usual_page()), &file_name) {
            Ok(figure) => Vec::from_iter(notebook::figure(figure)),
            Err(error) => vec![Block::Legend(format!("There are no plots: {}.", error.notice().cause))],
        };
        blocks.extend(study.resonances_table().map(Block::Table));
        blocks.extend([Block::Paragraph(study.describe()), Block::Table(study.joint_table(usize::MAX))]);
        blocks.extend(study.legend().map(|legend| Block::Legend(legend.into())));
        Ok(blocks)
    };
    Extras { page: Some(Box::new(page)), ..Extras::default() }
}

/// Phase needs a tachometer, so a channel that other commands only suggest is used.
fn take_offered_speed(
    Project { recording: source, machine, .. }: &mut Project,
    recording: &Recording,
    caller: &Caller,
) {
    let own = source.channel_in(recording).map_or("", |channel| &channel.name);
    let Some(note) = source.speed.is_default().then(|| offer(recording, own)).flatten() else { return };
    if matches!(note.settings(), [Setting::Tacho(_)]) || machine.speed_rpm.is_none() {
        source.speed = source.speed.as_remedied(&note.settings()[0]).unwrap_or_default();
        caller.warn([format!("{}, so the speed is taken from it", note.cause)]);
    }
}

fn text(study: &Study) -> String {
    let orders = |index| format!("{}:\n{}", study.orders_title(index), console::laid_out(&study.orders_table(index)));
    let mut parts = vec![study.describe()];
    parts.extend((0..study.phase.channels.len()).map(orders));
    parts.extend(study.legend().map(String::from));
    parts.extend(study.describe_sweep());
    parts.extend(study.resonances_table().as_ref().map(console::laid_out));
    parts.extend(study.describe_orbit());
    parts.join("\n\n")
}
