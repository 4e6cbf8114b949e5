//! Eight channels against one, on a simulated minute at 51.2 kHz: `cargo bench --bench channels`.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use salma::Result;
use salma::internals::{Kind, Recipe, write_signals};

/// The best of a few runs of the program, in seconds.
fn best_s(subcommand: &str, file: &Path) -> f64 {
    let run = |_| {
        let mut program = Command::new(env!("CARGO_BIN_EXE_salma"));
        program.arg(subcommand).arg(file).args(["--all-channels", "--unit", "g", "--rpm", "1750", "--bearing", "6205"]);
        let started = Instant::now();
        assert!(program.stdout(Stdio::null()).stderr(Stdio::null()).status().expect("the program starts").success());
        started.elapsed().as_secs_f64()
    };
    (0..3).map(run).fold(f64::MAX, f64::min)
}

fn main() -> Result<()> {
    let simulate = |seed| Recipe { duration_s: 60.0, rate_hz: 51_200.0, ..Recipe::new(Kind::Inner, seed) }.run();
    let made = (1..=8).map(simulate).collect::<Result<Vec<_>>>()?;
    let named: Vec<_> =
        ["a", "b", "c", "d", "e", "f", "g", "h"].into_iter().zip(made.iter().map(|it| &it.measured)).collect();
    let scratch = tempfile::tempdir().expect("a folder can be made");
    let [one, eight] = ["one.mat", "eight.mat"].map(|name| scratch.path().join(name));
    write_signals(&one, &named[..1])?;
    write_signals(&eight, &named)?;
    println!("command       one   eight  ratio");
    for subcommand in ["spectrum", "diagnose"] {
        let [one_s, eight_s] = [&one, &eight].map(|file| best_s(subcommand, file));
        println!("{subcommand:<9}{one_s:>6.2} s{eight_s:>6.2} s{:>7.1}", eight_s / one_s);
    }
    Ok(())
}
