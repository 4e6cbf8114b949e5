//! SALMA: keeps the STFT coefficients that form periodic groups, and then refines each impact.
//! `docs/method.md` gives the mathematics.

mod automatic;
mod blocks;
mod equaliser;
mod extract;
mod extraction;
mod faults;
mod gaps;
mod impacts;
mod kernel;
mod lambda;
mod mask;
mod noise;
mod penalty;
mod period_sweep;
mod profiles;
mod refine;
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
    faults::FaultRate,
    period_sweep::period_sweep,
    sweep::sweep,
};

pub use extract::{extract, separate};
pub use extraction::{Extraction, Part, Step, TimeProfile};
pub(crate) use faults::{MOST_FAULTS, typical_hz};
pub use impacts::{Impact, Shape, Train, impacts};
pub(crate) use mask::Mask;
pub use penalty::Penalty;
pub(crate) use period_sweep::PeriodSweep;
pub(crate) use resolve::{Invalid, Setting};
pub use settings::{Resolved, Settings};
pub(crate) use sweep::Sweep;
