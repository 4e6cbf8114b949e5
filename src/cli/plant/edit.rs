//! `salma plant edit`: adding, renaming, moving and describing a machine or a point.

use std::path::PathBuf;

use clap::Args;

use crate::cli::console;
use crate::cli::machine::MachineArgs;
use crate::plant::{Added, Description, Plant};
use crate::{Error, Result};

#[derive(Args)]
pub struct EditArgs {
    plant: PathBuf,
    machine: String,
    /// Without it, the machine is meant
    point: Option<String>,
    /// Add the point, and its machine if that is new
    #[arg(long, requires = "point")]
    new: bool,
    /// Its new name; for a machine, Mill/Fan puts it into the area Mill
    #[arg(long)]
    name: Option<String>,
    /// Move the point to this machine
    #[arg(long, value_name = "MACHINE", requires = "point")]
    move_to: Option<String>,
    /// Add the recordings in this folder to the point
    #[arg(long, value_name = "FOLDER", requires = "point")]
    recordings: Option<PathBuf>,
    /// Your own words, for the report
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    note: Option<String>,
    /// The unit of the recordings' numbers
    #[arg(long)]
    unit: Option<String>,
    /// Judge every vibration channel
    #[arg(long)]
    all_channels: bool,
    /// Drop the settings that it was given here before
    #[arg(long)]
    reset: bool,
    #[command(flatten)]
    described: MachineArgs,
}

/// Gives what was analysed because of it, if anything had to be looked at.
pub fn run(arguments: &EditArgs) -> Result<Option<Added>> {
    // The train may come from the machine's folder, so the place is looked up when the recordings are.
    let mut flags = arguments.described.clone();
    let (at, EditArgs { machine, point, .. }) = (flags.at.take(), arguments);
    if at.is_some() && point.is_none() {
        return Err(Error::input("--at places the sensor of one point; name the point too"));
    }
    let plant = if arguments.new { Plant::create(&arguments.plant)? } else { Plant::open(&arguments.plant)? };
    let to_machine = arguments.move_to.as_ref().unwrap_or(machine).trim();
    let name = arguments.name.as_ref().or(point.as_ref()).unwrap_or(machine).trim();
    let has_new_settings = plant.transaction(|| {
        point.iter().filter(|_| arguments.new).try_for_each(|point| plant.add_point(machine, point))?;
        let (machine, point) = (machine.trim(), point.as_deref().map(str::trim));
        let before = plant.description(machine, point)?;
        let mut now = if arguments.reset { Description::default() } else { before.clone() };
        flags.apply(&mut now.machine)?;
        (now.at, now.unit) = (at.or(now.at), arguments.unit.clone().or(now.unit));
        now.all_channels |= arguments.all_channels;
        now.note = arguments.note.clone().unwrap_or(before.note.clone());
        plant.describe(machine, point, &now)?;
        match point {
            Some(point) => plant.move_point(machine, point, to_machine, name)?,
            None => plant.rename_machine(machine, name)?,
        }
        Ok(Description { note: before.note.clone(), ..now } != before || arguments.move_to.is_some())
    })?;
    console::with_progress("Analysing", |control| {
        let mut added = has_new_settings.then(|| plant.update(control)).transpose()?;
        if let Some(folder) = &arguments.recordings {
            added.get_or_insert_default().merge(plant.add_to_point(to_machine, name, folder, control)?);
        }
        Ok(added)
    })
}
