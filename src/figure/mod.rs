//! Plots drawn as SVG, PNG or PDF.
//!
//! A [`Figure`](crate::plot::Figure) is laid out in points and written as SVG; the other two formats are made from that.

mod annotate;
mod assets;
pub(crate) mod canvas;
mod export;
pub(crate) mod fonts;
mod geometry;
mod grid;
mod heat;
mod numbers;
mod panel;
pub(crate) mod schematic;
mod trace;
pub(crate) mod typeset;

pub use assets::{FONT, FONT_BOLD, icon_rgba};
pub use export::{Layout, check_path, rgba, save};
pub(crate) use export::{POINTS_PER_MM, extension, pdf, svg};
pub use fonts::{Missing, SystemFont, system_fonts_for};
pub(crate) use geometry::Rect;
pub(crate) use grid::draw;
pub use numbers::save_csv;

#[cfg(test)]
pub(crate) mod tests;
