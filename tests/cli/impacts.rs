//! Refining and the list of impacts on the command line.

use std::fs;

use super::extract::columns;
use super::{Sandbox, shipped};

/// The depth to which the heights follow the shaft's angle, from 0 to 1.
fn load_depth(heights: &[f64], angles_deg: &[f64]) -> f64 {
    let sum = |term: fn(f64) -> f64| -> f64 {
        heights.iter().zip(angles_deg).map(|(height, angle)| height * term(angle.to_radians())).sum()
    };
    2.0 * sum(f64::cos).hypot(sum(f64::sin)) / heights.iter().sum::<f64>()
}

#[test]
fn the_table_shows_the_load_zone_of_an_inner_race_even_at_a_speed_that_is_off() {
    let (sandbox, sample) = (Sandbox::new(), shipped("sample_data/inner-race.wav"));
    let command = ["extract", &sample, "--fault-freq", "158.3", "--impacts", "a.csv"];
    let result = sandbox.json(&command);
    let (header, table) = columns(&sandbox, "a.csv");
    assert_eq!(header, ["time_s", "part", "height", "lag_periods"]);
    assert!(table[0].len().abs_diff(316) < 8 && result["impacts"][0]["count"] == table[0].len(), "{result}");
    assert!(result["parts"][0]["refined_share"].as_f64().unwrap() > 0.7 && result["settings"]["refine"] == true);

    let said = sandbox.succeed(&[&command[..], &["--rpm", "1770", "--impacts", "a.svg"]].concat());
    let (header, table) = columns(&sandbox, "a.csv");
    assert!(header[3] == "angle_deg" && (0.4..0.65).contains(&load_depth(&table[2], &table[3])));
    assert!(said.contains("% used") && said.contains("% damping"), "{said}");
    let figure = fs::read_to_string(sandbox.path("a.svg")).unwrap();
    assert!(["Common shape", "Shaft angle", "Timing"].iter().all(|words| figure.contains(words)));
}

#[test]
fn each_fault_has_its_rows_and_a_healthy_machine_has_none() {
    let sandbox = Sandbox::new();
    sandbox.succeed(&["extract", &shipped("sample_data/two-faults.salma"), "--impacts", "a.csv", "--impacts", "a.pdf"]);
    let table = columns(&sandbox, "a.csv").1;
    let counts = [1.0, 2.0].map(|part| table[1].iter().filter(|own| **own == part).count());
    assert!(table[0].is_sorted() && counts[0].abs_diff(177) < 8 && counts[1].abs_diff(289) < 8, "{counts:?}");

    let healthy = ["extract", &shipped("sample_data/healthy.salma"), "--impacts", "b.csv", "--impacts", "b.png"];
    assert!(sandbox.succeed(&healthy).contains("No impacts"));
    assert_eq!(fs::read_to_string(sandbox.path("b.csv")).unwrap().lines().count(), 1);
    assert!(sandbox.fail(&[&healthy[..2], &["--impacts", "b.wav"]].concat(), 1).contains(".csv"));
}

#[test]
fn an_earlier_project_and_the_paper_are_not_refined_unless_asked() {
    let (sandbox, sample) = (Sandbox::new(), shipped("sample_data/gearbox-rub.wav"));
    let command = |more: &[&'static str]| [&["extract", &sample, "--fault-freq", "213"], more].concat();
    let refined = sandbox.json(&command(&["--save-project", "new.salma"]));
    let earlier = fs::read_to_string(sandbox.path("new.salma")).unwrap().replace("project\": 3", "project\": 2");
    fs::write(sandbox.path("old.salma"), earlier).unwrap();
    let kept = |arguments: &[&str]| sandbox.json(arguments)["kept_energy"].clone();
    let plain = kept(&command(&["--refine", "off"]));
    assert!(
        kept(&["extract", "old.salma", "--save-project", "again.salma"]) == plain && plain != refined["kept_energy"]
    );
    assert!(kept(&["extract", "again.salma"]) == plain && kept(&["extract", "new.salma"]) == refined["kept_energy"]);
    assert_eq!(kept(&["extract", "old.salma", "--refine", "on"]), refined["kept_energy"]);
    assert_eq!(sandbox.json(&command(&["--paper", "--iterations", "3"]))["settings"]["refine"], false);
}
