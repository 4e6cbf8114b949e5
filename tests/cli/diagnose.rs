//! `salma diagnose`.

use super::Sandbox;

fn with_recording(kind: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.succeed(&["simulate", kind, "--duration", "1", "--out", "a.wav"]);
    sandbox
}

fn arguments(flags: &str) -> Vec<&str> {
    ["diagnose", "a.wav"].into_iter().chain(flags.split_whitespace()).collect()
}

#[test]
fn every_way_of_giving_the_machine_names_the_same_fault() {
    let sandbox = with_recording("inner");
    std::fs::write(sandbox.path("own.csv"), b"name;bpfi\nL\xfcfter;5,415\n").unwrap();
    for flags in [
        "--rpm 1750 --bearing 6205",
        "--speed-hz 29.2 --geometry 9,7.94,39.04",
        "--rpm 1770 --orders bpfo=3.585,bpfi=5.415,bsf=2.357,ftf=0.398",
        "--rpm 1750 --catalogue own.csv --bearing lüfter",
    ] {
        let answer = sandbox.json(&arguments(&format!("{flags} --no-extractions")));
        assert_eq!(answer["verdict"], "inner", "{flags}");
        assert!((answer["findings"][0]["found_hz"].as_f64().unwrap() - 158.3).abs() < 0.5, "{flags}");
    }
}

#[test]
fn the_answer_holds_the_extraction_the_zone_and_a_figure() {
    let sandbox = with_recording("outer");
    let flags = arguments("--rpm 1750 --bearing 6205 --unit g --iso-class 2-rigid --custom Vanes=200 --figure e.svg");
    let words = sandbox.succeed(&flags);
    assert!(
        words.starts_with("Severity 3, advanced. Act: Outer race fault. ")
            && words.contains("Outer race fault likely: 104."),
        "{words}"
    );
    assert!(["Kept energy", "(B begins at 1.4", "Vanes"].iter().all(|part| words.contains(part)), "{words}");
    assert!(std::fs::read_to_string(sandbox.path("e.svg")).unwrap().contains("BPFO 104."));
}

#[test]
fn without_a_bearing_it_lists_the_rates() {
    let answer = with_recording("outer").json(&arguments(""));
    assert_eq!(answer["verdict"], "inconclusive");
    assert!((answer["candidates"][0]["hz"].as_f64().unwrap() - 104.2).abs() < 0.5);
}

#[test]
fn a_bad_machine_is_refused_with_its_remedy() {
    let sandbox = with_recording("healthy");
    for (flags, status, words) in [
        ("--rpm -5", 1, "give a value from"),
        ("--rpm 1750 --bearing 9999", 1, "choose from SKF 6205"),
        ("--geometry 9,39,7.9", 1, "which diameter is which"),
        ("--catalogue absent.csv", 1, "absent.csv"),
        ("--orders bpfx=3", 2, "write it like"),
        ("--bearing 6205 --orders bpfo=3", 2, "cannot be used with"),
    ] {
        assert!(sandbox.fail(&arguments(flags), status).contains(words), "{flags}");
    }
}
