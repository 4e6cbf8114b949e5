//! `salma compare`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde_json::json;

use super::answer::{self, Answer, Extras};
use super::caller::Caller;
use super::console;
use super::figure::{FigureArgs, pair};
use super::input::InputArgs;
use super::settings::SettingsArgs;
use crate::Result;
use crate::analysis::caption;
use crate::analysis::comparison::{self, CAUTION, Comparison, Plan};
use crate::base::notice::Setting;
use crate::figure::Layout;
use crate::formats::{check_signal_path, write_signals};
use crate::methods::{Method, Options};
use crate::project::Project;
use crate::report::{Block, notebook};

const EXAMPLES: &str = "\
Examples:
  salma compare pump.wav --fault-freq 158 --figure methods.pdf
  salma compare pump.wav --fault-freq 158 --method kurtogram --figure kurtogram.png
  salma compare example1.csv --channel noisy --truth clean --fault-freq 100 --band 800:1200 --band 1800:2200";
/// The figure's height is that of its title and caption, and of each row of plots.
const MARGINS_MM: f64 = 36.0;
const PLOT_ROW_MM: f64 = 33.0;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct CompareArgs {
    /// The channel that holds the true impacts, for each estimate's RMSE
    #[arg(long, value_name = "NAME|N")]
    truth: Option<String>,
    /// Write the estimates of SALMA, the band-pass and the wavelet as .csv, .mat, .wav or .npy
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    settings: SettingsArgs,
    #[command(flatten)]
    methods: MethodArgs,
    #[command(flatten)]
    figure: FigureArgs,
    /// The seconds that the time axes show [default: 30 periods near the start]
    #[arg(long, value_name = "FROM:TO", value_parser = |typed: &str| pair(typed, ':'))]
    show: Option<[f64; 2]>,
}

#[derive(Args)]
#[command(next_help_heading = "Cross-checks")]
struct MethodArgs {
    /// Compare only this method with SALMA, and draw all its plots; repeatable
    #[arg(long)]
    method: Vec<Method>,
    /// A band for the band-pass, in Hz; repeat it to sum several
    #[arg(long, value_name = "LO:HI", value_parser = |typed: &str| pair(typed, ':'), allow_hyphen_values = true)]
    band: Vec<[f64; 2]>,
    /// Where the band-pass finds its bands without --band [default: kurtogram]
    #[arg(long, value_name = "SOURCE", conflicts_with = "band")]
    bands_from: Option<BandSource>,
    /// The taps of MCKD's filter [default: 100]
    #[arg(long, value_name = "N")]
    mckd_length: Option<usize>,
    /// The earlier periods that MCKD multiplies each sample with [default: 5]
    #[arg(long, value_name = "M")]
    mckd_shift: Option<usize>,
    /// Where the cyclic frequencies end [default: beyond the fault's fourth harmonic]
    #[arg(long, value_name = "HZ", allow_negative_numbers = true)]
    max_cyclic_freq: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum BandSource {
    /// The most impulsive band
    Kurtogram,
    /// The peaks of SALMA's frequency profile
    Profile,
}

impl MethodArgs {
    /// The flags override what a project has saved.
    fn options(&self, project: &Project, fault_hz: f64) -> Options {
        let usual = Options { fault_hz, ..project.view.cross_check.options.clone() };
        let names_bands = !self.band.is_empty() || self.bands_from.is_some();
        Options {
            bands_hz: if names_bands { self.band.clone() } else { usual.bands_hz },
            mckd_length: self.mckd_length.unwrap_or(usual.mckd_length),
            mckd_shift: self.mckd_shift.unwrap_or(usual.mckd_shift),
            highest_cyclic_hz: self.max_cyclic_freq.or(usual.highest_cyclic_hz),
            ..usual
        }
    }
}

pub fn run(arguments: &CompareArgs, caller: &Caller) -> Result<Answer> {
    let project = arguments.settings.project(&arguments.input, caller)?;
    arguments.out.iter().try_for_each(|path| check_signal_path(path))?;
    arguments.figure.check()?;
    arguments.input.check_outputs(&project, None, arguments.out.iter().chain(&arguments.figure.figure))?;
    let recording = arguments.input.open(&project.recording, caller)?;
    let mut loaded =
        caller.with_progress("Following the speed", |control| project.recording.load(&recording, control))?;
    let truth_of = |name: &String| comparison::truth(name, &project.recording, &recording, &loaded);
    let truth = arguments.truth.as_ref().map(truth_of).transpose()?;
    // Clean impacts can look like a tachometer's pulses.
    if let Some(index) = arguments.truth.as_ref().and_then(|name| recording.find_channel(name).ok()) {
        let as_tacho = [Setting::Tacho(Some(recording.channels[index].name.clone()))];
        loaded.warnings.retain(|warning| warning.settings() != as_tacho);
    }
    drop(recording);
    caller.warn(&loaded.warnings);
    let settings = loaded.following(&project.settings, &project.machine);
    let plan = Plan {
        methods: arguments.methods.method.clone(),
        options: arguments.methods.options(&project, settings.fault_hz),
        takes_bands_from_profile: arguments.methods.bands_from == Some(BandSource::Profile),
        truth,
        span_s: arguments.show,
    };
    let comparison = caller.with_progress("Comparing", |control| Comparison::run(&loaded, &settings, plan, control))?;
    caller.warn(&comparison.warnings);

    if let Some(path) = &arguments.out {
        write_signals(path, &comparison.estimates())?;
    }
    if arguments.figure.figure.is_some() {
        let figure = comparison.figure(&project.recording.file_name(), &caller.control())?;
        let height_mm = MARGINS_MM + PLOT_ROW_MM * figure.plots.len().div_ceil(figure.columns) as f64;
        arguments.figure.save(&figure, Layout { height_mm, ..Layout::default() }, caller)?;
    }
    let heading = [caption::of_signal(&loaded), caption::of_settings(&comparison.extraction)].join("\n");
    let text = format!("{heading}\n\n{}\n\n{CAUTION}.", console::laid_out(&comparison.table()));
    let measured = &loaded.signal;
    let keys = json!({
        "channel": loaded.channel,
        "sample_rate_hz": measured.rate_hz(),
        "samples": measured.samples().len(),
        "unit": measured.unit(),
        "settings": comparison.extraction.settings,
        "measured_rmse": comparison.measured_rmse(),
        "methods": comparison.entries,
        "warnings": caller.messages(loaded.warnings.iter().chain(&comparison.warnings)),
    });
    let extras = caller.for_python(|| {
        let figure = comparison.figure(&project.recording.file_name(), &caller.control())?;
        let blocks = [Block::Table(comparison.table())].into_iter().chain(notebook::figure(figure)).collect();
        let arrays = comparison.estimates().into_iter().map(|(name, signal)| answer::samples(name, signal)).collect();
        Ok(Extras { arrays, ..Extras::showing(blocks) })
    })?;
    Ok(Answer { keys, text, extras })
}
