//! From the bytes of a text file to its text.

use std::collections::VecDeque;
use std::io::Read;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Control, Error, Result};

pub struct Decoded {
    pub text: String,
    pub encoding: &'static str,
    /// A code page that the file does not declare.
    pub is_guess: bool,
}

impl Decoded {
    /// The text without the zeros or end-of-file mark that some loggers leave after it.
    pub fn body(&self) -> &str {
        self.text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\x1a', '\u{fffd}'])
    }
}

/// Decodes as `label` says, or as the bytes suggest.
pub fn decode(bytes: Vec<u8>, label: Option<&str>, control: &Control) -> Result<Decoded> {
    if let Some(decoded) = decode_utf32(&bytes) {
        return Ok(decoded);
    }
    let given = |label: &str| {
        let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
        known(label).or_else(|| known(&label.replace(['-', '_'], ""))).ok_or_else(|| {
            Error::input(format!(
                "\"{label}\" is not a known encoding; use one such as utf-8, utf-16le or windows-1252"
            ))
        })
    };
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    let known = marked.or(label.map(given).transpose()?).or_else(|| unmarked_utf16(&bytes));
    let (bytes, known) = match known {
        _ if known.is_none_or(|known| known == UTF_8) => match String::from_utf8(bytes) {
            Ok(text) => return Ok(Decoded { text, encoding: UTF_8.name(), is_guess: false }),
            // A last character that was cut in two does not count against it.
            Err(error) if error.utf8_error().error_len().is_none() => (error.into_bytes(), Some(UTF_8)),
            Err(error) => (error.into_bytes(), known),
        },
        _ => (bytes, known),
    };
    let encoding = known.unwrap_or_else(|| code_page(&bytes));
    Ok(Decoded { text: transcode(bytes, encoding, control)?, encoding: encoding.name(), is_guess: known.is_none() })
}

/// Decodes into the room that the bytes leave, so that a large file is not held twice.
fn transcode(mut bytes: Vec<u8>, encoding: &'static Encoding, control: &Control) -> Result<String> {
    const BLOCK_BYTES: usize = 1 << 16;
    let mut decoder = encoding.new_decoder_with_bom_removal();
    let (mut piece, mut waiting, mut written) = (String::with_capacity(4 * BLOCK_BYTES), VecDeque::new(), 0);
    for start in (0..bytes.len()).step_by(BLOCK_BYTES) {
        control.check()?;
        let end = bytes.len().min(start + BLOCK_BYTES);
        piece.clear();
        // No byte becomes more than three, so all of the block fits.
        let _ = decoder.decode_to_string(&bytes[start..end], &mut piece, end == bytes.len());
        waiting.extend(piece.as_bytes());
        while let Ok(count @ 1..) = waiting.read(&mut bytes[written..end]) {
            written += count;
        }
    }
    bytes.truncate(written);
    bytes.extend(waiting);
    bytes.shrink_to_fit();
    Ok(String::from_utf8(bytes).unwrap_or_default())
}

fn decode_utf32(bytes: &[u8]) -> Option<Decoded> {
    let (code, encoding): (fn([u8; 4]) -> u32, _) = match bytes.first_chunk()? {
        [0xff, 0xfe, 0, 0] => (u32::from_le_bytes, "UTF-32LE"),
        [0, 0, 0xfe, 0xff] => (u32::from_be_bytes, "UTF-32BE"),
        _ => return None,
    };
    let letters = bytes.as_chunks().0[1..].iter().map(|unit| char::from_u32(code(*unit)).unwrap_or('\u{fffd}'));
    Some(Decoded { text: letters.collect(), encoding, is_guess: false })
}

/// Digits in UTF-16 have a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = bytes[..bytes.len().min(4096)].as_chunks::<2>().0;
    let mostly =
        |zero: usize| units.iter().filter(|unit| unit[zero] == 0 && unit[1 - zero] != 0).count() * 2 > units.len();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|(zero, _)| mostly(*zero)).map(|(_, encoding)| encoding)
}

fn code_page(bytes: &[u8]) -> &'static Encoding {
    let bytes = &bytes[Encoding::ascii_valid_up_to(bytes).saturating_sub(80)..];
    let bytes = &bytes[..bytes.len().min(1 << 20)];
    let lines = || bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')).filter(|line| !line.is_ascii());
    let sample: Vec<u8> = lines().flatten().copied().take(1 << 14).collect();
    // The detector knows languages, and takes a lone °, ±, ², ³ or µ for a letter of one.
    if sample.iter().all(|byte| matches!(byte, 0..0x80 | 0xa0 | 0xb0..=0xb3 | 0xb5)) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, false);
    let guess = detector.guess(None, Utf8Detection::Deny);
    // Of code pages that give the same text, name the common one.
    if guess.decode(&sample).0 == WINDOWS_1252.decode(&sample).0 { WINDOWS_1252 } else { guess }
}

/// Whether the start of the text has more control characters than text has.
pub fn is_binary(text: &str) -> bool {
    let head = &text.as_bytes()[..text.len().min(4096)];
    head.iter().filter(|byte| matches!(byte, 0..=8 | 14..=25 | 28..=30)).count() * 50 > head.len()
}
