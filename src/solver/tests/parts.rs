//! Strays and several faults, on simulated scenes whose parts are known.

use pulp::Arch;
use rand::SeedableRng;

use super::scene::{INNER_ORDER, Scene, share_held, train};
use super::*;
use crate::simulate::ingredients::{Random, gaussian};
use crate::solver::FaultRate::Hz;
use crate::solver::extract::Problem;
use crate::solver::{FaultRate, period_sweep, separate};

fn at(faults: &[FaultRate]) -> Settings {
    Settings::default().with_faults(faults)
}

#[test]
fn knocks_go_to_the_strays_unless_those_are_off() {
    for seed in 1..=3 {
        let scene = Scene::steady(seed, 1.0);
        let (signal, settings) = (scene.mixed(&[&scene.outer, &scene.knocks]), at(&scene.rates()[..1]));
        let result = run(&signal, &settings);
        assert!(
            share_held(&result.extracted, &scene.knocks) < 0.1
                && relative_error(&result.extracted, &scene.outer) < 0.45
        );
        assert!(share_held(&result.stray.unwrap().signal, &scene.knocks) > 0.85);
        let loud = run(&signal, &Settings { stray: Some(false), ..settings });
        assert!(loud.stray.is_none() && share_held(&loud.extracted, &scene.knocks) > 0.85);
    }
}

#[test]
fn loud_rumble_is_not_taken_for_impacts() {
    for (seed, rate_hz, corner_hz) in [(1, 44_100.0, 100.0), (2, 12_000.0, 20.0), (3, 12_000.0, 5.0)] {
        let (mut random, mut stages) = (Random::seed_from_u64(seed), [0.0; 2]);
        let smoothing = std::f64::consts::TAU * corner_hz / rate_hz;
        let mut sample = || {
            stages[0] += smoothing * (gaussian(&mut random) - stages[0]);
            stages[1] += smoothing * (stages[0] - stages[1]);
            stages[1] as f32
        };
        let rumble = Signal::new((0..rate_hz as usize).map(|_| sample()).collect(), rate_hz).unwrap();
        let kept = run(&rumble, &at(&[Hz(116.0)])).kept_energy;
        assert!(kept < 0.01, "{kept} at {rate_hz} Hz");
    }
}

#[test]
fn impacts_vanish_at_a_wrong_period_however_loud_they_are() {
    let scene = Scene::steady(4, 1.0);
    for (size, ratio) in [(1.0, 0.83), (1.0, 1.62), (8.0, 0.83), (8.0, 1.19)] {
        let signal = scene.mixed(&[&mapped(&scene.outer, |_, sample| size * sample)]);
        let result = run(&signal, &at(&[scene.rates()[0].times(ratio)]));
        assert!(result.kept_energy < 0.05, "{size} at {ratio}: {}", result.kept_energy);
    }
}

#[test]
fn two_faults_at_one_resonance_are_separated_in_either_order() {
    let scene = Scene::steady(5, 1.0);
    let signal = scene.mixed(&[&scene.outer, &scene.inner, &scene.knocks]);
    let [outer_hz, inner_hz] = scene.rates().map(FaultRate::value);
    let [result, swapped] = [[outer_hz, inner_hz], [inner_hz, outer_hz]]
        .map(|faults_hz| separate(&signal, &faults_hz, &Settings::default(), &Control::default()).unwrap());
    for (index, (own, other)) in [(&scene.outer, &scene.inner), (&scene.inner, &scene.outer)].into_iter().enumerate() {
        let part = &result.parts[index].signal;
        assert!(share_held(part, own) > 0.7 && share_held(part, other) < 0.15, "{index}");
        assert!(relative_error(&swapped.parts[1 - index].signal, part) < 1e-3);
    }
    let sum = mapped(&result.parts[0].signal, |index, sample| sample + result.parts[1].signal.samples()[index]);
    assert!(sum.samples() == result.extracted.samples() && result.warnings.is_empty());
    assert_eq!(result.parts[1].fault_hz, Some(inner_hz));
    assert!(separate(&signal, &[], &Settings::default(), &Control::default()).is_err());
}

#[test]
fn of_four_faults_those_that_are_absent_stay_empty() {
    let scene = Scene::steady(6, 1.0);
    let [outer, inner] = scene.rates();
    let result = run(&scene.mixed(&[&scene.outer, &scene.inner]), &at(&[Hz(66.0), outer, Hz(117.0), inner]));
    let kept: Vec<f64> = result.parts.iter().map(|part| part.kept_energy).collect();
    assert!(kept[0].max(kept[2]) < 0.01 && kept[1].min(kept[3]) > 0.15, "{kept:?}");
}

#[test]
fn the_tallest_impacts_of_an_inner_race_stay_with_it() {
    let scene = Scene::steady(7, 1.0);
    // The load zone covers half a turn, and impacts in its middle are eight times those outside it.
    let load = |turns: f64| 0.45 + 3.0 * (std::f64::consts::TAU * turns).cos().max(0.0).powf(1.5);
    let inner = train(&scene.profile, INNER_ORDER, load, &mut Random::seed_from_u64(7));
    let result = run(&scene.mixed(&[&inner]), &at(&scene.rates()[1..]));
    let tall = mapped(&inner, |_, sample| if sample.abs() > 2.0 { sample } else { 0.0 });
    let without_strays = run(&scene.mixed(&[&inner]), &Settings { stray: Some(false), ..at(&scene.rates()[1..]) });
    let [held, most] = [result, without_strays].map(|result| share_held(&result.extracted, &tall));
    assert!(held > 0.8 * most, "{held} of {most}");
}

#[test]
fn a_strong_fault_hardly_raises_the_noise_estimate_for_another() {
    let scene = Scene::steady(8, 2.0);
    let signal = scene.mixed(&[&mapped(&scene.outer, |_, sample| 4.0 * sample), &scene.inner]);
    let highest_noise = |settings: &Settings| {
        let problem = Problem::new(Arch::new(), &signal, settings, &Control::default()).unwrap();
        // Around the resonance, in the signal's unit.
        problem.thresholds.noise[16..24].iter().copied().fold(0.0, f64::max) * crate::dsp::rms(signal.samples())
    };
    let [both, alone] = [&scene.rates()[..], &scene.rates()[1..]].map(|faults| highest_noise(&at(faults)));
    // The noise is 0.12, and the loud fault's ringing never quite dies away.
    assert!(both < 0.2 && alone > 2.0 * both, "{both} and {alone}");
}

#[test]
fn rates_near_a_small_whole_ratio_get_a_warning() {
    let signal = simulated(Kind::Noise, 1, 0.4).measured;
    let warnings = |hz| run(&signal, &Settings { iterations: Some(1), ..at(&[Hz(hz), Hz(100.0)]) }).warnings.concat();
    for (hz, words) in [(151.0, "3 to 2"), (100.0, "1 to 1"), (49.5, "2 to 1"), (501.0, "5 to 1")] {
        assert!(warnings(hz).contains(words), "{hz}");
    }
    assert_eq!([162.0, 119.0, 230.0].map(warnings), ["", "", ""]);
}

#[test]
fn the_period_sweep_peaks_at_each_fault_and_is_empty_on_a_healthy_machine() {
    let (scene, control) = (Scene::steady(9, 1.0), Control::default());
    let faults_hz = scene.rates().map(FaultRate::value);
    let swept =
        |signal: &Signal| period_sweep(signal, &Settings::new(100.0), [80.0, 170.0], &faults_hz, &control).unwrap();
    let faulty = swept(&scene.mixed(&[&scene.outer, &scene.inner]));
    assert!(faulty.points.is_sorted_by(|a, b| a[0] < b[0]) && control.progress() == 1.0);
    let distance = |hz: f64| faults_hz.map(|fault_hz| (hz / fault_hz).ln().abs()).into_iter().fold(1.0, f64::min);
    for &[hz, kept] in &faulty.points {
        assert!((distance(hz) > 0.015 || kept > 0.18) && (distance(hz) < 0.1 || kept < 0.12), "{kept} at {hz} Hz");
    }
    assert!(swept(&scene.mixed(&[&scene.knocks])).points.iter().all(|&[_, kept]| kept < 0.03));
}
