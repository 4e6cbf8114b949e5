//! Gathers the combs of all bands into trains of impacts, and gives each train to the line that it fits best.

use super::forcing::{Cause, ForcingMatch};
use super::{Judge, clearest};
use crate::diagnosis::Verdict;
use crate::diagnosis::bands::{Carrier, LINE_WIDTH};
use crate::diagnosis::comb::{Comb, FEWEST_HARMONICS};
use crate::diagnosis::limits;
use crate::diagnosis::modulation::MOST_PAIRS;
use crate::diagnosis::slip::BEARING_ORDERS;
use crate::machine::{Line, SLIP, Source};

/// Combs in two bands show the same train if they agree within this part of a line of the spectrum, and this share
/// of their rate.
const SAME_RATE_LINES: f64 = 0.5;
const SAME_RATE: f64 = 5e-4;
/// A defect that is struck in a small part of each turn has sidebands nearly as deep as its harmonics. So a train that
/// lies right at a machine line counts as the sideband of a train at no line only if that one is this much stronger.
const OFF_LINE_MARGIN: f64 = 1.25;
/// A train is tested for being a sideband up to this distance, of a harmonic up to this number.
const FURTHEST_SIDEBAND: i32 = 4;
const HIGHEST_PARENT: u32 = 4;
/// A comb that is slower than this may be made of the shaft's or a race's lines, so it explains nothing itself.
const LOWEST_PARENT_ORDER: f64 = 1.5;
/// Where the lines of two bearings fit, one that is not under the sensor must fit better by this share, and so must an
/// inner race without sidebands.
const FIT_PENALTY: f64 = 0.015;

/// Impacts at one steady rate.
#[derive(Clone)]
pub struct ImpactTrain<'a> {
    /// `None` for impacts that fit no line, at a rate that a bearing could have.
    pub line: Option<&'a Line>,
    /// The part that the line belongs to, or else [`Verdict::Inconclusive`].
    pub fault: Verdict,
    /// In the band where the lines are deepest.
    pub comb: &'a Comb,
    /// In the band that shows them most clearly.
    pub clearest: &'a Comb,
    /// The forcing frequency of the healthy machine that is at this rate.
    pub forcing: Option<ForcingMatch>,
    /// The lines of other bearings that it fits nearly as well.
    pub also_fits: Vec<&'a Line>,
    /// As [`Finding::spectrum_share`](crate::diagnosis::Finding::spectrum_share).
    pub spectrum_share: f64,
    /// Every band's comb at this rate.
    pub all: Vec<&'a Comb>,
}

impl ImpactTrain<'_> {
    pub fn hz(&self) -> f64 {
        self.clearest.hz
    }

    /// The depth that it takes to call it a fault.
    pub fn limit(&self) -> f64 {
        if self.fault.is_slow() { limits::SLOW_FAULT } else { limits::FAULT }
    }

    pub fn is_deep(&self) -> bool {
        self.comb.impact_depth() >= self.limit() || self.has_harmonics_in_spectrum()
    }

    /// An extended defect makes long, smooth impacts. The envelope is then only weakly modulated, and the harmonics
    /// show in the raw spectrum instead. At a rate that is no race's line, the modulation must still exceed a healthy
    /// bearing's.
    pub fn has_harmonics_in_spectrum(&self) -> bool {
        let is_bearings = self.line.map_or(self.comb.impact_depth() >= limits::FAINT, |line| line.source.is_race());
        is_bearings && self.spectrum_share >= limits::SPECTRUM_SHARE
    }

    /// How strong its own harmonics are, when it competes with another for the same lines.
    fn priority(&self) -> f64 {
        let bare = self.all.iter().map(|comb| comb.bare_strength()).fold(0.0, f64::max);
        let is_at_its_line = self.line.is_some_and(|line| (self.hz() / line.hz - 1.0).abs() <= SLIP);
        if is_at_its_line && self.forcing.is_none() { bare } else { bare / OFF_LINE_MARGIN }
    }
}

impl<'a> Judge<'a> {
    pub(super) fn find_impact_trains(&self, carrier: &Carrier) -> Vec<ImpactTrain<'a>> {
        // 1. The trains within each line's window.
        let mut all: Vec<ImpactTrain> = Vec::new();
        for (line, combs) in self.lines.iter().zip(&self.survey.at_lines) {
            all.extend(self.fault_of(line).into_iter().flat_map(|fault| self.trains(Some(line), fault, combs.iter())));
        }
        // 2. Where windows overlap, a train goes to the line that it fits best.
        let best_fit = |(index, it): (usize, &ImpactTrain<'a>)| {
            let alike =
                all.iter().enumerate().filter(|(other, own)| *other != index && self.is_same_rate(it.hz(), own.hz()));
            let competes = |(_, other): &(usize, &ImpactTrain)| !it.fault.is_slow() || other.fault == it.fault;
            let is_outdone =
                alike.clone().filter(competes).any(|(other, own)| (self.misfit(own), other) < (self.misfit(it), index));
            let is_close = |other: &&ImpactTrain| {
                self.misfit(other).1 - self.misfit(it).1 < 2.0 * FIT_PENALTY
                    && other.line.map(|it| it.place) != it.line.map(|it| it.place)
            };
            let close = alike
                .map(|(_, other)| other)
                .filter(|other| !other.fault.is_slow() && self.misfit(other).0 == self.misfit(it).0);
            (!is_outdone).then(|| ImpactTrain {
                also_fits: close.filter(is_close).filter_map(|other| other.line).collect(),
                ..it.clone()
            })
        };
        let mut all: Vec<ImpactTrain> = all.iter().enumerate().filter_map(best_fit).collect();
        // 3. The trains at no fault's line. Those too slow for a bearing are needed only for their harmonics.
        let at_lines = self.lines.iter().zip(&self.survey.at_lines);
        let of_healthy = at_lines.filter(|(line, _)| !line.source.is_bearings() && self.fault_of(line).is_none());
        let others = of_healthy.flat_map(|(_, combs)| combs).chain(&self.survey.anywhere);
        let mut unnamed = self.trains(None, Verdict::Inconclusive, others);
        let is_normal =
            |it: &ImpactTrain| it.forcing.as_ref().is_some_and(|forcing| forcing.cause.has_normal_impacts());
        unnamed.retain(|it| is_normal(it) || self.order(it.hz()).is_some_and(|order| order >= LOWEST_PARENT_ORDER));
        unnamed.retain(|it| !all.iter().any(|named| self.is_same_rate(it.hz(), named.hz())));
        all.append(&mut unnamed);
        all.iter_mut().for_each(|impacts| impacts.spectrum_share = self.spectrum_share(impacts, carrier));
        // 4. The strongest is explained first, and weaker trains that are its harmonics or sidebands are dropped.
        all.sort_by(|a, b| b.priority().total_cmp(&a.priority()));
        let mut kept: Vec<ImpactTrain> = Vec::new();
        for impacts in all {
            if impacts.fault.is_slow() || !kept.iter().any(|stronger| self.is_part_of(&impacts, stronger)) {
                // A harmonic of a fault can be deeper than the fault's own train, and still belongs to it.
                let is_named = impacts.line.is_some() && impacts.is_deep();
                kept.retain(|stronger| {
                    !(is_named && stronger.line.is_none() && self.is_harmonic_of(stronger, &impacts))
                });
                kept.push(impacts);
            }
        }
        let is_bearings = |it: &ImpactTrain| self.order(it.hz()).is_some_and(|order| BEARING_ORDERS.contains(&order));
        kept.retain(|it| {
            it.line.is_some() || it.forcing.is_some() || is_bearings(it) && !self.is_beyond_bearings(it.hz())
        });
        // 5. An impact once a turn has broad lines, whose flanks make combs near the multiples of the speed.
        let once_per_turn = kept
            .iter()
            .find(|it| {
                it.line.is_some_and(|line| line.source.is_shaft() && line.place.shaft == self.train.sensor().shaft)
            })
            .cloned();
        kept.retain(|impacts| {
            impacts.fault.is_slow() || once_per_turn.as_ref().is_none_or(|it| !self.is_flank_of(impacts, it))
        });
        kept.sort_by_key(|impacts| impacts.fault.is_slow());
        kept
    }

    fn fault_of(&self, line: &Line) -> Option<Verdict> {
        match line.source {
            Source::OuterRace => Some(Verdict::Outer),
            Source::InnerRace => Some(Verdict::Inner),
            Source::BallDefect => Some(Verdict::Ball),
            Source::Cage => Some(Verdict::Cage),
            Source::Shaft | Source::GearShaft if self.train.has_gear(line.place.shaft) => Some(Verdict::Gear),
            Source::Shaft | Source::GearShaft => Some(Verdict::Shaft),
            _ => None,
        }
    }

    fn is_same_rate(&self, hz: f64, other_hz: f64) -> bool {
        (hz - other_hz).abs() <= SAME_RATE_LINES / self.duration_s + SAME_RATE * hz
    }

    /// One train for each rate among the significant combs.
    fn trains(
        &self,
        line: Option<&'a Line>,
        fault: Verdict,
        combs: impl Iterator<Item = &'a Comb>,
    ) -> Vec<ImpactTrain<'a>> {
        let mut left: Vec<&Comb> = combs.filter(|comb| comb.is_significant_train()).collect();
        let mut trains = Vec::new();
        while let Some(clearest) = clearest(left.iter().copied()) {
            let (all, others): (Vec<&Comb>, _) = left.iter().partition(|comb| self.is_same_rate(comb.hz, clearest.hz));
            let deepest = all.iter().copied().max_by(|a, b| a.impact_depth().total_cmp(&b.impact_depth()));
            let impacts = ImpactTrain {
                line,
                fault,
                comb: deepest.unwrap_or(clearest),
                clearest,
                forcing: None,
                also_fits: Vec::new(),
                spectrum_share: 0.0,
                all,
            };
            trains.push(ImpactTrain { forcing: self.matching_forcing(&impacts), ..impacts });
            left = others;
        }
        trains
    }

    /// Lower is better. Steady impacts come from a race far more often than from a ball, so a ball needs cage
    /// sidebands.
    fn misfit(&self, impacts: &ImpactTrain) -> (u8, f64) {
        let rank = match impacts.fault {
            Verdict::Ball if impacts.all.iter().any(|comb| comb.modulation.is_out_of_step()) => 0,
            Verdict::Outer | Verdict::Inner => 1,
            _ => 2,
        };
        let Some(line) = impacts.line else { return (rank, f64::MAX) };
        let bearing = self.train.bearing(line.place);
        let offset = bearing
            .and_then(|it| it.nearest_count(line.source, impacts.hz() / line.hz))
            .map_or((impacts.hz() / line.hz).ln().abs(), |it| it.1);
        let lacks_sidebands = impacts.fault == Verdict::Inner && impacts.all.iter().all(|it| !it.modulation.is_clear());
        let penalties = u8::from(!self.train.is_at_sensor(line.place)) + u8::from(lacks_sidebands);
        (rank, offset + FIT_PENALTY * f64::from(penalties))
    }

    /// The share of the signal's energy in the train's first harmonics, without the tallest and those of a shaft.
    fn spectrum_share(&self, impacts: &ImpactTrain, carrier: &Carrier) -> f64 {
        const HARMONICS: u32 = 8;
        let harmonics = (1..=HARMONICS).map(|n| f64::from(n) * impacts.hz());
        let is_own =
            |&hz: &f64| self.explanation(hz, false, |cause| cause != Cause::Cage && cause != Cause::HalfTurn).is_none();
        let shares: Vec<f64> = harmonics.filter(is_own).filter_map(|hz| carrier.tone_share(hz)).collect();
        let rest = shares.iter().sum::<f64>() - shares.iter().copied().fold(0.0, f64::max);
        if shares.len() > FEWEST_HARMONICS { rest } else { 0.0 }
    }

    /// Whether a line at `hz` is one of the harmonics or sidebands of an earlier train.
    pub fn explains(&self, earlier: &Comb, hz: f64) -> bool {
        /// The error of the sidebands' spacing, in lines of the spectrum. It adds up from one sideband to the next.
        const SPACING_ERROR_LINES: f64 = 0.25;
        let reach = if earlier.modulation.is_empty() { 0 } else { MOST_PAIRS.cast_signed() };
        (-reach..=reach).any(|sideband| {
            let rest_hz = hz - f64::from(sideband) * earlier.modulation.spacing_hz;
            let slack_lines = 1.0 + SPACING_ERROR_LINES * f64::from(sideband).abs();
            (rest_hz - (rest_hz / earlier.hz).round() * earlier.hz).abs()
                <= slack_lines / self.duration_s + LINE_WIDTH * hz
        })
    }

    /// Whether the train's rate is a harmonic of the stronger one, or a sideband of such a harmonic.
    fn is_part_of(&self, impacts: &ImpactTrain, stronger: &ImpactTrain) -> bool {
        let modulated = stronger.all.iter().copied().filter(|comb| !comb.modulation.is_empty());
        let spacing_hz = clearest(modulated).map_or(0.0, |comb| comb.modulation.spacing_hz);
        let is_beside = |harmonic: u32| {
            let line_hz = |side: i32| f64::from(harmonic) * stronger.hz() + f64::from(side) * spacing_hz;
            (-FURTHEST_SIDEBAND..=FURTHEST_SIDEBAND).any(|side| self.is_same_rate(impacts.hz(), line_hz(side)))
        };
        // The edge of a line's window may cut the flank of a comb that lies just outside it.
        let is_flank = || {
            let rest = impacts.clearest.without(|hz| self.explains(stronger.clearest, hz));
            (impacts.hz() - stronger.hz()).abs() * self.duration_s < 1.0 && !rest.is_significant_train()
        };
        !stronger.fault.is_slow() && ((1..=HIGHEST_PARENT).any(is_beside) || is_flank())
    }

    fn is_flank_of(&self, impacts: &ImpactTrain, shaft: &ImpactTrain) -> bool {
        let multiple = (impacts.hz() / shaft.hz()).round();
        let off_hz = (impacts.hz() - multiple * shaft.hz()).abs();
        shaft.comb.impact_depth() > impacts.comb.impact_depth().max(shaft.limit())
            && off_hz <= SAME_RATE_LINES / self.duration_s + LINE_WIDTH * impacts.hz()
            && !shaft.clearest.peaks_at_every(multiple as usize)
    }

    fn is_harmonic_of(&self, impacts: &ImpactTrain, slower: &ImpactTrain) -> bool {
        let is_multiple = |times: u32| self.is_same_rate(impacts.hz(), f64::from(times) * slower.hz());
        !slower.fault.is_slow() && (2..=HIGHEST_PARENT).any(is_multiple)
    }
}
