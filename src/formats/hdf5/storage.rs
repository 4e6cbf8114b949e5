//! The values of a data set, read from the file piece by piece.

use std::io::Read;

use hdf5_pure::{Chunk, Dataset, Layout};

use super::{Walk, product};
use crate::formats::binary::Run;
use crate::formats::refusal::damaged;
use crate::formats::variables::Array;
use crate::{Error, Result};

const DEFLATE: u16 = 1;
const SHUFFLE: u16 = 2;
const FLETCHER: u16 = 3;

impl Walk<'_> {
    /// Reads the usual layouts piece by piece, so that a long array is never held twice and can be cancelled.
    pub(super) fn fill(&mut self, array: &mut Array, dataset: &Dataset, shape: &[u64], kind: Run) -> Result<()> {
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
