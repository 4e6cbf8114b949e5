//! What lets a reader see a finding: its envelope spectrum and the impacts themselves.

use super::angle::{self, Followed, Warp};
use super::bands::{Carrier, Demodulator, Envelope};
use super::comb::score;
use super::{Diagnosis, ExtractionSummary, Finding, record};
use crate::dsp::largest_magnitude;
use crate::solver::{FaultRate, MOST_FAULTS, Settings, extract};
use crate::{Control, Error, Result, Signal};

/// An extraction covers this many samples, or this many periods if they are longer.
const EXTRACTED_SAMPLES: usize = 1 << 16;
const EXTRACTED_PERIODS: f64 = 24.0;

/// Runs SALMA with its default settings at the findings' frequencies together, on the loudest part of what was searched.
///
/// `signal` must be the one that was diagnosed. An extraction that cannot be made becomes a warning.
pub fn add_extractions(diagnosis: &mut Diagnosis, signal: &Signal, control: &Control) -> Result<()> {
    add_extractions_along(diagnosis, signal, None, control)
}

/// [`add_extractions`] with the masks bent to the speed that the diagnosis followed, if it followed one.
pub fn add_extractions_along(
    diagnosis: &mut Diagnosis,
    signal: &Signal,
    followed: Option<&Followed>,
    control: &Control,
) -> Result<()> {
    let (searched, _) = super::quality::without_spikes(&signal.part(signal.indices(diagnosis.searched_s)));
    let share = 1.0 / diagnosis.findings.len().div_ceil(MOST_FAULTS).max(1) as f32;
    for (index, findings) in diagnosis.findings.chunks_mut(MOST_FAULTS).enumerate() {
        let slowest_hz = findings.iter().map(|finding| finding.found_hz).fold(f64::INFINITY, f64::min);
        let length = EXTRACTED_SAMPLES.max((EXTRACTED_PERIODS / slowest_hz * signal.rate_hz()) as usize);
        let stretch = record::loudest_stretch(&searched, length, control)?;
        let rate = |finding: &Finding| match followed {
            Some(followed) => FaultRate::Order(60.0 * finding.found_hz / followed.mean_rpm),
            None => FaultRate::Hz(finding.found_hz),
        };
        let settings = Settings::default().with_faults(&findings.iter().map(rate).collect::<Vec<_>>());
        let bent = followed.map(|followed| settings.on_shaft(&followed.profile, stretch.span_s()));
        let control = control.part(index as f32 * share, (index + 1) as f32 * share);
        match extract(&stretch, &bent.unwrap_or(settings), &control) {
            Ok(extraction) => {
                for (finding, part) in findings.iter_mut().zip(&extraction.parts) {
                    finding.extraction = Some(ExtractionSummary {
                        fault_freq_hz: finding.found_hz,
                        span_s: stretch.span_s(),
                        kept_energy: part.kept_energy,
                        peak: largest_magnitude(part.signal.samples()).into(),
                        iterations: extraction.iterations,
                        converged: extraction.converged,
                    });
                }
            }
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(error) => {
                let labels: Vec<&str> = findings.iter().map(|finding| finding.label.as_str()).collect();
                diagnosis.warnings.push(format!("nothing was extracted at {}: {error}", labels.join(" and ")));
            }
        }
    }
    Ok(())
}

/// How deeply a band's envelope is modulated at each rate, and how deeply noise alone does that.
pub struct EvidenceSpectrum {
    pub step_hz: f64,
    pub highest_hz: f64,
    pub depth_percent: Vec<f32>,
    pub floor_percent: Vec<f32>,
}

/// The envelope spectrum that a finding rests on.
///
/// `signal` must be the one that was diagnosed.
pub fn evidence_spectrum(
    signal: &Signal,
    followed: Option<&Followed>,
    finding: &Finding,
    control: &Control,
) -> Result<EvidenceSpectrum> {
    let foreign = || Error::input("the finding does not belong to this signal; diagnose it again");
    let (stretch, _) = super::quality::without_spikes(&signal.part(signal.indices(finding.searched_s)));
    if stretch.samples().len() < super::FEWEST_SAMPLES {
        return Err(foreign());
    }
    let carriers = match followed {
        Some(followed) => angle::carriers(&stretch, &followed.profile, control)?.into(),
        None => {
            let mut carrier = Carrier::new(&stretch);
            let drift = if finding.drift_corrected { crate::speed::drift(&stretch, control)? } else { None };
            carrier.warp = drift.map(|(profile, _)| Warp::along(&profile, stretch.span_s(), carrier.duration_s));
            vec![carrier]
        }
    };
    control.check()?;
    let envelope_of = |carrier: &Carrier| {
        carrier.band(finding.band_hz, finding.prewhitened).map(|band| carrier.envelope(&band, &Demodulator::new(&band)))
    };
    let clarity =
        |envelope: &Envelope| score(finding.harmonics.iter().map(|&n| envelope.ratio(f64::from(n) * finding.found_hz)));
    let envelope =
        carriers.iter().filter_map(envelope_of).max_by(|a, b| clarity(a).total_cmp(&clarity(b))).ok_or_else(foreign)?;

    let percent = |power: &[f32]| power.iter().map(|it| 100.0 * it.sqrt()).collect();
    Ok(EvidenceSpectrum {
        step_hz: envelope.step_hz,
        highest_hz: envelope.highest_hz(),
        depth_percent: percent(&envelope.power),
        floor_percent: percent(&envelope.floor),
    })
}
