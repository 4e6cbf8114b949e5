//! `salma bearings`.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::answer::{Answer, Extras};
use super::caller::Caller;
use super::console;
use super::machine::with_presets;
use crate::Result;
use crate::analysis::bearings_table;
use crate::base::text::sentence;
use crate::report::Block;

const EXAMPLES: &str = "\
Examples:
  salma bearings 6309-2Z/C3
  salma bearings roller
  salma bearings --catalogue plant.csv --json";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct BearingsArgs {
    /// A designation, or words of a name or type [default: list all]
    text: Vec<String>,
    /// Search this CSV of your own bearings too
    #[arg(long, value_name = "FILE")]
    catalogue: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
}

pub fn run(arguments: &BearingsArgs, caller: &Caller) -> Result<Answer> {
    let (catalogue, typed) = (with_presets(arguments.catalogue.as_deref())?, arguments.text.join(" "));
    let (entries, chosen) = (catalogue.search(&typed), catalogue.find(&typed));
    let chosen = if entries.is_empty() { Some(chosen?) } else { chosen.ok() };
    let objects = entries.iter().map(|entry| {
        json!({
            "name": entry.bearing.name,
            "type": (!entry.kind.is_empty()).then_some(&entry.kind),
            "orders": entry.bearing.orders(),
            "source": entry.source,
            "makers": entry.bearing.remark_on_makers(),
            "chosen": chosen.is_some_and(|bearing| *bearing == entry.bearing),
        })
    });
    let table = bearings_table(&catalogue, &typed);
    let mut parts = vec![console::laid_out(&table)];
    if let Some(bearing) = chosen {
        let makers = bearing.remark_on_makers().map(|remark| format!(" {}", sentence(&remark))).unwrap_or_default();
        let flag = if matches!(caller, Caller::Terminal) { "--bearing " } else { "bearing=" };
        parts.push(format!("{flag}\"{typed}\" takes {}.{makers}", bearing.describe()));
    }
    let extras = caller.for_python(|| Ok(Extras::showing(vec![Block::Table(table)])))?;
    Ok(Answer { keys: objects.collect(), text: parts.join("\n\n"), extras })
}
