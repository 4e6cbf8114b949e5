//! `salma spectrum`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde_json::json;

use super::answer::{self, Answer, Extras};
use super::caller::Caller;
use super::console;
use super::figure::{FigureArgs, pair};
use super::input::{InputArgs, overrule};
use super::machine::MachineArgs;
use super::scope::ScopeArgs;
use crate::analysis::spectra::{Spectra, Trace};
use crate::analysis::{Analysis, EVERY_POINT, FIGURE_COLUMNS};
use crate::dsp::Taper;
use crate::figure::{self, Layout};
use crate::plot::{Figure, Plot, Series};
use crate::project::{FrequencyUnit, Measure, Project, Shown, View};
use crate::report::{Block, notebook};
use crate::{Control, Result};

const EXAMPLES: &str = "\
Examples:
  salma spectrum pump.wav --unit g --rpm 1750 --figure velocity.png
  salma spectrum pump.wav --unit g --rpm 1750 --reference last-month.wav --top-freq 500 --lines 3200
  salma spectrum triaxial.csv --all-channels --quantity acceleration --log-amplitude --numbers lines.csv";
/// Of each plot in a figure that stacks more than two.
const STACKED_PLOT_MM: f64 = 45.0;

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct SpectrumArgs {
    /// Print the peaks as JSON
    #[arg(long)]
    pub json: bool,
    /// Write the spectra's lines as CSV, or with --plot waveform the samples
    #[arg(long, value_name = "FILE")]
    numbers: Option<PathBuf>,
    /// Only these plots [default: both for one channel, the spectra for several]
    #[arg(long)]
    plot: Option<Which>,
    #[command(flatten)]
    analyser: AnalyserArgs,
    #[command(flatten)]
    scope: ScopeArgs,
    #[command(flatten)]
    machine: MachineArgs,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    figure: FigureArgs,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Which {
    Spectrum,
    Waveform,
}

#[derive(Args)]
#[command(next_help_heading = "Analyser")]
struct AnalyserArgs {
    /// What to show a motion as [default: velocity]
    #[arg(long)]
    quantity: Option<Shown>,
    #[command(flatten)]
    measure: MeasureArgs,
    /// Draw and write a power spectral density; the peaks stay amplitudes
    #[arg(long)]
    density: bool,
    /// Give the RMS between these frequencies in Hz
    #[arg(long, value_name = "LO:HI", value_parser = |typed: &str| pair(typed, ':'))]
    band: Option<[f64; 2]>,
    /// Integration fades out over the octave under this [default: 10 Hz, 2 Hz under 600 rpm, at most 0.8 orders]
    #[arg(long, value_name = "HZ", allow_negative_numbers = true)]
    low_freq: Option<f64>,
    /// Where the spectrum ends [default: 1000 Hz or 20 orders; for acceleration, half the sample rate]
    #[arg(long, value_name = "HZ", allow_negative_numbers = true)]
    top_freq: Option<f64>,
    /// Lines up to there [default: up to 3200, as the record's length allows]
    #[arg(long, value_name = "N")]
    lines: Option<usize>,
    /// The window function [default: hann]
    #[arg(long)]
    window: Option<Taper>,
    /// How many frames from the start are averaged; they overlap by half [default: all]
    #[arg(long, value_name = "N")]
    averages: Option<usize>,
    /// Keep each line's highest value in place of its average
    #[arg(long)]
    peak_hold: bool,
    /// The unit of the frequency axis [default: hz]
    #[arg(long, value_name = "UNIT")]
    frequency_unit: Option<FrequencyUnit>,
    /// A logarithmic frequency axis
    #[arg(long)]
    log_frequency: bool,
    /// A logarithmic amplitude axis
    #[arg(long)]
    log_amplitude: bool,
    /// The seconds that the waveform shows [default: 10 turns from the middle]
    #[arg(long, value_name = "FROM:TO", value_parser = |typed: &str| pair(typed, ':'))]
    show: Option<[f64; 2]>,
}

/// The flags that say what an amplitude is.
#[derive(Args)]
pub struct MeasureArgs {
    /// In g, in/s and mils, in place of m/s², mm/s and µm
    #[arg(long)]
    pub inch: bool,
    /// Peak amplitudes in place of RMS
    #[arg(long)]
    peak: bool,
    /// Amplitudes from peak to peak in place of RMS
    #[arg(long, conflicts_with = "peak")]
    peak_to_peak: bool,
}

impl MeasureArgs {
    pub fn chosen(&self) -> Option<Measure> {
        self.peak.then_some(Measure::Peak).or(self.peak_to_peak.then_some(Measure::PeakToPeak))
    }
}

impl AnalyserArgs {
    fn apply(&self, view: &mut View) {
        view.frequency_unit = self.frequency_unit.unwrap_or(view.frequency_unit);
        let spectra = &mut view.spectra;
        spectra.log_frequency |= self.log_frequency;
        spectra.log_amplitude |= self.log_amplitude;
        overrule(&mut spectra.span_s, &self.show);
        overrule(&mut spectra.rms_band_hz, &self.band);
        let analyser = &mut spectra.analyser;
        analyser.quantity = self.quantity.unwrap_or(analyser.quantity);
        analyser.window = self.window.unwrap_or(analyser.window);
        analyser.in_inches |= self.measure.inch;
        analyser.set_measure(self.measure.chosen().unwrap_or(analyser.measure()));
        analyser.as_density |= self.density;
        overrule(&mut analyser.low_hz, &self.low_freq);
        analyser.peak_hold |= self.peak_hold;
        overrule(&mut analyser.top_hz, &self.top_freq);
        overrule(&mut analyser.lines, &self.lines);
        overrule(&mut analyser.averages, &self.averages);
    }
}

pub fn run(arguments: &SpectrumArgs, caller: &Caller) -> Result<Answer> {
    let mut project = arguments.input.project(caller)?;
    arguments.machine.apply(&mut project.machine)?;
    arguments.scope.apply(&mut project.scope);
    arguments.analyser.apply(&mut project.view);
    arguments.figure.check()?;
    let outputs = [&arguments.figure.figure, &arguments.numbers].into_iter().flatten();
    arguments.input.check_outputs(&project, arguments.machine.catalogue.as_ref(), outputs)?;

    // The diagnosis finds the speed, which the orders and the peaks' names need.
    let Analysis { channels, measurement } = arguments.input.analyse(&project.choices(), caller)?;
    let analyser = &project.view.spectra.analyser;
    let spectra =
        caller.with_progress("Averaging", |control| Spectra::new(&channels, &measurement, analyser, control))?;
    let notices = measurement.notices();
    let band_hz = project.view.spectra.rms_band_hz;
    let of_band = band_hz.and_then(|band_hz| spectra.band_doubt(band_hz));
    let warnings = || notices.iter().chain(&spectra.warnings).chain(&of_band);
    caller.warn(warnings());
    arguments.write_files(&project, &spectra, caller)?;
    let channel = |trace: &Trace| {
        json!({
            "channel": trace.channel,
            "quantity": trace.quantity.to_lowercase(),
            "unit": Some(&trace.unit).filter(|unit| !unit.is_empty()),
            "resolution_hz": trace.lines.spectrum.resolution_hz,
            "averages": trace.averages,
            "enbw_hz": spectra.analyser.window.enbw_lines() * trace.lines.spectrum.resolution_hz,
            "peaks": trace.peaks,
            "band": band_hz.and_then(|band_hz| trace.band_rms(band_hz)),
        })
    };
    let keys = json!({
            "measure": spectra.analyser.measure(),
            "low_hz": spectra.cut_off_hz(),
            "top_hz": spectra.top_hz,
            "speed": measurement.speed(),
            "channels": spectra.traces.iter().map(channel).collect::<Vec<_>>(),
            "warnings": caller.messages(warnings()),
    });
    let of_channel = |(index, trace): (usize, &Trace)| {
        let band =
            band_hz.and_then(|band_hz| trace.describe_band(band_hz)).map_or(String::new(), |it| format!(": {it}"));
        format!("{} of {}{band}. {}", trace.quantity, trace.channel, console::laid_out(&spectra.peaks_table(index)))
    };
    let parts: Vec<String> =
        [spectra.describe()].into_iter().chain(spectra.traces.iter().enumerate().map(of_channel)).collect();
    let plot = arguments.plot;
    Ok(Answer { keys, text: parts.join("\n\n"), extras: caller.for_python(|| Ok(extras(project, spectra, plot)))? })
}

fn extras(project: Project, spectra: Spectra, plot: Option<Which>) -> Extras {
    let (mut arrays, mut facts) = (Vec::new(), Vec::new());
    for (index, trace) in spectra.traces.iter().enumerate() {
        arrays.push(answer::amplitudes(format!("amplitude {index}"), &trace.lines.spectrum));
        arrays.push(answer::samples(format!("waveform {index}"), &trace.waveform.signal));
        let reference = trace.reference.as_ref().map(|lines| &lines.spectrum);
        arrays.extend(reference.map(|spectrum| answer::amplitudes(format!("reference {index}"), spectrum)));
        facts.push(json!({
            "rate_hz": trace.waveform.signal.rate_hz(),
            "unit": Some(spectra.unit_of_lines(trace)).filter(|unit| !unit.is_empty()),
            "reference_resolution_hz": reference.map(|spectrum| spectrum.resolution_hz),
        }));
    }
    let page = move |_: &Control| {
        let mut blocks = Vec::from_iter(notebook::figure(draw(&project, &spectra, plot)));
        blocks.extend((0..spectra.traces.len()).map(|index| Block::Table(spectra.peaks_table(index))));
        Ok(blocks)
    };
    Extras { facts: json!({ "channels": facts }), arrays, page: Some(Box::new(page)), ..Extras::default() }
}

fn view_of(project: &Project, plot: Option<Which>) -> View {
    let mut view = project.view.clone();
    view.spectra.stacks_waveforms = plot.map_or(view.spectra.stacks_waveforms, |which| which == Which::Waveform);
    view
}

fn draw(project: &Project, spectra: &Spectra, plot: Option<Which>) -> Figure {
    let view = view_of(project, plot);
    let mut figure = spectra.figure(&project.recording.file_name(), &view, FIGURE_COLUMNS);
    if plot.is_some() {
        figure.plots = spectra.stacked(&view, FIGURE_COLUMNS);
    }
    figure
}

impl SpectrumArgs {
    fn write_files(&self, project: &Project, spectra: &Spectra, caller: &Caller) -> Result<()> {
        if self.figure.figure.is_some() {
            let figure = draw(project, spectra, self.plot);
            let usual = Layout::default();
            let height_mm = usual.height_mm.max(STACKED_PLOT_MM * figure.plots.len() as f64);
            self.figure.save(&figure, Layout { height_mm, ..usual }, caller)?;
        }
        let Some(path) = &self.numbers else { return Ok(()) };
        let mut view = view_of(project, self.plot);
        // A log axis would cut off the lowest values.
        (view.spectra.log_frequency, view.spectra.log_amplitude) = (false, false);
        let plots = spectra.stacked(&view, EVERY_POINT);
        let named = |(plot, trace): (&Plot, &Trace)| -> Vec<Series> {
            let name = |series: &Series| match (series.name.as_str(), plot.y == plots[0].y) {
                ("Reference", true) => format!("{}, reference", trace.channel),
                (_, true) => trace.channel.clone(),
                (own, false) => format!("{} {own} in {}", trace.channel, plot.y.label()),
            };
            plot.series.iter().rev().map(|series| Series { name: name(series), ..series.clone() }).collect()
        };
        let series = plots.iter().zip(&spectra.traces).flat_map(named).collect();
        figure::save_csv(&Plot { series, ..plots[0].clone() }, path)
    }
}
