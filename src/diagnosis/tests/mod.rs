//! Whole diagnoses of simulated machines.

mod fault_free;
mod faults;
mod modulated;
mod moving;
mod outcome;
mod plant;
mod quality;
mod trains;
mod unfit;

use rand::SeedableRng;

use super::*;
use crate::machine::{Catalogue, Source};
use crate::simulate::ingredients::{Random, Resonance, Track, impact_times_s};
use crate::simulate::{BEARING, Kind, Recipe};

const HOUSING: Resonance = Resonance { hz: 3300.0, decay_s: 0.7e-3 };

fn machine(bearing: &str, rpm: f64) -> Machine {
    let bearing = Some(Catalogue::presets().find(bearing).unwrap().clone());
    Machine { speed_rpm: Some(rpm), bearing, ..Machine::default() }
}

/// The machine of the simulated recipes.
fn motor() -> Machine {
    machine(BEARING, 1750.0)
}

fn line_hz(machine: &Machine, source: Source) -> f64 {
    machine.lines().iter().find(|line| line.source == source).unwrap().hz
}

fn simulated(kind: Kind, duration_s: f64) -> Signal {
    Recipe { duration_s, ..Recipe::new(kind, 7) }.run().unwrap().measured
}

/// White noise of RMS 1 at 12 kHz.
fn noise(duration_s: f64) -> (Track, Random) {
    let (mut track, mut random) = (Track::silent((12e3 * duration_s) as usize, 12e3), Random::seed_from_u64(5));
    track.add_white_noise(1.0, &mut random);
    (track, random)
}

/// Noise with trains of impacts, each given by its rate and size.
fn struck(duration_s: f64, trains: &[(f64, f64)]) -> Track {
    let (mut track, mut random) = noise(duration_s);
    for &(hz, size) in trains {
        for at_s in impact_times_s(hz, 0.0005, duration_s, &mut random) {
            track.add_ring(at_s, HOUSING, size);
        }
    }
    track
}

fn signal_of(track: Track) -> Signal {
    Signal::new(track.samples, track.rate_hz).unwrap()
}

fn run(signal: &Signal, machine: &Machine) -> Diagnosis {
    diagnose(signal, machine, &Control::default()).unwrap()
}

fn faults_of(diagnosis: &Diagnosis) -> Vec<Verdict> {
    diagnosis.findings.iter().map(|finding| finding.fault).collect()
}

fn warns_of(diagnosis: &Diagnosis, words: &str) -> bool {
    diagnosis.warnings.iter().any(|warning| warning.contains(words))
}

fn kinds_of(diagnosis: &Diagnosis) -> Vec<ConditionKind> {
    diagnosis.conditions.iter().map(|condition| condition.kind).collect()
}
