//! What the envelopes hold at each machine line, be it a fault or not.

use super::{Judge, PRESENT, clearest, strongest};
use crate::diagnosis::LineReading;
use crate::diagnosis::bands::Carrier;
use crate::diagnosis::comb::{Comb, SIGNIFICANT};
use crate::machine::{Line, SLIP, Source};

impl Judge<'_> {
    pub(super) fn read_lines(&self, carrier: &Carrier) -> Vec<LineReading> {
        self.lines.iter().zip(&self.survey.at_lines).map(|(line, combs)| self.read(line, combs, carrier)).collect()
    }

    fn read(&self, line: &Line, combs: &[Comb], carrier: &Carrier) -> LineReading {
        let is_bearings = line.source.is_bearings();
        // A bearing's window may hold a multiple of the speed, whose lines say nothing of the bearing.
        let own = || combs.iter().filter(|comb| !is_bearings || !self.is_shaft_multiple(comb.hz));
        let present = clearest(own().filter(|comb| comb.is_present(PRESENT)));
        let comb = strongest(own().filter(|comb| comb.is_significant_train()))
            .or(present)
            // A significant comb that is not present here belongs to another rate, so the reading is that of the noise.
            .or_else(|| clearest(own().filter(|comb| comb.presence() < PRESENT)));
        let is_locked = line.order.is_some() && line.source != Source::Belt;
        let is_known =
            is_locked && self.survey.speeds.as_ref().is_some_and(|it| it.shafts[line.place.shaft].is_measured);
        let refined_hz = match (is_bearings, is_known) {
            (true, _) => present.map(|comb| comb.hz),
            (false, true) => None,
            // A comb with gaps may have been pulled aside by another fault's lines.
            (false, false) => {
                let whole = present.filter(|comb| comb.standing().starts_with(&[1, 2, 3]));
                let is_shaft = matches!(line.source, Source::Shaft | Source::Supply);
                whole.map(|comb| comb.hz).or_else(|| carrier.tone_near(line.hz, SLIP).filter(|_| !is_shaft))
            }
        };
        LineReading {
            refined_hz: refined_hz.unwrap_or(line.hz),
            significance: comb.map_or(0.0, Comb::significance),
            strength: comb.map_or(0.0, Comb::strength),
            height_db: comb.map(Comb::height_db),
            ..LineReading::unmeasured(line)
        }
    }

    /// Keeps a race's or a ball's reading free of the lines that belong to another train, so that a trend of one part
    /// does not rise with a fault of another.
    pub(super) fn reconcile_readings(&mut self) {
        let is_race_or_ball = |line: &Line| line.source.is_race() || line.source == Source::BallDefect;
        for (index, line) in self.lines.iter().enumerate().filter(|(_, line)| is_race_or_ball(line)) {
            let place = self.impact_trains.iter().position(|impacts| impacts.line == Some(line));
            if let Some(place) = place.filter(|&place| self.impact_trains[place].forcing.is_none()) {
                let faults = || self.impact_trains[..place].iter().filter(|it| it.is_deep() && it.forcing.is_none());
                let own = &self.impact_trains[place];
                let rest = own.comb.without(|hz| faults().any(|fault| self.explains(fault.comb, hz)));
                let (refined_hz, significance, strength) = (own.hz(), rest.significance(), rest.strength());
                self.readings[index] = LineReading {
                    refined_hz,
                    significance,
                    strength,
                    height_db: Some(rest.height_db()),
                    ..LineReading::unmeasured(line)
                };
            } else if place.is_none() && self.readings[index].significance >= SIGNIFICANT {
                self.readings[index] = LineReading::unmeasured(line);
            }
        }
    }
}
