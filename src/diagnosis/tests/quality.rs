//! Bad measurements of healthy and of faulty machines, and the stages of a fault.

use std::f64::consts::TAU;

use super::*;
use crate::simulate::Spoiling;

fn flaws_of(diagnosis: &Diagnosis) -> Vec<(FlawKind, Handling)> {
    diagnosis.quality.iter().map(|flaw| (flaw.kind, flaw.action)).collect()
}

#[test]
fn each_flaw_is_named_and_neither_raises_an_alarm_nor_hides_a_fault() {
    use {FlawKind as Is, Handling::*};
    for (spoiling, kind, action, if_healthy) in [
        (Spoiling::Settling, Is::Settling, LeftOut, Status::Ok),
        (Spoiling::Overload, Is::Overload, LeftOut, Status::Ok),
        (Spoiling::Spikes, Is::Spikes, Mended, Status::Ok),
        (Spoiling::Dropouts, Is::Dropout, LeftOut, Status::Ok),
        (Spoiling::Stuck, Is::Dropout, LeftOut, Status::Ok),
        (Spoiling::SkiSlope, Is::Drift, NotJudged, Status::Unknown),
        (Spoiling::Clipping, Is::Clipping, NotJudged, Status::Unknown),
        (Spoiling::Hum, Is::Hum, NotJudged, Status::Unknown),
        (Spoiling::SensorNoise, Is::SensorNoise, NotJudged, Status::Stopped),
        (Spoiling::Dead, Is::Dead, NotJudged, Status::Stopped),
    ] {
        for seed in 0..3 {
            let clean = |kind| Recipe { duration_s: 3.0, ..Recipe::new(kind, seed) }.run().unwrap().measured;
            let healthy = run(&spoiling.apply(&clean(Kind::Healthy), seed), &motor());
            assert_eq!(
                (flaws_of(&healthy), healthy.status),
                (vec![(kind, action)], if_healthy),
                "{spoiling:?} {seed}: {}",
                healthy.summary
            );
            if if_healthy == Status::Ok {
                let [found, truth] =
                    [&healthy, &run(&clean(Kind::Healthy), &motor())].map(|it| it.levels.velocity_rms_mm_s.unwrap());
                assert!((found / truth - 1.0).abs() < 0.15, "{spoiling:?} {seed}: {found} for {truth}");
            } else {
                assert!(healthy.advice.contains(kind.title_and_check().1), "{}", healthy.advice);
            }
            if !matches!(kind, Is::Hum | Is::SensorNoise | Is::Dead) {
                let faulty = run(&spoiling.apply(&clean(Kind::Outer), seed), &motor());
                assert_eq!(
                    (kinds_of(&faulty), faulty.quality[0].kind),
                    (vec![ConditionKind::Outer], kind),
                    "{spoiling:?}"
                );
            }
        }
    }
}

#[test]
fn no_impacts_of_a_machine_are_taken_for_a_flaw_of_the_measurement() {
    for kind in
        [Kind::Healthy, Kind::Inner, Kind::Ball, Kind::Cage, Kind::GearTooth, Kind::TwoFaults, Kind::Rub, Kind::BeltFan]
    {
        for severity in [1.0, 30.0] {
            let signal = Recipe { severity, ..Recipe::new(kind, 2) }.run().unwrap().measured;
            let thinned =
                Signal::new(signal.samples().iter().copied().step_by(6).collect(), signal.rate_hz() / 6.0).unwrap();
            let coarse = signal.with_samples(signal.samples().iter().map(|it| (it * 30.0).round()).collect());
            for signal in [signal, coarse].into_iter().chain((kind != Kind::TwoFaults).then_some(thinned)) {
                let flaws = crate::diagnosis::quality::inspect(&signal, &motor(), &Control::default()).unwrap().flaws;
                assert_eq!(flaws, [], "{kind:?} at {severity} and {} Hz", signal.rate_hz());
            }
        }
    }
}

#[test]
fn a_slow_machine_whose_tones_are_plain_is_running_with_or_without_its_speed_being_exact() {
    let (mut track, mut random) = (Track::silent(30_000, 1000.0), Random::seed_from_u64(1));
    track.add_white_noise(3e-4, &mut random);
    track.add_throughout(|time_s| 8e-4 * (TAU * 0.8 * time_s).sin() + 3e-4 * (TAU * 1.6 * time_s).sin());
    let signal = signal_of(track).with_unit(Some("g".into()));
    for speed_tolerance_percent in [None, Some(0.0)] {
        let diagnosis = run(&signal, &Machine { speed_rpm: Some(48.0), speed_tolerance_percent, ..Machine::default() });
        assert_eq!((diagnosis.status, flaws_of(&diagnosis)), (Status::Ok, vec![]), "{}", diagnosis.summary);
    }
    assert_eq!(flaws_of(&run(&signal, &Machine::default())).iter().find(|it| it.0 != FlawKind::SensorNoise), None);
}

#[test]
fn a_speed_that_is_exactly_steady_is_never_said_to_change() {
    for (rpm, seed) in [900.0, 3000.0, 6000.0, 12_000.0].into_iter().flat_map(|rpm| (0..3).map(move |seed| (rpm, seed)))
    {
        let (mut track, mut random) = (Track::silent(51_200, 25_600.0), Random::seed_from_u64(seed));
        track.add_white_noise(0.3, &mut random);
        [(1.0, 1.0), (2.0, 0.5), (3.0, 0.3)]
            .into_iter()
            .for_each(|(order, size)| track.add_tone(order * rpm / 60.0, size, &mut random));
        let diagnosis = run(&signal_of(track), &Machine { speed_rpm: Some(rpm), ..Machine::default() });
        assert_eq!(diagnosis.status, Status::Ok, "{rpm} {seed}: {}", diagnosis.summary);
    }
}

#[test]
fn the_severity_rises_through_a_bearings_stages_and_a_rotors_zones() {
    let outer_hz = line_hz(&motor(), Source::OuterRace);
    let stage = |impacts: f64, harmonics_g: f64, rotor_mm_s: f64| {
        let (mut track, mut random) = (struck(2.0, &[(outer_hz, impacts)]), Random::seed_from_u64(1));
        track.samples.iter_mut().for_each(|sample| *sample *= 0.05);
        (1..=6).for_each(|n| track.add_tone(f64::from(n) * outer_hz, harmonics_g, &mut random));
        track.add_tone(1750.0 / 60.0, rotor_mm_s * 0.026_43, &mut random);
        let machine = Machine { iso_class: "2-rigid".parse().ok(), ..motor() };
        u8::from(run(&signal_of(track).with_unit(Some("g".into())), &machine).severity)
    };
    let life =
        [0.0, 1.6, 1.9, 2.2, 2.5, 2.9, 6.0].map(|impacts| (impacts, 0.0)).into_iter().chain([(8.0, 0.03), (20.0, 0.4)]);
    let mut stages: Vec<u8> = life.map(|(impacts, harmonics_g)| stage(impacts, harmonics_g, 1.0)).collect();
    stages.dedup();
    assert_eq!(stages, [0, 1, 2, 3, 4]);
    assert_eq!([2.0, 3.5, 8.0, 25.0].map(|mm_s| stage(0.0, 0.0, mm_s)), [0, 2, 3, 4]);
}
