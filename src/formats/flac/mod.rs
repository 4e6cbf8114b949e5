//! FLAC, scaled to ±1 like integer WAV.

mod frame;

use super::binary::{Cursor, Order};
use super::limits::{self, Budget};
use super::refusal::damaged;
use super::{Channel, Recording};
use crate::{Control, Result};

const FORMAT: &str = "FLAC";
const LAST_BLOCK: u8 = 0x80;

/// The length of the ID3 tag at the start of `bytes`, which some programs put before the stream.
pub fn tag_length(bytes: &[u8]) -> Option<usize> {
    const HAS_FOOTER: u8 = 0x10;
    let [b'I', b'D', b'3', _, _, flags, a, b, c, d, ..] = bytes else { return None };
    let size = [a, b, c, d].into_iter().fold(0, |size, byte| size << 7 | usize::from(*byte & 0x7f));
    Some(size + if flags & HAS_FOOTER == 0 { 10 } else { 20 })
}

fn untagged(mut bytes: &[u8]) -> &[u8] {
    while let Some(length) = tag_length(bytes) {
        bytes = bytes.get(length..).unwrap_or_default();
    }
    bytes
}

pub fn recognises(head: &[u8]) -> bool {
    matches!(untagged(head), [b'f', b'L', b'a', b'C', 0 | LAST_BLOCK, ..])
}

/// The description of the stream, and its frames. Tags and pictures are passed over unread, so a damaged one does no
/// harm.
fn parts(bytes: &[u8]) -> Result<([u8; 34], &[u8])> {
    let mut file = Cursor::new(untagged(bytes), Order::Big, FORMAT);
    file.take(4)?;
    let mut description = None;
    loop {
        let header = file.u32()?;
        let block = file.take((header & 0xff_ffff).into())?;
        let first = *description.get_or_insert(block);
        if header.to_be_bytes()[0] & LAST_BLOCK != 0 {
            return Ok((first.try_into().map_err(|_| damaged(FORMAT, "it does not describe its stream"))?, file.rest));
        }
    }
}

pub fn read(bytes: &[u8], mut budget: Budget, control: &Control) -> Result<Recording> {
    let (description, mut frames) = parts(bytes)?;
    // These bytes pack the rate into 20 bits, the channels into 3, the depth into 5 and the count into 36.
    let packed = Order::Big.unsigned(&description[10..18]) as u64;
    let (rate_hz, stated) = ((packed >> 44) as f64, packed & ((1 << 36) - 1));
    let (width, depth) = ((packed >> 41 & 7) as usize + 1, (packed >> 36 & 31) as u32 + 1);
    limits::check_samples(stated)?;
    let full_scale = 2f32.powi(depth as i32 - 1);
    let (mut recording, mut channels, mut block) =
        (Recording::of(FORMAT), vec![Vec::new(); width], vec![Vec::new(); width]);
    let mut count = 0;
    while let Some(size) = frame::decode(frames, depth, &mut block) {
        control.check()?;
        let length = block[0].len();
        (frames, count) = (&frames[size..], count + length as u64);
        limits::check_samples(count)?;
        budget.spend((size_of::<f32>() * length * width) as u64)?;
        for (samples, values) in channels.iter_mut().zip(&block) {
            limits::reserve(samples, length)?;
            samples.extend(values.iter().map(|value| *value as f32 / full_scale));
        }
        control.report(1.0 - frames.len() as f32 / bytes.len() as f32);
    }
    if count == 0 && !frames.is_empty() {
        return Err(damaged(FORMAT, "its first frame cannot be decoded"));
    }
    // Tags may follow the last frame.
    if count < stated || (count > stated && !frames.is_empty() && !frames.starts_with(b"TAG")) {
        recording.warn_cut_off(format_args!("it ends or is damaged after sample {count}"));
    }
    if stated > 0 && count > stated {
        recording.warn(format!("the header states {stated} samples, but there are {count}"));
    }
    for mut samples in channels {
        samples.shrink_to_fit();
        recording.add(Channel::new("", samples, Some(rate_hz)))?;
    }
    Ok(recording)
}
