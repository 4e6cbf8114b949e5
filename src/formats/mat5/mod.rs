//! MATLAB's level 5 files, which `save -v6` and `save -v7` write. Compressed variables are read as they unpack.

mod values;

use std::io::{self, Read};

use super::binary::{Cursor, Number, Order, Run, label};
use super::limits::{self, Budget};
use super::recording::printable;
use super::refusal::damaged;
use super::variables::{Size, Variables};
use super::{ImportOptions, Recording, mat_objects};
use crate::{Control, Error, Result};

const FORMAT: &str = "MAT 5";
const HEADER_BYTES: usize = 128;
const BLOCK_BYTES: u64 = 1 << 20;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
const COMPLEX: u32 = 0x800;
const LOGICAL: u32 = 0x200;
/// The class of objects whose contents are kept in the store.
const OBJECT: u32 = 17;

pub fn recognises(head: &[u8]) -> bool {
    matches!(head.get(124..HEADER_BYTES), Some(b"\x00\x01IM" | b"\x01\x00MI")) && !head[..4].contains(&0)
}

pub fn read(bytes: &[u8], mut budget: Budget, options: &ImportOptions, control: &Control) -> Result<Recording> {
    let order = if bytes.get(126) == Some(&b'M') { Order::Big } else { Order::Little };
    let mut file = Cursor::new(bytes, order, FORMAT);
    file.take(HEADER_BYTES as u64)?;
    let mut variables = Variables::new(FORMAT, options, control);
    let (mut objects, whole_budget) = (Objects::default(), budget.clone());
    while file.rest.iter().any(|byte| *byte != 0) {
        let share_done = |rest: &[u8]| 1.0 - rest.len() as f32 / bytes.len() as f32;
        let from = share_done(file.rest);
        let (kind, mut body) = (file.u32()?, file.counted()?);
        let control = &control.part(from, share_done(file.rest));
        match kind {
            MATRIX => {
                let end = body.len() as u64;
                let mut stream = Stream::new(&mut body, end, order, control);
                stream.matrix(None, 0, &mut variables, &mut objects)?;
            }
            COMPRESSED => {
                let mut unpacked = io::BufReader::new(flate2::bufread::ZlibDecoder::new(body));
                let mut stream = Stream::new(&mut unpacked, u64::MAX, order, control);
                let size = stream.tag()?.size;
                budget.spend(size)?;
                (stream.end, stream.total) = (size + 8, size + 8);
                stream.matrix(None, 0, &mut variables, &mut objects)?;
                // Reading on to the end has the checksum verified.
                io::copy(&mut unpacked.take(64), &mut io::sink()).map_err(broken)?;
            }
            _ => return Err(damaged(FORMAT, format_args!("a variable is of the unknown type {kind}"))),
        }
    }
    if !objects.tables.is_empty() {
        let bytes = std::mem::take(&mut objects.store);
        let store = Stream::new(&mut &bytes[..], bytes.len() as u64, order, &control.part(1.0, 1.0)).store();
        drop(bytes);
        mat_objects::add_tables(&objects.tables, store, whole_budget, &mut variables)?;
    }
    variables.finish()
}

/// What waits for the end of the file, where the contents of objects stand.
#[derive(Default)]
struct Objects {
    /// Each with its path and the number of its object.
    tables: Vec<(String, usize)>,
    store: Vec<u8>,
}

/// What stands at the start of each array.
struct Head {
    flags: u32,
    sides: Vec<usize>,
    count: usize,
    name: String,
}

fn broken(error: io::Error) -> Error {
    damaged(FORMAT, format_args!("a variable does not unpack ({error})"))
}

/// What stands before each element.
struct Tag {
    kind: u32,
    size: u64,
    /// The bytes that pad the element.
    padding: u64,
}

impl Tag {
    fn number(&self) -> Result<Number> {
        Ok(match self.kind {
            1 => Number::I8,
            2 | 16 => Number::U8,
            3 => Number::I16,
            4 | 17 => Number::U16,
            5 => Number::I32,
            6 | 18 => Number::U32,
            7 => Number::F32,
            9 => Number::F64,
            12 => Number::I64,
            13 => Number::U64,
            kind => return Err(damaged(FORMAT, format_args!("numbers are of the unknown type {kind}"))),
        })
    }
}

/// The bytes of one variable.
struct Stream<'a> {
    source: &'a mut dyn Read,
    buffer: Vec<u8>,
    position: u64,
    /// Where the array that is being read ends.
    end: u64,
    total: u64,
    values_held: usize,
    order: Order,
    control: &'a Control,
}

impl<'a> Stream<'a> {
    fn new(source: &'a mut dyn Read, end: u64, order: Order, control: &'a Control) -> Self {
        Self { source, buffer: Vec::new(), position: 0, end, total: end, values_held: 0, order, control }
    }

    fn check_room(&self, count: u64) -> Result<()> {
        let left = self.end - self.position;
        if count > left {
            Err(damaged(FORMAT, format_args!("{count} bytes are due where {left} are left")))
        } else {
            Ok(())
        }
    }

    /// The next `count` bytes, which the caller keeps to a block or less.
    fn take(&mut self, count: u64) -> Result<&[u8]> {
        self.control.check()?;
        self.control.report(self.position as f32 / self.total as f32);
        self.check_room(count)?;
        self.buffer.resize(count as usize, 0);
        self.source.read_exact(&mut self.buffer).map_err(broken)?;
        self.position += count;
        Ok(&self.buffer)
    }

    /// Passes over the bytes up to `position`, or to the end of the array: writers leave out its last padding.
    fn skip_to(&mut self, position: u64) -> Result<()> {
        while self.position < position.min(self.end) {
            self.take((position.min(self.end) - self.position).min(BLOCK_BYTES))?;
        }
        Ok(())
    }

    fn tag(&mut self) -> Result<Tag> {
        let order = self.order;
        let word = order.unsigned(self.take(4)?) as u32;
        let small_size = u64::from(word >> 16).min(4);
        if small_size > 0 {
            return Ok(Tag { kind: word & 0xffff, size: small_size, padding: 4 - small_size });
        }
        let size = order.unsigned(self.take(4)?) as u64;
        self.check_room(size)?;
        Ok(Tag { kind: word, size, padding: size.next_multiple_of(8) - size })
    }

    /// Gives the numbers of the next element, or as many as fit a block, to `use_them`.
    fn element<T>(&mut self, use_them: impl FnOnce(Run) -> T) -> Result<T> {
        let (tag, order) = (self.tag()?, self.order);
        let next = self.position + tag.size + tag.padding;
        let outcome = use_them(Run::packed(self.take(tag.size.min(BLOCK_BYTES))?, tag.number()?, order));
        self.skip_to(next).map(|()| outcome)
    }

    /// `None` for an empty array.
    fn head(&mut self) -> Result<Option<Head>> {
        if self.position == self.end {
            return Ok(None);
        }
        let (flags, mut sides) = (self.element(|flags| flags.first().unwrap_or(0.0))? as u32, Vec::new());
        if flags & 0xff != OBJECT {
            self.element(|run| {
                run.number.for_each(run.order, run.pick(0, 1, 64).bytes, run.stride, |side| sides.push(side as usize))
            })?;
        }
        let count = sides.iter().fold(1, |count: usize, side| count.saturating_mul(*side));
        Ok(Some(Head { flags, sides, count, name: self.element(|name| name.text())? }))
    }

    /// The name of the type system stands before that of an object's class.
    fn class_name(&mut self) -> Result<String> {
        self.element(|_| ()).and_then(|()| self.element(|class| class.text()))
    }

    /// Reads one array to its end. Those inside structs and cells have no name of their own and are given a `path`.
    fn matrix(
        &mut self,
        path: Option<&str>,
        depth: usize,
        variables: &mut Variables,
        objects: &mut Objects,
    ) -> Result<()> {
        limits::check_depth(depth)?;
        let Some(Head { flags, sides, count, name }) = self.head()? else { return Ok(()) };
        let path = path.unwrap_or(&name);
        let member = |stream: &mut Self, path: &str, variables: &mut Variables, objects: &mut Objects| {
            stream.within_array(path, |stream| stream.matrix(Some(path), depth + 1, variables, objects))
        };
        match flags & 0xff {
            // The nameless variable at the end holds the contents of objects.
            6..=15 if path.is_empty() && !objects.tables.is_empty() => objects.store = self.stored()?.bytes,
            _ if path.is_empty() => {}
            1 => (1..=count).try_for_each(|index| member(self, &format!("{path}{{{index}}}"), variables, objects))?,
            class @ (2 | 3) => {
                if class == 3 {
                    self.element(|_class_name| ())?;
                }
                let names = self.field_names()?;
                for index in (1..=count).take_while(|_| !names.is_empty()) {
                    let owner = if count == 1 { path.to_owned() } else { format!("{path}({index})") };
                    names.iter().try_for_each(|name| member(self, &format!("{owner}.{name}"), variables, objects))?;
                }
            }
            4 if self.position < self.end => variables.add_texts(path, self.element(|codes| codes.text_rows(&sides))?),
            5 => variables.skip(path, "sparse"),
            6..=15 if flags & COMPLEX != 0 => variables.leave_out(path, "complex", Size::Of(count)),
            6..=15 if flags & LOGICAL != 0 => variables.skip(path, "logical"),
            6..=15 if count == 0 => variables.skip(path, "empty"),
            6..=15 => self.values(path, &sides, count, variables)?,
            OBJECT => {
                let class = self.class_name()?;
                let number = if mat_objects::is_table(&class) { self.value(depth)?.object_number() } else { None };
                match number {
                    Some(number) => objects.tables.push((path.to_owned(), number)),
                    None => mat_objects::leave_out(path, &class, variables),
                }
            }
            _ => variables.skip(path, "not numbers"),
        }
        self.skip_rest()
    }

    /// Some writers count more bytes for an array than they compress, so what is unread may be absent.
    fn skip_rest(&mut self) -> Result<()> {
        while self.position < self.end {
            self.control.check()?;
            let count = (self.end - self.position).min(BLOCK_BYTES);
            io::copy(&mut self.source.take(count), &mut io::sink()).map_err(broken)?;
            self.position += count;
        }
        Ok(())
    }

    fn values(&mut self, path: &str, sides: &[usize], count: usize, variables: &mut Variables) -> Result<()> {
        let (tag, order) = (self.tag()?, self.order);
        let number = tag.number()?;
        let held = tag.size as usize / number.size();
        if held != count {
            return Err(damaged(FORMAT, format_args!("{} claims {count} values and holds {held}", printable(path))));
        }
        let Some(mut array) = variables.start_array(path, sides)? else { return Ok(()) };
        let block = BLOCK_BYTES as usize / number.size();
        for start in (0..count).step_by(block) {
            let bytes = self.take((block.min(count - start) * number.size()) as u64)?;
            array.put(start, Run::packed(bytes, number, order))?;
        }
        variables.end_array(array)
    }

    /// Has `read` take the next element, which must be an array, to its end.
    fn within_array<T>(&mut self, path: &str, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let tag = self.tag()?;
        if tag.kind != MATRIX {
            return Err(damaged(FORMAT, format_args!("{} is not an array", printable(path))));
        }
        self.check_room(tag.size)?;
        let outer_end = std::mem::replace(&mut self.end, self.position + tag.size);
        let outcome = read(self)?;
        self.end = outer_end;
        self.skip_to(self.position + tag.padding).map(|()| outcome)
    }

    fn field_names(&mut self) -> Result<Vec<String>> {
        let name_bytes = self.element(|length| length.first().unwrap_or(0.0))? as usize;
        let name = |bytes: &[u8]| label(&bytes[..bytes.len().min(128)]);
        self.element(|all| all.bytes.chunks(name_bytes.max(1)).map(name).collect())
    }
}
