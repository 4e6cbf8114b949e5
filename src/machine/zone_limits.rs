//! The limits between the zones of a machine's velocity: a standard's, or the user's own.
//!
//! The standards' figures, here and in `severity.rs`, are those that secondary sources give for ISO 10816.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::catalogue::folded;
use super::{IsoClass, Zone};
use crate::base::text::parse_number;
use crate::{Error, Result};

/// The classes beside those of ISO 10816-3: the key, the name, and the limits A/B, B/C and C/D in mm/s.
const OTHER_CLASSES: [(&str, &str, [f64; 3]); 5] = [
    ("small", "ISO 10816-1 class I, under 15 kW", [0.71, 1.8, 4.5]),
    ("pump-1-small", "ISO 10816-7 category I, up to 200 kW", [2.5, 4.0, 6.6]),
    ("pump-1-large", "ISO 10816-7 category I, over 200 kW", [3.5, 5.0, 7.6]),
    ("pump-2-small", "ISO 10816-7 category II, up to 200 kW", [3.2, 5.1, 8.5]),
    ("pump-2-large", "ISO 10816-7 category II, over 200 kW", [4.2, 6.1, 9.5]),
];

/// [`IsoClass`] is public and cannot gain variants, so this adds the other classes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum ZoneLimits {
    Group(IsoClass),
    /// A place in [`OTHER_CLASSES`].
    Other(usize),
    Own([f64; 3]),
}

impl ZoneLimits {
    /// Every class that has a name.
    pub fn named() -> impl Iterator<Item = Self> {
        IsoClass::ALL.into_iter().map(Self::Group).chain((0..OTHER_CLASSES.len()).map(Self::Other))
    }

    /// A/B, B/C and C/D.
    pub fn mm_s(self) -> [f64; 3] {
        match self {
            Self::Group(class) => class.limits_mm_s(),
            Self::Other(place) => OTHER_CLASSES[place].2,
            Self::Own(limits) => limits,
        }
    }

    /// The zone of a velocity RMS. A value on a limit belongs to the zone below it.
    pub fn zone(self, velocity_rms_mm_s: f64) -> Zone {
        let passed = self.mm_s().into_iter().filter(|limit| velocity_rms_mm_s > *limit).count();
        [Zone::A, Zone::B, Zone::C, Zone::D][passed]
    }

    /// As it is typed and saved.
    pub fn key(self) -> String {
        match self {
            Self::Group(class) => class.key(),
            Self::Other(place) => OTHER_CLASSES[place].0.into(),
            Self::Own([ab, bc, cd]) => format!("{ab},{bc},{cd}"),
        }
    }

    pub(super) fn validate(self) -> Result<()> {
        match self.mm_s() {
            [ab, bc, cd] if 0.0 < ab && ab < bc && bc < cd && cd <= 1e4 => Ok(()),
            _ => Err(Error::input(format!(
                "the zone limits {} do not rise from above 0; give A/B, B/C and C/D in mm/s, such as 2.8,4.5,7.1",
                self.key()
            ))),
        }
    }
}

impl fmt::Display for ZoneLimits {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Group(class) => write!(formatter, "ISO 10816-3 {class}"),
            Self::Other(place) => formatter.write_str(OTHER_CLASSES[*place].1),
            Self::Own([ab, bc, cd]) => write!(formatter, "own limits of {ab}, {bc} and {cd} mm/s"),
        }
    }
}

impl FromStr for ZoneLimits {
    type Err = Error;

    fn from_str(typed: &str) -> Result<Self> {
        let numbers: Option<Vec<f64>> =
            typed.split(if typed.contains(';') { ';' } else { ',' }).map(parse_number).collect();
        let own = numbers.and_then(|numbers| numbers.try_into().ok()).map(Self::Own);
        let named = || Self::named().find(|class| folded(&class.key()) == folded(typed));
        let limits = own.or_else(named).or(typed.parse().ok().map(Self::Group)).ok_or_else(|| {
            let keys = Self::named().map(Self::key).collect::<Vec<_>>().join(", ");
            Error::input(format!(
                "\"{typed}\" is not a class; choose one of {keys}, or give three limits such as 2.8,4.5,7.1"
            ))
        })?;
        limits.validate().map(|()| limits)
    }
}

impl TryFrom<String> for ZoneLimits {
    type Error = Error;

    fn try_from(key: String) -> Result<Self> {
        key.parse()
    }
}

impl From<ZoneLimits> for String {
    fn from(limits: ZoneLimits) -> Self {
        limits.key()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limits_are_read_as_they_are_saved_and_must_rise() {
        for limits in ZoneLimits::named().chain([ZoneLimits::Own([2.8, 4.5, 7.0])]) {
            assert_eq!(limits.key().parse::<ZoneLimits>().unwrap(), limits);
        }
        let zone = |typed: &str| typed.parse::<ZoneLimits>().map(|it| it.zone(4.8)).map_err(|it| it.to_string());
        assert_eq!(["Pump 2 small", "small", "5;6,5;9"].map(zone), [Ok(Zone::B), Ok(Zone::D), Ok(Zone::A)]);
        assert!(
            zone("4,3,5").unwrap_err().contains("do not rise") && zone("1,2").unwrap_err().contains("pump-2-large")
        );
    }
}
