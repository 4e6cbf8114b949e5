//! Which part is failing, and the evidence for it. `docs/diagnosis.md` explains the rule.

mod bands;
mod bursts;
mod comb;
mod drift;
mod illustrate;
mod judge;
mod levels;
mod modulation;
mod outcome;
mod record;
mod search;
mod sharpness;
mod wording;

#[cfg(test)]
mod tests;

pub use illustrate::add_extractions;
pub(crate) use illustrate::evidence_spectrum;
pub use levels::Levels;
pub use outcome::*;

use self::bands::Carrier;
use self::drift::Drift;
use self::judge::Judge;
use self::search::Evidence;
use crate::base::text::significant;
use crate::machine::{Line, Machine, Source};
use crate::{Control, Result, Signal};

const FEWEST_SAMPLES: usize = 256;
/// Turns of the shaft that it takes to name a fault, and to rule one out.
const TURNS_TO_NAME: f64 = 5.0;
const TURNS_TO_CLEAR: f64 = 10.0;
/// Gaussian noise has 3. Healthy bearings under load reach about 8 in a wide band, and 14 if it is prewhitened.
const PLAINLY_IMPULSIVE_KURTOSIS: [f64; 2] = [10.0, 17.0];
/// A drift of the speed from this share up is worth a warning.
const NOTABLE_DRIFT: f64 = 0.005;

/// Searches the signal for impacts at the machine's fault frequencies and says which part, if any, is failing.
///
/// The evidence comes from the measured signal alone. Of a very long record one stretch is searched, which bounds the
/// time and the memory. Fails only on an impossible machine, or when cancelled.
pub fn diagnose(signal: &Signal, machine: &Machine, control: &Control) -> Result<Diagnosis> {
    machine.validate()?;
    let lines = machine.lines();
    let mut warnings = Vec::new();
    let levels = Levels::measure(signal, machine.iso_class, &mut warnings, control)?;
    let stretch = record::stretch_to_search(signal, machine.speed_hz(), control)?;
    let searched_s = stretch.span_s();
    if stretch.samples().len() < signal.samples().len() {
        warnings.push(format!(
            "the record is long, so its loudest stretch was searched, from {:.1} to {:.1} s; choose a range for another",
            searched_s[0], searched_s[1]
        ));
    }
    if machine.speed_rpm.is_none() && (machine.bearing.is_some() || !machine.gears.is_empty()) {
        warnings.push("without the speed the bearing and the gears have no frequencies; give the speed".into());
    }
    let mut diagnosis = Diagnosis {
        verdict: Verdict::Inconclusive,
        summary: String::new(),
        reason: None,
        stopped: false,
        findings: Vec::new(),
        lines: lines.iter().map(LineReading::unmeasured).collect(),
        candidates: Vec::new(),
        levels,
        searched_s,
        warnings,
    };
    let samples = stretch.samples();
    let conclusion = if samples.len() < FEWEST_SAMPLES {
        Err((Reason::TooShort, format!("the record is too short; it takes at least {FEWEST_SAMPLES} samples")))
    } else if let Some(why) = record::flicker(samples) {
        Err(near_silent(&why))
    } else {
        diagnosis.warnings.extend(record::clipping(samples));
        let carrier = Carrier::new(&stretch);
        let evidence = search(&stretch, &carrier, &lines, &mut diagnosis.warnings, control)?;
        let judge = Judge::new(machine, &lines, &evidence, &carrier, searched_s);
        diagnosis.candidates = judge.candidates();
        let conclusion = conclude(&judge, evidence.kurtosis, &stretch, machine, &mut diagnosis);
        diagnosis.lines = judge.readings;
        conclusion
    };
    match conclusion {
        Ok((verdict, summary)) => (diagnosis.verdict, diagnosis.summary) = (verdict, summary),
        Err((reason, why)) => {
            diagnosis.summary = format!("{}: {why}", Verdict::Inconclusive);
            diagnosis.reason = Some(reason);
            diagnosis.stopped = reason == Reason::NearSilent;
        }
    }
    diagnosis.align_lines_with_findings();
    control.report(1.0);
    Ok(diagnosis)
}

/// A verdict with its summary, or why there is none.
type Conclusion = std::result::Result<(Verdict, String), (Reason, String)>;

/// Gathers the evidence as recorded and, if the speed drifts, again without the drift. The clearer is kept.
fn search(
    stretch: &Signal,
    carrier: &Carrier,
    lines: &[Line],
    warnings: &mut Vec<String>,
    control: &Control,
) -> Result<Evidence> {
    let gather = |drift, control: &Control| Evidence::gather(carrier, stretch.rate_hz(), lines, drift, control);
    let Some(drift) = Drift::measure(stretch, control)? else { return gather(None, control) };
    let (plain, corrected) = (gather(None, &control.part(0.0, 0.5))?, gather(Some(&drift), &control.part(0.5, 1.0))?);
    let helps = corrected.clarity() > plain.clarity();
    // Lines that the correction blurs show that the estimate was wrong.
    if drift.range() >= NOTABLE_DRIFT && corrected.clarity() > plain.clarity() - 2.0 {
        warnings.push(format!(
            "the speed drifts by about {} % within the record{}; a range at steady speed gives sharper lines",
            significant(100.0 * drift.range(), 2),
            if helps { ", which the search allowed for" } else { "" }
        ));
    }
    Ok(if helps { corrected } else { plain })
}

fn conclude(
    judge: &Judge,
    kurtosis: [f64; 2],
    stretch: &Signal,
    machine: &Machine,
    diagnosis: &mut Diagnosis,
) -> Conclusion {
    long_enough(stretch, machine, TURNS_TO_NAME)?;
    diagnosis.findings = judge.findings();
    if let [first, others @ ..] = &diagnosis.findings[..] {
        return Ok((first.fault, wording::fault_summary(first, others)));
    }
    if let Some((suspect, rival)) = judge.ambiguous() {
        let why = format!(
            "impacts repeat at {}, which fits both {} and {rival}; record for longer or at another speed",
            wording::hertz(suspect.hz()),
            suspect.line.label
        );
        return Err((Reason::Ambiguous, why));
    }
    let faint = judge.faint();
    if let Some(suspect) = faint.filter(judge::Suspect::is_doubtful) {
        let why = format!(
            "the lines at {} ({}) are real but too shallow to name a fault; record again later to see whether they grow",
            suspect.line.label,
            wording::hertz(suspect.hz())
        );
        return Err((Reason::Borderline, why));
    }
    let unmatched = if machine.speed_rpm.is_some() { Reason::UnexplainedImpacts } else { Reason::NoMachineData };
    if let Some(candidate) = judge.unexplained() {
        return Err((unmatched, wording::unexplained(machine, &candidate)));
    }
    if let Some(why) = record::standstill(&diagnosis.levels) {
        return Err(near_silent(&why));
    }
    long_enough(stretch, machine, TURNS_TO_CLEAR)?;
    fast_enough(stretch, machine)?;
    if kurtosis.iter().zip(PLAINLY_IMPULSIVE_KURTOSIS).any(|(&found, limit)| found >= limit) {
        let kurtosis = kurtosis[0].max(kurtosis[1]);
        let why = format!(
            "the signal is plainly impulsive (kurtosis up to {kurtosis:.0}), but at no steady rate; \
             look for a loose part, dirt, a damaged ball or knocks from outside"
        );
        return Err((Reason::UnexplainedImpacts, why));
    }
    Ok((Verdict::None, wording::no_fault_summary(machine, faint)))
}

fn near_silent(why: &str) -> (Reason, String) {
    (Reason::NearSilent, format!("near-silent, as {why}; the machine is stopped or the sensor is off"))
}

fn impact_rates_hz(machine: &Machine) -> Vec<f64> {
    let strikes =
        |line: &Line| matches!(line.source, Source::OuterRace | Source::InnerRace | Source::BallDefect | Source::Shaft);
    machine.lines().into_iter().filter(strikes).map(|line| line.hz).collect()
}

/// The record must hold so many turns, and set the third harmonics of any two fault frequencies two lines apart.
fn long_enough(stretch: &Signal, machine: &Machine, turns: f64) -> std::result::Result<(), (Reason, String)> {
    let Some(speed_hz) = machine.speed_hz() else { return Ok(()) };
    let rates_hz = impact_rates_hz(machine);
    let gaps_hz = rates_hz.iter().flat_map(|high| rates_hz.iter().map(move |low| high - low));
    // Rates closer than slip are told apart by their sidebands or not at all.
    let narrowest_hz = gaps_hz.filter(|&gap_hz| gap_hz > 0.1 * speed_hz).fold(speed_hz, f64::min);
    let needed_s = |turns: f64| (turns / speed_hz).max(2.0 / (3.0 * narrowest_hz));
    if stretch.duration_s() >= needed_s(turns) {
        return Ok(());
    }
    let why = format!(
        "{} s ({} turns) is too short to separate the fault frequencies; record at least {} s",
        significant(stretch.duration_s(), 2),
        significant(stretch.duration_s() * speed_hz, 2),
        significant(1.05 * needed_s(TURNS_TO_CLEAR), 2)
    );
    Err((Reason::TooShort, why))
}

/// Three harmonics of the fastest fault must fit in the envelope of a band half as wide as the spectrum.
fn fast_enough(stretch: &Signal, machine: &Machine) -> std::result::Result<(), (Reason, String)> {
    let needed_hz = 18.0 * impact_rates_hz(machine).into_iter().fold(0.0, f64::max);
    if stretch.rate_hz() >= needed_hz {
        return Ok(());
    }
    let [rate, needed] = [stretch.rate_hz(), needed_hz.ceil()].map(wording::hertz);
    Err((Reason::RateTooLow, format!("a sample rate of {rate} is too low to show impacts; record at {needed} or more")))
}

impl LineReading {
    fn unmeasured(line: &Line) -> Self {
        let Line { label, source, hz } = line.clone();
        Self { label, source, expected_hz: hz, refined_hz: hz, significance: 0.0, strength: 0.0 }
    }
}

impl Diagnosis {
    /// Gives a finding's line the finding's figures, so that a trend and a verdict cannot disagree.
    fn align_lines_with_findings(&mut self) {
        for finding in &self.findings {
            let own = |line: &&mut LineReading| line.label == finding.label && line.expected_hz == finding.expected_hz;
            for line in self.lines.iter_mut().filter(own) {
                (line.refined_hz, line.significance, line.strength) =
                    (finding.found_hz, finding.significance, finding.strength);
            }
        }
    }
}
