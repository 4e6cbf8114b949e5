//! Runs `salma batch` on folders of simulated one-second recordings at 20 kHz, and prints its time and peak memory.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const PROGRAM: &str = env!("CARGO_BIN_EXE_salma");

fn main() {
    println!("recordings  seconds  ms each  peak MB");
    for count in [100, 1000] {
        let scratch = tempfile::tempdir().unwrap();
        let (folder, rows) = (scratch.path().join("run"), scratch.path().join("rows.jsonl"));
        let recipe =
            ["simulate", "run-to-failure", "--fs", "20000", "--duration", "1", "--records", &count.to_string()];
        assert!(salma(&recipe).arg("--out").arg(&folder).status().unwrap().success());

        let start = Instant::now();
        let peak_mb = run_batch(&folder, &rows).map_or("unknown".into(), |mb| format!("{mb:.1}"));
        let seconds = start.elapsed().as_secs_f64();
        assert_eq!(std::fs::read_to_string(rows).unwrap().lines().count(), count);
        println!("{count:>10}  {seconds:>7.1}  {:>7.1}  {peak_mb:>7}", 1000.0 * seconds / count as f64);
    }
}

fn salma(arguments: &[&str]) -> Command {
    let mut command = Command::new(PROGRAM);
    command.args(arguments).stdout(Stdio::null()).stderr(Stdio::null());
    command
}

/// Returns the most memory that the program held, where the system tells.
fn run_batch(folder: &Path, rows: &Path) -> Option<f64> {
    let mut child =
        salma(&["batch", "--rpm", "1750", "--bearing", "6205", "--out"]).args([rows, folder]).spawn().unwrap();
    let mut peak_mb = None;
    while child.try_wait().unwrap().is_none() {
        peak_mb = peak_so_far_mb(child.id()).or(peak_mb);
        std::thread::sleep(Duration::from_millis(10));
    }
    assert!(child.wait().unwrap().success());
    peak_mb
}

fn peak_so_far_mb(process: u32) -> Option<f64> {
    let status = cfg!(target_os = "linux").then(|| std::fs::read_to_string(format!("/proc/{process}/status")))?.ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim_end_matches("kB").trim();
    Some(kilobytes.parse::<f64>().ok()? / 1024.0)
}
