//! Numbers and users' words as text.

use std::borrow::Cow;

/// `value` to this many significant digits, without trailing zeros; whole digits are never dropped.
pub fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 || !value.is_finite() {
        return if value == 0.0 { "0".into() } else { value.to_string() };
    }
    let exponent = value.abs().log10().floor() as i32;
    let trim = |text: &str| {
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').to_owned() } else { text.to_owned() }
    };
    if !(-4..9).contains(&exponent) {
        let text = format!("{value:.*e}", digits.saturating_sub(1));
        let (mantissa, power) = text.split_once('e').unwrap_or((&text, "0"));
        return format!("{}e{power}", trim(mantissa));
    }
    trim(&format!("{value:.*}", (digits as i32 - 1 - exponent).max(0) as usize))
}

/// A finite number as people type it, with a decimal point or a decimal comma.
pub fn parse_number(typed: &str) -> Option<f64> {
    let plain = typed.trim().replace(',', ".").replace('−', "-");
    plain.parse().ok().filter(|value: &f64| value.is_finite())
}

/// A speed in rpm or a sample rate as people type it. These run into thousands, so "1,750" is not 1.75.
///
/// "1.750" and "25.600" may be either, and give `None`.
pub fn parse_amount(typed: &str) -> Option<f64> {
    let typed = typed.trim();
    let ungrouped = |mark: char| {
        let is_digit = |letter: char| letter.is_ascii_digit();
        let (whole, fraction) = typed.split_at(typed.find(|it| it != mark && !is_digit(it)).unwrap_or(typed.len()));
        let (first, rest) = whole.split_once(mark)?;
        let is_grouped =
            (1..=3).contains(&first.len()) && !first.starts_with('0') && rest.split(mark).all(|it| it.len() == 3);
        let is_fraction =
            fraction.is_empty() || (fraction.starts_with(['.', ',']) && fraction[1..].chars().all(is_digit));
        (is_grouped && is_fraction).then(|| parse_number(&(whole.replace(mark, "") + fraction)))?
    };
    match (ungrouped('.'), parse_number(typed)) {
        (Some(_), Some(decimal)) => Some(decimal).filter(|decimal| *decimal >= 10.0 && !typed.ends_with("00")),
        (by_points, decimal) => {
            [',', ' ', '\'', '’', '\u{a0}', '\u{202f}'].into_iter().find_map(ungrouped).or(by_points).or(decimal)
        }
    }
}

/// Spreadsheets write UTF-8 or UTF-16 with a mark, or a Windows code page without.
pub fn from_spreadsheet(bytes: &[u8]) -> Cow<'_, str> {
    let unmarked = if str::from_utf8(bytes).is_ok() { encoding_rs::UTF_8 } else { encoding_rs::WINDOWS_1252 };
    unmarked.decode(bytes).0
}

/// A message with a capital and a full stop. One that begins with a name or a symbol keeps its case.
pub fn sentence(message: &str) -> String {
    let mut sentence = message.to_owned();
    if message
        .split(' ')
        .next()
        .is_some_and(|word| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_lowercase()))
    {
        sentence[..1].make_ascii_uppercase();
    }
    if message.ends_with(['.', '?', '!']) { sentence } else { sentence + "." }
}

/// Text for a CSV cell, with an apostrophe before anything a spreadsheet would run as a formula.
pub fn inert_cell(text: &str) -> Cow<'_, str> {
    if text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

/// Text for an SVG or HTML element or attribute. Characters that XML forbids become U+FFFD.
pub fn escape_markup(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            '\n' | '\r' | '\t' => escaped.push(character),
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => escaped.push('\u{fffd}'),
            _ => escaped.push(character),
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn significant_digits() {
        let cases = [
            (155.34, "155.3"),
            (12000.0, "12000"),
            (0.5, "0.5"),
            (-0.0012344, "-0.001234"),
            (1.5e-7, "1.5e-7"),
            (99.999, "100"),
            (0.0, "0"),
        ];
        for (value, text) in cases {
            assert_eq!(significant(value, 4), text);
        }
    }

    #[test]
    fn typed_numbers() {
        assert_eq!(parse_number(" 155,3 "), Some(155.3));
        assert_eq!(parse_number("−1e3"), Some(-1000.0));
        for typed in ["1,234.5", "inf", "NaN", ""] {
            assert_eq!(parse_number(typed), None);
        }
    }

    #[test]
    fn an_amount_may_group_its_thousands() {
        for typed in ["1,750", "1 750", "1'750", "1\u{a0}750", "1,750.0", "1.750,0", "1750,0", "1750", "1.75e3"] {
            assert_eq!(parse_amount(typed), Some(1750.0), "{typed}");
        }
        assert_eq!(["29,5", "0,125", "24.667"].map(parse_amount), [29.5, 0.125, 24.667].map(Some));
        assert_eq!(["1.750", "1.485", "25.600", "1,75,0", "1,750 rpm"].map(parse_amount), [None; 5]);
    }

    #[test]
    fn words_stay_words() {
        for formula in ["=1", "+1", "-A1", "@x", " =1", "\t1"] {
            assert!(inert_cell(formula).starts_with('\''));
        }
        assert_eq!(inert_cell("pump=7"), "pump=7");
        assert_eq!(escape_markup("<a b=\"&'\">\0"), "&lt;a b=&quot;&amp;&#39;&quot;&gt;\u{fffd}");
    }
}
