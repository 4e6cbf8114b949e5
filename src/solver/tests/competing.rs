//! Several masks, and bent ones, against their plain transcriptions.

use proptest::prelude::*;
use rand::SeedableRng;

use super::plain::Plain;
use super::plain_parts::{with_an_array_each, with_shares};
use super::published::instruction_sets;
use super::scene::Scene;
use super::*;
use crate::simulate::ingredients::{Random, Track};
use crate::solver::FaultRate::{Hz, Order};
use crate::solver::lambda::lambda_ratios;
use crate::solver::{Penalty, Resolved, extract_with};
use crate::speed::{Origin, SpeedProfile};

/// One λ, no debiasing and no over-relaxation, as the transcriptions have it.
fn bare(window: usize, lambda: f64, iterations: usize) -> Settings {
    let (window, fft, lambda, iterations) = (Some(window), Some(2 * window), Some(lambda), Some(iterations));
    Settings { paper: true, penalty: Some(Penalty::Abs), window, fft, lambda, iterations, ..Settings::default() }
}

fn plain_parts(used: &Resolved) -> Vec<Plain> {
    let part = |(mask, ratio): (crate::solver::mask::Mask, f64)| {
        let period = if used.paper { mask.period_frames.round() } else { mask.period_frames };
        let patches = (0..mask.periods).map(|patch| (patch as f64 * period).round() as usize);
        let ones = patches.flat_map(|patch| patch..patch + mask.n1).collect();
        let mut plain = Plain::new(used.window, used.fft, ones, ratio * used.lambda.unwrap());
        (plain.k1, plain.mu, plain.penalty) = (used.k1, used.mu, used.penalty.name());
        plain
    };
    used.part_masks().into_iter().zip(lambda_ratios(used)).map(part).collect()
}

fn in_f64(signal: &Signal) -> Vec<f64> {
    signal.samples().iter().map(|&sample| sample.into()).collect()
}

fn assert_parts_match(signal: &Signal, settings: &Settings, expected: &[Vec<f64>], tolerance: f64) {
    for arch in instruction_sets() {
        let result = extract_with(arch, signal, settings, &Control::default()).unwrap();
        let parts: Vec<_> = result.parts.iter().chain(&result.stray).collect();
        assert_eq!(parts.len(), expected.len());
        for (index, (part, expected)) in parts.iter().zip(expected).enumerate() {
            let error =
                rmse(&part.signal, &mapped(signal, |at, _| expected[at] as f32)) / crate::dsp::rms(signal.samples());
            assert!(error < tolerance, "{error} in part {index} on {arch:?} with {:?}", result.settings);
        }
    }
}

proptest! {
    #![proptest_config(crate::seeded(24))]

    #[test]
    fn any_small_problem_of_several_parts_follows_the_plain_iterates(
        (hop, k1, n1, periods) in (2..8usize, 1..4usize, 1..4usize, 2..9usize),
        gaps in prop::collection::vec(1.0..6.0f64, 1..5),
        (stray, penalty, lambda, seed) in (any::<bool>(), 0..4usize, 0.01..0.2f64, 0..1000u64),
    ) {
        let signal = simulated(Kind::Noise, seed, 0.06).measured;
        let faults: Vec<_> = gaps.iter().map(|gap| Hz(signal.rate_hz() / ((n1 as f64 + gap) * hop as f64).max(5.0))).collect();
        let (stray, penalty) = (stray || faults.len() == 1, Some(Penalty::ALL[penalty]));
        let settings =
            Settings { k1: Some(k1), n1: Some(n1), periods: Some(periods), stray: Some(stray), penalty, ..bare(2 * hop, lambda, 2) };
        let settings = settings.with_faults(&faults);
        let parts = plain_parts(&settings.resolve(signal.rate_hz(), 720).unwrap());
        assert_parts_match(&signal, &settings, &with_shares(&parts, stray, &in_f64(&signal), 2), 1e-4);
    }
}

#[test]
fn several_parts_follow_the_plain_iterates_across_tiles() {
    for (window, duration_s) in [(16, 3.0), (128, 3.0)] {
        let signal = simulated(Kind::Outer, 1, duration_s).measured;
        let faults = [2.6, 7.3].map(|windows| Hz(signal.rate_hz() / (windows * window as f64)));
        let settings = Settings { stray: Some(true), ..bare(window, 0.01, 3) }.with_faults(&faults);
        let parts = plain_parts(&settings.resolve(signal.rate_hz(), signal.samples().len()).unwrap());
        assert_parts_match(&signal, &settings, &with_shares(&parts, true, &in_f64(&signal), 3), 2e-5);
    }
}

#[test]
fn shares_of_one_array_reach_the_minimum_that_an_array_for_each_part_does() {
    let scene = Scene::steady(1, 0.1);
    let signal = scene.mixed(&[&scene.outer, &scene.inner]);
    let mean = crate::dsp::mean(signal.samples()) as f32;
    let (signal, [outer, inner]) = (mapped(&signal, |_, sample| sample - mean), scene.rates());
    // With stretched steps too, and with the general case of more than two parts.
    for (paper, faults) in [(true, &[outer, inner][..]), (false, &[outer, inner]), (false, &[outer, inner, Hz(117.0)])]
    {
        let settings = Settings { paper, stray: Some(false), mu: Some(1.0), ..bare(16, 0.03, 600).unrefined() }
            .with_faults(faults);
        let parts = plain_parts(&settings.resolve(signal.rate_hz(), signal.samples().len()).unwrap());
        let expected = with_an_array_each(&parts, &in_f64(&signal), 600);
        assert!(expected[..2].iter().all(|part| part.iter().any(|&sample| sample > 0.3)));
        assert_parts_match(&signal, &settings, &expected, 3e-3);
    }
}

#[test]
fn skipping_empty_bins_reaches_the_plain_minimum_too() {
    // The bursts are narrow, so that some bins hold nothing.
    let (mut track, mut random) = (Track::silent(1200, 12_000.0), Random::seed_from_u64(1));
    (0..10).for_each(|burst| track.add_burst(0.002 + 0.01 * f64::from(burst), 4e-3, 2000.0, 1.0, &mut random));
    track.add_white_noise(0.1, &mut random);
    let mean = crate::dsp::mean(&track.samples) as f32;
    let signal = Signal::new(track.samples.iter().map(|sample| sample - mean).collect(), 12_000.0).unwrap();
    for window in [24, 64] {
        let given = Settings { paper: false, stray: Some(false), iterations: None, ..bare(window, 0.025, 0) };
        let settings = given.unrefined().with_faults(&[Hz(100.0), Hz(61.0)]);
        let profile = run(&signal, &settings).frequency_profile.amplitudes;
        assert!(profile.contains(&0.0), "{profile:?}");
        let parts = plain_parts(&Resolved { mu: 1.0, ..settings.resolve(signal.rate_hz(), 1200).unwrap() });
        let expected = with_an_array_each(&parts, &in_f64(&signal), 300);
        assert!(expected[0].iter().any(|&sample| sample > 0.3));
        assert_parts_match(&signal, &settings, &expected, 1e-2);
    }
}

#[test]
fn a_bent_mask_follows_the_plain_iterates_as_the_shaft_speeds_up_and_slows_down() {
    for (rpm, n1, stray) in [([900.0, 2700.0], 1, false), ([2500.0, 700.0], 3, true)] {
        let signal = simulated(Kind::Outer, 2, 3.0).measured.starting_at(7.0);
        let profile = SpeedProfile::from_speeds(&signal.span_s(), &rpm, Origin::Table).unwrap();
        let settings = Settings { n1: Some(n1), stray: Some(stray), ..bare(16, 0.01, 3) };
        let settings = settings.with_faults(&[Order(3.3)]).on_shaft(&profile, signal.span_s());
        let mut parts = plain_parts(&settings.resolve(signal.rate_hz(), signal.samples().len()).unwrap());
        // No group reaches further than three periods at the lowest speed.
        *parts[0].mask.last_mut().unwrap() = 130;
        let step_s = 8.0 / signal.rate_hz();
        parts[0].bent = Some(Box::new(move |frame| {
            let time_s = 7.0 + frame as f64 * step_s;
            let later_s = |periods: u32| profile.time_at(profile.turns_at(time_s) + f64::from(periods) / 3.3);
            let patches = (0..4).map(|periods| ((later_s(periods) - time_s) / step_s).round() as usize);
            patches.flat_map(|patch| patch..patch + n1).collect()
        }));
        let expected = match stray {
            true => with_shares(&parts, true, &in_f64(&signal), 3),
            false => vec![parts[0].solve(&in_f64(&signal), 3, |norm, _| norm).0],
        };
        // A patch that lies half way between two frames may be rounded either way.
        assert_parts_match(&signal, &settings, &expected, 1e-3);
    }
}
