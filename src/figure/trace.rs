//! A series as lines on the page: clipped to the plot, and thinned without losing a peak.

use std::collections::HashSet;

use super::canvas::{Canvas, Pen};
use super::geometry::{Frame, Point};
use crate::plot::{Series, Stroke};

/// Points within a strip this wide are drawn as one stroke. It is under the width of any line.
const STRIP: f64 = 0.25;

/// The unbroken stretches of a series that lie inside the plot.
pub fn stretches(points: &[Point], frame: &Frame) -> Vec<Vec<Point>> {
    let mut thinner = Thinner { along: leading_axis(points), ..Thinner::default() };
    let mut previous: Option<Point> = None;
    for &point in points {
        let here = Some(frame.place(point)).filter(|[x, y]| !(x + y).is_nan());
        if let Some([enters, leaves]) = here.and_then(|here| frame.area.clip(previous.unwrap_or(here), here)) {
            if previous != Some(enters) {
                thinner.resume(enters);
            }
            thinner.add(leaves);
        }
        previous = here;
    }
    thinner.lift();
    thinner.finished
}

/// 1 for a series that runs up the y axis and swings along x, else 0.
fn leading_axis(points: &[Point]) -> usize {
    let runs_one_way = |axis: usize| {
        let steps = || points.windows(2).map(|pair| pair[1][axis] - pair[0][axis]);
        !steps().any(|step| step < 0.0) || !steps().any(|step| step > 0.0)
    };
    usize::from(!runs_one_way(0) && runs_one_way(1))
}

/// Keeps the first, lowest, highest and last of the successive points in each strip.
#[derive(Default)]
struct Thinner {
    along: usize,
    finished: Vec<Vec<Point>>,
    line: Vec<Point>,
    strip: Option<Strip>,
}

struct Strip {
    number: i64,
    first: Point,
    lowest: Point,
    highest: Point,
    highest_is_later: bool,
    last: Point,
}

impl Thinner {
    fn add(&mut self, point: Point) {
        let (number, across) = (self.strip_number(point), 1 - self.along);
        let Some(strip) = self.strip.as_mut().filter(|strip| strip.number == number) else {
            self.close_strip();
            self.strip = Some(Strip {
                number,
                first: point,
                lowest: point,
                highest: point,
                highest_is_later: true,
                last: point,
            });
            return;
        };
        if point[across] < strip.lowest[across] {
            (strip.lowest, strip.highest_is_later) = (point, false);
        } else if point[across] > strip.highest[across] {
            (strip.highest, strip.highest_is_later) = (point, true);
        }
        strip.last = point;
    }

    fn close_strip(&mut self) {
        let Some(Strip { first, lowest, highest, highest_is_later, last, .. }) = self.strip.take() else { return };
        for point in if highest_is_later { [first, lowest, highest, last] } else { [first, highest, lowest, last] } {
            if self.line.last() != Some(&point) {
                self.line.push(point);
            }
        }
    }

    /// Starts again after a gap. One within a strip cannot show and is bridged, or a signal that overshoots its axis
    /// would make a line for every sample.
    fn resume(&mut self, point: Point) {
        if self.strip.as_ref().is_some_and(|strip| strip.number != self.strip_number(point)) {
            self.lift();
        }
        self.add(point);
    }

    fn strip_number(&self, point: Point) -> i64 {
        (point[self.along] / STRIP) as i64
    }

    fn lift(&mut self) {
        self.close_strip();
        let line = std::mem::take(&mut self.line);
        if !line.is_empty() {
            self.finished.push(line);
        }
    }
}

/// Draws a series and returns its lines.
pub fn draw(canvas: &mut Canvas, series: &Series, frame: &Frame, dark_background: bool) -> Vec<Vec<Point>> {
    let lines = if series.stroke == Stroke::Dots { Vec::new() } else { stretches(&series.points, frame) };
    let colour = series.ink.rgb(dark_background);
    let length: f64 = lines.iter().flat_map(|line| line.windows(2)).map(|pair| distance(pair[0], pair[1])).sum();
    // A dense line is drawn thinner, so that it does not merge into a solid block.
    let width = if length > 8.0 * frame.area.width() { 0.45 } else { 0.85 };
    for line in &lines {
        canvas.line(line, Pen { colour, width, dashed: series.stroke == Stroke::Dashed });
    }
    if matches!(series.stroke, Stroke::Dotted | Stroke::Dots) {
        let mut taken = HashSet::new();
        let shown = series.points.iter().map(|point| frame.place(*point)).filter(|at| frame.area.contains(*at));
        let dots: Vec<Point> = shown.filter(|at| taken.insert(at.map(|length| length as i64))).collect();
        let radius = (0.5 * frame.area.width() / dots.len() as f64).clamp(0.7, 1.5);
        dots.into_iter().for_each(|at| canvas.dot(at, radius, colour));
    }
    lines
}

fn distance(from: Point, to: Point) -> f64 {
    (to[0] - from[0]).hypot(to[1] - from[1])
}

#[cfg(test)]
mod tests {
    use super::super::geometry::Rect;
    use super::*;

    /// Values from 0 to 100 on both axes; on the page, y is 100 less the value.
    fn frame() -> Frame {
        Frame { area: Rect::new([0.0, 0.0], [100.0, 100.0]), x: [0.0, 100.0], y: [0.0, 100.0] }
    }

    fn buzz(amplitude: f64) -> Vec<Point> {
        (0..400_000).map(|n| [f64::from(n) / 4000.0, 50.0 + amplitude * f64::from(n).sin()]).collect()
    }

    #[test]
    fn one_sample_in_many_keeps_its_peak_along_either_axis() {
        let mut points = buzz(1.0);
        (points[123_457][1], points[300_001][1]) = (75.0, 25.0);
        for across in [1, 0] {
            let kept = stretches(&points, &frame()).concat();
            assert!(kept.len() <= 4 * 402, "{}", kept.len());
            assert!([25.0, 75.0].iter().all(|peak| kept.iter().any(|point| point[across] == *peak)));
            points.iter_mut().for_each(|point| point.reverse());
        }
    }

    #[test]
    fn a_signal_that_overshoots_its_axis_is_thinned_too() {
        let kept = stretches(&buzz(500.0), &frame()).concat();
        assert!(kept.len() <= 8 * 402, "{}", kept.len());
        assert!(kept.iter().all(|point| frame().area.contains(*point)));
    }

    #[test]
    fn lines_stop_at_the_edge_and_break_at_gaps() {
        let points = [[-50.0, 50.0], [25.0, 50.0], [50.0, 150.0], [75.0, 50.0], [80.0, f64::NAN], [87.5, 25.0]];
        let expected: [&[Point]; 3] =
            [&[[0.0, 50.0], [25.0, 50.0], [37.5, 0.0]], &[[62.5, 0.0], [75.0, 50.0]], &[[87.5, 75.0]]];
        let lines = stretches(&points, &frame());
        assert_eq!(lines.iter().map(Vec::len).collect::<Vec<_>>(), expected.map(<[Point]>::len));
        assert!(
            lines.concat().into_iter().zip(expected.concat()).all(|(found, wanted)| distance(found, wanted) < 1e-9)
        );
    }
}
