//! SALMA: keeps the STFT coefficients that form periodic groups. `docs/method.md` gives the mathematics.

mod blocks;
mod equaliser;
mod extract;
mod extraction;
mod kernel;
mod lambda;
mod noise;
mod penalty;
mod profiles;
mod resolve;
mod scale;
mod schedule;
mod settings;
mod sweep;

#[cfg(test)]
mod tests;

// For the window and the benchmarks.
#[doc(hidden)]
pub use {
    extract::{extract_part, extract_with},
    sweep::sweep,
};

pub use extract::extract;
pub use extraction::{Extraction, Step, TimeProfile};
pub use penalty::Penalty;
pub(crate) use resolve::{Invalid, Setting};
pub use settings::{Resolved, Settings};
pub(crate) use sweep::Sweep;
