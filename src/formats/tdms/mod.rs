//! NI's TDMS. One pass collects the properties, which may come last, and a second one the scaled values.

mod properties;
mod scaling;
mod segments;

use std::collections::HashMap;

use self::properties::{Properties, Timestamp};
use self::scaling::Scaling;
use self::segments::{Contents, Kind, Piece};
use super::axis::{self, Axis, Stamps};
use super::facts::{Fact, Facts};
use super::recording::{LineNumbers, listed, printable};
use super::refusal::unsupported;
use super::series::Series;
use super::{Channel, ImportOptions, Recording, names, timing};
use crate::{Control, Result, units};

const FORMAT: &str = "TDMS";

pub fn recognises(head: &[u8]) -> bool {
    // The version's upper bytes are zero, which tells it from text.
    matches!(head.first_chunk(), Some(b"TDSm" | b"TDSh")) && head.iter().take(12).any(|byte| *byte == 0)
}

/// A channel while it is read.
#[derive(Default)]
struct Track {
    scaling: Scaling,
    expected: usize,
    values: Series,
    /// The first value of a channel of timestamps.
    origin: Option<Timestamp>,
}

impl Track {
    fn append(&mut self, piece: &Piece, control: &Control) -> Result<()> {
        if piece.scaler.is_some_and(|id| *self.scaling.scaler.get_or_insert(id) != id) {
            return Ok(());
        }
        let Self { scaling, expected, values, origin } = self;
        match piece.kind {
            Kind::Number(_) => values.append(piece.run, *expected, |raw| scaling.apply(raw), control),
            Kind::Line(_, bit) => values.append(piece.run, *expected, |raw| (raw as i64 >> bit & 1) as f64, control),
            Kind::Timestamp => {
                for bytes in piece.run.bytes.chunks(piece.run.stride).filter_map(<[u8]>::first_chunk) {
                    control.check()?;
                    let stamp = Timestamp::from_bytes(bytes, piece.run.order);
                    values.push(stamp.seconds_after(*origin.get_or_insert(stamp)));
                }
                Ok(())
            }
            Kind::Text | Kind::Complex(_) => Ok(()),
        }
    }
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

pub fn read(bytes: &[u8], options: &ImportOptions, control: &Control) -> Result<Recording> {
    if bytes.starts_with(b"TDSh") {
        return Err(unsupported("the file is only the index of a TDMS file; open the .tdms file beside it"));
    }
    let mut tracks: Vec<Track> = Vec::new();
    let mut count = |piece: Piece| {
        tracks.resize_with(tracks.len().max(piece.object + 1), Track::default);
        tracks[piece.object].expected += piece.run.len();
        control.check()
    };
    let contents = Contents::walk(bytes, &mut count, &control.part(0.0, 0.1))?;
    let none = Properties::default();
    let owners = |path: &str| [path, split_path(path).0, "/"].map(|path| contents.properties_of(path).unwrap_or(&none));
    for (track, object) in tracks.iter_mut().zip(&contents.objects).filter(|(track, _)| track.expected > 0) {
        control.check()?;
        track.scaling = owners(&object.path).into_iter().find_map(Scaling::of).unwrap_or_default();
    }
    Contents::walk(bytes, &mut |piece| tracks[piece.object].append(&piece, control), &control.part(0.1, 0.9))?;

    let mut recording = Recording::of(FORMAT);
    if let Some(cut) = &contents.cut {
        recording.warn_cut_off(cut);
    }
    let filled = tracks.into_iter().zip(&contents.objects).filter(|(track, _)| track.values.len() > 0);
    let filled: Vec<_> =
        filled.map(|(track, object)| (track, split_path(&object.path), owners(&object.path))).collect();
    let has_groups = filled.windows(2).any(|pair| pair[0].1.0 != pair[1].1.0);
    let mut signals = Vec::new();
    // By the group and the length of the channels that they serve.
    let mut times: HashMap<(&str, usize), Axis> = HashMap::new();
    for (track, (group_path, group, leaf), owners) in filled {
        control.check()?;
        let name = printable(&if has_groups { format!("{group}/{leaf}") } else { leaf.clone() });
        let facts = Facts(owners.iter().flat_map(|properties| properties.facts()).collect::<Vec<Fact>>());
        recording.speed_rpm = recording.speed_rpm.or(facts.speed_rpm());
        let started = track.origin.and_then(Timestamp::date_time).or(owners[0].time("wf_start_time"));
        recording.started = recording.started.or(started);
        let unit = unit_of(&name, &track, owners[0], &mut recording);
        let unit_s = if track.origin.is_some() { Some(1.0) } else { axis::unit_s(&leaf, unit.as_deref()) };
        let (key, values) = ((group_path, track.values.len()), track.values.judged());
        let looks_like_time = track.origin.is_some() || axis::is_named_time(&leaf, unit_s, values);
        let is_time = options.takes_time_from(&[&name, &leaf], signals.len() + 1).unwrap_or(looks_like_time);
        let is_axis = is_time || looks_like_time || axis::is_ramp_or_count(values);
        if is_time && !times.contains_key(&key) {
            let stamps = Stamps { name: name.clone(), values: track.values.iter().collect(), unit_s };
            times.insert(key, Axis::of_time(stamps, facts.rate_hz(), &LineNumbers::default(), options, control)?);
        }
        let channel = Channel { unit, is_axis, ..Channel::new(name, track.values.into_samples(control)?, None) };
        signals.push((channel, key, owners[0], facts.rate_hz()));
    }
    if times.is_empty() && options.names_time() {
        return Err(options.unknown_time(listed(signals.iter().map(|(channel, ..)| channel.name.clone()))));
    }
    for (channel, key, properties, stated_hz) in signals {
        let has_other = times.contains_key(&key) || stated_hz.is_some();
        let own_hz = waveform_rate_hz(&channel.name, properties, has_other, &mut recording);
        match times.get_mut(&key).filter(|_| own_hz.is_none() || options.names_time()) {
            Some(axis) => axis.add(channel, &mut recording)?,
            None => Axis::stated(own_hz.or(stated_hz)).add(channel, &mut recording)?,
        }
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
fn waveform_rate_hz(name: &str, properties: &Properties, has_other: bool, recording: &mut Recording) -> Option<f64> {
    let step = properties.number("wf_increment").filter(|step| *step > 0.0 && !(*step == 1.0 && has_other))?;
    let unit = properties.text("wf_xunit_string").and_then(names::stated_unit);
    let unit_s = unit.as_deref().and_then(units::seconds_in);
    if let Some(unit) = unit.filter(|_| unit_s.is_none()) {
        let unit = printable(&unit);
        recording.warn(format!("{name} runs over {unit} and not over time, so it is hardly a recording"));
    } else if step == 1.0 {
        recording.ambiguities.push(axis::unset_step());
    }
    Some(timing::rate_of_step(step * unit_s.unwrap_or(1.0)))
}
