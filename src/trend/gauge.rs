//! The quantities that a trend draws, each over its baseline. They show what moved in an alarm, and raise none.

use std::sync::Arc;

use super::{Entry, running};
use crate::alarm::limit_over;
use crate::analysis::{ChannelDiagnosis, Measurement};
use crate::diagnosis::LineReading;
use crate::dsp::median;
use crate::machine::{LineId, Source};

/// A line counts only if noise would give it less than once in a thousand recordings.
const LEAST_SIGNIFICANCE: f64 = 3.0;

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
    /// The entry of the present alarm from which it has stayed above the limit.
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

    fn is_above(&self, channel: &ChannelDiagnosis, limit: f64) -> bool {
        let stands_out = match self {
            Self::Strength { line, .. } => {
                reading(channel, *line).is_some_and(|line| line.significance >= LEAST_SIGNIFICANCE)
            }
            _ => true,
        };
        stands_out && self.of(channel).is_some_and(|value| value > limit)
    }
}

fn reading(channel: &ChannelDiagnosis, id: LineId) -> Option<&LineReading> {
    channel.diagnosis.lines.iter().find(|line| line.id == id)
}

/// Whether a line stands for a fault of its own: a ball strikes at twice its spin, and healthy gears mesh too.
pub fn is_fault_line(source: Source) -> bool {
    source != Source::BallSpin
        && (source.is_bearings() || source.is_shaft() || matches!(source, Source::Custom | Source::Belt))
}

/// The gauges of every channel of the latest recording. `departure` is the entry with which the present alarm began.
pub fn read_all(entries: &[Entry], baseline: &[usize], departure: Option<usize>) -> Vec<Gauge> {
    let Some((_, latest)) = running(entries).last() else { return Vec::new() };
    let siblings: Arc<[String]> = latest.channels().iter().map(|channel| channel.name.clone()).collect();
    let of_channel = |name: &String| {
        let name = (siblings.len() > 1).then_some(name.as_str());
        let history: Vec<(usize, &ChannelDiagnosis)> =
            running(entries).filter_map(|(index, whole)| Some((index, whole.channel_like(name, &siblings)?))).collect();
        let gauge = |quantity: Quantity| {
            let in_baseline = history.iter().filter(|(index, _)| baseline.contains(index));
            let usual: Vec<f32> = in_baseline.filter_map(|(_, channel)| Some(quantity.of(channel)? as f32)).collect();
            let learnt = (!usual.is_empty()).then(|| [median(&usual), limit_over(&usual)]);
            let judged_by = history.last().and_then(|(index, _)| entries[*index].judged.as_ref()?.velocity_limit_mm_s);
            let is_judged = quantity == Quantity::Velocity && name.is_none_or(|it| it == latest.most_urgent().1.name);
            let normal_and_limit =
                learnt.map(|[normal, limit]| [normal, judged_by.filter(|_| is_judged).unwrap_or(limit)]);
            let is_above = |(_, channel): &&(usize, &ChannelDiagnosis)| {
                normal_and_limit.is_some_and(|[_, limit]| quantity.is_above(channel, limit))
            };
            let above_since = history.iter().rev().take_while(is_above).last().map(|(index, _)| *index);
            Gauge {
                channel: name.map(String::from),
                siblings: siblings.clone(),
                normal_and_limit,
                departure: above_since.zip(departure).map(|(own, alarm)| own.max(alarm)),
                is_above_now: above_since.is_some(),
                quantity,
            }
        };
        let channels: Vec<&ChannelDiagnosis> = history.iter().map(|(_, channel)| *channel).collect();
        quantities(&channels).into_iter().map(gauge).collect::<Vec<_>>()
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
