//! An error or a warning as its cause and its remedy, so that each front end can word it for its own user.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::text::significant;

/// Something that the user should be told.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Notice {
    pub kind: Kind,
    /// What is the matter. Advice that reads the same everywhere, such as "record it again", ends this text.
    pub cause: String,
    /// What to set. It is worded as a flag in the terminal and as a control in the window.
    pub remedy: Option<Remedy>,
}

/// What sort of thing is the matter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    /// A file breaks the rules of its format.
    Malformed,
    /// A file is valid, but uses something that cannot be read.
    Unsupported,
    /// A file is larger than a limit allows.
    OverLimit,
    /// A setting is missing, or does not suit the recording.
    Unusable,
    /// There is a result, but something weakens it.
    Doubt,
    /// A choice was made for the user, and it weakens nothing.
    Note,
}

/// A few words about settings. Each `{}` in the words stands for one of them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Remedy {
    words: String,
    pub settings: Vec<Setting>,
    /// Follows the words as it is. It may hold a user's text, such as the names to choose from.
    ending: String,
}

/// Something that a user can set. Where a variant holds a value, that value is the one to set.
///
/// A stored measurement holds these by name, so no variant may be renamed or removed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Setting {
    Channel,
    SampleRate,
    /// The start and the length, in seconds.
    Range(Option<[f64; 2]>),
    FillGaps,
    /// A column's number, or "none".
    TimeColumn(Option<String>),
    TimeUnit,
    /// How the waveforms lie in a table, such as "across".
    Shape(String),
    Separator,
    Encoding,
    /// Whether the decimal mark is a comma.
    DecimalComma(bool),
    Unit,
    Sensitivity,
    Speed,
    SpeedTolerance,
    Bearing,
    /// The channel of a tachometer's pulses, and how many of them come in a turn.
    Tacho(Option<String>),
    Pulses(Option<u32>),
    /// A channel of speeds, and the factor that makes rpm of a measured speed.
    SpeedChannel(Option<String>),
    SpeedScale,
    SpeedFile,
    /// The lowest and the highest rpm between which the speed is followed in the vibration.
    SpeedRange(Option<[f64; 2]>),
    TrackOrder,
    AllChannels,
    /// The frequency under which a spectrum's integration fades out.
    LowFrequency,
    SlowRoll,
    /// The bearing of a machine train that the sensor is on.
    SensorPlace,
}

impl Notice {
    pub fn new(kind: Kind, cause: impl Into<String>) -> Self {
        Self { kind, cause: cause.into(), remedy: None }
    }

    pub fn doubt(cause: impl Into<String>) -> Self {
        Self::new(Kind::Doubt, cause)
    }

    pub fn unusable(cause: impl Into<String>) -> Self {
        Self::new(Kind::Unusable, cause)
    }

    /// Adds a remedy such as `"if that is wrong, give {}"`, with one setting for each `{}`.
    ///
    /// A user's text may hold braces too, so it goes into the cause or into [`Self::ending_in`].
    #[must_use]
    pub fn remedy(self, words: impl Into<String>, settings: impl Into<Vec<Setting>>) -> Self {
        let (words, settings) = (words.into(), settings.into());
        #[cfg(test)]
        assert_eq!(words.matches("{}").count(), settings.len(), "{words}");
        Self { remedy: Some(Remedy { words, settings, ending: String::new() }), ..self }
    }

    /// Adds text to the end of the remedy.
    #[must_use]
    pub fn ending_in(mut self, text: &str) -> Self {
        self.remedy.as_mut().map_or(&mut self.cause, |remedy| &mut remedy.ending).push_str(text);
        self
    }

    /// Says where it happened, or what came of it, before the cause.
    #[must_use]
    pub fn after(self, context: impl fmt::Display) -> Self {
        Self { cause: format!("{context}{}", self.cause), ..self }
    }

    /// The cause and the remedy, with each setting called what `name` calls it.
    pub fn worded(&self, name: impl Fn(&Setting) -> String) -> String {
        self.remedy_worded(name).map_or_else(|| self.cause.clone(), |remedy| format!("{}; {remedy}", self.cause))
    }

    /// The remedy alone, for where the cause has been said already.
    pub fn remedy_worded(&self, name: impl Fn(&Setting) -> String) -> Option<String> {
        let Remedy { words, settings, ending } = self.remedy.as_ref()?;
        let mut names = settings.iter().map(name);
        let remedy: String =
            words.split("{}").map(|part| part.to_owned() + &names.next().unwrap_or_default()).collect();
        Some(remedy + ending)
    }

    /// The settings that the remedy names.
    pub fn settings(&self) -> &[Setting] {
        self.remedy.as_ref().map_or(&[], |remedy| &remedy.settings)
    }
}

/// Plain words are a doubt.
impl From<String> for Notice {
    fn from(cause: String) -> Self {
        Self::doubt(cause)
    }
}

impl From<&str> for Notice {
    fn from(cause: &str) -> Self {
        Self::doubt(cause)
    }
}

impl From<&String> for Notice {
    fn from(cause: &String) -> Self {
        Self::doubt(cause)
    }
}

impl From<&Self> for Notice {
    fn from(notice: &Self) -> Self {
        notice.clone()
    }
}

/// For a caller of the library, who has neither flags nor controls.
impl fmt::Display for Notice {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.worded(Setting::in_words))
    }
}

impl Setting {
    /// The setting in plain words, which name neither a flag nor a control.
    pub fn in_words(&self) -> String {
        match self {
            Self::Channel => "the channel setting".into(),
            Self::SampleRate => "the sample rate".into(),
            Self::Range(None) => "the range setting".into(),
            Self::Range(Some([start_s, length_s])) => {
                format!("the range of {} s from {} s", significant(*length_s, 6), significant(*start_s, 6))
            }
            Self::FillGaps => "the setting that fills gaps".into(),
            Self::TimeColumn(None) => "the time column".into(),
            Self::TimeColumn(Some(column)) => format!("the time column as {column}"),
            Self::TimeUnit => "the time unit".into(),
            Self::Shape(shape) => format!("the shape as {shape}"),
            Self::Separator => "separator".into(),
            Self::Encoding => "the encoding".into(),
            Self::DecimalComma(true) => "the comma as decimal mark".into(),
            Self::DecimalComma(false) => "the point as decimal mark".into(),
            Self::Unit => "the unit".into(),
            Self::Sensitivity => "sensitivity".into(),
            Self::Speed => "the speed".into(),
            Self::SpeedTolerance => "the speed's tolerance".into(),
            Self::Bearing => "the bearing".into(),
            Self::Tacho(None) => "the tachometer's channel".into(),
            Self::Tacho(Some(channel)) => format!("{channel} as the tachometer"),
            Self::Pulses(None) => "the pulses per revolution".into(),
            Self::Pulses(Some(count)) => format!("{count} as the pulses per revolution"),
            Self::SpeedChannel(None) => "the channel of speeds".into(),
            Self::SpeedChannel(Some(channel)) => format!("{channel} as the channel of speeds"),
            Self::SpeedScale => "the speed's scale".into(),
            Self::SpeedFile => "the table of speeds".into(),
            Self::SpeedRange(None) => "the range of speeds".into(),
            Self::SpeedRange(Some([low, high])) => format!("a range of {low} to {high} rpm"),
            Self::TrackOrder => "the order to track".into(),
            Self::AllChannels => "the choice of all channels".into(),
            Self::LowFrequency => "the integration's cut-off".into(),
            Self::SlowRoll => "the slow roll".into(),
            Self::SensorPlace => "the sensor's place".into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_remedys_own_places_are_filled() {
        let notice = Notice::doubt("took {} --fs").remedy("give {} or {}", [Setting::Unit, Setting::Channel]);
        let worded = notice.ending_in(": {}").after("a.csv: ").worded(|setting| format!("<{setting:?}>"));
        assert_eq!(worded, "a.csv: took {} --fs; give <Unit> or <Channel>: {}");
    }
}
