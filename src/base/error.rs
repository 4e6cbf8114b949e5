//! The one error type. Every message names the cause and what would work.

use std::path::{Path, PathBuf};

use super::notice::{Notice, Setting};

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
    #[error("the file holds no sample rate; give the rate that it was recorded at")]
    MissingRate,
    /// As [`Self::Input`], with its kind and a typed remedy. The public functions turn it into that variant.
    #[doc(hidden)]
    #[error("{0}")]
    Notice(Box<Notice>),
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

    /// The cause and the remedy, for a front end to word.
    pub(crate) fn notice(&self) -> Notice {
        match self {
            Self::Notice(notice) => Notice::clone(notice),
            Self::MissingRate => {
                Notice::unusable("the file holds no sample rate").remedy("give it with {}", [Setting::SampleRate])
            }
            other => Notice::unusable(other.to_string()),
        }
    }

    /// Whether the fault lies with a recording or a setting, and not with the system or a wish to stop.
    pub(crate) fn is_refusal(&self) -> bool {
        matches!(self, Self::Input(_) | Self::Notice(_))
    }

    /// Says where a refusal happened, before its cause. Other errors stay as they are.
    pub(crate) fn after(self, context: impl std::fmt::Display) -> Self {
        if self.is_refusal() { self.notice().after(context).into() } else { self }
    }

    /// The error as the released functions give it.
    pub(crate) fn for_library(self) -> Self {
        if let Self::Notice(notice) = self { Self::Input(notice.to_string()) } else { self }
    }

    pub(crate) fn reading(path: &Path, source: std::io::Error) -> Self {
        Self::File { action: "read", path: path.into(), source }
    }

    pub(crate) fn writing(path: &Path, source: std::io::Error) -> Self {
        Self::File { action: "write", path: path.into(), source }
    }
}

impl From<Notice> for Error {
    fn from(notice: Notice) -> Self {
        Self::Notice(Box::new(notice))
    }
}

impl From<&Error> for Notice {
    fn from(error: &Error) -> Self {
        error.notice()
    }
}

impl From<Error> for Notice {
    fn from(error: Error) -> Self {
        error.notice()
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
