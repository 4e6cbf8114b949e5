//! Samples in memory as a recording, so that they take the same way as a file's.

use super::{Channel, Recording};
use crate::{Error, Result, Signal};

impl Recording {
    /// The caller says that these are waveforms, so nothing is guessed of their content. No samples are copied.
    pub fn of_signals(signals: &[(String, Signal)]) -> Result<Self> {
        if signals.is_empty() {
            return Err(Error::input("there is no channel; give at least one signal"));
        }
        let mut recording = Self::of("samples");
        for (name, signal) in signals {
            let unit = signal.unit().map(String::from);
            recording.add(Channel {
                samples: signal.storage(),
                unit,
                ..Channel::new(name, Vec::new(), Some(signal.rate_hz()))
            })?;
        }
        recording.name_channels();
        Ok(recording)
    }
}
