//! A table of bearings, from CSV text.

use super::folded;
use crate::base::text::parse_number;
use crate::machine::{Bearing, Geometry, Kinematics, Orders};
use crate::{Error, Result};

const COLUMNS: &str = "name and either elements, element_diameter_mm, pitch_diameter_mm, contact_angle_deg \
                       or bpfo, bpfi, bsf, ftf";

/// What `read` makes of each row that is not empty. The header must have the column `name_column`.
pub fn rows<T>(text: &str, name_column: &str, read: impl Fn(&Row) -> Result<T>) -> Result<Vec<T>> {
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
    if !header.iter().any(|column| column == name_column) {
        return Err(Error::input(format!(
            "the catalogue has no column \"name\"; its first line should hold {COLUMNS}"
        )));
    }
    let mut bearings = Vec::new();
    for record in reader.records() {
        let record = record.map_err(unreadable)?;
        if record.iter().any(|cell| !cell.is_empty()) {
            let line = record.position().map_or(0, csv::Position::line);
            let bearing = read(&Row { header: &header, record: &record });
            bearings.push(bearing.map_err(|error| Error::input(format!("line {line} of the catalogue: {error}")))?);
        }
    }
    if bearings.is_empty() {
        return Err(Error::input(format!("the catalogue lists no bearing; add a line with {COLUMNS}")));
    }
    Ok(bearings)
}

pub struct Row<'a> {
    header: &'a [String],
    record: &'a csv::StringRecord,
}

impl Row<'_> {
    pub fn cell(&self, column: &str) -> Option<&str> {
        let index = self.header.iter().position(|name| *name == folded(column))?;
        self.record.get(index).filter(|cell| !cell.is_empty())
    }

    fn number(&self, column: &str) -> Result<Option<f64>> {
        let read =
            |cell| parse_number(cell).ok_or_else(|| Error::input(format!("{column} is \"{cell}\"; write a number")));
        self.cell(column).map(read).transpose()
    }

    pub fn bearing(&self, name_column: &str) -> Result<Bearing> {
        let name = self.cell(name_column).ok_or_else(|| Error::input("the name is empty; give the bearing one"))?;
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
