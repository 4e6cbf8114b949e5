//! The one pass over all the rows of a table.

use super::cell::{self, Kind};
use super::layout::{self, Field};
use super::split::{Cells, Line, Lines};
use crate::formats::recording::{LineNumbers, and_more, counted, printable};
use crate::formats::series::Series;
use crate::formats::{clock, limits, names};
use crate::{Control, Result};

/// Rows at the end with words among their numbers are totals, if there are no more than this.
const LONGEST_FOOTER: usize = 50;

/// The first of some kind of oddity, and how many there are.
#[derive(Default)]
struct Tally {
    first: Option<String>,
    count: usize,
}

impl Tally {
    fn add(&mut self, count: usize, describe: impl FnOnce() -> String) {
        self.first.get_or_insert_with(describe);
        self.count += count;
    }

    fn note(&self) -> Option<String> {
        self.first.as_ref().map(|first| format!("{first}{}", and_more(self.count)))
    }
}

/// What a line turned out to be.
#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Values,
    /// Values, with words in place of some.
    Mixed,
    /// More or fewer cells than the other rows, so that it is unclear which is which.
    Misaligned,
    /// Fewer cells between blanks, which is valid only where the columns end at different rows.
    Short,
    Words,
    Blank,
}

pub struct Body {
    /// One series for each field, all of the same length; NaN where a cell holds no value.
    pub series: Vec<Series>,
    pub lines: LineNumbers,
    pub warnings: Vec<String>,
    /// Lines among the rows that were passed over, which matters when there is no time to show a gap.
    pub passed_over: Option<String>,
}

pub struct Reader<'a> {
    pub fields: &'a [Field],
    pub separator: u8,
    /// Cells from here on belong to no column.
    pub width: usize,
    /// Up to this line, cells beyond the width are remarks, and leave the others in their places.
    pub last_line_with_extras: usize,
    /// The lines above the values, to know them again in files that were joined.
    pub above: &'a [&'a str],
}

impl Reader<'_> {
    #[inline]
    fn parse(&self, line: Line, row: &mut [f64]) -> Outcome {
        let mut cells = Cells::new(line.text, self.separator);
        let (mut next_index, mut values, mut words, mut is_short) = (0, 0, 0, false);
        for (field, slot) in self.fields.iter().zip(row.iter_mut()) {
            let cell = cells.nth(field.index - next_index);
            next_index = field.index + 1;
            is_short |= cell.is_none();
            let cell = cell.unwrap_or_default();
            let value = match field.kind {
                Kind::Clock => clock::seconds_of_day(cell.as_bytes()),
                Kind::Date => clock::is_date(cell.as_bytes()).then_some(0.0),
                Kind::Measured => cell::number_in(cell, field.unit.as_deref().unwrap_or_default(), field.mark),
                _ => cell::number(cell, field.mark),
            };
            *slot = value.unwrap_or(f64::NAN);
            if value.is_some() || cell::is_missing(cell) {
                values += 1;
            } else if !cell.trim().is_empty() {
                words += 1;
            }
        }
        let mut beyond = cells.skip(self.width.saturating_sub(next_index));
        let is_long = beyond.next().is_some_and(|cell| !cell.is_empty() && Kind::of(cell) == Kind::Number);
        match (values, words) {
            // A data frame writes a lone missing value as a pair of quotes.
            (0, 0) if line.text == "\"\"" => Outcome::Values,
            (0, 0) if !line.text.contains(char::is_alphanumeric) => Outcome::Blank,
            (0, _) => Outcome::Words,
            _ if is_long && line.number > self.last_line_with_extras => Outcome::Misaligned,
            (_, 0) if is_short && self.separator == b' ' => Outcome::Short,
            (_, 0) => Outcome::Values,
            _ => Outcome::Mixed,
        }
    }

    pub fn read(&self, lines: Lines, control: &Control) -> Result<Body> {
        let text = lines.rest;
        let mut table = Growing::new(self.fields.len(), text.len());
        let mut row = vec![0.0; self.fields.len()];
        let (mut rest, mut unchecked) = (lines, 0);
        while let Some(line) = rest.next() {
            unchecked += line.text.len() + self.fields.len();
            if unchecked > 1 << 18 {
                unchecked = 0;
                control.check()?;
                control.report(1.0 - rest.rest.len() as f32 / text.len() as f32);
                table.make_room(rest.rest.len())?;
            }
            if line.is_comment() {
                continue;
            }
            let outcome = self.parse(line, &mut row);
            let is_unended = rest.rest.is_empty() && !text.ends_with(['\n', '\r']);
            if is_unended && outcome != Outcome::Blank && self.is_cut(text, line, &row, &table) {
                table.cut_at = Some(line.number);
            } else if outcome != Outcome::Values && outcome != Outcome::Blank && self.above.contains(&line.text) {
                table.pass_over(line, "a repeat of the header");
            } else {
                table.take(outcome, line, &mut row);
            }
        }
        table.make_room(0)?;
        Ok(table.finish())
    }

    /// Whether a last line with no line end stops short of what the rows before it have.
    fn is_cut(&self, text: &str, last: Line, row: &[f64], table: &Growing) -> bool {
        let (Some(series), Some(value)) = (table.series.last(), row.last()) else { return false };
        if !series.iter().next_back().is_some_and(|previous| previous.is_finite()) || table.rows() < 2 {
            return false;
        }
        let final_cell = |line| Cells::new(line, self.separator).last().unwrap_or_default();
        let starts_as_number =
            last.text.trim_start().starts_with(|first: char| first.is_ascii_digit() || "+-\"".contains(first));
        if value.is_nan() {
            return (starts_as_number || row[0].is_finite())
                && (final_cell(last.text).len() < 2 || !cell::is_missing(final_cell(last.text)));
        }
        let tail_length = |line| final_cell(line).rsplit_once(['.', ',']).map_or(0, |(_, tail)| tail.len());
        let earlier = text[..text.len() - last.text.len()].rsplit(['\n', '\r']).filter(|line| !line.is_empty());
        let lengths: Vec<usize> = earlier.take(table.rows().min(40)).map(tail_length).collect();
        let is_shorter = lengths.len() >= 8
            && lengths.iter().all(|length| *length == lengths[0])
            && tail_length(last.text) < lengths[0];
        // Cutting off an exponent makes a small value a large one.
        let largest = series.iter().rev().take(1 << 16).fold(0.0, |largest: f64, value| largest.max(value.abs()));
        is_shorter
            || (series.len() >= 40
                && largest > 0.0
                && largest < 1.0
                && value.abs() >= 1.0
                && value.abs() > 4.0 * largest)
    }
}

/// The rows so far. Lines without values wait, since they only matter if more values follow.
struct Growing {
    series: Vec<Series>,
    lines: LineNumbers,
    text_bytes: usize,
    /// The number of rows up to the last one without words.
    whole_rows: usize,
    waiting: Tally,
    waiting_words: Vec<usize>,
    /// Short rows with their lines, and the words for the first of them.
    waiting_short: Vec<(usize, Vec<f64>)>,
    first_short: String,
    passed_over: Tally,
    unreadable: Tally,
    misaligned: Tally,
    cut_at: Option<usize>,
}

impl Growing {
    fn new(columns: usize, text_bytes: usize) -> Self {
        let (lines, waiting, waiting_words, passed_over, unreadable, misaligned) = Default::default();
        let series = vec![Series::default(); columns];
        Self {
            series,
            lines,
            text_bytes,
            whole_rows: 0,
            waiting,
            waiting_words,
            waiting_short: Vec::new(),
            first_short: String::new(),
            passed_over,
            unreadable,
            misaligned,
            cut_at: None,
        }
    }

    fn rows(&self) -> usize {
        self.series.first().map_or(0, Series::len)
    }

    /// Checks the limits, and reserves what the rest of the text is likely to need.
    fn make_room(&mut self, bytes_left: usize) -> Result<()> {
        let rows = self.rows();
        limits::check_cells((rows + self.waiting_short.len()) * self.series.len(), self.text_bytes)?;
        let likely = (rows as f64 * bytes_left as f64 / (self.text_bytes - bytes_left).max(1) as f64) as usize;
        let likely = likely.min(bytes_left / self.series.len().max(1));
        self.series.iter_mut().try_for_each(|series| series.make_room(rows + likely))
    }

    fn pass_over(&mut self, line: Line, what: &str) {
        if self.waiting.first.is_none() {
            self.waiting.add(1, || format!("{what} was passed over at line {}", line.number));
        }
    }

    #[inline]
    fn push(&mut self, line_number: usize, row: &[f64]) {
        self.lines.note(self.rows(), line_number);
        for (series, value) in self.series.iter_mut().zip(row) {
            series.push(*value);
        }
    }

    #[inline]
    fn take(&mut self, outcome: Outcome, line: Line, row: &mut [f64]) {
        let quoted = || printable(&line.text[..line.text.floor_char_boundary(60)]);
        let wrong_count = || format!("the number of cells is wrong in \"{}\" at line {}", quoted(), line.number);
        if !self.waiting_short.is_empty() && !matches!(outcome, Outcome::Short | Outcome::Blank | Outcome::Words) {
            self.take_short(false);
        }
        match outcome {
            Outcome::Short => {
                if self.waiting_short.is_empty() {
                    self.first_short = wrong_count();
                }
                return self.waiting_short.push((line.number, row.to_vec()));
            }
            Outcome::Blank => return self.pass_over(line, "an empty row"),
            Outcome::Words => {
                self.waiting_words.push(line.number);
                if row.len() > 1 {
                    self.pass_over(line, "a row of words");
                }
                return;
            }
            Outcome::Misaligned => {
                row.fill(f64::NAN);
                self.misaligned.add(1, wrong_count);
            }
            Outcome::Mixed => {
                self.unreadable.add(1, || format!("\"{}\" is not all numbers at line {}", quoted(), line.number))
            }
            Outcome::Values => {}
        }
        if let Some(first) = self.waiting.first.take() {
            self.passed_over.add(1, || first);
        }
        // In a single column, a word stands where a value should.
        for line_number in std::mem::take(&mut self.waiting_words).into_iter().filter(|_| row.len() == 1) {
            self.push(line_number, &[f64::NAN]);
        }
        let is_whole = outcome == Outcome::Values || (outcome == Outcome::Mixed && !self.is_summary(line, row));
        self.push(line.number, row);
        if is_whole {
            self.whole_rows = self.rows();
        }
    }

    /// Whether the values of a row are of a size with those of the rows before it.
    fn is_like_the_last(&self, row: &[f64]) -> bool {
        const ROWS_COMPARED: usize = 256;
        let is_like = |(series, value): (&Series, &f64)| {
            value.is_nan() || layout::is_among(*value, series.iter().rev().take(ROWS_COMPARED))
        };
        self.series.iter().zip(row).all(is_like)
    }

    /// Whether a row with a word among its numbers is one of totals, which have that word first.
    #[cold]
    fn is_summary(&self, line: Line, row: &[f64]) -> bool {
        const TOTALS: &str = "total sum mean average avg max maximum min minimum rms std stdev peak summe mittelwert";
        row[0].is_nan() && (names::has_word(line.text, TOTALS) || !self.is_like_the_last(row))
    }

    /// Adds the short rows, as they are or as rows without values.
    #[cold]
    fn take_short(&mut self, are_valid: bool) {
        let (rows, first) = (std::mem::take(&mut self.waiting_short), std::mem::take(&mut self.first_short));
        if !are_valid {
            self.misaligned.add(rows.len(), || first);
        }
        for (line_number, mut row) in rows {
            if !are_valid {
                row.fill(f64::NAN);
            }
            self.push(line_number, &row);
        }
        self.whole_rows = if are_valid { self.rows() } else { self.whole_rows };
    }

    fn finish(mut self) -> Body {
        if let Some((_, row)) = self.waiting_short.first() {
            self.take_short(self.is_like_the_last(row));
        }
        let mut warnings = Vec::new();
        let footer = self.rows() - self.whole_rows;
        if (1..=LONGEST_FOOTER).contains(&footer) && self.whole_rows > 0 {
            let place = self.lines.place(self.whole_rows);
            warnings.push(format!("{} left out from {place} to the end, as not all numbers", counted(footer, "row")));
            self.series.iter_mut().for_each(|series| series.truncate(self.whole_rows));
        }
        if self.unreadable.count + self.misaligned.count > footer || footer > LONGEST_FOOTER {
            warnings.extend(self.unreadable.note().into_iter().chain(self.misaligned.note()));
        }
        if let Some(first) = self.waiting_words.first().filter(|_| self.waiting_words.len() > LONGEST_FOOTER) {
            let count = self.waiting_words.len();
            warnings
                .push(format!("{count} lines from line {first} to the end were left out, as unlike the rows above"));
        }
        if let Some(line_number) = self.cut_at {
            warnings.push(format!("the file was cut off in line {line_number}; the rows before it were read"));
        }
        // A blank line after every row is only double spacing.
        let passed_over = self.passed_over.note().filter(|_| self.passed_over.count + 2 < self.rows());
        Body { series: self.series, lines: self.lines, warnings, passed_over }
    }
}
