//! Bearings by name: the presets and the user's own list.

use super::{Bearing, Geometry, Kinematics, Orders};
use crate::base::text::parse_number;
use crate::{Error, Result};

const COLUMNS: &str = "name and either elements, element_diameter_mm, pitch_diameter_mm, contact_angle_deg \
                       or bpfo, bpfi, bsf, ftf";

/// A list of named bearings.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Catalogue {
    bearings: Vec<Bearing>,
}

impl Catalogue {
    /// The bearings of well-known public test rigs.
    pub fn presets() -> Self {
        Self::from_csv(include_str!("presets.csv")).expect("the presets are tested")
    }

    /// [`Self::load`] for text at hand.
    pub(crate) fn from_csv(text: &str) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}');
        let first_line = text.lines().find(|line| !line.trim().is_empty() && !line.starts_with('#')).unwrap_or("");
        let delimiter = [b';', b'\t'].into_iter().find(|mark| first_line.as_bytes().contains(mark)).unwrap_or(b',');
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .comment(Some(b'#'))
            .flexible(true)
            .trim(csv::Trim::All)
            .from_reader(text.as_bytes());
        let unreadable = |error| Error::input(format!("the catalogue is not a table ({error}); save it as CSV"));
        let header: Vec<String> = reader.headers().map_err(unreadable)?.iter().map(folded).collect();
        if !header.iter().any(|column| column == "name") {
            return Err(Error::input(format!(
                "the catalogue has no column \"name\"; its first line should hold {COLUMNS}"
            )));
        }
        let mut bearings = Vec::new();
        for record in reader.records() {
            let record = record.map_err(unreadable)?;
            if record.iter().any(|cell| !cell.is_empty()) {
                let line = record.position().map_or(0, csv::Position::line);
                let bearing = Row { header: &header, record: &record }.bearing();
                bearings.push(bearing.map_err(|error| Error::input(format!("line {line} of the catalogue: {error}")))?);
            }
        }
        if bearings.is_empty() {
            return Err(Error::input(format!("the catalogue lists no bearing; add a line with {COLUMNS}")));
        }
        Ok(Self { bearings })
    }

    /// This catalogue followed by the presets whose names it does not use.
    #[must_use]
    pub(crate) fn with_presets(mut self) -> Self {
        let mut presets = Self::presets().bearings;
        presets.retain(|preset| self.bearings.iter().all(|own| folded(&own.name) != folded(&preset.name)));
        self.bearings.append(&mut presets);
        self
    }

    /// Every bearing, in the order listed.
    pub fn bearings(&self) -> &[Bearing] {
        &self.bearings
    }

    /// The bearing with this name or part of a name; case, spaces and punctuation do not count.
    ///
    /// Of several that match, the first is taken if their frequencies agree within 1 %, which the search for slip
    /// covers. Otherwise the error lists them.
    pub fn find(&self, typed: &str) -> Result<&Bearing> {
        let key = folded(typed);
        let those = |test: &dyn Fn(&str) -> bool| -> Vec<&Bearing> {
            self.bearings.iter().filter(|bearing| !key.is_empty() && test(&folded(&bearing.name))).collect()
        };
        let mut matches = those(&|name| name == key);
        if matches.is_empty() {
            matches = those(&|name| holds_whole_numbers(name, &key));
        }
        match matches[..] {
            [] => Err(Error::input(format!(
                "no bearing is called \"{typed}\"; give its geometry or orders, or choose from {}",
                names(&self.bearings.iter().collect::<Vec<_>>())
            ))),
            [first, ..] if matches.iter().all(|other| interchangeable(first, other)) => Ok(first),
            _ => Err(Error::input(format!("\"{typed}\" fits several bearings; choose from {}", names(&matches)))),
        }
    }
}

/// Lower-case letters and digits alone.
pub(super) fn folded(text: &str) -> String {
    text.chars().filter(|character| character.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether `key` is part of `name` and does not begin inside a number: "205" is not the "6205".
fn holds_whole_numbers(name: &str, key: &str) -> bool {
    let digit = |character: char| character.is_ascii_digit();
    name.match_indices(key).any(|(at, _)| !(key.starts_with(digit) && name[..at].ends_with(digit)))
}

fn interchangeable(one: &Bearing, other: &Bearing) -> bool {
    let [one, other] = [one, other].map(|bearing| bearing.orders().labelled().collect::<Vec<_>>());
    one.len() == other.len() && one.iter().zip(other).all(|(a, b)| a.1 == b.1 && (a.2 / b.2 - 1.0).abs() <= 0.01)
}

fn names(bearings: &[&Bearing]) -> String {
    const MOST_LISTED: usize = 20;
    let listed: Vec<&str> = bearings.iter().take(MOST_LISTED).map(|bearing| bearing.name.as_str()).collect();
    match bearings.len() - listed.len() {
        0 => listed.join(", "),
        more => format!("{} and {more} more", listed.join(", ")),
    }
}

struct Row<'a> {
    header: &'a [String],
    record: &'a csv::StringRecord,
}

impl Row<'_> {
    fn cell(&self, column: &str) -> Option<&str> {
        let index = self.header.iter().position(|name| *name == folded(column))?;
        self.record.get(index).filter(|cell| !cell.is_empty())
    }

    fn number(&self, column: &str) -> Result<Option<f64>> {
        let read =
            |cell| parse_number(cell).ok_or_else(|| Error::input(format!("{column} is \"{cell}\"; write a number")));
        self.cell(column).map(read).transpose()
    }

    fn bearing(&self) -> Result<Bearing> {
        let name = self.cell("name").ok_or_else(|| Error::input("the name is empty; give the bearing one"))?;
        let sizes = (self.number("elements")?, self.number("element_diameter_mm")?, self.number("pitch_diameter_mm")?);
        let orders = Orders {
            bpfo: self.number("bpfo")?,
            bpfi: self.number("bpfi")?,
            bsf: self.number("bsf")?,
            ftf: self.number("ftf")?,
        };
        let kinematics = match sizes {
            (Some(elements), Some(element_mm), Some(pitch_mm)) => {
                let angle_deg = self.number("contact_angle_deg")?.unwrap_or(0.0);
                Kinematics::Geometry(Geometry::from_numbers([elements, element_mm, pitch_mm, angle_deg])?)
            }
            _ if orders != Orders::default() => Kinematics::Orders(orders),
            _ => {
                return Err(Error::input(format!(
                    "\"{name}\" has neither a whole geometry nor orders; give {COLUMNS}"
                )));
            }
        };
        let bearing = Bearing { name: name.into(), kinematics };
        bearing.validate()?;
        Ok(bearing)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_forgiving_but_never_guessed() {
        let presets = Catalogue::presets();
        let found = |typed| presets.find(typed).map(|bearing| bearing.name.as_str()).map_err(|error| error.to_string());
        assert_eq!(found("za 2115"), Ok("Rexnord ZA-2115"));
        assert_eq!(found("skf6203"), Ok("SKF 6203-2RS JEM"));
        assert_eq!(found("nsk 6205"), Ok("NSK 6205"));
        assert!(found("6203").unwrap_err().ends_with("choose from SKF 6203-2RS JEM, FAG 6203, IBU/MTK 6203"));
        for unknown in ["6309", "206", "", "--"] {
            assert!(found(unknown).unwrap_err().starts_with("no bearing is called"), "{unknown}");
        }
        for bearing in presets.bearings() {
            assert_eq!(found(&bearing.name), Ok(bearing.name.as_str()));
        }
        assert_eq!(found("6205"), Ok("SKF 6205-2RS JEM"));
    }

    #[test]
    fn a_european_table_mixes_geometry_and_orders_and_overrides_presets() {
        let text = "\u{feff}Name;Site;Elements;Element diameter (mm);Pitch diameter (mm);BPFO;BPFI\r\n\
                    Pump 7;north;9;7,94;39,04;;\r\n;;;;;;\r\nnice;south;;;;3,1;4,9\r\n";
        let catalogue = Catalogue::from_csv(text).unwrap().with_presets();
        assert_eq!(catalogue.find("pump").unwrap().orders(), catalogue.find("SKF 6205").unwrap().orders());
        assert_eq!(catalogue.find("NICE").unwrap().orders().bpfo, Some(3.1));
        assert_eq!(catalogue.bearings().len(), Catalogue::presets().bearings().len() + 1);
    }

    #[test]
    fn a_bad_table_names_its_line() {
        let message = |text| Catalogue::from_csv(text).unwrap_err().to_string();
        assert!(message("").contains("no column \"name\""));
        assert!(message("name,bpfo\n").contains("lists no bearing"));
        assert!(message("name,bpfo\na,3\nb,three\n").starts_with("line 3 of the catalogue: bpfo is \"three\""));
        assert!(message("name,elements\na,9\n").contains("neither"));
        assert!(message("name,elements,element_diameter_mm,pitch_diameter_mm\na,8.5,5,40\n").contains("whole number"));
    }
}
