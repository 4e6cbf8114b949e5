//! A machine, read from its file and written to one.

use std::io::Read;
use std::path::{Path, PathBuf};

use crate::base::text::from_spreadsheet;
use crate::files::atomic;
use crate::machine::{Catalogue, Machine};
use crate::{Error, Result};

impl Machine {
    /// Reads a machine file, as [`Self::from_toml`] reads its text.
    pub fn load(path: &Path, catalogue: &Catalogue) -> Result<Self> {
        const MOST_BYTES: u64 = 1 << 20;
        let mut bytes = Vec::new();
        let read = std::fs::File::open(path).and_then(|file| file.take(MOST_BYTES).read_to_end(&mut bytes));
        let refusal =
            |cause: &dyn std::fmt::Display| Error::input(format!("the machine file {}: {cause}", path.display()));
        if read.map_err(|source| Error::reading(path, source))? as u64 == MOST_BYTES {
            return Err(refusal(&"it is too large for one; name the machine's TOML file"));
        }
        let mut machine = Self::from_toml(&from_spreadsheet(&bytes), catalogue).map_err(|error| refusal(&error))?;
        machine.train.iter_mut().for_each(|train| train.file = Some(path.into()));
        Ok(machine)
    }

    /// The machine file that its train was read from, unless it has been edited since.
    pub(crate) fn file(&self) -> Option<&PathBuf> {
        self.train.as_ref()?.file.as_ref()
    }

    /// Takes the train of the file that a project names. The project's own speed, limits and sensor stay.
    ///
    /// A project also holds the train as it was saved, and that serves if the file has gone.
    pub(super) fn take_named(&mut self, path: &Path) -> Result<()> {
        if self.train.is_some() && !path.exists() {
            return Ok(());
        }
        let mut named = Self::load(path, &Catalogue::presets()).or_else(|error| {
            // The file may name bearings of the user's own list, which a project holds and does not name.
            let held =
                self.train.iter().flat_map(|train| train.mounts().filter_map(|place| train.bearing(place).cloned()));
            Self::load(path, &Catalogue::of_own(held).with_presets()).map_err(|_| error)
        })?;
        let (own, mut train) = (self.train.take(), named.train.take().unwrap_or_default());
        if let Some(own) = own {
            train.at = own.at.filter(|at| train.find(at).is_ok()).or(train.at);
            train.marked = own.marked;
        }
        *self = named.described_by(self.clone()).with_train(train);
        Ok(())
    }

    pub(crate) fn save(&self, path: &Path) -> Result<()> {
        self.validate()?;
        let text =
            self.to_toml().ok_or_else(|| Error::input("there is no machine train to save; describe one first"))?;
        atomic::write(path, text.as_bytes())
    }
}
