//! Machines and their points: finding, adding, renaming, moving and deleting them.
//!
//! Folders and manifests keep the names that they had. So each former name is stored, and still leads to its machine
//! or point when recordings are taken in.

use rusqlite::{Connection, OptionalExtension, Params, params};

use super::{Description, Plant};
use crate::{Error, Result};

/// A point, as a recording that is taken in needs it.
#[derive(Clone, Debug)]
pub(super) struct Point {
    pub id: i64,
    pub name: String,
    pub is_deleted: bool,
    /// Its machine's, then its own.
    pub descriptions: [Description; 2],
}

/// What one deletion took away.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub struct Deletion {
    pub machine: String,
    /// `None` for all that the machine had.
    pub point: Option<String>,
}

impl Deletion {
    pub fn title(&self) -> String {
        self.point.as_ref().map_or(self.machine.clone(), |point| format!("{}, {point}", self.machine))
    }
}

/// The area, which may be empty, and the machine's own name: "Mill/Fan 12" lies in "Mill".
pub fn split_area(name: &str) -> (&str, &str) {
    name.rsplit_once('/').unwrap_or(("", name))
}

fn id(db: &Connection, query: &str, values: impl Params) -> rusqlite::Result<Option<i64>> {
    db.prepare_cached(query)?.query_row(values, |row| row.get(0)).optional()
}

fn named_machine(db: &Connection, name: &str) -> rusqlite::Result<Option<i64>> {
    id(db, "SELECT id FROM machines WHERE name = ?", [name])
}

fn named_point(db: &Connection, machine: i64, name: &str) -> rusqlite::Result<Option<i64>> {
    id(db, "SELECT id FROM points WHERE machine = ? AND name = ?", params![machine, name])
}

fn machine_or_new(db: &Connection, name: &str) -> rusqlite::Result<i64> {
    let add = || db.execute("INSERT INTO machines (name) VALUES (?)", [name]).map(|_| db.last_insert_rowid());
    named_machine(db, name)?.map_or_else(add, Ok)
}

fn new_point(db: &Connection, machine: i64, name: &str) -> rusqlite::Result<i64> {
    db.execute("INSERT INTO points (machine, name) VALUES (?, ?)", params![machine, name])?;
    Ok(db.last_insert_rowid())
}

fn usable(name: &str) -> Result<&str> {
    let is_usable = !split_area(name.trim()).1.is_empty() && !name.contains(char::is_control);
    is_usable.then(|| name.trim()).ok_or_else(|| Error::input(format!("{name:?} is no name; type one line of text")))
}

impl Plant {
    pub(super) fn machine(&self, name: &str) -> Result<i64> {
        self.read(|db| named_machine(db, name))?
            .ok_or_else(|| Error::input(format!("the plant has no machine \"{name}\"; its status lists the names")))
    }

    pub(super) fn point(&self, machine: &str, name: &str) -> Result<i64> {
        let owner = self.machine(machine)?;
        self.read(|db| named_point(db, owner, name))?.ok_or_else(|| {
            Error::input(format!("{machine} has no point \"{name}\"; the plant's status lists the names"))
        })
    }

    /// The point that a folder or a manifest means by these names. It is made if need be, so call this in a transaction.
    pub(super) fn point_meant(&self, machine: &str, name: &str) -> Result<i64> {
        self.read(|db| {
            let former = id(db, "SELECT machine FROM former_machines WHERE name = ?", [machine])?;
            let machine = former.map_or_else(|| machine_or_new(db, machine), Ok)?;
            let query = "SELECT point FROM former_points WHERE machine = ? AND name = ?";
            let known = id(db, query, params![machine, name])?.or(named_point(db, machine, name)?);
            known.map_or_else(|| new_point(db, machine, name), Ok)
        })
    }

    pub(super) fn point_with(&self, id: i64) -> Result<Point> {
        let query = "SELECT points.name, deleted IS NOT NULL, machines.description, points.description \
                     FROM points JOIN machines ON machine = machines.id WHERE points.id = ?";
        let (name, is_deleted, of_machine, own): (String, bool, String, String) =
            self.read(|db| db.prepare_cached(query)?.query_row([id], |row| row.try_into()))?;
        Ok(Point { id, name, is_deleted, descriptions: [self.parsed(&of_machine)?, self.parsed(&own)?] })
    }

    /// Adds a point that has no recordings yet, and its machine if that is new.
    pub fn add_point(&self, machine: &str, point: &str) -> Result<()> {
        self.transaction(|| {
            let (owner, name) = self.free_place(machine, point)?;
            self.read(|db| new_point(db, owner, name).map(drop))
        })
    }

    /// Renames a machine. A name such as "Mill/Fan 12" moves it into that area. Its folder keeps leading to it.
    pub fn rename_machine(&self, machine: &str, name: &str) -> Result<()> {
        self.transaction(|| match (self.machine(machine)?, usable(name)?) {
            (_, name) if name == machine => Ok(()),
            (_, name) if self.machine(name).is_ok() => Err(Error::input(format!(
                "the plant has a machine \"{name}\" already, or had one; choose another name, or move the points to it"
            ))),
            (id, name) => self.read(|db| {
                db.execute("INSERT OR IGNORE INTO former_machines VALUES (?, ?)", params![machine, id])?;
                db.execute("UPDATE machines SET name = ? WHERE id = ?", params![name, id]).map(drop)
            }),
        })
    }

    /// Renames a point, or moves it with its history to another machine, whose events then bear on it.
    pub fn move_point(&self, machine: &str, point: &str, to_machine: &str, name: &str) -> Result<()> {
        self.transaction(|| {
            let (from, id) = (self.machine(machine)?, self.point(machine, point)?);
            if (machine, point) == (to_machine.trim(), name.trim()) {
                return Ok(());
            }
            let (to, name) = self.free_place(to_machine, name)?;
            self.read(|db| {
                db.execute("INSERT OR IGNORE INTO former_points VALUES (?, ?, ?)", params![from, point, id])?;
                let change = "UPDATE points SET machine = ?, name = ?, is_stale = 1 WHERE id = ?";
                db.execute(change, params![to, name, id]).map(drop)
            })
        })
    }

    /// The machine, which is made if need be, and a name that none of its points has.
    fn free_place<'a>(&self, machine: &str, point: &'a str) -> Result<(i64, &'a str)> {
        let (machine, point) = (usable(machine)?, usable(point)?);
        let owner = self.read(|db| machine_or_new(db, machine))?;
        let Some(taken) = self.read(|db| named_point(db, owner, point))? else { return Ok((owner, point)) };
        Err(Error::input(match self.point_with(taken)?.is_deleted {
            true => format!("{machine} had a point \"{point}\" that was deleted; restore it, or choose another name"),
            false => format!("{machine} has a point \"{point}\" already; choose another name"),
        }))
    }

    /// Takes a machine or one of its points out of the status, the reports and the updates. Its history stays in the
    /// file, for [`Self::restore`].
    pub fn delete(&self, machine: &str, point: Option<&str>) -> Result<()> {
        // The points that go together share one number.
        let change = "UPDATE points SET deleted = ?3 WHERE machine = ?1 AND coalesce(id = ?2, 1) AND deleted IS NULL";
        self.transaction(|| {
            let (owner, own) = (self.machine(machine)?, point.map(|point| self.point(machine, point)).transpose()?);
            self.read(|db| {
                let number = id(db, "SELECT coalesce(max(deleted), 0) + 1 FROM points", [])?;
                db.execute(change, params![owner, own, number]).map(drop)
            })
        })
    }

    /// Brings back a point, or all that the machine's latest deletion took.
    pub fn restore(&self, machine: &str, point: Option<&str>) -> Result<()> {
        let change = "UPDATE points SET deleted = NULL WHERE machine = ?1 AND deleted IS NOT NULL \
                      AND coalesce(id = ?2, deleted = ?3)";
        let restored = self.transaction(|| {
            let (owner, own) = (self.machine(machine)?, point.map(|point| self.point(machine, point)).transpose()?);
            self.read(|db| {
                let latest = id(db, "SELECT coalesce(max(deleted), 0) FROM points WHERE machine = ?", [owner])?;
                db.execute(change, params![owner, own, latest])
            })
        })?;
        let title = Deletion { machine: machine.into(), point: point.map(Into::into) }.title();
        let refusal = || Error::input(format!("{title} is not deleted; the plant's status lists what is"));
        (restored > 0).then_some(()).ok_or_else(refusal)
    }

    /// The latest first.
    pub(crate) fn deletions(&self) -> Result<Vec<Deletion>> {
        let query = "SELECT machines.name, CASE count(*) WHEN 1 THEN points.name END \
                     FROM points JOIN machines ON machine = machines.id \
                     WHERE deleted IS NOT NULL GROUP BY deleted ORDER BY deleted DESC";
        let deletion = |row: &rusqlite::Row| Ok(Deletion { machine: row.get(0)?, point: row.get(1)? });
        self.read(|db| db.prepare(query)?.query_map([], deletion)?.collect())
    }
}
