//! `salma reproduce`.

use std::path::PathBuf;

use clap::Args;

use super::console;
use crate::Result;
use crate::reproduce::{self, Plan, Records};

const EXAMPLES: &str = "\
Examples:
  salma reproduce --out paper
  salma reproduce --out paper --cwru downloads/cwru --format pdf";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct ReproduceArgs {
    /// The folder for the figures and tables; it is made if need be
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// For Example 2: a folder with 108.mat and one of 97.mat to 100.mat from the CWRU Bearing Data Center
    #[arg(long, value_name = "DIR")]
    cwru: Option<PathBuf>,
    /// The format of the figures
    #[arg(long, default_value = "png", value_parser = ["png", "svg", "pdf"])]
    format: String,
    /// Another seed gives other simulated signals
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Draws of Example 1 behind each mean RMSE
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u32).range(1..=1000))]
    draws: u32,
}

pub fn run(arguments: &ReproduceArgs) -> Result<()> {
    let open = |folder: &PathBuf| console::with_progress("Reading", |control| Records::open(folder, control));
    let records = arguments.cwru.as_ref().map(open).transpose()?;
    reproduce::prepare(&arguments.out)?;
    if records.is_none() {
        console::warn(["Example 2 is left out; name the folder with its recordings with --cwru DIR"]);
    }
    let plan = Plan { seed: arguments.seed, draws: arguments.draws, records };
    let exhibits = console::with_progress("Computing", |control| reproduce::compute(&plan, control))?;
    let count =
        console::with_progress("Drawing", |control| exhibits.write(&arguments.out, &arguments.format, control))?;
    for table in &exhibits.tables {
        console::print(&format!("{}\n{}\n", table.title, console::table(table.header, table.rows.clone())))?;
    }
    console::print(&format!(
        "Wrote {count} figures and {} tables to {}",
        exhibits.tables.len(),
        arguments.out.display()
    ))
}
