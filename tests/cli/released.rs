//! What scripts and saved files rely on. `tests/fixtures/released` holds what the first release printed.

use std::fs;

use serde_json::Value;

use super::{Sandbox, shipped};

fn fixture(name: &str) -> String {
    fs::read_to_string(shipped(&format!("tests/fixtures/released/{name}"))).unwrap()
}

#[test]
fn every_released_flag_is_still_there_and_takes_what_it_took() {
    let (sandbox, flags) = (Sandbox::new(), fixture("flags.txt"));
    let flags: Vec<Vec<&str>> = flags.lines().map(|line| line.split(' ').collect()).collect();
    for of_command in flags.chunk_by(|a, b| a[0] == b[0]) {
        let help = sandbox.succeed(&[of_command[0][0], "--help"]);
        let lines: Vec<Vec<&str>> = help.lines().map(|line| line.split_whitespace().take(3).collect()).collect();
        for words in of_command {
            let mut listed = lines.iter().filter(|line| line.first().is_some_and(|first| first.starts_with('-')));
            let after = listed.find_map(|line| Some(&line[line.iter().position(|word| *word == words[1])? + 1..]));
            let takes_value = after.map(|after| after.first().is_some_and(|next| next.starts_with('<')));
            assert_eq!(takes_value, Some(words.len() == 3), "{words:?}");
        }
    }
}

/// The values at a path of keys, in which `*` stands for every item of an array.
fn values_at<'a>(value: &'a Value, path: &[&str]) -> Vec<&'a Value> {
    let [step, rest @ ..] = path else { return vec![value] };
    let children =
        if *step == "*" { value.as_array().into_iter().flatten().collect() } else { Vec::from_iter(value.get(step)) };
    children.into_iter().flat_map(|child| values_at(child, rest)).collect()
}

#[test]
fn every_released_json_key_is_still_there_with_its_type() {
    let sandbox = Sandbox::new();
    for run in serde_json::from_str::<Vec<Value>>(&fixture("keys.json")).unwrap() {
        let command = run["command"].as_str().unwrap();
        let printed = sandbox.succeed(&command.split(' ').collect::<Vec<_>>());
        let text = if printed.is_empty() { fs::read_to_string(sandbox.path("trend.json")).unwrap() } else { printed };
        let answer: Value = serde_json::from_str(&text).unwrap();
        for (path, kind) in run["keys"].as_object().unwrap() {
            let fits = |value: &&Value| match kind.as_str().unwrap() {
                "array" => value.is_array(),
                "bool" => value.is_boolean(),
                "number" => value.is_number(),
                "string" => value.is_string(),
                // It was null, which shows only that the key is there.
                _ => true,
            };
            let found = values_at(&answer, &path.split('/').skip(1).collect::<Vec<_>>());
            assert!(found.iter().any(fits), "{command}: {path} is no {kind} but {found:?}");
        }
    }
}

#[test]
fn a_released_batch_resumes_in_its_own_columns() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("run")).unwrap();
    sandbox.succeed(&["simulate", "healthy", "--duration", "1", "--out", "run/2.wav"]);
    for name in ["rows.jsonl", "rows.csv"] {
        let released = fixture(name);
        fs::write(sandbox.path(name), &released).unwrap();
        let command = "batch run/1.wav run/gone.wav run/2.wav --rpm 1750 --bearing 6205 --unit g --resume --out";
        let said = sandbox.fail(&command.split(' ').chain([name]).collect::<Vec<_>>(), 1);
        let resumed = fs::read_to_string(sandbox.path(name)).unwrap();
        let added = resumed.strip_prefix(&released).unwrap();
        assert!(said.contains("2 of 3 rows") && added.lines().count() == 1 && added.contains("run/2.wav"), "{said}");
    }
    let mut table = csv::Reader::from_path(sandbox.path("rows.csv")).unwrap();
    assert_eq!(table.records().map(|row| row.unwrap()[3].to_owned()).collect::<Vec<_>>(), ["inner", "", "none"]);
}

#[test]
fn released_columns_keep_their_places() {
    let header = fixture("rows.csv").lines().next().unwrap().to_owned();
    assert!(Sandbox::new().run(&["batch", "a.wav", "--format", "csv"]).stdout.starts_with(header.as_bytes()));
}
