//! The paper's examples, computed again as figures and tables. `docs/paper.md` discusses the results.

mod eta;
mod example1;
mod example2;
mod example3;
mod views;

use std::path::Path;

pub use example2::Records;

use crate::figure::{self, Layout};
use crate::files::atomic;
use crate::plot::{Figure, Plot};
use crate::solver::{Penalty, Settings};
use crate::{Control, Error, Result};

/// What to reproduce, and from which random numbers.
pub struct Plan {
    /// The seed of the signals in the figures. Further draws take the seeds after it.
    pub seed: u64,
    /// Draws of Example 1 behind each mean RMSE.
    pub draws: u32,
    /// Example 2 is left out without them.
    pub records: Option<Records>,
}

/// Everything that a reproduction writes.
#[derive(Default)]
pub struct Outputs {
    figures: Vec<(&'static str, Figure)>,
    pub tables: Vec<Table>,
}

pub struct Table {
    /// The file's name, without its extension.
    pub name: &'static str,
    pub title: String,
    pub header: &'static [&'static str],
    pub rows: Vec<Vec<String>>,
}

/// Computes every figure and table.
pub fn compute(plan: &Plan, control: &Control) -> Result<Outputs> {
    let mut outputs = Outputs::default();
    example1::add(&mut outputs, plan, &control.part(0.0, 0.4))?;
    eta::add(&mut outputs, plan.seed, &control.part(0.4, 0.7))?;
    if let Some(records) = &plan.records {
        example2::add(&mut outputs, records, &control.part(0.7, 0.98))?;
    }
    example3::add(&mut outputs, plan.seed, &control.part(0.98, 1.0))?;
    Ok(outputs)
}

impl Outputs {
    /// Writes the figures as files that end in `extension` and the tables as CSV, and counts the figures.
    pub fn write(&self, folder: &Path, extension: &str, control: &Control) -> Result<usize> {
        for (index, (name, figure)) in self.figures.iter().enumerate() {
            control.check()?;
            let path = folder.join(name).with_extension(extension);
            let rows = figure.plots.len().div_ceil(figure.columns).max(2);
            figure::save(figure, &path, &Layout { height_mm: 24.0 + 46.0 * rows as f64, ..Layout::default() })?;
            control.report((index + 1) as f32 / self.figures.len() as f32);
        }
        for table in &self.tables {
            let path = folder.join(table.name).with_extension("csv");
            atomic::write_with(&path, |file| {
                let mut writer = csv::Writer::from_writer(file);
                writer.write_record(table.header)?;
                table.rows.iter().try_for_each(|row| writer.write_record(row))?;
                writer.flush()
            })?;
        }
        Ok(self.figures.len())
    }

    fn figure(&mut self, name: &'static str, title: &str, columns: usize, plots: Vec<Plot>, caption: String) {
        self.figures.push((name, Figure { title: title.into(), plots, columns, caption }));
    }

    fn table(
        &mut self,
        name: &'static str,
        title: impl Into<String>,
        header: &'static [&'static str],
        rows: Vec<Vec<String>>,
    ) {
        self.tables.push(Table { name, title: title.into(), header, rows });
    }
}

/// Makes the folder, so that a bad name is met before the long work.
pub fn prepare(folder: &Path) -> Result<()> {
    if folder.exists() && !folder.is_dir() {
        return Err(Error::input(format!("{} is a file; name a folder for the figures and tables", folder.display())));
    }
    std::fs::create_dir_all(folder).map_err(|source| Error::writing(folder, source))
}

/// The method as published, with K1 = N1 = 2, μ = 1 and the automatic λ.
fn published(fault_hz: f64, [window, fft, periods]: [usize; 3], penalty: Penalty) -> Settings {
    Settings {
        window: Some(window),
        fft: Some(fft),
        periods: Some(periods),
        k1: Some(2),
        n1: Some(2),
        penalty: Some(penalty),
        mu: Some(1.0),
        paper: true,
        iterations: Some(100),
        ..Settings::new(fault_hz)
    }
}

/// A share of 1 as a number of per cent.
fn percent(share: f64) -> String {
    format!("{:.1}", 100.0 * share)
}
