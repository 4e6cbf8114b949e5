//! The amplitude and phase of an order, turn by turn: what an analyser's tracking filter gives.
//!
//! An order h of a signal is the real part of V exp(i h θ), where θ is the shaft's angle. V is the order's vector. Its
//! length is the peak amplitude, and its angle is minus the lag from θ = 0 to the next positive peak.

use std::f64::consts::{FRAC_PI_2, LN_2, TAU};
use std::ops::Range;

use num_complex::Complex64;

use super::{FOLLOWED, Origin, SpeedProfile};
use crate::dsp::{mean, median};
use crate::{Control, Result, Signal};

/// A vector is taken through a Hann window over this many turns, which lets no other whole or half order through.
pub const WINDOW_TURNS: usize = 4;
/// Near a standstill the angle between two pulses is a guess. No turn of a window may last this much longer than
/// another.
const MOST_UNEVEN: f64 = 1.5;

/// The middle of a window, at which the shaft has made a whole number of turns.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Turn {
    pub number: f64,
    pub time_s: f64,
    pub rpm: f64,
}

/// The turns within a span around which the angle is known for a whole window.
pub fn known_turns(profile: &SpeedProfile, [mut from_s, mut to_s]: [f64; 2]) -> Vec<Turn> {
    if profile.origin() == Origin::Pulses {
        (from_s, to_s) = (from_s.max(profile.span_s()[0]), to_s.min(profile.span_s()[1]));
    }
    let (first, last) = (profile.turns_at(from_s).ceil(), profile.turns_at(to_s).floor());
    let times_s: Vec<f64> = (0..(last - first + 1.0) as usize).map(|at| profile.time_at(first + at as f64)).collect();
    let turn = |(at, edges_s): (usize, &[f64; WINDOW_TURNS + 1])| {
        let lengths_s = || edges_s.array_windows().map(|[from_s, to_s]| to_s - from_s);
        let is_even = lengths_s().all(|length_s| lengths_s().all(|other_s| length_s <= MOST_UNEVEN * other_s));
        let is_known = |[from_s, to_s]: &[f64; 2]| profile.confidence_at(from_s.midpoint(*to_s)) >= FOLLOWED;
        let [_, before_s, time_s, after_s, _] = *edges_s;
        let turn = Turn { number: first + (at + WINDOW_TURNS / 2) as f64, time_s, rpm: 120.0 / (after_s - before_s) };
        (is_even && turn.rpm.is_normal() && edges_s.array_windows().all(is_known)).then_some(turn)
    };
    times_s.array_windows().enumerate().filter_map(turn).collect()
}

/// For each order, its vector at each of `turns`. The orders must lie under half the sample rate.
pub fn order_vectors(
    signal: &Signal,
    profile: &SpeedProfile,
    turns: &[Turn],
    orders: &[f64],
    control: &Control,
) -> Result<Vec<Vec<Complex64>>> {
    let Some((first, last)) = turns.first().zip(turns.last()) else { return Ok(vec![Vec::new(); orders.len()]) };
    // A row for each whole turn, with room for the windows that are cut off at either end.
    let lowest = first.number - WINDOW_TURNS as f64;
    let rows = (last.number - lowest) as usize + WINDOW_TURNS + 1;
    let (mut sums, mut weights) = (vec![Complex64::ZERO; rows * orders.len()], vec![0.0; rows]);
    let (offset, mut demodulated) = (mean(signal.samples()), vec![Complex64::ZERO; orders.len()]);
    let angle = |index: f64| profile.turns_at(signal.start_s() + index / signal.rate_hz());
    let (mut before, mut now) = (angle(-1.0), angle(0.0));
    for (index, &sample) in signal.samples().iter().enumerate() {
        if index % (1 << 14) == 0 {
            control.check()?;
        }
        let after = angle(index as f64 + 1.0);
        let (turn, step) = (now, (after - before) / 2.0);
        (before, now) = (now, after);
        if !(first.number - 2.0..last.number + 2.0).contains(&turn) {
            continue;
        }
        // 1. Demodulate the sample at each order. The phasors of whole orders are powers of the first.
        let (sine, cosine) = (FRAC_PI_2 * (turn - turn.floor())).sin_cos();
        let once = Complex64::new(cosine, -sine).powu(4);
        let (mut reached, mut power) = (0.0, Complex64::ONE);
        for (demodulated, &order) in demodulated.iter_mut().zip(orders) {
            power = if order == reached + 1.0 { power * once } else { Complex64::cis(-TAU * order * turn) };
            (reached, *demodulated) = (order, power * (f64::from(sample) - offset));
        }
        // 2. Add it to the four windows that it lies in, each by the angle that the sample covers.
        let row = (turn - lowest) as usize - 1;
        for (row, hann) in (row..).zip([1.0 - sine, 1.0 + cosine, 1.0 + sine, 1.0 - cosine]) {
            weights[row] += hann * step;
            let own = &mut sums[row * orders.len()..][..orders.len()];
            own.iter_mut().zip(&demodulated).for_each(|(sum, demodulated)| *sum += demodulated * (hann * step));
        }
    }
    let vector = |order: usize, turn: &Turn| {
        let row = (turn.number - lowest) as usize;
        sums[row * orders.len() + order] * (2.0 / weights[row].max(f64::MIN_POSITIVE))
    };
    Ok((0..orders.len()).map(|order| turns.iter().map(|turn| vector(order, turn)).collect()).collect())
}

/// The vectors of the signal's integral, taken `times` times; for a negative count, of its derivative.
///
/// Dividing by i ω is right only for a vector that stands still. Through a resonance it would be degrees off, so the
/// vector's own rate of change is taken into account.
pub fn integrated(mut vectors: Vec<Complex64>, turns: &[Turn], order: f64, times: i32) -> Vec<Complex64> {
    let i_omega = |at: usize| Complex64::new(0.0, TAU * order * turns[at].rpm / 60.0);
    let rate = |vectors: &[Complex64], at: usize| {
        let is_next = |other: &usize| turns.get(*other).is_some_and(|it| (it.number - turns[at].number).abs() == 1.0);
        let [early, late] = [at.wrapping_sub(1), at + 1].map(|other| Some(other).filter(is_next).unwrap_or(at));
        (vectors[late] - vectors[early]) / (turns[late].time_s - turns[early].time_s).max(f64::MIN_POSITIVE)
    };
    for _ in 0..times.unsigned_abs() {
        let all = 0..vectors.len();
        vectors = if times > 0 {
            let plain: Vec<Complex64> = all.clone().map(|at| vectors[at] / i_omega(at)).collect();
            all.map(|at| plain[at] - rate(&plain, at) / i_omega(at)).collect()
        } else {
            all.map(|at| vectors[at] * i_omega(at) + rate(&vectors, at)).collect()
        };
    }
    vectors
}

/// The lag of a vector, from 0 to 360 degrees.
pub fn lag_deg(vector: Complex64) -> f64 {
    // The remainder of a tiny negative angle rounds to 360.
    (-vector.arg().to_degrees()).rem_euclid(360.0).abs() % 360.0
}

pub fn mean_vector(vectors: &[Complex64]) -> Complex64 {
    vectors.iter().sum::<Complex64>() / vectors.len().max(1) as f64
}

/// The RMS of the noise in each of a row of vectors, from how far each lies off the line between its neighbours.
pub fn noise(vectors: &[Complex64]) -> Vec<f64> {
    /// The median is taken over this many points to either side.
    const REACH: usize = 30;
    /// Nearer neighbours may share their noise.
    const APART: usize = WINDOW_TURNS / 2;
    // A second difference has six times the power of the noise, and the median of a power is ln 2 times its mean.
    let scale = (6.0 * LN_2).sqrt().recip();
    let bend = |near: &[Complex64]| (near[0] - 2.0 * near[APART] + near[2 * APART]).norm() as f32;
    let bends: Vec<f32> = vectors.windows(2 * APART + 1).map(bend).collect();
    let around = |at: usize| &bends[at.saturating_sub(REACH + APART).min(bends.len())..bends.len().min(at + REACH)];
    (0..vectors.len()).map(|at| scale * median(around(at))).collect()
}

/// The circular standard deviation of the phase between equal parts of the turns in `held`, in degrees.
///
/// A few parts of plain noise can agree by chance, so the result is at least what the local noise would give.
/// `None` if there are too few turns to tell.
pub fn spread_deg(vectors: &[Complex64], held: Range<usize>) -> Option<f64> {
    const MOST_PARTS: usize = 8;
    const FEWEST_TURNS: usize = 10;
    /// The noise is that of this many turns on either side of the middle.
    const REACH: usize = 32;
    /// Neighbouring vectors have correlated noise, so this many count as one independent value.
    const CORRELATED_TURNS: f64 = 2.7;
    let middle = held.start.midpoint(held.end);
    let around = &vectors[middle.saturating_sub(REACH)..vectors.len().min(middle + REACH)];
    let noise = *noise(around).get(around.len() / 2).filter(|_| around.len() >= FEWEST_TURNS)?;
    let (vectors, parts) = (&vectors[held.clone()], (held.len() / 2).clamp(1, MOST_PARTS));
    let part = |part: usize| mean_vector(&vectors[part * vectors.len() / parts..(part + 1) * vectors.len() / parts]);
    let directions: Vec<Complex64> = (0..parts).map(part).map(|it| it / it.norm().max(f64::MIN_POSITIVE)).collect();
    let observed = (-2.0 * mean_vector(&directions).norm().min(1.0).ln()).abs().sqrt();
    let independent = (vectors.len() as f64 / parts as f64 / CORRELATED_TURNS).max(1.0);
    let of_noise = (noise / (2.0 * independent).sqrt()).atan2(mean_vector(vectors).norm());
    Some(observed.max(of_noise).to_degrees().min(180.0))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(16))]
        #[test]
        fn each_order_reads_its_own_amplitude_and_lag_beside_stronger_ones(
            from_rpm in 300.0..3000.0, to_rpm in 300.0..3000.0, lag in 0.0..360.0f64, rate_hz in 1500.0..3000.0
        ) {
            let profile = SpeedProfile::from_speeds(&[0.0, 4.0], &[from_rpm, to_rpm], Origin::Table).unwrap();
            let value = |n: usize| {
                let wave = |order: f64| (TAU * order * profile.turns_at(n as f64 / rate_hz) - lag.to_radians()).cos();
                (50.0 + wave(1.0) + 20.0 * wave(2.0) + 3.0 * wave(3.5)) as f32
            };
            let signal = Signal::new((0..(4.0 * rate_hz) as usize).map(value).collect(), rate_hz).unwrap();
            let turns = known_turns(&profile, signal.span_s());
            prop_assert!(turns.len() as f64 > profile.turns_within([0.0, 4.0]) - 7.0);
            let found = order_vectors(&signal, &profile, &turns, &[1.0, 2.0, 3.5], &Control::default()).unwrap();
            for (vectors, amplitude) in found.iter().zip([1.0, 20.0, 3.0]) {
                let truth = Complex64::from_polar(amplitude, -lag.to_radians());
                prop_assert!(vectors.iter().all(|vector| (vector - truth).norm() < 0.005), "{vectors:?}");
                prop_assert!((lag_deg(truth) - lag).abs() < 1e-9 && spread_deg(vectors, 0..vectors.len()).unwrap() < 0.3);
            }
        }
    }

    #[test]
    fn no_turn_is_read_where_the_speed_is_lost_or_the_shaft_stands() {
        let (times_s, rpm) = ([0.0, 2.0, 4.0, 6.0, 8.0], [0.0, 0.0, 600.0, 600.0, 600.0]);
        let profile = SpeedProfile::from_speeds(&times_s, &rpm, Origin::Table).unwrap();
        let turns = known_turns(&profile.with_confidence(|time_s| f64::from(time_s < 6.0)), [0.0, 8.0]);
        assert!(turns.len() > 20 && turns.iter().all(|turn| (3.0..5.85).contains(&turn.time_s)), "{turns:?}");
    }
}
