//! Reads a diagnosis from JSON. One from an earlier release lacks some keys, which follow from those that it has.

use serde::Deserialize;

use super::{Candidate, Condition, Diagnosis, Finding, Growth, LineReading, Reason, Speed, Status, Verdict};
use crate::diagnosis::{Levels, RotorLine, advice};
use crate::machine::LineId;

#[derive(Deserialize)]
pub struct Saved {
    verdict: Verdict,
    summary: String,
    reason: Option<Reason>,
    stopped: bool,
    findings: Vec<Finding>,
    lines: Vec<LineReading>,
    candidates: Vec<Candidate>,
    levels: Levels,
    #[serde(default)]
    rotor_lines: Vec<RotorLine>,
    #[serde(default)]
    growth: Vec<Growth>,
    searched_s: [f64; 2],
    warnings: Vec<String>,
    status: Option<Status>,
    advice: Option<String>,
    conditions: Option<Vec<Condition>>,
    speed: Option<Speed>,
    #[serde(default)]
    likely_rpm: Vec<f64>,
    #[serde(default)]
    shafts: Vec<super::ShaftSpeed>,
    supply_hz: Option<f64>,
    #[serde(default)]
    account: Vec<super::Attribution>,
    question: Option<super::Question>,
    severity: Option<super::Severity>,
    #[serde(default)]
    quality: Vec<super::Flaw>,
}

impl From<Saved> for Diagnosis {
    fn from(mut saved: Saved) -> Self {
        if saved.status.is_none() {
            identify_lines(&mut saved.lines, &mut saved.findings);
        }
        let conditions = saved.conditions.unwrap_or_else(|| saved.findings.iter().map(Condition::of_fault).collect());
        let mut diagnosis = Self {
            severity: saved.severity.unwrap_or_default(),
            quality: saved.quality,
            status: saved.status.unwrap_or_else(|| Status::of(&conditions, saved.reason)),
            advice: String::new(),
            verdict: saved.verdict,
            summary: saved.summary,
            reason: saved.reason,
            stopped: saved.stopped,
            conditions,
            speed: saved.speed,
            shafts: saved.shafts,
            supply_hz: saved.supply_hz,
            account: saved.account,
            question: saved.question,
            likely_rpm: saved.likely_rpm,
            findings: saved.findings,
            lines: saved.lines,
            candidates: saved.candidates,
            levels: saved.levels,
            rotor_lines: saved.rotor_lines,
            growth: saved.growth,
            searched_s: saved.searched_s,
            warnings: saved.warnings,
        };
        if saved.severity.is_none() {
            diagnosis.grade();
        }
        diagnosis.advice = saved.advice.unwrap_or_else(|| advice::advise(&diagnosis));
        diagnosis
    }
}

fn identify_lines(lines: &mut [LineReading], findings: &mut [Finding]) {
    for index in 0..lines.len() {
        lines[index].id = LineId::after(lines[..index].iter().map(|line| line.source), lines[index].source);
    }
    for finding in findings {
        finding.line = lines.iter().find(|line| line.label == finding.label).map(|line| line.id);
    }
}
