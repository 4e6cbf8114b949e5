//! Example 2: an inner-race fault from the Case Western Reserve University Bearing Data Center.

use std::path::{Path, PathBuf};

use super::{Outputs, percent, published, views};
use crate::analysis::caption;
use crate::base::text::significant;
use crate::dsp::mad_sigma;
use crate::formats::{self, ImportOptions, Selection};
use crate::methods::{self, Method, Options};
use crate::plot::{Ink, Plot};
use crate::solver::{Extraction, Penalty, Settings, extract};
use crate::{Control, Error, Result, Signal};

/// The paper names no record. This is the smallest inner-race fault at its speed.
const FAULTY: Entry = Entry { number: 108, rate_hz: 12_000.0, nominal_rpm: 1730.0 };
/// The healthy records, the one at the paper's speed first.
const HEALTHY: [Entry; 4] = [
    Entry { number: 100, rate_hz: 48_000.0, nominal_rpm: 1730.0 },
    Entry { number: 99, rate_hz: 48_000.0, nominal_rpm: 1750.0 },
    Entry { number: 98, rate_hz: 48_000.0, nominal_rpm: 1772.0 },
    Entry { number: 97, rate_hz: 48_000.0, nominal_rpm: 1797.0 },
];
const INNER_RACE_ORDER: f64 = 5.4152;
/// R, L and M.
const SHAPE: [usize; 3] = [16, 128, 4];
/// The paper's η for that shape.
const ETA: f64 = 0.085;
const ANALYSED_S: f64 = 2.0;
const SHOWN_S: [f64; 2] = [0.0, 0.1];
/// Folders below the given one that are searched.
const DEPTH: u32 = 3;
const CREDIT: &str = "Data: Case Western Reserve University Bearing Data Center";

/// A record of the data set, with what its file does not say.
#[derive(Clone, Copy)]
struct Entry {
    number: u32,
    rate_hz: f64,
    nominal_rpm: f64,
}

struct Record {
    number: u32,
    signal: Signal,
    fault_hz: f64,
}

/// The drive-end signals of the faulty and of a healthy bearing.
pub struct Records {
    faulty: Record,
    healthy: Record,
}

impl Records {
    /// Reads them from the data set's MAT files, in `folder` or a little below it.
    pub fn open(folder: &Path, control: &Control) -> Result<Self> {
        if !folder.is_dir() {
            return Err(Error::input(format!("{} is no folder; name the one with the CWRU files", folder.display())));
        }
        let open = |entries: &[Entry], wanted: &str| {
            let located = |entry: &Entry| Some((*entry, find(folder, &format!("{}.mat", entry.number), DEPTH)?));
            let (entry, path) = entries.iter().find_map(located).ok_or_else(|| {
                Error::input(format!(
                    "{} does not hold {wanted}; put it there from the CWRU Bearing Data Center",
                    folder.display()
                ))
            })?;
            Record::open(entry, &path, &control.silent())
                .map_err(|error| error.after(format_args!("{}: ", path.display())))
        };
        Ok(Self {
            faulty: open(&[FAULTY], "the inner-race record, 108.mat")?,
            healthy: open(&HEALTHY, "a healthy record, one of 97.mat to 100.mat")?,
        })
    }
}

fn find(folder: &Path, name: &str, depth: u32) -> Option<PathBuf> {
    if folder.join(name).is_file() {
        return Some(folder.join(name));
    }
    let deeper = depth.checked_sub(1)?;
    let mut inside: Vec<PathBuf> = folder.read_dir().ok()?.flatten().map(|entry| entry.path()).collect();
    inside.sort();
    inside.iter().filter(|path| path.is_dir()).find_map(|path| find(path, name, deeper))
}

impl Record {
    fn open(entry: Entry, path: &Path, control: &Control) -> Result<Self> {
        let recording = formats::open(path, &ImportOptions::default(), control)?;
        let selection = Selection {
            channel: Some(format!("X{:03}_DE_time", entry.number)),
            rate_hz: Some(entry.rate_hz),
            duration_s: Some(ANALYSED_S),
            ..Selection::default()
        };
        Ok(Self {
            number: entry.number,
            signal: recording.select(&selection)?.signal.with_unit(Some("g".into())),
            fault_hz: recording.speed_rpm.unwrap_or(entry.nominal_rpm) / 60.0 * INNER_RACE_ORDER,
        })
    }

    fn sigma(&self) -> f64 {
        mad_sigma(self.signal.samples())
    }

    /// As published, with λ from the noise level `sigma`.
    fn published(&self, sigma: f64) -> Settings {
        Settings { lambda: Some(ETA * sigma), ..published(self.fault_hz, SHAPE, Penalty::Atan) }
    }
}

pub fn add(outputs: &mut Outputs, Records { faulty, healthy }: &Records, control: &Control) -> Result<()> {
    let runs = [
        (faulty, "Published", faulty.published(faulty.sigma())),
        (faulty, "Default settings", Settings::new(faulty.fault_hz)),
        (healthy, "Published, the faulty record's λ", healthy.published(faulty.sigma())),
        (healthy, "Published, its own λ", healthy.published(healthy.sigma())),
        (healthy, "Default settings", Settings::new(healthy.fault_hz)),
    ];
    let (mut extractions, mut rows) = (Vec::new(), Vec::new());
    let mut healthy_plots = vec![views::signal("Measured", Ink::Measured, &healthy.signal)];
    for (record, name, settings) in &runs {
        let extraction = extract(&record.signal, settings, &control.silent())?;
        let is_healthy = record.number == healthy.number;
        let kept = percent(extraction.kept_energy);
        if is_healthy {
            healthy_plots.push(views::signal(format!("{name}: {kept} % kept"), Ink::Extracted, &extraction.extracted));
        }
        rows.push(vec![
            format!("{} ({})", record.number, if is_healthy { "healthy" } else { "inner race" }),
            (*name).into(),
            significant(record.fault_hz, 4),
            significant(record.sigma(), 3),
            significant(extraction.lambda, 3),
            kept,
        ]);
        extractions.push(extraction);
        control.report(rows.len() as f32 / runs.len() as f32);
    }
    let header = &["Record", "Method", "Fault frequency (Hz)", "MAD σ (g)", "λ (g)", "Energy kept (%)"];
    outputs.table("example2", format!("Example 2: the first {ANALYSED_S} s of each record. {CREDIT}"), header, rows);

    add_faulty(outputs, faulty, &extractions[0], control)?;
    let plots = views::on_one_scale(healthy_plots).into_iter().map(shown).collect();
    let caption = format!("{CREDIT}, record {} at 48 kHz. Percentages are of the energy.", healthy.number);
    outputs.figure("example2-healthy", "Example 2: a healthy bearing", 2, plots, caption);
    Ok(())
}

fn add_faulty(outputs: &mut Outputs, record: &Record, extraction: &Extraction, control: &Control) -> Result<()> {
    let source = format!("{CREDIT}, record {}.", record.number);
    let mut plots = views::on_one_scale(vec![
        views::signal("Measured", Ink::Measured, &record.signal),
        views::signal("Extracted", Ink::Extracted, &extraction.extracted),
    ]);
    plots.extend([views::coefficients(extraction), views::time_profile(extraction)]);
    let caption = format!("{source} {}.", caption::of_settings(extraction));
    outputs.figure(
        "example2-faulty",
        "Example 2: an inner-race fault",
        1,
        plots.into_iter().map(shown).collect(),
        caption,
    );

    let outcome = methods::run(Method::Kurtogram, &record.signal, &Options::new(record.fault_hz), &control.silent())?;
    let plots = outcome.panels_within(record.fault_hz, SHOWN_S).into_iter().map(|panel| panel.plot);
    let caption = format!("{source} Kurtogram: {}.", outcome.summary());
    outputs.figure("example2-kurtogram", "Example 2: the fast kurtogram", 1, plots.collect(), caption);
    Ok(())
}

fn shown(plot: Plot) -> Plot {
    views::zoomed(plot, SHOWN_S)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simulate::{Kind, Recipe};

    /// A simulated stand-in for a record, under the names that the data set uses.
    fn write_record(folder: &Path, entry: Entry, kind: Kind) {
        let recipe = Recipe { duration_s: 0.12, rate_hz: entry.rate_hz, severity: 4.0, ..Recipe::new(kind, 1) };
        let (signal, name) = (recipe.run().unwrap().measured, format!("X{:03}_DE_time", entry.number));
        std::fs::create_dir_all(folder).unwrap();
        formats::write_signals(&folder.join(format!("{}.mat", entry.number)), &[(&name, &signal)]).unwrap();
    }

    #[test]
    fn records_are_found_below_the_folder_and_what_is_missing_is_named() {
        let (folder, control) = (tempfile::tempdir().unwrap(), Control::default());
        let refusal = || Records::open(folder.path(), &control).err().unwrap().to_string();
        assert!(refusal().contains("108.mat"));
        write_record(&folder.path().join("drive/inner"), FAULTY, Kind::Inner);
        assert!(refusal().contains("97.mat to 100.mat"));
        std::fs::write(folder.path().join("97.mat"), "no recording").unwrap();
        assert!(refusal().contains("97.mat: "));
        write_record(&folder.path().join("normal"), HEALTHY[0], Kind::Healthy);

        let mut outputs = Outputs::default();
        add(&mut outputs, &Records::open(folder.path(), &control).unwrap(), &control).unwrap();
        let rows = &outputs.tables[0].rows;
        let kept = |row: usize| rows[row][5].parse::<f64>().unwrap();
        assert_eq!((rows[0][2].as_str(), rows[4][0].as_str()), ("156.1", "100 (healthy)"));
        assert!(kept(0) > 40.0 && kept(1) > 40.0 && kept(4) < 2.0, "{rows:?}");
        assert_eq!(outputs.figures.len(), 3);
    }
}
