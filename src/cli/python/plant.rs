//! A plant from Python.

use std::path::PathBuf;

use serde_json::json;

use super::{Failure, Job, Reply};
use crate::cli::answer::{Answer, Extras};
use crate::cli::console;
use crate::cli::diagnose::Stored;
use crate::plant::{Analysed, Event, Plant, parse_time};
use crate::plot::Figure;
use crate::report::{Block, notebook};
use crate::{Error, Result};

/// A stored diagnosis, its machine and point unless its folders name them, and its time unless its file states it.
pub type PlantRow = (String, Option<(String, String)>, Option<String>);

/// Stores diagnoses without analysing them again, and makes the plant if there is none.
pub fn plant_add(path: PathBuf, rows: Vec<PlantRow>) -> Result<Job<Reply>, Failure> {
    Job::start(None, move |control| {
        let rows: Vec<Analysed> = rows.into_iter().map(analysed).collect::<Result<_>>()?;
        let added = Plant::create(&path)?.add_measurements(rows, control)?;
        Ok(Reply::new(Answer { keys: json!(added), text: added.sentence(), extras: None }, added.problems))
    })
}

fn analysed((stored, place, time): PlantRow) -> Result<Analysed> {
    let Stored { file, choices, measurement } = Stored::parse(&stored)?;
    let file = file.ok_or_else(|| Error::input("a plant refers to files, and an array has none; diagnose its file"))?;
    let analysed = match place {
        Some((machine, point)) => Analysed::new(&machine, &point, &file, choices, measurement),
        None => Analysed::of_file(&file, choices, measurement),
    };
    Ok(match time {
        Some(time) => analysed.at(parse_time(&time)?),
        None => analysed,
    })
}

/// The machines, the most urgent first.
pub fn plant_status(path: PathBuf) -> Result<Job<Reply>, Failure> {
    Job::start(None, move |_| {
        let ranking = Plant::open(&path)?.ranking()?;
        let (banner, table, overdue) = (ranking.banner(), ranking.table(|_| true), ranking.overdue());
        let keys = json!({ "machines": ranking.machines, "overdue": overdue, "problems": ranking.problems, "deleted": ranking.deletions });
        let text = format!("{}\n\n{}", console::banner(&banner), console::laid_out(&table));
        let extras = Extras::showing(vec![Block::Banner(banner), Block::Table(table), Block::List(overdue)]);
        Ok(Reply::new(Answer { keys, text, extras: Some(extras) }, ranking.problems))
    })
}

/// One point's measurements.
pub fn plant_history(path: PathBuf, machine: String, point: String) -> Result<Job<Reply>, Failure> {
    Job::start(None, move |_| {
        let history = Plant::open(&path)?.history(&machine, &point)?;
        let title = format!("{machine}, {point}");
        let figure = Figure { title: title.clone(), plots: history.plots(), columns: 1, ..Figure::default() };
        let mut blocks = Vec::from_iter(notebook::figure(figure));
        blocks.push(Block::List(history.events.iter().map(Event::line).collect()));
        let answer = Answer { keys: history.to_json(), text: title, extras: Some(Extras::showing(blocks)) };
        Ok(Reply::new(answer, Vec::new()))
    })
}
