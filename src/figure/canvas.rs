//! Shapes and text, written as SVG. Lengths are in points.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::fonts;
use super::geometry::{Point, Rect};
use super::typeset::{Colour, Style, printable};
use crate::base::text::escape_markup;

/// Which part of a text stands at the point given.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

impl Anchor {
    /// The left edge of a text of this width.
    pub fn left(self, x: f64, width: f64) -> f64 {
        match self {
            Self::Start => x,
            Self::Middle => x - width / 2.0,
            Self::End => x - width,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Pen {
    pub colour: Colour,
    pub width: f64,
    pub dashed: bool,
}

impl Pen {
    pub const fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashed: false }
    }
}

/// "#rrggbb".
pub fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// A hundredth of a point is finer than any printer.
fn short(length: f64) -> f64 {
    (length * 100.0).round() / 100.0
}

fn placement(rect: Rect) -> String {
    let [x, y, width, height] = [rect.left, rect.top, rect.width(), rect.height()].map(short);
    format!(r#"x="{x}" y="{y}" width="{width}" height="{height}""#)
}

#[derive(Clone, Default)]
pub struct Canvas {
    elements: Vec<String>,
}

impl Canvas {
    pub fn is_empty(&self) -> bool {
        self.elements.is_empty()
    }

    pub fn fill(&mut self, rect: Rect, colour: Colour, opacity: f64) {
        self.elements.push(format!(r#"<rect {} fill="{}" fill-opacity="{opacity}"/>"#, placement(rect), hex(colour)));
    }

    pub fn outline(&mut self, rect: Rect, pen: Pen) {
        let Rect { left, top, right, bottom } = rect;
        self.line(&[[left, top], [right, top], [right, bottom], [left, bottom], [left, top]], pen);
    }

    /// A line through `points`; a single point shows as a speck.
    pub fn line(&mut self, points: &[Point], pen: Pen) {
        let Some(([x, y], rest)) = points.split_first() else { return };
        let mut path = format!("M{} {}{}", short(*x), short(*y), if rest.is_empty() { "h0" } else { "L" });
        path.extend(rest.iter().map(|[x, y]| format!(" {} {}", short(*x), short(*y))));
        let dashes = if pen.dashed { r#" stroke-dasharray="2.6 2.4""# } else { "" };
        let (colour, width) = (hex(pen.colour), short(pen.width));
        self.elements
            .push(format!(r#"<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width}"{dashes}/>"#));
    }

    pub fn dot(&mut self, at: Point, radius: f64, colour: Colour) {
        let [x, y] = at.map(short);
        self.elements.push(format!(r#"<circle cx="{x}" cy="{y}" r="{}" fill="{}"/>"#, short(radius), hex(colour)));
    }

    pub fn image(&mut self, rect: Rect, png: &[u8]) {
        self.elements.push(format!(
            r#"<image {} preserveAspectRatio="none" xlink:href="data:image/png;base64,{}"/>"#,
            placement(rect),
            BASE64_STANDARD.encode(png)
        ));
    }

    /// One line of text whose capitals are centred on `y`.
    pub fn text(&mut self, [x, y]: Point, text: &str, style: Style, anchor: Anchor) {
        let text: String = text.chars().map(printable).collect();
        if text.trim().is_empty() {
            return;
        }
        let (anchor, content) = match (spans(&text, anchor.left(x, style.width(&text)), style), anchor) {
            (Some(spans), _) => ("", spans),
            (None, Anchor::Start) => ("", escape_markup(&text)),
            (None, Anchor::Middle) => (r#" text-anchor="middle""#, escape_markup(&text)),
            (None, Anchor::End) => (r#" text-anchor="end""#, escape_markup(&text)),
        };
        let weight = if style.bold { r#" font-weight="bold""# } else { "" };
        let (x, y, size, colour) = (short(x), short(y + 0.36 * style.size), short(style.size), hex(style.colour));
        self.elements.push(format!(
            r#"<text x="{x}" y="{y}" font-size="{size}" fill="{colour}"{weight}{anchor}>{content}</text>"#
        ));
    }

    /// Lines of text from `top` down.
    pub fn lines(&mut self, [x, top]: Point, lines: &[String], style: Style, anchor: Anchor) {
        for (index, line) in lines.iter().enumerate() {
            self.text([x, top + (index as f64 + 0.5) * style.line_height()], line, style, anchor);
        }
    }

    /// Text that reads upwards, centred on a point.
    pub fn upright_text(&mut self, centre: Point, text: &str, style: Style) {
        let mut level = Self::default();
        level.text([0.0, 0.0], text, style, Anchor::Middle);
        self.group(format!("translate({} {}) rotate(-90)", short(centre[0]), short(centre[1])), level);
    }

    /// Another drawing, scaled and with its origin at `corner`.
    pub fn insert(&mut self, corner: Point, scale: f64, drawing: Self) {
        self.group(format!("translate({} {}) scale({scale})", short(corner[0]), short(corner[1])), drawing);
    }

    fn group(&mut self, transform: String, drawing: Self) {
        self.elements.push(format!(r#"<g transform="{transform}">"#));
        self.elements.extend(drawing.elements);
        self.elements.push("</g>".into());
    }

    /// A whole document, on white.
    pub fn into_svg(self, size: [f64; 2], title: &str) -> String {
        let [width, height] = size.map(short);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" role=\"img\" \
             width=\"{width}pt\" height=\"{height}pt\" viewBox=\"0 0 {width} {height}\" font-family=\"{}\" \
             stroke-linejoin=\"round\" stroke-linecap=\"round\" xml:space=\"preserve\">\n<title>{}</title>\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#ffffff\"/>\n{}\n</svg>\n",
            fonts::FAMILIES,
            escape_markup(title),
            self.elements.join("\n")
        )
    }
}

/// Text that needs system fonts, as one placed span a font. Left to itself, the renderer would set the whole line in
/// the fallback font, at a width that was not measured.
fn spans(text: &str, left: f64, style: Style) -> Option<String> {
    let mut runs: Vec<(Option<_>, String)> = Vec::new();
    for character in text.chars() {
        let face = fonts::glyph(character, style.bold).system_face;
        match runs.last_mut() {
            // Spaces stay in their run, so that words written right to left keep their order.
            Some((current, run)) if *current == face || character == ' ' => run.push(character),
            _ => runs.push((face, character.into())),
        }
    }
    if runs.iter().all(|(face, _)| face.is_none()) {
        return None;
    }
    let mut x = left;
    let span = |(face, run): &(Option<_>, String)| {
        let font = face.map(|face| {
            format!(r#" font-family="'{}', sans-serif" font-weight="normal""#, escape_markup(fonts::family(face)))
        });
        let span = format!(r#"<tspan x="{}"{}>{}</tspan>"#, short(x), font.unwrap_or_default(), escape_markup(run));
        x += style.width(run);
        span
    };
    Some(runs.iter().map(span).collect())
}
