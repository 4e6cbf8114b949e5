//! Other causes of the same lines: the shafts, the mains, and a fault that is already named.

use super::{DEEP, Judge, Suspect, is_deep_train, strongest};
use crate::diagnosis::comb::Comb;
use crate::diagnosis::modulation::MOST_PAIRS;
use crate::diagnosis::{LineReading, Verdict, wording};
use crate::machine::{Line, SLIP, Source};

/// How far the mains frequency strays.
const MAINS_TOLERANCE: f64 = 0.001;
/// How well a measured line is known, and a rate that was found without regard to the machine.
const LINE_TOLERANCE: f64 = 3e-4;
pub const RATE_TOLERANCE: f64 = 0.003;
/// Bursts are judged over two periods, which fixes their rate no better than this.
const BURST_TOLERANCE: f64 = 0.06;
/// One blow a turn has harmonics that fall evenly. Neighbours with under this share of a line's power are its sidebands.
const SIDEBAND_SHARE: f64 = 0.85;
/// How far a shaft and the nearest fraction of a race's rate must drift apart over the record to be told apart.
const CYCLES_TO_PART: f64 = 0.5;

impl Judge<'_> {
    pub(super) fn is_multiple(&self, hz: f64, base_hz: f64, tolerance: f64) -> Option<f64> {
        let multiple = (hz / base_hz).round();
        let near = (hz - multiple * base_hz).abs() <= tolerance * hz + 0.15 / self.duration_s;
        (near && (1.0..=12.0).contains(&multiple)).then_some(multiple)
    }

    pub(super) fn mains_multiple(&self, hz: f64) -> Option<String> {
        let supplies_hz = self.machine.mains_hz.map_or(vec![50.0, 60.0], |hz| vec![hz]);
        supplies_hz.into_iter().find_map(|mains_hz| {
            // The field pulls twice a cycle, hum beats at even multiples, and a three-phase rectifier fires six times.
            let as_seen = |factor: &f64| self.is_multiple(hz, factor * mains_hz, MAINS_TOLERANCE);
            let multiple =
                self.survey.mains_factors.iter().filter_map(as_seen).find(|it| [1.0, 2.0, 4.0, 6.0].contains(it))?;
            Some(wording::multiple(multiple, &format!("{mains_hz} Hz mains")))
        })
    }

    /// Steady impacts as deep as a fault's, at any rate.
    fn deep_trains(&self) -> impl Iterator<Item = &Comb> {
        self.survey.anywhere.iter().filter(|comb| is_deep_train(comb, DEEP))
    }

    /// Whether steady impacts, such as the buzz of the mains, come at a rate that bursts at `hz` cannot be told from.
    pub(super) fn has_steady_impacts_near(&self, hz: f64) -> bool {
        let is_near =
            |comb: &Comb| self.is_multiple(hz, comb.hz, BURST_TOLERANCE).is_some_and(|multiple| multiple <= 3.0);
        self.deep_trains().any(is_near)
    }

    /// The race whose harmonics and sidebands a shaft's comb may consist of, in a record too short to part them.
    fn race_within(&self, shaft: &Line, comb: &Comb) -> Option<String> {
        let is_within = |race: &&Line| {
            let order = (race.hz / shaft.hz).round();
            (race.hz / order - shaft.hz).abs() * self.duration_s < CYCLES_TO_PART
                && comb.peaks_at_every(order as usize, SIDEBAND_SHARE)
        };
        let race = self.lines.iter().filter(|line| line.source.is_race()).find(is_within)?;
        Some(format!("{} with its sidebands", race.label))
    }

    /// Something else that repeats at the suspect's very rate.
    pub(super) fn rival(&self, suspect: &Suspect) -> Option<String> {
        let (Suspect { line, fault, comb, clearest }, hz) = (suspect, suspect.hz());
        if line.source == Source::Shaft {
            return self.race_within(line, clearest);
        }
        // A shaft that turns with the mains is still a shaft.
        let mains = self.mains_multiple(hz).filter(|_| !suspect.is_slow());
        // Nothing that turns with the shaft puts cage sidebands around a line.
        if *fault == Verdict::Ball && comb.modulation.is_plain() {
            return mains;
        }
        let is_rival = |other: &&LineReading| match other.source {
            Source::Shaft | Source::GearShaft | Source::Mesh => !matches!(fault, Verdict::Gear | Verdict::Shaft),
            Source::Custom => !suspect.is_slow() && other.label != line.label,
            _ => false,
        };
        let in_machine = self.readings.iter().filter(is_rival).find_map(|other| {
            Some(wording::multiple(self.is_multiple(hz, other.refined_hz, LINE_TOLERANCE)?, &other.label))
        });
        in_machine.or(mains)
    }

    /// Whether a line at `hz` is one of the harmonics or sidebands of an earlier suspect.
    pub(super) fn explains(&self, earlier: &Comb, hz: f64) -> bool {
        let reach = if earlier.modulation.is_empty() { 0 } else { MOST_PAIRS.cast_signed() };
        (-reach..=reach).any(|sideband| {
            let rest_hz = hz - f64::from(sideband) * earlier.modulation.spacing_hz;
            let slack_hz = (1.0 + 0.25 * f64::from(sideband).abs()) / self.duration_s + 1e-3 * hz;
            (rest_hz - (rest_hz / earlier.hz).round() * earlier.hz).abs() <= slack_hz
        })
    }

    /// Whether `hz` is slower than a shaft or the cage, or a multiple of one.
    pub(super) fn is_turning(&self, hz: f64) -> bool {
        let turns = |it: &&LineReading| matches!(it.source, Source::Shaft | Source::GearShaft | Source::Cage);
        let mut rates_hz = self.readings.iter().filter(turns).map(|reading| reading.refined_hz);
        rates_hz.any(|turning_hz| hz < turning_hz || self.is_multiple(hz, turning_hz, RATE_TOLERANCE).is_some())
    }

    /// Teeth, blades and slots pass, and the mains hums, without any fault.
    pub(super) fn is_passing_or_hum(&self, hz: f64) -> bool {
        let is_passing = self.readings.iter().any(|reading| match reading.source {
            Source::Mesh => self.is_multiple(hz, reading.expected_hz, SLIP).is_some(),
            Source::InnerRace => hz > 2.5 * reading.expected_hz,
            _ => false,
        });
        is_passing || self.machine.speed_rpm.is_some() && self.mains_multiple(hz).is_some()
    }

    /// Whether faster impacts, at no rate that the machine predicts, swell once a turn. That makes a slow comb too.
    pub(super) fn has_unnamed_impacts_that_swell(&self) -> bool {
        let swelling = self.deep_trains().filter(|comb| comb.modulation.is_out_of_step());
        // Only the strongest, since each of its sidebands starts a weaker comb.
        strongest(swelling).is_some_and(|comb| !self.is_turning(comb.hz) && !self.is_passing_or_hum(comb.hz))
    }
}
