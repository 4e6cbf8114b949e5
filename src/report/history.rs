//! What a report says of a batch: the trend, then the latest running recording, then every recording.

use super::document::{Block, Column, Document, Table, TableRow, Tone};
use super::{Case, Remarks, recording};
use crate::base::text::{sentence, significant};
use crate::plot::{Figure, Plot};
use crate::trend::{self, Entry, Gauge, State, Trend};

const PLOT_HEIGHT_MM: f64 = 50.0;
/// What the first page has room for below the banner and the machine.
const PLOTS_TOGETHER: usize = 3;
/// Enough of a checksum to tell files apart; the batch's rows hold all of it.
const CHECKSUM_DIGITS: usize = 12;

pub fn document(trend: &Trend, latest: Option<&Case>, remarks: Remarks) -> Document {
    let mut details = trend.summary();
    let warnings = warnings(trend);
    if let Some(record) = trend.latest_running().and_then(|entry| entry.row.record()) {
        details.insert(0, sentence(&record.diagnosis.summary));
    }
    if !warnings.is_empty() {
        details.push("Read the warnings below before acting on this.".into());
    }
    let banner = Block::Banner { tone: tone(trend), headline: trend.headline(), details };
    let mut document = Document { title: title(trend), subtitle: span(trend), blocks: vec![banner] };
    document.section("Machine", latest.map(|case| recording::machine(case.subject.machine)));
    document.section("Trend", [figure(trend), limits(trend)].into_iter().flatten().flatten());
    if let (Some(case), Some(entry)) = (latest, trend.latest_running()) {
        recording::add_evidence(&mut document, case, &format!(", {}", entry.when()));
    }
    document.section("Warnings", recording::list(&warnings));
    document.section("Notes", recording::notes(remarks.notes));
    document.section("To reproduce this", [recording::provenance(latest, remarks.command)]);
    document.section("All recordings", [recordings(trend)]);
    document
}

/// Clear only if nothing in the whole history speaks against it.
fn tone(trend: &Trend) -> Tone {
    let is_troubled = trend.departure().is_some()
        || trend.gauges.iter().any(|gauge| gauge.is_above_now)
        || trend.entries.iter().any(|entry| entry.names_a_fault() || entry.state == State::Failed);
    match trend.latest_running().map(|entry| entry.state) {
        Some(State::Running(verdict)) if verdict.is_fault() || !is_troubled => recording::tone(verdict),
        _ => Tone::Unsure,
    }
}

fn title(trend: &Trend) -> String {
    let mut folders = trend.entries.iter().map(|entry| entry.row.job.path.parent());
    let shared = folders.next().filter(|first| folders.all(|folder| folder == *first)).flatten();
    match shared.and_then(|folder| folder.file_name()) {
        Some(name) => format!("Trend report: {}", name.to_string_lossy()),
        None => "Trend report".into(),
    }
}

fn span(trend: &Trend) -> String {
    let mut placed = trend.entries.iter().filter(|entry| entry.x.is_some()).map(Entry::when);
    placed.next().into_iter().chain(placed.next_back()).collect::<Vec<_>>().join(" to ")
}

fn figure(trend: &Trend) -> Option<Vec<Block>> {
    let part = |plots: &[Plot]| Block::Figure {
        figure: Figure { plots: plots.into(), columns: 1, ..Figure::default() },
        height_mm: PLOT_HEIGHT_MM * plots.len() as f64,
    };
    let mut blocks: Vec<Block> = trend.figure().plots.chunks(PLOTS_TOGETHER).map(part).collect();
    let legend = "Green shading: the baseline. Grey shading: the machine stands still.";
    (!blocks.is_empty()).then(|| {
        blocks.insert(1, Block::Legend(legend.into()));
        blocks
    })
}

fn limits(trend: &Trend) -> Option<Vec<Block>> {
    let latest = trend.latest_running()?.row.record()?;
    let row = |gauge: &Gauge| {
        let [normal, limit] = gauge.normal_and_limit?.map(|value| significant(value, 3));
        let now = gauge.quantity.of(latest).map(|value| significant(value, 3)).unwrap_or_default();
        let departure = gauge.departure.map_or("none".into(), |index| trend.entries[index].when());
        let tone = gauge.is_above_now.then_some(if gauge.departure.is_some() { Tone::Alarm } else { Tone::Unsure });
        Some(TableRow { cells: vec![gauge.quantity.name(), normal, limit, now, departure], tone })
    };
    let rows: Vec<TableRow> = trend.gauges.iter().filter_map(row).collect();
    let mut columns = vec![Column::words("Quantity")];
    columns.extend(["Baseline", "Limit", "Latest"].map(Column::numbers));
    columns.push(Column::words("Lasting departure"));
    let legend = "Shaded: above its limit in the latest running recording. A fault's line counts only where it stands \
                  out from the noise. A strong fault also raises the readings at other lines; the verdict allows for that.";
    (!rows.is_empty()).then(|| vec![Block::Table(Table { columns, rows }), Block::Legend(legend.into())])
}

/// The trend's own, then each distinct message of the recordings with the files that gave it.
fn warnings(trend: &Trend) -> Vec<String> {
    let mut places = std::collections::HashMap::new();
    let mut messages: Vec<(&String, &Entry, usize)> = Vec::new();
    for entry in &trend.entries {
        let said = entry.row.outcome.as_ref().map_or_else(std::slice::from_ref, |record| &record.warnings);
        for message in said.iter().map(|notice| &notice.cause) {
            let place = *places.entry(message).or_insert(messages.len());
            match messages.get_mut(place) {
                Some((_, _, others)) => *others += 1,
                None => messages.push((message, entry, 0)),
            }
        }
    }
    let line = |(message, first, others): (&String, &Entry, usize)| {
        let more = if others > 0 { format!(" and {others} more") } else { String::new() };
        format!("In {}{more}: {message}", first.cell(trend::Column::File))
    };
    trend.warnings.iter().cloned().chain(messages.into_iter().map(line)).collect()
}

fn recordings(trend: &Trend) -> Block {
    let shown = trend.columns();
    let column =
        |(column, title): &(trend::Column, String)| Column { title: title.clone(), is_numeric: column.is_numeric() };
    let row = |entry: &Entry| {
        let checksum = entry.row.record().map(|record| record.sha256.chars().take(CHECKSUM_DIGITS).collect());
        let cells = shown.iter().map(|(column, _)| entry.cell(*column)).chain([checksum.unwrap_or_default()]);
        let tone = match entry.state {
            State::Running(verdict) => Some(recording::tone(verdict)).filter(|tone| *tone != Tone::Clear),
            State::Stopped => None,
            State::Failed => Some(Tone::Unsure),
        };
        TableRow { cells: cells.collect(), tone }
    };
    let columns = shown.iter().map(column).chain([Column::words("SHA-256")]).collect();
    Block::Table(Table { columns, rows: trend.entries.iter().map(row).collect() })
}
