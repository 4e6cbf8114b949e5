//! Named arrays, as MAT and NPY files hold them, sorted into channels, time and facts.

use std::collections::HashMap;

use super::axis::{self, Axis, Stamps};
use super::binary::{BLOCK, Run};
use super::facts::{self, Fact, Facts};
use super::recording::{LineNumbers, listed, printable};
use super::refusal::unsupported;
use super::series::Series;
use super::{Channel, ImportOptions, Recording, limits, names};
use crate::{Control, Result};

const SHORTEST_VECTOR: usize = 3;
/// A matrix is channels when its longer side is at least this, and its shorter at most `WIDEST_MATRIX`.
const SHORTEST_MATRIX: usize = 8;
const WIDEST_MATRIX: usize = 1024;

/// An array that is being read into a series for each of its channels.
pub struct Array<'a> {
    path: String,
    series: Vec<Series>,
    length: usize,
    /// Whether the values come channel by channel, rather than sample by sample.
    by_channel: bool,
    control: &'a Control,
}

impl Array<'_> {
    /// Takes the values from index `start` of the array on. Each channel's must come in order.
    pub fn put(&mut self, start: usize, values: Run) -> Result<()> {
        let (count, mut done) = (self.series.len(), 0);
        while done < values.len() {
            let at = start + done;
            let block = values.pick(done, 1, if self.by_channel { self.length - at % self.length } else { BLOCK });
            for offset in 0..if self.by_channel { 1 } else { count.min(block.len()) } {
                let (channel, run) = match self.by_channel {
                    true => (at / self.length % count, block),
                    false => ((at + offset) % count, block.pick(offset, count, BLOCK)),
                };
                self.series[channel].append(run, self.length, |value| value, self.control)?;
            }
            done += block.len();
        }
        Ok(())
    }
}

struct Variable {
    channel: Channel,
    /// The variable that it is, or is part of.
    path: String,
    /// In full precision, when it may be time.
    stamps: Option<Vec<f64>>,
}

/// Gathers the variables of a file. Paths are as MATLAB writes them: `run(2).accel`.
pub struct Variables<'a> {
    recording: Recording,
    series: Vec<Variable>,
    /// By the struct that holds them.
    facts: HashMap<String, Vec<Fact>>,
    units: HashMap<String, String>,
    skipped: Vec<String>,
    options: &'a ImportOptions,
    pub control: &'a Control,
}

fn split_path(path: &str) -> (&str, &str) {
    path.rsplit_once('.').unwrap_or(("", path))
}

/// A variable and the structs around it from the inside out, ending with the file itself.
fn scopes(path: &str) -> impl Iterator<Item = &str> {
    std::iter::once(path).chain(path.rmatch_indices('.').map(|(dot, _)| &path[..dot])).chain([""])
}

impl<'a> Variables<'a> {
    pub fn new(format: &'static str, options: &'a ImportOptions, control: &'a Control) -> Self {
        let (series, facts, units, skipped) = Default::default();
        Self { recording: Recording::of(format), series, facts, units, skipped, options, control }
    }

    /// Notes a variable that is no signal, for the message when there is none at all.
    pub fn skip(&mut self, path: &str, what: &str) {
        if self.skipped.len() < limits::MAX_CHANNELS {
            self.skipped.push(format!("{} ({what})", printable(path)));
        }
    }

    /// Notes a named value that may tell the rate, the speed or the unit of what is within `scope`.
    pub fn describe(&mut self, scope: &str, name: &str, value: &str) {
        if names::among(&name.to_lowercase(), "unit units") {
            self.units.extend(names::stated_unit(value).map(|unit| (scope.to_owned(), unit)));
        } else if let Some(fact) = value.trim().parse().ok().and_then(|value| facts::fact(name, value, None)) {
            let known = self.facts.entry(scope.to_owned()).or_default();
            known.extend(Some(fact).filter(|fact| known.len() < facts::MOST_FACTS && !known.contains(fact)));
        }
    }

    pub fn add_text(&mut self, path: &str, text: &str) {
        let (scope, name) = split_path(path);
        self.describe(scope, name, text);
        self.skip(path, "text");
    }

    /// An array to put values in, the first dimension varying fastest; `None` when its shape is of no use.
    pub fn start_array(&mut self, path: &str, sides: &[usize]) -> Result<Option<Array<'a>>> {
        let long_sides: Vec<usize> = sides.iter().copied().filter(|side| *side != 1).collect();
        let (length, count, by_channel) = match long_sides[..] {
            [] => (1, 1, true),
            [length] if length >= SHORTEST_VECTOR => (length, 1, true),
            [rows, columns]
                if rows.max(columns) >= SHORTEST_MATRIX && (1..=WIDEST_MATRIX).contains(&rows.min(columns)) =>
            {
                (rows.max(columns), rows.min(columns), rows >= columns)
            }
            _ => {
                self.skip(path, &sides.iter().map(usize::to_string).collect::<Vec<_>>().join("×"));
                return Ok(None);
            }
        };
        limits::check_samples(length as u64)?;
        let series = vec![Series::default(); count];
        Ok(Some(Array { path: path.to_owned(), series, length, by_channel, control: self.control }))
    }

    pub fn end_array(&mut self, Array { path, series, length, by_channel, .. }: Array) -> Result<()> {
        if length == 1 {
            let (scope, name) = split_path(&path);
            series[0].iter().for_each(|value| self.describe(scope, name, &format!("{value:e}")));
            self.skip(&path, "one number");
            return Ok(());
        }
        let is_matrix = series.len() > 1;
        for (values, number) in series.into_iter().zip(1..) {
            let name = match by_channel {
                _ if !is_matrix || path.is_empty() => path.clone(),
                true => format!("{path}(:,{number})"),
                false => format!("{path}({number},:)"),
            };
            self.add_series(name, &path, values, is_matrix.then_some(number))?;
        }
        Ok(())
    }

    /// Adds an array whose values are all at hand.
    pub fn add_array(&mut self, path: &str, sides: &[usize], values: Run) -> Result<()> {
        let Some(mut array) = self.start_array(path, sides)? else { return Ok(()) };
        array.put(0, values)?;
        self.end_array(array)
    }

    /// `column` is its number in a matrix.
    fn add_series(&mut self, name: String, path: &str, values: Series, column: Option<usize>) -> Result<()> {
        limits::check_channels(self.series.len() + 1)?;
        let (judged, leaf) = (values.judged(), split_path(path).1);
        let is_ramp = axis::is_ramp_or_count(judged);
        let looks_like_time = match column {
            None => axis::is_named_time(leaf, axis::unit_s(leaf, None), judged),
            Some(number) => number == 1 && is_ramp && judged.iter().any(|value| value.fract() != 0.0),
        };
        let names = [name.as_str(), if column.is_none() { leaf } else { &name }];
        let is_time = self.options.takes_time_from(&names, self.series.len() + 1).unwrap_or(looks_like_time);
        let mut channel = Channel::new(name, Vec::new(), None);
        channel.is_axis = is_time || looks_like_time || is_ramp;
        let stamps = is_time.then(|| values.iter().collect());
        channel.samples = values.into_samples(self.control)?.into();
        self.series.push(Variable { channel, path: path.to_owned(), stamps });
        Ok(())
    }

    /// The facts in the structs around `path`, or else those that the whole file agrees on. The nearest rate counts.
    fn facts_for(&self, path: &str, unanimous: &[Fact]) -> Facts {
        let mut facts = Facts::default();
        for around in scopes(path).filter_map(|scope| self.facts.get(scope)).map(Vec::as_slice).chain([unanimous]) {
            let has_rate = facts.0.iter().any(Fact::is_rate);
            facts.0.extend(around.iter().filter(|fact| !(has_rate && fact.is_rate())));
        }
        facts
    }

    fn unanimous_facts(&self) -> Vec<Fact> {
        let all = || self.facts.values().flatten();
        let agreed = |is_kind: fn(&&Fact) -> bool| {
            all().find(is_kind).filter(|first| all().filter(is_kind).all(|fact| fact == *first)).copied()
        };
        let rate = agreed(|fact| matches!(fact, Fact::RateHz(_)));
        let rate = rate.or_else(|| agreed(|fact| fact.is_rate()));
        rate.into_iter().chain(agreed(|fact| matches!(fact, Fact::SpeedRpm(_)))).collect()
    }

    /// The axes of the time variables, with their lengths and the scope that each serves.
    fn time_axes(&mut self, unanimous: &[Fact]) -> Result<Vec<(usize, String, Axis)>> {
        let mut axes = Vec::new();
        for index in 0..self.series.len() {
            let Some(values) = self.series[index].stamps.take() else { continue };
            let Variable { channel, path, .. } = &self.series[index];
            let is_column = channel.name != *path || path.is_empty();
            let (length, (scope, leaf)) = (values.len(), split_path(path));
            let name = if channel.name.is_empty() { "the first column".into() } else { printable(&channel.name) };
            let stamps = Stamps { name, values, unit_s: axis::unit_s(leaf, None).filter(|_| !is_column) };
            let stated_hz = self.facts_for(path, unanimous).rate_hz();
            let axis = Axis::of_time(stamps, stated_hz, &LineNumbers::default(), self.options, self.control)?;
            axes.push((length, if is_column { path.clone() } else { scope.to_owned() }, axis));
        }
        if axes.is_empty() && self.options.names_time() {
            let choices = self
                .series
                .iter()
                .zip(1..)
                .map(|(series, number)| format!("{} ({number})", printable(&series.channel.name)));
            return Err(self.options.unknown_time(listed(choices.collect::<Vec<_>>().into_iter())));
        }
        Ok(axes)
    }

    pub fn finish(mut self) -> Result<Recording> {
        if self.series.is_empty() {
            let found = if self.skipped.is_empty() { "nothing".into() } else { listed(self.skipped.into_iter()) };
            return Err(unsupported(format!(
                "the {} file holds no signal, only {found}; save the signal as a real vector or matrix",
                self.recording.format
            )));
        }
        let unanimous = self.unanimous_facts();
        let mut axes = self.time_axes(&unanimous)?;
        let mut speeds_rpm = Vec::new();
        for Variable { mut channel, path, .. } in std::mem::take(&mut self.series) {
            let facts = self.facts_for(&path, &unanimous);
            speeds_rpm.extend(facts.0.iter().filter_map(|fact| Facts(vec![*fact]).speed_rpm()).take(2));
            speeds_rpm.extend(facts.speed_rpm());
            if !channel.is_axis {
                let in_name = names::split_unit(split_path(&path).1).1.map(str::to_owned);
                channel.unit =
                    in_name.or_else(|| scopes(&path).take(2).find_map(|scope| self.units.get(scope)).cloned());
                self.recording.ambiguities.extend(facts.doubt());
            }
            let serves = |scope: &str| {
                let fits =
                    |(length, served, _): &(usize, String, Axis)| *length == channel.samples.len() && served == scope;
                axes.iter().position(fits)
            };
            match scopes(&path).find_map(serves) {
                Some(index) => axes[index].2.add(channel, &mut self.recording)?,
                None => Axis::stated(facts.rate_hz()).add(channel, &mut self.recording)?,
            }
        }
        // Several runs in one file may each have their own speed; none of them is then the file's.
        self.recording.speed_rpm =
            speeds_rpm.first().copied().filter(|first| speeds_rpm.iter().all(|rpm| rpm == first));
        Ok(self.recording)
    }
}
