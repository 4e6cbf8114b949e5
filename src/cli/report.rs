//! The flags that ask for a report.

use std::path::{Path, PathBuf};

use clap::Args;

use super::caller::Caller;
use crate::base::notice::Notice;
use crate::{Control, Result, report};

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
    /// Fails on a name with no known extension, before any long work.
    pub fn check(&self) -> Result<()> {
        self.report.iter().try_for_each(|path| report::check_path(path))
    }

    /// [`Self::write_for`] in the terminal.
    pub fn write(
        &self,
        saved_notes: &str,
        save: impl FnOnce(&Path, &str, &Control) -> Result<Option<Notice>>,
    ) -> Result<()> {
        self.write_for(&Caller::Terminal, saved_notes, save)
    }

    /// Calls `save` if a report was asked for, with a project's `saved_notes` unless others were given.
    pub fn write_for(
        &self,
        caller: &Caller,
        saved_notes: &str,
        save: impl FnOnce(&Path, &str, &Control) -> Result<Option<Notice>>,
    ) -> Result<()> {
        let Some(path) = &self.report else { return Ok(()) };
        let notes = self.notes.as_deref().unwrap_or(saved_notes);
        caller
            .with_progress("Writing the report", |control| save(path, notes, control))
            .map(|missing| caller.warn(missing))
    }
}
