//! What a user can say about a file that does not say it itself.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::base::notice::Setting;
use crate::{Error, Result, units};

/// Overrides for reading a file. The default detects everything.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ImportOptions {
    /// What separates the cells of a text table; `' '` stands for any run of blanks.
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
    /// How the waveforms lie in a table or a matrix. It also says that they are waveforms, and no spectra.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shape: Option<Shape>,
}

/// How waveforms lie in rows and columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
#[non_exhaustive]
pub enum Shape {
    /// A channel in each column.
    Columns,
    /// A channel in each row.
    Rows,
    /// One waveform, along each row and on into the next.
    Across,
    /// One waveform, down each column and on into the next.
    Down,
    /// This many sensors take turns, row by row.
    Turns(usize),
}

impl Shape {
    const MOST_TURNS: usize = 64;

    /// This shape as the remedy of a notice.
    pub(super) fn setting(self) -> Setting {
        Setting::Shape(self.to_string())
    }

    /// The same shape with rows and columns exchanged.
    pub(super) fn transposed(self) -> Self {
        match self {
            Self::Columns => Self::Rows,
            Self::Rows => Self::Columns,
            Self::Across => Self::Down,
            Self::Down => Self::Across,
            turns => turns,
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Columns => formatter.write_str("columns"),
            Self::Rows => formatter.write_str("rows"),
            Self::Across => formatter.write_str("across"),
            Self::Down => formatter.write_str("down"),
            Self::Turns(count) => write!(formatter, "turns:{count}"),
        }
    }
}

impl FromStr for Shape {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        let word = typed.trim().to_lowercase();
        let count = word.strip_prefix("turns:").and_then(|count| count.parse().ok());
        let turns = count.filter(|count| (2..=Self::MOST_TURNS).contains(count)).map(Self::Turns);
        let plain = [Self::Columns, Self::Rows, Self::Across, Self::Down].into_iter().find(|it| it.to_string() == word);
        plain.or(turns).ok_or_else(|| {
            format!(
                "\"{typed}\" is not a shape; use columns, rows, across, down, or turns:2 to turns:{}",
                Self::MOST_TURNS
            )
        })
    }
}

impl TryFrom<String> for Shape {
    type Error = String;

    fn try_from(word: String) -> Result<Self, String> {
        word.parse()
    }
}

impl From<Shape> for String {
    fn from(shape: Shape) -> Self {
        shape.to_string()
    }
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
