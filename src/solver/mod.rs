//! SALMA: keeps the STFT coefficients that form periodic groups, and then refines each impact.
//!
//! From the measured signal y it finds the coefficients c that minimise ½‖y − A·c‖² + Σ λ·φ(√(‖group‖² + ε); a), and
//! returns x = A·c. A is the inverse of a Parseval STFT, so A·Aᴴ = I. The iteration starts from c = Aᴴy, so a result
//! depends on the settings alone.
//!
//! There is a *group* at every frame and bin: the coefficients under a *mask* of M *patches* one period apart, each K1
//! bins high and N1 frames wide. Groups wrap around in frequency and overhang both ends in time. A repeating impact
//! fills a group and costs little to keep, and noise does not.
//!
//! One mask makes periodic impacts cheaper, but still keeps anything strong enough. So each fault has its own
//! coefficients and mask, and one more *part*, under a mask of a single patch, takes the *strays*: impacts that fit no
//! period. Each impact goes to the part in which it costs least.
//!
//! The problem, the penalties and the iteration are those of Ding, He, Chen, Zi and Selesnick (arXiv 1511.00393).
//! Competing masks, the changing speed, the automatic settings, debiasing and refining are this crate's.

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
