//! Tables in HDF5: data sets of records, and the two layouts in which pandas stores a data frame.

use hdf5_pure::{CompoundMember, Dataset, Datatype, Group};

use super::{Attributes, Walk, number_type, product};
use crate::Result;
use crate::formats::binary::{Number, Order, Run, label};
use crate::formats::recording::printable;
use crate::formats::series::Series;
use crate::formats::table::cell::Kind;
use crate::formats::table::columns::Column;
use crate::formats::variables::joined;
use crate::formats::{clock, limits, npy};

/// Fewer records describe a recording, as a table of settings does.
const FEWEST_ROWS: usize = 8;

fn text<'a>(attributes: &'a Attributes, name: &str) -> Option<&'a str> {
    attributes.get(name)?.as_str()
}

/// The strings in a pickle of protocol 0, where each follows a V and ends its line. Nothing in it is run.
fn pickled_strings(pickle: &str) -> Vec<String> {
    let strings = pickle.lines().filter_map(|line| line.trim_start_matches(['a', 's', '(']).strip_prefix('V'));
    strings.map(printable).collect()
}

/// Seconds in a tick of a pandas type such as "datetime64[us]", and whether it counts from 1970.
fn ticks_of(kind: &str) -> Option<(f64, bool)> {
    let rest = kind.strip_prefix("datetime64").or(kind.strip_prefix("timedelta64"))?;
    Some((npy::tick_s(rest.strip_prefix('[').unwrap_or("ns"))?, kind.starts_with("datetime")))
}

/// The scalars of a record: each with its name, its offset and its type.
fn flatten<'a>(
    members: &'a [CompoundMember],
    within: (&str, u64),
    into: &mut Vec<(String, u64, &'a Datatype)>,
) -> Result<()> {
    for CompoundMember { name, byte_offset, datatype, .. } in members {
        let (name, offset) = (joined(within.0, &printable(name)), within.1.saturating_add(*byte_offset));
        match datatype {
            Datatype::Compound { members, .. } => flatten(members, (&name, offset), into)?,
            Datatype::Array { base_type, dimensions } if let Some((number, _)) = number_type(base_type) => {
                let count = product(&dimensions.iter().map(|side| u64::from(*side)).collect::<Vec<_>>());
                limits::check_channels(count as usize)?;
                let item = |index: u64| {
                    (
                        format!("{name}({})", index + 1),
                        offset.saturating_add(index * number.size() as u64),
                        &**base_type,
                    )
                };
                into.extend((0..count).map(item));
            }
            other => into.push((name, offset, other)),
        }
        limits::check_channels(into.len())?;
    }
    Ok(())
}

impl Walk<'_> {
    pub(super) fn raw(&mut self, dataset: &Dataset) -> Result<Vec<u8>> {
        let count = product(&self.checked(dataset.shape())?);
        let chunk = self.checked(dataset.chunk_shape())?.map_or(0, |sides| product(&sides));
        self.budget.spend(count.saturating_add(chunk).saturating_mul(self.checked(dataset.element_size())?))?;
        self.checked(dataset.read_raw())
    }

    /// A column of numbers, or of times if `kind`, the type as pandas names it, says so.
    fn column(&mut self, name: &str, run: Run, kind: Option<&str>) -> Result<Column> {
        if let Some((tick_s, is_date)) = kind.and_then(ticks_of).filter(|_| run.number == Number::I64) {
            let items = run.bytes.chunks(run.stride).filter_map(<[u8]>::first_chunk::<8>);
            let (seconds, started) = clock::seconds_of_ticks(items.map(|item| run.order.unsigned(item) as i64), tick_s);
            self.variables.recording.started = self.variables.recording.started.or(started.filter(|_| is_date));
            return Ok(Column { unit: Some("s".into()), ..Column::new(name, 0, Kind::Number, seconds.into()) });
        }
        let mut values = Series::default();
        values.append(run, run.len(), |value| value, self.variables.control)?;
        Ok(Column::new(name, 0, Kind::Number, values))
    }

    fn add_table(&mut self, path: &str, mut columns: Vec<Column>, has_index: bool) -> Result<()> {
        // A frame's index that counts the rows is no channel, and one in fractions is its time.
        if let Some(index) = columns.first_mut().filter(|first| has_index && first.name == "index") {
            let counts_rows = index.values.iter().zip(0..).all(|(value, row)| value == f64::from(row));
            index.name.clear();
            columns.drain(..usize::from(counts_rows));
        }
        columns.iter_mut().zip(1..).for_each(|(column, number)| column.number = number);
        if columns.first().is_some_and(|first| first.values.len() >= FEWEST_ROWS) {
            return self.variables.add_table(path, columns);
        }
        for Column { name, values, labels, kind, .. } in columns {
            let words = || values.iter().map(|place| labels.get(place as usize).cloned().unwrap_or_default()).collect();
            match kind {
                Kind::Text => self.variables.describe(path, &name, words()),
                _ => self.variables.describe_numbers(path, &name, values.iter().collect()),
            }
        }
        self.variables.skip(path, "a few records");
        Ok(())
    }

    /// Reads a data set of records. pandas packs columns of one type into one field, and lists their names.
    pub(super) fn records(
        &mut self,
        dataset: &Dataset,
        members: &[CompoundMember],
        attributes: &Attributes,
        path: &str,
    ) -> Result<()> {
        let mut fields = Vec::new();
        flatten(members, ("", 0), &mut fields)?;
        let (raw, stride) = (self.raw(dataset)?, self.checked(dataset.element_size())?.max(1) as usize);
        self.budget.spend((fields.len() * (raw.len() / stride) * size_of::<f32>()) as u64)?;
        let mut columns = Vec::new();
        for (name, offset, datatype) in fields {
            let (block, place) = name.strip_suffix(')').and_then(|open| open.rsplit_once('(')).unwrap_or((&name, "1"));
            let [kind, dtype] = ["kind", "dtype"].map(|key| text(attributes, &format!("{block}_{key}")));
            let listed = kind
                .map(pickled_strings)
                .and_then(|names| names.into_iter().nth(place.parse::<usize>().ok()?.checked_sub(1)?));
            let (name, bytes) = (listed.as_deref().unwrap_or(&name), raw.get(offset as usize..).unwrap_or_default());
            if let Some((number, order)) = number_type(datatype) {
                columns.push(self.column(name, Run { bytes, number, order, stride }, dtype.or(kind))?);
            } else if let Datatype::String { size, .. } = datatype {
                let mut column = Column::new(name, 0, Kind::Text, Series::default());
                bytes
                    .chunks(stride)
                    .for_each(|item| column.push_label(&label(&item[..item.len().min(*size as usize)])));
                columns.push(column);
            }
        }
        let is_frame = attributes.contains_key("index_kind");
        self.add_table(path.strip_suffix(".table").filter(|_| is_frame).unwrap_or(path), columns, is_frame)
    }

    /// Reads a data frame in the fixed layout: an index, and a matrix with a list of names for each type.
    pub(super) fn frame(&mut self, group: &Group, path: &str) -> Result<()> {
        let mut columns = self.block(&self.checked(group.dataset("axis1"))?, &["index".into()], "kind")?;
        for number in 0..limits::WIDEST_MATRIX {
            let Ok(values) = group.dataset(&format!("block{number}_values")) else { break };
            let items = self.checked(group.dataset(&format!("block{number}_items")))?;
            let names = self.texts(&items)?.unwrap_or_else(|| {
                vec![String::new(); items.shape().map_or(0, |it| product(&it).min(1 << 14) as usize)]
            });
            columns.extend(self.block(&values, &names, "value_type")?);
        }
        self.add_table(path, columns, true)
    }

    pub(super) fn series(&mut self, group: &Group, path: &str) -> Result<()> {
        let mut columns = self.block(&self.checked(group.dataset("index"))?, &["index".into()], "kind")?;
        columns.extend(self.block(&self.checked(group.dataset("values"))?, &["values".into()], "value_type")?);
        self.add_table(path, columns, true)
    }

    fn block(&mut self, dataset: &Dataset, names: &[String], type_key: &str) -> Result<Vec<Column>> {
        let Some((number, order)): Option<(Number, Order)> = number_type(&self.checked(dataset.datatype())?) else {
            return Ok(Vec::new());
        };
        let (attributes, raw) = (self.checked(dataset.attrs())?, self.raw(dataset)?);
        let column = |(index, name): (usize, &String)| {
            self.column(
                name,
                Run::packed(&raw, number, order).pick(index, names.len(), usize::MAX),
                text(&attributes, type_key),
            )
        };
        names.iter().enumerate().map(column).collect()
    }
}
