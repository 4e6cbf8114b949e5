//! The command line: one file a subcommand. Python calls the same commands, through `python`.

mod answer;
mod batch;
mod bearings;
mod caller;
mod choices;
mod compare;
mod console;
mod diagnose;
mod extract;
mod figure;
mod info;
mod input;
mod machine;
mod phase;
mod plant;
pub mod python;
mod report;
mod reproduce;
mod scope;
mod settings;
mod simulate;
mod spectrum;
mod speed;
mod wording;

#[cfg(test)]
pub(crate) mod tests;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use self::caller::Caller;
use crate::{Error, Result};

const EXAMPLES: &str = "\
Examples:
  salma                                             Open the workbench on a sample
  salma pump.wav                                    Open it on a recording
  salma diagnose pump.wav --rpm 1750 --bearing 6205
  salma extract pump.wav --fault-freq 158 --out impacts.csv --figure impacts.pdf
  salma batch route/ --rpm 1750 --bearing 6205 --report route.html

Exit status: 0 done, 1 bad input, 2 bad usage.";

/// Finds faults in rotating machinery. Without a command, opens the workbench.
#[derive(Parser)]
#[command(name = "salma", version, args_conflicts_with_subcommands = true, after_help = EXAMPLES)]
struct Arguments {
    /// A recording, a .salma project, a .plant or a folder of recordings to open in the workbench
    file: Option<PathBuf>,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// List the channels of a recording
    Info(Box<info::InfoArgs>),
    /// Say which part is failing, and why
    Diagnose(Box<diagnose::DiagnoseArgs>),
    /// Take the spectrum and the waveform as velocity, acceleration or displacement
    Spectrum(Box<spectrum::SpectrumArgs>),
    /// Extract the impacts that repeat at a fault frequency
    Extract(Box<extract::ExtractArgs>),
    /// Follow a changing speed, and draw the signal in orders
    Speed(Box<speed::SpeedArgs>),
    /// Read the amplitude and phase of each order, and draw Bode plots and orbits
    Phase(Box<phase::PhaseArgs>),
    /// Compare the extraction with five established methods
    Compare(Box<compare::CompareArgs>),
    /// Write the figures and tables of the method's paper
    Reproduce(reproduce::ReproduceArgs),
    /// Diagnose many recordings, and follow their trend
    Batch(Box<batch::BatchArgs>),
    /// Keep every machine's history in one file, and say what to fix first
    Plant(Box<plant::PlantArgs>),
    /// Search the catalogue of bearings
    Bearings(bearings::BearingsArgs),
    /// Write a simulated signal whose truth is known
    Simulate(simulate::SimulateArgs),
    /// Print the completion script for a shell
    #[command(after_help = "Example:\n  salma completions bash > ~/.local/share/bash-completion/completions/salma")]
    Completions { shell: clap_complete::Shell },
}

/// Opens the window, on a file if one is named.
type OpenWindow = fn(Option<PathBuf>) -> Result<()>;

/// Runs the program on a command line, which starts with its name. A build without the window has no `window`.
pub fn run(command_line: Vec<OsString>, window: Option<OpenWindow>) -> ExitCode {
    let (arguments, caller) = (Arguments::parse_from(command_line), &Caller::Terminal);
    let outcome = match arguments.command {
        None => workbench(window, arguments.file).map(done),
        Some(Command::Info(it)) => info::run(&it, caller).and_then(|answer| answer.print(it.json)).map(done),
        Some(Command::Diagnose(it)) => diagnose::run(&it, caller).and_then(|answer| answer.print(it.json)).map(done),
        Some(Command::Spectrum(it)) => spectrum::run(&it, caller).and_then(|answer| answer.print(it.json)).map(done),
        Some(Command::Extract(it)) => extract::run(&it, caller).and_then(|answer| answer.print(it.json)).map(done),
        Some(Command::Speed(it)) => speed::run(&it, caller).and_then(|answer| answer.print(it.json)).map(done),
        Some(Command::Phase(it)) => phase::run(&it, caller).and_then(|answer| answer.print(it.json)).map(done),
        Some(Command::Compare(it)) => compare::run(&it, caller).and_then(|answer| answer.print(it.json)).map(done),
        Some(Command::Reproduce(arguments)) => reproduce::run(&arguments).map(done),
        Some(Command::Batch(arguments)) => batch::run(&arguments),
        Some(Command::Plant(arguments)) => plant::run(&arguments).map(done),
        Some(Command::Bearings(it)) => bearings::run(&it, caller).and_then(|answer| answer.print(it.json)).map(done),
        Some(Command::Simulate(it)) => simulate::run(&it, caller).and_then(|answer| answer.print(it.json)).map(done),
        Some(Command::Completions { shell }) => completions(shell).map(done),
    };
    outcome.unwrap_or_else(|error| {
        console::tell(&format!("error: {}", wording::message(error)));
        ExitCode::FAILURE
    })
}

fn done((): ()) -> ExitCode {
    ExitCode::SUCCESS
}

/// Ends the program as clap does, for a rule of usage that clap cannot check.
fn bad_usage(message: impl std::fmt::Display) -> ! {
    clap::Error::raw(clap::error::ErrorKind::MissingRequiredArgument, format!("{message}\n")).exit()
}

fn workbench(window: Option<OpenWindow>, file: Option<PathBuf>) -> Result<()> {
    // A bare word that names no file is more likely a mistyped command.
    let is_word = |file: &&PathBuf| file.to_str().is_some_and(|name| name.chars().all(char::is_alphabetic));
    if let Some(word) = file.as_ref().filter(is_word).filter(|file| !file.exists()) {
        bad_usage(format!("\"{}\" is neither a command nor a file; salma --help lists the commands", word.display()));
    }
    const WITHOUT_WINDOW: &str = "these commands need no window: salma info, extract, diagnose, compare, batch and \
                                  simulate (see salma --help)";
    let opened = window.map_or_else(|| Err(Error::input("this build has no workbench")), |open| open(file));
    opened.map_err(|error| Error::input(format!("{error}; {WITHOUT_WINDOW}")))
}

fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "salma", &mut script);
    console::print(&String::from_utf8_lossy(&script))
}
