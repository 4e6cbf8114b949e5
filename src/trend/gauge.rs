//! The quantities that a trend watches, their limits, and when each lastingly passed its own.

use std::sync::Arc;

use crate::analysis::{ChannelDiagnosis, Measurement};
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
    /// `None` where the recordings have one channel.
    pub channel: Option<String>,
    /// The names of all those channels, by which each is found in a recording that calls them otherwise.
    siblings: Arc<[String]>,
    /// Its median over the baseline, and the limit that follows. None without a baseline.
    pub normal_and_limit: Option<[f64; 2]>,
    /// The entry with which it first stayed above the limit.
    pub departure: Option<usize>,
    /// Whether the latest running recording is above the limit.
    pub is_above_now: bool,
}

impl Gauge {
    /// "BPFO strength", with the channel where there are several.
    pub fn name(&self) -> String {
        let on = self.channel.as_ref().map(|name| format!(" on {name}"));
        self.quantity.name() + &on.unwrap_or_default()
    }

    pub fn of(&self, measurement: &Measurement) -> Option<f64> {
        self.quantity.of(self.channel_in(measurement)?)
    }

    pub fn channel_in<'a>(&self, measurement: &'a Measurement) -> Option<&'a ChannelDiagnosis> {
        measurement.channel_like(self.channel.as_deref(), &self.siblings)
    }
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

    pub fn of(&self, channel: &ChannelDiagnosis) -> Option<f64> {
        let levels = &channel.diagnosis.levels;
        match self {
            // A bad measurement neither raises an alarm nor joins the baseline.
            _ if channel.diagnosis.has_false_levels() => None,
            Self::Strength { line, .. } => reading(channel, *line).map(|line| line.strength),
            Self::Rms => Some(levels.rms),
            Self::Kurtosis => Some(levels.kurtosis),
            Self::Velocity => levels.velocity_rms_mm_s,
            Self::OncePerTurn => channel.diagnosis.rotor_lines.first().map(|line| line.rms),
            Self::TwicePerTurn => channel.diagnosis.rotor_lines.get(1).map(|line| line.rms),
        }
    }

    fn normal_and_limit(&self, baseline: &[&ChannelDiagnosis]) -> Option<[f64; 2]> {
        let values: Vec<f32> = baseline.iter().filter_map(|channel| Some(self.of(channel)? as f32)).collect();
        let normal = median(&values);
        let least = match self {
            Self::Strength { .. } => LEAST_STRENGTH.max(LEAST_STRENGTH_RISE * normal),
            Self::OncePerTurn | Self::TwicePerTurn => RISEN * normal,
            _ => LEAST_LEVEL_RISE * normal,
        };
        (!values.is_empty()).then(|| [normal, least.max(normal + SCATTERS * mad_sigma(&values))])
    }

    fn is_above(&self, channel: &ChannelDiagnosis, limit: f64) -> bool {
        let has = |kind| channel.diagnosis.conditions.iter().any(|condition| condition.kind == kind);
        let is_real = match self {
            // A small line may treble from one day to the next; the diagnosis weighs its size too.
            Self::OncePerTurn => has(ConditionKind::OncePerTurn),
            Self::TwicePerTurn => has(ConditionKind::TwicePerTurn),
            Self::Strength { line, .. } => {
                reading(channel, *line).is_some_and(|line| line.significance >= LEAST_SIGNIFICANCE)
            }
            _ => true,
        };
        is_real && self.of(channel).is_some_and(|value| value > limit)
    }

    /// The normal value and the limit, and for each later recording whether it is above that.
    fn above_limit(
        &self,
        baseline: &[&ChannelDiagnosis],
        later: &[(usize, &ChannelDiagnosis)],
    ) -> (Option<[f64; 2]>, Vec<bool>) {
        let normal_and_limit = self.normal_and_limit(baseline);
        let was_named = 2 * baseline.iter().filter(|channel| self.is_named_in(channel)).count() > baseline.len();
        // A fault that the diagnosis newly names has departed, however wide the baseline's scatter.
        let is_above = |channel: &ChannelDiagnosis| {
            normal_and_limit
                .is_some_and(|[_, limit]| self.is_above(channel, limit) || !was_named && self.is_named_in(channel))
        };
        (normal_and_limit, later.iter().map(|(_, channel)| is_above(channel)).collect())
    }

    fn is_named_in(&self, channel: &ChannelDiagnosis) -> bool {
        let diagnosis = &channel.diagnosis;
        let likeliest = diagnosis.findings.first().filter(|_| diagnosis.verdict.is_fault());
        matches!(self, Self::Strength { line, .. } if likeliest.is_some_and(|finding| finding.line == Some(*line)))
    }
}

fn reading(channel: &ChannelDiagnosis, id: LineId) -> Option<&LineReading> {
    channel.diagnosis.lines.iter().find(|line| line.id == id)
}

/// Whether a line stands for a fault of its own: a ball strikes at twice its spin, and sound gears mesh too.
pub fn is_fault_line(source: Source) -> bool {
    source != Source::BallSpin
        && (source.is_bearings() || source.is_shaft() || matches!(source, Source::Custom | Source::Belt))
}

/// How many of the first running recordings make the baseline. Left to itself, it ends before a fault is named.
pub fn baseline_count(running: &[(usize, &Measurement)], wanted: Option<usize>) -> usize {
    let [fewest, most] = BASELINE_RECORDINGS;
    if let Some(wanted) = wanted {
        return wanted.min(running.len());
    }
    let sound = running.iter().take_while(|(_, record)| record.status() != Status::Act).count();
    if running.len() > fewest { (running.len() / 5).min(sound).clamp(fewest, most) } else { 0 }
}

/// The gauges of every channel of the latest recording.
pub fn read_all(running: &[(usize, &Measurement)], baseline_count: usize) -> Vec<Gauge> {
    let Some((_, latest)) = running.last() else { return Vec::new() };
    let siblings: Arc<[String]> = latest.channels().iter().map(|channel| channel.name.clone()).collect();
    let of_channel = |name: &String| {
        let name = (siblings.len() > 1).then_some(name.as_str());
        let history = running.iter().map(|(index, whole)| Some((*index, whole.channel_like(name, &siblings)?)));
        let (baseline, later) = (history.clone().take(baseline_count), history.skip(baseline_count));
        let baseline: Vec<&ChannelDiagnosis> = baseline.flatten().map(|(_, channel)| channel).collect();
        let later: Vec<(usize, &ChannelDiagnosis)> = later.flatten().collect();
        let all: Vec<_> = baseline.iter().copied().chain(later.iter().map(|(_, channel)| *channel)).collect();
        let gauge = |quantity: Quantity| {
            let (normal_and_limit, above) = quantity.above_limit(&baseline, &later);
            Gauge {
                quantity,
                channel: name.map(String::from),
                siblings: siblings.clone(),
                normal_and_limit,
                departure: first_lasting(&above).map(|index| later[index].0),
                is_above_now: above.last() == Some(&true),
            }
        };
        quantities(&all).into_iter().map(gauge).collect::<Vec<_>>()
    };
    siblings.iter().flat_map(of_channel).collect()
}

/// Those that any of the recordings has.
fn quantities(history: &[&ChannelDiagnosis]) -> Vec<Quantity> {
    let mut quantities = Vec::new();
    for line in history.iter().flat_map(|channel| &channel.diagnosis.lines) {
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
    quantities.retain(|quantity| history.iter().any(|channel| quantity.of(channel).is_some()));
    quantities
}

/// The first of a few in a row that are above, if two thirds of the next fifth of the history are too.
pub fn first_lasting(above: &[bool]) -> Option<usize> {
    let stretch = (above.len() / 5).clamp(2 * IN_A_ROW, 50);
    above.windows(IN_A_ROW).enumerate().position(|(start, run)| {
        let next = &above[start..above.len().min(start + stretch)];
        !run.contains(&false) && 3 * next.iter().filter(|above| **above).count() >= 2 * next.len()
    })
}
