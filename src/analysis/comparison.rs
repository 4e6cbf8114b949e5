//! SALMA beside the established methods, on one signal.

use std::time::Instant;

use serde::Serialize;

use super::cross_check::{Role, plots};
use super::display::{Column, Row, Table};
use super::statement::NO_VALUE;
use super::{Loaded, caption};
use crate::base::notice::{Notice, Setting};
use crate::base::text::significant;
use crate::dsp::{Spectrum, envelope_spectrum};
use crate::formats::Recording;
use crate::methods::{self, Method, Options};
use crate::plot::{Figure, Ink, Plot};
use crate::project::Source;
use crate::solver::{self, Extraction, Settings};
use crate::{Control, Error, Result, Signal};

pub const CAUTION: &str = "SALMA and MCKD are given the fault frequency and can produce it from noise alone; \
                       trust a line that other methods show too";
const PERIODS_SHOWN: f64 = 30.0;
/// The strongest line is sought above this share of the fault frequency, clear of slow drift.
const LOWEST_LINE: f64 = 0.05;
/// An extraction with less than this share of the energy has no line or peak worth naming or magnifying.
const NOTHING_KEPT: f64 = 5e-4;
/// A line within this share of a multiple of the fault frequency is called its harmonic.
const HARMONIC_WITHIN: f64 = 0.02;

/// What to compare.
pub struct Plan {
    /// These methods with all their plots. If there are none, every method with its two main plots.
    pub methods: Vec<Method>,
    pub options: Options,
    /// Whether the band-pass takes the peaks of SALMA's frequency profile in place of the kurtogram's band.
    pub takes_bands_from_profile: bool,
    /// The true impacts, where they are known.
    pub truth: Option<Signal>,
    /// What the time axes show.
    pub span_s: Option<[f64; 2]>,
}

pub struct Comparison<'a> {
    pub extraction: Extraction,
    /// SALMA's first.
    pub entries: Vec<Entry>,
    pub warnings: Vec<Notice>,
    loaded: &'a Loaded,
    bench: Bench<'a>,
    has_every_plot: bool,
}

/// What one method found. The names of the fields are keys for scripts.
#[derive(Default, Serialize)]
pub struct Entry {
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

/// What every method is measured by.
struct Bench<'a> {
    measured: &'a Signal,
    truth: Option<Signal>,
    fault_hz: f64,
    span_s: [f64; 2],
}

impl<'a> Comparison<'a> {
    pub fn run(loaded: &'a Loaded, settings: &Settings, plan: Plan, control: &Control) -> Result<Self> {
        let (measured, fault_hz, mut options) = (&loaded.signal, settings.fault_hz, plan.options);
        options.validate(measured.rate_hz())?;
        let others: Vec<Method> =
            Method::ALL.into_iter().filter(|method| plan.methods.is_empty() || plan.methods.contains(method)).collect();
        let share = 1.0 / (1 + others.len()) as f32;

        let extraction = solver::extract(measured, settings, &control.part(0.0, share))?;
        let mut warnings: Vec<Notice> = extraction.warnings.iter().map(Notice::from).collect();
        if plan.takes_bands_from_profile {
            if extraction.kept_energy >= NOTHING_KEPT {
                options.bands_hz = methods::bands_from_profile(&extraction.frequency_profile);
            }
            if options.bands_hz.is_empty() {
                warnings.push("the frequency profile has no peak, so the band-pass takes the kurtogram's band".into());
            }
        }
        let span_s = plan.span_s.unwrap_or_else(|| usual_span_s(measured, fault_hz));
        let (bench, has_every_plot) =
            (Bench { measured, truth: plan.truth, fault_hz, span_s }, !plan.methods.is_empty());
        let mut entries = vec![bench.salma(&extraction, &control.silent())?];
        for method in others {
            let done = share * entries.len() as f32;
            entries.push(bench.run_method(
                method,
                &options,
                has_every_plot,
                &mut warnings,
                &control.part(done, done + share),
            ));
            control.check()?;
        }
        Ok(Self { extraction, entries, warnings, loaded, bench, has_every_plot })
    }

    /// How far the measured signal itself is from the truth.
    pub fn measured_rmse(&self) -> Option<f64> {
        self.bench.rmse(self.bench.measured)
    }

    /// The impacts as each method estimates them, for those that make an estimate.
    pub fn estimates(&self) -> Vec<(&str, &Signal)> {
        self.entries.iter().filter_map(|entry| Some((entry.name, entry.estimate.as_ref()?))).collect()
    }

    pub fn table(&self) -> Table {
        let has_truth = self.bench.truth.is_some();
        let mut columns = Vec::from(["Method", "Strongest line", "Finding"].map(Column::words));
        columns.splice(1..1, has_truth.then(|| Column::numbers("RMSE")));
        let row = |entry: &Entry| {
            let rmse = has_truth.then(|| entry.rmse.map_or(NO_VALUE.into(), |rmse| significant(rmse, 3)));
            let line = entry.strongest_line_hz.map_or(NO_VALUE.into(), |hz| self.line_text(hz));
            let finding = entry.summary.clone().unwrap_or("no result; see the warning".into());
            Row::of([entry.title.to_owned()].into_iter().chain(rmse).chain([line, finding]))
        };
        Table { title: "", columns, rows: self.entries.iter().map(row).collect() }
    }

    /// "310.6 Hz (harmonic 2)".
    fn line_text(&self, hz: f64) -> String {
        let fault_hz = self.bench.fault_hz;
        let order = (hz / fault_hz).round();
        let is_harmonic = (hz - order * fault_hz).abs() <= HARMONIC_WITHIN * order * fault_hz;
        format!("{} Hz{}", significant(hz, 4), if is_harmonic { format!(" (harmonic {order})") } else { String::new() })
    }

    pub fn figure(&self, file_name: &str, control: &Control) -> Result<Figure> {
        let Bench { measured, ref truth, fault_hz, span_s } = self.bench;
        let lines = envelope_spectrum(measured.samples(), measured.rate_hz(), control)?;
        let mut envelope = plots::envelope_plot("Measured envelope spectrum", &lines, measured.unit(), fault_hz);
        envelope.series[0].ink = Ink::Measured;
        let cuts = [Some(measured), truth.as_ref()].map(|signal| Some(plots::cut(signal?, span_s)));
        let styled = [("Measured", Ink::Measured), ("Truth", Ink::Pinned)].into_iter().zip(cuts.iter().flatten());
        let traces: Vec<_> = styled.map(|((name, ink), signal)| (name, ink, signal)).collect();
        let mut all = vec![plots::time_plot("Measured signal", &traces), envelope];
        all.extend(self.entries.iter().flat_map(|entry| entry.plots.iter().cloned()));

        let mut sentences = vec![caption::of_signal(self.loaded), caption::of_settings(&self.extraction)];
        sentences.extend(self.entries.iter().map(|entry| {
            let rmse = entry.rmse.map(|rmse| format!("; RMSE {}", significant(rmse, 3))).unwrap_or_default();
            let finding = entry.summary.as_ref().or(entry.error.as_ref()).map_or("", String::as_str);
            format!("{}: {finding}{rmse}", entry.title)
        }));
        Ok(Figure {
            title: format!("{file_name}: cross-checks at {} Hz", significant(fault_hz, 5)),
            plots: all,
            columns: if self.has_every_plot { 1 } else { 2 },
            caption: format!("{}. {CAUTION}.", sentences.join(". ")),
        })
    }
}

/// The truth channel, over the same range and in the same unit as the measured one.
pub fn truth(name: &str, source: &Source, recording: &Recording, measured: &Loaded) -> Result<Signal> {
    let mut source = source.clone();
    source.selection.channel = Some(name.into());
    let truth = source.select(recording)?;
    if truth.channel == measured.channel {
        let refusal = Notice::unusable(format!("{} is both the measured channel and the truth", truth.channel));
        return Err(refusal.remedy("name the measured one with {}", [Setting::Channel]).into());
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

    fn entry(&self, estimate: Option<&Signal>, lines: &Spectrum, summary: String) -> Entry {
        let sought_hz = [LOWEST_LINE * self.fault_hz, methods::envelope_span_hz(self.fault_hz)];
        Entry {
            rmse: estimate.and_then(|estimate| self.rmse(estimate)),
            strongest_line_hz: lines.peak_within(sought_hz).map(|peak| peak.hz),
            summary: Some(summary),
            estimate: estimate.cloned(),
            ..Entry::default()
        }
    }

    fn salma(&self, extraction: &Extraction, control: &Control) -> Result<Entry> {
        let extracted = &extraction.extracted;
        let lines = envelope_spectrum(extracted.samples(), extracted.rate_hz(), control)?;
        let mut panels =
            plots::estimate_panels("SALMA", [self.measured, extracted], &lines, self.fault_hz, self.span_s);
        let top = &mut panels[1].plot.y.range[1];
        *top = top.max(NOTHING_KEPT.sqrt() * methods::deviation(self.measured));
        let entry = self.entry(Some(extracted), &lines, methods::kept_text(self.measured, extracted));
        Ok(Entry {
            strongest_line_hz: entry.strongest_line_hz.filter(|_| extraction.kept_energy >= NOTHING_KEPT),
            name: "salma",
            title: "SALMA",
            seconds: extraction.solve_seconds,
            plots: panels.map(|panel| panel.plot).into(),
            ..entry
        })
    }

    /// A method that cannot work on this signal does not stop the others.
    fn run_method(
        &self,
        method: Method,
        options: &Options,
        every_plot: bool,
        warnings: &mut Vec<Notice>,
        control: &Control,
    ) -> Entry {
        let started = Instant::now();
        let outcome = methods::run(method, self.measured, options, control);
        let seconds = started.elapsed().as_secs_f64();
        let mut warn = |text: &str| warnings.push(format!("{}: {text}", method.title()).into());
        let entry = match outcome {
            Err(error) => {
                warn(&error.to_string());
                Entry { error: Some(error.to_string()), ..Entry::default() }
            }
            Ok(outcome) => {
                outcome.notes().iter().for_each(|note| warn(note));
                let mut panels = outcome.panels_within(self.fault_hz, self.span_s);
                if !every_plot && panels.len() > 2 {
                    // Leaves the band-pass's signal, the kurtogram's map or the coherence, and each one's lines.
                    panels.remove(usize::from(panels[0].role == Role::Kurtogram));
                }
                Entry {
                    bands_hz: outcome.bands_hz().into(),
                    plots: panels.into_iter().map(|panel| panel.plot).collect(),
                    ..self.entry(outcome.estimate(), outcome.lines(), outcome.summary())
                }
            }
        };
        Entry { name: method.name(), title: method.title(), seconds, ..entry }
    }
}
