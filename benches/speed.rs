//! What following the speed adds to a diagnosis, on one thread: `cargo bench --bench speed`.

use std::time::Instant;

use salma::diagnosis::{Diagnosis, Verdict, diagnose};
use salma::internals::{BEARING, Kind, Recipe, diagnose_following, tacho_of};
use salma::machine::{Catalogue, Machine};
use salma::{Control, Result};

const RAMP_RPM: [f64; 2] = [1310.0, 2190.0];
const RANGE_RPM: [f64; 2] = [1200.0, 2300.0];
const RUNS: usize = 5;

/// The best time of each piece of work. They take turns, so that a busy moment of the computer slows all alike.
fn best_s<const N: usize>(works: [&(dyn Fn() -> Result<Diagnosis> + Sync); N]) -> Result<[f64; N]> {
    let mut best_s = [f64::MAX; N];
    for _ in 0..RUNS {
        for (work, best_s) in works.iter().zip(&mut best_s) {
            let started = Instant::now();
            assert_eq!(work()?.verdict, Verdict::Inner);
            *best_s = best_s.min(started.elapsed().as_secs_f64());
        }
    }
    Ok(best_s)
}

fn main() -> Result<()> {
    let mut machine = Machine::default();
    machine.bearing = Some(Catalogue::presets().find(BEARING)?.clone());
    machine.speed_rpm = Some(1750.0);
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread can start");
    println!("{:<18}{:>10}{:>22}{:>22}", "at 51.2 kHz", "steady", "by a tachometer", "from the vibration");
    let mut all_s = Vec::new();
    for duration_s in [10.0, 60.0] {
        let recipe = Recipe { duration_s, rate_hz: 51_200.0, ..Recipe::new(Kind::Inner, 1) };
        let (steady, run_up) = (recipe.run()?, Recipe { ramp_rpm: Some(RAMP_RPM), ..recipe }.run()?);
        let tacho = tacho_of(&run_up)?;
        let [steady_s, tacho_s, tracked_s] = one_thread.install(|| {
            best_s([
                &|| diagnose(&steady.measured, &machine, &Control::default()),
                &|| diagnose_following(&run_up.measured, Some(&tacho), RANGE_RPM, &machine),
                &|| diagnose_following(&run_up.measured, None, RANGE_RPM, &machine),
            ])
        })?;
        let [by_tacho, tracked] =
            [tacho_s, tracked_s].map(|time_s| format!("{time_s:.3} s, {:.1} times", time_s / steady_s));
        println!("{:<18}{steady_s:>8.3} s{by_tacho:>22}{tracked:>22}", format!("{duration_s} s"));
        all_s.push([steady_s, tacho_s, tracked_s]);
    }
    let [steady, by_tacho, tracked] = [0, 1, 2].map(|way| all_s[1][way] / all_s[0][way]);
    println!("{:<18}{steady:>10.1}{by_tacho:>22.1}{tracked:>22.1}", "60 s over 10 s");
    Ok(())
}
