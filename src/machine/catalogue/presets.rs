//! The built-in bearings: those of public test rigs, then the standard sizes as their makers describe them.

use std::sync::LazyLock;

use super::designation::Designation;
use super::table::{self, Row};
use super::{Entry, Origin};
use crate::base::text::significant;
use crate::machine::{Bearing, Orders, Source};

/// Where only one maker's figures are known, another's may differ by this share. It is half the widest gap in BPFO
/// among the sizes that several makers list with the same number of balls.
const UNKNOWN_MAKERS_SPREAD: f64 = 0.013;

pub static PRESETS: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let rig = |row: &Row| Ok(Entry::new(row.bearing("name")?, Origin::Rig));
    let mut entries = table::rows(include_str!("rigs.csv"), "name", rig).expect("the presets are tested");
    let standard = table::rows(include_str!("standard.csv"), "designation", listing).expect("the presets are tested");
    for makers in standard.chunk_by(|a, b| a.bearing.name == b.bearing.name) {
        add_size(&mut entries, makers);
    }
    entries
});

/// One maker's figures for one size.
struct Listing {
    /// Its name is the bare designation.
    bearing: Bearing,
    maker: Option<String>,
    kind: String,
    source: String,
}

/// How the makers of a size differ, for the bearing that stands for them all.
#[derive(Clone, Debug, PartialEq)]
pub struct Makers {
    /// The orders that each of them gives.
    orders: Vec<Orders>,
}

fn listing(row: &Row) -> crate::Result<Listing> {
    let cell = |column| row.cell(column).unwrap_or_default();
    // Some cells have the maker's own part number after its name.
    let maker = cell("maker").split(' ').next().filter(|maker| !maker.is_empty()).map(String::from);
    let (kind, source) = (cell("type").replace('_', " "), cell("source").into());
    Ok(Listing { bearing: row.bearing("designation")?, maker, kind, source })
}

/// Adds a size under its bare designation, and where there are several makers, under each one's name too.
fn add_size(entries: &mut Vec<Entry>, listings: &[Listing]) {
    let basic = Designation::of(&listings[0].bearing.name).basic();
    let entry = |listing: &Listing, name: String| Entry {
        kind: listing.kind.clone(),
        source: listing.source.clone(),
        ..Entry::new(Bearing { name, ..listing.bearing.clone() }, Origin::Standard)
    };
    let of_rigs: Vec<usize> = (0..entries.len()).filter(|&index| entries[index].basic == basic).collect();
    for &index in &of_rigs {
        entries[index].kind.clone_from(&listings[0].kind);
    }
    let makers = Makers { orders: listings.iter().map(|listing| listing.bearing.orders()).collect() };
    let elements = |orders: &Orders| (orders.bpfo.unwrap_or(0.0) + orders.bpfi.unwrap_or(0.0)).round();
    if let [first, ..] = of_rigs[..]
        && of_rigs.iter().all(|&other| super::interchangeable(&entries[first].bearing, &entries[other].bearing))
    {
        // The bare designation has always meant this rig's bearing.
        entries[first].makers = Some(makers);
    } else if makers.orders.iter().all(|orders| elements(orders) == elements(&makers.orders[0])) {
        let spread = |listing: &&Listing| makers.widest_gap(&listing.bearing, Source::OuterRace);
        let central = listings.iter().min_by(|a, b| spread(a).total_cmp(&spread(b))).unwrap_or(&listings[0]);
        entries.push(Entry { makers: Some(makers.clone()), ..entry(central, central.bearing.name.clone()) });
    }
    for listing in listings.iter().filter(|_| listings.len() > 1) {
        let Some(maker) = &listing.maker else { continue };
        let named = entry(listing, format!("{maker} {}", listing.bearing.name));
        if of_rigs.iter().all(|&index| !entries[index].is_by_any_of(&named.made_by)) {
            entries.push(named);
        }
    }
}

impl Makers {
    /// The largest share by which a maker's line lies from that of `bearing`.
    fn widest_gap(&self, bearing: &Bearing, source: Source) -> f64 {
        let order = |orders: Orders| orders.labelled().find(|line| line.1 == source).map(|line| line.2);
        let gap = |other: &Orders| Some((order(*other)? / order(bearing.orders())? - 1.0).abs());
        self.orders.iter().filter_map(gap).fold(0.0, f64::max)
    }
}

impl Bearing {
    /// The share by which a line may lie aside because the maker is not known. It is 0 unless this is a built-in
    /// bearing that a bare designation stands for.
    pub(crate) fn spread(&self, source: Source) -> f64 {
        match self.makers() {
            Some(makers) if makers.orders.len() > 1 => makers.widest_gap(self, source),
            Some(_) => UNKNOWN_MAKERS_SPREAD,
            None => 0.0,
        }
    }

    /// Says how far the makers of this size differ, if it stands for them all.
    pub(crate) fn remark_on_makers(&self) -> Option<String> {
        let (count, percent) = (self.makers()?.orders.len(), significant(100.0 * self.spread(Source::OuterRace), 2));
        Some(match count {
            _ if count > 1 && self.spread(Source::OuterRace) < 5e-4 => format!("{count} sources agree on its BPFO"),
            1 => format!("these are one maker's figures; another's may differ, and {percent} % is allowed for"),
            _ => format!("its {count} listed makers differ by up to {percent} % in BPFO, which is allowed for"),
        })
    }

    fn makers(&self) -> Option<&'static Makers> {
        PRESETS.iter().find(|entry| entry.bearing == *self)?.makers.as_ref()
    }
}
