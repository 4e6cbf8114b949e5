//! One answer for several channels, each perhaps held against its reference.

use std::collections::HashSet;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::channels::{Channels, Pair};
use super::display::{Column, Row, Table};
use super::statement::{NO_VALUE, strength_text};
use super::{Assessment, Detail, Loaded, assess};
use crate::base::text::significant;
use crate::diagnosis::{Condition, Judged, Speed, SpeedSource, Status};
use crate::machine::Machine;
use crate::{Control, Result};

/// Impacts on two channels are the same ones if their rates agree within this share.
const SAME_RATE: f64 = 0.02;

/// The assessment of the chosen channel, which holds those of the others.
pub fn assess_all(channels: &Channels, described: &Machine, detail: Detail, control: &Control) -> Result<Assessment> {
    let (count, mut steps) = (channels.each.len(), 0);
    let total = channels.each.iter().map(|pair| 1 + usize::from(pair.sound.is_some())).sum::<usize>() as f32;
    let mut next_steps = |taken: usize| {
        steps += taken;
        control.part((steps - taken) as f32 / total, steps as f32 / total)
    };
    // 1. The chosen channel sets the stretch, and the first channel that shows the shaft sets the speed.
    let mut found = vec![assess(channels.chosen(), described, detail, &next_steps(1))?];
    let searched_s = found[0].diagnosis.searched_s;
    let on_stretch = |Pair { loaded, .. }: &Pair| {
        let indices = loaded.signal.indices(searched_s);
        Loaded {
            signal: if indices.is_empty() { loaded.signal.clone() } else { loaded.signal.part(indices) },
            ..loaded.clone()
        }
    };
    // A channel that confirms the given speed shows the shaft too.
    let is_open = |it: &Assessment| {
        let is_nominal = |speed: Speed| speed.uncertainty_percent >= described.tolerance_percent();
        it.diagnosis.speed.is_some_and(|speed| speed.source != SpeedSource::Signal && is_nominal(speed))
    };
    while found.len() < count && (channels.chosen().speed.is_some() || found.iter().all(is_open)) {
        found.push(assess(&on_stretch(&channels.each[found.len()]), described, detail, &next_steps(1))?);
    }
    // 2. Every other channel is judged at that very speed.
    let (leader, speed) = (found.len() - 1, found[found.len() - 1].diagnosis.speed);
    if count > 1 && channels.chosen().speed.is_none() && !is_open(&found[leader]) {
        let shown = found.swap_remove(leader);
        // One diagnosis leaves cores idle, so the channels go side by side.
        let (rest, done) = (next_steps(count - 1), AtomicUsize::new(0));
        let judge = |(index, pair): (usize, &Pair)| {
            if index == leader {
                return Ok(shown.clone());
            }
            let loaded = if index == 0 { pair.loaded.clone() } else { on_stretch(pair) };
            let assessment = assess_at(&loaded, &shown.machine, speed, detail, &rest.silent());
            rest.report((done.fetch_add(1, Relaxed) + 1) as f32 / (count - 1) as f32);
            assessment
        };
        found = channels.each.par_iter().enumerate().map(judge).collect::<Result<_>>()?;
    }
    // 3. Each is held against its reference, which has its own speed within the same tolerance.
    for (assessment, Pair { sound, .. }) in found.iter_mut().zip(&channels.each) {
        let Some(sound) = sound else { continue };
        let machine = described.or_speed(sound.speed_rpm).or_speed(assessment.machine.speed_rpm);
        assessment.hold_against(&assess(sound, &machine, Detail::Verdict, &next_steps(1))?);
    }
    let mut chosen = found.remove(0);
    for other in &found {
        let new = other.warnings.iter().filter(|warning| !chosen.warnings.contains(warning));
        let named: Vec<_> =
            new.map(|warning| warning.clone().after(format_args!("in channel {}, ", other.channel))).collect();
        chosen.warnings.extend(named);
    }
    Ok(Assessment { others: channels.scope.all_channels.then_some(found), ..chosen })
}

/// An assessment at a speed that another channel has shown.
fn assess_at(
    loaded: &Loaded,
    machine: &Machine,
    speed: Option<Speed>,
    detail: Detail,
    control: &Control,
) -> Result<Assessment> {
    let exact =
        Machine { speed_rpm: speed.map(|speed| speed.rpm), speed_tolerance_percent: Some(0.0), ..machine.clone() };
    let mut assessment = assess(loaded, &exact, detail, control)?;
    (assessment.machine, assessment.diagnosis.speed) = (machine.clone(), speed);
    Ok(assessment)
}

impl Status {
    /// Its place in a list that has the most urgent first. A stopped channel says nothing against a sound one.
    pub(crate) fn urgency(self) -> usize {
        [Self::Act, Self::Watch, Self::Unknown, Self::Ok].iter().take_while(|other| **other != self).count()
    }
}

impl Assessment {
    /// Adds what has grown since `sound`, an assessment in the same unit, or a warning if that cannot be judged.
    pub fn hold_against(&mut self, sound: &Self) {
        let reference = Judged { diagnosis: &sound.diagnosis, signature: &sound.signature };
        self.warnings.extend(self.diagnosis.hold_against(&self.signature, reference).err());
        self.obstacle.take_if(|_| self.diagnosis.reason.is_none());
        let speeds = self.diagnosis.speed.zip(sound.diagnosis.speed);
        self.reference_stretch = Some(speeds.map_or(1.0, |(now, before)| now.rpm / before.rpm));
    }

    /// This channel's assessment, then those of the others.
    pub fn channels(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(self.others.iter().flatten())
    }

    /// The channel that speaks for all, with its place among them: the most urgent, and of those the deepest impacts.
    pub fn most_urgent(&self) -> (usize, &Self) {
        let rank = |it: &Self| {
            let strength = it.impacts().next().map_or(0.0, |(_, finding)| finding.strength);
            ((it.diagnosis.status.urgency(), !it.diagnosis.verdict.is_fault()), -strength)
        };
        let order = |a: &(usize, &Self), b: &(usize, &Self)| {
            rank(a.1).partial_cmp(&rank(b.1)).unwrap_or(std::cmp::Ordering::Equal)
        };
        self.channels().enumerate().min_by(order).unwrap_or((0, self))
    }

    /// What all the channels together call for.
    pub fn status(&self) -> Status {
        self.most_urgent().1.diagnosis.status
    }

    /// Each condition once, the most urgent first, with the channels on which it is heard.
    pub fn heard(&self) -> Vec<(&Condition, Vec<&str>)> {
        let of = |it| Self::conditions_with_channel(it);
        let (leader, mut heard) = (self.most_urgent(), Vec::<(&Condition, Vec<&str>)>::new());
        let others = self.channels().enumerate().filter(|(index, _)| *index != leader.0).flat_map(|(_, it)| of(it));
        let mut all: Vec<_> = of(leader.1).chain(others).collect();
        all.sort_by_key(|(condition, _)| condition.status.urgency());
        for (condition, channel) in all {
            match heard.iter_mut().find(|(known, channels)| is_same(known, condition) && !channels.contains(&channel)) {
                Some((_, channels)) => channels.push(channel),
                None => heard.push((condition, vec![channel])),
            }
        }
        heard
    }

    fn conditions_with_channel(&self) -> impl Iterator<Item = (&Condition, &str)> {
        self.diagnosis.conditions.iter().map(|condition| (condition, self.channel.as_str()))
    }

    /// Says where each condition is heard, if all channels were judged.
    pub fn where_heard(&self) -> Option<String> {
        let count = 1 + self.others.as_ref()?.len();
        let place = |(condition, channels): &(&Condition, Vec<&str>)| match channels.len() {
            all if all == count && count > 1 => format!("{}: heard on all {count} channels.", condition.title()),
            _ => format!("{}: heard on {}.", condition.title(), channels.join(", ")),
        };
        let mut seen = HashSet::new();
        let mut sentences: Vec<String> = self.heard().iter().map(place).filter(|it| seen.insert(it.clone())).collect();
        sentences.push(match (sentences.is_empty(), count) {
            (_, 1) => "The file has one vibration channel.".into(),
            (true, _) => format!("All {count} vibration channels were searched."),
            (false, _) => "Vibration travels, so where it is heard does not tell which bearing makes it.".into(),
        });
        Some(sentences.join(" "))
    }

    /// A row for each channel, if all were judged.
    pub fn channels_table(&self) -> Table {
        let row = |it: &Self| {
            let (diagnosis, levels) = (&it.diagnosis, &it.diagnosis.levels);
            let titles: Vec<String> = diagnosis.conditions.iter().map(Condition::title).collect();
            let cells = [
                it.channel.clone(),
                diagnosis.status.to_string(),
                if titles.is_empty() { it.title() } else { titles.join(", ") },
                it.impacts().next().map_or(NO_VALUE.into(), |(_, finding)| strength_text(finding.strength)),
                format!("{} {}", significant(levels.rms, 3), levels.unit.as_deref().unwrap_or_default()).trim().into(),
                levels.velocity_rms_mm_s.map_or(NO_VALUE.into(), |mm_s| significant(mm_s, 3)),
            ];
            Row { tone: Some(diagnosis.status.tone()), ..Row::of(cells) }
        };
        let mut columns = Vec::from(["Channel", "Status", "Heard"].map(Column::words));
        columns.extend(["Strength", "RMS", "Velocity (mm/s)"].map(Column::numbers));
        Table { title: "Channels", columns, rows: self.channels().filter(|_| self.others.is_some()).map(row).collect() }
    }
}

fn is_same(one: &Condition, other: &Condition) -> bool {
    let rates_agree =
        one.impacts().zip(other.impacts()).is_none_or(|(a, b)| (a.found_hz / b.found_hz - 1.0).abs() <= SAME_RATE);
    one.kind == other.kind && rates_agree
}
