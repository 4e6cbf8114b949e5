//! Rows as they come, with a progress bar and a tally at the end.

use std::collections::BTreeMap;
use std::fs::OpenOptions;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::BatchArgs;
use super::rows::{Columns, Format, Kept};
use crate::batch::{Job, Row};
use crate::cli::{console, wording};
use crate::files::atomic;
use crate::{Error, Result};

pub struct Output {
    stream: Box<dyn Write>,
    /// None for standard output.
    path: Option<PathBuf>,
    format: Format,
    columns: Columns,
    bar: ProgressBar,
    tally: BTreeMap<&'static str, usize>,
    warned: usize,
    has_errors: bool,
    /// Whether a plain CSV file has got letters that Excel would misread.
    garbles_in_excel: bool,
    /// The header and the error rows so far, while earlier results wait for a recording that can be diagnosed.
    waiting: Option<String>,
}

impl Output {
    /// Also says, for each job, whether an earlier run has left its row.
    pub fn open(arguments: &BatchArgs, jobs: &[Job], replaces_results: bool) -> Result<(Self, Vec<bool>)> {
        let (format, path) = (arguments.format(), arguments.out.clone());
        let kept = match path.as_ref().filter(|_| arguments.resume) {
            Some(path) => Kept::read(path, format, jobs)?,
            None => Kept::nothing(jobs),
        };
        let format = kept.format.unwrap_or(format);
        let waiting = (replaces_results && kept.bytes == 0).then(String::new);
        let stream: Box<dyn Write> = match &path {
            None => Box::new(io::stdout()),
            Some(path) => {
                let open = || {
                    atomic::refuse_protected(path)?;
                    // Also drops the half row that an interruption may have left.
                    if waiting.is_none() {
                        shorten(path, kept.bytes)?;
                    }
                    OpenOptions::new().append(true).create(true).open(path)
                };
                Box::new(open().map_err(|source| Error::writing(path, source))?)
            }
        };
        if kept.bytes > 0 {
            let done = kept.is_done.iter().filter(|is_done| **is_done).count();
            console::tell(&format!(
                "Resuming: {done} of {} rows are there, {} of them errors",
                jobs.len(),
                kept.errors
            ));
        }
        if kept.strangers > 0 {
            console::warn([format!("rows of files that this batch does not name are kept too: {}", kept.strangers)]);
        }
        let (bar, has_errors) = (ProgressBar::hidden(), kept.errors > 0);
        let (columns, tally) = (kept.columns, BTreeMap::new());
        let mut output =
            Self { stream, path, format, columns, bar, tally, warned: 0, has_errors, garbles_in_excel: false, waiting };
        if kept.bytes == 0 {
            output
                .put(&format.header(columns))
                .or_else(|error| if let Error::Cancelled = error { Ok(()) } else { Err(error) })?;
        }
        Ok((output, kept.is_done))
    }

    /// Shows the bar, if standard error is a terminal.
    pub fn expect(&mut self, rows: usize) {
        let style = ProgressStyle::with_template("Diagnosing {wide_bar} {pos} of {len}, {eta} left");
        self.bar = ProgressBar::new(rows as u64).with_style(style.expect("a valid template"));
        self.bar.enable_steady_tick(Duration::from_millis(200));
    }

    /// Fails with [`Error::Cancelled`] once nobody reads the rows.
    pub fn write(&mut self, row: &Row) -> Result<()> {
        let key = match &row.outcome {
            Ok(measurement) => {
                self.warned += usize::from(!measurement.notices().is_empty());
                measurement.status().key()
            }
            Err(message) => {
                self.has_errors = true;
                let message = wording::message(message);
                self.bar.suspend(|| console::tell(&format!("error: {}: {message}", row.job.path.display())));
                "error"
            }
        };
        *self.tally.entry(key).or_default() += 1;
        let line = self.format.line(row, self.columns);
        self.garbles_in_excel |= self.format == Format::Csv && self.path.is_some() && !line.is_ascii();
        match self.waiting.take_if(|_| row.outcome.is_ok()) {
            Some(before) => {
                self.path
                    .iter()
                    .try_for_each(|path| shorten(path, 0).map_err(|source| Error::writing(path, source)))?;
                self.put(&(before + &line))
            }
            None => self.put(&line),
        }
    }

    /// Whether earlier results are still untouched, as every row so far is an error.
    pub fn is_waiting(&self) -> bool {
        self.waiting.is_some()
    }

    pub fn advance(&self) {
        self.bar.inc(1);
    }

    /// In one piece and at once, so that an interruption loses no finished row.
    fn put(&mut self, text: &str) -> Result<()> {
        if let Some(waiting) = self.waiting.as_mut().filter(|_| self.path.is_some()) {
            waiting.push_str(text);
            return Ok(());
        }
        let mut put = || self.stream.write_all(text.as_bytes()).and_then(|()| self.stream.flush());
        let written = if self.path.is_none() { self.bar.suspend(put) } else { put() };
        written.map_err(|source| match source.kind() {
            io::ErrorKind::BrokenPipe => Error::Cancelled,
            _ => Error::writing(self.path.as_deref().unwrap_or("standard output".as_ref()), source),
        })
    }

    /// Says what was found, and returns whether no row is an error.
    pub fn finish(self) -> bool {
        self.bar.finish_and_clear();
        if self.garbles_in_excel {
            console::tell("The rows are UTF-8. For Excel to show letters such as ² and ü, add --format excel.");
        }
        let counts: Vec<String> = self.tally.iter().map(|(key, count)| format!("{count} {key}")).collect();
        let warned = if self.warned > 0 { format!("; {} with warnings", self.warned) } else { String::new() };
        if !counts.is_empty() && self.waiting.is_none() {
            console::tell(&format!("Rows written: {}{warned}", counts.join(", ")));
        }
        !self.has_errors
    }
}

fn shorten(path: &Path, bytes: u64) -> io::Result<()> {
    if path.is_file() { OpenOptions::new().write(true).open(path)?.set_len(bytes) } else { Ok(()) }
}
