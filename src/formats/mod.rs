//! Reading recordings and writing signals. A format is recognised by its content, never by its name.

mod axis;
mod binary;
mod clock;
mod facts;
mod flac;
mod grid;
mod hdf5;
mod limits;
mod lvm;
mod mat4;
mod mat5;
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
mod uff;
mod variables;
mod wav;
mod write;
mod xlsx;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use sha2::{Digest, Sha256};

pub use self::options::ImportOptions;
pub use self::recording::{Channel, Recording};
pub use self::select::Selection;
pub use self::table::TablePreview;
use self::table::encoding;
pub use self::write::{check_signal_path, write_signals};
use crate::base::notice::{Kind, Notice, Setting};
use crate::{Control, Error, Result};

/// Bytes read or hashed between two looks at the cancel flag.
const BLOCK_BYTES: usize = 1 << 21;
/// Enough of a file to recognise it.
const HEAD_BYTES: u64 = 1 << 16;

/// Workbooks up to this size are opened just to preview them.
const PREVIEW_BYTES: u64 = 1 << 28;

type Recogniser = fn(&[u8]) -> bool;
/// Readers own the bytes, since some of them work in place.
type Reader = fn(Vec<u8>, &ImportOptions, &Control) -> Result<Recording>;

/// The reader for a file that announces its format in its first bytes.
fn reader_for(head: &[u8]) -> Option<Reader> {
    let readers: [(Recogniser, Reader); _] = [
        (wav::recognises, |bytes, _, control| wav::read(&bytes, control)),
        (flac::recognises, |bytes, _, control| flac::read(&bytes, control)),
        (npy::recognises, |bytes, options, control| npy::read(&bytes, options, control)),
        (tdms::recognises, |bytes, options, control| tdms::read(&bytes, options, control)),
        (mat5::recognises, |bytes, options, control| mat5::read(&bytes, options, control)),
        (xlsx::recognises, |bytes, options, control| xlsx::read(&bytes, options, control)),
        (mat4::recognises, |bytes, options, control| mat4::read(&bytes, options, control)),
        (hdf5::recognises, hdf5::read),
        (uff::recognises, |bytes, options, control| uff::read(&bytes, options, control)),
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
    let reader = reader_for(&bytes).unwrap_or(read_text);
    let recording = reader(bytes, options, &control.part(0.1, 0.95))?.finish(control)?;
    control.report(1.0);
    Ok(Recording { checksum, fill_gaps: options.fill_gaps, ..recording })
}

/// Whether a file is worth opening, judged by its first bytes: false for documents, images and the like.
pub fn looks_like_recording(path: &Path) -> bool {
    let is_table = |head: &[u8]| {
        let decoded = as_text(head.to_vec(), None, &Control::default());
        decoded.is_ok_and(|decoded| lvm::recognises(decoded.body()) || table::has_values(decoded.body()))
    };
    head_of(path, HEAD_BYTES).is_some_and(|head| reader_for(&head).is_some() || is_table(&head))
}

/// The first rows of a text table or a workbook as `options` would have them read, whether or not [`open`]
/// succeeds. `None` for other formats.
pub fn preview(path: &Path, options: &ImportOptions) -> Option<TablePreview> {
    let head = head_of(path, 16 * HEAD_BYTES)?;
    if xlsx::recognises(&head) {
        return xlsx::preview(&head_of(path, PREVIEW_BYTES)?, options);
    }
    let decode = |label| as_text(head.clone(), label, &Control::default()).ok();
    let decoded =
        decode(options.encoding.as_deref()).or_else(|| decode(None)).filter(|_| reader_for(&head).is_none())?;
    table::preview(decoded.body(), decoded.encoding, options)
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
        let known = size.max(bytes.len() as u64);
        if known > limits::MAX_FILE_BYTES {
            let (size, limit) = (known >> 20, limits::MAX_FILE_BYTES >> 20);
            return Err(refusal::over_limit(format!(
                "the file has {size} MB and the limit is {limit} MB; split the recording"
            )));
        }
        let is_first = bytes.is_empty();
        let block = if is_first { HEAD_BYTES } else { BLOCK_BYTES as u64 };
        if (file.by_ref().take(block).read_to_end(&mut bytes).map_err(failed)? as u64) < block {
            return Ok(bytes);
        }
        // A video or a disk image is refused before it is loaded.
        if is_first && reader_for(&bytes).is_none() && !xlsx::is_zip(&bytes) {
            as_text(bytes.clone(), None, control)?;
        }
        let left =
            size.checked_sub(bytes.len() as u64).map_or(BLOCK_BYTES, |left| left.try_into().unwrap_or(usize::MAX));
        limits::reserve(&mut bytes, left)?;
        control.report(bytes.len() as f32 / size as f32);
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
    let start = bytes[..bytes.len().min(16)].to_vec();
    let decoded = encoding::decode(bytes, label, control)?;
    let text = decoded.body();
    if encoding::is_binary(text) || (text.is_empty() && start.len() > 4) || start.starts_with(b"%PDF") {
        return Err(unknown_format(&start));
    }
    Ok(decoded)
}

fn unknown_format(bytes: &[u8]) -> Error {
    let what = match bytes {
        [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] | [b'7', b'z', 0xbc, ..] | [b'R', b'a', b'r', b'!', ..] => {
            return refusal::unsupported("the file is an archive; unpack it and open the recording inside");
        }
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            return refusal::unsupported("the file is an old or encrypted Office document; save it as xlsx or CSV");
        }
        [b'I', b'D', b'3', ..] | [b'O', b'g', b'g', b'S', ..] | [_, _, _, _, b'f', b't', b'y', b'p', ..] => {
            "compressed sound or video"
        }
        [0x89, b'P', b'N', b'G', ..] | [0xff, 0xd8, 0xff, ..] | [b'%', b'P', b'D', b'F', ..] => {
            "an image or a document"
        }
        _ => "in no known format",
    };
    refusal::unsupported(format!("the file is {what}; use WAV, FLAC, MAT, UFF, TDMS, LVM, NPY, xlsx or delimited text"))
}

fn read_text(bytes: Vec<u8>, options: &ImportOptions, control: &Control) -> Result<Recording> {
    let decoded = as_text(bytes, options.encoding.as_deref(), control)?;
    let (text, mut recording) = (decoded.body(), Recording::of("text"));
    if lvm::recognises(text) {
        recording = lvm::read(text, options, control)?;
    } else if uff::recognises(text.as_bytes()) {
        recording = uff::read(text.as_bytes(), options, control)?;
    } else {
        table::read(text, Default::default(), &mut recording, options, control)?;
    }
    if decoded.is_guess {
        let guess = Notice::new(Kind::Note, format!("the text is read as {}", decoded.encoding));
        recording.warn(guess.remedy("if names look wrong, give {}", [Setting::Encoding]));
    }
    Ok(recording)
}
