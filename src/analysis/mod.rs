//! From a recording and settings to results and plots: the one path that every front end takes.

pub mod caption;
pub mod cross_check;
mod evidence;
mod results;
mod scene;
mod source;
mod stft_map;

#[cfg(test)]
mod tests;

pub use evidence::evidence_plot;
pub use results::{Extracted, Lines, Measured, Waveform, residual};
pub use scene::{FIGURE_COLUMNS, Framing, Scene, figure_of};
pub use source::{Loaded, read};
pub use stft_map::StftMap;
