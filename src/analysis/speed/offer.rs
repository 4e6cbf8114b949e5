//! A channel that looks as if it held the speed.

use crate::base::notice::{Kind, Notice, Setting};
use crate::formats::{Channel, Recording};
use crate::speed::tacho;
use crate::{Signal, dsp};

/// Only this many channels are looked at, which bounds the time that opening a file takes.
const MOST_CHANNELS: usize = 32;
/// Parts of a channel's name or unit, in lower case.
const PULSE_WORDS: [&str; 6] = ["tach", "phasor", "pulse", "encoder", "trigger", "1/rev"];
const SPEED_WORDS: [&str; 5] = ["rpm", "speed", "drehzahl", "1/min", "r/min"];
/// Readings that stay within this share of their mean are a steady speed, which needs no following.
const STEADY: f64 = 0.005;

/// A note that proposes a channel other than `own` as the source of the speed.
pub fn offer(recording: &Recording, own: &str) -> Option<Notice> {
    let others = || recording.channels.iter().take(MOST_CHANNELS).filter(|channel| channel.name != own);
    let is_called = |channel: &Channel, words: &[&str]| {
        let label = format!("{} {}", channel.name, channel.unit.as_deref().unwrap_or_default()).to_lowercase();
        words.iter().any(|word| label.contains(word))
    };
    // The shape of the pulses does not depend on the sample rate.
    let signal_of = |channel: &Channel| Signal::shared(channel.samples.clone(), 1.0).ok();
    let has_pulses = |channel: &&Channel| {
        signal_of(channel).is_some_and(|signal| tacho::looks_like_pulses(&signal))
            || is_called(channel, &PULSE_WORDS) && tacho::is_list_of_times(&channel.samples)
    };
    let has_changing_speeds = |channel: &&Channel| {
        let spread = || (dsp::rms(&channel.samples) / dsp::mean(&channel.samples)).powi(2) - 1.0;
        // A speed keeps its sign, so it varies by less than its mean. A vibration's velocity does not.
        is_called(channel, &SPEED_WORDS) && (STEADY.powi(2)..2.0).contains(&spread())
    };
    let (channel, what, setting): (_, _, fn(Option<String>) -> Setting) = match others().find(has_pulses) {
        Some(channel) => (channel, "looks like a tachometer's", Setting::Tacho),
        None => (others().find(has_changing_speeds)?, "looks like a speed that changes", Setting::SpeedChannel),
    };
    let note = Notice::new(Kind::Note, format!("channel {} {what}", channel.name));
    Some(note.remedy("to follow the speed, give {}", [setting(Some(channel.name.clone()))]))
}
