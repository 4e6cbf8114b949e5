//! The command line: one file a subcommand.

pub mod console;
pub mod machine;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::Result;

/// Finds faults in rotating machinery.
#[derive(Parser)]
#[command(name = "salma", version)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {}

/// Runs the program on the process's arguments.
pub fn run() -> ExitCode {
    let outcome: Result<ExitCode> =
        Arguments::parse().command.map_or(Ok(ExitCode::SUCCESS), |command| match command {});
    outcome.unwrap_or(ExitCode::FAILURE)
}
