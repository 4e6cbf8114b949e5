//! Which part is failing, and the evidence for it.
//!
//! All evidence comes from the measured signal. SALMA's mask imposes its period on any input, even noise, so an
//! extraction illustrates a finding and never supports it.
//!
//! The spectrum is cut into overlapping bands, and each band's envelope spectrum is searched for the harmonics and
//! sidebands of the machine's fault frequencies. A part is named if its harmonics are far above what noise could give,
//! modulate the band deeply enough, and match nothing that the machine makes when it is healthy.

// A record passes through these in turn: `quality` checks it, `record` chooses a stretch, `gather` has `bands` demodulate
// it and `survey` search the envelopes, `judge` sorts what was found, and `detectors` conclude.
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
mod level_conditions;
mod levels;
mod limits;
mod modulation;
mod outcome;
mod patterns;
mod quality;
mod record;
mod reference;
mod rotor;
mod rotor_lines;
mod shaft;
mod sharpness;
mod signature;
mod slip;
mod supply;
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
pub(crate) use reference::{Judged, SAME_SPEED};
pub use rotor_lines::RotorLine;
pub use signature::BandLevel;
pub(crate) use signature::Signature;

use std::cmp::Reverse;

use self::detectors::{Case, Conclusion};
use self::judge::Judge;
use self::survey::Survey;
use crate::base::notice::{Notice, Setting};
use crate::machine::Machine;
use crate::{Control, Error, Result, Signal};

const FEWEST_SAMPLES: usize = 256;

/// What is known about a record besides its machine.
#[derive(Clone, Debug, Default)]
pub(crate) struct Context {
    /// Where the machine's speed came from.
    pub speed_source: SpeedSource,
    /// The speed through the signal, if it was followed. It takes the place of the machine's.
    pub followed: Option<Followed>,
}

/// A diagnosis, with its warnings and the reason for an inconclusive verdict as notices that each front end can word
/// for itself.
#[derive(Clone, Debug)]
pub(crate) struct Examination {
    pub diagnosis: Diagnosis,
    /// What it takes, besides the diagnosis, to compare the record with another.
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
    let followed = context.followed.as_ref();
    let machine = &followed.map_or_else(|| machine.clone(), |followed| followed.machine(machine));
    let slowest =
        Machine { speed_rpm: followed.and_then(Followed::lowest_rpm).or(machine.speed_rpm), ..machine.clone() };
    let quality::Inspected { ref signal, mut flaws } = quality::inspect(signal, &slowest, control)?;
    let (mut warnings, levels) = (Vec::new(), Levels::measure(signal, control)?);
    let running = followed.and_then(|it| it.running(signal)).unwrap_or_else(|| signal.clone());
    let stretch = match followed.and_then(|followed| followed.judged_s) {
        Some(judged_s) => signal.part(signal.indices(judged_s)),
        None => record::stretch_to_search(signal, machine.sensor_hz(), control)?,
    };
    warnings.extend(record::partial_search(&running, &stretch));
    if followed.is_none() && machine.speed_rpm.is_none() && (machine.has_bearing() || machine.train().shafts.len() > 1)
    {
        let cause = "without the speed the bearing and the gears have no frequencies";
        warnings.push(Notice::doubt(cause).remedy("give {}", [Setting::Speed]));
    }
    if machine.train.as_ref().is_some_and(|train| train.mounts().count() > 1) && machine.sensor_text().is_none() {
        let cause = "it is not said which bearing the sensor is on, so the levels are taken as the first shaft's";
        warnings.push(Notice::doubt(cause).remedy("give {}", [Setting::SensorPlace]));
    }
    let mut diagnosis = Diagnosis::unjudged(machine, levels, stretch.span_s());
    diagnosis.speed =
        machine.speed_rpm.map(|rpm| Speed::steady(rpm, context.speed_source, machine.tolerance_percent()));
    let untrusted = || followed.and_then(|followed| detectors::speed::untrusted(followed, &diagnosis.levels));
    let mut conclusion = if let Some(doubt) = detectors::unfit_to_search(stretch.samples()).or_else(untrusted) {
        doubt.into()
    } else {
        let (carrier, survey) = match followed {
            Some(followed) => gather::gather_along(&stretch, &followed.profile, machine, control)?,
            None => gather::gather(&stretch, machine, &mut warnings, control)?,
        };
        diagnosis.take_speeds(&survey, machine);
        diagnosis.likely_rpm = survey.likely_speeds_hz.iter().map(|hz| 60.0 * hz).collect();
        let machine = &diagnosis.machine_as_run(machine);
        let lines = machine.lines();
        let judge = Judge::new(machine, &lines, &survey, &carrier, diagnosis.searched_s);
        let (duration_s, rate_hz) = (stretch.duration_s(), stretch.rate_hz());
        let is_turning = quality::shows_rotor(&stretch, &diagnosis.levels, machine, control)?;
        let case = Case { machine, levels: &diagnosis.levels, duration_s, rate_hz, is_turning, judge: &judge };
        let mut conclusion = detectors::too_short_to_name(&case).map_or_else(|| detectors::conclude(&case), Into::into);
        match followed {
            Some(followed) => detectors::speed::check_lost_stretches(&mut conclusion, signal, followed, &mut warnings),
            None => detectors::speed::check_speed_change(&mut conclusion, &stretch, &judge, control)?,
        }
        if judge.impact_trains.iter().all(|it| it.forcing.is_some())
            && conclusion.conditions.is_empty()
            && flaws.is_empty()
        {
            flaws.extend(quality::no_machine(&stretch, &diagnosis.levels, machine, control)?);
        }
        (diagnosis.account, diagnosis.question) = (judge.account(&conclusion.conditions), judge.question());
        (diagnosis.candidates, diagnosis.lines) = (judge.candidates(), judge.readings);
        conclusion
    };
    diagnosis.speed = diagnosis.speed.map(|speed| followed.map_or(speed, |followed| followed.described(speed)));
    detectors::apply_flaws(&mut conclusion, &flaws);
    warnings.extend(flaws.iter().map(Flaw::warning));
    diagnosis.quality = flaws.into_iter().chain(followed.and_then(Followed::flaw)).collect();
    let obstacle = diagnosis.apply_conclusion(conclusion, machine);
    diagnosis.judge_levels(signal, &stretch, machine, &mut warnings, control)?;
    let signature = Signature::measure(&stretch, machine, followed, &control.silent())?;
    diagnosis.warnings = warnings.iter().map(Notice::to_string).collect();
    control.report(1.0);
    Ok(Examination { diagnosis, signature, warnings, obstacle })
}

impl Diagnosis {
    /// The machine at the speed that this diagnosis used. Its lines are where the markers belong.
    pub fn machine_as_run(&self, machine: &Machine) -> Machine {
        let mut as_run =
            Machine { speed_rpm: self.speed.map(|speed| speed.rpm).or(machine.speed_rpm), ..machine.clone() };
        if let Some(train) = as_run.train.as_mut().filter(|train| train.shafts.len() == self.shafts.len()) {
            for (shaft, pair) in train.shafts[1..].iter_mut().zip(self.shafts.windows(2)) {
                shaft.measured_ratio = (!shaft.link.is_rigid()).then(|| pair[1].rpm / pair[0].rpm);
            }
            train.drive.measured_supply_order = self.supply_hz.map(|hz| 60.0 * hz / self.shafts[0].rpm);
        }
        as_run
    }

    fn take_speeds(&mut self, survey: &Survey, machine: &Machine) {
        let Some((given, speeds)) = self.speed.zip(survey.speeds.as_ref()) else { return };
        (self.speed, self.supply_hz) = (Some(speeds.shafts[0].speed(given)), survey.supply_hz);
        let named = machine.train.iter().flat_map(|train| &train.shafts).zip(&speeds.shafts);
        let speed = |(shaft, found): (&crate::machine::Shaft, &shaft::Shaft)| ShaftSpeed {
            name: shaft.name.clone(),
            rpm: 60.0 * found.hz,
            is_measured: found.is_measured,
        };
        self.shafts = named.map(speed).collect();
    }

    fn unjudged(machine: &Machine, levels: Levels, searched_s: [f64; 2]) -> Self {
        Self {
            status: Status::Unknown,
            severity: Severity::Nothing,
            quality: Vec::new(),
            advice: String::new(),
            verdict: Verdict::Inconclusive,
            summary: String::new(),
            reason: None,
            stopped: false,
            conditions: Vec::new(),
            speed: None,
            shafts: Vec::new(),
            supply_hz: None,
            account: Vec::new(),
            question: None,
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
            match self.conditions.iter_mut().find(|it| it.kind == condition.kind && it.component == condition.component)
            {
                Some(known) if known.status == Status::Act && condition.status != Status::Act => {}
                Some(known) => *known = condition,
                None => self.conditions.push(condition),
            }
        }
        self.rank_conditions();
        if !self.conditions.is_empty() {
            self.summary = self.summary.replacen(&Verdict::None.to_string(), "No part is named", 1);
        }
    }

    /// Puts the most urgent condition first, and says what it calls for.
    fn rank_conditions(&mut self) {
        self.grade();
        // Faint lines are weaker evidence than an increased level.
        self.conditions
            .sort_by_key(|it| (it.status != Status::Act, it.kind == ConditionKind::Faint, Reverse(it.severity)));
        self.status = Status::of(&self.conditions, self.reason);
        self.advice = advice::advise(self);
    }

    /// Puts the conclusion into words, and returns the reason if there is no verdict.
    fn apply_conclusion(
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
        // A finding's line gets the finding's figures, so that a trend and a verdict cannot disagree.
        for finding in &findings {
            for line in self.lines.iter_mut().filter(|line| Some(line.id) == finding.line) {
                (line.refined_hz, line.significance, line.strength, line.height_db) =
                    (finding.found_hz, finding.significance, finding.strength, finding.height_db);
            }
        }
        (self.findings, self.conditions) = (findings, conditions);
        self.rank_conditions();
        doubt.map(|doubt| doubt.why)
    }
}
