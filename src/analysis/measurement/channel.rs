//! One channel's part of a measurement.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::baseline::Compared;
use crate::analysis::Loaded;
use crate::analysis::phase::{OrderReading, SensorPosition};
use crate::base::notice::Notice;
use crate::base::text::significant;
use crate::diagnosis::{self, BandLevel, Condition, ConditionKind, Context, Diagnosis, Examination, Finding};
use crate::diagnosis::{Signature, SpeedSource};
use crate::machine::Machine;
use crate::solver::{FaultRate, MOST_FAULTS};
use crate::{Control, Result, Spectrum};

/// The evidence of one channel. What the machine calls for is said by the [`Measurement`](super::Measurement).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ChannelDiagnosis {
    /// The channel's name in its recording.
    pub name: String,
    /// Its sample rate.
    pub rate_hz: f64,
    /// How many of its samples were taken.
    pub samples: usize,
    /// What this channel alone shows.
    pub diagnosis: Diagnosis,
    /// As it was described, with the file's speed if it had none. It is stored once for all channels.
    #[serde(skip)]
    pub(crate) machine: Arc<Machine>,
    /// Those from reading the file, then those of the diagnosis.
    pub(super) warnings: Vec<Notice>,
    /// Why there is no verdict, and what would help.
    pub(crate) obstacle: Option<Notice>,
    /// The mean of a speed that was followed. The diagnosis gives its frequencies at this speed.
    pub(super) followed_rpm: Option<f64>,
    pub(crate) signature: Signature,
    pub(super) compared: Option<Compared>,
    /// Its 1× and 2×, as RMS in its own unit. They need a steady speed, and one pulse a turn or a second channel.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub vectors: Vec<OrderReading>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) placing: Option<SensorPosition>,
}

/// The rates that the plots show when the user has chosen none.
#[derive(Clone, Debug, PartialEq)]
pub struct Suggestion {
    /// Every fault that was found, or else the one rate that is worth a look. Orders, if the speed varies.
    pub faults: Vec<FaultRate>,
    /// Words that follow them in a caption: "the strongest repetition rate".
    pub why: String,
}

impl Machine {
    /// The machine with the speed that its recording states, unless it has one of its own.
    pub(crate) fn or_speed(&self, in_file_rpm: Option<f64>) -> Self {
        Self { speed_rpm: self.speed_rpm.or(in_file_rpm), ..self.clone() }
    }
}

impl ChannelDiagnosis {
    /// Compares a signal with the machine as the user described it.
    pub(in crate::analysis) fn of(loaded: &Loaded, described: &Machine, control: &Control) -> Result<Self> {
        let machine = described.or_speed(loaded.speed_rpm);
        let speed_source = if described.speed_rpm.is_some() { SpeedSource::Given } else { SpeedSource::File };
        let context = Context { speed_source, followed: loaded.speed_against(described) };
        let Examination { diagnosis, signature, warnings, obstacle } =
            diagnosis::examine(&loaded.signal, &machine, &context, control)?;
        Ok(Self {
            name: loaded.channel.clone(),
            rate_hz: loaded.signal.rate_hz(),
            samples: loaded.signal.samples().len(),
            diagnosis,
            machine: Arc::new(machine),
            warnings: loaded.warnings.iter().cloned().chain(warnings).collect(),
            obstacle,
            followed_rpm: loaded.speed.as_ref().filter(|speed| speed.judged_s.is_some()).map(|speed| speed.mean_rpm),
            signature,
            compared: None,
            vectors: Vec::new(),
            placing: None,
        })
    }

    /// The level in each third-octave band from 10 Hz up that the record resolves.
    pub fn bands(&self) -> Vec<BandLevel> {
        self.signature.bands()
    }

    /// The spectrum in 400 lines up to 1000 Hz or 20 orders. Each line is the highest of those that it covers.
    pub fn coarse_spectrum(&self) -> Spectrum {
        self.signature.spectrum.spectrum()
    }

    /// The envelope spectrum in 400 such lines, up to the third harmonic of the fastest fault.
    pub fn coarse_envelope(&self) -> Spectrum {
        self.signature.envelope.spectrum()
    }

    pub(crate) fn notices(&self) -> impl Iterator<Item = &Notice> {
        self.warnings.iter().chain(self.compared.iter().flat_map(|compared| &compared.warnings))
    }

    /// The machine at the speed that was found, which is where every marker belongs.
    pub(crate) fn marked_machine(&self) -> Machine {
        self.diagnosis.machine_as_run(&self.machine)
    }

    /// The impacts that the conditions rest on, the most urgent first, each with the condition.
    pub(crate) fn impacts(&self) -> impl Iterator<Item = (&Condition, &Finding)> {
        let Diagnosis { conditions, findings, .. } = &self.diagnosis;
        conditions.iter().filter_map(|condition| {
            let impacts = condition.impacts()?;
            // Impacts that name a part stand among the findings too, and there they have their extraction.
            let is_same = |it: &&Finding| it.line == impacts.line && it.fault == impacts.fault;
            Some((condition, findings.iter().find(is_same).unwrap_or(impacts)))
        })
    }

    /// Adds the extractions to a verdict that is there already. `loaded` must be what was judged.
    pub(crate) fn add_extractions(&mut self, loaded: &Loaded, control: &Control) -> Result<()> {
        let warned = self.diagnosis.warnings.len();
        diagnosis::add_extractions_along(&mut self.diagnosis, &loaded.signal, loaded.speed.as_ref(), control)?;
        self.warnings.extend(self.diagnosis.warnings[warned..].iter().map(Notice::from));
        if let Some(compared) = &mut self.compared {
            compared.alone.findings.clone_from(&self.diagnosis.findings);
        }
        Ok(())
    }

    /// The rates of the faults that were found, or else the strongest repetition rate, or else the clearest race's line.
    pub(crate) fn suggestion(&self) -> Option<Suggestion> {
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
            let titles: Vec<String> = found.iter().map(|(condition, _)| condition.in_lower_case()).collect();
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
}

/// To the digits that a control or a caption shows, so that typing what it shows gives the same result.
pub fn rounded_hz(hz: f64) -> f64 {
    significant(hz, 5).parse().unwrap_or(hz)
}
