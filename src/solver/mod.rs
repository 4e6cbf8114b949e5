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

#[doc(hidden)]
pub use extract::extract_with;
pub use extract::{extract, extract_part};
pub use extraction::{Extraction, Step, TimeProfile};
pub use penalty::Penalty;
pub use resolve::{Fix, Invalid, Setting};
pub use settings::{Resolved, Settings};
pub use sweep::{Sweep, SweepCurve, sweep};
