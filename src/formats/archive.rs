//! Files that hold another: gzip, and a zip with one recording in it.

use std::io::{Cursor, ErrorKind, Read};

use zip::ZipArchive;
use zip::result::ZipError;

use super::limits::{self, Budget};
use super::recording::{listed, printable};
use super::refusal::{damaged, unsupported};
use super::{names, xlsx};
use crate::{Control, Error, Result};

const BLOCK_BYTES: u64 = 1 << 20;

pub fn is_gzip(head: &[u8]) -> bool {
    head.starts_with(b"\x1f\x8b\x08")
}

pub fn is_zip(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04")
}

/// What came out of a packed stream.
#[derive(Default)]
pub struct Unpacked {
    pub bytes: Vec<u8>,
    /// Whether the stream ended before its end mark.
    pub is_cut: bool,
    /// What follows the stream and is no padding.
    pub unread_bytes: usize,
}

impl Unpacked {
    /// Unpacks piece by piece, since what a header says of the size need not be true.
    fn append(&mut self, mut stream: impl Read, format: &str, budget: &mut Budget, control: &Control) -> Result<()> {
        loop {
            control.check()?;
            let before = self.bytes.len();
            limits::reserve(&mut self.bytes, BLOCK_BYTES as usize)?;
            let outcome = stream.by_ref().take(BLOCK_BYTES).read_to_end(&mut self.bytes);
            budget.spend((self.bytes.len() - before) as u64)?;
            match outcome {
                Ok(0) => return Ok(()),
                Ok(_) => {}
                Err(error) if error.kind() == ErrorKind::UnexpectedEof && !self.bytes.is_empty() => {
                    self.is_cut = true;
                    return Ok(());
                }
                Err(error) => return Err(damaged(format, printable(&error.to_string()))),
            }
        }
    }
}

/// A gzip file may have several members. Tapes, flash memory and transfers in blocks leave padding after each.
pub fn gunzip(mut rest: &[u8], budget: &mut Budget, control: &Control) -> Result<Unpacked> {
    let mut unpacked = Unpacked::default();
    while is_gzip(rest) && !unpacked.is_cut {
        unpacked.append(flate2::bufread::GzDecoder::new(&mut rest), "gzip", budget, control)?;
        rest = &rest[rest.iter().take_while(|byte| matches!(byte, 0 | 0x1a | 0xff | b' ' | b'\r' | b'\n')).count()..];
    }
    Ok(Unpacked { unread_bytes: rest.len(), ..unpacked })
}

/// The first `count` bytes of what the start of a gzip file holds.
pub fn gunzip_head(head: &[u8], count: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    // The head ends within the stream, so an error is expected.
    let _ = flate2::bufread::MultiGzDecoder::new(head).take(count).read_to_end(&mut bytes);
    bytes
}

pub struct Zip<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    /// The files in it with their indices, without folders and what systems add unasked.
    pub members: Vec<(usize, String)>,
}

fn refused(error: ZipError) -> Error {
    match error {
        ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => unsupported(format!(
            "this kind of zip archive is not supported ({}); unpack it and open the recording inside",
            printable(&error.to_string())
        )),
        other => damaged("zip", printable(&other.to_string())),
    }
}

impl<'a> Zip<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        let archive = ZipArchive::new(Cursor::new(bytes)).map_err(refused)?;
        let names = archive.file_names_raw().map(|name| String::from_utf8_lossy(name).replace('\\', "/"));
        let is_own = |name: &str| {
            let leaf = name.rsplit('/').next().unwrap_or_default();
            // Office marks the lock file of an open document with "~$".
            let is_hidden = leaf.starts_with('.') || leaf.starts_with("~$") || name.contains("__MACOSX/");
            !leaf.is_empty() && !is_hidden && !names::among(&leaf.to_lowercase(), "thumbs.db ehthumbs.db desktop.ini")
        };
        let members = names.enumerate().filter(|(_, name)| is_own(name)).collect();
        Ok(Self { archive, members })
    }

    pub fn has(&self, name: &str) -> bool {
        self.members.iter().any(|(_, member)| member.eq_ignore_ascii_case(name))
    }

    /// What the directory says that all members unpack to. The unpacker checks each size.
    pub fn stated_bytes(&self) -> u64 {
        let sizes = (0..self.archive.len()).filter_map(|index| Some(self.archive.by_index_data(index).ok()?.size()));
        sizes.fold(0, u64::saturating_add)
    }

    pub fn read(&mut self, index: usize, budget: &mut Budget, control: &Control) -> Result<Unpacked> {
        let member = self.archive.by_index(index).map_err(refused)?;
        budget.clone().spend(member.size())?;
        let mut unpacked = Unpacked::default();
        unpacked.append(member, "zip", budget, control).map(|()| unpacked)
    }

    /// The first few members that are recordings, judged by their first `head_bytes`.
    pub fn recordings(&mut self, head_bytes: u64, is_recording: fn(&[u8]) -> bool) -> Result<Vec<(usize, String)>> {
        const ENOUGH: usize = 12;
        const MOST_JUDGED: usize = 256;
        let mut recordings = Vec::new();
        for (index, name) in self.members.iter().take(MOST_JUDGED) {
            let mut head = Vec::new();
            // What is wrong with a member shows when it is read whole.
            let _ = self.archive.by_index(*index).map_err(refused)?.take(head_bytes).read_to_end(&mut head);
            let is_workbook = xlsx::is_old_office(&head) && name.to_lowercase().ends_with(".xls");
            recordings.extend((is_workbook || is_recording(&head)).then(|| (*index, printable(name))));
            if recordings.len() == ENOUGH {
                break;
            }
        }
        Ok(recordings)
    }

    /// The index of the one recording among the members.
    pub fn only_recording(&mut self, head_bytes: u64, is_recording: fn(&[u8]) -> bool) -> Result<usize> {
        if let [(index, _)] = self.members[..] {
            return Ok(index);
        }
        let recordings = self.recordings(head_bytes, is_recording)?;
        match &recordings[..] {
            [(index, _)] => Ok(*index),
            [] => Err(unsupported("the file is an archive with no recording in it; unpack it and look inside")),
            _ => Err(unsupported(format!(
                "the archive holds several recordings, such as {}; unpack it and open one, or the folder",
                listed(recordings.into_iter().map(|(_, name)| name))
            ))),
        }
    }
}
