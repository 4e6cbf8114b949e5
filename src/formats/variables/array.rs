//! An array that is being read into a series for each of its channels.

use crate::formats::binary::{BLOCK, Run};
use crate::formats::limits;
use crate::formats::options::Shape;
use crate::formats::series::Series;
use crate::{Control, Result};

/// A matrix is channels when its longer side is at least this.
const SHORTEST_MATRIX: usize = 8;

pub struct Array<'a> {
    pub path: String,
    pub series: Vec<Series>,
    length: usize,
    /// Whether the values come channel by channel, rather than sample by sample.
    pub by_channel: bool,
    control: &'a Control,
}

impl<'a> Array<'a> {
    /// The first of the `sides` varies fastest, and counts as the rows. Gives why an array is of no use.
    pub fn new(path: &str, sides: &[usize], shape: Option<Shape>, control: &'a Control) -> Result<Self, String> {
        let long_sides: Vec<usize> = sides.iter().copied().filter(|side| *side != 1).collect();
        let (length, count, by_channel) = match (&long_sides[..], shape) {
            ([], _) => (1, 1, true),
            (_, _) if sides.contains(&0) => return Err("empty".into()),
            (&[length], _) => (length, 1, true),
            (&[rows, columns], Some(Shape::Down)) => (rows.saturating_mul(columns), 1, true),
            (&[rows, columns], Some(Shape::Columns)) => (rows, columns, true),
            (&[rows, columns], Some(Shape::Rows)) => (columns, rows, false),
            (&[rows, columns], _) if rows.max(columns) >= SHORTEST_MATRIX => {
                (rows.max(columns), rows.min(columns), rows >= columns)
            }
            ([_, _], _) => return Err("too small".into()),
            _ => return Err("more than two dimensions".into()),
        };
        let limit = if shape.is_some() { limits::MAX_CHANNELS } else { limits::WIDEST_MATRIX };
        if count > limit {
            return Err(format!("over the limit of {limit} channels in a matrix"));
        }
        Ok(Self { path: path.to_owned(), series: vec![Series::default(); count], length, by_channel, control })
    }

    pub fn length(&self) -> usize {
        self.length
    }

    /// Takes the values from index `start` of the array on. Each channel's must come in order.
    pub fn put(&mut self, start: usize, values: Run) -> Result<()> {
        let (count, mut done) = (self.series.len(), 0);
        while done < values.len() {
            let at = start + done;
            let block = values.pick(done, 1, if self.by_channel { self.length - at % self.length } else { BLOCK });
            for offset in 0..if self.by_channel { 1 } else { count.min(block.len()) } {
                let (channel, run) = match self.by_channel {
                    true => (at / self.length % count, block),
                    false => ((at + offset) % count, block.pick(offset, count, BLOCK)),
                };
                self.series[channel].append(run, self.length, |value| value, self.control)?;
            }
            done += block.len();
        }
        Ok(())
    }
}
