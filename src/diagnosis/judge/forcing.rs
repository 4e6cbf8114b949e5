//! The forcing frequencies of a healthy machine, in one table. A train of impacts is a fault only if none of them
//! explains it.
//!
//! Each has a tolerance as narrow as its frequency is known. A bearing slips, so its impacts are synchronous with
//! neither the shaft nor the mains. With no machine file, the table holds the shaft, half of its speed, and the mains.

use super::{ImpactTrain, Judge};
use crate::diagnosis::comb::{Comb, RATE_TOLERANCE};
use crate::diagnosis::shaft::Speeds;
use crate::diagnosis::slip::{self, BEARING_ORDERS};
use crate::diagnosis::supply::ELECTRICAL_MULTIPLES;
use crate::diagnosis::{LineReading, Verdict};
use crate::machine::{DriveKind, Line, MAINS_TOLERANCE, Source, harmonic_label};

/// How well a measured line is known.
const LINE_TOLERANCE: f64 = 3e-4;
/// An unrelated tone may bias a measured speed by this share, so a known forcing frequency gets this tolerance.
const CERTAIN_TOLERANCE: f64 = 1.5e-3;
/// A comb fixes its rate to this share of a line of the spectrum.
const COMB_PRECISION_LINES: f64 = 0.15;
/// Harmonics count up to this one. A shaft's count up to the highest order that a bearing could have.
const HIGHEST_MULTIPLE: f64 = 12.0;

/// The source of a forcing frequency.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// A shaft that carries nothing known to strike.
    Turning,
    /// Half of the sensor's shaft, as in a four-stroke engine that was not described.
    HalfTurn,
    /// Blades, teeth, a belt, or a frequency of the user's own.
    Component,
    /// Pistons and valves, which may strike at any multiple of their cycle.
    Reciprocating,
    Electric,
    /// Balls that are unequal. It explains only a rate that fits no line.
    Cage,
}

/// A rate at which a healthy machine may repeat, with its multiples.
#[derive(Clone, Debug)]
pub struct ForcingFrequency {
    label: String,
    component: Option<String>,
    source: Option<Source>,
    cause: Cause,
    hz: f64,
    /// As a share, for a rate at a bearing's line and for one that is at no line.
    tolerances: [f64; 2],
    highest_multiple: f64,
    /// Whether the description says that the machine makes it, and its rate is known from other evidence.
    is_certain: bool,
}

/// The harmonic of a forcing frequency that matches a measured rate.
#[derive(Clone, Debug)]
pub struct ForcingMatch {
    /// "3×Shaft".
    pub label: String,
    pub component: Option<String>,
    pub source: Option<Source>,
    pub cause: Cause,
    pub multiple: f64,
    pub is_certain: bool,
}

impl ForcingMatch {
    /// Whether its rate follows the speed.
    pub fn is_locked(&self) -> bool {
        self.cause != Cause::Electric
    }
}

impl Cause {
    /// Whether impacts of any strength are normal for it.
    pub fn has_normal_impacts(self) -> bool {
        matches!(self, Self::Component | Self::Reciprocating | Self::Electric)
    }
}

impl Judge<'_> {
    pub(super) fn list_forcing_frequencies(&self) -> Vec<ForcingFrequency> {
        let mut all = Vec::new();
        for (line, reading) in self.lines.iter().zip(&self.readings) {
            all.extend(self.forcing_frequencies_of(line, reading));
        }
        // Without a speed, a rate on the mains may as well be a fault's.
        let mains_hz = self.machine.possible_mains_hz().into_iter().filter(|_| self.survey.speeds.is_some());
        for (mains_hz, times) in mains_hz.flat_map(|hz| ELECTRICAL_MULTIPLES.map(|times| (hz, times))) {
            let has_thyristors = self.train.drive.kind == DriveKind::Dc && times % 3.0 == 0.0;
            // A speed that was corrected shifts the mains, which did not follow it.
            all.extend(self.survey.mains_factors.iter().chain(&[1.0]).map(|factor| ForcingFrequency {
                label: harmonic_label(times, &format!("{mains_hz} Hz mains")),
                component: self.machine.train.as_ref().map(|_| "drive".into()),
                source: None,
                cause: Cause::Electric,
                hz: factor * times * mains_hz,
                tolerances: [MAINS_TOLERANCE, RATE_TOLERANCE],
                highest_multiple: 1.0,
                is_certain: has_thyristors,
            }));
        }
        all
    }

    fn forcing_frequencies_of(&self, line: &Line, reading: &LineReading) -> Vec<ForcingFrequency> {
        let [low_hz, high_hz] = slip::window_hz(line, self.machine, self.survey.speeds.as_ref());
        let window = (high_hz - low_hz) / (high_hz + low_hz);
        let as_read = ForcingFrequency {
            label: line.label.clone(),
            component: line.component.clone(),
            source: Some(line.source),
            cause: Cause::Component,
            hz: reading.refined_hz,
            tolerances: [LINE_TOLERANCE; 2],
            highest_multiple: HIGHEST_MULTIPLE,
            is_certain: false,
        };
        let anywhere_in_window = ForcingFrequency {
            hz: low_hz.midpoint(high_hz),
            tolerances: [window; 2],
            highest_multiple: 1.0,
            ..as_read.clone()
        };
        let Some(speeds) = self.survey.speeds.as_ref().filter(|_| line.order.is_some()) else {
            return Vec::from_iter((line.source == Source::Custom).then_some(as_read));
        };
        let shaft = &speeds.shafts[line.place.shaft];
        match line.source {
            Source::Shaft | Source::GearShaft => self.turning(line, speeds, as_read),
            Source::Mesh | Source::Passing | Source::Pistons | Source::RotorBars if shaft.is_measured => {
                let own_order = slip::own_order(line, self.machine);
                let at = |hz| ForcingFrequency {
                    hz: own_order * hz,
                    tolerances: [shaft.precision.max(CERTAIN_TOLERANCE); 2],
                    is_certain: true,
                    ..as_read.clone()
                };
                let in_window = ForcingFrequency { tolerances: [0.0, window], ..anywhere_in_window };
                shaft.candidates_hz().map(at).chain((line.source == Source::Mesh).then_some(in_window)).collect()
            }
            Source::Mesh | Source::Passing | Source::Pistons | Source::RotorBars => {
                let is_certain = shaft.is_settled;
                let in_window = ForcingFrequency { tolerances: [0.0, window], is_certain, ..anywhere_in_window };
                vec![ForcingFrequency { is_certain, ..as_read }, in_window]
            }
            Source::Belt => {
                let measured = ForcingFrequency { tolerances: [RATE_TOLERANCE; 2], is_certain: true, ..as_read };
                vec![if reading.refined_hz == line.hz { anywhere_in_window } else { measured }]
            }
            Source::Supply if self.train.drive.measured_supply_order.is_some() => {
                let tolerances = [MAINS_TOLERANCE / 2.0, RATE_TOLERANCE];
                vec![ForcingFrequency { cause: Cause::Electric, hz: line.hz, tolerances, is_certain: true, ..as_read }]
            }
            Source::Supply => vec![ForcingFrequency { cause: Cause::Electric, ..anywhere_in_window }],
            Source::Cage if reading.refined_hz != line.hz => vec![ForcingFrequency { cause: Cause::Cage, ..as_read }],
            _ => Vec::new(),
        }
    }

    /// A shaft at each speed that the signal supports, and half of that where an engine may drive it.
    fn turning(&self, line: &Line, speeds: &Speeds, as_read: ForcingFrequency) -> Vec<ForcingFrequency> {
        let (shaft, coupled) = (&speeds.shafts[line.place.shaft], self.train.coupled(line.place.shaft));
        let is_engines = coupled.start == 0 && self.train.drive.kind == DriveKind::Engine;
        let pistons = self.train.shafts[coupled.clone()].iter().find(|shaft| shaft.pistons.is_some());
        let owner = if is_engines { Some("drive".into()) } else { pistons.and_then(|shaft| shaft.component(None)) };
        let is_at_sensor = coupled.contains(&self.train.sensor().shaft);
        let whole = ForcingFrequency {
            cause: if owner.is_some() { Cause::Reciprocating } else { Cause::Turning },
            is_certain: owner.is_some(),
            highest_multiple: if is_at_sensor || owner.is_some() { *BEARING_ORDERS.end() } else { HIGHEST_MULTIPLE },
            tolerances: [shaft.precision; 2],
            component: owner.or(as_read.component.clone()),
            ..as_read
        };
        let label = format!("½ {}", line.label);
        let half = match () {
            () if is_engines && self.train.drive.has_four_strokes() => {
                Some(ForcingFrequency { label, ..whole.clone() })
            }
            () if is_at_sensor && self.train.drive.kind == DriveKind::Other => Some(ForcingFrequency {
                label,
                cause: Cause::HalfTurn,
                highest_multiple: HIGHEST_MULTIPLE,
                ..whole.clone()
            }),
            () => None,
        };
        let at = |hz: f64| {
            [
                Some(ForcingFrequency { hz, ..whole.clone() }),
                half.clone().map(|half| ForcingFrequency { hz: hz / 2.0, ..half }),
            ]
        };
        let read_hz = (!shaft.is_measured && line.source == Source::GearShaft).then_some(whole.hz);
        shaft.candidates_hz().chain(read_hz).flat_map(at).flatten().collect()
    }

    /// Which multiple of `base_hz` it is, if it is one within a share `tolerance`.
    fn nearest_multiple(&self, hz: f64, base_hz: f64, tolerance: f64) -> Option<f64> {
        let multiple = (hz / base_hz).round();
        let slack_hz = tolerance * hz + COMB_PRECISION_LINES / self.duration_s;
        (multiple >= 1.0 && (hz - multiple * base_hz).abs() <= slack_hz).then_some(multiple)
    }

    /// The same, up to the highest multiple that is followed.
    pub fn is_multiple(&self, hz: f64, base_hz: f64, tolerance: f64) -> Option<f64> {
        self.nearest_multiple(hz, base_hz, tolerance).filter(|&multiple| multiple <= HIGHEST_MULTIPLE)
    }

    /// The best explanation of a rate among the forcing frequencies that `may_explain` it: a certain one, then the most
    /// direct.
    pub(super) fn explanation(
        &self,
        hz: f64,
        is_at_line: bool,
        may_explain: impl Fn(Cause) -> bool,
    ) -> Option<ForcingMatch> {
        let fits =
            self.forcing_frequencies.iter().filter(|frequency| may_explain(frequency.cause)).filter_map(|frequency| {
                let tolerance =
                    Some(frequency.tolerances[usize::from(!is_at_line)]).filter(|tolerance| *tolerance > 0.0)?;
                let multiple = self.nearest_multiple(hz, frequency.hz, tolerance)?;
                (multiple <= frequency.highest_multiple).then_some((frequency, multiple))
            });
        let (frequency, multiple) =
            fits.min_by_key(|(frequency, multiple)| (!frequency.is_certain, *multiple as u32))?;
        let ForcingFrequency { component, source, cause, is_certain, .. } = frequency.clone();
        Some(ForcingMatch {
            label: harmonic_label(multiple, &frequency.label),
            component,
            source,
            cause,
            multiple,
            is_certain,
        })
    }

    /// Whether a line at `hz` is a multiple of a shaft, and so says nothing of a bearing.
    pub(super) fn is_shaft_multiple(&self, hz: f64) -> bool {
        let at_sensor = self.survey.speeds.iter().map(Speeds::at_sensor);
        let mut fits = at_sensor.flat_map(|shaft| shaft.candidates_hz().map(|base_hz| (base_hz, shaft.precision)));
        fits.any(|(base_hz, precision)| self.nearest_multiple(hz, base_hz, precision).is_some())
    }

    /// The forcing frequency at the rate of these impacts, unless the evidence speaks against it.
    pub(super) fn matching_forcing(&self, impacts: &ImpactTrain) -> Option<ForcingMatch> {
        let is_of_shaft = matches!(impacts.fault, Verdict::Shaft | Verdict::Gear);
        // Nothing that turns with the shaft puts cage sidebands around a line.
        let has_cage_sidebands = impacts.fault == Verdict::Ball && impacts.comb.modulation.is_clear();
        // Electrical impacts have a steady rate, and lack the 1× modulation of a defect that passes the load zone.
        let is_modulated = |comb: &&Comb| comb.modulation.is_out_of_step() && comb.modulation.is_rich();
        let is_mechanical = impacts.fault != Verdict::Outer && impacts.all.iter().any(is_modulated)
            || !self.survey.drift_corrected && impacts.line.is_some() && impacts.clearest.wanders();
        let may_explain = |cause| match cause {
            Cause::Reciprocating => !has_cage_sidebands,
            Cause::Electric => !impacts.fault.is_slow() && !is_mechanical,
            Cause::Cage => impacts.line.is_none(),
            Cause::Turning | Cause::HalfTurn | Cause::Component => !is_of_shaft && !has_cage_sidebands,
        };
        let shaft = impacts.line.filter(|_| is_of_shaft);
        self.explanation(impacts.hz(), impacts.line.is_some(), may_explain)
            .or_else(|| self.race_within(shaft?, impacts.clearest))
    }

    /// The electrical frequency that unnamed impacts lie on, if only weak sidebands set them apart from it.
    ///
    /// Noise that is modulated at 1× gives electrical impacts such sidebands too.
    pub fn electrical_match(&self, impacts: &ImpactTrain) -> Option<ForcingMatch> {
        /// Sidebands that hold a quarter of a comb's energy raise its strength by this factor.
        const DEEP: f64 = 1.15;
        let is_deep = |comb: &&Comb| comb.modulation.is_rich() && comb.strength() >= DEEP * comb.bare_strength();
        let electrical = self.explanation(impacts.hz(), false, |cause| cause == Cause::Electric);
        electrical.filter(|_| !impacts.all.iter().any(is_deep))
    }

    /// The race whose harmonics and sidebands a shaft's comb may consist of, in a record too short to resolve them.
    fn race_within(&self, shaft: &Line, comb: &Comb) -> Option<ForcingMatch> {
        /// How far a shaft and the nearest fraction of a race's rate must drift apart over the record.
        const CYCLES_TO_RESOLVE: f64 = 0.5;
        let is_within = |race: &&Line| {
            let order = (race.hz / shaft.hz).round();
            (race.hz / order - shaft.hz).abs() * self.duration_s < CYCLES_TO_RESOLVE
                && comb.peaks_at_every(order as usize)
        };
        let on_shaft = |line: &&Line| self.train.coupled(shaft.place.shaft).contains(&line.place.shaft);
        let race = self.lines.iter().filter(|line| line.source.is_race()).filter(on_shaft).find(is_within)?;
        Some(ForcingMatch {
            label: format!("{} with its sidebands", race.label),
            component: race.component.clone(),
            source: Some(race.source),
            cause: Cause::Turning,
            multiple: 1.0,
            is_certain: false,
        })
    }
}
