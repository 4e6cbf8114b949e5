//! The words around and on a plot's data, placed so that none collide: legend, marker labels and point labels.

use super::canvas::{Anchor, Canvas, Pen};
use super::geometry::{Frame, Point, Rect};
use super::typeset::{Style, WHITE};
use crate::plot::{Ink, Marker, Plot, Series, Stroke, marks};

const TITLE: Style = Style::bold(8.5);
const LEGEND: Style = Style::plain(7.0);
const LABEL: Style = Style::plain(6.5);
const HEADING_LINE: f64 = 11.0;
const SWATCH: f64 = 11.0;
const MOST_LEGEND_LINES: usize = 4;
/// The height of a row of marker labels.
const TIER: f64 = 8.5;
/// From the edge of a plot to the names beside it.
const LEADER: f64 = 8.0;
const WIDEST_Y_NAME: f64 = 40.0;

/// The title and the legend, which stand above the plot and so hide no data.
pub struct Heading<'a> {
    title: Vec<String>,
    /// Each with its words, its line and its distance from the left.
    entries: Vec<(&'a Series, String, usize, f64)>,
    lines: usize,
}

impl<'a> Heading<'a> {
    pub fn new(plot: &'a Plot, width: f64) -> Self {
        const GAP: f64 = 8.0;
        let title = TITLE.wrap_to(&plot.title, width, 2);
        let mut named: Vec<&Series> = Vec::new();
        for series in plot.series.iter().filter(|series| !series.name.is_empty()) {
            if !named.iter().any(|earlier| earlier.name == series.name && earlier.ink == series.ink) {
                named.push(series);
            }
        }
        let entry_width = |name: &str| SWATCH + 3.0 + LEGEND.width(name);
        let whole_width = named.iter().map(|series| entry_width(&series.name) + GAP).sum::<f64>() - GAP;
        let beside_title = title.len() == 1 && TITLE.width(&title[0]) + 1.5 * GAP + whole_width <= width;
        let (mut line, mut x) = if beside_title { (0, width - whole_width) } else { (title.len(), 0.0) };
        let mut entries = Vec::new();
        for series in named {
            let name = LEGEND.elide(&series.name, width - entry_width(""));
            let needed = entry_width(&name);
            if x + needed > width + 1e-3 {
                (line, x) = (line + 1, 0.0);
            }
            if line < title.len() + MOST_LEGEND_LINES {
                entries.push((series, name, line, x));
            }
            x += needed + GAP;
        }
        let lines = entries.last().map_or(0, |(_, _, line, _)| line + 1).max(title.len());
        Self { title, entries, lines }
    }

    pub fn height(&self) -> f64 {
        self.lines as f64 * HEADING_LINE + 3.0
    }

    pub fn draw(&self, canvas: &mut Canvas, [left, top]: Point) {
        let middle = |line: usize| top + (line as f64 + 0.5) * HEADING_LINE;
        for (line, words) in self.title.iter().enumerate() {
            canvas.text([left, middle(line)], words, TITLE, Anchor::Start);
        }
        for (series, name, line, x) in &self.entries {
            let (x, y, colour) = (left + x, middle(*line), series.ink.rgb(false));
            canvas
                .line(&[[x, y], [x + SWATCH, y]], Pen { colour, width: 1.2, dashed: series.stroke == Stroke::Dashed });
            if series.stroke == Stroke::Dotted {
                canvas.dot([x + SWATCH / 2.0, y], 1.7, colour);
            }
            canvas.text([x + SWATCH + 3.0, y], name, LEGEND, Anchor::Start);
        }
    }
}

/// A marker's words above the plot, measured from its top edge, and the stem that leads to them.
pub struct Flag<'a> {
    marker: &'a Marker,
    text: String,
    words: Rect,
    stem: Rect,
}

/// Places each marker's label in one of two tiers, earlier markers first. One that finds no room is left to
/// [`draw_crowded_labels`].
pub fn flags<'a>(plot: &'a Plot, frame: &Frame) -> Vec<Flag<'a>> {
    let Rect { left, right, .. } = frame.area;
    let mut placed: Vec<Flag> = Vec::new();
    for marker in plot.markers.iter().filter(|marker| !marker.label.is_empty()) {
        let x = frame.place_x(marker.x);
        if !frame.area.contains([x, frame.area.top]) {
            continue;
        }
        let text = LABEL.elide(&marker.label, right - left);
        let width = LABEL.width(&text);
        let candidate = |(tier, anchor): (f64, Anchor)| {
            // The stem must end under its own words, a little way in.
            let start = (anchor.left(x, width - 3.0) - 1.5).min(right + 3.0 - width).max(left - 3.0);
            let words = Rect::new([start, -2.0 - (tier + 1.0) * TIER], [width, TIER]);
            (words, Rect { left: x, right: x, top: words.bottom, bottom: 0.0 })
        };
        let is_free = |(words, stem): &(Rect, Rect)| {
            let wide = |rect: &Rect, by: f64| Rect { left: rect.left - by, right: rect.right + by, ..*rect };
            placed.iter().all(|other| {
                !wide(words, 3.5).overlaps(other.words)
                    && !wide(stem, 1.5).overlaps(other.words)
                    && !wide(&other.stem, 1.5).overlaps(*words)
            })
        };
        let choices = [0.0, 1.0].map(|tier| [Anchor::Middle, Anchor::Start, Anchor::End].map(|anchor| (tier, anchor)));
        if let Some((words, stem)) = choices.into_iter().flatten().map(candidate).find(is_free) {
            placed.push(Flag { marker, text, words, stem });
        }
    }
    placed
}

/// The room that flags take above a plot.
pub fn flags_height(flags: &[Flag]) -> f64 {
    flags.iter().map(|flag| -flag.words.top - 1.0).fold(0.0, f64::max)
}

pub fn draw_flags(canvas: &mut Canvas, flags: &[Flag], plot_top: f64) {
    for Flag { marker, text, words, stem } in flags {
        let colour = marker.ink.rgb(false);
        canvas.line(&[[stem.left, plot_top + stem.top], [stem.left, plot_top]], Pen::solid(colour, 0.5));
        let [x, y] = words.centre();
        canvas.text([x, plot_top + y], text, LABEL.in_colour(colour), Anchor::Middle);
    }
}

/// Writes the labels that got no flag along their lines, inside the plot. One that finds no room there is left out.
pub fn draw_crowded_labels(canvas: &mut Canvas, plot: &Plot, frame: &Frame, flags: &[Flag]) {
    let mut taken: Vec<Rect> = Vec::new();
    let is_crowded =
        |marker: &&Marker| !marker.label.is_empty() && !flags.iter().any(|flag| std::ptr::eq(flag.marker, *marker));
    for marker in plot.markers.iter().filter(is_crowded) {
        let (x, area, length) = (frame.place_x(marker.x), frame.area, LABEL.width(&marker.label) + 2.0);
        let left = (x - TIER / 2.0).min(area.right - TIER).max(area.left) + 0.5;
        let mut words = Rect::new([left, area.top + 2.0], [TIER - 1.0, length]);
        while let Some(other) = taken.iter().find(|other| other.overlaps(words)) {
            words = Rect::new([left, other.bottom + 1.0], [TIER - 1.0, length]);
        }
        if area.contains([x, area.top]) && words.bottom <= area.centre()[1] {
            canvas.fill(words, WHITE, 0.85);
            canvas.upright_text(words.centre(), &marker.label, LABEL.in_colour(marker.ink.rgb(false)));
            taken.push(words);
        }
    }
}

/// The room that the names of values of y take on the right of a plot.
pub fn y_names_width(plot: &Plot) -> f64 {
    plot.y_names.iter().map(|name| LEADER + LABEL.width(&name.text).min(WIDEST_Y_NAME)).fold(0.0, f64::max)
}

/// Draws each name beside the plot, with a line that leads to its value.
pub fn draw_y_names(canvas: &mut Canvas, plot: &Plot, frame: &Frame) {
    let (area, colour) = (frame.area, Ink::Fault.rgb(false));
    let placed = plot.y_names.iter().map(|name| (name, frame.place_y(name.y)));
    let (names, heights): (Vec<_>, Vec<_>) = placed.filter(|(_, y)| area.contains([area.right, *y])).unzip();
    let places = marks::spread(&heights, TIER, [area.top, area.bottom]);
    for ((name, y), place) in names.into_iter().zip(heights).zip(places) {
        let leader = [[0.0, y], [0.3, y], [0.8, place]].map(|[share, y]| [area.right + share * LEADER, y]);
        canvas.line(&leader, Pen::solid(colour, 0.6));
        let text = LABEL.elide(&name.text, WIDEST_Y_NAME);
        canvas.text([area.right + LEADER, place], &text, LABEL.in_colour(colour), Anchor::Start);
    }
}

/// Draws each dot, with its words on the side where they cover least of `lines`.
pub fn draw_point_labels(canvas: &mut Canvas, plot: &Plot, frame: &Frame, lines: &[Vec<Point>]) {
    let placed = plot.labels.iter().map(|label| (label, frame.place(label.at)));
    let shown: Vec<_> = placed.filter(|(_, at)| frame.area.contains(*at)).collect();
    let mut taken: Vec<Rect> = shown.iter().map(|(_, at)| Rect::new(*at, [0.0; 2]).grown(1.8)).collect();
    for (label, at) in shown {
        canvas.dot(at, 2.3, WHITE);
        canvas.dot(at, 1.7, label.ink.rgb(false));
        if label.text.is_empty() {
            continue;
        }
        let text = LABEL.elide(&label.text, frame.area.width() / 2.0 - 6.0);
        let is_free =
            |words: &Rect| frame.area.encloses(words.grown(0.5)) && !taken.iter().any(|it| it.overlaps(*words));
        let covered = |words: &Rect| {
            lines.iter().flat_map(|line| line.windows(2)).filter(|ends| words.clip(ends[0], ends[1]).is_some()).count()
        };
        let choices = places_around(at, [LABEL.width(&text) + 2.0, TIER]);
        if let Some(words) = choices.into_iter().filter(is_free).min_by_key(covered) {
            canvas.fill(words, WHITE, 0.8);
            canvas.text(words.centre(), &text, LABEL.in_colour(label.ink.rgb(false)), Anchor::Middle);
            taken.push(words.grown(0.5));
        }
    }
}

/// Boxes that touch a dot, the most readable first.
fn places_around([x, y]: Point, [width, height]: [f64; 2]) -> [Rect; 8] {
    const GAP: f64 = 2.5;
    let (before, centred, after) = (x - GAP - width, x - width / 2.0, x + GAP);
    let (above, level, below) = (y - GAP - height, y - height / 2.0, y + GAP);
    let corners = [
        [after, level],
        [centred, above],
        [before, level],
        [after, above + GAP],
        [before, above + GAP],
        [after, below - GAP],
        [before, below - GAP],
        [centred, below],
    ];
    corners.map(|corner| Rect::new(corner, [width, height]))
}
