//! A Bode plot against the diagnosis of the same four channels, a simulated minute at 51.2 kHz: `cargo bench --bench phase`.

use std::time::Instant;

use salma::internals::Rotor;
use salma::{Choices, Control, Result, analyse, phase};

const RUNS: usize = 3;

fn seconds<T>(work: impl FnOnce() -> Result<T>) -> Result<(f64, T)> {
    let started = Instant::now();
    work().map(|result| (started.elapsed().as_secs_f64(), result))
}

fn main() -> Result<()> {
    let rotor = Rotor { duration_s: 60.0, rate_hz: 51_200.0, has_accelerometers: true, ..Rotor::default() };
    let ([a, b, tacho], [c, d, _]) = (rotor.run()?, Rotor { seed: 2, ..rotor }.run()?);
    let channels = [("a", a), ("b", b), ("c", c), ("d", d), ("tacho", tacho)];
    let (choices, control) = (Choices::default().tacho("tacho", 1).all_channels(), Control::default());
    let (mut bode_s, mut diagnosis_s) = (f64::MAX, f64::MAX);
    // They take turns, so that a busy moment of the computer slows both alike.
    for _ in 0..RUNS {
        let (time_s, found) = seconds(|| phase::analyse(channels.clone(), &choices, &Default::default(), &control))?;
        assert!(found.channels.len() == 4 && found.channels.iter().all(|channel| channel.resonances.len() == 1));
        bode_s = bode_s.min(time_s);
        diagnosis_s = diagnosis_s.min(seconds(|| analyse(channels.clone(), &choices, &control))?.0);
    }
    println!("Bode plot {bode_s:.2} s, diagnosis {diagnosis_s:.2} s, ratio {:.2}", bode_s / diagnosis_s);
    Ok(())
}
