//! WAV with 32-bit floats, unscaled; RF64 when it passes 4 GB.

use std::io::{self, Write};

use super::Named;
use crate::formats::wav::EXACT_RATE;

fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes()[..], body, &[0][..body.len() % 2]].concat()
}

pub fn write(file: &mut dyn Write, signals: &[Named]) -> io::Result<()> {
    let (frames, rate_hz) = (signals[0].1.samples().len() as u64, signals[0].1.rate_hz());
    let unfit = |what: String| io::Error::other(format!("WAV cannot hold {what}, but CSV and MAT can"));
    let frame_bytes = u16::try_from(4 * signals.len()).map_err(|_| unfit(format!("{} channels", signals.len())))?;
    let whole_hz = u32::try_from(rate_hz.round().max(1.0) as u64).map_err(|_| unfit(format!("{rate_hz} Hz")))?;
    let format = [
        &3u16.to_le_bytes()[..],
        &(frame_bytes / 4).to_le_bytes(),
        &whole_hz.to_le_bytes(),
        &whole_hz.saturating_mul(frame_bytes.into()).to_le_bytes(),
        &frame_bytes.to_le_bytes(),
        &32u16.to_le_bytes(),
        &0u16.to_le_bytes(),
    ];
    let short = |size: u64| u32::try_from(size).unwrap_or(u32::MAX).to_le_bytes();
    let mut chunks = [chunk(b"fmt ", &format.concat()), chunk(b"fact", &short(frames))].concat();
    if f64::from(whole_hz) != rate_hz {
        let comment = chunk(b"ICMT", format!("{EXACT_RATE}{rate_hz}\0").as_bytes());
        chunks.extend(chunk(b"LIST", &[b"INFO", &comment[..]].concat()));
    }
    let data_bytes = frames * u64::from(frame_bytes);
    let riff_bytes = 4 + chunks.len() as u64 + 8 + data_bytes;
    let (container, long_sizes, stated_bytes) = if riff_bytes < u64::from(u32::MAX) {
        (b"RIFF", Vec::new(), data_bytes)
    } else {
        let sizes = [riff_bytes + 36, data_bytes, frames].map(u64::to_le_bytes).concat();
        (b"RF64", chunk(b"ds64", &[&sizes[..], &[0; 4]].concat()), u64::MAX)
    };
    file.write_all(
        &[container, &short(riff_bytes)[..], b"WAVE", &long_sizes, &chunks, b"data", &short(stated_bytes)].concat(),
    )?;
    super::interleave(file, signals)
}
