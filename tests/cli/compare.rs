use serde_json::Value;

use crate::{Sandbox, shipped};

const NAMES: [&str; 6] = ["salma", "bandpass", "wavelet", "mckd", "kurtogram", "cyclic"];

/// `compare` on the simulated Example 1, with more flags.
fn line<'a>(file: &'a str, flags: &[&'a str]) -> Vec<&'a str> {
    [&["compare", file, "--channel", "noisy", "--fault-freq", "100"], flags].concat()
}

fn example() -> String {
    shipped("tests/fixtures/example1.csv")
}

fn column<'a>(answer: &'a Value, key: &str) -> Vec<&'a Value> {
    answer["methods"].as_array().unwrap().iter().map(|method| &method[key]).collect()
}

#[test]
fn on_example_1_salma_beats_the_band_pass_and_the_wavelet() {
    let flags = ["--truth", "clean", "--band", "800:1200", "--band", "1800:2200"];
    let answer = Sandbox::new().json(&line(&example(), &flags));
    assert_eq!(column(&answer, "name"), NAMES);
    let errors = column(&answer, "rmse");
    let [salma, bandpass, wavelet] = [0, 1, 2].map(|row| errors[row].as_f64().unwrap());
    assert!((bandpass - 57.0).abs() <= 1.0 && (wavelet - 58.0).abs() <= 4.0, "{bandpass} {wavelet}");
    assert!(salma < bandpass.min(wavelet));
    assert!(errors[3..].iter().all(|error| error.is_null()));
    assert!((answer["measured_rmse"].as_f64().unwrap() - 150.0).abs() < 5.0);
    assert!((answer["methods"][1]["strongest_line_hz"].as_f64().unwrap() - 100.0).abs() < 1.0);
}

#[test]
fn the_truth_follows_the_range() {
    let answer =
        Sandbox::new().json(&line(&example(), &["--truth", "clean", "--start", "0.1025", "--method", "wavelet"]));
    assert_eq!(column(&answer, "name"), ["salma", "wavelet"]);
    assert!(answer["methods"][0]["rmse"].as_f64().unwrap() < 50.0);
}

#[test]
fn the_profile_gives_the_bands_of_both_carriers() {
    let answer = Sandbox::new().json(&line(&example(), &["--bands-from", "profile", "--method", "bandpass"]));
    assert!(column(&answer, "rmse").iter().all(|error| error.is_null()));
    let bands_hz: Vec<[f64; 2]> = serde_json::from_value(answer["methods"][1]["bands_hz"].clone()).unwrap();
    let passes = |hz: f64| bands_hz.iter().any(|[low, high]| (*low..*high).contains(&hz));
    assert_eq!([1000.0, 1500.0, 2000.0].map(passes), [true, false, true], "{bands_hz:?}");
}

#[test]
fn a_nearly_empty_extraction_gives_no_line_and_no_band() {
    let flags = ["--strength", "8", "--bands-from", "profile", "--method", "bandpass"];
    let answer = Sandbox::new().json(&line(&example(), &flags));
    assert_eq!(answer["methods"][0]["summary"], "keeps 0.0 % of the energy");
    assert!(answer["methods"][0]["strongest_line_hz"].is_null());
    assert!(answer["warnings"].to_string().contains("the frequency profile has no peak"));
}

#[test]
fn a_method_that_lacks_samples_leaves_the_others_standing() {
    let answer = Sandbox::new().json(&line(&example(), &["--duration", "0.05", "--figure", "short.svg"]));
    let failed: Vec<bool> = column(&answer, "error").iter().map(|error| error.is_string()).collect();
    assert_eq!(failed, NAMES.map(|name| name == "mckd"));
    assert!(answer["warnings"].to_string().contains("needs 6 fault periods"));
}

#[test]
fn the_table_the_figure_and_the_estimates_name_every_method() {
    let sandbox = Sandbox::new();
    let table = sandbox.succeed(&line(&example(), &["--truth", "clean", "--figure", "all.svg", "--out", "all.csv"]));
    let figure = std::fs::read_to_string(sandbox.path("all.svg")).unwrap();
    for title in ["SALMA", "Band-pass", "Wavelet", "MCKD", "Kurtogram", "Cyclic spectra", "RMSE"] {
        assert!(table.contains(title) && figure.contains(title), "{title}");
    }
    let estimates = std::fs::read_to_string(sandbox.path("all.csv")).unwrap();
    assert_eq!((estimates.lines().next(), estimates.lines().count()), (Some("time_s,salma,bandpass,wavelet"), 4001));
}

#[test]
fn unusable_flags_are_named() {
    let sandbox = Sandbox::new();
    for (flags, status, named) in [
        (["--band", "1200:800"], 1, "1200–800 Hz holds nothing"),
        (["--band", "9000:9500"], 1, "8000 Hz"),
        (["--band", "800"], 2, "two numbers"),
        (["--truth", "nobody"], 1, "nobody"),
        (["--truth", "noisy"], 1, "both the measured channel and the truth"),
        (["--mckd-shift", "0"], 1, "1 to 10"),
        (["--max-cyclic-freq", "-1"], 1, "above 0"),
        (["--figure", "a.gif"], 1, "a.gif"),
    ] {
        let message = sandbox.fail(&line(&example(), &flags), status);
        assert!(message.contains(named), "{flags:?}: {message}");
    }
    std::fs::copy(example(), sandbox.path("own.csv")).unwrap();
    assert!(sandbox.fail(&line("own.csv", &["--out", "own.csv"]), 1).contains("never overwritten"));
}
