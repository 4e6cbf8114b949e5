//! Finds periodic impacts in vibration recordings.

pub mod atomic_file;

mod control;

pub mod dsp;

mod error;

pub mod figure;

mod signal;

pub mod text;

pub use control::Control;
pub use error::{Error, Result};
pub use signal::Signal;
