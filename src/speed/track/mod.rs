//! The speed from the vibration alone.
//!
//! When the speed changes, every line that the machine makes moves by the same factor. So the track is found in three
//! steps, of which only the last needs to know what the lines are:
//!
//! 1. `coarse` slides the spectra of short frames over each other, which gives the speed up to a constant factor.
//! 2. `refine` resamples the signal in that angle, and corrects the speed by the phases of the strongest lines.
//! 3. `scale` finds the factor from the shaft's harmonics, an order known to be strong, and the range.
//!
//! Of two machines whose speeds change independently, the track follows the one with the clearer lines.

mod coarse;
mod frames;
mod path;
mod refine;
mod scale;
mod sources;

#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use self::coarse::{CoarseTrack, FixedTones, LogMap};
use self::sources::{Sources, without_tones};
use super::angle::FOLLOWED;
use super::profile::MOST_RPM;
use super::{Origin, SpeedProfile};
use crate::base::notice::{Notice, Setting};
use crate::base::text::significant;
use crate::{Control, Result, Signal};

/// A range that starts lower, such as one from 0, is searched from this share of its top.
const LOWEST_SHARE: f64 = 0.05;
/// This bounds the memory: it is over ten minutes at 3600 rpm.
const MOST_TURNS: f64 = 40_000.0;
const FEWEST_SAMPLES: usize = 2048;
/// The track without fixed tones is accepted if it follows this share of the frames that the track with them does.
const MOSTLY_FOLLOWED: f64 = 0.6;
/// How many standard deviations of noise the lines of a frame must add up to for a confidence of 1.
/// On noise alone they stay under 1.5.
const FULL_CONFIDENCE: f64 = 5.0;

/// What is known of the speed beforehand.
#[derive(Clone, Debug, Default)]
pub struct Search {
    pub range_rpm: [f64; 2],
    /// An order that the user knows to be strong.
    pub strong_order: Option<f64>,
    pub pins: Vec<Pin>,
}

/// A speed that the user has pointed out, through which the track must pass.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pin {
    pub time_s: f64,
    pub rpm: f64,
}

/// A speed that was followed.
#[derive(Clone, Debug)]
pub struct Track {
    pub profile: SpeedProfile,
    /// The lowest and the highest factor on all its speeds that the signal and the range would also allow.
    pub factors: [f64; 2],
}

/// Follows the speed through a signal. Where no lines show, the profile's confidence says so.
pub fn track(signal: &Signal, search: &Search, control: &Control) -> Result<Track> {
    let search = &search.checked(signal)?;
    let mut sources = Sources::new(signal, search, control)?;
    control.report(0.2);
    let coarse =
        unless_steady(coarse_track(FixedTones::Dropped, &sources, search, control)?, &sources, search, control)?;
    // Wherever the speed is steady for a while, hum would be as sharp in angle as the shaft's own lines.
    sources.series = [0, 1].map(|source| without_tones(&sources.series[source], &coarse.fixed_tones_hz[source]));
    control.report(0.6);
    let profile = refine::refined(&sources, coarse.profile(signal.span_s())?, control)?;
    control.report(0.9);
    scale::scaled(&sources, &refine::with_confidence(&sources, &profile, control)?, search, control)
}

/// How the speed moves through a signal that is said to be steady at about `rpm`: the lowest and the highest speed,
/// as shares of their mean. `None` if no lines move by more than `least` of it.
pub fn movement(signal: &Signal, rpm: f64, least: f64, control: &Control) -> Result<Option<[f64; 2]>> {
    /// The widest change that is followed, either way. Any larger change contains one of this size.
    const WIDEST: f64 = 1.5;
    let search = Search { range_rpm: [rpm / WIDEST, rpm * WIDEST], ..Search::default() };
    let Ok(search) = search.checked(signal) else { return Ok(None) };
    let sources = Sources::new(signal, &search, control)?;
    let spread = |coarse: &CoarseTrack| coarse.followed_spread().filter(|[low, high]| high - low > least);
    let moving = coarse_track(FixedTones::Dropped, &sources, &search, control)?;
    Ok(if spread(&moving).is_some() { spread(&unless_steady(moving, &sources, &search, control)?) } else { None })
}

fn coarse_track(tones: FixedTones, sources: &Sources, search: &Search, control: &Control) -> Result<CoarseTrack> {
    CoarseTrack::find(&LogMap::new(sources, search.range_rpm, tones, control)?, search, control)
}

/// Fixed tones would hold a track at one speed, so they are dropped first. If little else shows, the machine is steady
/// and they are its lines.
fn unless_steady(moving: CoarseTrack, sources: &Sources, search: &Search, control: &Control) -> Result<CoarseTrack> {
    if moving.followed_share() >= MOSTLY_FOLLOWED {
        return Ok(moving);
    }
    let with_tones = coarse_track(FixedTones::Kept, sources, search, control)?;
    Ok(if moving.followed_share() < MOSTLY_FOLLOWED * with_tones.followed_share() { with_tones } else { moving })
}

fn confidence(deviations: f64) -> f64 {
    (deviations / FULL_CONFIDENCE).clamp(0.0, 1.0)
}

fn is_followed(deviations: f64) -> bool {
    confidence(deviations) >= FOLLOWED
}

impl Search {
    /// The search as it will run: with a range that starts above 0, and with only the pins that lie in the signal.
    fn checked(&self, signal: &Signal) -> Result<Self> {
        /// The range must leave room for a few frames that each hold a line.
        const FEWEST_CYCLES: f64 = 12.0;
        let [low_rpm, high_rpm] = self.range_rpm;
        let refusal =
            |cause: String, remedy: &str, setting| Err(Notice::unusable(cause).remedy(remedy, [setting]).into());
        if !(0.0 <= low_rpm && low_rpm < high_rpm && high_rpm <= MOST_RPM) {
            let [low, high] = self.range_rpm.map(|rpm| significant(rpm, 6));
            let cause = format!("the speed cannot range from {low} to {high} rpm");
            return refusal(cause, "give {} with the lower speed first", Setting::SpeedRange(None));
        }
        let low_rpm = low_rpm.max(LOWEST_SHARE * high_rpm);
        let top_order = 30.0 * signal.rate_hz() / low_rpm;
        if top_order < FEWEST_CYCLES {
            let cause = format!("at {} rpm the sample rate holds too few orders to follow", significant(low_rpm, 6));
            return refusal(cause, "check {}", Setting::SpeedRange(None));
        }
        if let Some(order) = self.strong_order.filter(|order| !(0.1..top_order).contains(order)) {
            let [order, top_order] = [order, top_order].map(|order| significant(order, 4));
            let cause =
                format!("order {order} cannot be followed, as the recording holds orders from 0.1 to {top_order}");
            return refusal(cause, "give another with {}", Setting::TrackOrder);
        }
        let turns = signal.duration_s() * high_rpm / 60.0;
        if turns > MOST_TURNS {
            let range_s = [signal.start_s(), (signal.duration_s() * MOST_TURNS / turns).floor()];
            let cause = format!("the speed can be followed over {MOST_TURNS} turns at most");
            return refusal(cause, "take a part, as with {}", Setting::Range(Some(range_s)));
        }
        if signal.samples().len() < FEWEST_SAMPLES || turns * self.strong_order.unwrap_or(1.0).max(1.0) < FEWEST_CYCLES
        {
            let cause = format!("{} s is too short to follow a speed in", significant(signal.duration_s(), 3));
            return refusal(cause, "record for longer, or give one speed with {}", Setting::Speed);
        }
        let [from_s, to_s] = signal.span_s();
        let is_usable = |pin: &&Pin| (from_s..=to_s).contains(&pin.time_s) && (low_rpm..=high_rpm).contains(&pin.rpm);
        let pins = self.pins.iter().filter(is_usable).copied().collect();
        Ok(Self { range_rpm: [low_rpm, high_rpm], pins, ..*self })
    }

    /// The orders that the signal should show, each with a weight.
    fn expected_orders(&self) -> Vec<(f64, f64)> {
        const SHAFT_HARMONICS: u32 = 8;
        /// An order that the user names has three times the weight of the shaft's 1×.
        const STRONG: f64 = 3.0;
        let harmonics = |order: f64| [1.0, 2.0, 3.0].map(|times| (times * order, STRONG / times));
        let shaft = (1..=SHAFT_HARMONICS).map(f64::from).map(|order| (order, order.sqrt().recip()));
        shaft.chain(self.strong_order.into_iter().flat_map(harmonics)).collect()
    }
}

/// A profile of speeds that were tracked in the vibration.
fn profile_of(times_s: &[f64], rpm: impl Fn(f64) -> f64) -> Result<SpeedProfile> {
    let speeds: Vec<f64> = times_s.iter().map(|&time_s| rpm(time_s).min(MOST_RPM)).collect();
    SpeedProfile::from_speeds(times_s, &speeds, Origin::Signal)
}
