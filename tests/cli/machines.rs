//! A machine file, through each command that takes one.

use super::*;

fn with_fan() -> Sandbox {
    let sandbox = Sandbox::new();
    for name in ["belt-fan.wav", "belt-fan.toml"] {
        std::fs::copy(shipped(&format!("sample_data/{name}")), sandbox.path(name)).unwrap();
    }
    sandbox
}

const FAN: [&str; 5] = ["belt-fan.wav", "--unit", "g", "--machine-file", "belt-fan.toml"];

fn at<'a>(command: &'a str, place: &'a str, more: &[&'a str]) -> Vec<&'a str> {
    [&[command][..], &FAN, &["--at", place], more].concat()
}

#[test]
fn the_faulty_bearing_is_named_from_any_sensor_in_a_diagnosis_a_manifest_and_a_report() {
    let sandbox = with_fan();
    for place in ["fan.inboard", "motor.DE"] {
        let answer = sandbox.json(&at("diagnose", place, &["--report", "fan.html"]));
        assert_eq!([&answer["verdict"], &answer["conditions"][0]["component"]], ["outer", "fan.inboard"], "{place}");
        assert_eq!(answer["conditions"].as_array().unwrap().len(), 1, "{answer}");
        let report = std::fs::read_to_string(sandbox.path("fan.html")).unwrap();
        assert!(report.contains("Outer race fault in fan.inboard") && report.contains("outboard"));
    }
    std::fs::write(sandbox.path("route.csv"), "file,unit,machine_file,at\nbelt-fan.wav,g,belt-fan.toml,fan.inboard\n")
        .unwrap();
    let row: Value =
        serde_json::from_str(&sandbox.succeed(&["batch", "--manifest", "route.csv", "--format", "jsonl"])).unwrap();
    assert_eq!(row["conditions"][0]["component"], "fan.inboard");
}

#[test]
fn the_tallest_peaks_of_a_fan_have_names() {
    let answer = with_fan().succeed(&at("spectrum", "fan.inboard", &["--lines", "3200", "--json"]));
    assert!(
        ["fan 1×", "motor 1×", "Blade pass", "Belt"]
            .iter()
            .all(|name| answer.to_lowercase().contains(&name.to_lowercase())),
        "{answer}"
    );
}

#[test]
fn a_mistake_names_its_line_and_the_file_is_never_overwritten() {
    let sandbox = with_fan();
    assert!(sandbox.fail(&at("diagnose", "fan.middle", &[]), 1).contains("fan.inboard"));
    let text = std::fs::read_to_string(sandbox.path("belt-fan.toml")).unwrap();
    assert!(!sandbox.run(&at("batch", "fan.inboard", &["--format", "csv", "--out", "belt-fan.toml"])).status.success());
    assert_eq!(std::fs::read_to_string(sandbox.path("belt-fan.toml")).unwrap(), text);
    std::fs::write(sandbox.path("belt-fan.toml"), text.replace("blades", "bladez")).unwrap();
    let message = sandbox.fail(&at("diagnose", "fan.inboard", &[]), 1);
    assert!(["line 18", "bladez", "blades"].iter().all(|part| message.contains(part)), "{message}");
}
