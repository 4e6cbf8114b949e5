//! Resampling in shaft angle, and the stretches of a recording in which that can be done.

use super::SpeedProfile;
use crate::Signal;
use crate::dsp::resample::{LONGEST_STEP, along, decimated};

/// Below this confidence the speed is lost.
pub const FOLLOWED: f64 = 0.5;
/// Below this share of its top speed a shaft counts as stopped: it makes few turns there, and almost no impacts.
const STOPPED_SHARE: f64 = 0.2;

/// Values at `per_turn` even angles in each turn, from the signal's start to its end.
///
/// Orders from half of `per_turn` up are filtered out, so that they do not alias.
pub fn at_even_angles(signal: &Signal, profile: &SpeedProfile, per_turn: f64) -> Vec<f32> {
    let span_s = signal.span_s();
    let count = (profile.turns_within(span_s) * per_turn).round() as usize;
    // Even the fastest part may need a longer step than there is a kernel for.
    let shortest_step = 60.0 * signal.rate_hz() / (profile.range_rpm(span_s)[1] * per_turn);
    let decimation = if count > 0 && shortest_step > LONGEST_STEP as f64 * STOPPED_SHARE { shortest_step } else { 1.0 };
    let at_lower_rate = (decimation > 1.0).then(|| decimated(signal.samples(), decimation));
    let first_turn = profile.turns_at(span_s[0]);
    let place = |index: f64| {
        let time_s = profile.time_at(first_turn + index / per_turn).clamp(span_s[0], span_s[1]);
        (time_s - span_s[0]) * signal.rate_hz() / decimation
    };
    along(at_lower_rate.as_deref().unwrap_or(signal.samples()), count, place)
}

/// The reverse of [`at_even_angles`]: `values` at the times of the signal's samples.
pub fn at_even_times(values: &[f32], signal: &Signal, profile: &SpeedProfile, per_turn: f64) -> Vec<f32> {
    let first_turn = profile.turns_at(signal.start_s());
    let place = |index: f64| (profile.turns_at(signal.start_s() + index / signal.rate_hz()) - first_turn) * per_turn;
    along(values, signal.samples().len(), place)
}

/// What the shaft does in a stretch of a recording.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Running,
    Standing,
    /// The speed is not known.
    Lost,
}

/// `span_s` cut into stretches of one state, in their order.
pub fn stretches(profile: &SpeedProfile, span_s: [f64; 2]) -> Vec<(State, [f64; 2])> {
    /// A table may have only two rows, so its knots are not enough to cut at.
    const EVEN_CUTS: u32 = 256;
    let even = (1..EVEN_CUTS).map(|cut| span_s[0] + (span_s[1] - span_s[0]) * f64::from(cut) / f64::from(EVEN_CUTS));
    let mut cuts_s: Vec<f64> = profile.times_within(span_s).chain(even).collect();
    cuts_s.sort_by(f64::total_cmp);
    let pieces = || cuts_s.array_windows().map(|&piece_s: &[f64; 2]| (piece_s, (piece_s[0] + piece_s[1]) / 2.0));
    let known_rpm = |time_s| (profile.confidence_at(time_s) >= FOLLOWED).then(|| profile.rpm_at(time_s));
    let top_rpm = pieces().filter_map(|(_, middle_s)| known_rpm(middle_s)).fold(0.0, f64::max);
    let mut stretches: Vec<(State, [f64; 2])> = Vec::new();
    for (piece_s, middle_s) in pieces() {
        let state = match known_rpm(middle_s) {
            None => State::Lost,
            Some(rpm) if rpm > STOPPED_SHARE * top_rpm => State::Running,
            Some(_) => State::Standing,
        };
        match stretches.last_mut() {
            Some((last, stretch_s)) if *last == state => stretch_s[1] = piece_s[1],
            _ => stretches.push((state, piece_s)),
        }
    }
    stretches
}

/// Of the stretches within `span_s` in which the shaft runs at a known speed, the one with the most turns.
pub fn longest_run_s(profile: &SpeedProfile, span_s: [f64; 2]) -> Option<[f64; 2]> {
    let runs_s = stretches(profile, span_s).into_iter().filter(|(state, _)| *state == State::Running);
    runs_s.map(|(_, run_s)| run_s).max_by(|a, b| profile.turns_within(*a).total_cmp(&profile.turns_within(*b)))
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::speed::Origin;

    #[test]
    fn an_order_of_a_run_up_becomes_a_plain_sine_and_comes_back() {
        let profile = SpeedProfile::from_speeds(&[0.0, 4.0], &[600.0, 2400.0], Origin::Table).unwrap();
        let order = |order: f64, n: usize| (TAU * order * profile.turns_at(1.0 + n as f64 / 8000.0)).sin() as f32;
        let signal = |samples| Signal::new(samples, 8000.0).unwrap().starting_at(1.0);
        let mixed = signal((0..16_000).map(|n| order(3.0, n) + order(90.0, n)).collect());
        for per_turn in [16.0, 100.0] {
            let values = at_even_angles(&mixed, &profile, per_turn);
            let wanted = |n: usize| (TAU * 3.0 * (profile.turns_at(1.0) + n as f64 / per_turn)).sin();
            assert_eq!(values.len(), (50.0 * per_turn) as usize);
            assert!((20..values.len() - 20).all(|n| (f64::from(values[n]) - wanted(n)).abs() < 0.03), "{per_turn}");
            let back = at_even_times(&values, &mixed, &profile, per_turn);
            assert!((1000..15_000).all(|n| (back[n] - order(3.0, n)).abs() < 0.03), "{per_turn}");
        }
    }

    #[test]
    fn the_run_leaves_out_stops_and_lost_stretches() {
        let profile = SpeedProfile::from_speeds(&[0.0, 5.0, 8.0, 10.0], &[0.0, 1e3, 1e3, 1e3], Origin::Table).unwrap();
        let profile = profile.with_confidence(|time_s| if time_s < 8.0 { 1.0 } else { 0.1 });
        let states: Vec<State> = stretches(&profile, [0.0, 10.0]).iter().map(|stretch| stretch.0).collect();
        assert_eq!(states, [State::Standing, State::Running, State::Lost]);
        let [from_s, to_s] = longest_run_s(&profile, [0.0, 10.0]).unwrap();
        assert!((from_s - 1.0).abs() < 0.04 && to_s == 8.0);
        assert_eq!(longest_run_s(&profile, [8.5, 10.0]), None);
    }
}
