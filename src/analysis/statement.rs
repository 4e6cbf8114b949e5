//! What is said of one channel: its tables and its facts.

use super::ChannelDiagnosis;
use super::display::{Column, Facts, Row, Table, Tone, known};
use crate::base::text::significant;
use crate::diagnosis::{
    Attribution, Candidate, Condition, ConditionKind, Finding, LineReading, Severity, Standing, Status, Verdict,
};

/// Stands in a cell that has no value.
pub const NO_VALUE: &str = "–";
/// The significance that noise reaches once in a thousand recordings.
const SIGNIFICANT: f64 = 3.0;

impl Status {
    /// Only a record that was judged, and found healthy, is green.
    pub(crate) fn tone(self) -> Tone {
        match self {
            Self::Ok => Tone::Clear,
            Self::Act => Tone::Alarm,
            Self::Watch | Self::Unknown | Self::Stopped => Tone::Unsure,
        }
    }
}

impl Severity {
    /// What stands before the status in a headline: "Severity 3, advanced. ".
    pub(crate) fn lead(self) -> String {
        if self == Self::Nothing { String::new() } else { format!("Severity {self}. ") }
    }
}

impl Condition {
    /// A heading: "Outer race fault".
    pub(crate) fn title(&self) -> String {
        self.kind_title() + &self.place()
    }

    /// The same within a sentence. A component's name keeps its capitals.
    pub(crate) fn in_lower_case(&self) -> String {
        self.kind_title().to_lowercase() + &self.place()
    }

    fn place(&self) -> String {
        let name =
            self.component.as_ref().filter(|_| !matches!(self.kind, ConditionKind::Belt | ConditionKind::RotorBars));
        name.map(|name| format!(" in {name}")).unwrap_or_default()
    }

    fn kind_title(&self) -> String {
        match self.kind {
            ConditionKind::Outer => Verdict::Outer.to_string(),
            ConditionKind::Inner => Verdict::Inner.to_string(),
            ConditionKind::Ball => Verdict::Ball.to_string(),
            ConditionKind::Cage => Verdict::Cage.to_string(),
            ConditionKind::Gear => Verdict::Gear.to_string(),
            ConditionKind::Shaft => Verdict::Shaft.to_string(),
            ConditionKind::Bearing => "Bearing fault".into(),
            ConditionKind::Faint => "Faint bearing lines".into(),
            ConditionKind::Level => "High-frequency level increased".into(),
            ConditionKind::OncePerTurn => "High 1× vibration".into(),
            ConditionKind::TwicePerTurn => "High 2× vibration".into(),
            ConditionKind::ManyHarmonics => "High shaft harmonics".into(),
            ConditionKind::Overall => "High vibration".into(),
            ConditionKind::Belt => "Belt fault".into(),
            ConditionKind::RotorBars => "Rotor bar fault".into(),
            ConditionKind::Resonance => "Resonance".into(),
        }
    }
}

impl ChannelDiagnosis {
    /// The most urgent condition's heading, or else that of the flaw that prevents a verdict, or the verdict's.
    pub(crate) fn title(&self) -> String {
        let diagnosis = &self.diagnosis;
        let flaw = || diagnosis.blocking_flaw().filter(|_| !diagnosis.stopped).map(|flaw| flaw.title().to_owned());
        diagnosis
            .conditions
            .first()
            .map(Condition::title)
            .or_else(flaw)
            .unwrap_or_else(|| diagnosis.verdict.to_string())
    }

    /// A row for each condition that rests on impacts, in their order.
    pub(crate) fn findings_table(&self) -> Table {
        let has_extractions = self.impacts().any(|(_, finding)| finding.extraction.is_some());
        let row = |(condition, finding): (&Condition, &Finding)| {
            let sidebands =
                finding.sidebands.as_ref().map(|lines| format!("±{:.1} Hz ({})", lines.spacing_hz, lines.of));
            let cells = [
                format!("{} ({})", condition.title(), finding.label),
                if finding.line.is_some() { hertz(finding.expected_hz) } else { NO_VALUE.into() },
                hertz(finding.found_hz),
                harmonics(&finding.harmonics),
                sidebands.unwrap_or("none".into()),
                band(finding.band_hz) + if finding.prewhitened { ", prewhitened" } else { "" },
            ];
            let mut row = scored(cells, finding.found_hz, finding.height_db, finding.strength);
            let kept = finding.extraction.as_ref().map_or(NO_VALUE.into(), |extraction| extraction.kept_text());
            row.cells.extend(has_extractions.then_some(kept));
            Row { tone: Some(condition.status.tone()), ..row }
        };
        let mut columns = with_scores([
            Column::words("Part"),
            Column::numbers("Expected (Hz)"),
            Column::numbers("Found (Hz)"),
            Column::words("Harmonics"),
            Column::words("Sidebands"),
            Column::words("Band (Hz)"),
        ]);
        columns.extend(has_extractions.then(|| Column::numbers("Kept energy")));
        Table { title: "Impacts found, the most urgent first", columns, rows: self.impacts().map(row).collect() }
    }

    /// What was measured at each of the machine's lines, be it a fault or not.
    pub(crate) fn lines_table(&self) -> Table {
        let row = |line: &LineReading| {
            let found = if line.refined_hz == line.expected_hz { NO_VALUE.into() } else { hertz(line.refined_hz) };
            let cells = [line.label.clone(), hertz(line.expected_hz), found];
            let mut row = scored(cells, line.refined_hz, line.height_db, line.strength);
            let condition = self.impacts().find(|(_, finding)| finding.line == Some(line.id));
            row.cells.push(condition.map_or(NO_VALUE.into(), |(condition, _)| condition.title()));
            row
        };
        let columns = [Column::words("Line"), Column::numbers("Expected (Hz)"), Column::numbers("Found (Hz)")];
        // The other bearings of a train would fill pages, so their lines are listed only where something repeats.
        let (lines, train) = (self.machine.lines(), self.machine.train());
        let is_far = |id| lines.iter().any(|it| it.id == id && it.source.is_bearings() && train.sensor() != it.place);
        let listed = self.diagnosis.lines.iter().filter(|line| line.significance >= SIGNIFICANT || !is_far(line.id));
        let rows = listed.map(row).collect();
        let mut columns = with_scores(columns);
        columns.push(Column::words("Finding"));
        Table { title: "Fault and forcing frequencies", columns, rows }
    }

    /// Each train of impacts with its source.
    pub(crate) fn account_table(&self) -> Table {
        let row = |it: &Attribution| {
            let (standing, tone) = match it.standing {
                Standing::Fault => ("fault", Some(Tone::Alarm)),
                Standing::Faint => ("faint", Some(Tone::Unsure)),
                Standing::Undecided => ("ambiguous", Some(Tone::Unsure)),
                Standing::SideEffect => ("caused by a stronger fault", None),
                Standing::Shallow => ("too weak for a fault", None),
                Standing::Healthy => ("normal", None),
            };
            let [label, component] = [&it.label, &it.component].map(|name| name.clone().unwrap_or(NO_VALUE.into()));
            Row { tone, ..scored([hertz(it.hz), label, component, standing.into()], it.hz, it.height_db, it.strength) }
        };
        let columns = [
            Column::numbers("Rate (Hz)"),
            Column::words("Matches"),
            Column::words("Component"),
            Column::words("Assessment"),
        ];
        let rows = self.diagnosis.account.iter().map(row).collect();
        Table { title: "Periodic impacts and their sources", columns: with_scores(columns), rows }
    }

    /// The strongest repetition rates, whatever their cause, except those in the table of sources.
    pub(crate) fn rates_table(&self) -> Table {
        let row = |rate: &Candidate| {
            let fits = rate.label.clone().unwrap_or(NO_VALUE.into());
            let cells = [hertz(rate.hz), fits, harmonics(&rate.harmonics), band(rate.band_hz)];
            scored(cells, rate.hz, rate.height_db, rate.strength)
        };
        let columns = [
            Column::numbers("Rate (Hz)"),
            Column::words("Matches"),
            Column::words("Harmonics"),
            Column::words("Band (Hz)"),
        ];
        let is_new = |rate: &&Candidate| self.diagnosis.account.iter().all(|it| (it.hz / rate.hz - 1.0).abs() > 0.003);
        let rows = self.diagnosis.candidates.iter().filter(is_new).map(row).collect();
        let title =
            if self.diagnosis.account.is_empty() { "Strongest repetition rates" } else { "Other repetition rates" };
        Table { title, columns: with_scores(columns), rows }
    }

    /// The tables of evidence that have any rows.
    pub(crate) fn tables(&self) -> Vec<Table> {
        let tables =
            [self.findings_table(), self.growth_table(), self.account_table(), self.lines_table(), self.rates_table()];
        tables.into_iter().filter(|table| !table.rows.is_empty()).collect()
    }

    /// How to read those tables.
    pub(crate) fn legend(&self) -> String {
        let [from_s, to_s] = self.diagnosis.searched_s.map(|time_s| significant(time_s, 4));
        format!(
            "Measured on the recording itself from {from_s} to {to_s} s, never on the extraction. \
             “Over noise” is the tallest harmonic's height over the envelope spectrum's noise floor; noise alone \
             reaches 10 to 12 dB. Healthy machines have lines too, so a fault is judged by its strength: the depth \
             of modulation, about 0 for none and 1 or more for impacts without noise."
        )
    }

    pub(crate) fn machine_facts(&self) -> Facts {
        let machine = &self.machine;
        let likely = self.diagnosis.likely_rpm.iter().map(|rpm| format!("{} rpm", significant(*rpm, 4)));
        let joined = |items: Vec<String>| (!items.is_empty()).then(|| items.join(", "));
        let gears = machine.gears.iter().map(|stage| format!("{}:{}", stage.driving_teeth, stage.driven_teeth));
        let custom = machine.custom.iter().map(|custom| format!("{} at {} Hz", custom.name, significant(custom.hz, 5)));
        let shafts = self.diagnosis.shafts.iter().map(|shaft| {
            format!(
                "{} {} rpm{}",
                shaft.name,
                significant(shaft.rpm, 4),
                if shaft.is_measured { "" } else { " (calculated)" }
            )
        });
        known([
            ("Name", machine.train.as_ref().map(|train| train.name.clone()).filter(|name| !name.is_empty())),
            ("Speed", Some(self.diagnosis.speed.map_or("not given".into(), |speed| speed.to_string()))),
            ("Shafts", joined(shafts.collect()).filter(|_| self.diagnosis.shafts.len() > 1)),
            ("Inverter's output", self.diagnosis.supply_hz.map(|hz| format!("{} Hz", significant(hz, 4)))),
            ("Sensor on", machine.sensor_text()),
            ("Likely speeds", joined(likely.collect())),
            ("Bearing", Some(machine.sensor_bearing().map_or("not given".into(), |bearing| bearing.describe()))),
            ("Makers", machine.sensor_bearing().and_then(|bearing| bearing.remark_on_makers())),
            ("Gear teeth", joined(gears.collect())),
            ("Other frequencies", joined(custom.collect())),
            ("Zone limits", machine.zone_limits().map(|class| class.to_string())),
            ("Mains", machine.mains_hz.map(|hz| format!("{} Hz", significant(hz, 5)))),
        ])
    }

    pub(crate) fn level_facts(&self) -> Facts {
        let levels = &self.diagnosis.levels;
        let in_unit =
            |value: f64| format!("{} {}", significant(value, 3), levels.unit.as_deref().unwrap_or("(unit not known)"));
        let velocity = match levels.velocity_rms_mm_s.zip(levels.velocity_band_hz) {
            Some((mm_s, band_hz)) => format!("{} mm/s over {} Hz", significant(mm_s, 3), band(band_hz)),
            None => "not measured".into(),
        };
        let zone = match levels.iso_zone.zip(self.machine.zone_limits()) {
            Some((zone, class)) => {
                let [ab, bc, cd] = class.mm_s();
                format!("{zone}: {} (B begins at {ab}, C at {bc}, D at {cd} mm/s)", zone.meaning())
            }
            None => format!("not given: {}", self.why_no_zone().unwrap_or_default()),
        };
        vec![
            ("RMS", in_unit(levels.rms)),
            ("Peak", in_unit(levels.peak)),
            ("Crest factor", significant(levels.crest_factor, 3)),
            ("Kurtosis", format!("{} (random noise has 3)", significant(levels.kurtosis, 3))),
            ("Velocity RMS", velocity),
            ("Zone", zone),
        ]
    }
}

fn with_scores(columns: impl IntoIterator<Item = Column>) -> Vec<Column> {
    columns.into_iter().chain([Column::numbers("Strength"), Column::numbers("Over noise (dB)")]).collect()
}

fn scored(cells: impl IntoIterator<Item = String>, hz: f64, height_db: Option<f64>, strength: f64) -> Row {
    let scores = [strength_text(strength), height_db.map_or(NO_VALUE.into(), |db| format!("{db:.0}"))];
    Row { hz: Some(hz), ..Row::of(cells.into_iter().chain(scores)) }
}

pub fn strength_text(strength: f64) -> String {
    format!("{strength:.2}")
}

fn hertz(hz: f64) -> String {
    format!("{hz:.2}")
}

fn band([low_hz, high_hz]: [f64; 2]) -> String {
    format!("{low_hz:.0}–{high_hz:.0}")
}

/// "1–6" for an unbroken run, otherwise "1, 2, 5".
fn harmonics(harmonics: &[u32]) -> String {
    match harmonics {
        [first, _, .., last] if (last - first) as usize == harmonics.len() - 1 => format!("{first}–{last}"),
        _ => harmonics.iter().map(u32::to_string).collect::<Vec<_>>().join(", "),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simulate::{Kind, Recipe};
    use crate::trend::tests::{loaded, machine};

    #[test]
    fn a_faults_line_stands_far_higher_over_the_noise_than_a_line_of_noise() {
        let height_db = |kind| {
            let found = ChannelDiagnosis::of(&loaded(Recipe::new(kind, 1)), &machine(), &Default::default()).unwrap();
            found.diagnosis.lines.iter().find(|line| line.label == "BPFI").unwrap().height_db.unwrap_or(0.0)
        };
        let heights_db = [Kind::Noise, Kind::Inner].map(height_db);
        assert!(heights_db[0] < 15.0 && heights_db[1] > 20.0, "{heights_db:?}");
    }

    #[test]
    fn the_tables_set_the_faulty_line_apart_and_give_the_sidebands_spacing() {
        let signal = loaded(Recipe::new(Kind::Inner, 1));
        let found = ChannelDiagnosis::of(&signal, &machine(), &Default::default()).unwrap();
        assert!(found.findings_table().rows[0].cells.contains(&"±29.2 Hz (shaft)".into()));
        let lines = found.lines_table().rows.into_iter().filter(|row| row.cells.last().unwrap() != NO_VALUE);
        let named: Vec<_> = lines.map(|row| [0, 4, 5].map(|column| row.cells[column].clone())).collect();
        let height = format!("{:.0}", found.diagnosis.findings[0].height_db.unwrap());
        assert_eq!(named, [["BPFI", height.as_str(), "Inner race fault"]]);
    }
}
