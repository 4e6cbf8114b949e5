//! Times each cross-check on 10 s at 12 kHz, and its Python peer where there is one.
//!
//! The peers need `python3` (or `$PYTHON`) with SciPy, PyWavelets and pysdkit.

use std::collections::HashMap;
use std::error::Error;
use std::io::Write;
use std::process::Command;
use std::time::Instant;

use salma::internals::{Kind, Method, Options, Recipe, run_method};
use salma::{Control, Signal};

const REPEATS: usize = 7;

/// The least seconds that each peer took on the same samples, by the method's name.
fn time_peers(signal: &Signal) -> Result<HashMap<String, f64>, Box<dyn Error>> {
    let mut samples = tempfile::NamedTempFile::new()?;
    samples.write_all(&signal.samples().iter().flat_map(|sample| sample.to_le_bytes()).collect::<Vec<u8>>())?;
    let output = Command::new(std::env::var_os("PYTHON").unwrap_or("python3".into()))
        .args(["-c", include_str!("methods_peers.py")])
        .arg(samples.path())
        .args([signal.rate_hz().to_string(), REPEATS.to_string()])
        .output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).lines().last().unwrap_or("Python failed").into());
    }
    Ok(serde_json::from_slice(&output.stdout)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let simulated = Recipe { duration_s: 10.0, rate_hz: 12_000.0, ..Recipe::new(Kind::Inner, 1) }.run()?;
    let fault_hz = simulated.fault_hz.ok_or("the simulated bearing has no fault")?;
    let options = Options { bands_hz: vec![[2000.0, 2600.0], [3000.0, 3800.0]], ..Options::new(fault_hz) };
    let peers = time_peers(&simulated.measured).unwrap_or_else(|error| {
        eprintln!("the Python peers were not timed: {error}");
        HashMap::new()
    });
    println!("{:<10} {:>10} {:>11} {:>14}", "method", "salma (ms)", "Python (ms)", "times as fast");
    for method in Method::ALL {
        let mut seconds = f64::INFINITY;
        for _ in 0..REPEATS {
            let started = Instant::now();
            std::hint::black_box(run_method(method, &simulated.measured, &options, &Control::default())?);
            seconds = seconds.min(started.elapsed().as_secs_f64());
        }
        let peer = peers.get(method.name()).map(|peer| format!(" {:>11.1} {:>14.1}", 1e3 * peer, peer / seconds));
        println!("{:<10} {:>10.1}{}", method.name(), 1e3 * seconds, peer.unwrap_or_default());
    }
    Ok(())
}
