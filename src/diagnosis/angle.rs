//! Order tracking for the diagnosis. A record whose speed changes is resampled in angle, so that it looks like one at
//! its mean speed and the same tests apply.
//!
//! Impacts and shaft harmonics are fixed in angle, but resonances and hum are fixed in hertz. No one spectrum has both
//! sharp, so there are two [`carriers`], and the search keeps the one with the clearer lines.

use super::bands::Carrier;
use super::{Flaw, FlawKind, Handling, Speed, SpeedSource, record};
use crate::base::notice::Notice;
use crate::base::text::significant;
use crate::dsp::resample::{Ends, Linear, along_with, value_at};
use crate::dsp::{mean, rms};
use crate::machine::Machine;
use crate::speed::{Disagreement, Origin, SpeedProfile, at_even_angles, at_even_times, highest_order, longest_run_s};
use crate::{Control, Result, Signal};

/// The slowly varying level is averaged over this many turns. The slowest fault frequency, FTF, has six cycles in them.
const LEVEL_TURNS: f64 = 16.0;
/// A speed that stays within this share for so much of its turns leaves hum sharp enough to pass for a fault's line.
const DWELL_WIDTH: f64 = 0.003;
const DWELL_SHARE: f64 = 0.15;

/// A speed that was followed through a signal, and the stretch in which it can be judged.
#[derive(Clone, Debug, PartialEq)]
pub struct Followed {
    pub profile: SpeedProfile,
    /// Where the shaft runs at a known speed; of a long record, the loudest part of that.
    pub judged_s: Option<[f64; 2]>,
    /// The mean over that stretch. A frequency of a followed signal is the one that it has at this speed.
    pub mean_rpm: f64,
    /// How far all speeds together may be off.
    pub uncertainty_percent: f64,
    /// Why the speed cannot be trusted at all.
    pub doubt: Option<Notice>,
    /// How the vibration disagrees with a measured speed.
    pub disagreement: Option<Disagreement>,
}

/// How an envelope is resampled in angle and levelled before its spectrum is taken.
#[derive(Clone, Debug)]
pub struct Warp {
    /// At even shares of the turns, how much more of the time has passed. Empty if the envelope is already sampled in
    /// angle.
    lags: Vec<f32>,
    /// The number of pieces whose levels are made equal.
    pieces: usize,
}

impl Followed {
    pub fn new(signal: &Signal, profile: SpeedProfile, uncertainty_percent: f64, control: &Control) -> Result<Self> {
        let stretch_of =
            |run: Signal| record::stretch_to_search(&run, Some(profile.mean_rpm(run.span_s()) / 60.0), control);
        let judged_s = longest_run(signal, &profile).map(stretch_of).transpose()?.map(|it| it.span_s());
        let mean_rpm = profile.mean_rpm(judged_s.unwrap_or(signal.span_s()));
        Ok(Self { profile, judged_s, mean_rpm, uncertainty_percent, doubt: None, disagreement: None })
    }

    /// The disagreement, as an entry of [`Diagnosis::quality`](super::Diagnosis::quality).
    pub fn flaw(&self) -> Option<Flaw> {
        let found = self.disagreement?;
        let action = if found.prevents_healthy_verdict() { Handling::NotJudged } else { Handling::Noted };
        Some(Flaw::new(FlawKind::Speed, &found.describe(self.mean_rpm), action, Vec::new()))
    }

    /// Whether the speed changes by enough to smear a spectrum's lines.
    pub fn changes(&self) -> bool {
        const SMEARS: f64 = 0.005;
        let [low_rpm, high_rpm] = self.profile.range_rpm(self.judged_s.unwrap_or(self.profile.span_s()));
        high_rpm - low_rpm > SMEARS * self.mean_rpm
    }

    /// Within the stretch that is judged.
    pub fn lowest_rpm(&self) -> Option<f64> {
        self.judged_s.map(|judged_s| self.profile.range_rpm(judged_s)[0]).filter(|rpm| *rpm > 0.0)
    }

    /// The machine at the mean speed. A tolerance that the user gave holds for a measured speed too.
    pub fn machine(&self, described: &Machine) -> Machine {
        let own = described.speed_tolerance_percent.filter(|_| self.profile.origin() != Origin::Signal);
        Machine {
            speed_rpm: self.judged_s.map(|_| self.mean_rpm),
            speed_tolerance_percent: own.or(Some(self.uncertainty_percent.min(Self::MOST_UNCERTAINTY_PERCENT))),
            ..described.clone()
        }
    }

    /// Beyond this, the lines of one part of a bearing could be taken for another's.
    pub const MOST_UNCERTAINTY_PERCENT: f64 = 10.0;

    /// The longest stretch of the signal in which the shaft runs at a known speed.
    pub fn running(&self, signal: &Signal) -> Option<Signal> {
        longest_run(signal, &self.profile)
    }

    /// Adds the source and the range to the mean speed that a diagnosis found.
    pub fn described(&self, found: Speed) -> Speed {
        let range_rpm = self.judged_s.map_or([self.mean_rpm; 2], |judged_s| self.profile.range_rpm(judged_s));
        let [min_rpm, max_rpm] = range_rpm.map(|rpm| rpm * found.rpm / self.mean_rpm);
        Speed { min_rpm, max_rpm, source: self.source(), given_rpm: None, ..found }
    }

    /// "Frequency at 1500 rpm".
    pub fn axis_name(mean_rpm: f64) -> String {
        format!("Frequency at {} rpm", significant(mean_rpm, 4))
    }

    pub fn source(&self) -> SpeedSource {
        match self.profile.origin() {
            Origin::Steady => SpeedSource::Given,
            Origin::Pulses | Origin::Channel => SpeedSource::Tacho,
            Origin::Table => SpeedSource::File,
            Origin::Signal => SpeedSource::Signal,
        }
    }

    /// The series resampled in angle. Its sample rate is chosen so that frequencies are those at the mean speed.
    ///
    /// It holds the orders that the series has even at the top speed.
    pub fn resampled_in_angle(&self, series: &Signal) -> Result<Signal> {
        resampled_in_angle(series, &self.profile, self.mean_rpm)
    }
}

fn longest_run(signal: &Signal, profile: &SpeedProfile) -> Option<Signal> {
    /// A shaft that makes less than a turn does not run.
    const FEWEST_TURNS: f64 = 1.0;
    const FEWEST_SAMPLES: usize = 16;
    let run = signal.part(signal.indices(longest_run_s(profile, signal.span_s())?));
    let per_turn = 2.0 * highest_order(&run, profile);
    let turns = profile.turns_within(run.span_s());
    (turns >= FEWEST_TURNS && turns * per_turn >= FEWEST_SAMPLES as f64).then_some(run)
}

fn resampled_in_angle(series: &Signal, profile: &SpeedProfile, mean_rpm: f64) -> Result<Signal> {
    let per_turn = 2.0 * highest_order(series, profile);
    Ok(Signal::new(at_even_angles(series, profile, per_turn), per_turn * mean_rpm / 60.0)?
        .starting_at(series.start_s()))
}

/// Two spectra to cut bands from. The first is of the stretch in time, less the shaft's tones, and only its envelopes
/// are taken at even angles. The second is of the stretch at even angles, which suits impacts that ride on a mesh, or
/// are so regular as to be tones themselves.
pub fn carriers(stretch: &Signal, profile: &SpeedProfile, control: &Control) -> Result<[Carrier; 2]> {
    const MOST_LOUDNESS_PIECES: usize = 32;
    let (span_s, mean_rpm) = (stretch.span_s(), profile.mean_rpm(stretch.span_s()));
    let pieces = (profile.turns_within(span_s) / LEVEL_TURNS).round().max(2.0) as usize;

    // 1. Impacts grow with the speed. Steps between samples measure that growth, without being dominated by the shaft's
    //    low frequencies.
    let (offset, size) = (mean(stretch.samples()), rms(stretch.samples()).max(f64::MIN_POSITIVE));
    let mut samples: Vec<f32> = stretch.samples().iter().map(|&it| ((f64::from(it) - offset) / size) as f32).collect();
    let mean_step =
        |piece: &[f32]| piece.array_windows().map(|[a, b]| f64::from((b - a).abs())).sum::<f64>() / piece.len() as f64;
    level_out(&mut samples, pieces.min(MOST_LOUDNESS_PIECES), mean_step);
    let levelled = stretch.with_samples(samples);

    // 2. In angle the shaft's tones are sharp, so they can be told from the rest.
    let in_angle = resampled_in_angle(&levelled, profile, mean_rpm)?;
    let mut of_angle = Carrier::new(&in_angle);
    of_angle.warp = Some(Warp { lags: Vec::new(), pieces });
    control.check()?;

    // 3. In time they sweep, and would beat with each other in every band that they cross.
    let tones = at_even_times(&of_angle.tones(), stretch, profile, 60.0 * in_angle.rate_hz() / mean_rpm);
    let rest = levelled.samples().iter().zip(tones).map(|(sample, tone)| sample - tone).collect();
    let mut of_time = Carrier::new(&levelled.with_samples(rest));
    of_time.warp = Some(Warp { pieces, ..Warp::along(profile, span_s, of_time.duration_s) });
    let mains_factors = dwelling_factors(profile, span_s);
    of_time.mains_factors.clone_from(&mains_factors);
    of_angle.mains_factors = mains_factors;
    Ok([of_time, of_angle])
}

/// For each speed at which the shaft dwells, the factor by which a fixed frequency seems higher at the mean speed.
fn dwelling_factors(profile: &SpeedProfile, span_s: [f64; 2]) -> Vec<f64> {
    const SAMPLED: usize = 200;
    let (first_turn, turns) = (profile.turns_at(span_s[0]), profile.turns_within(span_s));
    let rpm =
        |index: usize| profile.rpm_at(profile.time_at(first_turn + turns * (index as f64 + 0.5) / SAMPLED as f64));
    let mut factors: Vec<f64> = (0..SAMPLED).map(|index| profile.mean_rpm(span_s) / rpm(index)).collect();
    factors.sort_by(f64::total_cmp);
    let groups = factors.windows((DWELL_SHARE * SAMPLED as f64) as usize);
    groups.filter(|group| group[group.len() - 1] / group[0] < 1.0 + DWELL_WIDTH).map(|it| it[it.len() / 2]).collect()
}

impl Warp {
    /// For envelopes of the first `duration_s` of a span. They come out as they would be at the span's mean speed.
    pub fn along(profile: &SpeedProfile, span_s: [f64; 2], duration_s: f64) -> Self {
        const KNOTS_A_TURN: f64 = 2.0;
        let (first_turn, turns) = (profile.turns_at(span_s[0]), profile.mean_rpm(span_s) / 60.0 * duration_s);
        let gaps = ((KNOTS_A_TURN * turns) as usize).clamp(256, 1 << 16);
        let lag = |knot: usize| {
            let share = knot as f64 / gaps as f64;
            ((profile.time_at(first_turn + share * turns) - span_s[0]) / duration_s - share) as f32
        };
        Self { lags: (0..=gaps).map(lag).collect(), pieces: 0 }
    }

    pub fn apply(&self, mut envelope: Vec<f32>) -> Vec<f32> {
        if !self.lags.is_empty() {
            let (length, gaps) = (envelope.len() as f64, (self.lags.len() - 1) as f64);
            let lag = |index: f64| f64::from(value_at(&self.lags, index / length * gaps, &Linear, Ends::Hold));
            envelope = along_with(&envelope, envelope.len(), |index| index + length * lag(index), |_| &Linear);
        }
        if self.pieces > 0 {
            level_out(&mut envelope, self.pieces, mean);
        }
        envelope
    }
}

/// Divides by a level that runs straight from the middle of each piece to that of the next.
fn level_out(values: &mut [f32], pieces: usize, level_of: impl Fn(&[f32]) -> f64) {
    /// A piece that is almost silent is not raised further than this.
    const MOST_GAIN: f32 = 30.0;
    const SHORTEST_PIECE: usize = 32;
    let length = (values.len() / pieces).max(SHORTEST_PIECE).min(values.len());
    let levels: Vec<f32> = values.chunks_exact(length).map(|piece| level_of(piece) as f32).collect();
    let top = levels.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
    let levels: Vec<f32> = levels.iter().map(|level| (level / top).max(MOST_GAIN.recip())).collect();
    let slow = along_with(&levels, values.len(), |index| index / length as f64 - 0.5, |_| &Linear);
    values.iter_mut().zip(slow).for_each(|(value, level)| *value /= level);
}
