//! Cuts a line of a header into statements, each a label, a number and a unit.

use std::ops::Range;

use super::label;
use crate::formats::names::{self, among};
use crate::units::{Quantity, Unit, quantity_of};

const CELL_ENDS: [char; 4] = [',', ';', '\t', '|'];
/// What may stand between a label and its value.
const JOINTS: [char; 13] = [' ', '\t', ',', ';', '|', ':', '=', '"', '#', '@', '~', '≈', '+'];
const MOST_NUMBERS: usize = 128;
const MOST_WORDS_IN_UNIT: usize = 3;

#[derive(Debug)]
pub struct Statement<'a> {
    pub label: String,
    pub digits: &'a str,
    /// The unit after the number, or the word in its place.
    pub unit: Option<&'a str>,
}

/// The statements of a line, in order. Each number of a list has the label of the first.
pub fn statements(line: &str) -> Vec<Statement<'_>> {
    let mut found: Vec<Statement> = Vec::new();
    let (mut label_start, mut from) = (0, 0);
    for _ in 0..MOST_NUMBERS {
        let Some(number) = next_number(line, from) else { break };
        let (before, after) = (&line[label_start..number.start], &line[number.end..]);
        from = number.end;
        if let Some(length) = rest_of_date_or_range(after) {
            from += length;
            label_start = from;
            continue;
        }
        let mut label = label_in(before);
        let is_joined = before.trim_end_matches([' ', '"']).ends_with(JOINTS);
        let counts_channel = !is_joined && names::words(&label).last().is_some_and(|word| names::is_filler(word));
        let starts_unit = &line[number.clone()] == "1" && after.starts_with('/');
        if counts_channel || starts_unit || after.trim_start().starts_with([':', '=']) {
            continue;
        }
        let follows_on = label.is_empty() && before.contains(CELL_ENDS);
        let previous = found.last().filter(|_| follows_on);
        let unit_span = unit_in(after, &label);
        let mut unit = unit_span.clone().map(|span| &after[span]);
        if let Some(previous) = previous.filter(|previous| unit.is_none() || previous.unit.is_some()) {
            let measures = |unit: Option<&str>| unit.and_then(quantity_of);
            if unit.is_none() || measures(unit) == measures(previous.unit) {
                (label, unit) = (previous.label.clone(), unit.or(previous.unit));
            }
        }
        from += unit_span.map_or(0, |span| span.end);
        label += closing_remark(&line[from..]).map(|word| format!(" {word}")).unwrap_or_default().as_str();
        // The 1 of "Sensor 1 sample rate" is part of the next label.
        let is_known = unit.is_some_and(|unit| Unit::of(unit).is_some());
        if is_joined || is_known || label::fact(&label, 1.0, None).is_some() {
            label_start = from;
            found.push(Statement { label, digits: &line[number], unit });
        } else {
            from = number.end;
        }
    }
    found
}

/// The next number that starts a word.
fn next_number(line: &str, from: usize) -> Option<Range<usize>> {
    let bytes = line.as_bytes();
    let starts_word = |at: usize| at == 0 || line[..at].ends_with(JOINTS) || matches!(bytes[at - 1], b'(' | b'[');
    let start = (from..bytes.len()).find(|at| bytes[*at].is_ascii_digit() && starts_word(*at))?;
    // After a comma that separates cells, the next comma does too.
    let comma_parts = line[..start].trim_end_matches(' ').ends_with(',');
    let digits_after = |at: usize| bytes[at + 1..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let belongs = |at: &usize| match bytes[*at] {
        b',' if comma_parts => false,
        b',' | b'.' | b'\'' => digits_after(*at) > 0,
        b' ' => digits_after(*at) == 3 && at - start <= 3 && !line[start..*at].contains(['.', ',']),
        b'/' => &line[start..*at] == "1" && digits_after(*at) > 2,
        b'e' | b'E' => bytes.get(at + 1).is_some_and(|next| next.is_ascii_digit() || b"+-".contains(next)),
        b'+' | b'-' => bytes[at - 1].eq_ignore_ascii_case(&b'e'),
        byte => byte.is_ascii_digit(),
    };
    let end = (start..bytes.len()).find(|at| !belongs(at)).unwrap_or(bytes.len());
    // Some languages separate thousands with a blank that does not break.
    let narrow_group = ["\u{a0}", "\u{202f}"].into_iter().find_map(|blank| {
        let group = line[end..].strip_prefix(blank)?.bytes().take_while(u8::is_ascii_digit).count();
        (group == 3).then_some(blank.len() + group)
    });
    Some(start..end + narrow_group.unwrap_or(0))
}

/// How much more belongs to a number that starts a date, a clock time or a range such as "900 to 1500".
fn rest_of_date_or_range(after: &str) -> Option<usize> {
    let joints = [":", "-", "/", "–", " - ", " – ", " to ", "..", "..."];
    let is_digit = |letter: char| letter.is_ascii_digit();
    let rest =
        joints.into_iter().find_map(|joint| after.strip_prefix(joint).filter(|rest| rest.starts_with(is_digit)))?;
    Some(after.len() - rest.trim_start_matches(|letter| is_digit(letter) || ":-/.T".contains(letter)).len())
}

/// The last cell of the text before a number. In "Rate, Hz, 100" the label takes two.
fn label_in(before: &str) -> String {
    let cells =
        before.trim_end_matches(JOINTS).trim_end_matches(['(', '[']).rsplit([',', ';', '\t', '|', ':', '=', '#']);
    let cells = cells.map(|cell| cell.trim_matches(JOINTS).rsplit("  ").next().unwrap_or_default());
    let mut cells = cells.map(|cell| cell.trim_start_matches(['%', '!', '/', ')', ']', ' ']));
    let last = cells.next().unwrap_or_default();
    let unit = last.trim_matches(['(', ')', '[', ']']);
    match cells.find(|cell| !cell.is_empty()).filter(|_| Unit::of(unit).is_some()) {
        Some(name) if label::fact(name, 1.0, Some(unit)).is_some() && !unit.eq_ignore_ascii_case("rpm") => {
            format!("{name} ({unit})")
        }
        _ => last.to_owned(),
    }
}

/// Where the unit stands in the text after a number, unless the words there start the next statement.
fn unit_in(after: &str, label: &str) -> Option<Range<usize>> {
    let start = after.len() - after.trim_start_matches([' ', '\u{a0}', '\t', ',', ';', '"', '(', '[']).len();
    let (gap, rest) = after.split_at(start);
    let phrase = rest.split([',', ';', '\t', '|', ':', '=', '"', '(', '[', ')', ']']).next()?;
    let ends = phrase.match_indices(' ').map(|(at, _)| at).chain([phrase.len()]).take(MOST_WORDS_IN_UNIT);
    let cuts: Vec<&str> = ends.map(|end| phrase[..end].trim_end_matches([' ', '.'])).collect();
    let known = cuts.iter().rev().find_map(|cut| Some((*cut, Unit::of(cut)?)));
    let word = known.map_or(*cuts.first()?, |(cut, _)| cut);
    let beyond = &rest[word.len()..];
    let value_gap = &beyond[..beyond.len() - beyond.trim_start_matches(JOINTS).len()];
    let has_value = beyond[value_gap.len()..].starts_with(|first: char| first.is_ascii_digit());
    let ends_in_joint = rest[phrase.len()..].starts_with([':', '=']);
    let is_label = match known {
        _ if beyond.trim_start().starts_with([':', '=']) => true,
        // In "Load 75 RPM 1480" the RPM belongs to the second number, and in "at 1480 rpm 25 kHz" to the first.
        Some((_, unit)) if unit.quantity == Quantity::Speed && !label.is_empty() && !label::names_speed(label) => {
            let next_has_unit = || {
                let next = beyond[value_gap.len()..]
                    .trim_start_matches(|letter: char| letter.is_ascii_digit() || letter == '.');
                next.split(JOINTS).find(|word| !word.is_empty()).and_then(Unit::of).is_some()
            };
            let is_qualified = names::words(phrase).get(1).is_some_and(|word| label::reliability_of(word).is_some());
            (has_value && value_gap.trim() == gap.trim() && !gap.is_empty() && !next_has_unit())
                || (ends_in_joint && is_qualified && cuts.len() == 2)
        }
        Some(_) => false,
        None if label::looks_like_unit(word) => false,
        // An unknown word counts as a unit only where it stands alone, right after the number.
        None => {
            let is_remark = label::reliability_of(&word.to_lowercase()).is_some() || among(word, "mono stereo");
            !gap.trim_matches(' ').is_empty() || gap.len() > 1 || phrase.trim_end().len() > word.len() + 1 || is_remark
        }
    };
    (!is_label && word.contains(|letter: char| letter.is_alphabetic() || "%°".contains(letter)))
        .then_some(start..start + word.len())
}

/// The "rated" of "1500 rpm (rated)".
fn closing_remark(rest: &str) -> Option<&str> {
    let remark = rest.trim_start_matches([' ', '(', '[']).split([')', ']', ',', ';', '\t']).next()?.trim();
    label::reliability_of(&remark.to_lowercase()).map(|_| remark)
}
