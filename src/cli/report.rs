//! The flags that ask for a report.

use std::path::{Path, PathBuf};

use clap::Args;

use super::console;
use crate::project::shell;
use crate::report::{self, Remarks};
use crate::{Control, Result};

#[derive(Args)]
#[command(next_help_heading = "Report")]
pub struct ReportArgs {
    /// Write a report as .pdf or .html
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// Your own words for the report
    #[arg(long, value_name = "TEXT", requires = "report", allow_hyphen_values = true)]
    notes: Option<String>,
}

impl ReportArgs {
    /// Fails on a name that tells no format, before any long work.
    pub fn check(&self) -> Result<()> {
        self.report.iter().try_for_each(|path| report::check_path(path))
    }

    /// Calls `save` if a report was asked for, with a project's `saved_notes` unless others were given.
    pub fn write(&self, saved_notes: &str, save: impl FnOnce(&Path, Remarks, &Control) -> Result<()>) -> Result<()> {
        let Some(path) = &self.report else { return Ok(()) };
        let typed = std::env::args_os().skip(1).map(|argument| argument.to_string_lossy().into_owned());
        let command = shell::line(&worth_repeating(typed));
        let remarks = Remarks { notes: self.notes.as_deref().unwrap_or(saved_notes), command: &command };
        console::with_progress("Writing the report", |control| save(path, remarks, control))
    }
}

/// The command without the notes, which the report holds already, and cut short where a shell listed many files.
fn worth_repeating(mut typed: impl Iterator<Item = String>) -> Vec<String> {
    const MOST_IN_A_ROW: usize = 12;
    let (mut kept, mut in_a_row) = (vec!["salma".to_owned()], 0);
    while let Some(word) = typed.next() {
        in_a_row = if word.starts_with('-') { 0 } else { in_a_row + 1 };
        if word == "--notes" {
            typed.next();
        } else if in_a_row <= MOST_IN_A_ROW && !word.starts_with("--notes=") {
            kept.push(word);
        } else if in_a_row == MOST_IN_A_ROW + 1 {
            kept.push("...".into());
        }
    }
    kept
}
