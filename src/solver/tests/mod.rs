mod bad_input;
mod competing;
mod defaults;
mod long_records;
mod outputs;
mod parts;
mod plain;
mod plain_parts;
mod published;
mod refining;
mod scene;
mod varying_speed;

use super::{Extraction, Settings, extract};
use crate::simulate::{Kind, Recipe, Simulated};
use crate::{Control, Signal};

fn run(signal: &Signal, settings: &Settings) -> Extraction {
    extract(signal, settings, &Control::default()).unwrap()
}

fn simulated(kind: Kind, seed: u64, duration_s: f64) -> Simulated {
    Recipe { duration_s, ..Recipe::new(kind, seed) }.run().unwrap()
}

/// A simulated fault with the automatic settings for it.
fn faulty(kind: Kind, seed: u64, duration_s: f64) -> (Signal, Settings) {
    let machine = simulated(kind, seed, duration_s);
    (machine.measured, Settings::new(machine.fault_hz.unwrap()))
}

/// A column of the simulated Example 1, with what a NumPy transcription of the paper makes of it.
fn example1(column: &str) -> Signal {
    let mut rows = include_str!("../../../tests/fixtures/example1.csv").lines();
    let index = rows.next().unwrap().split(',').position(|name| name == column).unwrap();
    Signal::new(rows.map(|row| row.split(',').nth(index).unwrap().parse().unwrap()).collect(), 16_000.0).unwrap()
}

fn mapped(signal: &Signal, change: impl Fn(usize, f32) -> f32) -> Signal {
    signal.with_samples(signal.samples().iter().enumerate().map(|(index, &sample)| change(index, sample)).collect())
}

fn rmse(signal: &Signal, truth: &Signal) -> f64 {
    assert_eq!(signal.samples().len(), truth.samples().len());
    crate::dsp::rms(mapped(signal, |index, sample| sample - truth.samples()[index]).samples())
}

fn relative_error(signal: &Signal, truth: &Signal) -> f64 {
    rmse(signal, truth) / crate::dsp::rms(truth.samples())
}
