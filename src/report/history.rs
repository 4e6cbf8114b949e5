//! What a report says of a batch: the trend, then the latest running recording, then every recording.

use super::document::{Block, Document};
use super::{Case, recording};
use crate::analysis::display::{Column, Row, Table, Tone};
use crate::base::text::significant;
use crate::plot::{Figure, Plot};
use crate::trend::{self, Entry, Gauge, Trend};

const PLOT_HEIGHT_MM: f64 = 50.0;
/// What the first page has room for below the banner and the machine.
const PLOTS_TOGETHER: usize = 3;
/// Enough of a checksum to tell files apart; the batch's rows hold all of it.
const CHECKSUM_DIGITS: usize = 12;

pub fn document(trend: &Trend, latest: Option<&Case>, notes: &str) -> Document {
    let warnings = warnings(trend);
    let banner = recording::banner(trend.banner(), &warnings);
    let mut document = Document { title: title(trend), subtitle: span(trend), blocks: vec![banner] };
    document.section("Machine", latest.into_iter().flat_map(recording::machine));
    document.section("Trend", [figure(trend), limits(trend)].into_iter().flatten().flatten());
    if let (Some(case), Some(entry)) = (latest, trend.latest_running()) {
        recording::add_evidence(&mut document, case, &format!(", {}", entry.when()));
    }
    document.section("Warnings", recording::list(&warnings));
    document.section("Notes", recording::notes(notes));
    document.section("To reproduce this", [recording::provenance(latest, trend.command())]);
    document.section("All recordings", [recordings(trend)]);
    document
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
    let latest = trend.latest_running()?.row.measurement()?;
    let row = |gauge: &Gauge| {
        let [normal, limit] = gauge.normal_and_limit?.map(|value| significant(value, 3));
        let now = gauge.of(latest).map(|value| significant(value, 3)).unwrap_or_default();
        let departure = gauge.departure.map_or("none".into(), |index| trend.entries[index].when());
        let tone = gauge.is_above_now.then_some(if gauge.departure.is_some() { Tone::Alarm } else { Tone::Unsure });
        Some(Row { tone, ..Row::of([gauge.name(), normal, limit, now, departure]) })
    };
    let rows: Vec<Row> = trend.gauges.iter().filter_map(row).collect();
    let mut columns = vec![Column::words("Quantity")];
    columns.extend(["Baseline", "Limit", "Latest"].map(Column::numbers));
    columns.push(Column::words("Lasting departure"));
    let legend = "Shaded: above its limit in the latest running recording. A fault's line counts only where it stands \
                  out from the noise. A strong fault also raises the readings at other lines; the verdict allows for that.";
    (!rows.is_empty()).then(|| vec![Block::Table(Table { title: "", columns, rows }), Block::Legend(legend.into())])
}

/// The trend's own, then each distinct message of the recordings with the files that gave it.
fn warnings(trend: &Trend) -> Vec<String> {
    let mut places = std::collections::HashMap::new();
    let mut messages: Vec<(String, &Entry, usize)> = Vec::new();
    for entry in &trend.entries {
        let said = entry.row.outcome.as_ref().map_or_else(|error| vec![error.clone()], |it| it.notices());
        for message in said.iter().filter_map(recording::for_reader) {
            let place = *places.entry(message.to_owned()).or_insert(messages.len());
            match messages.get_mut(place) {
                Some((_, _, others)) => *others += 1,
                None => messages.push((message.into(), entry, 0)),
            }
        }
    }
    let line = |(message, first, others): (String, &Entry, usize)| {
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
        let checksum = entry.row.measurement().map(|record| record.sha256.chars().take(CHECKSUM_DIGITS).collect());
        let cells = shown.iter().map(|(column, _)| entry.cell(*column)).chain([checksum.unwrap_or_default()]);
        Row { tone: entry.tone().filter(|tone| *tone != Tone::Clear), ..Row::of(cells) }
    };
    let columns = shown.iter().map(column).chain([Column::words("SHA-256")]).collect();
    Block::Table(Table { title: "", columns, rows: trend.entries.iter().map(row).collect() })
}
