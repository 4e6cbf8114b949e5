//! The machines, the most urgent first, in words for a planner.

use jiff::ToSpan;
use jiff::civil::{Date, DateTime};
use serde::{Deserialize, Serialize};

use super::{Deletion, Entry, EventKind, History, Judgement, Plant};
use crate::analysis::NO_VALUE;
use crate::analysis::display::{Banner, Column, Row, Table, Tone};
use crate::base::text::inert_cell;
use crate::batch::natural_order;
use crate::diagnosis::Status;
use crate::dsp::median;
use crate::plot::ticks;
use crate::{Control, Result};

/// A point is overdue after so many of its usual intervals.
const OVERDUE_INTERVALS: f64 = 1.5;
/// The days of each severity's time frame.
const DAYS_TO_NEXT_STEP: [i32; 5] = [0, 30, 14, 7, 0];

/// How a point's latest measurement compares with the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Course {
    /// An alarm where there was none.
    New,
    /// A worse alarm.
    Worse,
    /// No change.
    Steady,
    /// A lesser alarm, or none any more.
    Better,
}

/// Where one point stands. Dates are written as 2025-03-31.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PointStatus {
    /// Its name within its machine.
    pub name: String,
    /// That of its latest measurement. A stop or a bad measurement does not hide an alarm.
    #[serde(flatten)]
    pub judgement: Judgement,
    /// How many it has.
    pub measurements: usize,
    /// Which way it is going.
    pub course: Course,
    /// When the present alarm began.
    pub since: Option<String>,
    /// When the next step is due.
    pub due: Option<String>,
    /// The day of its latest measurement.
    pub latest: Option<String>,
    /// After this day, its next measurement is overdue.
    pub overdue_after: Option<String>,
    /// Whether its alarm is known, and has not got worse.
    pub is_acknowledged: bool,
}

/// Where one machine stands.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MachineStatus {
    /// With its area, if it lies in one: "Mill/Fan 12".
    pub name: String,
    /// That of its most urgent point.
    #[serde(flatten)]
    pub judgement: Judgement,
    /// At least one, the most urgent first.
    pub points: Vec<PointStatus>,
}

/// The whole plant on one day.
#[derive(Clone, Debug)]
pub struct Ranking {
    pub name: String,
    pub today: Date,
    pub machines: Vec<MachineStatus>,
    pub problems: Vec<String>,
    /// The latest first.
    pub deletions: Vec<Deletion>,
}

/// By the computer's clock, in UTC.
pub fn today() -> DateTime {
    jiff::Timestamp::now().to_zoned(jiff::tz::TimeZone::UTC).datetime().round(jiff::Unit::Second).unwrap_or_default()
}

impl Course {
    pub(crate) fn word(self) -> &'static str {
        ["new", "worse", "steady", "better"][self as usize]
    }

    fn of(before: &Judgement, now: &Judgement) -> Self {
        match (before.is_alarm(), now.is_alarm()) {
            (false, true) => Self::New,
            (true, _) if now.rank() < before.rank() => Self::Worse,
            (true, _) if now.rank() > before.rank() => Self::Better,
            _ => Self::Steady,
        }
    }
}

impl PointStatus {
    pub(super) fn of(name: &str, History { entries, events, .. }: &History) -> Self {
        let day = |time: DateTime| time.date().to_string();
        let repaired = events.iter().rfind(|event| event.kind == EventKind::Repair).map(|event| event.time);
        let since_repair = || entries.iter().rev().take_while(|entry| Some(entry.time) >= repaired);
        let mut counting = since_repair().filter(|entry| entry.judged.counts);
        let (latest, alarms) = (counting.clone().next(), counting.clone().take_while(|it| it.judgement().is_alarm()));
        let shown = latest.filter(|it| it.judgement().is_alarm()).or(since_repair().next());
        let mut judgement = match (shown, repaired) {
            (Some(entry), _) => entry.judgement().clone(),
            (None, Some(time)) => Judgement::plain(
                Status::Unknown,
                "Repaired",
                format!("Repaired on {}; measure it to confirm that.", day(time)),
            ),
            (None, None) => {
                Judgement::plain(Status::Unknown, "Not measured", "It has no recording that can be used; measure it.")
            }
        };
        match shown.and_then(|entry| entry.bears_out_repair) {
            Some(true) => judgement.advice.insert_str(0, "This measurement bears out the repair. "),
            Some(false) => judgement.advice.insert_str(0, "This measurement does not bear out the repair. "),
            None => {}
        }
        let before = counting.nth(1).or(entries.iter().rfind(|it| it.judged.counts && Some(it.time) < repaired));
        let course = match (before.filter(|_| latest.is_some()), judgement.is_alarm()) {
            (Some(before), _) => Course::of(before.judgement(), latest.map_or(&judgement, Entry::judgement)),
            (None, true) => Course::New,
            (None, false) => Course::Steady,
        };
        // The time frame runs from when the alarm became as bad as it is now.
        let as_bad = alarms.clone().take_while(|it| it.judgement().rank() <= judgement.rank()).last();
        let days = DAYS_TO_NEXT_STEP[usize::from(u8::from(judgement.severity))].days();
        let intervals_s: Vec<f32> =
            entries.array_windows().map(|[a, b]| (ticks::seconds(b.time) - ticks::seconds(a.time)) as f32).collect();
        let overdue_s = entries
            .last()
            .filter(|_| intervals_s.len() >= 2)
            .map(|last| ticks::seconds(last.time) + OVERDUE_INTERVALS * median(&intervals_s));
        Self {
            name: name.into(),
            measurements: entries.len(),
            course,
            since: alarms.last().map(|entry| day(entry.time)),
            due: as_bad.map(|entry| day(entry.time.saturating_add(days))),
            latest: entries.last().map(|entry| day(entry.time)),
            overdue_after: overdue_s.and_then(ticks::date_time).map(day),
            is_acknowledged: shown.is_some_and(|entry| entry.is_acknowledged),
            judgement,
        }
    }

    /// Alarms that nobody knows of yet, then known ones, then the rest.
    fn rank(&self) -> impl Ord + use<> {
        (!self.judgement.is_alarm(), self.is_acknowledged, self.judgement.rank(), self.course as u8)
    }

    pub(crate) fn is_overdue(&self, today: Date) -> bool {
        self.overdue_after.as_ref().is_some_and(|day| *day < today.to_string())
    }

    pub(crate) fn banner(&self) -> Banner {
        let Judgement { status, severity, finding, advice } = &self.judgement;
        let known = if self.is_acknowledged { " (acknowledged)" } else { "" };
        let headline = if status.to_string() == *finding {
            finding.clone()
        } else {
            format!("{}{status}: {finding}{known}", severity.lead())
        };
        Banner { tone: status.tone(), headline, details: vec![advice.clone()] }
    }
}

impl Plant {
    /// Every machine, the most urgent first.
    pub fn status(&self) -> Result<Vec<MachineStatus>> {
        self.judge_changed(&Control::default())?;
        // A point that another program has added just now is left for the next look.
        let query = "SELECT machines.name, summary FROM points JOIN machines ON machine = machines.id \
                     WHERE summary IS NOT NULL AND deleted IS NULL ORDER BY machine, points.name";
        let rows: Vec<(String, String)> =
            self.read(|db| db.prepare(query)?.query_map([], |row| row.try_into())?.collect())?;
        let machine = |own: &[(String, String)]| {
            let mut points: Vec<PointStatus> =
                own.iter().map(|(_, summary)| self.parsed(summary)).collect::<Result<_>>()?;
            points.sort_by_key(PointStatus::rank);
            Ok(MachineStatus { name: own[0].0.clone(), judgement: points[0].judgement.clone(), points })
        };
        let mut machines: Vec<MachineStatus> = rows.chunk_by(|a, b| a.0 == b.0).map(machine).collect::<Result<_>>()?;
        machines.sort_by(|a, b| {
            a.points[0].rank().cmp(&b.points[0].rank()).then_with(|| natural_order(a.name.as_ref(), b.name.as_ref()))
        });
        Ok(machines)
    }

    pub(crate) fn ranking(&self) -> Result<Ranking> {
        let (machines, problems, deletions) = (self.status()?, self.problems()?, self.deletions()?);
        Ok(Ranking { name: self.name(), today: today().date(), machines, problems, deletions })
    }
}

impl MachineStatus {
    pub(crate) const TITLES: [&str; 8] = ["Machine", "Severity", "Status", "Found", "Point", "Since", "Course", "Due"];

    pub(crate) fn cells(&self, today: Date) -> [String; 8] {
        let (point, Judgement { status, severity, finding, .. }) = (&self.points[0], &self.judgement);
        let of_alarm = |text: String| if self.judgement.is_alarm() { text } else { NO_VALUE.into() };
        let date = |day: &Option<String>| day.clone().unwrap_or(NO_VALUE.into());
        let course = if point.is_acknowledged { "acknowledged" } else { point.course.word() };
        let [severity, place, course] = [severity.to_string(), point.name.clone(), course.into()].map(of_alarm);
        [
            self.name.clone(),
            severity,
            status.to_string(),
            finding.clone(),
            place,
            date(&point.since),
            course,
            if point.due.as_ref().is_some_and(|due| *due <= today.to_string()) {
                "now".into()
            } else {
                date(&point.due)
            },
        ]
    }
}

impl Ranking {
    pub fn banner(&self) -> Banner {
        let count = |status: Status| self.machines.iter().filter(|it| it.judgement.status == status).count();
        let counts = [
            (Status::Act, "to act on"),
            (Status::Watch, "to watch"),
            (Status::Unknown, "not judged"),
            (Status::Stopped, "stopped"),
            (Status::Ok, "OK"),
        ];
        let counts = counts.into_iter().filter(|(status, _)| count(*status) > 0);
        let words: Vec<String> = counts.clone().map(|(status, words)| format!("{} {words}", count(status))).collect();
        let first = self.machines.first().filter(|it| it.judgement.is_alarm());
        Banner {
            tone: counts.map(|(status, _)| status.tone()).next().unwrap_or(Tone::Unsure),
            headline: if words.is_empty() {
                "No machines yet".into()
            } else {
                format!("Machines: {}", words.join(", "))
            },
            details: first.map(|it| format!("{} comes first. {}", it.name, it.judgement.advice)).into_iter().collect(),
        }
    }

    /// The machines that `is_listed` lets through, the most urgent first.
    pub fn table(&self, is_listed: impl Fn(&MachineStatus) -> bool) -> Table {
        let row = |it: &MachineStatus| Row { tone: Some(it.judgement.status.tone()), ..Row::of(it.cells(self.today)) };
        let rows = self.machines.iter().filter(|it| is_listed(it)).map(row).collect();
        Table { title: "", columns: MachineStatus::TITLES.map(Column::words).into(), rows }
    }

    fn points(&self) -> impl Iterator<Item = (&str, &PointStatus)> {
        self.machines.iter().flat_map(|machine| machine.points.iter().map(|point| (machine.name.as_str(), point)))
    }

    /// A line for each point whose latest measurement is unlike the one before.
    pub fn changes(&self) -> Vec<String> {
        let changed = self.points().filter(|(_, point)| point.course != Course::Steady);
        changed
            .map(|(machine, it)| format!("{machine}, {}: {}. {}.", it.name, it.course.word(), it.banner().headline))
            .collect()
    }

    pub fn overdue(&self) -> Vec<String> {
        let late = self.points().filter(|(_, point)| point.is_overdue(self.today));
        late.map(|(machine, it)| {
            format!("{machine}, {}: last measured on {}", it.name, it.latest.as_deref().unwrap_or_default())
        })
        .collect()
    }

    /// A row for each machine, for a maintenance system.
    pub fn to_csv(&self) -> Vec<u8> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        let header =
            ["machine", "status", "severity", "finding", "point", "since", "course", "due", "acknowledged", "advice"];
        let row = |MachineStatus { name, judgement, points }: &MachineStatus| {
            let (Judgement { status, severity, finding, advice }, point) = (judgement.clone(), points[0].clone());
            let (since, due) = (point.since.unwrap_or_default(), point.due.unwrap_or_default());
            let (severity, known) = (u8::from(severity).to_string(), point.is_acknowledged.to_string());
            [
                name.clone(),
                status.key().into(),
                severity,
                finding,
                point.name,
                since,
                point.course.word().into(),
                due,
                known,
                advice,
            ]
        };
        for cells in [header.map(String::from)].into_iter().chain(self.machines.iter().map(row)) {
            writer.write_record(cells.map(|cell| inert_cell(&cell).into_owned())).expect("memory takes any row");
        }
        writer.into_inner().expect("memory takes any row")
    }
}
