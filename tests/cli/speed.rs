use super::Sandbox;

/// A run-up of a bearing with an outer-race fault, and a tachometer in its second channel.
fn run_up() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.succeed(&[
        "simulate",
        "outer",
        "--rpm-range",
        "1200:2400",
        "--pulses",
        "2",
        "--duration",
        "3",
        "--out",
        "up.wav",
    ]);
    sandbox
}

#[test]
fn a_run_up_is_refused_as_steady_and_judged_from_every_source() {
    let sandbox = run_up();
    let diagnose = |flags: &[&str]| {
        sandbox.json(&[&["diagnose", "up.wav", "--bearing", "6205", "--no-extractions"], flags].concat())
    };
    let unfollowed = diagnose(&["--rpm", "1800"]);
    assert_eq!((&unfollowed["status"], &unfollowed["reason"]), (&"unknown".into(), &"speed_not_followed".into()));
    assert!(unfollowed["warnings"].to_string().contains("--tacho ch2"), "{unfollowed}");

    let track =
        sandbox.json(&["speed", "up.wav", "--rpm-range", "1000:2600", "--out", "speed.csv", "--figure", "orders.svg"]);
    assert!((track["speed"]["rpm"].as_f64().unwrap() - 1800.0).abs() < 10.0 && track["speed"]["followed_share"] == 1.0);
    assert!(std::fs::read_to_string(sandbox.path("speed.csv")).unwrap().starts_with("time_s,rpm"));
    let sources: [(&[&str], &str); 3] = [
        (&["--tacho", "2", "--pulses", "2"], "tacho"),
        (&["--rpm-range", "1000:2600"], "signal"),
        (&["--speed-file", "speed.csv"], "file"),
    ];
    for (flags, source) in sources {
        let found = diagnose(flags);
        assert_eq!((&found["verdict"], &found["speed"]["source"]), (&"outer".into(), &source.into()), "{found}");
        assert!((found["speed"]["max_rpm"].as_f64().unwrap() - 2400.0).abs() < 40.0);
    }
    assert!(diagnose(&["--tacho", "2", "--rpm", "1800"])["summary"].as_str().unwrap().contains("2 times the given"));
    assert!(
        sandbox.fail(&["speed", "up.wav", "--speed-file", "speed.csv", "--out", "speed.csv"], 1).contains("speed.csv")
    );
    sandbox.fail(&["speed", "up.wav", "--tacho", "2", "--rpm-range", "1:2"], 2);
}

#[test]
fn a_manifest_and_a_report_carry_the_speed() {
    let sandbox = run_up();
    std::fs::write(sandbox.path("list.csv"), "file,tacho,pulses,rpm_range\nup.wav,2,2,\nup.wav,,,1000:2600\n").unwrap();
    let rows = sandbox.succeed(&["batch", "--manifest", "list.csv", "--bearing", "6205", "--format", "jsonl"]);
    let rows: Vec<serde_json::Value> = rows.lines().map(|row| serde_json::from_str(row).unwrap()).collect();
    assert!(rows.iter().all(|row| row["verdict"] == "outer") && rows[0]["settings_id"] != rows[1]["settings_id"]);

    sandbox.succeed(&[
        "diagnose",
        "up.wav",
        "--bearing",
        "6205",
        "--tacho",
        "2",
        "--pulses",
        "2",
        "--report",
        "up.html",
    ]);
    let report = std::fs::read_to_string(sandbox.path("up.html")).unwrap();
    assert!(report.contains("--tacho 2 --pulses 2") && report.contains("from the tachometer"));
}

#[test]
fn the_average_finds_a_damaged_tooth_on_its_own_shaft_only() {
    let sandbox = Sandbox::new();
    sandbox.succeed(&[
        "simulate",
        "gear-tooth",
        "--rpm-range",
        "1700:1800",
        "--pulses",
        "1",
        "--duration",
        "4",
        "--out",
        "gear.wav",
    ]);
    for source in [["--tacho", "2"], ["--rpm", "1750"]] {
        let fm4 = |shaft| {
            let found =
                sandbox.json(&[&["speed", "gear.wav", "--gears", "23:41", "--average", shaft], &source[..]].concat());
            found["average"]["fm4"].as_f64().unwrap()
        };
        assert!(fm4("1") > 8.0 && fm4("2") < 4.5, "{source:?}: {} and {}", fm4("1"), fm4("2"));
    }
    assert!(sandbox.fail(&["speed", "gear.wav", "--tacho", "2", "--average", "2"], 1).contains("no shaft 2"));
}
