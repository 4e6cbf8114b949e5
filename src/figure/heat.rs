//! Heatmaps and their colour bars, as pictures.

use std::ops::Range;

use super::canvas::Canvas;
use super::export::encode_png;
use super::geometry::{Frame, Rect, share};
use crate::plot::Heatmap;
use crate::plot::ticks::shown_range;

const MOST_PIXELS_A_SIDE: f64 = 3000.0;

pub fn draw(canvas: &mut Canvas, heatmap: &Heatmap, frame: &Frame, pixels_per_point: f64) {
    let Some(shown) = frame.place_box(heatmap.x, heatmap.y) else { return };
    let pixels = [shown.width(), shown.height()].map(|side| (side * pixels_per_point).ceil().min(MOST_PIXELS_A_SIDE));
    let overlap = |cells: [f64; 2], axis: [f64; 2]| [cells[0].max(axis[0]), cells[1].min(axis[1])];
    let picture =
        resample(heatmap, overlap(heatmap.x, frame.x), overlap(heatmap.y, frame.y), pixels.map(|n| n as usize));
    paste(canvas, shown, [picture.columns, picture.rows], &picture.rgba());
}

pub fn draw_colour_bar(canvas: &mut Canvas, heatmap: &Heatmap, bar: Rect) {
    // Several pixels wide, because viewers fade a picture's edges.
    const WIDTH: usize = 16;
    let rows = heatmap.bar().into_iter().rev().flat_map(|[red, green, blue]| [[red, green, blue, 255]; WIDTH]);
    paste(canvas, bar, [WIDTH, 256], &rows.flatten().collect::<Vec<u8>>());
}

fn paste(canvas: &mut Canvas, rect: Rect, size: [usize; 2], rgba: &[u8]) {
    // Only a picture with no pixels cannot be encoded.
    if let Ok(png) = encode_png(size.map(|side| side as u32), rgba, None) {
        canvas.image(rect, &png);
    }
}

/// One cell a pixel, each the largest of the cells it covers, so that no impact disappears and no viewer blurs them.
fn resample(heatmap: &Heatmap, x: [f64; 2], y: [f64; 2], [columns, rows]: [usize; 2]) -> Heatmap {
    let across = covered_cells(x, columns, heatmap.x, heatmap.columns);
    let mut picture = Heatmap { x, y, ..heatmap.blank([columns, rows]) };
    for (row, cell_rows) in covered_cells(y, rows, heatmap.y, heatmap.rows).into_iter().enumerate() {
        for first in cell_rows.map(|cell_row| cell_row * heatmap.columns) {
            for (pixel, covered) in (row * columns..).zip(&across) {
                covered.clone().for_each(|cell| picture.keep_highest(pixel, heatmap, first + cell));
            }
        }
    }
    picture.colour.range = shown_range(&picture.colour);
    picture
}

/// For each of `pixels` across `shown`, the cells whose centres it holds, or else the cell under its own centre.
fn covered_cells(shown: [f64; 2], pixels: usize, edges: [f64; 2], cells: usize) -> Vec<Range<usize>> {
    let place = |pixel: f64| share(shown[0] + (shown[1] - shown[0]) * pixel / pixels as f64, edges) * cells as f64;
    let covered = |pixel: usize| {
        let [start, end] = [pixel, pixel + 1].map(|edge| (place(edge as f64).round() as usize).min(cells));
        let under = (place(pixel as f64 + 0.5) as usize).min(cells.saturating_sub(1));
        if start < end { start..end } else { under..(under + 1).min(cells) }
    };
    (0..pixels).map(covered).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(values: Vec<f32>) -> Heatmap {
        Heatmap { columns: values.len(), rows: 1, values, x: [0.0, 1.0], y: [0.0, 1.0], ..Heatmap::default() }
    }

    #[test]
    fn any_one_cell_survives_shrinking() {
        for hot in 0..100 {
            let heatmap = row((0..100).map(|cell| f32::from(cell == hot)).collect());
            let small = resample(&heatmap, [0.0, 1.0], [0.0, 1.0], [7, 1]);
            assert_eq!(small.values.iter().sum::<f32>(), 1.0);
            assert_eq!(small.value_at([(f64::from(hot) + 0.5) / 100.0, 0.5]), Some(1.0));
        }
    }

    #[test]
    fn a_shrunk_cell_has_the_tint_of_its_highest() {
        let heatmap = Heatmap { tints: vec![Some(1), Some(2), None, Some(3)], ..row(vec![1.0, 2.0, 4.0, 3.0]) };
        assert_eq!(resample(&heatmap, [0.0, 1.0], [0.0, 1.0], [2, 1]).tints, [Some(2), None]);
    }

    #[test]
    fn zooming_in_shows_whole_cells() {
        let large = resample(&row(vec![1.0, 2.0, 3.0, 4.0]), [0.25, 0.75], [0.0, 1.0], [6, 2]);
        assert_eq!(large.values, [[2.0, 2.0, 2.0, 3.0, 3.0, 3.0]; 2].concat());
    }
}
