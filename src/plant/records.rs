//! The rows of a recording and its measurement: writing them, and reading a measurement back.

use std::io::Read;

use flate2::Compression;
use flate2::bufread::{ZlibDecoder, ZlibEncoder};
use jiff::civil::DateTime;
use rusqlite::types::Value;
use rusqlite::{Connection, OptionalExtension, params};

use super::Plant;
use crate::analysis::Measurement;
use crate::batch::{Job, Row};
use crate::{Error, Result};

/// Far more than a measurement of a thousand channels. It keeps a damaged entry from filling the memory.
const MOST_JSON_BYTES: u64 = 64 << 20;

/// A listed recording as the tables have it.
#[derive(Clone, Debug)]
pub(super) struct Filed {
    pub job: Job,
    pub point: i64,
    pub path: String,
    /// It goes before the file's own time.
    pub time: Option<DateTime>,
    pub settings: String,
    /// Its size and the time of its last change. Empty if it is not there, or has not been looked at.
    pub stamp: String,
}

/// What came of a recording, ready to be written.
pub(super) struct Record {
    file: Filed,
    time: Option<String>,
    sha256: Option<String>,
    /// The measurement's JSON, compressed, or why there is none.
    outcome: Result<Vec<u8>, String>,
}

impl Record {
    pub fn of(file: &Filed, row: &Row) -> Self {
        let time = file.time.or_else(|| row.time()).map(|time| time.to_string());
        let outcome = match &row.outcome {
            Err(cause) => Err(cause.to_string()),
            Ok(_) if time.is_none() => Err("it has no time; put its date into its name, or into a manifest".into()),
            Ok(measurement) => Ok(compressed(&measurement.to_json())),
        };
        // Samples in memory have no checksum.
        let sha256 = row.measurement().map(|it| it.sha256.clone()).filter(|it| !it.is_empty());
        Self { file: file.clone(), time, sha256, outcome }
    }
}

/// A train's lines repeat the same keys many times, so the JSON shrinks to less than half.
fn compressed(json: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    ZlibEncoder::new(json.as_bytes(), Compression::new(3)).read_to_end(&mut bytes).expect("memory can be read");
    bytes
}

fn remove(db: &Connection, id: i64) -> rusqlite::Result<()> {
    db.execute("DELETE FROM measurements WHERE recording = ?", [id])?;
    db.execute("DELETE FROM recordings WHERE id = ?", [id]).map(drop)
}

impl Plant {
    /// Commits them together. Gives how many joined a history.
    pub(super) fn store_all(&self, records: &[Record]) -> Result<usize> {
        self.write(|db| records.iter().map(|record| self.store(db, record).map(usize::from)).sum())
    }

    /// Whether this very result is stored already.
    pub(super) fn has(&self, Record { file, time, sha256, .. }: &Record) -> Result<bool> {
        let query =
            "SELECT 1 FROM recordings WHERE point = ? AND time = ? AND path = ? AND sha256 = ? AND settings = ?";
        self.read(|db| db.prepare_cached(query)?.exists(params![file.point, time, file.path, sha256, file.settings]))
    }

    fn store(&self, db: &Connection, Record { file, time, sha256, outcome }: &Record) -> rusqlite::Result<bool> {
        // What failed before is replaced. A measurement is replaced only by one of the same recording or the same time,
        // since a logger may write each new recording under the old name.
        let query = "SELECT id FROM recordings WHERE point = ? AND path = ? AND (error IS NOT NULL OR ? AND time = ?)";
        let values = params![file.point, file.path, outcome.is_ok(), time];
        let replaced: Vec<i64> =
            db.prepare_cached(query)?.query_map(values, |row| row.get(0))?.collect::<Result<_, _>>()?;
        replaced.into_iter().try_for_each(|id| remove(db, id))?;
        let mut error = outcome.as_ref().err().cloned();
        let mut query =
            db.prepare_cached("SELECT id, path FROM recordings WHERE point = ? AND sha256 = ? AND error IS NULL")?;
        let twin = query.query_row(params![file.point, sha256], |row| <(i64, String)>::try_from(row)).optional()?;
        match twin.filter(|_| error.is_none()) {
            Some((_, path)) if path != file.path && self.resolved(&path).exists() => {
                error = Some(format!("it is a copy of {path}, and counts once"));
            }
            Some((id, _)) => remove(db, id)?,
            None => {}
        }
        let insert =
            "INSERT INTO recordings (point, path, stamp, settings, sha256, time, error) VALUES (?, ?, ?, ?, ?, ?, ?)";
        db.prepare_cached(insert)?.execute(params![
            file.point,
            file.path,
            file.stamp,
            file.settings,
            sha256,
            time,
            error
        ])?;
        if let (Ok(bytes), None) = (outcome, &error) {
            db.prepare_cached("INSERT INTO measurements VALUES (last_insert_rowid(), ?)")?.execute([bytes])?;
        }
        db.prepare_cached("UPDATE points SET is_stale = 1 WHERE id = ?")?.execute([file.point])?;
        Ok(error.is_none())
    }

    /// Format 1 stored the JSON as text.
    pub(super) fn measurement(&self, stored: &Value) -> Result<Measurement> {
        let mut json = String::new();
        match stored {
            Value::Text(json) => Measurement::from_json(json),
            Value::Blob(bytes)
                if ZlibDecoder::new(&bytes[..]).take(MOST_JSON_BYTES).read_to_string(&mut json).is_ok() =>
            {
                Measurement::from_json(&json)
            }
            _ => Err(Error::input(format!("{} has a damaged measurement; restore a backup", self.path.display()))),
        }
    }

    /// Each file that is in no history, with the cause.
    pub(crate) fn problems(&self) -> Result<Vec<String>> {
        let query = "SELECT path || ': ' || error FROM recordings INDEXED BY unusable_recordings WHERE error IS NOT NULL \
                     AND point NOT IN (SELECT id FROM points WHERE deleted IS NOT NULL) ORDER BY path";
        self.read(|db| db.prepare(query)?.query_map([], |row| row.get(0))?.collect())
    }

    /// A bad file that has been removed or renamed is no problem any more. One that a manifest names is still missed.
    pub(super) fn forget_problems_that_are_gone(&self) -> Result<()> {
        let query =
            "SELECT id, path FROM recordings WHERE error IS NOT NULL AND path NOT IN (SELECT path FROM sources)";
        let mut bad: Vec<(i64, String)> =
            self.read(|db| db.prepare(query)?.query_map([], |row| row.try_into())?.collect())?;
        bad.retain(|(_, path)| self.resolved(path).symlink_metadata().is_err());
        self.write(|db| bad.iter().try_for_each(|(id, _)| remove(db, *id)))
    }
}
