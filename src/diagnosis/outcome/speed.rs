//! The speed that a diagnosis used.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::base::text::significant;

/// The shaft's speed in the stretch that was searched.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Speed {
    /// The mean speed. Every line of the diagnosis stands at this.
    pub rpm: f64,
    /// The lowest speed; the same as `rpm` where the speed is taken as steady.
    pub min_rpm: f64,
    /// The highest speed.
    pub max_rpm: f64,
    /// Where `rpm` comes from.
    pub source: SpeedSource,
    /// The nominal speed that the search started from, if `rpm` was then read from the signal.
    pub given_rpm: Option<f64>,
    /// How far the true mean speed may lie from `rpm`.
    pub uncertainty_percent: f64,
}

/// Where a [`Speed`] comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SpeedSource {
    /// The user gave it.
    #[default]
    Given,
    /// The recording's file states it.
    File,
    /// It was read from the vibration.
    Signal,
    /// A tachometer measured it.
    Tacho,
}

impl Speed {
    pub(crate) fn steady(rpm: f64, source: SpeedSource, uncertainty_percent: f64) -> Self {
        Self { rpm, min_rpm: rpm, max_rpm: rpm, source, given_rpm: None, uncertainty_percent }
    }

    /// That of a shaft which turns `ratio` times as fast.
    pub(crate) fn geared(self, ratio: f64) -> Self {
        let [rpm, min_rpm, max_rpm] = [self.rpm, self.min_rpm, self.max_rpm].map(|rpm| ratio * rpm);
        Self { rpm, min_rpm, max_rpm, given_rpm: self.given_rpm.map(|rpm| ratio * rpm), ..self }
    }
}

/// "1721 rpm ± 0.1 %, read from the signal (1800 given)".
impl fmt::Display for Speed {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [mean, low, high] = [self.rpm, self.min_rpm, self.max_rpm].map(|rpm| significant(rpm, 4));
        write!(formatter, "{mean} rpm")?;
        if self.uncertainty_percent > 0.0 {
            write!(formatter, " ± {} %", significant(self.uncertainty_percent, 1))?;
        }
        if low != high {
            write!(formatter, " on average, from {low} to {high}")?;
        }
        formatter.write_str(match self.source {
            SpeedSource::Given => ", as given",
            SpeedSource::File => ", as the file states",
            SpeedSource::Signal => ", read from the signal",
            SpeedSource::Tacho => ", from the tachometer",
        })?;
        self.given_rpm.map_or(Ok(()), |rpm| write!(formatter, " ({} given)", significant(rpm, 5)))
    }
}
