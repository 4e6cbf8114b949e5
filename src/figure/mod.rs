//! One plot description, drawn as SVG, PNG or PDF.

mod assets;
mod plot;

pub use assets::{FONT, FONT_BOLD, icon_rgba};
pub use plot::*;
