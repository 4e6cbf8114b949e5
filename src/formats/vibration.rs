//! Which of a file's channels hold vibration.

use super::content::Content;
use super::{Channel, Recording, names};
use crate::units::{Motion, millivolts_in, quantity_of};

/// A channel that is shorter than the longest by this factor is a list of settings or results.
const STRAY_FACTOR: usize = 100;

impl Recording {
    /// The channels that are neither time nor a counter.
    pub fn signal_channels(&self) -> Vec<&Channel> {
        self.channels.iter().filter(|channel| !channel.is_axis).collect()
    }

    /// The indices of the channels that are not known to hold something else, such as time, load or temperature.
    pub fn vibration_channels(&self) -> impl Iterator<Item = usize> {
        let longest = self.channels.iter().map(|channel| channel.samples.len()).max().unwrap_or(0);
        let may_vibrate = move |channel: &Channel| {
            let (name, unit) = (&channel.name, channel.unit.as_deref());
            let is_other_unit =
                |unit| quantity_of(unit).is_some() && Motion::of(unit).is_none() && millivolts_in(unit).is_none();
            let by_name = || names::is_vibration(name, unit) || !names::is_side_channel(name, unit);
            !channel.is_axis
                && channel.content == Content::Waveform
                && channel.samples.len() >= longest / STRAY_FACTOR
                && !unit.is_some_and(is_other_unit)
                && channel.is_vibration.unwrap_or_else(by_name)
        };
        (0..self.channels.len()).filter(move |&index| may_vibrate(&self.channels[index]))
    }
}
