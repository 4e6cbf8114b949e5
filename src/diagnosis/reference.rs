//! Compares a record with its baseline: a record of the same point when the machine was healthy.

use super::rotor::{PATTERNS, Pattern};
use super::signature::Signature;
use super::{Condition, ConditionKind, Diagnosis, Evidence, Finding, Growth, Reason, RotorLine, Status, Verdict};
use crate::base::notice::Notice;
use crate::base::text::significant;
use crate::dsp::{median, rms};
use crate::machine::{IsoClass, Zone, ZoneLimits};
use crate::units::Motion;

/// A level counts as increased from this multiple of the baseline's. That is 8 dB, about the step from zone A to zone
/// C.
pub const INCREASE_FACTOR: f64 = 2.5;
/// Two such steps call for action, unless the velocity is known to be in zone A or B.
const LARGE_INCREASE: f64 = INCREASE_FACTOR * INCREASE_FACTOR;
/// With no class given, a velocity is known to be allowed if the class that allows the least allows it.
const STRICTEST: ZoneLimits = ZoneLimits::Group(IsoClass::Group2Rigid);
/// The floor between the lines varies less from day to day than lines do, so 6 dB count there.
const FLOOR_INCREASE: f64 = 2.0;
/// A rotor line this small harms no machine, however it has grown: a tenth of the lowest limit of zone A.
const HARMLESS_MM_S: f64 = 0.14;
/// Speeds further apart than this factor change the levels by themselves.
pub const SAME_SPEED: f64 = 1.1;
/// High frequencies begin here, or at a quarter of a low sample rate. They end where a recorder's filter sets in.
const HIGH_FROM_HZ: f64 = 1000.0;
const HIGH_TO_SHARE_OF_NYQUIST: f64 = 0.9;
/// Faint lines are normal if the baseline has this share of their strength, within this share of their order.
const SAME_STRENGTH: f64 = 0.7;
const SAME_ORDER: f64 = 0.02;

/// A diagnosis with what else is kept of its record.
#[derive(Clone, Copy)]
pub(crate) struct Judged<'a> {
    pub diagnosis: &'a Diagnosis,
    pub signature: &'a Signature,
}

impl Diagnosis {
    /// Adds what has grown, and the conditions that follow. Both records must be in one unit. `shaft` names the
    /// one under the sensor.
    ///
    /// Gives the reason if the two cannot be compared.
    pub(crate) fn compare_with(
        &mut self,
        own: &Signature,
        reference: Judged,
        shaft: Option<String>,
    ) -> Result<(), Notice> {
        let baseline = reference.diagnosis;
        if let Some(cause) = self.why_not_comparable(baseline) {
            return Err(Notice::doubt(format!("{cause}, so levels are not compared")));
        }
        let lines = self.rotor_lines.iter().zip(&baseline.rotor_lines).filter(|(now, _)| now.stands_out);
        self.growth = vec![Growth::new("Overall", None, baseline.levels.rms, self.levels.rms)];
        self.growth.extend(
            lines.map(|(now, before)| Growth::new(&format!("{}×", now.order), Some(now.hz), before.rms, now.rms)),
        );
        let mut conditions: Vec<Condition> =
            PATTERNS.iter().filter_map(|pattern| self.increased(pattern, baseline, &shaft)).collect();
        conditions.sort_by(|a, b| factor(b).total_cmp(&factor(a)));
        if let Some([level, floor]) = high_frequencies(own, reference.signature) {
            conditions.extend(increased_level(&level, &floor));
            self.growth.extend([level, floor]);
        }
        self.dismiss_faint_lines_of(baseline);
        self.add_conditions(conditions);
        Ok(())
    }

    fn why_not_comparable(&self, baseline: &Self) -> Option<String> {
        if self.stopped || baseline.stopped {
            return Some(format!(
                "the machine is stopped in the {}",
                if self.stopped { "recording" } else { "baseline" }
            ));
        }
        if let Some((which, flaw)) = [("recording", self), ("baseline", baseline)]
            .into_iter()
            .find_map(|(which, it)| Some((which, it.blocking_flaw()?)))
        {
            return Some(format!("the {which} is a bad measurement ({})", flaw.title().to_lowercase()));
        }
        let [now, before] = [self.speed?.rpm, baseline.speed?.rpm];
        let [now_text, before_text] = [now, before].map(|rpm| significant(rpm, 4));
        (now.max(before) > SAME_SPEED * now.min(before)).then(|| {
            format!(
                "the baseline was recorded at {before_text} rpm and this one at {now_text}, which alone changes levels"
            )
        })
    }

    /// A pattern has increased if it has grown by [`INCREASE_FACTOR`], and now exceeds all the baseline's orders together.
    ///
    /// The second test keeps out a line that has grown by a large factor but is still very small.
    fn increased(&self, pattern: &Pattern, baseline: &Self, shaft: &Option<String>) -> Option<Condition> {
        // Lines are weighed as velocity. A signal in volts or in no unit most likely comes from an accelerometer.
        let derivative = self.levels.unit.as_deref().and_then(Motion::of).map_or(2, |motion| motion.derivative);
        let weight = |line: &RotorLine| (line.rms * f64::from(line.order).powi(1 - derivative)).powi(2);
        let real = || {
            pattern
                .lines(&self.rotor_lines)
                .filter(|line| line.stands_out && line.order as usize <= baseline.rotor_lines.len())
        };
        let now = real().map(weight).sum::<f64>().sqrt();
        let before = pattern.lines(&baseline.rotor_lines).map(weight).sum::<f64>().sqrt();
        let whole_rotor = baseline.rotor_lines.iter().map(weight).sum::<f64>().sqrt();
        let mm_s =
            real().map(|line| line.velocity_rms_mm_s.map(|mm_s| mm_s * mm_s)).sum::<Option<f64>>().map(f64::sqrt);
        if !(now >= INCREASE_FACTOR * before && now > whole_rotor && mm_s.is_none_or(|mm_s| mm_s >= HARMLESS_MM_S)) {
            return None;
        }
        let growth = Growth::new(pattern.name, real().next().map(|line| line.hz), before, now);
        let zone = self.levels.iso_zone.or(self.levels.velocity_for_zone_mm_s().map(|mm_s| STRICTEST.zone(mm_s)));
        let is_allowed = zone.is_some_and(|zone| zone < Zone::C);
        let status = if growth.factor >= LARGE_INCREASE && !is_allowed { Status::Act } else { Status::Watch };
        let size = mm_s.map(|mm_s| format!(" {} mm/s,", significant(mm_s, 2))).unwrap_or_default();
        let times = significant(growth.factor, 2);
        let sentence =
            format!("The vibration {} is{size} {times} times the baseline's, {}.", pattern.name, pattern.causes);
        // The evidence is the tallest of the pattern's lines, in the signal's own unit.
        let tallest = real().max_by(|a, b| weight(a).total_cmp(&weight(b)))?;
        let evidence = self.growth.iter().find(|grown| grown.hz == Some(tallest.hz))?.clone();
        Some(Condition::new(pattern.kind, status, sentence, Evidence::Growth(evidence)).of(shaft.clone()))
    }

    /// Faint lines that the machine had when it was healthy are not a finding.
    fn dismiss_faint_lines_of(&mut self, baseline: &Self) {
        let speed_hz = |diagnosis: &Self| diagnosis.speed.map_or(1.0, |speed| speed.rpm / 60.0);
        let lines = baseline.lines.iter().map(|line| (line.refined_hz, line.strength));
        let rates = baseline.candidates.iter().map(|rate| (rate.hz, rate.strength));
        let impacts = baseline.conditions.iter().filter_map(Condition::impacts).map(|it| (it.found_hz, it.strength));
        let known: Vec<(f64, f64)> = lines.chain(rates).chain(impacts).collect();
        let to_own_speed = speed_hz(self) / speed_hz(baseline);
        let was_there = |faint: &Finding| {
            let is_same = |&(hz, strength): &(f64, f64)| {
                (hz * to_own_speed / faint.found_hz - 1.0).abs() <= SAME_ORDER
                    && strength >= SAME_STRENGTH * faint.strength
            };
            known.iter().any(is_same)
        };
        let count = self.conditions.len();
        self.conditions.retain(|it| it.kind != ConditionKind::Faint || !it.impacts().is_some_and(was_there));
        let is_all_dismissed = self.conditions.len() < count && self.conditions.iter().all(|it| it.impacts().is_none());
        if is_all_dismissed && self.reason.is_none_or(|reason| reason == Reason::Borderline) {
            (self.verdict, self.reason) = (Verdict::None, None);
            self.summary = format!("{}: the faint lines are no stronger than in the baseline", Verdict::None);
        }
    }
}

fn factor(condition: &Condition) -> f64 {
    if let Evidence::Growth(growth) = &condition.evidence { growth.factor } else { 0.0 }
}

/// The RMS of the high frequencies that both records hold, and the part of it that lies between the lines.
fn high_frequencies(own: &Signature, baseline: &Signature) -> Option<[Growth; 2]> {
    let [own, baseline] = [own, baseline].map(|it| it.density.spectrum());
    let nyquist_hz = own.highest_hz().min(baseline.highest_hz());
    let band_hz = [HIGH_FROM_HZ.min(nyquist_hz / 2.0), HIGH_TO_SHARE_OF_NYQUIST * nyquist_hz];
    let [before, now] = [&baseline, &own].map(|it| &it.amplitudes[it.lines_within(band_hz)]);
    let (width, band) = ((band_hz[1] - band_hz[0]).sqrt(), format!("{:.0}–{:.0} Hz", band_hz[0], band_hz[1]));
    let growth =
        |label: String, level: fn(&[f32]) -> f64| Growth::new(&label, None, width * level(before), width * level(now));
    (!before.is_empty() && !now.is_empty())
        .then(|| [growth(band.clone(), rms), growth(format!("Floor of {band}"), median)])
}

fn increased_level(level: &Growth, floor: &Growth) -> Option<Condition> {
    let (growth, what) = match () {
        () if level.factor >= INCREASE_FACTOR => (level, "level"),
        () if floor.factor >= FLOOR_INCREASE => (floor, "noise floor"),
        () => return None,
    };
    let sentence = format!(
        "The high-frequency {what} ({}) is {} times the baseline's, which a damaged ball, poor lubrication, \
         cavitation or another mounting of the sensor can cause; lubricate, and measure again at the same point.",
        level.label,
        significant(growth.factor, 2)
    );
    let status = if growth.factor >= LARGE_INCREASE { Status::Act } else { Status::Watch };
    Some(Condition::new(ConditionKind::Level, status, sentence, Evidence::Growth(growth.clone())))
}
