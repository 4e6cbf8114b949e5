//! Turns a series of stamps into a rate and timing for the channels beside it.

use std::sync::Arc;

use super::content::Content;
use super::recording::{LineNumbers, printable};
use super::timing::{self, Break, Spacing, Timing};
use super::{Channel, ImportOptions, Recording, facts, late, names};
use crate::base::notice::{Notice, Setting};
use crate::base::text::significant;
use crate::units::Quantity;
use crate::{Control, Result, units};

/// Time with no stated unit is taken as seconds, and without remark when that gives a rate in this range.
const USUAL_RATES_HZ: std::ops::RangeInclusive<f64> = 200.0..=2e6;

pub fn unset_step() -> Notice {
    Notice::doubt("the file states a step of 1 s, as LabVIEW does when it was given none")
        .remedy("if that is wrong, give {}", [Setting::SampleRate])
}

/// Values that may be time.
pub struct Stamps {
    pub name: String,
    pub values: Vec<f64>,
    /// Seconds in their unit, where the file says.
    pub unit_s: Option<f64>,
    /// More than one where a stamp is that of the first of a run of samples.
    pub samples_a_stamp: usize,
}

impl Stamps {
    pub fn new(name: impl Into<String>, values: Vec<f64>, unit_s: Option<f64>) -> Self {
        Self { name: name.into(), values, unit_s, samples_a_stamp: 1 }
    }
}

/// Whether two rates are both known, and more than a hundredth apart.
pub fn differ(first_hz: Option<f64>, second_hz: Option<f64>) -> bool {
    first_hz.zip(second_hz).is_some_and(|(first_hz, second_hz)| (first_hz / second_hz - 1.0).abs() > 0.01)
}

/// What to say of a channel that had to be given one of several times.
pub fn guessed_time(channel: &str, time: &str) -> Notice {
    Notice::doubt(format!("the file has several times, and {channel} is taken to lie on {time}"))
        .remedy("if it does not, give {}", [Setting::TimeColumn(None)])
}

/// What a channel holds whose samples lie `step` apart in a `unit` that is no time, and what to say of that.
pub fn other_axis(name: &str, step: f64, unit: &str) -> (Content, Option<Notice>) {
    match units::Unit::of(unit) {
        Some(unit) if unit.quantity == Quantity::Angle => {
            (Content::Waveform, Some(facts::by_angle(1.0 / (step * unit.size))))
        }
        _ if names::is_frequency(unit, Some(unit)) => (Content::Spectrum, None),
        _ => {
            let cause = format!("{name} runs over {} and not over time, so it has no rate", printable(unit));
            (
                Content::Waveform,
                Some(Notice::doubt(cause).remedy("if it is a waveform, give {}", [Setting::SampleRate])),
            )
        }
    }
}

/// What a time column or a counter says about the channels that it belongs to.
#[derive(Clone, Default)]
pub struct Axis {
    pub rate_hz: Option<f64>,
    timing: Option<Arc<Timing>>,
    warnings: Vec<Notice>,
    ambiguities: Vec<Notice>,
}

/// Whether the values count samples, perhaps with skips or starting over.
pub fn counts<T: Copy + Into<f64>>(values: &[T]) -> bool {
    values.len() >= 3 && timing::share_of_steps(values, |step| step == 1.0) >= 0.9
}

/// Whether the values are those of an axis rather than of a signal.
pub fn is_ramp_or_count(values: &[f64]) -> bool {
    // A few values may rise by chance.
    values.len() >= 8 && (timing::is_ramp(values) || counts(values))
}

/// Whether a variable is called time and behaves so. A count needs a unit to be time.
pub fn is_named_time(name: &str, unit_s: Option<f64>, values: &[f64]) -> bool {
    names::is_time(name) && timing::rises(values) && (unit_s.is_some() || !counts(values))
}

/// Seconds in the unit of a time column, from its stated unit or its name.
pub fn unit_s(name: &str, unit: Option<&str>) -> Option<f64> {
    unit.and_then(units::seconds_in).or_else(|| names::seconds_in_name(name))
}

/// Unix time shows its unit by its size.
pub fn epoch_unit_s(stamp: f64) -> Option<f64> {
    [1.0, 1e-3, 1e-6, 1e-9].into_iter().find(|unit_s| (9e8..4.2e9).contains(&(stamp * unit_s)))
}

impl Axis {
    pub fn stated(rate_hz: Option<f64>) -> Self {
        Self { rate_hz, ..Self::default() }
    }

    pub fn with_breaks(rate_hz: Option<f64>, breaks: Vec<Break>) -> Self {
        Self { timing: Some(Arc::new(Timing { breaks, ..Timing::default() })), ..Self::stated(rate_hz) }
    }

    /// A counter gives no rate, but shows where samples were dropped.
    pub fn of_counter(values: &[f64], stated_hz: Option<f64>, control: &Control) -> Result<Self> {
        let is_whole = values.iter().all(|value| value.is_finite());
        let timing = if is_whole { timing::analyse(values, control)? } else { None };
        let only_skips = |timing: &Timing| timing.breaks.iter().all(|at| at.missing.is_some());
        Ok(Self::with_breaks(stated_hz, timing.filter(only_skips).map(|timing| timing.breaks).unwrap_or_default()))
    }

    /// `stated_hz` is the rate that the file gives apart from the stamps.
    pub fn of_time(
        mut stamps: Stamps,
        stated_hz: Option<f64>,
        lines: &LineNumbers,
        options: &ImportOptions,
        control: &Control,
    ) -> Result<Self> {
        let mut axis = Self::stated(stated_hz);
        let name = &stamps.name;
        if let Some(index) = timing::bridge_stamps(&mut stamps.values) {
            axis.warnings
                .push(format!("{name} has no time at {}; it is taken from its neighbours", lines.place(index)).into());
        }
        let Some(timing) = late::analyse(&stamps.values, control)? else {
            if stated_hz.is_none() && stamps.values.len() > 1 {
                axis.warnings.push(format!("the stamps in {name} do not advance enough to give a sample rate").into());
            }
            return Ok(axis);
        };
        let timing = timing.subdivided(stamps.samples_a_stamp);
        let agrees =
            |rate_hz: f64, within: f64| stated_hz.is_some_and(|stated| (stated / rate_hz - 1.0).abs() <= within);
        let unit_s = options.time_unit_s()?.or(stamps.unit_s).or_else(|| epoch_unit_s(stamps.values[0]));
        let unit_s =
            unit_s.or_else(|| [1.0, 1e-3, 1e-6, 1e-9].into_iter().find(|unit| agrees(timing.rate_hz(*unit), 0.01)));
        let rate_hz = timing.rate_hz(unit_s.unwrap_or(1.0));
        let rate = significant(rate_hz, 7);
        if unit_s.is_none() && !USUAL_RATES_HZ.contains(&rate_hz) {
            let guess = Notice::doubt(format!("{name} has no unit and is taken as seconds, which gives {rate} Hz"));
            axis.ambiguities
                .push(guess.remedy("if that is wrong, give {} or {}", [Setting::TimeUnit, Setting::SampleRate]));
        }
        if let Some(stated_hz) = stated_hz.filter(|_| !agrees(rate_hz, 0.002)) {
            let stated = significant(stated_hz, 7);
            let guess = Notice::doubt(format!("the file states {stated} Hz but {name} gives {rate} Hz, which is used"));
            axis.ambiguities.push(guess.remedy("if that is wrong, give {}", [Setting::SampleRate]));
        }
        axis.rate_hz = if agrees(rate_hz, 2.0 * timing.tolerance) { stated_hz } else { Some(rate_hz) };
        axis.timing = Some(Arc::new(timing));
        Ok(axis)
    }

    /// Where stamps are late or coarse, a `counter` of the samples shows better than they do which ones were lost.
    pub fn take_gaps_from(&mut self, counter: &Self) {
        let late = self
            .timing
            .as_mut()
            .filter(|timing| matches!(timing.spacing, Spacing::Late { .. } | Spacing::Unsteady { .. }));
        if let Some((timing, counted)) = late.zip(counter.timing.as_ref().filter(|it| !it.breaks.is_empty())) {
            Arc::make_mut(timing).breaks.clone_from(&counted.breaks);
        }
    }

    /// Whether the stamps gave a rate beyond doubt.
    pub fn is_certain(&self) -> bool {
        self.timing.is_some() && self.ambiguities.is_empty()
    }

    /// Lower is better, for choosing among time columns that stand side by side.
    pub fn doubts(&self) -> (bool, usize, u64) {
        let tolerance = self.timing.as_ref().map_or(1.0, |timing| timing.tolerance);
        (self.timing.is_none(), self.ambiguities.len(), tolerance.to_bits())
    }

    /// Adds a channel on this axis, along with the axis's own notes.
    pub fn add(&mut self, channel: Channel, recording: &mut Recording) -> Result<()> {
        recording.warnings.append(&mut self.warnings);
        recording.ambiguities.append(&mut self.ambiguities);
        recording.add(Channel { rate_hz: self.rate_hz, timing: self.timing.clone(), ..channel })
    }
}
