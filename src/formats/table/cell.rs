//! What one cell of a table holds.

use crate::formats::{clock, names};
use crate::units::{Quantity, Unit};

/// The decimal mark of a column. It only decides cells like "1,234"; all others are unambiguous.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    Point,
    Comma,
    /// Whichever appears.
    Either,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Empty,
    /// NaN, N/A and their like.
    Missing,
    Number,
    /// A number with its unit, in a column of such.
    Measured,
    Clock,
    Date,
    Text,
}

impl Kind {
    pub fn of(cell: &str) -> Self {
        if cell.trim().is_empty() {
            Self::Empty
        } else if is_missing(cell) {
            Self::Missing
        } else if number(cell, Mark::Either).is_some() {
            Self::Number
        } else if clock::seconds_of_day(cell.as_bytes()).is_some() {
            Self::Clock
        } else if clock::is_date(cell.as_bytes()) {
            Self::Date
        } else {
            Self::Text
        }
    }

    pub fn is_value(self) -> bool {
        matches!(self, Self::Number | Self::Measured | Self::Clock | Self::Date)
    }
}

pub fn is_missing(cell: &str) -> bool {
    const SPELLINGS: &str = "nan -nan +nan na n/a #n/a #nv null none nil - -- --- ? inf -inf +inf infinity -infinity \
                             ∞ -∞ #div/0! #value! #num! #ref! #wert! 1.#qnan -1.#ind 1.#inf -1.#inf";
    cell.len() < 10 && !cell.is_empty() && names::among(&cell.to_lowercase(), SPELLINGS)
}

/// The number in a cell. NaN and infinity count as numbers.
#[inline]
pub fn number(cell: &str, mark: Mark) -> Option<f64> {
    let mut pointed = [0; 32];
    let plain = match pointed.get_mut(..cell.len()) {
        _ if mark != Mark::Comma => fast_float2::parse(cell).ok(),
        Some(pointed) if !cell.ends_with(',') => {
            // A point becomes a comma and fails, since it may group thousands.
            for (to, from) in pointed.iter_mut().zip(cell.bytes()) {
                *to = if from | 2 == b'.' { from ^ 2 } else { from };
            }
            fast_float2::parse(pointed).ok()
        }
        _ => None,
    };
    plain.or_else(|| unusual_number(cell, mark))
}

/// The digits and the unit of a cell such as "0.5 ms".
pub fn split_measure(cell: &str) -> (&str, &str) {
    let is_exponent = |at: usize| {
        cell[at..].starts_with(['e', 'E'])
            && cell[at + 1..].starts_with(|it: char| it.is_ascii_digit() || "+-".contains(it))
    };
    let ends_number =
        |(at, letter): &(usize, char)| !(letter.is_ascii_digit() || "+-−.,".contains(*letter) || is_exponent(*at));
    let (digits, unit) = cell.split_at(cell.char_indices().find(ends_number).map_or(cell.len(), |(at, _)| at));
    (digits, unit.trim())
}

/// The number in a cell that ends in a known unit, and that unit as it is spelt.
pub fn measure(cell: &str, mark: Mark) -> Option<(f64, &str)> {
    let (digits, unit) = split_measure(cell);
    Some((number(digits, mark)?, unit)).filter(|_| Unit::of(unit).is_some())
}

/// The number in a cell, in the `unit` of its column. An oscilloscope may go from "900 µs" on to "1 ms".
pub fn number_in(cell: &str, unit: &str, mark: Mark) -> Option<f64> {
    let (digits, own) = split_measure(cell);
    let value = number(digits, mark)?;
    if own == unit || own.is_empty() {
        return Some(value);
    }
    let (own, wanted) = (Unit::of(own)?, Unit::of(unit).filter(|unit| unit.quantity != Quantity::Other)?);
    Some(value * own.size_as(wanted.quantity)? / wanted.size)
}

/// The mark that the cell proves to be decimal, if it does.
pub fn proven_mark(cell: &str) -> Option<Mark> {
    let as_point = number(cell, Mark::Point)?;
    if number(cell, Mark::Comma)? != as_point {
        return None;
    }
    let last = cell.bytes().rfind(|byte| matches!(byte, b'.' | b','))?;
    let groups = cell.bytes().filter(|byte| *byte == last).count() > 1;
    Some(if (last == b'.') != groups { Mark::Point } else { Mark::Comma })
}

/// A cell without a comment, a spreadsheet's quoting or the brackets of a list, and with its sign in front.
fn stripped(cell: &str) -> String {
    let narrow = |letter: char| char::from_u32(u32::from(letter).wrapping_sub(0xfee0)).filter(char::is_ascii_graphic);
    let cell = cell.split(" #").next().unwrap_or_default().trim_start_matches('=').trim_matches(['\'', '"']);
    let cell: String =
        cell.trim_matches(['\u{feff}', '\u{200b}']).trim().chars().map(|c| narrow(c).unwrap_or(c)).collect();
    // A whole number in brackets is more likely a label.
    if !cell.contains(['.', ',']) {
        // A printout puts a colon after the index of each row.
        return cell.strip_suffix(':').unwrap_or(&cell).to_owned();
    }
    let negative = cell.strip_prefix('(').and_then(|open| open.strip_suffix(')')).or(cell.strip_suffix('-'));
    negative.map_or_else(|| cell.trim_matches(['[', ']']).to_owned(), |digits| format!("-{digits}"))
}

/// Numbers with grouped thousands, a typographic minus or Fortran's D exponent.
#[cold]
fn unusual_number(cell: &str, mark: Mark) -> Option<f64> {
    if cell.len() > 64 || !cell.chars().any(char::is_numeric) {
        return None;
    }
    let cell =
        stripped(cell).replace(['−', '–'], "-").replace(['D', 'd', 'E'], "e").replace(['\u{a0}', '\u{202f}', '’'], "'");
    let (mantissa, exponent) = cell.split_at(cell.find('e').unwrap_or(cell.len()));
    let (sign, digits) = mantissa.split_at(usize::from(mantissa.starts_with(['-', '+'])));
    let groups_with = |whole: &str, joint: char| {
        let mut groups = whole.split(joint);
        groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'))
            && groups.all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()))
    };
    let (whole, fraction) = match digits.rfind(['.', ',']) {
        Some(at) => {
            let (last, other_mark) =
                if digits[at..].starts_with('.') { ('.', Mark::Comma) } else { (',', Mark::Point) };
            let may_group = exponent.is_empty() && (mark == other_mark || digits[..at].contains(last));
            if may_group && groups_with(digits, last) {
                (digits, "0")
            } else {
                Some((&digits[..at], &digits[at + 1..])).filter(|(whole, _)| !whole.contains(last))?
            }
        }
        None => (digits, "0"),
    };
    let joint = whole.chars().find(|letter| !letter.is_ascii_digit());
    let is_valid = joint.is_none_or(|joint| matches!(joint, '.' | ',' | '\'' | ' ') && groups_with(whole, joint));
    let whole: String = whole.chars().filter(char::is_ascii_digit).collect();
    let has_digits = !fraction.is_empty() && (!whole.is_empty() || digits.contains(['.', ',']));
    (is_valid && has_digits).then(|| format!("{sign}{whole}.{fraction}{exponent}").parse().ok())?
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn most_numbers_need_no_mark() {
        for (cell, expected) in [
            ("-1,5e-3", Some(-0.0015)),
            ("0,123", Some(0.123)),
            ("0.123", Some(0.123)),
            ("1,234.5", Some(1234.5)),
            ("1.234,5", Some(1234.5)),
            ("1\u{a0}234,5", Some(1234.5)),
            ("1'234.5", Some(1234.5)),
            ("1,234,567", Some(1234567.0)),
            ("−2.5D+01", Some(-25.0)),
            ("(0.25)", Some(-0.25)),
            ("0,25-", Some(-0.25)),
            ("[0.25", Some(0.25)),
            ("０．２５", Some(0.25)),
            ("0.25 # hit", Some(0.25)),
            ("(1)", None),
            ("1,2,3", None),
            ("1,0.5", None),
            ("1,", None),
            ("e5", None),
            ("D1", None),
            ("1.2.2024", None),
            ("1-2", None),
        ] {
            for mark in [Mark::Point, Mark::Comma, Mark::Either] {
                assert_eq!(number(cell, mark), expected, "{cell} with {mark:?}");
            }
        }
    }

    #[test]
    fn the_mark_decides_a_group_of_three() {
        assert_eq!(
            [Mark::Point, Mark::Comma, Mark::Either].map(|mark| number("1,234", mark)),
            [1234.0, 1.234, 1.234].map(Some)
        );
        assert_eq!(
            [Mark::Point, Mark::Comma, Mark::Either].map(|mark| number("1.234", mark)),
            [1.234, 1234.0, 1.234].map(Some)
        );
        assert_eq!(
            ["1,234", "0,234", "1,234.5", "12"].map(proven_mark),
            [None, Some(Mark::Comma), Some(Mark::Point), None]
        );
    }
}
