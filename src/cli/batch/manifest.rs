//! A CSV of files, whose other columns are the command's own flags.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{Args, Command, FromArgMatches};

use super::SettingsArgs;
use super::jobs::refused;
use crate::analysis::Choices;
use crate::base::text::{parse_amount, parse_number};
use crate::batch::{self, Job};
use crate::cli::console;
use crate::{Error, Result, formats};

/// These columns together make `--orders`.
const ORDERS: [&str; 4] = ["bpfo", "bpfi", "bsf", "ftf"];

/// These columns run into thousands.
const AMOUNTS: [&str; 2] = ["rpm", "fs"];

/// What a column gives.
#[derive(PartialEq)]
enum Column {
    File,
    Order(String),
    Flag(String),
    Switch(String),
    Unknown,
}

/// A job for each row, with `common` for what the row leaves empty. Paths count from the manifest's folder.
/// Each file that a setting names is added to `inputs`, even if its row cannot be used.
pub fn read(
    path: &Path,
    common: &Arc<Choices>,
    catalogue: Option<&Path>,
    inputs: &mut Vec<PathBuf>,
) -> Result<Vec<Job>> {
    Ok(read_with(path, common, catalogue, inputs, [])?.into_iter().map(|(job, [])| job).collect())
}

/// [`read`], with each row's cells in the columns of the `further` titles.
pub fn read_with<const N: usize>(
    path: &Path,
    common: &Arc<Choices>,
    catalogue: Option<&Path>,
    inputs: &mut Vec<PathBuf>,
    further: [&str; N],
) -> Result<Vec<(Job, [String; N])>> {
    let bytes = std::fs::read(path).map_err(|source| Error::reading(path, source))?;
    let (mut table, separator) = batch::manifest_table(&formats::spreadsheet_text(&bytes)?);
    let unusable = |cause: &dyn std::fmt::Display| Error::input(format!("the manifest {} {cause}", path.display()));
    let unreadable = |error: csv::Error| unusable(&format!("is no CSV ({error}); save it as CSV"));
    let mut flags = SettingsArgs::augment_args(Command::new("manifest").no_binary_name(true).disable_help_flag(true));
    let titles = table.headers().map_err(unreadable)?.clone();
    let columns: Vec<Column> = titles.iter().map(|title| column(title, &flags)).collect();
    let file_column = columns.iter().position(|column| *column == Column::File);
    let file_column = file_column.ok_or_else(|| unusable(&"has no \"file\" column; name one so in its first line"))?;
    let unknown =
        titles.iter().zip(&columns).filter(|(title, column)| **column == Column::Unknown && !title.is_empty());
    let is_further = |title: &str| further.iter().any(|own| own.eq_ignore_ascii_case(title));
    let unknown: Vec<&str> = unknown.map(|(title, _)| title).filter(|title| !is_further(title)).collect();
    let places = further.map(|own| titles.iter().position(|title| own.eq_ignore_ascii_case(title)));
    if !unknown.is_empty() {
        console::warn([format!(
            "these columns of {} name no flag and are ignored: {}",
            path.display(),
            unknown.join(", ")
        )]);
    }

    let folder = path.parent().unwrap_or(path);
    let mut settings = |words: &Vec<String>| {
        let mut own = parse(words, &mut flags)?;
        own.machine.catalogue = own.machine.catalogue.map(|name| folder.join(name)).or(catalogue.map(Into::into));
        own.machine.machine_file = own.machine.machine_file.map(|name| folder.join(name));
        own.read.speed.speed_file = own.read.speed.speed_file.map(|name| folder.join(name));
        own.scope.reference = own.scope.reference.map(|name| folder.join(name));
        own.applied_to(Choices::clone(common)).map(Arc::new).map_err(|error| error.to_string())
    };
    let (mut jobs, mut known) = (Vec::new(), HashMap::new());
    for cells in table.into_records() {
        let cells = cells.map_err(unreadable)?;
        if cells.iter().all(str::is_empty) {
            continue;
        }
        let of_flags = columns.iter().zip(&cells).filter(|(column, _)| matches!(column, Column::Flag(_)));
        inputs.extend(of_flags.map(|(_, cell)| folder.join(cell)).filter(|path| path.is_file()));
        let name = cells.get(file_column).unwrap_or_default();
        let settings = match arguments(&columns, &cells, separator) {
            _ if name.is_empty() => Err("the file's name is missing; fill it in".into()),
            // A decimal comma without quotes would shift every later setting.
            _ if cells.iter().skip(columns.len()).any(|cell| !cell.is_empty()) => {
                Err("there are more cells than columns; put quotes around values with commas".into())
            }
            words => words.and_then(|words| known.entry(words).or_insert_with_key(&mut settings).clone()),
        };
        let (file, line) = (folder.join(name), cells.position().map_or(0, csv::Position::line));
        let job = match settings {
            Ok(settings) => Job { path: file, settings, refusal: None },
            Err(cause) => refused(file, common, format!("line {line} of {}: {cause}", path.display())),
        };
        jobs.push((job, places.map(|place| place.and_then(|place| cells.get(place)).unwrap_or_default().to_owned())));
    }
    Ok(jobs)
}

fn column(title: &str, flags: &Command) -> Column {
    let name = title.trim_start_matches('-').to_lowercase().replace(['_', ' '], "-");
    match flags.get_arguments().find(|flag| flag.get_long() == Some(&name) && name != "threads") {
        Some(flag) if flag.get_action().takes_values() => Column::Flag(name),
        Some(_) => Column::Switch(name),
        None if batch::is_file_column(title) => Column::File,
        None if ORDERS.contains(&name.as_str()) => Column::Order(name),
        None => Column::Unknown,
    }
}

/// A row as it would be typed.
fn arguments(columns: &[Column], cells: &csv::StringRecord, separator: u8) -> Result<Vec<String>, String> {
    let (mut words, mut orders) = (Vec::new(), Vec::new());
    for (column, cell) in columns.iter().zip(cells).filter(|(_, cell)| !cell.is_empty()) {
        let value = match column {
            Column::Flag(name) if AMOUNTS.contains(&name.as_str()) => amount(name, cell, separator)?,
            _ if parse_number(cell).is_some() => cell.replace(',', "."),
            _ => cell.into(),
        };
        match (column, cell.to_lowercase().as_str()) {
            (Column::File | Column::Unknown, _) | (Column::Switch(_), "no" | "false" | "0") => {}
            (Column::Switch(name), "yes" | "true" | "1") => words.push(format!("--{name}")),
            (Column::Flag(name) | Column::Switch(name), _) => words.push(format!("--{name}={value}")),
            (Column::Order(name), _) => orders.push(format!("{name}={value}")),
        }
    }
    words.extend((!orders.is_empty()).then(|| format!("--orders={}", orders.join(","))));
    Ok(words)
}

/// A speed or a rate without its grouping. Where commas part the cells, a point is decimal and a comma groups;
/// elsewhere "1,750" and "1.750" may each be either.
fn amount(name: &str, cell: &str, separator: u8) -> Result<String, String> {
    match (parse_amount(cell), parse_number(cell)) {
        (amount, Some(decimal)) if amount != Some(decimal) && separator != b',' => Err(format!(
            "{name} \"{cell}\" may be {decimal} or {}; write it as one of these",
            cell.replace(['.', ','], "")
        )),
        (amount, decimal) => Ok(amount.or(decimal).map_or(cell.into(), |value| value.to_string())),
    }
}

fn parse(words: &[String], flags: &mut Command) -> Result<SettingsArgs, String> {
    let parsed = flags.try_get_matches_from_mut(words).and_then(|matches| SettingsArgs::from_arg_matches(&matches));
    // The rest of clap's message is about usage on a command line.
    let gist = |error: clap::Error| {
        let message = error.to_string();
        let first_paragraph = message.trim_start_matches("error: ").lines().take_while(|line| !line.is_empty());
        first_paragraph.map(str::trim).collect::<Vec<_>>().join(" ")
    };
    parsed.map_err(gist)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comma_in_a_speed_is_never_taken_for_a_decimal_mark_unasked() {
        let columns = [Column::Flag("rpm".into()), Column::Flag("fs".into()), Column::Order("bpfo".into())];
        let typed = |cells: [&str; 3], separator| arguments(&columns, &cells.into_iter().collect(), separator);
        let plain = ["--rpm=1750", "--fs=25600", "--orders=bpfo=3.585"].map(String::from).to_vec();
        assert_eq!(typed(["1,750", "25,600", "3.585"], b','), Ok(plain.clone()));
        assert_eq!(typed(["1 750", "25.600,0", "3,585"], b';'), Ok(plain));
        for speed in ["1,750", "1.750"] {
            assert!(typed([speed, "", ""], b';').unwrap_err().contains("may be 1.75 or 1750"));
        }
    }
}
