//! The sample rate and the shaft's speed among what a file states, be it in lines of text, cells or attributes.

mod label;
mod statement;
#[cfg(test)]
mod tests;

pub use self::label::fact;
use self::statement::{Statement, statements};
use super::content::{self, Content};
use super::table::cell::{self, Mark};
use super::{Recording, names};
use crate::base::notice::{Kind, Notice, Setting};
use crate::base::text::significant;

/// Enough for a rate on each channel of a large rig. A bound keeps the work for each channel small.
const MOST_FACTS: usize = 256;
/// Below this, a value called "rate" may be a shaft's, and is not taken for the sample rate.
const FASTEST_SHAFT_HZ: f64 = 500.0;
/// Below these, a number such as "1,750" is likelier to have its thousands grouped.
const SLOWEST_USUAL_RATE_HZ: f64 = 200.0;
const SLOWEST_USUAL_RPM: f64 = 30.0;
/// Stated values within this share of each other are the same one.
const SAME: f64 = 0.01;

#[derive(Clone, Debug, PartialEq)]
pub enum Claim {
    RateHz(f64),
    /// The rate that a step gives. Steps go by vaguer names than rates, and so yield to them.
    StepHz(f64),
    /// A value called just "rate": the sample rate, or the shaft's when the file has both.
    BareRateHz(f64),
    SamplesPerTurn(f64),
    /// A step in hertz, which only a spectrum has.
    LineSpacing,
    /// How many samples there are.
    Samples(f64),
    SpeedRpm(f64),
    /// The words of a statement whose unit is missing or unknown.
    UnclearRate(String),
    UnclearSpeed(String),
}

/// How far a value can be trusted, the best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reliability {
    Measured,
    Plain,
    Wanted,
    /// From the nameplate, which says nothing about the moment of the recording.
    Rated,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Fact {
    pub claim: Claim,
    pub reliability: Reliability,
    /// The label's key, which is the same throughout a list.
    key: &'static str,
    /// The label's other words, which may name a channel.
    pub subject: Vec<String>,
    /// Whether it holds for channels that the subject does not name.
    pub is_general: bool,
}

impl Fact {
    /// Whether it says how the samples are spaced.
    pub fn is_rate(&self) -> bool {
        use Claim::*;
        matches!(self.claim, RateHz(_) | StepHz(_) | SamplesPerTurn(_) | LineSpacing | UnclearRate(_))
    }

    pub fn is_speed(&self) -> bool {
        matches!(self.claim, Claim::SpeedRpm(_) | Claim::BareRateHz(_))
    }
}

/// What is stated of a file or of one channel, in the file's order.
#[derive(Clone, Debug, Default)]
pub struct Facts {
    pub stated: Vec<Fact>,
    /// What the words around the values call them, if that is no waveform.
    pub mention: Option<Content>,
    ambiguities: Vec<Notice>,
}

impl Facts {
    pub fn of_rate(rate_hz: Option<f64>) -> Self {
        Self { stated: rate_hz.and_then(|rate_hz| fact("fs", rate_hz, None)).into_iter().collect(), ..Self::default() }
    }

    pub fn add(&mut self, facts: impl IntoIterator<Item = Fact>) {
        self.stated.extend(facts.into_iter().take(MOST_FACTS - self.stated.len()));
    }

    pub fn merge(&mut self, other: &Self) {
        self.add(other.stated.iter().cloned());
        self.mention = self.mention.or(other.mention);
        self.ambiguities.extend(other.ambiguities.iter().take(MOST_FACTS - self.ambiguities.len()).cloned());
    }

    /// Reads a line of free text, or of keys and values. `mark` is the decimal mark of the numbers around it.
    pub fn read_line(&mut self, line: &str, mark: Mark) {
        self.mention = self.mention.or_else(|| content::mentioned_in(line));
        statements(line).iter().for_each(|statement| self.read_statement(statement, mark));
    }

    /// Reads a named text such as "25.6 kHz". Under a name that says nothing, it is read as free text.
    pub fn read_named(&mut self, name: &str, text: &str, unit: Option<&str>, mark: Mark) {
        let line = format!(": {}", &text[..text.floor_char_boundary(400)]);
        if !text.trim_start().starts_with(|first: char| first.is_ascii_digit()) {
            return line.lines().for_each(|line| self.read_line(line, mark));
        }
        for statement in statements(&line) {
            let label = format!("{name} {}", statement.label);
            self.read_statement(&Statement { label, unit: statement.unit.or(unit), ..statement }, mark);
        }
    }

    fn read_statement(&mut self, Statement { label, digits, unit }: &Statement, mark: Mark) {
        let (scale, unit) = if matches!(unit, Some("k" | "K")) { (1e3, None) } else { (1.0, *unit) };
        let read = |mark| {
            let value = match digits.strip_prefix("1/") {
                Some(below) => 1.0 / cell::number(below, mark)?,
                None => cell::number(digits, mark)?,
            };
            fact(label, value * scale, unit)
        };
        let Some(mut taken) = read(mark) else { return };
        // "12,000 Hz" may be twelve hertz, but hardly in a vibration recording.
        let grouped =
            read(if digits.contains(',') { Mark::Point } else { Mark::Comma }).filter(|other| *other != taken);
        let is_unproven = mark == Mark::Either && digits.contains(',');
        match (&taken.claim, grouped.as_ref().map(|other| &other.claim)) {
            (Claim::RateHz(low), Some(Claim::RateHz(high))) if *low < SLOWEST_USUAL_RATE_HZ => {
                let [read_hz, other_hz] = if is_unproven { [*high, *low] } else { [*low, *high] };
                let guess = Notice::doubt(format!("the stated rate \"{digits}\" is read as {read_hz} Hz"));
                self.doubt(guess.remedy(format!("if it means {other_hz} Hz, give {{}}"), [Setting::SampleRate]));
                taken.claim = Claim::RateHz(read_hz);
            }
            (Claim::SpeedRpm(low), Some(Claim::SpeedRpm(high))) if *low < SLOWEST_USUAL_RPM && is_unproven => {
                self.doubt(format!("the stated speed \"{digits}\" is read as {high} rpm, and not as {low}").into());
                taken.claim = Claim::SpeedRpm(*high);
            }
            (Claim::SpeedRpm(low), Some(Claim::SpeedRpm(high))) if *low < SLOWEST_USUAL_RPM => {
                self.doubt(format!("the stated speed \"{digits}\" is read as {low} rpm, and not as {high}").into());
            }
            _ => {}
        }
        self.add([taken]);
    }

    fn doubt(&mut self, notice: Notice) {
        self.ambiguities.extend(Some(notice).filter(|_| self.ambiguities.len() < MOST_FACTS));
    }

    /// These facts with only the rate of one channel, if it has its own: by a label that names it, or by its place
    /// in a list. `places` are its index and the count, in each way that a list may count the channels.
    pub fn own(&self, name: &str, places: &[(usize, usize)]) -> Option<Self> {
        let rates = || self.stated.iter().filter(|fact| fact.is_rate());
        let first = rates().next()?;
        let words = names::tokens(name);
        let mut own: Vec<&Fact> = rates().filter(|fact| names::is_about(&fact.subject, &words)).collect();
        if own.is_empty() {
            let is_listed =
                |fact: &&Fact| fact.is_general && (fact.key, fact.reliability) == (first.key, first.reliability);
            let list: Vec<&Fact> = rates().filter(is_listed).collect();
            let (index, _) = places.iter().find(|(_, count)| *count == list.len() && *count > 1)?;
            own.push(list.get(*index)?);
        }
        let own = own.into_iter().map(|fact| Fact { is_general: true, ..fact.clone() });
        let stated = own.chain(self.stated.iter().filter(|fact| !fact.is_rate()).cloned()).collect();
        Some(Self { stated, ..self.clone() })
    }

    /// The general claims that `pick` takes, of the best reliability among them.
    fn best<T>(&self, pick: impl Fn(&Claim) -> Option<T>) -> (Reliability, Vec<T>) {
        let fitting = || self.stated.iter().filter(|fact| fact.is_general && pick(&fact.claim).is_some());
        let reliability = fitting().map(|fact| fact.reliability).min().unwrap_or(Reliability::Plain);
        (
            reliability,
            fitting().filter(|fact| fact.reliability == reliability).filter_map(|fact| pick(&fact.claim)).collect(),
        )
    }

    fn first<T>(&self, pick: impl Fn(&Claim) -> Option<T>) -> Option<T> {
        self.best(pick).1.into_iter().next()
    }

    fn named_rates_hz(&self) -> Vec<f64> {
        let rates = self.best(|claim| if let Claim::RateHz(hz) = claim { Some(*hz) } else { None });
        let steps = self.best(|claim| if let Claim::StepHz(hz) = claim { Some(*hz) } else { None });
        [rates.1, steps.1].concat()
    }

    fn bare_rate_hz(&self) -> Option<f64> {
        self.first(|claim| if let Claim::BareRateHz(hz) = claim { Some(*hz) } else { None })
    }

    pub fn rate_hz(&self) -> Option<f64> {
        self.named_rates_hz().first().copied().or(self.bare_rate_hz().filter(|rate_hz| *rate_hz >= FASTEST_SHAFT_HZ))
    }

    pub fn samples(&self) -> Option<f64> {
        self.first(|claim| if let Claim::Samples(count) = claim { Some(*count) } else { None })
    }

    pub fn is_spectrum(&self) -> bool {
        self.rate_hz().is_none() && self.first(|claim| (*claim == Claim::LineSpacing).then_some(())).is_some()
    }

    fn speeds_rpm(&self) -> (Reliability, Vec<f64>) {
        self.best(|claim| if let Claim::SpeedRpm(rpm) = claim { Some(*rpm) } else { None })
    }

    /// The speed at which the shaft ran, unless the file gives several that differ.
    pub fn speed_rpm(&self) -> Option<f64> {
        let (reliability, speeds_rpm) = self.speeds_rpm();
        if let Some(first) = speeds_rpm.first().filter(|_| reliability != Reliability::Rated) {
            return Some(*first).filter(|_| differing(&speeds_rpm).is_none());
        }
        let shaft_hz = self.bare_rate_hz().zip(self.named_rates_hz().first().copied());
        let shaft_hz = shaft_hz.filter(|(bare_hz, rate_hz)| *bare_hz < FASTEST_SHAFT_HZ.min(rate_hz / 20.0));
        shaft_hz.map(|(bare_hz, _)| bare_hz * 60.0)
    }

    /// Tells `recording` what is in doubt or not understood. `has_rate` says that the channel got a rate.
    pub fn tell(&self, has_rate: bool, recording: &mut Recording) {
        recording.ambiguities.extend(self.ambiguities.iter().cloned());
        if let Some([taken, other]) = differing(&self.named_rates_hz()) {
            let guess = Notice::doubt(format!("the file states both {taken} Hz, which is used, and {other} Hz"));
            recording.ambiguities.push(guess.remedy("if that is wrong, give {}", [Setting::SampleRate]));
        }
        recording.ambiguities.extend(self.why_no_rate().filter(|_| !has_rate));
        let no_speed = self.why_no_speed().filter(|_| self.speed_rpm().is_none());
        recording.warnings.extend(no_speed.map(|why| Notice::new(Kind::Note, why)));
    }

    fn why_no_rate(&self) -> Option<Notice> {
        self.first(|claim| match claim {
            Claim::SamplesPerTurn(count) => Some(by_angle(*count)),
            Claim::UnclearRate(words) => {
                let unknown = Notice::doubt(format!("the unit of \"{words}\" is not known, so that rate is not used"));
                Some(unknown.remedy("give it in Hz with {}", [Setting::SampleRate]))
            }
            _ => None,
        })
    }

    fn why_no_speed(&self) -> Option<String> {
        let (reliability, speeds_rpm) = self.speeds_rpm();
        if let Some(rpm) = speeds_rpm.first().filter(|_| reliability == Reliability::Rated) {
            let rpm = significant(*rpm, 7);
            return Some(format!("the file states only a rated speed, {rpm} rpm, which is not taken for the shaft's"));
        }
        if let Some([first, other]) = differing(&speeds_rpm) {
            return Some(format!("the file states speeds of both {first} and {other} rpm, so neither is used"));
        }
        let words =
            self.first(|claim| if let Claim::UnclearSpeed(words) = claim { Some(words.clone()) } else { None })?;
        Some(format!("\"{words}\" has no unit such as rpm or Hz, so that speed is not used"))
    }
}

/// What to say of a signal that was sampled this many times a turn.
pub fn by_angle(samples_per_turn: f64) -> Notice {
    let count = significant(samples_per_turn, 5);
    Notice::doubt(format!("the signal is sampled by angle, {count} times a revolution, and so has no rate in Hz"))
        .remedy(format!("give {{}} as {count} times the shaft's turns a second"), [Setting::SampleRate])
}

/// The first value and the first that differs from it, as text.
fn differing(values: &[f64]) -> Option<[String; 2]> {
    let other = values.iter().find(|other| (*other / values[0] - 1.0).abs() > SAME)?;
    Some([values[0], *other].map(|value| significant(value, 7)))
}

/// Whether the line states a rate or a speed.
pub fn states_any(line: &str) -> bool {
    let mut facts = Facts::default();
    facts.read_line(line, Mark::Either);
    facts.stated.iter().any(|fact| fact.is_general && !matches!(fact.claim, Claim::Samples(_)))
}
