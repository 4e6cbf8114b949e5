//! NI's TDMS. One pass collects the properties, which may come last, and a second one the scaled values.

mod properties;
mod scaling;
mod segments;
mod track;

use std::collections::{BTreeMap, HashMap};

use self::properties::{Properties, Timestamp};
use self::scaling::Scaling;
use self::segments::{Contents, Object, Piece};
use self::track::Track;
use super::axis::{self, Axis, Stamps};
use super::facts::Facts;
use super::recording::{LineNumbers, listed, printable};
use super::refusal::unsupported;
use super::{Channel, ImportOptions, Recording, names, timing};
use crate::base::notice::{Notice, Setting};
use crate::{Control, Result, units};

const FORMAT: &str = "TDMS";

/// The index of a channel, and how often its rate, unit or scale has changed.
type TrackKey = (usize, usize);
/// The name of a channel of times, its place among the channels, and its axis.
type Time = (String, usize, Axis);

pub fn recognises(head: &[u8]) -> bool {
    // The version's upper bytes are zero, which tells it from text.
    matches!(head.first_chunk(), Some(b"TDSm" | b"TDSh")) && head.iter().take(12).any(|byte| *byte == 0)
}

pub fn is_index(head: &[u8]) -> bool {
    recognises(head) && head.starts_with(b"TDSh")
}

/// The path of a channel's group, the group's name and the channel's, from `/'group'/'channel'`.
fn split_path(path: &str) -> (&str, String, String) {
    let mut is_quoted = false;
    let is_joint = |(_, letter): &(usize, char)| {
        is_quoted ^= *letter == '\'';
        *letter == '/' && !is_quoted
    };
    let (group, channel) = path.split_at(path.char_indices().filter(is_joint).last().map_or(0, |(at, _)| at));
    let name = |part: &str| {
        part.strip_prefix("/'").and_then(|open| open.strip_suffix('\'')).unwrap_or(part).replace("''", "'")
    };
    (group, name(group), name(channel))
}

/// The properties of a channel after this many changes of its rate, unit or scale, then its group's and the file's.
fn owners(contents: &Contents, (index, changes): TrackKey) -> Vec<&Properties> {
    let object = &contents.objects[index];
    let around = [split_path(&object.path).0, "/"].into_iter().filter_map(|path| contents.properties_of(path));
    std::iter::once(object.earlier.get(changes).unwrap_or(&object.properties)).chain(around).collect()
}

/// A track for each channel, and a new one after each such change.
fn read_tracks(bytes: &[u8], control: &Control) -> Result<(Contents, BTreeMap<TrackKey, Track>)> {
    let mut tracks: BTreeMap<TrackKey, Track> = BTreeMap::new();
    let mut count = |piece: Piece, object: &Object| {
        tracks.entry((piece.object, object.earlier.len())).or_default().expected += piece.run.len();
        control.check()
    };
    let contents = Contents::walk(bytes, &mut count, &control.part(0.0, 0.1))?;
    for (key, track) in &mut tracks {
        control.check()?;
        track.scaling = owners(&contents, *key).into_iter().find_map(Scaling::of).unwrap_or_default();
    }
    let mut append = |piece: Piece, object: &Object| {
        tracks.entry((piece.object, object.earlier.len())).or_default().append(&piece, &object.properties, control)
    };
    Contents::walk(bytes, &mut append, &control.part(0.1, 0.9))?;
    tracks.retain(|_, track| track.values.len() > 0);
    Ok((contents, tracks))
}

/// The facts of a channel and of what is around it. Only the nearest rate counts.
fn facts_of(name: &str, owners: &[&Properties]) -> Facts {
    let mut all = Facts::default();
    for facts in owners.iter().map(|properties| properties.facts()) {
        let (mut facts, has_rate) = (facts.own(name, &[]).unwrap_or(facts), all.rate_hz().is_some());
        facts.stated.retain(|fact| !(has_rate && fact.is_rate()));
        all.merge(&facts);
    }
    all
}

pub fn read(bytes: &[u8], options: &ImportOptions, control: &Control) -> Result<Recording> {
    if is_index(bytes) {
        return Err(unsupported("the file is only the index of a TDMS file; open the .tdms file beside it"));
    }
    let (contents, tracks) = read_tracks(bytes, control)?;
    let mut recording = Recording::of(FORMAT);
    if let Some(cut) = &contents.cut {
        recording.warn_cut_off(cut);
    }
    let keys: Vec<TrackKey> = tracks.keys().copied().collect();
    let group_of = |key: &(usize, usize)| split_path(&contents.objects[key.0].path).0;
    let has_groups = keys.windows(2).any(|pair| group_of(&pair[0]) != group_of(&pair[1]));
    let mut signals = Vec::new();
    // By the group and the length of the channels that they serve.
    let mut times: HashMap<(&str, usize), Vec<Time>> = HashMap::new();
    for (place, (key, mut track)) in tracks.into_iter().enumerate() {
        control.check()?;
        let ((group_path, group, leaf), owners) = (split_path(&contents.objects[key.0].path), owners(&contents, key));
        let name = printable(&if has_groups { format!("{group}/{leaf}") } else { leaf.clone() });
        if place > 0 && keys[place - 1].0 == key.0 {
            let cause =
                format!("the rate, unit or scale of {name} changes between segments, so each part is a channel");
            recording.ambiguities.push(Notice::doubt(cause).remedy("choose one with {}", [Setting::Channel]));
        }
        let facts = facts_of(&leaf, &owners);
        recording.speed_rpm = recording.speed_rpm.or(facts.speed_rpm());
        let started = track.origin.or(track.first_start()).and_then(Timestamp::date_time);
        recording.started = recording.started.or(started).or(owners[0].time("wf_start_time"));
        let unit = unit_of(&name, &track, owners[0], &mut recording);
        let unit_s = if track.origin.is_some() { Some(1.0) } else { axis::unit_s(&leaf, unit.as_deref()) };
        let (served, values) = ((group_path, track.values.len()), track.values.judged());
        let looks_like_time = track.origin.is_some() || axis::is_named_time(&leaf, unit_s, values);
        let is_time = options.takes_time_from(&[&name, &leaf], place + 1).unwrap_or(looks_like_time);
        let is_axis = is_time || looks_like_time || axis::is_ramp_or_count(values);
        if is_time {
            let stamps = Stamps::new(&name, track.values.iter().collect(), unit_s);
            let axis = Axis::of_time(stamps, facts.rate_hz(), &LineNumbers::default(), options, control)?;
            times.entry(served).or_default().push((leaf.clone(), place, axis));
        }
        let samples = std::mem::take(&mut track.values).into_samples(control)?;
        signals.push((
            Channel { unit, is_axis, ..Channel::new(name, samples, None) },
            leaf,
            served,
            owners[0],
            facts,
            track,
        ));
    }
    if times.is_empty() && options.names_time() {
        return Err(options.unknown_time(listed(signals.iter().map(|(channel, ..)| channel.name.clone()))));
    }
    for (place, (mut channel, leaf, served, properties, facts, track)) in signals.into_iter().enumerate() {
        let times = times.get(&served).map_or(&[][..], Vec::as_slice);
        let own_hz =
            waveform_rate_hz(&mut channel, properties, !times.is_empty() || facts.rate_hz().is_some(), &mut recording);
        let partner = names::partner(&leaf, times.iter().map(|(name, ..)| name.as_str()));
        let time = partner.map(|at| &times[at]).or(times.iter().rfind(|(_, at, _)| *at <= place)).or(times.first());
        let mut axis = match time.filter(|_| own_hz.is_none() || options.names_time()) {
            Some((name, _, axis)) => {
                let has_rival = times.iter().any(|(.., other)| axis::differ(other.rate_hz, axis.rate_hz));
                let is_guess = has_rival && partner.is_none() && !channel.is_axis;
                recording.ambiguities.extend(is_guess.then(|| axis::guessed_time(&channel.name, &printable(name))));
                axis.clone()
            }
            None => {
                let rate_hz = own_hz.or(facts.rate_hz());
                Axis::with_breaks(
                    rate_hz,
                    rate_hz.filter(|_| !options.ignores_time()).map(|hz| track.breaks(hz)).unwrap_or_default(),
                )
            }
        };
        facts.tell(axis.rate_hz.is_some(), &mut recording);
        axis.add(channel, &mut recording)?;
    }
    Ok(recording)
}

fn unit_of(name: &str, track: &Track, properties: &Properties, recording: &mut Recording) -> Option<String> {
    if let Some(kind) = &track.scaling.left_out {
        let kind = printable(kind);
        recording.warn(format!("{name} is left as it was measured: its {kind} scale is not applied"));
        return None;
    }
    let stated =
        ["unit_string", "NI_UnitDescription"].into_iter().find_map(|key| names::stated_unit(properties.text(key)?));
    stated.or_else(|| names::split_unit(name).1.map(str::to_owned))
}

/// The rate of a channel that was saved as a waveform. `has_other` says that the file gives one elsewhere too.
fn waveform_rate_hz(
    channel: &mut Channel,
    properties: &Properties,
    has_other: bool,
    recording: &mut Recording,
) -> Option<f64> {
    let step = properties.number("wf_increment").filter(|step| *step > 0.0 && !(*step == 1.0 && has_other))?;
    let unit = properties.text("wf_xunit_string").and_then(names::stated_unit);
    let unit_s = unit.as_deref().and_then(units::seconds_in);
    if let Some(unit) = unit.filter(|_| unit_s.is_none()) {
        let notice;
        (channel.content, notice) = axis::other_axis(&channel.name, step, &unit);
        recording.ambiguities.extend(notice);
        return None;
    } else if step == 1.0 {
        recording.ambiguities.push(axis::unset_step());
    }
    Some(timing::rate_of_step(step * unit_s.unwrap_or(1.0)))
}
