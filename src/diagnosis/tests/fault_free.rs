//! Simulated machines with healthy bearings and everything that could pass for a fault.

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::ops::Range;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rayon::prelude::*;

use super::*;
use crate::simulate::ingredients::gaussian;

type Ingredient = fn(&mut Track, f64, &mut Random);

/// Each takes the shaft's speed in Hz, and is sized against noise of about 1. The flag marks those with impacts.
const INGREDIENTS: [(Ingredient, bool); 6] =
    [(coloured_noise, false), (tones, false), (hum, false), (gear_mesh, false), (buzz, true), (knocks, true)];

fn spread(range: Range<f64>, random: &mut Random) -> f64 {
    random.random_range(range.start.ln()..range.end.ln()).exp()
}

fn resonance(track: &Track, random: &mut Random) -> Resonance {
    Resonance { hz: random.random_range(0.05..0.45) * track.rate_hz, decay_s: spread(0.3e-3..5e-3, random) }
}

fn coloured_noise(track: &mut Track, _: f64, random: &mut Random) {
    track.add_rumble(spread(20.0..1000.0, random), spread(0.5..20.0, random), random);
    for _ in 0..random.random_range(0..4) {
        track.add_resonant_noise(resonance(track, random), spread(0.3..10.0, random), random);
    }
}

fn tones(track: &mut Track, shaft_hz: f64, random: &mut Random) {
    for order in 1..random.random_range(3..16) {
        track.add_tone(f64::from(order) * shaft_hz, spread(0.1..10.0, random), random);
    }
    for _ in 0..random.random_range(0..6) {
        track.add_tone(random.random_range(0.005..0.45) * track.rate_hz, spread(0.1..20.0, random), random);
    }
}

fn mains_hz(random: &mut Random) -> f64 {
    [50.0, 60.0].choose(random).unwrap() * random.random_range(0.9995..1.0005)
}

fn hum(track: &mut Track, _: f64, random: &mut Random) {
    let hz = mains_hz(random);
    for harmonic in (1..12).map(f64::from) {
        track.add_tone(harmonic * hz, spread(0.3..10.0, random) / harmonic, random);
    }
}

/// A loose core or a rectifier strikes twice in each cycle of the mains.
fn buzz(track: &mut Track, _: f64, random: &mut Random) {
    let (ringing, amplitude) = (resonance(track, random), spread(1.0..15.0, random));
    for at_s in impact_times_s(2.0 * mains_hz(random), 0.0, track.duration_s(), random) {
        track.add_ring(at_s, ringing, amplitude);
    }
}

/// Mesh harmonics and noise, modulated by the run-out of both gears.
fn gear_mesh(track: &mut Track, shaft_hz: f64, random: &mut Random) {
    let [teeth, mate_teeth] = [(); 2].map(|()| f64::from(random.random_range(15..70)));
    let [own, mate] = [(); 2].map(|()| random.random_range(0.0..0.3));
    let run_out = |time_s: f64| {
        let turns = shaft_hz * time_s;
        1.0 + own * (TAU * turns).cos() + mate * (TAU * turns * teeth / mate_teeth).cos()
    };
    let rate_hz = track.rate_hz;
    for hz in (1..5).map(|harmonic| f64::from(harmonic) * teeth * shaft_hz).filter(|hz| *hz < 0.45 * rate_hz) {
        let amplitude = spread(0.5..20.0, random);
        track.add_throughout(|time_s| amplitude * run_out(time_s) * (TAU * hz * time_s + run_out(time_s)).sin());
    }
    track.add_throughout(|time_s| run_out(time_s) * gaussian(random));
}

/// At random times and of very unequal size; some bounce.
fn knocks(track: &mut Track, _: f64, random: &mut Random) {
    let (ringing, size) = (resonance(track, random), spread(3.0..60.0, random));
    let bounce_s = random.random_bool(0.3).then(|| spread(2e-3..40e-3, random));
    for _ in 0..(spread(1.0..200.0, random) * track.duration_s()) as usize {
        let (at_s, amplitude) = (random.random_range(0.0..track.duration_s()), size * (0.7 * gaussian(random)).exp());
        track.add_ring(at_s, ringing, amplitude);
        bounce_s.iter().for_each(|delay_s| track.add_ring(at_s + delay_s, ringing, 0.5 * amplitude));
    }
}

/// How often each status came, without and with impacts in the mix.
type Counts = BTreeMap<(bool, &'static str), usize>;

/// The statuses of this many seeds, each with its own bearing, speed, rate, length and mix of ingredients.
///
/// The given speed is up to 4 % off, and every fourth machine has no bearing given.
fn statuses(seeds: Range<u64>, longest_s: f64) -> Counts {
    let sizes: Vec<_> = Catalogue::sizes().filter(|(_, sources)| *sources > 1).map(|(size, _)| size.clone()).collect();
    // The lowest sample rate cannot show the races of a bearing with many rollers at the highest speed.
    let sizes: Vec<_> = sizes.into_iter().filter(|size| size.orders().bpfi < Some(10.0)).collect();
    let one = |seed| {
        let random = &mut Random::seed_from_u64(seed);
        let rate_hz = *[12_000.0, 16_000.0, 20_480.0, 25_600.0].choose(random).unwrap();
        let mut track = Track::silent((spread(1.0..longest_s, random) * rate_hz) as usize, rate_hz);
        let rpm = random.random_range(700.0..3600.0);
        let true_hz = rpm / 60.0 * random.random_range(0.96..1.04);
        track.add_white_noise(1.0, random);
        let mut has_impacts = false;
        for (add, strikes) in INGREDIENTS {
            if random.random_bool(if strikes { 0.35 } else { 0.5 }) {
                has_impacts |= strikes;
                add(&mut track, true_hz, random);
            }
        }
        let machine = Machine {
            speed_rpm: Some(rpm),
            bearing: sizes.choose(random).filter(|_| seed % 4 != 0).cloned(),
            ..Machine::default()
        };
        let diagnosis = run(&signal_of(track), &machine);
        // Hum over white noise is all that some mixes have, and that is rightly no machine.
        if diagnosis.quality.iter().any(|flaw| flaw.kind == FlawKind::Hum) {
            return (has_impacts, "hum");
        }
        if diagnosis.status == Status::Act || diagnosis.status != Status::Ok && !has_impacts {
            println!("seed {seed}: {} {:?}", diagnosis.summary, diagnosis.conditions);
        }
        (has_impacts, diagnosis.status.key())
    };
    let mut counts = BTreeMap::new();
    for status in seeds.into_par_iter().map(one).collect::<Vec<_>>() {
        *counts.entry(status).or_default() += 1;
    }
    counts
}

fn alarms(counts: &Counts) -> usize {
    counts.iter().filter(|((_, status), _)| *status == Status::Act.key()).map(|(_, count)| count).sum()
}

#[test]
fn sixty_fault_free_machines_raise_no_alarm() {
    let counts = statuses(0..60, 2.0);
    assert_eq!(alarms(&counts), 0, "{counts:?}");
    assert!(counts.keys().all(|&(has_impacts, status)| has_impacts || ["ok", "hum"].contains(&status)), "{counts:?}");
    assert!(counts.get(&(false, "hum")) <= Some(&1), "{counts:?}");
}

#[test]
fn steady_impacts_near_the_rate_of_a_ball_are_no_bursts() {
    let is_alarm = |&seed: &u64| {
        let (mut track, random) = (Track::silent(48_000, 12e3), &mut Random::seed_from_u64(seed));
        let buzz_hz = if seed < 40 { 2.0 * mains_hz(random) } else { random.random_range(70.0..95.0) };
        track.add_white_noise(1.0, random);
        let (ringing, amplitude) = (resonance(&track, random), spread(8.0..40.0, random));
        for at_s in impact_times_s(buzz_hz, 0.0, track.duration_s(), random) {
            track.add_ring(at_s, ringing, amplitude);
        }
        let ball_hz = buzz_hz * random.random_range(0.96..1.04) * if seed % 4 == 0 { 3.0 } else { 1.0 };
        let rpm = 1750.0 * ball_hz / line_hz(&motor(), Source::BallDefect);
        let findings = run(&signal_of(track), &machine(BEARING, rpm)).findings;
        findings.iter().any(|finding| finding.intermittent)
    };
    assert_eq!((0..60).filter(is_alarm).collect::<Vec<_>>(), [0; 0]);
}

#[test]
#[ignore = "takes a minute or two"]
fn at_most_five_of_a_thousand_fault_free_machines_raise_an_alarm() {
    let counts = statuses(4000..5000, 8.0);
    println!("{counts:?}");
    assert!(alarms(&counts) <= 5);
}
