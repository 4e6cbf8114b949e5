//! Figures as files and as pixels.

use std::path::Path;

use krilla::metadata::Metadata;
use krilla::page::PageSettings;
use krilla_svg::{SurfaceExt, SvgSettings};
use resvg::{tiny_skia, usvg};
use serde::{Deserialize, Serialize};

use super::fonts::{self, Missing};
use super::grid;
use crate::base::notice::Notice;
use crate::files::atomic;
use crate::files::has_extension;
use crate::plot::Figure;
use crate::{Error, Result};

const MM_PER_INCH: f64 = 25.4;
pub const POINTS_PER_MM: f64 = 72.0 / MM_PER_INCH;
const MOST_PIXELS: f64 = 100e6;

/// The size of a figure.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Layout {
    pub width_mm: f64,
    pub height_mm: f64,
    /// Pixels an inch: of the whole of a PNG, and of the heatmaps in an SVG or a PDF.
    pub dpi: f64,
}

impl Default for Layout {
    /// The width of the text on an A4 page.
    fn default() -> Self {
        Self { width_mm: 180.0, height_mm: 135.0, dpi: 300.0 }
    }
}

impl Layout {
    /// Fails on a size that cannot be drawn.
    pub fn validate(&self) -> Result<()> {
        let limits = [
            ("width", self.width_mm, 30.0..=2000.0, "mm"),
            ("height", self.height_mm, 20.0..=2000.0, "mm"),
            ("resolution", self.dpi, 30.0..=2400.0, "dpi"),
        ];
        match limits.into_iter().find(|(_, value, allowed, _)| !allowed.contains(value)) {
            Some((name, value, allowed, unit)) => Err(Error::input(format!(
                "the figure's {name} is {value} {unit}; choose from {} to {} {unit}",
                allowed.start(),
                allowed.end()
            ))),
            None => Ok(()),
        }
    }

    /// The width and height of a PNG.
    pub fn pixels(&self) -> [u32; 2] {
        [self.width_mm, self.height_mm].map(|side_mm| (side_mm / MM_PER_INCH * self.dpi).round() as u32)
    }

    fn points(&self) -> [f64; 2] {
        [self.width_mm, self.height_mm].map(|side_mm| side_mm * POINTS_PER_MM)
    }
}

/// The end of a file's name, in lower case, if it is one of `known`.
pub fn extension(path: &Path, what: &str, known: &[&'static str]) -> Result<&'static str> {
    let found = known.iter().find(|known| has_extension(path, known));
    found.copied().ok_or_else(|| {
        let choices = known.join(" or .").replacen(" or", ",", known.len().saturating_sub(2));
        Error::input(format!("cannot tell the format of the {what} {}; end its name in .{choices}", path.display()))
    })
}

fn format_of(path: &Path) -> Result<&'static str> {
    extension(path, "figure", &["png", "svg", "pdf"])
}

/// Fails if [`save`] would not know the format, so that this can be said before any long work.
pub fn check_path(path: &Path) -> Result<()> {
    format_of(path).map(drop)
}

/// Writes a PNG, an SVG or a PDF, by the end of the name. Warns of characters that it could not draw.
pub fn save(figure: &Figure, path: &Path, layout: &Layout) -> Result<Option<Notice>> {
    let mut missing = Missing::default();
    let bytes = match format_of(path)? {
        // In a wider stand-in for the font, long lines would run off the edge.
        "svg" => {
            svg(figure, layout)?.replace("</svg>", &format!("<style>\n{}</style>\n</svg>", fonts::font_faces())).into()
        }
        "pdf" => pdf([svg(figure, layout)], layout.points(), &figure.title, &mut missing)?,
        _ => {
            let (width, height, pixels) = rgba(figure, layout, &mut missing)?;
            encode_png([width, height], &pixels, Some(layout.dpi)).map_err(cannot_draw)?
        }
    };
    atomic::write(path, &bytes).map(|()| missing.warning())
}

/// The width, the height and the RGBA pixels that a PNG would hold.
pub fn rgba(figure: &Figure, layout: &Layout, missing: &mut Missing) -> Result<(u32, u32, Vec<u8>)> {
    layout.validate()?;
    let [width, height] = layout.pixels();
    let affordable = f64::from(width) * f64::from(height) <= MOST_PIXELS;
    let Some(mut pixels) = affordable.then(|| tiny_skia::Pixmap::new(width, height)).flatten() else {
        return Err(Error::input(format!(
            "the figure would be {width} × {height} pixels, over {} million; lower its size or resolution, or save it as SVG or PDF",
            MOST_PIXELS / 1e6
        )));
    };
    let svg = svg(figure, layout)?;
    missing.look_through(&svg);
    let tree = parse(&svg)?;
    pixels.fill(tiny_skia::Color::WHITE);
    let fit =
        tiny_skia::Transform::from_scale(width as f32 / tree.size().width(), height as f32 / tree.size().height());
    resvg::render(&tree, fit, &mut pixels.as_mut());
    Ok((width, height, pixels.take()))
}

pub fn svg(figure: &Figure, layout: &Layout) -> Result<String> {
    layout.validate()?;
    Ok(grid::draw(figure, layout.points(), layout.dpi).into_svg(layout.points(), &figure.title))
}

pub(super) fn parse(svg: &str) -> Result<usvg::Tree> {
    let options = usvg::Options { fontdb: fonts::database_for(svg), ..usvg::Options::default() };
    usvg::Tree::from_str(svg, &options).map_err(cannot_draw)
}

/// A PDF with one page of `size` points for each SVG. Text stays text.
pub fn pdf(
    pages: impl IntoIterator<Item = Result<String>>,
    size: [f64; 2],
    title: &str,
    missing: &mut Missing,
) -> Result<Vec<u8>> {
    let size =
        krilla::geom::Size::from_wh(size[0] as f32, size[1] as f32).ok_or_else(|| cannot_draw("it has no size"))?;
    let mut document = krilla::Document::new();
    let creator = concat!("salma ", env!("CARGO_PKG_VERSION"));
    document.set_metadata(Metadata::new().title(title.into()).creator(creator.into()).language("en".into()));
    for svg in pages {
        let svg = svg?;
        missing.look_through(&svg);
        let tree = parse(&svg)?;
        let mut page = document.start_page_with(PageSettings::new(size));
        page.surface().draw_svg(&tree, size, SvgSettings::default());
    }
    document.finish().map_err(|error| cannot_draw(format!("{error:?}")))
}

pub(super) fn encode_png(size: [u32; 2], rgba: &[u8], dpi: Option<f64>) -> Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, size[0], size[1]);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_pixel_dims(dpi.map(|dpi| {
        let per_metre = (dpi * 1000.0 / MM_PER_INCH).round() as u32;
        png::PixelDimensions { xppu: per_metre, yppu: per_metre, unit: png::Unit::Meter }
    }));
    let mut writer = encoder.write_header()?;
    writer.write_image_data(rgba)?;
    writer.finish()?;
    Ok(bytes)
}

fn cannot_draw(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("cannot draw the figure: {cause}; try another format"))
}
