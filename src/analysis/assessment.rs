//! The diagnosis of a recording, as every front end gets it.

use serde_json::{Map, Value, json};

use super::Loaded;
use crate::base::notice::Notice;
use crate::base::text::significant;
use crate::diagnosis::Signature;
use crate::diagnosis::{self, Condition, ConditionKind, Context, Diagnosis, Examination, Finding, SpeedSource};
use crate::machine::Machine;
use crate::solver::{FaultRate, MOST_FAULTS};
use crate::{Control, Result};

/// A diagnosis, with the machine that it was made for and all that weakens it.
#[derive(Clone, Debug)]
pub struct Assessment {
    pub diagnosis: Diagnosis,
    /// As it was described, with the file's speed if it had none.
    pub machine: Machine,
    /// Those from reading the file, then those of the diagnosis.
    pub warnings: Vec<Notice>,
    /// Why there is no verdict, and what would help.
    pub obstacle: Option<Notice>,
    /// The mean of a speed that was followed. The diagnosis gives its frequencies at this speed.
    pub followed_rpm: Option<f64>,
    pub channel: String,
    pub rate_hz: f64,
    pub samples: usize,
    pub signature: Signature,
    /// If it was held against a reference, the factor on that one's frequencies that lines the orders up.
    pub reference_stretch: Option<f64>,
    /// If all channels were judged, the assessments of the others.
    pub others: Option<Vec<Assessment>>,
}

/// How much is worked out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    Verdict,
    /// Each finding also gets its SALMA extraction, which takes several times as long.
    Extractions,
}

/// The rates that the plots show when the user has chosen none.
#[derive(Clone, Debug, PartialEq)]
pub struct Suggestion {
    /// Every fault that was found, or else the one rate that is worth a look. Orders, if the speed varies.
    pub faults: Vec<FaultRate>,
    /// Words that follow them in a caption: "the strongest repetition rate".
    pub why: String,
}

impl Detail {
    pub fn with_extractions(are_wanted: bool) -> Self {
        if are_wanted { Self::Extractions } else { Self::Verdict }
    }
}

/// Holds a signal against the machine as the user described it.
pub fn assess(loaded: &Loaded, described: &Machine, detail: Detail, control: &Control) -> Result<Assessment> {
    let verdict_share = if detail == Detail::Verdict { 1.0 } else { 0.4 };
    let machine = described.or_speed(loaded.speed_rpm);
    let speed_source = if described.speed_rpm.is_some() { SpeedSource::Given } else { SpeedSource::File };
    let Examination { diagnosis, signature, warnings, obstacle } = diagnosis::examine(
        &loaded.signal,
        &machine,
        &Context { speed_source, followed: loaded.speed_against(described) },
        &control.part(0.0, verdict_share),
    )?;
    let assessment = Assessment {
        warnings: loaded.warnings.iter().cloned().chain(warnings).collect(),
        diagnosis,
        obstacle,
        machine,
        followed_rpm: loaded.speed.as_ref().filter(|speed| speed.judged_s.is_some()).map(|speed| speed.mean_rpm),
        signature,
        reference_stretch: None,
        others: None,
        channel: loaded.channel.clone(),
        rate_hz: loaded.signal.rate_hz(),
        samples: loaded.signal.samples().len(),
    };
    match detail {
        Detail::Verdict => Ok(assessment),
        Detail::Extractions => assessment.with_extractions(loaded, &control.part(verdict_share, 1.0)),
    }
}

/// The machine at the speed at which its lines are marked. Finding that speed takes a diagnosis.
pub fn marked_machine(loaded: &Loaded, described: &Machine, control: &Control) -> Result<Machine> {
    if described.or_speed(loaded.speed_rpm).speed_rpm.is_none() && loaded.speed.is_none() {
        return Ok(described.clone());
    }
    Ok(assess(loaded, described, Detail::Verdict, control)?.marked_machine())
}

impl Machine {
    /// The machine with the speed that its recording states, unless it has one of its own.
    pub(crate) fn or_speed(&self, in_file_rpm: Option<f64>) -> Self {
        Self { speed_rpm: self.speed_rpm.or(in_file_rpm), ..self.clone() }
    }
}

impl Assessment {
    /// The machine at the speed that was found, which is where every marker belongs.
    pub fn marked_machine(&self) -> Machine {
        self.diagnosis.machine_as_run(&self.machine)
    }

    /// The impacts that the conditions rest on, the most urgent first, each with the condition.
    pub fn impacts(&self) -> impl Iterator<Item = (&Condition, &Finding)> {
        let Diagnosis { conditions, findings, .. } = &self.diagnosis;
        conditions.iter().filter_map(|condition| {
            let impacts = condition.impacts()?;
            // Impacts that name a part stand among the findings too, and there they have their extraction.
            Some((condition, findings.iter().find(|finding| finding.sentence == impacts.sentence).unwrap_or(impacts)))
        })
    }

    /// Adds the extractions to a verdict that is there already. `loaded` must be what was assessed.
    pub fn with_extractions(mut self, loaded: &Loaded, control: &Control) -> Result<Self> {
        let warned = self.diagnosis.warnings.len();
        diagnosis::add_extractions_along(&mut self.diagnosis, &loaded.signal, loaded.speed.as_ref(), control)?;
        self.warnings.extend(self.diagnosis.warnings[warned..].iter().map(Notice::from));
        Ok(self)
    }

    /// The rates of the faults that were found, or else the strongest repetition rate, or else the clearest race's line.
    pub fn suggestion(&self) -> Option<Suggestion> {
        let Diagnosis { candidates, lines, stopped, .. } = &self.diagnosis;
        let rate = |hz: f64| match self.followed_rpm {
            Some(rpm) => FaultRate::Order(rounded_hz(60.0 * hz / rpm)),
            None => FaultRate::Hz(rounded_hz(hz)),
        };
        // Lines too faint to call a fault are shown only when there is nothing else.
        let is_shown =
            |(index, (condition, _)): &(usize, (&Condition, _))| *index == 0 || condition.kind != ConditionKind::Faint;
        let found: Vec<_> =
            self.impacts().enumerate().filter(is_shown).map(|(_, found)| found).take(MOST_FAULTS).collect();
        if !found.is_empty() {
            let titles: Vec<String> = found.iter().map(|(condition, _)| condition.title().to_lowercase()).collect();
            let why =
                format!("the rate{} of what was found ({})", if found.len() > 1 { "s" } else { "" }, titles.join(", "));
            return Some(Suggestion { faults: found.iter().map(|(_, finding)| rate(finding.found_hz)).collect(), why });
        }
        let strongest = candidates.first().map(|candidate| (candidate.hz, "the strongest repetition rate"));
        let races = lines.iter().filter(|line| line.source.is_race());
        let line = races.max_by(|a, b| a.significance.total_cmp(&b.significance)).or(lines.first());
        let (hz, what) = strongest.or(line.map(|line| (line.refined_hz, line.label.as_str())))?;
        let why = format!("{what}, for comparison only: no fault is named there");
        (!stopped).then(|| Suggestion { faults: vec![rate(hz)], why })
    }

    /// The keys of a diagnosis for scripts. `word` puts each warning into the caller's words.
    ///
    /// Of several channels they are the most urgent one's, with the conditions of all, and each under `channels`.
    pub fn to_json(&self, word: impl Fn(&Notice) -> String) -> Map<String, Value> {
        let mut keys = self.most_urgent().1.own_keys(&word);
        if self.others.is_some() {
            let with_channels = |(condition, channels)| {
                let mut object = json!(condition);
                object["heard_on"] = json!(channels);
                object
            };
            keys["conditions"] = self.heard().into_iter().map(with_channels).collect();
            keys["warnings"] = self.warnings.iter().map(&word).collect();
            keys.insert(
                "channels".into(),
                self.channels().map(|channel| Value::Object(channel.own_keys(&word))).collect(),
            );
        }
        keys
    }

    fn own_keys(&self, word: &impl Fn(&Notice) -> String) -> Map<String, Value> {
        let Value::Object(mut keys) = json!(self.diagnosis) else { unreachable!("a struct becomes an object") };
        let more = [
            ("warnings", self.warnings.iter().map(word).collect()),
            ("machine", json!(self.machine)),
            ("channel", json!(self.channel)),
            ("sample_rate_hz", json!(self.rate_hz)),
            ("samples", json!(self.samples)),
        ];
        keys.extend(more.map(|(key, value)| (key.to_owned(), value)));
        keys
    }
}

/// To the digits that a control or a caption shows, so that typing what it shows gives the same result.
pub fn rounded_hz(hz: f64) -> f64 {
    significant(hz, 5).parse().unwrap_or(hz)
}
