//! `salma phase`, and phase in the verdict and the report.

use super::*;

#[test]
fn the_sample_run_up_gives_its_critical_speeds_in_json_numbers_a_figure_and_a_report() {
    let (sandbox, sample) = (Sandbox::new(), shipped("sample_data/critical-speed.salma"));
    let answer = sandbox.json(&["phase", &sample, "--figure", "bode.svg", "--numbers", "bode.csv"]);
    sandbox.succeed(&["diagnose", &sample, "--no-extractions", "--report", "report.html"]);
    let [figure, numbers, report] =
        ["bode.svg", "bode.csv", "report.html"].map(|name| std::fs::read_to_string(sandbox.path(name)).unwrap());
    let mut points = 0;
    for (channel, true_rpm) in answer["channels"].as_array().unwrap().iter().zip([1700.0, 1900.0]) {
        let rpm = channel["resonances"][0]["rpm"].as_f64().unwrap();
        assert!((rpm / true_rpm - 1.0).abs() < 0.01);
        assert!([&figure, &report].iter().all(|text| text.contains(&format!("{rpm:.0} rpm, AF"))));
        points += channel["bode"].as_array().unwrap().len();
    }
    assert!(points > 200 && numbers.lines().count() == points + 1);
}

#[test]
fn directions_narrow_a_verdict_and_what_cannot_be_read_is_refused_with_a_remedy() {
    let sandbox = Sandbox::new();
    let steady = ["--rpm-range", "1200:1200", "--duration", "3", "--severity", "50"];
    sandbox.succeed(&[&["simulate", "critical-speed", "--out", "fan.wav"][..], &steady].concat());
    let diagnose = ["diagnose", "fan.wav", "--unit", "um", "--tacho", "3", "--all-channels", "--no-extractions"];
    assert_eq!(sandbox.json(&diagnose)["likely_causes"], serde_json::json!([]));
    let answer = sandbox.json(&[&diagnose[..], &["--direction", "ch1=h", "--direction", "ch2=vertical"]].concat());
    assert_eq!(answer["likely_causes"][0]["causes"][0], "unbalance");

    // The tachometer is taken without being named, and the verdict has kept the same vector.
    let phase = sandbox.json(&["phase", "fan.wav", "--unit", "um", "--orbit", "2,1"]);
    assert_eq!(phase["channels"][0]["orders"][0], answer["channels"][0]["vectors"][0]);
    assert_eq!(phase["orbit"]["whirl"], "y-to-x");
    assert!(sandbox.fail(&["phase", "fan.wav", "--slow-roll"], 1).contains("leave out --slow-roll"));
    assert!(sandbox.fail(&["phase", "fan.wav", "--plot", "bode", "--figure", "a.png"], 1).contains("record a run-up"));
}
