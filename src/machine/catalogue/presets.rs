//! The built-in bearings: those of public test rigs, then the standard sizes as their makers describe them.
//!
//! A designation fixes a bearing's outer sizes, but not its internal geometry. A bare designation takes the figures of
//! the maker that is listed first, and the search is widened to cover other makers with as many rolling elements.
//!
//! The column `source` of `standard.csv` says where each row comes from:
//!
//! | `source` | Figures from | How well they were checked |
//! | --- | --- | --- |
//! | `ntn-sheet` | The geometry in NTN's *Bearing Frequencies* (2010) | The maker's own figures |
//! | `*-derived` | Sizes and static ratings in NTN, NSK, Koyo and FYH catalogues | Right count in 93 of 95 sizes |
//! | `nsk-`, `koyo-`, `skf-range` | The raceway diameters of cylindrical rollers | Not validated |
//! | `size-range` | The outer sizes alone | Held for 77 of 78 spherical and angular ones; two tapered checked |
//! | `timken-a13`, `gmn` | Those makers' catalogues | |
//! | `timken-d` | Timken's precision bearings, which may differ from ordinary ones | ISO designation model-labelled |
//! | Any other word | The paper of the public data set of that name | |

use std::collections::HashMap;
use std::sync::LazyLock;

use super::designation::Designation;
use super::table::{self, Row};
use super::{Entry, Origin, folded};
use crate::base::text::significant;
use crate::machine::{Bearing, Orders, Source};

/// Where only one maker's figures are known, another's may differ by this share. It is half the widest gap in BPFO
/// among the sizes that several makers list with the same number of balls.
const UNKNOWN_MAKERS_SPREAD: f64 = 0.013;

pub static PRESETS: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let rig = |row: &Row| Ok(Entry::new(row.bearing("name")?, Origin::Rig));
    let mut entries = table::rows(include_str!("rigs.csv"), "name", rig).expect("the presets are tested");
    let rigs = entries.len();
    let standard = table::rows(include_str!("standard.csv"), "designation", listing).expect("the presets are tested");
    for makers in standard.chunk_by(|a, b| a.bearing.name == b.bearing.name) {
        add_size(&mut entries, rigs, makers);
    }
    entries
});

static BY_NAME: LazyLock<HashMap<&str, &Entry>> =
    LazyLock::new(|| PRESETS.iter().map(|entry| (entry.bearing.name.as_str(), entry)).collect());

/// One maker's figures for one size.
struct Listing {
    /// Its name is the bare designation.
    bearing: Bearing,
    maker: Option<String>,
    kind: String,
    source: String,
    counts: Option<[u32; 2]>,
}

/// How the makers of a size differ, for the bearing that stands for them all.
#[derive(Clone, Debug, PartialEq)]
pub struct Makers {
    /// The orders that each of them gives, of those with the same number of rolling elements.
    pub orders: Vec<Orders>,
    /// The others: "NTN has 7".
    odd: Vec<String>,
}

fn listing(row: &Row) -> crate::Result<Listing> {
    let cell = |column| row.cell(column).unwrap_or_default();
    // Some cells have the maker's own part number after its name.
    let maker = cell("maker").split(' ').next().filter(|maker| !maker.is_empty()).map(String::from);
    let (kind, source) = (cell("type").replace('_', " "), cell("source").into());
    let counts = cell("counts").split_once('-').and_then(|(low, high)| Some([low.parse().ok()?, high.parse().ok()?]));
    Ok(Listing { bearing: row.bearing("designation")?, maker, kind, source, counts })
}

fn elements(orders: Orders) -> f64 {
    (orders.bpfo.unwrap_or(0.0) + orders.bpfi.unwrap_or(0.0)).round()
}

/// Adds a size under its bare designation, and where there are several makers, under each one's name too.
///
/// The first listing stands for the size. The first `rigs` of the `entries` belong to test rigs.
fn add_size(entries: &mut Vec<Entry>, rigs: usize, listings: &[Listing]) {
    let basic = folded(&listings[0].bearing.name);
    let entry = |listing: &Listing, name: String| Entry {
        made_by: Designation::of(&name).makers,
        bearing: Bearing { name, ..listing.bearing.clone() },
        kind: listing.kind.clone(),
        source: listing.source.clone(),
        origin: Origin::Standard,
        basic: basic.clone(),
        makers: None,
        counts: listing.counts,
        is_distinct: false,
    };
    let of_rigs: Vec<usize> = (0..rigs).filter(|&index| entries[index].basic == basic).collect();
    let count = elements(listings[0].bearing.orders());
    let (alike, odd): (Vec<&Listing>, Vec<_>) =
        listings.iter().partition(|it| elements(it.bearing.orders()) == count || it.counts.is_some());
    let remark = |it: &&Listing| Some(format!("{} has {}", it.maker.as_ref()?, elements(it.bearing.orders())));
    let alike = alike.iter().filter(|it| elements(it.bearing.orders()) == count);
    let makers =
        Makers { orders: alike.map(|it| it.bearing.orders()).collect(), odd: odd.iter().filter_map(remark).collect() };
    for &index in &of_rigs {
        (entries[index].kind, entries[index].is_distinct) = (listings[0].kind.clone(), false);
    }
    if let [first, ..] = of_rigs[..]
        && of_rigs.iter().all(|&other| super::interchangeable(&entries[first].bearing, &entries[other].bearing))
    {
        // The bare designation has always meant this rig's bearing.
        (entries[first].makers, entries[first].is_distinct) = (Some(makers), true);
    } else {
        entries.push(Entry {
            makers: Some(makers),
            is_distinct: true,
            ..entry(&listings[0], listings[0].bearing.name.clone())
        });
    }
    let mut named_makers = Vec::new();
    for listing in listings.iter().filter(|_| listings.len() > 1) {
        let Some(maker) = listing.maker.as_ref().filter(|maker| !named_makers.contains(maker)) else { continue };
        let is_distinct = elements(listing.bearing.orders()) != count && listing.counts.is_none();
        let named = Entry { is_distinct, ..entry(listing, format!("{maker} {}", listing.bearing.name)) };
        if of_rigs.iter().all(|&index| !entries[index].is_by_any_of(&named.made_by)) {
            entries.push(named);
        }
        named_makers.push(maker);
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
    /// The share by which a line may lie aside because the maker, or the number of rolling elements, is not known. It
    /// is 0 unless this is a built-in bearing.
    pub(crate) fn spread(&self, source: Source) -> f64 {
        let of_makers = match self.preset().and_then(|entry| entry.makers.as_ref()) {
            Some(makers) if makers.orders.len() > 1 => makers.widest_gap(self, source),
            Some(_) => UNKNOWN_MAKERS_SPREAD,
            None => 0.0,
        };
        let factors = self.count_factors().filter(|_| source.is_race());
        of_makers + factors.map(|(_, factor)| (factor - 1.0).abs()).fold(0.0, f64::max)
    }

    /// Where only a range of counts is known: the count that puts a race's line nearest to `factor` times its listed
    /// frequency, and the share by which that misses.
    pub(crate) fn nearest_count(&self, source: Source, factor: f64) -> Option<(u32, f64)> {
        let misses = self.count_factors().map(|(count, own)| (count, (factor / own).ln().abs()));
        misses.filter(|_| source.is_race()).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Each count of rolling elements that is possible, with the factor on the races' lines that it gives.
    fn count_factors(&self) -> impl Iterator<Item = (u32, f64)> {
        let Orders { bpfo, bpfi, .. } = self.orders();
        let listed = bpfo.unwrap_or(0.0) + bpfi.unwrap_or(0.0);
        let counts = self.preset().and_then(|entry| entry.counts).into_iter().flat_map(|[low, high]| low..=high);
        counts.map(move |count| (count, f64::from(count) / listed))
    }

    /// Says how far the makers of this size differ if it stands for them all, or that its count is not known.
    pub(crate) fn remark_on_makers(&self) -> Option<String> {
        let entry = self.preset()?;
        if let Some([low, high]) = entry.counts {
            return Some(format!(
                "it has {low} to {high} rolling elements, and each count is searched; the maker's orders are better"
            ));
        }
        let (makers, spread) = (entry.makers.as_ref()?, self.spread(Source::OuterRace));
        let (count, percent) = (makers.orders.len(), significant(100.0 * spread, 2));
        let alike = match count {
            _ if count > 1 && spread < 5e-4 => format!("{count} sources agree on its BPFO"),
            1 => format!("these are one maker's figures; another's may differ, and {percent} % is allowed for"),
            _ => format!("its {count} listed makers differ by up to {percent} % in BPFO, which is allowed for"),
        };
        Some(match &makers.odd[..] {
            [] => alike,
            odd => format!(
                "{alike}; it has {} rolling elements but {}, so name such a maker",
                elements(self.orders()),
                odd.join(", ")
            ),
        })
    }

    /// Whether its name gives this very bearing in the built-in catalogue.
    pub(crate) fn is_preset(&self) -> bool {
        self.preset().is_some()
    }

    fn preset(&self) -> Option<&'static Entry> {
        // A bearing by its numbers alone has no name, and must not wait for the catalogue to be read.
        let name = Some(self.name.as_str()).filter(|name| !name.is_empty())?;
        BY_NAME.get(name).copied().filter(|entry| entry.bearing == *self)
    }
}
