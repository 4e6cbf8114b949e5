//! Which part is failing, and the evidence for it. `docs/diagnosis.md` explains the rule.

// A record passes through these in turn: `record` chooses a stretch, `gather` has `bands` demodulate it and `survey`
// search the envelopes, `judge` sorts what was found, and `detectors` conclude.
mod advice;
mod angle;
mod bands;
mod bursts;
mod coarse;
mod comb;
mod detectors;
mod fitting;
mod gather;
mod illustrate;
mod judge;
mod levels;
mod limits;
mod mains;
mod modulation;
mod outcome;
mod record;
mod reference;
mod rotor;
mod rotor_lines;
mod shaft;
mod sharpness;
mod signature;
mod slip;
mod survey;
mod wording;

#[cfg(test)]
mod tests;

pub(crate) use angle::Followed;
#[cfg(test)]
pub(crate) use coarse::Coarse;
pub(crate) use coarse::highest_near;
pub use illustrate::add_extractions;
pub(crate) use illustrate::{add_extractions_along, evidence_spectrum};
pub use levels::Levels;
pub(crate) use levels::velocity_band_hz;
pub use outcome::*;
pub(crate) use reference::{Judged, RISEN, SAME_SPEED};
pub use rotor_lines::RotorLine;
pub use signature::BandLevel;
pub(crate) use signature::Signature;

use self::detectors::{Case, Conclusion};
use self::judge::Judge;
use crate::base::notice::{Notice, Setting};
use crate::machine::Machine;
use crate::{Control, Error, Result, Signal};

const FEWEST_SAMPLES: usize = 256;

/// What is known of a record besides its machine.
#[derive(Clone, Debug, Default)]
pub(crate) struct Context {
    /// Where the machine's speed came from.
    pub speed_source: SpeedSource,
    /// The speed through the signal, if it was followed. It takes the place of the machine's.
    pub followed: Option<Followed>,
}

/// A diagnosis, with its warnings and its obstacle as notices that each front end can word for itself.
#[derive(Clone, Debug)]
pub(crate) struct Examination {
    pub diagnosis: Diagnosis,
    /// What it takes, besides the diagnosis, to hold the record against another.
    pub signature: Signature,
    /// The diagnosis's own warnings, in their order.
    pub warnings: Vec<Notice>,
    /// Why the verdict is inconclusive, and what would help.
    pub obstacle: Option<Notice>,
}

/// Searches the signal for impacts at the machine's fault frequencies and says which part, if any, is failing.
///
/// The evidence comes from the measured signal alone. Of a very long record one stretch is searched, which bounds the
/// time and the memory. Fails only on an impossible machine, or when cancelled.
pub fn diagnose(signal: &Signal, machine: &Machine, control: &Control) -> Result<Diagnosis> {
    examine(signal, machine, &Context::default(), control).map(|it| it.diagnosis).map_err(Error::for_library)
}

/// [`diagnose`] for the rest of the crate.
pub(crate) fn examine(signal: &Signal, machine: &Machine, context: &Context, control: &Control) -> Result<Examination> {
    machine.validate()?;
    let mut warnings = Vec::new();
    let levels = Levels::measure(signal, control)?;
    let followed = context.followed.as_ref();
    let machine = &followed.map_or_else(|| machine.clone(), |followed| followed.machine(machine));
    let running = followed.and_then(|it| it.running(signal)).unwrap_or_else(|| signal.clone());
    let stretch = match followed.and_then(|followed| followed.judged_s) {
        Some(judged_s) => signal.part(signal.indices(judged_s)),
        None => record::stretch_to_search(signal, machine.speed_hz(), control)?,
    };
    warnings.extend(record::partial_search(&running, &stretch));
    if followed.is_none() && machine.speed_rpm.is_none() && (machine.bearing.is_some() || !machine.gears.is_empty()) {
        let cause = "without the speed the bearing and the gears have no frequencies";
        warnings.push(Notice::doubt(cause).remedy("give {}", [Setting::Speed]));
    }
    let mut diagnosis = Diagnosis::unjudged(machine, levels, stretch.span_s());
    diagnosis.speed =
        machine.speed_rpm.map(|rpm| Speed::steady(rpm, context.speed_source, machine.tolerance_percent()));
    let untrusted = || followed.and_then(|followed| detectors::speed::untrusted(followed, &diagnosis.levels));
    let conclusion = if let Some(doubt) = detectors::unfit_to_search(stretch.samples()).or_else(untrusted) {
        doubt.into()
    } else {
        warnings.extend(record::clipping(stretch.samples()).map(Notice::doubt));
        let (carrier, survey) = match followed {
            Some(followed) => gather::gather_along(&stretch, &followed.profile, machine, control)?,
            None => gather::gather(&stretch, machine, &mut warnings, control)?,
        };
        diagnosis.speed = diagnosis.speed.zip(survey.shaft.as_ref()).map(|(given, shaft)| shaft.speed(given));
        diagnosis.likely_rpm = survey.likely_speeds_hz.iter().map(|hz| 60.0 * hz).collect();
        let machine = &diagnosis.machine_as_run(machine);
        let lines = machine.lines();
        let judge = Judge::new(machine, &lines, &survey, &carrier, diagnosis.searched_s);
        let (duration_s, rate_hz) = (stretch.duration_s(), stretch.rate_hz());
        let case = Case { machine, levels: &diagnosis.levels, duration_s, rate_hz, judge: &judge };
        let mut conclusion = detectors::too_short_to_name(&case).map_or_else(|| detectors::conclude(&case), Into::into);
        match followed {
            Some(followed) => detectors::speed::heed_lost_stretches(&mut conclusion, signal, followed, &mut warnings),
            None => {
                detectors::speed::heed_movement(&mut conclusion, &stretch, machine.speed_rpm, survey.drift, control)?
            }
        }
        (diagnosis.candidates, diagnosis.lines) = (judge.candidates(), judge.readings);
        conclusion
    };
    diagnosis.speed = diagnosis.speed.map(|speed| followed.map_or(speed, |followed| followed.described(speed)));
    let obstacle = diagnosis.take_in(conclusion, machine);
    // The speed that was found decides the velocity's band, and where the rotor's lines are.
    diagnosis.levels.add_velocity(signal, diagnosis.speed.as_ref(), machine.iso_class, &mut warnings, control)?;
    if let Some(speed) = diagnosis.speed.filter(|_| !diagnosis.stopped) {
        diagnosis.rotor_lines = rotor_lines::rotor_lines(&stretch, &speed, control)?;
    }
    diagnosis.add_conditions(rotor::in_high_zone(&diagnosis.levels, &diagnosis.rotor_lines, machine.iso_class));
    let signature = Signature::measure(&stretch, machine, followed, &control.silent())?;
    diagnosis.warnings = warnings.iter().map(Notice::to_string).collect();
    control.report(1.0);
    Ok(Examination { diagnosis, signature, warnings, obstacle })
}

impl Diagnosis {
    /// The machine at the speed that this diagnosis used. Its lines are where the markers belong.
    pub fn machine_as_run(&self, machine: &Machine) -> Machine {
        Machine { speed_rpm: self.speed.map(|speed| speed.rpm).or(machine.speed_rpm), ..machine.clone() }
    }

    fn unjudged(machine: &Machine, levels: Levels, searched_s: [f64; 2]) -> Self {
        Self {
            status: Status::Unknown,
            advice: String::new(),
            verdict: Verdict::Inconclusive,
            summary: String::new(),
            reason: None,
            stopped: false,
            conditions: Vec::new(),
            speed: None,
            likely_rpm: Vec::new(),
            findings: Vec::new(),
            lines: machine.lines().iter().map(LineReading::unmeasured).collect(),
            candidates: Vec::new(),
            levels,
            rotor_lines: Vec::new(),
            growth: Vec::new(),
            searched_s,
            warnings: Vec::new(),
        }
    }

    /// Adds conditions that rest on levels, and ranks them among the others. Of two of a kind, the more urgent stays.
    fn add_conditions(&mut self, new: Vec<Condition>) {
        for condition in new {
            match self.conditions.iter_mut().find(|known| known.kind == condition.kind) {
                Some(known) if known.status == Status::Act && condition.status != Status::Act => {}
                Some(known) => *known = condition,
                None => self.conditions.push(condition),
            }
        }
        // Faint lines say less than a level that has risen.
        self.conditions.sort_by_key(|it| (it.status != Status::Act, it.kind == ConditionKind::Faint));
        self.status = Status::of(&self.conditions, self.reason);
        self.advice = advice::advise(&self.conditions, self.reason);
        if self.conditions.iter().any(|condition| condition.impacts().is_none()) {
            self.summary = self.summary.replacen(&Verdict::None.to_string(), "No part is named", 1);
        }
    }

    /// Puts the conclusion into words, and returns what stands in the way of a verdict.
    fn take_in(
        &mut self,
        Conclusion { findings, conditions, doubt, remark }: Conclusion,
        machine: &Machine,
    ) -> Option<Notice> {
        (self.verdict, self.summary) = match (&findings[..], &doubt) {
            ([first, others @ ..], _) => (first.fault, wording::fault_summary(first, others)),
            ([], Some(doubt)) => (Verdict::Inconclusive, format!("{}: {}", Verdict::Inconclusive, doubt.why)),
            ([], None) => (Verdict::None, wording::no_fault_summary(machine, remark)),
        };
        self.reason = doubt.as_ref().map(|doubt| doubt.reason);
        self.stopped = self.reason == Some(Reason::NearSilent);
        self.status = Status::of(&conditions, self.reason);
        self.advice = advice::advise(&conditions, self.reason);
        // A finding's line gets the finding's figures, so that a trend and a verdict cannot disagree.
        for finding in &findings {
            for line in self.lines.iter_mut().filter(|line| Some(line.id) == finding.line) {
                (line.refined_hz, line.significance, line.strength) =
                    (finding.found_hz, finding.significance, finding.strength);
            }
        }
        (self.findings, self.conditions) = (findings, conditions);
        doubt.map(|doubt| doubt.why)
    }
}
