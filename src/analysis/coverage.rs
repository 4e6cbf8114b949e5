//! What a diagnosis checked and what it could not, and what has grown since the reference.

use super::ChannelDiagnosis;
use super::display::{Column, Row, Table, Tone};
use super::statement::NO_VALUE;
use crate::base::text::significant;
use crate::diagnosis::{Evidence, Growth, Reason};

impl ChannelDiagnosis {
    /// "Checked: impacts. Not checked: no unit, so no zone; no reference, so no growth."
    pub(crate) fn coverage(&self) -> String {
        let diagnosis = &self.diagnosis;
        let could_search = !matches!(
            diagnosis.reason,
            Some(Reason::TooShort | Reason::RateTooLow | Reason::NearSilent | Reason::BadMeasurement)
        );
        let impacts = match (diagnosis.speed, self.machine.has_bearing()) {
            _ if !could_search => Err("the record is unfit to show impacts".into()),
            (None, _) => Err("no speed, so no part and no rotor".into()),
            (_, false) => Ok("impacts at any rate"),
            _ => Ok("impacts at the machine's rates"),
        };
        let zone = self.why_no_zone().map_or(Ok("the ISO zone"), |cause| Err(format!("{cause}, so no zone")));
        let growth = match self.baseline_stretch() {
            None => Err("no reference, so no growth".into()),
            Some(_) if diagnosis.growth.is_empty() => Err("an unlike reference, so no growth".into()),
            Some(_) => Ok("growth since the reference"),
        };
        let all: [Result<&str, String>; 3] = [impacts, zone, growth];
        let checked: Vec<&str> = all.iter().flatten().copied().collect();
        let unchecked: Vec<&str> = all.iter().filter_map(|it| Some(it.as_ref().err()?.as_str())).collect();
        let sentences = [("Checked", checked.join(", ")), ("Not checked", unchecked.join("; "))];
        let said =
            sentences.iter().filter(|(_, list)| !list.is_empty()).map(|(start, list)| format!("{start}: {list}."));
        said.collect::<Vec<_>>().join(" ")
    }

    /// "no unit".
    pub(super) fn why_no_zone(&self) -> Option<&str> {
        let levels = &self.diagnosis.levels;
        levels.iso_zone.is_none().then(|| levels.no_zone_because.as_deref().unwrap_or("no ISO class"))
    }

    /// Each level beside the reference's, the one that has grown most first.
    pub(crate) fn growth_table(&self) -> Table {
        let diagnosis = &self.diagnosis;
        let unit = diagnosis.levels.unit.as_ref().map(|unit| format!(", {unit}")).unwrap_or_default();
        let mut columns = vec![Column::words("Level"), Column::numbers("Hz")];
        columns.extend(
            [format!("Reference (RMS{unit})"), format!("Now (RMS{unit})"), "Growth".into()].map(Column::numbers),
        );
        let tone = |growth: &Growth| -> Option<Tone> {
            let rests_on_it = |evidence: &Evidence| matches!(evidence, Evidence::Growth(own) if own == growth);
            diagnosis.conditions.iter().find(|it| rests_on_it(&it.evidence)).map(|it| it.status.tone())
        };
        let row = |growth: &Growth| {
            let hz = growth.hz.map_or(NO_VALUE.into(), |hz| format!("{hz:.1}"));
            let [before, now] = [growth.before, growth.now].map(|rms| significant(rms, 3));
            let factor = format!("{} ×", significant(growth.factor, 2));
            Row { tone: tone(growth), ..Row::of([growth.label.clone(), hz, before, now, factor]) }
        };
        let mut grown: Vec<&Growth> = diagnosis.growth.iter().collect();
        grown.sort_by(|a, b| b.factor.total_cmp(&a.factor));
        Table { title: "Growth since the reference", columns, rows: grown.into_iter().map(row).collect() }
    }
}
