//! The shaft's speed and angle at any time of a recording.

use std::sync::Arc;

use crate::base::text::significant;
use crate::{Error, Result};

/// No shaft turns faster, as in [`Machine::validate`](crate::machine::Machine::validate).
pub const MOST_RPM: f64 = 1e6;

/// What a profile was taken from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// One speed for the whole recording.
    Steady,
    /// A tachometer's pulses, or a list of their times.
    Pulses,
    /// A channel of speeds.
    Channel,
    /// A table in another file.
    Table,
    /// The vibration itself.
    Signal,
}

/// The shaft at one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Knot {
    time_s: f64,
    turns: f64,
    hz: f64,
    /// Of the stretch up to the next knot.
    confidence: f64,
}

/// The shaft's speed and angle over time. Clones share their data.
///
/// Times are those of the recording, so one profile serves every part of it. Between its knots the angle is a cubic
/// that never falls. Before the first knot and after the last, the shaft keeps its speed.
#[derive(Clone, Debug, PartialEq)]
pub struct SpeedProfile {
    /// At least two, at rising times.
    knots: Arc<[Knot]>,
    origin: Origin,
}

impl SpeedProfile {
    /// One speed throughout, with the angle counted from the start of `span_s`.
    pub fn steady(rpm: f64, [from_s, to_s]: [f64; 2]) -> Self {
        let knot = |time_s| Knot { time_s, turns: (time_s - from_s) * rpm / 60.0, hz: rpm / 60.0, confidence: 1.0 };
        Self {
            knots: [from_s, if to_s > from_s { to_s } else { from_s + 1.0 }].map(knot).into(),
            origin: Origin::Steady,
        }
    }

    /// From speeds at rising times, joined by straight lines. The sign of a speed is dropped.
    pub fn from_speeds(times_s: &[f64], rpm: &[f64], origin: Origin) -> Result<Self> {
        check_times(times_s, rpm.len())?;
        if let Some((rpm, time_s)) = rpm.iter().zip(times_s).find(|(rpm, _)| !(0.0..=MOST_RPM).contains(&rpm.abs())) {
            let [rpm, time_s] = [*rpm, *time_s].map(|value| significant(value, 6));
            return Err(Error::input(format!(
                "the speed at {time_s} s is {rpm} rpm; give speeds from 0 to {MOST_RPM} rpm"
            )));
        }
        let mut knots: Vec<Knot> = Vec::with_capacity(rpm.len());
        for (&time_s, rpm) in times_s.iter().zip(rpm) {
            let hz = rpm.abs() / 60.0;
            let turns = knots.last().map_or(0.0, |last| last.turns + (time_s - last.time_s) * (last.hz + hz) / 2.0);
            knots.push(Knot { time_s, turns, hz, confidence: 1.0 });
        }
        Ok(Self { knots: knots.into(), origin })
    }

    /// From the angles that the shaft had at rising times. The angles never fall.
    pub fn from_turns(times_s: &[f64], turns: &[f64], origin: Origin) -> Result<Self> {
        check_times(times_s, turns.len())?;
        let last = times_s.len() - 1;
        let mean_hz = |gap: usize| (turns[gap + 1] - turns[gap]) / (times_s[gap + 1] - times_s[gap]);
        if !(0..last).all(|gap| (0.0..=MOST_RPM / 60.0).contains(&mean_hz(gap))) {
            return Err(Error::input(format!(
                "the pulses give a speed outside 0 to {MOST_RPM} rpm; check their times and how many come in a turn"
            )));
        }
        let middle_s = |gap: usize| (times_s[gap] + times_s[gap + 1]) / 2.0;
        let knot = |at: usize| {
            // A gap's mean speed is that at its middle, if the acceleration is even. Draw a line through the nearest
            // two.
            let [early, late] = [0, 1].map(|side| (at.clamp(1, last.max(2) - 1) - 1 + side).min(last - 1));
            let share = (times_s[at] - middle_s(early)) / (middle_s(late) - middle_s(early)).max(f64::MIN_POSITIVE);
            let change_hz = mean_hz(late) - mean_hz(early);
            let hz = mean_hz(early) + if change_hz == 0.0 { 0.0 } else { share * change_hz };
            // Up to three times the mean speed on either side, the cubic cannot turn back (Fritsch and Carlson).
            let most_hz = 3.0 * mean_hz(at.saturating_sub(1)).min(mean_hz(at.min(last - 1)));
            Knot { time_s: times_s[at], turns: turns[at], hz: hz.clamp(0.0, most_hz), confidence: 1.0 }
        };
        Ok(Self { knots: (0..=last).map(knot).collect(), origin })
    }

    /// The same profile, with the confidence between each two knots set to `confidence(time_s)` at their middle.
    #[must_use]
    pub fn with_confidence(&self, confidence: impl Fn(f64) -> f64) -> Self {
        let knot = |(at, knot): (usize, &Knot)| {
            let next_s = self.knots.get(at + 1).map_or(knot.time_s, |next| next.time_s);
            Knot { confidence: confidence((knot.time_s + next_s) / 2.0), ..*knot }
        };
        Self { knots: self.knots.iter().enumerate().map(knot).collect(), ..*self }
    }

    /// The same profile, lost outside a span that holds all its knots.
    #[must_use]
    pub fn known_only_within(&self, [from_s, to_s]: [f64; 2]) -> Self {
        let knot = |time_s: f64, confidence| Knot {
            time_s,
            turns: self.turns_at(time_s),
            hz: self.rpm_at(time_s) / 60.0,
            confidence,
        };
        // Beyond its ends a profile has the confidence of its outermost gaps, so each end gets a gap with confidence 0.
        let length_s = to_s - from_s;
        let before = [knot(from_s - length_s, 0.0), knot(from_s, self.knots[0].confidence)];
        let after = [knot(to_s, 0.0), knot(to_s + length_s, 0.0)];
        Self { knots: before.into_iter().chain(self.knots.iter().copied()).chain(after).collect(), ..*self }
    }

    /// The profile of a shaft that turns `ratio` times as fast.
    #[must_use]
    pub fn geared(&self, ratio: f64) -> Self {
        let knot = |knot: &Knot| Knot { turns: ratio * knot.turns, hz: ratio * knot.hz, ..*knot };
        Self { knots: self.knots.iter().map(knot).collect(), ..*self }
    }

    pub fn origin(&self) -> Origin {
        self.origin
    }

    /// The times of the first and the last knot.
    pub fn span_s(&self) -> [f64; 2] {
        [self.knots[0].time_s, self.knots[self.knots.len() - 1].time_s]
    }

    pub fn rpm_at(&self, time_s: f64) -> f64 {
        60.0 * self.turns_and_hz(self.gap_at(time_s), time_s).1
    }

    /// The angle in turns. It never falls, and stays the same while the shaft stands.
    pub fn turns_at(&self, time_s: f64) -> f64 {
        self.turns_and_hz(self.gap_at(time_s), time_s).0
    }

    /// When the shaft first reaches an angle: infinitely early or late, if it stands at that end and so never does.
    pub fn time_at(&self, turns: f64) -> f64 {
        const MOST_STEPS: usize = 60;
        let gap = self.knots.partition_point(|knot| knot.turns < turns).clamp(1, self.knots.len() - 1) - 1;
        let [from, to] = [self.knots[gap], self.knots[gap + 1]];
        let from_knot =
            |knot: Knot| knot.time_s + if turns == knot.turns { 0.0 } else { (turns - knot.turns) / knot.hz };
        if turns <= from.turns {
            return from_knot(from);
        }
        if turns >= to.turns {
            return from_knot(to);
        }
        // Newton's method, which halves the bracket instead where a step would leave it.
        let [mut early_s, mut late_s] = [from.time_s, to.time_s];
        let mut time_s = early_s + (late_s - early_s) * (turns - from.turns) / (to.turns - from.turns);
        for _ in 0..MOST_STEPS {
            let (reached, hz) = self.turns_and_hz(gap, time_s);
            if (reached - turns).abs() <= 1e-10 + 1e-15 * turns.abs() {
                break;
            }
            *(if reached < turns { &mut early_s } else { &mut late_s }) = time_s;
            let next_s = time_s + (turns - reached) / hz;
            time_s = if (early_s..=late_s).contains(&next_s) { next_s } else { (early_s + late_s) / 2.0 };
        }
        time_s
    }

    /// The confidence in the speed, from 0 where it is lost to 1.
    pub fn confidence_at(&self, time_s: f64) -> f64 {
        self.knots[self.gap_at(time_s)].confidence
    }

    /// The turns made within a span.
    pub fn turns_within(&self, [from_s, to_s]: [f64; 2]) -> f64 {
        self.turns_at(to_s) - self.turns_at(from_s)
    }

    /// The steady speed that makes as many turns in the span.
    pub fn mean_rpm(&self, [from_s, to_s]: [f64; 2]) -> f64 {
        if to_s > from_s { 60.0 * self.turns_within([from_s, to_s]) / (to_s - from_s) } else { self.rpm_at(from_s) }
    }

    /// The lowest and the highest speed at the knots within a span and at its ends.
    pub fn range_rpm(&self, span_s: [f64; 2]) -> [f64; 2] {
        let speeds = self.times_within(span_s).map(|time_s| self.rpm_at(time_s));
        speeds.fold([f64::INFINITY, 0.0], |[low, high], rpm| [low.min(rpm), high.max(rpm)])
    }

    /// The ends of a span, and the times of the knots between them.
    pub fn times_within(&self, [from_s, to_s]: [f64; 2]) -> impl Iterator<Item = f64> {
        let first = self.knots.partition_point(|knot| knot.time_s <= from_s);
        let inner = self.knots[first..].iter().map(|knot| knot.time_s).take_while(move |&time_s| time_s < to_s);
        [from_s].into_iter().chain(inner).chain([to_s])
    }

    /// The index of the knot before a time; beyond the ends, of the outermost two.
    fn gap_at(&self, time_s: f64) -> usize {
        self.knots.partition_point(|knot| knot.time_s <= time_s).clamp(1, self.knots.len() - 1) - 1
    }

    /// Hermite's cubic through the knots on either side of a gap, and its slope.
    fn turns_and_hz(&self, gap: usize, time_s: f64) -> (f64, f64) {
        let [from, to] = [self.knots[gap], self.knots[gap + 1]];
        if time_s < from.time_s || time_s >= to.time_s {
            let end = if time_s < from.time_s { from } else { to };
            return (end.turns + end.hz * (time_s - end.time_s), end.hz);
        }
        let (length_s, since_s) = (to.time_s - from.time_s, time_s - from.time_s);
        let (share, mean_hz) = (since_s / length_s, (to.turns - from.turns) / length_s);
        let (square, cube) = (3.0 * mean_hz - 2.0 * from.hz - to.hz, from.hz + to.hz - 2.0 * mean_hz);
        let turns = from.turns + since_s * (from.hz + share * (square + share * cube));
        (turns, (from.hz + share * (2.0 * square + 3.0 * share * cube)).max(0.0))
    }
}

fn check_times(times_s: &[f64], values: usize) -> Result<()> {
    if times_s.len() < 2 || values != times_s.len() {
        return Err(Error::input("a changing speed needs at least two times, each with its value; give more of them"));
    }
    match times_s.windows(2).position(|two| !(two[0] < two[1] && (two[1] - two[0]).is_finite())) {
        Some(at) => Err(Error::input(format!(
            "the times of the speed do not rise after {} s; sort them and remove repeats",
            significant(times_s[at], 6)
        ))),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn an_even_run_up_is_exact_from_speeds_and_from_angles() {
        let turns = |time_s: f64| 10.0 * time_s + 1.5 * time_s * time_s;
        let times_s = [0.0, 0.3, 1.0, 2.5, 4.0];
        for profile in [
            SpeedProfile::from_speeds(&[0.0, 4.0], &[600.0, 1320.0], Origin::Table).unwrap(),
            SpeedProfile::from_turns(&times_s, &times_s.map(turns), Origin::Pulses).unwrap(),
        ] {
            for time_s in [0.0, 0.1, 1.7, 3.99] {
                assert!((profile.turns_at(time_s) - turns(time_s)).abs() < 1e-9);
                assert!((profile.rpm_at(time_s) - 600.0 - 180.0 * time_s).abs() < 1e-9);
                assert!((profile.time_at(turns(time_s)) - time_s).abs() < 1e-9);
            }
            assert!((profile.mean_rpm([1.0, 3.0]) - 960.0).abs() < 1e-9);
            assert_eq!(profile.range_rpm([-1.0, 2.0]).map(f64::round), [600.0, 960.0]);
            assert!((profile.geared(0.5).turns_at(5.0) - (turns(4.0) + 22.0) / 2.0).abs() < 1e-9);
        }
    }

    #[test]
    fn a_shaft_that_stands_reaches_no_other_angle() {
        let profile = SpeedProfile::from_speeds(&[0.0, 1.0, 2.0], &[0.0, 120.0, 0.0], Origin::Table).unwrap();
        assert_eq!(
            [-1.0, 0.0, 2.0, 3.0].map(|turns| profile.time_at(turns)),
            [f64::NEG_INFINITY, 0.0, 2.0, f64::INFINITY]
        );
        assert_eq!(SpeedProfile::steady(120.0, [5.0, 6.0]).turns_at(9.0), 8.0);
    }

    #[test]
    fn impossible_tables_are_refused() {
        let refused = |times_s: &[f64], values: &[f64]| {
            SpeedProfile::from_speeds(times_s, values, Origin::Table).is_err()
                && SpeedProfile::from_turns(times_s, values, Origin::Pulses).is_err()
        };
        assert!(refused(&[], &[]) && refused(&[1.0], &[1.0]) && refused(&[0.0, 1.0], &[1.0]));
        for bad in [f64::NAN, f64::INFINITY] {
            assert!(refused(&[0.0, bad], &[1.0, 2.0]) && refused(&[0.0, 1.0], &[1.0, bad]));
        }
        assert!(refused(&[1.0, 1.0], &[1.0, 2.0]));
    }

    proptest! {
        #![proptest_config(crate::seeded(64))]
        #[test]
        fn the_angle_never_falls_and_the_inverse_finds_it(gaps in prop::collection::vec((0.01..3.0, -2.0..9.0_f64), 1..12)) {
            let (mut times_s, mut turns) = (vec![0.0], vec![0.0]);
            for (gap_s, gap_turns) in gaps {
                times_s.push(times_s[times_s.len() - 1] + gap_s);
                turns.push(turns[turns.len() - 1] + gap_turns.max(0.0));
            }
            let profile = SpeedProfile::from_turns(&times_s, &turns, Origin::Pulses).unwrap();
            let angles: Vec<f64> = (-20..400).map(|step| profile.turns_at(f64::from(step) / 10.0)).collect();
            prop_assert!(angles.windows(2).all(|two| two[1] >= two[0] - 1e-12));
            prop_assert!(angles.iter().all(|&angle| (profile.turns_at(profile.time_at(angle)) - angle).abs() < 1e-8));
        }
    }
}
