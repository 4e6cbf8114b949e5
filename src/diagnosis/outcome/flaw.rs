//! What is wrong with a measurement itself, whatever the state of the machine.

use serde::{Deserialize, Serialize};

use crate::base::notice::Notice;

/// One flaw of a measurement, and what was done about it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Flaw {
    /// What sort of flaw it is.
    pub kind: FlawKind,
    /// The flaw, what was done, and what to check.
    pub sentence: String,
    /// What was done about it.
    pub action: Handling,
    /// Where it is, if it is not everywhere. At most 50 stretches are listed.
    pub spans_s: Vec<[f64; 2]>,
}

/// The sorts of [`Flaw`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FlawKind {
    /// The sensor's zero still moves at the start.
    Settling,
    /// Its zero wanders throughout, which makes a "ski slope" in the velocity spectrum.
    Drift,
    /// Its zero jumps, and recovers.
    Overload,
    /// Samples sit at the limit of the range.
    Clipping,
    /// Jumps with no mechanical ringing after them.
    Spikes,
    /// The signal keeps one value for a while.
    Dropout,
    /// The signal keeps one value, or a few, throughout.
    Dead,
    /// There is nothing but the mains.
    Hum,
    /// There is nothing but a sensor's own noise.
    SensorNoise,
    /// The vibration disagrees with the tachometer or the log of speeds.
    Speed,
}

/// What was done about a [`Flaw`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Handling {
    /// The record was judged as it is.
    Noted,
    /// The flaw was taken out of the samples.
    Mended,
    /// The longest stretch without it was judged.
    LeftOut,
    /// The channel cannot rule out a fault, and its levels are not judged.
    NotJudged,
}

impl FlawKind {
    /// A heading, and what to check.
    pub(crate) fn title_and_check(self) -> (&'static str, &'static str) {
        match self {
            Self::Settling => {
                ("Sensor not settled", "give the sensor more time to settle after it is placed or powered")
            }
            Self::Drift => ("Ski slope", "check the cable and the mounting, and give the sensor time to settle"),
            Self::Overload => ("Sensor overloaded", "check the mounting, and use a sensor with a wider range"),
            Self::Clipping => ("Clipped signal", "record with a wider range"),
            Self::Spikes => ("Cable spikes", "check the cable, its connectors and its shield"),
            Self::Dropout => ("Dropouts", "check the cable and the recorder's connection"),
            Self::Dead => ("Dead channel", "check the sensor's cable and its power, and that the machine runs"),
            Self::Hum => ("Only mains hum", "check that the sensor is connected and powered"),
            Self::SensorNoise => {
                ("Only sensor noise", "check that the sensor is on the machine, and that the machine runs")
            }
            Self::Speed => ("Unreliable speed", "check the tachometer or the log, and the pulses per revolution"),
        }
    }
}

impl Flaw {
    /// `what` says what was seen, as the start of a sentence that begins with "The".
    pub(crate) fn new(kind: FlawKind, what: &str, action: Handling, mut spans_s: Vec<[f64; 2]>) -> Self {
        const MOST_SPANS: usize = 50;
        let done = match action {
            Handling::Noted => "",
            Handling::Mended => ", which the analysis removed",
            Handling::LeftOut => ", so only the longest stretch without that was judged",
            Handling::NotJudged => ", so a fault cannot be ruled out",
        };
        spans_s.truncate(MOST_SPANS);
        Self { kind, sentence: format!("{what}{done}; {}.", kind.title_and_check().1), action, spans_s }
    }

    pub(crate) fn title(&self) -> &'static str {
        self.kind.title_and_check().0
    }

    pub(crate) fn warning(&self) -> Notice {
        Notice::doubt(self.sentence.trim_end_matches('.').replacen("The", "the", 1))
    }

    pub(crate) fn prevents_judging(&self) -> bool {
        self.action == Handling::NotJudged
    }
}
