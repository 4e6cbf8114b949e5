//! What a file's name tells: its place among others, and when it was recorded.

use std::cmp::Ordering;
use std::path::Path;

use jiff::civil::{Date, DateTime, Time};

/// The order in which people count: "run 2" before "run 10", whatever the case.
pub fn natural_order(first: &Path, second: &Path) -> Ordering {
    let key = |path: &Path| {
        let name = path.to_string_lossy().to_lowercase();
        let piece = |run: &[u8]| match run.first() {
            Some(b'0'..=b'9') => {
                let digits = &run[run.iter().take_while(|digit| **digit == b'0').count()..];
                (b'0', digits.len(), digits.to_vec())
            }
            _ => (run[0], 0, Vec::new()),
        };
        name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit()).map(piece).collect::<Vec<_>>()
    };
    key(first).cmp(&key(second)).then_with(|| first.cmp(second))
}

/// Digits, with the text between them and the digits before.
#[derive(Clone, Copy)]
struct Number<'a> {
    joint: &'a str,
    digits: &'a str,
}

/// The date in a name, with the time of day if one follows: "2004.02.12.10.32.39", "pump_20240131T0815.wav",
/// "31.01.2024 08-15.csv". A date that could be either of two, such as "01-02-2024", is none.
pub fn time_in_name(path: &Path) -> Option<DateTime> {
    let name = path.file_name()?.to_string_lossy();
    let (mut numbers, mut rest) = (Vec::new(), name.as_ref());
    while let Some(start) = rest.find(|letter: char| letter.is_ascii_digit()) {
        let end = rest[start..].find(|letter: char| !letter.is_ascii_digit()).map_or(rest.len(), |count| start + count);
        numbers.push(Number { joint: &rest[..start], digits: &rest[start..end] });
        rest = &rest[end..];
    }
    (0..numbers.len()).find_map(|first| stamp(&numbers[first..]))
}

fn stamp(numbers: &[Number]) -> Option<DateTime> {
    let packed = numbers[0].digits;
    if matches!(packed.len(), 8 | 12 | 14) {
        let day = date(&packed[..4], &packed[4..6], &packed[6..8])?;
        let time =
            if packed.len() == 8 { clock(&numbers[1..]).unwrap_or_default() } else { packed_clock(&packed[8..])? };
        return Some(day.to_datetime(time));
    }
    let [first, second, third, rest @ ..] = numbers else { return None };
    if second.joint != third.joint || !matches!(second.joint, "-" | "_" | "." | " ") {
        return None;
    }
    let day = match [first, second, third].map(|number| number.digits) {
        [year, month, day] if year.len() == 4 => date(year, month, day),
        [day, month, year] if second.joint == "." || day == month => date(year, month, day),
        [first, second, year] => date(year, second, first).xor(date(year, first, second)),
    }?;
    Some(day.to_datetime(clock(rest).unwrap_or_default()))
}

fn date(year: &str, month: &str, day: &str) -> Option<Date> {
    let year = year.parse().ok().filter(|year| (1970..2100).contains(year))?;
    Date::new(year, two_digits(month)?, two_digits(day)?).ok()
}

fn two_digits(digits: &str) -> Option<i8> {
    digits.parse().ok().filter(|_| digits.len() <= 2)
}

fn clock(numbers: &[Number]) -> Option<Time> {
    let is_joined = |number: &&Number| matches!(number.joint, "-" | "_" | "." | " " | ":" | "T" | "__" | "h" | "m");
    let parts: Vec<&str> = numbers.iter().take_while(is_joined).map(|number| number.digits).collect();
    match parts[..] {
        [packed, ..] if packed.len() > 2 => packed_clock(packed),
        [hour, minute, ref rest @ ..] if minute.len() == 2 => {
            let second = rest.first().filter(|second| second.len() == 2).map_or(Some(0), |second| two_digits(second));
            Time::new(two_digits(hour)?, two_digits(minute)?, second?, 0).ok()
        }
        _ => None,
    }
}

fn packed_clock(digits: &str) -> Option<Time> {
    let part = |index: usize| digits.get(2 * index..2 * index + 2).and_then(two_digits);
    Time::new(part(0)?, part(1)?, part(2).unwrap_or(0), 0).ok().filter(|_| matches!(digits.len(), 4 | 6))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn names_sort_as_people_count() {
        let expected =
            ["9.wav", "10.wav", "a.wav", "Run 02.wav", "run 2.wav", "run 10.wav", "run 99999999999999999999999"];
        let mut names = expected.map(Path::new);
        names.reverse();
        names.sort_by(|a, b| natural_order(a, b));
        assert_eq!(names, expected.map(Path::new));
    }

    #[test]
    fn times_in_many_spellings() {
        for (name, expected) in [
            ("2004.02.12.10.32.39", "2004-02-12T10:32:39"),
            ("pump7_2024-01-31_08-15-02.wav", "2024-01-31T08:15:02"),
            ("7_20240131T081502Z.mp4", "2024-01-31T08:15:02"),
            ("data-20240131081502.mat", "2024-01-31T08:15:02"),
            ("2024-01-31 0815.csv", "2024-01-31T08:15:00"),
            ("2024_1_31_8h15m02s.csv", "2024-01-31T08:15:02"),
            ("01.02.2024 08.15.csv", "2024-02-01T08:15:00"),
            ("01-31-2024.csv", "2024-01-31T00:00:00"),
            ("31-01-2024_ch12.csv", "2024-01-31T00:00:00"),
            ("2024-01-31_12000.wav", "2024-01-31T00:00:00"),
        ] {
            assert_eq!(time_in_name(name.as_ref()).map(|time| time.to_string()).as_deref(), Some(expected), "{name}");
        }
    }

    #[test]
    fn other_numbers_are_no_time() {
        for name in ["acc_00000012.csv", "01-02-2024.csv", "2024-13-01.wav", "6205_1_2.mat", "2000rpm_1_2.wav", ""] {
            assert_eq!(time_in_name(name.as_ref()), None, "{name}");
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(200))]
        #[test]
        fn a_written_time_is_read_back(seconds in 0..4_000_000_000_u32, prefix in "[a-zé]{0,5}(7_)?", style in 0..3_usize) {
            let time = crate::plot::ticks::date_time(seconds.into()).unwrap();
            let pattern = ["%Y.%m.%d.%H.%M.%S", "%Y%m%d_%H%M%S", "%Y-%m-%dT%H-%M-%S"][style];
            prop_assert_eq!(time_in_name(format!("{prefix}{}.mp3", time.strftime(pattern)).as_ref()), Some(time));
        }
    }
}
