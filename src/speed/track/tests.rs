use std::f64::consts::TAU;

use proptest::prelude::*;
use rand::SeedableRng;

use super::*;
use crate::simulate::ingredients::{Random, Resonance, Track as Samples};
use crate::speed::{State, longest_run_s, stretches};

const SPAN_S: [f64; 2] = [0.0, 6.0];

/// Up, level, and part of the way down again.
fn duty() -> SpeedProfile {
    let times_s: Vec<f64> = (0..=60).map(|step| f64::from(step) / 10.0).collect();
    profile_of(&times_s, |time_s| 1500.0 - 400.0 * (0.8 * time_s).cos()).unwrap()
}

/// White noise of RMS 1 with orders of the given amplitudes, which are present while `is_on`.
fn machine(truth: &SpeedProfile, orders: &[(f64, f64)], is_on: impl Fn(f64) -> bool) -> Samples {
    let mut track = Samples::silent(48_000, 8000.0);
    track.add_white_noise(1.0, &mut Random::seed_from_u64(3));
    for &(order, amplitude) in orders {
        track.add_throughout(|time_s| {
            f64::from(is_on(time_s)) * amplitude * (TAU * order * truth.turns_at(time_s)).sin()
        });
    }
    track
}

fn signal_of(track: Samples) -> Signal {
    Signal::new(track.samples, track.rate_hz).unwrap()
}

fn within(range_rpm: [f64; 2]) -> Search {
    Search { range_rpm, ..Search::default() }
}

fn followed(samples: Samples, search: &Search) -> Track {
    track(&signal_of(samples), search, &Control::default()).unwrap()
}

fn worst_error(track: &Track, truth: &SpeedProfile) -> f64 {
    let times_s = (3..=57).map(|step| f64::from(step) / 10.0);
    times_s.map(|time_s| (track.profile.rpm_at(time_s) / truth.rpm_at(time_s) - 1.0).abs()).fold(0.0, f64::max)
}

const HARMONICS: [(f64, f64); 5] = [(1.0, 0.5), (2.0, 0.4), (3.0, 0.3), (11.0, 0.4), (29.0, 0.4)];

#[test]
fn a_speed_is_followed_past_stronger_fixed_tones() {
    let mut samples = machine(&duty(), &HARMONICS, |_| true);
    for hz in [50.0, 100.0, 150.0, 300.0, 600.0, 1234.0] {
        samples.add_tone(hz, 2.0, &mut Random::seed_from_u64(1));
    }
    let track = followed(samples, &within([600.0, 3000.0]));
    assert!(worst_error(&track, &duty()) < 0.01, "{}", worst_error(&track, &duty()));
    assert!(track.factors[1] / track.factors[0] < 1.02 && longest_run_s(&track.profile, SPAN_S) == Some(SPAN_S));
}

#[test]
fn a_steady_speed_is_found_steady() {
    let truth = SpeedProfile::steady(1480.0, SPAN_S);
    let track = followed(machine(&truth, &HARMONICS, |_| true), &within([600.0, 2000.0]));
    assert!(worst_error(&track, &truth) < 0.003, "{}", worst_error(&track, &truth));
    // Half the speed lies in the range too, but lacks its odd harmonics.
    assert!(track.factors[1] / track.factors[0] < 1.02, "{:?}", track.factors);
}

#[test]
fn impacts_alone_give_the_track_but_not_its_scale() {
    let mut samples = machine(&duty(), &[], |_| true);
    for impact in 0..860 {
        samples.add_ring(duty().time_at(f64::from(impact) / 5.4), Resonance { hz: 2500.0, decay_s: 7e-4 }, 8.0);
    }
    let search = within([1050.0, 2000.0]);
    let mut track = followed(samples, &search);
    let factor = duty().rpm_at(3.0) / track.profile.rpm_at(3.0);
    assert!((track.factors[0]..track.factors[1]).contains(&factor) && track.factors[1] / track.factors[0] > 1.08);
    track.profile = track.profile.geared(factor);
    assert!(worst_error(&track, &duty()) < 0.01, "{}", worst_error(&track, &duty()));
}

#[test]
fn a_strong_order_or_a_pin_tells_which_line_is_which() {
    let vanes = || machine(&duty(), &[(7.0, 0.4), (14.0, 1.0), (21.0, 0.5), (28.0, 0.5), (42.0, 0.3)], |_| true);
    let wide = within([500.0, 4000.0]);
    assert!(worst_error(&followed(vanes(), &wide), &duty()) > 0.1);
    let pins = vec![Pin { time_s: 2.0, rpm: 1.01 * duty().rpm_at(2.0) }];
    for search in [Search { strong_order: Some(14.0), ..wide.clone() }, Search { pins, ..wide }] {
        let error = worst_error(&followed(vanes(), &search), &duty());
        assert!(error < 0.01, "{search:?}: {error}");
    }
}

#[test]
fn the_track_is_lost_where_no_lines_show() {
    let search = within([1000.0, 2000.0]);
    let fading = followed(machine(&duty(), &HARMONICS, |time_s| time_s < 4.0), &search).profile;
    let [from_s, to_s] = longest_run_s(&fading, SPAN_S).unwrap();
    assert!(from_s == 0.0 && (to_s - 4.0).abs() < 0.4, "{to_s}");
    assert_eq!(stretches(&followed(machine(&duty(), &[], |_| true), &search).profile, SPAN_S), [(State::Lost, SPAN_S)]);
}

#[test]
fn a_movement_is_noticed_and_a_steady_speed_is_not() {
    let moved = |truth: &SpeedProfile, orders: &[(f64, f64)]| {
        movement(&signal_of(machine(truth, orders, |_| true)), 1500.0, 0.03, &Control::default()).unwrap()
    };
    let [low, high] = moved(&duty(), &HARMONICS).unwrap();
    assert!((high / low - 19.0 / 11.0).abs() < 0.1, "{low} to {high}");
    assert_eq!([moved(&SpeedProfile::steady(1480.0, SPAN_S), &HARMONICS), moved(&duty(), &[])], [None, None]);
}

proptest! {
    #![proptest_config(crate::seeded(48))]
    #[test]
    fn any_search_gives_a_finite_track_or_an_error(
        samples in 1500..5000_usize, rate_power in -1.0..6.0, turns_power in 0.0..3.0, low_share in 0.0..1.0,
        order in prop::option::of(0.0..300.0), gain_power in -40..38, shape in 0..3, pin_share in prop::option::of(0.0..1.0)
    ) {
        let noise = machine(&duty(), &[], |_| true).samples;
        let value = |n: usize| [f64::from(noise[n]) / 5.0, (1e-4 * (n * n) as f64).sin(), 1.0][shape as usize];
        let values = (0..samples).map(|n| (10f64.powi(gain_power) * value(n)) as f32).collect();
        let signal = Signal::new(values, 10f64.powf(rate_power)).unwrap();
        let high_rpm = 60.0 * 10f64.powf(turns_power) / signal.duration_s();
        let pins = pin_share.map(|share| Pin { time_s: share * signal.duration_s(), rpm: high_rpm }).into_iter().collect();
        let search = Search { strong_order: order, pins, ..within([low_share * high_rpm, high_rpm]) };
        if let Ok(track) = track(&signal, &search, &Control::default()) {
            prop_assert!(track.profile.turns_within(signal.span_s()).is_finite() && track.factors[0] > 0.0);
        }
    }
}
