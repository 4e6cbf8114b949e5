//! Bounds-checked reading of binary headers and of runs of numbers.

use super::limits;
use super::refusal::damaged;
use crate::{Control, Result};

/// Samples decoded between two checks for cancellation.
pub const BLOCK: usize = 1 << 18;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    Little,
    Big,
}

/// How one number is stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F16,
    F32,
    F64,
    /// The extended precision of x87.
    F80,
}

impl Number {
    pub fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 | Self::F16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
            Self::F80 => 10,
        }
    }

    /// Hands `take` the number at the start of every `stride` bytes, as far as whole numbers go.
    #[inline]
    pub fn for_each(self, order: Order, bytes: &[u8], stride: usize, mut take: impl FnMut(f64)) {
        macro_rules! decode {
            ($type:ty) => {{
                let items = bytes.chunks(stride.max(1)).filter_map(<[u8]>::first_chunk);
                match order {
                    Order::Little => items.for_each(|item| take(<$type>::from_le_bytes(*item) as f64)),
                    Order::Big => items.for_each(|item| take(<$type>::from_be_bytes(*item) as f64)),
                }
            }};
        }
        match self {
            Self::I8 => decode!(i8),
            Self::U8 => decode!(u8),
            Self::I16 => decode!(i16),
            Self::U16 => decode!(u16),
            Self::I32 => decode!(i32),
            Self::U32 => decode!(u32),
            Self::I64 => decode!(i64),
            Self::U64 => decode!(u64),
            Self::F32 => decode!(f32),
            Self::F64 => decode!(f64),
            Self::F16 | Self::F80 => {
                let items = bytes.chunks(stride.max(1)).filter_map(|item| item.get(..self.size()));
                items.map(|item| order.unsigned(item)).for_each(|bits| match self {
                    Self::F16 => take(float(bits >> 15, bits >> 10 & 0x1f, 0x1f, bits & 0x3ff, 10)),
                    _ => take(float(bits >> 79, bits >> 64 & 0x7fff, 0x7fff, bits & (u128::MAX >> 65), 63)),
                });
            }
        }
    }
}

impl Order {
    pub fn unsigned(self, bytes: &[u8]) -> u128 {
        let shift_in = |value: u128, byte: &u8| value << 8 | u128::from(*byte);
        if self == Self::Big { bytes.iter().fold(0, shift_in) } else { bytes.iter().rev().fold(0, shift_in) }
    }
}

/// The value of an IEEE 754 number of a width that Rust has no type for.
fn float(sign: u128, exponent: u128, top_exponent: u128, fraction: u128, fraction_bits: i32) -> f64 {
    let mantissa = f64::from(exponent > 0) + fraction as f64 / 2f64.powi(fraction_bits);
    let magnitude = mantissa * 2f64.powi(exponent.max(1) as i32 - top_exponent as i32 / 2);
    if exponent == top_exponent { f64::NAN } else { magnitude.copysign(-(sign as f64) + 0.5) }
}

/// Numbers at even distances in a file.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub bytes: &'a [u8],
    pub number: Number,
    pub order: Order,
    /// Bytes from one number to the next.
    pub stride: usize,
}

impl<'a> Run<'a> {
    pub fn packed(bytes: &'a [u8], number: Number, order: Order) -> Self {
        Self { bytes, number, order, stride: number.size() }
    }

    pub fn len(&self) -> usize {
        self.bytes.len().checked_sub(self.number.size()).map_or(0, |rest| rest / self.stride + 1)
    }

    /// Every `step`th number from `first`, and at most `count` of them.
    pub fn pick(&self, first: usize, step: usize, count: usize) -> Self {
        let stride = self.stride.saturating_mul(step.max(1));
        let rest = self.bytes.get(first.saturating_mul(self.stride)..).unwrap_or_default();
        Self { bytes: &rest[..rest.len().min(count.saturating_mul(stride))], stride, ..*self }
    }

    pub fn first(&self) -> Option<f64> {
        let mut first = None;
        self.number.for_each(self.order, self.pick(0, 1, 1).bytes, self.stride, |value| first = Some(value));
        first
    }

    /// The start of the text whose character codes these are.
    pub fn text(&self) -> String {
        let codes = self.pick(0, 1, 256);
        if codes.stride == 1 {
            return label(codes.bytes);
        }
        let mut text = String::new();
        self.number.for_each(self.order, codes.bytes, self.stride, |code| text.extend(char::from_u32(code as u32)));
        text
    }

    /// The rows of a matrix of characters, which is stored column by column.
    pub fn text_rows(&self, sides: &[usize]) -> Vec<String> {
        const MOST_CODES: usize = 4096;
        let rows = sides.first().copied().unwrap_or(1);
        if rows <= 1 || self.len() > MOST_CODES || rows > self.len() {
            return vec![self.text()];
        }
        let mut letters = Vec::new();
        match str::from_utf8(self.bytes) {
            Ok(text) if self.stride == 1 => letters.extend(text.chars()),
            _ => self.number.for_each(self.order, self.bytes, self.stride, |code| {
                letters.push(char::from_u32(code as u32).unwrap_or(' '));
            }),
        }
        let row = |row: usize| {
            letters.iter().skip(row).step_by(rows).collect::<String>().trim_matches([' ', '\0']).to_owned()
        };
        (0..rows).map(row).collect()
    }

    pub fn collect(&self, convert: impl Fn(f64) -> f32, control: &Control) -> Result<Vec<f32>> {
        let mut samples = limits::channel_of(self.len())?;
        for block in self.bytes.chunks(self.stride.saturating_mul(BLOCK)) {
            control.check()?;
            self.number.for_each(self.order, block, self.stride, |value| samples.push(convert(value)));
        }
        Ok(samples)
    }

    pub fn samples(&self, control: &Control) -> Result<Vec<f32>> {
        self.collect(|value| value as f32, control)
    }
}

/// The unread part of a header.
#[derive(Clone)]
pub struct Cursor<'a> {
    pub rest: &'a [u8],
    pub order: Order,
    format: &'static str,
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8], order: Order, format: &'static str) -> Self {
        Self { rest: bytes, order, format }
    }

    /// A cursor of the same kind on other bytes.
    pub fn on<'b>(&self, bytes: &'b [u8]) -> Cursor<'b> {
        Cursor::new(bytes, self.order, self.format)
    }

    pub fn take(&mut self, count: u64) -> Result<&'a [u8]> {
        if count > self.rest.len() as u64 {
            return Err(damaged(self.format, format_args!("{count} bytes are due where {} are left", self.rest.len())));
        }
        Ok(self.take_up_to(count))
    }

    pub fn take_up_to(&mut self, count: u64) -> &'a [u8] {
        let (taken, rest) = self.rest.split_at(count.min(self.rest.len() as u64) as usize);
        self.rest = rest;
        taken
    }

    fn unsigned(&mut self, size: u64) -> Result<u64> {
        Ok(self.order.unsigned(self.take(size)?) as u64)
    }

    /// Bytes that have their 32-bit count before them.
    pub fn counted(&mut self) -> Result<&'a [u8]> {
        let count = self.u32()?;
        self.take(count.into())
    }

    pub fn u16(&mut self) -> Result<u16> {
        self.unsigned(2).map(|value| value as u16)
    }

    pub fn u32(&mut self) -> Result<u32> {
        self.unsigned(4).map(|value| value as u32)
    }

    pub fn u64(&mut self) -> Result<u64> {
        self.unsigned(8)
    }
}

/// Header text, which is UTF-8 or else Windows-1252, up to its first NUL and without padding.
pub fn label(bytes: &[u8]) -> String {
    let bytes = bytes.split(|byte| *byte == 0).next().unwrap_or_default();
    match str::from_utf8(bytes) {
        Ok(text) => text.trim().to_owned(),
        Err(_) => encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0.trim().to_owned(),
    }
}
