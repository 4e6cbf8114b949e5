//! What a label, its value and its unit say together.

use super::{Claim, Fact, Reliability};
use crate::base::text::significant;
use crate::formats::names::{self, among};
use crate::formats::recording::printable;
use crate::formats::timing;
use crate::units::{Quantity, Unit};

#[derive(Clone, Copy, PartialEq)]
enum Topic {
    Rate,
    Step,
    /// A step along an axis that need not be time.
    VagueStep,
    BareRate,
    PerTurn,
    Count,
    Rpm,
    Speed,
}

/// The keys of each topic, with their words run together.
const KEYS: [(Topic, &str); 8] = [
    (
        Topic::Rate,
        "fs sr fsamp fsample srate samprate sampfreq samplerate samplerates samplingrate samplingrates \
         samplefrequency samplefreq samplingfrequency samplingfreq samplingspeed sampledat scanrate samplespersecond \
         sps odr outputdatarate acquisitionrate acquisitionfrequency abtastrate abtastfrequenz messrate \
         fréquencedéchantillonnage frecuenciademuestreo частотадискретизации 采样率 采样频率 サンプリング周波数",
    ),
    (
        Topic::Step,
        "dt deltat tinterval timestep timeincrement timeinterval sampleinterval samplinginterval sampleperiod \
         samplingperiod abtastintervall",
    ),
    (Topic::VagueStep, "deltax interval increment xincrement xincr"),
    (Topic::BareRate, "rate sampling datarate"),
    (Topic::PerTurn, "samplesperrev samplesperrevolution samplesperturn samplesrev pointsperrev pointsperrevolution"),
    (Topic::Count, "samples points npts nsamples numberofsamples numberofpoints samplecount recordlength"),
    (Topic::Rpm, "rpm"),
    (
        Topic::Speed,
        "speed shaftspeed motorspeed shaftrate shaftfrequency rotationfrequency rotationalfrequency \
         rotatingfrequency drehzahl drehfrequenz vitesse velocidad 转速",
    ),
];

const RELIABILITIES: [(Reliability, &str); 3] = [
    (Reliability::Measured, "measured meas actual effective real true tacho tach mean average avg ist gemessen"),
    (Reliability::Wanted, "nominal nom set setpoint target requested commanded reference ref soll solldrehzahl"),
    (Reliability::Rated, "rated nameplate plate synchronous sync design nenn nenndrehzahl"),
];
/// Words that make a value a bound or a difference, and not the rate or the speed itself.
const BOUNDS: &str = "max min maximum minimum fmax fmin limit range alarm trip critical tolerance error deviation \
                      std step resolution start end from to low high slip";
const ROTORS: &str = "shaft motor rotor rotation rotational rotating running turning machine spindle engine drive \
                      input output fan pump de";
/// A key of this many letters cannot be the end of another word by chance.
const LONG_KEY: usize = 10;
const MOST_WORDS_IN_KEY: usize = 4;

/// How far a word such as "measured" or "rated" lets a value be trusted.
pub fn reliability_of(word: &str) -> Option<Reliability> {
    RELIABILITIES.iter().find(|(_, words)| among(word, words)).map(|(reliability, _)| *reliability)
}

/// A label taken apart.
struct Label {
    key: Option<(Topic, &'static str)>,
    /// The words on each side of the key, without the reliability and the unit.
    before: Vec<String>,
    after: Vec<String>,
    reliability: Reliability,
    unit: Option<String>,
}

impl Label {
    fn of(text: &str) -> Self {
        // 1. A unit may stand in brackets, even one that is not known.
        let text = text.trim();
        let bracketed = text.strip_suffix([')', ']']).and_then(|open| open.rsplit_once(['(', '[']));
        let (base, unit) = match bracketed.filter(|(_, inner)| looks_like_unit(inner)) {
            Some((base, unit)) => (base, Some(unit)),
            None => Some(names::split_unit(text))
                .filter(|(_, unit)| unit.is_some_and(|unit| unit.contains('/')))
                .unwrap_or((text, None)),
        };
        // 2. The longest key among the words tells the topic.
        let mut before = names::tokens(base);
        let reliability = before.iter().filter_map(|word| reliability_of(word)).max().unwrap_or(Reliability::Plain);
        before.retain(|word| reliability_of(word).is_none());
        let found = longest_key(&before);
        let mut after = found.map_or(Vec::new(), |(.., end)| before.split_off(end));
        before.truncate(found.map_or(usize::MAX, |(_, start, _)| start));
        // 3. The last words may spell a unit, as in `rate_in_kHz`.
        let is_unit = |start: &usize| Unit::of(&after[*start..].join(" ")).is_some_and(|unit| !is_amplitude(unit));
        let spelt = (0..after.len()).find(is_unit).map(|start| after.split_off(start).join(" "));
        after.retain(|word| word != "in");
        Self { key: found.map(|(key, ..)| key), before, after, reliability, unit: unit.map(str::to_owned).or(spelt) }
    }

    fn others(&self) -> impl Iterator<Item = &String> {
        self.before.iter().chain(&self.after)
    }

    fn is_of_rotor(&self) -> bool {
        self.others().all(|word| among(word, ROTORS) || is_number(word))
    }
}

fn is_number(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_digit())
}

/// A letter such as the A of `fs_a` names a channel, and no ampere.
fn is_amplitude(unit: Unit) -> bool {
    use Quantity::*;
    matches!(unit.quantity, Displacement | Velocity | Acceleration | Voltage | Level | Other)
}

/// Whether the text is a unit, or is built like one.
pub fn looks_like_unit(text: &str) -> bool {
    Unit::of(text).is_some() || text.contains('/') || text.contains(" per ")
}

/// The key, and where its words start and end.
fn longest_key(words: &[String]) -> Option<((Topic, &'static str), usize, usize)> {
    let spans = (0..words.len())
        .flat_map(|start| (start + 1..=words.len().min(start + MOST_WORDS_IN_KEY)).map(move |end| (start, end)));
    let found = spans.filter_map(|(start, end)| {
        let joined = words[start..end].concat();
        let may_end_word = |key: &str| end == start + 1 && (key.len() >= LONG_KEY || key == "rpm");
        let keys = KEYS.iter().flat_map(|(topic, keys)| keys.split(' ').map(|key| (*topic, key)));
        let fitting = keys.filter(|(_, key)| joined == *key || (may_end_word(key) && joined.ends_with(key)));
        Some((fitting.max_by_key(|(_, key)| key.len())?, start, end))
    });
    // "Samples" and "rate" are keys only where nothing more telling stands beside them.
    found.max_by_key(|((topic, key), ..)| (!matches!(topic, Topic::Count | Topic::BareRate), key.len()))
}

/// Whether the label speaks of a shaft's speed.
pub fn names_speed(label: &str) -> bool {
    matches!(Label::of(label).key, Some((Topic::Rpm | Topic::Speed, _)))
}

/// What a named number says about the recording, if anything. The unit may also be part of the name.
pub fn fact(name: &str, value: f64, unit: Option<&str>) -> Option<Fact> {
    if !(1e-15..=1e15).contains(&value) {
        return None;
    }
    let label = Label::of(name);
    if label.others().any(|word| among(word, BOUNDS)) {
        return None;
    }
    // A unit that is known, wherever it stands, goes before one that is not.
    let spellings =
        || unit.into_iter().chain(label.unit.as_deref()).filter(|unit| !among(unit, "samples sample points"));
    let (spelling, known) = (spellings().next(), spellings().find_map(Unit::of));
    let by_unit = || match known?.quantity {
        Quantity::SampleRate | Quantity::SamplesPerTurn => Some(Topic::Rate),
        // Places in a spectrum are given in cycles a minute too.
        Quantity::Speed if !spelling?.eq_ignore_ascii_case("cpm") => Some(Topic::Rpm),
        _ => None,
    };
    let topic = label.key.map(|(topic, _)| topic).filter(|topic| *topic != Topic::Count || spelling.is_none());
    let (topic, has_key) = (topic.or_else(by_unit)?, topic.is_some());
    let quoted = || printable(&format!("{} {} {}", name.trim(), significant(value, 9), unit.unwrap_or_default()));
    let is_bare = label.others().all(|word| is_number(word));
    let claim = match topic {
        Topic::Rpm | Topic::Speed => speed_claim(topic, &label, value, spelling, known, quoted)?,
        Topic::Count => Some(Claim::Samples(value)).filter(|_| label.after.is_empty())?,
        Topic::PerTurn => Claim::SamplesPerTurn(value),
        Topic::BareRate if !is_bare && known.is_none_or(|unit| unit.quantity != Quantity::SampleRate) => return None,
        _ => match (known, spelling) {
            (Some(unit), _) => rate_claim(topic, value, unit)?,
            (None, Some(_)) if topic == Topic::BareRate => return None,
            (None, Some(_)) => Claim::UnclearRate(quoted()),
            (None, None) if topic == Topic::Rate => Claim::RateHz(value),
            (None, None) if topic == Topic::BareRate => Claim::BareRateHz(value),
            (None, None) => Claim::StepHz(timing::rate_of_step(value)),
        },
    };
    // "Sample rate divider" and "alarm interval" are about something else, unless a channel has that name.
    let ends_in_key = label.after.iter().all(|word| is_number(word) || names::is_filler(word) || among(word, ROTORS));
    // "RPM channel" says where the speed is, and "sample rate channel 2" what the rate is.
    let ends_in_key = ends_in_key && !label.after.last().is_some_and(|word| names::is_filler(word));
    let is_general =
        (ends_in_key || !has_key || name.trim_end().ends_with(')')) && (topic != Topic::VagueStep || is_bare);
    let subject = label.others().filter(|word| !names::is_filler(word)).cloned().collect();
    Some(Fact { claim, reliability: label.reliability, key: label.key.map_or("", |(_, key)| key), subject, is_general })
}

fn rate_claim(topic: Topic, value: f64, unit: Unit) -> Option<Claim> {
    let amount = value * unit.size;
    Some(match (unit.quantity, topic) {
        (Quantity::Frequency, Topic::VagueStep) => Claim::LineSpacing,
        (Quantity::Frequency, Topic::BareRate) => Claim::BareRateHz(amount),
        (Quantity::Frequency | Quantity::SampleRate, _) => Claim::RateHz(timing::roundest(amount, 1e-14)),
        (Quantity::Speed, Topic::Rate) => Claim::RateHz(amount / 60.0),
        (Quantity::Speed, Topic::BareRate) => Claim::SpeedRpm(amount),
        // Some loggers state their "sampling rate" in milliseconds.
        (Quantity::Time, _) => Claim::StepHz(timing::rate_of_step(amount)),
        (Quantity::SamplesPerTurn, _) => Claim::SamplesPerTurn(amount),
        (Quantity::Angle, _) => Claim::SamplesPerTurn(1.0 / amount),
        // "FS: 16 g" is a full scale.
        _ => return None,
    })
}

fn speed_claim(
    topic: Topic,
    label: &Label,
    value: f64,
    spelling: Option<&str>,
    known: Option<Unit>,
    quoted: impl Fn() -> String,
) -> Option<Claim> {
    match known {
        // A clock or a bus has a speed in hertz too.
        Some(unit) if unit.quantity == Quantity::Frequency && !label.is_of_rotor() => None,
        Some(unit) => unit.rpm().map(|rpm| Claim::SpeedRpm(timing::roundest(value * rpm, 1e-14))),
        None if topic == Topic::Rpm && !spelling.is_some_and(looks_like_unit) => Some(Claim::SpeedRpm(value)),
        None => label.is_of_rotor().then(|| Claim::UnclearSpeed(quoted())),
    }
}
