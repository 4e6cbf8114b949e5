//! The signals that are judged together: the chosen channel, perhaps the others, and their references.

use std::path::Path;

use super::{Loaded, Measured};
use crate::base::notice::{Kind, Notice, Setting};
use crate::diagnosis::velocity_band_hz;
use crate::formats::{Channel, Recording};
use crate::project::{Scope, Source, SpeedChoice};
use crate::speed::tacho;
use crate::units::{Motion, millivolts_in};
use crate::{Control, Result, Signal};

/// More than this would neither fit on a screen nor be one machine.
const MOST_CHANNELS: usize = 32;

/// The chosen channel first, then the others in the file's order.
#[derive(Clone, Debug)]
pub struct Channels {
    pub each: Vec<Pair>,
    pub scope: Scope,
}

/// A channel, and the same channel when the machine was sound.
#[derive(Clone, Debug)]
pub struct Pair {
    pub loaded: Loaded,
    /// In the unit of `loaded`.
    pub sound: Option<Loaded>,
}

impl Pair {
    /// The reference as the four plots draw it.
    pub fn measured_reference(&self, control: &Control) -> Result<Option<Measured>> {
        self.sound.as_ref().map(|sound| Measured::of(sound, control)).transpose()
    }
}

impl Channels {
    /// The chosen channel alone.
    pub fn of(loaded: Loaded) -> Self {
        Self { each: vec![Pair { loaded, sound: None }], scope: Scope::default() }
    }

    /// Adds to `chosen`, which `source` has loaded from `recording`, whatever else the scope asks for.
    pub fn load(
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
        for channel in others.map(|index| &recording.channels[index]).filter(|channel| !has_pulses(channel)) {
            control.check()?;
            if self.each.len() == MOST_CHANNELS {
                self.each[0].loaded.warnings.push(format!("only the first {MOST_CHANNELS} channels are judged").into());
                break;
            }
            let selected = source.on_channel(&channel.name).select(recording);
            let mut loaded = selected.map_err(|error| error.after(format_args!("in channel {}, ", channel.name)))?;
            loaded.warnings.retain(|warning| !chosen.warnings.contains(warning));
            self.each.push(Pair { loaded: Loaded { speed: chosen.speed.clone(), ..loaded }, sound: None });
        }
        Ok(())
    }

    fn add_references(&mut self, path: &Path, source: &Source, recording: &Recording, control: &Control) -> Result<()> {
        let mut whole = Source { path: path.into(), sha256: None, ..source.clone() };
        (whole.selection.start_s, whole.selection.duration_s) = (None, None);
        // A table of speeds, or clicks on a ridge, belong to the one recording that they were made for.
        whole.speed = SpeedChoice { file: None, pins: Vec::new(), ..whole.speed };
        let (reference, chosen) = (whole.open(control)?, self.chosen().channel.clone());
        let mut speed = None;
        for Pair { loaded, sound } in &mut self.each {
            let mut same = Source {
                units: source.units_of(&loaded.channel).clone(),
                channel_units: Default::default(),
                ..whole.on_channel(&loaded.channel)
            };
            // Some loggers put the recording's number into the name of each channel.
            if reference.find_channel(&loaded.channel).is_err() {
                same.selection.channel =
                    Some(recording.channels[recording.find_channel(&loaded.channel)?].number.to_string());
            }
            let mut found =
                if loaded.channel == chosen { same.load(&reference, control)? } else { same.select(&reference)? };
            speed = speed.or(found.speed.take());
            found.speed.clone_from(&speed);
            if found.channel != loaded.channel {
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
            *sound = made_alike(&found.signal, loaded, control)?.map(|signal| Loaded { signal, ..found });
        }
        Ok(())
    }
}

/// The reference in the unit of `loaded`, if there is a way. What differs between them is added to the warnings.
fn made_alike(sound: &Signal, loaded: &mut Loaded, control: &Control) -> Result<Option<Signal>> {
    let (own, warnings) = (&loaded.signal, &mut loaded.warnings);
    if (sound.rate_hz() / own.rate_hz() - 1.0).abs() > 0.01 {
        let cause = format!(
            "the reference was sampled at {:.0} Hz; only the frequencies that both hold are compared",
            sound.rate_hz()
        );
        warnings.push(Notice::new(Kind::Note, cause));
    }
    let in_own_unit = |signal: Signal| Some(signal.with_unit(own.unit().map(String::from)));
    let (from, to) = match (sound.unit(), own.unit()) {
        (from, to) if from == to => return Ok(Some(sound.clone())),
        (Some(from), Some(to)) => (from, to),
        _ => {
            let guess =
                Notice::doubt("only one of the recording and the reference has a unit, and both are taken to be in it");
            warnings.push(guess.remedy("if they are, give {}", [Setting::Unit]));
            return Ok(in_own_unit(sound.clone()));
        }
    };
    // Voltages differ by a factor alone, as two units of one motion do.
    let as_motion = |unit| millivolts_in(unit).map(|millivolts| Motion { derivative: 0, millimetres: millivolts });
    let Some((of_sound, of_own)) = Motion::of(from).zip(Motion::of(to)).or(as_motion(from).zip(as_motion(to))) else {
        warnings.push(format!("the reference is in {from} and the recording in {to}, so they are not compared").into());
        return Ok(None);
    };
    warnings.push(Notice::new(Kind::Note, format!("the reference is converted from {from} to {to}")));
    let conversion = of_sound.to(of_own, velocity_band_hz(Some(0.0))[0]);
    Ok(in_own_unit(sound.with_samples(conversion.waveform(sound.samples(), sound.rate_hz(), control)?)))
}
