//! Unusable settings and signals.

use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::select;

use super::*;
use crate::solver::FaultRate::{Hz, Order};
use crate::solver::{Penalty, Setting};
use crate::speed::{Origin, SpeedProfile};

#[test]
fn each_refusal_names_the_value_and_offers_settings_that_work() {
    let base = || Settings::new(100.0);
    let cases = [
        (Settings { window: Some(33), ..base() }, Setting::Window, "is 33, which is odd", "Use R = 34"),
        (Settings { window: Some(0), ..base() }, Setting::Window, "is 0; give 2 to", "Choose R automatically"),
        (Settings { window: Some(256), ..base() }, Setting::Window, "a window of about 32", "Choose R automatically"),
        (Settings { window: Some(32), fft: Some(16), ..base() }, Setting::Fft, "is 16, less than", "Choose L"),
        (Settings { fft: Some(129), ..base() }, Setting::Fft, "such as 130", "Use L = 130"),
        (Settings { periods: Some(40), ..base() }, Setting::Periods, "has 4000 samples (0.25 s)", "Choose M"),
        (Settings::new(9.0), Setting::Periods, "4 periods of 9 Hz", "Use M = 3"),
        (Settings { n1: Some(12), ..base() }, Setting::N1, "N1 = 12", "Choose N1"),
        (Settings { lambda: Some(-1.0), ..base() }, Setting::Lambda, "lambda is -1", "Choose λ"),
        (Settings { mu: Some(f64::NAN), ..base() }, Setting::Mu, "mu is NaN", "Choose μ"),
        (Settings::new(9000.0), Setting::FaultHz, "up to 3200 Hz", "Use 160 Hz"),
        (base().with_faults(&[Hz(100.0), Hz(-3.0)]), Setting::FaultHz, "is -3 Hz", "Keep the faults"),
        (base().with_faults(&[Hz(100.0); 5]), Setting::FaultHz, "5 faults; give at most 4", "Keep the faults"),
        (base().with_faults(&[Hz(100.0), Hz(9.0)]), Setting::Periods, "4 periods of 9 Hz", "Use M = 3"),
        (Settings { periods: Some(1), stray: Some(true), ..base() }, Setting::Periods, "M = 1", "Choose M"),
    ];
    for (settings, setting, words, label) in cases {
        let invalid = settings.resolve(16_000.0, 4000).unwrap_err();
        assert!(invalid.setting == setting && invalid.message.contains(words), "{invalid:?}");
        let fix = invalid.fix.unwrap();
        assert!(fix.label.starts_with(label) && fix.settings.resolve(16_000.0, 4000).is_ok(), "{fix:?}");
    }
}

#[test]
fn automatic_settings_suit_every_period() {
    for (step, paper) in (0..500).flat_map(|step| [(step, false), (step, true)]) {
        let period_samples = 5.0 * 1.02f64.powi(step);
        let settings = Settings { paper, ..Settings::new(1000.0 / period_samples) };
        settings.resolve(1000.0, (20.0 * period_samples) as usize).unwrap();
    }
}

#[test]
fn a_constant_signal_is_refused() {
    let flat = Signal::new(vec![2.5; 4000], 16_000.0).unwrap();
    let error = extract(&flat, &Settings::new(100.0), &Control::default()).unwrap_err();
    assert!(error.to_string().contains("every sample is 2.5"));
}

fn any_settings() -> impl Strategy<Value = Settings> {
    let count = || weighted(0.3, select(vec![0, 1, 2, 2, 3, 4, 6, 8, 16, 64, 600, usize::MAX]));
    let number = || weighted(0.2, select(vec![0.0, 1e-35, 1e-3, 0.5, 1.0, 1e3, 1e35, f64::NAN]));
    let fault_hz = prop_oneof![8 => 10.0..200.0, 1 => select(vec![-1.0, 1e-300, 200.0, f64::INFINITY])];
    let choices = (any::<bool>(), any::<Option<bool>>(), weighted(0.5, select(&Penalty::ALL[..])));
    (fault_hz, [(); 5].map(|()| count()), [(); 4].map(|()| number()), choices).prop_map(
        |(fault_hz, [window, fft, periods, k1, n1], [lambda, strength, mu, nonconvexity], (paper, debias, penalty))| {
            let (strength, iterations) = (strength.unwrap_or(1.0), Some(5));
            Settings {
                fault_hz,
                window,
                fft,
                periods,
                k1,
                n1,
                penalty,
                debias,
                lambda,
                strength,
                mu,
                nonconvexity,
                paper,
                iterations,
                ..Settings::default()
            }
        },
    )
}

proptest! {
    #![proptest_config(crate::seeded(1500))]

    #[test]
    fn any_settings_on_any_signal_give_finite_numbers_or_a_remedy(
        settings in any_settings(),
        samples in prop_oneof![1..40usize, 40..700usize],
        size in select(vec![1.0, 1e-44, f32::MAX]),
        every in select(vec![1, 50, 1000]),
        stray in any::<Option<bool>>(),
        further in prop::collection::vec(select(vec![Hz(37.0), Hz(190.0), Order(3.1), Order(0.9), Order(1e-9)]), 0..3),
        rpm in prop::array::uniform3(select(vec![0.0, 1.0, 900.0, 1800.0, 3500.0])),
    ) {
        let sample = |index: usize| if index.is_multiple_of(every) { size * ((index * index) as f32).cos() } else { 0.0 };
        let signal = Signal::new((0..samples).map(sample).collect(), 1000.0).unwrap();
        let profile = SpeedProfile::from_speeds(&[0.0, 0.1, 0.4], &rpm, Origin::Table).unwrap();
        let settings = Settings { stray, further_faults: further, ..settings }.on_shaft(&profile, signal.span_s());
        match extract(&signal, &settings, &Control::default()) {
            Ok(result) => {
                let (spectrum, map) = (&result.frequency_profile.amplitudes, &result.coefficients.magnitudes);
                let all = [result.extracted.samples(), spectrum, map, &result.time_profile.values].concat();
                prop_assert!(all.iter().all(|value| value.is_finite()) && result.kept_energy.is_finite());
                prop_assert!(result.parts.iter().chain(&result.stray).all(|part| part.kept_energy.is_finite()));
                prop_assert!(result.history.iter().all(|step| step.cost.is_finite()));
            }
            Err(error) => prop_assert!(error.to_string().contains(';'), "{error}"),
        }
    }
}
