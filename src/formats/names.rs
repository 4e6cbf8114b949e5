//! What the names and units in a file say about the numbers under them.

use crate::units::{Quantity, Unit, quantity_of, seconds_in};

/// The lower-case words of a name, parted at punctuation, digits and camelCase.
pub fn words(name: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    let mut after_lower = false;
    for letter in name.chars().take(200) {
        if !letter.is_alphabetic() || (after_lower && letter.is_uppercase()) {
            words.push(String::new());
        }
        if let Some(word) = words.last_mut().filter(|_| letter.is_alphabetic()) {
            word.extend(letter.to_lowercase());
        }
        after_lower = letter.is_lowercase();
    }
    words.retain(|word| !word.is_empty());
    words
}

/// Whether `word` is in a list parted by spaces.
pub fn among(word: &str, list: &str) -> bool {
    list.split(' ').any(|entry| entry == word)
}

fn has_word(name: &str, list: &str) -> bool {
    words(name).iter().any(|word| among(word, list))
}

/// Units that are safe to read off the end of a name such as `accel_g`.
const SUFFIX_UNITS: &str = "g mg mv pa hz khz rpm mm um µm μm ips mil mils";

pub fn is_unit(text: &str) -> bool {
    let is_known = Unit::of(text).is_some();
    let text = text.trim().to_lowercase();
    let compound = text.len() <= 14 && text.contains(['/', '^', '²', '°', '%']) && !text.contains(':');
    let compound = compound && text.split(|letter: char| !letter.is_alphabetic()).all(|word| word.len() <= 4);
    let is_channel_path = text.contains("/ai");
    (compound && !is_channel_path) || is_known
}

/// Parts "Accel (g)", "Accel [g]", "Accel / g", "Accel in g" or "accel_g" into name and unit.
pub fn split_unit(name: &str) -> (&str, Option<&str>) {
    let name = name.trim();
    let bracketed = name.strip_suffix([')', ']', '}', '）']).and_then(|open| open.rsplit_once(['(', '[', '{', '（']));
    let spelled_out = || [" / ", " in ", ", "].into_iter().find_map(|joint| name.rsplit_once(joint));
    if let Some((base, unit)) = bracketed.or_else(spelled_out).filter(|(_, unit)| is_unit(unit)) {
        return (base.trim_end_matches([' ', '_']), Some(unit.trim()));
    }
    let is_suffix = |(base, unit): &(&str, &str)| {
        among(&unit.to_lowercase(), SUFFIX_UNITS) || (seconds_in(unit).is_some() && is_time(base))
    };
    let compound = name.rsplit_once(['_', ' ']).filter(|(_, unit)| unit.contains('/') && is_unit(unit));
    match compound.or_else(|| name.rsplit_once(['_', ' ', '/']).filter(is_suffix)) {
        Some((base, unit)) => (base, Some(unit)),
        None => (name, None),
    }
}

/// The unit as files give it, or `None` for their ways of saying that there is none.
pub fn stated_unit(text: &str) -> Option<String> {
    let inner = text.trim().strip_prefix(['(', '[']).and_then(|open| open.strip_suffix([')', ']']));
    let is_whole =
        |inner: &&str| inner.find(['(', '[']).unwrap_or(usize::MAX) <= inner.find([')', ']']).unwrap_or(usize::MAX);
    let unit = inner.filter(is_whole).unwrap_or(text).trim();
    (!unit.is_empty() && !among(&unit.to_lowercase(), "none - n/a unknown")).then(|| unit.to_owned())
}

/// Whether the name speaks of time. The values must bear it out: `X108_DE_time` is a signal.
pub fn is_time(name: &str) -> bool {
    const TIME: &str = "time times timestamp timestamps datetime elapsed epoch clock uptime tout zeit zeitstempel \
                        uhrzeit temps tiempo tempo tijd tid czas čas aika время 时间 時間 時刻 시간";
    let alone = words(name).concat();
    has_word(name, TIME) || among(&alone, "t ts tt tvec") || (alone.len() > 1 && seconds_in(&alone).is_some())
}

/// Seconds in the unit that a time column's name carries, as in `timeMs` or `micros`.
pub fn seconds_in_name(name: &str) -> Option<f64> {
    words(name).iter().rev().find(|word| !among(word, "h d")).and_then(|word| seconds_in(word))
}

pub fn is_counter(name: &str) -> bool {
    has_word(name, "index idx sample samples count counter sequence seq no nr n row id")
}

pub fn is_vibration(name: &str, unit: Option<&str>) -> bool {
    let by_name = |word: &String| word == "acc" || ["accel", "vib", "beschl"].iter().any(|stem| word.starts_with(stem));
    let by_unit = |unit: &str| matches!(quantity_of(unit), Some(Quantity::Acceleration | Quantity::Velocity));
    words(name).iter().any(by_name) || unit.is_some_and(by_unit)
}

/// Whether the channel is one of those that are recorded beside a vibration signal.
pub fn is_side_channel(name: &str, unit: Option<&str>) -> bool {
    const SIDE: &str = "rpm speed tach tacho tachometer keyphasor encoder trigger temp temperature label class \
                        status flag marker drehzahl temperatur";
    has_word(name, SIDE) || unit.is_some_and(|unit| among(&unit.to_lowercase(), "rpm hz °c °f degc"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_are_read_off_names_only_when_they_are_units() {
        for (name, expected) in [
            ("Accel (g)", ("Accel", Some("g"))),
            ("a [m/s^2]", ("a", Some("m/s^2"))),
            ("t / ms", ("t", Some("ms"))),
            ("t/ms", ("t", Some("ms"))),
            ("Zeit in µs", ("Zeit", Some("µs"))),
            ("time_s", ("time", Some("s"))),
            ("acc_m/s2", ("acc", Some("m/s2"))),
            ("channel_a", ("channel_a", None)),
            ("acc_h", ("acc_h", None)),
            ("Response (Trigger)", ("Response (Trigger)", None)),
            ("Dev0/Ai0", ("Dev0/Ai0", None)),
        ] {
            assert_eq!(split_unit(name), expected);
        }
    }

    #[test]
    fn stated_units_lose_only_their_outer_brackets() {
        assert_eq!(stated_unit(" (m/s²) ").as_deref(), Some("m/s²"));
        assert_eq!(stated_unit("(1/N)*(m/s)").as_deref(), Some("(1/N)*(m/s)"));
        assert_eq!(stated_unit("NONE"), None);
    }
}
