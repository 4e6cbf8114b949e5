//! What refining gains, where it must change nothing, and the list of impacts.

use proptest::prelude::*;
use rand::{Rng, SeedableRng};

use super::scene::{OUTER_ORDER, Scene, share_held};
use super::*;
use crate::simulate::ingredients::{Random, Resonance, Track, impact_times_s};
use crate::solver::{FaultRate, Train, impacts};

const RING: Resonance = Resonance { hz: 3400.0, decay_s: 0.7e-3 };

/// The error with refining and without.
fn errors(signal: &Signal, settings: &Settings, truth: &Signal) -> [f64; 2] {
    [settings, &settings.unrefined()].map(|settings| relative_error(&run(signal, settings).extracted, truth))
}

fn first_train(signal: &Signal, settings: &Settings) -> Train {
    impacts(signal, &run(signal, settings), &Control::default()).unwrap().remove(0)
}

/// The clean and the noisy signal of what `strike` adds for each impact at 100 Hz, and the impacts' times.
fn impacts_in_noise(
    duration_s: f64,
    jitter: f64,
    mut strike: impl FnMut(&mut Track, f64, &mut Random),
) -> ([Signal; 2], Vec<f64>) {
    let (mut track, mut random) = (Track::silent((12_000.0 * duration_s) as usize, 12_000.0), Random::seed_from_u64(9));
    let times_s = impact_times_s(100.0, jitter, duration_s - 0.004, &mut random);
    times_s.iter().for_each(|&at_s| strike(&mut track, at_s, &mut random));
    let clean = track.samples.clone();
    track.add_white_noise(0.1, &mut random);
    ([clean, track.samples].map(|samples| Signal::new(samples, 12_000.0).unwrap()), times_s)
}

#[test]
fn refining_takes_a_third_off_the_error_of_every_simulated_fault() {
    for kind in [Kind::Inner, Kind::Outer, Kind::Ball, Kind::Rub, Kind::GearTooth, Kind::Cage] {
        let machine = simulated(kind, 3, if kind == Kind::Rub { 0.5 } else { 2.0 });
        let [refined, plain] = errors(&machine.measured, &Settings::new(machine.fault_hz.unwrap()), &machine.clean);
        assert!(refined < 0.7 * plain, "{kind:?}: {refined} against {plain}");
    }
}

#[test]
fn two_faults_among_knocks_are_each_refined_in_a_run_up() {
    let scene = Scene::new(4, 2.0, &[1300.0, 2300.0]);
    let signal = scene.mixed(&[&scene.outer, &scene.inner, &scene.knocks]);
    let orders = [OUTER_ORDER, super::scene::INNER_ORDER].map(FaultRate::Order);
    let settings = Settings::default().with_faults(&orders).on_shaft(&scene.profile, signal.span_s());
    let [refined, plain] = [&settings, &settings.unrefined()].map(|settings| run(&signal, settings));
    for (fault, truth) in [&scene.outer, &scene.inner].into_iter().enumerate() {
        let [own, before] = [&refined, &plain].map(|result| relative_error(&result.parts[fault].signal, truth));
        assert!(own < 0.8 * before && refined.parts[fault].refined_share > 0.5, "{own} against {before}");
    }
    assert!(share_held(&refined.extracted, &scene.knocks) < 0.15);
    assert!(refined.stray.unwrap().signal.samples() == plain.stray.unwrap().signal.samples());
}

#[test]
fn few_impacts_and_impacts_that_are_all_unlike_are_no_worse() {
    for (seed, duration_s) in (1..).zip([0.06, 0.08, 0.1, 0.15, 0.2]) {
        let scene = Scene::steady(seed, duration_s);
        let settings = Settings::default().with_faults(&scene.rates()[..1]);
        let [refined, plain] = errors(&scene.mixed(&[&scene.outer]), &settings, &scene.outer);
        assert!(refined < 1.02 * plain, "{duration_s}: {refined} against {plain}");
    }
    let any_burst = |track: &mut Track, at_s: f64, random: &mut Random| {
        track.add_burst(at_s, 3e-3, random.random_range(1000.0..5000.0), 1.0, random);
    };
    for duration_s in [0.2, 1.0] {
        let [clean, noisy] = impacts_in_noise(duration_s, 0.01, any_burst).0;
        for stray in [Some(true), Some(false)] {
            let [refined, plain] = errors(&noisy, &Settings { stray, ..Settings::new(100.0) }, &clean);
            assert!(refined < 1.02 * plain, "{duration_s}, {stray:?}: {refined} against {plain}");
        }
    }
}

#[test]
fn a_healthy_machine_and_a_wrong_period_keep_what_salma_kept_and_list_nothing() {
    let (outer, settings) = faulty(Kind::Outer, 1, 1.5);
    let wrong = [0.83, 1.19].map(|ratio| (outer.clone(), Settings::new(ratio * settings.fault_hz)));
    for (signal, settings) in wrong.into_iter().chain([(simulated(Kind::Healthy, 1, 1.5).measured, settings)]) {
        let result = run(&signal, &settings);
        assert!(result.extracted.samples() == run(&signal, &settings.unrefined()).extracted.samples());
        assert!(result.parts[0].refined_share == 0.0 && first_train(&signal, &settings).impacts.is_empty());
    }
}

#[test]
fn noise_that_a_low_lambda_lets_through_gets_no_shape() {
    for kind in [Kind::Noise, Kind::Healthy] {
        let result = run(&simulated(kind, 2, 1.0).measured, &Settings { strength: 0.7, ..Settings::new(100.0) });
        assert!(result.kept_energy > 0.01 && result.parts[0].refined_share == 0.0, "{kind:?}");
    }
}

#[test]
fn every_impact_is_listed_once_across_the_stretches_with_its_time_and_height() {
    let size = |at_s: f64| 1.0 + 0.4 * (40.0 * at_s).sin();
    let ([clean, noisy], times_s) =
        impacts_in_noise(7.0, 0.005, |track, at_s, _| track.add_ring(at_s, RING, size(at_s)));
    let [refined, plain] = errors(&noisy, &Settings::new(100.0), &clean);
    assert!(refined < 0.6 * plain, "{refined} against {plain}");
    for settings in [Settings::new(101.0), Settings::new(101.0).unrefined()] {
        let train = first_train(&noisy.clone().starting_at(3.0), &settings);
        assert_eq!(train.impacts.len(), times_s.len());
        let pairs = train.impacts.iter().zip(&times_s);
        assert!(pairs.clone().all(|(impact, at_s)| (0.0..4e-4).contains(&(impact.time_s - 3.0 - at_s))));
        let errors: Vec<f32> = pairs.map(|(impact, &at_s)| (impact.height / size(at_s) - 0.85) as f32).collect();
        assert!(crate::dsp::rms(&errors) < 0.2, "{}", crate::dsp::rms(&errors));
        assert!(
            (train.mean_hz - 100.0).abs() < 0.1 && (0.004..0.006).contains(&train.jitter.unwrap()),
            "{:?}",
            train.jitter
        );
    }
}

#[test]
fn the_shape_has_the_resonance_and_its_damping_and_a_gear_does_not_slip() {
    let [_, noisy] = impacts_in_noise(2.0, 0.0, |track, at_s, _| track.add_ring(at_s, RING, 1.0)).0;
    let train = first_train(&noisy, &Settings::new(100.0));
    let (shape, damping_ratio) = (train.shape.unwrap(), 1.0 / (std::f64::consts::TAU * RING.hz * RING.decay_s));
    assert!((shape.ringing_hz / RING.hz - 1.0).abs() < 0.01, "{}", shape.ringing_hz);
    assert!((shape.damping_ratio.unwrap() / damping_ratio - 1.0).abs() < 0.15, "{:?}", shape.damping_ratio);
    assert!((0.75..1.0).contains(&crate::dsp::largest_magnitude(&shape.common)));
    assert!(train.jitter.unwrap() < 1e-3 && train.impacts.iter().all(|impact| impact.lag_periods.abs() < 5e-3));
}

#[test]
fn no_impacts_are_invented_between_bursts() {
    let is_on = |at_s: f64| (3.0 * at_s).fract() < 0.5;
    let strike = |track: &mut Track, at_s: f64, _: &mut Random| track.add_ring(at_s, RING, f64::from(is_on(at_s)));
    let ([clean, noisy], times_s) = impacts_in_noise(2.0, 0.005, strike);
    let [refined, plain] = errors(&noisy, &Settings::new(100.0), &clean);
    assert!(refined < 0.7 * plain, "{refined} against {plain}");
    let found = first_train(&noisy, &Settings::new(100.0)).impacts.len();
    assert!(found.abs_diff(times_s.into_iter().filter(|&at_s| is_on(at_s)).count()) <= 3, "{found}");
}

#[test]
fn an_extraction_of_another_signal_is_refused() {
    let (signal, settings) = faulty(Kind::Outer, 1, 0.3);
    assert!(impacts(&signal.part(0..1000), &run(&signal, &settings), &Control::default()).is_err());
}

proptest! {
    #![proptest_config(crate::seeded(48))]

    #[test]
    fn any_train_gives_finite_values_and_impacts_in_order(
        period in 5.0..400.0f64,
        periods in 4.0..30.0f64,
        noise in prop::sample::select(vec![0.0, 1e-3, 0.3]),
        (strength, refine, paper) in (prop::sample::select(vec![1e-3, 0.6, 1.0]), any::<bool>(), prop::bool::weighted(0.2)),
        second in prop::option::of(0.4..0.95f64),
    ) {
        let mut track = Track::silent((period * periods) as usize, 12_000.0);
        (0..periods as usize).for_each(|at| track.add_ring(at as f64 * period / 12_000.0, RING, 1.0));
        track.add_white_noise(noise, &mut Random::seed_from_u64(1));
        let signal = Signal::new(track.samples, 12_000.0).unwrap();
        let faults: Vec<_> = [1.0].into_iter().chain(second).map(|ratio| FaultRate::Hz(ratio * 12_000.0 / period)).collect();
        let settings = Settings { strength, paper, refine: Some(refine), iterations: Some(12), ..Settings::default() };
        let Ok(result) = extract(&signal, &settings.with_faults(&faults), &Control::default()) else { return Ok(()) };
        prop_assert!(result.extracted.samples().iter().all(|sample| sample.is_finite()) && result.kept_energy < 1.5);
        prop_assert!(result.parts.iter().all(|part| (0.0..=1.0).contains(&part.refined_share)));
        for train in impacts(&signal, &result, &Control::default()).unwrap() {
            prop_assert!(train.mean_hz.is_finite() && train.impacts.is_sorted_by_key(|impact| impact.time_s));
            prop_assert!(train.impacts.iter().all(|impact| (impact.height + impact.lag_periods).is_finite()));
            prop_assert!(train.shape.iter().flat_map(|shape| &shape.common).all(|value| value.is_finite()));
        }
    }
}
