//! What a diagnosis checked and what it could not, and what has grown since the baseline.

use super::ChannelDiagnosis;
use super::display::{Column, Row, Table, Tone};
use super::statement::NO_VALUE;
use crate::base::text::significant;
use crate::diagnosis::{Evidence, Growth, Reason};

impl ChannelDiagnosis {
    /// "Checked: impacts at any rate. Not checked: the ISO zone (no unit). Not compared with a baseline."
    pub(crate) fn coverage(&self) -> String {
        let diagnosis = &self.diagnosis;
        let could_search = !matches!(
            diagnosis.reason,
            Some(Reason::TooShort | Reason::RateTooLow | Reason::NearSilent | Reason::BadMeasurement)
        );
        let impacts = match (diagnosis.speed, self.machine.has_bearing()) {
            _ if !could_search => Err("impacts (the recording cannot show them)".into()),
            (None, _) => Err("fault frequencies and shaft orders (no speed)".into()),
            (_, false) => Ok("impacts at any rate"),
            _ => Ok("impacts at the machine's fault frequencies"),
        };
        let zone = self.why_no_zone().map_or(Ok("the ISO zone"), |cause| Err(format!("the ISO zone ({cause})")));
        let baseline = match self.baseline_stretch() {
            None => "Not compared with a baseline.",
            Some(_) if diagnosis.growth.is_empty() => "The baseline is not comparable with this recording.",
            Some(_) => "Compared with the baseline.",
        };
        let all: [Result<&str, String>; 2] = [impacts, zone];
        let checked: Vec<&str> = all.iter().flatten().copied().collect();
        let unchecked: Vec<&str> = all.iter().filter_map(|it| Some(it.as_ref().err()?.as_str())).collect();
        let sentences = [("Checked", checked.join(", ")), ("Not checked", unchecked.join("; "))];
        let said =
            sentences.iter().filter(|(_, list)| !list.is_empty()).map(|(start, list)| format!("{start}: {list}."));
        said.chain([baseline.to_owned()]).collect::<Vec<_>>().join(" ")
    }

    /// "no unit".
    pub(super) fn why_no_zone(&self) -> Option<&str> {
        let levels = &self.diagnosis.levels;
        levels.iso_zone.is_none().then(|| levels.no_zone_because.as_deref().unwrap_or("no ISO class"))
    }

    /// Each level beside the baseline's, the one that has grown most first.
    pub(crate) fn growth_table(&self) -> Table {
        let diagnosis = &self.diagnosis;
        let unit = diagnosis.levels.unit.as_ref().map(|unit| format!(", {unit}")).unwrap_or_default();
        let mut columns = vec![Column::words("Level"), Column::numbers("Hz")];
        columns.extend(
            [format!("Baseline (RMS{unit})"), format!("Now (RMS{unit})"), "Growth".into()].map(Column::numbers),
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
        Table { title: "Levels compared with the baseline", columns, rows: grown.into_iter().map(row).collect() }
    }
}
