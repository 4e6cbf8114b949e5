//! The one error type. Every message names the cause and what would work.

use std::path::{Path, PathBuf};

/// The result of anything that can fail on a user's input.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a piece of work gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// [`Control::cancel`](crate::Control::cancel) was called.
    #[error("cancelled")]
    Cancelled,
    /// A recording or a setting cannot be used; the text says why and what would work.
    #[error("{0}")]
    Input(String),
    /// The file holds no sample rate and none was given.
    #[error("the file holds no sample rate; give it with --fs HZ")]
    MissingRate,
    /// The operating system refused a file.
    #[error("cannot {action} {}: {source}; {}", path.display(), remedy(source))]
    File {
        /// "read" or "write".
        action: &'static str,
        /// The file.
        path: PathBuf,
        /// What the system said.
        source: std::io::Error,
    },
}

impl Error {
    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::Input(message.into())
    }

    pub(crate) fn reading(path: &Path, source: std::io::Error) -> Self {
        Self::File { action: "read", path: path.into(), source }
    }

    pub(crate) fn writing(path: &Path, source: std::io::Error) -> Self {
        Self::File { action: "write", path: path.into(), source }
    }
}

fn remedy(error: &std::io::Error) -> &'static str {
    use std::io::ErrorKind::*;
    match error.kind() {
        NotFound => "check the name and that its folder exists",
        PermissionDenied | ReadOnlyFilesystem => "check the permissions or choose another place",
        IsADirectory => "name a file, not a folder",
        StorageFull | QuotaExceeded => "free some space or choose another disk",
        _ => "check the file and try again",
    }
}
