//! The rates at which anything repeats, whether the machine predicts them or not.

use super::forcing::Cause;
use super::{ImpactTrain, Judge, PRESENT};
use crate::diagnosis::comb::{Comb, FEWEST_HARMONICS, RATE_TOLERANCE, SIGNIFICANT};
use crate::diagnosis::limits;
use crate::diagnosis::slip::BEARING_ORDERS;
use crate::diagnosis::{Candidate, LineReading};
use crate::machine::{SLIP, Source};

const MOST_CANDIDATES: usize = 5;

impl Judge<'_> {
    pub fn candidates(&self) -> Vec<Candidate> {
        self.strongest_rates().into_iter().map(|comb| self.candidate(comb)).collect()
    }

    /// None is a multiple of an earlier one.
    fn strongest_rates(&self) -> Vec<&Comb> {
        let mut combs: Vec<&Comb> = self.survey.anywhere.iter().filter(|comb| comb.presence() >= PRESENT).collect();
        if combs.iter().any(|comb| comb.is_significant_train()) {
            combs.retain(|comb| comb.is_significant_train());
            combs.sort_by(|a, b| b.strength().total_cmp(&a.strength()));
        } else {
            combs.sort_by(|a, b| b.score().total_cmp(&a.score()));
        }
        let mut listed: Vec<&Comb> = Vec::new();
        for comb in combs {
            if listed.len() < MOST_CANDIDATES
                && listed.iter().all(|it| self.is_multiple(comb.hz, it.hz, RATE_TOLERANCE).is_none())
            {
                listed.push(comb);
            }
        }
        listed
    }

    fn candidate(&self, comb: &Comb) -> Candidate {
        Candidate {
            hz: comb.hz,
            label: self.label(comb.hz),
            harmonics: comb.standing(),
            band_hz: comb.view.band_hz,
            significance: comb.presence(),
            strength: comb.strength(),
            height_db: Some(comb.height_db()),
        }
    }

    fn label(&self, hz: f64) -> Option<String> {
        let offset = |reading: &LineReading| (hz / reading.expected_hz - 1.0).abs();
        let nearest =
            self.readings.iter().filter(|it| offset(it) <= SLIP).min_by(|a, b| offset(a).total_cmp(&offset(b)));
        self.machine.speed_rpm?;
        let [shaft, other] = [true, false].map(|is_shaft| {
            let is_meant = |cause| (cause == Cause::Turning) == is_shaft && cause != Cause::Cage;
            self.explanation(hz, true, is_meant)
        });
        let (certain, other) = (other.clone().filter(|it| it.is_certain), other.map(|it| it.label));
        certain.or(shaft).map(|it| it.label).or(nearest.map(|reading| reading.label.clone())).or(other)
    }

    /// The strongest rate with impacts strong enough for a fault, unless the shaft or the mains account for it.
    pub fn unexplained(&self) -> Option<Candidate> {
        let owner = |comb: &Comb| self.explanation(comb.hz, false, |_| true);
        let is_slow = |comb: &Comb| self.order(comb.hz).is_some_and(|order| order < *BEARING_ORDERS.start());
        let is_turning = |comb: &Comb| owner(comb).is_some() || self.order(comb.hz).is_some_and(|order| order < 1.0);
        let is_healthy = |hz: f64| self.explanation(hz, false, Cause::has_normal_impacts).is_some();
        let is_deep = |comb: &&Comb| {
            let least = if is_slow(comb) || is_turning(comb) { limits::SLOW_FAULT } else { limits::FAINT };
            // The lines of a mesh or a belt make combs at other rates too, such as at half of theirs.
            let is_normal =
                |it: &&ImpactTrain| it.forcing.as_ref().is_some_and(|forcing| forcing.cause.has_normal_impacts());
            let normal = || self.impact_trains.iter().filter(is_normal);
            let rest = comb.without(|hz| is_healthy(hz) || normal().any(|it| self.explains(it.clearest, hz)));
            rest.standing().len() >= FEWEST_HARMONICS && rest.presence() >= SIGNIFICANT && rest.impact_depth() >= least
        };
        let is_harmless = |comb: &Comb| self.is_beyond_bearings(comb.hz) || is_healthy(comb.hz);
        let rates = self.strongest_rates().into_iter().filter(|comb| !is_harmless(comb));
        // Faster impacts that are modulated at 1× account for a line at 1×, and not the other way round.
        rates.filter(is_deep).min_by_key(|comb| is_turning(comb)).map(|comb| self.candidate(comb))
    }

    /// Whether a rate is too fast for the machine's bearings, and so that of teeth or slots that were not described.
    pub(super) fn is_beyond_bearings(&self, hz: f64) -> bool {
        /// As a multiple of the fastest inner race's rate.
        const FASTEST: f64 = 2.5;
        let races = self.lines.iter().filter(|line| line.source == Source::InnerRace);
        let fastest_hz = races.map(|line| FASTEST * line.hz).reduce(f64::max);
        fastest_hz
            .or(self.machine.sensor_hz().map(|speed_hz| BEARING_ORDERS.end() * speed_hz))
            .is_some_and(|it| hz > it)
    }
}
