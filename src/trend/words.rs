//! What a trend shows, in plain words and as JSON.

use serde_json::{Value, json};

use super::{Column, Entry, Gauge, State, Trend, running};
use crate::alarm::{IN_A_ROW, Judgement};
use crate::analysis::Measurement;
use crate::analysis::display::{Banner, Tone};
use crate::base::text::{sentence, significant};
use crate::diagnosis::{SAME_SPEED, Severity, Status};

/// Something that all recordings of a trend should have in common.
type Fact = fn(&Entry, &Measurement) -> String;

impl Trend {
    /// What the machine calls for, and one sentence on it. It is OK only if nothing in its history speaks against that.
    pub fn status(&self) -> (Status, String) {
        // A bad measurement does not hide an earlier alarm.
        let mut judged = self.entries.iter().rev().filter_map(|entry| entry.running().and(entry.judged.as_ref()));
        let alarm = judged.clone().find(|it| it.counts).filter(|it| it.judgement.is_alarm());
        let Some(latest) = alarm.or(judged.next()) else {
            let is_stopped = self.entries.iter().any(|entry| entry.state == State::Stopped);
            let advice = "No recording shows the machine running; check the files and the sensor, and measure again.";
            return (if is_stopped { Status::Stopped } else { Status::Unknown }, advice.into());
        };
        let Judgement { status, advice, .. } = &latest.judgement;
        match status {
            // A folder knows of no repair that would explain it.
            Status::Ok | Status::Unknown if self.entries.iter().any(Entry::names_a_fault) => {
                let advice = "The latest recording names no fault, but an earlier one does; find out what has changed, and \
                              measure again sooner than usual.";
                (Status::Watch, advice.into())
            }
            Status::Ok if self.entries.iter().any(|entry| entry.state == State::Failed) => {
                let advice =
                    "The recordings that could be read show no fault, but some could not; mend or remove those.";
                (Status::Unknown, advice.into())
            }
            _ => (*status, advice.clone()),
        }
    }

    /// The status and the advice, then the latest running recording's verdict and what the history adds.
    pub fn banner(&self) -> Banner {
        let (status, advice) = self.status();
        let latest = self.latest_running().and_then(Entry::running);
        let verdict = latest.map(|record| sentence(&record.most_urgent().1.diagnosis.summary));
        let lead = self.latest_running().and_then(Entry::severity).map(|it| it.lead()).unwrap_or_default();
        let details = [advice].into_iter().chain(verdict).chain(self.summary()).collect();
        Banner { tone: status.tone(), headline: format!("{lead}{status}: {}", self.headline()), details }
    }

    /// "Outer race fault; lasting change since 16 Feb 2004 04:32".
    pub fn headline(&self) -> String {
        let Some(latest) = self.latest_running() else { return "No recording of a running machine".into() };
        let title = latest.cell(Column::Verdict);
        match self.departure() {
            Some(first) => format!("{title}; lasting change since {}", first.when()),
            None => format!("{title} in the latest running recording"),
        }
    }

    /// A few sentences: whether the machine stands, what left its baseline, and how often each verdict fell.
    pub fn summary(&self) -> Vec<String> {
        let mut sentences = Vec::new();
        let mut since_running = self
            .placed()
            .map(|(_, entry)| entry)
            .skip_while(|entry| self.latest_running().is_some_and(|latest| entry.x <= latest.x));
        if let Some(first) = since_running.next() {
            sentences.push(format!("The machine stands still from {} on; that is no recovery.", first.when()));
        }
        sentences.push(self.change());
        let mut states: Vec<(State, String)> =
            self.entries.iter().map(|it| (it.state, it.cell(Column::Verdict))).collect();
        states.sort();
        let count = |same: &[(State, String)]| format!("{}: {}.", same[0].1, same.len());
        let counts: Vec<String> = states.chunk_by(|a, b| a.1 == b.1).map(count).collect();
        sentences.push(format!("Recordings in all: {}. {}", states.len(), counts.join(" ")).trim_end().into());
        sentences
    }

    fn change(&self) -> String {
        let names = |wanted: &dyn Fn(&Gauge) -> bool| {
            let names = self.gauges.iter().filter(|gauge| wanted(gauge)).map(|gauge| gauge.name());
            names.collect::<Vec<_>>().join(", ")
        };
        let (count, first) = (self.baseline.len(), self.gauges.iter().filter_map(|gauge| gauge.departure).min());
        let baseline = format!("the baseline of {count} recording{}", if count == 1 { "" } else { "s" });
        match (first, names(&|gauge| gauge.is_above_now)) {
            _ if count == 0 => "No recording can serve as a baseline.".into(),
            (Some(first), _) => {
                format!("First to leave {baseline}: {}.", names(&|gauge| gauge.departure == Some(first)))
            }
            (None, _) if self.departure.is_some() => format!("No overall level has left {baseline}."),
            (None, above_now) if !above_now.is_empty() => {
                format!("Above {baseline} now, but not yet for long enough to call it lasting: {above_now}.")
            }
            (None, _) if running(&self.entries).count() <= IN_A_ROW => {
                format!("There are too few recordings to show a lasting departure from {baseline}.")
            }
            (None, _) => format!("Nothing departs lastingly from {baseline}."),
        }
    }

    pub(super) fn doubts(&self) -> Vec<String> {
        let mut doubts = Vec::new();
        let undated = self.entries.iter().filter(|entry| entry.x.is_none() && entry.state != State::Failed).count();
        if undated > 0 {
            doubts.push(format!(
                "the trend leaves out recordings with no time ({undated}); put the date in their names, such as 2024-01-31_0815"
            ));
        }
        if running(&self.entries).next().is_some_and(|(first, _)| self.entries[first].names_a_fault()) {
            doubts.push("a fault is named in the first recording, so it may have begun earlier".into());
        }
        let records: Vec<(&Entry, &Measurement)> =
            running(&self.entries).map(|(index, record)| (&self.entries[index], record)).collect();
        let differ =
            |fact: &Fact| records.windows(2).any(|pair| fact(pair[0].0, pair[0].1) != fact(pair[1].0, pair[1].1));
        let facts: [(&str, Fact); 5] = [
            ("folder", |entry, _| format!("{:?}", entry.row.job.path.parent())),
            ("channel", |entry, _| format!("{:?}", entry.row.job.settings.source.selection.channel)),
            ("unit", |_, record| format!("{:?}", record.plotted().diagnosis.levels.unit)),
            ("sample rate", |_, record| significant(record.plotted().rate_hz, 2)),
            ("bearing", |_, record| format!("{:?}", record.machine().sensor_bearing())),
        ];
        let mut differences: Vec<&str> = facts.iter().filter(|(_, fact)| differ(fact)).map(|(name, _)| *name).collect();
        let speeds = || records.iter().filter_map(|(_, record)| Some(record.speed()?.rpm));
        if speeds().fold(0.0, f64::max) > SAME_SPEED * speeds().fold(f64::INFINITY, f64::min) {
            differences.push("speed");
        }
        if !differences.is_empty() {
            doubts.push(format!(
                "the recordings differ in {}; a trend holds for one measuring point under like conditions",
                differences.join(", ")
            ));
        }
        doubts
    }

    /// For scripts. `docs/batch.md` lists the keys.
    pub fn to_json(&self) -> Value {
        let place = |entry: &Entry| {
            let time = entry.time.map(|time| time.to_string());
            let file = entry.row.job.path.to_string_lossy();
            json!({ "file": file, "time": time, "state": entry.state.key(), "status": entry.status(), "severity": entry.severity() })
        };
        let gauge = |gauge: &Gauge| {
            let values = self.entries.iter().map(|entry| gauge.of(entry.running()?));
            json!({
                "name": gauge.name(),
                "baseline": gauge.normal_and_limit.map(|[normal, _]| normal),
                "limit": gauge.normal_and_limit.map(|[_, limit]| limit),
                "departure": gauge.departure.map(|index| place(&self.entries[index])),
                "values": values.collect::<Vec<_>>(),
            })
        };
        let (status, advice) = self.status();
        json!({
            "status": status,
            "severity": self.latest_running().and_then(Entry::severity),
            "advice": advice,
            "headline": self.headline(),
            "summary": self.summary(),
            "departure": self.departure().map(place),
            "baseline_recordings": self.baseline.len(),
            "recordings": self.entries.iter().map(place).collect::<Vec<_>>(),
            "gauges": self.gauges.iter().map(gauge).collect::<Vec<_>>(),
            "warnings": self.warnings,
        })
    }
}

impl Entry {
    /// "16 Feb 2004 04:32", or the file's name where there is no time.
    pub fn when(&self) -> String {
        self.time.map_or_else(|| self.cell(Column::File), |time| time.strftime("%-d %b %Y %H:%M").to_string())
    }

    pub fn status(&self) -> Status {
        let otherwise = if self.state == State::Stopped { Status::Stopped } else { Status::Unknown };
        let alone = self.running().map_or(otherwise, Measurement::status);
        self.judgement().map_or(alone, |judgement| judgement.status)
    }

    /// `None` if the recording was not judged.
    pub fn severity(&self) -> Option<Severity> {
        let severity = self.judgement().map(|it| it.severity).or(self.running().map(Measurement::severity));
        severity.filter(|_| self.status() != Status::Unknown)
    }

    /// The colour of its row in a table. A stopped machine gets none.
    pub fn tone(&self) -> Option<Tone> {
        (self.state != State::Stopped).then(|| self.status().tone())
    }

    /// Whether it shows a fault, even one whose part is not known.
    pub fn names_a_fault(&self) -> bool {
        self.status() == Status::Act
    }
}
