use super::{Sandbox, shipped};

#[test]
fn info_lists_each_channel() {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("a.csv"), "time,acc (g)\n0,1\n0.5,-7\n1,1\n1.5,-7\n").unwrap();
    let info = sandbox.json(&["info", "a.csv"]);
    let channel = info["channels"].as_array().unwrap().iter().find(|channel| channel["unit"] == "g").unwrap();
    assert!(channel["samples"] == 4 && channel["sample_rate_hz"] == 2.0 && channel["rms"] == 5.0, "{channel}");
    let overruled = sandbox.json(&["info", "a.csv", "--fs", "10"]);
    assert!(overruled["warnings"].to_string().contains("the file says 2 Hz"));
}

#[test]
fn bearings_are_found_as_they_are_printed() {
    let sandbox = Sandbox::new();
    let found = sandbox.json(&["bearings", "6309-2Z/C3"]);
    assert!(found[0]["chosen"] == true && (found[0]["orders"]["bpfo"].as_f64().unwrap() - 3.037).abs() < 1e-3);
    let makers = sandbox.succeed(&["bearings", "6202"]);
    assert!(makers.contains("NTN 6202") && makers.contains("2.611") && makers.contains("NTN has 7"), "{makers}");
    assert!(sandbox.fail(&["bearings", "9999"], 1).contains("geometry or orders"));
}

#[test]
fn bad_usage_ends_with_status_2() {
    let sandbox = Sandbox::new();
    assert!(sandbox.fail(&["extract", "a.csv"], 2).contains("--fault-freq"));
    assert!(sandbox.fail(&["extract", "a.csv", "--fault-freq", "1", "--penalty", "cubic"], 2).contains("atan"));
    assert!(sandbox.fail(&["extrakt"], 2).contains("neither a command nor a file"));
}

#[cfg(target_os = "linux")]
#[test]
fn with_no_display_it_points_to_the_commands() {
    assert!(Sandbox::new().fail(&[], 1).contains("extract"));
}

#[test]
fn every_command_has_an_example_and_a_completion() {
    let sandbox = Sandbox::new();
    let script = sandbox.succeed(&["completions", "bash"]);
    for command in [
        "info",
        "extract",
        "diagnose",
        "compare",
        "batch",
        "bearings",
        "spectrum",
        "simulate",
        "reproduce",
        "completions",
    ] {
        assert!(sandbox.succeed(&[command, "--help"]).contains(&format!("  salma {command} ")), "{command}");
        assert!(script.contains(&format!("salma,{command})")), "{command}");
    }
}

#[test]
fn the_samples_are_what_simulate_makes_and_get_their_verdicts() {
    let sandbox = Sandbox::new();
    for (kind, verdict) in [
        ("inner-race", "inner"),
        ("outer-race", "outer"),
        ("healthy", "none"),
        ("gearbox-rub", "shaft"),
        ("belt-fan", "outer"),
    ] {
        sandbox.succeed(&["simulate", kind, "--out", "made.wav"]);
        let [made, kept] =
            ["made.wav".into(), shipped(&format!("sample_data/{kind}.wav"))].map(|path| sandbox.json(&["info", &path]));
        // Sines differ in their last digit between systems.
        let [made, kept] = [made, kept].map(|info| info["channels"][0]["rms"].as_f64().unwrap());
        assert!((made / kept - 1.0).abs() < 1e-6, "{kind}");
        assert_eq!(sandbox.json(&["diagnose", &shipped(&format!("sample_data/{kind}.salma"))])["verdict"], verdict);
    }
}
