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
mod base;
mod batch;
mod cli;
mod dsp;
mod figure;
mod files;
mod formats;
#[cfg(feature = "gui")]
mod gui;
mod methods;
mod plot;
mod project;
mod report;
mod reproduce;
mod simulate;
mod speed;
mod trend;
mod units;

pub use analysis::read;
pub use base::control::Control;
pub use base::error::{Error, Result};
pub use base::signal::Signal;
pub use dsp::Spectrum;
pub use dsp::spectrogram::Spectrogram;

/// What the program and the benchmarks need of the private modules. Any release may change it.
#[doc(hidden)]
pub mod internals {
    pub use crate::analysis::speed::timing::{diagnose_following, tacho_of};
    pub use crate::formats::{ImportOptions, read as read_bytes, write_signals};
    #[cfg(feature = "gui")]
    pub use crate::gui::Workbench;
    pub use crate::methods::{Method, Options, run as run_method};
    pub use crate::simulate::{BEARING, Kind, Recipe};

    /// Runs the program on the process's arguments. The command line and the window meet only here.
    pub fn run_program() -> std::process::ExitCode {
        crate::files::interruption::listen();
        #[cfg(feature = "gui")]
        return crate::cli::run(Some(crate::gui::run));
        #[cfg(not(feature = "gui"))]
        crate::cli::run(None)
    }
}

/// Property tests draw the same cases on every run.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
