//! Finds periodic impacts in vibration recordings, and says which part of a machine makes them.
//!
//! [`diagnosis::diagnose`] holds a [`Signal`] against a [`machine::Machine`], and [`solver::extract`] draws the
//! impacts at one frequency out of the noise. A signal comes from [`Signal::new`] or from a file, by [`read`].
//!
//! ```
//! use salma::diagnosis::{Verdict, diagnose};
//! use salma::machine::{Catalogue, Machine};
//! use salma::solver::{Settings, extract};
//!
//! // A simulated bearing with a flaw in its outer race.
//! let (signal, warnings) = salma::read("sample_data/outer-race.wav", None, None)?;
//! assert!(warnings.is_empty());
//!
//! let mut machine = Machine::default();
//! machine.speed_rpm = Some(1750.0);
//! machine.bearing = Some(Catalogue::presets().find("6205")?.clone());
//! let control = salma::Control::default();
//! let diagnosis = diagnose(&signal, &machine, &control)?;
//! assert_eq!(diagnosis.verdict, Verdict::Outer);
//!
//! let impacts = extract(&signal, &Settings::new(diagnosis.findings[0].found_hz), &control)?;
//! assert_eq!(impacts.extracted.samples().len(), signal.samples().len());
//! # Ok::<(), salma::Error>(())
//! ```

#![warn(missing_docs)]
// Some of the library serves the window alone.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

pub mod diagnosis;
pub mod machine;
pub mod solver;

mod analysis;
mod atomic_file;
mod batch;
mod cli;
mod control;
mod dsp;
mod error;
mod figure;
mod file_name;
mod formats;
#[cfg(feature = "gui")]
mod gui;
mod methods;
mod motion;
mod project;
mod report;
mod reproduce;
mod shell;
mod signal;
mod simulate;
mod text;
mod trend;

pub use analysis::read;
pub use control::Control;
pub use dsp::Spectrum;
pub use dsp::spectrogram::Spectrogram;
pub use error::{Error, Result};
pub use signal::Signal;

/// What the program and the benchmarks need of the private modules. Any release may change it.
#[doc(hidden)]
pub mod internals {
    pub use crate::cli::run as run_program;
    pub use crate::formats::{ImportOptions, read as read_bytes, write_signals};
    #[cfg(feature = "gui")]
    pub use crate::gui::Workbench;
    pub use crate::methods::{Method, Options, run as run_method};
    pub use crate::simulate::{BEARING, Kind, Recipe};
}

/// Property tests draw the same cases on every run.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
