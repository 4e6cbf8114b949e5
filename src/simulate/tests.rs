use super::*;
use crate::Control;
use crate::dsp::{envelope_spectrum, rms};

#[test]
fn impacts_come_at_the_stated_rate() {
    use Kind::*;
    for kind in [Example1, Rub, Inner, Outer, Ball, Cage, GearTooth, Healthy, Noise, RunToFailure] {
        let made = Recipe::new(kind, 3).run().unwrap();
        let Some(fault_hz) = made.fault_hz else {
            assert_eq!(rms(made.clean.samples()), 0.0);
            continue;
        };
        let spectrum = envelope_spectrum(made.clean.samples(), made.clean.rate_hz(), &Control::default()).unwrap();
        let peak = spectrum.peak_within([0.6 * fault_hz, 1.6 * fault_hz]).unwrap();
        assert!((peak.hz / fault_hz - 1.0).abs() < 0.003, "{kind:?}: {peak:?} for {fault_hz}");
    }
}

#[test]
fn bearing_rates_are_the_published_orders_but_for_slip() {
    for (kind, order) in [(Kind::Outer, 3.5848), (Kind::Inner, 5.4152), (Kind::Ball, 4.7135), (Kind::Cage, 0.39828)] {
        let fault_hz = Recipe::new(kind, 0).run().unwrap().fault_hz.unwrap();
        assert!((fault_hz / (order * 1750.0 / 60.0) - 1.0).abs() < 0.004, "{kind:?}");
    }
}

#[test]
fn example_1_has_the_power_of_its_definition() {
    let made = Recipe { duration_s: 10.0, ..Recipe::new(Kind::Example1, 1) }.run().unwrap();
    let noise: Vec<f32> = made.measured.samples().iter().zip(made.clean.samples()).map(|(y, x)| y - x).collect();
    // Two tones of mean square A²/2, under a window of mean square 3/8, for 40 % of the time.
    let expected = ((250f64.powi(2) + 200f64.powi(2) / 12.0) * 3.0 / 8.0 * 0.4).sqrt();
    assert!((rms(made.clean.samples()) / expected - 1.0).abs() < 0.02);
    assert!((rms(&noise) / 150.0 - 1.0).abs() < 0.01);
}

#[test]
fn the_seed_alone_decides_the_draw() {
    let draw = |seed| Recipe::new(Kind::Rub, seed).run().unwrap().measured.samples().to_vec();
    assert_eq!(draw(1), draw(1));
    assert_ne!(draw(1), draw(2));
}

#[test]
fn absurd_recipes_are_refused() {
    let usual = Recipe::new(Kind::Inner, 0);
    for value in [-1.0, f64::NAN, f64::INFINITY, 1e30] {
        let recipes = [
            Recipe { duration_s: value, ..usual },
            Recipe { rate_hz: value, ..usual },
            Recipe { severity: value, ..usual },
            Recipe { noise: value, ..usual },
            Recipe { ramp_rpm: Some([1000.0, value]), ..usual },
        ];
        assert!(recipes.iter().all(|recipe| recipe.run().is_err()), "{value}");
    }
}

#[test]
fn in_a_run_up_the_impacts_keep_their_order_and_the_tachometer_counts_the_turns() {
    let made = Recipe { ramp_rpm: Some([900.0, 2100.0]), ..Recipe::new(Kind::Outer, 1) }.run().unwrap();
    let volts = made.tacho(3).unwrap();
    assert_eq!(volts.samples().array_windows().filter(|[before, after]| *before < 2.5 && *after >= 2.5).count(), 150);
    let sizes = made.clean.with_samples(crate::dsp::envelope(made.clean.samples()));
    let orders = crate::speed::order_spectrum(&sizes, &made.profile.unwrap(), 10.0, &Control::default()).unwrap();
    let order = orders.peak_within([2.0, 6.0]).unwrap().hz;
    assert!((order / 3.5848 - 1.0).abs() < 0.005 && (made.fault_hz.unwrap() / 25.0 / order - 1.0).abs() < 0.002);
}
