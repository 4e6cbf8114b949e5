//! The simulated recordings that are built into the program.

use std::path::Path;

use crate::files::atomic;
use crate::project::Project;
use crate::{Error, Result};

pub struct Sample {
    pub title: &'static str,
    /// The project and its recording, by name and content.
    files: [(&'static str, &'static [u8]); 2],
}

macro_rules! sample {
    ($title:literal, $stem:literal, $extension:literal) => {
        Sample { title: $title, files: [sample!(concat!($stem, ".salma")), sample!(concat!($stem, $extension))] }
    };
    ($name:expr) => {
        ($name, include_bytes!(concat!("../../sample_data/", $name)))
    };
}

/// The first is what a new user sees.
pub static SAMPLES: [Sample; 9] = [
    sample!("Inner-race fault", "inner-race", ".wav"),
    sample!("Outer-race fault", "outer-race", ".wav"),
    sample!("Two faults and knocks", "two-faults", ".wav"),
    sample!("Belt fan with a faulty bearing", "belt-fan", ".wav"),
    sample!("Run-up with a tachometer", "run-up", ".wav"),
    sample!("Run-up through a critical speed", "critical-speed", ".mat"),
    sample!("Healthy bearing", "healthy", ".wav"),
    sample!("Gearbox rub", "gearbox-rub", ".wav"),
    sample!("The paper's Example 1", "example1", ".csv"),
];

impl Sample {
    /// Makes ordinary files of it, so that a project or a command line can refer to them.
    pub fn install(&self, state_folder: &Path) -> Result<Project> {
        self.write(&state_folder.join("samples")).or_else(|error| {
            let spare = tempfile::Builder::new().prefix("salma-samples").tempdir().map_err(|_| error)?;
            self.write(&spare.keep())
        })
    }

    fn write(&self, folder: &Path) -> Result<Project> {
        std::fs::create_dir_all(folder).map_err(|source| Error::writing(folder, source))?;
        for (name, bytes) in self.files {
            if !std::fs::read(folder.join(name)).is_ok_and(|found| found == bytes) {
                atomic::write(&folder.join(name), bytes)?;
            }
        }
        Project::load(&folder.join(self.files[0].0))
    }
}
