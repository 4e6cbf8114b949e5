//! The keys of `salma diagnose` for scripts.

use serde_json::{Map, Value, json};

use super::{ChannelDiagnosis, Heard, Measurement};
use crate::base::notice::Notice;
use crate::diagnosis::Flaw;

impl Measurement {
    /// `word` puts each warning into the caller's words.
    ///
    /// Of several channels they are the most urgent one's, with the conditions of all, and each under `channels`.
    pub(crate) fn keys(&self, word: impl Fn(&Notice) -> String) -> Map<String, Value> {
        let mut keys = self.most_urgent().1.keys(&word);
        if self.all_channels {
            keys.insert("likely_causes".into(), json!(self.likely_causes()));
            let with_channels = |Heard { condition, channels }| {
                let mut object = json!(condition);
                object["heard_on"] = json!(channels);
                object
            };
            keys["conditions"] = self.conditions().into_iter().map(with_channels).collect();
            let on_channel = |(channel, flaw): (&str, &Flaw)| {
                let mut object = json!(flaw);
                object["channel"] = json!(channel);
                object
            };
            keys["quality"] = self.quality().into_iter().map(on_channel).collect();
            keys["severity"] = json!(self.severity());
            keys["warnings"] = self.notices().iter().map(&word).collect();
            keys.insert("channels".into(), self.channels.iter().map(|it| Value::Object(it.keys(&word))).collect());
        }
        keys
    }
}

impl ChannelDiagnosis {
    fn keys(&self, word: &impl Fn(&Notice) -> String) -> Map<String, Value> {
        let Value::Object(mut keys) = json!(self.diagnosis) else { unreachable!("a struct becomes an object") };
        let more = [
            ("warnings", self.notices().map(word).collect()),
            ("machine", json!(*self.machine)),
            ("channel", json!(self.name)),
            ("sample_rate_hz", json!(self.rate_hz)),
            ("samples", json!(self.samples)),
            ("vectors", json!(self.vectors)),
        ];
        keys.extend(more.map(|(key, value)| (key.to_owned(), value)));
        keys
    }
}
