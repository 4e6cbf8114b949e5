//! The rates that an extraction looks for, and the shaft that some of them follow.

use serde::{Deserialize, Serialize};

use super::{Resolved, Settings};
use crate::base::text::significant;
use crate::speed::{Origin, SpeedProfile};
use crate::{Result, Signal};

/// The most faults that are separated at once.
pub const MOST_FAULTS: usize = 4;
/// Below this share of its top speed a shaft counts as stopped, and the mask stops growing.
const SLOWEST_FOLLOWED: f64 = 0.1;
/// A speed that varies by less than this share moves no patch by a frame.
const STEADY_SPREAD: f64 = 1e-6;
/// The range of a speed is taken from its means over this many pieces, which a glitch of the tachometer hardly moves.
const SPEED_PIECES: usize = 256;
/// Two impact trains stay synchronous over the length of a mask if their ratio is this close to a simple one.
const NEAR_RATIO: f64 = 0.03;

/// How often the impacts of one fault repeat.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum FaultRate {
    /// Impacts per second.
    Hz(f64),
    /// Impacts per turn of the shaft.
    Order(f64),
}

impl FaultRate {
    /// The number, in hertz or in orders.
    pub(crate) fn value(self) -> f64 {
        let (Self::Hz(value) | Self::Order(value)) = self;
        value
    }

    pub(crate) fn order(self) -> Option<f64> {
        matches!(self, Self::Order(_)).then_some(self.value())
    }

    pub(crate) fn times(self, factor: f64) -> Self {
        match self {
            Self::Hz(hz) => Self::Hz(factor * hz),
            Self::Order(order) => Self::Order(factor * order),
        }
    }
}

/// The shaft's speed over the signal that is solved.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Shaft {
    pub(super) profile: SpeedProfile,
    pub(super) mean_hz: f64,
    /// The lowest and the highest speed that the mask follows, over the mean speed.
    pub(super) spread: [f64; 2],
}

impl Shaft {
    fn new(profile: &SpeedProfile, [from_s, to_s]: [f64; 2], mean_rpm: f64) -> Self {
        let time_s = |piece: usize| from_s + (to_s - from_s) * piece as f64 / SPEED_PIECES as f64;
        let speeds = (0..SPEED_PIECES).map(|piece| profile.mean_rpm([time_s(piece), time_s(piece + 1)]) / mean_rpm);
        let [lowest, highest] = speeds.fold([1.0_f64; 2], |[low, high], speed| [low.min(speed), high.max(speed)]);
        let spread = [lowest.max(SLOWEST_FOLLOWED * highest).min(1.0), highest];
        Self { profile: profile.clone(), mean_hz: mean_rpm / 60.0, spread }
    }

    pub(super) fn varies(&self) -> bool {
        self.spread[1] - self.spread[0] > STEADY_SPREAD
    }
}

impl Settings {
    /// The rate of every fault. There is at least one.
    pub(crate) fn faults(&self) -> Vec<FaultRate> {
        let first = self.fault_order.map_or(FaultRate::Hz(self.fault_hz), FaultRate::Order);
        std::iter::once(first).chain(self.further_faults.iter().copied()).collect()
    }

    /// The same settings for other faults. An empty list changes nothing.
    #[doc(hidden)]
    #[must_use]
    pub fn with_faults(&self, faults: &[FaultRate]) -> Self {
        let Some((&first, further)) = faults.split_first() else { return self.clone() };
        Self {
            fault_hz: self.mean_hz(first).unwrap_or(self.fault_hz),
            fault_order: first.order(),
            further_faults: further.to_vec(),
            ..self.clone()
        }
    }

    /// The same settings on a signal that covers `span_s`, with the speed that turns orders into frequencies.
    pub(crate) fn on_shaft(&self, profile: &SpeedProfile, span_s: [f64; 2]) -> Self {
        self.on_shaft_about(profile, span_s, profile.mean_rpm(span_s))
    }

    /// [`Self::on_shaft`] with another speed for the mean, such as that of the stretch in which the shaft runs.
    pub(crate) fn on_shaft_about(&self, profile: &SpeedProfile, span_s: [f64; 2], mean_rpm: f64) -> Self {
        Self { shaft: Some(Shaft::new(profile, span_s, mean_rpm)), ..self.clone() }.with_faults(&self.faults())
    }

    /// The same settings on a shaft whose speed goes evenly from one `rpm` to the other, for benchmarks.
    #[doc(hidden)]
    pub fn on_ramp(&self, signal: &Signal, rpm: [f64; 2]) -> Result<Self> {
        Ok(self.on_shaft(&SpeedProfile::from_speeds(&signal.span_s(), &rpm, Origin::Table)?, signal.span_s()))
    }

    /// The same settings without a recording's speed, as a project keeps them.
    pub(crate) fn off_shaft(self) -> Self {
        Self { shaft: None, ..self }
    }

    /// Whether the speed is known to change, so that only an order can follow a fault.
    pub(crate) fn speed_varies(&self) -> bool {
        self.shaft.as_ref().is_some_and(Shaft::varies)
    }

    /// The geometric mean of the fault frequencies.
    pub(crate) fn typical_hz(&self) -> f64 {
        typical_hz(self.faults().into_iter().map(|fault| self.mean_hz(fault).unwrap_or(self.fault_hz)))
    }

    /// Whether any fault is given as an order, and so needs the shaft's speed.
    pub(crate) fn has_orders(&self) -> bool {
        self.faults().iter().any(|fault| fault.order().is_some())
    }

    /// A fault's frequency at the mean speed. An order has none until the speed is known.
    pub(crate) fn mean_hz(&self, fault: FaultRate) -> Option<f64> {
        match fault {
            FaultRate::Hz(hz) => Some(hz),
            FaultRate::Order(order) => self.shaft.as_ref().map(|shaft| order * shaft.mean_hz),
        }
    }
}

/// The geometric mean of one or more frequencies.
pub fn typical_hz(faults_hz: impl Iterator<Item = f64>) -> f64 {
    let (product, count) = faults_hz.fold((1.0, 0.0), |(product, count), hz| (product * hz, count + 1.0));
    f64::powf(product, 1.0 / count)
}

/// A warning for each pair of faults whose impacts often coincide, so that no mask can assign them to one.
pub(super) fn ratio_warnings(settings: &Resolved) -> Vec<String> {
    let masks = settings.masks();
    let pairs =
        masks.iter().enumerate().flat_map(|(index, mask)| masks[..index].iter().map(move |other| [other, mask]));
    // A fixed frequency and a changing one keep their ratio only for a moment.
    let synchronous = pairs.filter(|[one, other]| settings.spread(one) == settings.spread(other));
    let warnings = synchronous.filter_map(|pair| {
        let [one, other] = pair.map(|mask| mask.fault_hz);
        let (slow_hz, fast_hz) = (one.min(other), one.max(other));
        let [fast, slow] = simple_ratio(fast_hz / slow_hz)?;
        Some(format!(
            "{} Hz and {} Hz are near a ratio of {fast} to {slow}, so they share impacts and each part may hold some of the other",
            significant(fast_hz, 4),
            significant(slow_hz, 4)
        ))
    });
    warnings.collect()
}

/// The whole number, 3 to 2 or 4 to 3 that a ratio of at least 1 is near.
fn simple_ratio(ratio: f64) -> Option<[f64; 2]> {
    let simple = [[ratio.round(), 1.0], [3.0, 2.0], [4.0, 3.0]];
    simple.into_iter().find(|[above, below]| (ratio - above / below).abs() <= NEAR_RATIO)
}
