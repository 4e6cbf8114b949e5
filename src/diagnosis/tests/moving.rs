//! Machines whose speed changes.

use std::f64::consts::TAU;

use super::*;
use crate::speed::{Origin, SpeedProfile};

fn run_up(kind: Kind, ramp_rpm: [f64; 2]) -> (Signal, SpeedProfile) {
    let made = Recipe { duration_s: 4.0, ramp_rpm: Some(ramp_rpm), ..Recipe::new(kind, 3) }.run().unwrap();
    (made.measured, made.profile.unwrap())
}

fn along(signal: &Signal, profile: SpeedProfile) -> Diagnosis {
    let followed = Some(Followed::new(signal, profile, 0.0, &Control::default()).unwrap());
    let machine = Machine { speed_rpm: None, ..motor() };
    examine(signal, &machine, &Context { followed, ..Context::default() }, &Control::default()).unwrap().diagnosis
}

#[test]
fn in_angle_a_run_up_gets_the_verdict_of_a_steady_speed() {
    let cases = [
        (Kind::Outer, Verdict::Outer),
        (Kind::Inner, Verdict::Inner),
        (Kind::Ball, Verdict::Ball),
        (Kind::Healthy, Verdict::None),
    ];
    for (kind, verdict) in cases {
        let (signal, profile) = run_up(kind, [1200.0, 2400.0]);
        let diagnosis = along(&signal, profile);
        assert_eq!(diagnosis.verdict, verdict, "{}", diagnosis.summary);
        let speed = diagnosis.speed.unwrap();
        assert_eq!([speed.min_rpm, speed.rpm, speed.max_rpm].map(f64::round), [1200.0, 1800.0, 2400.0]);
    }
}

#[test]
fn readings_that_are_a_little_off_are_corrected_by_the_shafts_tones() {
    let (signal, profile) = run_up(Kind::Outer, [1200.0, 2400.0]);
    let followed = Some(Followed::new(&signal, profile.geared(1.015), 2.0, &Control::default()).unwrap());
    let found = examine(&signal, &motor(), &Context { followed, ..Context::default() }, &Control::default()).unwrap();
    let Diagnosis { verdict, speed, .. } = found.diagnosis;
    assert!(verdict == Verdict::Outer && (speed.unwrap().rpm - 1800.0).abs() < 4.0, "{verdict} at {speed:?}");
}

#[test]
fn a_standstill_is_left_out() {
    let (signal, profile) = run_up(Kind::Outer, [2400.0, 0.0]);
    let diagnosis = along(&signal, profile);
    assert!(diagnosis.verdict == Verdict::Outer && (diagnosis.searched_s[1] - 3.2).abs() < 0.02, "{diagnosis:#?}");
    assert!(warns_of(&diagnosis, "is stopped"));
}

#[test]
fn a_changing_speed_that_is_not_followed_never_gives_ok() {
    for (kind, ramp_rpm) in
        [(Kind::Healthy, [1200.0, 2400.0]), (Kind::Outer, [1200.0, 2400.0]), (Kind::Healthy, [0.0, 3000.0])]
    {
        for machine in [motor(), Machine::default()] {
            let diagnosis = run(&run_up(kind, ramp_rpm).0, &machine);
            assert_eq!(
                diagnosis.reason,
                Some(Reason::SpeedNotFollowed),
                "{kind:?} {ramp_rpm:?}: {}",
                diagnosis.summary
            );
        }
    }
}

#[test]
fn a_speed_that_is_lost_for_long_can_name_a_fault_but_not_rule_one_out() {
    for (kind, verdict) in [(Kind::Healthy, Verdict::Inconclusive), (Kind::Outer, Verdict::Outer)] {
        let (signal, profile) = run_up(kind, [1500.0, 2000.0]);
        let diagnosis = along(&signal, profile);
        assert_ne!(diagnosis.verdict, Verdict::Inconclusive);
        let halves = SpeedProfile::from_speeds(&[0.0, 2.0, 4.0], &[1500.0, 1750.0, 2000.0], Origin::Table).unwrap();
        assert_eq!(along(&signal, halves.with_confidence(|time_s| f64::from(time_s < 2.0))).verdict, verdict);
    }
}

#[test]
fn the_buzz_of_the_mains_is_no_fault_where_the_speed_dwells() {
    // For most of the record the outer race's rate is twice the mains, which the mean speed moves off 100 Hz.
    let dwelling_rpm = 1750.0 * 100.0 / line_hz(&motor(), Source::OuterRace);
    let speeds = [1000.0, dwelling_rpm, dwelling_rpm];
    let profile = SpeedProfile::from_speeds(&[0.0, 1.5, 5.0], &speeds, Origin::Table).unwrap();
    let mut track = struck(5.0, &[]);
    (0..500).for_each(|pulse| track.add_ring(f64::from(pulse) / 100.0, HOUSING, 6.0));
    track.add_throughout(|time_s| (TAU * profile.turns_at(time_s)).sin());
    let diagnosis = along(&signal_of(track), profile);
    assert!(!diagnosis.verdict.is_fault(), "{}", diagnosis.summary);
}
