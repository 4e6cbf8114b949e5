//! What the automatic settings achieve on simulated signals.

use std::f32::consts::TAU;

use super::*;
use crate::solver::Penalty;

fn published(settings: &Settings) -> Settings {
    Settings { paper: true, ..settings.clone() }
}

#[test]
fn example1_has_a_mean_error_of_at_most_28() {
    let error = |seed| {
        let example = simulated(Kind::Example1, seed, 0.25);
        rmse(&run(&example.measured, &Settings::new(100.0)).extracted, &example.clean)
    };
    let mean = (1..=20).map(error).sum::<f64>() / 20.0;
    assert!(mean <= 28.0, "{mean}");
    assert!(rmse(&run(&example1("noisy"), &Settings::new(100.0)).extracted, &example1("clean")) <= 34.0);
}

#[test]
fn neither_the_unit_nor_an_offset_matters() {
    let (noisy, settings) = (example1("noisy"), Settings::new(100.0));
    let expected = run(&noisy, &settings).extracted;
    for (factor, offset) in [(1e-6, 0.0), (1e6, 0.0), (1e-30, 0.0), (1e30, 0.0), (-1.0, 0.0), (1.0, 5000.0)] {
        let result = run(&mapped(&noisy, |_, sample| factor * sample + offset), &settings).extracted;
        assert!(relative_error(&mapped(&result, |_, sample| sample / factor), &expected) < 5e-4, "{factor}");
    }
}

#[test]
fn faults_come_out_closer_to_the_truth_than_with_the_published_method() {
    for kind in [Kind::Inner, Kind::Outer, Kind::Ball, Kind::Rub, Kind::GearTooth] {
        let machine = simulated(kind, 2, 0.7);
        let settings = Settings::new(machine.fault_hz.unwrap());
        let error = |settings| relative_error(&run(&machine.measured, settings).extracted, &machine.clean);
        let (own, paper) = (error(&settings), error(&Settings { iterations: Some(30), ..published(&settings) }));
        assert!(own < 0.65 && own < paper, "{kind:?}: {own} against {paper}");
    }
}

#[test]
fn a_healthy_machine_gives_next_to_nothing_at_any_frequency() {
    for (seed, fault_hz) in (1..).zip([11.6, 29.2, 58.3, 104.2, 158.3, 400.0, 1100.0]) {
        for kind in [Kind::Healthy, Kind::Noise] {
            let result = run(&simulated(kind, seed, 2.0).measured, &Settings::new(fault_hz));
            assert!(result.kept_energy < 2e-3, "{kind:?} at {fault_hz} Hz: {}", result.kept_energy);
            assert!(result.converged && result.warnings.is_empty(), "{:?}", result.warnings);
        }
    }
}

#[test]
fn noise_vanishes_under_small_masks_too() {
    let noise = simulated(Kind::Noise, 3, 0.5).measured;
    for (periods, k1, n1) in [(1, 1, 1), (1, 2, 2), (2, 2, 2), (4, 1, 1), (16, 3, 3)] {
        for penalty in [None, Some(Penalty::Atan)] {
            let (periods, k1, n1) = (Some(periods), Some(k1), Some(n1));
            let kept = run(&noise, &Settings { periods, k1, n1, penalty, ..Settings::new(150.0) }).kept_energy;
            assert!(kept < 3e-3, "{periods:?} {k1:?} {n1:?} {penalty:?}: {kept}");
        }
    }
}

#[test]
fn tones_that_beat_at_the_fault_frequency_are_not_impacts() {
    let tone = |hz: f32, index: usize| (TAU * (hz * index as f32 / 12_000.0).fract()).sin();
    let noise = simulated(Kind::Noise, 4, 1.0).measured;
    let beating = mapped(&noise, |index, sample| 0.1 * sample + tone(2000.0, index) + 0.7 * tone(2100.0, index));
    assert!(run(&beating, &Settings::new(100.0)).kept_energy < 0.01);
}

#[test]
fn the_result_is_within_one_percent_of_the_fully_converged_one() {
    for kind in [Kind::Example1, Kind::Inner, Kind::Outer, Kind::GearTooth] {
        let (signal, settings) = faulty(kind, 5, 0.5);
        let settings = settings.unrefined();
        let (result, limit) = (run(&signal, &settings), run(&signal, &Settings { iterations: Some(800), ..settings }));
        assert!(result.converged && result.iterations < 200, "{kind:?}: {}", result.iterations);
        assert!(relative_error(&result.extracted, &limit.extracted) < 0.01, "{kind:?}");
    }
}

#[test]
fn at_a_high_rate_most_bins_are_skipped_with_the_same_result() {
    let machine = Recipe { duration_s: 0.4, rate_hz: 51_200.0, ..Recipe::new(Kind::Inner, 5) }.run().unwrap();
    let settings = Settings::new(machine.fault_hz.unwrap()).unrefined();
    // A fixed count of iterations leaves every bin in.
    let [result, limit] =
        [None, Some(150)].map(|iterations| run(&machine.measured, &Settings { iterations, ..settings.clone() }));
    let empty_bins =
        |of: &Extraction| of.frequency_profile.amplitudes.iter().filter(|amplitude| **amplitude == 0.0).count();
    assert!(empty_bins(&result) > 40 && empty_bins(&limit) == 0, "{}", empty_bins(&result));
    assert!(relative_error(&result.extracted, &limit.extracted) < 0.01);
}

#[test]
fn mu_does_not_change_the_converged_result() {
    let (signal, settings) = faulty(Kind::Example1, 6, 0.1);
    let settings = settings.unrefined();
    let expected = run(&signal, &settings).extracted;
    for mu in [0.05, 1.0, 3.0] {
        let result = run(&signal, &Settings { mu: Some(mu), ..settings.clone() });
        assert!(result.converged && relative_error(&result.extracted, &expected) < 0.02, "{mu}");
    }
}

#[test]
fn a_result_that_has_not_converged_gets_a_warning() {
    let result = run(&example1("noisy").part(0..1600), &Settings { mu: Some(1e-3), ..Settings::new(100.0) });
    assert!(!result.converged && result.warnings[0].contains("still changing"));
}

#[test]
fn a_given_lambda_runs_from_keeping_everything_to_keeping_nothing() {
    let kept = |lambda| run(&example1("noisy"), &Settings { lambda: Some(lambda), ..Settings::new(100.0) }).kept_energy;
    let energies = [1e-30, 10.0, 25.0, 1e30].map(kept);
    assert!((energies[0] - 1.0).abs() < 1e-3 && energies[3] < 1e-6, "{energies:?}");
    assert!(energies.is_sorted_by(|a, b| a > b), "{energies:?}");
}

#[test]
fn a_machine_that_starts_late_and_a_short_record_get_a_warning() {
    let healthy = simulated(Kind::Healthy, 7, 2.0).measured;
    for idle in [0.0, 0.1] {
        let late = mapped(&healthy, |index, sample| if index < 16_000 { idle * sample } else { sample });
        assert!(run(&late, &Settings::new(100.0)).warnings[0].contains("runs steadily"));
    }
    assert!(run(&healthy.part(0..720), &Settings::new(100.0)).warnings[0].contains("only 6 periods"));
}
