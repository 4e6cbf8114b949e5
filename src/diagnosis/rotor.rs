//! Conditions of the rotor, named by their pattern. One sensor can measure the pattern, but only suggest its cause.

use super::{Condition, ConditionKind, Evidence, Levels, RotorLine, Status, ZoneReading};
use crate::base::text::significant;
use crate::machine::{IsoClass, Zone, ZoneLimits};

/// A pattern accounts for a high velocity if it holds this share of its square.
pub const LEAST_SHARE: f64 = 0.25;
/// With no class given, a velocity is high by the limits of most machines, and its zone is that of the largest.
pub const COMMONEST: ZoneLimits = ZoneLimits::Group(IsoClass::Group2Flexible);
const MOST_LENIENT: ZoneLimits = ZoneLimits::Group(IsoClass::Group1Flexible);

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
        name: "at running speed (1×)",
        causes: "which unbalance, a bent shaft, misalignment or a soft foot can cause; to tell them apart, measure \
                 axially and compare the phase across the coupling",
    },
    Pattern {
        kind: ConditionKind::TwicePerTurn,
        orders: 2..=2,
        name: "at twice running speed (2×)",
        causes: "which misalignment, a loose foot, a cracked shaft or a two-pole motor's supply can cause; check the \
                 alignment and the bolts, and see whether it vanishes as the power is cut",
    },
    Pattern {
        kind: ConditionKind::ManyHarmonics,
        orders: 3..=u32::MAX,
        name: "at higher harmonics of running speed (3× to 8×)",
        causes: "which looseness, a rub, misalignment or passing blades can cause; check the bolts, the fits and the \
                 coupling, and count the blades",
    },
];

impl Pattern {
    pub fn lines<'a>(&self, all: &'a [RotorLine]) -> impl Iterator<Item = &'a RotorLine> {
        all.iter().filter(|line| self.orders.contains(&line.order))
    }
}

/// Whether the velocity is in zone C or D. With no class, that is so if it would be for most machines.
pub fn is_high(levels: &Levels, limits: Option<ZoneLimits>) -> bool {
    levels.velocity_for_zone_mm_s().is_some_and(|mm_s| limits.unwrap_or(COMMONEST).zone(mm_s) >= Zone::C)
}

/// What a high velocity is made of, the largest part first. Each rotor has its name and its lines, the sensor's first.
pub fn in_high_zone(
    levels: &Levels,
    rotors: &[(Option<String>, Vec<RotorLine>)],
    limits: Option<ZoneLimits>,
) -> Vec<Condition> {
    let Some(velocity_rms_mm_s) = levels.velocity_for_zone_mm_s().filter(|_| is_high(levels, limits)) else {
        return Vec::new();
    };
    let zone = limits.unwrap_or(MOST_LENIENT).zone(velocity_rms_mm_s);
    let condition = |kind, share, sentence| {
        let status = if zone == Zone::D { Status::Act } else { Status::Watch };
        Condition::new(kind, status, sentence, Evidence::Zone(ZoneReading { zone, velocity_rms_mm_s, share }))
    };
    let place = match limits {
        Some(_) => format!("in zone {zone}"),
        None if zone < Zone::C => "in zone C or D for all but the largest machines (no class is given)".into(),
        None => format!("in zone {zone} even for the largest machines"),
    };
    let high = format!("The velocity is {} mm/s, {place}", significant(velocity_rms_mm_s, 3));
    let share_of = |pattern: &Pattern, lines: &[RotorLine]| -> f64 {
        let real = pattern.lines(lines).filter(|line| line.stands_out);
        real.filter_map(|line| line.velocity_rms_mm_s).map(|mm_s| (mm_s / velocity_rms_mm_s).powi(2)).sum()
    };
    let all =
        rotors.iter().flat_map(|(name, lines)| PATTERNS.iter().map(move |it| (name, it, share_of(it, lines).min(1.0))));
    let mut parts: Vec<_> = all.filter(|(.., share)| *share >= LEAST_SHARE).collect();
    parts.sort_by(|a, b| b.2.total_cmp(&a.2));
    if parts.is_empty() {
        let sentence = format!("{high}, and no shaft harmonic accounts for it; look for its peaks in the spectrum.");
        return vec![condition(ConditionKind::Overall, 1.0, sentence)];
    }
    let of_part = |(shaft, Pattern { kind, name, causes, .. }, share): (&Option<String>, &Pattern, f64)| {
        let of = shaft.as_ref().map(|shaft| format!(" of {shaft}")).unwrap_or_default();
        let sentence = format!("{high}, with {:.0} % of its energy {name}{of}, {causes}.", 100.0 * share);
        condition(*kind, share, sentence).of(shaft.clone())
    };
    parts.into_iter().map(of_part).collect()
}
