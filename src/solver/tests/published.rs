//! The solver against two transcriptions of the paper.

use proptest::prelude::*;
use pulp::Arch;

use super::plain::Plain;
use super::*;
use crate::solver::extract::Problem;
use crate::solver::kernel::mirrored;
use crate::solver::{Penalty, extract_with};

pub(super) fn instruction_sets() -> Vec<Arch> {
    #[cfg(target_arch = "x86_64")]
    let older = pulp::x86::V3::try_new().map(Arch::V3);
    #[cfg(not(target_arch = "x86_64"))]
    let older = None;
    [Some(Arch::new()), older, Some(Arch::Scalar)].into_iter().flatten().collect()
}

fn paper(fault_hz: f64, window: usize, fft: usize) -> Settings {
    Settings { paper: true, window: Some(window), fft: Some(fft), ..Settings::new(fault_hz) }
}

fn solve_plainly(plain: &Plain, signal: &Signal, penalty: Penalty, iterations: usize) -> (Signal, Vec<f64>) {
    let samples: Vec<f64> = signal.samples().iter().map(|&sample| sample.into()).collect();
    let (extracted, costs) = plain.solve(&samples, iterations, |t, a| penalty.value(t, a));
    (mapped(signal, |index, _| extracted[index] as f32), costs)
}

fn assert_iterates_match(signal: &Signal, settings: &Settings) {
    let used = settings.resolve(signal.rate_hz(), signal.samples().len()).unwrap();
    let period = (2.0 * signal.rate_hz() / (used.fault_hz * used.window as f64)).round() as usize;
    let mask = (0..used.periods).flat_map(|patch| patch * period..patch * period + used.n1).collect();
    let mut plain = Plain::new(used.window, used.fft, mask, used.lambda.unwrap());
    (plain.k1, plain.mu, plain.penalty) = (used.k1, used.mu, used.penalty.name());
    let (expected, costs) = solve_plainly(&plain, signal, used.penalty, used.iterations.unwrap());
    for arch in instruction_sets() {
        let result = extract_with(arch, signal, settings, &Control::default()).unwrap();
        let error = rmse(&result.extracted, &expected) / crate::dsp::rms(signal.samples());
        assert!(error < 2e-5, "{error} on {arch:?} with {used:?}");
        assert_eq!((result.iterations, result.history.len()), (costs.len(), costs.len()));
        for (step, cost) in result.history.iter().zip(&costs) {
            assert!((step.cost / cost - 1.0).abs() < 1e-3, "{step:?} for {cost} on {arch:?} with {used:?}");
        }
    }
}

#[test]
fn every_penalty_gives_what_numpy_gives() {
    for penalty in Penalty::ALL {
        let settings =
            Settings { penalty: Some(penalty), lambda: Some(18.0), iterations: Some(100), ..paper(100.0, 32, 256) };
        let error = relative_error(&run(&example1("noisy"), &settings).extracted, &example1(penalty.name()));
        assert!(error < 2e-4, "{penalty:?}: {error}");
    }
}

proptest! {
    #![proptest_config(crate::seeded(40))]

    #[test]
    fn any_small_problem_follows_the_plain_iterates_on_every_instruction_set(
        (hop, padding, extra) in (1..12usize, 0..20usize, 0..200usize),
        (k1, n1, periods, gap) in (1..4usize, 1..4usize, 1..5usize, 1.0..6.0f64),
        (penalty, lambda, mu, seed) in (0..4usize, 0.01..0.3f64, 0.2..3.0f64, 0..1000u64),
    ) {
        let period = ((n1 as f64 + gap) * hop as f64).max(5.0);
        let samples = ((periods + 1) as f64 * (period + hop as f64)) as usize + extra;
        let signal = mapped(&simulated(Kind::Noise, seed, 0.1).measured.part(0..samples), |_, sample| sample + 0.3);
        assert_iterates_match(&signal, &Settings {
            k1: Some(k1.min(2 * hop)),
            n1: Some(n1),
            periods: Some(periods),
            penalty: Some(Penalty::ALL[penalty]),
            lambda: Some(lambda),
            mu: Some(mu),
            iterations: Some(3),
            ..paper(signal.rate_hz() / period, 2 * hop, 2 * (hop + padding))
        });
    }
}

#[test]
fn many_tiles_and_long_windows_follow_the_plain_iterates() {
    for (window, fft, duration_s) in [
        (16, 128, 1.1),
        (64, 64, 0.5),
        (64, 192, 0.5),
        (96, 200, 0.5),
        (128, 512, 1.0),
        (256, 512, 3.0),
        (1024, 1030, 12.0),
    ] {
        let signal = simulated(Kind::Outer, 1, duration_s).measured;
        let settings = paper(signal.rate_hz() / (2.6 * window as f64), window, fft);
        let penalty = Some(Penalty::Abs);
        assert_iterates_match(&signal, &Settings { penalty, lambda: Some(0.01), iterations: Some(4), ..settings });
    }
}

#[test]
fn the_quicker_iteration_with_a_lambda_for_each_bin_reaches_the_plain_minimum() {
    let (signal, settings) = faulty(Kind::Inner, 1, 0.1);
    let (mean, settings) = (
        crate::dsp::mean(signal.samples()) as f32,
        Settings { debias: Some(false), stray: Some(false), ..settings.unrefined() },
    );
    let problem = Problem::new(Arch::new(), &signal, &settings, &Control::default()).unwrap();
    let result = run(&signal, &settings);
    let (used, by_bin) = (&result.settings, &problem.thresholds.lambda);
    let unit = result.lambda / crate::dsp::median(&by_bin.iter().map(|&lambda| lambda as f32).collect::<Vec<f32>>());
    let mut plain = Plain::new(used.window, used.fft, used.mask_frames(), 0.0);
    for (bin, lambda) in (0..).zip(&mut plain.lambda) {
        *lambda = unit * (by_bin[mirrored(bin, used.fft)] + by_bin[mirrored(bin + 1, used.fft)]) / 2.0;
    }
    let expected = solve_plainly(&plain, &mapped(&signal, |_, sample| sample - mean), Penalty::Abs, 400).0;
    assert!(result.kept_energy > 0.01 && relative_error(&result.extracted, &expected) < 5e-3);
}

#[test]
fn the_published_lambda_is_the_table_entry_times_the_noise() {
    let noise = mapped(&simulated(Kind::Noise, 1, 1.0).measured, |_, sample| 150.0 * sample);
    let result = run(&noise, &paper(100.0, 16, 64));
    assert!((result.lambda / 18.0 - 1.0).abs() < 0.03, "{}", result.lambda);
    assert!(result.kept_energy < 2e-3, "{}", result.kept_energy);
}

#[test]
fn only_the_paper_rounds_the_period_once() {
    let settings = Settings { window: Some(20), n1: Some(1), periods: Some(5), ..Settings::new(100.0) };
    assert_eq!(settings.resolve(6450.0, 9999).unwrap().mask_frames(), [0, 6, 13, 19, 26]);
    assert_eq!(Settings { paper: true, ..settings }.resolve(6450.0, 9999).unwrap().mask_frames(), [0, 6, 12, 18, 24]);
}
