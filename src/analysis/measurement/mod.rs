//! The answer for one recording. It holds no samples, so it can be stored, read back and compared with another.

mod baseline;
mod channel;
mod keys;
mod stored;
mod words;

#[cfg(test)]
mod tests;

use std::cmp::Reverse;

use jiff::civil::DateTime;

pub(super) use self::baseline::factor_between;
pub use self::channel::{ChannelDiagnosis, Suggestion, rounded_hz};
use crate::base::notice::Notice;
use crate::diagnosis::{Condition, Flaw, FlawKind, Severity, Speed, Status};
use crate::machine::Machine;

/// Impacts on two channels are the same ones if their rates agree within this share.
const SAME_RATE: f64 = 0.02;

/// What one recording says of its machine, over all the channels that were judged.
///
/// [`analyse`](crate::analyse) makes one. It goes to JSON and back without loss, by [`Self::to_json`] or by serde.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measurement {
    /// At least one. All hold the same machine.
    pub(crate) channels: Vec<ChannelDiagnosis>,
    /// Whether every vibration channel was asked for, however many there are.
    pub(crate) all_channels: bool,
    /// Of the file. Empty for samples in memory.
    pub(crate) sha256: String,
    /// As the file states it.
    pub(crate) started: Option<DateTime>,
}

/// A condition, with the channels that show it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Heard<'a> {
    /// As the most urgent of those channels has it.
    pub condition: &'a Condition,
    /// Their names.
    pub channels: Vec<&'a str>,
}

impl Status {
    /// Its place in a list that has the most urgent first. A stopped channel ranks below a healthy one.
    pub(crate) fn urgency(self) -> usize {
        [Self::Act, Self::Watch, Self::Unknown, Self::Ok].iter().take_while(|other| **other != self).count()
    }
}

impl Measurement {
    /// What all the channels together call for.
    pub fn status(&self) -> Status {
        self.most_urgent().1.diagnosis.status
    }

    /// That of the worst condition on any channel.
    pub fn severity(&self) -> Severity {
        self.channels.iter().map(|channel| channel.diagnosis.severity).max().unwrap_or_default()
    }

    /// What is wrong with the measurement itself, each flaw with its channel's name.
    pub fn quality(&self) -> Vec<(&str, &Flaw)> {
        let all = self.channels.iter().flat_map(|it| it.diagnosis.quality.iter().map(|flaw| (it.name.as_str(), flaw)));
        all.collect()
    }

    /// What was found and what to do, in one sentence.
    pub fn advice(&self) -> &str {
        &self.most_urgent().1.diagnosis.advice
    }

    /// The speed that the channels were judged at, if there is one.
    pub fn speed(&self) -> Option<Speed> {
        self.most_urgent().1.diagnosis.speed
    }

    /// Each channel's own evidence. None of them is the verdict of the whole measurement.
    pub fn channels(&self) -> &[ChannelDiagnosis] {
        &self.channels
    }

    /// The machine as it was described, with the file's speed if it had none.
    pub fn machine(&self) -> &Machine {
        &self.channels[0].machine
    }

    /// All that is wrong on any channel, each thing once, the most urgent first.
    pub fn conditions(&self) -> Vec<Heard<'_>> {
        let mut channels: Vec<&ChannelDiagnosis> = self.channels.iter().collect();
        channels[..=self.most_urgent().0].rotate_right(1);
        let with_names = channels.into_iter().flat_map(|channel| {
            channel.diagnosis.conditions.iter().map(|condition| (condition, channel.name.as_str()))
        });
        let mut all: Vec<(&Condition, &str)> = with_names.collect();
        all.sort_by_key(|(condition, _)| (condition.status.urgency(), Reverse(condition.severity)));
        let mut heard: Vec<Heard> = Vec::new();
        for (condition, name) in all {
            match heard.iter_mut().find(|known| is_same(known.condition, condition) && !known.channels.contains(&name))
            {
                Some(known) => known.channels.push(name),
                None => heard.push(Heard { condition, channels: vec![name] }),
            }
        }
        heard
    }

    /// The components that a condition names.
    pub(crate) fn faulty_components(&self) -> Vec<&str> {
        self.conditions().into_iter().filter_map(|heard| heard.condition.component.as_deref()).collect()
    }

    /// All that weakens the answer.
    pub fn warnings(&self) -> Vec<String> {
        self.notices().iter().map(Notice::to_string).collect()
    }

    /// The warnings, for a front end to word. One that the first channel does not share names its channel.
    pub(crate) fn notices(&self) -> Vec<Notice> {
        let mut all: Vec<Notice> = self.channels[0].notices().cloned().collect();
        let shared = all.len();
        for other in &self.channels[1..] {
            for notice in other.notices() {
                if !all[..shared].contains(notice) {
                    all.push(notice.clone().after(format_args!("in channel {}, ", other.name)));
                }
            }
        }
        all
    }

    /// The channel that the four plots show. Its verdict is not the measurement's.
    pub(crate) fn plotted(&self) -> &ChannelDiagnosis {
        &self.channels[0]
    }

    /// The channel with the most urgent status, and of those the one with the worst condition, with its place.
    pub(crate) fn most_urgent(&self) -> (usize, &ChannelDiagnosis) {
        let rank = |ChannelDiagnosis { diagnosis, .. }: &ChannelDiagnosis| {
            // A sensor that is not connected ranks last, so that the other channels decide.
            let is_off = diagnosis.blocking_flaw().is_some_and(|flaw| flaw.kind == FlawKind::Hum);
            (is_off, diagnosis.status.urgency(), Reverse(diagnosis.severity), !diagnosis.verdict.is_fault())
        };
        let strength = |it: &ChannelDiagnosis| it.impacts().next().map_or(0.0, |(_, finding)| finding.strength);
        let ranked = self.channels.iter().enumerate();
        let first = ranked.min_by(|a, b| rank(a.1).cmp(&rank(b.1)).then(strength(b.1).total_cmp(&strength(a.1))));
        first.expect("a measurement has a channel")
    }

    /// The machine at the speed that was found, which is where every marker belongs.
    pub(crate) fn marked_machine(&self) -> Machine {
        self.plotted().marked_machine()
    }
}

fn is_same(one: &Condition, other: &Condition) -> bool {
    let rates_agree =
        one.impacts().zip(other.impacts()).is_none_or(|(a, b)| (a.found_hz / b.found_hz - 1.0).abs() <= SAME_RATE);
    one.kind == other.kind && one.component == other.component && rates_agree
}
