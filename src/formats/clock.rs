//! Clock times and dates in the spellings that loggers use.

use jiff::civil::{Date, DateTime};

const MONTHS: [&str; 12] = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

fn take_digits<'a>(text: &mut &'a [u8]) -> &'a [u8] {
    let (digits, rest) = text.split_at(text.iter().position(|byte| !byte.is_ascii_digit()).unwrap_or(text.len()));
    *text = rest;
    digits
}

fn whole(digits: &[u8]) -> u64 {
    digits.iter().take(15).fold(0, |value, digit| value * 10 + u64::from(digit - b'0'))
}

fn take_sixtieths(text: &mut &[u8]) -> Option<u64> {
    *text = text.strip_prefix(b":")?;
    let digits = take_digits(text);
    Some(whole(digits)).filter(|value| matches!(digits.len(), 1 | 2) && *value <= 60)
}

/// A stamp taken apart.
struct Stamp<'a> {
    date: &'a [u8],
    of_day_s: f64,
    zone_s: f64,
}

fn stamp(cell: &[u8]) -> Option<Stamp<'_>> {
    let colon = memchr::memchr(b':', cell)?;
    let start = cell[..colon].iter().rposition(|byte| !byte.is_ascii_digit()).map_or(0, |before| before + 1);
    let (date, mut rest) = cell.split_at(start);
    let date = match date {
        [] => date,
        [date @ .., b' ' | b'T' | b'_' | b'-'] => Some(date.trim_ascii()).filter(|date| is_date(date))?,
        _ => return None,
    };
    let first = Some(take_digits(&mut rest)).filter(|digits| (1..=3).contains(&digits.len())).map(whole)?;
    let second = take_sixtieths(&mut rest)?;
    let mut seconds = match rest.first() {
        Some(b':') => first * 3600 + second * 60 + take_sixtieths(&mut rest)?,
        Some(b'.' | b',') if date.is_empty() => first * 60 + second,
        _ => first * 3600 + second * 60,
    };
    let mut fraction = 0.0;
    if let [b'.' | b',' | b':', after @ ..] = rest {
        rest = after;
        let digits = Some(take_digits(&mut rest)).filter(|digits| !digits.is_empty())?;
        fraction = whole(digits) as f64 / 10u64.pow(digits.len().min(15) as u32) as f64;
    }
    let mut zone_s = 0.0;
    match rest.trim_ascii() {
        b"" | b"Z" | b"z" | b"UTC" | b"GMT" => {}
        [half @ (b'A' | b'a' | b'P' | b'p'), b'M' | b'm'] => {
            seconds = seconds % 43200 + if half.eq_ignore_ascii_case(&b'p') { 43200 } else { 0 };
        }
        [sign @ (b'+' | b'-'), zone @ ..] => {
            let (hours, minutes) = match zone {
                [a, b] => ([*a, *b], *b"00"),
                [a, b, c, d] | [a, b, b':', c, d] => ([*a, *b], [*c, *d]),
                _ => return None,
            };
            hours.iter().chain(&minutes).all(u8::is_ascii_digit).then_some(())?;
            zone_s = (whole(&hours) * 3600 + whole(&minutes) * 60) as f64 * if *sign == b'-' { -1.0 } else { 1.0 };
        }
        _ => return None,
    }
    Some(Stamp { date, of_day_s: seconds as f64 + fraction, zone_s })
}

/// The seconds since midnight of a clock time, with or without a date before it. The date is left out, so that
/// it need not be known whether 01/02 is in January; [`unwrap_days`] carries a series over midnight.
pub fn seconds_of_day(cell: &[u8]) -> Option<f64> {
    stamp(cell).map(|stamp| stamp.of_day_s - stamp.zone_s).or_else(|| duration_s(cell))
}

/// An ISO 8601 duration as pandas writes one, such as "P0DT0H0M0.0004S".
fn duration_s(cell: &[u8]) -> Option<f64> {
    let mut rest = str::from_utf8(cell.strip_prefix(b"P")?).ok()?;
    let mut part_s = |(mark, unit_s): (&str, f64)| {
        let (digits, after) = rest.split_once(mark)?;
        rest = after;
        Some(digits.parse::<f64>().ok()? * unit_s)
    };
    let parts = [("DT", 86400.0), ("H", 3600.0), ("M", 60.0), ("S", 1.0)].map(&mut part_s);
    parts.into_iter().sum::<Option<f64>>().filter(|_| rest.is_empty())
}

/// Adds a day wherever the clock passes midnight, or an hour where it shows only minutes and seconds.
pub fn unwrap_days(seconds: &mut [f64]) {
    let (mut carried, mut last) = (0.0, f64::NAN);
    for value in seconds.iter_mut().filter(|value| value.is_finite()) {
        if last - *value > 43200.0 {
            carried += 86400.0;
        } else if (3590.0..3600.0).contains(&last) && *value < 10.0 {
            carried += 3600.0;
        }
        last = *value;
        *value += carried;
    }
}

/// Whether the text is shaped like a date, or like the "0 days" before an elapsed time.
pub fn is_date(text: &[u8]) -> bool {
    let mut rest = text;
    let first = take_digits(&mut rest);
    if let [joint @ (b'-' | b'/' | b'.'), after @ ..] = rest
        && after.first().is_some_and(u8::is_ascii_digit)
    {
        rest = after;
        let second = take_digits(&mut rest);
        let Some(mut rest) = rest.strip_prefix(&[*joint]) else { return false };
        let lengths = (first.len(), second.len(), take_digits(&mut rest).len());
        return rest.is_empty() && matches!(lengths, (4, 1..=2, 1..=2) | (1..=2, 1..=2, 2 | 4));
    }
    (first.len() == 8 && rest.is_empty())
        || (!first.is_empty() && matches!(rest, b" days" | b" day" | b" day,"))
        || (text.len() <= 24 && str::from_utf8(text).is_ok_and(|text| with_month_name(text).is_some()))
}

/// "18-Apr-16", "18 April 2016" or "Apr 18, 2016".
fn with_month_name(text: &str) -> Option<Date> {
    let parts: Vec<&str> = text.split(['-', ' ', '/', ',', '.']).filter(|part| !part.is_empty()).collect();
    let month_of =
        |part: &str| MONTHS.iter().position(|name| part.get(..3).is_some_and(|p| p.eq_ignore_ascii_case(name)));
    let [first, second, year] = parts[..] else { return None };
    let (month, day) = month_of(second).map(|month| (month, first)).or(month_of(first).map(|month| (month, second)))?;
    let year = match year.parse::<i16>().ok()? {
        short @ 0..70 => 2000 + short,
        short @ 70..100 => 1900 + short,
        year => year,
    };
    Date::new(year, month as i8 + 1, day.parse().ok()?).ok()
}

/// The date, unless it could be either of two.
fn date(text: &str) -> Option<Date> {
    let parts: Option<Vec<i32>> = text.split(['-', '/', '.']).map(|part| part.parse().ok()).collect();
    let (year, month, day) = match parts.as_deref() {
        Some(&[packed]) => (packed / 10000, packed / 100 % 100, packed % 100),
        Some(&[year @ 1000..=9999, month, day]) => (year, month, day),
        Some(&[day, month, year @ 1000..=9999]) if text.contains('.') || day > 12 || day == month => (year, month, day),
        Some(&[month, day @ 13..=31, year @ 1000..=9999]) => (year, month, day),
        Some(_) => return None,
        None => return with_month_name(text),
    };
    Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()
}

/// A date with a clock time, as the file has it: a time zone is left out.
pub fn date_time(text: &str) -> Option<DateTime> {
    let stamp = stamp(text.trim().as_bytes())?;
    let midnight = date(str::from_utf8(stamp.date).ok()?)?.at(0, 0, 0, 0);
    midnight.checked_add(jiff::SignedDuration::from_micros((stamp.of_day_s * 1e6).round() as i64)).ok()
}

/// Seconds after the first of some counts of ticks, and the date of that one if they count from 1970.
///
/// The first is taken off in whole numbers, since a float would lose the nanoseconds.
pub fn seconds_of_ticks(ticks: impl Iterator<Item = i64>, tick_s: f64) -> (Vec<f64>, Option<DateTime>) {
    const NO_TIME: i64 = i64::MIN;
    let mut first = None;
    let after_first = |tick: i64| {
        if tick == NO_TIME { f64::NAN } else { tick.wrapping_sub(*first.get_or_insert(tick)) as f64 * tick_s }
    };
    let seconds = ticks.map(after_first).collect();
    let since = first.map(|first| jiff::SignedDuration::from_micros((first as f64 * (tick_s * 1e6)).round() as i64));
    (seconds, since.and_then(|since| jiff::civil::date(1970, 1, 1).at(0, 0, 0, 0).checked_add(since).ok()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clock_times_in_many_spellings() {
        for (text, expected) in [
            ("13:00:01.25", Some(46801.25)),
            ("2024-02-01T13:00:01,25Z", Some(46801.25)),
            ("01/02/2024 1:00:01.25 PM", Some(46801.25)),
            ("2024-02-01 14:00:01.25+01:00", Some(46801.25)),
            ("1-Feb-24 13:00:01:250", Some(46801.25)),
            ("0 days 00:00:01.5", Some(1.5)),
            ("P0DT0H1M0.25S", Some(60.25)),
            ("12:00:01 AM", Some(1.0)),
            ("02:01.5", Some(121.5)),
            ("Start 13:00:01", None),
            ("1 0.5 13:00:01", None),
            ("13:00:01,0.5", None),
            ("13:99", None),
        ] {
            assert_eq!(seconds_of_day(text.as_bytes()), expected, "{text}");
        }
    }

    #[test]
    fn a_date_that_could_be_two_is_none() {
        let february = Some(jiff::civil::date(2024, 2, 1).at(13, 0, 1, 0));
        for text in ["2024/02/01 13:00:01", "01.02.2024 13:00:01", "01-Feb-24 13:00:01", "Feb 1, 2024 13:00:01"] {
            assert_eq!(date_time(text), february, "{text}");
        }
        assert_eq!(date_time("01/02/2024 13:00:01"), None);
    }
}
