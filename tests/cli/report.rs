//! The commands in a report give its verdict again, from any folder.
#![cfg(unix)]

use std::process::{Command, Output};

use super::Sandbox;

const MACHINE: &str = "--rpm 1750 --catalogue own.csv --bearing Pump --unit g";

/// Runs the line that stands under `label` in the sandbox's report, in another folder.
fn run_line(sandbox: &Sandbox, label: &str) -> Output {
    let html = std::fs::read_to_string(sandbox.path("a.html")).unwrap();
    let (_, rest) = html.split_once(&format!("<dt>{label}</dt>\n<dd>salma ")).unwrap();
    let line = rest.split_once("</dd>").unwrap().0.replace("&#39;", "'");
    let elsewhere = Sandbox::new();
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("\"$0\" {line}"), env!("CARGO_BIN_EXE_salma")]).current_dir(elsewhere.path(""));
    shell.output().unwrap()
}

#[test]
fn the_commands_of_a_report_give_its_verdicts() {
    let sandbox = Sandbox::new();
    let run = |line: String| sandbox.run(&line.split(' ').collect::<Vec<_>>());
    std::fs::write(sandbox.path("own.csv"), "name,bpfo,bpfi\nPump,3.5848,5.4152\n").unwrap();
    // More files than a command line can name on paper, in a folder whose name needs quotes.
    run("simulate run-to-failure --records 14 --duration 0.5 --out it's".into());
    let last_running = "it's/simulated_2025-01-07_06-00-00.wav";

    let said = run(format!("diagnose {last_running} {MACHINE} --report a.html")).stdout;
    let first_line = |text: &[u8]| String::from_utf8_lossy(text).lines().next().unwrap().to_owned();
    assert!(first_line(&said).to_lowercase().contains("outer race"));
    assert_eq!(first_line(&run_line(&sandbox, "Command").stdout), first_line(&said));

    let trend = run(format!("batch it's {MACHINE} --baseline 4 --report a.html")).stderr;
    assert_eq!(first_line(&run_line(&sandbox, "Command").stdout), first_line(&said));
    assert!(String::from_utf8_lossy(&trend).contains("lasting change"));
    assert_eq!(run_line(&sandbox, "For the trend").stderr, trend);
}
