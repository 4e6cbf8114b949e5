//! The Rust half of `overhead.py`, which starts it. Each line of input names a call and a recording, and the answer is
//! the seconds that the library takes on those samples.

use std::time::Instant;

use salma::machine::{Catalogue, Machine};
use salma::solver::{Settings, extract};
use salma::{Choices, Control, Result, analyse};

fn main() -> Result<()> {
    let mut machine = Machine::default();
    machine.speed_rpm = Some(1750.0);
    machine.bearing = Some(Catalogue::presets().find("6205")?.clone());
    let (mut choices, control) = (Choices::new(machine).unit("g"), Control::default());
    for line in std::io::stdin().lines().map_while(std::io::Result::ok) {
        let (call, path) = line.split_once(' ').expect("a call and a path");
        let (signal, _) = salma::read(path, None, None)?;
        choices.extractions = call == "diagnose";
        let started = Instant::now();
        match call {
            "extract" => extract(&signal, &Settings::new(104.24), &control).map(drop)?,
            _ => analyse(signal, &choices, &control).map(drop)?,
        }
        println!("{}", started.elapsed().as_secs_f64());
    }
    Ok(())
}
