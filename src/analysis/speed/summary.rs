//! A speed that was followed, in a few figures and words.

use crate::Signal;
use crate::analysis::display::{Facts, known};
use crate::base::text::significant;
use crate::diagnosis::{Followed, SpeedSource};
use crate::speed::{Origin, State, stretches};

/// The keys of `salma speed --json`.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub struct SpeedSummary {
    /// The mean over `running_s`.
    pub rpm: f64,
    pub min_rpm: f64,
    pub max_rpm: f64,
    pub source: SpeedSource,
    pub uncertainty_percent: f64,
    /// The share of the time in which the speed is known.
    pub followed_share: f64,
    /// The stretch that a diagnosis judges.
    pub running_s: Option<[f64; 2]>,
    #[serde(skip)]
    origin: Origin,
}

impl SpeedSummary {
    pub(super) fn of(followed: &Followed, signal: &Signal) -> Self {
        let all = stretches(&followed.profile, signal.span_s());
        let known_s = || all.iter().filter(|(state, _)| *state != State::Lost).map(|(_, stretch_s)| *stretch_s);
        let ranges = known_s().map(|stretch_s| followed.profile.range_rpm(stretch_s));
        let [min_rpm, max_rpm] = ranges.reduce(|all, one| [all[0].min(one[0]), all[1].max(one[1])]).unwrap_or_default();
        Self {
            rpm: followed.mean_rpm,
            min_rpm,
            max_rpm,
            source: followed.source(),
            uncertainty_percent: followed.uncertainty_percent,
            followed_share: known_s().map(|[from_s, to_s]| to_s - from_s).sum::<f64>() / signal.duration_s(),
            running_s: followed.judged_s,
            origin: followed.profile.origin(),
        }
    }

    /// "950 to 4821 rpm from the signal, within 1 %; known for 98 % of the time".
    pub fn sentence(&self) -> String {
        let [low, high] =
            [self.min_rpm, self.max_rpm].map(|rpm| format!("{:.*}", usize::from(self.max_rpm < 100.0), rpm));
        let source = match self.origin {
            Origin::Steady => "as given",
            Origin::Pulses => "from the tachometer",
            Origin::Channel => "from the speed channel",
            Origin::Table => "from the table",
            Origin::Signal => "from the vibration",
        };
        let within = format!(", within {} %", significant(self.uncertainty_percent, 1));
        format!(
            "{} rpm {source}{}; known for {:.0} % of the time",
            if low == high { low } else { format!("{low} to {high}") },
            if self.origin == Origin::Signal { &within } else { "" },
            100.0 * self.followed_share
        )
    }

    pub fn facts(&self) -> Facts {
        let running = self.running_s.map(|span_s| span_s.map(|time_s| significant(time_s, 4)));
        let mean = running.map(|[from, to]| format!("{} rpm, from {from} to {to} s", significant(self.rpm, 5)));
        known([("Speed", Some(self.sentence())), ("Mean", mean)])
    }
}
