//! MATLAB's tables and timetables. In MAT 5 and 7.3 alike, an object's variable holds only its number, and the
//! properties of all objects stand in one cell array, the store. MathWorks does not document it.
//!
//! The store's first cell is a directory of 32-bit words: a version, a count of names, eight offsets, and the names.
//! The first five offsets bound the classes, the properties that a `saveobj` method returned, the objects, and the
//! plain properties. The values of the properties follow from the third cell on.

use super::binary::{Cursor, Number, Order, Run, label};
use super::limits::{self, Budget};
use super::recording::printable;
use super::refusal::damaged;
use super::series::Series;
use super::table::cell::Kind;
use super::table::columns::Column;
use super::variables::{FEWEST_ROWS, Size, Variables, joined};
use super::{clock, names, timing};
use crate::Result;

const FORMAT: &str = "MAT";
/// The first word of an array that stands for objects.
const OBJECT_MARK: f64 = 0xdd00_0000_u32 as f64;
/// Objects may refer to each other without end, so each visit counts against the budget as this many bytes.
const VISIT_BYTES: u64 = 2048;

/// A MATLAB value, held whole.
pub enum Value {
    /// With the imaginary part, if there is one.
    Numbers {
        sides: Vec<usize>,
        real: Stored,
        imaginary: Option<Stored>,
    },
    Text(Vec<String>),
    Cell(Vec<Value>),
    Struct(Vec<(String, Value)>),
    Other,
}

pub struct Stored {
    pub bytes: Vec<u8>,
    pub number: Number,
    pub order: Order,
}

impl Stored {
    pub fn run(&self) -> Run<'_> {
        Run::packed(&self.bytes, self.number, self.order)
    }

    fn values(&self) -> Vec<f64> {
        let mut values = Vec::new();
        self.number.for_each(self.order, &self.bytes, self.number.size(), |value| values.push(value));
        values
    }
}

impl Value {
    fn field(&self, name: &str) -> Option<&Self> {
        let Self::Struct(fields) = self else { return None };
        fields.iter().find(|(known, _)| known == name).map(|(_, value)| value)
    }

    fn real(&self) -> Option<&Stored> {
        if let Self::Numbers { real, .. } = self { Some(real) } else { None }
    }

    fn cells(&self) -> &[Self] {
        if let Self::Cell(cells) = self { cells } else { &[] }
    }

    fn text(&self) -> Option<&str> {
        if let Self::Text(rows) = self { rows.first().map(String::as_str) } else { None }
    }

    /// The number of the object that this stands for: the mark, two dimensions of 1, the object and its class.
    pub fn object_number(&self) -> Option<usize> {
        let words = self.real().filter(|real| real.run().len() == 6)?.values();
        (words[..4] == [OBJECT_MARK, 2.0, 1.0, 1.0]).then_some(words[4] as usize)
    }
}

pub fn is_table(class: &str) -> bool {
    names::among(class, "table timetable")
}

/// Notes an object that is not read.
pub fn leave_out(path: &str, class: &str, variables: &mut Variables) {
    let may_hold_signal =
        is_table(class) || names::among(class, "timeseries tscollection") || class.starts_with("Simulink");
    let size = if may_hold_signal { Size::Unknown } else { Size::Irrelevant };
    variables.leave_out(path, &format!("a {} object", printable(class)), size);
}

/// Adds the `tables`, each a path and the number of an object in the `store`. One that fails does not stop the others
/// from being read.
pub fn add_tables(
    tables: &[(String, usize)],
    store: Result<Value>,
    budget: Budget,
    variables: &mut Variables,
) -> Result<()> {
    let objects = store.as_ref().ok().and_then(|store| Objects::of(store.cells()));
    let Some(objects) = objects else {
        let error = store.err().unwrap_or_else(|| damaged(FORMAT, "the contents of its tables are missing"));
        return variables.fail_unless_fatal(tables.first().map_or("", |(path, _)| path), Err(error));
    };
    let mut reader = Reader { objects, budget, variables };
    for (path, number) in tables {
        let outcome = reader.table(*number, path, 0);
        reader.variables.fail_unless_fatal(path, outcome)?;
    }
    Ok(())
}

struct Object<'a> {
    class: String,
    properties: Vec<(String, &'a Value)>,
}

impl<'a> Object<'a> {
    /// What `saveobj` returned is one property, "any". Tables and timetables differ in the case of their names.
    fn get(&self, name: &str) -> Option<&'a Value> {
        let own = |name: &str| self.properties.iter().find(|it| it.0.eq_ignore_ascii_case(name)).map(|it| it.1);
        own(name).or_else(|| own("any")?.field(name))
    }
}

struct Objects<'a> {
    names: Vec<String>,
    classes: Vec<usize>,
    objects: Vec<usize>,
    /// The saved and the plain properties of each object, as a name, a kind and a value for each.
    blocks: [Vec<Vec<usize>>; 2],
    values: &'a [Value],
}

impl<'a> Objects<'a> {
    fn of(store: &'a [Value]) -> Option<Self> {
        let Stored { bytes, order, .. } = store.first()?.real()?;
        let words = |from: usize, to: usize| {
            let mut cursor = Cursor::new(bytes.get(from..to)?, *order, FORMAT);
            Some(std::iter::from_fn(|| Some(cursor.u32().ok()? as usize)).collect::<Vec<_>>())
        };
        let head = words(0, 40)?;
        let region = |index: usize| words(head[2 + index], head[3 + index]);
        // A block is a count and three words for each property, padded to an even number of words.
        let blocks = |words: Vec<usize>| {
            let (mut blocks, mut rest) = (Vec::new(), &words[..]);
            while let Some((count, after)) = rest.split_first() {
                blocks.push(after.get(..count.checked_mul(3)?)?.to_vec());
                rest = after.get((3 * count) | 1..).unwrap_or_default();
            }
            Some(blocks)
        };
        let names = bytes.get(40..head[2])?.split(|byte| *byte == 0).take(head[1]).map(label).collect();
        let blocks = [blocks(region(1)?)?, blocks(region(3)?)?];
        Some(Self { names, classes: region(0)?, objects: region(2)?, blocks, values: store.get(2..)? })
    }

    fn get(&self, number: usize) -> Option<Object<'a>> {
        const IN_STORE: usize = 1;
        let name = |number: usize| self.names.get(number.checked_sub(1)?).cloned();
        let [class, _, _, saved, plain, _] = *self.objects.as_chunks().0.get(number)?;
        let block = if saved > 0 { self.blocks[0].get(saved) } else { self.blocks[1].get(plain) }?;
        let stored = block.as_chunks().0.iter().filter(|[_, kind, _]| *kind == IN_STORE).take(64);
        let properties = stored.filter_map(|[key, _, value]| Some((name(*key)?, self.values.get(*value)?)));
        Some(Object { class: name(self.classes.as_chunks::<4>().0.get(class)?[1])?, properties: properties.collect() })
    }
}

struct Reader<'a, 'b, 'c> {
    objects: Objects<'a>,
    budget: Budget,
    variables: &'b mut Variables<'c>,
}

impl<'a> Reader<'a, '_, '_> {
    fn object(&self, value: &Value) -> Option<Object<'a>> {
        self.objects.get(value.object_number()?)
    }

    fn visit(&mut self, value: &Value, depth: usize) -> Result<()> {
        self.variables.control.check()?;
        limits::check_depth(depth)?;
        self.budget
            .spend(VISIT_BYTES + value.real().map_or(0, |real| real.bytes.len() as u64) + value.cells().len() as u64)
    }

    fn table(&mut self, number: usize, path: &str, depth: usize) -> Result<()> {
        let table = self.objects.get(number).ok_or_else(|| damaged(FORMAT, "the contents of a table are missing"))?;
        let list = |value: Option<&'a Value>| value.map_or(&[][..], Value::cells);
        let units = list(table.get("varUnits").or_else(|| table.get("props")?.field("VariableUnits")));
        let (data, names) = (list(table.get("data")), list(table.get("varNames")));
        // A table whose cells hold arrays or tables has a recording in each row.
        let holds_series = |cell: &Value| cell.real().is_some_and(|real| real.run().len() > 1);
        let has_recordings = data.iter().any(|variable| variable.cells().iter().any(holds_series));
        let mut columns = Vec::new();
        for (index, (variable, name)) in data.iter().zip(names).enumerate() {
            self.visit(variable, depth)?;
            let name = printable(name.text().unwrap_or_default());
            let unit = units.get(index).and_then(Value::text).and_then(names::stated_unit);
            if has_recordings {
                self.add_by_row(variable, path, (&name, unit), depth)?;
                continue;
            }
            let own = self.columns(variable, path, &name, depth)?;
            columns.extend(own.into_iter().map(|it| Column { unit: it.unit.or(unit.clone()), ..it }));
            limits::check_channels(columns.len())?;
        }
        let mut index = None;
        // The rate of a few rows of settings must not pass for that of the arrays beside them.
        if let Some(times) = table.get("rowTimes").filter(|_| columns.iter().any(|it| it.values.len() >= FEWEST_ROWS)) {
            index = self.times(times, "Time")?;
            // Evenly spaced rows have only a start, and a rate or a step.
            times.field("origin").map(|origin| self.times(origin, "")).transpose()?;
            let step = times.field("stepSize").and_then(|step| self.object(step)?.get("millis")?.real()?.run().first());
            let rate_hz = times.field("sampleRate").and_then(|rate| rate.real()?.run().first());
            let rate_hz = rate_hz.filter(|rate_hz| rate_hz.is_finite()).or(step.map(|step_ms| 1e3 / step_ms));
            let rate_hz = rate_hz.map(|rate_hz| timing::roundest(rate_hz, 1e-14));
            self.variables.describe_numbers(path, "sample rate", rate_hz.into_iter().collect());
        }
        self.variables.add_frame(path, index, columns)
    }

    /// Adds each cell of a variable as the field of a struct for its row.
    fn add_by_row(
        &mut self,
        variable: &Value,
        path: &str,
        (name, unit): (&str, Option<String>),
        depth: usize,
    ) -> Result<()> {
        let scalars = variable.real().filter(|_| variable.object_number().is_none()).map(Stored::values);
        for (value, row) in scalars.unwrap_or_default().into_iter().zip(1..).take(limits::MAX_CHANNELS) {
            let scope = format!("{path}({row})");
            self.variables.describe_numbers(&scope, name, vec![value]);
            if let Some(unit) = &unit {
                self.variables.describe(&joined(&scope, name), "unit", vec![unit.clone()]);
            }
        }
        for (cell, row) in variable.cells().iter().zip(1..) {
            self.visit(cell, depth)?;
            let path = format!("{path}({row}).{name}");
            if let Some(unit) = &unit {
                self.variables.describe(&path, "unit", vec![unit.clone()]);
            }
            match (cell, cell.object_number().zip(self.object(cell))) {
                (_, Some((number, object))) if is_table(&object.class) => self.table(number, &path, depth + 1)?,
                (_, Some((_, object))) => leave_out(&path, &object.class, self.variables),
                (Value::Numbers { sides, real, imaginary: None }, _) => {
                    self.variables.add_array(&path, sides, real.run())?
                }
                _ => self.variables.skip(&path, "not real numbers"),
            }
        }
        Ok(())
    }

    /// The columns of one variable of a table.
    fn columns(&mut self, variable: &Value, path: &str, name: &str, depth: usize) -> Result<Vec<Column>> {
        let words = |words: &mut dyn Iterator<Item = &str>| {
            let mut column = Column::new(name, 0, Kind::Text, Series::default());
            words.for_each(|word| column.push_label(word));
            vec![column]
        };
        if let Some((number, object)) = variable.object_number().zip(self.object(variable)) {
            object.properties.iter().try_for_each(|(_, value)| self.visit(value, depth))?;
            let categories = object.get("categoryNames").map_or(&[][..], Value::cells);
            // The codes count from 1, and 0 is no category.
            let category = |code: &f64| categories.get((*code as usize).wrapping_sub(1)).and_then(Value::text);
            return Ok(
                match (object.class.as_str(), object.get("codes").or(object.get("any")).and_then(Value::real)) {
                    ("categorical", Some(codes)) => {
                        words(&mut codes.values().iter().map(|it| category(it).unwrap_or_default()))
                    }
                    ("string", Some(packed)) => words(&mut strings(packed).iter().map(String::as_str)),
                    ("table" | "timetable", _) => {
                        self.table(number, &joined(path, name), depth + 1).map(|()| Vec::new())?
                    }
                    _ => self.times(variable, name)?.into_iter().collect(),
                },
            );
        }
        match variable {
            Value::Numbers { sides, real, imaginary: None } => {
                let (run, rows) = (real.run(), sides.first().copied().unwrap_or(1).max(1));
                let count = run.len() / rows;
                if count > limits::WIDEST_MATRIX || count > rows {
                    // Each row holds a waveform.
                    return self.variables.add_array(&joined(path, name), sides, run).map(|()| Vec::new());
                }
                let column = |index: usize| {
                    let mut values = Series::default();
                    values.append(run.pick(index * rows, 1, rows), rows, |value| value, self.variables.control)?;
                    let column = Column::new(name, 0, Kind::Number, values);
                    Ok(Column {
                        name: if count > 1 { format!("{name}(:,{})", index + 1) } else { name.into() },
                        ..column
                    })
                };
                (0..count).map(column).collect()
            }
            Value::Numbers { real, .. } => {
                self.variables.leave_out(&joined(path, name), "complex", Size::Of(real.run().len()));
                Ok(Vec::new())
            }
            _ => Ok(words(&mut variable.cells().iter().map(|cell| cell.text().unwrap_or_default()))),
        }
    }

    /// A duration or a datetime. Both are stored in milliseconds, a datetime's from 1970.
    fn times(&mut self, value: &Value, name: &str) -> Result<Option<Column>> {
        let Some(object) = self.object(value) else { return Ok(None) };
        let stored =
            object.get("millis").or(object.get("data")).filter(|_| names::among(&object.class, "duration datetime"));
        let Some(stored @ Value::Numbers { real, imaginary, .. }) = stored else { return Ok(None) };
        self.visit(stored, 0)?;
        let mut times_ms = real.values();
        if let Some(first_ms) =
            times_ms.iter().copied().find(|it| it.is_finite()).filter(|_| object.class == "datetime")
        {
            let (_, started) = clock::seconds_of_ticks(std::iter::once((first_ms * 1e3) as i64), 1e-6);
            self.variables.recording.started = self.variables.recording.started.or(started);
            // The imaginary part is what rounding took off the real one. Without it, the stamps must keep their
            // size, from which that rounding is known.
            if let Some(remainders_ms) = imaginary.as_ref().map(Stored::values) {
                times_ms.iter_mut().zip(remainders_ms).for_each(|(time, rest)| *time = (*time - first_ms) + rest);
            }
        }
        Ok(Some(Column { unit: Some("ms".into()), ..Column::new(name, 0, Kind::Number, times_ms.into()) }))
    }
}

/// A string array is 64-bit words: a version, the dimensions after their count, the lengths, and then UTF-16.
fn strings(packed: &Stored) -> Vec<String> {
    let mut words = Cursor::new(&packed.bytes, packed.order, FORMAT);
    let mut read = || -> Result<Vec<String>> {
        let dimensions = words.u64().and_then(|_| words.u64())?;
        let count = (0..dimensions).try_fold(1, |count: u64, _| words.u64().map(|side| count.saturating_mul(side)))?;
        let lengths: Vec<u64> = (0..count).map(|_| words.u64()).collect::<Result<_>>()?;
        // A missing string has the largest length.
        let string = |length: u64| {
            let units = words.take(if length == u64::MAX { 0 } else { length.saturating_mul(2) })?;
            Ok(Run::packed(units, Number::U16, packed.order).text())
        };
        lengths.into_iter().map(string).collect()
    };
    read().unwrap_or_default()
}
