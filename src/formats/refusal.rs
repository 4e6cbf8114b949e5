//! The kinds of refusal that a reader gives. Each message ends with what would work.

use std::fmt::Display;

use crate::Error;
use crate::base::notice::{Kind, Notice};

/// The file breaks the rules of its format.
pub fn malformed(message: impl Into<String>) -> Error {
    Notice::new(Kind::Malformed, message).into()
}

/// The file is malformed in a way that only a fresh copy can mend.
pub fn damaged(format: &str, how: impl Display) -> Error {
    malformed(format!("the {format} file is damaged: {how}; copy or export it again"))
}

/// The file is valid, but what it holds or the way it holds it cannot be read.
pub fn unsupported(message: impl Into<String>) -> Error {
    Notice::new(Kind::Unsupported, message).into()
}

pub fn over_limit(message: impl Into<String>) -> Error {
    Notice::new(Kind::OverLimit, message).into()
}

/// Runs a decoder of another crate that is known to panic on some damaged files.
pub fn guarded<T>(format: &str, decode: impl FnOnce() -> crate::Result<T>) -> crate::Result<T> {
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(decode));
    outcome.unwrap_or_else(|_| Err(damaged(format, "it cannot be decoded")))
}
