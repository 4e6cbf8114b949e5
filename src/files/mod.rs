//! Files as such, whatever they hold: their names, and writing them safely.

pub mod atomic;

use std::path::Path;

/// Whether the name ends in a dot and `extension`, in any letter case.
pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}
