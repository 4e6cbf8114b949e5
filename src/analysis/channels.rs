//! The signals that are judged together: the chosen channel, perhaps the others, and their references.

use std::path::Path;

use super::matching::{is_other_sensor, partners};
use super::measurement::factor_between;
use super::{Loaded, Measured};
use crate::base::notice::{Kind, Notice, Setting};
use crate::diagnosis::velocity_band_hz;
use crate::formats::{Channel, Recording, split_unit};
use crate::project::{Scope, Source, SpeedChoice, Units};
use crate::speed::tacho;
use crate::units::{Motion, millivolts_in};
use crate::{Control, Error, Result, Signal};

/// More channels than this would not fit on a screen, and are unlikely to be one machine.
const MOST_CHANNELS: usize = 32;
/// Two files from one logger state rates that agree within this share.
const SAME_RATE: f64 = 0.01;

/// The chosen channel first, then the others in the file's order.
#[derive(Clone, Debug)]
pub struct Channels {
    pub each: Vec<Pair>,
    pub scope: Scope,
}

/// A channel, and the same channel when the machine was healthy.
#[derive(Clone, Debug)]
pub struct Pair {
    pub loaded: Loaded,
    /// In the unit of `loaded`.
    pub baseline: Option<Loaded>,
}

impl Pair {
    /// The reference as the four plots draw it.
    pub fn measured_reference(&self, control: &Control) -> Result<Option<Measured>> {
        self.baseline.as_ref().map(|baseline| Measured::of(baseline, control)).transpose()
    }
}

impl Channels {
    /// The chosen channel alone.
    pub fn of(loaded: Loaded) -> Self {
        Self { each: vec![Pair { loaded, baseline: None }], scope: Scope::default() }
    }

    /// Adds to `chosen`, which `source` has loaded from `recording`, whatever else the scope asks for.
    pub(super) fn load(
        chosen: Loaded,
        source: &Source,
        recording: &Recording,
        scope: &Scope,
        control: &Control,
    ) -> Result<Self> {
        let mut channels = Self { scope: scope.clone(), ..Self::of(chosen) };
        if scope.all_channels {
            channels.add_others(source, recording, control)?;
        }
        if let Some(path) = &scope.reference {
            channels
                .add_references(path, source, recording, control)
                .map_err(|error| error.after("in the reference, "))?;
        }
        Ok(channels)
    }

    pub fn chosen(&self) -> &Loaded {
        &self.each[0].loaded
    }

    fn add_others(&mut self, source: &Source, recording: &Recording, control: &Control) -> Result<()> {
        let chosen = &mut self.each[0].loaded;
        // That was a note on having to choose, and now there is no choice.
        chosen.warnings.retain(|warning| warning.kind != Kind::Note || warning.settings() != [Setting::Channel]);
        let chosen = chosen.clone();
        let index_of = |name: &String| recording.find_channel(name).ok();
        let taken = [Some(&chosen.channel), source.speed.tacho.as_ref(), source.speed.channel.as_ref()]
            .map(|name| index_of(name?));
        let has_pulses = |channel: &Channel| {
            Signal::shared(channel.samples.clone(), 1.0).is_ok_and(|it| tacho::looks_like_pulses(&it))
        };
        let others = recording.vibration_channels().filter(|index| !taken.contains(&Some(*index)));
        let all_names = names(&recording.signal_channels());
        let is_vibration = |channel: &&Channel| !has_pulses(channel) && !is_other_sensor(&channel.name, &all_names);
        for channel in others.map(|index| &recording.channels[index]).filter(is_vibration) {
            control.check()?;
            if self.each.len() == MOST_CHANNELS {
                self.each[0].loaded.warnings.push(format!("only the first {MOST_CHANNELS} channels are judged").into());
                break;
            }
            let selected = source.on_sibling(channel_named(recording, &chosen.channel)?, channel).select(recording);
            let mut loaded = selected.map_err(|error| error.after(format_args!("in channel {}, ", channel.name)))?;
            loaded.warnings.retain(|warning| !chosen.warnings.contains(warning));
            self.each.push(Pair { loaded: Loaded { speed: chosen.speed.clone(), ..loaded }, baseline: None });
        }
        Ok(())
    }

    fn add_references(&mut self, path: &Path, source: &Source, recording: &Recording, control: &Control) -> Result<()> {
        let mut whole = Source { path: path.into(), sha256: None, ..source.clone() };
        (whole.selection.start_s, whole.selection.duration_s) = (None, None);
        // A table of speeds, or clicks on a ridge, belong to the one recording that they were made for.
        whole.speed = SpeedChoice { file: None, pins: Vec::new(), ..whole.speed };
        let reference = recording.reference.as_deref().cloned().map_or_else(|| whole.open(control), Ok)?;
        let [own, theirs] = [recording, &reference].map(Recording::signal_channels);
        let partners = partners(&names(&own), &names(&theirs));
        let (chosen, mut speed) = (channel_named(recording, &self.chosen().channel)?, None);
        for (index, Pair { loaded, baseline }) in self.each.iter_mut().enumerate() {
            let channel = channel_named(recording, &loaded.channel)?;
            let place = own.iter().position(|it| it.name == channel.name);
            let Some(partner) = place.and_then(|place| partners[place]).map(|place| theirs[place]) else {
                let lack = format!("there is no channel {}", channel.name);
                if index == 0 {
                    return Err(Error::input(format!("{lack}; give a reference of the same point")));
                }
                loaded.warnings.push(format!("in the reference, {lack}, so levels are not compared").into());
                continue;
            };
            let same = whole.on_sibling(chosen, channel).on_like(channel, partner).on_channel(&partner.name);
            let mut found = if index == 0 { same.load(&reference, control)? } else { same.select(&reference)? };
            speed = speed.or(found.speed.take());
            found.speed.clone_from(&speed);
            if split_unit(&found.channel).0 != split_unit(&loaded.channel).0 {
                let cause =
                    format!("the reference has no channel {}, so its {} is taken", loaded.channel, found.channel);
                loaded.warnings.push(Notice::new(Kind::Note, cause));
            }
            let doubts = found
                .warnings
                .drain(..)
                .filter(|warning| warning.kind != Kind::Note && !loaded.warnings.contains(warning));
            let doubts: Vec<Notice> = doubts.map(|warning| warning.after("in the reference, ")).collect();
            loaded.warnings.extend(doubts);
            *baseline = made_alike(&found.signal, loaded, control)?.map(|signal| Loaded { signal, ..found });
        }
        Ok(())
    }
}

fn names<'a>(channels: &[&'a Channel]) -> Vec<&'a str> {
    channels.iter().map(|channel| channel.name.as_str()).collect()
}

fn channel_named<'a>(recording: &'a Recording, name: &str) -> Result<&'a Channel> {
    Ok(&recording.channels[recording.find_channel(name)?])
}

impl Source {
    /// The choices that were made for the channel `own`, as far as they hold for `other`.
    ///
    /// A unit or a rate corrects what `own` states. So it holds for a channel that states nothing, or the same. One
    /// that states something else is believed, unless it has units of its own from the user.
    fn on_like(&self, own: &Channel, other: &Channel) -> Self {
        let mut like =
            Self { units: self.units_of(&own.name).clone(), channel_units: Default::default(), ..self.clone() };
        if own.name == other.name && own.unit == other.unit && own.rate_hz == other.rate_hz {
            return like;
        }
        let is_same_rate = |hz: f64| own.rate_hz.is_some_and(|own_hz| (hz / own_hz - 1.0).abs() <= SAME_RATE);
        like.selection.rate_hz = like.selection.rate_hz.filter(|_| other.rate_hz.is_none_or(is_same_rate));
        let is_own_unit = |unit: &str| factor_between(Some(unit), own.unit.as_deref()) == Some(1.0);
        match other.unit.as_deref() {
            Some(unit) if !is_own_unit(unit) => {
                let sensitivity_mv_per_g = like.units.sensitivity_mv_per_g.filter(|_| millivolts_in(unit).is_some());
                let is_acceleration = Motion::of(unit).is_some_and(|motion| motion.derivative == 2);
                let convert_to = like.units.convert_to.filter(|_| is_acceleration || sensitivity_mv_per_g.is_some());
                like.units = Units { stored: None, sensitivity_mv_per_g, convert_to };
            }
            // A sensitivity or a conversion needs the unit that the numbers are in.
            None if like.units != Units::default() => like.units.stored = like.units.stored.or(own.unit.clone()),
            _ => {}
        }
        like
    }

    /// The choices for another channel of the same recording.
    fn on_sibling(&self, chosen: &Channel, other: &Channel) -> Self {
        let common = Self { channel_units: Default::default(), ..self.clone() };
        let mut like = common.on_like(chosen, other).on_channel(&other.name);
        like.units = self.channel_units.get(&other.name).cloned().unwrap_or(like.units);
        like
    }
}

/// The reference in the unit of `loaded`, if there is a way. What differs between them is added to the warnings.
fn made_alike(baseline: &Signal, loaded: &mut Loaded, control: &Control) -> Result<Option<Signal>> {
    let (own, warnings) = (&loaded.signal, &mut loaded.warnings);
    if (baseline.rate_hz() / own.rate_hz() - 1.0).abs() > SAME_RATE {
        let cause = format!(
            "the reference was sampled at {:.0} Hz; only the frequencies that both hold are compared",
            baseline.rate_hz()
        );
        warnings.push(Notice::new(Kind::Note, cause));
    }
    let in_own_unit = |signal: Signal| Some(signal.with_unit(own.unit().map(String::from)));
    let (from, to) = match (baseline.unit(), own.unit()) {
        (from, to) if from == to => return Ok(Some(baseline.clone())),
        (Some(from), Some(to)) => (from, to),
        _ => {
            let guess =
                Notice::doubt("only one of the recording and the reference has a unit, and both are taken to be in it");
            warnings.push(guess.remedy("if they are, give {}", [Setting::Unit]));
            return Ok(in_own_unit(baseline.clone()));
        }
    };
    // Voltages differ by a factor alone, as two units of one motion do.
    let as_motion = |unit| millivolts_in(unit).map(|millivolts| Motion { derivative: 0, millimetres: millivolts });
    let Some((of_baseline, of_own)) = Motion::of(from).zip(Motion::of(to)).or(as_motion(from).zip(as_motion(to)))
    else {
        warnings.push(format!("the reference is in {from} and the recording in {to}, so they are not compared").into());
        return Ok(None);
    };
    warnings.push(Notice::new(Kind::Note, format!("the reference is converted from {from} to {to}")));
    let conversion = of_baseline.to(of_own, velocity_band_hz(Some(0.0))[0]);
    Ok(in_own_unit(baseline.with_samples(conversion.waveform(baseline.samples(), baseline.rate_hz(), control)?)))
}
