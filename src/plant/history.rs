//! One point's measurements and events in order of time, each measurement judged from what was known by then.

use std::path::PathBuf;

use jiff::civil::DateTime;
use rusqlite::params;
use rusqlite::types::Value;
use serde::{Deserialize, Serialize};

use super::{Judgement, Limits, Plant, PointStatus};
use crate::alarm::{Judged, Monitor};
use crate::analysis::Measurement;
use crate::batch::time_in_name;
use crate::diagnosis::SAME_SPEED;
use crate::project::{Project, Source};
use crate::{Control, Error, Result};

/// So many points are judged in one transaction. Another program then waits only a moment for the file.
const JUDGED_TOGETHER: usize = 20;

/// What was done to a machine, or said of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum EventKind {
    /// The baselines start afresh, and the next measurement says whether the repair worked.
    Repair,
    /// It changes no judgement.
    Note,
    /// The present alarms are known, and rank low until they get worse.
    Acknowledge,
    /// The baselines are learnt anew from here on.
    Baseline,
}

/// An entry in a machine's log.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// What sort it is.
    pub kind: EventKind,
    /// With no time zone, as the recordings' times are.
    pub time: DateTime,
    /// The user's words.
    pub text: String,
}

/// One measurement of a point.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// When it was recorded.
    pub time: DateTime,
    /// Its recording, which may have gone.
    pub file: PathBuf,
    /// What the recording shows by itself.
    pub measurement: Measurement,
    pub(crate) judged: Judged,
    /// If it is the first that counts after a repair: whether it bears that out.
    pub bears_out_repair: Option<bool>,
    /// Whether it is an alarm that was acknowledged, and has not got worse.
    pub is_acknowledged: bool,
    id: i64,
    settings: String,
}

/// All that is known of a point.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct History {
    /// The earliest first.
    pub entries: Vec<Entry>,
    /// Those of its machine, the earliest first.
    pub events: Vec<Event>,
    /// Its own limits.
    pub limits: Limits,
}

/// A time that a user has typed. One in UTC is taken as it stands, since the recordings' times have no zone either.
pub fn parse_time(typed: &str) -> Result<DateTime> {
    let time = typed.trim_end_matches('Z').parse().ok().or_else(|| time_in_name(typed.replace('/', "-").as_ref()));
    time.ok_or_else(|| Error::input(format!("\"{typed}\" is no time; write it as 2025-03-31 or 2025-03-31T08:15")))
}

impl EventKind {
    pub(crate) const ALL: [Self; 4] = [Self::Repair, Self::Note, Self::Acknowledge, Self::Baseline];

    pub(crate) fn key(self) -> &'static str {
        ["repair", "note", "acknowledge", "baseline"][self as usize]
    }

    pub(crate) fn title(self) -> &'static str {
        ["Repair", "Note", "Acknowledged", "New baseline"][self as usize]
    }
}

impl Event {
    /// "3 Mar 2025, Repair: new bearings".
    pub(crate) fn line(&self) -> String {
        let joint = if self.text.is_empty() { "" } else { ": " };
        format!("{}, {}{joint}{}", self.time.strftime("%-d %b %Y"), self.kind.title(), self.text)
    }
}

impl Entry {
    /// What it calls for, in view of the earlier measurements.
    pub fn judgement(&self) -> &Judgement {
        &self.judged.judgement
    }
}

impl History {
    /// The keys of `salma plant history`.
    pub(crate) fn to_json(&self) -> serde_json::Value {
        let entry = |it: &Entry| {
            let Judgement { status, severity, finding, advice } = it.judgement();
            serde_json::json!({
                "time": it.time.to_string(), "file": it.file.to_string_lossy(), "status": status, "severity": severity,
                "finding": finding, "advice": advice, "is_baseline": it.judged.is_baseline,
                "is_acknowledged": it.is_acknowledged, "bears_out_repair": it.bears_out_repair,
            })
        };
        let event = |it: &Event| serde_json::json!({ "time": it.time.to_string(), "kind": it.kind, "text": it.text });
        serde_json::json!({
            "measurements": self.entries.iter().map(entry).collect::<Vec<_>>(),
            "events": self.events.iter().map(event).collect::<Vec<_>>(),
            "limits": self.limits,
        })
    }

    /// The recording that the entry at `index` was held against, or else the baseline's latest before it at its speed.
    fn baseline_of(&self, index: usize) -> Option<&Entry> {
        let rpm = |entry: &Entry| entry.measurement.speed().map_or(1.0, |speed| speed.rpm);
        let own = rpm(&self.entries[index]);
        let is_alike = |it: &&Entry| it.judged.is_baseline && own.max(rpm(it)) <= SAME_SPEED * own.min(rpm(it));
        let reference = self.entries[index].judged.reference.map(|place| &self.entries[place]);
        reference.into_iter().chain(self.entries[..index].iter().rev().filter(is_alike)).find(|it| it.file.is_file())
    }
}

impl Plant {
    /// Every measurement of a point, with its judgement.
    pub fn history(&self, machine: &str, point: &str) -> Result<History> {
        self.history_of(self.point(machine, point)?)
    }

    /// Adds an event to a machine's log. It bears on the measurements after its time.
    pub fn add_event(&self, machine: &str, kind: EventKind, time: DateTime, text: &str) -> Result<()> {
        let machine = self.machine(machine)?;
        self.write(|db| {
            let insert = "INSERT INTO events (machine, kind, time, text) VALUES (?, ?, ?, ?)";
            db.execute(insert, params![machine, kind.key(), time.to_string(), text])?;
            db.execute("UPDATE points SET is_stale = 1 WHERE machine = ?", [machine])
        })?;
        self.judge_changed(&Control::default())
    }

    /// Replaces a point's own limits, and judges its history by them.
    pub fn set_limits(&self, machine: &str, point: &str, limits: Limits) -> Result<()> {
        limits.check()?;
        let (point, json) = (self.point(machine, point)?, serde_json::json!(limits).to_string());
        self.write(|db| db.execute("UPDATE points SET limits = ?, is_stale = 1 WHERE id = ?", params![json, point]))?;
        self.judge_changed(&Control::default())
    }

    /// The recording at `index` of a history, over its baseline.
    pub(crate) fn project(&self, history: &History, index: usize) -> Result<Project> {
        let entry = &history.entries[index];
        let mut choices = self.settings(&entry.settings)?;
        choices.scope.reference = choices.scope.reference.or(history.baseline_of(index).map(|it| it.file.clone()));
        let recording = Source { path: entry.file.clone(), ..choices.source };
        Ok(Project { recording, machine: choices.machine, scope: choices.scope, ..Project::default() })
    }

    fn time(&self, text: &str) -> Result<DateTime> {
        text.parse().map_err(|_| {
            Error::input(format!("{} has the time \"{text}\"; write it as 2025-03-31T08:15", self.path.display()))
        })
    }

    fn events_of(&self, point: i64) -> Result<Vec<Event>> {
        let query = "SELECT kind, time, text FROM events JOIN points USING (machine) WHERE points.id = ? ORDER BY time, events.id";
        let rows: Vec<(String, String, String)> =
            self.read(|db| db.prepare(query)?.query_map([point], |row| row.try_into())?.collect())?;
        let event = |(key, time, text): (String, String, String)| {
            let kind = EventKind::ALL.into_iter().find(|kind| kind.key() == key).unwrap_or(EventKind::Note);
            Ok(Event { kind, time: self.time(&time)?, text })
        };
        rows.into_iter().map(event).collect()
    }

    fn history_of(&self, point: i64) -> Result<History> {
        let limits: String =
            self.read(|db| db.query_row("SELECT limits FROM points WHERE id = ?", [point], |row| row.get(0)))?;
        let query = "SELECT id, path, time, settings, json FROM recordings JOIN measurements ON recording = id \
                     WHERE point = ? ORDER BY time, path";
        let rows: Vec<(i64, String, String, String, Value)> =
            self.read(|db| db.prepare(query)?.query_map([point], |row| row.try_into())?.collect())?;
        let (events, limits) = (self.events_of(point)?, self.parsed(&limits)?);
        let afresh = || Monitor::new(limits, None);
        let (mut monitor, mut before_repair, mut coming) = (afresh(), None, events.iter().peekable());
        let mut entries: Vec<Entry> = Vec::new();
        for (id, path, time, settings, stored) in rows {
            let (time, measurement) = (self.time(&time)?, self.measurement(&stored)?);
            while let Some(event) =
                coming.next_if(|event| event.time < time || event.time == time && event.kind != EventKind::Acknowledge)
            {
                match event.kind {
                    EventKind::Repair => {
                        before_repair = before_repair.or(Some(std::mem::replace(&mut monitor, afresh())))
                    }
                    EventKind::Baseline => monitor = afresh(),
                    EventKind::Acknowledge => acknowledge(&mut entries),
                    EventKind::Note => {}
                }
            }
            let judged = monitor.judge(entries.len(), &measurement);
            judged.earlier_stops.iter().for_each(|stop| entries[*stop].judged.is_baseline = false);
            // The old baseline knows what the machine was like when it was healthy.
            let bears_out_repair = before_repair
                .take_if(|_| judged.counts)
                .map(|mut old: Monitor| !old.judge(entries.len(), &measurement).judgement.is_alarm());
            let known = entries.iter().rev().filter(|it| it.judged.counts).take_while(|it| it.is_acknowledged);
            let worst_known = known.map(|it| it.judgement().rank()).min().filter(|_| bears_out_repair.is_none());
            let is_acknowledged =
                judged.judgement.is_alarm() && worst_known.is_some_and(|known| judged.judgement.rank() >= known);
            entries.push(Entry {
                time,
                file: self.resolved(path),
                measurement,
                judged,
                bears_out_repair,
                is_acknowledged,
                id,
                settings,
            });
        }
        coming.filter(|event| event.kind == EventKind::Acknowledge).for_each(|_| acknowledge(&mut entries));
        Ok(History { entries, events, limits })
    }

    /// Judges each point that has gained a measurement, an event or limits, and stores what came of it.
    pub(super) fn judge_changed(&self, control: &Control) -> Result<()> {
        let query = "SELECT id FROM points WHERE is_stale AND deleted IS NULL";
        let points: Vec<i64> = self.read(|db| db.prepare(query)?.query_map([], |row| row.get(0))?.collect())?;
        for (done, some) in points.chunks(JUDGED_TOGETHER).enumerate() {
            control.check()?;
            control.report((done * JUDGED_TOGETHER) as f32 / points.len() as f32);
            // In one transaction, so that nothing is added between reading a history and storing its summary.
            self.transaction(|| some.iter().try_for_each(|point| self.store_judgements(*point)))?;
        }
        Ok(())
    }

    fn store_judgements(&self, point: i64) -> Result<()> {
        let history = self.history_of(point)?;
        let summary = serde_json::json!(PointStatus::of(&self.point_with(point)?.name, &history)).to_string();
        self.write(|db| {
            let mut update = db.prepare_cached(
                "UPDATE recordings SET status = ?, severity = ?, finding = ?, rpm = ?, rms = ?, velocity_mm_s = ? WHERE id = ?",
            )?;
            for Entry { id, judged, measurement, .. } in &history.entries {
                let Judgement { status, severity, finding, .. } = &judged.judgement;
                let (rpm, levels) = (measurement.speed().map(|it| it.rpm), &measurement.most_urgent().1.diagnosis.levels);
                update.execute(params![status.key(), u8::from(*severity), finding, rpm, levels.rms, levels.velocity_rms_mm_s, id])?;
            }
            db.execute("UPDATE points SET summary = ?, is_stale = 0 WHERE id = ?", params![summary, point]).map(drop)
        })
    }
}

fn acknowledge(entries: &mut [Entry]) {
    if let Some(latest) = entries.iter_mut().rfind(|entry| entry.judged.counts) {
        latest.is_acknowledged = latest.judgement().is_alarm();
    }
}
