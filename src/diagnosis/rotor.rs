//! Conditions of the rotor, named by their pattern. One sensor can measure the pattern, but only suggest its cause.

use super::{Condition, ConditionKind, Evidence, Levels, RotorLine, Status, ZoneReading};
use crate::base::text::significant;
use crate::machine::{IsoClass, Zone};

/// A pattern accounts for a high velocity if it holds this share of its square.
const LEAST_SHARE: f64 = 0.25;
/// With no class given, the limits are those of the class that allows the most.
const MOST_LENIENT: IsoClass = IsoClass::Group1Flexible;

/// Which of the rotor's orders are high.
pub struct Pattern {
    pub kind: ConditionKind,
    pub orders: std::ops::RangeInclusive<u32>,
    /// Follows "The vibration".
    pub name: &'static str,
    /// What can cause it, and the check that tells those apart.
    pub causes: &'static str,
}

pub const PATTERNS: [Pattern; 3] = [
    Pattern {
        kind: ConditionKind::OncePerTurn,
        orders: 1..=1,
        name: "once a turn (1×)",
        causes: "which unbalance, a bent shaft, misalignment or a soft foot can cause; to tell them apart, measure \
                 axially and compare the phase across the coupling",
    },
    Pattern {
        kind: ConditionKind::TwicePerTurn,
        orders: 2..=2,
        name: "twice a turn (2×)",
        causes: "which misalignment, a loose foot, a cracked shaft or a two-pole motor's supply can cause; check the \
                 alignment and the bolts, and see whether it vanishes as the power is cut",
    },
    Pattern {
        kind: ConditionKind::ManyHarmonics,
        orders: 3..=u32::MAX,
        name: "at higher multiples of the speed (3× to 8×)",
        causes: "which looseness, a rub, misalignment or passing blades can cause; check the bolts, the fits and the \
                 coupling, and count the blades",
    },
];

impl Pattern {
    pub fn lines<'a>(&self, all: &'a [RotorLine]) -> impl Iterator<Item = &'a RotorLine> {
        all.iter().filter(|line| self.orders.contains(&line.order))
    }
}

/// What a velocity in zone C or D is made of, the largest part first.
pub fn in_high_zone(levels: &Levels, lines: &[RotorLine], class: Option<IsoClass>) -> Vec<Condition> {
    let Some(velocity_rms_mm_s) = levels.velocity_for_zone_mm_s() else {
        return Vec::new();
    };
    let zone = class.unwrap_or(MOST_LENIENT).zone(velocity_rms_mm_s);
    if zone < Zone::C {
        return Vec::new();
    }
    let condition = |kind, share, sentence| {
        let status = if zone == Zone::D { Status::Act } else { Status::Watch };
        Condition::new(kind, status, sentence, Evidence::Zone(ZoneReading { zone, velocity_rms_mm_s, share }))
    };
    let any_class = if class.is_none() { " even for the largest machines" } else { "" };
    let high = format!("The velocity is {} mm/s, in zone {zone}{any_class}", significant(velocity_rms_mm_s, 3));
    let share_of = |pattern: &Pattern| -> f64 {
        let real = pattern.lines(lines).filter(|line| line.stands_out);
        real.filter_map(|line| line.velocity_rms_mm_s).map(|mm_s| (mm_s / velocity_rms_mm_s).powi(2)).sum()
    };
    let mut parts: Vec<(&Pattern, f64)> =
        PATTERNS.iter().map(|pattern| (pattern, share_of(pattern).min(1.0))).collect();
    parts.retain(|(_, share)| *share >= LEAST_SHARE);
    parts.sort_by(|a, b| b.1.total_cmp(&a.1));
    if parts.is_empty() {
        let sentence = format!("{high}, and no multiple of the speed accounts for it; find its lines in the spectrum.");
        return vec![condition(ConditionKind::Overall, 1.0, sentence)];
    }
    let of_part = |(Pattern { kind, name, causes, .. }, share): (&Pattern, f64)| {
        condition(*kind, share, format!("{high}, with {:.0} % of its energy {name}, {causes}.", 100.0 * share))
    };
    parts.into_iter().map(of_part).collect()
}
