//! A study as sentences, tables and CSV, described once for the terminal, the window and the report.

use std::path::Path;

use super::shaft::Shaft;
use super::{ChannelPhase, OrderReading, Resonance, Study};
use crate::Result;
use crate::analysis::display::{Column, Row, Table};
use crate::analysis::statement::NO_VALUE;
use crate::base::text::{inert_cell, significant};
use crate::files::atomic;
use crate::project::Sense;

pub fn convention(shaft: &Shaft, names: &[&str]) -> String {
    let behind = format!("the lag behind {}", names[0]);
    let from_pulse = "Phase is the lag from the pulse's leading edge to the next positive peak, from 0 to 360°";
    match (shaft.has_reference, names.len() > 1) {
        (true, true) => format!("{from_pulse}. Relative phase is {behind}."),
        (true, false) => format!("{from_pulse}."),
        (false, true) => format!("Relative phase is {behind}, from 0 to 360°."),
        (false, false) => "There is no phase: it needs one pulse a turn, or a second channel.".into(),
    }
}

/// "123°". A lag that would round to 360 is 0.
pub fn degrees(lag_deg: f64) -> String {
    format!("{}°", lag_deg.round() % 360.0)
}

/// "2×".
pub fn times(order: f64) -> String {
    format!("{}×", significant(order, 4))
}

/// A row for each reading, in the columns that any of them fills. A phase that is not steady stands in brackets.
fn table_of(readings: &[&OrderReading], amplitude_title: &str) -> Table {
    fn lag(reading: &OrderReading, lag_deg: Option<f64>) -> Option<String> {
        let lag = degrees(lag_deg?);
        Some(if reading.is_steady() == Some(false) { format!("({lag})") } else { lag })
    }
    type Cell = fn(&OrderReading) -> Option<String>;
    let all: [(&str, Cell); 6] = [
        ("Order", |it| Some(times(it.order))),
        (amplitude_title, |it| Some(significant(it.amplitude, 3))),
        ("Phase", |it| lag(it, it.phase_deg)),
        ("Spread", |it| it.phase_spread_deg.map(|spread| format!("±{spread:.0}°"))),
        ("Relative", |it| lag(it, it.relative_phase_deg)),
        ("Coherence", |it| it.coherence.map(|coherence| format!("{coherence:.2}"))),
    ];
    let used: Vec<_> = all.iter().filter(|(_, cell)| readings.iter().any(|it| cell(it).is_some())).collect();
    let row = |it: &&OrderReading| Row::of(used.iter().map(|(_, cell)| cell(it).unwrap_or(NO_VALUE.into())));
    let columns = used.iter().map(|(title, _)| Column::numbers(*title)).collect();
    Table { title: "", columns, rows: readings.iter().map(row).collect() }
}

impl Study {
    /// How the orders were read, and the convention.
    pub fn describe(&self) -> String {
        let [first, last] = self.shaft.read_angles();
        let (rpm, turns) = (significant(self.phase.rpm, 4), last - first);
        format!("Read over {turns} turns at {rpm} rpm{}. {}", self.less_slow_roll(), self.phase.convention)
    }

    fn less_slow_roll(&self) -> String {
        self.phase.slow_roll_rpm.map_or(String::new(), |rpm| format!(", less the slow roll at {rpm:.0} rpm"))
    }

    /// What the Bode plot is of, and what it can show. `None` at a steady speed.
    pub fn describe_sweep(&self) -> Option<String> {
        let (shaft, sweep) = (&self.shaft, self.shaft.sweep.as_ref()?);
        let [from_s, to_s] = sweep.span_s.map(|time_s| significant(time_s, 3));
        let kind = if sweep.is_run_up() { "Run-up" } else { "Coast-down" };
        let (first, last) = (sweep.rpm.first()?, sweep.rpm.last()?);
        let has_resonance = self.phase.channels.iter().any(|channel| !channel.resonances.is_empty());
        let finding = match (shaft.locks(self.phase.order), has_resonance) {
            (true, true) => format!("Margins count from the {}, {:.0} rpm", shaft.running_name, self.phase.running_rpm),
            (true, false) => "No peak has the phase shift of a resonance".into(),
            (false, _) if shaft.is_counted => "Only a whole order has a phase, so no resonance is marked".into(),
            (false, _) => "With no tachometer on the shaft there is no phase, so no peak is called a resonance".into(),
        };
        let slow_roll = self.less_slow_roll();
        Some(format!("{kind} from {first:.0} to {last:.0} rpm, {from_s} to {to_s} s{slow_roll}. {finding}."))
    }

    /// The orbit's size and sense. `None` if there is no orbit.
    pub fn describe_orbit(&self) -> Option<String> {
        let paths = self.paths.as_ref().ok()?;
        let (orbit, unit) = (&paths.orbit, self.amplitude_unit(&self.phase.channels[paths.pair[0]]));
        let ([x, y], [major, minor]) = (&orbit.channels, [orbit.major, orbit.minor].map(|it| significant(it, 3)));
        let against_rotation = orbit.is_forward.map_or("", |it| if it { " forward," } else { " backward," });
        let whirl = match orbit.whirl {
            Some(Sense::XToY) => format!("It whirls{against_rotation} from {x} towards {y}"),
            Some(Sense::YToX) => format!("It whirls{against_rotation} from {y} towards {x}"),
            None => "It is too flat or too unsteady to show a direction of whirl".into(),
        };
        let (order, rpm, tilt) = (times(self.phase.order), significant(self.phase.rpm, 4), orbit.tilt_deg);
        Some(format!(
            "The {order} orbit at {rpm} rpm is {major} by {minor} {unit}, tilted by {tilt:.0}°, if the two sensors are \
             at right angles. {whirl}."
        ))
    }

    /// "mm/s RMS".
    pub(super) fn amplitude_unit(&self, channel: &ChannelPhase) -> String {
        format!("{} {}", channel.unit.as_deref().unwrap_or_default(), self.phase.measure.title()).trim().into()
    }

    /// The orders of the channel at `index`.
    pub fn orders_table(&self, index: usize) -> Table {
        let channel = &self.phase.channels[index];
        table_of(&Vec::from_iter(&channel.orders), &self.amplitude_unit(channel))
    }

    /// The orders up to `most` of every channel, and the chosen one.
    pub fn joint_table(&self, most: usize) -> Table {
        let is_listed = |it: &&OrderReading| it.order <= most as f64 || it.order == self.phase.order;
        let channels = self.phase.channels.iter();
        let (channels, readings): (Vec<_>, Vec<_>) =
            channels.flat_map(|own| own.orders.iter().filter(is_listed).map(move |it| (own, it))).unzip();
        let mut table = table_of(&readings, "Amplitude");
        table.columns.insert(0, Column::words("Channel"));
        for (row, channel) in table.rows.iter_mut().zip(channels) {
            row.cells[1] = format!("{} {}", row.cells[1], self.amplitude_unit(channel));
            row.cells.insert(0, channel.channel.clone());
        }
        table
    }

    /// "Velocity of ch1, horizontal".
    pub fn orders_title(&self, index: usize) -> String {
        let channel = &self.phase.channels[index];
        let direction =
            channel.direction.map(|it| it.key()).filter(|key| !channel.channel.to_lowercase().contains(key));
        let direction = direction.map_or(String::new(), |key| format!(", {key}"));
        format!("{} of {}{direction}", self.traces[index].conversion.quantity, channel.channel)
    }

    /// What the brackets in the tables of orders mean, if there are any.
    pub fn legend(&self) -> Option<&'static str> {
        let mut readings = self.phase.channels.iter().flat_map(|channel| &channel.orders);
        let is_bracketed =
            |it: &OrderReading| it.is_steady() == Some(false) && it.phase_deg.or(it.relative_phase_deg).is_some();
        readings.any(is_bracketed).then_some("A phase in brackets is not steady, so do not rely on it.")
    }

    /// The resonances of all channels, if there are any.
    pub fn resonances_table(&self) -> Option<Table> {
        let mut columns = vec![Column::words("Channel")];
        columns.extend(["rpm", "Hz", "Amplification", "Margin"].map(Column::numbers));
        let row = |channel: &ChannelPhase, it: &Resonance| {
            let [rpm, hz, factor] = [(it.rpm, 4), (it.hz, 3), (it.amplification, 2)].map(|(x, n)| significant(x, n));
            let side = if it.margin_percent < 0.0 { "below" } else { "above" };
            Row::of([channel.channel.clone(), rpm, hz, factor, format!("{:.0} % {side}", it.margin_percent.abs())])
        };
        let channels = self.phase.channels.iter();
        let rows: Vec<Row> = channels.flat_map(|own| own.resonances.iter().map(|it| row(own, it))).collect();
        (!rows.is_empty()).then_some(Table { title: "Resonances", columns, rows })
    }

    /// Writes the chosen order at each speed of a run-up, or at a steady speed every order.
    pub fn save_numbers(&self, path: &Path) -> Result<()> {
        let phase = &self.phase;
        atomic::write_with(path, |file| {
            let mut writer = csv::Writer::from_writer(file);
            let numbers = ["order", "rpm", "amplitude", "phase_deg", "relative_phase_deg", "coherence"];
            writer.write_record(["channel"].into_iter().chain(numbers).chain(["unit"]))?;
            for channel in &phase.channels {
                let swept =
                    channel.bode.iter().map(|it| ([phase.order, it.rpm, it.amplitude], [it.phase_deg, None, None]));
                let held = channel.orders.iter().filter(|_| channel.bode.is_empty()).map(|it| {
                    ([it.order, phase.rpm, it.amplitude], [it.phase_deg, it.relative_phase_deg, it.coherence])
                });
                let [name, unit] =
                    [&channel.channel, &self.amplitude_unit(channel)].map(|it| inert_cell(it).into_owned());
                for (always, perhaps) in swept.chain(held) {
                    let values = always.map(Some).into_iter().chain(perhaps);
                    let cells = values.map(|value| value.map_or(String::new(), |value| significant(value, 7)));
                    writer.write_record([name.clone()].into_iter().chain(cells).chain([unit.clone()]))?;
                }
            }
            writer.flush()
        })
    }
}
