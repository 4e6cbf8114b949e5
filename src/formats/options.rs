//! What a user can say about a file that does not say it itself.

use serde::{Deserialize, Serialize};

use crate::{Error, Result, units};

/// Overrides for reading a file. The default detects everything.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ImportOptions {
    /// What parts the cells of a text table; `' '` stands for any run of blanks.
    pub separator: Option<char>,
    /// The encoding of a text table, such as "utf-16le" or "windows-1252".
    pub encoding: Option<String>,
    /// Whether "1,234" is a little over one (`true`) or over a thousand (`false`).
    pub decimal_comma: Option<bool>,
    /// The column or variable that holds time: its name, its number from 1, or "none".
    pub time_column: Option<String>,
    /// The unit of the time column: "s", "ms", "us", "ns", "min", "h" or "d".
    pub time_unit: Option<String>,
    /// Bridge gaps and missing values with straight lines instead of refusing a range that holds them.
    pub fill_gaps: bool,
}

impl ImportOptions {
    /// Seconds in the time unit that was given.
    pub(super) fn time_unit_s(&self) -> Result<Option<f64>> {
        let known = |unit: &String| {
            units::seconds_in(unit)
                .ok_or_else(|| Error::input(format!("\"{unit}\" is not a time unit; use s, ms, us, ns, min, h or d")))
        };
        self.time_unit.as_ref().map(known).transpose()
    }

    /// Whether the user chose the series of these `names` and this `number` as time; `None` without a choice.
    pub(super) fn takes_time_from(&self, names: &[&str], number: usize) -> Option<bool> {
        let wanted = self.time_column.as_deref()?.trim().to_lowercase();
        let is_named = names.iter().any(|name| name.to_lowercase() == wanted);
        Some(!self.ignores_time() && (is_named || wanted.parse() == Ok(number)))
    }

    pub(super) fn names_time(&self) -> bool {
        self.time_column.is_some() && !self.ignores_time()
    }

    pub(super) fn unknown_time(&self, choices: String) -> Error {
        let wanted = self.time_column.as_deref().unwrap_or_default().trim();
        Error::input(format!("there is no \"{wanted}\" to take time from; choose \"none\" or one of {choices}"))
    }

    pub(super) fn ignores_time(&self) -> bool {
        self.time_column.as_ref().is_some_and(|column| column.trim().eq_ignore_ascii_case("none"))
    }
}
