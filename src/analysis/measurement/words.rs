//! What is said of a whole measurement.

use std::collections::HashSet;

use super::{ChannelDiagnosis, Heard, Measurement};
use crate::analysis::display::{Banner, Column, Row, Table};
use crate::analysis::statement::{NO_VALUE, strength_text};
use crate::base::text::{sentence, significant};
use crate::diagnosis::{Condition, Diagnosis, Flaw, Handling, Status};

impl Measurement {
    /// The most urgent condition's heading, or else the verdict's.
    pub(crate) fn title(&self) -> String {
        self.most_urgent().1.title()
    }

    /// The severity, the status and the advice; the flaws of the measurement; the channels that show it; what was
    /// checked; and the verdict's summary.
    pub(crate) fn banner(&self) -> Banner {
        let (_, leader) = self.most_urgent();
        let Diagnosis { status, advice, summary, .. } = &leader.diagnosis;
        let is_judged = !matches!(status, Status::Unknown | Status::Stopped);
        let headline = match leader.diagnosis.blocking_flaw() {
            _ if is_judged => {
                format!("{}{status}: {}{}", self.severity().lead(), leader.title(), self.equally_urgent())
            }
            Some(flaw) => format!("{status}: {}", flaw.title()),
            None => status.to_string(),
        };
        let by_phase =
            self.likely_causes().into_iter().map(|it| it.sentence).reduce(|all, next| format!("{all} {next}"));
        let details = [
            Some(advice.clone()),
            self.flaws_besides(advice),
            by_phase,
            self.where_detected(),
            Some(leader.coverage()),
            Some(sentence(summary)),
        ];
        Banner { tone: status.tone(), headline, details: details.into_iter().flatten().collect() }
    }

    /// What to check for each flaw that the advice does not speak of.
    fn flaws_besides(&self, advice: &str) -> Option<String> {
        let words = |(channel, flaw): (&str, &Flaw)| {
            let (title, check) = flaw.kind.title_and_check();
            let place = if self.channels.len() > 1 { format!(" on {channel}") } else { String::new() };
            let done = match flaw.action {
                Handling::Mended | Handling::LeftOut => ", left out",
                Handling::Noted | Handling::NotJudged => "",
            };
            format!("{title}{place}{done}: {check}.")
        };
        let all: Vec<String> =
            self.quality().into_iter().filter(|(_, flaw)| flaw.sentence != advice).map(words).collect();
        (!all.is_empty()).then(|| all.join(" "))
    }

    /// What follows the first condition in a headline, so that a repair is not planned for one fault of two.
    fn equally_urgent(&self) -> String {
        let all: Vec<&Condition> = self.conditions().into_iter().map(|heard| heard.condition).collect();
        let Some(first) = all.first() else { return String::new() };
        let others: Vec<_> = all.iter().filter(|it| it.status == first.status && it.title() != first.title()).collect();
        match others[..] {
            [] => String::new(),
            [other] => format!(", and {}", other.in_lower_case()),
            _ => format!(", and {} more findings", others.len()),
        }
    }

    /// A sentence for each thing that is wrong, the most urgent first.
    pub(crate) fn sentences(&self) -> Vec<String> {
        let with_bearings = |Heard { condition, .. }: &Heard| match &condition.bearings[..] {
            [] => condition.sentence.clone(),
            bearings => format!("{} Bearings that would fit: {}.", condition.sentence, bearings.join(", ")),
        };
        let all = self.conditions();
        // The advice on a level is that condition's own sentence.
        let in_advice = all.first().is_some_and(|first| first.condition.impacts().is_none());
        let question = self.most_urgent().1.diagnosis.question.iter().map(|question| question.sentence.clone());
        all.iter().skip(usize::from(in_advice)).map(with_bearings).chain(question).collect()
    }

    /// Names the channels that show each condition, if all channels were judged.
    fn where_detected(&self) -> Option<String> {
        let count = self.all_channels.then_some(self.channels.len())?;
        let place = |Heard { condition, channels }: &Heard| match channels.len() {
            all if all == count && count > 1 => format!("{}: detected on all {count} channels.", condition.title()),
            _ => format!("{}: detected on {}.", condition.title(), channels.join(", ")),
        };
        let mut seen = HashSet::new();
        let mut sentences: Vec<String> =
            self.conditions().iter().map(place).filter(|it| seen.insert(it.clone())).collect();
        sentences.push(match (sentences.is_empty(), count) {
            (_, 1) => "The file has one vibration channel.".into(),
            (true, _) => format!("All {count} vibration channels were searched."),
            (false, _) => {
                "Vibration travels through the machine, so the channel does not tell which bearing is the source."
                    .into()
            }
        });
        Some(sentences.join(" "))
    }

    /// A row for each channel, if all were judged.
    pub(crate) fn channels_table(&self) -> Option<Table> {
        let row = |it: &ChannelDiagnosis| {
            let (diagnosis, levels) = (&it.diagnosis, &it.diagnosis.levels);
            let titles: Vec<String> = diagnosis.conditions.iter().map(Condition::title).collect();
            let cells = [
                it.name.clone(),
                diagnosis.status.to_string(),
                if titles.is_empty() { it.title() } else { titles.join(", ") },
                it.impacts().next().map_or(NO_VALUE.into(), |(_, finding)| strength_text(finding.strength)),
                format!("{} {}", significant(levels.rms, 3), levels.unit.as_deref().unwrap_or_default()).trim().into(),
                levels.velocity_rms_mm_s.map_or(NO_VALUE.into(), |mm_s| significant(mm_s, 3)),
            ];
            Row { tone: Some(diagnosis.status.tone()), ..Row::of(cells) }
        };
        let mut columns = Vec::from(["Channel", "Status", "Findings"].map(Column::words));
        columns.extend(["Strength", "RMS", "Velocity (mm/s)"].map(Column::numbers));
        self.all_channels.then(|| Table { title: "Channels", columns, rows: self.channels.iter().map(row).collect() })
    }
}
