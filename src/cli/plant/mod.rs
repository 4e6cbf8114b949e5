//! `salma plant`.

mod edit;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{Args, Subcommand};
use jiff::civil::DateTime;

use super::batch::{SettingsArgs, manifest, stored};
use super::console;
use crate::analysis::Choices;
use crate::base::text::sentence;
use crate::plant::{self, Added, Addition, EventKind, Limits, Listed, Plant, parse_time};
use crate::{Error, Result, report};

const EXAMPLES: &str = "\
Examples:
  salma plant add site.plant routes/ --unit g
  salma plant update site.plant
  salma plant status site.plant
  salma plant event site.plant \"Fan 12\" --kind repair --time 2025-03-31 --text \"New bearings\"
  salma plant report site.plant --out week.pdf";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct PlantArgs {
    #[command(subcommand)]
    command: Command,
    /// Print the answer as JSON
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Add recordings, and make the plant if need be
    Add {
        plant: PathBuf,
        /// Folders laid out as machine/point/recordings, manifests that also have the columns machine, point and perhaps time, or the .jsonl rows of a batch
        #[arg(value_name = "PATH", required = true)]
        paths: Vec<PathBuf>,
        #[command(flatten)]
        each: Box<SettingsArgs>,
    },
    /// Analyse what is new in those folders, or whose settings have changed
    Update { plant: PathBuf },
    /// List the machines, the most urgent first
    Status { plant: PathBuf },
    /// List a point's measurements, each judged from itself and the earlier ones
    History { plant: PathBuf, machine: String, point: String },
    /// Record what was done to a machine
    Event {
        plant: PathBuf,
        machine: String,
        #[arg(long)]
        kind: EventKind,
        /// Such as 2025-03-31 or 2025-03-31T08:15 [default: now]
        #[arg(long, value_parser = parse_time)]
        time: Option<DateTime>,
        /// Your own words
        #[arg(long, default_value = "", allow_hyphen_values = true)]
        text: String,
    },
    /// Set a point's own limits; those that are left out become automatic
    Limits {
        plant: PathBuf,
        machine: String,
        point: String,
        /// The rise of one band that calls for watching [default: 6]
        #[arg(long, value_name = "DB")]
        watch_db: Option<f64>,
        /// The rise of three bands that calls for action [default: 16]
        #[arg(long, value_name = "DB")]
        act_db: Option<f64>,
        /// The velocity that calls for watching [default: from the baseline]
        #[arg(long, value_name = "MM_S")]
        watch_velocity: Option<f64>,
        /// The velocity that calls for action
        #[arg(long, value_name = "MM_S")]
        act_velocity: Option<f64>,
    },
    /// Add, rename, move or describe a machine or a point
    Edit(Box<edit::EditArgs>),
    /// Take a machine or a point off the lists; its history stays in the file
    Delete { plant: PathBuf, machine: String, point: Option<String> },
    /// Undo a deletion
    Restore { plant: PathBuf, machine: String, point: Option<String> },
    /// Write the planner's report
    Report {
        plant: PathBuf,
        /// A .pdf or .html, or a .csv for the list alone
        #[arg(long, value_name = "FILE")]
        out: PathBuf,
    },
}

pub fn run(PlantArgs { command, json }: &PlantArgs) -> Result<()> {
    match command {
        Command::Edit(arguments) => edit::run(arguments)?.iter().try_for_each(|added| tell(added, false, *json)),
        Command::Delete { plant, machine, point } => Plant::open(plant)?.delete(machine, point.as_deref()),
        Command::Restore { plant, machine, point } => Plant::open(plant)?.restore(machine, point.as_deref()),
        Command::Add { plant, paths, each } => tell(&add(plant, paths, each)?, true, *json),
        Command::Update { plant } => {
            let plant = Plant::open(plant)?;
            tell(&console::with_progress("Updating", |control| plant.update(control))?, false, *json)
        }
        Command::Status { plant } => status(&Plant::open(plant)?, *json),
        Command::History { plant, machine, point } => history(&Plant::open(plant)?.history(machine, point)?, *json),
        Command::Event { plant, machine, kind, time, text } => {
            Plant::open(plant)?.add_event(machine, *kind, time.unwrap_or_else(plant::today), text)
        }
        &Command::Limits { ref plant, ref machine, ref point, watch_db, act_db, watch_velocity, act_velocity } => {
            let limits = Limits { watch_db, act_db, watch_mm_s: watch_velocity, act_mm_s: act_velocity };
            Plant::open(plant)?.set_limits(machine, point, limits)
        }
        Command::Report { plant, out } => {
            let plant = Plant::open(plant)?;
            console::with_progress("Writing the report", |control| report::save_plant(out, &plant, control))
                .map(console::warn)
        }
    }
}

fn add(plant: &Path, paths: &[PathBuf], each: &SettingsArgs) -> Result<Added> {
    each.read.start_threads()?;
    let common = Arc::new(each.applied_to(Choices::default())?);
    let (folders, files): (Vec<PathBuf>, Vec<_>) = paths.iter().cloned().partition(|path| path.is_dir());
    let (rows, manifests): (Vec<&PathBuf>, Vec<_>) = files.iter().partition(|path| stored::holds_rows(path));
    let rows: Vec<_> = rows.into_iter().map(|path| stored::read(path)).collect::<Result<_>>()?;
    let mut singles = Vec::new();
    for path in manifests {
        let titles = ["machine", "point", "time"];
        let rows = manifest::read_with(path, &common, each.machine.catalogue.as_deref(), &mut Vec::new(), titles)?;
        for (mut job, [machine, point, typed]) in rows {
            let time = Some(&typed).filter(|typed| !typed.is_empty()).map(|typed| parse_time(typed)).transpose();
            let time = time.map_err(|error| error.to_string());
            let unplaced = (machine.is_empty() || point.is_empty())
                .then(|| "its machine or point is not named; fill in both columns".into());
            let cause = unplaced.or(time.clone().err()).map(|cause: String| format!("{}: {cause}", job.path.display()));
            job.refusal = job.refusal.or(cause.map(Into::into));
            singles.push(Listed { machine, point, target: None, time: time.ok().flatten(), job });
        }
    }
    if let Some(refusal) = singles
        .first()
        .and_then(|first| first.job.refusal.clone())
        .filter(|_| folders.is_empty() && rows.is_empty() && singles.iter().all(|it| it.job.refusal.is_some()))
    {
        return Err(Error::from(refusal));
    }
    let (mut unusable, mut rows) = (Vec::new(), rows.into_iter().flatten().peekable());
    while let Some(Err(cause)) = rows.next_if(Result::is_err) {
        unusable.push(cause);
    }
    if let Some(cause) = unusable.first().filter(|_| rows.peek().is_none() && folders.is_empty() && singles.is_empty())
    {
        return Err(Error::input(cause.clone()));
    }
    let (plant, catalogue) = (Plant::create(plant)?, each.machine.catalogue.clone());
    console::with_progress("Adding", |control| {
        let mut added =
            plant.add(Addition { folders, common: Choices::clone(&common), catalogue, singles }, control)?;
        let usable = rows.filter_map(|row| row.map_err(|cause| unusable.push(cause)).ok());
        added.merge(plant.add_measurements(usable, control)?);
        added.problems.append(&mut unusable);
        Ok(added)
    })
}

fn tell(added: &Added, with_layout: bool, json: bool) -> Result<()> {
    console::warn(added.problems.iter().cloned());
    if json {
        return console::print_json(added);
    }
    let layout = added.understood.iter().filter(|_| with_layout).cloned();
    console::print(&layout.chain([added.sentence()]).collect::<Vec<_>>().join("\n"))
}

fn status(plant: &Plant, json: bool) -> Result<()> {
    let ranking = plant.ranking()?;
    if json {
        let (machines, overdue, problems) = (&ranking.machines, ranking.overdue(), &ranking.problems);
        return console::print_json(
            &serde_json::json!({ "machines": machines, "overdue": overdue, "problems": problems, "deleted": ranking.deletions }),
        );
    }
    console::warn(ranking.problems.iter().cloned());
    let overdue: String = ranking.overdue().iter().map(|line| format!("\nOverdue: {}", sentence(line))).collect();
    let deleted: String = ranking.deletions.iter().map(|it| format!("\nDeleted: {}", it.title())).collect();
    console::print(&format!(
        "{}\n\n{}{overdue}{deleted}",
        console::banner(&ranking.banner()),
        console::laid_out(&ranking.table(|_| true))
    ))
}

fn history(history: &plant::History, json: bool) -> Result<()> {
    if json {
        return console::print_json(&history.to_json());
    }
    let row = |entry: &plant::Entry| {
        let (it, name) = (entry.judgement(), entry.file.file_name().unwrap_or_default().to_string_lossy());
        vec![
            entry.time.strftime("%Y-%m-%d %H:%M").to_string(),
            it.severity.to_string(),
            it.status.to_string(),
            it.finding.clone(),
            name.into(),
        ]
    };
    let table = console::table(&["Time", "Severity", "Status", "Found", "File"], history.entries.iter().map(row));
    console::print(
        &[table].into_iter().chain(history.events.iter().map(plant::Event::line)).collect::<Vec<_>>().join("\n"),
    )
}
