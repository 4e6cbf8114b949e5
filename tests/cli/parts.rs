//! Several faults, strays and orders on the command line.

use super::Sandbox;
use super::extract::columns;

const BOTH: [&str; 6] = ["extract", "in.wav", "--fault-freq", "88.78", "--fault-freq", "144.55"];

fn two_faults() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.succeed(&["simulate", "two-faults", "--duration", "1", "--out", "in.wav"]);
    sandbox
}

#[test]
fn several_faults_have_a_column_each_and_a_project_repeats_them() {
    let sandbox = two_faults();
    let result = sandbox.json(&[&BOTH[..], &["--out", "all.csv", "--save-project", "both.salma"]].concat());
    let (header, all) = columns(&sandbox, "all.csv");
    assert_eq!(header, ["time_s", "extracted", "residual", "part_1", "part_2", "stray"]);
    assert!((0..all[0].len()).all(|row| (all[3][row] + all[4][row] - all[1][row]).abs() < 1e-5));
    assert_eq!(result["parts"][1]["fault_hz"], 144.55);
    for part in [&result["parts"][0], &result["parts"][1], &result["stray"]] {
        assert!(part["kept_energy"].as_f64().unwrap() > 0.03, "{result}");
    }
    sandbox.succeed(&["extract", "both.salma", "--part", "2", "--out", "second.csv"]);
    let (header, second) = columns(&sandbox, "second.csv");
    assert!(header == ["time_s", "part_2"] && second[1] == all[4]);
}

#[test]
fn strays_can_be_left_in_or_given_a_column_and_a_missing_part_is_refused() {
    let sandbox = two_faults();
    let one = |more: &[&'static str]| [&BOTH[..4], more].concat();
    let [on, off] = ["on", "off"].map(|stray| {
        sandbox.json(&one(&["--stray", stray, "--out", if stray == "on" { "on.csv" } else { "off.csv" }]))
    });
    assert!(off["stray"].is_null() && off["kept_energy"].as_f64() > on["kept_energy"].as_f64());
    assert_eq!(columns(&sandbox, "on.csv").0, ["time_s", "extracted", "residual", "stray"]);
    assert!(sandbox.fail(&one(&["--part", "2", "--out", "x.csv"]), 1).contains("no fault 2"));
    assert!(sandbox.fail(&one(&["--paper", "--part", "stray", "--out", "x.csv"]), 1).contains("not set aside"));
    assert!(sandbox.fail(&[&BOTH[..], &BOTH[2..], &BOTH[4..]].concat(), 1).contains("at most 4"));
}

#[test]
fn at_a_steady_speed_an_order_is_a_frequency_and_without_a_speed_it_is_refused() {
    let sandbox = two_faults();
    let order = ["extract", "in.wav", "--fault-order", "3"];
    let by_order = sandbox.json(&[&order[..], &["--rpm", "1770"]].concat());
    let by_frequency = sandbox.json(&["extract", "in.wav", "--fault-freq", "88.5"]);
    assert!(by_order["kept_energy"] == by_frequency["kept_energy"] && by_order["parts"][0]["fault_order"] == 3.0);
    assert!(sandbox.fail(&order, 1).contains("--rpm"));
}

#[test]
fn figures_name_each_part_that_is_shown_and_the_sweep_peaks_at_a_fault() {
    let sandbox = two_faults();
    sandbox.succeed(&[&BOTH[..], &["--figure", "a.svg", "--hide", "stray", "--period-sweep", "sweep.csv"]].concat());
    let figure = std::fs::read_to_string(sandbox.path("a.svg")).unwrap();
    assert!(figure.contains("fault 2") && figure.contains("88.78 Hz") && !figure.contains(">Strays<"));
    let (_, sweep) = columns(&sandbox, "sweep.csv");
    let kept_at = |hz: f64| sweep[1][sweep[0].partition_point(|&tried| tried < hz)];
    assert!(kept_at(88.0) > 5.0 && kept_at(143.0) > 5.0 && kept_at(115.0) < 1.0, "{sweep:?}");
}
