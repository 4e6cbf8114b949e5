//! From a recording and settings to results and plots: the one path that every front end takes.

pub mod caption;
mod results;
mod scene;
mod source;
mod stft_map;
mod units;
mod view;

#[cfg(test)]
mod tests;

pub use results::{Extracted, Lines, Measured, Waveform, residual};
pub use scene::{FIGURE_COLUMNS, Framing, Scene, figure_of};
pub use source::{Loaded, Source, read};
pub use stft_map::StftMap;
pub use units::{Acceleration, Units};
pub(crate) use view::confine;
pub use view::{Cursors, FrequencyUnit, Pane, Ranges, View};
