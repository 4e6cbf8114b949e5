//! Transforms, spectra and statistics. Nothing here knows files or faults.

mod cross_spectrum;
pub mod decimate;
mod envelope;
pub mod integrate;
pub mod resample;
pub mod spectrogram;
mod spectrum;
pub mod stats;
pub(crate) mod stft;
mod taper;

pub use cross_spectrum::{CrossSpectrum, Frames};
pub use envelope::{envelope, envelope_spectrum};
pub(crate) use spectrum::parabola_shift;
pub use spectrum::{Peak, Spectrum, amplitude_spectrum};
pub use stats::{largest_magnitude, mad_sigma, mean, median, rms};
pub use taper::Taper;
