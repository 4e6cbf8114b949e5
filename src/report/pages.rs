//! A report on A4 pages. Blocks are cut into strips, and pages break between strips. Lengths are in points.

use super::document::{Block, Document};
use crate::analysis::display::{Banner, Column, Table, Tone};
use crate::figure::canvas::{Anchor, Canvas, Pen};
use crate::figure::typeset::{Colour, GREY, Style};
use crate::figure::{self, POINTS_PER_MM, Rect};
use crate::{Control, Result};

const PAGE: [f64; 2] = [210.0 * POINTS_PER_MM, 297.0 * POINTS_PER_MM];
const MARGIN: f64 = 15.0 * POINTS_PER_MM;
const WIDTH: f64 = PAGE[0] - 2.0 * MARGIN;
const BOTTOM: f64 = PAGE[1] - MARGIN - 10.0;
const FIGURE_DPI: f64 = 200.0;

const BODY: Style = Style::plain(9.0);
const SMALL: Style = Style::plain(7.5).in_colour(GREY);
const CELL: Style = Style::plain(7.5);
const COLUMN_TITLE: Style = Style::bold(7.5).in_colour(GREY);
const CELL_PADDING: [f64; 2] = [5.5, 2.2];
/// A row is never split, so it must fit on a page.
const MOST_LINES_A_CELL: usize = 40;
const MOST_STRIPS_TOGETHER: usize = 30;

/// A piece of the page's full width.
#[derive(Clone, Default)]
struct Strip {
    drawing: Canvas,
    height: f64,
    stays_with_next: bool,
    begins_page: bool,
    /// For a table's row, the index of the strip that heads the table on each page.
    header: Option<usize>,
}

#[derive(Default)]
struct Strips(Vec<Strip>);

pub fn pdf(document: &Document, missing: &mut figure::Missing, control: &Control) -> Result<Vec<u8>> {
    let pages = svg_pages(document, control)?;
    let count = pages.len() as f32;
    let watched = pages.into_iter().enumerate().map(|(index, page)| {
        control.report(index as f32 / count);
        control.check().map(|()| page)
    });
    figure::pdf(watched, PAGE, &document.title, missing)
}

pub fn svg_pages(document: &Document, control: &Control) -> Result<Vec<String>> {
    let mut strips = Strips::default();
    strips.text(0.0, &document.title, Style::bold(16.0));
    strips.text(0.0, &document.subtitle, BODY.in_colour(GREY));
    for block in &document.blocks {
        control.check()?;
        strips.add(block);
    }
    let pages = strips.paginate();
    let count = pages.len();
    let finish = |(mut page, number): (Canvas, usize)| {
        let y = PAGE[1] - MARGIN + 8.0;
        page.text([MARGIN, y], &SMALL.elide(&document.title, WIDTH - 90.0), SMALL, Anchor::Start);
        page.text([MARGIN + WIDTH, y], &format!("Page {number} of {count}"), SMALL, Anchor::End);
        page.into_svg(PAGE, &document.title)
    };
    Ok(pages.into_iter().zip(1..).map(finish).collect())
}

impl Strips {
    fn add(&mut self, block: &Block) {
        match block {
            Block::Banner(Banner { tone, headline, details }) => self.banner(*tone, headline, details),
            Block::NewPage => self.0.push(Strip { begins_page: true, stays_with_next: true, ..Strip::default() }),
            Block::Heading(text) => {
                self.gap(12.0);
                let first = self.0.len();
                self.text(0.0, text, Style::bold(11.0));
                self.gap(3.0);
                self.0[first..].iter_mut().for_each(|strip| strip.stays_with_next = true);
            }
            Block::Paragraph(text) => self.labelled("", 0.0, text, BODY),
            Block::Legend(text) => self.labelled("", 0.0, text, SMALL),
            Block::List(items) => items.iter().for_each(|item| self.labelled("•", 10.0, item, BODY)),
            Block::Facts(facts) => {
                let first = self.0.len();
                facts.iter().for_each(|(name, value)| self.labelled(name, 105.0, value, BODY));
                let all_but_last = self.0[first..].iter_mut().rev().skip(1).rev();
                all_but_last.take(MOST_STRIPS_TOGETHER).for_each(|strip| strip.stays_with_next = true);
            }
            Block::Table(table) => self.table(table),
            Block::Drawing(drawing) => {
                let (drawing, height) = figure::schematic::fitted(drawing, WIDTH);
                self.0.push(Strip { drawing, height: height + 6.0, stays_with_next: true, ..Strip::default() });
            }
            Block::Figure { figure, height_mm } => {
                let height = height_mm * POINTS_PER_MM;
                let drawing = figure::draw(figure, [WIDTH, height], FIGURE_DPI);
                self.0.push(Strip { drawing, height, ..Strip::default() });
            }
        }
    }

    fn gap(&mut self, height: f64) {
        self.0.push(Strip { height, ..Strip::default() });
    }

    /// One strip a line.
    fn text(&mut self, indent: f64, text: &str, style: Style) {
        for line in style.wrap(text, WIDTH - indent - 2.0 * CELL_PADDING[0]) {
            let mut drawing = Canvas::default();
            drawing.lines([indent, 0.0], &[line], style, Anchor::Start);
            self.0.push(Strip { drawing, height: style.line_height(), ..Strip::default() });
        }
    }

    /// Indented text with a name or a bullet before its first line.
    fn labelled(&mut self, label: &str, indent: f64, text: &str, style: Style) {
        let first = self.0.len();
        self.text(indent, text, style);
        if let Some(strip) = self.0.get_mut(first) {
            let mut drawing = Canvas::default();
            drawing.lines([0.0; 2], &[label.into()], style.in_colour(GREY), Anchor::Start);
            drawing.insert([0.0; 2], 1.0, std::mem::take(&mut strip.drawing));
            strip.drawing = drawing;
        }
        self.gap(1.5);
    }

    fn banner(&mut self, tone: Tone, headline: &str, details: &[String]) {
        const INDENT: f64 = 13.0;
        const PADDING: f64 = 8.0;
        const MOST_LINES: usize = 5;
        let (mut words, mut height) = (Canvas::default(), PADDING);
        let headline = (headline, Style::bold(12.5).in_colour(tone.ink()));
        for (text, style) in [headline].into_iter().chain(details.iter().map(|text| (text.as_str(), BODY))) {
            let lines = style.wrap_to(text, WIDTH - 2.0 * INDENT, MOST_LINES);
            words.lines([INDENT, height], &lines, style, Anchor::Start);
            height += lines.len() as f64 * style.line_height() + 2.0;
        }
        height += PADDING - 2.0;
        let mut drawing = Canvas::default();
        drawing.fill(Rect::new([0.0; 2], [WIDTH, height]), tone.background(), 1.0);
        drawing.fill(Rect::new([0.0; 2], [3.5, height]), tone.ink(), 1.0);
        drawing.insert([0.0; 2], 1.0, words);
        self.gap(9.0);
        self.0.push(Strip { drawing, height: height + 5.0, ..Strip::default() });
    }

    fn table(&mut self, table: &Table) {
        if !table.title.is_empty() {
            self.gap(3.0);
            self.text(0.0, table.title, Style::bold(8.5));
            self.0.last_mut().into_iter().for_each(|strip| strip.stays_with_next = true);
        }
        let widths = column_widths(table);
        let titles: Vec<String> = table.columns.iter().map(|column| column.title.clone()).collect();
        let header = Some(self.0.len());
        self.0.push(Strip { stays_with_next: true, ..table_row(table, &widths, &titles, COLUMN_TITLE, GREY, None) });
        for row in &table.rows {
            self.0.push(Strip { header, ..table_row(table, &widths, &row.cells, CELL, [223, 225, 230], row.tone) });
        }
        self.gap(5.0);
    }

    fn paginate(&self) -> Vec<Canvas> {
        let (mut pages, mut page, mut y) = (Vec::new(), Canvas::default(), MARGIN);
        for group in self.0.split_inclusive(|strip| !strip.stays_with_next) {
            let fits = y + group.iter().map(|strip| strip.height).sum::<f64>() <= BOTTOM;
            let mut header = None;
            let begins_page = group.iter().any(|strip| strip.begins_page);
            if !fits || begins_page {
                if !begins_page && group.iter().all(|strip| strip.drawing.is_empty()) {
                    continue;
                }
                pages.push(std::mem::take(&mut page));
                (y, header) = (MARGIN, group[0].header.map(|index| &self.0[index]));
            }
            for strip in header.into_iter().chain(group) {
                page.insert([MARGIN, y], 1.0, strip.drawing.clone());
                y += strip.height;
            }
        }
        pages.push(page);
        pages
    }
}

/// Spare room is shared evenly; when there is too little, the widest columns wrap.
fn column_widths(table: &Table) -> Vec<f64> {
    let natural = |(index, column): (usize, &Column)| {
        let title = column.title.split(' ').map(|word| COLUMN_TITLE.width(word));
        let cells = table.rows.iter().map(|row| CELL.width(&row.cells[index]));
        title.chain(cells).fold(0.0, f64::max) + 2.0 * CELL_PADDING[0] + 0.1
    };
    let widths: Vec<f64> = table.columns.iter().enumerate().map(natural).collect();
    let total = |limit: f64| widths.iter().map(|width| width.min(limit)).sum::<f64>();
    let limit = (1..=WIDTH as u32).rev().map(f64::from).find(|limit| total(*limit) <= WIDTH).unwrap_or(1.0);
    let spare = (WIDTH - total(limit)) / widths.len() as f64;
    widths.iter().map(|width| width.min(limit) + spare).collect()
}

fn table_row(table: &Table, widths: &[f64], cells: &[String], style: Style, rule: Colour, tone: Option<Tone>) -> Strip {
    let [across, down] = CELL_PADDING;
    let wrap = |(text, width): (&String, &f64)| style.wrap_to(text, width - 2.0 * across, MOST_LINES_A_CELL);
    let cells: Vec<Vec<String>> = cells.iter().zip(widths).map(wrap).collect();
    let height = cells.iter().map(Vec::len).max().unwrap_or(1) as f64 * style.line_height() + 2.0 * down;
    let (mut drawing, mut left) = (Canvas::default(), 0.0);
    if let Some(tone) = tone {
        drawing.fill(Rect::new([0.0, 0.2], [WIDTH, height - 0.2]), tone.background(), 1.0);
    }
    for ((lines, width), column) in cells.iter().zip(widths).zip(&table.columns) {
        let (x, anchor) =
            if column.is_numeric { (left + width - across, Anchor::End) } else { (left + across, Anchor::Start) };
        drawing.lines([x, down], lines, style, anchor);
        left += width;
    }
    drawing.line(&[[0.0, height], [WIDTH, height]], Pen::solid(rule, 0.4));
    Strip { drawing, height, ..Strip::default() }
}
