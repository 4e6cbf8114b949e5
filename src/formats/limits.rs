//! How much a file may ask for. Claims are checked before anything is allocated.

use super::refusal::over_limit;
use crate::Result;

pub const MAX_FILE_BYTES: u64 = 32 << 30;
pub const MAX_SAMPLES: u64 = 500_000_000;
pub const MAX_CHANNELS: usize = 10_000;
/// A matrix that is wider than this both ways is an image or frames, and hardly channels.
pub const WIDEST_MATRIX: usize = 1024;
pub const MAX_DEPTH: usize = 32;
const MAX_LOOSE_VALUES: usize = 4_000_000;
/// Any file may unpack to this much, and a larger one to `MAX_RATIO` times its size.
const FREE_UNPACKED_BYTES: u64 = 256 << 20;
const MAX_RATIO: u64 = 100;

pub fn check_file_size(bytes: u64) -> Result<()> {
    if bytes > MAX_FILE_BYTES {
        // Rounding up keeps a file that is only just too large from seeming to fit.
        let (size, limit) = (bytes.div_ceil(1 << 20), MAX_FILE_BYTES >> 20);
        return Err(over_limit(format!("the file has {size} MB and the limit is {limit} MB; split the recording")));
    }
    Ok(())
}

/// Fails when a channel would be longer than the limit.
pub fn check_samples(count: u64) -> Result<()> {
    if count > MAX_SAMPLES {
        return Err(over_limit(format!(
            "a channel has {count} samples and the limit is {MAX_SAMPLES}; split the recording"
        )));
    }
    Ok(())
}

pub fn check_channels(count: usize) -> Result<()> {
    if count > MAX_CHANNELS {
        return Err(over_limit(format!(
            "the file has more than {MAX_CHANNELS} channels; save the ones you need to a file of their own"
        )));
    }
    Ok(())
}

pub fn check_depth(depth: usize) -> Result<()> {
    if depth > MAX_DEPTH {
        return Err(over_limit(format!(
            "variables are nested more than {MAX_DEPTH} deep; save the signal as a variable of its own"
        )));
    }
    Ok(())
}

/// A value that is held on its own, and not in a column, takes about a hundred bytes.
pub fn check_loose_values(count: usize) -> Result<()> {
    if count > MAX_LOOSE_VALUES {
        return Err(over_limit(format!(
            "the file has more than {MAX_LOOSE_VALUES} values outside its lists of samples and its rows; split it, or \
             save the samples as one list"
        )));
    }
    Ok(())
}

/// Rows far shorter than their table is wide must not take memory out of proportion to the text.
pub fn check_cells(cells: usize, text_bytes: usize) -> Result<()> {
    if cells > 4 * text_bytes + (1 << 20) {
        return Err(over_limit("most rows have far fewer cells than the first; give every row all its columns"));
    }
    Ok(())
}

/// Makes room for `more` items, or says that the machine has none.
pub fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    items.try_reserve(more).map_err(|_| {
        let megabytes = more.saturating_mul(size_of::<T>()) >> 20;
        over_limit(format!("there is no memory for another {megabytes} MB; close other programs or split the file"))
    })
}

/// An empty channel with room for `count` samples.
pub fn channel_of<T>(count: usize) -> Result<Vec<T>> {
    check_samples(count as u64)?;
    let mut samples = Vec::new();
    reserve(&mut samples, count)?;
    Ok(samples)
}

/// What a compressed file may still unpack to.
#[derive(Clone)]
pub struct Budget {
    allowed: u64,
    spent: u64,
}

impl Budget {
    pub fn for_file(bytes: &[u8]) -> Self {
        Self { allowed: (bytes.len() as u64 * MAX_RATIO).clamp(FREE_UNPACKED_BYTES, MAX_FILE_BYTES), spent: 0 }
    }

    pub fn left(&self) -> u64 {
        self.allowed.saturating_sub(self.spent)
    }

    pub fn spend(&mut self, bytes: u64) -> Result<()> {
        self.spent = self.spent.saturating_add(bytes);
        if self.spent > self.allowed {
            return Err(over_limit(format!(
                "the file unpacks to at least {} MB and the limit for its size is {} MB; save it without compression",
                self.spent.div_ceil(1 << 20),
                self.allowed >> 20
            )));
        }
        Ok(())
    }
}
