//! From evidence to findings: what is significant, deep enough, and not explained by something else.

mod candidates;
mod rivals;

use super::bands::Carrier;
use super::bursts::Bursts;
use super::comb::Comb;
use super::survey::Survey;
use super::{Finding, LineReading, Sidebands, Verdict, wording};
use crate::machine::{Line, Machine, SLIP, Source};

/// The least significance of a comb that is named: one in a million, for real noise has heavier tails than a model's.
const SIGNIFICANT: f64 = 6.0;
/// The least significance at which a line's frequency is taken from the data, or a rate is listed.
const PRESENT: f64 = 3.0;
/// The least strength of a fault of a race or a ball. Sound races modulate the noise by a tenth or more.
const DEEP: Depth = Depth { sharp: 0.2, blunt: 0.23 };
/// From here up, lines are too deep to call the machine healthy.
const DOUBTFUL: Depth = Depth { sharp: 0.13, blunt: 0.2 };
/// The least strength for the shaft and the cage, whose turning modulates every machine more.
const DEEP_SLOW: Depth = Depth { sharp: 0.4, blunt: 0.6 };
/// The sharpness from which harmonics count as peaking together.
const SHARP: f64 = 0.7;
/// The least strength of bursts. Their significance is a vote among blocks of the record, which needs no margin for tails.
const DEEP_BURSTS: f64 = 0.3;
const SIGNIFICANT_BURSTS: f64 = 3.0;
/// A further finding needs this share of the first one's strength.
const SHARE_OF_FIRST: f64 = 0.3;

/// A limit on the strength. Blunt harmonics need more, as tones that beat make them too, and not only distant impacts.
#[derive(Clone, Copy)]
struct Depth {
    sharp: f64,
    blunt: f64,
}

/// Weighs the evidence of one record.
pub struct Judge<'a> {
    machine: &'a Machine,
    lines: &'a [Line],
    pub survey: &'a Survey,
    duration_s: f64,
    searched_s: [f64; 2],
    pub readings: Vec<LineReading>,
}

/// Impacts at a machine line.
#[derive(Clone, Copy)]
pub struct Suspect<'a> {
    pub line: &'a Line,
    pub fault: Verdict,
    pub comb: &'a Comb,
    /// The same lines in the band that shows them most clearly, which need not be the one where they are deepest.
    clearest: &'a Comb,
}

impl Suspect<'_> {
    pub fn hz(&self) -> f64 {
        self.clearest.hz
    }

    fn is_slow(&self) -> bool {
        self.fault.is_slow()
    }

    pub fn is_doubtful(&self) -> bool {
        self.comb.strength() >= DOUBTFUL.sharp
    }

    fn depth(&self) -> Depth {
        if self.is_slow() { DEEP_SLOW } else { DEEP }
    }

    fn is_deep(&self) -> bool {
        self.comb.strength() >= self.depth().sharp
    }
}

fn is_significant_train(comb: &Comb) -> bool {
    comb.is_impact_train() && comb.significance() >= SIGNIFICANT
}

fn reaches(comb: &Comb, depth: Depth) -> bool {
    comb.strength() >= if comb.sharpness >= SHARP { depth.sharp } else { depth.blunt }
}

fn is_deep_train(comb: &Comb, depth: Depth) -> bool {
    is_significant_train(comb) && reaches(comb, depth)
}

fn strongest<'a>(combs: impl Iterator<Item = &'a Comb>) -> Option<&'a Comb> {
    combs.max_by(|a, b| a.strength().total_cmp(&b.strength()))
}

fn clearest<'a>(combs: impl Iterator<Item = &'a Comb>) -> Option<&'a Comb> {
    combs.max_by(|a, b| a.score().total_cmp(&b.score()))
}

impl<'a> Judge<'a> {
    pub fn new(
        machine: &'a Machine,
        lines: &'a [Line],
        survey: &'a Survey,
        carrier: &Carrier,
        searched_s: [f64; 2],
    ) -> Self {
        let read = |(line, combs): (&Line, &Vec<Comb>)| {
            let present = clearest(combs.iter().filter(|comb| comb.is_present(PRESENT)));
            let comb = strongest(combs.iter().filter(|comb| is_significant_train(comb)))
                .or(present)
                // Lines of another rate say nothing about this one.
                .or_else(|| clearest(combs.iter().filter(|comb| comb.presence() < PRESENT)));
            let is_tone = matches!(line.source, Source::Shaft | Source::GearShaft | Source::Mesh | Source::Custom);
            let tone_hz = is_tone.then(|| carrier.tone_near(line.hz, SLIP)).flatten();
            // A comb with gaps may have been pulled aside by another fault's lines; a tone is surer.
            let trusted = present.filter(|comb| tone_hz.is_none() || comb.standing().starts_with(&[1, 2, 3]));
            LineReading {
                refined_hz: trusted.map(|comb| comb.hz).or(tone_hz).unwrap_or(line.hz),
                significance: comb.map_or(0.0, Comb::significance),
                strength: comb.map_or(0.0, Comb::strength),
                ..LineReading::unmeasured(line)
            }
        };
        let readings = lines.iter().zip(&survey.at_lines).map(read).collect();
        Self { machine, lines, survey, duration_s: carrier.duration_s, searched_s, readings }
    }

    fn fault_of(&self, source: Source) -> Option<Verdict> {
        match source {
            Source::OuterRace => Some(Verdict::Outer),
            Source::InnerRace => Some(Verdict::Inner),
            Source::BallDefect => Some(Verdict::Ball),
            Source::Cage => Some(Verdict::Cage),
            Source::Shaft if self.machine.gears.is_empty() => Some(Verdict::Shaft),
            Source::Shaft | Source::GearShaft => Some(Verdict::Gear),
            Source::BallSpin | Source::Mesh | Source::Custom => None,
        }
    }

    /// For each line the strongest significant train that `admits`, the races and balls first and then by strength.
    fn suspects(&self, admits: impl Fn(&Suspect) -> bool) -> Vec<Suspect<'a>> {
        let at_line = |(line, combs): (&'a Line, &'a Vec<Comb>)| {
            let fault = self.fault_of(line.source)?;
            let suspect = |comb: &'a Comb| {
                let is_same = |other: &&Comb| (other.hz - comb.hz).abs() <= 1.0 / self.duration_s + 5e-4 * comb.hz;
                Suspect { line, fault, comb, clearest: clearest(combs.iter().filter(is_same)).unwrap_or(comb) }
            };
            strongest(combs.iter().filter(|comb| is_significant_train(comb) && admits(&suspect(comb)))).map(suspect)
        };
        let mut suspects: Vec<Suspect> = self.lines.iter().zip(&self.survey.at_lines).filter_map(at_line).collect();
        suspects.sort_by(|a, b| a.is_slow().cmp(&b.is_slow()).then(b.comb.strength().total_cmp(&a.comb.strength())));
        suspects
    }

    /// The faults, the likeliest first.
    pub fn findings(&self) -> Vec<Finding> {
        let suspects = self.suspects(|suspect| reaches(suspect.comb, suspect.depth()) && self.rival(suspect).is_none());
        if suspects.first().is_some_and(Suspect::is_slow) && self.has_unnamed_impacts_that_swell() {
            return Vec::new();
        }
        let mut named: Vec<Suspect> = Vec::new();
        for suspect in suspects {
            let rest = suspect.comb.without(|hz| named.iter().any(|earlier| self.explains(earlier.comb, hz)));
            // Unequal balls strike a flaw unequally, once in each turn of the cage.
            let stands_beside = |first: &Suspect| {
                rest.strength() >= SHARE_OF_FIRST * first.comb.strength()
                    && (suspect.fault != Verdict::Cage || first.is_slow())
            };
            if is_deep_train(&rest, suspect.depth()) && named.first().is_none_or(stands_beside) {
                named.push(suspect);
            }
        }
        named.iter().map(|suspect| self.finding(suspect)).collect()
    }

    pub fn finding(&self, &Suspect { line, fault, comb, clearest }: &Suspect) -> Finding {
        let sidebands = (!comb.modulation.is_empty()).then(|| Sidebands {
            of: if fault == Verdict::Ball { "cage" } else { "shaft" }.into(),
            spacing_hz: comb.modulation.spacing_hz,
            found_hz: comb.modulation.lines_hz(),
        });
        wording::with_sentence(Finding {
            fault,
            label: line.label.clone(),
            line: Some(line.id),
            sentence: String::new(),
            expected_hz: line.hz,
            found_hz: clearest.hz,
            order: self.machine.speed_hz().map(|speed_hz| clearest.hz / speed_hz),
            harmonics: comb.standing(),
            sidebands,
            band_hz: comb.view.band_hz,
            prewhitened: comb.view.prewhitened,
            drift_corrected: self.survey.drift_corrected,
            intermittent: false,
            searched_s: self.searched_s,
            significance: comb.significance(),
            strength: comb.strength(),
            extraction: None,
        })
    }

    pub fn bursts(&self) -> Option<Finding> {
        let line = self.lines.iter().find(|line| line.source == Source::BallDefect)?;
        if self.has_steady_impacts_near(line.hz) {
            return None;
        }
        let convincing = |it: &&Bursts| it.significance >= SIGNIFICANT_BURSTS && it.strength >= DEEP_BURSTS;
        let bursts = self.survey.bursts.iter().filter(convincing).max_by(|a, b| a.strength.total_cmp(&b.strength))?;
        Some(wording::with_sentence(Finding {
            fault: Verdict::Ball,
            label: line.label.clone(),
            line: Some(line.id),
            sentence: String::new(),
            expected_hz: line.hz,
            found_hz: bursts.hz,
            order: self.machine.speed_hz().map(|speed_hz| bursts.hz / speed_hz),
            harmonics: vec![1],
            sidebands: None,
            band_hz: bursts.view.band_hz,
            prewhitened: bursts.view.prewhitened,
            drift_corrected: self.survey.drift_corrected,
            intermittent: true,
            searched_s: self.searched_s,
            significance: bursts.significance,
            strength: bursts.strength,
            extraction: None,
        }))
    }

    /// Impacts that would be named if they did not fit something harmless as well, and what that is.
    pub fn ambiguous(&self) -> Option<(Suspect<'a>, String)> {
        let suspects = self.suspects(|suspect| suspect.is_deep());
        suspects.into_iter().find_map(|suspect| Some((suspect, self.rival(&suspect)?)))
    }

    /// The strongest train at a race's or a ball's line that is real but too shallow for a fault.
    pub fn faint(&self) -> Option<Suspect<'a>> {
        let is_faint = |it: &Suspect| !it.is_slow() && self.rival(it).is_none();
        self.suspects(is_faint).into_iter().next()
    }
}
