//! From evidence to findings: what is significant, deep enough, and not explained by something else.

use super::bands::Carrier;
use super::bursts::Bursts;
use super::comb::{Comb, TOLERANCE};
use super::search::Evidence;
use super::{Candidate, Finding, LineReading, Sidebands, Verdict, wording};
use crate::machine::{Line, Machine, Source};

/// The least significance of a comb that is named: one in a million, for real noise has heavier tails than a model's.
const SIGNIFICANT: f64 = 6.0;
/// The least significance at which a line's frequency is taken from the data, or a rate is listed.
const PRESENT: f64 = 3.0;
/// The least strength of a fault of a race or a ball. Healthy bearings modulate their noise by up to about a tenth.
const DEEP: f64 = 0.17;
/// From here up to that, lines are too deep to call the bearing healthy.
const DOUBTFUL: f64 = 0.13;
/// The least strength for the shaft and the cage, whose turning modulates every machine more.
const DEEP_SLOW: f64 = 0.4;
/// The same for bursts. Their significance is a vote among blocks of the record, which needs no margin for tails.
const DEEP_BURSTS: f64 = 0.3;
const SIGNIFICANT_BURSTS: f64 = 3.0;
/// A further finding needs this share of the first one's strength.
const SHARE_OF_FIRST: f64 = 0.3;
/// How far the mains frequency strays.
const MAINS_TOLERANCE: f64 = 0.001;
const MOST_CANDIDATES: usize = 5;

/// Weighs the evidence of one record.
pub struct Judge<'a> {
    machine: &'a Machine,
    lines: &'a [Line],
    evidence: &'a Evidence,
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
    /// From the band that shows these lines most clearly, which need not be the one where they are deepest.
    pub hz: f64,
}

impl Suspect<'_> {
    fn is_slow(&self) -> bool {
        matches!(self.fault, Verdict::Cage | Verdict::Gear | Verdict::Shaft)
    }

    pub fn is_doubtful(&self) -> bool {
        self.comb.strength() >= DOUBTFUL
    }

    fn convinces(&self, comb: &Comb) -> bool {
        is_significant_train(comb) && comb.strength() >= if self.is_slow() { DEEP_SLOW } else { DEEP }
    }
}

fn is_significant_train(comb: &Comb) -> bool {
    comb.is_impact_train() && comb.significance() >= SIGNIFICANT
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
        evidence: &'a Evidence,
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
            let tone_hz = is_tone.then(|| carrier.tone_near(line.hz, TOLERANCE)).flatten();
            // A comb with gaps may have been pulled aside by another fault's lines; a tone is surer.
            let trusted = present.filter(|comb| tone_hz.is_none() || comb.harmonics().starts_with(&[1, 2, 3]));
            LineReading {
                label: line.label.clone(),
                source: line.source,
                expected_hz: line.hz,
                refined_hz: trusted.map(|comb| comb.hz).or(tone_hz).unwrap_or(line.hz),
                significance: comb.map_or(0.0, Comb::significance),
                strength: comb.map_or(0.0, Comb::strength),
            }
        };
        let readings = lines.iter().zip(&evidence.at_lines).map(read).collect();
        Self { machine, lines, evidence, duration_s: carrier.duration_s, searched_s, readings }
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

    /// For each line the strongest comb that `admits`, the races and balls first and then by strength.
    fn suspects(&self, admits: impl Fn(&Suspect) -> bool) -> Vec<Suspect<'a>> {
        let at_line = |(line, combs): (&'a Line, &'a Vec<Comb>)| {
            let fault = self.fault_of(line.source)?;
            let suspect = |comb: &'a Comb| {
                let is_same = |other: &&Comb| (other.hz - comb.hz).abs() <= 1.0 / self.duration_s + 5e-4 * comb.hz;
                Suspect { line, fault, comb, hz: clearest(combs.iter().filter(is_same)).unwrap_or(comb).hz }
            };
            strongest(combs.iter().filter(|comb| admits(&suspect(comb)))).map(suspect)
        };
        let mut suspects: Vec<Suspect> = self.lines.iter().zip(&self.evidence.at_lines).filter_map(at_line).collect();
        suspects.sort_by(|a, b| a.is_slow().cmp(&b.is_slow()).then(b.comb.strength().total_cmp(&a.comb.strength())));
        suspects
    }

    fn is_multiple(&self, hz: f64, base_hz: f64, tolerance: f64) -> Option<f64> {
        let multiple = (hz / base_hz).round();
        let near = (hz - multiple * base_hz).abs() <= tolerance * hz + 0.15 / self.duration_s;
        (near && (1.0..=12.0).contains(&multiple)).then_some(multiple)
    }

    fn mains_multiple(&self, hz: f64) -> Option<String> {
        let supplies_hz = self.machine.mains_hz.map_or(vec![50.0, 60.0], |hz| vec![hz]);
        supplies_hz.into_iter().find_map(|mains_hz| {
            // The field pulls twice a cycle, hum beats at even multiples, and a three-phase rectifier fires six times.
            let multiple =
                self.is_multiple(hz, mains_hz, MAINS_TOLERANCE).filter(|it| [1.0, 2.0, 4.0, 6.0].contains(it))?;
            Some(wording::multiple(multiple, &format!("{mains_hz} Hz mains")))
        })
    }

    /// Something harmless that repeats at the suspect's very rate.
    fn rival(&self, suspect: &Suspect) -> Option<String> {
        let Suspect { line, fault, comb, hz } = suspect;
        // A shaft that turns with the mains is still a shaft.
        let mains = self.mains_multiple(*hz).filter(|_| !suspect.is_slow());
        // Nothing that turns with the shaft puts cage sidebands around a line.
        if *fault == Verdict::Ball && comb.sidebands.len() >= 4 {
            return mains;
        }
        let is_rival = |other: &&LineReading| match other.source {
            Source::Shaft | Source::GearShaft | Source::Mesh => !matches!(fault, Verdict::Gear | Verdict::Shaft),
            Source::Custom => !suspect.is_slow() && other.label != line.label,
            _ => false,
        };
        let in_machine =
            self.readings.iter().filter(is_rival).find_map(|other| {
                Some(wording::multiple(self.is_multiple(*hz, other.refined_hz, 3e-4)?, &other.label))
            });
        in_machine.or(mains)
    }

    /// Whether a line at `hz` is one of the harmonics or sidebands of an earlier suspect.
    fn explains(&self, earlier: &Comb, hz: f64) -> bool {
        let reach = if earlier.sidebands.is_empty() { 0 } else { 6 };
        (-reach..=reach).any(|sideband| {
            let rest_hz = hz - f64::from(sideband) * earlier.spacing_hz;
            let slack_hz = (1.0 + 0.25 * f64::from(sideband).abs()) / self.duration_s + 1e-3 * hz;
            (rest_hz - (rest_hz / earlier.hz).round() * earlier.hz).abs() <= slack_hz
        })
    }

    /// The faults, the likeliest first.
    pub fn findings(&self) -> Vec<Finding> {
        let suspects = self.suspects(|suspect| suspect.convinces(suspect.comb) && self.rival(suspect).is_none());
        if suspects.first().is_none_or(Suspect::is_slow)
            && let Some(bursts) = self.bursts()
        {
            // Bursts come as the ball passes the load zone, so they explain the cage's lines.
            return vec![bursts];
        }
        let mut named: Vec<Suspect> = Vec::new();
        for suspect in suspects {
            let rest = suspect.comb.without(|hz| named.iter().any(|earlier| self.explains(earlier.comb, hz)));
            // Unequal balls strike a flaw unequally, once in each turn of the cage.
            let stands_beside = |first: &Suspect| {
                rest.strength() >= SHARE_OF_FIRST * first.comb.strength()
                    && (suspect.fault != Verdict::Cage || first.is_slow())
            };
            if suspect.convinces(&rest) && named.first().is_none_or(stands_beside) {
                named.push(suspect);
            }
        }
        named.iter().map(|suspect| self.finding(suspect)).collect()
    }

    fn finding(&self, &Suspect { line, fault, comb, hz }: &Suspect) -> Finding {
        let sidebands = (!comb.sidebands.is_empty()).then(|| Sidebands {
            of: if fault == Verdict::Ball { "cage" } else { "shaft" }.into(),
            spacing_hz: comb.spacing_hz,
            found_hz: comb.sidebands.iter().map(|tooth| tooth.hz).collect(),
        });
        wording::with_sentence(Finding {
            fault,
            label: line.label.clone(),
            sentence: String::new(),
            expected_hz: line.hz,
            found_hz: hz,
            harmonics: comb.harmonics(),
            sidebands,
            band_hz: comb.view.band_hz,
            prewhitened: comb.view.prewhitened,
            drift_corrected: self.evidence.drift_corrected,
            intermittent: false,
            searched_s: self.searched_s,
            significance: comb.significance(),
            strength: comb.strength(),
            extraction: None,
        })
    }

    fn bursts(&self) -> Option<Finding> {
        let line = self.lines.iter().find(|line| line.source == Source::BallDefect)?;
        let convincing = |it: &&Bursts| it.significance >= SIGNIFICANT_BURSTS && it.strength >= DEEP_BURSTS;
        let bursts = self.evidence.bursts.iter().filter(convincing).max_by(|a, b| a.strength.total_cmp(&b.strength))?;
        Some(wording::with_sentence(Finding {
            fault: Verdict::Ball,
            label: line.label.clone(),
            sentence: String::new(),
            expected_hz: line.hz,
            found_hz: bursts.hz,
            harmonics: vec![1],
            sidebands: None,
            band_hz: bursts.view.band_hz,
            prewhitened: bursts.view.prewhitened,
            drift_corrected: self.evidence.drift_corrected,
            intermittent: true,
            searched_s: self.searched_s,
            significance: bursts.significance,
            strength: bursts.strength,
            extraction: None,
        }))
    }

    /// Impacts that would be named if they did not fit something harmless as well, and what that is.
    pub fn ambiguous(&self) -> Option<(Suspect<'a>, String)> {
        let suspects = self.suspects(|suspect| suspect.convinces(suspect.comb));
        suspects.into_iter().find_map(|suspect| Some((suspect, self.rival(&suspect)?)))
    }

    /// The strongest train at a race's or a ball's line that is real but too shallow for a fault.
    pub fn faint(&self) -> Option<Suspect<'a>> {
        let is_faint = |it: &Suspect| !it.is_slow() && is_significant_train(it.comb) && self.rival(it).is_none();
        self.suspects(is_faint).into_iter().next()
    }

    /// The strongest repetition rates, none a multiple of an earlier one.
    pub fn candidates(&self) -> Vec<Candidate> {
        let mut combs: Vec<&Comb> = self.evidence.anywhere.iter().filter(|comb| comb.presence() >= PRESENT).collect();
        if combs.iter().any(|comb| is_significant_train(comb)) {
            combs.retain(|comb| is_significant_train(comb));
            combs.sort_by(|a, b| b.strength().total_cmp(&a.strength()));
        } else {
            combs.sort_by(|a, b| b.score().total_cmp(&a.score()));
        }
        let mut listed: Vec<&Comb> = Vec::new();
        for comb in combs {
            if listed.len() < MOST_CANDIDATES
                && listed.iter().all(|it| self.is_multiple(comb.hz, it.hz, 0.003).is_none())
            {
                listed.push(comb);
            }
        }
        let candidate = |comb: &Comb| Candidate {
            hz: comb.hz,
            label: self.label(comb.hz),
            harmonics: comb.harmonics(),
            band_hz: comb.view.band_hz,
            significance: comb.presence(),
            strength: comb.strength(),
        };
        listed.into_iter().map(candidate).collect()
    }

    fn label(&self, hz: f64) -> Option<String> {
        let offset = |reading: &LineReading| (hz / reading.expected_hz - 1.0).abs();
        let nearest =
            self.readings.iter().filter(|it| offset(it) <= TOLERANCE).min_by(|a, b| offset(a).total_cmp(&offset(b)));
        let shaft = self.readings.iter().find(|reading| reading.source == Source::Shaft)?;
        let synchronous = self.is_multiple(hz, shaft.refined_hz, 1e-3).map(|it| wording::multiple(it, &shaft.label));
        synchronous.or_else(|| nearest.map(|reading| reading.label.clone())).or_else(|| self.mains_multiple(hz))
    }

    /// The strongest rate with impacts as deep as a fault's, if that is more than turning and hum account for.
    pub fn unexplained<'c>(&self, candidates: &'c [Candidate]) -> Option<&'c Candidate> {
        let is_turning = |candidate: &Candidate| {
            let turns = |it: &&LineReading| matches!(it.source, Source::Shaft | Source::GearShaft | Source::Cage);
            self.readings.iter().filter(turns).any(|reading| {
                candidate.hz < reading.refined_hz || self.is_multiple(candidate.hz, reading.refined_hz, 0.003).is_some()
            })
        };
        // Teeth, blades and slots pass without any fault.
        let is_passing = |candidate: &&Candidate| {
            self.readings.iter().any(|reading| match reading.source {
                Source::Mesh => self.is_multiple(candidate.hz, reading.expected_hz, TOLERANCE).is_some(),
                Source::InnerRace => candidate.hz > 2.5 * reading.expected_hz,
                _ => false,
            })
        };
        let is_hum = |it: &&Candidate| self.machine.speed_rpm.is_some() && self.mains_multiple(it.hz).is_some();
        candidates.iter().filter(|it| !is_passing(it) && !is_hum(it)).find(|it| {
            let least = if is_turning(it) { DEEP_SLOW } else { DOUBTFUL };
            it.harmonics.len() >= 3 && it.significance >= SIGNIFICANT && it.strength >= least
        })
    }
}
