//! Where a machine line may truly lie, given what is known of the speed and how a bearing slips.

use std::ops::RangeInclusive;

use super::shaft::Shaft;
use crate::machine::{Line, Machine, SLIP, Source};

/// The cage of a lightly loaded bearing lags by up to this share of its calculated speed.
const MOST_CAGE_LAG: f64 = 0.05;
/// Impacts of a race or a ball come at these multiples of the speed. Six balls give the lowest, at about 2.2, but
/// twice the supply frequency of a two-pole motor lies just under that; large roller bearings give the highest.
pub const BEARING_ORDERS: RangeInclusive<f64> = 2.3..=25.0;

/// The frequencies that a line may have.
pub fn window_hz(line: &Line, machine: &Machine, shaft: Option<&Shaft>) -> [f64; 2] {
    let (Some(order), Some(shaft)) = (line.order, shaft) else {
        return [1.0 - SLIP, 1.0 + SLIP].map(|factor| factor * line.hz);
    };
    let spread = machine.bearing.as_ref().map_or(0.0, |bearing| bearing.spread(line.source));
    let [below, above] = departures(line.source, machine).map(|share| if share > 0.0 { share + spread } else { 0.0 });
    [shaft.range_hz[0] * order * (1.0 - below), shaft.range_hz[1] * order * (1.0 + above)]
}

/// How far a line may lie below and above its order, as shares of it.
///
/// A lagging cage slows the outer race's line and the balls' spin. It quickens the inner race's line by as many hertz,
/// since the two races' orders add up to the number of elements. Thrust and rounded dimensions move a line either way.
fn departures(source: Source, machine: &Machine) -> [f64; 2] {
    let orders = machine.bearing.as_ref().map(|bearing| bearing.orders()).unwrap_or_default();
    match source {
        Source::OuterRace | Source::Cage | Source::BallSpin | Source::BallDefect => [MOST_CAGE_LAG, SLIP],
        Source::InnerRace => {
            let outer_share = orders.bpfo.zip(orders.bpfi).map_or(1.0, |(outer, inner)| outer / inner);
            [SLIP, (MOST_CAGE_LAG * outer_share).max(SLIP)]
        }
        Source::Shaft | Source::GearShaft | Source::Mesh | Source::Custom => [0.0, 0.0],
    }
}
