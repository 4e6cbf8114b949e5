//! Results to standard output; warnings and progress to standard error.

use std::io::Write;
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use crate::analysis::display::{Banner, Column, Facts, Row, Table};
use crate::base::notice::Notice;
use crate::{Control, Error, Result};

/// Work that ends sooner shows no bar.
const QUIET_FOR: Duration = Duration::from_millis(400);

/// Prints a result. A closed pipe, as after `head`, is not an error.
pub fn print(text: &str) -> Result<()> {
    match writeln!(std::io::stdout().lock(), "{}", printable(text)) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::writing(Path::new("standard output"), error))
        }
        _ => Ok(()),
    }
}

pub fn print_json(value: &impl Serialize) -> Result<()> {
    print(&serde_json::to_string_pretty(value).expect("results have text keys"))
}

/// Says something that is not the result.
pub fn tell(text: &str) {
    // If standard error is closed, the failure cannot be reported.
    let _ = writeln!(std::io::stderr(), "{}", printable(text));
}

pub fn warn(warnings: impl IntoIterator<Item = impl Into<Notice>>) {
    for warning in warnings {
        tell(&format!("warning: {}", super::wording::message(warning)));
    }
}

/// Rows under a header, in columns as wide as their cells.
pub fn table(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let columns = header.iter().copied().map(Column::words).collect();
    laid_out(&Table { title: "", columns, rows: rows.into_iter().map(Row::of).collect() })
}

/// A table under its title, in columns as wide as their cells.
pub fn laid_out(table: &Table) -> String {
    const WIDEST_COLUMN: usize = 80;
    let header = Row::of(table.columns.iter().map(|column| column.title.clone()));
    let rows = || [&header].into_iter().chain(&table.rows);
    let width = |index: usize| rows().map(|row| row.cells[index].chars().count()).max().unwrap_or(0).min(WIDEST_COLUMN);
    let widths: Vec<usize> = (0..table.columns.len()).map(width).collect();
    let line = |row: &Row| {
        let padded = row.cells.iter().zip(&widths).zip(&table.columns).map(|((cell, &width), column)| {
            if column.is_numeric { format!("{cell:>width$}  ") } else { format!("{cell:width$}  ") }
        });
        padded.collect::<String>().trim_end().to_owned()
    };
    let title = (!table.title.is_empty()).then(|| format!("{}:", table.title));
    title.into_iter().chain(rows().map(line)).collect::<Vec<_>>().join("\n")
}

/// One fact a line, with the values in a column.
pub fn facts(facts: &Facts) -> String {
    let width = facts.iter().map(|(name, _)| name.chars().count() + 1).max().unwrap_or(0);
    facts.iter().map(|(name, value)| format!("{:width$} {value}", format!("{name}:"))).collect::<Vec<_>>().join("\n")
}

/// The headline with the first sentence, then one sentence a line.
pub fn banner(banner: &Banner) -> String {
    format!("{}. {}", banner.headline, banner.details.join("\n"))
}

/// Names come from files, and must not send control codes to the terminal.
fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_ascii_control() && !matches!(character, '\n' | '\t'), "\u{fffd}")
}

/// Runs `work`, showing a bar with the time left when it is slow and standard error is a terminal.
pub fn with_progress<T>(activity: &str, work: impl FnOnce(&Control) -> T) -> T {
    let control = Control::default();
    let (running, finished) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        let control = &control;
        scope.spawn(move || {
            let is_running = |wait| finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            if is_running(QUIET_FOR) {
                let style =
                    ProgressStyle::with_template("{msg} {wide_bar} {percent} %, {eta} left").expect("a valid template");
                let bar = ProgressBar::new(1000).with_style(style).with_message(activity.to_owned());
                while is_running(Duration::from_millis(100)) {
                    bar.set_position((control.progress() * 1000.0) as u64);
                }
                bar.finish_and_clear();
            }
        });
        let _running = running;
        work(control)
    })
}
