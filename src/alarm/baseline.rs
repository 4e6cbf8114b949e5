//! The usual levels of one channel in one operating state, and the alarms of levels that rise over them.

use std::collections::BTreeMap;

use super::{IN_A_ROW, Judgement, Limits};
use crate::analysis::ChannelDiagnosis;
use crate::base::text::significant;
use crate::diagnosis::{SAME_SPEED, Severity};
use crate::dsp::{mad_sigma, median};
use crate::units::Motion;

/// The highest third-octave bands, which span six octaves. The velocity stands for those below.
const BANDS: usize = 18;
/// A level has risen only if it is also so many robust deviations over its baseline.
const DEVIATIONS: f64 = 4.0;
/// So many bands that have risen far call for action at once.
const BANDS_TO_ACT: usize = 3;
const WATCH_DB: f64 = 6.0;
const ACT_DB: f64 = 16.0;
/// ISO 10816-3 calls a change by this share of the B/C limit significant. With no class, that limit is the commonest.
const SIGNIFICANT_SHARE: f64 = 0.25;
const USUAL_B_C_MM_S: f64 = 4.5;
/// Beyond this change of speed, a tone may have moved into the next band.
const TONES_STAY: f64 = 0.005;
/// A recording with no sign of rotation is one of a stop if its RMS is under this share of the usual one.
const STOPPED_BELOW: f32 = 0.2;
/// An RMS of 20 mg is more than a sensor's noise or the machines nearby give.
const SURELY_RUNNING_MM_S2: f64 = 200.0;

/// For each band's number, its rise and the rise that its scatter explains.
pub type RisesDb = BTreeMap<i32, [f64; 2]>;

/// What one measurement adds to a baseline.
#[derive(Clone, Debug)]
pub struct Member {
    /// Its place in the history.
    pub index: usize,
    pub rms: f32,
    shows_running: bool,
    bands_db: BTreeMap<i32, f32>,
    velocity_mm_s: Option<f32>,
}

#[derive(Clone, Debug)]
pub struct Baseline {
    /// Its name, unit and sample rate.
    channel: (String, Option<String>, u64),
    rpm: Option<f64>,
    /// It judges once it has the first number of members, and is complete with the second.
    size: [usize; 2],
    pub members: Vec<Member>,
    /// Each band's median and scatter over the members. Empty while they are too few.
    usual_db: BTreeMap<i32, [f64; 2]>,
    /// The RMS of the first measurements of the running machine, with or without an alarm.
    pub running_rms: Vec<f32>,
    /// How often in a row each band has been over its limit, and the velocity.
    band_runs: BTreeMap<i32, usize>,
    velocity_run: usize,
    calls_for_action: bool,
}

/// The level from which a rise over these earlier values counts, by the same test as a band's.
pub fn limit_over(usual: &[f32]) -> f64 {
    let normal = median(usual);
    (normal * 10_f64.powf(WATCH_DB / 20.0)).max(normal + DEVIATIONS * mad_sigma(usual))
}

fn bands_db(channel: &ChannelDiagnosis) -> impl Iterator<Item = (i32, f64)> {
    let highest = channel.bands().into_iter().rev().take(BANDS);
    highest.filter(|band| band.rms > 0.0).map(|band| (band.number, 20.0 * band.rms.log10()))
}

fn rpm(channel: &ChannelDiagnosis) -> Option<f64> {
    channel.diagnosis.speed.map(|speed| speed.rpm)
}

fn identity(channel: &ChannelDiagnosis) -> (String, Option<String>, u64) {
    (channel.name.clone(), channel.diagnosis.levels.unit.clone(), channel.rate_hz.round() as u64)
}

/// Whether it has a condition, a shaft's tones, or a level that no machine at rest has.
fn shows_running(ChannelDiagnosis { diagnosis, .. }: &ChannelDiagnosis) -> bool {
    let motion = diagnosis.levels.unit.as_deref().and_then(Motion::of).filter(|motion| motion.derivative == 2);
    !diagnosis.conditions.is_empty()
        || !diagnosis.likely_rpm.is_empty()
        || diagnosis.rotor_lines.iter().any(|line| line.stands_out)
        || motion.is_some_and(|motion| diagnosis.levels.rms * motion.millimetres >= SURELY_RUNNING_MM_S2)
}

impl Baseline {
    /// For the operating state of `channel`.
    pub fn new(channel: &ChannelDiagnosis, size: [usize; 2]) -> Self {
        Self {
            channel: identity(channel),
            rpm: rpm(channel),
            size,
            members: Vec::new(),
            usual_db: BTreeMap::new(),
            running_rms: Vec::new(),
            band_runs: BTreeMap::new(),
            velocity_run: 0,
            calls_for_action: false,
        }
    }

    pub fn is_for(&self, channel: &ChannelDiagnosis) -> bool {
        let rpm = rpm(channel);
        let has_its_speed = self.rpm.zip(rpm).map_or(self.rpm == rpm, |(a, b)| a.max(b) <= SAME_SPEED * a.min(b));
        has_its_speed && self.channel == identity(channel)
    }

    pub fn is_ready(&self) -> bool {
        self.members.len() >= self.size[0]
    }

    /// Whether any level is over its limit, be it for the first time.
    pub fn is_exceeded(&self) -> bool {
        !self.band_runs.is_empty() || self.velocity_run > 0
    }

    /// One recording alone cannot always tell a quiet machine from a stopped one, but its history can.
    pub fn shows_stop(&self, channel: &ChannelDiagnosis) -> bool {
        // The lower quartile, so that a loud spell does not make the usual level look like a stop.
        let mut levels = self.running_rms.clone();
        levels.sort_by(f32::total_cmp);
        let is_far_under = |usual: &f32| (channel.diagnosis.levels.rms as f32) < STOPPED_BELOW * usual;
        !shows_running(channel) && levels.get(levels.len() / 4).is_some_and(is_far_under)
    }

    /// Takes note of a running machine. A history may begin with stops, which only this recording reveals: they leave
    /// the baseline, and their places are returned.
    pub fn note_running(&mut self, channel: &ChannelDiagnosis) -> Vec<usize> {
        let rms = channel.diagnosis.levels.rms as f32;
        let mut stops = Vec::new();
        if !self.is_ready() && shows_running(channel) {
            let was_stop = |member: &mut Member| !member.shows_running && member.rms < STOPPED_BELOW * rms;
            for stop in self.members.extract_if(.., was_stop) {
                self.running_rms.retain(|level| *level != stop.rms);
                stops.push(stop.index);
            }
        }
        if self.running_rms.len() < self.size[1] {
            self.running_rms.push(rms);
        }
        stops
    }

    pub fn rises_db(&self, channel: &ChannelDiagnosis) -> RisesDb {
        let change = rpm(channel).zip(self.rpm).map_or(0.0, |(now, usual)| now / usual - 1.0);
        let came_from = if change.abs() > TONES_STAY { -change.signum() as i32 } else { 0 };
        let rise = |(band, level_db): (i32, f64)| {
            let [own_db, scatter_db] = *self.usual_db.get(&band)?;
            let beside_db = self.usual_db.get(&(band + came_from)).map_or(own_db, |[usual_db, _]| *usual_db);
            Some((band, [level_db - own_db.max(beside_db), DEVIATIONS * scatter_db]))
        };
        bands_db(channel).filter_map(rise).collect()
    }

    pub fn velocity_limit_mm_s(&self, channel: &ChannelDiagnosis) -> Option<f64> {
        let step = SIGNIFICANT_SHARE * channel.machine.zone_limits().map_or(USUAL_B_C_MM_S, |limits| limits.mm_s()[1]);
        let usual: Vec<f32> = self.members.iter().filter_map(|member| member.velocity_mm_s).collect();
        (usual.len() >= self.size[0]).then(|| median(&usual) + step.max(DEVIATIONS * mad_sigma(&usual)))
    }

    pub fn band_alarm(&mut self, rises_db: &RisesDb, limits: Limits) -> Option<Judgement> {
        let earlier = std::mem::take(&mut self.band_runs);
        // An alarm ends only at half of its limit, so that it does not come and go.
        let holds = |(band, [rise, scatter]): &(&i32, &[f64; 2])| {
            let share = if earlier.get(*band) >= Some(&IN_A_ROW) { 0.5 } else { 1.0 };
            *rise >= share * limits.watch_db.unwrap_or(WATCH_DB).max(*scatter)
        };
        let run = |(band, _): (&i32, _)| (*band, earlier.get(band).unwrap_or(&0) + 1);
        self.band_runs = rises_db.iter().filter(holds).map(run).collect();
        let is_far = |[rise, scatter]: &&[f64; 2]| *rise >= limits.act_db.unwrap_or(ACT_DB).max(*scatter);
        // Damage does not heal, so action is called for as long as any band stays up.
        self.calls_for_action = rises_db.values().filter(is_far).count() >= BANDS_TO_ACT
            || self.calls_for_action && !self.band_runs.is_empty();
        let severity = match self.band_runs.values().filter(|run| **run >= IN_A_ROW).count() {
            _ if self.calls_for_action => Severity::Advanced,
            BANDS_TO_ACT.. => Severity::Established,
            1.. => Severity::Early,
            0 => return None,
        };
        let (band, [rise_db, _]) = rises_db.iter().max_by(|a, b| a.1[0].total_cmp(&b.1[0]))?;
        let hz = significant(10_f64.powf(f64::from(*band) / 10.0), 2);
        let what = format!("The vibration near {hz} Hz is {rise_db:.0} dB over its baseline");
        Some(Judgement::of_level(severity, "Level increased", &what))
    }

    pub fn velocity_alarm(&mut self, channel: &ChannelDiagnosis, limits: Limits) -> Option<Judgement> {
        let mm_s = channel.diagnosis.levels.velocity_rms_mm_s?;
        let learnt = self.velocity_limit_mm_s(channel).filter(|limit| mm_s > *limit && limits.watch_mm_s.is_none());
        self.velocity_run = if learnt.is_some() { self.velocity_run + 1 } else { 0 };
        let passed = [
            (limits.act_mm_s, Severity::Advanced),
            (limits.watch_mm_s, Severity::Early),
            (learnt.filter(|_| self.velocity_run >= IN_A_ROW), Severity::Early),
        ];
        passed.into_iter().find_map(|(limit, severity)| {
            let [now, limit] = [mm_s, limit.filter(|limit| mm_s > *limit)?].map(|it| significant(it, 3));
            let what = format!("The velocity is {now} mm/s, over this point's limit of {limit}");
            Some(Judgement::of_level(severity, "Velocity increased", &what))
        })
    }

    /// Gives whether the measurement at `index` of the history joins it.
    pub fn learn(&mut self, index: usize, channel: &ChannelDiagnosis) -> bool {
        if self.members.len() >= self.size[1] || self.is_exceeded() {
            return false;
        }
        self.members.push(Member {
            index,
            rms: channel.diagnosis.levels.rms as f32,
            shows_running: shows_running(channel),
            bands_db: bands_db(channel).map(|(band, db)| (band, db as f32)).collect(),
            velocity_mm_s: channel.diagnosis.levels.velocity_rms_mm_s.map(|mm_s| mm_s as f32),
        });
        let mut levels_db = BTreeMap::<i32, Vec<f32>>::new();
        for (band, db) in self.members.iter().filter(|_| self.is_ready()).flat_map(|member| &member.bands_db) {
            levels_db.entry(*band).or_default().push(*db);
        }
        self.usual_db = levels_db.into_iter().map(|(band, all)| (band, [median(&all), mad_sigma(&all)])).collect();
        true
    }
}
