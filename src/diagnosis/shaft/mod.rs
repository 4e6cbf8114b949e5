//! The shaft's true speed, from a nominal one or from none.
//!
//! Each speed within the tolerance is scored by the tones at its harmonics. A race's sidebands can also settle it. If
//! the speed stays uncertain, the best one is reported and the search for faults still covers the whole tolerance.

mod family;
mod speeds;
mod tones;

use std::ops::RangeInclusive;

use self::family::{Family, Spectra};
pub use self::speeds::Speeds;
pub use self::tones::Tones;
use super::bands::{Carrier, Envelope};
use super::comb::Comb;
use super::{Speed, SpeedSource, supply};
use crate::machine::{MAINS_TOLERANCE, Machine};

/// A family with this score gives the speed. One tall tone suffices, and it might have another cause.
const MEASURED_SCORE: f64 = 3.0;
/// No single tone reaches this score. Such a family settles the speed, unless there is an alternative.
const SETTLED_SCORE: f64 = 8.0;
/// A family with this share of the best one's score is an alternative to it.
const ALTERNATIVE_SHARE: f64 = 0.5;
/// The search allows for this share around a settled speed, which covers the tone of a supply that was taken for it.
const SETTLED_REACH: f64 = 0.005;
/// A speed that is known this well is not measured again, and a measured one may pass its tolerance by as much.
const EXACT: f64 = 0.003;
/// No speed is known better than this share, since no machine holds it better.
const BEST_PRECISION: f64 = 3e-4;
/// How well the spacing of sidebands gives the speed.
const SPACING_PRECISION: f64 = 1e-3;
/// Without a given speed, these are sought: 120 to 15 000 rpm, and at least this many turns in the record.
const USUAL_SPEEDS_HZ: [f64; 2] = [2.0, 250.0];
const FEWEST_TURNS: f64 = 10.0;
/// Most shafts turn at 480 to 3720 rpm. A family outside that is more often a bearing's, and counts for this share.
const COMMON_SPEEDS_HZ: RangeInclusive<f64> = 8.0..=62.0;
const UNCOMMON_SHARE: f64 = 0.3;
const MOST_LIKELY_SPEEDS: usize = 3;

/// What is known of the speed of one shaft.
#[derive(Clone, Debug)]
pub struct Shaft {
    /// The likeliest speed: the given one unless the signal shows another.
    pub hz: f64,
    /// The speeds that the search must allow for.
    pub range_hz: [f64; 2],
    /// How sharply `hz` is defined, as a share of it.
    pub precision: f64,
    /// Other speeds that the signal supports nearly as well.
    pub alternatives_hz: Vec<f64>,
    pub is_measured: bool,
    /// Whether no other speed is in question.
    pub is_settled: bool,
}

impl Shaft {
    /// Seeks the tones of the shafts that turn at these `orders` of `given_hz`, within a share `tolerance`.
    ///
    /// Any harmonic of a bearing may lie near one of the `meshes`, so those only confirm a speed.
    fn find(
        given_hz: f64,
        tolerance: f64,
        [orders, meshes]: [&[f64]; 2],
        machine: &Machine,
        carrier: &Carrier,
        envelopes: &[Envelope],
    ) -> Self {
        let given = Self::settled(given_hz, BEST_PRECISION);
        if tolerance <= EXACT {
            return Self { is_measured: false, ..given };
        }
        let range_hz = around(given_hz, tolerance + EXACT);
        let is_mains = |hz| supply::mains_multiple(machine, hz, MAINS_TOLERANCE / 2.0) == Some(1.0);
        let mut distinct = orders.to_vec();
        distinct.dedup();
        let of_shaft = |&order: &f64| {
            let families = Spectra::new(carrier, envelopes, range_hz.map(|hz| order * hz)).families(is_mains);
            families.into_iter().map(move |family| family.scaled(order.recip()))
        };
        let families = family::pooled(distinct.iter().flat_map(of_shaft), meshes.iter().flat_map(of_shaft));
        let Some(best) = families.first().filter(|best| best.score >= MEASURED_SCORE) else {
            return Self { range_hz, is_measured: false, is_settled: false, ..given };
        };
        // A race of a slow shaft may strike at nearly the speed of a fast one, and is then no other speed of that.
        let races = machine.lines().into_iter().filter(|line| line.source.is_race());
        let races_hz: Vec<f64> = races.map(|line| line.hz * best.hz / given_hz).collect();
        let is_races = |hz: f64| races_hz.iter().any(|race_hz| (hz / race_hz - 1.0).abs() <= SETTLED_REACH);
        let is_alternative = |other: &&Family| {
            other.score >= MEASURED_SCORE.max(ALTERNATIVE_SHARE * best.score)
                && !orders.iter().any(|order| is_races(order * other.hz))
        };
        let alternatives_hz: Vec<f64> = families[1..].iter().filter(is_alternative).map(|other| other.hz).collect();
        let measured = Self::settled(best.hz, best.error_hz / best.hz);
        if best.score >= SETTLED_SCORE && alternatives_hz.is_empty() {
            return measured;
        }
        Self { range_hz, alternatives_hz, is_settled: false, ..measured }
    }

    /// A shaft that turns `factor` times as fast.
    fn scaled(&self, factor: f64) -> Self {
        let alternatives_hz = self.alternatives_hz.iter().map(|hz| factor * hz).collect();
        Self { hz: factor * self.hz, range_hz: self.range_hz.map(|hz| factor * hz), alternatives_hz, ..*self }
    }

    /// The share by which the true speed may be from `hz`.
    fn reach(&self) -> f64 {
        self.range_hz.map(|hz| (hz / self.hz - 1.0).abs()).into_iter().fold(0.0, f64::max)
    }

    /// The likeliest speed, then the alternatives.
    pub fn candidates_hz(&self) -> impl Iterator<Item = f64> {
        [self.hz].into_iter().chain(self.alternatives_hz.iter().copied())
    }

    fn settled(hz: f64, precision: f64) -> Self {
        Self {
            hz,
            range_hz: around(hz, SETTLED_REACH),
            precision: precision.max(BEST_PRECISION),
            alternatives_hz: Vec::new(),
            is_measured: true,
            is_settled: true,
        }
    }

    /// Settles the speed by the sidebands of a race's comb, which lie exactly one turn apart, and says whether they did.
    ///
    /// They never override a speed measured from tones, because a race's lines also lie apart by the race's rate less a
    /// whole number of turns.
    pub fn confirm_by_sidebands(&mut self, race: &Comb) -> bool {
        let spacing_hz = race.modulation.spacing_hz;
        let is_spacing = |hz: &f64| (spacing_hz / hz - 1.0).abs() <= SETTLED_REACH;
        if is_spacing(&self.hz) && (self.is_measured || self.is_settled) {
            *self = Self { is_measured: self.is_measured, ..Self::settled(self.hz, self.precision) };
        } else if !self.is_settled && !self.is_measured {
            *self = Self::settled(spacing_hz, SPACING_PRECISION);
        }
        is_spacing(&self.hz)
    }

    /// The speed to report, where `given` is what the diagnosis started from.
    pub fn speed(&self, given: Speed) -> Speed {
        if !self.is_measured {
            return given;
        }
        // Two standard errors, or as far as the furthest alternative.
        let uncertainty =
            self.alternatives_hz.iter().map(|hz| (hz / self.hz - 1.0).abs()).fold(2.0 * self.precision, f64::max);
        let (factor, uncertainty_percent) = (60.0 * self.hz / given.rpm, 100.0 * uncertainty);
        if (factor - 1.0).abs() <= 2.0 * self.precision {
            // The signal confirms the given speed, and cannot improve on it.
            return Speed { uncertainty_percent, ..given };
        }
        Speed {
            rpm: factor * given.rpm,
            min_rpm: factor * given.min_rpm,
            max_rpm: factor * given.max_rpm,
            source: if given.source == SpeedSource::Tacho { SpeedSource::Tacho } else { SpeedSource::Signal },
            given_rpm: matches!(given.source, SpeedSource::Given | SpeedSource::File).then_some(given.rpm),
            uncertainty_percent,
        }
    }
}

/// The speeds from which `hz` is at most a share `tolerance` away, or which are at most so far from it.
fn around(hz: f64, tolerance: f64) -> [f64; 2] {
    [hz * (1.0 - tolerance), hz / (1.0 - tolerance)]
}

/// The speeds that the signal suggests when none is given, the likeliest first.
pub fn likely_speeds_hz(machine: &Machine, carrier: &Carrier, envelopes: &[Envelope]) -> Vec<f64> {
    let range_hz = [USUAL_SPEEDS_HZ[0].max(FEWEST_TURNS / carrier.duration_s), USUAL_SPEEDS_HZ[1]];
    let mut families = Spectra::new(carrier, envelopes, range_hz)
        .families(|hz| supply::mains_multiple(machine, hz, MAINS_TOLERANCE / 2.0).is_some());
    families.retain(|family| family.score >= MEASURED_SCORE);
    for family in families.iter_mut().filter(|family| !COMMON_SPEEDS_HZ.contains(&family.hz)) {
        family.score *= UNCOMMON_SHARE;
    }
    families.sort_by(|a, b| b.score.total_cmp(&a.score));
    // A shaft's harmonic has a family too, so a rate gives way to a whole fraction of it that is an alternative to it.
    let is_harmonic = |family: &Family| {
        families.iter().filter(|slower| slower.score >= ALTERNATIVE_SHARE * family.score).any(|slower| {
            let multiple = family.hz / slower.hz;
            multiple.round() >= 2.0 && (multiple / multiple.round() - 1.0).abs() <= EXACT
        })
    };
    families.iter().filter(|family| !is_harmonic(family)).take(MOST_LIKELY_SPEEDS).map(|family| family.hz).collect()
}
