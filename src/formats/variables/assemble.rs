//! From the gathered variables to channels, each with its own time, rate, unit and scale.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::notes::{self, Notes, Wanted};
use super::{Size, Variable, Variables, joined, scopes, split_path};
use crate::base::notice::{Notice, Setting};
use crate::base::text::significant;
use crate::formats::axis::{self, Axis, Stamps};
use crate::formats::content::Content;
use crate::formats::facts::Facts;
use crate::formats::options::Shape;
use crate::formats::recording::{LineNumbers, listed, printable};
use crate::formats::refusal::unsupported;
use crate::formats::table::columns::{Column, Table};
use crate::formats::table::metadata::Metadata;
use crate::formats::{Channel, Recording, names, timing};
use crate::units::{Quantity, quantity_of};
use crate::{Error, Result};

/// An array this many times the longest channel is surely what the file was saved for.
const MUCH_LONGER: usize = 10;

/// A variable with what the file says of it.
struct Described {
    variable: Variable,
    unit: Option<String>,
    is_time: bool,
    is_axis: bool,
    facts: Facts,
    /// How many scopes out its rate is stated.
    rate_distance: Option<usize>,
}

struct Time {
    /// Its place among the variables.
    index: usize,
    name: String,
    axis: Axis,
}

/// The times that serve the arrays of a scope and a length.
type Times = HashMap<(String, usize), Vec<Time>>;

impl Variables<'_> {
    pub fn finish(mut self) -> Result<Recording> {
        // 1. Give each note to the arrays that it speaks of.
        let (series, tables) = (std::mem::take(&mut self.series), std::mem::take(&mut self.tables));
        let paths = series.iter().map(|it| it.path.as_str()).chain(tables.iter().map(|(path, _)| path.as_str()));
        let mut notes = Notes::sort(&self.notes, &paths.collect::<Vec<_>>());
        notes.bind(&series.iter().map(|variable| names::tokens(&variable.name)).collect::<Vec<_>>());
        let described = series.into_iter().zip(1..).map(|(variable, number)| self.described(variable, number, &notes));
        let mut described: Vec<Described> = described.collect::<Result<_>>()?;
        share_rates(&mut described);

        // 2. Put each array on the time that is nearest to it, or else on its stated rate.
        let times = self.times(&described, tables.is_empty())?;
        let mut speeds_rpm = Vec::new();
        for (index, array) in described.into_iter().enumerate() {
            self.control.check()?;
            speeds_rpm.extend(array.facts.speed_rpm());
            self.add_channel(index, array, &times)?;
        }

        // 3. Tables find their own time.
        for (path, mut columns) in tables {
            self.describe_columns(&path, &mut columns, &notes);
            let metadata =
                Metadata::of(notes.facts_for(&path, &path, None).0, notes.unit_for(&path, "", None, Wanted::Any));
            let before = self.recording.channels.len();
            match Table::new(columns, metadata, Arc::default()).add_to(&mut self.recording, self.options, self.control)
            {
                Err(Error::Input(_)) if !self.options.names_time() => self.skip(&path, "records without a signal"),
                outcome => outcome?,
            }
            speeds_rpm.extend(self.recording.speed_rpm.take());
            self.recording.channels[before..]
                .iter_mut()
                .for_each(|it| (it.name, it.number) = (joined(&path, &it.name), 0));
        }
        // Several runs in one file may each have their own speed; none of them is then the file's.
        self.recording.speed_rpm =
            speeds_rpm.first().copied().filter(|first| speeds_rpm.iter().all(|rpm| rpm == first));
        self.recording.started = self.recording.started.or(notes.started);
        self.account_for_the_rest()
    }

    fn described(&mut self, mut variable: Variable, number: usize, notes: &Notes) -> Result<Described> {
        self.control.check()?;
        let listed_name = variable.place.and_then(|place| notes.name_for(&variable.path, place)).map(printable);
        let (scope, leaf) = split_path(&variable.path);
        // The values of a struct called "time" are time.
        let leaf = if names::among(leaf, "values data") && names::is_time(scope) { scope } else { leaf };
        let leaf = listed_name.as_deref().unwrap_or(leaf).to_owned();
        if let Some(name) = &listed_name {
            variable.name = joined(scope, name);
        }
        let Variable { name, path, place, values, is_stamps } = &variable;
        let unit_of = |wanted| {
            // A frame with one column gives a vector, and a list of one name beside it.
            let lone_name = notes.name_for(path, (0, 1)).filter(|_| names::among(&leaf, "values data"));
            let in_name = names::split_unit(lone_name.unwrap_or(&leaf)).1;
            in_name.map(str::to_owned).or_else(|| notes.unit_for(path, name, *place, wanted))
        };
        let (judged, own_unit) =
            (values.judged(), unit_of(if names::is_time(&leaf) || *is_stamps { Wanted::OfTime } else { Wanted::Own }));
        let has_time_unit = own_unit.as_deref().is_some_and(|unit| notes::time_unit(unit).0.is_some());
        let is_other_axis = own_unit.as_deref().and_then(quantity_of).is_some_and(|it| it != Quantity::Time)
            || (listed_name.is_some() && names::is_frequency(&leaf, None));
        let is_ramp = axis::is_ramp_or_count(judged);
        let leads_matrix = (place.is_some_and(|(index, _)| index == 0) || leaf == "index") && is_ramp;
        let looks_like_time = *is_stamps
            || (has_time_unit && timing::rises(judged))
            || (!is_other_axis && axis::is_named_time(&leaf, axis::unit_s(&leaf, None), judged))
            || (!is_other_axis
                && leads_matrix
                && judged.iter().any(|value| value.fract() != 0.0 || axis::epoch_unit_s(*value).is_some()));
        let titles = [name.as_str(), if place.is_none() || listed_name.is_some() { &leaf } else { name }];
        let is_time = self.options.takes_time_from(&titles, number).unwrap_or(looks_like_time);
        let is_axis = is_time || looks_like_time || is_ramp;
        let unit = if is_axis { own_unit } else { unit_of(Wanted::Any) };
        let (facts, rate_distance) = notes.facts_for(path, name, *place);
        // Beside fractions, a scale has mostly been applied already. Testlab's never has.
        let missing = notes.missing_for(path, !is_axis);
        let is_missing = |stored: f64| stored.is_nan() || missing.as_ref().is_some_and(|it| it.contains(stored));
        let is_whole = !is_axis && judged.iter().all(|value| value.fract() == 0.0 || is_missing(*value));
        let scale = notes.scale_for(path, is_whole || path.ends_with("y_values.values"));
        if let Some((key, value)) = scale.and_then(|scale| scale.other.as_ref()).filter(|_| is_whole) {
            let (name, key, value) = (printable(name), printable(key), significant(*value, 7));
            let doubt =
                Notice::doubt(format!("{name} is whole numbers, and its {key} of {value} is not applied to them"));
            self.recording.ambiguities.push(doubt.remedy("if they are not in its unit, give {}", [Setting::Unit]));
        }
        if scale.is_some() || missing.is_some() {
            let (factor, offset) =
                (scale.and_then(|it| it.factor).unwrap_or(1.0), scale.and_then(|it| it.offset).unwrap_or(0.0));
            variable.values.convert(|stored| if is_missing(stored) { f64::NAN } else { stored * factor + offset });
        }
        Ok(Described { variable, unit, is_time, is_axis, facts, rate_distance })
    }

    /// Gives the columns of a table the units that are listed beside it.
    fn describe_columns(&mut self, path: &str, columns: &mut [Column], notes: &Notes) {
        let count = columns.len();
        for (index, column) in columns.iter_mut().enumerate().filter(|(_, column)| column.unit.is_none()) {
            // Only a unit that names the column, or has its place in a list, is sure to be its own.
            column.unit = notes.unit_for(path, &column.name, Some((index, count)), Wanted::Own);
        }
        if notes.scale_for(path, false).is_some_and(|scale| scale.factor.is_some()) {
            let cause = format!("the scale factor of {} names no field, and is not applied", printable(path));
            self.recording
                .ambiguities
                .push(Notice::doubt(cause).remedy("check the values against {}", [Setting::Unit]));
        }
    }

    fn times(&mut self, described: &[Described], must_find: bool) -> Result<Times> {
        let signals = described.iter().filter(|it| !it.is_axis);
        let homes: HashSet<&str> = signals.flat_map(|it| scopes(&it.variable.path)).collect();
        let mut times = Times::new();
        for (index, time) in described.iter().enumerate().filter(|(_, it)| it.is_time) {
            let Variable { name, path, place, values, is_stamps } = &time.variable;
            let (unit_s, origin) = time.unit.as_deref().map(notes::time_unit).unwrap_or_default();
            let by_name = axis::unit_s(split_path(name).1, None).filter(|_| place.is_none() || !name.ends_with(')'));
            let unit_s = is_stamps.then_some(1.0).or(unit_s).or(by_name);
            let first = jiff::SignedDuration::try_from_secs_f64(values.get(0) * unit_s.unwrap_or(1.0)).ok();
            let started = origin.zip(first).and_then(|(origin, first)| origin.checked_add(first).ok());
            self.recording.started = self.recording.started.or(started);
            let title = if name.is_empty() { "the first column".into() } else { printable(name) };
            let stamps = Stamps::new(title, values.iter().collect(), unit_s);
            let axis =
                Axis::of_time(stamps, time.facts.rate_hz(), &LineNumbers::default(), self.options, self.control)?;
            let home = scopes(path).find(|scope| homes.contains(scope)).unwrap_or_default();
            let name = name[home.len().min(name.len())..].to_owned();
            times.entry((home.to_owned(), values.len())).or_default().push(Time { index, name, axis });
        }
        if times.is_empty() && must_find && self.options.names_time() {
            let choices =
                described.iter().zip(1..).map(|(it, number)| format!("{} ({number})", printable(&it.variable.name)));
            return Err(self.options.unknown_time(listed(choices.collect::<Vec<_>>().into_iter())));
        }
        Ok(times)
    }

    fn add_channel(&mut self, index: usize, array: Described, times: &Times) -> Result<()> {
        let Described { variable: Variable { name, path, values, .. }, unit, is_axis, facts, rate_distance, .. } =
            array;
        let nearest = scopes(&path)
            .enumerate()
            .find_map(|(distance, scope)| Some((distance, scope, times.get(&(scope.to_owned(), values.len()))?)));
        let mut axis = Axis::stated(facts.rate_hz());
        if let Some((distance, scope, times)) = nearest {
            let titles = times.iter().map(|time| time.name.as_str());
            let partner = times
                .iter()
                .position(|time| time.index == index)
                .or_else(|| names::partner(name.get(scope.len()..)?, titles));
            let time =
                partner.map(|at| &times[at]).or(times.iter().rfind(|time| time.index < index)).unwrap_or(&times[0]);
            let is_own_rate =
                rate_distance.is_some_and(|own| own < distance) && axis::differ(axis.rate_hz, time.axis.rate_hz);
            if partner.is_some() || !is_own_rate || self.options.names_time() {
                let has_rival = times.iter().any(|other| axis::differ(other.axis.rate_hz, time.axis.rate_hz));
                let guess = || axis::guessed_time(&printable(&name), &printable(time.name.trim_start_matches('.')));
                self.recording.ambiguities.extend((has_rival && partner.is_none() && !is_axis).then(guess));
                axis = time.axis.clone();
            }
        }
        if !is_axis {
            facts.tell(axis.rate_hz.is_some(), &mut self.recording);
        }
        let content = if facts.is_spectrum() && !is_axis { Content::Spectrum } else { Content::Waveform };
        let channel = Channel::new(name, values.into_samples(self.control)?, None);
        axis.add(Channel { unit, is_axis, content, mention: facts.mention, ..channel }, &mut self.recording)
    }

    /// Tells of what was left out, if it is all there is or larger than what was read.
    fn account_for_the_rest(mut self) -> Result<Recording> {
        let Some(longest) = self.recording.channels.iter().map(|channel| channel.samples.len()).max() else {
            if let Some(failure) = self.failure {
                return Err(failure.into());
            }
            // The largest come first, so that the list does not cut them off.
            self.skipped.sort_by_key(|it| std::cmp::Reverse(if let Size::Of(count) = it.size { count } else { 0 }));
            let is_wide = self.skipped.first().is_some_and(|it| it.words.contains("over the limit"));
            let found = self.skipped.into_iter().map(|it| it.words);
            let found = if found.len() == 0 { "nothing".into() } else { listed(found) };
            let format = self.recording.format;
            let refusal = unsupported(format!(
                "the {format} file holds no signal, only {found}; save the signal as a real vector or matrix"
            ));
            return Err(if is_wide { with_shapes(refusal.notice()).into() } else { refusal });
        };
        for skipped in &self.skipped {
            let notice = Notice::doubt(format!("{} is left out, though it may be the signal", skipped.words));
            match skipped.size {
                Size::Of(count) if count > longest => {
                    let is_wide = skipped.words.contains("over the limit");
                    if count / MUCH_LONGER >= longest && !skipped.words.ends_with("(complex)") {
                        self.recording.larger_unread.get_or_insert_with(|| notice.clone());
                    }
                    self.recording.ambiguities.push(if is_wide { with_shapes(notice) } else { notice });
                }
                Size::Unknown => {
                    self.recording.ambiguities.push(notice.ending_in("; save its values as a plain array"))
                }
                _ => {}
            }
        }
        Ok(self.recording)
    }
}

fn with_shapes(notice: Notice) -> Notice {
    let shapes = [Shape::Across, Shape::Down].map(Shape::setting);
    notice.remedy("if it is one waveform in frames, give {} or {}", shapes)
}

/// An array with no rate takes the one that all others of its length agree on.
fn share_rates(described: &mut [Described]) {
    let mut by_length: HashMap<usize, Option<f64>> = HashMap::new();
    for array in described.iter().filter(|it| it.rate_distance.is_some()) {
        let rate_hz = array.facts.rate_hz();
        let agreed = by_length.entry(array.variable.values.len()).or_insert(rate_hz);
        *agreed = agreed.filter(|_| *agreed == rate_hz);
    }
    // A time that is the only source of some array's rate is not compared with that of another.
    let is_rateless = |it: &&Described| it.rate_distance.is_none() && !it.is_axis;
    let needed: HashSet<usize> = described.iter().filter(is_rateless).map(|it| it.variable.values.len()).collect();
    let stands_alone = |it: &Described| it.is_time && needed.contains(&it.variable.values.len());
    for array in described.iter_mut().filter(|it| it.rate_distance.is_none() && !stands_alone(it)) {
        array.facts.merge(&Facts::of_rate(by_length.get(&array.variable.values.len()).copied().flatten()));
    }
}
