//! The catalogue as a table.

use super::display::{Column, Row, Table};
use super::statement::NO_VALUE;
use crate::machine::{Catalogue, Orders};

/// The bearings that `typed` may mean, the likeliest first.
pub fn bearings_table(catalogue: &Catalogue, typed: &str) -> Table {
    let mut columns = Vec::from(["Bearing", "Type"].map(Column::words));
    columns.extend(["BPFO", "BPFI", "BSF", "FTF"].map(Column::numbers));
    columns.push(Column::words("Source"));
    let rows = catalogue.search(typed).into_iter().map(|entry| {
        let Orders { bpfo, bpfi, bsf, ftf } = entry.bearing.orders();
        let orders = [bpfo, bpfi, bsf, ftf].map(|order| order.map_or(NO_VALUE.into(), |order| format!("{order:.3}")));
        let kind = if entry.kind.is_empty() { NO_VALUE } else { &entry.kind };
        Row::of([entry.bearing.name.clone(), kind.into()].into_iter().chain(orders).chain([entry.source.clone()]))
    });
    Table { title: "Fault frequencies as multiples of the shaft's speed", columns, rows: rows.collect() }
}
