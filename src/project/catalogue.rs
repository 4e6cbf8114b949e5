//! A user's list of bearings, read from its file.

use std::io::Read;
use std::path::Path;

use crate::base::text::from_spreadsheet;
use crate::machine::Catalogue;
use crate::{Error, Result};

impl Catalogue {
    /// Reads a table with a header: `name`, then for each row either `elements`, `element_diameter_mm`,
    /// `pitch_diameter_mm` and `contact_angle_deg`, or any of `bpfo`, `bpfi`, `bsf` and `ftf`. Other columns are ignored.
    ///
    /// The file may be in UTF-8, UTF-16 with a byte-order mark, or Windows-1252.
    pub fn load(path: &Path) -> Result<Self> {
        const MOST_BYTES: u64 = 64 << 20;
        let mut bytes = Vec::new();
        let read = std::fs::File::open(path).and_then(|file| file.take(MOST_BYTES).read_to_end(&mut bytes));
        if read.map_err(|source| Error::reading(path, source))? as u64 == MOST_BYTES {
            return Err(Error::input(format!(
                "{} is too large for a catalogue; name a CSV of bearings",
                path.display()
            )));
        }
        Self::from_csv(&from_spreadsheet(&bytes)).map_err(|error| Error::input(format!("{}: {error}", path.display())))
    }
}
