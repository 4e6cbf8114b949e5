//! Cuts a long record into overlapping blocks, so that memory and the time a sample takes stay bounded.
//!
//! The blocks share one noise level and one equaliser, and are cross-faded where they meet.

use std::ops::Range;

use super::Resolved;

/// With their shares and gains this is about 20 MiB, which fits a typical last-level cache.
pub(super) const BLOCK_COEFFICIENTS: usize = 1 << 20;
/// The margin on each side of a block, in mask lengths. Edge effects die out well within it.
const MARGIN_MASKS: usize = 4;
/// The longest masks get shorter margins, rather than blocks of gigabytes.
const MARGIN_COEFFICIENTS: usize = 1 << 22;

/// A stretch that is solved by itself.
pub(super) struct Block {
    /// The samples solved; they start on a frame.
    pub(super) samples: Range<usize>,
    /// The frames whose results are taken from this block.
    pub(super) own_frames: Range<usize>,
    /// Where it takes over from the block before, and hands over to the next.
    fades: [Option<Range<usize>>; 2],
}

/// Blocks of about `coefficients` each, or larger where a long mask needs it.
pub(super) fn blocks(samples: usize, settings: &Resolved, coefficients: usize) -> Vec<Block> {
    let (hop, bins, mask) = (settings.hop(), settings.bins(), settings.reach() + 1);
    let frames = crate::dsp::stft::frame_count(samples, settings.window);
    let margin = (MARGIN_MASKS * mask).max(32).min(MARGIN_COEFFICIENTS / bins);
    let count = frames.div_ceil((coefficients / bins).max(4 * margin));
    let boundary = |index: usize| (frames as u64 * index as u64 / count as u64) as usize;
    let fade = |index: usize| {
        (1..count).contains(&index).then(|| (boundary(index) - margin / 8) * hop..(boundary(index) + margin / 8) * hop)
    };
    (0..count)
        .map(|index| Block {
            samples: boundary(index).saturating_sub(margin) * hop..samples.min((boundary(index + 1) + margin) * hop),
            own_frames: boundary(index)..boundary(index + 1),
            fades: [fade(index), fade(index + 1)],
        })
        .collect()
}

impl Block {
    /// Writes this block's result over that of the blocks before it.
    pub(super) fn blend(&self, solved: &[f32], whole: &mut [f32]) {
        let start = self.samples.start;
        let fade_in = self.fades[0].clone().unwrap_or(0..0);
        let end = self.fades[1].as_ref().map_or(self.samples.end, |fade| fade.end);
        for index in fade_in.clone() {
            let share = ((index - fade_in.start) as f32 + 0.5) / fade_in.len() as f32;
            whole[index] += share * (solved[index - start] - whole[index]);
        }
        whole[fade_in.end..end].copy_from_slice(&solved[fade_in.end - start..end - start]);
    }
}
