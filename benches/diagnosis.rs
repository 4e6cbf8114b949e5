//! How long a diagnosis of a simulated inner-race fault takes: `cargo bench --bench diagnosis`.

use std::time::Instant;

use salma::diagnosis::{Verdict, add_extractions, diagnose};
use salma::internals::{BEARING, Kind, Recipe};
use salma::machine::{Catalogue, Machine};
use salma::{Control, Result};

/// The best of a few runs, in seconds.
fn best_s(mut work: impl FnMut() -> Result<()>) -> Result<f64> {
    (0..3).try_fold(f64::MAX, |best, _| {
        let started = Instant::now();
        work().map(|()| best.min(started.elapsed().as_secs_f64()))
    })
}

fn main() -> Result<()> {
    let mut machine = Machine::default();
    machine.bearing = Some(Catalogue::presets().find(BEARING)?.clone());
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread can start");
    let control = Control::default();
    println!("{:<18}{:>12}{:>13}{:>17}", "record", "one thread", "all threads", "with extraction");
    for (duration_s, rate_hz) in [(1.0, 20_000.0), (10.0, 12_000.0), (10.0, 51_200.0), (600.0, 25_600.0)] {
        let made = Recipe { duration_s, rate_hz, ..Recipe::new(Kind::Inner, 1) }.run()?;
        machine.speed_rpm = made.speed_rpm;
        let run = || diagnose(&made.measured, &machine, &control);
        assert_eq!(run()?.verdict, Verdict::Inner);
        let alone_s = one_thread.install(|| best_s(|| run().map(drop)))?;
        let together_s = best_s(|| run().map(drop))?;
        let whole_s = best_s(|| add_extractions(&mut run()?, &made.measured, &control))?;
        let record = format!("{duration_s} s at {} kHz", rate_hz / 1000.0);
        println!("{record:<18}{alone_s:>10.3} s{together_s:>11.3} s{whole_s:>15.3} s");
    }
    compare_with_train(&machine, &control)
}

/// Four shafts and eight bearings against the one bearing of `single`.
fn compare_with_train(single: &Machine, control: &Control) -> Result<()> {
    const GEARBOX: &str = r#"
        rpm = 1750
        drive = { kind = "induction", poles = 4, mains_hz = 60 }
        [[shaft]]
        name = "motor"
        bearings = { NDE = "6204", DE = "6205" }
        [[shaft]]
        name = "input"
        bearings = { NDE = "6207", DE = "6307" }
        [[shaft]]
        name = "middle"
        gears = [21, 67]
        bearings = { NDE = "6209", DE = "6309" }
        [[shaft]]
        name = "output"
        gears = [19, 58]
        bearings = { NDE = "6212", DE = "6312" }"#;
    let mut train = Machine::from_toml(GEARBOX, &Catalogue::presets())?;
    train.place_sensor("motor.DE")?;
    let made = Recipe { duration_s: 10.0, rate_hz: 25_600.0, ..Recipe::new(Kind::Inner, 1) }.run()?;
    let time_s = |machine| best_s(|| diagnose(&made.measured, machine, control).map(drop));
    let (single_s, train_s) = (time_s(single)?, time_s(&train)?);
    println!("A train of four shafts and eight bearings takes {:.2} times as long as one bearing.", train_s / single_s);
    Ok(())
}
