use super::{Sandbox, shipped};

/// A CSV's header and its columns of numbers.
pub fn columns(sandbox: &Sandbox, name: &str) -> (Vec<String>, Vec<Vec<f64>>) {
    let mut reader = csv::Reader::from_path(sandbox.path(name)).unwrap();
    let header: Vec<String> = reader.headers().unwrap().iter().map(String::from).collect();
    let rows: Vec<csv::StringRecord> = reader.records().map(Result::unwrap).collect();
    let column = |index| rows.iter().filter_map(|row| row[index].parse().ok()).collect();
    (header.clone(), (0..header.len()).map(column).collect())
}

fn example(sandbox: &Sandbox) {
    sandbox.succeed(&["simulate", "example1", "--seed", "3", "--out", "in.csv"]);
}

#[test]
fn only_the_fault_frequency_is_needed_and_the_parts_add_up() {
    let sandbox = Sandbox::new();
    example(&sandbox);
    let result = sandbox.json(&["extract", "in.csv", "--fault-freq", "100", "--out", "out.csv"]);
    let ((_, input), (header, output)) = (columns(&sandbox, "in.csv"), columns(&sandbox, "out.csv"));
    assert_eq!(header, ["time_s", "extracted", "residual"]);
    let rms = |value: &dyn Fn(usize) -> f64| ((0..4000).map(|n| value(n).powi(2)).sum::<f64>() / 4000.0).sqrt();
    assert!(rms(&|n| output[1][n] + output[2][n] - input[1][n]) < 1e-3);
    assert!(rms(&|n| output[1][n] - input[2][n]) < 40.0);
    let kept = (rms(&|n| output[1][n]) / rms(&|n| input[1][n])).powi(2);
    assert!((result["kept_energy"].as_f64().unwrap() - kept).abs() < 1e-3);
    assert!(result["converged"] == true && result["iterations"].is_u64() && result["solve_seconds"].is_f64());
    assert!(result["warnings"][0].as_str().unwrap().contains("noisy"), "the channel that was taken is named");
}

#[test]
fn a_range_keeps_its_place_and_threads_change_nothing() {
    let sandbox = Sandbox::new();
    example(&sandbox);
    for (threads, out) in [("1", "one.csv"), ("3", "three.csv")] {
        sandbox.succeed(&[
            "extract",
            "in.csv",
            "--fault-freq",
            "100",
            "--start",
            "0.05",
            "--duration",
            "0.1",
            "--threads",
            threads,
            "--out",
            out,
        ]);
    }
    let (_, output) = columns(&sandbox, "one.csv");
    assert_eq!((output[0][0], output[0].len()), (0.05, 1600));
    assert_eq!(output, columns(&sandbox, "three.csv").1);
}

#[test]
fn figures_and_numbers_need_no_display() {
    let sandbox = Sandbox::new();
    let project = shipped("sample_data/example1.salma");
    for (name, start) in [("a.png", &b"\x89PNG"[..]), ("a.pdf", b"%PDF"), ("a.svg", b"<")] {
        sandbox.succeed(&["extract", &project, "--figure", name, "--dpi", "100"]);
        assert!(std::fs::read(sandbox.path(name)).unwrap().starts_with(start));
    }
    let svg = std::fs::read_to_string(sandbox.path("a.svg")).unwrap();
    for words in ["Time signal", "Envelope spectrum", "STFT magnitude", "Frequency profile", "Time (s)", "R = "] {
        assert!(svg.contains(words), "{words}");
    }
    sandbox.succeed(&["extract", &shipped("sample_data/inner-race.salma"), "--figure", "crowded.svg"]);
    let svg = std::fs::read_to_string(sandbox.path("crowded.svg")).unwrap();
    for line in ["BPFO", "BPFI", "BSF", "2×BSF", "FTF", "Shaft"] {
        assert!(svg.contains(&format!(">{line}<")), "{line} has no label");
    }
    sandbox.succeed(&["extract", &project, "--plot", "time", "--show", "0.1:0.2", "--numbers", "time.csv"]);
    assert_eq!(columns(&sandbox, "time.csv").1[0].len(), 1602);
}

#[test]
fn a_project_reproduces_its_result_and_notices_another_recording() {
    let sandbox = Sandbox::new();
    example(&sandbox);
    let first = sandbox.json(&[
        "extract",
        "in.csv",
        "--fault-freq",
        "100",
        "--penalty",
        "log",
        "--lambda",
        "15",
        "--save-project",
        "a.salma",
    ]);
    let again = sandbox.json(&["extract", "a.salma"]);
    assert_eq!((&first["settings"], &first["kept_energy"]), (&again["settings"], &again["kept_energy"]));
    assert_eq!(sandbox.json(&["extract", "a.salma", "--periods", "3"])["settings"]["periods"], 3);

    std::fs::rename(sandbox.path("in.csv"), sandbox.path("moved.csv")).unwrap();
    assert!(sandbox.fail(&["extract", "a.salma"], 1).contains("--recording"));
    assert_eq!(sandbox.json(&["extract", "a.salma", "--recording", "moved.csv"])["kept_energy"], first["kept_energy"]);
    sandbox.succeed(&["simulate", "example1", "--seed", "4", "--out", "in.csv"]);
    assert!(sandbox.fail(&["info", "a.salma"], 1).contains("has changed"));
}

#[test]
fn bad_input_is_named_with_what_would_work() {
    let sandbox = Sandbox::new();
    example(&sandbox);
    let before = std::fs::read(sandbox.path("in.csv")).unwrap();
    let wiggle: String = (0..900).map(|n| format!("{}\n", (n * n) % 13)).collect();
    for (name, text) in [
        ("empty.csv", String::new()),
        ("flat.csv", "2\n".repeat(900)),
        ("nan.csv", format!("{wiggle}NaN\n{wiggle}")),
        ("plain.csv", wiggle),
    ] {
        std::fs::write(sandbox.path(name), text).unwrap();
    }
    let cases: [(&[&str], &str); 12] = [
        (&["empty.csv"], "empty"),
        (&["flat.csv", "--fs", "8000"], "2"),
        (&["nan.csv", "--fs", "8000"], "line 901"),
        (&["plain.csv"], "--fs"),
        (&["in.csv", "--duration", "0.01"], "160 samples"),
        (&["in.csv", "--window", "31"], "such as 32"),
        (&["in.csv", "--window", "32", "--fft", "16"], "at least 32"),
        (&["in.csv", "--window", "256"], "window of about"),
        (&["in.csv", "--lambda", "-1"], "-1"),
        (&["in.csv", "--channel", "other"], "clean"),
        (&["in.csv", "--out", "./in.csv"], "never overwritten"),
        (&["in.csv", "--out", "x.csv", "--residual", "x.csv"], "named twice"),
    ];
    for (arguments, named) in cases {
        let message = sandbox.fail(&[&["extract", "--fault-freq", "100"], arguments].concat(), 1);
        assert!(message.lines().last().unwrap().contains(named), "{arguments:?}: {message}");
    }
    assert_eq!(std::fs::read(sandbox.path("in.csv")).unwrap(), before);
}
