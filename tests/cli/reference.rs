//! `--reference`, `--all-channels`, the rotor's conditions and `salma spectrum`, on simulated machines.

use std::f64::consts::{SQRT_2, TAU};

use serde_json::Value;

use super::Sandbox;

/// Sample `n` at 12 kHz of a tone at this order of 1750 rpm and this velocity.
fn tone_g(order: f64, mm_s: f64, n: usize) -> f64 {
    let omega = TAU * order * 1750.0 / 60.0;
    mm_s * SQRT_2 * omega / 9806.65 * (omega * n as f64 / 12_000.0).cos()
}

/// A column of a table in g: a healthy bearing or a faulty one, with the rotor's orders at these velocities in mm/s.
pub fn column(sandbox: &Sandbox, kind: &str, seed: &str, orders_mm_s: &[f64]) -> Vec<f64> {
    sandbox.succeed(&["simulate", kind, "--seed", seed, "--duration", "1.5", "--out", "made.csv"]);
    let mut table = csv::Reader::from_path(sandbox.path("made.csv")).unwrap();
    let sample = |(n, row): (usize, csv::Result<csv::StringRecord>)| {
        let tone = |(&mm_s, order): (&f64, u8)| tone_g(order.into(), mm_s, n);
        row.unwrap()[1].parse::<f64>().unwrap() + orders_mm_s.iter().zip(1..).map(tone).sum::<f64>()
    };
    table.records().enumerate().map(sample).collect()
}

pub fn write(sandbox: &Sandbox, name: &str, header: &str, columns: &[Vec<f64>]) {
    let row = |n: usize| columns.iter().map(|column| format!("{:.6}", column[n])).collect::<Vec<_>>().join(",") + "\n";
    let rows: String = (0..columns[0].len()).map(row).collect();
    std::fs::write(sandbox.path(name), format!("Sample rate: 12000 Hz\n{header}\n{rows}")).unwrap();
}

pub fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}

fn kinds(answer: &Value) -> Vec<&str> {
    answer["conditions"].as_array().unwrap().iter().map(|condition| condition["kind"].as_str().unwrap()).collect()
}

const AGAINST: &str = "diagnose now.csv --rpm 1750 --bearing 6205 --no-extractions --reference baseline.csv";

#[test]
fn what_has_grown_is_named_by_its_pattern_and_nothing_else_is() {
    let sandbox = Sandbox::new();
    write(&sandbox, "baseline.csv", "x (g)", &[column(&sandbox, "healthy", "1", &[])]);
    for (orders_mm_s, expected) in [
        (&[][..], &[][..]),
        (&[6.0], &["once_per_turn"]),
        (&[0.0, 5.0], &["twice_per_turn"]),
        (&[0.0, 0.0, 3.0, 2.0, 2.0], &["many_harmonics"]),
    ] {
        write(&sandbox, "now.csv", "x (g)", &[column(&sandbox, "healthy", "2", orders_mm_s)]);
        let answer = sandbox.json(&words(AGAINST));
        assert_eq!((kinds(&answer), answer["status"] == "ok"), (expected.to_vec(), expected.is_empty()), "{answer:#}");
    }
    sandbox.succeed(&words("simulate healthy --noise 4 --out now.csv"));
    let louder = sandbox.json(&words(&format!("{AGAINST} --unit g")));
    // That much noise is also more velocity than most classes allow.
    assert!(louder["levels"]["velocity_rms_mm_s"].as_f64() > Some(4.5));
    assert_eq!(kinds(&louder), ["level", "overall"]);
}

/// A table in g with a little noise, and tones at these orders of 1750 rpm and velocities in mm/s.
pub fn write_tones(sandbox: &Sandbox, name: &str, tones: &[[f64; 2]]) {
    let sample = |(n, noise): (usize, f64)| {
        0.01 * noise + tones.iter().map(|&[order, mm_s]| tone_g(order, mm_s, n)).sum::<f64>()
    };
    write(sandbox, name, "x (g)", &[column(sandbox, "noise", "1", &[]).into_iter().enumerate().map(sample).collect()]);
}

#[test]
fn a_tone_beside_an_order_is_not_taken_for_it() {
    let sandbox = Sandbox::new();
    for order in [0.89, 0.9, 0.91, 1.09, 1.1, 1.11, 1.84, 2.16] {
        write_tones(&sandbox, "baseline.csv", &[[order, 0.5]]);
        write_tones(&sandbox, "now.csv", &[[order, 3.0]]);
        assert_eq!(kinds(&sandbox.json(&words(AGAINST))), [""; 0], "{order}");
    }
}

#[test]
fn growth_calls_for_no_action_while_every_class_allows_the_velocity() {
    let sandbox = Sandbox::new();
    write_tones(&sandbox, "baseline.csv", &[[1.0, 0.2]]);
    for (mm_s, class, status) in [(2.0, "", "watch"), (4.0, "", "act"), (4.0, " --iso-class 1-rigid", "watch")] {
        write_tones(&sandbox, "now.csv", &[[1.0, mm_s]]);
        let answer = sandbox.json(&words(&format!("{AGAINST}{class}")));
        assert_eq!((kinds(&answer), answer["status"].as_str()), (vec!["once_per_turn"], Some(status)), "{mm_s}{class}");
    }
}

#[test]
fn the_headline_names_all_that_is_as_urgent() {
    let sandbox = Sandbox::new();
    sandbox.succeed(&words("simulate two-faults --out two.wav"));
    let said = sandbox.succeed(&words("diagnose two.wav --rpm 1750 --bearing 6203 --no-extractions"));
    assert!(said.starts_with("Severity 3, advanced. Act: Outer race fault, and inner race fault. "), "{said}");
}

#[test]
fn a_reference_in_another_unit_is_converted_and_one_at_another_speed_is_not_judged() {
    let sandbox = Sandbox::new();
    let metric: Vec<f64> = column(&sandbox, "healthy", "1", &[]).iter().map(|in_g| 9.80665 * in_g).collect();
    write(&sandbox, "baseline.csv", "x (m/s2)", &[metric]);
    write(&sandbox, "now.csv", "x (g)", &[column(&sandbox, "healthy", "2", &[])]);
    let answer = sandbox.json(&words(AGAINST));
    assert!(
        (answer["growth"][0]["factor"].as_f64().unwrap() - 1.0).abs() < 0.1 && answer["status"] == "ok",
        "{answer:#}"
    );
    assert!(answer["warnings"].to_string().contains("converted from m/s² to g"));

    for (name, rpm) in [("baseline.csv", 900), ("now.csv", 1750)] {
        let text = std::fs::read_to_string(sandbox.path(name)).unwrap();
        std::fs::write(sandbox.path(name), format!("Speed: {rpm} rpm\n{text}")).unwrap();
    }
    let answer = sandbox.json(&words("diagnose now.csv --reference baseline.csv"));
    assert!(
        answer["warnings"].to_string().contains("so levels are not compared")
            && answer["growth"] == serde_json::json!([])
    );
    assert!(sandbox.fail(&words(&format!("{AGAINST} --figure baseline.csv")), 1).contains("baseline.csv"));
}

#[test]
fn a_high_zone_is_never_green_and_the_banner_says_what_was_not_checked() {
    let sandbox = Sandbox::new();
    let unbalanced = column(&sandbox, "healthy", "1", &[6.0]);
    write(&sandbox, "g.csv", "x (g)", std::slice::from_ref(&unbalanced));
    write(&sandbox, "bare.csv", "x", &[unbalanced]);
    for (class, status) in [("2-rigid", "act"), ("1-rigid", "watch"), ("1-flexible", "ok")] {
        let answer = sandbox.json(&words(&format!("diagnose g.csv --rpm 1750 --iso-class {class}")));
        assert_eq!((answer["status"].as_str(), kinds(&answer) == ["once_per_turn"]), (Some(status), status != "ok"));
    }
    let said = sandbox.succeed(&words("diagnose bare.csv --rpm 1750"));
    assert!(said.contains("Not checked: the ISO zone (no unit). Not compared with a baseline."), "{said}");
}

#[test]
fn all_channels_give_one_answer_that_says_where_it_is_detected() {
    let sandbox = Sandbox::new();
    let pulses = (0..18_000).map(|n| f64::from(u8::from((f64::from(n) * 1750.0 / 720_000.0).fract() < 0.1))).collect();
    let axes = [("healthy", "1"), ("outer", "2"), ("outer", "3")].map(|(kind, seed)| column(&sandbox, kind, seed, &[]));
    write(&sandbox, "a.csv", "x,y,z,tacho", &[axes.to_vec(), vec![pulses]].concat());
    let flags = "a.csv --rpm 1800 --bearing 6205 --all-channels";
    let answer = sandbox.json(&words(&format!("diagnose {flags} --report a.html")));
    assert!(answer["verdict"] == "outer" && answer["status"] == "act" && kinds(&answer) == ["outer"], "{answer:#}");
    let mut heard: Vec<&str> =
        answer["conditions"][0]["heard_on"].as_array().unwrap().iter().map(|it| it.as_str().unwrap()).collect();
    heard.sort_unstable();
    assert_eq!(heard, ["y", "z"]);
    let each = answer["channels"].as_array().unwrap();
    assert_eq!(each.iter().map(|it| it["verdict"].as_str().unwrap()).collect::<Vec<_>>(), ["none", "outer", "outer"]);
    assert!(each.iter().all(|it| it["speed"] == answer["speed"] && it["searched_s"] == answer["searched_s"]));
    assert!(std::fs::read_to_string(sandbox.path("a.html")).unwrap().contains("Outer race fault: detected on "));
    let row: Value = serde_json::from_str(&sandbox.succeed(&words(&format!("batch {flags}")))).unwrap();
    assert_eq!((&row["verdict"], &row["advice"]), (&answer["verdict"], &answer["advice"]));
}

#[test]
fn the_spectrum_needs_no_display() {
    let sandbox = Sandbox::new();
    write(&sandbox, "a.csv", "x (g),y (g)", &["1", "2"].map(|seed| column(&sandbox, "noise", seed, &[0.0, 200.0])));
    let line =
        "spectrum a.csv --rpm 1750 --all-channels --window flat-top --lines 400 --figure a.svg --numbers lines.csv";
    let peak = &sandbox.json(&words(line))["channels"][1]["peaks"][0];
    assert!((peak["amplitude"].as_f64().unwrap() / 200.0 - 1.0).abs() < 0.03 && peak["names"][0] == "2×", "{peak}");
    assert!(std::fs::read_to_string(sandbox.path("a.svg")).unwrap().contains("Velocity spectrum of y"));
    assert_eq!(std::fs::read_to_string(sandbox.path("lines.csv")).unwrap().lines().count(), 402);
}

#[test]
fn a_reference_lies_under_the_four_plots_of_a_project_and_of_a_report() {
    let sandbox = Sandbox::new();
    sandbox.succeed(&words("simulate healthy --duration 1 --out baseline.wav"));
    sandbox.succeed(&words("simulate outer --duration 1 --out now.wav"));
    let project = r#"{"salma_project": 2, "recording": {"path": "now.wav"}, "machine": {"speed_rpm": 1750.0},
        "settings": {"fault_hz": 104.24}, "reference": "baseline.wav"}"#;
    std::fs::write(sandbox.path("pump.salma"), project).unwrap();
    sandbox.succeed(&words("extract pump.salma --figure plots.svg"));
    sandbox.succeed(&words("diagnose pump.salma --report pump.html"));
    let legends = |name| std::fs::read_to_string(sandbox.path(name)).unwrap().matches(">Reference</text>").count();
    assert_eq!([legends("plots.svg"), legends("pump.html")], [1, 2]);
}
