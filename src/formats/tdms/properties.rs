//! The named values that a TDMS file keeps with each object.

use std::collections::BTreeMap;

use jiff::civil::DateTime;

use super::segments::Kind;
use crate::Result;
use crate::formats::binary::{Cursor, Order, Run, label};
use crate::formats::facts::{self, Fact};

enum Value {
    Number(f64),
    Text(String),
    Time(Timestamp),
}

#[derive(Default)]
pub struct Properties(BTreeMap<String, Value>);

/// Seconds since the start of 1904 in UTC, in two parts since one float would lose the microseconds.
#[derive(Clone, Copy)]
pub struct Timestamp {
    whole_s: i64,
    fraction_s: f64,
}

impl Timestamp {
    pub fn from_bytes(bytes: &[u8; 16], order: Order) -> Self {
        let bits = if order == Order::Big { i128::from_be_bytes(*bytes) } else { i128::from_le_bytes(*bytes) };
        Self { whole_s: (bits >> 64) as i64, fraction_s: bits as u64 as f64 / 2f64.powi(64) }
    }

    /// To the nanosecond, which is finer than any clock and hides the rounding of the binary fraction.
    pub fn seconds_after(self, origin: Self) -> f64 {
        self.whole_s.wrapping_sub(origin.whole_s) as f64 + (self.fraction_s * 1e9).round() / 1e9
    }

    /// `None` for the first day of 1904, which stands for time counted from the start of the recording.
    pub fn date_time(self) -> Option<DateTime> {
        let since = jiff::SignedDuration::try_from_secs_f64(self.whole_s as f64 + self.fraction_s).ok()?;
        jiff::civil::date(1904, 1, 1).at(0, 0, 0, 0).checked_add(since).ok().filter(|_| self.whole_s > 86_400)
    }
}

/// Reads a list of properties, which replace those of the same name.
pub fn read(metadata: &mut Cursor, properties: &mut Properties) -> Result<()> {
    for _ in 0..metadata.u32()? {
        let (name, kind) = (label(metadata.counted()?), Kind::of(metadata.u32()?)?);
        let bytes = if kind == Kind::Text { metadata.counted()? } else { metadata.take(kind.size() as u64)? };
        let value = match kind {
            Kind::Text => Some(Value::Text(label(bytes))),
            Kind::Number(number) => Run::packed(bytes, number, metadata.order).first().map(Value::Number),
            Kind::Timestamp => bytes.first_chunk().map(|bits| Value::Time(Timestamp::from_bytes(bits, metadata.order))),
            Kind::Line(..) | Kind::Complex(_) => None,
        };
        properties.0.extend(value.map(|value| (name, value)));
    }
    Ok(())
}

impl Properties {
    pub fn number(&self, name: &str) -> Option<f64> {
        match self.0.get(name)? {
            Value::Number(number) => Some(*number),
            Value::Text(text) => crate::base::text::parse_number(text),
            Value::Time(_) => None,
        }
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        if let Value::Text(text) = self.0.get(name)? { Some(text) } else { None }
    }

    pub fn time(&self, name: &str) -> Option<DateTime> {
        if let Value::Time(time) = self.0.get(name)? { time.date_time() } else { None }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// What the properties that users added say about the rate and the speed.
    pub fn facts(&self) -> Vec<Fact> {
        let own = self.names().filter(|name| !name.starts_with("wf_") && !name.starts_with("NI_"));
        own.filter_map(|name| facts::fact(name, self.number(name)?, None)).take(facts::MOST_FACTS).collect()
    }
}
