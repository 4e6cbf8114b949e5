//! One plot description, drawn as SVG, PNG or PDF.

mod plot;

pub use plot::*;
