//! Where a machine line may truly lie, given what is known of the speed and how a bearing slips.

use std::ops::RangeInclusive;

use super::shaft::Speeds;
use crate::machine::{LOOSE_RATIO_TOLERANCE, Line, MAINS_TOLERANCE, Machine, Orders, SLIP, Source};

/// The cage of a lightly loaded bearing lags by up to this share of its calculated speed.
const MOST_CAGE_LAG: f64 = 0.05;
/// Impacts of a race or a ball come at these multiples of the speed. Six balls give the lowest, at about 2.2, but
/// twice the supply frequency of a two-pole motor lies just under that; large roller bearings give the highest.
pub const BEARING_ORDERS: RangeInclusive<f64> = 2.3..=25.0;

/// The frequencies that a line may have.
pub fn window_hz(line: &Line, machine: &Machine, speeds: Option<&Speeds>) -> [f64; 2] {
    let Some(speeds) = speeds.filter(|_| line.order.is_some()) else {
        let tolerance = if line.source == Source::Supply { MAINS_TOLERANCE } else { SLIP };
        return [1.0 - tolerance, 1.0 + tolerance].map(|factor| factor * line.hz);
    };
    let (train, order) = (machine.train(), own_order(line, machine));
    let [below, above] = match (train.bearing(line.place), line.source, train.drive.supply_orders()) {
        (Some(bearing), source, _) => departures(source, bearing.orders()).map(|share| share + bearing.spread(source)),
        (None, Source::Belt, _) => [LOOSE_RATIO_TOLERANCE; 2],
        (None, Source::Supply, Some([low, high])) if train.drive.measured_supply_order.is_none() => {
            [(high / low - 1.0) / 2.0; 2]
        }
        _ => [0.0; 2],
    };
    let [low_hz, high_hz] = speeds.shafts[line.place.shaft].range_hz;
    [low_hz * order * (1.0 - below), high_hz * order * (1.0 + above)]
}

/// A line that keeps to a shaft, as a multiple of that shaft's speed.
pub fn own_order(line: &Line, machine: &Machine) -> f64 {
    line.order.unwrap_or_default() / machine.train().ratios()[line.place.shaft]
}

/// How far a bearing's line may lie below and above its order, as shares of it.
///
/// A lagging cage slows the outer race's line and the balls' spin. It raises the inner race's line by as many hertz,
/// since the two races' orders add up to the number of elements. Thrust and rounded dimensions move a line either way.
fn departures(source: Source, orders: Orders) -> [f64; 2] {
    let outer_share = orders.bpfo.zip(orders.bpfi).map_or(1.0, |(outer, inner)| outer / inner);
    if source == Source::InnerRace { [SLIP, (MOST_CAGE_LAG * outer_share).max(SLIP)] } else { [MOST_CAGE_LAG, SLIP] }
}
