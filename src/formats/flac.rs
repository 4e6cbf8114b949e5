//! FLAC, scaled to ±1 like integer WAV.

use super::limits::{self, Budget};
use super::refusal::{damaged, unsupported};
use super::{Channel, Recording};
use crate::{Control, Error, Result};

const FORMAT: &str = "FLAC";

/// The stream, without the ID3 tag that some programs put before it.
fn untagged(bytes: &[u8]) -> &[u8] {
    let [b'I', b'D', b'3', _, _, _, a, b, c, d, rest @ ..] = bytes else { return bytes };
    rest.get([a, b, c, d].into_iter().fold(0, |size, byte| size << 7 | usize::from(*byte))..).unwrap_or_default()
}

pub fn recognises(head: &[u8]) -> bool {
    matches!(untagged(head), [b'f', b'L', b'a', b'C', 0 | 0x80, ..])
}

fn refused(error: claxon::Error) -> Error {
    match error {
        claxon::Error::Unsupported(what) => {
            unsupported(format!("this kind of FLAC cannot be read ({what}); save it as WAV"))
        }
        other => damaged(FORMAT, other),
    }
}

pub fn read(bytes: &[u8], control: &Control) -> Result<Recording> {
    let mut stream = claxon::FlacReader::new(untagged(bytes)).map_err(refused)?;
    let info = stream.streaminfo();
    if info.bits_per_sample > 24 {
        return Err(refused(claxon::Error::Unsupported("more than 24 bits")));
    }
    let (stated, full_scale) = (info.samples.unwrap_or(0), 2f32.powi(info.bits_per_sample as i32 - 1));
    limits::check_samples(stated)?;
    let (mut recording, mut budget) = (Recording::of(FORMAT), Budget::for_file(bytes));
    let mut channels = vec![Vec::new(); info.channels as usize];
    let (mut frames, mut buffer, mut count) = (stream.blocks(), Vec::new(), 0);
    loop {
        control.check()?;
        let block = match frames.read_next_or_eof(buffer) {
            Ok(Some(block)) if block.channels() == info.channels => block,
            Ok(None) if count >= stated => break,
            Err(error) if count == 0 => return Err(refused(error)),
            // Tags may follow the last frame.
            Err(_) if count == stated => break,
            _ => {
                recording.warn_cut_off(format_args!("it ends or is damaged after sample {count}"));
                break;
            }
        };
        count += u64::from(block.duration());
        limits::check_samples(count)?;
        budget.spend(4 * u64::from(block.len()))?;
        for (samples, index) in channels.iter_mut().zip(0..) {
            limits::reserve(samples, block.duration() as usize)?;
            samples.extend(block.channel(index).iter().map(|value| *value as f32 / full_scale));
        }
        control.report(count as f32 / stated.max(count) as f32);
        buffer = block.into_buffer();
    }
    if stated > 0 && count > stated {
        recording.warn(format!("the header states {stated} samples, but there are {count}"));
    }
    for mut samples in channels {
        samples.shrink_to_fit();
        recording.add(Channel::new("", samples, Some(info.sample_rate.into())))?;
    }
    Ok(recording)
}
