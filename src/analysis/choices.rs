//! The one way in: a recording and the user's choices give a measurement.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::assess::assess_all;
use super::{Channels, Loaded, Measurement};
use crate::formats::Recording;
use crate::machine::Machine;
use crate::project::{Direction, Project, Scope, Source};
use crate::{Control, Error, Result, Signal};

/// What to analyse.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Input {
    /// A recording in any format that the program opens.
    File(PathBuf),
    /// Channels that were recorded together, each with its name.
    Samples(Vec<(String, Signal)>),
}

/// How a recording is read, and what it is compared with. The default judges one channel with no machine data.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Choices {
    /// Its path is not used: the input has its own.
    pub(crate) source: Source,
    /// Without a speed, the file's own is taken.
    pub machine: Machine,
    pub(crate) scope: Scope,
    /// Whether each finding gets its SALMA extraction, which takes several times as long.
    pub extractions: bool,
}

/// A measurement with the signals that it was made of, for plots.
pub struct Analysis {
    pub channels: Channels,
    pub measurement: Measurement,
}

/// Judges a recording: its chosen channel or all of them, at a steady or a followed speed, alone or beside a reference.
///
/// The [crate's front page](crate) has an example.
pub fn analyse(input: impl Into<Input>, choices: &Choices, control: &Control) -> Result<Measurement> {
    choices.analyse(&input.into(), control).map(|it| it.measurement).map_err(Error::for_library)
}

impl Choices {
    /// For this machine.
    pub fn new(machine: Machine) -> Self {
        Self { machine, ..Self::default() }
    }

    /// Judges the channel with this name, or this number from 1, in place of the first signal.
    #[must_use]
    pub fn channel(mut self, name: impl Into<String>) -> Self {
        self.source.selection.channel = Some(name.into());
        self
    }

    /// Judges every vibration channel, on the same stretch and at the same speed.
    #[must_use]
    pub fn all_channels(mut self) -> Self {
        self.scope.all_channels = true;
        self
    }

    /// Gives the sample rate, in place of the file's.
    #[must_use]
    pub fn rate_hz(mut self, rate_hz: f64) -> Self {
        self.source.selection.rate_hz = Some(rate_hz);
        self
    }

    /// Gives the unit of the stored numbers, such as "g" or "mm/s".
    #[must_use]
    pub fn unit(mut self, unit: impl Into<String>) -> Self {
        self.source.units.stored = Some(unit.into());
        self
    }

    /// Judges only this part, counted from the first sample.
    #[must_use]
    pub fn range_s(mut self, start_s: f64, duration_s: f64) -> Self {
        (self.source.selection.start_s, self.source.selection.duration_s) = (Some(start_s), Some(duration_s));
        self
    }

    /// Follows the speed by a tachometer's channel with this many pulses a turn.
    #[must_use]
    pub fn tacho(mut self, channel: impl Into<String>, pulses: u32) -> Self {
        (self.source.speed.tacho, self.source.speed.pulses) = (Some(channel.into()), Some(pulses));
        self
    }

    /// Says which way the sensor of the channel with this name points.
    #[must_use]
    pub fn direction(mut self, channel: impl Into<String>, direction: Direction) -> Self {
        self.source.directions.insert(channel.into(), direction);
        self
    }

    /// Follows the speed in the vibration, between these limits.
    #[must_use]
    pub fn rpm_range(mut self, low_rpm: f64, high_rpm: f64) -> Self {
        self.source.speed.range_rpm = Some([low_rpm, high_rpm]);
        self
    }

    /// Compares the recording with a file of the same point when it was healthy. For samples in memory, or a baseline
    /// that is stored, see [`Measurement::against`].
    #[must_use]
    pub fn reference(mut self, path: impl Into<PathBuf>) -> Self {
        self.scope.reference = Some(path.into());
        self
    }

    /// Fails on a choice that would suit no recording.
    pub(crate) fn check(&self) -> Result<()> {
        self.machine.validate()?;
        self.source.check()
    }

    /// [`analyse`] for the front ends, which also draw the signals.
    pub(crate) fn analyse(&self, input: &Input, control: &Control) -> Result<Analysis> {
        self.analyse_opened(&self.open(input, &control.part(0.0, 0.1))?, &control.part(0.1, 1.0))
    }

    /// Reads the input, unless the choices are of no use.
    pub(super) fn open(&self, input: &Input, control: &Control) -> Result<Recording> {
        self.check()?;
        let recording = match input {
            Input::File(path) => Source { path: path.clone(), ..self.source.clone() }.open(control)?,
            Input::Samples(channels) => Recording::of_signals(channels)?,
        };
        if self.source.has_changed(&recording) {
            return Err(Error::input(
                "the file has changed since its project was saved; open the project to relink it",
            ));
        }
        Ok(recording)
    }

    /// The same for a recording that has been read already.
    pub(crate) fn analyse_opened(&self, recording: &Recording, control: &Control) -> Result<Analysis> {
        self.check()?;
        let chosen = self.source.load(recording, &control.part(0.0, 0.1))?;
        let channels = self.channels(recording, chosen, &control.part(0.1, 0.2))?;
        Ok(Analysis { measurement: self.measure(&channels, &control.part(0.2, 1.0))?, channels })
    }

    /// The step after the chosen channel is loaded. The window keeps each step's result while its choices stay.
    pub(crate) fn channels(&self, recording: &Recording, mut chosen: Loaded, control: &Control) -> Result<Channels> {
        chosen.warnings.extend(self.source.unknown_direction_channel(recording));
        Channels::load(chosen, &self.source, recording, &self.scope, control)
    }

    /// The last step.
    pub(crate) fn measure(&self, channels: &Channels, control: &Control) -> Result<Measurement> {
        let verdict_share = if self.extractions { 0.4 } else { 1.0 };
        let mut measurement = assess_all(channels, &self.machine, &control.part(0.0, verdict_share))?;
        measurement.add_vectors(channels, &self.source, &control.silent())?;
        if !self.extractions {
            return Ok(measurement);
        }
        let share = 0.6 / channels.each.len() as f32;
        for (index, (channel, pair)) in measurement.channels.iter_mut().zip(&channels.each).enumerate() {
            let done = 0.4 + share * index as f32;
            channel.add_extractions(&pair.loaded, &control.part(done, done + share))?;
        }
        Ok(measurement)
    }
}

impl Project {
    /// What its diagnosis rests on.
    pub(crate) fn choices(&self) -> Choices {
        let (source, machine, scope) = (self.recording.clone(), self.machine.clone(), self.scope.clone());
        Choices { source, machine, scope, extractions: false }
    }
}

impl From<&Path> for Input {
    fn from(path: &Path) -> Self {
        Self::File(path.into())
    }
}

impl From<PathBuf> for Input {
    fn from(path: PathBuf) -> Self {
        Self::File(path)
    }
}

impl From<&str> for Input {
    fn from(path: &str) -> Self {
        Self::File(path.into())
    }
}

/// One channel, which is called "ch1".
impl From<Signal> for Input {
    fn from(signal: Signal) -> Self {
        Self::Samples(vec![("ch1".into(), signal)])
    }
}

impl<const N: usize> From<[(&str, Signal); N]> for Input {
    fn from(channels: [(&str, Signal); N]) -> Self {
        Self::Samples(channels.map(|(name, signal)| (name.into(), signal)).into())
    }
}
