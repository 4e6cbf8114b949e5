//! MATLAB's 7.3 files, which are HDF5, and other HDF5 files of plain arrays.

mod old_layout;

use std::cell::Cell;
use std::collections::HashMap;
use std::io::Read;

use hdf5_pure::{AttrValue, Chunk, Dataset, Datatype, DatatypeByteOrder, File, FormatError, Group, Layout, Object};

use super::binary::{Number, Order, Run};
use super::limits::{self, Budget};
use super::recording::printable;
use super::refusal::damaged;
use super::variables::{Array, Variables};
use super::{ImportOptions, Recording};
use crate::{Control, Error, Result};

const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";
const DEFLATE: u16 = 1;
const SHUFFLE: u16 = 2;
const FLETCHER: u16 = 3;
/// Links may lead to one group in many ways, so each visit counts against the budget as this many bytes.
const VISIT_BYTES: u64 = 2048;

pub fn recognises(head: &[u8]) -> bool {
    [0, 512, 1024, 2048].into_iter().any(|at| head.get(at..).is_some_and(|rest| rest.starts_with(SIGNATURE)))
}

pub fn read(bytes: Vec<u8>, options: &ImportOptions, control: &Control) -> Result<Recording> {
    let format = if bytes.starts_with(b"MATLAB") { "MAT 7.3" } else { "HDF5" };
    let open = |bytes| File::from_bytes(bytes).map_err(|error| damaged(format, printable(&error.to_string())));
    let met_old_layout = Cell::new(false);
    let walk = |file: &File| {
        let (bytes, variables) = (file.as_bytes(), Variables::new(format, options, control));
        let mut walk =
            Walk { bytes, format, budget: Budget::for_file(bytes), variables, met_old_layout: &met_old_layout };
        walk.group(&file.root(), "", 0)?;
        walk.variables.finish()
    };
    let file = open(bytes)?;
    walk(&file).or_else(|error| {
        let mut bytes = met_old_layout.get().then(|| file.as_bytes().to_vec()).ok_or(error)?;
        drop(file);
        old_layout::upgrade(&mut bytes);
        walk(&open(bytes)?)
    })
}

struct Walk<'a> {
    bytes: &'a [u8],
    format: &'static str,
    budget: Budget,
    variables: Variables<'a>,
    met_old_layout: &'a Cell<bool>,
}

type Attributes = HashMap<String, AttrValue>;

fn class_of(attributes: &Attributes) -> Option<&str> {
    attributes.get("MATLAB_class")?.as_str()
}

fn number_type(datatype: &Datatype) -> Option<(Number, Order)> {
    use Number::*;
    let (family, size, order): (&[Number], _, _) = match datatype {
        Datatype::FloatingPoint { size, byte_order, .. } => (&[F16, F32, F64], size, byte_order),
        Datatype::FixedPoint { size, byte_order, layout } if layout.signed => (&[I8, I16, I32, I64], size, byte_order),
        Datatype::FixedPoint { size, byte_order, .. } => (&[U8, U16, U32, U64], size, byte_order),
        _ => return None,
    };
    let order = if *order == DatatypeByteOrder::BigEndian { Order::Big } else { Order::Little };
    family.iter().find(|number| number.size() == *size as usize).map(|number| (*number, order))
}

fn product(sides: &[u64]) -> u64 {
    sides.iter().fold(1, |count, side| count.saturating_mul(*side))
}

impl Walk<'_> {
    fn checked<T>(&self, outcome: Result<T, hdf5_pure::Error>) -> Result<T> {
        self.met_old_layout
            .set(matches!(outcome, Err(hdf5_pure::Error::Format(FormatError::InvalidLayoutVersion(1 | 2)))));
        outcome.map_err(|error| damaged(self.format, printable(&error.to_string())))
    }

    fn enter(&mut self, depth: usize) -> Result<()> {
        self.variables.control.check()?;
        limits::check_depth(depth)?;
        self.budget.spend(VISIT_BYTES)
    }

    /// Attributes such as `fs` or `unit` speak of the object that has them and all within it.
    fn read_attributes(&mut self, attributes: &Attributes, path: &str) {
        let mut own: Vec<_> = attributes.iter().filter(|(name, _)| !name.starts_with("MATLAB_")).collect();
        own.sort_by_key(|(name, _)| *name);
        for (name, value) in own {
            let number = value.as_f64().or(value.as_i64().map(|whole| whole as f64));
            if let Some(text) = number.map(|number| number.to_string()).or(value.as_str().map(str::to_owned)) {
                self.variables.describe(path, name, &text);
            }
        }
    }

    fn group(&mut self, group: &Group, path: &str, depth: usize) -> Result<()> {
        self.enter(depth)?;
        let attributes = self.checked(group.attrs())?;
        if attributes.contains_key("MATLAB_sparse") || class_of(&attributes) == Some("function_handle") {
            self.variables.skip(path, if attributes.contains_key("MATLAB_sparse") { "sparse" } else { "not numbers" });
            return Ok(());
        }
        self.read_attributes(&attributes, path);
        let datasets = self.checked(group.iter_datasets())?.map(|(name, set)| (name, Object::Dataset(Box::new(set))));
        let groups = self.checked(group.iter_groups())?.map(|(name, group)| (name, Object::Group(group)));
        // MATLAB keeps the insides of cells and objects under names like #refs#.
        let mut members: Vec<_> = datasets.chain(groups).filter(|(name, _)| !name.starts_with('#')).collect();
        members.sort_by(|a, b| a.0.cmp(&b.0));
        let count = members.len();
        for (index, (name, member)) in members.into_iter().enumerate() {
            let name = printable(&name);
            match member {
                Object::Dataset(dataset) => self.dataset(&dataset, path, &name, depth + 1)?,
                other => self.member(&other, &joined(path, &name), depth)?,
            }
            if depth == 0 {
                self.variables.control.report((index + 1) as f32 / count as f32);
            }
        }
        Ok(())
    }

    fn member(&mut self, object: &Object, path: &str, depth: usize) -> Result<()> {
        match object {
            Object::Group(group) => self.group(group, path, depth + 1),
            Object::Dataset(dataset) => self.dataset(dataset, "", path, depth + 1),
            _ => Ok(()),
        }
    }

    fn dataset(&mut self, dataset: &Dataset, owner: &str, name: &str, depth: usize) -> Result<()> {
        self.enter(depth)?;
        let path = joined(owner, name);
        let (attributes, datatype) = (self.checked(dataset.attrs())?, self.checked(dataset.datatype())?);
        let (shape, class) = (self.checked(dataset.shape())?, class_of(&attributes));
        let count = product(&shape);
        self.read_attributes(&attributes, &path);
        match (number_type(&datatype), class) {
            _ if attributes.contains_key("MATLAB_empty") || count == 0 => self.variables.skip(&path, "empty"),
            _ if attributes.contains_key("MATLAB_object_decode") => self.variables.skip(&path, super::mat5::OBJECT),
            (None, _) if matches!(datatype, Datatype::Reference { .. }) => {
                self.budget.spend(count.saturating_mul(self.checked(dataset.element_size())?.max(VISIT_BYTES / 4)))?;
                for (member, index) in self.checked(dataset.dereference())?.iter().zip(1..) {
                    // The field of an array of structs has no class.
                    let is_field = class.is_none() && !owner.is_empty();
                    let path = if is_field { format!("{owner}({index}).{name}") } else { format!("{path}{{{index}}}") };
                    self.member(member, &path, depth)?;
                }
            }
            (None, _) => self.variables.skip(&path, "not real numbers"),
            (_, Some("logical")) => self.variables.skip(&path, "logical"),
            (_, Some("char")) if count > 256 => self.variables.skip(&path, "text"),
            (Some((number, order)), Some("char")) => {
                let codes = self.checked(dataset.read_raw())?;
                self.variables.add_text(&path, &Run::packed(&codes, number, order).text());
            }
            (Some((number, order)), _) => {
                let sides: Vec<usize> = shape.iter().rev().map(|side| *side as usize).collect();
                let Some(mut array) = self.variables.start_array(&path, &sides)? else { return Ok(()) };
                self.fill(&mut array, dataset, &shape, Run::packed(&[], number, order))?;
                self.variables.end_array(array)?;
            }
        }
        Ok(())
    }

    /// Reads the usual layouts piece by piece, so that a long array is never held twice and can be cancelled.
    fn fill(&mut self, array: &mut Array, dataset: &Dataset, shape: &[u64], kind: Run) -> Result<()> {
        let size = product(shape).saturating_mul(kind.stride as u64);
        let filters = dataset.filters();
        let is_usual = filters.iter().all(|filter| [DEFLATE, SHUFFLE].contains(filter))
            || (filters.last() == Some(&FLETCHER)
                && filters.iter().rev().skip(1).all(|f| [DEFLATE, SHUFFLE].contains(f)));
        match self.checked(dataset.layout())? {
            Layout::Contiguous { address: Some(address), .. } => {
                self.budget.spend(size)?;
                return array.put(0, Run { bytes: self.stored(address, size)?, ..kind });
            }
            Layout::Chunked { chunk_shape, .. } if is_usual && chunk_shape.len() == shape.len() => {
                let mut chunks = dataset.chunks().unwrap_or_default();
                chunks.sort_by(|a, b| a.offset.cmp(&b.offset));
                if covers(&chunks, shape, &chunk_shape) {
                    let chunk_bytes = product(&chunk_shape).saturating_mul(kind.stride as u64);
                    self.budget.spend(chunk_bytes.saturating_mul(chunks.len() as u64))?;
                    return chunks.iter().try_for_each(|chunk| {
                        let bytes = self.unpack(chunk, &filters, chunk_bytes, kind.stride)?;
                        put_chunk(array, Run { bytes: &bytes, ..kind }, &chunk.offset, &chunk_shape, shape)
                    });
                }
                self.budget.spend(product(&chunk_shape).saturating_mul(kind.stride as u64))?;
            }
            Layout::Chunked { chunk_shape, .. } => {
                self.budget.spend(product(&chunk_shape).saturating_mul(kind.stride as u64))?;
            }
            _ => {}
        }
        self.budget.spend(size)?;
        array.put(0, Run { bytes: &self.checked(dataset.read_raw())?, ..kind })
    }

    fn stored(&self, address: u64, size: u64) -> Result<&[u8]> {
        let range = address as usize..address.saturating_add(size) as usize;
        self.bytes.get(range).ok_or_else(|| damaged(self.format, "an array reaches past the end of the file"))
    }

    fn unpack(&self, chunk: &Chunk, filters: &[u16], size: u64, number_bytes: usize) -> Result<Vec<u8>> {
        let broken = || damaged(self.format, "part of an array does not unpack");
        let mut bytes = self.stored(chunk.address, chunk.storage_size)?.to_vec();
        let applied = filters.iter().zip(0..32).filter(|(_, bit)| chunk.filter_mask >> bit & 1 == 0);
        for (filter, _) in applied.rev() {
            bytes = match *filter {
                DEFLATE => {
                    let (mut stream, mut plain) =
                        (flate2::bufread::ZlibDecoder::new(&bytes[..]).take(size + 1), Vec::new());
                    while stream.by_ref().take(1 << 22).read_to_end(&mut plain).map_err(|_| broken())? > 0 {
                        self.variables.control.check()?;
                    }
                    plain
                }
                SHUFFLE => {
                    let (count, mut plain) = (bytes.len() / number_bytes, vec![0; bytes.len()]);
                    for (plane, place) in bytes.chunks(count.max(1)).zip(0..number_bytes) {
                        plain
                            .iter_mut()
                            .skip(place)
                            .step_by(number_bytes)
                            .zip(plane)
                            .for_each(|(to, from)| *to = *from);
                    }
                    plain
                }
                _ => bytes
                    .split_last_chunk()
                    .filter(|(body, sum)| fletcher_fits(body, **sum))
                    .ok_or_else(broken)?
                    .0
                    .to_vec(),
            };
        }
        Some(bytes).filter(|bytes| bytes.len() as u64 == size).ok_or_else::<Error, _>(broken)
    }
}

fn joined(owner: &str, name: &str) -> String {
    if owner.is_empty() { name.to_owned() } else { format!("{owner}.{name}") }
}

fn fletcher_fits(bytes: &[u8], stated: [u8; 4]) -> bool {
    let words = bytes.chunks(2).map(|pair| u32::from(pair[0]) << 8 | u32::from(*pair.get(1).unwrap_or(&0)));
    let sums = words.fold((0, 0), |(low, high), word| ((low + word) % 65535, (high + low + word) % 65535));
    let stated = u32::from_le_bytes(stated);
    sums == ((stated & 0xffff) % 65535, (stated >> 16) % 65535)
}

/// Whether the sorted chunks tile the array, each place once.
fn covers(chunks: &[Chunk], shape: &[u64], chunk_shape: &[u64]) -> bool {
    let sides = || shape.iter().zip(chunk_shape);
    let is_placed = |chunk: &Chunk| {
        chunk.offset.len() == shape.len()
            && chunk.offset.iter().zip(sides()).all(|(at, (side, step))| at < side && at % step == 0)
    };
    !chunk_shape.contains(&0)
        && product(&sides().map(|(side, step)| side.div_ceil(*step)).collect::<Vec<_>>()) == chunks.len() as u64
        && chunks.iter().all(is_placed)
        && chunks.windows(2).all(|pair| pair[0].offset != pair[1].offset)
}

/// Puts each row of a chunk in its place, without what hangs over the edges of the array.
fn put_chunk(array: &mut Array, values: Run, offset: &[u64], chunk_shape: &[u64], shape: &[u64]) -> Result<()> {
    // Sides that the chunk spans whole make one long row with the side before them.
    let whole = shape.iter().zip(chunk_shape).skip(1).rev().take_while(|(side, step)| side == step).count();
    let Some(last) = shape.len().checked_sub(whole + 1) else { return array.put(0, values) };
    let inner = product(&shape[last + 1..]);
    let (row_length, kept) = (chunk_shape[last] * inner, chunk_shape[last].min(shape[last] - offset[last]) * inner);
    'rows: for row in 0..product(&chunk_shape[..last]) {
        let (mut start, mut rest, mut pitch) = (offset[last] * inner, row, shape[last] * inner);
        for side in (0..last).rev() {
            let at = offset[side] + rest % chunk_shape[side];
            if at >= shape[side] {
                continue 'rows;
            }
            (start, rest, pitch) = (start + at * pitch, rest / chunk_shape[side], pitch * shape[side]);
        }
        array.put(start as usize, values.pick((row * row_length) as usize, 1, kept as usize))?;
    }
    Ok(())
}
