//! From a recording and settings to results, plots and words: the one path that every front end takes.

mod assess;
mod bearings;
pub mod caption;
mod channels;
mod choices;
pub mod comparison;
mod coverage;
pub mod cross_check;
pub mod display;
mod evidence;
mod illustration;
pub mod impacts;
mod matching;
mod measurement;
mod naming;
mod parts;
mod period_sweep;
pub mod phase;
mod results;
mod scene;
mod source;
pub mod spectra;
pub mod speed;
mod statement;
mod stft_map;
mod train_drawing;

#[cfg(test)]
mod tests;

pub use assess::marked_machine;
pub use bearings::bearings_table;
pub use channels::Channels;
pub use choices::{Analysis, Choices, Input, analyse};
#[cfg(test)]
pub use evidence::evidence_plot;
pub use illustration::Illustration;
pub use measurement::{ChannelDiagnosis, Heard, Measurement, Suggestion, rounded_hz};
pub use parts::{Columns, missing_part, write_extraction};
pub use period_sweep::{SweepPlan, period_sweep_plot, swept_peak_hz};
pub use results::{Extracted, Layer, Lines, Measured, Waveform, residual};
pub use scene::{EVERY_POINT, FIGURE_COLUMNS, Framing, Scene};
pub use source::{Loaded, read};
pub use statement::{NO_VALUE, strength_text};
pub use stft_map::StftMap;
