//! Whether a channel is a waveform at all. A spectrum or a list of levels must never get a verdict.

use super::names::{self, among};
use super::options::Shape;
use super::recording::listed;
use super::{Channel, timing};
use crate::base::notice::{Kind, Notice, Setting};
use crate::units::{Quantity, Unit, quantity_of};

/// Values that are looked at, spread over the channel.
const JUDGED: usize = 4096;
/// Fewer values may be one-sided by chance.
const FEWEST_JUDGED: usize = 32;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Content {
    #[default]
    Waveform,
    Spectrum,
    Decibels,
    /// A trend of RMS or peak values.
    Levels,
}

impl Content {
    /// Why a channel with this content cannot be analysed.
    pub fn refusal(self, name: &str) -> Option<Notice> {
        let what = match self {
            Self::Waveform => return None,
            Self::Spectrum => "a spectrum",
            Self::Decibels => "a list of levels in dB",
            Self::Levels => "a list of overall levels",
        };
        let cause = format!("{name} is {what} and not a waveform, so it cannot be analysed; export the time waveform");
        let remedy = [Shape::Columns.setting()];
        Some(Notice::new(Kind::Unsupported, cause).remedy("if it is one after all, give {}", remedy))
    }
}

/// What a title or a name calls the values. The dB of "Gain: 20 dB" speaks of something else.
pub fn mentioned_in(text: &str) -> Option<Content> {
    let words = names::tokens(&text.replace("dB", "db"));
    let is_number = |index: usize| words.get(index).is_some_and(|word| word.starts_with(|c: char| c.is_ascii_digit()));
    let is_decibels = |(index, word): (usize, &String)| {
        quantity_of(word) == Some(Quantity::Level) && !is_number(index.wrapping_sub(1)) && !is_number(index + 1)
    };
    let is_spectrum = |word: &String| {
        among(word, "fft psd autopower periodogram spectre espectro спектр 频谱")
            || word.ends_with("spectrum")
            || word.ends_with("spektrum")
    };
    if words.iter().any(is_spectrum) {
        Some(Content::Spectrum)
    } else {
        words.iter().enumerate().any(is_decibels).then_some(Content::Decibels)
    }
}

/// How the values lie about zero.
struct Spread {
    lowest: f32,
    /// The values that a tenth, half and nine tenths lie below.
    deciles: [f32; 3],
}

impl Spread {
    fn of(samples: &[f32]) -> Option<Self> {
        // An odd step keeps to no period that is a power of two.
        let picked = samples.iter().step_by((samples.len() / JUDGED) | 1);
        let mut values: Vec<f32> = picked.copied().filter(|value| value.is_finite()).collect();
        values.sort_unstable_by(f32::total_cmp);
        let decile = |tenths: usize| values[values.len() * tenths / 10];
        (values.len() >= FEWEST_JUDGED).then(|| Self { lowest: values[0], deciles: [1, 5, 9].map(decile) })
    }

    /// Magnitudes come close to zero and never cross it. A waveform on an offset stays well clear of it.
    fn is_of_magnitudes(&self) -> bool {
        let [low, middle, high] = self.deciles;
        self.lowest >= 0.0 && 0.0 < low && low < 0.6 * middle && middle < high
    }

    /// Levels in dB keep mostly to one side of zero, and a few dB apart.
    fn is_of_decibels(&self) -> bool {
        let [low, _, high] = self.deciles;
        low * high > 0.0 && high - low > 1.0 && low.abs().max(high.abs()) < 250.0
    }

    /// Magnitudes have their long tail upwards, which tells them from a waveform that is shifted to start at zero.
    fn is_skewed(&self) -> bool {
        let [low, middle, high] = self.deciles;
        high - middle > 1.2 * (middle - low)
    }
}

fn is_frequency_axis(channel: &Channel) -> bool {
    names::is_frequency(&channel.name, channel.unit.as_deref())
        && channel.samples.len() >= 8
        && timing::share_of_steps(&channel.samples[..], |step| step > 0.0) > 0.99
}

/// Marks the channels that their unit, their name, their axis or the file's words show to be no waveforms.
pub fn judge(channels: &mut [Channel]) {
    let mut axis_lengths = std::collections::HashSet::new();
    for channel in channels.iter_mut().filter(|channel| is_frequency_axis(channel)) {
        channel.is_axis = true;
        axis_lengths.insert(channel.samples.len());
    }
    for channel in channels.iter_mut().filter(|channel| !channel.is_axis && channel.content == Content::Waveform) {
        channel.content = content_of(channel, axis_lengths.contains(&channel.samples.len()));
    }
}

fn content_of(channel: &Channel, has_frequency_axis: bool) -> Content {
    let unit = channel.unit.as_deref().unwrap_or_default();
    let bears_out = |test: fn(&Spread) -> bool| Spread::of(&channel.samples).is_some_and(|spread| test(&spread));
    let is_one_sided = || bears_out(|spread| spread.is_of_magnitudes() || spread.is_of_decibels());
    let mention = mentioned_in(&channel.name).or(channel.mention);
    let is_part = names::has_word(&channel.name, "real imag imaginary magnitude phase");
    let is_density = unit.to_lowercase().contains("hz") && unit.contains('/');
    let is_overall = names::has_word(&format!("{} {unit}", channel.name), "rms overall");
    if is_density
        || (has_frequency_axis && (channel.rate_hz.is_none() || is_part || is_one_sided()))
        || (mention == Some(Content::Spectrum) && bears_out(Spread::is_of_magnitudes))
        || (mention == Some(Content::Spectrum) && channel.rate_hz.is_none() && is_one_sided())
    {
        Content::Spectrum
    } else if quantity_of(unit) == Some(Quantity::Level)
        || (mention.is_some() && bears_out(Spread::is_of_decibels) && unit.is_empty())
    {
        Content::Decibels
    } else if is_overall && bears_out(|spread| spread.lowest >= 0.0) {
        Content::Levels
    } else {
        Content::Waveform
    }
}

/// A doubt about a channel that nothing marks, but whose values lie as magnitudes do.
pub fn doubt(channel: &Channel) -> Option<Notice> {
    const FEWEST_VALUES: usize = 200;
    let is_side = names::is_side_channel(&channel.name, channel.unit.as_deref());
    let spread = Spread::of(&channel.samples).filter(|_| channel.samples.len() >= FEWEST_VALUES && !is_side)?;
    (spread.is_of_magnitudes() && spread.is_skewed()).then(|| {
        let name = &channel.name;
        format!("{name} is never negative, like a spectrum or an envelope; check that it is a waveform").into()
    })
}

/// A doubt about channels that are all whole numbers in a unit so large that no sensor has such steps.
pub fn raw_counts(channels: &[Channel]) -> Option<Notice> {
    let is_large = |unit: Unit| match unit.quantity {
        Quantity::Displacement | Quantity::Velocity => unit.size >= 1.0,
        Quantity::Acceleration | Quantity::Voltage => unit.size >= 1000.0,
        _ => false,
    };
    let holds_counts = |channel: &&Channel| {
        !channel.is_axis
            && channel.unit.as_deref().and_then(Unit::of).is_some_and(is_large)
            && !names::is_side_channel(&channel.name, None)
            && channel.samples.iter().all(|value| value.is_nan() || value.fract() == 0.0)
            // A switch or a tachometer has only two levels.
            && Spread::of(&channel.samples).is_some_and(|it| it.deciles.is_sorted_by(|low, high| low < high))
    };
    let found: Vec<&Channel> = channels.iter().filter(holds_counts).collect();
    let unit = found.first()?.unit.as_deref()?;
    let names = listed(found.iter().map(|channel| channel.name.clone()));
    let cause = format!("the values of {names} are all whole numbers, so they may be raw counts and not {unit}");
    let settings = [Setting::Unit, Setting::Sensitivity];
    Some(Notice::doubt(cause).remedy("if they are counts, give {} as mV and {} as the counts in one g", settings))
}
