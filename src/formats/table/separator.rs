//! Which character separates the cells.

use super::cell::{self, Kind, Mark};
use super::split::{Cells, Line};
use crate::base::notice::{Notice, Setting};
use crate::formats::ImportOptions;
use crate::{Error, Result};

/// In order of preference where they explain a table equally well.
const CANDIDATES: [u8; 5] = *b"\t;,| ";
const LINES_JUDGED: usize = 60;

/// The separator, and a note when the lines could be read another way.
pub fn choose(head: &[Line], options: &ImportOptions) -> Result<(u8, Option<Notice>)> {
    if let Some(given) = options.separator {
        let usable = given.is_ascii() && !given.is_alphanumeric() && !"\"\r\n.+-".contains(given);
        return usable.then_some((given as u8, None)).ok_or_else(|| {
            Error::input(format!("{given:?} cannot separate numbers; use a comma, semicolon, tab, space or bar"))
        });
    }
    let is_judged = |line: &&Line| !line.is_comment() && line.text.bytes().any(|byte| byte.is_ascii_digit());
    // The last lines of the head are the furthest from any title.
    let judged: Vec<&Line> = head.iter().rev().filter(is_judged).take(LINES_JUDGED).collect();
    let best = |candidates: &[u8]| {
        let scored = candidates.iter().rev().map(|separator| (*separator, explained(&judged, *separator)));
        scored.max_by_key(|(_, score)| *score).map_or(b',', |(separator, _)| separator)
    };
    let pairs: Vec<&str> = judged.iter().map(|line| line.text.trim()).filter(|text| is_one_number(text)).collect();
    if pairs.len() * 2 <= judged.len() || !pairs.iter().any(|text| text.contains(',')) {
        return Ok((best(&CANDIDATES), None));
    }
    Ok(match options.decimal_comma.or_else(|| comma_is_decimal(&pairs, head)) {
        Some(true) => (b';', None),
        Some(false) => (b',', None),
        None => {
            let note = Notice::doubt(format!("\"{}\" is read as two columns", pairs[0]))
                .remedy("if it is one number with a decimal comma, give {}", [Setting::DecimalComma(true)]);
            (b',', Some(note))
        }
    })
}

/// How many bytes of the lines are values or the separators after them.
fn explained(lines: &[&Line], separator: u8) -> usize {
    let of_cell = |cell: &str| match Kind::of(cell) {
        Kind::Text if separator != b' ' && cell::measure(cell, Mark::Either).is_some() => cell.len(),
        Kind::Text | Kind::Empty => 0,
        // Two numbers are likelier than one with a space in it.
        Kind::Number if cell.contains(' ') => cell.len(),
        _ => cell.len() + 1,
    };
    // In "0.1 s,0.5" the blank is within a cell.
    let hides_number = |cell: &str| {
        cell.split_once([',', ';'])
            .is_some_and(|(word, rest)| Kind::of(word) == Kind::Text && Kind::of(rest).is_value())
    };
    let cells = lines.iter().map(|line| Cells::new(super::clipped(line.text), separator));
    cells.filter(|cells| separator != b' ' || !cells.clone().any(hides_number)).flatten().map(of_cell).sum()
}

fn is_one_number(text: &str) -> bool {
    !text.contains(['.', '"', ' ']) && text.matches(',').count() <= 1 && cell::number(text, Mark::Comma).is_some()
}

/// Whether lines like "12,34" are one number each, where anything shows it.
fn comma_is_decimal(lines: &[&str], head: &[Line]) -> Option<bool> {
    let halves = || lines.iter().filter_map(|text| text.split_once(','));
    let no_integer_looks_so = halves()
        .any(|(left, right)| left == "-0" || (right.len() > 1 && right.starts_with('0')) || right.contains(['e', 'E']));
    if no_integer_looks_so || halves().count() < lines.len() {
        return Some(true);
    }
    let firsts: Vec<f64> = halves().rev().filter_map(|(left, _)| left.parse().ok()).collect();
    let above =
        head.iter().take_while(|line| !is_one_number(line.text.trim())).filter(|line| !line.text.trim().is_empty());
    let header_is_split = above.last().map(|header| Cells::new(header.text, b',').count() == 2);
    if header_is_split == Some(true) || crate::formats::timing::is_ramp(&firsts) {
        return Some(false);
    }
    header_is_split.map(|_| true)
}
