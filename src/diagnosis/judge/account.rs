//! Lists each train of impacts with its source, and asks the user about one whose source is not in the machine's
//! description.

use super::forcing::Cause;
use super::{ImpactTrain, Judge};
use crate::diagnosis::{Attribution, Condition, ConditionKind, Question, Standing, Suggested, limits};
use crate::machine::Source;

impl Judge<'_> {
    /// The strongest first. `conditions` are what the detectors made of the same trains.
    pub fn account(&self, conditions: &[Condition]) -> Vec<Attribution> {
        let attribution = |impacts: &ImpactTrain| {
            let rests_on_it = |it: &&Condition| it.impacts().is_some_and(|finding| finding.found_hz == impacts.hz());
            let standing = match (conditions.iter().find(rests_on_it), &impacts.forcing) {
                (Some(condition), _) if condition.kind == ConditionKind::Faint => Standing::Faint,
                (Some(_), _) => Standing::Fault,
                (None, Some(_)) if self.is_undecided(impacts) => Standing::Undecided,
                (None, Some(_)) => Standing::Healthy,
                (None, None) if impacts.is_deep() => Standing::SideEffect,
                (None, None) => Standing::Shallow,
            };
            let (label, component) = match (&impacts.forcing, impacts.line) {
                (Some(forcing), Some(line)) if standing == Standing::Undecided => {
                    (Some(format!("{} or {}", line.label, forcing.label)), None)
                }
                (Some(forcing), _) => (Some(forcing.label.clone()), forcing.component.clone()),
                (None, line) => (line.map(|it| it.label.clone()), line.and_then(|it| it.component.clone())),
            };
            let (strength, significance) = (impacts.comb.strength(), impacts.comb.significance());
            Attribution {
                hz: impacts.hz(),
                label,
                component,
                standing,
                strength,
                significance,
                height_db: Some(impacts.comb.height_db()),
            }
        };
        let mut all: Vec<Attribution> = self.impact_trains.iter().map(attribution).collect();
        all.sort_by(|a, b| b.strength.total_cmp(&a.strength));
        all
    }

    /// Whether strong impacts match both a fault frequency and a forcing frequency.
    pub fn is_undecided(&self, impacts: &ImpactTrain) -> bool {
        /// A known forcing frequency makes a race fault ambiguous only if the two are within this share of each other.
        const COINCIDENT: f64 = 0.005;
        let (Some(line), Some(forcing)) = (impacts.line, &impacts.forcing) else { return false };
        let offset = (impacts.hz() / line.hz - 1.0).abs();
        // Further from its line, only heavy slip would put a fault exactly on the forcing frequency, which is unlikely.
        let is_near = match forcing.is_certain {
            true => line.source.is_race() && offset <= COINCIDENT,
            false => offset <= crate::machine::SLIP,
        };
        is_near
            && impacts.is_deep()
            && (impacts.fault.is_slow() && !forcing.is_certain || self.train.is_at_sensor(line.place))
    }

    /// Suggests a component for the strongest impacts that are locked to the shaft or the mains and have no described
    /// source.
    pub fn question(&self) -> Option<Question> {
        let deep = self.impact_trains.iter().filter(|impacts| impacts.comb.impact_depth() >= limits::FAINT);
        let asked = deep.filter_map(|impacts| {
            let forcing = impacts.forcing.as_ref().filter(|forcing| !forcing.is_certain)?;
            let (hz, count) = (impacts.hz(), forcing.multiple as u32);
            let is_own_shaft = self.order(hz).is_some_and(|order| (order / forcing.multiple - 1.0).abs() < 0.1);
            let times_mains = crate::diagnosis::supply::mains_multiple(self.machine, hz, 0.01);
            let suggested = match (forcing.cause, forcing.source) {
                (Cause::Turning, Some(Source::Shaft | Source::GearShaft)) if count >= 2 && is_own_shaft => {
                    Suggested::Vanes(count)
                }
                (Cause::HalfTurn, _) if count >= 3 => Suggested::Cylinders(count),
                (Cause::Electric, None) if times_mains.is_some_and(|times| times % 3.0 == 0.0) => Suggested::Thyristors,
                _ => return None,
            };
            Some((impacts.comb.strength(), Question::new(hz, suggested)))
        });
        asked.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, question)| question)
    }
}
