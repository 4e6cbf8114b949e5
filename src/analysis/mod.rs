//! From a recording and settings to results, plots and words: the one path that every front end takes.

mod assessment;
mod bearings;
pub mod caption;
mod channels;
pub mod comparison;
mod coverage;
pub mod cross_check;
pub mod display;
mod evidence;
mod illustration;
mod parts;
mod period_sweep;
mod results;
mod scene;
mod source;
pub mod spectra;
pub mod speed;
mod statement;
mod stft_map;
mod survey;

#[cfg(test)]
mod tests;

pub use assessment::{Assessment, Detail, Suggestion, assess, marked_machine, rounded_hz};
pub use bearings::bearings_table;
pub use channels::Channels;
#[cfg(test)]
pub use evidence::evidence_plot;
pub use illustration::Illustration;
pub use parts::{Columns, missing_part, write_extraction};
pub use period_sweep::{SweepPlan, period_sweep_plot, swept_peak_hz};
pub use results::{Extracted, Layer, Lines, Measured, Waveform, residual};
pub use scene::{EVERY_POINT, FIGURE_COLUMNS, Framing, Scene};
pub use source::{Loaded, read};
pub use statement::strength_text;
pub use stft_map::StftMap;
pub use survey::assess_all;
