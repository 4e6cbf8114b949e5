//! Banners and tables, described once. The terminal, the window and a report only lay them out.

/// How much attention something needs. The words always say so too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Alarm,
    Unsure,
    Clear,
}

/// The conclusion that stands above all else.
#[derive(Clone, Debug, PartialEq)]
pub struct Banner {
    pub tone: Tone,
    /// A few words, with no full stop.
    pub headline: String,
    /// Whole sentences. The most important come first.
    pub details: Vec<String>,
}

impl Banner {
    /// What to do, without the reason. Advice has the form "what was found; what to do".
    pub fn next_step(&self) -> String {
        let advice = self.details.first().map_or("", String::as_str);
        advice.split_once("; ").map_or(advice.into(), |(_, step)| crate::base::text::sentence(step))
    }
}

/// Names with their values.
pub type Facts = Vec<(&'static str, String)>;

/// The facts that have a value.
pub fn known(facts: impl IntoIterator<Item = (&'static str, Option<String>)>) -> Facts {
    facts.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table {
    /// May be empty.
    pub title: &'static str,
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    pub title: String,
    /// Numbers are set flush right.
    pub is_numeric: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Row {
    /// One for each column.
    pub cells: Vec<String>,
    pub tone: Option<Tone>,
    /// The frequency that the row is about, at which the window offers to extract.
    pub hz: Option<f64>,
}

impl Column {
    pub fn words(title: impl Into<String>) -> Self {
        Self { title: title.into(), is_numeric: false }
    }

    pub fn numbers(title: impl Into<String>) -> Self {
        Self { title: title.into(), is_numeric: true }
    }
}

impl Row {
    pub fn of(cells: impl IntoIterator<Item = String>) -> Self {
        Self { cells: cells.into_iter().collect(), ..Self::default() }
    }
}
