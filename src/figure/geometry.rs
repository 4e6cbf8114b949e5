//! Rectangles on the page, in points with y downwards, and where a plot's values fall in one.

use crate::plot::Plot;
use crate::plot::ticks::shown_range;

pub type Point = [f64; 2];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn new([left, top]: Point, [width, height]: [f64; 2]) -> Self {
        Self { left, top, right: left + width, bottom: top + height }
    }

    pub fn width(self) -> f64 {
        self.right - self.left
    }

    pub fn height(self) -> f64 {
        self.bottom - self.top
    }

    pub fn centre(self) -> Point {
        [self.left.midpoint(self.right), self.top.midpoint(self.bottom)]
    }

    pub fn grown(self, by: f64) -> Self {
        Self { left: self.left - by, top: self.top - by, right: self.right + by, bottom: self.bottom + by }
    }

    /// The edges count, with room for rounding.
    pub fn contains(self, [x, y]: Point) -> bool {
        let loose = self.grown(1e-6);
        (loose.left..=loose.right).contains(&x) && (loose.top..=loose.bottom).contains(&y)
    }

    pub fn encloses(self, other: Self) -> bool {
        self.contains([other.left, other.top]) && self.contains([other.right, other.bottom])
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.left < other.right && other.left < self.right && self.top < other.bottom && other.top < self.bottom
    }

    /// The part of a straight line that lies inside (Liang and Barsky's method).
    pub fn clip(self, from: Point, to: Point) -> Option<[Point; 2]> {
        if self.contains(from) && self.contains(to) {
            return Some([from, to]);
        }
        let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
        for (axis, [low, high]) in [[self.left, self.right], [self.top, self.bottom]].into_iter().enumerate() {
            let run = to[axis] - from[axis];
            if run != 0.0 {
                let [first, second] = [low, high].map(|edge| (edge - from[axis]) / run);
                (enter, leave) = (enter.max(first.min(second)), leave.min(first.max(second)));
            } else if !(low..=high).contains(&from[axis]) {
                return None;
            }
        }
        let at = |share: f64| [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]));
        (enter <= leave).then(|| [at(enter), if leave == 1.0 { to } else { at(leave) }])
    }
}

/// A plot's area on the page and the values at its edges.
#[derive(Clone, Copy)]
pub struct Frame {
    pub area: Rect,
    pub x: [f64; 2],
    pub y: [f64; 2],
}

impl Frame {
    pub fn new(plot: &Plot, area: Rect) -> Self {
        Self { area, x: shown_range(&plot.x), y: shown_range(&plot.y) }
    }

    pub fn place_x(&self, x: f64) -> f64 {
        self.area.left + share(x, self.x) * self.area.width()
    }

    pub fn place_y(&self, y: f64) -> f64 {
        self.area.bottom - share(y, self.y) * self.area.height()
    }

    pub fn place(&self, [x, y]: Point) -> Point {
        [self.place_x(x), self.place_y(y)]
    }

    /// What shows of the box between these values.
    pub fn place_box(&self, x: [f64; 2], y: [f64; 2]) -> Option<Rect> {
        let ([x0, x1], [y0, y1]) = (x.map(|x| self.place_x(x)), y.map(|y| self.place_y(y)));
        let shown = Rect {
            left: x0.min(x1).max(self.area.left),
            right: x0.max(x1).min(self.area.right),
            top: y0.min(y1).max(self.area.top),
            bottom: y0.max(y1).min(self.area.bottom),
        };
        (shown.width() >= 0.0 && shown.height() >= 0.0 && !(x0 + x1 + y0 + y1).is_nan()).then_some(shown)
    }
}

/// How far along a range a value lies. Far outside, it stops where arithmetic on it is still exact enough.
pub fn share(value: f64, [low, high]: [f64; 2]) -> f64 {
    ((value - low) / (high - low)).clamp(-1e9, 1e9)
}
