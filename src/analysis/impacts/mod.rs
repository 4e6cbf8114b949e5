//! The impacts of an extraction as a table, four plots and a few sentences.

mod angle;
mod plots;

use std::path::Path;

use serde_json::{Value, json};

use self::angle::Angles;
pub use self::plots::ImpactPlot;
use super::{Loaded, caption};
use crate::base::text::significant;
use crate::files::atomic;
use crate::machine::Machine;
use crate::plot::Figure;
use crate::project::PartId;
use crate::solver::{self, Extraction, FaultRate, Train};
use crate::{Control, Result};

/// The impacts of every fault of one extraction.
#[derive(Debug)]
pub struct Impacts {
    faults: Vec<Fault>,
    angles: Option<Angles>,
    unit: String,
    span_s: [f64; 2],
    /// The signal and the settings, in words.
    origin: String,
}

#[derive(Debug)]
struct Fault {
    id: PartId,
    /// As it was given.
    rate: FaultRate,
    /// That rate at the mean speed.
    given_hz: f64,
    train: Train,
}

impl Impacts {
    /// `extraction` must be of all of `loaded`, and `machine` as the user described it.
    pub fn of(loaded: &Loaded, extraction: &Extraction, machine: &Machine, control: &Control) -> Result<Self> {
        let trains = solver::impacts(&loaded.signal, extraction, control)?;
        let angles = Angles::of(loaded, machine, &trains);
        let faults = (1..).map(PartId::Fault).zip(extraction.rates()).zip(extraction.settings.masks()).zip(trains);
        Ok(Self {
            faults: faults
                .map(|(((id, rate), mask), train)| Fault { id, rate, given_hz: mask.fault_hz, train })
                .collect(),
            angles,
            unit: loaded.signal.unit().unwrap_or_default().into(),
            span_s: loaded.signal.span_s(),
            origin: format!("{}. {}", caption::of_signal(loaded), caption::of_settings(extraction)),
        })
    }

    /// The faults that have any impacts, counted from 0.
    pub fn found(&self) -> impl Iterator<Item = usize> {
        (0..self.faults.len()).filter(|&fault| !self.faults[fault].train.impacts.is_empty())
    }

    /// Each impact with its fault's number, in order of time.
    fn in_order(&self) -> Vec<(usize, &solver::Impact)> {
        let numbered = (1..).zip(&self.faults);
        let mut rows: Vec<_> =
            numbered.flat_map(|(part, fault)| fault.train.impacts.iter().map(move |impact| (part, impact))).collect();
        rows.sort_by(|a, b| a.1.time_s.total_cmp(&b.1.time_s));
        rows
    }

    /// Writes a CSV with a row for each impact, in order of time.
    pub fn write_table(&self, path: &Path) -> Result<()> {
        let rows = self.in_order();
        atomic::write_with(path, |file| {
            writeln!(file, "time_s,part,height{},lag_periods", if self.angles.is_some() { ",angle_deg" } else { "" })?;
            rows.into_iter().try_for_each(|(part, impact)| {
                let angle = self.angles.as_ref().map(|angles| format!(",{:.2}", angles.degrees_at(impact.time_s)));
                let (time_s, height, lag) = (impact.time_s, impact.height as f32, impact.lag_periods);
                writeln!(file, "{time_s:.7},{part},{height:?}{},{lag:.4}", angle.unwrap_or_default())
            })
        })
    }

    /// The rows of [`Self::write_table`], with all their digits.
    pub fn rows_json(&self) -> Value {
        let row = |(part, it): (usize, &solver::Impact)| {
            let angle_deg = self.angles.as_ref().map(|angles| angles.degrees_at(it.time_s));
            json!({
                "time_s": it.time_s, "part": part, "height": it.height, "angle_deg": angle_deg,
                "lag_periods": it.lag_periods,
            })
        };
        self.in_order().into_iter().map(row).collect()
    }

    /// What was found of one fault, as a sentence without its full stop.
    pub fn summary(&self, fault: usize) -> String {
        let Some(Fault { id, rate, given_hz, train }) = self.faults.get(fault) else { return String::new() };
        let name = if self.faults.len() > 1 { format!("{}: ", id.title()) } else { String::new() };
        let count = match train.impacts.len() {
            0 => return format!("{name}No impacts stand above the noise at {}", rate.words(5)),
            1 => "1 impact".into(),
            count => format!("{count} impacts"),
        };
        let mut words = format!("{name}{count} at {}", rate.times(train.mean_hz / given_hz).words(5));
        words.extend(train.jitter.map(|jitter| format!(", with intervals that vary by {:.2} %", 100.0 * jitter)));
        if let Some(shape) = &train.shape {
            words += &format!("; ringing at {} Hz", significant(shape.ringing_hz, 3));
            words.extend(shape.damping_ratio.map(|ratio| format!(" with {} % damping", significant(100.0 * ratio, 2))));
        }
        words
    }

    /// What [`Self::summary`] says of each fault, for scripts.
    pub fn json(&self) -> Value {
        let of_fault = |Fault { train, .. }: &Fault| {
            json!({
                "count": train.impacts.len(),
                "mean_hz": (train.impacts.len() > 1).then_some(train.mean_hz),
                "jitter": train.jitter,
                "ringing_hz": train.shape.as_ref().map(|shape| shape.ringing_hz),
                "damping_ratio": train.shape.as_ref().and_then(|shape| shape.damping_ratio),
            })
        };
        self.faults.iter().map(of_fault).collect()
    }

    /// Where the shaft's angle comes from, or why there is none.
    pub fn angle_note(&self) -> String {
        self.angles.as_ref().map_or("The shaft angle needs the speed".into(), Angles::describe)
    }

    /// The plots of these faults. One without impacts is only named in the caption, unless it is alone.
    pub fn figure(&self, file_name: &str, faults: &[usize]) -> Figure {
        let mut drawn: Vec<usize> = self.found().filter(|fault| faults.contains(fault)).collect();
        let title = if drawn.is_empty() { "no impacts stand above the noise" } else { "impacts" };
        if drawn.is_empty() {
            drawn.extend(faults.first());
        }
        let plots = drawn.iter().flat_map(|&fault| ImpactPlot::ALL.map(|plot| self.plot(fault, plot)));
        let summaries: Vec<String> = faults.iter().map(|&fault| self.summary(fault)).collect();
        Figure {
            title: format!("{file_name}: {title}"),
            plots: plots.flatten().collect(),
            columns: 2,
            caption: format!("{}. {}. {}.", summaries.join(". "), self.angle_note(), self.origin),
        }
    }

    /// A figure for each fault that has impacts, with a caption that leaves the settings to the report.
    pub fn report_figures(&self) -> Vec<Figure> {
        let figure = |fault| Figure {
            caption: format!("{}. {}.", self.summary(fault), self.angle_note()),
            ..self.figure("", &[fault])
        };
        self.found().map(figure).collect()
    }
}
