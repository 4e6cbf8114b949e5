//! Tables in HDF5: data sets of records, and the two layouts in which pandas stores a data frame.

use hdf5_pure::{CompoundMember, Dataset, Datatype, Group};

use super::attributes::{Attributes, text};
use super::{Walk, number_type, product};
use crate::Result;
use crate::formats::binary::{Number, Order, Run, label};
use crate::formats::recording::printable;
use crate::formats::series::Series;
use crate::formats::table::cell::Kind;
use crate::formats::table::columns::Column;
use crate::formats::variables::joined;
use crate::formats::{clock, limits, npy};

/// The strings in a pickle of protocol 0, where each follows a V and ends its line. Nothing in it is run.
fn pickled_strings(pickle: &str) -> Vec<String> {
    let strings = pickle.lines().filter_map(|line| line.trim_start_matches(['a', 's', '(']).strip_prefix('V'));
    strings.map(|string| printable(&unescaped(string))).collect()
}

/// A pickle writes the letters beyond Latin-1, and the backslash, as `\u03bc`.
fn unescaped(string: &str) -> String {
    let mut pieces = string.split("\\u");
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |mut text, piece| {
        let (code, rest) = piece.split_at_checked(4).unwrap_or(("", piece));
        text.extend(u32::from_str_radix(code, 16).ok().and_then(char::from_u32));
        text + rest
    })
}

/// The name of an index or a series. Anything but a string is pickled, and None as "N.".
fn name_in(attributes: &Attributes) -> String {
    text(attributes, "name").filter(|name| *name != "N." && !name.ends_with("\n.")).map(printable).unwrap_or_default()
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

    /// Reads a data set of records. pandas packs columns of one type into one field, and lists their names.
    pub(super) fn records(
        &mut self,
        dataset: &Dataset,
        members: &[CompoundMember],
        attributes: &Attributes,
    ) -> Result<Vec<Column>> {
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
        Ok(columns)
    }

    /// Reads a data frame in the table layout: records whose first field is the index.
    pub(super) fn appendable_frame(&mut self, group: &Group, of_group: &Attributes, path: &str) -> Result<()> {
        let table = self.checked(group.dataset("table"))?;
        let Datatype::Compound { members, .. } = self.checked(table.datatype())? else { return Ok(()) };
        let attributes = self.attributes(table.attrs())?;
        let mut columns = self.records(&table, &members, &attributes)?;
        let info = pickled_strings(text(of_group, "info").unwrap_or_default());
        let name = info.iter().skip_while(|key| *key != "index_name").nth(1).map_or("", String::as_str);
        let index = columns.first().is_some_and(|first| first.name == "index").then(|| columns.remove(0));
        let named = |index: Column| {
            let column = Column::new(name, 0, index.kind, index.values);
            Column { unit: index.unit.or(column.unit), labels: index.labels, ..column }
        };
        self.variables.add_frame(path, index.map(named), columns)
    }

    fn index(&mut self, group: &Group, name: &str) -> Result<Option<Column>> {
        let dataset = self.checked(group.dataset(name))?;
        let name = name_in(&self.attributes(dataset.attrs())?);
        Ok(self.block(&dataset, &[name], "kind")?.pop())
    }

    /// Reads a data frame in the fixed layout: an index, and a matrix with a list of names for each type.
    pub(super) fn frame(&mut self, group: &Group, path: &str) -> Result<()> {
        let (index, mut columns) = (self.index(group, "axis1")?, Vec::new());
        for number in 0..limits::WIDEST_MATRIX {
            let Ok(values) = group.dataset(&format!("block{number}_values")) else { break };
            let items = self.checked(group.dataset(&format!("block{number}_items")))?;
            let names = self.texts(&items)?.unwrap_or_else(|| {
                vec![String::new(); items.shape().map_or(0, |it| product(&it).min(1 << 14) as usize)]
            });
            columns.extend(self.block(&values, &names, "value_type")?);
        }
        self.variables.add_frame(path, index, columns)
    }

    pub(super) fn series(&mut self, group: &Group, attributes: &Attributes, path: &str) -> Result<()> {
        let index = self.index(group, "index")?;
        let mut columns = self.block(&self.checked(group.dataset("values"))?, &[name_in(attributes)], "value_type")?;
        // The unit has been read off the series' name.
        columns.iter_mut().for_each(|column| column.name = "values".into());
        self.variables.add_frame(path, index, columns)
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
