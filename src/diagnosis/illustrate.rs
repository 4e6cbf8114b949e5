//! What lets a reader see a finding: its envelope spectrum and the impacts themselves.

use super::bands::{Carrier, Demodulator};
use super::drift::Drift;
use super::{Diagnosis, ExtractionSummary, Finding, record, wording};
use crate::dsp::decimate::min_max;
use crate::dsp::largest_magnitude;
use crate::figure::{Axis, Ink, Marker, Plot, Series, Stroke};
use crate::solver::{Settings, extract};
use crate::{Control, Error, Result, Signal};

const MOST_HARMONICS_SHOWN: u32 = 8;
const COLUMNS: usize = 1500;
/// An extraction covers so many samples, or so many periods if they are longer.
const EXTRACTED_SAMPLES: usize = 1 << 16;
const EXTRACTED_PERIODS: f64 = 24.0;

/// Runs SALMA with its default settings at each finding's frequency, on the loudest part of what was searched.
///
/// `signal` must be the one that was diagnosed. An extraction that cannot be made becomes a warning.
pub fn add_extractions(diagnosis: &mut Diagnosis, signal: &Signal, control: &Control) -> Result<()> {
    let searched = signal.part(signal.indices(diagnosis.searched_s));
    let share = 1.0 / diagnosis.findings.len().max(1) as f32;
    for (index, finding) in diagnosis.findings.iter_mut().enumerate() {
        let length = EXTRACTED_SAMPLES.max((EXTRACTED_PERIODS / finding.found_hz * signal.rate_hz()) as usize);
        let stretch = record::loudest_stretch(&searched, length, control)?;
        let control = control.part(index as f32 * share, (index + 1) as f32 * share);
        match extract(&stretch, &Settings::new(finding.found_hz), &control) {
            Ok(extraction) => {
                finding.extraction = Some(ExtractionSummary {
                    fault_freq_hz: finding.found_hz,
                    span_s: stretch.span_s(),
                    kept_energy: extraction.kept_energy,
                    peak: largest_magnitude(extraction.extracted.samples()).into(),
                    iterations: extraction.iterations,
                    converged: extraction.converged,
                });
            }
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(error) => diagnosis.warnings.push(format!("nothing was extracted at {}: {error}", finding.label)),
        }
    }
    Ok(())
}

/// The envelope spectrum that a finding rests on, with its harmonics and sidebands marked.
///
/// `signal` must be the one that was diagnosed.
pub fn evidence_plot(signal: &Signal, finding: &Finding, control: &Control) -> Result<Plot> {
    let foreign = || Error::input("the finding does not belong to this signal; diagnose it again");
    let stretch = signal.part(signal.indices(finding.searched_s));
    if stretch.samples().len() < super::FEWEST_SAMPLES {
        return Err(foreign());
    }
    let carrier = Carrier::new(&stretch);
    let band = carrier.band(finding.band_hz, finding.prewhitened).ok_or_else(foreign)?;
    let drift = if finding.drift_corrected { Drift::measure(&stretch, control)? } else { None };
    control.check()?;
    let envelope = carrier.envelope(&band, &Demodulator::new(&band), drift.as_ref());

    let shown = finding.harmonics.last().map_or(0, |&last| last).clamp(3, MOST_HARMONICS_SHOWN);
    let highest_hz = ((f64::from(shown) + 0.6) * finding.found_hz).min(envelope.highest_hz());
    let index = |hz: f64| ((hz.min(highest_hz) / envelope.step_hz).round() as usize).min(envelope.power.len() - 1);
    let percent = |power: &[f32]| power[..=index(highest_hz)].iter().map(|it| 100.0 * it.sqrt()).collect::<Vec<f32>>();
    let (depths, floor) = (percent(&envelope.power), percent(&envelope.floor));
    let in_hz =
        |values: &[f32]| min_max(values, COLUMNS).into_iter().map(|[at, y]| [at * envelope.step_hz, y]).collect();
    let tallest =
        |from_hz: f64, to_hz: f64| f64::from(depths[index(from_hz)..=index(to_hz)].iter().fold(0.0, |a, b| b.max(a)));

    let harmonics = if finding.intermittent { &[1, 2, 3][..] } else { &finding.harmonics };
    let markers = harmonics.iter().filter(|&&harmonic| harmonic <= shown).map(|&harmonic| Marker {
        x: f64::from(harmonic) * finding.found_hz,
        label: if harmonic == 1 {
            format!("{} {}", finding.label, wording::hertz(finding.found_hz))
        } else {
            format!("{harmonic}×")
        },
        ink: Ink::Fault,
    });
    let mut series = vec![
        Series::line("Envelope", Ink::Extracted, in_hz(&depths)),
        Series::line("Noise floor", Ink::Measured, in_hz(&floor)),
    ];
    if let Some(sidebands) = &finding.sidebands {
        let lone_dot = |&hz: &f64| [[hz, tallest(hz - envelope.step_hz, hz + envelope.step_hz)], [hz, f64::NAN]];
        let dots = sidebands.found_hz.iter().filter(|&&hz| hz <= highest_hz).flat_map(lone_dot).collect();
        let name = format!("Sidebands ({})", sidebands.of);
        series.push(Series { stroke: Stroke::Dotted, ..Series::line(name, Ink::Pinned, dots) });
    }
    let [low_hz, high_hz] = finding.band_hz;
    Ok(Plot {
        title: format!(
            "Envelope spectrum of the measured signal, {low_hz:.0}–{high_hz:.0} Hz{}",
            if finding.prewhitened { ", prewhitened" } else { "" }
        ),
        x: Axis::new("Frequency", "Hz", [0.0, highest_hz]),
        y: Axis::new("Modulation depth", "%", [0.0, 1.2 * tallest(0.05 * highest_hz, highest_hz).max(1.0)]),
        series,
        markers: markers.collect(),
        ..Plot::default()
    })
}
