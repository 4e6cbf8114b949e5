//! Named arrays and the values that describe them, as MAT, HDF5, NPY and JSON files hold them.
//!
//! A path is written as in MATLAB: `run(2).accel`. A scope is a path that has other things within it.

mod array;
mod assemble;
mod frame;
mod notes;

pub use self::array::Array;
pub use self::frame::FEWEST_ROWS;
use self::notes::{Note, Value};
use super::binary::Run;
use super::options::Shape;
use super::recording::printable;
use super::series::Series;
use super::table::columns::Column;
use super::{ImportOptions, Recording, limits};
use crate::base::notice::{Kind, Notice};
use crate::{Control, Result};

const SHORTEST_VECTOR: usize = 3;
/// An array with fewer values is not what a file was saved for.
const SHORTEST_SIGNAL: usize = 64;

struct Variable {
    name: String,
    /// The variable that it is, or is part of.
    path: String,
    /// In a matrix, its index and the number of channels.
    place: Option<(usize, usize)>,
    values: Series,
    /// Whether its type says that it is time, in seconds.
    is_stamps: bool,
}

/// Something that is no signal.
struct Skipped {
    words: String,
    /// How many values it has, where it may be the signal that the user is after.
    size: Size,
}

#[derive(Clone, Copy)]
pub enum Size {
    /// It cannot be a signal.
    Irrelevant,
    Of(usize),
    Unknown,
}

/// Gathers the variables of a file.
pub struct Variables<'a> {
    pub recording: Recording,
    /// Whether the file's last dimension varies fastest, so that its rows are what [`Array`] calls columns.
    pub is_row_major: bool,
    pub options: &'a ImportOptions,
    pub control: &'a Control,
    series: Vec<Variable>,
    tables: Vec<(String, Vec<Column>)>,
    notes: Vec<Note>,
    skipped: Vec<Skipped>,
    /// Why the first thing that could not be read was not.
    failure: Option<Notice>,
}

pub fn joined(owner: &str, name: &str) -> String {
    if owner.is_empty() || name.is_empty() { format!("{owner}{name}") } else { format!("{owner}.{name}") }
}

fn split_path(path: &str) -> (&str, &str) {
    path.rsplit_once('.').unwrap_or(("", path))
}

/// A variable and the structs around it from the inside out, ending with the file itself.
fn scopes(path: &str) -> impl Iterator<Item = &str> {
    let around = path.rmatch_indices('.').map(|(dot, _)| &path[..dot]);
    std::iter::once(path).chain(around).chain((!path.is_empty()).then_some(""))
}

impl<'a> Variables<'a> {
    pub fn new(format: &'static str, options: &'a ImportOptions, control: &'a Control) -> Self {
        let (series, tables, notes, skipped, failure) = Default::default();
        let recording = Recording::of(format);
        Self { recording, is_row_major: false, options, control, series, tables, notes, skipped, failure }
    }

    /// Notes a variable that is no signal, for the message when there is none at all.
    pub fn skip(&mut self, path: &str, what: &str) {
        self.leave_out(path, what, Size::Irrelevant);
    }

    /// Notes a variable that cannot be used. The user is told if it is larger than those that can.
    pub fn leave_out(&mut self, path: &str, what: &str, size: Size) {
        if self.skipped.len() < limits::MAX_CHANNELS {
            let name = if path.is_empty() { "the array".into() } else { printable(path) };
            self.skipped.push(Skipped { words: format!("{name} ({what})"), size });
        }
    }

    /// Notes a variable that could not be read, so that the others still can be.
    pub fn fail(&mut self, path: &str, why: Notice) {
        let why = why
            .after(format_args!("{} is left out: ", if path.is_empty() { "a part".into() } else { printable(path) }));
        self.failure.get_or_insert_with(|| why.clone());
        if self.recording.warnings.len() < limits::MAX_CHANNELS {
            self.recording.warn(Notice::doubt(why.cause));
        }
    }

    /// Notes why a variable is damaged or not supported. A limit or a cancellation ends the reading of all.
    pub fn fail_unless_fatal(&mut self, path: &str, outcome: Result<()>) -> Result<()> {
        match outcome {
            Err(error) if matches!(error.notice().kind, Kind::Malformed | Kind::Unsupported) => {
                self.fail(path, error.notice());
                Ok(())
            }
            outcome => outcome,
        }
    }

    /// Notes named words that may tell the rate, the speed, the units or the names of what is within `scope`.
    pub fn describe(&mut self, scope: &str, name: &str, texts: Vec<String>) {
        notes::add(&mut self.notes, scope, name, Value::Texts(texts));
    }

    pub fn describe_numbers(&mut self, scope: &str, name: &str, numbers: Vec<f64>) {
        notes::add(&mut self.notes, scope, name, Value::Numbers(numbers));
    }

    /// The sample rate, if the values that were met lately state one.
    pub fn stated_hz(&self) -> Option<f64> {
        notes::latest_rate_hz(&self.notes)
    }

    pub fn add_texts(&mut self, path: &str, texts: Vec<String>) {
        let (scope, name) = split_path(path);
        self.describe(scope, name, texts);
        self.skip(path, "text");
    }

    fn shape(&self) -> Option<Shape> {
        self.options.shape.map(|shape| if self.is_row_major { shape.transposed() } else { shape })
    }

    /// An array to put values in, the first dimension varying fastest; `None` when its shape is of no use.
    pub fn start_array(&mut self, path: &str, sides: &[usize]) -> Result<Option<Array<'a>>> {
        match Array::new(path, sides, self.shape(), self.control) {
            Ok(array) => limits::check_samples(array.length() as u64).map(|()| Some(array)),
            Err(why) => {
                let mut shown: Vec<String> = sides.iter().map(usize::to_string).collect();
                if self.is_row_major {
                    shown.reverse();
                }
                let count = sides.iter().fold(1, |count: usize, side| count.saturating_mul(*side));
                let size = if count < SHORTEST_SIGNAL { Size::Irrelevant } else { Size::Of(count) };
                self.leave_out(path, &format!("{}, {why}", shown.join("×")), size);
                Ok(None)
            }
        }
    }

    pub fn end_array(&mut self, Array { path, mut series, by_channel, .. }: Array) -> Result<()> {
        if series.len() == 1 {
            return self.add_vector(&path, series.remove(0));
        }
        if self.shape() == Some(Shape::Across) {
            return self.add_vector(&path, Series::joined(&series.iter().collect::<Vec<_>>(), by_channel));
        }
        self.add_matrix(&path, series, by_channel)
    }

    /// Adds an array whose values are all at hand.
    pub fn add_array(&mut self, path: &str, sides: &[usize], values: Run) -> Result<()> {
        let Some(mut array) = self.start_array(path, sides)? else { return Ok(()) };
        array.put(0, values)?;
        self.end_array(array)
    }

    /// Adds the columns of a matrix that was written row by row.
    pub fn add_columns(&mut self, path: &str, mut columns: Vec<Series>) -> Result<()> {
        match self.options.shape {
            _ if columns.len() == 1 => self.add_vector(path, columns.remove(0)),
            Some(order @ (Shape::Across | Shape::Down)) => {
                self.add_vector(path, Series::joined(&columns.iter().collect::<Vec<_>>(), order == Shape::Across))
            }
            _ => self.add_matrix(path, columns, true),
        }
    }

    fn add_matrix(&mut self, path: &str, series: Vec<Series>, are_columns: bool) -> Result<()> {
        let count = series.len();
        series.into_iter().enumerate().try_for_each(|(index, values)| {
            let name = match are_columns {
                _ if path.is_empty() => String::new(),
                true => format!("{path}(:,{})", index + 1),
                false => format!("{path}({},:)", index + 1),
            };
            self.push(Variable { name, path: path.to_owned(), place: Some((index, count)), values, is_stamps: false })
        })
    }

    /// Adds a signal, or a number or a short list that describes others.
    pub fn add_vector(&mut self, path: &str, values: Series) -> Result<()> {
        let (scope, name) = split_path(path);
        if values.len() < SHORTEST_VECTOR || notes::is_list_of_rates(name, &values) {
            self.describe_numbers(scope, name, values.iter().collect());
            self.skip(path, if values.len() == 1 { "one number" } else { "a few numbers" });
            return Ok(());
        }
        if let Some(Shape::Turns(count)) = self.options.shape {
            let turns = (0..count).map(|first| values.iter().skip(first).step_by(count).collect());
            return self.add_matrix(path, turns.collect(), false);
        }
        self.push(Variable { name: path.to_owned(), path: path.to_owned(), place: None, values, is_stamps: false })
    }

    /// Adds values whose type says that they are times.
    pub fn add_stamps(&mut self, path: &str, seconds: Vec<f64>) -> Result<()> {
        let (name, path) = (path.to_owned(), path.to_owned());
        self.push(Variable { name, path, place: None, values: seconds.into(), is_stamps: true })
    }

    fn push(&mut self, variable: Variable) -> Result<()> {
        limits::check_channels(self.series.len() + 1)?;
        self.series.push(variable);
        Ok(())
    }

    /// Adds records with named fields, which are read as the rows of a text table are.
    pub fn add_table(&mut self, path: &str, columns: Vec<Column>) -> Result<()> {
        limits::check_channels(self.tables.len() + 1)?;
        self.tables.extend((!columns.is_empty()).then(|| (path.to_owned(), columns)));
        Ok(())
    }
}
