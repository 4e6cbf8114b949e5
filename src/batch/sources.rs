//! Which files of a folder are recordings.

use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use super::natural_order;
use crate::base::text::from_spreadsheet;
use crate::files::has_extension;
use crate::{Control, Error, Result, formats};

/// A file that ends like this is meant as a recording, so if it is broken that must be said.
const RECORDINGS: &str = "wav flac mat h5 hdf5 csv tsv uff unv uff58 tdms lvm npy npz xlsx xls";
/// Files that can hold rows of numbers without being a recording, or that are an index or a copy of one.
const OTHERS: &str = "md html svg xml toml yaml py m ipynb salma tdms_index bak tmp part crdownload";

/// What a folder holds, in natural order.
#[derive(Clone, Debug, Default)]
pub struct Listing {
    pub recordings: Vec<PathBuf>,
    /// Other files, and folders that were not entered. Hidden ones are left out.
    pub passed_over: Vec<PathBuf>,
}

/// Lists a folder, and with `recursive` the folders in it. Links to folders are not followed, since they can loop.
pub fn list_folder(folder: &Path, recursive: bool, control: &Control) -> Result<Listing> {
    let (mut listing, mut folders) = (Listing::default(), vec![folder.to_owned()]);
    while let Some(folder) = folders.pop() {
        let failed = |source| Error::reading(&folder, source);
        for entry in folder.read_dir().map_err(failed)? {
            control.check()?;
            let entry = entry.map_err(failed)?;
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            let path = entry.path();
            if recursive && entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.push(path);
            } else if is_recording(&path) {
                listing.recordings.push(path);
            } else {
                listing.passed_over.push(path);
            }
        }
    }
    for paths in [&mut listing.recordings, &mut listing.passed_over] {
        paths.sort_by(|a, b| natural_order(a, b));
    }
    Ok(listing)
}

fn is_recording(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_among = |endings: &str| endings.split(' ').any(|known| known == ending);
    // A broken link stays, to become an error row.
    if path.exists() && !path.is_file() || is_among(OTHERS) || is_left_by_editor(path) || lists_files(path) {
        return false;
    }
    // Some loggers name a file by its time alone.
    is_among(RECORDINGS) || ending.parse::<u32>().is_ok() || formats::looks_like_recording(path)
}

/// Excel keeps a `~$run.xlsx` beside an open workbook, and editors keep a `run.csv~`.
fn is_left_by_editor(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    name.starts_with(b"~$") || name.ends_with(b"~")
}

/// Whether a column's title says that it holds the names of files.
pub fn is_file_column(title: &str) -> bool {
    ["file", "path"].iter().any(|known| title.trim().eq_ignore_ascii_case(known))
}

/// A manifest as a table from its header on, and what parts its cells. Excel may put a line such as "sep=;" above the
/// header, and people a title. Those lines are left empty, so that each row keeps its number.
pub fn manifest_table(text: &str) -> (csv::Reader<Cursor<String>>, u8) {
    const SEPARATORS: [u8; 4] = *b",;\t|";
    const MOST_TITLE_LINES: usize = 20;
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let header = text.lines().take(MOST_TITLE_LINES).enumerate().find_map(|(above, line)| {
        let cells = |separator: &u8| line.split(char::from(*separator)).map(|cell| cell.trim().trim_matches('"'));
        Some((above, SEPARATORS.into_iter().find(|separator| cells(separator).any(is_file_column))?))
    });
    let (above, separator) = header.unwrap_or((0, b','));
    let rows = "\n".repeat(above) + text.splitn(above + 1, '\n').last().unwrap_or_default();
    let mut table = csv::ReaderBuilder::new();
    (table.delimiter(separator).flexible(true).trim(csv::Trim::All).from_reader(Cursor::new(rows)), separator)
}

/// Whether a file is a manifest or a batch's results: a CSV with a column of files, unlike a recording that begins
/// with a line such as "File,pump.dat".
pub fn lists_files(path: &Path) -> bool {
    let look = || {
        (has_extension(path, "csv") && path.is_file()).then_some(())?;
        let mut head = Vec::new();
        std::fs::File::open(path).ok()?.take(1 << 14).read_to_end(&mut head).ok()?;
        let (mut table, _) = manifest_table(&from_spreadsheet(&head));
        let titles = table.headers().ok()?.clone();
        let column = titles.iter().position(is_file_column)?;
        let folder = path.parent()?;
        let names_a_file = |row: csv::StringRecord| row.get(column).is_some_and(|name| folder.join(name).is_file());
        Some(titles.iter().any(|title| title == "verdict") || table.into_records().flatten().any(names_a_file))
    };
    look().unwrap_or(false)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_programs_leave_beside_recordings_is_passed_over() {
        let (folder, fixtures) = (tempfile::tempdir().unwrap(), Path::new("tests/fixtures/formats"));
        let numbers = "0.1,\n-0.2,\n".repeat(200);
        let json = format!("{{\"fs\": 100, \"x\": [{numbers} 0]}}");
        let packed = std::fs::read(fixtures.join("plain.npz")).unwrap();
        let recordings = [("a.json", json.as_bytes()), ("b.zip", &packed), ("run.tdms", b"TDSm\x0e\0\0\0")];
        let result = json.replace("fs", "verdict");
        let others = [
            ("~$book.xlsx", &b"\x04user"[..]),
            ("run.tdms_index", b"TDSh\x0e\0\0\0"),
            ("renamed.index", b"TDSh\x0e\0\0\0"),
            ("run.csv~", numbers.as_bytes()),
            ("run.csv.bak", numbers.as_bytes()),
            ("Thumbs.db", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"),
            ("result.json", result.as_bytes()),
            ("settings.json", b"{\"fs\": 100}"),
        ];
        for (name, bytes) in recordings.iter().chain(&others) {
            std::fs::write(folder.path().join(name), bytes).unwrap();
        }
        let listing = list_folder(folder.path(), false, &Control::default()).unwrap();
        assert_eq!(listing.recordings, recordings.map(|(name, _)| folder.path().join(name)));
    }

    #[test]
    fn broken_recordings_stay_and_other_files_are_passed_over() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir(folder.path().join("old")).unwrap();
        let numbers = &*"0.1\n0.2\n0.3\n-0.1\n".repeat(50);
        for (name, text) in [
            ("10.WAV", "broken"),
            ("9.txt", numbers),
            ("2004.02.12.10.32.39", ""),
            ("logger.csv", "File,pump.dat\nRate,100\n1,2\n"),
            ("old/1.csv", numbers),
            ("._10.WAV", "hidden"),
            ("README.txt", "Taken on the drive end."),
            ("route.csv", "\u{feff}rpm;File\n1500;gone.wav\n1500;9.txt\n"),
            ("rows.csv", "file,verdict\nelsewhere.wav,none\n"),
            ("table.md", numbers),
        ] {
            std::fs::write(folder.path().join(name), text).unwrap();
        }
        let paths = |names: &[&str]| names.iter().map(|name| folder.path().join(name)).collect::<Vec<_>>();
        let listing = list_folder(folder.path(), false, &Control::default()).unwrap();
        assert_eq!(listing.recordings, paths(&["9.txt", "10.WAV", "2004.02.12.10.32.39", "logger.csv"]));
        assert_eq!(listing.passed_over, paths(&["old", "README.txt", "route.csv", "rows.csv", "table.md"]));
        let deep = list_folder(folder.path(), true, &Control::default()).unwrap();
        assert_eq!(deep.recordings[4..], paths(&["old/1.csv"]));
    }
}
