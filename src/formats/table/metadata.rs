//! The rate, speed, unit and start that stand above or beside the values.

use super::cell::{self, Kind, Mark};
use super::layout::Row;
use super::split::Lines;
use crate::base::notice::{Notice, Setting};
use crate::formats::facts::{self, Fact, Facts};
use crate::formats::{clock, names};
use crate::units;

#[derive(Clone, Default)]
pub struct Metadata {
    pub facts: Facts,
    pub started: Option<jiff::civil::DateTime>,
    /// The name and unit of an oscilloscope's single trace.
    pub source: Option<String>,
    pub unit: Option<String>,
    pub time_unit_s: Option<f64>,
    pub ambiguities: Vec<Notice>,
    date: Option<String>,
}

/// Whether the line says something like "Rate: 100" rather than naming columns.
pub fn is_statement(line: &str) -> bool {
    let line = super::clipped(line);
    let states_number = line.split_once([':', '=']).is_some_and(|(_, value)| {
        value.trim_start().starts_with(|first: char| first.is_ascii_digit()) && !value.contains(['\t', '('])
    });
    states_number || line.trim().starts_with("sep=") || numbers_in(line).any(|found| found.fact(Mark::Either).is_some())
}

/// A number in running text, with the words on both sides.
struct Mention<'a> {
    before: &'a str,
    digits: &'a str,
    after: &'a str,
}

impl Mention<'_> {
    fn fact(&self, mark: Mark) -> Option<Fact> {
        let value = cell::number(self.digits, mark)?;
        let is_joint = |letter: char| " \t,;:=\"#%|".contains(letter);
        let key = self.before.trim_end_matches(is_joint).rsplit([',', ';', '\t', '|', ':', '#', '%']).next()?;
        let word = self.after.trim_start_matches([' ', '\t', ',', ';', '"', '(', '[']);
        let word = word.split(|letter| is_joint(letter) || ")]".contains(letter)).next()?.trim_end_matches('.');
        // "Rate, Hz, 100" has its unit first.
        let earlier = self.before.trim_end_matches(is_joint).strip_suffix(key)?.trim_end_matches(is_joint);
        if names::is_unit(key)
            && let Some(fact) = facts::fact(earlier, value, Some(key.trim()))
        {
            return Some(fact);
        }
        let unit =
            (names::is_unit(word) || word.to_lowercase().ends_with("hz") || word.ends_with("sps")).then_some(word);
        // In a title, the key is the last few words.
        let starts = std::iter::once(0).chain(key.match_indices(' ').map(|(at, _)| at + 1));
        let mut tails = starts.map(|start| key[start..].trim_matches(is_joint));
        let whole = facts::fact(tails.next()?, value, unit);
        let is_qualified = names::words(key).iter().any(|word| names::among(word, "max min rated limit"));
        let is_telling = |tail: &&str| !names::among(&tail.to_lowercase(), "rate interval increment") && !is_qualified;
        whole.or_else(|| tails.filter(is_telling).find_map(|tail| facts::fact(tail, value, unit)))
    }
}

fn numbers_in(line: &str) -> impl Iterator<Item = Mention<'_>> {
    let mut from = 0;
    let mentions = std::iter::from_fn(move || {
        let bytes = line.as_bytes();
        let is_start = |at: &usize| bytes[*at].is_ascii_digit() && *at > 0 && b" \t,;:=\"|+".contains(&bytes[at - 1]);
        let start = (from..bytes.len()).find(is_start)?;
        // After a comma that parts cells, the next comma does too.
        let comma_parts = bytes[start - 1] == b',' || line[..start].ends_with(", ");
        let belongs = |at: &usize| match bytes[*at] {
            b',' if comma_parts => false,
            b',' | b'.' | b'\'' => bytes.get(at + 1).is_some_and(u8::is_ascii_digit),
            b' ' => bytes[at + 1..].iter().take_while(|byte| byte.is_ascii_digit()).count() == 3 && at - start <= 3,
            b'e' | b'E' => bytes.get(at + 1).is_some_and(|next| next.is_ascii_digit() || b"+-".contains(next)),
            b'+' | b'-' => bytes[at - 1].eq_ignore_ascii_case(&b'e'),
            byte => byte.is_ascii_digit(),
        };
        let end = (start..bytes.len()).find(|at| !belongs(at)).unwrap_or(bytes.len());
        let before = &line[std::mem::replace(&mut from, end)..start];
        Some(Mention { before: before.trim_end_matches('+'), digits: &line[start..end], after: &line[end..] })
    });
    mentions.take(16)
}

impl Metadata {
    /// Reads a line of free text or of keys and values. `mark` is the table's decimal mark.
    pub fn read_line(&mut self, line: &str, mark: Mark) {
        let line = &line[..line.floor_char_boundary(400)];
        for mention in numbers_in(line) {
            let Some(fact) = mention.fact(mark) else { continue };
            let other =
                mention.fact(if cell::number(mention.digits, mark) == cell::number(mention.digits, Mark::Point) {
                    Mark::Comma
                } else {
                    Mark::Point
                });
            // "12,000 Hz" may be twelve hertz, but hardly in a vibration recording.
            if let (Fact::RateHz(rate_hz), Some(Fact::RateHz(other_hz))) = (fact, other)
                && rate_hz < 200.0
                && other_hz != rate_hz
            {
                let guess = Notice::doubt(format!("the stated rate \"{}\" is read as {rate_hz} Hz", mention.digits));
                self.ambiguities
                    .push(guess.remedy(format!("if it means {other_hz} Hz, give {{}}"), [Setting::SampleRate]));
            }
            self.note(fact);
        }
        let is_joint = |letter: char| " \t,;:=\"#%|".contains(letter);
        if let Some((key, value)) = line.trim_start_matches(is_joint).split_once([',', ';', '\t', ':', '=']) {
            self.read_words(&names::words(key).concat(), value.trim_matches(is_joint));
        }
    }

    /// Reads the start of a text that goes with the table, such as another sheet.
    pub fn read_notes(&mut self, text: &str) {
        let rows: Vec<Row> = Lines::new(text).take(200).map(|line| Row::new(line, b'\t')).collect();
        rows.iter().for_each(|row| self.read_line(row.line.text, Mark::Either));
        rows.windows(2).for_each(|pair| self.read_stacked(&pair[0], &pair[1], |_| false, Mark::Either));
    }

    fn note(&mut self, fact: Fact) {
        if self.facts.0.len() < facts::MOST_FACTS && !self.facts.0.contains(&fact) {
            self.facts.0.push(fact);
        }
    }

    fn read_words(&mut self, key: &str, value: &str) {
        let is_single = !value.contains([',', ';', '\t']);
        match key {
            "source" if is_single => self.source = Some(value.to_owned()),
            "unit" | "units" | "verticalunits" | "verticalunit" | "yunit" | "einheit" if is_single => {
                self.unit = names::stated_unit(value);
            }
            "horizontalunits" | "horizontalunit" | "timeunit" | "xunit" => self.time_unit_s = units::seconds_in(value),
            "date" | "datum" | "startdate" | "time" | "zeit" | "start" | "starttime" | "started" | "datetime"
            | "timestamp" | "recorded" | "triggertime" => {
                let with_date = || clock::date_time(&format!("{} {value}", self.date.as_ref()?));
                self.started = self.started.or_else(|| clock::date_time(value)).or_else(with_date);
                if clock::is_date(value.as_bytes()) {
                    self.date = Some(value.to_owned());
                }
            }
            _ => {}
        }
    }

    /// Reads keys that have their values in the row below, outside the `series` columns.
    pub fn read_stacked(&mut self, keys: &Row, values: &Row, is_series: impl Fn(usize) -> bool, mark: Mark) {
        for column in (0..keys.cells.len()).filter(|column| keys.kind(*column) == Kind::Text && !is_series(*column)) {
            let value = cell::number(values.cell(column), mark);
            if let Some(fact) = value.and_then(|value| facts::fact(keys.cell(column), value, None)) {
                self.note(fact);
            }
        }
    }
}
