//! Gathers the combs of all bands into trains of impacts, and gives each train to the line that it fits best.

use super::{Judge, clearest};
use crate::diagnosis::Verdict;
use crate::diagnosis::bands::LINE_WIDTH;
use crate::diagnosis::comb::Comb;
use crate::diagnosis::limits;
use crate::diagnosis::slip::BEARING_ORDERS;
use crate::machine::{Line, SLIP, Source};

/// Combs in two bands show the same train if they agree within this part of a line of the spectrum, and this share
/// of their rate.
const SAME_RATE_LINES: f64 = 0.5;
const SAME_RATE: f64 = 5e-4;
/// A flaw that is struck in a small part of each turn has sidebands nearly as deep as its harmonics. So a train that
/// lies right at a machine line is taken for the sideband of one that does not only if that is this much stronger.
const LEAD_OF_UNLIKELY: f64 = 1.25;
/// A train is tested for being a sideband up to this distance, of a harmonic up to this number.
const FURTHEST_SIDEBAND: i32 = 4;
const HIGHEST_PARENT: u32 = 4;
/// A comb that is slower than this may be made of the shaft's or a race's lines, so it explains nothing itself.
const LOWEST_PARENT_ORDER: f64 = 1.5;

/// Impacts at one steady rate.
#[derive(Clone)]
pub struct Suspect<'a> {
    /// `None` for impacts that fit no line, at a rate that a bearing could have.
    pub line: Option<&'a Line>,
    /// The part that the line belongs to, or else [`Verdict::Inconclusive`].
    pub fault: Verdict,
    /// In the band where the lines are deepest.
    pub comb: &'a Comb,
    /// In the band that shows them most clearly.
    pub clearest: &'a Comb,
    /// Something harmless that repeats at this very rate.
    pub rival: Option<String>,
    /// Every band's comb at this rate.
    pub all: Vec<&'a Comb>,
}

impl Suspect<'_> {
    pub fn hz(&self) -> f64 {
        self.clearest.hz
    }

    /// The depth that it takes to call it a fault.
    pub fn limit(&self) -> f64 {
        if self.fault.is_slow() { limits::SLOW_FAULT } else { limits::FAULT }
    }

    pub fn is_deep(&self) -> bool {
        self.comb.impact_depth() >= self.limit()
    }

    /// How strong its own harmonics are, when it competes with another for the same lines.
    fn claim(&self) -> f64 {
        let bare = self.all.iter().map(|comb| comb.bare_strength()).fold(0.0, f64::max);
        let is_at_its_line = self.line.is_some_and(|line| (self.hz() / line.hz - 1.0).abs() <= SLIP);
        if is_at_its_line && self.rival.is_none() { bare } else { bare / LEAD_OF_UNLIKELY }
    }
}

impl<'a> Judge<'a> {
    pub(super) fn find_suspects(&self) -> Vec<Suspect<'a>> {
        // 1. The trains within each line's window.
        let mut all: Vec<Suspect> = Vec::new();
        for (line, combs) in self.lines.iter().zip(&self.survey.at_lines) {
            all.extend(self.fault_of(line.source).into_iter().flat_map(|fault| self.trains(Some(line), fault, combs)));
        }
        // 2. Where windows overlap, a train goes to the line that it fits best.
        let is_outdone = |it: &Suspect| {
            all.iter().any(|other| self.is_same_rate(it.hz(), other.hz()) && self.misfit(other) < self.misfit(it))
        };
        let mut all: Vec<Suspect> = all.iter().filter(|it| it.fault.is_slow() || !is_outdone(it)).cloned().collect();
        // 3. The trains that fit no line. Those too slow for a bearing are needed only for their harmonics.
        let mut unnamed = self.trains(None, Verdict::Inconclusive, &self.survey.anywhere);
        unnamed.retain(|it| self.order(it.hz()).is_some_and(|order| order >= LOWEST_PARENT_ORDER));
        unnamed.retain(|it| !all.iter().any(|named| self.is_same_rate(it.hz(), named.hz())));
        all.append(&mut unnamed);
        // 4. The strongest is explained first, and takes its harmonics and sidebands with it.
        all.sort_by(|a, b| b.claim().total_cmp(&a.claim()));
        let mut kept: Vec<Suspect> = Vec::new();
        for suspect in all {
            if suspect.fault.is_slow() || !kept.iter().any(|stronger| self.is_part_of(&suspect, stronger)) {
                // A harmonic of a fault can be deeper than the fault's own train, and still belongs to it.
                let is_named = suspect.line.is_some() && suspect.is_deep();
                kept.retain(|stronger| {
                    !(is_named && stronger.line.is_none() && self.is_harmonic_of(stronger, &suspect))
                });
                kept.push(suspect);
            }
        }
        let is_bearings = |it: &Suspect| self.order(it.hz()).is_some_and(|order| BEARING_ORDERS.contains(&order));
        kept.retain(|suspect| suspect.line.is_some() || is_bearings(suspect));
        // 5. A blow once a turn has broad lines, whose flanks make combs near the multiples of the speed.
        let blows = kept.iter().find(|it| it.line.is_some_and(|line| line.source == Source::Shaft)).cloned();
        kept.retain(|suspect| {
            suspect.fault.is_slow() || blows.as_ref().is_none_or(|it| !self.is_flank_of(suspect, it))
        });
        kept.sort_by_key(|suspect| suspect.fault.is_slow());
        kept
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

    fn is_same_rate(&self, hz: f64, other_hz: f64) -> bool {
        (hz - other_hz).abs() <= SAME_RATE_LINES / self.duration_s + SAME_RATE * hz
    }

    /// One suspect for each rate among the significant combs.
    fn trains(&self, line: Option<&'a Line>, fault: Verdict, combs: &'a [Comb]) -> Vec<Suspect<'a>> {
        let mut left: Vec<&Comb> = combs.iter().filter(|comb| comb.is_significant_train()).collect();
        let mut trains = Vec::new();
        while let Some(clearest) = clearest(left.iter().copied()) {
            let (all, others): (Vec<&Comb>, _) = left.iter().partition(|comb| self.is_same_rate(comb.hz, clearest.hz));
            let deepest = all.iter().copied().max_by(|a, b| a.impact_depth().total_cmp(&b.impact_depth()));
            let suspect = Suspect { line, fault, comb: deepest.unwrap_or(clearest), clearest, rival: None, all };
            trains.push(Suspect { rival: self.rival(&suspect), ..suspect });
            left = others;
        }
        trains
    }

    /// Lower is better. Steady impacts come from a race far more often than from a ball, which must show its cage.
    fn misfit(&self, suspect: &Suspect) -> (u8, f64) {
        let rank = match suspect.fault {
            Verdict::Ball if suspect.all.iter().any(|comb| comb.modulation.is_out_of_step()) => 0,
            Verdict::Outer | Verdict::Inner => 1,
            _ => 2,
        };
        (rank, suspect.line.map_or(f64::MAX, |line| (suspect.hz() / line.hz).ln().abs()))
    }

    /// Whether the suspect's rate is a harmonic of the stronger one, or a sideband of such a harmonic.
    fn is_part_of(&self, suspect: &Suspect, stronger: &Suspect) -> bool {
        let modulated = stronger.all.iter().copied().filter(|comb| !comb.modulation.is_empty());
        let spacing_hz = clearest(modulated).map_or(0.0, |comb| comb.modulation.spacing_hz);
        let is_beside = |harmonic: u32| {
            let line_hz = |side: i32| f64::from(harmonic) * stronger.hz() + f64::from(side) * spacing_hz;
            (-FURTHEST_SIDEBAND..=FURTHEST_SIDEBAND).any(|side| self.is_same_rate(suspect.hz(), line_hz(side)))
        };
        !stronger.fault.is_slow() && (1..=HIGHEST_PARENT).any(is_beside)
    }

    fn is_flank_of(&self, suspect: &Suspect, shaft: &Suspect) -> bool {
        let multiple = (suspect.hz() / shaft.hz()).round();
        let off_hz = (suspect.hz() - multiple * shaft.hz()).abs();
        shaft.comb.impact_depth() > suspect.comb.impact_depth().max(shaft.limit())
            && off_hz <= SAME_RATE_LINES / self.duration_s + LINE_WIDTH * suspect.hz()
            && !shaft.clearest.peaks_at_every(multiple as usize)
    }

    fn is_harmonic_of(&self, suspect: &Suspect, slower: &Suspect) -> bool {
        let is_multiple = |times: u32| self.is_same_rate(suspect.hz(), f64::from(times) * slower.hz());
        !slower.fault.is_slow() && (2..=HIGHEST_PARENT).any(is_multiple)
    }
}
