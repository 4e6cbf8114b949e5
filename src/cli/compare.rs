//! `salma compare`.

use std::path::PathBuf;
use std::time::Instant;

use clap::{Args, ValueEnum};
use serde::Serialize;
use serde_json::json;

use super::figure::{FigureArgs, pair};
use super::input::InputArgs;
use super::settings::SettingsArgs;
use super::{console, wording};
use crate::analysis::cross_check::{Role, plots};
use crate::analysis::{Loaded, caption};
use crate::base::text::significant;
use crate::dsp::{Spectrum, envelope_spectrum};
use crate::figure::Layout;
use crate::formats::{Recording, check_signal_path, write_signals};
use crate::machine::SLIP;
use crate::methods::{self, Method, Options};
use crate::plot::{Figure, Ink, Plot};
use crate::project::Source;
use crate::solver::{self, Extraction};
use crate::{Control, Error, Result, Signal};

const EXAMPLES: &str = "\
Examples:
  salma compare pump.wav --fault-freq 158 --figure methods.pdf
  salma compare pump.wav --fault-freq 158 --method kurtogram --figure kurtogram.png
  salma compare example1.csv --channel noisy --truth clean --fault-freq 100 --band 800:1200 --band 1800:2200";
const CAUTION: &str = "SALMA and MCKD are told the fault frequency and can draw it out of noise alone; \
                       trust a line that other methods show too";
const PERIODS_SHOWN: f64 = 30.0;
/// The strongest line is sought above this share of the fault frequency, clear of slow drift.
const LOWEST_LINE: f64 = 0.05;
/// An extraction with less than this share of the energy has no line or peak worth naming or magnifying.
const NOTHING_KEPT: f64 = 5e-4;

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
    json: bool,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    settings: SettingsArgs,
    #[command(flatten)]
    rivals: RivalArgs,
    #[command(flatten)]
    figure: FigureArgs,
    /// The seconds that the time axes show [default: 30 periods near the start]
    #[arg(long, value_name = "FROM:TO", value_parser = |typed: &str| pair(typed, ':'))]
    show: Option<[f64; 2]>,
}

#[derive(Args)]
#[command(next_help_heading = "Cross-checks")]
struct RivalArgs {
    /// Hold only this method beside SALMA, and draw all its plots; repeatable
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

impl RivalArgs {
    fn options(&self, fault_hz: f64) -> Options {
        let usual = Options::new(fault_hz);
        Options {
            bands_hz: self.band.clone(),
            mckd_length: self.mckd_length.unwrap_or(usual.mckd_length),
            mckd_shift: self.mckd_shift.unwrap_or(usual.mckd_shift),
            highest_cyclic_hz: self.max_cyclic_freq,
            ..usual
        }
    }

    fn methods(&self) -> Vec<Method> {
        Method::ALL.into_iter().filter(|method| self.method.is_empty() || self.method.contains(method)).collect()
    }
}

/// What one method found.
#[derive(Default, Serialize)]
struct Row {
    name: &'static str,
    rmse: Option<f64>,
    strongest_line_hz: Option<f64>,
    bands_hz: Vec<[f64; 2]>,
    summary: Option<String>,
    error: Option<String>,
    seconds: f64,
    #[serde(skip)]
    title: &'static str,
    #[serde(skip)]
    estimate: Option<Signal>,
    #[serde(skip)]
    plots: Vec<Plot>,
}

/// What every row is measured by.
struct Bench<'a> {
    measured: &'a Signal,
    truth: Option<Signal>,
    fault_hz: f64,
    span_s: [f64; 2],
}

pub fn run(arguments: &CompareArgs) -> Result<()> {
    let project = arguments.settings.project(&arguments.input)?;
    arguments.out.iter().try_for_each(|path| check_signal_path(path))?;
    arguments.figure.check()?;
    arguments.input.check_outputs(&project.recording, None, arguments.out.iter().chain(&arguments.figure.figure))?;
    let recording = arguments.input.open(&project.recording)?;
    let loaded = project.recording.select(&recording)?;
    let truth =
        arguments.truth.as_ref().map(|name| truth(name, &project.recording, &recording, &loaded)).transpose()?;
    drop(recording);
    console::warn(&loaded.warnings);
    let (measured, fault_hz) = (&loaded.signal, project.settings.fault_hz);
    let mut options = arguments.rivals.options(fault_hz);
    options.validate(measured.rate_hz())?;

    let extraction =
        console::with_progress("Extracting", |control| solver::extract(measured, &project.settings, control))?;
    let mut warnings = extraction.warnings.clone();
    if arguments.rivals.bands_from == Some(BandSource::Profile) {
        if extraction.kept_energy >= NOTHING_KEPT {
            options.bands_hz = methods::bands_from_profile(&extraction.frequency_profile);
        }
        if options.bands_hz.is_empty() {
            warnings.push("the frequency profile has no peak, so the band-pass takes the kurtogram's band".into());
        }
    }
    let every_plot = !arguments.rivals.method.is_empty();
    let span_s = arguments.show.unwrap_or_else(|| usual_span_s(measured, fault_hz));
    let bench = Bench { measured, truth, fault_hz, span_s };
    let mut rows = vec![console::with_progress("SALMA", |control| bench.salma(&extraction, control))?];
    for method in arguments.rivals.methods() {
        let work = |control: &Control| bench.rival(method, &options, every_plot, &mut warnings, control);
        rows.push(console::with_progress(method.title(), work));
    }
    console::warn(&warnings);

    if let Some(path) = &arguments.out {
        let estimates: Vec<_> = rows.iter().filter_map(|row| Some((row.name, row.estimate.as_ref()?))).collect();
        write_signals(path, &estimates)?;
    }
    if arguments.figure.figure.is_some() {
        let figure = bench.figure(&project.recording.file_name(), &loaded, &extraction, &rows)?;
        let figure = Figure { columns: if every_plot { 1 } else { 2 }, ..figure };
        let height_mm = 36.0 + 33.0 * figure.plots.len().div_ceil(figure.columns) as f64;
        arguments.figure.save(&figure, Layout { height_mm, ..Layout::default() })?;
    }
    if !arguments.json {
        let heading = [caption::of_signal(&loaded), caption::of_settings(&extraction)].join("\n");
        return console::print(&format!("{heading}\n\n{}\n\n{CAUTION}.", bench.table(&rows)));
    }
    console::print_json(&json!({
        "channel": loaded.channel,
        "sample_rate_hz": measured.rate_hz(),
        "samples": measured.samples().len(),
        "unit": measured.unit(),
        "settings": extraction.settings,
        "measured_rmse": bench.rmse(measured),
        "methods": rows,
        "warnings": ([wording::messages(&loaded.warnings), warnings].concat()),
    }))
}

/// The truth channel, over the same range and in the same unit as the measured one.
fn truth(name: &str, source: &Source, recording: &Recording, measured: &Loaded) -> Result<Signal> {
    let mut source = source.clone();
    source.selection.channel = Some(name.into());
    let truth = source.select(recording)?;
    if truth.channel == measured.channel {
        return Err(Error::input(format!(
            "{} is both the measured channel and the truth; name the measured one with --channel",
            truth.channel
        )));
    }
    let shape = |Loaded { signal, .. }: &Loaded| {
        format!("{} samples at {} Hz", signal.samples().len(), significant(signal.rate_hz(), 6))
    };
    let misfit = match [truth.signal.unit(), measured.signal.unit()] {
        _ if shape(&truth) != shape(measured) => [format!("has {}", shape(&truth)), format!("has {}", shape(measured))],
        [Some(own), Some(other)] if own != other => [own, other].map(|unit| format!("is in {unit}")),
        _ => return Ok(truth.signal),
    };
    Err(Error::input(format!(
        "the truth {} {} but {} {}; choose a truth channel that matches",
        truth.channel, misfit[0], measured.channel, misfit[1]
    )))
}

/// Clear of the start, where filters are still filling, and within what every method takes of a long record.
fn usual_span_s(signal: &Signal, fault_hz: f64) -> [f64; 2] {
    let shown_s = PERIODS_SHOWN / fault_hz;
    let from_s = signal.start_s() + ((signal.duration_s() - shown_s) / 2.0).clamp(0.0, shown_s / 3.0);
    [from_s, from_s + shown_s]
}

impl Bench<'_> {
    fn rmse(&self, estimate: &Signal) -> Option<f64> {
        self.truth.as_ref().map(|truth| methods::rmse(estimate, truth))
    }

    fn row(&self, estimate: Option<&Signal>, lines: &Spectrum, summary: String) -> Row {
        let sought_hz = [LOWEST_LINE * self.fault_hz, methods::repetition_span_hz(self.fault_hz)];
        Row {
            rmse: estimate.and_then(|estimate| self.rmse(estimate)),
            strongest_line_hz: lines.peak_within(sought_hz).map(|peak| peak.hz),
            summary: Some(summary),
            estimate: estimate.cloned(),
            ..Row::default()
        }
    }

    fn salma(&self, extraction: &Extraction, control: &Control) -> Result<Row> {
        let extracted = &extraction.extracted;
        let lines = envelope_spectrum(extracted.samples(), extracted.rate_hz(), control)?;
        let mut panels =
            plots::estimate_panels("SALMA", [self.measured, extracted], &lines, self.fault_hz, self.span_s);
        let top = &mut panels[1].plot.y.range[1];
        *top = top.max(NOTHING_KEPT.sqrt() * methods::deviation(self.measured));
        let row = self.row(Some(extracted), &lines, methods::kept_text(self.measured, extracted));
        Ok(Row {
            strongest_line_hz: row.strongest_line_hz.filter(|_| extraction.kept_energy >= NOTHING_KEPT),
            name: "salma",
            title: "SALMA",
            seconds: extraction.solve_seconds,
            plots: panels.map(|panel| panel.plot).into(),
            ..row
        })
    }

    /// A method that cannot work on this signal does not stop the others.
    fn rival(
        &self,
        method: Method,
        options: &Options,
        every_plot: bool,
        warnings: &mut Vec<String>,
        control: &Control,
    ) -> Row {
        let started = Instant::now();
        let outcome = methods::run(method, self.measured, options, control);
        let seconds = started.elapsed().as_secs_f64();
        let mut warn = |text: &str| warnings.push(format!("{}: {text}", method.title()));
        let row = match outcome {
            Err(error) => {
                warn(&error.to_string());
                Row { error: Some(error.to_string()), ..Row::default() }
            }
            Ok(outcome) => {
                outcome.notes().iter().for_each(|note| warn(note));
                let mut panels = outcome.panels_within(self.fault_hz, self.span_s);
                if !every_plot && panels.len() > 2 {
                    // Leaves the band-pass's signal, the kurtogram's map or the coherence, and each one's lines.
                    panels.remove(usize::from(panels[0].role == Role::Kurtogram));
                }
                Row {
                    bands_hz: outcome.bands_hz().into(),
                    plots: panels.into_iter().map(|panel| panel.plot).collect(),
                    ..self.row(outcome.estimate(), outcome.lines(), outcome.summary())
                }
            }
        };
        Row { name: method.name(), title: method.title(), seconds, ..row }
    }

    /// "310.6 Hz (2×)".
    fn line_text(&self, hz: f64) -> String {
        let order = (hz / self.fault_hz).round();
        let is_harmonic = (hz - order * self.fault_hz).abs() <= SLIP * order * self.fault_hz;
        format!("{} Hz{}", significant(hz, 4), if is_harmonic { format!(" ({order}×)") } else { String::new() })
    }

    fn table(&self, rows: &[Row]) -> String {
        let mut header = vec!["Method", "Strongest line", "Finding"];
        header.splice(1..1, self.truth.as_ref().map(|_| "RMSE"));
        let cells = |row: &Row| {
            let rmse = self.truth.as_ref().map(|_| row.rmse.map_or("–".into(), |rmse| significant(rmse, 3)));
            let line = row.strongest_line_hz.map_or("–".into(), |hz| self.line_text(hz));
            let finding = row.summary.clone().unwrap_or("no result; see the warning".into());
            [row.title.to_owned()].into_iter().chain(rmse).chain([line, finding]).collect()
        };
        console::table(&header, rows.iter().map(cells))
    }

    fn figure(&self, file_name: &str, loaded: &Loaded, extraction: &Extraction, rows: &[Row]) -> Result<Figure> {
        let measured = self.measured;
        let lines = envelope_spectrum(measured.samples(), measured.rate_hz(), &Control::default())?;
        let mut envelope = plots::envelope_plot("Measured envelope spectrum", &lines, measured.unit(), self.fault_hz);
        envelope.series[0].ink = Ink::Measured;
        let cuts = [Some(measured), self.truth.as_ref()].map(|signal| Some(plots::cut(signal?, self.span_s)));
        let styled = [("Measured", Ink::Measured), ("Truth", Ink::Pinned)].into_iter().zip(cuts.iter().flatten());
        let traces: Vec<_> = styled.map(|((name, ink), signal)| (name, ink, signal)).collect();
        let mut all = vec![plots::time_plot("Measured signal", &traces), envelope];
        all.extend(rows.iter().flat_map(|row| row.plots.iter().cloned()));

        let mut sentences = vec![caption::of_signal(loaded), caption::of_settings(extraction)];
        sentences.extend(rows.iter().map(|row| {
            let rmse = row.rmse.map(|rmse| format!("; RMSE {}", significant(rmse, 3))).unwrap_or_default();
            format!("{}: {}{rmse}", row.title, row.summary.as_ref().or(row.error.as_ref()).map_or("", String::as_str))
        }));
        Ok(Figure {
            title: format!("{file_name}: cross-checks at {} Hz", significant(self.fault_hz, 5)),
            plots: all,
            caption: format!("{}. {CAUTION}.", sentences.join(". ")),
            ..Figure::default()
        })
    }
}
