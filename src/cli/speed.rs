//! `salma speed`, and the flags that say where a changing speed comes from.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::answer::{Answer, Extras};
use super::caller::Caller;
use super::console;
use super::figure::{FigureArgs, pair};
use super::input::{InputArgs, overrule};
use super::machine::MachineArgs;
use crate::analysis::caption;
use crate::analysis::speed::{SpeedPlot, SpeedScene, offer, rows_s, save_speeds};
use crate::figure::{self, Layout};
use crate::project::{Project, SpeedChoice};
use crate::report::{Block, notebook};
use crate::speed::Pin;
use crate::{Control, Result};

const EXAMPLES: &str = "\
Examples:
  salma speed run-up.wav --tacho 2 --pulses 1 --out speed.csv --figure orders.png
  salma speed car.wav --rpm-range 900:5000 --figure orders.pdf
  salma speed pump.mat --fs 10000 --rpm-range 600:2200 --track-order 14 --json
  salma speed gearbox.tdms --tacho key --gears 23:41 --average 2 --figure turn.png";
/// The height of each plot in a figure, and of its title and caption.
const PLOT_MM: f64 = 52.0;
const WORDS_MM: f64 = 18.0;

/// Where a changing speed comes from.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Changing speed")]
pub struct SpeedSourceArgs {
    /// A channel of a tachometer's pulses, or of their times in seconds
    #[arg(long, value_name = "NAME|N", conflicts_with_all = ["speed_channel", "speed_file", "rpm_range", "track_order", "pin"])]
    tacho: Option<String>,
    /// How many pulses come in a turn [default: 1]
    #[arg(long, value_name = "N")]
    pulses: Option<u32>,
    /// A channel of speeds, at any rate
    #[arg(long, value_name = "NAME|N", conflicts_with_all = ["speed_file", "rpm_range", "track_order", "pin"])]
    speed_channel: Option<String>,
    /// A table of time_s and rpm
    #[arg(long, value_name = "FILE", conflicts_with_all = ["rpm_range", "track_order", "pin"])]
    pub speed_file: Option<PathBuf>,
    /// The factor that makes the shaft's rpm of a measured speed [default: by its unit, or 1]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    speed_scale: Option<f64>,
    /// The speed varies within these rpm; follow it in the vibration
    #[arg(long, value_name = "LO:HI", value_parser = |typed: &str| pair(typed, ':'))]
    rpm_range: Option<[f64; 2]>,
    /// An order known to be strong, such as a mesh or a vane pass, to follow it by
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    track_order: Option<f64>,
    /// A speed that the track must pass through; may be repeated
    #[arg(long, value_name = "S:RPM", value_parser = |typed: &str| pair(typed, ':'))]
    pin: Vec<[f64; 2]>,
}

impl SpeedSourceArgs {
    pub fn apply(&self, choice: &mut SpeedChoice) {
        let flags = SpeedChoice {
            tacho: self.tacho.clone(),
            channel: self.speed_channel.clone(),
            file: self.speed_file.clone(),
            range_rpm: self.rpm_range,
            track_order: self.track_order,
            pins: self.pin.iter().map(|&[time_s, rpm]| Pin { time_s, rpm }).collect(),
            ..SpeedChoice::default()
        };
        // The settings of one source do not apply to another.
        if !flags.is_default() && !flags.has_source_of(choice) {
            *choice = SpeedChoice::default();
        }
        overrule(&mut choice.tacho, &flags.tacho);
        overrule(&mut choice.pulses, &self.pulses);
        overrule(&mut choice.channel, &flags.channel);
        overrule(&mut choice.file, &flags.file);
        overrule(&mut choice.scale, &self.speed_scale);
        overrule(&mut choice.range_rpm, &flags.range_rpm);
        overrule(&mut choice.track_order, &flags.track_order);
        if !flags.pins.is_empty() {
            choice.pins = flags.pins;
        }
    }
}

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct SpeedArgs {
    /// Write time_s, rpm and confidence as CSV, which --speed-file reads
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Average the turns of this shaft of the gear train, counted from 1, and give its FM4 and worst tooth
    #[arg(long, value_name = "SHAFT", num_args = 0..=1, default_missing_value = "1")]
    average: Option<usize>,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    machine: MachineArgs,
    #[command(flatten)]
    figure: FigureArgs,
    /// The plots to draw [default: speed,spectrogram,order-map; with --average: average,residual]
    #[arg(long, value_delimiter = ',')]
    plot: Vec<SpeedPlot>,
    /// The highest order that they show [default: 20, or more to show a mesh]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    top_order: Option<f64>,
    /// Write the numbers of the first --plot as CSV
    #[arg(long, value_name = "FILE", requires = "plot")]
    numbers: Option<PathBuf>,
}

pub fn run(arguments: &SpeedArgs, caller: &Caller) -> Result<Answer> {
    let mut project = arguments.input.project(caller)?;
    arguments.machine.apply(&mut project.machine)?;
    arguments.figure.check()?;
    let outputs = [&arguments.out, &arguments.figure.figure, &arguments.numbers].into_iter().flatten();
    arguments.input.check_outputs(&project, arguments.machine.catalogue.as_ref(), outputs)?;

    let recording = arguments.input.open(&project.recording, caller)?;
    // This command needs a speed, so a channel that other commands only suggest is used.
    if project.recording.speed.is_default() && project.machine.speed_rpm.is_none() {
        let own = project.recording.channel_in(&recording).map_or("", |channel| &channel.name);
        if let Some(note) = offer(&recording, own) {
            project.recording.speed = SpeedChoice::default().as_remedied(&note.settings()[0]).unwrap_or_default();
            caller.warn([format!("{}, so the speed is taken from it", note.cause)]);
        }
    }
    let loaded = caller.with_progress("Following the speed", |control| project.recording.load(&recording, control))?;
    let Project { recording: source, machine, .. } = &project;
    let (top_order, shaft) = (arguments.top_order, arguments.average.unwrap_or(1));
    let scene = SpeedScene { top_order, shaft, ..SpeedScene::new(&loaded, machine, &source.speed) };
    let (profile, summary) = (scene.profile()?, scene.summary()?);
    let mut warnings = loaded.warnings.clone();
    warnings.extend(loaded.speed_against(machine).and_then(|it| it.doubt).filter(|it| !loaded.warnings.contains(it)));
    caller.warn(&warnings);

    let average = arguments.average.map(|_| scene.average(&caller.control())).transpose()?;
    arguments.out.iter().try_for_each(|path| save_speeds(path, &profile, loaded.signal.span_s()))?;
    if arguments.figure.figure.is_some() || arguments.numbers.is_some() {
        caller
            .with_progress("Drawing", |control| arguments.write_plots(&scene, &source.file_name(), caller, control))?;
    }
    let warnings = caller.messages(&warnings);
    let keys = json!({"channel": loaded.channel, "speed": summary, "average": average, "warnings": warnings});
    let facts =
        [vec![("Signal", caption::of_signal(&loaded))], summary.facts(), average.map_or(Vec::new(), |it| it.facts())]
            .concat();
    let text = console::facts(&facts);
    let extras = caller.for_python(|| {
        let times_s: Vec<f64> = rows_s(&profile, loaded.signal.span_s()).collect();
        let rpm: Vec<f64> = times_s.iter().map(|&time_s| profile.rpm_at(time_s)).collect();
        let confidence: Vec<_> = times_s.iter().map(|&time_s| profile.confidence_at(time_s)).collect();
        let (project, loaded, plots) = (project.clone(), loaded.clone(), arguments.plots().to_vec());
        let page = move |control: &Control| {
            let source = &project.recording;
            let scene = SpeedScene { top_order, shaft, ..SpeedScene::new(&loaded, &project.machine, &source.speed) };
            let figure = scene.figure(&source.file_name(), &plots, control)?;
            Ok(notebook::figure(figure).into_iter().chain([Block::Facts(facts.clone())]).collect())
        };
        let facts = json!({ "time_s": times_s, "rpm": rpm, "confidence": confidence });
        Ok(Extras { facts, page: Some(Box::new(page)), ..Extras::default() })
    })?;
    Ok(Answer { keys, text, extras })
}

impl SpeedArgs {
    fn plots(&self) -> &[SpeedPlot] {
        let usual: &[SpeedPlot] = if self.average.is_some() { &SpeedPlot::OF_A_TURN } else { &SpeedPlot::OVER_TIME };
        if self.plot.is_empty() { usual } else { &self.plot }
    }

    fn write_plots(&self, scene: &SpeedScene, file_name: &str, caller: &Caller, control: &Control) -> Result<()> {
        let figure = scene.figure(file_name, self.plots(), control)?;
        self.numbers.iter().try_for_each(|path| figure::save_csv(&figure.plots[0], path))?;
        self.figure.save(
            &figure,
            Layout { height_mm: WORDS_MM + PLOT_MM * figure.plots.len() as f64, ..Layout::default() },
            caller,
        )
    }
}
