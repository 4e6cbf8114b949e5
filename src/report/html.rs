//! A report as one HTML file that loads nothing and runs nothing.

use super::document::{Block, Document};
use crate::analysis::display::{Banner, Table, Tone};
use crate::base::text::escape_markup;
use crate::figure::canvas::hex;
use crate::figure::typeset::printable;
use crate::figure::{self, Layout};
use crate::{Control, Result};

const FIGURE_WIDTH_MM: f64 = 200.0;
const FIGURE_DPI: f64 = 200.0;

pub fn write(document: &Document, control: &Control) -> Result<String> {
    let mut page = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" \
         content=\"default-src 'none'; img-src data:; font-src data:; style-src 'unsafe-inline'\">\n\
         {}<style>\n{}</style>\n</head>\n<body>\n{}{}",
        element("title", "", &document.title),
        style(),
        element("h1", "", &document.title),
        element("p", "subtitle", &document.subtitle),
    );
    for (index, block) in document.blocks.iter().enumerate() {
        control.check()?;
        control.report(index as f32 / document.blocks.len() as f32);
        page += &markup(block)?;
    }
    Ok(page + "</body>\n</html>\n")
}

fn style() -> String {
    include_str!("report.css").to_owned() + &tone_styles("") + &figure::fonts::font_faces()
}

/// Each tone's colours, with `scope` before its selector.
pub(super) fn tone_styles(scope: &str) -> String {
    let tone = |tone: Tone| {
        format!("{scope}.{} {{ --ink: {}; background: {} }}\n", class(tone), hex(tone.ink()), hex(tone.background()))
    };
    [Tone::Alarm, Tone::Unsure, Tone::Clear].map(tone).concat()
}

fn class(tone: Tone) -> &'static str {
    match tone {
        Tone::Alarm => "alarm",
        Tone::Unsure => "unsure",
        Tone::Clear => "clear",
    }
}

fn class_attribute(class: &str) -> String {
    if class.is_empty() { String::new() } else { format!(" class=\"{class}\"") }
}

/// The one place where text becomes markup.
fn element(tag: &str, class: &str, text: &str) -> String {
    let lines: Vec<String> = text.lines().map(|line| line.chars().map(printable).collect()).collect();
    format!("<{tag}{}>{}</{tag}>\n", class_attribute(class), escape_markup(&lines.join("\n")))
}

fn each(tag: &str, texts: &[String]) -> String {
    texts.iter().map(|text| element(tag, "", text)).collect()
}

pub(super) fn markup(block: &Block) -> Result<String> {
    Ok(match block {
        Block::Banner(Banner { tone, headline, details }) => {
            let (headline, details) = (element("h2", "", headline), each("p", details));
            format!("<section class=\"banner {}\">\n{headline}{details}</section>\n", class(*tone))
        }
        Block::NewPage => "<hr>\n".into(),
        Block::Heading(text) => element("h2", "", text),
        Block::Paragraph(text) => element("p", "", text),
        Block::Legend(text) => element("p", "legend", text),
        Block::List(items) => format!("<ul>\n{}</ul>\n", each("li", items)),
        Block::Facts(facts) => {
            let pairs = facts.iter().map(|(name, value)| element("dt", "", name) + &element("dd", "", value));
            format!("<dl>\n{}</dl>\n", pairs.collect::<String>())
        }
        Block::Table(table) => table_markup(table),
        Block::Drawing(drawing) => {
            let width = FIGURE_WIDTH_MM * figure::POINTS_PER_MM;
            let (canvas, height) = figure::schematic::fitted(drawing, width);
            format!("<figure>\n{}</figure>\n", canvas.into_svg([width, height], "The machine"))
        }
        Block::Figure { figure, height_mm } => {
            let layout = Layout { width_mm: FIGURE_WIDTH_MM, height_mm: *height_mm, dpi: FIGURE_DPI };
            format!("<figure>\n{}</figure>\n", figure::svg(figure, &layout)?)
        }
    })
}

fn table_markup(table: &Table) -> String {
    let line = |tag: &str, tone: Option<Tone>, cells: &mut dyn Iterator<Item = &String>| {
        let cells = cells.zip(&table.columns);
        let cells = cells.map(|(text, column)| element(tag, if column.is_numeric { "number" } else { "" }, text));
        format!("<tr{}>\n{}</tr>\n", class_attribute(tone.map_or("", class)), cells.collect::<String>())
    };
    let head = line("th", None, &mut table.columns.iter().map(|column| &column.title));
    let body: String = table.rows.iter().map(|row| line("td", row.tone, &mut row.cells.iter())).collect();
    let caption = if table.title.is_empty() { String::new() } else { element("caption", "", table.title) };
    format!("<div class=\"table\"><table>\n{caption}<thead>\n{head}</thead>\n<tbody>\n{body}</tbody>\n</table></div>\n")
}
