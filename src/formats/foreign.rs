//! Formats that are known by their first bytes and not read, so that a refusal can name the format and the remedy.

use super::refusal::unsupported;
use crate::Error;

const UNPACK: &str = "unpack it and open the recording inside";
const EXPORT: &str = "export the waveform as MAT, HDF5 or CSV";
const CONVERT: &str = "convert it to WAV or FLAC";
const RECORD_AGAIN: &str = "lossy compression blurs impacts, so record it as WAV or FLAC";
const CHOOSE: &str = "use WAV, FLAC, MAT, HDF5, UFF, TDMS, LVM, NPY, JSON, Excel or delimited text";

/// A signature, the byte at which it stands, what the file is, and the remedy.
const SIGNATURES: &[(&[u8], usize, &str, &str)] = &[
    (b"MDF     ", 0, "ASAM MDF", EXPORT),
    (b"UnFinMF ", 0, "ASAM MDF", EXPORT),
    (b"|CF,", 0, "imc FAMOS data", EXPORT),
    (b"MULTI_STREAM_FILE", 0, "Dewesoft data", EXPORT),
    (b"LOGG", 0, "a Vector BLF log", EXPORT),
    (b":WFM#", 2, "a Tektronix waveform", EXPORT),
    (b"WAVEDESC", 11, "a LeCroy trace", EXPORT),
    (b"#ROSBAG", 0, "a ROS bag", EXPORT),
    (b"\x89MCAP", 0, "an MCAP log", EXPORT),
    (b"PAR1", 0, "Parquet", EXPORT),
    (b"ARROW1", 0, "Arrow or Feather", EXPORT),
    (b"FEA1", 0, "Feather", EXPORT),
    (b"Obj\x01", 0, "Avro", EXPORT),
    (b"SQLite format 3", 0, "an SQLite database", EXPORT),
    (b"\x0e\x03\x13\x01", 0, "HDF4", EXPORT),
    (b"RDX", 0, "R data", EXPORT),
    (b"\x1a\x45\xdf\xa3", 0, "Matroska, WebM or an enDAQ IDE recording", "export the waveform as WAV, MAT or CSV"),
    (b"AIF", 8, "AIFF audio", CONVERT),
    (b"caff", 0, "CAF audio", CONVERT),
    (b".snd", 0, "AU audio", CONVERT),
    (b"riff\x2e\x91", 0, "Wave64 audio", CONVERT),
    (b"wvpk", 0, "WavPack audio", CONVERT),
    (b"ID3", 0, "MP3 audio", RECORD_AGAIN),
    (b"OggS", 0, "Ogg audio", RECORD_AGAIN),
    (b"#!AMR", 0, "AMR audio", RECORD_AGAIN),
    (b"ftyp", 4, "MP4, M4A or MOV audio or video", RECORD_AGAIN),
    (b"\x30\x26\xb2\x75", 0, "WMA audio or WMV video", RECORD_AGAIN),
    (b"AVI ", 8, "AVI video", RECORD_AGAIN),
    (b"\x1f\x8b", 0, "a gzip archive within other archives", UNPACK),
    (b"PK\x03\x04", 0, "a zip archive within other archives", UNPACK),
    (b"7z\xbc\xaf", 0, "a 7z archive", UNPACK),
    (b"Rar!", 0, "a RAR archive", UNPACK),
    (b"BZh", 0, "a bzip2 archive", UNPACK),
    (b"\xfd7zXZ", 0, "an xz archive", UNPACK),
    (b"\x28\xb5\x2f\xfd", 0, "a Zstandard archive", UNPACK),
    (b"\x04\x22\x4d\x18", 0, "an LZ4 archive", UNPACK),
    (b"ustar", 257, "a tar archive", UNPACK),
    (b"\x89PNG", 0, "an image (PNG)", CHOOSE),
    (b"\xff\xd8\xff", 0, "an image (JPEG)", CHOOSE),
];

/// The refusal of a file that starts as a known format does.
pub fn refusal(bytes: &[u8]) -> Option<Error> {
    let head = &bytes[..bytes.len().min(4096)];
    // A table's first column may be called PAR1, but text has no control characters.
    let is_binary = head.iter().any(|byte| *byte < b'\t');
    let (what, remedy) = match head {
        [b'%', b'P', b'D', b'F', ..] => ("a PDF document", CHOOSE),
        _ if !is_binary => return None,
        [b'C', b'D', b'F', 1 | 2 | 5, ..] => ("netCDF 3", "save it as netCDF 4"),
        [0x80, 2..=5, ..] => ("a Python pickle", "save the waveform as NPY, HDF5 or CSV"),
        // MPEG audio may start with a frame, whose first eleven bits are set. The next four tell the layer.
        [0xff, 0xe2 | 0xe3 | 0xf2 | 0xf3 | 0xfa | 0xfb, ..] => ("MP3 audio", RECORD_AGAIN),
        [0xff, 0xf0 | 0xf1 | 0xf8 | 0xf9, ..] => ("AAC audio", RECORD_AGAIN),
        _ => {
            let stands = |signature: &[u8], at: usize| head.get(at..).is_some_and(|rest| rest.starts_with(signature));
            SIGNATURES.iter().find(|(signature, at, ..)| stands(signature, *at)).map(|it| (it.2, it.3))?
        }
    };
    Some(unsupported(format!("the file is {what}, which is not supported; {remedy}")))
}

pub fn unknown_format() -> Error {
    unsupported(format!("the file is in no known format; {CHOOSE}"))
}
