//! Other causes of the same lines: the shafts, the mains, and a fault that is already named.

use super::{Judge, Suspect};
use crate::diagnosis::bands::LINE_WIDTH;
use crate::diagnosis::comb::Comb;
use crate::diagnosis::modulation::MOST_PAIRS;
use crate::diagnosis::slip::{self, BEARING_ORDERS};
use crate::diagnosis::{LineReading, Verdict, mains, wording};
use crate::machine::{Line, Source};

/// How well a measured line is known, and a rate that was found without regard to the machine.
const LINE_TOLERANCE: f64 = 3e-4;
pub const RATE_TOLERANCE: f64 = 0.003;
/// A comb fixes its rate to this share of a line of the spectrum.
const COMB_PRECISION_LINES: f64 = 0.15;
/// A rate is tested for being a multiple of another up to this number, and for the shaft's as far as bearings go.
const HIGHEST_MULTIPLE: f64 = 12.0;
/// How far a shaft and the nearest fraction of a race's rate must drift apart over the record to be told apart.
const CYCLES_TO_PART: f64 = 0.5;
/// The error of the sidebands' spacing, in lines of the spectrum. It adds up from one sideband to the next.
const SPACING_ERROR_LINES: f64 = 0.25;
/// Rates beyond this multiple of the inner race's are those of teeth, blades or slots.
const BEYOND_THE_BEARING: f64 = 2.5;

impl Judge<'_> {
    fn nearest_multiple(&self, hz: f64, base_hz: f64, tolerance: f64) -> Option<f64> {
        let multiple = (hz / base_hz).round();
        let slack_hz = tolerance * hz + COMB_PRECISION_LINES / self.duration_s;
        (multiple >= 1.0 && (hz - multiple * base_hz).abs() <= slack_hz).then_some(multiple)
    }

    /// Which multiple of `base_hz` it is, if it is one within a share `tolerance`.
    pub fn is_multiple(&self, hz: f64, base_hz: f64, tolerance: f64) -> Option<f64> {
        self.nearest_multiple(hz, base_hz, tolerance).filter(|&multiple| multiple <= HIGHEST_MULTIPLE)
    }

    /// "3×Shaft", if `hz` is a multiple of any speed that the signal supports.
    pub(super) fn shaft_multiple(&self, hz: f64) -> Option<String> {
        let shaft = self.survey.shaft.as_ref()?;
        let mut speeds_hz = std::iter::once(&shaft.hz).chain(&shaft.rivals_hz);
        let multiple = speeds_hz.find_map(|&speed_hz| self.nearest_multiple(hz, speed_hz, shaft.precision))?;
        (multiple <= *BEARING_ORDERS.end()).then(|| wording::multiple(multiple, "Shaft"))
    }

    pub(super) fn mains_multiple(&self, hz: f64) -> Option<String> {
        let as_seen = |factor: &f64| mains::multiple(self.machine, hz / factor, COMB_PRECISION_LINES / self.duration_s);
        self.survey.mains_factors.iter().find_map(as_seen)
    }

    /// The race whose harmonics and sidebands a shaft's comb may consist of, in a record too short to part them.
    fn race_within(&self, shaft: &Line, comb: &Comb) -> Option<String> {
        let is_within = |race: &&Line| {
            let order = (race.hz / shaft.hz).round();
            (race.hz / order - shaft.hz).abs() * self.duration_s < CYCLES_TO_PART && comb.peaks_at_every(order as usize)
        };
        let race = self.lines.iter().filter(|line| line.source.is_race()).find(is_within)?;
        Some(format!("{} with its sidebands", race.label))
    }

    /// Something else that repeats at the suspect's very rate.
    pub(super) fn rival(&self, suspect: &Suspect) -> Option<String> {
        let (fault, hz) = (suspect.fault, suspect.hz());
        if let Some(shaft) = suspect.line.filter(|line| line.source == Source::Shaft) {
            return self.race_within(shaft, suspect.clearest);
        }
        // A shaft that turns with the mains is still a shaft.
        let mains = self.mains_multiple(hz).filter(|_| !fault.is_slow());
        // Nothing that turns with the shaft puts cage sidebands around a line.
        if fault == Verdict::Ball && suspect.comb.modulation.is_plain() || fault == Verdict::Gear {
            return mains;
        }
        let is_rival = |other: &&LineReading| match other.source {
            Source::GearShaft | Source::Mesh => true,
            Source::Custom => !fault.is_slow(),
            Source::Cage => suspect.line.is_none(),
            _ => false,
        };
        let in_machine = self.readings.iter().filter(is_rival).find_map(|other| {
            Some(wording::multiple(self.is_multiple(hz, other.refined_hz, LINE_TOLERANCE)?, &other.label))
        });
        let passing = (suspect.line.is_none() && self.is_passing_or_hum(hz)).then(|| "teeth, blades or hum".into());
        self.shaft_multiple(hz).or(in_machine).or(mains).or(passing)
    }

    /// Whether a line at `hz` is one of the harmonics or sidebands of an earlier suspect.
    pub fn explains(&self, earlier: &Comb, hz: f64) -> bool {
        let reach = if earlier.modulation.is_empty() { 0 } else { MOST_PAIRS.cast_signed() };
        (-reach..=reach).any(|sideband| {
            let rest_hz = hz - f64::from(sideband) * earlier.modulation.spacing_hz;
            let slack_lines = 1.0 + SPACING_ERROR_LINES * f64::from(sideband).abs();
            (rest_hz - (rest_hz / earlier.hz).round() * earlier.hz).abs()
                <= slack_lines / self.duration_s + LINE_WIDTH * hz
        })
    }

    /// Whether `hz` is slower than a shaft or the cage, or a multiple of one.
    pub(super) fn is_turning(&self, hz: f64) -> bool {
        let turns = |it: &&LineReading| matches!(it.source, Source::Shaft | Source::GearShaft | Source::Cage);
        let mut rates_hz = self.readings.iter().filter(turns).map(|reading| reading.refined_hz);
        self.shaft_multiple(hz).is_some()
            || rates_hz.any(|turning_hz| hz < turning_hz || self.is_multiple(hz, turning_hz, RATE_TOLERANCE).is_some())
    }

    /// Teeth, blades and slots pass, and the mains hums, without any fault.
    pub(super) fn is_passing_or_hum(&self, hz: f64) -> bool {
        let is_passing = self.lines.iter().any(|line| match line.source {
            Source::Mesh => {
                let [low_hz, high_hz] = slip::window_hz(line, self.machine, self.survey.shaft.as_ref());
                self.is_multiple(hz, (low_hz + high_hz) / 2.0, (high_hz - low_hz) / (high_hz + low_hz)).is_some()
            }
            Source::InnerRace => hz > BEYOND_THE_BEARING * line.hz,
            _ => false,
        });
        // A rate that no line vouches for is kept further from the mains, since a corrected drift shifts the buzz a little.
        let slack_hz = RATE_TOLERANCE * hz + COMB_PRECISION_LINES / self.duration_s;
        let is_hum = self.mains_multiple(hz).or_else(|| mains::multiple(self.machine, hz, slack_hz)).is_some();
        let is_too_fast = |order: f64| self.machine.bearing.is_none() && order > *BEARING_ORDERS.end();
        is_passing || self.order(hz).is_some_and(|order| is_hum || is_too_fast(order))
    }
}
