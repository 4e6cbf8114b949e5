//! Reading recordings and writing signals. A format is recognised by its content, never by its name.
//!
//! Time and memory grow in step with the file. It is held once while it is read, and compressed arrays are unpacked
//! piece by piece. Samples are kept as 32-bit floats. Time stamps are 64-bit, and are dropped once the rate is known.

mod archive;
mod axis;
mod binary;
mod clock;
mod content;
mod facts;
mod flac;
mod foreign;
mod grid;
mod hdf5;
mod json;
mod late;
mod likeness;
mod limits;
mod lvm;
mod mat4;
mod mat5;
mod mat_objects;
mod memory;
mod names;
mod npy;
mod options;
mod recording;
mod refusal;
mod resample;
mod rounding;
mod select;
mod series;
mod table;
mod tdms;
#[cfg(test)]
mod tests;
mod timing;
mod tree;
mod uff;
mod variables;
mod vibration;
mod wav;
mod write;
mod xlsx;

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use sha2::{Digest, Sha256};

use self::archive::Zip;
use self::limits::Budget;
pub use self::memory::Samples;
pub use self::names::{split_unit, tokens};
pub use self::options::{ImportOptions, Shape};
pub use self::recording::{Channel, Recording};
pub use self::select::Selection;
pub use self::table::TablePreview;
use self::table::encoding;
pub use self::write::{check_signal_path, write_signals};
use crate::base::notice::{Kind, Notice, Setting};
use crate::base::text::from_spreadsheet;
use crate::{Control, Error, Result};

/// Bytes read or hashed between two checks for cancellation.
const BLOCK_BYTES: usize = 1 << 21;
/// Enough of a file to recognise it.
const HEAD_BYTES: u64 = 1 << 16;

/// Workbooks up to this size are opened just to preview them.
const PREVIEW_BYTES: u64 = 1 << 28;

/// A gzipped file may lie in a zip.
const MOST_WRAPPINGS: usize = 2;

type Recogniser = fn(&[u8]) -> bool;
/// Readers own the bytes, since some of them work in place. The budget is what they may unpack.
type Reader = fn(Vec<u8>, Budget, &ImportOptions, &Control) -> Result<Recording>;

/// The reader for a file that announces its format in its first bytes.
fn reader_for(head: &[u8]) -> Option<Reader> {
    let workbook: Reader = |bytes, budget, options, control| xlsx::read(&bytes, budget, options, control);
    let readers: [(Recogniser, Reader); _] = [
        (wav::recognises, |bytes, _, _, control| wav::read(&bytes, control)),
        (flac::recognises, |bytes, budget, _, control| flac::read(&bytes, budget, control)),
        (npy::recognises, |bytes, _, options, control| npy::read(&bytes, options, control)),
        (tdms::recognises, |bytes, _, options, control| tdms::read(&bytes, options, control)),
        (mat5::recognises, |bytes, budget, options, control| mat5::read(&bytes, budget, options, control)),
        (xlsx::recognises, workbook),
        (xlsx::is_old_office, workbook),
        (mat4::recognises, |bytes, _, options, control| mat4::read(&bytes, options, control)),
        // An archive may hold an HDF5 file as it is, with the signature in one of its places.
        (|head| hdf5::recognises(head) && !archive::is_zip(head), hdf5::read),
        (uff::recognises, |bytes, _, options, control| uff::read(&bytes, options, control)),
    ];
    readers.into_iter().find(|(recognises, _)| recognises(head)).map(|(_, reader)| reader)
}

/// Reads the recording in a file.
pub fn open(path: &Path, options: &ImportOptions, control: &Control) -> Result<Recording> {
    parse(load(path, &control.part(0.0, 0.1))?, options, &control.part(0.1, 1.0))
}

/// Reads the recording in the bytes of a file.
pub fn read(bytes: &[u8], options: &ImportOptions, control: &Control) -> Result<Recording> {
    parse(bytes.to_vec(), options, control)
}

fn parse(bytes: Vec<u8>, options: &ImportOptions, control: &Control) -> Result<Recording> {
    options.time_unit_s()?;
    let checksum = checksum(&bytes, &control.part(0.0, 0.1))?;
    let budget = Budget::for_file(&bytes);
    let recording = unwrap_and_read(bytes, budget, 0, options, &control.part(0.1, 0.95))?;
    if let Some(shape) = options.shape.filter(|shape| !recording.has_shapes() && *shape != Shape::Columns) {
        let refusal = Notice::unusable(format!("a {} file says itself how its channels lie", recording.format));
        return Err(refusal.remedy("leave out {}", [shape.setting()]).into());
    }
    let recording = recording.finish(options, control)?;
    control.report(1.0);
    Ok(Recording { checksum, fill_gaps: options.fill_gaps, ..recording })
}

/// Takes the file out of its gzip or zip, if it is in one. All that is unpacked counts against one `budget`.
fn unwrap_and_read(
    bytes: Vec<u8>,
    mut budget: Budget,
    depth: usize,
    options: &ImportOptions,
    control: &Control,
) -> Result<Recording> {
    if let Some(reader) = reader_for(&bytes) {
        return reader(bytes, budget, options, control);
    }
    let inner = if archive::is_gzip(&bytes) && depth < MOST_WRAPPINGS {
        archive::gunzip(&bytes, &mut budget, control)?
    } else if archive::is_zip(&bytes) && depth < MOST_WRAPPINGS {
        let mut zip = Zip::open(&bytes)?;
        if npy::is_npz(&zip) {
            return npy::read_npz(&mut zip, budget, options, control);
        } else if zip.has("mimetype") || zip.has("[Content_Types].xml") {
            return Err(refusal::unsupported("this kind of Office document is not supported; save it as xlsx or CSV"));
        }
        let index = zip.only_recording(HEAD_BYTES, starts_recording)?;
        zip.read(index, &mut budget, control)?
    } else {
        return read_text(bytes, options, control);
    };
    drop(bytes);
    let mut recording = unwrap_and_read(inner.bytes, budget, depth + 1, options, control)?;
    if inner.is_cut {
        recording.warn_cut_off("its packed stream has no end");
    }
    if inner.unread_bytes > 0 {
        recording.warn(format!("{} bytes after the end of the packed stream were left out", inner.unread_bytes));
    }
    Ok(recording)
}

/// Whether a file is worth opening, judged by its first bytes: false for documents, images and the like.
pub fn looks_like_recording(path: &Path) -> bool {
    let Some(head) = head_of(path, HEAD_BYTES) else { return false };
    if archive::is_zip(&head) && !xlsx::recognises(&head) {
        // The directory of a zip is at its end. Opening a large one will tell what it holds.
        let Some(whole) = head_of(path, PREVIEW_BYTES).filter(|it| (it.len() as u64) < PREVIEW_BYTES) else {
            return true;
        };
        let holds_one = |mut zip: Zip| {
            npy::is_npz(&zip) || zip.recordings(HEAD_BYTES, starts_recording).is_ok_and(|it| it.len() == 1)
        };
        return Zip::open(&whole).is_ok_and(holds_one);
    }
    starts_recording(&head)
}

fn starts_recording(head: &[u8]) -> bool {
    let head = if archive::is_gzip(head) { &archive::gunzip_head(head, HEAD_BYTES) } else { head };
    let has_values = |text: &str| match text.trim_start().starts_with('{') {
        true => json::has_values(text),
        false => lvm::recognises(text) || table::has_values(text) || json::has_values(text),
    };
    let is_text = || as_text(head.to_vec(), None, &Control::default()).is_ok_and(|decoded| has_values(decoded.body()));
    // An old Office file is more often a letter than a workbook, so only its name can speak for it.
    !tdms::is_index(head) && !xlsx::is_old_office(head) && (reader_for(head).is_some() || is_text())
}

/// The first rows of a text table or a workbook as `options` would have them read, whether or not [`open`]
/// succeeds. `None` for other formats.
pub fn preview(path: &Path, options: &ImportOptions) -> Option<TablePreview> {
    let head = head_of(path, 16 * HEAD_BYTES)?;
    if xlsx::recognises(&head) || xlsx::is_old_office(&head) {
        return xlsx::preview(&head_of(path, PREVIEW_BYTES)?, options);
    }
    let head = if archive::is_gzip(&head) { archive::gunzip_head(&head, 16 * HEAD_BYTES) } else { head };
    let decode = |label| as_text(head.clone(), label, &Control::default()).ok();
    let decoded =
        decode(options.encoding.as_deref()).or_else(|| decode(None)).filter(|_| reader_for(&head).is_none())?;
    table::preview(Some(decoded.body()).filter(|text| !json::is_surely_json(text))?, decoded.encoding, options)
}

/// The text of a table of settings that a spreadsheet has saved, as delimited text or as a workbook.
pub fn spreadsheet_text(bytes: &[u8]) -> Result<String> {
    let is_workbook = xlsx::recognises(bytes) || xlsx::is_old_office(bytes);
    if is_workbook { xlsx::first_sheet(bytes) } else { Ok(from_spreadsheet(bytes).into_owned()) }
}

fn head_of(path: &Path, count: u64) -> Option<Vec<u8>> {
    // Opening a pipe could wait for ever.
    path.is_file().then_some(())?;
    let mut head = Vec::new();
    File::open(path).ok()?.take(count).read_to_end(&mut head).ok()?;
    Some(head)
}

fn load(path: &Path, control: &Control) -> Result<Vec<u8>> {
    let failed = |source| Error::reading(path, source);
    if path.is_dir() {
        return Err(failed(std::io::ErrorKind::IsADirectory.into()));
    }
    let mut file = File::open(path).map_err(failed)?;
    let size = file.metadata().map_err(failed)?.len();
    let mut bytes = Vec::new();
    loop {
        control.check()?;
        // A pipe states no size.
        limits::check_file_size(size.max(bytes.len() as u64))?;
        let is_first = bytes.is_empty();
        let block = if is_first { HEAD_BYTES } else { BLOCK_BYTES as u64 };
        if (file.by_ref().take(block).read_to_end(&mut bytes).map_err(failed)? as u64) < block {
            return Ok(bytes);
        }
        if is_first {
            check_head(&bytes, path, size, control)?;
        }
        let left =
            size.checked_sub(bytes.len() as u64).map_or(BLOCK_BYTES, |left| left.try_into().unwrap_or(usize::MAX));
        limits::reserve(&mut bytes, left)?;
        control.report(bytes.len() as f32 / size as f32);
    }
}

/// Refuses a video, a disk image or an array past the limit before it is loaded.
fn check_head(head: &[u8], path: &Path, size: u64, control: &Control) -> Result<()> {
    let has_at = |place: u64, recognises: Recogniser| {
        let mut start = [0; 16];
        let mut read = |mut file: File| file.seek(SeekFrom::Start(place)).and_then(|_| file.read_exact(&mut start));
        place < size && File::open(path).and_then(&mut read).is_ok() && recognises(&start)
    };
    if npy::recognises(head) {
        npy::check_head(head)
    } else if wav::recognises(head) {
        wav::check_head(head, size)
    } else if reader_for(head).is_some() || archive::is_zip(head) || archive::is_gzip(head) {
        Ok(())
    } else {
        // A long tag or a block of the user's may stand before the format's own start.
        let starts_later = || {
            flac::tag_length(head).is_some_and(|length| has_at(length as u64, flac::recognises))
                || hdf5::signature_places().any(|place| has_at(place, hdf5::recognises))
        };
        as_text(head.to_vec(), None, control).map(drop).or_else(|refusal| starts_later().then_some(()).ok_or(refusal))
    }
}

fn checksum(bytes: &[u8], control: &Control) -> Result<String> {
    let mut hash = Sha256::new();
    for (index, block) in bytes.chunks(BLOCK_BYTES).enumerate() {
        control.check()?;
        control.report((index * BLOCK_BYTES) as f32 / bytes.len() as f32);
        hash.update(block);
    }
    Ok(format!("{:x}", hash.finalize()))
}

fn as_text(bytes: Vec<u8>, label: Option<&str>, control: &Control) -> Result<encoding::Decoded> {
    if let Some(refusal) = foreign::refusal(&bytes) {
        return Err(refusal);
    }
    let has_bytes = bytes.len() > 4;
    let decoded = encoding::decode(bytes, label, control)?;
    let text = decoded.body();
    if encoding::is_binary(text) || (text.is_empty() && has_bytes) {
        return Err(foreign::unknown_format());
    }
    Ok(decoded)
}

fn read_text(bytes: Vec<u8>, options: &ImportOptions, control: &Control) -> Result<Recording> {
    let decoded = as_text(bytes, options.encoding.as_deref(), control)?;
    let text = decoded.body();
    let mut recording = if lvm::recognises(text) {
        lvm::read(text, options, control)?
    } else if uff::recognises(text.as_bytes()) {
        uff::read(text.as_bytes(), options, control)?
    } else {
        json::read(text, options, control).unwrap_or_else(|| table::read_any(text, options, control))?
    };
    if decoded.is_guess {
        let guess = Notice::new(Kind::Note, format!("the text is read as {}", decoded.encoding));
        recording.warn(guess.remedy("if names look wrong, give {}", [Setting::Encoding]));
    }
    Ok(recording)
}
