//! Records that allow no verdict, or a weaker one.

use proptest::prelude::*;

use super::*;
use crate::Error;
use crate::analysis::evidence_plot;

#[test]
fn a_short_record_rules_out_no_fault_and_a_very_short_one_names_none() {
    for (kind, duration_s) in [(Kind::Healthy, 0.25), (Kind::Outer, 0.1), (Kind::Outer, 0.001)] {
        assert_eq!(run(&simulated(kind, duration_s), &motor()).reason, Some(Reason::TooShort));
    }
    assert_eq!(run(&simulated(Kind::Outer, 0.3), &motor()).verdict, Verdict::Outer);
    assert_eq!(run(&simulated(Kind::Healthy, 0.4), &motor()).verdict, Verdict::None);
}

#[test]
fn a_stopped_machine_is_not_a_healthy_one() {
    let (hiss, _) = noise(1.0);
    let scaled = |shape: fn(f32) -> f32| Signal::new(hiss.samples.iter().copied().map(shape).collect(), 12e3).unwrap();
    let faint = scaled(|sample| 1e-3 * sample);
    for signal in [scaled(|_| 4.0), scaled(|sample| (0.7 * sample).round()), faint.clone().with_unit(Some("g".into()))]
    {
        let diagnosis = run(&signal, &motor());
        assert!(diagnosis.stopped && diagnosis.reason == Some(Reason::NearSilent), "{}", diagnosis.summary);
        assert_eq!(diagnosis.lines.len(), motor().lines().len());
    }
    // Small numbers in an unknown unit say nothing.
    assert_eq!(run(&faint, &motor()).verdict, Verdict::None);
}

#[test]
fn random_knocks_and_a_low_rate_are_inconclusive() {
    let (mut track, _) = noise(2.0);
    [0.11, 0.37, 0.52, 1.09, 1.71].into_iter().for_each(|at_s| track.add_ring(at_s, HOUSING, 40.0));
    assert_eq!(run(&signal_of(track), &motor()).reason, Some(Reason::UnexplainedImpacts));
    let logged = Signal::new(noise(1.0).0.samples, 1000.0).unwrap();
    assert_eq!(run(&logged, &motor()).reason, Some(Reason::RateTooLow));
}

#[test]
fn knocks_that_only_prewhitening_brings_out_are_inconclusive() {
    let (mut track, mut random) = noise(2.0);
    for hz in [600.0, 2000.0, 5400.0] {
        track.add_resonant_noise(Resonance { hz, decay_s: 10e-3 }, 15.0, &mut random);
    }
    [0.31, 0.52, 1.09, 1.71].into_iter().for_each(|at_s| track.add_ring(at_s, HOUSING, 130.0));
    let diagnosis = run(&signal_of(track), &motor());
    assert!(
        diagnosis.levels.kurtosis < 4.0 && diagnosis.summary.contains("clearly impulsive"),
        "{}",
        diagnosis.summary
    );
}

#[test]
fn clipping_is_told_from_coarse_steps_and_from_a_tone() {
    let signal = simulated(Kind::Outer, 2.0);
    let is_clipped = |shape: &dyn Fn(usize, f32) -> f32| {
        crate::diagnosis::quality::clipped_share(
            &signal.samples().iter().enumerate().map(|(n, &it)| shape(n, it)).collect::<Vec<_>>(),
        )
        .is_some()
    };
    assert!(is_clipped(&|_, sample| sample.min(0.6)) && is_clipped(&|_, sample| sample.max(-0.3)));
    assert!(!is_clipped(&|_, sample| sample) && !is_clipped(&|_, sample| (sample * 20.0).round()));
    assert!(!is_clipped(&|n, _| (std::f32::consts::TAU * (n % 120) as f32 / 120.0).sin()));
    let clipped = signal.with_samples(signal.samples().iter().map(|sample| sample.clamp(-0.5, 0.5)).collect());
    assert!(warns_of(&run(&clipped, &motor()), "clipped"));
}

#[test]
fn of_a_long_record_the_stretch_where_the_machine_runs_is_chosen() {
    let mut samples = vec![9.0; 5 << 20];
    samples[3 << 20..][..12_000].copy_from_slice(&noise(1.0).0.samples);
    let signal = Signal::new(samples, f64::from(1 << 14)).unwrap();
    let span_s = |speed_hz| record::stretch_to_search(&signal, speed_hz, &Control::default()).unwrap().span_s();
    assert_eq!(span_s(None), [192.0, 256.0]);
    assert_eq!(span_s(Some(0.5)), [100.0, 220.0]);
}

#[test]
fn cancelling_stops_it() {
    let control = Control::default();
    control.cancel();
    assert!(matches!(diagnose(&simulated(Kind::Outer, 1.0), &motor(), &control), Err(Error::Cancelled)));
}

proptest! {
    #![proptest_config(crate::seeded(96))]
    #[test]
    fn any_signal_and_machine_give_finite_figures(
        samples in 1..6000_usize, rate_power in -3.0..9.0, turns_power in -2.0..4.0, gain_power in -40..38, shape in 0..4
    ) {
        let (rate_hz, gain) = (10f64.powf(rate_power), 10f64.powi(gain_power));
        let hiss = noise(0.5).0.samples;
        let value = |n: usize| match shape {
            0 => f64::from(hiss[n]),
            1 => (0.3 * n as f64).sin(),
            2 => n as f64 / 6000.0,
            _ => (-((n % 97) as f64)).exp() * (n as f64).cos(),
        };
        let signal = Signal::new((0..samples).map(|n| (gain * value(n)) as f32).collect(), rate_hz).unwrap();
        let rpm = (60.0 * 10f64.powf(turns_power) / signal.duration_s()).clamp(0.01, 1e6);
        let signal = signal.with_unit(Some("g".into()));
        let diagnosis = run(&signal, &machine(BEARING, rpm));
        // JSON has no NaN, so a round trip finds any.
        let saved = serde_json::to_string(&diagnosis).unwrap();
        prop_assert_eq!(&serde_json::from_str::<Diagnosis>(&saved).unwrap(), &diagnosis);
        for finding in &diagnosis.findings {
            prop_assert!(evidence_plot(&signal, None, finding, &Control::default()).is_ok());
        }
    }
}
