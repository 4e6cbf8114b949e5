use crate::Sandbox;

/// The numbers of a table, row by row, each under its first cell.
fn table(sandbox: &Sandbox, name: &str) -> Vec<(String, Vec<f64>)> {
    let mut reader = csv::Reader::from_path(sandbox.path(&format!("new/paper/{name}.csv"))).unwrap();
    let row = |record: csv::StringRecord| {
        (record[0].to_owned(), record.iter().skip(1).map(|cell| cell.parse().unwrap_or(f64::NAN)).collect())
    };
    reader.records().map(|record| row(record.unwrap())).collect()
}

#[test]
fn the_papers_findings_come_out_of_simulated_signals() {
    let sandbox = Sandbox::new();
    let printed = sandbox.succeed(&["reproduce", "--out", "new/paper", "--format", "svg", "--draws", "2"]);
    assert!(printed.contains("Wrote 12 figures and 4 tables"), "{printed}");
    assert_eq!(std::fs::read_dir(sandbox.path("new/paper")).unwrap().count(), 16);

    let errors = table(&sandbox, "example1-rmse");
    let mean = |name: &str| errors.iter().find(|(method, _)| method.starts_with(name)).unwrap().1[1];
    for better in ["Published, atan", "Default"] {
        for worse in ["Published, abs", "Band-pass", "Wavelet"] {
            assert!(mean(better) < 0.8 * mean(worse), "{better} against {worse}");
        }
    }

    let iterations = table(&sandbox, "example1-convergence");
    let needed = |mu: &str| iterations.iter().find(|(name, _)| name == mu).unwrap().1[1];
    assert!(2.0 * needed("1") < needed("10"));

    // The NumPy transcription of the paper leaves 1 % at η = 0.099 for R = 16, L = 64 and M = 4, and at the paper's η
    // for M = 8 it leaves 6 %.
    let factors = table(&sandbox, "eta");
    assert_eq!(factors.len(), 8);
    assert!((factors[0].1[3] - 0.099).abs() < 0.004 && (factors[1].1[4] - 6.0).abs() < 1.5, "{factors:?}");
    assert!(factors.iter().filter(|(_, cells)| cells[1] == 4.0).all(|(_, cells)| cells[4] < 1.0), "{factors:?}");

    let (_, default) = &table(&sandbox, "example3")[1];
    assert!((default[2] - 4100.0).abs() < 150.0);
}

#[test]
fn unusable_folders_are_refused_before_any_work() {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("taken"), "mine").unwrap();
    assert!(sandbox.fail(&["reproduce", "--out", "taken"], 1).contains("name a folder"));
    assert!(sandbox.fail(&["reproduce", "--out", "paper", "--cwru", "absent"], 1).contains("absent is no folder"));
    assert!(sandbox.fail(&["reproduce", "--out", "paper", "--cwru", "."], 1).contains("108.mat"));
    assert!(!sandbox.path("paper").exists());
}
