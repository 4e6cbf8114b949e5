//! The `settings_id` of a row, by which `resume` knows that it was made with the same choices.
//!
//! It is "s" and the first ten hexadecimal digits of the SHA-256 of the compact JSON that [`Choices::id`] builds.
//! Rows of every release must keep their word, so a new choice is left out while it has its default.

use serde_json::json;
use sha2::{Digest, Sha256};

use crate::analysis::Choices;
use crate::project::{Scope, Source, SpeedChoice};
use crate::speed::Pin;

impl Choices {
    /// A short word that differs when the choices do.
    pub(crate) fn id(&self) -> String {
        let Source { import, selection, units, speed, channel_units, .. } = &self.source;
        let mut facts = json!([import, selection, units, self.machine, self.extractions]);
        if !speed.is_default() {
            facts = json!([facts, speed_text(speed)]);
        }
        if self.scope != Scope::default() || !channel_units.is_empty() {
            let reference = self.scope.reference.as_ref().map(|path| path.to_string_lossy());
            facts = json!([facts, reference, self.scope.all_channels, channel_units]);
        }
        if !self.source.directions.is_empty() {
            facts = json!([facts, self.source.directions]);
        }
        // The letter keeps a spreadsheet from reading it as a number.
        format!("s{:.10x}", Sha256::digest(facts.to_string()))
    }
}

/// The form in which format 2 hashed a followed speed. Its words are fixed, whatever the fields are called.
fn speed_text(
    SpeedChoice { tacho, pulses, channel, file, scale, range_rpm, track_order, pins }: &SpeedChoice,
) -> String {
    let pin = |Pin { time_s, rpm }: &Pin| format!("Pin {{ time_s: {time_s:?}, rpm: {rpm:?} }}");
    let pins = pins.iter().map(pin).collect::<Vec<_>>().join(", ");
    format!(
        "SpeedChoice {{ tacho: {tacho:?}, pulses: {pulses:?}, channel: {channel:?}, file: {file:?}, scale: {scale:?}, \
         range_rpm: {range_rpm:?}, track_order: {track_order:?}, pins: [{pins}] }}"
    )
}
