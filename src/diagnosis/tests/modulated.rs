//! Impacts that are modulated at 1×, and tones that beat.

use std::f64::consts::TAU;

use super::*;
use crate::analysis::evidence_plot;
use crate::machine::GearStage;

const RACES: [(Source, Verdict); 2] = [(Source::OuterRace, Verdict::Outer), (Source::InnerRace, Verdict::Inner)];

/// Impacts at `hz` that come only while the load presses: during a share `loaded` of each turn.
fn under_turning_load(duration_s: f64, [hz, shaft_hz]: [f64; 2], loaded: f64, size: f64) -> Signal {
    let (mut track, mut random) = noise(duration_s);
    for at_s in impact_times_s(hz, 0.0005, duration_s, &mut random) {
        let from_middle = (shaft_hz * at_s).fract() - 0.5;
        track.add_ring(at_s, HOUSING, size * (1.0 - (2.0 * from_middle / loaded).powi(2)).max(0.0));
    }
    signal_of(track)
}

fn rates_hz(machine: &Machine, source: Source) -> [f64; 2] {
    [source, Source::Shaft].map(|source| line_hz(machine, source))
}

#[test]
fn a_defect_that_is_loaded_for_a_small_part_of_each_turn_is_named() {
    for machine in [motor(), machine("SKF 6203", 1750.0)] {
        for (source, verdict) in RACES {
            let signal = under_turning_load(6.0, rates_hz(&machine, source), 0.2, 8.0);
            let diagnosis = run(&signal, &machine);
            assert_eq!(faults_of(&diagnosis), [verdict], "{}: {:?}", diagnosis.summary, diagnosis.lines);
            let sidebands = diagnosis.findings[0].sidebands.as_ref().unwrap();
            assert!(
                sidebands.found_hz.len() > 12 && (60.0 * sidebands.spacing_hz - 1750.0).abs() < 2.0,
                "{sidebands:?}"
            );
            let plot = evidence_plot(&signal, None, &diagnosis.findings[0], &Control::default()).unwrap();
            let dots = &plot.series[2].points;
            assert!(dots.len() > 12 && dots.iter().all(|dot| dot[0] <= plot.x.range[1]));
        }
    }
}

#[test]
fn the_strength_does_not_depend_on_the_given_speed() {
    let outer_hz = 3.066 * 1750.0 / 60.0;
    let signal = under_turning_load(8.0, [outer_hz, 1750.0 / 60.0], 0.15, 7.0);
    let strengths = [1741.0, 1744.5, 1747.0, 1750.0, 1752.5, 1756.0, 1761.0]
        .map(|rpm| run(&signal, &machine("SKF 6203", rpm)).lines[0].strength);
    assert!(strengths.iter().all(|strength| (strength / strengths[3] - 1.0).abs() < 0.03), "{strengths:?}");
}

#[test]
fn no_race_of_any_preset_passes_for_a_rub_in_a_short_record() {
    let mut wrong = Vec::new();
    for bearing in Catalogue::rigs().bearings() {
        let machine = machine(&bearing.name, 1750.0);
        for (source, verdict) in RACES {
            for (duration_s, loaded) in [(0.5, 0.6), (1.0, 0.4), (1.0, 2.0)] {
                let [hz, shaft_hz] = rates_hz(&machine, source);
                let diagnosis = run(&under_turning_load(duration_s, [hz, shaft_hz], loaded, 14.0), &machine);
                // The shaft and the nearest fraction of the race's rate must drift apart over the record to be told apart.
                let share_of_a_cycle = duration_s * (hz / (hz / shaft_hz).round() - shaft_hz).abs();
                let may_be_unsure = share_of_a_cycle < 0.4 && diagnosis.verdict == Verdict::Inconclusive;
                if faults_of(&diagnosis) != [verdict] && !may_be_unsure {
                    wrong.push(format!(
                        "{} {verdict:?} {duration_s} s {loaded} {share_of_a_cycle:.2}: {}",
                        bearing.name, diagnosis.summary
                    ));
                }
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_rub_is_named_beside_the_races_of_any_preset() {
    for bearing in Catalogue::rigs().bearings() {
        let machine = machine(&bearing.name, 1750.0);
        for (duration_s, size) in [(0.5, 20.0), (1.0, 12.0), (3.0, 12.0)] {
            let diagnosis = run(&signal_of(struck(duration_s, &[(1.004 * 1750.0 / 60.0, size)])), &machine);
            assert_eq!(
                faults_of(&diagnosis),
                [Verdict::Shaft],
                "{} {duration_s} s: {}",
                bearing.name,
                diagnosis.summary
            );
        }
    }
}

#[test]
fn a_race_of_a_bearing_that_was_not_given_is_no_rub() {
    let speed_alone = Machine { bearing: None, ..motor() };
    for (source, _) in RACES {
        let [hz, shaft_hz] = rates_hz(&motor(), source);
        let diagnosis = run(&under_turning_load(3.0, [hz, shaft_hz], 0.4, 25.0), &speed_alone);
        assert_eq!(kinds_of(&diagnosis), [ConditionKind::Bearing]);
        assert!((diagnosis.conditions[0].impacts().unwrap().found_hz / hz - 1.0).abs() < 5e-4);
        let asks = diagnosis.summary.contains("times the speed") && diagnosis.summary.ends_with("give the bearing");
        assert!(diagnosis.reason == Some(Reason::UnexplainedImpacts) && asks, "{}", diagnosis.summary);
    }
}

#[test]
fn a_tooth_of_a_fast_pinion_is_named_though_the_wheel_modulates_its_impacts() {
    let gears = vec![GearStage { driving_teeth: 61, driven_teeth: 18 }];
    let geared = Machine { speed_rpm: Some(900.0), gears, ..Machine::default() };
    let diagnosis = run(&under_turning_load(3.0, rates_hz(&geared, Source::GearShaft), 1.2, 20.0), &geared);
    assert_eq!(diagnosis.verdict, Verdict::Gear, "{}", diagnosis.summary);
}

#[test]
fn a_damaged_tooth_is_named_though_it_modulates_a_later_mesh() {
    let gears = [(19, 47), (23, 53)].map(|(driving_teeth, driven_teeth)| GearStage { driving_teeth, driven_teeth });
    let geared = Machine { speed_rpm: Some(1200.0), gears: gears.into(), ..Machine::default() };
    let second_mesh_hz = 20.0 * 19.0 / 47.0 * 23.0;
    let diagnosis = run(&under_turning_load(3.0, [second_mesh_hz, 20.0], 0.2, 30.0), &geared);
    assert_eq!(diagnosis.verdict, Verdict::Gear, "{}", diagnosis.summary);
}

#[test]
fn synchronous_impacts_are_not_a_race_fault_however_clean_the_signal() {
    for (bearing, source) in
        [("SKF 6203", Source::OuterRace), ("SKF 6203", Source::InnerRace), ("ZA-2115", Source::OuterRace)]
    {
        let machine = machine(bearing, 1800.0);
        let per_turn = (line_hz(&machine, source) / 30.0).round() as u32;
        let mut track = Track::silent(48_000, 12e3);
        for impact in 0..120 * per_turn {
            let turns = f64::from(impact) / f64::from(per_turn);
            track.add_ring(turns / 30.0, HOUSING, 1.0 + 0.7 * (TAU * turns).cos());
        }
        let diagnosis = run(&signal_of(track), &machine);
        assert!(matches!(diagnosis.verdict, Verdict::Inconclusive | Verdict::Shaft), "{}", diagnosis.summary);
    }
}

#[test]
fn shallow_harmonics_are_a_fault_only_if_they_peak_together() {
    let outer_hz = line_hz(&motor(), Source::OuterRace);
    let diagnosed = |phase: fn(f64) -> f64| {
        let (mut track, _) = noise(4.0);
        for (index, sample) in track.samples.iter_mut().enumerate() {
            let angle = TAU * outer_hz * index as f64 / 12e3;
            *sample *= 1.0 + (1..=6).map(f64::from).map(|n| 0.125 * (n * angle + phase(n)).cos()).sum::<f64>() as f32;
        }
        run(&signal_of(track), &motor())
    };
    assert_eq!(diagnosed(|n| 0.7 * n).verdict, Verdict::Outer);
    let blunt = diagnosed(|n| 0.7 * n * n);
    assert_eq!((blunt.reason, blunt.status), (Some(Reason::Borderline), Status::Watch));
    assert_eq!(kinds_of(&blunt), [ConditionKind::Faint]);
}
