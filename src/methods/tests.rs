//! Signals for the methods' tests, and what must hold for every method.

use std::f64::consts::TAU;

use proptest::prelude::*;
use rand::{Rng, SeedableRng};

use super::*;
use crate::analysis::cross_check::{Panel, Role};

pub const RATE_HZ: f64 = 12_000.0;

/// Values that `tests/fixtures/methods/make.py` took from SciPy, PyWavelets and pysdkit.
pub fn fixture(key: &str) -> Vec<f32> {
    let all: serde_json::Value = serde_json::from_str(include_str!("../../tests/fixtures/methods/peers.json")).unwrap();
    serde_json::from_value(all[key].clone()).unwrap()
}

pub fn fixture_signal() -> Signal {
    Signal::new(fixture("signal"), RATE_HZ).unwrap()
}

#[track_caller]
pub fn assert_close(found: &[f32], expected: &[f32], tolerance: f32) {
    assert_eq!(found.len(), expected.len());
    for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found - expected).abs() <= tolerance, "value {index} is {found}, not {expected}");
    }
}

pub fn noise(count: usize, seed: u64) -> Vec<f32> {
    rand_pcg::Pcg64::seed_from_u64(seed).sample_iter(rand_distr::StandardNormal).take(count).collect()
}

pub fn tones(frequencies_hz: &[f64], count: usize) -> Signal {
    let sample = |n: usize| frequencies_hz.iter().map(|hz| (TAU * hz * n as f64 / RATE_HZ).sin()).sum::<f64>() as f32;
    Signal::new((0..count).map(sample).collect(), RATE_HZ).unwrap()
}

/// A resonance struck `fault_hz` times a second, in white noise.
pub fn ringing(count: usize, fault_hz: f64, resonance_hz: f64, noise_sigma: f32) -> Signal {
    let sample = |(n, noise): (usize, f32)| {
        let since_s = (n as f64 / RATE_HZ * fault_hz).fract() / fault_hz;
        ((-600.0 * since_s).exp() * (TAU * resonance_hz * since_s).sin()) as f32 + noise_sigma * noise
    };
    Signal::new(noise(count, 7).into_iter().enumerate().map(sample).collect(), RATE_HZ).unwrap()
}

fn assert_drawable(outcome: &Outcome, fault_hz: f64) {
    assert!(!outcome.summary().contains("NaN"), "{}", outcome.summary());
    for Panel { plot, .. } in outcome.panels(fault_hz) {
        for [low, high] in [plot.x.range, plot.y.range] {
            assert!(low < high && (high - low).is_finite(), "{}: {low} to {high}", plot.title);
        }
        for series in &plot.series {
            assert!(series.points.as_flattened().iter().all(|value| value.is_finite()), "{}", plot.title);
            assert!(series.points.is_sorted_by_key(|point| point[0]) && series.points.len() <= 310_000);
        }
        if let Some(map) = &plot.heatmap {
            assert!(map.values.len() == map.rows * map.columns && map.values.iter().all(|value| value.is_finite()));
        }
    }
}

#[test]
fn every_method_shows_the_fault_whatever_the_unit_and_offset() {
    let plain = ringing(12_000, 91.3, 3400.0, 0.1);
    for (scale, offset) in [(1.0, 0.0), (1e-9, 0.0), (1e9, 5e10)] {
        let signal = plain.with_samples(plain.samples().iter().map(|sample| sample * scale + offset).collect());
        for method in Method::ALL {
            let control = Control::default();
            let outcome = run(method, &signal, &Options::new(91.3), &control).unwrap();
            assert!((outcome.line_near(80.0, 40.0) - 91.3).abs() < 0.1, "{method:?} at scale {scale}");
            assert_eq!(outcome.panels(91.3).last().unwrap().role, Role::Repetition);
            assert_eq!(control.progress(), 1.0);
        }
    }
}

#[test]
fn every_method_stops_when_cancelled() {
    let (signal, control) = (ringing(4000, 100.0, 3000.0, 0.1), Control::default());
    control.cancel();
    for method in Method::ALL {
        assert!(matches!(run(method, &signal, &Options::new(100.0), &control), Err(Error::Cancelled)));
    }
}

#[test]
fn a_span_of_time_is_drawn_sample_by_sample() {
    let signal = ringing(6000, 100.0, 3000.0, 0.1).starting_at(7.0);
    for method in [Method::Bandpass, Method::Wavelet, Method::Mckd, Method::Kurtogram] {
        let outcome = run(method, &signal, &Options::new(100.0), &Control::default()).unwrap();
        let points = |span_s| {
            let panel = outcome.panels_within(100.0, span_s).into_iter().find(|panel| panel.role == Role::Time);
            panel.unwrap().plot.series.swap_remove(0).points
        };
        let within = points([7.25, 7.3]);
        assert_eq!((within[0][0], within.len()), (7.25, 600), "{method:?}");
        assert_eq!(points([9.0, 10.0]).len(), 6000, "{method:?}");
    }
}

#[test]
fn records_beyond_every_limit_give_bounded_plots() {
    let signal = ringing(1_100_000, 91.3, 3400.0, 0.1);
    let options = Options { mckd_length: 8, highest_cyclic_hz: Some(6000.0), ..Options::new(91.3) };
    for method in Method::ALL {
        let outcome = run(method, &signal, &options, &Control::default()).unwrap();
        assert_drawable(&outcome, 91.3);
        assert!((outcome.line_near(80.0, 40.0) - 91.3).abs() < 0.1, "{method:?}");
        let is_cut = outcome.notes().iter().any(|note| note.contains("only the first"));
        match outcome.estimate() {
            Some(estimate) => assert_eq!(estimate.samples().len(), signal.samples().len()),
            None => assert!(is_cut, "{method:?}"),
        }
    }
}

#[test]
fn a_cut_record_is_mentioned() {
    let (signal, mut notes) = (ringing(24_000, 100.0, 3000.0, 0.1), Vec::new());
    assert_eq!(at_most(&signal, 24_000, &mut notes).duration_s(), 2.0);
    assert!(notes.is_empty());
    assert_eq!(at_most(&signal, 6000, &mut notes).duration_s(), 0.5);
    assert!(notes[0].contains("first 0.5 s of 2 s"));
}

proptest! {
    #![proptest_config(crate::seeded(150))]

    #[test]
    fn any_input_gives_an_error_or_something_drawable(
        count in 1..2500_usize,
        shape in 0..5,
        scale in prop::sample::select(vec![1e-42_f32, 1e-20, 1.0, 1e14, 1e37]),
        fault_hz in prop_oneof![8 => 30.0..2000.0, 2 => 2000.0..6100.0, 1 => prop::num::f64::ANY],
        bands_hz in prop::collection::vec([0.0..4000.0, 2000.0..7000.0], 0..3),
        (mckd_length, mckd_shift) in (0..150_usize, 0..12_usize),
        highest_cyclic_hz in prop::option::weighted(0.3, prop_oneof![0.0..9000.0, prop::num::f64::ANY]),
    ) {
        let shaped = |(n, noise): (usize, f32)| scale * match shape {
            0 => noise,
            1 => 1.0,
            2 => f32::from(n == count / 2),
            3 => (n % 2) as f32,
            _ => (n as f32 * 0.3).sin(),
        };
        let signal = Signal::new(noise(count, 5).into_iter().enumerate().map(shaped).collect(), RATE_HZ).unwrap();
        let options = Options { bands_hz, mckd_length, mckd_shift, highest_cyclic_hz, ..Options::new(fault_hz) };
        for method in Method::ALL {
            match run(method, &signal, &options, &Control::default()) {
                Ok(outcome) => assert_drawable(&outcome, fault_hz),
                Err(error) => prop_assert!(error.to_string().contains("; "), "{error} names no remedy"),
            }
        }
    }
}
