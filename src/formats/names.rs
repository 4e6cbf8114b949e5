//! What the names and units in a file say about the numbers under them.

use crate::units::{Quantity, Unit, is_load, quantity_of, seconds_in};

/// The lower-case words and the numbers of a name, separated at punctuation and camelCase.
pub fn tokens(name: &str) -> Vec<String> {
    let (mut tokens, mut last) = (Vec::<String>::new(), ' ');
    for letter in name.chars().take(200) {
        let goes_on = match letter.is_ascii_digit() {
            true => last.is_ascii_digit(),
            false => last.is_alphabetic() && !(last.is_lowercase() && letter.is_uppercase()),
        };
        if letter.is_alphabetic() || letter.is_ascii_digit() {
            match tokens.last_mut().filter(|_| goes_on) {
                Some(token) => token.extend(letter.to_lowercase()),
                None => tokens.push(letter.to_lowercase().collect()),
            }
        }
        last = letter;
    }
    tokens
}

/// The tokens without the numbers.
pub fn words(name: &str) -> Vec<String> {
    let mut words = tokens(name);
    words.retain(|word| !word.starts_with(|first: char| first.is_ascii_digit()));
    words
}

/// Whether a word only says that a channel is meant, and not which.
pub fn is_filler(word: &str) -> bool {
    among(word, "ch chan channel channels kanal of for the no head header info meta metadata config settings")
}

/// Whether the words of a `subject`, such as the "acc" of `fs_acc`, all stand in a channel's `name`.
pub fn is_about(subject: &[String], name: &[String]) -> bool {
    let is_same = |word: &String, other: &String| {
        let (short, long) = if word.len() < other.len() { (word, other) } else { (other, word) };
        word == other
            || (short.len() >= 3 && short.starts_with(char::is_alphabetic) && long.starts_with(short.as_str()))
    };
    // A word that the subject has twice, as `Data1_AI_1` has the 1, must stand in the name twice.
    let stands_as_often = |word: &String| {
        name.iter().filter(|other| is_same(word, other)).count() >= subject.iter().filter(|it| *it == word).count()
    };
    !subject.is_empty() && subject.iter().all(stands_as_often)
}

/// Which of several times the `signal` is tied to by its name, as `acc_2` is to `time_2`.
pub fn partner<'a>(signal: &str, times: impl Iterator<Item = &'a str>) -> Option<usize> {
    let name = tokens(signal);
    let subject = |time: &str| {
        let mut words = tokens(split_unit(time).0);
        words.retain(|word| {
            !is_plainly_time(word) && !is_filler(word) && !among(word, "stamp stamps vec vector axis column")
        });
        words
    };
    let fitting = times.map(subject).enumerate().filter(|(_, subject)| is_about(subject, &name));
    fitting.min_by_key(|(_, subject)| usize::MAX - subject.len()).map(|(index, _)| index)
}

/// Whether `word` is in a list separated by spaces.
pub fn among(word: &str, list: &str) -> bool {
    list.split(' ').any(|entry| entry == word)
}

pub fn has_word(name: &str, list: &str) -> bool {
    words(name).iter().any(|word| among(word, list))
}

/// Units that are safe to read off the end of a name such as `accel_g`.
const SUFFIX_UNITS: &str = "g mg ug µg μg gal mv pa hz khz rpm mm um µm μm ips mil mils db mps2";

pub fn is_unit(text: &str) -> bool {
    const SIGNS: [char; 5] = ['/', '^', '²', '°', '%'];
    let is_known = Unit::of(text).is_some();
    let text = text.trim().to_lowercase();
    let compound = text.len() <= 14 && text.contains(SIGNS) && !text.contains(':');
    let compound = compound && text.split(|letter: char| !letter.is_alphabetic()).all(|word| word.len() <= 4);
    let is_channel_path = text.contains("/ai");
    let has_name = text.split_once(['[', '(']).is_some_and(|(name, _)| !name.is_empty() && !name.contains(SIGNS));
    (compound && !is_channel_path && !has_name) || is_known
}

/// Splits "Accel (g)", "Accel [g]", "Accel / g", "Accel in g" or "accel_g" into name and unit.
pub fn split_unit(name: &str) -> (&str, Option<&str>) {
    let name = name.trim();
    let bracketed = name.strip_suffix([')', ']', '}', '）']).and_then(|open| open.rsplit_once(['(', '[', '{', '（']));
    let spelled_out = || [" / ", " in ", ", "].into_iter().find_map(|joint| name.rsplit_once(joint));
    if let Some((base, unit)) = bracketed.or_else(spelled_out).filter(|(_, unit)| is_unit(unit)) {
        return (base.trim_end_matches([' ', '_']), Some(unit.trim()));
    }
    let is_suffix = |(base, unit): &(&str, &str)| {
        among(&unit.to_lowercase(), SUFFIX_UNITS)
            || among(unit, "Nm kNm kN")
            || (seconds_in(unit).is_some() && is_time(base))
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
    // A capital T before another word is a temperature.
    let is_short = name.starts_with("t_") || name.ends_with("_t");
    has_word(name, TIME)
        || is_short
        || among(&alone, "t ts tt tvec")
        || (alone.len() > 1 && seconds_in(&alone).is_some())
}

/// Whether the name speaks of time and nothing else.
pub fn is_plainly_time(name: &str) -> bool {
    words(name).len() == 1 && is_time(name) && name != "T"
}

/// Whether the name or the unit is that of a spectrum's axis.
pub fn is_frequency(name: &str, unit: Option<&str>) -> bool {
    let is_named =
        has_word(name, "freq freqs frequency frequencies frequenz fréquence frecuencia order orders частота 频率")
            || among(&words(name).concat(), "f hz");
    let by_unit = |unit: &str| quantity_of(unit) == Some(Quantity::Frequency) || unit.eq_ignore_ascii_case("cpm");
    (is_named || unit.is_some_and(by_unit)) && !has_word(name, "speed shaft motor drive inverter rotation tacho")
}

const SENSORS: &str = "channel chan ch kanal sensor axis achse direction device node";

/// Whether a column of this name says which sensor a row is from.
pub fn is_key(name: &str) -> bool {
    const OTHERS: &str = "tag signal variable name id source field measurement point location position number num no nr \
                          index idx type address addr";
    let words = tokens(name);
    let is_key_word = |word: &String| among(word, SENSORS) || among(word, OTHERS) || word == "sensorid";
    words.iter().all(is_key_word) && words.iter().any(|word| !among(word, "number num no nr index idx"))
}

/// Whether a number under this name is that of a sensor, and not of a record or of a place on a route.
pub fn numbers_sensors(name: &str) -> bool {
    is_key(name) && (has_word(name, SENSORS) || has_word(name, "sensorid"))
}

/// Whether a name says that its value is a unit.
pub fn is_unit_label(name: &str) -> bool {
    among(
        &words(name).concat(),
        "unit units einheit unité uom eu engineeringunit engineeringunits unitstring yunit yunits",
    )
}

/// Whether the names of columns tell no sensors apart: they are missing, all the same, or only count places.
pub fn are_places(names: &[&str]) -> bool {
    let stem = words(names.first().unwrap_or(&"")).concat();
    let is_repeated = names.iter().all(|name| *name == names[0]);
    let counts_places = among(&stem, "s v d y val value values sample data col column") || stem.is_empty();
    is_repeated || (counts_places && names.iter().all(|name| name.is_empty() || words(name).concat() == stem))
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
                        status flag marker drehzahl temperatur force load torque drehmoment hammer current";
    let by_unit = |unit: &str| among(&unit.to_lowercase(), "rpm hz °c °f degc") || is_load(unit);
    has_word(name, SIDE) || unit.is_some_and(by_unit)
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
