//! The named values that a TDMS file keeps with each object.

use std::collections::BTreeMap;

use jiff::civil::DateTime;

use super::segments::Kind;
use crate::Result;
use crate::formats::binary::{Cursor, Order, Run, label};
use crate::formats::facts::{self, Facts};
use crate::formats::table::cell::Mark;

#[derive(Clone)]
enum Value {
    Number(f64),
    Text(String),
    Time(Timestamp),
}

#[derive(Clone, Default)]
pub struct Properties(BTreeMap<String, Value>);

/// Seconds since the start of 1904 in UTC, in two parts since one float would lose the microseconds.
#[derive(Clone, Copy, PartialEq)]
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

/// Reads a list of properties.
pub fn read(metadata: &mut Cursor) -> Result<Properties> {
    let mut properties = Properties::default();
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
    Ok(properties)
}

impl Properties {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Takes the `later` ones in place of those of the same names.
    pub fn update(&mut self, later: Self) {
        self.0.extend(later.0);
    }

    /// Whether the `later` properties give the values that follow another rate, unit or scale.
    pub fn are_changed_by(&self, later: &Self) -> bool {
        let differs = |(name, value): &(&String, &Value)| match (self.0.get(*name), value) {
            (Some(Value::Number(old)), Value::Number(new)) => (old - new).abs() > 1e-5 * old.abs(),
            (Some(Value::Text(old)), Value::Text(new)) => old != new,
            _ => false,
        };
        let matters = |name: &str| {
            matches!(name, "wf_increment" | "wf_xunit_string" | "unit_string")
                || name.starts_with("NI_Scale[")
                || facts::fact(name, 1.0, None).is_some_and(|fact| fact.is_rate() && fact.is_general)
        };
        later.0.iter().filter(differs).any(|(name, _)| matters(name))
    }

    /// When the latest block of a waveform began: a moment, and seconds after it.
    pub fn start(&self) -> Option<(Timestamp, f64)> {
        let time = if let Some(Value::Time(time)) = self.0.get("wf_start_time") { Some(*time) } else { None };
        let offset_s = self.number("wf_start_offset").filter(|offset_s| offset_s.is_finite());
        time.or(offset_s.map(|_| Timestamp { whole_s: 0, fraction_s: 0.0 })).map(|time| (time, offset_s.unwrap_or(0.0)))
    }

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
    pub fn facts(&self) -> Facts {
        const MOST_READ: usize = 256;
        let mut facts = Facts::default();
        let own = self.0.iter().filter(|(name, _)| !name.starts_with("wf_") && !name.starts_with("NI_"));
        for (name, value) in own.take(MOST_READ) {
            let unit = ["_unit", "_units", " unit"].iter().find_map(|ending| self.text(&format!("{name}{ending}")));
            match value {
                Value::Number(number) => facts.add(facts::fact(name, *number, unit)),
                Value::Text(text) => facts.read_named(name, text, unit, Mark::Either),
                Value::Time(_) => {}
            }
        }
        facts
    }
}
