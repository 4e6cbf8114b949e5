//! What is known in a plant: a nameplate speed, a bearing that slips, or no bearing at all.

use std::f64::consts::TAU;
use std::ops::Range;

use rand::Rng;
use rayon::prelude::*;

use super::*;
use crate::machine::{Bearing, Geometry, Kinematics, Orders};

/// A simulated machine with a defect in one race of a random bearing.
struct Plant {
    signal: Signal,
    /// With the true speed.
    machine: Machine,
    fault: Verdict,
    fault_hz: f64,
}

fn with_orders(rpm: f64, orders: Orders) -> Machine {
    let bearing = Bearing { kinematics: Kinematics::Orders(orders), ..motor().bearing.unwrap() };
    Machine { speed_rpm: Some(rpm), bearing: Some(bearing), ..Machine::default() }
}

fn add_shaft_tones(track: &mut Track, shaft_hz: f64, random: &mut Random) {
    for order in [1.0, 2.0, 3.0] {
        track.add_tone(order * shaft_hz, random.random_range(0.3..1.5) / order, random);
    }
}

/// The cage lags by a share within `lag`. Even seeds have the defect in the outer race, under a partly turning load.
fn plant(seed: u64, lag: Range<f64>) -> Plant {
    let random = &mut Random::seed_from_u64(seed);
    let elements = random.random_range(7..20);
    let element_diameter_mm = random.random_range(0.5..0.7) * 100.0 * (TAU / 2.0 / f64::from(elements)).sin();
    let geometry = Geometry { elements, element_diameter_mm, pitch_diameter_mm: 100.0, contact_angle_deg: 0.0 };
    let orders = Bearing { kinematics: Kinematics::Geometry(geometry), ..motor().bearing.unwrap() }.orders();
    let shaft_hz = random.random_range(12.0..32.0);
    let outer = orders.bpfo.unwrap() * (1.0 - random.random_range(lag));
    let (fault, order, depth) = match seed % 2 {
        0 => (Verdict::Outer, outer, random.random_range(0.0..0.9)),
        _ => (Verdict::Inner, f64::from(elements) - outer, random.random_range(0.4..1.5)),
    };
    let mut track = Track::silent(24_000, 12e3);
    track.add_white_noise(1.0, random);
    add_shaft_tones(&mut track, shaft_hz, random);
    for at_s in impact_times_s(order * shaft_hz, 0.002, track.duration_s(), random) {
        let angle = TAU * shaft_hz * at_s;
        track.add_ring(at_s, HOUSING, 9.0 * (1.0 + depth * angle.cos()).max(0.0));
    }
    Plant { signal: signal_of(track), machine: with_orders(60.0 * shaft_hz, orders), fault, fault_hz: order * shaft_hz }
}

/// The plant's machine with a speed that is 2 to 4.5 % off.
fn nameplate(plant: &Plant, seed: u64) -> Machine {
    let error = [0.02, -0.03, -0.045, 0.04, 0.045][seed as usize % 5];
    Machine { speed_rpm: plant.machine.speed_rpm.map(|rpm| rpm * (1.0 + error)), ..plant.machine.clone() }
}

/// Whether two seconds cannot tell the impacts from a multiple of half the speed, or from the mains.
fn is_masked(plant: &Plant) -> bool {
    let half_hz = plant.machine.speed_hz().unwrap() / 2.0;
    let off_hz = (plant.fault_hz - (plant.fault_hz / half_hz).round() * half_hz).abs();
    off_hz < 0.004 * plant.fault_hz + 0.25
        || supply::mains_multiple(&plant.machine, plant.fault_hz, 0.002 + 0.2 / plant.fault_hz).is_some()
}

/// What `complaint` has to say of any of the seeds.
fn complaints(seeds: Range<u64>, complaint: impl Fn(u64) -> Option<String> + Sync) -> Vec<String> {
    seeds.into_par_iter().filter_map(|seed| Some(format!("seed {seed}: {}", complaint(seed)?))).collect()
}

#[test]
fn a_slipping_race_of_any_geometry_is_named_alone_from_a_nameplate_speed() {
    let wrong = complaints(0..80, |seed| {
        let plant = plant(seed, -0.005..0.049);
        let diagnosis = run(&plant.signal, &nameplate(&plant, seed));
        let speed = diagnosis.speed.unwrap();
        let is_right = faults_of(&diagnosis) == [plant.fault]
            && diagnosis.conditions.len() == 1
            && (diagnosis.findings[0].found_hz / plant.fault_hz - 1.0).abs() < 0.002
            && (speed.rpm / plant.machine.speed_rpm.unwrap() - 1.0).abs() < 0.003;
        let may_be_unsure = is_masked(&plant) && diagnosis.status != Status::Ok && diagnosis.findings.is_empty();
        (!is_right && !may_be_unsure)
            .then(|| format!("{:?} {:.2}, {speed}: {}", plant.fault, plant.fault_hz, diagnosis.summary))
    });
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_sideband_of_a_slipping_outer_race_that_falls_on_bpfi_is_not_named() {
    // The races' orders add up to the number of elements, and the outer one slips to two orders under the inner one's.
    for (elements, outer) in [(9.0, 3.585), (8.0, 3.053), (11.0, 4.576), (12.0, 5.118), (14.0, 6.08), (13.0, 5.56)] {
        let (inner, shaft_hz) = (elements - outer, 24.3);
        let (mut track, mut random) = noise(4.0);
        add_shaft_tones(&mut track, shaft_hz, &mut random);
        for at_s in impact_times_s((inner - 2.0) * shaft_hz, 0.0005, 4.0, &mut random) {
            track.add_ring(
                at_s,
                HOUSING,
                14.0 * (1.0 + 0.8 * (2.0 * TAU * shaft_hz * at_s).cos() + 0.4 * (TAU * shaft_hz * at_s).cos()),
            );
        }
        let orders = Orders { bpfo: Some(outer), bpfi: Some(inner), ..Orders::default() };
        let diagnosis = run(&signal_of(track), &with_orders(60.0 * shaft_hz, orders));
        assert_eq!(kinds_of(&diagnosis), [ConditionKind::Outer], "{elements}: {}", diagnosis.summary);
        assert!(diagnosis.lines[1].strength < 0.1, "{:?}", diagnosis.lines[1]);
    }
}

#[test]
fn without_a_bearing_a_race_of_any_geometry_is_a_bearing_condition_with_its_order() {
    let wrong = complaints(100..140, |seed| {
        let plant = plant(seed, 0.0..0.01);
        let diagnosis = run(&plant.signal, &Machine { bearing: None, ..nameplate(&plant, seed) });
        let true_order = plant.fault_hz / plant.machine.speed_hz().unwrap();
        let order = diagnosis.conditions.first().and_then(|condition| condition.impacts()?.order);
        let is_right = kinds_of(&diagnosis) == [ConditionKind::Bearing]
            && (diagnosis.status, diagnosis.verdict) == (Status::Act, Verdict::Inconclusive)
            && order.is_some_and(|order| (order / true_order - 1.0).abs() < 0.004);
        let may_be_missed = is_masked(&plant) && diagnosis.status != Status::Ok;
        (!is_right && !may_be_missed).then(|| format!("{true_order:.3}: {}", diagnosis.summary))
    });
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn the_catalogues_bearings_that_would_fit_are_listed() {
    for (kind, race) in [(Kind::Outer, "(outer race)"), (Kind::Inner, "(inner race)")] {
        let diagnosis = run(&simulated(kind, 2.0), &Machine { speed_rpm: Some(1800.0), ..Machine::default() });
        let bearings = &diagnosis.conditions[0].bearings;
        assert!(bearings.iter().any(|name| name.contains("6205") && name.ends_with(race)), "{bearings:?}");
        assert!(bearings.iter().all(|name| !name.contains("6203")), "{bearings:?}");
    }
}

#[test]
fn the_lines_stand_at_the_speed_that_was_found() {
    let given = machine(BEARING, 1800.0);
    let diagnosis = run(&simulated(Kind::Healthy, 2.0), &given);
    let speed = diagnosis.speed.unwrap();
    assert_eq!((speed.source, speed.given_rpm), (SpeedSource::Signal, Some(1800.0)));
    assert!((speed.rpm / 1750.0 - 1.0).abs() < speed.uncertainty_percent / 100.0 && speed.uncertainty_percent < 0.3);
    let marked = diagnosis.machine_as_run(&given).lines();
    assert!(diagnosis.lines.iter().zip(marked).all(|(reading, line)| reading.expected_hz == line.hz));
}

#[test]
fn the_given_speed_stands_where_it_is_exact_or_nothing_else_shows() {
    let exact = Machine { speed_tolerance_percent: Some(0.0), ..machine(BEARING, 1800.0) };
    let (mut hum, mut random) = noise(2.0);
    (1..8).for_each(|harmonic| hum.add_tone(60.0 * f64::from(harmonic), 0.3, &mut random));
    let hum = signal_of(hum);
    let cases = [
        (&simulated(Kind::Healthy, 2.0), exact, 0.0),
        (&hum, machine(BEARING, 1760.0), 5.0),
        (&hum, machine(BEARING, 3550.0), 5.0),
    ];
    for (signal, machine, percent) in cases {
        let speed = run(signal, &machine).speed.unwrap();
        assert_eq!(speed, Speed::steady(machine.speed_rpm.unwrap(), SpeedSource::Given, percent));
    }
}

#[test]
fn a_race_near_a_multiple_of_the_speed_does_not_pull_the_shaft_aside() {
    let fan_end = machine("SKF 6203", 1200.0);
    let mut track = struck(2.0, &[(3.03 * 20.0, 20.0)]);
    track.add_tone(20.0, 0.3, &mut Random::seed_from_u64(1));
    let diagnosis = run(&signal_of(track), &fan_end);
    assert_eq!(diagnosis.verdict, Verdict::Outer, "{}", diagnosis.summary);
    assert!((diagnosis.speed.unwrap().rpm - 1200.0).abs() < 3.0, "{:?}", diagnosis.speed);
}

#[test]
fn without_a_speed_the_likely_ones_are_offered() {
    for kind in [Kind::Healthy, Kind::Outer, Kind::Inner, Kind::GearTooth] {
        let diagnosis = run(&simulated(kind, 2.0), &Machine::default());
        assert!(
            diagnosis.speed.is_none() && (diagnosis.likely_rpm[0] - 1750.0).abs() < 5.0,
            "{kind:?}: {:?}",
            diagnosis.likely_rpm
        );
    }
    assert_eq!(run(&simulated(Kind::Noise, 2.0), &Machine::default()).likely_rpm, [0.0; 0]);
}

#[test]
fn a_planet_bearing_whose_cage_outruns_the_shaft_is_judged() {
    let planet = with_orders(600.0, Orders { bpfo: Some(10.24), bpfi: Some(13.04), bsf: Some(4.73), ftf: Some(1.12) });
    for (order, size, verdict) in [(10.24, 8.0, Verdict::Outer), (1.12, 40.0, Verdict::Cage)] {
        let mut track = struck(4.0, &[(10.0 * order, size)]);
        add_shaft_tones(&mut track, 10.0, &mut Random::seed_from_u64(1));
        assert_eq!(faults_of(&run(&signal_of(track), &planet)), [verdict]);
    }
}

#[test]
fn the_mains_and_a_mesh_that_was_not_given_are_no_bearing() {
    let speed_alone = Machine { bearing: None, ..motor() };
    for hz in [100.0, 120.25, 34.0 * 1750.0 / 60.0] {
        let mut track = Track::silent(48_000, 24e3);
        let random = &mut Random::seed_from_u64(2);
        track.add_white_noise(1.0, random);
        for at_s in impact_times_s(hz, 0.0, 2.0, random) {
            track.add_ring(at_s, Resonance { hz: 6000.0, decay_s: 0.15e-3 }, 7.0);
        }
        let diagnosis = run(&signal_of(track), &speed_alone);
        assert!((diagnosis.candidates[0].hz / hz - 1.0).abs() < 1e-3, "{hz}: {:?}", diagnosis.candidates);
        assert_eq!(diagnosis.status, Status::Ok, "{hz}: {}", diagnosis.summary);
    }
}

#[test]
fn an_inner_race_that_is_loaded_twice_a_turn_is_no_outer_race() {
    // With eight balls, BPFI less two turns lies where a slipping BPFO would, and BPFI less four where the shaft might.
    for (order, rpm) in [(4.947, 1750.0), (4.96, 1690.0), (4.96, 1810.0), (4.975, 1720.0)] {
        let (shaft_hz, (mut track, mut random)) = (1750.0 / 60.0, noise(2.0));
        for at_s in impact_times_s(order * shaft_hz, 0.0005, 2.0, &mut random) {
            let angle = TAU * shaft_hz * at_s;
            track.add_ring(at_s, HOUSING, 25.0 * angle.cos().powi(4) * (1.0 + 0.2 * angle.cos()));
        }
        let diagnosis = run(&signal_of(track), &machine("SKF 6203", rpm));
        assert_eq!(diagnosis.verdict, Verdict::Inner, "{order} at {rpm}: {}", diagnosis.summary);
    }
}
