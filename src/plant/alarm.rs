//! Judges each measurement of a point from itself and the earlier ones: by its diagnosis, and by its levels over a baseline.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::analysis::{ChannelDiagnosis, Measurement};
use crate::base::text::significant;
use crate::diagnosis::{Reason, SAME_SPEED, Severity, Status};
use crate::dsp::{mad_sigma, median};

/// A baseline is the median of the first quiet measurements. Fewer show no scatter, and more would follow a slow fault.
const BASELINE_MEASUREMENTS: [usize; 2] = [5, 20];
/// The highest third-octave bands, which span six octaves. The velocity stands for those below.
const BANDS: usize = 18;
/// A level has risen only if it is also so many robust deviations over its baseline.
const DEVIATIONS: f64 = 4.0;
/// It calls for watching after so many measurements in a row. So many bands that have risen far call for action at once.
const IN_A_ROW: usize = 3;
const BANDS_TO_ACT: usize = 3;
const WATCH_DB: f64 = 6.0;
const ACT_DB: f64 = 16.0;
/// ISO 10816-3 calls a change by this share of the B/C limit significant. With no class, that limit is the commonest.
const SIGNIFICANT_SHARE: f64 = 0.25;
const USUAL_B_C_MM_S: f64 = 4.5;
/// Beyond this change of speed, a tone may have moved into the next band.
const TONES_STAY: f64 = 0.005;
/// A machine whose bands are all this far under their baseline stands still.
const STOPPED_DB: f64 = -14.0;

/// A point's own limits. One that is left out is automatic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Limits {
    /// The rise of one band that calls for watching.
    pub watch_db: Option<f64>,
    /// The rise of three bands that calls for action.
    pub act_db: Option<f64>,
    /// The velocity that calls for watching.
    pub watch_mm_s: Option<f64>,
    /// The velocity that calls for action.
    pub act_mm_s: Option<f64>,
}

/// What a measurement calls for, in view of its point's past.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Judgement {
    /// The more urgent of the diagnosis's and the levels'.
    pub status: Status,
    /// How bad it is.
    pub severity: Severity,
    /// What was found, in a few words.
    pub finding: String,
    /// What to do.
    pub advice: String,
}

/// A judgement, and what it rests on.
#[derive(Clone, Debug)]
pub(crate) struct Judged {
    pub judgement: Judgement,
    /// Whether the machine ran and the measurement is good, so that it says something of the machine.
    pub counts: bool,
    pub is_baseline: bool,
    /// For each band's number, the most that a channel is over its baseline.
    pub rise_db: BTreeMap<i32, f64>,
    /// Of the most urgent channel.
    pub velocity_limit_mm_s: Option<f64>,
}

/// One channel in one operating state.
#[derive(Clone, Debug)]
struct Baseline {
    channel: (String, Option<String>, u64),
    rpm: Option<f64>,
    count: usize,
    bands_db: BTreeMap<i32, Vec<f32>>,
    velocities_mm_s: Vec<f32>,
    /// How often in a row each band has been over its limit, and the velocity.
    band_runs: BTreeMap<i32, usize>,
    velocity_run: usize,
    calls_for_action: bool,
}

/// What has been learnt of a point so far.
#[derive(Clone, Debug, Default)]
pub(super) struct Watch {
    pub limits: Limits,
    baselines: Vec<Baseline>,
}

impl Judgement {
    /// Whether it calls for watching or for action.
    pub fn is_alarm(&self) -> bool {
        matches!(self.status, Status::Watch | Status::Act)
    }

    /// Lower is more urgent.
    pub(super) fn rank(&self) -> (usize, std::cmp::Reverse<Severity>) {
        (self.status.urgency(), std::cmp::Reverse(self.severity))
    }

    pub(super) fn plain(status: Status, finding: &str, advice: impl Into<String>) -> Self {
        Self { status, severity: Severity::Nothing, finding: finding.into(), advice: advice.into() }
    }

    fn alarm(severity: Severity, finding: &str, what: &str) -> Self {
        let (status, step) = match severity >= Severity::Advanced {
            true => (Status::Act, "inspect the machine and its bearings"),
            false => (Status::Watch, "check the lubrication and the mounting, and measure again"),
        };
        Self { status, severity, finding: finding.into(), advice: format!("{what}; {step} {}.", severity.time_frame()) }
    }
}

fn bands_db(channel: &ChannelDiagnosis) -> BTreeMap<i32, f64> {
    let highest = channel.bands().into_iter().rev().take(BANDS);
    highest.filter(|band| band.rms > 0.0).map(|band| (band.number, 20.0 * band.rms.log10())).collect()
}

fn rpm(channel: &ChannelDiagnosis) -> Option<f64> {
    channel.diagnosis.speed.map(|speed| speed.rpm)
}

impl Baseline {
    fn is_ready(&self) -> bool {
        self.count >= BASELINE_MEASUREMENTS[0]
    }

    /// For each band, its rise and the rise that its scatter explains.
    fn rises_db(&self, channel: &ChannelDiagnosis) -> BTreeMap<i32, [f64; 2]> {
        let change = rpm(channel).zip(self.rpm).map_or(0.0, |(now, usual)| now / usual - 1.0);
        let came_from = if change.abs() > TONES_STAY { -change.signum() as i32 } else { 0 };
        let rise = |(band, level_db): (i32, f64)| {
            let (own, beside) = (self.bands_db.get(&band)?, self.bands_db.get(&(band + came_from)));
            Some((band, [level_db - median(own).max(median(beside.unwrap_or(own))), DEVIATIONS * mad_sigma(own)]))
        };
        bands_db(channel).into_iter().filter(|_| self.is_ready()).filter_map(rise).collect()
    }

    fn velocity_limit_mm_s(&self, channel: &ChannelDiagnosis) -> Option<f64> {
        let step = SIGNIFICANT_SHARE * channel.machine.zone_limits().map_or(USUAL_B_C_MM_S, |limits| limits.mm_s()[1]);
        let usual = Some(&self.velocities_mm_s).filter(|all| all.len() >= BASELINE_MEASUREMENTS[0])?;
        Some(median(usual) + step.max(DEVIATIONS * mad_sigma(usual)))
    }

    /// The alarms of one channel's levels.
    fn alarms(
        &mut self,
        channel: &ChannelDiagnosis,
        rises_db: &BTreeMap<i32, [f64; 2]>,
        limits: Limits,
    ) -> Vec<Judgement> {
        let over = |limit_db: f64| rises_db.iter().filter(move |(_, [rise, scatter])| *rise >= limit_db.max(*scatter));
        let earlier = std::mem::take(&mut self.band_runs);
        let run = |band: i32| (band, earlier.get(&band).unwrap_or(&0) + 1);
        // An alarm ends only at half of its limit, so that it does not come and go.
        let holds = |(band, [rise, scatter]): &(&i32, &[f64; 2])| {
            let share = if earlier.get(*band) >= Some(&IN_A_ROW) { 0.5 } else { 1.0 };
            *rise >= share * limits.watch_db.unwrap_or(WATCH_DB).max(*scatter)
        };
        self.band_runs = rises_db.iter().filter(holds).map(|(band, _)| run(*band)).collect();
        // Damage does not heal, so action is called for as long as any band stays up.
        let is_far = over(limits.act_db.unwrap_or(ACT_DB)).count() >= BANDS_TO_ACT;
        self.calls_for_action = is_far || self.calls_for_action && !self.band_runs.is_empty();
        let lasting = self.band_runs.values().filter(|run| **run >= IN_A_ROW).count();
        let severity = match lasting {
            _ if self.calls_for_action => Some(Severity::Advanced),
            BANDS_TO_ACT.. => Some(Severity::Established),
            1.. => Some(Severity::Early),
            0 => None,
        };
        let highest = rises_db.iter().max_by(|a, b| a.1[0].total_cmp(&b.1[0]));
        let mut alarms = Vec::from_iter(severity.zip(highest).map(|(severity, (band, [rise_db, _]))| {
            let hz = significant(10_f64.powf(f64::from(*band) / 10.0), 2);
            let what = format!("The vibration near {hz} Hz is {rise_db:.0} dB over its baseline");
            Judgement::alarm(severity, "Level increased", &what)
        }));
        let Some(mm_s) = channel.diagnosis.levels.velocity_rms_mm_s else { return alarms };
        let learnt = self.velocity_limit_mm_s(channel).filter(|limit| mm_s > *limit && limits.watch_mm_s.is_none());
        self.velocity_run = if learnt.is_some() { self.velocity_run + 1 } else { 0 };
        let passed = [
            (limits.act_mm_s, Severity::Advanced),
            (limits.watch_mm_s, Severity::Early),
            (learnt.filter(|_| self.velocity_run >= IN_A_ROW), Severity::Early),
        ];
        alarms.extend(passed.into_iter().find_map(|(limit, severity)| {
            let [now, limit] = [mm_s, limit.filter(|limit| mm_s > *limit)?].map(|it| significant(it, 3));
            let what = format!("The velocity is {now} mm/s, over this point's limit of {limit}");
            Some(Judgement::alarm(severity, "Velocity increased", &what))
        }));
        alarms
    }

    /// Gives whether the measurement joins it.
    fn learn(&mut self, channel: &ChannelDiagnosis) -> bool {
        let joins = self.count < BASELINE_MEASUREMENTS[1] && self.band_runs.is_empty() && self.velocity_run == 0;
        if joins {
            bands_db(channel).into_iter().for_each(|(band, db)| self.bands_db.entry(band).or_default().push(db as f32));
            self.velocities_mm_s.extend(channel.diagnosis.levels.velocity_rms_mm_s.map(|mm_s| mm_s as f32));
            self.count += 1;
        }
        joins
    }
}

impl Watch {
    pub fn new(limits: Limits) -> Self {
        Self { limits, baselines: Vec::new() }
    }

    /// The place of the baseline for this channel, unit, sample rate and speed.
    fn state_of(&mut self, channel: &ChannelDiagnosis) -> usize {
        let (key, rpm) = (
            (channel.name.clone(), channel.diagnosis.levels.unit.clone(), channel.rate_hz.round() as u64),
            rpm(channel),
        );
        let is_same = |it: &Baseline| {
            it.channel == key && it.rpm.zip(rpm).map_or(it.rpm == rpm, |(a, b)| a.max(b) <= SAME_SPEED * a.min(b))
        };
        self.baselines.iter().position(is_same).unwrap_or_else(|| {
            let (bands_db, velocities_mm_s, band_runs) = Default::default();
            self.baselines.push(Baseline {
                channel: key,
                rpm,
                count: 0,
                bands_db,
                velocities_mm_s,
                band_runs,
                velocity_run: 0,
                calls_for_action: false,
            });
            self.baselines.len() - 1
        })
    }

    /// Judges the next measurement in time, and learns from it if it is quiet.
    pub fn judge(&mut self, measurement: &Measurement) -> Judged {
        let (status, severity) = (measurement.status(), measurement.severity());
        let own = Judgement { status, severity, finding: measurement.title(), advice: measurement.advice().into() };
        let (mut rise_db, mut alarms, mut running) = (BTreeMap::new(), Vec::new(), Vec::new());
        let (mut velocity_limit_mm_s, mut stands) = (None, status == Status::Stopped);
        for (index, channel) in measurement.channels().iter().enumerate() {
            let diagnosis = &channel.diagnosis;
            if diagnosis.stopped || diagnosis.has_false_levels() || diagnosis.reason == Some(Reason::SpeedNotFollowed) {
                continue;
            }
            let state = self.state_of(channel);
            let (baseline, limits) = (&mut self.baselines[state], self.limits);
            let rises_db = baseline.rises_db(channel);
            if !own.is_alarm() && !rises_db.is_empty() && rises_db.values().all(|[rise, _]| *rise < STOPPED_DB) {
                stands = true;
                continue;
            }
            for (band, [rise, _]) in &rises_db {
                rise_db.entry(*band).and_modify(|most: &mut f64| *most = most.max(*rise)).or_insert(*rise);
            }
            if index == measurement.most_urgent().0 {
                velocity_limit_mm_s = limits.watch_mm_s.or(baseline.velocity_limit_mm_s(channel));
            }
            alarms.extend(baseline.alarms(channel, &rises_db, limits));
            running.push((state, channel));
        }
        let judgement = match alarms.into_iter().min_by_key(Judgement::rank) {
            Some(levels) => combined(own, levels),
            None if stands && running.is_empty() => {
                Judgement::plain(Status::Stopped, "Stopped", "The machine stood still; measure while it runs.")
            }
            None => own,
        };
        let counts = judgement.is_alarm() || !running.is_empty();
        running.retain(|(state, channel)| !judgement.is_alarm() && self.baselines[*state].learn(channel));
        Judged { judgement, counts, is_baseline: !running.is_empty(), rise_db, velocity_limit_mm_s }
    }
}

/// A fault that the diagnosis names goes first. If the levels have risen far too, it has reached its last stage.
fn combined(own: Judgement, levels: Judgement) -> Judgement {
    match (own.status, levels.status) {
        (Status::Act, Status::Act) => {
            let severity = if own.severity >= Severity::Advanced { Severity::Critical } else { Severity::Advanced };
            let rise = levels.advice.split(';').next().unwrap_or_default();
            let advice = format!(
                "{}. {rise}; decide on a stop {}.",
                own.advice.split(';').next().unwrap_or_default(),
                severity.time_frame()
            );
            Judgement { severity, advice, ..own }
        }
        _ if own.rank() <= levels.rank() => own,
        _ => levels,
    }
}
