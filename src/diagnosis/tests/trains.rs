//! Whole machines: what their healthy parts make is no fault, and a fault is named by its component.

use std::f64::consts::{SQRT_2, TAU};

use super::*;
use crate::machine::Passing;
use crate::simulate::ingredients::gaussian;

const MOTOR_HZ: f64 = 24.6;
const MOTOR: &str = "rpm = 1490\n[drive]\nkind = 'induction'\npoles = 4\nmains_hz = 50\n";
const OTHER_MODE: Resonance = Resonance { hz: 1500.0, decay_s: 0.8e-3 };

fn described(drive: &str, second_shaft: &str) -> Machine {
    let shafts = format!(
        "[[shaft]]\nname = 'motor'\nbearings = {{ DE = '6206' }}\n[[shaft]]\nname = 'load'\n{second_shaft}\nbearings = {{ DE = '6309' }}"
    );
    let mut machine = Machine::from_toml(&format!("{drive}{shafts}"), &Catalogue::presets()).unwrap();
    machine.place_sensor("load.DE").unwrap();
    machine
}

/// Noise with the tones of both shafts, and strict trains of impacts.
fn running(ratio: f64, locked_hz: &[f64]) -> (Track, Random) {
    let (mut track, mut random) = noise(4.0);
    for (hz, order) in [MOTOR_HZ, ratio * MOTOR_HZ].into_iter().flat_map(|hz| [1.0, 2.0, 3.0].map(|order| (hz, order)))
    {
        track.add_tone(order * hz, 0.6 / order, &mut random);
    }
    for &hz in locked_hz {
        impact_times_s(hz, 0.0, 4.0, &mut random).into_iter().for_each(|at_s| track.add_ring(at_s, OTHER_MODE, 9.0));
    }
    (track, random)
}

fn with_defect((mut track, mut random): (Track, Random), hz: f64) -> Signal {
    impact_times_s(hz, 0.002, 4.0, &mut random).into_iter().for_each(|at_s| track.add_ring(at_s, HOUSING, 9.0));
    signal_of(track)
}

fn named(diagnosis: &Diagnosis) -> Vec<(ConditionKind, &str)> {
    let alarms = diagnosis.conditions.iter().filter(|it| it.status == Status::Act);
    alarms.map(|it| (it.kind, it.component.as_deref().unwrap_or_default())).collect()
}

#[test]
fn a_forcing_frequency_is_normal_and_a_defect_beside_it_is_named_by_its_bearing() {
    let belt = "belt = { driver_mm = 150, driven_mm = 260, length_mm = 1500 }\nblades = 8";
    let (fan, belt_hz) = (150.0 / 260.0 * 0.982, MOTOR_HZ * 0.31);
    for (drive, second_shaft, ratio, rates_hz, owner) in [
        (MOTOR, "vanes = 7", 1.0, vec![7.0 * MOTOR_HZ], "load"),
        (MOTOR, "pistons = 3", 1.0, vec![MOTOR_HZ, 2.0 * MOTOR_HZ], "load"),
        (MOTOR, "gears = [41, 31]\nlobes = 4", 41.0 / 31.0, vec![4.0 * 41.0 / 31.0 * MOTOR_HZ], "load"),
        (MOTOR, belt, fan, vec![belt_hz, 8.0 * fan * MOTOR_HZ], "load"),
        ("rpm = 1490\n[drive]\nkind = 'engine'\ncylinders = 5\n", "", 1.0, vec![2.5 * MOTOR_HZ], "drive"),
        ("rpm = 1490\n[drive]\nkind = 'dc'\n", "", 1.0, vec![180.1], "drive"),
        ("rpm = 1490\n[drive]\nkind = 'inverter'\npoles = 4\n", "", 1.0, vec![12.2 * MOTOR_HZ], "drive"),
    ] {
        let (machine, case) = (described(drive, second_shaft), format!("{drive}{second_shaft}"));
        let healthy = run(&signal_of(running(ratio, &rates_hz).0), &machine);
        let is_clear = healthy.status == Status::Ok || kinds_of(&healthy) == [ConditionKind::Belt];
        assert!(is_clear && healthy.question.is_none(), "{case}: {}", healthy.summary);
        assert_eq!(healthy.account[0].component.as_deref(), Some(owner), "{case}: {:?}", healthy.account);
        assert!(
            (healthy.shafts[1].rpm / (60.0 * ratio * MOTOR_HZ) - 1.0).abs() < 0.002,
            "{case}: {:?}",
            healthy.shafts
        );
        for (hz, component) in [(3.04 * ratio * MOTOR_HZ, "load.DE"), (3.56 * MOTOR_HZ, "motor.DE")] {
            let faulty = run(&with_defect(running(ratio, &rates_hz), hz), &machine);
            assert_eq!(
                named(&faulty),
                [(ConditionKind::Outer, component)],
                "{case}: {:?} {:?}",
                faulty.account,
                faulty.shafts
            );
        }
    }
}

#[test]
fn undescribed_synchronous_impacts_raise_a_question_whose_answer_explains_them() {
    let bare = machine("6205", 1490.0);
    for (hz, suggested) in [
        (7.0 * MOTOR_HZ, Suggested::Vanes(7)),
        (2.5 * MOTOR_HZ, Suggested::Cylinders(5)),
        (150.05, Suggested::Thyristors),
    ] {
        let signal = signal_of(running(1.0, &[hz]).0);
        let asked = run(&signal, &bare);
        let question = asked.question.as_ref().unwrap_or_else(|| panic!("{hz}: {:?}", asked.account));
        assert!(question.suggested == suggested && asked.conditions.is_empty(), "{hz}: {asked:#?}");
        let completed = question.accepted(&bare);
        let answered = run(&signal, &completed);
        assert_eq!((answered.status, answered.question), (Status::Ok, None), "{hz}: {}", answered.summary);
        assert_eq!(
            completed.train().shafts[0].passing,
            (suggested == Suggested::Vanes(7)).then_some((Passing::Vanes, 7))
        );
    }
}

#[test]
fn an_inner_race_on_the_mains_is_settled_by_its_sidebands() {
    let (machine, (mut track, mut random)) = (machine(BEARING, 1108.0), noise(2.0));
    for at_s in impact_times_s(100.0, 0.0005, 2.0, &mut random) {
        track.add_ring(at_s, HOUSING, 9.0 * (1.0 + 0.9 * (TAU * 1108.0 / 60.0 * at_s).cos()));
    }
    assert_eq!(faults_of(&run(&signal_of(track), &machine)), [Verdict::Inner]);
}

#[test]
fn a_wide_defect_is_named_by_its_harmonics_in_the_spectrum_and_shaft_harmonics_are_not() {
    let diagnosed = |order: f64, size: f64| {
        let (shaft_hz, mut random) = (1750.0 / 60.0, Random::seed_from_u64(2));
        let mut track = struck(6.0, &[(order * shaft_hz, size)]);
        (1..=6).for_each(|n| track.add_tone(f64::from(n) * order * shaft_hz, 0.25, &mut random));
        (1..=3).for_each(|n| track.add_tone(f64::from(n) * shaft_hz, 0.3, &mut random));
        run(&signal_of(track), &machine("SKF 6203", 1750.0))
    };
    let is_named_though_shallow =
        |it: &Finding| it.fault == Verdict::Outer && it.strength * it.sharpness.unwrap().max(0.5) < limits::FAULT;
    let found: Vec<Finding> = [1.2, 1.6, 2.0].into_iter().flat_map(|size| diagnosed(3.053, size).findings).collect();
    assert!(found.iter().any(is_named_though_shallow), "{found:?}");
    assert_eq!(kinds_of(&diagnosed(3.0, 1.6)), []);
}

#[test]
fn every_count_of_a_bearing_that_is_known_by_a_range_is_searched_and_named() {
    let ranged = machine("22212", 60.0 * MOTOR_HZ);
    for count in [17, 18, 20] {
        let diagnosis = run(&with_defect(running(1.0, &[]), 0.427 * f64::from(count) * MOTOR_HZ), &ranged);
        let says_so =
            diagnosis.findings.first().is_some_and(|it| it.sentence.contains(&format!("{count} rolling elements")));
        assert!(diagnosis.verdict == Verdict::Outer && says_so, "{count}: {:?}", diagnosis.conditions);
    }
}

#[test]
fn rotor_bars_a_belt_and_a_resonance_are_told_by_their_tones() {
    let machine = described(MOTOR, "belt = { driver_mm = 150, driven_mm = 300, length_mm = 1600 }");
    let (fan_hz, belt_hz, pole_pass_hz) = (0.495 * MOTOR_HZ, 0.293 * MOTOR_HZ, 100.0 - 4.0 * MOTOR_HZ);
    let kinds = |tones_mm_s: &[(f64, f64)], hump_g: f64| {
        let (mut track, mut random) = (Track::silent(96_000, 12e3), Random::seed_from_u64(3));
        track.add_throughout(|_| 0.05 * gaussian(&mut random));
        track.add_resonant_noise(Resonance { hz: 2.0 * MOTOR_HZ, decay_s: 0.08 }, hump_g, &mut random);
        for &(hz, mm_s) in [(MOTOR_HZ, 1.0), (2.0 * MOTOR_HZ, 0.3), (fan_hz, 0.7)].iter().chain(tones_mm_s) {
            track.add_throughout(|time_s| mm_s * SQRT_2 * TAU * hz / 9806.65 * (TAU * hz * time_s).sin());
        }
        kinds_of(&run(&signal_of(track).with_unit(Some("g".into())), &machine))
    };
    let sidebands = |spacing_hz: f64| [(MOTOR_HZ - spacing_hz, 0.2), (MOTOR_HZ + spacing_hz, 0.2)];
    assert_eq!(kinds(&[], 0.0), []);
    assert_eq!(kinds(&sidebands(pole_pass_hz), 0.0), [ConditionKind::RotorBars]);
    assert_eq!(kinds(&sidebands(2.0 * pole_pass_hz), 0.0), []);
    assert_eq!(kinds(&[(2.0 * belt_hz, 3.0), (4.0 * belt_hz, 1.0)], 0.0), [ConditionKind::Belt]);
    assert_eq!(kinds(&[(2.0 * MOTOR_HZ, 3.0)], 0.02), [ConditionKind::Resonance]);
    assert_eq!(kinds(&[(2.0 * MOTOR_HZ, 3.0)], 0.0), []);
}
