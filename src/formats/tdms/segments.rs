//! The segments of a TDMS file. Each may add to what the ones before it said about an object.

use std::collections::HashMap;

use super::FORMAT;
use super::properties::{self, Properties};
use crate::formats::binary::{Cursor, Number, Order, Run, label};
use crate::formats::limits;
use crate::formats::refusal::damaged;
use crate::{Control, Result};

const LEAD_IN_BYTES: usize = 28;
/// Earlier properties count against the limit on channels at this rate.
const PROPERTIES_A_CHANNEL: usize = 16;
const HAS_METADATA: u8 = 1 << 1;
const NEW_OBJECT_LIST: u8 = 1 << 2;
const INTERLEAVED: u8 = 1 << 5;
const BIG_ENDIAN: u8 = 1 << 6;

/// What the values of a channel are.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Number(Number),
    /// One bit of a number.
    Line(Number, u8),
    Timestamp,
    Text,
    /// Complex numbers, of this many bytes.
    Complex(usize),
}

impl Kind {
    pub fn of(code: u32) -> Result<Self> {
        use Number::*;
        Ok(match code {
            1..=10 => Self::Number([I8, I16, I32, I64, U8, U16, U32, U64, F32, F64][code as usize - 1]),
            0x19 => Self::Number(F32),
            0x1a => Self::Number(F64),
            11 | 0x1b => Self::Number(F80),
            0x20 => Self::Text,
            0x21 => Self::Line(U8, 0),
            0x44 => Self::Timestamp,
            0x08_000c => Self::Complex(8),
            0x10_000d => Self::Complex(16),
            _ => return Err(damaged(FORMAT, format_args!("values are of the unknown type {code:#x}"))),
        })
    }

    pub fn size(self) -> usize {
        match self {
            Self::Number(number) | Self::Line(number, _) => number.size(),
            Self::Timestamp => 16,
            Self::Text => 1,
            Self::Complex(size) => size,
        }
    }
}

/// Where DAQmx put one of a channel's raw values in each row of a buffer.
struct Scaler {
    kind: Kind,
    buffer: usize,
    offset: usize,
    id: u32,
}

enum Storage {
    Plain(Kind),
    Daqmx { scalers: Vec<Scaler>, widths: Vec<u64> },
}

/// How an object's values lie in a chunk.
struct Index {
    /// Values, or bytes for text.
    count: u64,
    storage: Storage,
}

/// The file, a group or a channel.
#[derive(Default)]
pub struct Object {
    pub path: String,
    pub properties: Properties,
    /// The properties as they were before each change of the rate, the unit or the scale.
    pub earlier: Vec<Properties>,
    index: Option<Index>,
    has_values: bool,
    is_listed: bool,
}

/// Some values of one channel.
pub struct Piece<'a> {
    /// The index of the channel among the objects.
    pub object: usize,
    pub kind: Kind,
    /// Whole values only. The number type means something only where `kind` has one.
    pub run: Run<'a>,
    /// Which of several raw DAQmx inputs this is.
    pub scaler: Option<u32>,
}

impl<'a> Piece<'a> {
    fn new(object: usize, kind: Kind, bytes: &'a [u8], stride: usize, order: Order) -> Self {
        let number = if let Kind::Number(number) | Kind::Line(number, _) = kind { number } else { Number::U8 };
        let whole = bytes.len().checked_sub(kind.size()).map_or(0, |rest| rest - rest % stride + kind.size());
        Self { object, kind, run: Run { bytes: &bytes[..whole], number, order, stride }, scaler: None }
    }
}

type Visit<'a> = &'a mut dyn FnMut(Piece) -> Result<()>;

/// What the segments so far have said.
#[derive(Default)]
pub struct Contents {
    pub objects: Vec<Object>,
    /// Why the file was not read to its end.
    pub cut: Option<String>,
    by_path: HashMap<String, usize>,
    /// The objects of the current segment, in the order of their values.
    listed: Vec<usize>,
    /// How many earlier properties are kept in all.
    kept_properties: usize,
}

impl Contents {
    /// Goes through the file and hands all values to `visit`, in order, with their channel as it then stands.
    pub fn walk(bytes: &[u8], visit: &mut dyn FnMut(Piece, &Object) -> Result<()>, control: &Control) -> Result<Self> {
        let (mut contents, mut rest) = (Self::default(), bytes);
        while !rest.is_empty() && contents.cut.is_none() {
            control.check()?;
            let at = bytes.len() - rest.len();
            control.report(at as f32 / bytes.len() as f32);
            if rest.len() < LEAD_IN_BYTES || !rest.starts_with(b"TDSm") {
                // Loggers reserve room with zeros.
                let is_padding = rest.iter().all(|byte| *byte == 0);
                contents.cut = (!is_padding).then(|| format!("the {} bytes from byte {at} are no segment", rest.len()));
                break;
            }
            let flags = rest[4];
            let order = if flags & BIG_ENDIAN == 0 { Order::Little } else { Order::Big };
            let mut file = Cursor::new(&rest[12..], order, FORMAT);
            let (size, metadata_size) = (file.u64()?, file.u64()?);
            let mut segment = Cursor::new(file.take_up_to(size), order, FORMAT);
            rest = file.rest;
            let is_whole = size == segment.rest.len() as u64;
            if !is_whole {
                contents.cut = Some(format!("the segment at byte {at} was never finished"));
                if metadata_size > segment.rest.len() as u64 {
                    break;
                }
            }
            let metadata = segment.take(metadata_size)?;
            if flags & HAS_METADATA != 0 {
                contents.read_metadata(segment.on(metadata), flags & NEW_OBJECT_LIST != 0)?;
            }
            let mut with_object = |piece: Piece| {
                let object = &contents.objects[piece.object];
                visit(piece, object)
            };
            contents.read_values(segment, flags & INTERLEAVED != 0, is_whole, &mut with_object)?;
        }
        Ok(contents)
    }

    pub fn properties_of(&self, path: &str) -> Option<&Properties> {
        self.by_path.get(path).map(|index| &self.objects[*index].properties)
    }

    fn read_metadata(&mut self, mut metadata: Cursor, is_new_list: bool) -> Result<()> {
        if is_new_list {
            self.listed.drain(..).for_each(|index| self.objects[index].is_listed = false);
        }
        for _ in 0..metadata.u32()? {
            let path = label(metadata.counted()?);
            let index = *self.by_path.entry(path.clone()).or_insert(self.objects.len());
            if index == self.objects.len() {
                limits::check_channels(index / 2)?;
                self.objects.push(Object { path, ..Object::default() });
            }
            let object = &mut self.objects[index];
            let header = metadata.u32()?;
            object.has_values = header != u32::MAX;
            match header {
                u32::MAX | 0 => {}
                0x1269 => object.index = Some(read_daqmx_index(&mut metadata, false)?),
                0x126a | 0x1369 => object.index = Some(read_daqmx_index(&mut metadata, true)?),
                _ => object.index = read_index(&mut metadata)?,
            }
            if !std::mem::replace(&mut object.is_listed, true) {
                self.listed.push(index);
            }
            let later = properties::read(&mut metadata)?;
            if object.index.is_some() && object.properties.are_changed_by(&later) {
                self.kept_properties += object.properties.len();
                limits::check_channels(self.kept_properties / PROPERTIES_A_CHANNEL)?;
                object.earlier.push(object.properties.clone());
            }
            object.properties.update(later);
        }
        Ok(())
    }

    fn read_values(&self, values: Cursor, is_interleaved: bool, is_whole: bool, visit: Visit) -> Result<()> {
        if values.rest.is_empty() {
            return Ok(());
        }
        let (mut plain, mut daqmx) = (Vec::new(), Vec::new());
        for (position, object) in self.listed.iter().map(|position| (*position, &self.objects[*position])) {
            match object.index.as_ref().filter(|index| object.has_values && index.count > 0) {
                Some(Index { count, storage: Storage::Plain(kind) }) => plain.push((position, *kind, *count)),
                Some(Index { count, storage: Storage::Daqmx { scalers, widths } }) => {
                    daqmx.push((position, &scalers[..], &widths[..], *count));
                }
                None => {}
            }
        }
        match (plain.len(), daqmx.len()) {
            (0, 0) => Err(damaged(FORMAT, "a segment has values that belong to no channel")),
            (0, _) => read_daqmx(values, &daqmx, visit),
            (1, 0) => read_rows(values, &plain, is_whole, visit),
            (_, 0) if is_interleaved => read_rows(values, &plain, is_whole, visit),
            (_, 0) => read_chunks(values, &plain, is_whole, visit),
            _ => Err(damaged(FORMAT, "a segment mixes raw DAQmx values with others")),
        }
    }
}

fn read_index(metadata: &mut Cursor) -> Result<Option<Index>> {
    let (code, _dimensions, count) = (metadata.u32()?, metadata.u32()?, metadata.u64()?);
    if code == 0 && count == 0 {
        return Ok(None);
    }
    let kind = Kind::of(code)?;
    let count = if kind == Kind::Text { metadata.u64()? } else { count };
    Ok(Some(Index { count, storage: Storage::Plain(kind) }))
}

fn read_daqmx_index(metadata: &mut Cursor, is_digital: bool) -> Result<Index> {
    use Number::*;
    let (_code, _dimensions, count) = (metadata.u32()?, metadata.u32()?, metadata.u64()?);
    let mut scalers = Vec::new();
    for _ in 0..metadata.u32()? {
        let (code, buffer, offset) = (metadata.u32()?, metadata.u32()? as usize, metadata.u32()? as usize);
        metadata.take(if is_digital { 1 } else { 4 })?;
        let (kind, offset) = match [U8, I8, U16, I16, U32, I32, U64, I64, F32, F64].get(code as usize) {
            Some(number) if is_digital => (Kind::Line(*number, offset as u8 % 8), offset / 8),
            Some(number) => (Kind::Number(*number), offset),
            None if code == u32::MAX => (Kind::Timestamp, offset),
            None => return Err(damaged(FORMAT, format_args!("raw values are of the unknown type {code}"))),
        };
        scalers.push(Scaler { kind, buffer, offset, id: metadata.u32()? });
    }
    let widths = (0..metadata.u32()?).map(|_| metadata.u32().map(u64::from)).collect::<Result<_>>()?;
    Ok(Index { count, storage: Storage::Daqmx { scalers, widths } })
}

fn uneven() -> crate::Error {
    damaged(FORMAT, "a segment's size does not fit the channels in it")
}

/// One value of each channel after another.
fn read_rows(values: Cursor, channels: &[(usize, Kind, u64)], is_whole: bool, visit: Visit) -> Result<()> {
    let stride: usize = channels.iter().map(|(_, kind, _)| kind.size()).sum();
    let spare = values.rest.len() % stride;
    if (is_whole && spare > 0) || (channels.len() > 1 && channels.iter().any(|(_, kind, _)| *kind == Kind::Text)) {
        return Err(uneven());
    }
    let mut bytes = &values.rest[..values.rest.len() - spare];
    for (object, kind, _) in channels {
        visit(Piece::new(*object, *kind, bytes, stride, values.order))?;
        bytes = bytes.get(kind.size()..).unwrap_or_default();
    }
    Ok(())
}

/// All of one channel's values, then the next one's, as many times over as there is room.
fn read_chunks(mut values: Cursor, channels: &[(usize, Kind, u64)], is_whole: bool, visit: Visit) -> Result<()> {
    let bytes_of = |kind: &Kind, count: &u64| u128::from(*count) * kind.size() as u128;
    let chunk_bytes: u128 = channels.iter().map(|(_, kind, count)| bytes_of(kind, count)).sum();
    while !values.rest.is_empty() {
        // A finished segment may end in a chunk where every channel has fewer values.
        let share = if is_whole { chunk_bytes.min(values.rest.len() as u128) } else { chunk_bytes };
        for (object, kind, count) in channels {
            let count = match u128::from(*count).checked_mul(share) {
                _ if share == chunk_bytes => *count,
                Some(scaled) if scaled % chunk_bytes == 0 => (scaled / chunk_bytes) as u64,
                _ => return Err(uneven()),
            };
            let bytes = values.take_up_to(count.saturating_mul(kind.size() as u64));
            visit(Piece::new(*object, *kind, bytes, kind.size(), values.order))?;
        }
    }
    Ok(())
}

/// Each acquisition card has a buffer of rows, and the buffers follow one another.
fn read_daqmx(mut values: Cursor, channels: &[(usize, &[Scaler], &[u64], u64)], visit: Visit) -> Result<()> {
    let widths = channels[0].2;
    let mut buffers: Vec<(u64, Vec<(usize, &Scaler)>)> = vec![Default::default(); widths.len()];
    for (object, scalers, own_widths, count) in channels {
        for scaler in *scalers {
            let fits = |width: &u64| scaler.offset as u64 + scaler.kind.size() as u64 <= *width;
            if *own_widths != widths || !widths.get(scaler.buffer).is_some_and(fits) {
                return Err(uneven());
            }
            let (rows, users) = &mut buffers[scaler.buffer];
            *rows = (*rows).max(*count);
            users.push((*object, scaler));
        }
    }
    let used: Vec<_> = buffers.iter().zip(widths).filter(|((rows, _), _)| *rows > 0).collect();
    // Scalers that all claim the same bytes would multiply the file.
    if used.is_empty() || used.iter().any(|((_, users), width)| users.len() as u64 > 8 * **width) {
        return Err(uneven());
    }
    for ((rows, users), width) in used.iter().cycle() {
        if values.rest.is_empty() {
            break;
        }
        let (bytes, stride) = (values.take_up_to(rows.saturating_mul(**width)), **width as usize);
        for (object, scaler) in users {
            let column = bytes[..bytes.len() - bytes.len() % stride].get(scaler.offset..).unwrap_or_default();
            visit(Piece { scaler: Some(scaler.id), ..Piece::new(*object, scaler.kind, column, stride, values.order) })?;
        }
    }
    Ok(())
}
