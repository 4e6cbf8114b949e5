//! Bearings by name: the built-in ones and the user's own list.

mod designation;
mod presets;
mod table;

#[cfg(test)]
mod tests;

use self::designation::Designation;
use self::presets::{Makers, PRESETS};
use super::Bearing;
use crate::{Error, Result};

/// A list of named bearings.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Catalogue {
    entries: Vec<Entry>,
    /// Those of the entries, as the slice that [`Self::bearings`] hands out.
    bearings: Vec<Bearing>,
}

/// A bearing with what the catalogue knows about it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Entry {
    pub bearing: Bearing,
    /// "deep groove ball"; empty where it is not known.
    pub kind: String,
    /// Where its figures come from. The comment at the top of `presets.rs` explains the words.
    pub source: String,
    origin: Origin,
    /// Its designation without maker, seals or clearance.
    basic: String,
    made_by: Vec<&'static str>,
    /// Present if it stands for every maker of its size.
    makers: Option<Makers>,
    /// The least and the most rolling elements, where their number is not known. Its orders are for the middle.
    counts: Option<[u32; 2]>,
    /// Whether no other entry stands for the same internal geometry.
    is_distinct: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Origin {
    Own,
    Rig,
    Standard,
}

impl Entry {
    fn new(bearing: Bearing, origin: Origin) -> Self {
        let designation = Designation::of(&bearing.name);
        let source = if origin == Origin::Own { "your list" } else { "test rig" }.into();
        let (basic, made_by) = (designation.basic(), designation.makers);
        Self {
            bearing,
            kind: String::new(),
            source,
            origin,
            basic,
            made_by,
            makers: None,
            counts: None,
            is_distinct: true,
        }
    }

    fn is_by_any_of(&self, makers: &[&str]) -> bool {
        self.made_by.iter().any(|maker| makers.contains(maker))
    }
}

impl Catalogue {
    /// The bearings of well-known public test rigs, then common standard sizes.
    pub fn presets() -> Self {
        Self::of(PRESETS.clone())
    }

    /// The presets that belong to test rigs.
    #[cfg(test)]
    pub(crate) fn rigs() -> Self {
        Self::of(PRESETS.iter().filter(|entry| entry.origin == Origin::Rig).cloned().collect())
    }

    fn of(entries: Vec<Entry>) -> Self {
        Self { bearings: entries.iter().map(|entry| entry.bearing.clone()).collect(), entries }
    }

    pub(crate) fn of_own(bearings: impl Iterator<Item = Bearing>) -> Self {
        Self::of(bearings.filter(|it| !it.is_preset()).map(|bearing| Entry::new(bearing, Origin::Own)).collect())
    }

    /// [`Self::load`] for text at hand.
    pub(crate) fn from_csv(text: &str) -> Result<Self> {
        table::rows(text, "name", |row| Ok(Entry::new(row.bearing("name")?, Origin::Own))).map(Self::of)
    }

    /// This catalogue followed by the presets whose names it does not use.
    #[must_use]
    pub(crate) fn with_presets(mut self) -> Self {
        let own: std::collections::HashSet<String> = self.bearings.iter().map(|own| folded(&own.name)).collect();
        self.entries.extend(PRESETS.iter().filter(|preset| !own.contains(&folded(&preset.bearing.name))).cloned());
        Self::of(self.entries)
    }

    /// Every bearing, in the order listed.
    pub fn bearings(&self) -> &[Bearing] {
        &self.bearings
    }

    /// One built-in bearing for each internal geometry whose count is known, with the number of sources that list it.
    pub(crate) fn sizes() -> impl Iterator<Item = (&'static Bearing, usize)> {
        let known = PRESETS.iter().filter(|entry| entry.is_distinct && entry.counts.is_none());
        known.map(|entry| (&entry.bearing, entry.makers.as_ref().map_or(1, |makers| makers.orders.len())))
    }

    /// The bearing with this designation, name or part of a name; case, spaces and punctuation do not count.
    ///
    /// A designation may have a maker, and suffixes for seals and clearance: "SKF 6205-2Z/C3". One with a suffix that
    /// may change the internal geometry is found only if it is listed so. Of several names that match, the first is
    /// taken if their frequencies agree within 1 %. Otherwise the error lists them.
    pub fn find(&self, typed: &str) -> Result<&Bearing> {
        let (key, designation) = (folded(typed), Designation::of(typed));
        let is_size = |entry: &Entry| designation.is(&entry.basic);
        let is_by_maker = |entry: &Entry| is_size(entry) && entry.is_by_any_of(&designation.makers);
        // The first of these that any entry meets decides. A standard size is never found by a part of its name, since
        // the rest of the name may be what changes its internal geometry.
        let tests: [&dyn Fn(&Entry) -> bool; 9] = [
            &|entry| entry.origin != Origin::Standard && folded(&entry.bearing.name) == key,
            &|entry| entry.origin == Origin::Own && has_part(&entry.bearing.name, &key, false),
            &|entry| entry.origin == Origin::Own && is_by_maker(entry),
            &|entry| entry.origin == Origin::Own && is_size(entry) && entry.made_by.is_empty(),
            &|entry| is_by_maker(entry) && entry.origin == Origin::Rig,
            &is_by_maker,
            &|entry| is_size(entry) && entry.makers.is_some(),
            &is_size,
            &|entry| entry.origin == Origin::Rig && has_part(&entry.bearing.name, &key, true),
        ];
        let those = |test: &dyn Fn(&Entry) -> bool| self.entries.iter().filter(|entry| test(entry)).collect::<Vec<_>>();
        let matches = tests.into_iter().filter(|_| !key.is_empty()).map(those).find(|matches| !matches.is_empty());
        match matches.as_deref().unwrap_or_default() {
            [] => Err(self.refusal(typed, &designation)),
            all @ [first, ..] if all.iter().all(|other| interchangeable(&first.bearing, &other.bearing)) => {
                Ok(&first.bearing)
            }
            all if all.iter().all(|entry| is_size(entry)) => Err(Error::input(format!(
                "the makers of \"{typed}\" build it differently; choose from {}, or give its geometry or orders",
                names(all)
            ))),
            all => Err(Error::input(format!("\"{typed}\" fits several bearings; choose from {}", names(all)))),
        }
    }

    /// What someone who has typed so much may be looking for, the bearing of that very name first.
    pub(crate) fn search(&self, typed: &str) -> Vec<&Entry> {
        let (designation, found) = (Designation::of(typed), self.find(typed).ok());
        let words: Vec<String> = typed.split_whitespace().map(folded).collect();
        let number = designation.number().filter(|digits| digits.len() >= SHORTEST_NUMBER);
        let rank = |entry: &Entry| {
            let text = folded(&format!("{} {}", entry.bearing.name, entry.kind));
            let matches = [
                found == Some(&entry.bearing),
                designation.is(&entry.basic),
                text.starts_with(&words.concat()),
                words.iter().all(|word| text.contains(word)),
                number.is_some_and(|digits| Designation::of(&entry.bearing.name).number() == Some(digits)),
            ];
            matches.iter().position(|is_met| *is_met)
        };
        let mut ranked: Vec<(usize, &Entry)> =
            self.entries.iter().filter_map(|entry| Some((rank(entry)?, entry))).collect();
        ranked.sort_by_key(|(rank, _)| *rank);
        ranked.into_iter().map(|(_, entry)| entry).collect()
    }

    fn refusal(&self, typed: &str, designation: &Designation) -> Error {
        let plain = self.entries.iter().find_map(|entry| {
            let suffixes = designation.suffixes_after(&entry.basic)?;
            (designation.number() == Designation::of(&entry.basic).number()).then_some((entry, suffixes))
        });
        let cause = match plain.filter(|(entry, _)| entry.origin != Origin::Own) {
            Some((entry, suffixes)) => format!(
                "\"{typed}\" is not listed, and its suffix {} may give it a different internal geometry from a {}",
                suffixes.join(" ").to_uppercase(),
                entry.basic.to_uppercase()
            ),
            None => format!("no bearing is called \"{typed}\""),
        };
        let alike = if folded(typed).is_empty() { Vec::new() } else { self.search_by_number(designation) };
        let choices = names(&if alike.is_empty() { self.entries.iter().collect() } else { alike });
        Error::input(format!("{cause}; give its geometry or orders, or choose from {choices}"))
    }

    /// The entries whose number ends like the typed one: a 211 may be meant as a 211K or a 6211.
    fn search_by_number(&self, designation: &Designation) -> Vec<&Entry> {
        let Some(digits) = designation.number().filter(|digits| digits.len() >= SHORTEST_NUMBER) else {
            return Vec::new();
        };
        let ends_alike =
            |entry: &&Entry| Designation::of(&entry.bearing.name).number().is_some_and(|own| own.ends_with(digits));
        self.entries.iter().filter(ends_alike).collect()
    }
}

/// Fewer digits than this tell no series and size.
const SHORTEST_NUMBER: usize = 3;

/// Lower-case letters and digits alone.
pub(super) fn folded(text: &str) -> String {
    text.chars().filter(|character| character.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether `key` is part of `name` and cuts none of its numbers: neither "205" nor "620" is the "6205".
///
/// With `number_starts_word`, a key that begins with a digit must begin a word too: "212" is not the "QJ212".
fn has_part(name: &str, key: &str, number_starts_word: bool) -> bool {
    let words: Vec<String> = name.split(|letter: char| !letter.is_alphanumeric()).map(folded).collect();
    let (joined, digit) = (words.concat(), |letter: char| letter.is_ascii_digit());
    let ends = words.iter().scan(0, |end, word| {
        *end += word.len();
        Some(*end)
    });
    let edges: Vec<usize> = [0].into_iter().chain(ends).collect();
    let cuts_a_number =
        |at: usize| !edges.contains(&at) && joined[..at].ends_with(digit) && joined[at..].starts_with(digit);
    joined.match_indices(key).any(|(at, _)| {
        let starts_well = edges.contains(&at) || !(number_starts_word && key.starts_with(digit));
        starts_well && !cuts_a_number(at) && !cuts_a_number(at + key.len())
    })
}

fn interchangeable(one: &Bearing, other: &Bearing) -> bool {
    let [one, other] = [one, other].map(|bearing| bearing.orders().labelled().collect::<Vec<_>>());
    one.len() == other.len() && one.iter().zip(other).all(|(a, b)| a.1 == b.1 && (a.2 / b.2 - 1.0).abs() <= 0.01)
}

fn names(entries: &[&Entry]) -> String {
    const MOST_LISTED: usize = 20;
    let listed: Vec<&str> = entries.iter().take(MOST_LISTED).map(|entry| entry.bearing.name.as_str()).collect();
    match entries.len() - listed.len() {
        0 => listed.join(", "),
        more => format!("{} and {more} more", listed.join(", ")),
    }
}
