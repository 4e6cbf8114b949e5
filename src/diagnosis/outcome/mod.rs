//! What a diagnosis says. The field names are the keys of `salma diagnose --json`.

mod account;
mod condition;
mod flaw;
mod growth;
mod saved;
mod severity;
mod speed;

use std::fmt;

use serde::{Deserialize, Serialize};

pub use account::{Attribution, Question, ShaftSpeed, Standing, Suggested};
pub use condition::{Condition, ConditionKind, Evidence, Status};
pub use flaw::{Flaw, FlawKind, Handling};
pub use severity::Severity;
pub use speed::{Speed, SpeedSource};

pub use self::growth::{Growth, ToneReading, ZoneReading};
use super::Levels;
use crate::machine::{Line, LineId, Source};

/// A verdict with all that it rests on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "saved::Saved")]
#[non_exhaustive]
pub struct Diagnosis {
    /// What the record calls for.
    pub status: Status,
    /// That of the worst condition.
    pub severity: Severity,
    /// What was found and what to do, in one plain sentence.
    pub advice: String,
    /// The part that is failing, if one can be named.
    pub verdict: Verdict,
    /// The verdict in one plain sentence, with the reason when it is inconclusive.
    pub summary: String,
    /// Why the verdict is inconclusive.
    pub reason: Option<Reason>,
    /// Whether the record is near-silent, as that of a stopped machine is.
    pub stopped: bool,
    /// All that is wrong, the most urgent first.
    pub conditions: Vec<Condition>,
    /// What is wrong with the measurement itself.
    pub quality: Vec<Flaw>,
    /// The speed that was used, if there is one. In a train it is the first shaft's.
    pub speed: Option<Speed>,
    /// Each shaft of a train, in its order.
    pub shafts: Vec<ShaftSpeed>,
    /// An inverter's output, if the signal shows it.
    pub supply_hz: Option<f64>,
    /// Every train of impacts that was found, with its source. The strongest comes first.
    pub account: Vec<Attribution>,
    /// What to add to the machine, if a healthy component would explain periodic impacts.
    pub question: Option<Question>,
    /// Where no speed was given, those that the signal suggests, the likeliest first.
    pub likely_rpm: Vec<f64>,
    /// The faults that the evidence supports, the likeliest first.
    pub findings: Vec<Finding>,
    /// What was measured at each of [`Machine::lines`](crate::machine::Machine::lines), in that order.
    pub lines: Vec<LineReading>,
    /// The strongest repetition rates, whatever their cause.
    pub candidates: Vec<Candidate>,
    /// Overall levels of the whole signal.
    pub levels: Levels,
    /// The vibration at the first multiples of the speed of the sensor's shaft. Empty without a steady speed.
    pub rotor_lines: Vec<super::RotorLine>,
    /// Each level beside the baseline's, if there is one.
    pub growth: Vec<Growth>,
    /// The stretch of the recording that was searched for impacts.
    pub searched_s: [f64; 2],
    /// What weakens the verdict.
    pub warnings: Vec<String>,
}

/// The part that is failing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    /// The bearing's outer race.
    Outer,
    /// The bearing's inner race.
    Inner,
    /// A ball or roller.
    Ball,
    /// The bearing's cage.
    Cage,
    /// A gear's tooth.
    Gear,
    /// Something that strikes once a turn, such as a rub or a loose part.
    Shaft,
    /// No fault shows.
    None,
    /// The record does not allow a verdict.
    Inconclusive,
}

/// Why a record allows no verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Reason {
    /// There is almost no vibration.
    NearSilent,
    /// The record cannot separate the fault frequencies.
    TooShort,
    /// The sample rate is too low to hold impacts at the fault frequencies.
    RateTooLow,
    /// There is no speed, and so nothing to compare the repetition rates with.
    NoMachineData,
    /// There are clear impacts at no rate that the machine predicts.
    UnexplainedImpacts,
    /// A fault's lines are stronger than in healthy bearings, but too weak to name it.
    Borderline,
    /// The evidence fits a fault and something else equally well.
    Ambiguous,
    /// The speed changes and was not followed, or was lost, or its source cannot be trusted.
    SpeedNotFollowed,
    /// The measurement has a flaw that cannot be left out. [`Diagnosis::quality`] says which.
    BadMeasurement,
}

/// One fault and the evidence for it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The part.
    pub fault: Verdict,
    /// The machine line, such as "BPFI".
    pub label: String,
    /// Which of [`Diagnosis::lines`] that is. Impacts that fit no line have none.
    pub line: Option<LineId>,
    /// As [`Condition::component`].
    pub component: Option<String>,
    /// The labels of other bearings' lines that fit nearly as well.
    #[serde(default)]
    pub also_fits: Vec<String>,
    /// The finding in plain words.
    pub sentence: String,
    /// The frequency that the kinematics predict.
    pub expected_hz: f64,
    /// The frequency in the data.
    pub found_hz: f64,
    /// `found_hz` as a multiple of the speed of the shaft under the sensor.
    pub order: Option<f64>,
    /// The multiples of `found_hz` that stand out; 1 is the frequency itself.
    pub harmonics: Vec<u32>,
    /// Lines on either side of the harmonics.
    pub sidebands: Option<Sidebands>,
    /// The carrier band whose envelope shows the fault best.
    pub band_hz: [f64; 2],
    /// Whether the spectrum was flattened first.
    pub prewhitened: bool,
    /// Whether a drift or a change of the speed was taken out first.
    pub drift_corrected: bool,
    /// Whether the impacts come in bursts, which makes humps instead of lines in the envelope spectrum.
    pub intermittent: bool,
    /// As [`Diagnosis::searched_s`].
    pub searched_s: [f64; 2],
    /// −log₁₀ of the chance that noise does as well anywhere in the search: 3 is one in a thousand. At most 100.
    pub significance: f64,
    /// How deeply harmonics and sidebands modulate the band's envelope: about 0 for none, 1 or more for impacts without
    /// noise.
    pub strength: f64,
    /// The height of its tallest harmonic over the envelope spectrum's noise floor. Bursts have none.
    pub height_db: Option<f64>,
    /// How nearly the harmonics peak together: about 1 for impacts, 0 for tones that beat. Bursts have none.
    pub sharpness: Option<f64>,
    /// The share of the signal's energy that its first harmonics hold in the raw spectrum, without the tallest.
    #[serde(default)]
    pub spectrum_share: f64,
    /// Filled in by [`add_extractions`](super::add_extractions).
    pub extraction: Option<ExtractionSummary>,
}

/// Lines at a fixed distance from a fault's harmonics.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sidebands {
    /// "shaft" or "cage".
    pub of: String,
    /// Their distance from the harmonic.
    pub spacing_hz: f64,
    /// Those that stand out on both sides of their harmonic, from the lowest up.
    pub found_hz: Vec<f64>,
}

/// What SALMA extracts at a finding's frequency. It shows the impacts, and is no evidence for them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ExtractionSummary {
    /// The frequency asked for.
    pub fault_freq_hz: f64,
    /// The stretch of the recording that it covers.
    pub span_s: [f64; 2],
    /// The share of the signal's energy that it keeps.
    pub kept_energy: f64,
    /// The largest extracted value, in the signal's unit.
    pub peak: f64,
    /// Iterations over all stages.
    pub iterations: usize,
    /// Whether the iteration settled.
    pub converged: bool,
}

/// What the envelope holds at one machine line, be it a fault or not.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LineReading {
    /// Which line it is, at any speed.
    #[serde(default)]
    pub id: LineId,
    /// "BPFO", "Shaft" or the user's name.
    pub label: String,
    /// Which motion makes it.
    pub source: Source,
    /// As [`Line::order`].
    pub order: Option<f64>,
    /// The frequency that the kinematics predict.
    pub expected_hz: f64,
    /// The frequency in the data where the line stands out, else the expected one. Extract at this.
    pub refined_hz: f64,
    /// As [`Finding::significance`].
    pub significance: f64,
    /// As [`Finding::strength`].
    pub strength: f64,
    /// As [`Finding::height_db`]. There is none where nothing was measured.
    pub height_db: Option<f64>,
}

/// A rate at which the envelope repeats.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Candidate {
    /// The rate.
    pub hz: f64,
    /// The machine line that it fits, if any.
    pub label: Option<String>,
    /// As [`Finding::harmonics`].
    pub harmonics: Vec<u32>,
    /// As [`Finding::band_hz`].
    pub band_hz: [f64; 2],
    /// As [`Finding::significance`].
    pub significance: f64,
    /// As [`Finding::strength`].
    pub strength: f64,
    /// As [`Finding::height_db`]. There is none where nothing was measured.
    pub height_db: Option<f64>,
}

impl Diagnosis {
    /// The flaw that keeps the channel from ruling out a fault.
    pub(crate) fn blocking_flaw(&self) -> Option<&Flaw> {
        self.quality.iter().find(|flaw| flaw.prevents_judging())
    }

    /// Whether a flaw of the measurement makes the levels meaningless.
    pub(crate) fn has_false_levels(&self) -> bool {
        !self.stopped && self.blocking_flaw().is_some_and(|flaw| flaw.kind != FlawKind::Speed)
    }

    /// Gives each condition its severity, and the whole that of the worst.
    pub(super) fn grade(&mut self) {
        for condition in &mut self.conditions {
            condition.severity = Severity::of(condition, &self.levels, &self.growth);
        }
        self.severity = self.conditions.iter().map(|it| it.severity).max().unwrap_or_default();
    }
}

impl LineReading {
    pub(super) fn unmeasured(line: &Line) -> Self {
        let Line { id, label, source, order, hz, .. } = line.clone();
        Self {
            id,
            label,
            source,
            order,
            expected_hz: hz,
            refined_hz: hz,
            significance: 0.0,
            strength: 0.0,
            height_db: None,
        }
    }
}

impl ExtractionSummary {
    /// Whether the share that it keeps rounds to no whole per cent.
    pub(crate) fn keeps_little(&self) -> bool {
        self.kept_energy <= 0.005
    }

    /// "33 %".
    pub(crate) fn kept_text(&self) -> String {
        if self.keeps_little() { "under 1 %".into() } else { format!("{:.0} %", 100.0 * self.kept_energy) }
    }
}

impl Verdict {
    /// Whether it names a part.
    pub fn is_fault(self) -> bool {
        !matches!(self, Self::None | Self::Inconclusive)
    }

    /// Whether the part strikes only once in a turn of a shaft or the cage.
    pub(super) fn is_slow(self) -> bool {
        matches!(self, Self::Cage | Self::Gear | Self::Shaft)
    }

    /// The word in JSON and CSV: "outer".
    pub fn key(self) -> &'static str {
        self.key_and_title().0
    }

    fn key_and_title(self) -> (&'static str, &'static str) {
        match self {
            Self::Outer => ("outer", "Outer race fault"),
            Self::Inner => ("inner", "Inner race fault"),
            Self::Ball => ("ball", "Rolling element fault"),
            Self::Cage => ("cage", "Cage fault"),
            Self::Gear => ("gear", "Gear tooth fault"),
            Self::Shaft => ("shaft", "Rub or looseness"),
            Self::None => ("none", "No fault found"),
            Self::Inconclusive => ("inconclusive", "Inconclusive"),
        }
    }
}

/// A heading: "Outer race fault".
impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.key_and_title().1)
    }
}
