//! Finds periodic impacts in vibration recordings, and says which part of a machine makes them.
//!
//! [`analyse`] takes a file or samples in memory with the user's [`Choices`], and gives a [`Measurement`]: one status
//! over all channels, with the evidence of each. It can be stored, and held against a baseline later.
//! [`solver::extract`] draws the impacts at one frequency out of the noise.
//!
//! ```
//! use salma::diagnosis::{ConditionKind, Status};
//! use salma::machine::{Catalogue, Machine};
//! use salma::solver::{Settings, extract};
//! use salma::{Choices, Control, Measurement, Signal, analyse};
//!
//! // Simulated samples of a healthy bearing, and of one with a flaw in its outer race.
//! # let samples = |name| salma::read(format!("sample_data/{name}.wav"), None, None).unwrap().0.samples().to_vec();
//! let in_g = |samples: Vec<f32>| Ok::<_, salma::Error>(Signal::new(samples, 12_000.0)?.with_unit(Some("g".into())));
//! let (healthy, faulty) = (in_g(samples("healthy"))?, in_g(samples("outer-race"))?);
//!
//! let mut machine = Machine::default();
//! machine.speed_rpm = Some(1750.0);
//! machine.bearing = Some(Catalogue::presets().find("6205")?.clone());
//! let (choices, control) = (Choices::new(machine).all_channels(), Control::default());
//!
//! // The baseline is kept as JSON, without its samples.
//! let stored = analyse([("axial", healthy.clone()), ("radial", healthy.clone())], &choices, &control)?.to_json();
//!
//! let today = analyse([("axial", healthy), ("radial", faulty.clone())], &choices, &control)?;
//! let answer = today.against(&Measurement::from_json(&stored)?);
//! assert_eq!(answer.status(), Status::Act);
//! let worst = &answer.conditions()[0];
//! assert_eq!((worst.condition.kind, &worst.channels[..]), (ConditionKind::Outer, &["radial"][..]));
//! assert!(answer.channels()[1].diagnosis.growth[0].factor > 1.0);
//!
//! let fault_hz = worst.condition.impacts().unwrap().found_hz;
//! let impacts = extract(&faulty, &Settings::new(fault_hz), &control)?;
//! assert_eq!(impacts.extracted.samples().len(), faulty.samples().len());
//! # Ok::<(), salma::Error>(())
//! ```

#![warn(missing_docs)]
// Some of the library serves the window alone.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

pub mod diagnosis;
pub mod machine;
pub mod plant;
pub mod solver;

mod alarm;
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

pub use analysis::{ChannelDiagnosis, Choices, Heard, Input, Measurement, analyse, read};
pub use base::control::Control;
pub use base::error::{Error, Result};
pub use base::signal::Signal;
pub use dsp::Spectrum;
pub use dsp::spectrogram::Spectrogram;

/// The amplitude and phase of the shaft's orders, the resonances of a run-up, and orbits.
pub mod phase {
    pub use crate::analysis::phase::{
        BodePoint, Cause, ChannelPhase, LikelyCauses, Orbit, OrderReading, Phase, Resonance, analyse,
    };
    pub use crate::project::{Direction, Measure, PhaseOptions, Sense, Shown as Quantity};
}

/// What the program, the Python package and the benchmarks need of the private modules. Any release may change it.
#[doc(hidden)]
pub mod internals {
    pub use crate::analysis::speed::timing::{diagnose_following, tacho_of};
    pub use crate::cli::python;
    pub use crate::formats::{ImportOptions, read as read_bytes, write_signals};
    #[cfg(feature = "gui")]
    pub use crate::gui::Workbench;
    pub use crate::methods::{Method, Options, run as run_method};
    pub use crate::simulate::rotor::Rotor;
    pub use crate::simulate::{BEARING, Kind, Recipe};

    /// Runs the program on the process's arguments.
    pub fn run_program() -> std::process::ExitCode {
        run_command_line(std::env::args_os().collect())
    }

    /// Runs the program on a command line that starts with its name. The command line and the window meet only here.
    pub fn run_command_line(words: Vec<std::ffi::OsString>) -> std::process::ExitCode {
        crate::files::interruption::listen();
        #[cfg(feature = "gui")]
        return crate::cli::run(words, Some(crate::gui::run));
        #[cfg(not(feature = "gui"))]
        crate::cli::run(words, None)
    }
}

/// Property tests draw the same cases on every run.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
