//! Which of the catalogue's bearings would strike at a rate.

use super::shaft::Shaft;
use crate::machine::{Catalogue, SLIP};

/// A longer list helps nobody, so it ends with the rarer sizes left out.
const MOST_LISTED: usize = 12;

/// Those with a race's line near `hz`, the commonest first: "6205 (outer race)".
///
/// Heavy slip is not allowed for, since most of the catalogue would then fit.
pub fn bearings(hz: f64, shaft: &Shaft) -> Vec<String> {
    let orders = (1.0 - SLIP) * hz / shaft.range_hz[1]..=(1.0 + SLIP) * hz / shaft.range_hz[0];
    let mut fits = Vec::new();
    for (bearing, sources) in Catalogue::sizes() {
        let own = bearing.orders();
        for (order, race) in [(own.bpfo, "outer"), (own.bpfi, "inner")] {
            let misfit = order.filter(|order| orders.contains(order)).map(|order| (hz / shaft.hz / order).ln().abs());
            fits.extend(misfit.map(|misfit| (sources, misfit, format!("{} ({race} race)", bearing.name))));
        }
    }
    fits.sort_by(|a, b| b.0.cmp(&a.0).then(a.1.total_cmp(&b.1)));
    fits.into_iter().take(MOST_LISTED).map(|(.., name)| name).collect()
}
