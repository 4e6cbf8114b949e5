//! The part of a diagnosis that rests on levels and not on impacts: the velocity, the rotor's orders and other tones.
//!
//! It comes after the search for impacts, because all of it depends on the speed that the search measured.

use super::rotor_lines::rotor_lines;
use super::{Condition, ConditionKind, Diagnosis, Evidence, Reason, RotorLine, Speed, Status, patterns, rotor};
use crate::base::notice::Notice;
use crate::machine::Machine;
use crate::{Control, Result, Signal};

/// Patterns of tones are sought only if the speed varies by no more than this fraction.
const STEADY_SPEED: f64 = 0.01;

/// A shaft's name, if it has one, and the vibration at its first orders.
type Rotor = (Option<String>, Vec<RotorLine>);

impl Diagnosis {
    /// Adds the velocity of the whole `signal`, the rotor's lines in the `stretch`, and the conditions that follow.
    pub(super) fn judge_levels(
        &mut self,
        signal: &Signal,
        stretch: &Signal,
        machine: &Machine,
        warnings: &mut Vec<Notice>,
        control: &Control,
    ) -> Result<()> {
        let machine = &self.machine_as_run(machine);
        let speed = self.speed_of(machine, machine.train().sensor().shaft);
        self.levels.add_velocity(signal, speed.as_ref(), machine.zone_limits(), warnings, control)?;
        if self.has_false_levels() {
            (self.levels.iso_zone, self.levels.no_zone_because) = (None, Some("a bad measurement".into()));
            return Ok(());
        }
        let rotors = self.measure_rotors(stretch, machine, control)?;
        if self.runs_steadily() {
            self.add_conditions(patterns::conditions(stretch, machine, self, control)?);
        }
        self.add_conditions(self.zone_conditions(&rotors, machine));
        self.rotor_lines = rotors.into_iter().next().map(|(_, lines)| lines).unwrap_or_default();
        Ok(())
    }

    fn speed_of(&self, machine: &Machine, shaft: usize) -> Option<Speed> {
        self.speed.map(|speed| speed.geared(machine.train().ratios()[shaft]))
    }

    /// The sensor's shaft comes first. The others matter only if there is a high velocity to account for.
    fn measure_rotors(&self, stretch: &Signal, machine: &Machine, control: &Control) -> Result<Vec<Rotor>> {
        let train = machine.train();
        let sensor = train.sensor().shaft;
        let needs_others = machine.train.is_some() && rotor::is_high(&self.levels, machine.zone_limits());
        let others = (0..train.shafts.len())
            .filter(|&it| needs_others && train.coupled(it).start == it && !train.coupled(sensor).contains(&it));
        let mut rotors = Vec::new();
        for shaft in [sensor].into_iter().chain(others) {
            let Some(speed) = self.speed_of(machine, shaft).filter(|_| !self.stopped) else { break };
            rotors.push((train.shafts[shaft].component(None), rotor_lines(stretch, &speed, control)?));
        }
        Ok(rotors)
    }

    fn runs_steadily(&self) -> bool {
        let is_steady = self.speed.is_none_or(|speed| speed.max_rpm - speed.min_rpm <= STEADY_SPEED * speed.rpm);
        is_steady && !self.stopped && self.reason != Some(Reason::SpeedNotFollowed)
    }

    /// A high velocity that a belt or a resonance already explains is not listed again, unless it calls for action.
    fn zone_conditions(&self, rotors: &[Rotor], machine: &Machine) -> Vec<Condition> {
        let explains =
            |it: &Condition| matches!(it.evidence, Evidence::Tones(_)) && it.kind != ConditionKind::RotorBars;
        let is_explained = self.conditions.iter().any(explains);
        let mut high = rotor::in_high_zone(&self.levels, rotors, machine.zone_limits());
        high.retain(|it| !(is_explained && it.kind == ConditionKind::Overall && it.status != Status::Act));
        high
    }
}
