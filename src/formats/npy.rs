//! NumPy's NPY: one array of plain numbers, or of records whose fields are the channels. NPZ is a zip of them.

use super::archive::Zip;
use super::binary::{Cursor, Number, Order, Run};
use super::limits::{self, Budget};
use super::recording::printable;
use super::refusal::{damaged, unsupported};
use super::variables::{Size, Variables, joined};
use super::{ImportOptions, Recording, clock};
use crate::base::notice::Kind as NoticeKind;
use crate::{Control, Result, units};

const FORMAT: &str = "NPY";
/// Longer lists of text name no channels.
const MOST_TEXTS: usize = 1024;

pub fn recognises(head: &[u8]) -> bool {
    head.starts_with(b"\x93NUMPY")
}

pub fn is_npz(zip: &Zip) -> bool {
    !zip.members.is_empty() && zip.members.iter().all(|(_, name)| name.ends_with(".npy"))
}

#[derive(Clone, Copy)]
enum Kind {
    Number(Number),
    /// A datetime64 or a timedelta64, and the seconds in one of its ticks.
    Ticks {
        tick_s: f64,
        is_date: bool,
    },
    /// Text, and how each of its characters is stored.
    Text(Number),
    Complex,
    Other,
}

/// One field of a record, or the whole element of a plain array.
struct Field {
    name: String,
    kind: Kind,
    order: Order,
    size: usize,
}

struct Header {
    /// The fastest first.
    sides: Vec<usize>,
    is_row_major: bool,
    description: String,
}

impl Header {
    fn read(file: &mut Cursor) -> Result<Self> {
        let header_bytes = if file.take(8)?[6] == 1 { file.u16()?.into() } else { file.u32()? };
        let header = String::from_utf8_lossy(file.take(header_bytes.into())?).replace('"', "'");
        let unreadable = || damaged(FORMAT, "its header does not describe an array");
        let entry = |key: &str| Some(header.split_once(&format!("'{key}'"))?.1.trim_start_matches([' ', ':']));
        let mut sides = entry("shape").and_then(shape).ok_or_else(unreadable)?;
        let is_row_major = !entry("fortran_order").ok_or_else(unreadable)?.starts_with("True");
        if is_row_major {
            sides.reverse();
        }
        Ok(Self { sides, is_row_major, description: entry("descr").ok_or_else(unreadable)?.to_owned() })
    }
}

/// Fails if the start of a file shows an array that is past the limit.
pub fn check_head(head: &[u8]) -> Result<()> {
    let header = Header::read(&mut Cursor::new(head, Order::Little, FORMAT));
    limits::check_samples(header.ok().and_then(|header| header.sides.into_iter().max()).unwrap_or(0) as u64)
}

pub fn read(bytes: &[u8], options: &ImportOptions, control: &Control) -> Result<Recording> {
    let mut variables = Variables::new(FORMAT, options, control);
    add(bytes, "", &mut variables)?;
    variables.finish()
}

pub fn read_npz(zip: &mut Zip, mut budget: Budget, options: &ImportOptions, control: &Control) -> Result<Recording> {
    let (mut variables, members) = (Variables::new("NPZ", options, control), zip.members.clone());
    for (done, (index, name)) in members.iter().enumerate() {
        let path = printable(name.trim_end_matches(".npy")).replace('/', ".");
        match add(&zip.read(*index, &mut budget, control)?.bytes, &path, &mut variables) {
            Err(error) if error.notice().kind == NoticeKind::Unsupported => variables.fail(&path, error.notice()),
            outcome => outcome?,
        }
        control.report((done + 1) as f32 / members.len() as f32);
    }
    variables.finish()
}

fn add(bytes: &[u8], path: &str, variables: &mut Variables) -> Result<()> {
    let mut file = Cursor::new(bytes, Order::Little, FORMAT);
    let Header { sides, is_row_major, description } = Header::read(&mut file)?;
    let fields = fields(&description)?;
    let count = sides.iter().fold(1, |count: usize, side| count.saturating_mul(*side));
    let stride = fields.iter().fold(0, |stride: usize, field| stride.saturating_add(field.size));
    let mut values = file.take(count.saturating_mul(stride) as u64)?;
    variables.is_row_major = is_row_major;
    for Field { name, kind, order, size } in fields {
        let path = joined(path, &name);
        let items = values.chunks(stride).map(|item| &item[..size]);
        match kind {
            Kind::Number(number) => variables.add_array(&path, &sides, Run { bytes: values, number, order, stride })?,
            Kind::Ticks { tick_s, is_date } => {
                let (seconds, started) = clock::seconds_of_ticks(items.map(|item| order.unsigned(item) as i64), tick_s);
                variables.recording.started = variables.recording.started.or(started.filter(|_| is_date));
                match count {
                    // A lone span is a step, such as `dt`.
                    1 if !is_date => {
                        variables.add_vector(&path, vec![order.unsigned(&values[..size]) as f64 * tick_s].into())?
                    }
                    0 | 1 => variables.skip(&path, "a date"),
                    _ => variables.add_stamps(&path, seconds)?,
                }
            }
            Kind::Text(number) if count <= MOST_TEXTS => {
                let text = |item| Run::packed(item, number, order).text().trim_end_matches('\0').to_owned();
                variables.add_texts(&path, items.map(text).collect());
            }
            Kind::Complex => variables.leave_out(&path, "complex, not real numbers", Size::Of(count)),
            Kind::Text(_) | Kind::Other => variables.skip(&path, "not real numbers"),
        }
        values = values.get(size..).unwrap_or_default();
    }
    Ok(())
}

fn shape(text: &str) -> Option<Vec<usize>> {
    let sides = text.strip_prefix('(')?.split_once(')')?.0.split(',').map(str::trim).filter(|side| !side.is_empty());
    sides.map(|side| side.trim_end_matches('L').parse().ok()).collect()
}

/// The fields in `'<f8'` or `[('t', '<f8'), ('a', '<f4', (3,))]`.
fn fields(description: &str) -> Result<Vec<Field>> {
    let unusable = || {
        let kind = printable(description.split(", 'fortran_order'").next().unwrap_or_default());
        unsupported(format!("arrays of type {kind} are not supported; save it as plain real numbers, such as float32"))
    };
    let mut parts = description.split('\'');
    if !parts.next().is_some_and(|opening| opening.starts_with('[')) {
        return Ok(vec![parts.next().and_then(|code| field(String::new(), code)).ok_or_else(unusable)?]);
    }
    let mut fields = Vec::new();
    loop {
        // Any other joint opens a field that is itself a record.
        let (Some(name), Some(","), Some(code), Some(closing)) =
            (parts.next(), parts.next().map(str::trim), parts.next(), parts.next())
        else {
            return Err(unusable());
        };
        match closing.strip_prefix(',').map(|rest| shape(rest.trim_start())) {
            None => fields.push(field(name.to_owned(), code).ok_or_else(unusable)?),
            Some(sides) => {
                let &[count @ ..=limits::WIDEST_MATRIX] = &sides.unwrap_or_default()[..] else {
                    return Err(unusable());
                };
                for number in 1..=count {
                    fields.push(field(format!("{name}({number})"), code).ok_or_else(unusable)?);
                }
            }
        }
        limits::check_channels(fields.len())?;
        if closing.contains(']') {
            return Some(fields).filter(|fields| !fields.is_empty()).ok_or_else(unusable);
        }
    }
}

fn field(name: String, code: &str) -> Option<Field> {
    use Number::*;
    let order = if code.starts_with('>') { Order::Big } else { Order::Little };
    let (letter, rest) = code.trim_start_matches(['<', '>', '|', '=']).split_at_checked(1)?;
    let (size, unit) = rest.split_once('[').unwrap_or((rest, ""));
    let size: usize = size.parse().ok().filter(|size| *size > 0)?;
    let of_family =
        |family: &[Number]| family.iter().find(|it| it.size() == size).map_or(Kind::Other, |it| Kind::Number(*it));
    let kind = match letter {
        "i" => of_family(&[I8, I16, I32, I64]),
        "u" => of_family(&[U8, U16, U32, U64]),
        "f" => of_family(&[F16, F32, F64]),
        "M" | "m" if size == I64.size() => {
            tick_s(unit).map_or(Kind::Other, |tick_s| Kind::Ticks { tick_s, is_date: letter == "M" })
        }
        "S" => Kind::Text(U8),
        "U" => Kind::Text(U32),
        "c" => Kind::Complex,
        _ => Kind::Other,
    };
    Some(Field { name, kind, order, size: if letter == "U" { size.checked_mul(U32.size())? } else { size } })
}

/// Seconds in the `ns]` or `10us]` that ends the code of a time.
pub fn tick_s(unit: &str) -> Option<f64> {
    let unit = unit.split([']', ',']).next()?;
    let (count, unit) = unit.split_at(unit.find(char::is_alphabetic)?);
    Some(count.parse().unwrap_or(1.0) * units::seconds_in(if unit == "m" { "min" } else { unit })?)
}
