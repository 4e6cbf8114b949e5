//! The small values beside a file's arrays, and which array each speaks of.

use std::collections::{HashMap, HashSet};

use jiff::civil::DateTime;

use super::{joined, scopes, split_path};
use crate::formats::facts::{self, Fact, Facts};
use crate::formats::series::Series;
use crate::formats::table::cell::Mark;
use crate::formats::{clock, content, limits, names};
use crate::units::{self, Unit};

const MOST_NOTES: usize = 1 << 17;
/// A scope with more lists of units or names than this is searched no further.
const MOST_LISTS: usize = 1024;
const MOST_MARKS: usize = 16;
const NAMES: &str = "names channelnames channels columns colnames columnnames labels channellabels headers";
const STARTS: &str = "start started starttime startedat datetime timestamp date recorded recordedat";
/// Values that turn stored numbers into physical ones, but by a rule that the name does not settle.
const OTHER_SCALES: &str = "scale scaling scalingfactor scalefactors gain slope multiplier conversion calibration \
                            calibrationfactor yincrement lsb sensitivity countsperg lsbperg gperlsb gpercount";

pub enum Value {
    Numbers(Vec<f64>),
    Texts(Vec<String>),
}

pub struct Note {
    scope: String,
    name: String,
    value: Value,
}

pub fn add(notes: &mut Vec<Note>, scope: &str, name: &str, value: Value) {
    let (scope, name) = canonical(scope, name);
    // The members of a cell array, such as `units{2}`, make one list.
    let list = name.strip_suffix('}').and_then(|open| open.rsplit_once('{')).map(|(list, _)| list);
    let has_room = notes.len() < MOST_NOTES;
    // Each may have attributes of its own.
    let last = notes.iter_mut().rev().take(16).find(|last| last.scope == scope && Some(last.name.as_str()) == list);
    match (last.map(|last| &mut last.value), value) {
        (Some(Value::Texts(texts)), Value::Texts(more)) if more.is_empty() => texts.push(String::new()),
        (Some(Value::Texts(texts)), Value::Texts(more)) => texts.extend(more),
        (Some(Value::Numbers(numbers)), Value::Numbers(more)) => numbers.extend(more),
        (_, value) if has_room => {
            notes.push(Note { scope: scope.to_owned(), name: list.unwrap_or(&name).to_owned(), value });
        }
        _ => {}
    }
}

/// The scope and the name that a value would have in the plainest layout.
fn canonical<'a>(scope: &'a str, name: &str) -> (&'a str, String) {
    let (outer, leaf) = split_path(scope);
    // Simcenter Testlab stores SI values, and beside them the unit to show and the way to it.
    match (scope.strip_suffix(".quantity.unit_transformation"), leaf, name) {
        (Some(owner), _, "factor") => (owner, "scale_factor".into()),
        (Some(owner), _, "offset") => (owner, "add_offset".into()),
        (_, "quantity", "label") => (outer, "unit".into()),
        (_, _, "value") if !scope.is_empty() => (outer, leaf.into()),
        (_, "units" | "unit", _) => (outer, format!("{name} unit")),
        _ => (scope, name.into()),
    }
}

/// Whether a vector is the rates of a few channels, as `fs = [1000 5120]` is.
pub fn is_list_of_rates(name: &str, values: &Series) -> bool {
    const MOST_RATES: usize = 64;
    let is_rate = |value: f64| facts::fact(name, value, None).is_some_and(|it| it.is_rate() && it.subject.is_empty());
    values.len() <= MOST_RATES && values.iter().all(is_rate)
}

impl Note {
    fn read_facts(&self, unit: Option<&str>) -> Facts {
        let mut facts = Facts::default();
        match &self.value {
            Value::Numbers(numbers) => {
                facts.add(
                    numbers.iter().take(limits::WIDEST_MATRIX).filter_map(|it| facts::fact(&self.name, *it, unit)),
                );
            }
            Value::Texts(texts) => {
                texts.iter().take(64).for_each(|it| facts.read_named(&self.name, it, unit, Mark::Either))
            }
        }
        facts
    }

    fn texts(&self) -> Option<&[String]> {
        if let Value::Texts(texts) = &self.value { Some(texts) } else { None }
    }

    /// What a note of units is about, such as the "time" of `time_unit`. `None` for other notes.
    fn unit_subject(&self) -> Option<Vec<String>> {
        self.texts()?;
        let mut words = names::tokens(&self.name);
        if names::is_unit_label(&self.name) {
            words.retain(|word| word.parse::<usize>().is_ok());
            return Some(words);
        }
        words.remove(words.iter().position(|word| names::is_unit_label(word))?);
        words.retain(|word| !names::is_filler(word));
        Some(words)
    }
}

pub fn latest_rate_hz(notes: &[Note]) -> Option<f64> {
    notes.iter().rev().take(64).find_map(|note| note.read_facts(None).rate_hz())
}

/// How stored numbers become physical ones, by the CF conventions that netCDF files follow.
#[derive(Default)]
pub struct Scale {
    pub factor: Option<f64>,
    pub offset: Option<f64>,
    /// The name and the value of something else that may be a scale.
    pub other: Option<(String, f64)>,
}

/// Stored numbers that stand for no value.
#[derive(Default)]
pub struct Missing {
    marks: Vec<f64>,
    valid_range: Option<[f64; 2]>,
}

impl Missing {
    /// Signals are kept in single precision, so the numbers are compared in that.
    pub fn contains(&self, stored: f64) -> bool {
        let stored = stored as f32;
        self.marks.iter().any(|mark| *mark as f32 == stored)
            || self.valid_range.is_some_and(|[low, high]| stored < low as f32 || stored > high as f32)
    }
}

/// Which units may be an array's.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    /// Also one that is given for all the signals around it.
    Any,
    /// One that stands on it, names it, or has its place in a list.
    Own,
    /// As `Own`, or one that is given for time.
    OfTime,
}

/// Words for one channel, or for each of a matrix.
struct List {
    subject: Vec<String>,
    words: Vec<String>,
}

/// What is said of the arrays within one scope.
#[derive(Default)]
struct Said {
    facts: Facts,
    /// From structs beside the arrays that hold none themselves, such as a header.
    beside: Facts,
    units: Vec<List>,
    names: Vec<Vec<String>>,
    scale: Scale,
    missing: Missing,
}

#[derive(Default)]
pub struct Notes {
    by_scope: HashMap<String, Said>,
    pub started: Option<DateTime>,
}

impl Notes {
    /// Gives each note to the nearest scope that has one of the arrays at `paths` within it.
    pub fn sort(notes: &[Note], paths: &[&str]) -> Self {
        let homes: HashSet<&str> = paths.iter().flat_map(|path| scopes(path)).collect();
        let mut units_of_values: HashMap<String, &str> = HashMap::new();
        for (note, subject) in notes.iter().filter_map(|note| Some((note, note.unit_subject()?))) {
            let unit = note.texts().and_then(<[String]>::first).map_or("", String::as_str);
            units_of_values.insert(joined(&note.scope, &subject.concat()), unit);
        }
        let (mut sorted, mut described) = (Self::default(), HashSet::new());
        for note in notes.iter().filter(|note| note.unit_subject().is_none()) {
            let (home, subject) = home_of(note, &homes);
            // A value's unit is its attribute, a value named after it, or the unit of the axis that it describes.
            let is_step =
                facts::fact(&note.name, 1.0, None).is_some_and(|it| matches!(it.claim, facts::Claim::StepHz(_)));
            let own = [note.name.clone(), names::tokens(&note.name).concat()].map(|name| joined(&note.scope, &name));
            let of_axis = [Some(joined(&note.scope, "time")), Some(note.scope.clone()).filter(|scope| scope != home)];
            let owner = own.into_iter().chain(of_axis.into_iter().flatten().filter(|_| is_step));
            let owner = owner.into_iter().find(|owner| units_of_values.contains_key(owner));
            let unit = owner.as_ref().map(|owner| units_of_values[owner]).filter(|unit| !unit.is_empty());
            described.extend(owner.filter(|owner| !homes.contains(owner.as_str())));
            let mut facts = note.read_facts(unit);
            facts.mention = note.texts().and_then(|texts| texts.first()).and_then(|text| content::mentioned_in(text));
            let said = sorted.by_scope.entry(home.to_owned()).or_default();
            if note.scope == home {
                said.facts.merge(&facts);
                said.read_scale(note);
            } else {
                facts.stated.iter_mut().for_each(|fact| fact.subject.extend(subject.iter().cloned()));
                said.beside.merge(&facts);
            }
            let (key, texts) = (names::words(&note.name).concat(), note.texts().unwrap_or_default());
            if !texts.is_empty() && (names::among(&key, NAMES) || key == "name") && said.names.len() < MOST_LISTS {
                said.names.push(texts.to_vec());
            }
            let started = texts.first().filter(|_| names::among(&key, STARTS)).and_then(|text| clock::date_time(text));
            sorted.started = sorted.started.or(started);
        }
        // The units of the arrays' own scopes go before those from beside them.
        let mut unit_notes: Vec<_> = notes.iter().filter_map(|note| Some((note, note.unit_subject()?))).collect();
        unit_notes.retain(|(note, _)| !described.contains(&note.scope));
        unit_notes.sort_by_key(|(note, _)| !homes.contains(note.scope.as_str()));
        for (note, own_subject) in unit_notes {
            let (home, subject) = home_of(note, &homes);
            let units = &mut sorted.by_scope.entry(home.to_owned()).or_default().units;
            let words = note.texts().unwrap_or_default().to_vec();
            units.extend((units.len() < MOST_LISTS).then(|| List { subject: [subject, own_subject].concat(), words }));
        }
        sorted
    }

    fn around<'a>(&'a self, path: &str) -> impl Iterator<Item = (usize, &'a Said)> {
        scopes(path).enumerate().filter_map(|(distance, scope)| Some((distance, self.by_scope.get(scope)?)))
    }

    /// Keeps a rate that names one array, as `fs_acc` does, from holding for the others.
    pub fn bind(&mut self, names: &[Vec<String>]) {
        let facts =
            self.by_scope.values_mut().flat_map(|said| said.facts.stated.iter_mut().chain(&mut said.beside.stated));
        for fact in facts.filter(|fact| fact.is_rate() && !fact.subject.is_empty()).take(MOST_LISTS) {
            fact.is_general &= !names.iter().any(|name| names::is_about(&fact.subject, name));
        }
    }

    /// The facts in the scopes around an array. Only the nearest rate counts, and this gives how many scopes out
    /// that is; one that names the array counts as its own.
    pub fn facts_for(&self, path: &str, name: &str, place: Option<(usize, usize)>) -> (Facts, Option<usize>) {
        let (mut all, mut rate_distance) = (Facts::default(), None);
        for (distance, facts) in
            self.around(path).flat_map(|(distance, said)| [(distance, &said.facts), (distance, &said.beside)])
        {
            let own = facts.own(name, place.as_slice());
            let distance = if own.is_some() { 0 } else { distance };
            let mut facts = own.unwrap_or_else(|| facts.clone());
            let has_speed = all.stated.iter().any(Fact::is_speed) && all.speed_rpm().is_some();
            let is_shadowed =
                |fact: &Fact| (fact.is_rate() && rate_distance.is_some()) || (fact.is_speed() && has_speed);
            facts.stated.retain(|fact| fact.is_general && !is_shadowed(fact));
            rate_distance = rate_distance.or(facts.stated.iter().any(Fact::is_rate).then_some(distance));
            all.merge(&facts);
        }
        (all, rate_distance)
    }

    /// The unit of an array.
    pub fn unit_for(&self, path: &str, name: &str, place: Option<(usize, usize)>, wanted: Wanted) -> Option<String> {
        let mut words = names::tokens(name);
        words.extend((wanted == Wanted::OfTime).then(|| "time".to_owned()));
        self.around(path).find_map(|(distance, said)| {
            let named = said.units.iter().find(|list| names::is_about(&list.subject, &words));
            let is_own = distance == 0 && place.is_none();
            let general = || {
                said.units
                    .iter()
                    .find(|list| list.subject.is_empty() && (is_own || wanted == Wanted::Any || list.words.len() > 1))
            };
            let unit = names::stated_unit(pick(&named.or_else(general)?.words, place)?)?;
            // Far from an array, "unit" may mean a machine.
            (distance <= 1 || Unit::of(&unit).is_some()).then_some(unit)
        })
    }

    /// The name that a list beside a matrix gives one of its channels.
    pub fn name_for(&self, path: &str, (index, count): (usize, usize)) -> Option<&str> {
        let mut lists = self.around(path).take(2).flat_map(|(_, said)| &said.names);
        lists.find(|names| names.len() == count).map(|names| names[index].as_str()).filter(|name| !name.is_empty())
    }

    /// The scale of an array, which stands on it or, if it `may_inherit`, in the struct that holds it.
    pub fn scale_for(&self, path: &str, may_inherit: bool) -> Option<&Scale> {
        let scales = self
            .around(path)
            .filter(|(distance, _)| *distance <= usize::from(may_inherit))
            .map(|(_, said)| &said.scale);
        scales.into_iter().find(|it| it.factor.or(it.offset).is_some() || it.other.is_some())
    }

    /// What stands for no value in an array. A valid range holds only for the array that it stands on.
    pub fn missing_for(&self, path: &str, may_inherit: bool) -> Option<Missing> {
        let near = self.around(path).filter(|(distance, _)| *distance <= usize::from(may_inherit));
        let marks: Vec<f64> = near.flat_map(|(_, said)| &said.missing.marks).copied().take(MOST_MARKS).collect();
        let valid_range = self.by_scope.get(path).and_then(|said| said.missing.valid_range);
        (!marks.is_empty() || valid_range.is_some()).then_some(Missing { marks, valid_range })
    }
}

impl Said {
    fn read_scale(&mut self, note: &Note) {
        let numbers = match &note.value {
            Value::Numbers(numbers) => numbers.clone(),
            Value::Texts(texts) => texts.iter().filter_map(|text| text.trim().parse().ok()).collect(),
        };
        let (key, lone) = (
            names::words(&note.name).concat(),
            numbers.first().copied().filter(|_| numbers.iter().all(|it| *it == numbers[0])),
        );
        match (key.as_str(), lone) {
            ("fillvalue" | "missingvalue" | "nodata", _) => self.missing.marks.extend(numbers),
            ("validrange", _) => self.missing.valid_range = numbers.try_into().ok(),
            ("scalefactor", Some(factor)) if factor != 0.0 && factor.is_finite() => self.scale.factor = Some(factor),
            ("addoffset", Some(offset)) if offset.is_finite() => self.scale.offset = Some(offset),
            (key, _) if key == "scalefactor" || names::among(key, OTHER_SCALES) => {
                let other = numbers.into_iter().find(|value| *value != 1.0).map(|value| (note.name.clone(), value));
                self.scale.other = self.scale.other.take().or(other);
            }
            _ => {}
        }
    }
}

/// The nearest scope with arrays, and the words by which the structs in between may name one of them.
fn home_of<'a>(note: &'a Note, homes: &HashSet<&str>) -> (&'a str, Vec<String>) {
    let home = scopes(&note.scope).find(|scope| homes.contains(scope)).unwrap_or_default();
    let mut subject = if home == note.scope { Vec::new() } else { names::tokens(split_path(&note.scope).1) };
    subject.retain(|word| !names::is_filler(word) && !names::among(word, "sensor sensors x values"));
    (home, subject)
}

/// The word of a list that belongs to a channel.
fn pick(words: &[String], place: Option<(usize, usize)>) -> Option<&str> {
    let word = match place {
        Some((index, count)) if words.len() == count => words.get(index),
        _ => words.first().filter(|first| words.iter().all(|word| word == *first)),
    };
    word.map(String::as_str)
}

/// Seconds in a unit such as "ms" or "seconds since 2024-02-01 13:00:00", and that moment.
pub fn time_unit(unit: &str) -> (Option<f64>, Option<DateTime>) {
    let (unit, since) = unit.split_once(" since ").unwrap_or((unit, ""));
    (units::seconds_in(unit), clock::date_time(since).or_else(|| clock::date_time(&format!("{since} 00:00:00"))))
}
