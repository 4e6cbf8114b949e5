//! From a stored channel to an evenly spaced signal: the rate, the range, gaps and jitter.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::grid::Grid;
use super::recording::counted;
use super::{Channel, Recording, names};
use crate::base::notice::{Kind, Notice, Setting};
use crate::base::text::significant;
use crate::{Error, Result, Signal};

/// Rates closer than this are the same rate, written with more or fewer digits.
const SAME_RATE: f64 = 1e-4;

/// Which part of a recording to use. The default is all of its default channel.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Selection {
    /// The channel's name or number.
    pub channel: Option<String>,
    /// The sample rate, in place of the file's.
    pub rate_hz: Option<f64>,
    /// Where to start, counted from the first sample.
    pub start_s: Option<f64>,
    /// How much to take.
    pub duration_s: Option<f64>,
}

/// The outcome of [`Recording::select`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Selected {
    /// The evenly spaced samples.
    pub signal: Signal,
    /// The index of their channel in [`Recording::channels`].
    pub channel: usize,
    /// What the selection adds to the recording's own warnings and ambiguities.
    pub warnings: Vec<Notice>,
}

impl Recording {
    /// One channel as an evenly spaced signal. Fails with [`Error::MissingRate`] when neither the file nor the
    /// selection has a rate, and names the place when the range holds a gap or a missing value.
    pub fn select(&self, selection: &Selection) -> Result<Selected> {
        let mut warnings = Vec::new();
        let index = match &selection.channel {
            Some(wanted) => self.find_channel(wanted)?,
            None => self.announce_default(&mut warnings)?,
        };
        let channel = &self.channels[index];
        if let Some(refusal) = channel.content.refusal(&channel.name) {
            return Err(refusal.into());
        }
        let rate_hz = choose_rate(channel.rate_hz, selection.rate_hz, &mut warnings)?;
        let grid = Grid::of(channel);
        let range = choose_range(selection, grid.span(), rate_hz, &mut warnings)?;
        let start_s = range.start as f64 / rate_hz;
        let signal = match grid.first_fault(range.clone(), self.fill_gaps) {
            Some(fault) => return Err(refusal(channel, &grid, fault, rate_hz)),
            None if grid.is_as_stored() => {
                let whole =
                    Signal::shared(channel.samples.clone(), rate_hz)?.starting_at(channel.lead as f64 / rate_hz);
                whole.part(range.start as usize - channel.lead..range.end as usize - channel.lead)
            }
            None => {
                let (samples, filled) = grid.samples(range)?;
                if filled > 0 {
                    warnings
                        .push(format!("{} filled in with straight lines", counted(filled, "missing sample")).into());
                }
                Signal::new(samples, rate_hz)?.starting_at(start_s)
            }
        };
        Ok(Selected { signal: signal.with_unit(channel.unit.clone()), channel: index, warnings })
    }

    fn announce_default(&self, warnings: &mut Vec<Notice>) -> Result<usize> {
        let index = self.default_channel().ok_or_else(|| {
            let refusal = Notice::unusable("the file holds only time or counters, no signal");
            refusal
                .remedy("to use one anyway, give {} with one of ", [Setting::Channel])
                .ending_in(&self.channel_list())
        })?;
        let default = &self.channels[index];
        if let Some(unread) =
            self.larger_unread.as_ref().filter(|_| !names::is_vibration(&default.name, default.unit.as_deref()))
        {
            let refusal = Notice::new(Kind::Unsupported, unread.cause.clone());
            return Err(refusal
                .remedy("to use a smaller one, give {} with one of ", [Setting::Channel])
                .ending_in(&self.channel_list())
                .into());
        }
        if self.channels.iter().filter(|channel| !channel.is_axis).count() > 1 {
            let taken = Notice::new(Kind::Note, format!("took channel {}", self.channels[index].name));
            warnings.push(taken.remedy("choose another with {}: ", [Setting::Channel]).ending_in(&self.channel_list()));
        }
        Ok(index)
    }
}

fn choose_rate(stored_hz: Option<f64>, given_hz: Option<f64>, warnings: &mut Vec<Notice>) -> Result<f64> {
    let rate_hz = given_hz.or(stored_hz).ok_or(Error::MissingRate)?;
    // The one place that says which rates are allowed.
    Signal::new(vec![0.0], rate_hz)?;
    if let Some(stored_hz) = stored_hz.filter(|stored_hz| (stored_hz / rate_hz - 1.0).abs() > SAME_RATE) {
        let (given, stored) = (significant(rate_hz, 7), significant(stored_hz, 7));
        warnings.push(format!("using the given sample rate of {given} Hz, but the file says {stored} Hz").into());
    }
    Ok(rate_hz)
}

fn choose_range(
    selection: &Selection,
    span: Range<u64>,
    rate_hz: f64,
    warnings: &mut Vec<Notice>,
) -> Result<Range<u64>> {
    let count = span.end;
    let length = significant(count as f64 / rate_hz, 6);
    let start_s = selection.start_s.unwrap_or(0.0);
    let start = ((start_s * rate_hz).round() as u64).max(span.start);
    if start_s.is_nan() || start_s < 0.0 || start >= count {
        return Err(Error::input(format!(
            "the start, {} s, is outside the recording; choose one from 0 to under {length} s",
            significant(start_s, 6)
        )));
    }
    let Some(duration_s) = selection.duration_s else { return Ok(start..count) };
    let wanted = (duration_s * rate_hz).round() as u64;
    if wanted == 0 {
        return Err(Error::input(format!(
            "a duration of {} s holds no sample; choose one up to the recording's {length} s",
            significant(duration_s, 6)
        )));
    }
    if wanted > count - start + 1 {
        let taken = significant((count - start) as f64 / rate_hz, 6);
        let duration = significant(duration_s, 6);
        warnings.push(format!("the recording ends at {length} s, so {taken} s were taken and not {duration} s").into());
    }
    Ok(start..start.saturating_add(wanted).min(count))
}

fn refusal(channel: &Channel, grid: &Grid, fault: super::grid::Fault, rate_hz: f64) -> Error {
    use super::grid::Kind;
    let bridge = ("bridge it with {}", vec![Setting::FillGaps]);
    let (place, at) = (channel.place(fault.index), significant(fault.position as f64 / rate_hz, 6));
    let (what, (otherwise, mut settings)) = match fault.kind {
        Kind::Value => {
            let value = if channel.samples[fault.index].is_nan() { "empty or NaN" } else { "infinite or too large" };
            (format!("{} is {value} at {place} ({at} s)", channel.name), bridge)
        }
        Kind::Gap(missing) => {
            (format!("there is a gap of {} before {place} ({at} s)", counted(missing as usize, "sample")), bridge)
        }
        Kind::Backwards => (
            format!("time repeats or runs backwards at {place} ({at} s)"),
            ("ignore the stamps with {} and {}", vec![Setting::TimeColumn(Some("none".into())), Setting::SampleRate]),
        ),
    };
    let whole = grid.longest_unbroken();
    if whole.is_empty() {
        return Error::input(format!("{what} and has no values elsewhere; choose another channel"));
    }
    let range_s = [whole.start, whole.end - whole.start].map(|position| position as f64 / rate_hz);
    settings.insert(0, Setting::Range(Some(range_s)));
    Notice::unusable(what).remedy(format!("take the longest unbroken part with {{}}, or {otherwise}"), settings).into()
}
