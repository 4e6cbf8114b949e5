//! The values of one TDMS channel, and when each block of them began.

use super::properties::{Properties, Timestamp};
use super::scaling::Scaling;
use super::segments::{Kind, Piece};
use crate::formats::series::Series;
use crate::formats::timing::Break;
use crate::{Control, Result};

/// A channel while it is read.
#[derive(Default)]
pub struct Track {
    pub scaling: Scaling,
    pub expected: usize,
    pub values: Series,
    /// The first value of a channel of timestamps.
    pub origin: Option<Timestamp>,
    /// Each sample at which the waveform got a new start, and that start.
    starts: Vec<(usize, (Timestamp, f64))>,
}

impl Track {
    pub fn append(&mut self, piece: &Piece, properties: &Properties, control: &Control) -> Result<()> {
        if piece.scaler.is_some_and(|id| *self.scaling.scaler.get_or_insert(id) != id) {
            return Ok(());
        }
        let Self { scaling, expected, values, origin, starts } = self;
        let is_new =
            |start: &(Timestamp, f64)| starts.last().is_none_or(|(at, last)| last != start && *at < values.len());
        let start = properties.start().filter(is_new);
        starts.extend(start.map(|start| (values.len(), start)));
        match piece.kind {
            Kind::Number(_) => values.append(piece.run, *expected, |raw| scaling.apply(raw), control),
            Kind::Line(_, bit) => values.append(piece.run, *expected, |raw| (raw as i64 >> bit & 1) as f64, control),
            Kind::Timestamp => {
                for bytes in piece.run.bytes.chunks(piece.run.stride).filter_map(<[u8]>::first_chunk) {
                    control.check()?;
                    let stamp = Timestamp::from_bytes(bytes, piece.run.order);
                    values.push(stamp.seconds_after(*origin.get_or_insert(stamp)));
                }
                Ok(())
            }
            Kind::Text | Kind::Complex(_) => Ok(()),
        }
    }

    pub fn first_start(&self) -> Option<Timestamp> {
        self.starts.first().map(|(_, (time, _))| *time)
    }

    /// The places where a block does not begin when the one before it ended.
    pub fn breaks(&self, rate_hz: f64) -> Vec<Break> {
        /// Many writers keep only microseconds.
        const ROUNDING_S: f64 = 2e-6;
        let Some((_, (origin, _))) = self.starts.first() else { return Vec::new() };
        let seconds = |(time, offset_s): (Timestamp, f64)| time.seconds_after(*origin) + offset_s;
        // For each block: where it starts, the length of the one before, and by how many samples it is late.
        let blocks = || {
            self.starts.windows(2).map(|pair| {
                let length = (pair[1].0 - pair[0].0) as f64;
                (pair[1].0, length, (seconds(pair[1].1) - seconds(pair[0].1)) * rate_hz - length)
            })
        };
        // A computer's clock stamps some blocks early and others late. The early ones show by how much.
        let early = blocks().filter(|(_, length, late)| -late < length / 2.0).map(|(.., late)| -late);
        let slack = 0.5 + ROUNDING_S * rate_hz + 2.0 * early.fold(0.0, f64::max);
        let missing = |late: f64| (late > 0.0).then(|| (late.round() as u64).clamp(1, 1 << 40));
        blocks()
            .filter(|(.., late)| late.abs() > slack)
            .map(|(index, _, late)| Break { index, missing: missing(late) })
            .collect()
    }
}
