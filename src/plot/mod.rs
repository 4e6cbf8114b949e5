//! A plot, described once. The screen and the exported figure both draw this, so they cannot disagree.

mod drawing;
pub mod marks;
mod polar;
pub mod ticks;

use std::sync::Arc;

pub use self::drawing::{Drawing, Piece};

/// Everything that one plot shows, in the units of its axes.
#[derive(Clone, Debug, Default)]
pub struct Plot {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    /// Drawn first, under everything else.
    pub heatmap: Option<Arc<Heatmap>>,
    pub bands: Vec<Band>,
    pub series: Vec<Series>,
    pub markers: Vec<Marker>,
    pub labels: Vec<PointLabel>,
    pub y_names: Vec<YName>,
    pub shape: Shape,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shape {
    /// It fills its room.
    #[default]
    Wide,
    /// As wide as it is high, so that a circle is drawn round.
    Square,
    /// Square, with rings and spokes for a grid. Angles count clockwise from the top.
    Polar,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Axis {
    pub name: String,
    /// Empty for a pure number.
    pub unit: String,
    /// Lowest and highest value shown.
    pub range: [f64; 2],
    pub scale: Scale,
}

/// What the numbers on an axis stand for. Positions are always linear in them.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Scale {
    #[default]
    Linear,
    /// Values are base-10 logarithms, and are labelled with what they are the logarithm of.
    Log10,
    /// Values are seconds since 1970, with no time zone, and are labelled as dates.
    Date,
    /// Values are angles that run on past a turn, and are labelled from 0 to 360.
    Degrees,
    /// Only these values are labelled, with these words.
    Named(Vec<(f64, String)>),
}

impl Axis {
    pub fn new(name: impl Into<String>, unit: impl Into<String>, range: [f64; 2]) -> Self {
        Self { name: name.into(), unit: unit.into(), range, scale: Scale::Linear }
    }

    /// "Frequency (Hz)".
    pub fn label(&self) -> String {
        if self.unit.is_empty() { self.name.clone() } else { format!("{} ({})", self.name, self.unit) }
    }
}

/// The colours of [`Ink::Category`].
const CATEGORIES: usize = 6;

/// What a colour means. Each has a shade for light and for dark backgrounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ink {
    Measured,
    Extracted,
    /// The fault frequency and its harmonics.
    Fault,
    Pinned,
    Cursor,
    /// One of several equals; the colours repeat after six.
    Category(usize),
}

impl Ink {
    /// After Okabe and Ito's palette, whose colours stay apart with any colour vision.
    pub fn rgb(self, dark_background: bool) -> [u8; 3] {
        const BLUE: [[u8; 3]; 2] = [[0, 114, 178], [86, 180, 233]];
        const VERMILION: [[u8; 3]; 2] = [[213, 94, 0], [255, 143, 64]];
        const GREEN: [[u8; 3]; 2] = [[0, 140, 100], [40, 200, 150]];
        const PURPLE: [[u8; 3]; 2] = [[180, 85, 140], [224, 150, 192]];
        const YELLOW: [[u8; 3]; 2] = [[176, 124, 0], [240, 220, 80]];
        const PLAIN: [[u8; 3]; 2] = [[30, 30, 34], [235, 235, 240]];
        let shades = match self {
            Self::Measured => [[160, 164, 172], [116, 121, 131]],
            Self::Extracted => BLUE,
            Self::Fault => VERMILION,
            Self::Pinned => PURPLE,
            Self::Cursor => PLAIN,
            Self::Category(index) => [BLUE, VERMILION, GREEN, PURPLE, YELLOW, PLAIN][index % CATEGORIES],
        };
        shades[usize::from(dark_background)]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stroke {
    #[default]
    Solid,
    Dashed,
    /// A solid line with a dot at each point.
    Dotted,
    /// A dot at each point, and no line.
    Dots,
}

#[derive(Clone, Debug)]
pub struct Series {
    /// Shown in the legend unless empty.
    pub name: String,
    pub ink: Ink,
    pub stroke: Stroke,
    /// A NaN breaks the line.
    pub points: Vec<[f64; 2]>,
}

impl Series {
    pub fn line(name: impl Into<String>, ink: Ink, points: Vec<[f64; 2]>) -> Self {
        Self { name: name.into(), ink, stroke: Stroke::Solid, points }
    }
}

/// A vertical line. Where labels would collide, the earlier marker keeps its own.
#[derive(Clone, Debug)]
pub struct Marker {
    pub x: f64,
    pub label: String,
    pub ink: Ink,
}

/// The name of a value of y. It stands outside the plot, on its right, since it holds at every x.
#[derive(Clone, Debug)]
pub struct YName {
    pub y: f64,
    pub text: String,
}

/// A shaded stretch of the x axis, or with `y` the outline of a box.
#[derive(Clone, Debug)]
pub struct Band {
    pub x: [f64; 2],
    pub y: Option<[f64; 2]>,
    pub ink: Ink,
}

/// A dot with words beside it.
#[derive(Clone, Debug)]
pub struct PointLabel {
    pub at: [f64; 2],
    pub text: String,
    pub ink: Ink,
}

/// Evenly spaced cells, coloured by value.
#[derive(Clone, Debug, Default)]
pub struct Heatmap {
    pub columns: usize,
    pub rows: usize,
    /// Row after row, the lowest y first. NaN is left blank.
    pub values: Vec<f32>,
    /// Outer edges of the cells.
    pub x: [f64; 2],
    pub y: [f64; 2],
    /// The colour bar: what the values are, and which of them get the first and last colour.
    pub colour: Axis,
    /// Where cells belong to different things: the [`Ink::Category`] in whose shades each is drawn, or `None` for
    /// those of the colour bar. Empty if all have those.
    pub tints: Vec<Option<u8>>,
}

impl Heatmap {
    /// What the lowest cells fade to when every cell is tinted.
    const DARK: [u8; 3] = [14, 15, 20];
    const GREY: [u8; 3] = [170; 3];

    /// The colour bar from its foot to its top. It is grey when every cell is tinted, since only brightness counts then.
    pub fn bar(&self) -> Vec<[u8; 3]> {
        match self.tints.first() {
            Some(Some(_)) if !self.tints.contains(&None) => shades_between(Self::DARK, Self::GREY),
            _ => (0..=u8::MAX).map(|step| Self::shade(f64::from(step) / 255.0)).collect(),
        }
    }

    /// The colour `fraction` of the way up the colour bar.
    pub fn shade(fraction: f64) -> [u8; 3] {
        colorous::VIRIDIS.eval_continuous(fraction.clamp(0.0, 1.0)).into_array()
    }

    /// The cells as RGBA pixels, the top row first.
    pub fn rgba(&self) -> Vec<u8> {
        let bar = self.bar();
        let tinted: Vec<_> =
            (0..CATEGORIES).map(|tint| shades_between(bar[0], Ink::Category(tint).rgb(true))).collect();
        let [low, high] = self.colour.range.map(|limit| limit as f32);
        let pixel = |(index, value): (usize, &f32)| {
            let tint = self.tints.get(index).copied().flatten();
            let shades = tint.map_or(&bar, |tint| &tinted[usize::from(tint) % CATEGORIES]);
            let [red, green, blue] = shades[((value - low) / (high - low) * 255.0).clamp(0.0, 255.0) as usize];
            if value.is_nan() { [0; 4] } else { [red, green, blue, 255] }
        };
        let columns = self.columns.max(1);
        let rows = self.values.chunks(columns).enumerate().rev();
        rows.flat_map(|(row, values)| (row * columns..).zip(values)).flat_map(pixel).collect()
    }

    /// A map of this many columns and rows over the same area, with nothing in it yet.
    pub fn blank(&self, [columns, rows]: [usize; 2]) -> Self {
        let tints = if self.tints.is_empty() { Vec::new() } else { vec![None; columns * rows] };
        Self {
            columns,
            rows,
            values: vec![f32::NAN; columns * rows],
            x: self.x,
            y: self.y,
            colour: self.colour.clone(),
            tints,
        }
    }

    /// Gives `cell` the value and the tint of cell `from` of `other`, if that is higher.
    pub fn keep_highest(&mut self, cell: usize, other: &Self, from: usize) {
        if other.values.get(from).is_some_and(|&value| value > self.values[cell] || self.values[cell].is_nan()) {
            self.values[cell] = other.values[from];
            if let Some((own, &tint)) = self.tints.get_mut(cell).zip(other.tints.get(from)) {
                *own = tint;
            }
        }
    }

    /// The value of the cell that holds a point.
    pub fn value_at(&self, [x, y]: [f64; 2]) -> Option<f32> {
        let cell = |at: f64, [low, high]: [f64; 2], count: usize| {
            let place = (at - low) / (high - low) * count as f64;
            (0.0..count as f64).contains(&place).then_some(place as usize)
        };
        self.values.get(cell(y, self.y, self.rows)? * self.columns + cell(x, self.x, self.columns)?).copied()
    }
}

/// 256 shades from `dark` through `full` towards white, so that a tint is as easy to read as the usual colour bar.
fn shades_between(dark: [u8; 3], full: [u8; 3]) -> Vec<[u8; 3]> {
    /// How far up the bar the full colour is, and how much of the way to white its top is.
    const FULL_AT: f32 = 0.65;
    const PALEST: f32 = 0.6;
    let mixed = |from: u8, to: u8, share: f32| (f32::from(from) + share * (f32::from(to) - f32::from(from))) as u8;
    let shade = |height: f32, channel: usize| match height < FULL_AT {
        true => mixed(dark[channel], full[channel], height / FULL_AT),
        false => mixed(full[channel], u8::MAX, PALEST * (height - FULL_AT) / (1.0 - FULL_AT)),
    };
    (0..=u8::MAX).map(|step| [0, 1, 2].map(|channel| shade(f32::from(step) / 255.0, channel))).collect()
}

/// Plots laid out in a grid, with the words that say what they show.
#[derive(Clone, Debug, Default)]
pub struct Figure {
    pub title: String,
    /// Row after row.
    pub plots: Vec<Plot>,
    pub columns: usize,
    pub caption: String,
}

impl Figure {
    /// Leaves only the plot at `index`, if there is one.
    pub fn keep_only(&mut self, index: usize) {
        if index < self.plots.len() {
            (self.plots, self.columns) = (vec![self.plots.swap_remove(index)], 1);
        }
    }
}
