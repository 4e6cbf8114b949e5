//! The synchronous average: the mean of many turns of one shaft, in which everything asynchronous cancels.

use num_complex::Complex32;
use realfft::RealFftPlanner;

use super::SpeedProfile;
use super::angle::at_even_angles;
use super::orders::{highest_order, order_spectrum};
use crate::base::notice::Notice;
use crate::base::text::significant;
use crate::dsp::{envelope, mean, rms};
use crate::{Control, Result, Signal};

/// With fewer turns, too little of the rest cancels.
const FEWEST_TURNS: usize = 4;
/// The least and the most values in a turn.
const VALUES_A_TURN: [usize; 2] = [64, 1 << 15];
/// Unbalance and misalignment make the shaft's first orders, and say nothing of a tooth.
const SHAFT_ORDERS: usize = 2;

/// One turn of a shaft, from the angle at which its profile counts a whole turn.
#[derive(Clone, Debug)]
pub struct Average {
    pub turns: usize,
    pub values: Vec<f32>,
    /// Without the shaft's first orders, the harmonics of the meshes and their first sidebands.
    pub residual: Vec<f32>,
    /// The residual's kurtosis, after Stewart: about 3 for even teeth, and more if one or two differ.
    pub fm4: f64,
    /// Where the residual's envelope is tallest.
    pub worst_degrees: f64,
}

/// The average over the whole turns in a signal. `teeth` are those of each gear on the shaft.
pub fn synchronous_average(signal: &Signal, shaft: &SpeedProfile, teeth: &[u32]) -> Result<Average> {
    let [first_turn, last_turn] = signal.span_s().map(|time_s| shaft.turns_at(time_s));
    let turns = (last_turn.floor() - first_turn.ceil()) as usize;
    if turns < FEWEST_TURNS {
        let made = significant(last_turn - first_turn, 2);
        let cause =
            format!("the shaft makes {made} turns, and an average takes {FEWEST_TURNS} whole ones; record for longer");
        return Err(Notice::unusable(cause).into());
    }
    let per_turn =
        ((2.0 * highest_order(signal, shaft)) as usize).next_power_of_two().clamp(VALUES_A_TURN[0], VALUES_A_TURN[1]);
    let in_angle = at_even_angles(signal, shaft, per_turn as f64);
    let mut sums = vec![0.0; per_turn];
    let skipped = ((first_turn.ceil() - first_turn) * per_turn as f64) as usize;
    for turn in in_angle[skipped..].chunks(per_turn).take(turns) {
        sums.iter_mut().zip(turn).for_each(|(sum, &value)| *sum += f64::from(value) / turns as f64);
    }
    let offset = sums.iter().sum::<f64>() / per_turn as f64;
    let values: Vec<f32> = sums.into_iter().map(|sum| (sum - offset) as f32).collect();
    let residual = without_meshes(&values, teeth);
    let spread = rms(&residual).max(f64::MIN_POSITIVE);
    let fourths: Vec<f32> = residual.iter().map(|&value| (f64::from(value) / spread).powi(4) as f32).collect();
    let sizes = envelope(&residual);
    let worst = (0..per_turn).max_by(|&a, &b| sizes[a].total_cmp(&sizes[b])).unwrap_or(0);
    Ok(Average { turns, values, residual, fm4: mean(&fourths), worst_degrees: 360.0 * worst as f64 / per_turn as f64 })
}

/// The profile, scaled so that the spectrum's peak within `tolerance` of a known order lies exactly on that order.
///
/// An average needs the angle to a small part of a tooth after hundreds of turns. Only a tachometer is that accurate
/// without this correction.
pub fn locked(
    signal: &Signal,
    profile: &SpeedProfile,
    order: f64,
    tolerance: f64,
    control: &Control,
) -> Result<SpeedProfile> {
    let spectrum = order_spectrum(signal, profile, 1.2 * order, control)?;
    let peak = spectrum.peak_within([1.0 - tolerance, 1.0 + tolerance].map(|side| side * order));
    Ok(profile.geared(peak.map_or(1.0, |peak| peak.hz / order)))
}

fn without_meshes(values: &[f32], teeth: &[u32]) -> Vec<f32> {
    let mut planner = RealFftPlanner::new();
    let (forward, inverse) = (planner.plan_fft_forward(values.len()), planner.plan_fft_inverse(values.len()));
    let mut turn: Vec<f32> = values.iter().map(|value| value / values.len() as f32).collect();
    let mut lines = forward.make_output_vec();
    forward.process(&mut turn, &mut lines).expect("the buffers come from the plan");
    let is_mesh = |order: usize| teeth.iter().any(|&teeth| (order + 1) % teeth as usize <= 2);
    for (order, line) in lines.iter_mut().enumerate() {
        if order <= SHAFT_ORDERS || order == values.len() / 2 || is_mesh(order) {
            *line = Complex32::ZERO;
        }
    }
    inverse.process(&mut lines, &mut turn).expect("the first and the last line are zero");
    turn
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use rand::SeedableRng;

    use super::*;
    use crate::simulate::ingredients::{Random, Track};
    use crate::speed::Origin;

    /// A run-up of a pair of 23 and 41 teeth, with a dent at 100° on the first shaft.
    fn gearbox() -> (Signal, SpeedProfile) {
        let shaft = SpeedProfile::from_speeds(&[0.0, 8.0], &[1200.0, 1800.0], Origin::Table).unwrap();
        let mut track = Track::silent(96_000, 12_000.0);
        track.add_throughout(|time_s| {
            let turns = shaft.turns_at(time_s);
            let from_dent = 23.0 * (turns.fract() - 100.0 / 360.0);
            (TAU * 23.0 * turns).sin() + 0.5 * (-from_dent.powi(2)).exp() * (2.0 * TAU * from_dent).cos()
        });
        track.add_white_noise(0.5, &mut Random::seed_from_u64(1));
        (Signal::new(track.samples, track.rate_hz).unwrap(), shaft)
    }

    #[test]
    fn a_dent_shows_on_its_own_shaft_at_its_angle() {
        let (signal, shaft) = gearbox();
        let own = synchronous_average(&signal.part(777..95_000), &shaft, &[23]).unwrap();
        assert!(own.fm4 > 8.0 && (own.worst_degrees - 100.0).abs() < 5.0, "{} at {}", own.fm4, own.worst_degrees);
        assert!((rms(&own.values) - 0.5_f64.sqrt()).abs() < 0.02 && rms(&own.residual) < 0.12);
        let mate = synchronous_average(&signal, &shaft.geared(23.0 / 41.0), &[41]).unwrap();
        assert!((mate.fm4 - 3.0).abs() < 0.6 && mate.turns == 112, "{}", mate.fm4);
        assert!(synchronous_average(&signal.part(0..2000), &shaft, &[23]).is_err());
    }

    #[test]
    fn a_speed_that_is_a_little_off_is_locked_to_the_mesh() {
        let (signal, shaft) = gearbox();
        let found = locked(&signal, &shaft.geared(1.004), 23.0, 0.01, &Control::default()).unwrap();
        assert!((found.turns_at(8.0) - 200.0).abs() < 1e-3);
    }
}
