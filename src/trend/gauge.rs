//! The quantities that a trend watches, their limits, and when each lastingly passed its own.

use crate::batch::Record;
use crate::diagnosis::{ConditionKind, LineReading, RISEN, Status};
use crate::dsp::{mad_sigma, median};
use crate::machine::{LineId, Source};

/// Fewer recordings show no scatter, and more add little.
const BASELINE_RECORDINGS: [usize; 2] = [3, 30];
/// A limit lies this many of the baseline's standard deviations above its median, or more.
const SCATTERS: f64 = 5.0;
/// And at least this many times as high, since load and speed alone move a steady machine's readings.
const LEAST_LEVEL_RISE: f64 = 1.5;
const LEAST_STRENGTH_RISE: f64 = 2.0;
/// Healthy bearings show lines this faint.
const LEAST_STRENGTH: f64 = 0.1;
/// A line counts only if noise would give it less than once in a thousand recordings.
const LEAST_SIGNIFICANCE: f64 = 3.0;
/// A departure begins with this many recordings in a row above the limit.
pub const IN_A_ROW: usize = 3;

/// Something measured on every recording.
#[derive(Clone, Debug, PartialEq)]
pub enum Quantity {
    /// The strength of a machine line. The label only names it.
    Strength {
        line: LineId,
        label: String,
    },
    Rms,
    Kurtosis,
    Velocity,
    OncePerTurn,
    TwicePerTurn,
}

/// A quantity held against its baseline.
#[derive(Clone, Debug)]
pub struct Gauge {
    pub quantity: Quantity,
    /// Its median over the baseline, and the limit that follows. None without a baseline.
    pub normal_and_limit: Option<[f64; 2]>,
    /// The entry with which it first stayed above the limit.
    pub departure: Option<usize>,
    /// Whether the latest running recording is above the limit.
    pub is_above_now: bool,
}

impl Quantity {
    /// "BPFO strength".
    pub fn name(&self) -> String {
        match self {
            Self::Strength { label, .. } => format!("{label} strength"),
            Self::Rms => "RMS".into(),
            Self::Kurtosis => "Kurtosis".into(),
            Self::Velocity => "Velocity RMS".into(),
            Self::OncePerTurn => "1× RMS".into(),
            Self::TwicePerTurn => "2× RMS".into(),
        }
    }

    pub fn of(&self, record: &Record) -> Option<f64> {
        let levels = &record.assessment.diagnosis.levels;
        match self {
            Self::Strength { line, .. } => reading(record, *line).map(|line| line.strength),
            Self::Rms => Some(levels.rms),
            Self::Kurtosis => Some(levels.kurtosis),
            Self::Velocity => levels.velocity_rms_mm_s,
            Self::OncePerTurn => record.assessment.diagnosis.rotor_lines.first().map(|line| line.rms),
            Self::TwicePerTurn => record.assessment.diagnosis.rotor_lines.get(1).map(|line| line.rms),
        }
    }

    fn normal_and_limit(&self, baseline: &[(usize, &Record)]) -> Option<[f64; 2]> {
        let values: Vec<f32> = baseline.iter().filter_map(|(_, record)| Some(self.of(record)? as f32)).collect();
        let normal = median(&values);
        let least = match self {
            Self::Strength { .. } => LEAST_STRENGTH.max(LEAST_STRENGTH_RISE * normal),
            Self::OncePerTurn | Self::TwicePerTurn => RISEN * normal,
            _ => LEAST_LEVEL_RISE * normal,
        };
        (!values.is_empty()).then(|| [normal, least.max(normal + SCATTERS * mad_sigma(&values))])
    }

    fn is_above(&self, record: &Record, limit: f64) -> bool {
        let has = |kind| record.assessment.diagnosis.conditions.iter().any(|condition| condition.kind == kind);
        let is_real = match self {
            // A small line may treble from one day to the next; the diagnosis weighs its size too.
            Self::OncePerTurn => has(ConditionKind::OncePerTurn),
            Self::TwicePerTurn => has(ConditionKind::TwicePerTurn),
            Self::Strength { line, .. } => {
                reading(record, *line).is_some_and(|line| line.significance >= LEAST_SIGNIFICANCE)
            }
            _ => true,
        };
        is_real && self.of(record).is_some_and(|value| value > limit)
    }

    fn is_named_in(&self, record: &Record) -> bool {
        let diagnosis = &record.assessment.diagnosis;
        let likeliest = diagnosis.findings.first().filter(|_| diagnosis.verdict.is_fault());
        matches!(self, Self::Strength { line, .. } if likeliest.is_some_and(|finding| finding.line == Some(*line)))
    }
}

fn reading(record: &Record, id: LineId) -> Option<&LineReading> {
    record.assessment.diagnosis.lines.iter().find(|line| line.id == id)
}

/// Whether a line stands for a fault of its own: a ball strikes at twice its spin, and sound gears mesh too.
pub fn is_fault_line(source: Source) -> bool {
    !matches!(source, Source::BallSpin | Source::Mesh)
}

/// How many of the first running recordings make the baseline. Left to itself, it ends before a fault is named.
pub fn baseline_count(running: &[(usize, &Record)], wanted: Option<usize>) -> usize {
    let [fewest, most] = BASELINE_RECORDINGS;
    if let Some(wanted) = wanted {
        return wanted.min(running.len());
    }
    let sound = running.iter().take_while(|(_, record)| record.assessment.diagnosis.status != Status::Act).count();
    if running.len() > fewest { (running.len() / 5).min(sound).clamp(fewest, most) } else { 0 }
}

pub fn read_all(running: &[(usize, &Record)], baseline_count: usize) -> Vec<Gauge> {
    let mut quantities = Vec::new();
    for line in running.iter().flat_map(|(_, record)| &record.assessment.diagnosis.lines) {
        let is_listed = |listed: &Quantity| matches!(listed, Quantity::Strength { line: id, .. } if *id == line.id);
        if is_fault_line(line.source) && !quantities.iter().any(is_listed) {
            quantities.push(Quantity::Strength { line: line.id, label: line.label.clone() });
        }
    }
    quantities.extend([
        Quantity::Rms,
        Quantity::Kurtosis,
        Quantity::Velocity,
        Quantity::OncePerTurn,
        Quantity::TwicePerTurn,
    ]);
    quantities.retain(|quantity| running.iter().any(|(_, record)| quantity.of(record).is_some()));
    let (baseline, later) = running.split_at(baseline_count);
    let read = |quantity: Quantity| {
        let normal_and_limit = quantity.normal_and_limit(baseline);
        let was_named = 2 * baseline.iter().filter(|(_, record)| quantity.is_named_in(record)).count() > baseline.len();
        // A fault that the diagnosis newly names has departed, however wide the baseline's scatter.
        let is_above = |record: &Record| {
            normal_and_limit.is_some_and(|[_, limit]| {
                quantity.is_above(record, limit) || !was_named && quantity.is_named_in(record)
            })
        };
        let above: Vec<bool> = later.iter().map(|(_, record)| is_above(record)).collect();
        let departure = first_lasting(&above).map(|index| later[index].0);
        Gauge { quantity, normal_and_limit, departure, is_above_now: above.last() == Some(&true) }
    };
    quantities.into_iter().map(read).collect()
}

/// The first of a few in a row that are above, if two thirds of the next fifth of the history are too.
pub fn first_lasting(above: &[bool]) -> Option<usize> {
    let stretch = (above.len() / 5).clamp(2 * IN_A_ROW, 50);
    above.windows(IN_A_ROW).enumerate().position(|(start, run)| {
        let next = &above[start..above.len().min(start + stretch)];
        !run.contains(&false) && 3 * next.iter().filter(|above| **above).count() >= 2 * next.len()
    })
}
