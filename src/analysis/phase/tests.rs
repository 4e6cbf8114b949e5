use std::f64::consts::{SQRT_2, TAU};

use proptest::prelude::*;
use rand::SeedableRng;

use super::*;
use crate::Signal;
use crate::project::{Measure, Sense, Shown};
use crate::simulate::ingredients::{Random, gaussian};
use crate::simulate::rotor::Rotor;

fn study_of(channels: Vec<(&str, Signal)>, choices: &Choices, options: &PhaseOptions) -> Result<Study> {
    let named: Vec<(String, Signal)> = channels.into_iter().map(|(name, signal)| (name.into(), signal)).collect();
    let (study, _) = choices.study(&Recording::of_signals(&named)?, options, &Control::default())?;
    Ok(study)
}

fn study_rotor(rotor: &Rotor, options: &PhaseOptions) -> Result<Study> {
    let choices = Choices::default().tacho("tacho", rotor.pulses).all_channels();
    study_of(Rotor::CHANNELS.into_iter().zip(rotor.run()?).collect(), &choices, options)
}

fn in_peaks(quantity: Option<Shown>) -> PhaseOptions {
    PhaseOptions { quantity, measure: Measure::Peak, ..PhaseOptions::default() }
}

/// The textbook's unbalance response of one side: the peak in µm, and the lag behind the pulse.
fn response(rotor: &Rotor, side: usize, rpm: f64) -> [f64; 2] {
    let ratio = rpm / rotor.critical_rpm[side];
    let (real, imaginary) = (1.0 - ratio * ratio, 2.0 * rotor.damping * ratio);
    let lag_deg = rotor.heavy_spot_deg + 90.0 * side as f64 + imaginary.atan2(real).to_degrees();
    [rotor.eccentricity_um * ratio * ratio / real.hypot(imaginary), lag_deg]
}

fn apart_deg(one: f64, other: f64) -> f64 {
    ((one - other + 180.0).rem_euclid(360.0) - 180.0).abs()
}

/// A run-up from 600 to 3000 rpm in 12 s, whose one channel is `shape` of the angle, the rpm and the time.
fn run_up_with(seed: u64, noise: f64, shape: impl Fn(f64, f64, f64) -> f64) -> Study {
    let rotor = Rotor { ramp_rpm: [600.0, 3000.0], duration_s: 12.0, rate_hz: 2000.0, ..Rotor::default() };
    let ([.., tacho], mut random) = (rotor.run().unwrap(), Random::seed_from_u64(seed));
    let value = |index: usize| {
        let time_s = tacho.time_s(index);
        let angle = TAU * (600.0 + 100.0 * time_s) * time_s / 60.0;
        (shape(angle, 600.0 + 200.0 * time_s, time_s) + noise * gaussian(&mut random)) as f32
    };
    let signal = Signal::new((0..tacho.samples().len()).map(value).collect(), 2000.0).unwrap();
    study_of(vec![("x", signal), ("tacho", tacho)], &Choices::default().tacho("tacho", 1), &in_peaks(None)).unwrap()
}

#[test]
fn a_steady_rotor_reads_its_closed_form_at_any_rate_and_in_any_quantity() {
    for (rate_hz, rpm, has_accelerometers) in
        [(1000.0, 1483.0, true), (5120.0, 1811.0, false), (51_200.0, 2977.0, true)]
    {
        let noise = if has_accelerometers { 0.02 } else { 0.5 };
        let usual = Rotor { duration_s: 2.0, runout_um: 0.0, ..Rotor::default() };
        let rotor = Rotor { rate_hz, ramp_rpm: [rpm; 2], has_accelerometers, noise, ..usual };
        for (quantity, derivative) in Shown::ALL.into_iter().zip([2, 1, 0]) {
            let phase = study_rotor(&rotor, &in_peaks(Some(quantity))).unwrap().phase;
            for (side, channel) in phase.channels.iter().enumerate() {
                let ([um, lag_deg], found) = (response(&rotor, side, rpm), channel.orders[0]);
                let amplitude = um * (TAU * rpm / 60.0 / 1000.0).powi(derivative);
                assert!((found.amplitude / amplitude - 1.0).abs() < 0.01, "{rate_hz} Hz, {quantity:?}: {found:?}");
                assert!(apart_deg(found.phase_deg.unwrap(), lag_deg - 90.0 * f64::from(derivative)) < 1.0, "{found:?}");
                assert_eq!([found, channel.orders[4]].map(|it| it.is_steady()), [Some(true), Some(false)]);
                assert!(channel.bode.is_empty() && channel.resonances.is_empty());
            }
        }
    }
}

#[test]
fn a_slow_run_up_follows_the_textbook_after_integration() {
    let usual = Rotor { ramp_rpm: [1200.0, 2400.0], duration_s: 90.0, rate_hz: 1000.0, ..Rotor::default() };
    let rotor = Rotor { has_accelerometers: true, noise: 0.002, ..usual };
    let phase = study_rotor(&rotor, &in_peaks(Some(Shown::Displacement))).unwrap().phase;
    assert!(phase.channels[0].bode.len() > 150);
    for point in &phase.channels[0].bode {
        let [um, lag_deg] = response(&rotor, 0, point.rpm);
        assert!(
            apart_deg(point.phase_deg.unwrap(), lag_deg) < 2.0 && (point.amplitude / um - 1.0).abs() < 0.03,
            "{point:?}"
        );
    }
}

#[test]
fn in_a_fast_run_up_an_integrated_accelerometer_agrees_with_a_probe() {
    let probes = Rotor { ramp_rpm: [900.0, 3000.0], duration_s: 5.0, runout_um: 0.0, noise: 0.0, ..Rotor::default() };
    let [direct, integrated] = [probes, Rotor { has_accelerometers: true, ..probes }]
        .map(|rotor| study_rotor(&rotor, &in_peaks(Some(Shown::Displacement))).unwrap().phase.channels.remove(0).bode);
    let errors = direct.iter().zip(&integrated).filter_map(|(a, b)| Some(apart_deg(a.phase_deg?, b.phase_deg?)));
    let errors: Vec<f64> = errors.collect();
    assert!(errors.len() > 100 && errors.iter().all(|error_deg| *error_deg < 0.5), "{errors:?}");
}

proptest! {
    #![proptest_config(crate::seeded(40))]
    #[test]
    fn a_critical_speed_and_its_amplification_are_found_in_any_sweep(
        critical_rpm in 1300.0..2200.0, damping in 0.02..0.12, duration_s in 8.0..20.0, is_run_up: bool,
        has_accelerometers: bool, rate_hz in 1000.0..3000.0, heavy_spot_deg in 0.0..360.0, seed: u64
    ) {
        let rotor = Rotor {
            ramp_rpm: if is_run_up { [500.0, 3200.0] } else { [3200.0, 500.0] },
            critical_rpm: [critical_rpm, 1.1 * critical_rpm],
            noise: if has_accelerometers { 0.05 } else { 2.0 },
            damping, duration_s, has_accelerometers, rate_hz, heavy_spot_deg, seed, ..Rotor::default()
        };
        let phase = study_rotor(&rotor, &PhaseOptions::default()).unwrap().phase;
        for (channel, true_rpm) in phase.channels.iter().zip(rotor.critical_rpm) {
            prop_assert_eq!(channel.resonances.len(), 1, "{:?}", channel.resonances);
            let found = channel.resonances[0];
            prop_assert!((found.rpm / true_rpm - 1.0).abs() < 0.01, "{found:?}");
            prop_assert!((found.amplification * 2.0 * damping - 1.0).abs() < 0.1, "{found:?}");
            prop_assert!((found.margin_percent - 100.0 * (true_rpm / 3200.0 - 1.0)).abs() < 2.0, "{found:?}");
        }
    }
}

#[test]
fn two_modes_are_resolved() {
    let mode = |rpm: f64, at_rpm: f64| {
        (rpm / at_rpm).powi(2) / Complex64::new(1.0 - (rpm / at_rpm).powi(2), 0.06 * rpm / at_rpm)
    };
    let study =
        run_up_with(1, 1.0, |angle, rpm, _| ((mode(rpm, 1300.0) - 0.6 * mode(rpm, 2300.0)) * Complex64::cis(angle)).re);
    let found = &study.phase.channels[0].resonances;
    assert_eq!(found.len(), 2, "{found:?}");
    for (found, rpm) in found.iter().zip([1300.0, 2300.0]) {
        assert!((found.rpm / rpm - 1.0).abs() < 0.01 && (found.amplification * 0.06 - 1.0).abs() < 0.1, "{found:?}");
    }
}

#[test]
fn a_peak_without_a_phase_shift_a_crossed_tone_and_noise_are_not_resonances() {
    let hump = |rpm: f64| 1.0 + 8.0 / (1.0 + ((rpm - 1800.0) / 90.0).powi(2)).sqrt();
    for seed in 0..4 {
        let shapes: [&dyn Fn(f64, f64, f64) -> f64; 5] = [
            &|angle, rpm, _| hump(rpm) * (angle - 1.0).cos(),
            // A delay turns the phase at every speed alike.
            &|angle, rpm, _| hump(rpm) * (angle - rpm / 1500.0).cos(),
            &|angle, _, time_s| angle.cos() + 8.0 * (TAU * (24.7 + 4.0 * seed as f64) * time_s).cos(),
            &|angle, rpm, _| (rpm / 3000.0).powi(2) * angle.cos(),
            &|_, _, _| 0.0,
        ];
        for (place, shape) in shapes.into_iter().enumerate() {
            let study = run_up_with(seed, 0.1 * 4_f64.powi(seed as i32), shape);
            assert_eq!(study.phase.channels[0].resonances, [], "shape {place}, seed {seed}");
        }
    }
}

#[test]
fn the_slow_roll_takes_the_runout_off() {
    let rotor = Rotor { ramp_rpm: [150.0, 1200.0], ..Rotor::default() };
    let errors = [None, Some(0.0)].map(|slow_roll_rpm| {
        let phase =
            study_rotor(&rotor, &PhaseOptions { slow_roll_rpm, at_rpm: Some(1000.0), ..in_peaks(None) }).unwrap().phase;
        let ([um, lag_deg], orders) = (response(&rotor, 0, phase.rpm), &phase.channels[0].orders);
        [(orders[0].vector() - Complex64::from_polar(um, -lag_deg.to_radians())).norm(), orders[1].amplitude]
    });
    assert!(errors[0][0] > 2.5 && errors[0][1] > 1.4 && errors[1].iter().all(|um| *um < 0.2), "{errors:?}");
}

#[test]
fn without_a_reference_the_phase_is_given_between_the_channels() {
    let rotor = Rotor { ramp_rpm: [1480.0; 2], duration_s: 4.0, runout_um: 0.0, pulses: 4, ..Rotor::default() };
    let [x, y, _] = rotor.run().unwrap();
    let nameplate = Choices::new(Machine { speed_rpm: Some(1500.0), ..Machine::default() }).all_channels();
    let by_speed = study_of(vec![("x", x), ("y", y)], &nameplate, &PhaseOptions::default());
    let ([_, of_x], [um, of_y]) = (response(&rotor, 0, 1480.0), response(&rotor, 1, 1480.0));
    for (study, why) in [(by_speed, "no tachometer"), (study_rotor(&rotor, &PhaseOptions::default()), "several pulses")]
    {
        let study = study.unwrap();
        let (found, noise) = (study.phase.channels[1].orders[0], study.phase.channels[1].orders[2]);
        assert!(apart_deg(found.relative_phase_deg.unwrap(), of_y - of_x) < 1.0 && found.phase_deg.is_none());
        assert!((found.amplitude * SQRT_2 / um - 1.0).abs() < 0.01, "{found:?}");
        assert!(
            found.coherence.unwrap() > 0.99 && noise.coherence.unwrap() < 0.6 && study.notices[0].cause.contains(why)
        );
    }
}

#[test]
fn an_orbit_whirls_backward_only_between_the_two_critical_speeds() {
    for (rpm, is_forward) in [(1200.0, true), (1800.0, false), (2600.0, true)] {
        let usual = Rotor { duration_s: 2.0, runout_um: 0.0, noise: 0.0, damping: 0.02, ..Rotor::default() };
        let options = PhaseOptions { rotation: Some(Sense::XToY), ..in_peaks(None) };
        let study = study_rotor(&Rotor { ramp_rpm: [rpm; 2], ..usual }, &options).unwrap();
        let (paths, distance) = (study.paths.unwrap(), |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]));
        assert_eq!(paths.orbit.is_forward, Some(is_forward));
        // The raw path is made another way than the ellipse, and must lie on it.
        let far = paths.raw.iter().copied().max_by(|a, b| distance(*a, [0.0; 2]).total_cmp(&distance(*b, [0.0; 2])));
        let (far, within) = (far.unwrap(), 0.01 * paths.orbit.major);
        assert!((distance(far, [0.0; 2]) - paths.orbit.major).abs() < within);
        assert!(apart_deg(2.0 * far[1].atan2(far[0]).to_degrees(), 2.0 * paths.orbit.tilt_deg) < 6.0);
        assert!(paths.pulses.len() == 8 && paths.pulses.iter().all(|at| distance(*at, paths.filtered[0]) < within));
        let area: f64 = paths.raw.array_windows().map(|[a, b]| a[0] * b[1] - a[1] * b[0]).sum();
        assert_eq!(area > 0.0, is_forward);
    }
}

#[test]
fn a_result_reads_back_from_json() {
    let phase = study_rotor(&Rotor { duration_s: 4.0, ..Rotor::default() }, &PhaseOptions::default()).unwrap().phase;
    assert_eq!(serde_json::from_str::<Phase>(&serde_json::to_string(&phase).unwrap()).unwrap(), phase);
}

fn odd_number() -> impl Strategy<Value = Option<f64>> {
    let numbers = vec![f64::NAN, f64::INFINITY, -1.0, 0.0, 0.3, 2.0, 7.5, 11.0, 900.0, 1e300];
    prop::option::weighted(0.35, prop::sample::select(numbers))
}

proptest! {
    #![proptest_config(crate::seeded(96))]
    #[test]
    fn any_options_on_any_rotor_give_finite_numbers_and_plots_or_an_error(
        order in odd_number(), at_rpm in odd_number(), slow_roll_rpm in odd_number(), pulses in 1..3_u32,
        ramp_rpm in prop::array::uniform2(prop::sample::select(vec![0.0, 600.0, 1000.0, 3000.0])),
        duration_s in prop::sample::select(vec![0.01, 0.3, 0.6, 2.0]), size in prop::sample::select(vec![0.0, 1.0, 1e30])
    ) {
        let usual = Rotor { rate_hz: 1000.0, runout_um: 0.0, ..Rotor::default() };
        let rotor = Rotor { ramp_rpm, duration_s, pulses, eccentricity_um: size, noise: size, ..usual };
        let options = PhaseOptions { order, at_rpm, slow_roll_rpm, ..in_peaks(Some(Shown::Velocity)) };
        let Ok(study) = study_rotor(&rotor, &options) else { return Ok(()) };
        // JSON has no word for a number that is not finite, so it would not read back.
        let again: Phase = serde_json::from_str(&serde_json::to_string(&study.phase).unwrap()).unwrap();
        prop_assert_eq!(&again, &study.phase);
        for plot in PhasePage::ALL.into_iter().filter_map(|page| study.figure(page, "").ok()).flat_map(|it| it.plots) {
            prop_assert!([plot.x.range, plot.y.range].iter().all(|[low, high]| low < high && (high - low).is_finite()));
        }
    }
}

#[test]
fn noise_is_not_called_steady_in_the_few_turns_of_a_run_up() {
    for seed in 0..8 {
        let orders = run_up_with(seed, 1.0, |angle, _, _| 5.0 * angle.cos()).phase.channels.remove(0).orders;
        assert!(orders.iter().all(|it| it.is_steady() == Some(it.order == 1.0)), "{orders:?}");
    }
}
