//! NumPy's NPY: one array of plain numbers, or of records whose fields are the channels.

use super::binary::{Cursor, Number, Order, Run};
use super::recording::printable;
use super::refusal::{damaged, unsupported};
use super::variables::Variables;
use super::{ImportOptions, Recording};
use crate::{Control, Result};

const FORMAT: &str = "NPY";

pub fn recognises(head: &[u8]) -> bool {
    head.starts_with(b"\x93NUMPY")
}

/// One field of a record, or the whole element of a plain array.
struct Field<'a> {
    name: &'a str,
    /// `None` for text, padding and the like.
    number: Option<(Number, Order)>,
    size: usize,
}

pub fn read(bytes: &[u8], options: &ImportOptions, control: &Control) -> Result<Recording> {
    let mut file = Cursor::new(bytes, Order::Little, FORMAT);
    let header_bytes = if file.take(8)?[6] == 1 { file.u16()?.into() } else { file.u32()? };
    let header = String::from_utf8_lossy(file.take(header_bytes.into())?).replace('"', "'");
    let unreadable = || damaged(FORMAT, "its header does not describe an array");
    let entry = |key: &str| Some(header.split_once(&format!("'{key}'"))?.1.trim_start_matches([' ', ':']));
    let mut sides = entry("shape").and_then(shape).ok_or_else(unreadable)?;
    if !entry("fortran_order").ok_or_else(unreadable)?.starts_with("True") {
        sides.reverse();
    }
    let fields = fields(entry("descr").ok_or_else(unreadable)?)?;
    let stride = fields.iter().fold(0, |stride: usize, field| stride.saturating_add(field.size));
    let mut values = file.take(sides.iter().fold(stride as u64, |size, side| size.saturating_mul(*side as u64)))?;
    let mut variables = Variables::new(FORMAT, options, control);
    for Field { name, number, size } in fields {
        match number {
            Some((number, order)) => {
                variables.add_array(name, &sides, Run { bytes: values, number, order, stride })?;
            }
            None => variables.skip(name, "not real numbers"),
        }
        values = values.get(size..).unwrap_or_default();
    }
    variables.finish()
}

fn shape(text: &str) -> Option<Vec<usize>> {
    let sides = text.strip_prefix('(')?.split_once(')')?.0.split(',').map(str::trim).filter(|side| !side.is_empty());
    sides.map(|side| side.trim_end_matches('L').parse().ok()).collect()
}

/// The fields in `'<f8'` or `[('t', '<f8'), ('a', '<f4')]`.
fn fields(description: &str) -> Result<Vec<Field<'_>>> {
    let unusable = || {
        let kind = printable(description.split(", 'fortran_order'").next().unwrap_or_default());
        unsupported(format!("the NPY array is of type {kind}; save it as plain real numbers, such as float32"))
    };
    let mut parts = description.split('\'');
    if !parts.next().is_some_and(|opening| opening.starts_with('[')) {
        return Ok(vec![parts.next().and_then(|code| field("", code)).ok_or_else(unusable)?]);
    }
    let mut fields = Vec::new();
    loop {
        let (Some(name), Some(joint), Some(code), Some(closing)) =
            (parts.next(), parts.next(), parts.next(), parts.next())
        else {
            return Err(unusable());
        };
        // Anything else is a field that is itself a record or an array.
        let is_plain = joint.trim() == "," && closing.starts_with(')');
        fields.push(field(name, code).filter(|_| is_plain).ok_or_else(unusable)?);
        if closing.contains(']') {
            return Ok(fields);
        }
    }
}

fn field<'a>(name: &'a str, code: &str) -> Option<Field<'a>> {
    use Number::*;
    let order = if code.starts_with('>') { Order::Big } else { Order::Little };
    let (kind, size) = code.trim_start_matches(['<', '>', '|', '=']).split_at_checked(1)?;
    let size: usize = size.split('[').next()?.parse().ok().filter(|size| *size > 0)?;
    let family: &[Number] = match kind {
        "i" => &[I8, I16, I32, I64],
        "u" => &[U8, U16, U32, U64],
        "f" => &[F16, F32, F64],
        _ => &[],
    };
    let number = family.iter().find(|number| number.size() == size).map(|number| (*number, order));
    Some(Field { name, number, size: if kind == "U" { size.checked_mul(4)? } else { size } })
}
