//! WAV in its RIFF, RIFX and RF64 containers. Without a calibration, integers are scaled to ±1 and floats are kept.

mod calibration;

use super::binary::{BLOCK, Cursor, Number, Order, Run, label};
use super::refusal::{damaged, unsupported};
use super::{Channel, Recording, clock, limits};
use crate::{Control, Result};

const FORMAT: &str = "WAV";
/// The header's rate is a whole number, so a comment that starts like this carries the exact one.
pub const EXACT_RATE: &str = "sample rate in Hz: ";

pub fn recognises(head: &[u8]) -> bool {
    matches!(head.first_chunk(), Some(b"RIFF" | b"RIFX" | b"RF64" | b"BW64")) && head.get(8..12) == Some(b"WAVE")
}

#[derive(Clone, Copy)]
enum Coding {
    Integer,
    Float(Number),
    ALaw,
    MuLaw,
}

struct Layout {
    coding: Coding,
    channels: usize,
    sample_bytes: usize,
    rate_hz: f64,
}

pub fn read(bytes: &[u8], control: &Control) -> Result<Recording> {
    let order = if bytes.starts_with(b"RIFX") { Order::Big } else { Order::Little };
    let mut file = Cursor::new(bytes, order, FORMAT);
    file.take(12)?;
    let mut recording = Recording::of(FORMAT);
    let (mut layout, mut data, mut long_size, mut exact_hz, mut calibration) = (None, None, None, None, None);
    while file.rest.len() >= 8 {
        let (id, size) = (file.take(4)?, file.u32()?);
        if id == b"data" && data.is_none() {
            let size = if size == u32::MAX { long_size } else { Some(size.into()) };
            data = Some(take_data(&mut file, size, &mut recording));
            continue;
        }
        let mut chunk = Cursor::new(file.take_up_to(size.into()), order, FORMAT);
        skip_padding(&mut file, size.into());
        match id {
            b"fmt " if layout.is_none() => layout = Some(read_layout(chunk)?),
            b"ds64" => long_size = chunk.u64().and_then(|_| chunk.u64()).ok(),
            b"bext" => recording.started = broadcast_start(chunk.rest),
            b"CAL1" => calibration = Some(chunk.rest),
            b"LIST" => exact_hz = exact_hz.or(exact_rate_hz(chunk.rest)),
            _ => {}
        }
    }
    let layout = layout.ok_or_else(|| damaged(FORMAT, "it has no format chunk"))?;
    let rate_hz = exact_hz.filter(|exact| (exact - layout.rate_hz).abs() < 1.0).unwrap_or(layout.rate_hz);
    let frame_bytes = layout.channels * layout.sample_bytes;
    let data = data.unwrap_or_default();
    let frames = &data[..data.len() - data.len() % frame_bytes];
    limits::check_channels(layout.channels)?;
    for channel in 0..layout.channels {
        let samples = decode(frames, channel, &layout, order, control)?;
        recording.add(Channel::new("", samples, Some(rate_hz)))?;
        control.report((channel + 1) as f32 / layout.channels as f32);
    }
    if let Some(chunk) = calibration {
        calibration::apply(chunk, &mut recording);
    }
    Ok(recording)
}

/// Fails if the start of a file of `file_bytes` shows channels that are past the limit.
pub fn check_head(head: &[u8], file_bytes: u64) -> Result<()> {
    /// What the chunks beside the samples may take.
    const OTHER_BYTES: u64 = 1 << 28;
    let order = if head.starts_with(b"RIFX") { Order::Big } else { Order::Little };
    let chunk = memchr::memmem::find(head, b"fmt ").and_then(|at| head.get(at + 8..));
    let Some(layout) = chunk.and_then(|chunk| read_layout(Cursor::new(chunk, order, FORMAT)).ok()) else {
        return Ok(());
    };
    let frames = |bytes: u64| bytes / (layout.channels * layout.sample_bytes) as u64;
    if frames(file_bytes.saturating_sub(OTHER_BYTES)) > limits::MAX_SAMPLES {
        limits::check_samples(frames(file_bytes))
    } else {
        Ok(())
    }
}

/// Chunks are padded to an even length, but not by every writer.
fn skip_padding(file: &mut Cursor, size: u64) {
    if size % 2 == 1 && !starts_chunk(file.rest) {
        file.take_up_to(1);
    }
}

fn starts_chunk(bytes: &[u8]) -> bool {
    let is_id = |id: &[u8; 4]| id[0] != b' ' && id.iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b' ');
    bytes.first_chunk().is_some_and(is_id)
}

fn take_data<'a>(file: &mut Cursor<'a>, size: Option<u64>, recording: &mut Recording) -> &'a [u8] {
    let left = file.rest.len() as u64;
    // A recorder that is stopped short never goes back to write the size.
    let Some(size) = size.filter(|size| *size > 0 || left == 0 || starts_chunk(file.rest)) else {
        recording.warn("the file was not closed and states no length; it was read to its end");
        return file.take_up_to(left);
    };
    let data = file.take_up_to(size);
    skip_padding(file, size);
    if size > left {
        recording.warn_cut_off(format_args!("it holds {left} of its {size} bytes of samples"));
    } else if file.rest.len() > 1024 && !starts_chunk(file.rest) && !file.rest.starts_with(b"ID3") {
        recording.warn(format!("{} bytes after the stated end of the samples were left out", file.rest.len()));
    }
    data
}

fn read_layout(mut chunk: Cursor) -> Result<Layout> {
    let (mut tag, channels, rate_hz) = (chunk.u16()?, usize::from(chunk.u16()?), chunk.u32()?);
    let (_bytes_per_second, frame_bytes, bits) = (chunk.u32()?, usize::from(chunk.u16()?), chunk.u16()?);
    if tag == 0xfffe {
        chunk.take(8)?;
        tag = chunk.u32()? as u16;
    }
    let sample_bytes = frame_bytes.checked_div(channels).unwrap_or(0);
    let coding = match (tag, sample_bytes) {
        (1, 1..=8) => Coding::Integer,
        (3, 4) => Coding::Float(Number::F32),
        (3, 8) => Coding::Float(Number::F64),
        (6, 1) => Coding::ALaw,
        (7, 1) => Coding::MuLaw,
        (1 | 3 | 6 | 7, _) => return Err(damaged(FORMAT, format!("{channels} channels in {frame_bytes} bytes"))),
        _ => {
            return Err(unsupported(format!(
                "the WAV file is compressed (format {tag:#06x}), which blurs impacts; record it as PCM or float"
            )));
        }
    };
    if sample_bytes * channels != frame_bytes || usize::from(bits) > 8 * sample_bytes {
        return Err(damaged(FORMAT, format!("{channels} channels of {bits} bits do not fill {frame_bytes} bytes")));
    }
    Ok(Layout { coding, channels, sample_bytes, rate_hz: rate_hz.into() })
}

fn decode(frames: &[u8], channel: usize, layout: &Layout, order: Order, control: &Control) -> Result<Vec<f32>> {
    let (size, stride) = (layout.sample_bytes, layout.sample_bytes * layout.channels);
    let bytes = frames.get(channel * size..).unwrap_or_default();
    let run = |number| Run { bytes, number, order, stride };
    let scaled = |number, full_scale: f64| run(number).collect(|value| (value / full_scale) as f32, control);
    match (layout.coding, size) {
        (Coding::Float(number), _) => run(number).samples(control),
        (Coding::ALaw, _) => run(Number::U8).collect(|code| expand_a_law(code as u8), control),
        (Coding::MuLaw, _) => run(Number::U8).collect(|code| expand_mu_law(code as u8), control),
        (Coding::Integer, 1) => run(Number::U8).collect(|value| (value as f32 - 128.0) / 128.0, control),
        (Coding::Integer, 2) => scaled(Number::I16, 2f64.powi(15)),
        (Coding::Integer, 4) => scaled(Number::I32, 2f64.powi(31)),
        (Coding::Integer, _) => {
            let mut samples = limits::channel_of(frames.len() / stride)?;
            for block in bytes.chunks(stride.saturating_mul(BLOCK)) {
                control.check()?;
                samples.extend(block.chunks(stride).map(|frame| wide_integer(&frame[..size], order)));
            }
            Ok(samples)
        }
    }
}

fn wide_integer(bytes: &[u8], order: Order) -> f32 {
    let shift_in = |value: u64, byte: &u8| value >> 8 | u64::from(*byte) << 56;
    let value = if order == Order::Big { bytes.iter().rev().fold(0, shift_in) } else { bytes.iter().fold(0, shift_in) };
    value as i64 as f32 / 2f32.powi(63)
}

/// ITU-T G.711.
fn expand_mu_law(code: u8) -> f32 {
    let code = !code;
    let magnitude = (((i32::from(code & 15) << 3) + 132) << (code >> 4 & 7)) - 132;
    (if code & 128 == 0 { magnitude } else { -magnitude }) as f32 / 32768.0
}

/// ITU-T G.711.
fn expand_a_law(code: u8) -> f32 {
    let code = code ^ 0x55;
    let (segment, mantissa) = (code >> 4 & 7, (i32::from(code & 15) << 4) + 8);
    let magnitude = if segment == 0 { mantissa } else { (mantissa + 256) << (segment - 1) };
    (if code & 128 == 0 { -magnitude } else { magnitude }) as f32 / 32768.0
}

fn broadcast_start(chunk: &[u8]) -> Option<jiff::civil::DateTime> {
    let tidy = |field: &[u8], joint: &str| label(field).replace(['-', '_', ':', ' ', '.'], joint);
    clock::date_time(&format!("{} {}", tidy(chunk.get(320..330)?, "-"), tidy(chunk.get(330..338)?, ":")))
}

fn exact_rate_hz(chunk: &[u8]) -> Option<f64> {
    let start = memchr::memmem::find(chunk, EXACT_RATE.as_bytes())? + EXACT_RATE.len();
    label(&chunk[start..]).parse().ok()
}
