//! The flags that ask for a report.

use std::path::{Path, PathBuf};

use clap::Args;

use super::console;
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
    /// Fails on a name that tells no format, before any long work.
    pub fn check(&self) -> Result<()> {
        self.report.iter().try_for_each(|path| report::check_path(path))
    }

    /// Calls `save` if a report was asked for, with a project's `saved_notes` unless others were given.
    pub fn write(
        &self,
        saved_notes: &str,
        save: impl FnOnce(&Path, &str, &Control) -> Result<Option<Notice>>,
    ) -> Result<()> {
        let Some(path) = &self.report else { return Ok(()) };
        let notes = self.notes.as_deref().unwrap_or(saved_notes);
        console::with_progress("Writing the report", |control| save(path, notes, control)).map(console::warn)
    }
}
