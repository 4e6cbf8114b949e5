//! What a serial monitor prints: lines such as `12:00:01.250 -> ax:0.12, ay:-0.30`, among messages.

use std::collections::HashMap;
use std::sync::Arc;

use super::cell::{self, Kind, Mark};
use super::columns::{Column, Table};
use super::metadata::Metadata;
use super::split::{Line, Lines};
use crate::formats::recording::{LineNumbers, and_more, printable};
use crate::formats::series::Series;
use crate::formats::{Recording, clock, limits, names};
use crate::units::Unit;
use crate::{Control, Result};

const LINES_JUDGED: usize = 60;
/// A kind of line that comes less often than this in the head is a message.
const FEWEST_REPEATS: usize = 6;
const JOINTS: [char; 14] = [' ', '\t', ',', ';', '|', ':', '=', '>', '"', '\'', '(', ')', '{', '}'];

/// A number with the words around it.
struct Reading<'a> {
    label: &'a str,
    /// Whether a colon or an equals sign ties it to its label.
    is_tied: bool,
    digits: &'a str,
    unit: &'a str,
}

/// The time that a monitor put before the line, whether it is marked off as such, and the rest.
fn split_stamp(line: &str) -> (Option<&str>, bool, &str) {
    let is_clock = |(stamp, _): &(&str, &str)| clock::seconds_of_day(stamp.trim().as_bytes()).is_some();
    let marked = line.strip_prefix('[').and_then(|open| open.split_once(']'));
    let marked = marked.or_else(|| line.split_once("->")).or_else(|| line.split_once('>')).filter(is_clock);
    let at_blanks = line.match_indices([' ', '\t', ',', ';']).take(2).map(|(at, _)| line.split_at(at));
    match marked.or_else(|| at_blanks.filter(is_clock).last()) {
        Some((stamp, rest)) => (Some(stamp.trim()), marked.is_some(), rest),
        None => (None, false, line),
    }
}

fn readings(line: &str, has_decimal_commas: bool) -> Vec<Reading<'_>> {
    let bytes = line.as_bytes();
    let is_digit = |at: usize| bytes.get(at).is_some_and(u8::is_ascii_digit);
    let (mut found, mut words_start, mut at): (Vec<Reading>, _, _) = (Vec::new(), 0, 0);
    while at < bytes.len() {
        let starts_word = at == 0 || (bytes[at - 1].is_ascii() && JOINTS.contains(&char::from(bytes[at - 1])));
        let first_digit = at + usize::from(matches!(bytes[at], b'-' | b'+'));
        if !starts_word
            || !(is_digit(first_digit) || (bytes.get(first_digit) == Some(&b'.') && is_digit(first_digit + 1)))
        {
            at += 1;
            continue;
        }
        let belongs = |place: &usize| match bytes[*place] {
            b',' => has_decimal_commas && is_digit(place + 1),
            b'e' | b'E' => is_digit(place + 1) || is_digit(place + 2) && matches!(bytes[place + 1], b'-' | b'+'),
            b'-' | b'+' => bytes[place - 1].eq_ignore_ascii_case(&b'e'),
            byte => byte == b'.' || byte.is_ascii_digit(),
        };
        let end = (first_digit..bytes.len()).find(|place| !belongs(place)).unwrap_or(bytes.len());
        // The 1 of "Sensor 1: 0.5" is part of the label.
        if !(line[end..].starts_with([':', '=']) && line[words_start..at].trim_end().ends_with(char::is_alphabetic)) {
            let words = &line[words_start..at];
            let label = found.last_mut().map_or(words, |previous| previous.take_unit(words));
            let is_tied = label.trim_end().ends_with([':', '=']) && label.contains(char::is_alphabetic);
            found.push(Reading { label: label.trim_matches(JOINTS), is_tied, digits: &line[at..end], unit: "" });
            words_start = end;
        }
        at = end;
    }
    found.last_mut().map(|last| last.take_unit(&line[words_start..]));
    found
}

impl<'a> Reading<'a> {
    /// Takes the unit off the start of the words that follow the number, and gives the rest.
    fn take_unit(&mut self, words: &'a str) -> &'a str {
        let after_blanks = words.trim_start_matches(' ');
        let (word, rest) = after_blanks
            .split_at(after_blanks.find([' ', '\t', ',', ';', '|', ':', '=']).unwrap_or(after_blanks.len()));
        if word.is_empty() || rest.trim_start().starts_with([':', '=']) || Unit::of(word).is_none() {
            return words;
        }
        self.unit = word;
        rest
    }
}

/// One kind of line: the same labels in the same order.
struct Pattern {
    columns: Vec<Column>,
    lines: LineNumbers,
    /// What its lines start with, by which a garbled one is known.
    first_label: String,
}

impl Pattern {
    fn new(has_stamp: bool, readings: &[Reading]) -> Self {
        let clock = has_stamp.then(|| Column::new("clock", 1, Kind::Clock, Series::default()));
        let column = |(reading, number): (&Reading, usize)| {
            // The trimming of joints took the closing bracket of "x (g)".
            let closing = if reading.label.contains('(') && !reading.label.contains(')') { ")" } else { "" };
            let mut column =
                Column::new(&format!("{}{closing}", reading.label), number, Kind::Number, Series::default());
            column.unit = names::stated_unit(reading.unit).or(column.unit);
            column
        };
        let columns = clock.into_iter().chain(readings.iter().zip(1 + usize::from(has_stamp)..).map(column)).collect();
        Self { columns, lines: LineNumbers::default(), first_label: readings[0].label.to_owned() }
    }

    fn rows(&self) -> usize {
        self.columns[0].values.len()
    }

    fn push(&mut self, line: Line, values: impl Iterator<Item = f64>) {
        self.lines.note(self.rows(), line.number);
        let filled = values.chain(std::iter::repeat(f64::NAN));
        self.columns.iter_mut().zip(filled).for_each(|(column, value)| column.values.push(value));
    }
}

/// How the lines of a log are built.
pub struct Log {
    has_decimal_commas: bool,
    patterns: Vec<Pattern>,
    by_key: HashMap<String, usize>,
}

/// What all lines of one pattern have in common.
fn key(stamp: Option<&str>, readings: &[Reading]) -> String {
    let words = readings.iter().flat_map(|reading| [reading.label, "\t", reading.unit, "\n"]);
    stamp.map(|_| "\n").into_iter().chain(words).collect()
}

impl Log {
    /// `None` unless most of the last lines of the `head` are readings of a few kinds.
    pub fn of(head: &[Line], decimal_comma: Option<bool>) -> Option<Self> {
        let judged = || head.iter().rev().take(LINES_JUDGED).map(|line| split_stamp(super::clipped(line.text)));
        let all_tied =
            |rest: &str| readings(rest, true).iter().all(|it| it.is_tied && it.digits.matches(',').count() < 2);
        let has_decimal_commas =
            decimal_comma.unwrap_or_else(|| judged().all(|(.., rest)| !rest.contains('.') && all_tied(rest)));
        let is_of_log = |(_, is_marked, rest): &(Option<&str>, bool, &str)| {
            let found = readings(rest, has_decimal_commas);
            let tied = found.iter().filter(|reading| reading.is_tied).count();
            found
                .first()
                .is_some_and(|first| *is_marked || (first.is_tied && found.len() < 16) || tied * 2 >= found.len())
        };
        (judged().filter(is_of_log).count() * 3 >= judged().count() * 2).then_some(())?;
        let mut log = Self { has_decimal_commas, patterns: Vec::new(), by_key: HashMap::new() };
        let (mut counts, mut lines_met) = (HashMap::new(), 0);
        let lines = || head.iter().map(|line| split_stamp(super::clipped(line.text))).filter(is_of_log);
        for (stamp, _, rest) in lines() {
            *counts.entry(key(stamp, &readings(rest, has_decimal_commas))).or_insert(0) += 1;
        }
        for (stamp, _, rest) in lines() {
            let found = readings(rest, has_decimal_commas);
            let key = key(stamp, &found);
            if counts[&key] >= FEWEST_REPEATS.max(head.len() / 100) && !log.by_key.contains_key(&key) {
                lines_met += counts[&key];
                log.by_key.insert(key, log.patterns.len());
                log.patterns.push(Pattern::new(stamp.is_some(), &found));
            }
        }
        (lines_met * 2 > head.len().min(LINES_JUDGED)).then_some(log)
    }

    /// A table for each kind of line. The lines before the first reading are read as metadata.
    pub fn read(
        mut self,
        text: &str,
        mut metadata: Metadata,
        recording: &mut Recording,
        control: &Control,
    ) -> Result<Vec<Table>> {
        let mark = if self.has_decimal_commas { Mark::Comma } else { Mark::Point };
        let (mut lines, mut has_begun, mut strays, mut first_stray, mut cells) = (Lines::new(text), false, 0, None, 0);
        while let Some(line) = lines.next() {
            if line.number % 1024 == 0 {
                control.check()?;
                control.report(1.0 - lines.rest.len() as f32 / text.len() as f32);
                limits::check_cells(cells, text.len())?;
            }
            let (stamp, _, rest) = split_stamp(super::clipped(line.text));
            let found = readings(rest, self.has_decimal_commas);
            let clock_s = stamp.and_then(|stamp| clock::seconds_of_day(stamp.as_bytes()));
            if let Some(index) = self.by_key.get(&key(stamp, &found)) {
                if !std::mem::replace(&mut has_begun, true) {
                    metadata.started = stamp.and_then(clock::date_time).or(metadata.started);
                }
                let values = found.iter().map(|reading| cell::number(reading.digits, mark).unwrap_or(f64::NAN));
                self.patterns[*index].push(line, clock_s.into_iter().chain(values));
            } else if !has_begun {
                metadata.read_line(rest, mark);
            } else if !rest.trim().is_empty() {
                // A garbled line stands for a sample, which keeps its place.
                let words = rest.trim_start_matches(JOINTS);
                let is_its = |pattern: &&mut Pattern| match pattern.first_label.as_str() {
                    "" => found.first().is_some_and(|first| first.label.is_empty()),
                    label => {
                        words.starts_with(label)
                            || pattern.columns.iter().any(|it| found.iter().any(|reading| reading.label == it.name))
                    }
                };
                if let Some(pattern) = self.patterns.iter_mut().find(is_its) {
                    let has_clock = pattern.columns[0].kind == Kind::Clock;
                    cells += pattern.columns.len();
                    pattern.push(line, clock_s.filter(|_| has_clock).into_iter());
                }
                strays += 1;
                first_stray.get_or_insert_with(|| {
                    format!(
                        "\"{}\" is not a complete reading at line {}",
                        printable(&rest[..rest.floor_char_boundary(60)]),
                        line.number
                    )
                });
            }
        }
        recording.warnings.extend(first_stray.map(|first| format!("{first}{}", and_more(strays)).into()));
        // Readings on lines of their own, all as often, share the time that is printed with them.
        let rows = self.patterns[0].rows();
        if self.patterns.iter().all(|it| it.rows().abs_diff(rows) <= 1 && it.columns[0].kind != Kind::Clock) {
            let later: Vec<Column> = self.patterns.drain(1..).flat_map(|pattern| pattern.columns).collect();
            self.patterns[0].columns.extend(later);
            self.patterns[0].columns.iter_mut().zip(1..).for_each(|(column, number)| column.number = number);
        }
        Ok(self.patterns.into_iter().map(|it| Table::new(it.columns, metadata.clone(), Arc::new(it.lines))).collect())
    }
}
