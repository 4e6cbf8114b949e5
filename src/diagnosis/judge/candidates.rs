//! The rates at which anything repeats, whether the machine predicts them or not.

use super::rivals::RATE_TOLERANCE;
use super::{DEEP_SLOW, DOUBTFUL, Judge, PRESENT, SIGNIFICANT, is_significant_train, reaches};
use crate::diagnosis::comb::{Comb, FEWEST_HARMONICS};
use crate::diagnosis::{Candidate, LineReading, wording};
use crate::machine::{SLIP, Source};

const MOST_CANDIDATES: usize = 5;

impl Judge<'_> {
    pub fn candidates(&self) -> Vec<Candidate> {
        self.strongest_rates().into_iter().map(|comb| self.candidate(comb)).collect()
    }

    /// None is a multiple of an earlier one.
    fn strongest_rates(&self) -> Vec<&Comb> {
        let mut combs: Vec<&Comb> = self.survey.anywhere.iter().filter(|comb| comb.presence() >= PRESENT).collect();
        if combs.iter().any(|comb| is_significant_train(comb)) {
            combs.retain(|comb| is_significant_train(comb));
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
        let shaft = self.readings.iter().find(|reading| reading.source == Source::Shaft)?;
        let synchronous = self.is_multiple(hz, shaft.refined_hz, 1e-3).map(|it| wording::multiple(it, &shaft.label));
        synchronous.or_else(|| nearest.map(|reading| reading.label.clone())).or_else(|| self.mains_multiple(hz))
    }

    /// The strongest rate with impacts as deep as a fault's, if that is more than turning and hum account for.
    pub fn unexplained(&self) -> Option<Candidate> {
        let is_deep = |comb: &&Comb| {
            let least = if self.is_turning(comb.hz) { DEEP_SLOW } else { DOUBTFUL };
            comb.standing().len() >= FEWEST_HARMONICS && comb.presence() >= SIGNIFICANT && reaches(comb, least)
        };
        let rates = self.strongest_rates().into_iter().filter(|comb| !self.is_passing_or_hum(comb.hz));
        // Faster impacts that swell once a turn account for the turning rate, and not the other way round.
        rates.filter(is_deep).min_by_key(|comb| self.is_turning(comb.hz)).map(|comb| self.candidate(comb))
    }
}
