//! The whole account: each train of impacts with its owner, and what to ask about one whose owner is not described.

use super::rhythms::Cause;
use super::{Judge, Suspect};
use crate::diagnosis::{Attribution, Condition, ConditionKind, Question, Standing, Suggested, limits};
use crate::machine::Source;

impl Judge<'_> {
    /// The strongest first. `conditions` are what the detectors made of the same trains.
    pub fn account(&self, conditions: &[Condition]) -> Vec<Attribution> {
        let attribution = |suspect: &Suspect| {
            let rests_on_it = |it: &&Condition| it.impacts().is_some_and(|impacts| impacts.found_hz == suspect.hz());
            let standing = match (conditions.iter().find(rests_on_it), &suspect.rival) {
                (Some(condition), _) if condition.kind == ConditionKind::Faint => Standing::Faint,
                (Some(_), _) => Standing::Fault,
                (None, Some(_)) if self.is_undecided(suspect) => Standing::Undecided,
                (None, Some(_)) => Standing::Healthy,
                (None, None) if suspect.is_deep() => Standing::SideEffect,
                (None, None) => Standing::Shallow,
            };
            let (label, component) = match (&suspect.rival, suspect.line) {
                (Some(rival), Some(line)) if standing == Standing::Undecided => {
                    (Some(format!("{} or {}", line.label, rival.label)), None)
                }
                (Some(rival), _) => (Some(rival.label.clone()), rival.component.clone()),
                (None, line) => (line.map(|it| it.label.clone()), line.and_then(|it| it.component.clone())),
            };
            let (strength, significance) = (suspect.comb.strength(), suspect.comb.significance());
            Attribution { hz: suspect.hz(), label, component, standing, strength, significance }
        };
        let mut all: Vec<Attribution> = self.suspects.iter().map(attribution).collect();
        all.sort_by(|a, b| b.strength.total_cmp(&a.strength));
        all
    }

    /// Whether deep impacts fit a fault and something harmless alike.
    pub fn is_undecided(&self, suspect: &Suspect) -> bool {
        /// What the machine surely makes hides a race only if that would have to slip no further than this.
        const RIGHT_ON: f64 = 0.005;
        let (Some(line), Some(rival)) = (suspect.line, &suspect.rival) else { return false };
        let offset = (suspect.hz() / line.hz - 1.0).abs();
        // Only heavy slip would put a fault right on a rival that lies further from its line, which is too unlikely.
        let is_near = match rival.is_certain {
            true => line.source.is_race() && offset <= RIGHT_ON,
            false => offset <= crate::machine::SLIP,
        };
        is_near
            && suspect.is_deep()
            && (suspect.fault.is_slow() && !rival.is_certain || self.train.is_at_sensor(line.place))
    }

    /// What would make the strongest rhythm that is locked to the shaft or the mains, and that nothing described makes.
    pub fn question(&self) -> Option<Question> {
        let deep = self.suspects.iter().filter(|suspect| suspect.comb.impact_depth() >= limits::FAINT);
        let asked = deep.filter_map(|suspect| {
            let rival = suspect.rival.as_ref().filter(|rival| !rival.is_certain)?;
            let (hz, count) = (suspect.hz(), rival.multiple as u32);
            let is_own_shaft = self.order(hz).is_some_and(|order| (order / rival.multiple - 1.0).abs() < 0.1);
            let times_mains = crate::diagnosis::supply::mains_multiple(self.machine, hz, 0.01);
            let suggested = match (rival.cause, rival.source) {
                (Cause::Turning, Some(Source::Shaft | Source::GearShaft)) if count >= 2 && is_own_shaft => {
                    Suggested::Vanes(count)
                }
                (Cause::HalfTurn, _) if count >= 3 => Suggested::Cylinders(count),
                (Cause::Electric, None) if times_mains.is_some_and(|times| times % 3.0 == 0.0) => Suggested::Thyristors,
                _ => return None,
            };
            Some((suspect.comb.strength(), Question::new(hz, suggested)))
        });
        asked.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, question)| question)
    }
}
