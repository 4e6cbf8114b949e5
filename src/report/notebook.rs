//! A result as HTML for a notebook's output cell. Its style applies to nothing else on the page.

use super::document::Block;
use super::html::{markup, tone_styles};
use crate::plot::Figure;
use crate::{Control, Result};

const PLOT_ROW_MM: f64 = 54.0;
/// The height of the title and the caption.
const TEXT_MM: f64 = 20.0;
const TALLEST_MM: f64 = 2000.0;

/// The figure at a height that suits its rows, unless it has no plots.
pub fn figure(figure: Figure) -> Option<Block> {
    let rows = figure.plots.len().div_ceil(figure.columns.max(1));
    (rows > 0).then(|| Block::Figure { height_mm: (TEXT_MM + PLOT_ROW_MM * rows as f64).min(TALLEST_MM), figure })
}

pub fn html(blocks: &[Block], control: &Control) -> Result<String> {
    let style = include_str!("notebook.css").to_owned() + &tone_styles(".salma ");
    // The other two classes keep Jupyter from reading a `$` in a name as mathematics.
    let mut page = format!("<div class=\"salma tex2jax_ignore mathjax_ignore\">\n<style>\n{style}</style>\n");
    for block in blocks {
        control.check()?;
        page += &markup(block)?;
    }
    Ok(page + "</div>\n")
}
