//! The severity zones of ISO 10816-3, by velocity RMS over 10–1000 Hz.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// A machine's group and support. Group 1 is above 300 kW, group 2 from 15 to 300 kW.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum IsoClass {
    /// A large machine on a rigid support.
    #[serde(rename = "1-rigid")]
    Group1Rigid,
    /// A large machine on a flexible support.
    #[serde(rename = "1-flexible")]
    Group1Flexible,
    /// A medium machine on a rigid support.
    #[serde(rename = "2-rigid")]
    Group2Rigid,
    /// A medium machine on a flexible support.
    #[serde(rename = "2-flexible")]
    Group2Flexible,
}

/// How severe the overall vibration is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Zone {
    /// As a new machine.
    A,
    /// Fit for long running.
    B,
    /// Fit for a limited time.
    C,
    /// Severe enough to cause damage.
    D,
}

impl IsoClass {
    /// Every class, for a menu.
    pub(crate) const ALL: [Self; 4] =
        [Self::Group1Rigid, Self::Group1Flexible, Self::Group2Rigid, Self::Group2Flexible];

    /// The limits A/B, B/C and C/D.
    pub(crate) fn limits_mm_s(self) -> [f64; 3] {
        match self {
            Self::Group1Flexible => [3.5, 7.1, 11.0],
            Self::Group1Rigid | Self::Group2Flexible => [2.3, 4.5, 7.1],
            Self::Group2Rigid => [1.4, 2.8, 4.5],
        }
    }

    /// "2-rigid", as it is typed and saved.
    pub(crate) fn key(self) -> String {
        let (group, support) = self.group_and_support();
        format!("{group}-{support}")
    }

    fn group_and_support(self) -> (u8, &'static str) {
        match self {
            Self::Group1Rigid => (1, "rigid"),
            Self::Group1Flexible => (1, "flexible"),
            Self::Group2Rigid => (2, "rigid"),
            Self::Group2Flexible => (2, "flexible"),
        }
    }
}

impl fmt::Display for IsoClass {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (group, support) = self.group_and_support();
        write!(formatter, "group {group}, {support}")
    }
}

impl FromStr for IsoClass {
    type Err = Error;

    /// Reads "2-rigid" or "group 2, rigid".
    fn from_str(typed: &str) -> Result<Self> {
        let key = |text: &str| super::catalogue::folded(text).replace("group", "");
        Self::ALL.into_iter().find(|class| key(&class.to_string()) == key(typed)).ok_or_else(|| {
            Error::input(format!(
                "\"{typed}\" is no ISO 10816-3 class; choose 1-rigid, 1-flexible, 2-rigid or 2-flexible"
            ))
        })
    }
}

impl Zone {
    /// What the zone says of the machine.
    pub(crate) fn meaning(self) -> &'static str {
        match self {
            Self::A => "as a new machine",
            Self::B => "fit for long running",
            Self::C => "fit for a limited time only",
            Self::D => "severe enough to cause damage",
        }
    }
}

impl fmt::Display for Zone {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, formatter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zones_by_class() {
        use Zone::*;
        let zones =
            |velocity_mm_s| IsoClass::ALL.map(|class| crate::machine::ZoneLimits::Group(class).zone(velocity_mm_s));
        assert_eq!(zones(1.4), [A, A, A, A]);
        assert_eq!(zones(3.0), [B, A, C, B]);
        assert_eq!(zones(5.0), [C, B, D, C]);
        assert_eq!(zones(8.0), [D, C, D, D]);
        assert_eq!(zones(11.1), [D, D, D, D]);
    }

    #[test]
    fn classes_are_read_as_they_are_saved_and_shown() {
        for class in IsoClass::ALL {
            assert_eq!(serde_json::to_string(&class).unwrap().parse::<IsoClass>().unwrap(), class);
            assert_eq!(class.to_string().parse::<IsoClass>().unwrap(), class);
        }
        assert!("3-rigid".parse::<IsoClass>().unwrap_err().to_string().contains("2-flexible"));
    }
}
