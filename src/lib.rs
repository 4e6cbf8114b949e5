//! Finds periodic impacts in vibration recordings.

pub mod atomic_file;

mod control;

pub mod diagnosis;

pub mod dsp;

mod error;

pub mod figure;

pub mod batch;
pub mod report;
pub mod trend;

pub mod formats;
pub mod machine;
pub mod methods;

mod reproduce;

mod signal;

pub mod solver;

pub mod text;

pub use control::Control;
pub use error::{Error, Result};
pub use signal::Signal;

pub mod cli;

pub mod simulate;

pub mod analysis;

pub mod project;

#[cfg(feature = "gui")]
pub mod gui;

/// Property tests draw the same cases on every run.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
