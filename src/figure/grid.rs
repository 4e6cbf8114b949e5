//! A whole figure: title, plots of one size in rows and columns, and caption.

use super::canvas::{Anchor, Canvas};
use super::geometry::Rect;
use super::panel;
use super::typeset::{GREY, Style};
use crate::plot::{Figure, Shape};

const TITLE: Style = Style::bold(10.5);
const CAPTION: Style = Style::plain(7.0).in_colour(GREY);
const BORDER: f64 = 6.0;
/// Between columns and between rows.
const GAPS: [f64; 2] = [9.0, 7.0];
/// Rather than make a plot smaller than this, the whole figure is drawn at a smaller scale, lettering and all.
const SMALLEST_PLOT: [f64; 2] = [110.0, 55.0];
/// Beyond this size a figure is meant for a slide or a poster, and its lettering grows with it.
const LARGEST_PAGE: [f64; 2] = [680.0, 380.0];

/// The figure at `size` points, with heatmaps of `dpi` pixels an inch.
pub fn draw(figure: &Figure, size: [f64; 2], dpi: f64) -> Canvas {
    let mut scale = (size[0] / LARGEST_PAGE[0]).min(size[1] / LARGEST_PAGE[1]).max(1.0);
    let mut sheet = Sheet::new(figure, size.map(|side| side / scale));
    while sheet.is_cramped() && scale > 1e-3 {
        scale *= 0.93;
        sheet = Sheet::new(figure, size.map(|side| side / scale));
    }
    let mut drawing = Canvas::default();
    drawing.lines([BORDER, BORDER], &sheet.title, TITLE, Anchor::Start);
    for (plot, (cell, area)) in figure.plots.iter().zip(&sheet.places) {
        panel::draw(&mut drawing, plot, *cell, *area, scale * dpi / 72.0);
    }
    drawing.lines([BORDER, sheet.caption_top], &sheet.caption, CAPTION, Anchor::Start);
    let mut canvas = Canvas::default();
    canvas.insert([0.0; 2], scale, drawing);
    canvas
}

/// Where everything goes.
struct Sheet {
    title: Vec<String>,
    /// Each plot's cell, and the area of its data.
    places: Vec<(Rect, Rect)>,
    caption: Vec<String>,
    caption_top: f64,
}

/// A column or a row: where it starts, where its data starts and ends, and where it ends.
type Track = [f64; 4];

impl Sheet {
    fn new(figure: &Figure, [width, height]: [f64; 2]) -> Self {
        let title = TITLE.wrap_to(&figure.title, width - 2.0 * BORDER, 3);
        let caption = CAPTION.wrap_to(&figure.caption, width - 2.0 * BORDER, 16);
        let room = |lines: &[String], style: Style| lines.len() as f64 * style.line_height();
        let gap = |lines: &[String]| if lines.is_empty() { 0.0 } else { 5.0 };
        let caption_top = height - BORDER - room(&caption, CAPTION);
        let plots = Rect {
            left: BORDER,
            right: width - BORDER,
            top: BORDER + room(&title, TITLE) + gap(&title),
            bottom: caption_top - gap(&caption),
        };
        Self { places: places(figure, plots), title, caption, caption_top }
    }

    fn is_cramped(&self) -> bool {
        self.places.iter().any(|(_, area)| area.width() < SMALLEST_PLOT[0] || area.height() < SMALLEST_PLOT[1])
    }
}

fn places(figure: &Figure, room: Rect) -> Vec<(Rect, Rect)> {
    let plots = &figure.plots;
    let columns = figure.columns.clamp(1, plots.len().max(1));
    let widest = |a: [f64; 2], b: [f64; 2]| [a[0].max(b[0]), a[1].max(b[1])];
    let data_length = |tracks: &[Track]| tracks.first().map_or(0.0, |track| track[2] - track[1]).max(1.0);
    let (mut across, mut down) = (Vec::new(), Vec::new());
    // Tick labels depend on the height and legends on the width, so each is found from the other in turn.
    let mut height = 0.7 * room.height() / plots.len().div_ceil(columns).max(1) as f64;
    for _ in 0..3 {
        let column_margins = (0..columns).map(|column| {
            let stacked = plots.iter().skip(column).step_by(columns);
            stacked.map(|plot| panel::side_margins(plot, height)).fold([0.0; 2], widest)
        });
        across = tracks(column_margins.collect(), [room.left, room.right], GAPS[0]);
        let width = data_length(&across);
        let row_margins = plots
            .chunks(columns)
            .map(|row| row.iter().map(|plot| panel::end_margins(plot, width)).fold([0.0; 2], widest));
        down = tracks(row_margins.collect(), [room.top, room.bottom], GAPS[1]);
        height = data_length(&down);
    }
    let place = |index: usize| {
        let (mut x, mut y): (Track, Track) = (across[index % columns], down[index / columns]);
        if plots[index].shape != Shape::Wide {
            // It may reach into an empty cell under it.
            let last = down[if index + columns < plots.len() { index / columns } else { down.len() - 1 }];
            y[2..].copy_from_slice(&last[2..]);
            let side = (x[2] - x[1]).min(y[2] - y[1]);
            [x, y] = [x, y].map(|track| centred(track, side));
        }
        let between = |from: usize, to: usize| Rect { left: x[from], right: x[to], top: y[from], bottom: y[to] };
        (between(0, 3), between(1, 2))
    };
    (0..plots.len()).map(place).collect()
}

/// The middle of a track, with only so much room for data.
fn centred([start, from, to, end]: Track, length: f64) -> Track {
    let spare = (to - from - length) / 2.0;
    [start + spare, from + spare, to - spare, end - spare]
}

/// Shares out a length so that every track has its margins and the same room for data.
fn tracks(margins: Vec<[f64; 2]>, [start, end]: [f64; 2], gap: f64) -> Vec<Track> {
    let taken = margins.iter().map(|[before, after]| before + after + gap).sum::<f64>() - gap;
    let data = (end - start - taken) / margins.len() as f64;
    let mut next = start;
    let track = |[before, after]: [f64; 2]| {
        let track = [next, next + before, next + before + data, next + before + data + after];
        next = track[3] + gap;
        track
    };
    margins.into_iter().map(track).collect()
}
