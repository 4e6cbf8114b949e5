//! One measurement compared with another of the same point.

use serde::{Deserialize, Serialize};

use super::{ChannelDiagnosis, Measurement};
use crate::analysis::matching::partners;
use crate::base::notice::{Kind, Notice};
use crate::diagnosis::{Diagnosis, Judged};
use crate::units::{Motion, millivolts_in};

/// What a baseline has added to a channel.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Compared {
    /// The factor on the baseline's frequencies that lines the orders up. `None` if it has no such channel.
    pub stretch: Option<f64>,
    pub warnings: Vec<Notice>,
    /// The diagnosis and its obstacle without the baseline, from which a comparison with another one starts.
    pub alone: Box<Diagnosis>,
    obstacle: Option<Notice>,
}

impl Measurement {
    /// This measurement with what has grown since `baseline`, and the conditions that follow from that.
    ///
    /// Channels are matched by name, and units of one quantity are converted. What cannot be compared gets a warning.
    /// A comparison that either measurement already holds is left out.
    #[must_use]
    pub fn against(&self, baseline: &Self) -> Self {
        let [own, theirs] =
            [self, baseline].map(|it| it.channels.iter().map(|it| it.name.as_str()).collect::<Vec<_>>());
        let compared = |(channel, partner): (&ChannelDiagnosis, Option<usize>)| match partner {
            Some(index) => channel.against(&baseline.channels[index]),
            None => {
                channel.uncompared(format!("the baseline has no channel {}, so levels are not compared", channel.name))
            }
        };
        let channels = self.channels.iter().zip(partners(&own, &theirs)).map(compared).collect();
        Self { channels, sha256: self.sha256.clone(), ..*self }
    }

    /// The channel that stands for `name` of another recording, whose channels are `siblings`. With no name, the most
    /// urgent one.
    pub(crate) fn channel_like(&self, name: Option<&str>, siblings: &[String]) -> Option<&ChannelDiagnosis> {
        let Some(name) = name else { return Some(self.most_urgent().1) };
        self.channels.iter().find(|channel| channel.name == name).or_else(|| {
            let own: Vec<&str> = self.channels.iter().map(|channel| channel.name.as_str()).collect();
            let theirs: Vec<&str> = siblings.iter().map(String::as_str).collect();
            Some(&self.channels[partners(&theirs, &own)[theirs.iter().position(|other| *other == name)?]?])
        })
    }
}

impl ChannelDiagnosis {
    /// The factor on the baseline's frequencies that lines its orders up, if it was compared with one.
    pub(crate) fn baseline_stretch(&self) -> Option<f64> {
        self.compared.as_ref()?.stretch
    }

    fn alone(&self) -> Self {
        let mut alone = self.clone();
        if let Some(compared) = alone.compared.take() {
            (alone.diagnosis, alone.obstacle) = (*compared.alone, compared.obstacle);
        }
        alone
    }

    fn uncompared(&self, cause: String) -> Self {
        let alone = self.alone();
        Self { compared: Some(alone.compared(None, vec![cause.into()])), ..alone }
    }

    fn compared(&self, stretch: Option<f64>, warnings: Vec<Notice>) -> Compared {
        Compared { stretch, warnings, alone: Box::new(self.diagnosis.clone()), obstacle: self.obstacle.clone() }
    }

    pub(in crate::analysis) fn against(&self, baseline: &Self) -> Self {
        let [from, to] = [baseline, self].map(|it| it.diagnosis.levels.unit.as_deref());
        let Some(factor) = factor_between(from, to) else {
            let [from, to] = [from, to].map(|unit| unit.unwrap_or("no known unit"));
            return self.uncompared(format!(
                "the baseline is in {from} and the recording in {to}, so levels are not compared"
            ));
        };
        let (mut own, mut before) = (self.alone(), baseline.alone());
        let speeds = own.diagnosis.speed.zip(before.diagnosis.speed);
        let mut compared = own.compared(Some(speeds.map_or(1.0, |(now, before)| now.rpm / before.rpm)), Vec::new());
        if let Some((from, to)) = from.zip(to).filter(|_| factor != 1.0) {
            compared.warnings.push(Notice::new(Kind::Note, format!("the baseline is converted from {from} to {to}")));
            before.signature = before.signature.scaled(factor);
            before.diagnosis.levels.rms *= factor;
            before.diagnosis.rotor_lines.iter_mut().for_each(|line| line.rms *= factor);
        }
        let before = Judged { diagnosis: &before.diagnosis, signature: &before.signature };
        let train = self.machine.train();
        let shaft = train.shafts[train.sensor().shaft].component(None);
        compared.warnings.extend(own.diagnosis.compare_with(&own.signature, before, shaft).err());
        own.obstacle.take_if(|_| own.diagnosis.reason.is_none());
        Self { compared: Some(compared), ..own }
    }
}

/// How many of the unit `to` make one `from`, if both measure the same quantity.
pub(crate) fn factor_between(from: Option<&str>, to: Option<&str>) -> Option<f64> {
    if from == to {
        return Some(1.0);
    }
    let (from, to) = from.zip(to)?;
    let motions = Motion::of(from).zip(Motion::of(to)).filter(|(from, to)| from.derivative == to.derivative);
    let sizes = motions.map(|(from, to)| (from.millimetres, to.millimetres));
    sizes.or(millivolts_in(from).zip(millivolts_in(to))).map(|(from, to)| from / to)
}
