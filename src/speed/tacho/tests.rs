use std::f64::consts::TAU;

use proptest::prelude::*;
use rand::SeedableRng;

use super::*;
use crate::simulate::ingredients::{Random, Track};
use crate::speed::{Origin, State, longest_run_s, stretches};

const RATE_HZ: f64 = 12_000.0;
const SPAN_S: [f64; 2] = [0.0, 4.0];

fn run_up() -> SpeedProfile {
    SpeedProfile::from_speeds(&SPAN_S, &[900.0, 2100.0], Origin::Table).unwrap()
}

/// A channel that holds `shape(turns, time_s)` in noise.
fn channel(truth: &SpeedProfile, noise: f64, shape: impl Fn(f64, f64) -> f64) -> Signal {
    let mut track = Track::silent((SPAN_S[1] * RATE_HZ) as usize, RATE_HZ);
    track.add_throughout(|time_s| shape(truth.turns_at(time_s) + 0.6, time_s));
    track.add_white_noise(noise, &mut Random::seed_from_u64(1));
    Signal::new(track.samples, RATE_HZ).unwrap()
}

fn square(turns: f64, duty: f64) -> f64 {
    f64::from(turns.fract() < duty)
}

/// How far the angle deviates from the truth within a span, in turns, apart from a constant offset.
fn angle_error_turns(profile: &SpeedProfile, truth: &SpeedProfile, [from_s, to_s]: [f64; 2]) -> f64 {
    let times_s = (0..=200).map(|step| from_s + (to_s - from_s) * f64::from(step) / 200.0);
    let misses = times_s.map(|time_s| profile.turns_at(time_s) - truth.turns_at(time_s));
    let [low, high] = misses.fold([f64::MAX, f64::MIN], |[low, high], miss| [low.min(miss), high.max(miss)]);
    high - low
}

fn read(channel: &Signal, per_turn: u32) -> Counted {
    from_channel(channel, per_turn, &Control::default()).unwrap().unwrap()
}

#[test]
fn pulses_of_every_shape_give_the_angle() {
    type Shape = fn(f64, f64) -> f64;
    let shapes: [(&str, u32, f64, Shape); 12] = [
        ("square", 1, 0.0, |turns, _| 5.0 * square(turns, 0.5)),
        ("negative", 1, 0.05, |turns, _| 24.0 - square(turns, 0.1)),
        ("noisy", 1, 0.25, |turns, _| square(turns, 0.3)),
        ("key-phasor", 1, 0.1, |turns, _| -9.0 - 4.0 * (-((turns.fract() - 0.5) / 0.004).powi(2)).exp()),
        ("both ways", 1, 0.02, |turns, _| square(turns, 0.02) - square(turns + 0.9, 0.02)),
        ("bounce", 1, 0.01, |turns, _| {
            let is_bouncing = (turns.fract() % 0.5) < 0.04 && (turns * 100.0).fract() > 0.5;
            (square(turns, 0.5) - f64::from(is_bouncing)).abs()
        }),
        ("wandering", 1, 0.02, |turns, time_s| square(turns, 0.1) + 2.0 * (1.5 * time_s).sin()),
        ("glitch", 1, 0.02, |turns, time_s| square(turns, 0.1) + 50.0 * f64::from((time_s - 1.01).abs() < 1e-4)),
        ("growing wave", 20, 0.01, |turns, time_s| (0.3 + time_s) * (TAU * 20.0 * turns).sin()),
        ("uneven", 3, 0.02, |turns, _| [0.0, 0.2, 0.65].iter().map(|mark| square(turns + mark, 0.05)).sum()),
        ("missing tooth", 34, 0.02, |turns, _| square(36.0 * turns, 0.5) * square(turns + 0.25 / 36.0, 34.0 / 36.0)),
        ("tape joint", 13, 0.02, |turns, _| square(12.5 * turns.fract(), 0.25)),
    ];
    for (name, per_turn, noise, shape) in shapes {
        let counted = read(&channel(&run_up(), noise, shape), per_turn);
        let error = angle_error_turns(&counted.profile, &run_up(), [0.15, 3.9]);
        assert!(error < 0.02, "{name}: {error} {:?}", counted.warnings);
        assert_eq!(longest_run_s(&counted.profile, SPAN_S), Some(SPAN_S), "{name}");
    }
}

proptest! {
    #![proptest_config(crate::seeded(64))]
    #[test]
    fn a_lost_and_a_doubled_pulse_are_corrected(
        per_turn in prop::sample::select(vec![1_u32, 2, 16]), lost in 2..45_usize, doubled in 52..95_usize, share in 0.02..0.98
    ) {
        let truth = run_up();
        let mut times_s: Vec<f64> = (0..100 * per_turn).map(|n| truth.time_at(f64::from(n) / f64::from(per_turn))).collect();
        times_s.insert(doubled + 1, times_s[doubled] + share * (times_s[doubled + 1] - times_s[doubled]));
        times_s.remove(lost);
        let counted = from_times(&times_s, per_turn, SPAN_S).unwrap();
        prop_assert!(angle_error_turns(&counted.profile, &truth, [0.1, 3.9]) < 0.03);
        prop_assert!(counted.warnings[0].cause.contains("1 lost and 1 extra"), "{:?}", counted.warnings);
    }

    #[test]
    fn no_channel_causes_a_panic(values in prop::collection::vec(prop::sample::select(vec![0.0_f32, 1.0, 0.4, -3e38, 3e38]), 1..60), per_turn in 0..9_u32) {
        let mut times_s: Vec<f64> = values.iter().scan(0.0, |sum, it| { *sum += f64::from(it.abs().min(1.1)); Some(*sum) }).collect();
        times_s.dedup();
        let channel = Signal::new(values.repeat(3), 100.0).unwrap();
        let of_channel = from_channel(&channel, per_turn, &Control::default()).ok().flatten();
        for counted in of_channel.into_iter().chain(from_times(&times_s, per_turn, [0.0, 50.0])) {
            prop_assert!(counted.profile.turns_at(1.0).is_finite());
        }
    }
}

#[test]
fn a_stop_is_told_from_a_tachometer_that_fails() {
    let states = |channel: &Signal| -> Vec<State> {
        stretches(&read(channel, 1).profile, SPAN_S).into_iter().map(|(state, _)| state).collect()
    };
    let start = SpeedProfile::from_speeds(&[0.0, 1.0, 4.0], &[0.0, 0.0, 3000.0], Origin::Table).unwrap();
    assert_eq!(states(&channel(&start, 0.01, |turns, _| square(turns, 0.1))), [State::Standing, State::Running]);
    let brisk = SpeedProfile::from_speeds(&[0.0, 1.5, 2.8, 4.0], &[1800.0, 1800.0, 0.0, 0.0], Origin::Table).unwrap();
    assert_eq!(states(&channel(&brisk, 0.01, |turns, _| square(turns, 0.1))), [State::Running, State::Standing]);
    let failing = |off_s: std::ops::Range<f64>| {
        channel(&run_up(), 0.01, move |turns, time_s| square(turns, 0.1) * f64::from(!off_s.contains(&time_s)))
    };
    assert_eq!(states(&failing(2.5..4.0)), [State::Running, State::Lost]);
    assert_eq!(states(&failing(1.5..2.0)), [State::Running, State::Lost, State::Running]);
    assert!(read(&failing(1.5..2.0), 1).warnings[0].cause.contains("no pulses from 1.4"));
}

#[test]
fn a_dead_tachometer_gives_no_speed() {
    for noise in [0.0, 1.0] {
        assert!(from_channel(&channel(&run_up(), noise, |_, _| 2.0), 1, &Control::default()).unwrap().is_none());
    }
    let hum = channel(&run_up(), 0.02, |_, time_s| (TAU * 50.0 * time_s).sin());
    assert!(read(&hum, 1).warnings[0].cause.contains("mains hum"));
}

#[test]
fn a_whole_factor_names_the_pulses_that_would_fit() {
    let remedy = |rpm, given_rpm, per_turn| {
        whole_factor(&SpeedProfile::steady(rpm, SPAN_S), SPAN_S, given_rpm, per_turn).map(|it| it.settings()[0].clone())
    };
    assert_eq!(remedy(3500.0, 1800.0, 1), Some(Setting::Pulses(Some(2))));
    assert_eq!(remedy(590.0, 1800.0, 6), Some(Setting::Pulses(Some(2))));
    assert_eq!(remedy(900.0, 1800.0, 1), Some(Setting::SpeedScale));
    assert_eq!([remedy(1750.0, 1800.0, 1), remedy(1300.0, 1800.0, 1)], [None, None]);
    assert_eq!(whole_factor(&run_up(), SPAN_S, 1000.0, 1), None);
}

#[test]
fn only_pulses_look_like_pulses() {
    assert!(looks_like_pulses(&channel(&run_up(), 0.02, |turns, _| square(turns, 0.2))));
    assert!(!looks_like_pulses(&channel(&run_up(), 0.02, |turns, _| (TAU * turns).sin())));
    assert!(!looks_like_pulses(&channel(&run_up(), 1.0, |_, _| 0.0)));
    assert!(is_list_of_times(&[0.1, 0.2, 0.3, 0.4, f32::NAN]) && !is_list_of_times(&[0.0, 0.0, 0.0, 0.0, 5.0]));
}

#[test]
fn a_pickup_whose_pulses_grow_with_the_speed_is_never_taken_for_a_stop() {
    let truth = SpeedProfile::from_speeds(&SPAN_S, &[700.0, 3000.0], Origin::Table).unwrap();
    for noise in [0.002, 0.01, 0.06] {
        let swing = |turns: f64| (turns.fract() - 0.5) / 0.03;
        let pickup = |turns: f64, time_s| truth.rpm_at(time_s) / 1300.0 * swing(turns) * (-swing(turns).powi(2)).exp();
        let profile = read(&channel(&truth, noise, pickup), 1).profile;
        assert!(
            stretches(&profile, SPAN_S).iter().all(|(state, _)| matches!(state, State::Running | State::Lost)),
            "{noise}"
        );
        assert!((profile.rpm_at(3.5) / truth.rpm_at(3.5) - 1.0).abs() < 0.01, "{noise}");
    }
}

#[test]
fn three_pulses_and_a_joint_of_any_width_give_the_true_speed() {
    let steady = |rpm| SpeedProfile::steady(rpm, SPAN_S);
    let ringing = |turns: f64, _| square(turns, 0.03) - square(turns + 0.97, 0.03) + 0.15 * square(turns + 0.9, 0.03);
    assert!((read(&channel(&steady(47.0), 0.005, ringing), 1).profile.mean_rpm(SPAN_S) / 47.0 - 1.0).abs() < 0.005);
    for joint in [0.27, 0.35, 0.6] {
        let tape = channel(&steady(1400.0), 0.01, |turns, _| square((24.0 + joint) * turns.fract(), 0.13));
        assert!((read(&tape, 25).profile.mean_rpm(SPAN_S) / 1400.0 - 1.0).abs() < 0.001, "{joint}");
    }
}

#[test]
fn pulses_that_are_timed_on_a_coarse_grid_are_followed_closely() {
    for truth in [run_up(), SpeedProfile::steady(1487.0, SPAN_S)] {
        let times_s: Vec<f64> =
            (0..99).map(|turn| (1e3 * truth.time_at(f64::from(turn) + 0.3)).round() / 1e3).collect();
        let profile = from_times(&times_s, 1, SPAN_S).unwrap().profile;
        let errors = (10..=190)
            .map(|step| f64::from(step) / 50.0)
            .map(|time_s| profile.rpm_at(time_s) / truth.rpm_at(time_s) - 1.0);
        let worst = errors.map(f64::abs).fold(0.0, f64::max);
        assert!(worst < 0.008, "{worst}");
    }
}

#[test]
fn a_wave_with_equal_halves_is_timed_as_it_rises() {
    for (duty, noise) in [(0.49, 0.0), (0.5, 0.0), (0.5, 0.02), (0.52, 0.02)] {
        let profile = read(&channel(&run_up(), noise, |turns, _| square(turns, duty)), 1).profile;
        let turns = profile.turns_at(run_up().time_at(20.4));
        assert!((turns - turns.round()).abs() < 0.01, "{duty} {noise}: {turns}");
    }
}
