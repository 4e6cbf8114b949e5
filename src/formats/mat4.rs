//! MATLAB's level 4 files: matrices one after another, each with a header of five numbers.

use super::binary::{Cursor, Number, Order, Run, label};
use super::refusal::damaged;
use super::variables::{Size, Variables};
use super::{ImportOptions, Recording};
use crate::{Control, Result};

const FORMAT: &str = "MAT 4";

struct Header {
    name: String,
    number: Number,
    /// 0 for numbers, 1 for text and 2 for a sparse matrix.
    class: u32,
    sides: [usize; 2],
    is_complex: bool,
}

/// The header at the start of `bytes`, and what follows it.
fn header(bytes: &[u8]) -> Option<(Header, Cursor<'_>)> {
    use Number::*;
    [(Order::Little, 0), (Order::Big, 1000)].into_iter().find_map(|(order, machine)| {
        let mut cursor = Cursor::new(bytes, order, FORMAT);
        let mut next = || cursor.u32().ok();
        let (kind, rows, columns, imaginary) = (next()?.checked_sub(machine)?, next()?, next()?, next()?);
        let (number, class) = (*[F64, F32, I32, I16, U16, U8].get(kind as usize / 10)?, kind % 10);
        let [name @ .., 0] = cursor.counted().ok()? else { return None };
        let is_name = name.len() < 256 && name.first().is_some_and(u8::is_ascii_graphic);
        let (sides, is_complex) = ([rows as usize, columns as usize], imaginary == 1);
        (is_name && class <= 2 && imaginary <= 1)
            .then(|| (Header { name: label(name), number, class, sides, is_complex }, cursor))
    })
}

pub fn recognises(head: &[u8]) -> bool {
    header(head).is_some()
}

pub fn read(bytes: &[u8], options: &ImportOptions, control: &Control) -> Result<Recording> {
    let mut variables = Variables::new(FORMAT, options, control);
    let mut rest = bytes;
    while rest.iter().any(|byte| *byte != 0) {
        control.check()?;
        let lost = || damaged(FORMAT, format_args!("no variable starts at byte {}", bytes.len() - rest.len()));
        let (Header { name, number, class, sides, is_complex }, mut cursor) = header(rest).ok_or_else(lost)?;
        let size = (sides[0] as u64 * sides[1] as u64).saturating_mul((number.size() as u64) << u8::from(is_complex));
        let values = Run::packed(cursor.take(size)?, number, cursor.order);
        match class {
            1 => variables.add_texts(&name, values.text_rows(&sides)),
            2 => variables.skip(&name, "sparse"),
            _ if is_complex => variables.leave_out(&name, "complex", Size::Of(sides[0] * sides[1])),
            _ => variables.add_array(&name, &sides, values)?,
        }
        rest = cursor.rest;
        control.report(1.0 - rest.len() as f32 / bytes.len() as f32);
    }
    variables.finish()
}
