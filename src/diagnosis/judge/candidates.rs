//! The rates at which anything repeats, whether the machine predicts them or not.

use super::rivals::RATE_TOLERANCE;
use super::{Judge, PRESENT};
use crate::diagnosis::comb::{Comb, FEWEST_HARMONICS, SIGNIFICANT};
use crate::diagnosis::limits;
use crate::diagnosis::slip::BEARING_ORDERS;
use crate::diagnosis::{Candidate, LineReading};
use crate::machine::SLIP;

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
        }
    }

    fn label(&self, hz: f64) -> Option<String> {
        let offset = |reading: &LineReading| (hz / reading.expected_hz - 1.0).abs();
        let nearest =
            self.readings.iter().filter(|it| offset(it) <= SLIP).min_by(|a, b| offset(a).total_cmp(&offset(b)));
        self.machine.speed_rpm?;
        self.shaft_multiple(hz)
            .or_else(|| nearest.map(|reading| reading.label.clone()))
            .or_else(|| self.mains_multiple(hz))
    }

    /// The strongest rate with impacts as deep as a fault's, if that is more than turning and hum account for.
    pub fn unexplained(&self) -> Option<Candidate> {
        let is_deep = |comb: &&Comb| {
            let is_slow = self.order(comb.hz).is_some_and(|order| order < *BEARING_ORDERS.start());
            let least = if is_slow || self.is_turning(comb.hz) { limits::SLOW_FAULT } else { limits::FAINT };
            comb.standing().len() >= FEWEST_HARMONICS && comb.presence() >= SIGNIFICANT && comb.impact_depth() >= least
        };
        let rates = self.strongest_rates().into_iter().filter(|comb| !self.is_passing_or_hum(comb.hz));
        // Faster impacts that swell once a turn account for the turning rate, and not the other way round.
        rates.filter(is_deep).min_by_key(|comb| self.is_turning(comb.hz)).map(|comb| self.candidate(comb))
    }
}
