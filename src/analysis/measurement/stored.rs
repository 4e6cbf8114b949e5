//! A measurement as JSON. A new key whose default means "as before" needs no new version.

use std::borrow::Cow;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{ChannelDiagnosis, Measurement};
use crate::machine::Machine;
use crate::{Error, Result};

/// The format that is written, and the newest that can be read.
const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
struct Stored<'a> {
    /// It stands first, so that a newer file is refused for its version and not for what follows.
    #[serde(deserialize_with = "known_version")]
    salma_measurement: u64,
    sha256: Cow<'a, str>,
    started: Option<String>,
    machine: Cow<'a, Machine>,
    all_channels: bool,
    channels: Cow<'a, [ChannelDiagnosis]>,
}

fn known_version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u64, D::Error> {
    match u64::deserialize(deserializer)? {
        version @ 1..=VERSION => Ok(version),
        other => Err(de::Error::custom(format!("it has format {other}, and this salma reads up to {VERSION}"))),
    }
}

impl Serialize for Measurement {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = Stored {
            salma_measurement: VERSION,
            sha256: Cow::Borrowed(&self.sha256),
            started: self.started.map(|time| time.to_string()),
            machine: Cow::Borrowed(self.machine()),
            all_channels: self.all_channels,
            channels: Cow::Borrowed(&self.channels),
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Measurement {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Stored { sha256, started, machine, all_channels, channels, .. } = Stored::deserialize(deserializer)?;
        if channels.is_empty() {
            return Err(de::Error::custom("it has no channel"));
        }
        machine.validate().map_err(de::Error::custom)?;
        let (machine, mut channels) = (Arc::new(machine.into_owned()), channels.into_owned());
        channels.iter_mut().for_each(|channel| channel.machine = machine.clone());
        let started = started.map(|time| time.parse()).transpose().map_err(de::Error::custom)?;
        Ok(Self { channels, all_channels, sha256: sha256.into(), started })
    }
}

impl Measurement {
    /// One line of JSON with a version, of some kilobytes a channel. Every later release reads it.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("all keys are text")
    }

    /// Reads what [`Self::to_json`] wrote.
    pub fn from_json(json: &str) -> Result<Self> {
        serde_json::from_str(json).map_err(|error| {
            Error::input(format!(
                "the stored measurement cannot be read ({error}); update salma, or analyse its recording again"
            ))
        })
    }
}
