//! The speed from a tachometer: a channel of pulses, or a list of their times.
//!
//! `edges` proposes pulse trains for several thresholds, and the most regular is taken. `train` corrects its lost and
//! doubled pulses, and turns it into a profile. `grid` smooths times that were rounded to a coarse clock.

mod edges;
mod grid;
mod train;

#[cfg(test)]
mod tests;

use self::train::Train;
use super::SpeedProfile;
use crate::base::notice::{Notice, Setting};
use crate::base::text::significant;
use crate::machine::{GRID_HZ, MAINS_TOLERANCE};
use crate::{Control, Result, Signal};

const MOST_PULSES_A_TURN: u32 = 100_000;
/// Fewer pulses cannot show whether they are regular.
const FEWEST_PULSES: usize = 4;
/// At least this share of a real tachometer's intervals are similar to their neighbours. For noise it is about a third.
const LEAST_REGULAR_SHARE: f64 = 0.75;

/// A speed from pulses, with what was wrong with them.
#[derive(Clone, Debug)]
pub struct Counted {
    pub profile: SpeedProfile,
    pub warnings: Vec<Notice>,
}

/// From a channel with `per_turn` pulses in each turn: square or spikes, of either polarity. `None` if it shows no
/// regular pulses.
pub fn from_channel(channel: &Signal, per_turn: u32, control: &Control) -> Result<Option<Counted>> {
    let per_turn = checked(per_turn)?;
    let Some(train) = best_train(channel, per_turn, control)? else { return Ok(None) };
    let mut counted = train.counted(channel.span_s())?;
    if let Some(hz) = hum_hz(channel, &counted.profile, per_turn) {
        let cause = format!("the tachometer's channel is a steady {hz} Hz wave, so it may be dead and show mains hum");
        counted.warnings.push(Notice::doubt(cause).remedy("check {}", [Setting::Tacho(None)]));
    }
    Ok(Some(counted))
}

/// From the rising times of the pulses, counted from the start of a recording that covers `span_s`.
pub fn from_times(times_s: &[f64], per_turn: u32, span_s: [f64; 2]) -> Result<Counted> {
    let train = Train::new(times_s.to_vec(), checked(per_turn)?);
    let within = times_s.iter().filter(|time_s| (span_s[0]..=span_s[1]).contains(time_s)).count();
    let cause = if within < FEWEST_PULSES {
        let [from, to] = span_s.map(|time_s| significant(time_s, 5));
        format!("only {within} of the pulse times lie in the recording, from {from} to {to} s; they must be in seconds")
    } else if train.regular_share() < LEAST_REGULAR_SHARE {
        "the pulse times are too irregular to be a shaft's".into()
    } else {
        return train.counted(span_s);
    };
    Err(Notice::unusable(cause).remedy("check {} and {}", [Setting::Tacho(None), Setting::Pulses(None)]).into())
}

/// Whether the values of a channel are the times of pulses, and not the pulses.
pub fn is_list_of_times(values: &[f32]) -> bool {
    let known = || values.iter().filter(|value| value.is_finite());
    known().count() >= FEWEST_PULSES && known().is_sorted() && known().next() < known().nth(FEWEST_PULSES - 1)
}

/// Whether a channel looks like a tachometer's: regular pulses, and little between them.
pub fn looks_like_pulses(channel: &Signal) -> bool {
    /// A look at the start is enough.
    const LOOKED_AT: usize = 1 << 18;
    let start = channel.part(0..channel.samples().len().min(LOOKED_AT));
    edges::has_two_levels(start.samples()) && best_train(&start, 1, &Control::default()).is_ok_and(|it| it.is_some())
}

/// A warning if the tachometer's speed is a whole multiple or fraction of the one that was given.
pub fn whole_factor(profile: &SpeedProfile, span_s: [f64; 2], given_rpm: f64, per_turn: u32) -> Option<Notice> {
    /// A given speed may be a nameplate's.
    const NOMINAL: f64 = 0.06;
    let run_s = super::longest_run_s(profile, span_s)?;
    let ([low_rpm, high_rpm], mean_rpm) = (profile.range_rpm(run_s), profile.mean_rpm(run_s));
    if ((1.0 - NOMINAL) * low_rpm..=(1.0 + NOMINAL) * high_rpm).contains(&given_rpm) {
        return None;
    }
    // The speed of a run-up may be given as its mean or as its top.
    let whole = |rpm: f64| {
        let ratio = (rpm / given_rpm).max(given_rpm / rpm);
        (ratio.round() >= 2.0 && (ratio / ratio.round() - 1.0).abs() <= NOMINAL).then_some((rpm, ratio.round()))
    };
    let (rpm, factor) = whole(mean_rpm).or_else(|| whole(high_rpm))?;
    let (relation, pulses) = if rpm > given_rpm {
        (format!("{factor} times"), f64::from(per_turn) * factor)
    } else {
        (format!("1/{factor} of"), f64::from(per_turn) / factor)
    };
    let [rpm, given_rpm] = [rpm, given_rpm].map(|rpm| significant(rpm, 4));
    let notice = Notice::doubt(format!("the tachometer gives {rpm} rpm, {relation} the given {given_rpm} rpm"));
    Some(if pulses.fract() == 0.0 {
        notice.remedy("give {}, or leave out {}", [Setting::Pulses(Some(pulses as u32)), Setting::Speed])
    } else {
        notice
            .remedy("if it sits on another shaft, give {}; or else leave out {}", [Setting::SpeedScale, Setting::Speed])
    })
}

fn checked(per_turn: u32) -> Result<usize> {
    if (1..=MOST_PULSES_A_TURN).contains(&per_turn) {
        return Ok(per_turn as usize);
    }
    let cause = format!("a tachometer cannot give {per_turn} pulses a turn");
    Err(Notice::unusable(cause)
        .remedy(format!("give 1 to {MOST_PULSES_A_TURN} with {{}}"), [Setting::Pulses(None)])
        .into())
}

/// The proposal whose regular gaps cover the most time. A later one is more lenient, so it must do clearly better.
fn best_train(channel: &Signal, per_turn: usize, control: &Control) -> Result<Option<Train>> {
    const LEAST_IMPROVEMENT: f64 = 1.02;
    let mut best: Option<(Train, f64)> = None;
    for values in edges::versions(channel.samples()) {
        for places in edges::proposals(&values) {
            control.check()?;
            let times_s = places.into_iter().map(|place| channel.start_s() + place / channel.rate_hz()).collect();
            let train = Train::new(times_s, per_turn);
            let covered_s = train.regular_s();
            // Three pulses are too few to judge by their intervals, so they count only as narrow pulses in a clean
            // channel.
            let is_enough = train.len() >= FEWEST_PULSES
                || train.len() == FEWEST_PULSES - 1
                    && train.is_regular_throughout(channel.span_s())
                    && edges::are_narrow(&values);
            let is_better = best.as_ref().is_none_or(|(_, most_s)| covered_s > LEAST_IMPROVEMENT * most_s);
            if is_better && is_enough && train.regular_share() >= LEAST_REGULAR_SHARE {
                if train.is_regular_throughout(channel.span_s()) {
                    return Ok(Some(train));
                }
                best = Some((train, covered_s));
            }
        }
        // Filtering a channel that is already clean could only add false pulses.
        if best.is_some() && edges::has_two_levels(&values) {
            break;
        }
    }
    Ok(best.map(|(train, _)| train))
}

/// The mains frequency, if the pulses keep to it and are a smooth wave.
fn hum_hz(channel: &Signal, profile: &SpeedProfile, per_turn: usize) -> Option<f64> {
    let pulses_hz = profile.mean_rpm(channel.span_s()) / 60.0 * per_turn as f64;
    let mains_hz = GRID_HZ.into_iter().find(|hz| (pulses_hz / hz - 1.0).abs() < MAINS_TOLERANCE)?;
    (!edges::has_two_levels(channel.samples())).then_some(mains_hz)
}
