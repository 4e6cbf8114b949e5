//! From the times of pulses to the shaft's angle: corrects lost and extra pulses, and averages out uneven marks.

use super::{Counted, grid};
use crate::Result;
use crate::base::notice::{Kind, Notice};
use crate::base::text::significant;
use crate::speed::{Origin, SpeedProfile};

/// Two gaps are alike if neither is more than this times the other.
const ALIKE: f64 = 1.15;
/// A gap is too short or too long if it differs from the usual one by this factor.
const OUTLIER_FACTOR: f64 = 1.4;
/// The usual gap is the median of this many on either side.
const NEIGHBOURS: usize = 4;
/// Across more turns than this without a pulse, the angle is not known.
const MOST_BRIDGED_TURNS: f64 = 3.0;
/// A long gap at under this share of the top rate is a stop of the shaft.
const SLOWED: f64 = 0.5;

/// Pulses at rising times.
pub struct Train {
    times_s: Vec<f64>,
    per_turn: usize,
}

/// A train with one pulse for each mark that passed.
#[derive(Default)]
struct Corrected {
    times_s: Vec<f64>,
    lost: usize,
    extra: usize,
    /// Where too many were lost to tell how many.
    dropouts_s: Vec<[f64; 2]>,
}

fn are_alike(a: f64, b: f64) -> bool {
    a <= ALIKE * b && b <= ALIKE * a
}

impl Train {
    pub fn new(mut times_s: Vec<f64>, per_turn: usize) -> Self {
        times_s.dedup();
        Self { times_s, per_turn }
    }

    pub fn len(&self) -> usize {
        self.times_s.len()
    }

    fn gap_s(&self, gap: usize) -> Option<f64> {
        Some(self.times_s.get(gap.checked_add(1)?)? - self.times_s[gap])
    }

    /// The gaps that are like the next, or like the one a turn later, where the same marks pass.
    fn regular_gaps_s(&self) -> impl Iterator<Item = f64> {
        (0..self.len()).filter_map(|gap| {
            let gap_s = self.gap_s(gap)?;
            let others = [gap + 1, gap + self.per_turn].map(|other| self.gap_s(other));
            others.iter().any(|other| other.is_some_and(|other_s| are_alike(gap_s, other_s))).then_some(gap_s)
        })
    }

    pub fn regular_s(&self) -> f64 {
        self.regular_gaps_s().sum()
    }

    pub fn regular_share(&self) -> f64 {
        self.regular_gaps_s().count() as f64 / self.len().saturating_sub(2).max(1) as f64
    }

    /// Whether the train is regular from one end of the span to the other.
    pub fn is_regular_throughout(&self, [from_s, to_s]: [f64; 2]) -> bool {
        let last = self.len() - 1;
        let is_near = |wait_s: f64, gap| self.gap_s(gap).is_some_and(|gap_s| wait_s < 2.0 * gap_s);
        self.regular_share() >= 1.0
            && is_near(self.times_s[0] - from_s, 0)
            && is_near(to_s - self.times_s[last], last - 1)
    }

    /// The median of the gaps around one. On a ramp that is the gap itself, but for the first and the last few.
    fn usual_s(&self, gap: usize) -> f64 {
        let count = self.len() - 1;
        let reach = NEIGHBOURS.min(gap).min(count - 1 - gap).max(2);
        let first = gap.saturating_sub(reach).min(count.saturating_sub(2 * reach + 1));
        let mut gaps_s: Vec<f64> = (first..=first + 2 * reach).filter_map(|gap| self.gap_s(gap)).collect();
        gaps_s.sort_by(f64::total_cmp);
        gaps_s[gaps_s.len() / 2]
    }

    /// Whether an unusual gap recurs in each turn, as at a missing tooth or at the joint of a zebra tape.
    fn recurs_each_turn(&self, gap: usize, gap_s: f64) -> bool {
        // A short gap is timed no better than a usual one, so it may differ by as much.
        let is_same = |other_s: f64| {
            are_alike(gap_s, other_s) || (gap_s - other_s).abs() < (ALIKE - 1.0) / 2.0 * self.usual_s(gap)
        };
        let turns_away = [gap.wrapping_sub(self.per_turn), gap + self.per_turn];
        self.per_turn > 1 && turns_away.iter().any(|&other| self.gap_s(other).is_some_and(is_same))
    }

    fn corrected(&self) -> Corrected {
        let last = self.len() - 1;
        let shortest_s = (0..last).step_by(NEIGHBOURS).map(|gap| self.usual_s(gap)).fold(f64::MAX, f64::min);
        let mut corrected = Corrected { times_s: vec![self.times_s[0]], ..Corrected::default() };
        for pulse in 1..=last {
            let (from_s, to_s) = (corrected.times_s[corrected.times_s.len() - 1], self.times_s[pulse]);
            let (gap_s, usual_s) = (to_s - from_s, self.usual_s(pulse - 1));
            let miss = |time_s: f64| ((time_s - from_s) / usual_s - 1.0).abs();
            let recurs = self.recurs_each_turn(pulse - 1, gap_s);
            // 1. A pulse is extra if the next one fits the usual gap better, unless the pattern recurs in each turn.
            let is_extra = match self.times_s.get(pulse + 1) {
                Some(&next_s) => miss(next_s) < miss(to_s) && !(recurs && self.recurs_each_turn(pulse, next_s - to_s)),
                None => !recurs && OUTLIER_FACTOR * gap_s < usual_s,
            };
            if is_extra {
                corrected.extra += 1;
                continue;
            }
            // 2. A long gap hides lost pulses, unless the shaft has slowed down to stop in it.
            let marks = if recurs || gap_s < OUTLIER_FACTOR * usual_s { 1 } else { (gap_s / usual_s).round() as usize };
            let is_long = marks as f64 > MOST_BRIDGED_TURNS * self.per_turn as f64;
            let beside_s = [pulse.wrapping_sub(2), pulse].map(|gap| self.gap_s(gap).unwrap_or(0.0));
            let is_slow = SLOWED * usual_s.max(beside_s[0].min(beside_s[1])) > shortest_s;
            if is_long && !is_slow {
                corrected.dropouts_s.push([from_s, to_s]);
            }
            let marks = if is_long || is_slow && (pulse == 1 || pulse == last) { 1 } else { marks };
            corrected.lost += marks - 1;
            corrected.times_s.extend((1..=marks).map(|mark| from_s + gap_s * mark as f64 / marks as f64));
        }
        corrected
    }

    /// The profile over a recording that covers `span_s`. The train holds at least three pulses.
    pub fn counted(&self, span_s: [f64; 2]) -> Result<Counted> {
        let mut corrected = self.corrected();
        let tick_s = grid::tick_s(&self.times_s);
        let smoothed_s =
            tick_s.map(|tick_s| grid::smoothed(&corrected.times_s, tick_s)).filter(|it| it.is_sorted_by(|a, b| a < b));
        let (mut times_s, mut turns) = knots(smoothed_s.as_ref().unwrap_or(&corrected.times_s), self.per_turn);
        let between = SpeedProfile::from_turns(&times_s, &turns, Origin::Pulses)?;
        // Where the pulses end long before the recording does, the shaft stands or the tachometer has failed.
        for (side, outward) in [(0, -1.0), (1, 1.0)] {
            let knot_s = between.span_s()[side];
            let turn_s = 60.0 / between.rpm_at(knot_s).max(1e-9);
            let usual_turn_s =
                turn_s.min(self.per_turn as f64 * self.usual_s(side * (self.len() - 2)) * OUTLIER_FACTOR);
            let end_s = knot_s + outward * usual_turn_s;
            if outward * (span_s[side] - knot_s) > MOST_BRIDGED_TURNS * usual_turn_s {
                for time_s in [end_s, span_s[side]] {
                    times_s.insert(side * times_s.len(), time_s);
                    turns.insert(side * turns.len(), between.turns_at(end_s));
                }
                if !comes_to_rest(&between, knot_s, outward) {
                    corrected.dropouts_s.push([knot_s.min(span_s[side]), knot_s.max(span_s[side])]);
                }
            }
        }
        // Knots are means over a turn, so a dropout spoils those within a turn of it.
        let unknown_s = |&[from_s, to_s]: &[f64; 2]| {
            let turn = f64::from(self.per_turn > 1);
            between.time_at(between.turns_at(from_s) - turn).min(from_s)
                ..=between.time_at(between.turns_at(to_s) + turn).max(to_s)
        };
        let unknown_s: Vec<_> = corrected.dropouts_s.iter().map(unknown_s).collect();
        let profile = SpeedProfile::from_turns(&times_s, &turns, Origin::Pulses)?
            .with_confidence(|time_s| f64::from(!unknown_s.iter().any(|it| it.contains(&time_s))));
        Ok(Counted { profile, warnings: corrected.warnings() })
    }
}

/// Whether the shaft, slowing as it does at one end of a profile, would stand within the next few turns.
fn comes_to_rest(profile: &SpeedProfile, end_s: f64, outward: f64) -> bool {
    let turns = MOST_BRIDGED_TURNS.min(profile.turns_within(profile.span_s()));
    let [last_rpm, earlier_rpm] =
        [end_s, profile.time_at(profile.turns_at(end_s) - outward * turns)].map(|time_s| profile.rpm_at(time_s));
    // Under a steady torque, the square of the speed falls by the same in each turn.
    turns * last_rpm.powi(2) < MOST_BRIDGED_TURNS * (earlier_rpm.powi(2) - last_rpm.powi(2))
}

/// Times and angles in turns. Each is the mean over one turn's pulses, in which uneven marks cancel.
fn knots(pulses_s: &[f64], per_turn: usize) -> (Vec<f64>, Vec<f64>) {
    const KNOTS_A_TURN: usize = 2;
    /// Sampling and noise move an edge by less than this share of a gap. A larger kink is the shaft's own.
    const JITTER: f64 = 0.01;
    let width = per_turn.min(pulses_s.len() / 2).max(1);
    let hop = width.div_ceil(KNOTS_A_TURN);
    let means_s: Vec<f64> =
        pulses_s.windows(width).step_by(hop).map(|it| it.iter().sum::<f64>() / width as f64).collect();
    let mut times_s = means_s.clone();
    // The cubic that fits five times best, at the middle one (Savitzky and Golay), takes a third off the jitter.
    for (time_s, &[a, b, c, d, e]) in times_s.iter_mut().skip(2).zip(means_s.array_windows()) {
        let shift_s = -3.0 * (a - 4.0 * b + 6.0 * c - 4.0 * d + e) / 35.0;
        *time_s += if shift_s.abs() < JITTER * (c - b).min(d - c) { shift_s } else { 0.0 };
    }
    let turns = (0..times_s.len()).map(|knot| ((knot * hop) as f64 + (width - 1) as f64 / 2.0) / per_turn as f64);
    let turns = turns.collect();
    (times_s, turns)
}

impl Corrected {
    fn warnings(&self) -> Vec<Notice> {
        let mut warnings = Vec::new();
        if self.lost + self.extra > 0 {
            let counts = [(self.lost, "lost"), (self.extra, "extra")].into_iter().filter(|(count, _)| *count > 0);
            let counts: Vec<String> = counts.map(|(count, what)| format!("{count} {what}")).collect();
            let cause =
                format!("the tachometer's pulses were corrected: {} in {}", counts.join(" and "), self.times_s.len());
            warnings.push(Notice::new(Kind::Note, cause));
        }
        if let Some(longest_s) = self.dropouts_s.iter().max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0]))) {
            let [from, to] = longest_s.map(|time_s| significant(time_s, 4));
            let more = if self.dropouts_s.len() > 1 { " and elsewhere" } else { "" };
            warnings.push(Notice::doubt(format!("the tachometer gives no pulses from {from} to {to} s{more}")));
        }
        warnings
    }
}
