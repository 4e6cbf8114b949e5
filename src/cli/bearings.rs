//! `salma bearings`.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::console;
use super::machine::with_presets;
use crate::Result;
use crate::analysis::bearings_table;
use crate::base::text::sentence;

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
    json: bool,
}

pub fn run(arguments: &BearingsArgs) -> Result<()> {
    let (catalogue, typed) = (with_presets(arguments.catalogue.as_deref())?, arguments.text.join(" "));
    let (entries, chosen) = (catalogue.search(&typed), catalogue.find(&typed));
    if entries.is_empty() {
        return chosen.map(drop);
    }
    if arguments.json {
        let objects = entries.iter().map(|entry| {
            json!({
                "name": entry.bearing.name,
                "type": (!entry.kind.is_empty()).then_some(&entry.kind),
                "orders": entry.bearing.orders(),
                "source": entry.source,
                "makers": entry.bearing.remark_on_makers(),
                "chosen": chosen.as_ref().is_ok_and(|bearing| **bearing == entry.bearing),
            })
        });
        return console::print_json(&objects.collect::<Vec<_>>());
    }
    let mut parts = vec![console::laid_out(&bearings_table(&catalogue, &typed))];
    if let Ok(bearing) = chosen {
        let makers = bearing.remark_on_makers().map(|remark| format!(" {}", sentence(&remark))).unwrap_or_default();
        parts.push(format!("--bearing \"{typed}\" takes {}.{makers}", bearing.describe()));
    }
    console::print(&parts.join("\n\n"))
}
