//! From a file and the choices about it to a signal.

use std::path::Path;

use crate::base::notice::{Notice, Setting};
use crate::base::text::significant;
use crate::diagnosis::Followed;
use crate::formats::{self, Channel, Recording, Selection};
use crate::project::{Source, Units};
use crate::{Control, Error, Result, Signal};

/// A signal with what is known of where it came from.
#[derive(Clone, Debug)]
pub struct Loaded {
    pub signal: Signal,
    pub channel: String,
    pub sha256: String,
    pub speed_rpm: Option<f64>,
    /// The speed through the signal, if it was followed, and the pulses in a turn that it was counted with.
    pub speed: Option<Followed>,
    pub pulses: Option<u32>,
    pub started: Option<jiff::civil::DateTime>,
    /// The file's, the selection's and the units'.
    pub warnings: Vec<Notice>,
}

impl Source {
    pub fn open(&self, control: &Control) -> Result<Recording> {
        formats::open(&self.path, &self.import, control)
    }

    /// Fails on a choice that would suit no recording.
    pub(super) fn check(&self) -> Result<()> {
        self.selection.rate_hz.iter().try_for_each(|&rate_hz| Signal::new(vec![0.0], rate_hz).map(drop))?;
        [&self.units].into_iter().chain(self.channel_units.values()).try_for_each(Units::check)?;
        if let Some(scale) = self.speed.scale.filter(|scale| !(1e-9..=1e9).contains(&scale.abs())) {
            let cause = format!("a speed cannot be scaled by {}", significant(scale, 6));
            return Err(Notice::unusable(cause).remedy("give another factor with {}", [Setting::SpeedScale]).into());
        }
        Ok(())
    }

    /// Whether `recording` is another one than the checksum was taken of.
    pub fn has_changed(&self, recording: &Recording) -> bool {
        self.sha256.as_ref().is_some_and(|sha256| !sha256.eq_ignore_ascii_case(&recording.checksum))
    }

    /// The channel that the selection comes to, if there is one.
    pub fn channel_in<'a>(&self, recording: &'a Recording) -> Option<&'a Channel> {
        let wanted = self.selection.channel.as_ref();
        recording
            .channels
            .get(wanted.map_or(recording.default_channel(), |wanted| recording.find_channel(wanted).ok())?)
    }

    /// The signal as [`Self::select`] gives it, with its speed followed, or with a note on a channel that could give it.
    pub fn load(&self, recording: &Recording, control: &Control) -> Result<Loaded> {
        self.check()?;
        let mut loaded = self.select(recording)?;
        loaded.speed = self.follow(recording, &mut loaded, control)?;
        if loaded.speed.is_none() {
            loaded.warnings.extend(super::speed::offer(recording, &loaded.channel));
        }
        Ok(loaded)
    }

    /// The chosen channel and range, in the chosen unit.
    pub fn select(&self, recording: &Recording) -> Result<Loaded> {
        let recording = &*self.without_speed_channel(recording);
        let selected = recording.select(&self.selection)?;
        let mut warnings = [&recording.warnings[..], &recording.ambiguities, &selected.warnings].concat();
        Ok(Loaded {
            signal: self.units_of(&recording.channels[selected.channel].name).apply(selected.signal, &mut warnings)?,
            channel: recording.channels[selected.channel].name.clone(),
            sha256: recording.checksum.clone(),
            speed_rpm: recording.speed_rpm,
            speed: None,
            pulses: self.speed.pulses,
            started: recording.started,
            warnings,
        })
    }
}

/// One channel of a recording in any format that the program opens, and the warnings about it.
///
/// `channel` is a name, or a number from 1; without one the first signal is taken. `rate_hz` overrules the file's
/// sample rate, and without either the error is [`Error::MissingRate`].
pub fn read(path: impl AsRef<Path>, channel: Option<&str>, rate_hz: Option<f64>) -> Result<(Signal, Vec<String>)> {
    let selection = Selection { channel: channel.map(String::from), rate_hz, ..Selection::default() };
    let source = Source { selection, ..Source::new(path.as_ref()) };
    let loaded = source.open(&Control::default()).and_then(|recording| source.select(&recording));
    let loaded = loaded.map_err(Error::for_library)?;
    Ok((loaded.signal, loaded.warnings.iter().map(Notice::to_string).collect()))
}
