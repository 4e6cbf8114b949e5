//! The planner's report: what to do first and by when, then the evidence of each machine that needs attention.

use super::document::{Block, Document};
use super::recording::list;
use crate::diagnosis::Status;
use crate::plant::{Event, MachineStatus, Plant, Ranking};
use crate::plot::Figure;
use crate::{Control, Result};

const PLOT_HEIGHT_MM: f64 = 62.0;

pub fn document(plant: &Plant, ranking: &Ranking, control: &Control) -> Result<Document> {
    let (title, subtitle) =
        (format!("Plant report: {}", ranking.name), ranking.today.strftime("%-d %b %Y").to_string());
    let mut document = Document { title, subtitle, blocks: vec![Block::Banner(ranking.banner())] };
    let needs_attention = |machine: &MachineStatus| machine.judgement.status != Status::Ok;
    let (listed, healthy): (Vec<_>, Vec<_>) = ranking.machines.iter().partition(|machine| needs_attention(machine));
    let steps: Vec<String> =
        listed.iter().map(|it| format!("{}, {}: {}", it.name, it.points[0].name, it.judgement.advice)).collect();
    let table = (!listed.is_empty()).then(|| Block::Table(ranking.table(needs_attention)));
    document.section("What to do, the most urgent first", table.into_iter().chain(list(&steps)));
    document.section("Changed since the route before", list(&ranking.changes()));
    document.section("Overdue", list(&ranking.overdue()));
    let line = |it: &&MachineStatus| {
        format!("{}: measured on {}", it.name, it.points[0].latest.as_deref().unwrap_or_default())
    };
    document.section("No fault found", list(&healthy.iter().map(line).collect::<Vec<_>>()));
    document.section("Files that were not used", list(&ranking.problems));
    for machine in listed.into_iter().filter(|machine| machine.judgement.is_alarm()) {
        control.check()?;
        document.blocks.push(Block::NewPage);
        document.section(&format!("{}, {}", machine.name, machine.points[0].name), evidence(plant, machine)?);
    }
    Ok(document)
}

fn evidence(plant: &Plant, machine: &MachineStatus) -> Result<Vec<Block>> {
    let point = &machine.points[0];
    let history = plant.history(&machine.name, &point.name)?;
    let descriptions = [plant.description(&machine.name, None)?, plant.description(&machine.name, Some(&point.name))?];
    let mut blocks = vec![Block::Banner(point.banner())];
    blocks.extend(descriptions.into_iter().map(|it| it.note).filter(|note| !note.is_empty()).map(Block::Paragraph));
    let latest = history.entries.iter().rfind(|entry| entry.judged.counts).map(|entry| &entry.measurement);
    let others = machine.points[1..].iter().map(|point| format!("At {}: {}.", point.name, point.banner().headline));
    let lines =
        latest.into_iter().flat_map(|it| it.sentences()).chain(others).chain(history.events.iter().map(Event::line));
    blocks.extend(list(&lines.collect::<Vec<_>>()));
    for plots in [history.plots(), history.latest_spectra()].into_iter().filter(|plots| !plots.is_empty()) {
        let height_mm = PLOT_HEIGHT_MM * plots.len().div_ceil(2) as f64;
        blocks.push(Block::Figure { figure: Figure { plots, columns: 2, ..Figure::default() }, height_mm });
    }
    Ok(blocks)
}
