//! The SQLite file: opening it, its schema, and transactions.

use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, OpenFlags, Transaction, TransactionBehavior};

use crate::files::has_extension;
use crate::{Error, Result, project};

pub const EXTENSION: &str = "plant";
/// "SALM", which tells a plant from any other SQLite file.
const APPLICATION_ID: i32 = 0x5341_4C4D;
/// Each brings the schema from one version to the next. The first makes it.
const MIGRATIONS: [&str; 2] = [include_str!("schema-1.sql"), include_str!("schema-2.sql")];
/// Another program writes for a moment at a time, so this is ample.
const PATIENCE: Duration = Duration::from_secs(30);

/// An open plant file. Several programs may have it open at once.
#[derive(Debug)]
pub struct Plant {
    connection: Connection,
    pub(super) path: PathBuf,
}

pub fn is_plant(path: &Path) -> bool {
    has_extension(path, EXTENSION)
}

impl Plant {
    /// Opens a plant that exists. A newer, damaged or foreign file is refused, and left as it is.
    pub fn open(path: &Path) -> Result<Self> {
        path.metadata().map_err(|source| Error::reading(path, source))?;
        Self::connect(path, OpenFlags::empty())
    }

    /// Opens a plant, and makes it first if there is none.
    pub fn create(path: &Path) -> Result<Self> {
        if !is_plant(path) && !path.is_file() {
            return Err(Error::input(format!("{} is no name for a plant; end it in .{EXTENSION}", path.display())));
        }
        Self::connect(path, OpenFlags::SQLITE_OPEN_CREATE)
    }

    fn connect(path: &Path, flags: OpenFlags) -> Result<Self> {
        let path = std::path::absolute(path).map_err(|source| Error::reading(path, source))?;
        let connection = Connection::open_with_flags(&path, flags | OpenFlags::SQLITE_OPEN_READ_WRITE);
        let plant = Self { connection: connection.map_err(|error| failure(&path, &error))?, path };
        let number = |db: &Connection, query: &str| db.query_row(query, [], |row| row.get::<_, i32>(0));
        let (id, version, tables) = plant.read(|db| {
            db.busy_timeout(PATIENCE)?;
            // A measurement fills whole pages, so small ones waste less. It has an effect only on a new file.
            db.execute_batch("PRAGMA page_size = 1024")?;
            let query =
                "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version";
            db.query_row(query, [], |row| <(i32, i32, i64)>::try_from(row))
        })?;
        let refusal = |cause: String| Err(Error::input(format!("{} {cause}", plant.path.display())));
        let is_new = (id, tables) == (0, 0) && flags.contains(OpenFlags::SQLITE_OPEN_CREATE) && is_plant(&plant.path);
        let known = MIGRATIONS.len() as i32;
        if id != APPLICATION_ID && !is_new {
            return refusal("is not a salma plant; name one, or a new file".into());
        }
        if version > known {
            return refusal(format!(
                "is from a newer salma (format {version}; this one reads up to {known}); update salma"
            ));
        }
        if version < known {
            plant.write(|db| {
                // Another program may have done this meanwhile.
                let done = number(db, "PRAGMA user_version")?.max(0) as usize;
                MIGRATIONS.iter().skip(done).try_for_each(|steps| db.execute_batch(steps))?;
                db.execute_batch(&format!("PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {known}"))
            })?;
        }
        Ok(plant)
    }

    pub(super) fn read<T>(&self, query: impl FnOnce(&Connection) -> rusqlite::Result<T>) -> Result<T> {
        query(&self.connection).map_err(|error| failure(&self.path, &error))
    }

    /// Makes all of the changes or none.
    pub(super) fn write<T>(&self, change: impl FnOnce(&Connection) -> rusqlite::Result<T>) -> Result<T> {
        self.transaction(|| self.read(change))
    }

    /// Keeps all that `steps` change, or nothing if one fails. Within another transaction, it is a part of that.
    pub(crate) fn transaction<T>(&self, steps: impl FnOnce() -> Result<T>) -> Result<T> {
        if !self.connection.is_autocommit() {
            return steps();
        }
        let failed = |error| failure(&self.path, &error);
        let transaction =
            Transaction::new_unchecked(&self.connection, TransactionBehavior::Immediate).map_err(failed)?;
        let outcome = steps()?;
        transaction.commit().map(|()| outcome).map_err(failed)
    }

    pub(super) fn parsed<T: serde::de::DeserializeOwned>(&self, json: &str) -> Result<T> {
        let damaged =
            |error| format!("{} has a damaged entry ({error}); restore a backup, or update salma", self.path.display());
        serde_json::from_str(json).map_err(|error| Error::input(damaged(error)))
    }

    /// A path as it is stored: from the plant's folder, so that a site can move.
    pub(super) fn relative(&self, file: &Path) -> Result<String> {
        project::relative(file, &self.path)
    }

    pub(super) fn resolved(&self, stored: impl AsRef<Path>) -> PathBuf {
        project::resolved(stored.as_ref(), &self.path)
    }

    /// The file's name without its ending.
    pub(crate) fn name(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into()
    }

    /// The plant and its recordings, which no output may replace.
    pub(crate) fn files(&self) -> Result<Vec<PathBuf>> {
        let query = "SELECT path FROM recordings UNION SELECT path FROM sources \
                     UNION SELECT catalogue FROM sources WHERE catalogue IS NOT NULL";
        let paths: Vec<String> = self.read(|db| db.prepare(query)?.query_map([], |row| row.get(0))?.collect())?;
        Ok(paths.iter().map(|path| self.resolved(path)).chain([self.path.clone()]).collect())
    }
}

fn failure(path: &Path, error: &rusqlite::Error) -> Error {
    let cause = match error.sqlite_error_code() {
        Some(ErrorCode::NotADatabase) => "is not a salma plant; name one, or a new file".into(),
        Some(ErrorCode::DiskFull) => "cannot grow, as the disk is full; make room, and update the plant".into(),
        Some(ErrorCode::DatabaseBusy) => "is locked by another program; close that, and try again".into(),
        Some(
            ErrorCode::ReadOnly | ErrorCode::CannotOpen | ErrorCode::PermissionDenied | ErrorCode::SystemIoFailure,
        ) => {
            format!("cannot be read or written ({error}); check its folder, and your rights to it")
        }
        _ => format!("is damaged ({error}); restore a backup, or add its folders to a new plant"),
    };
    Error::input(format!("{} {cause}", path.display()))
}
