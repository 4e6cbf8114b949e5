//! Judges each measurement of a point from itself and the earlier ones: by its diagnosis, and by its levels over a
//! baseline. A plant and a folder's trend both use it.
//!
//! Each channel, unit, sample rate and speed has a baseline of its own. A stop or a bad measurement neither alarms nor
//! joins one.

mod baseline;
mod judgement;

use std::collections::BTreeMap;

use self::baseline::Baseline;
pub use self::baseline::limit_over;
pub use self::judgement::{Judgement, Limits};
use crate::analysis::{ChannelDiagnosis, Measurement};
use crate::diagnosis::{ConditionKind, Reason, Status};

/// A baseline is the median of the first quiet measurements. Fewer show no scatter, and more would follow a slow fault.
const BASELINE_MEASUREMENTS: [usize; 2] = [5, 20];
/// A level calls for watching after so many measurements in a row.
pub const IN_A_ROW: usize = 3;
/// Of so many healthy measurements, the middle one is no outlier.
const FEWEST_FOR_REFERENCE: usize = 3;

/// A judgement, and what it rests on.
#[derive(Clone, Debug)]
pub struct Judged {
    pub judgement: Judgement,
    /// Whether the machine ran and the measurement is good, so that it says something of the machine.
    pub counts: bool,
    pub is_baseline: bool,
    /// Whether it is an alarm, or has a level over its limit that may become one.
    pub is_raised: bool,
    /// The place in the history of the baseline's measurement that it was held against.
    pub reference: Option<usize>,
    /// The places of earlier measurements that this one shows to have been stops.
    pub earlier_stops: Vec<usize>,
    /// For each band's number, the most that a channel is over its baseline.
    pub rise_db: BTreeMap<i32, f64>,
    /// Of the most urgent channel.
    pub velocity_limit_mm_s: Option<f64>,
}

/// What has been learnt of a point so far.
#[derive(Clone, Debug)]
pub struct Monitor {
    limits: Limits,
    baseline_size: [usize; 2],
    baselines: Vec<Baseline>,
    /// The baselines' measurements that had no alarm, by their place in the history.
    healthy: BTreeMap<usize, Measurement>,
}

impl Monitor {
    /// `baseline_count` replaces the automatic size of a baseline.
    pub fn new(limits: Limits, baseline_count: Option<usize>) -> Self {
        let baseline_size = baseline_count.map_or(BASELINE_MEASUREMENTS, |count| [count.max(1); 2]);
        Self { limits, baseline_size, baselines: Vec::new(), healthy: BTreeMap::new() }
    }

    /// For when the next measurement may be of a quieter machine, which must not be taken for a stop.
    pub fn forget_running_level(&mut self) {
        self.baselines.iter_mut().for_each(|baseline| baseline.running_rms.clear());
    }

    /// Judges the next measurement in time, and learns from it if it is quiet. `index` is its place in the history.
    pub fn judge(&mut self, index: usize, measurement: &Measurement) -> Judged {
        // 1. Find the channels that show the machine running, each with the baseline of its operating state.
        let (mut running, mut stands) = (Vec::new(), measurement.status() == Status::Stopped);
        for channel in measurement.channels().iter().filter(|channel| has_true_levels(channel)) {
            match self.state_of(channel) {
                state if self.baselines[state].shows_stop(channel) => stands = true,
                state => running.push((state, channel)),
            }
        }
        // 2. Hold their levels against those baselines.
        let (mut rise_db, mut alarms, mut earlier_stops) = (BTreeMap::new(), Vec::new(), Vec::new());
        let (mut velocity_limit_mm_s, limits) = (None, self.limits);
        for (state, channel) in &running {
            let baseline = &mut self.baselines[*state];
            earlier_stops.extend(baseline.note_running(channel));
            let rises_db = baseline.rises_db(channel);
            for (band, [rise, _]) in &rises_db {
                rise_db.entry(*band).and_modify(|most: &mut f64| *most = most.max(*rise)).or_insert(*rise);
            }
            if std::ptr::eq(*channel, measurement.most_urgent().1) {
                velocity_limit_mm_s = limits.watch_mm_s.or(baseline.velocity_limit_mm_s(channel));
            }
            alarms.extend(baseline.band_alarm(&rises_db, limits));
            alarms.extend(baseline.velocity_alarm(channel, limits));
        }
        // 3. Take the more urgent of that and the diagnosis.
        let reference = running.first().and_then(|(state, _)| self.reference_for(measurement, *state));
        let own = self.diagnosed(measurement, reference);
        let judgement = match alarms.into_iter().min_by_key(Judgement::rank) {
            Some(levels) => own.with_levels(levels),
            None if stands && running.is_empty() && !own.is_alarm() => {
                Judgement::plain(Status::Stopped, "Stopped", "The machine stood still; measure while it runs.")
            }
            None => own,
        };
        let counts = judgement.is_alarm() || !running.is_empty();
        let is_raised = judgement.is_alarm() || running.iter().any(|(state, _)| self.baselines[*state].is_exceeded());
        // 4. Learn from it. A machine that has needed watching from its first day still gets a baseline.
        running.retain(|(state, channel)| {
            let baseline = &mut self.baselines[*state];
            let is_quiet = !judgement.is_alarm() || judgement.status == Status::Watch && !baseline.is_ready();
            is_quiet && baseline.learn(index, channel)
        });
        let is_baseline = !running.is_empty();
        if is_baseline && !judgement.is_alarm() {
            self.healthy.insert(index, measurement.clone());
        }
        Judged { judgement, counts, is_baseline, is_raised, reference, earlier_stops, rise_db, velocity_limit_mm_s }
    }

    /// The place of the baseline for this channel's operating state.
    fn state_of(&mut self, channel: &ChannelDiagnosis) -> usize {
        self.baselines.iter().position(|baseline| baseline.is_for(channel)).unwrap_or_else(|| {
            self.baselines.push(Baseline::new(channel, self.baseline_size));
            self.baselines.len() - 1
        })
    }

    /// The baseline's healthy measurement of middling level, unless the measurement has a reference of its own.
    fn reference_for(&self, measurement: &Measurement, state: usize) -> Option<usize> {
        let members = self.baselines[state].members.iter();
        let mut healthy: Vec<_> = members.filter(|member| self.healthy.contains_key(&member.index)).collect();
        healthy.sort_by(|a, b| a.rms.total_cmp(&b.rms));
        let has_its_own = measurement.channels().iter().any(|channel| channel.baseline_stretch().is_some());
        let are_enough = healthy.len() >= FEWEST_FOR_REFERENCE.min(self.baseline_size[0]);
        (are_enough && !has_its_own).then(|| healthy[healthy.len() / 2].index)
    }

    /// A reference lets the diagnosis name a rotor's fault, and dismiss faint lines that the healthy machine had too.
    fn diagnosed(&self, measurement: &Measurement, reference: Option<usize>) -> Judgement {
        // When the high frequencies have risen too, the cause may be the mounting or the load. One such measurement
        // is no alarm: the bands judge that over time.
        let keeps_its_level =
            |it: &Measurement| it.conditions().iter().all(|heard| heard.condition.kind != ConditionKind::Level);
        let compared = reference.map(|index| measurement.against(&self.healthy[&index])).filter(keeps_its_level);
        Judgement::of_diagnosis(compared.as_ref().unwrap_or(measurement))
    }
}

fn has_true_levels(ChannelDiagnosis { diagnosis, .. }: &ChannelDiagnosis) -> bool {
    !diagnosis.stopped && !diagnosis.has_false_levels() && diagnosis.reason != Some(Reason::SpeedNotFollowed)
}
