//! The flags that ask for a figure.

use std::path::PathBuf;

use clap::Args;

use super::caller::Caller;
use crate::Result;
use crate::figure::{self, Layout};
use crate::plot::Figure;

#[derive(Args)]
#[command(next_help_heading = "Figure")]
pub struct FigureArgs {
    /// Draw the plots as .png, .svg or .pdf
    #[arg(long, value_name = "FILE")]
    pub figure: Option<PathBuf>,
    /// The figure's width and height in mm, such as 180x135
    #[arg(long, value_name = "WxH", value_parser = |typed: &str| pair(typed, 'x'), requires = "figure")]
    figure_size: Option<[f64; 2]>,
    /// Its resolution in pixels per inch [default: 300]
    #[arg(long, requires = "figure")]
    dpi: Option<f64>,
}

/// Two numbers with `mark` between them.
pub fn pair(typed: &str, mark: char) -> Result<[f64; 2], String> {
    let number = |text: &str| text.trim().parse().ok().filter(|value: &f64| value.is_finite());
    let numbers = typed.split_once(mark).and_then(|(first, second)| Some([number(first)?, number(second)?]));
    numbers.ok_or_else(|| format!("give two numbers with {mark} between them"))
}

impl FigureArgs {
    /// Fails on a name or size that cannot be drawn, before any long work.
    pub fn check(&self) -> Result<()> {
        self.figure.iter().try_for_each(|path| figure::check_path(path))?;
        self.layout(Layout::default()).validate()
    }

    /// Writes the figure if one was asked for, in the `usual` size unless another was.
    pub fn save(&self, figure: &Figure, usual: Layout, caller: &Caller) -> Result<()> {
        self.figure
            .iter()
            .try_for_each(|path| figure::save(figure, path, &self.layout(usual)).map(|missing| caller.warn(missing)))
    }

    fn layout(&self, usual: Layout) -> Layout {
        let [width_mm, height_mm] = self.figure_size.unwrap_or([usual.width_mm, usual.height_mm]);
        Layout { width_mm, height_mm, dpi: self.dpi.unwrap_or(usual.dpi) }
    }
}
