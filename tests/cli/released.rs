//! What scripts and saved files rely on. `tests/fixtures/released` holds what each release printed.

use std::fs;

use serde_json::Value;

use super::{Sandbox, shipped};

const RELEASES: [&str; 2] = ["0.1.0", "0.1.1"];

fn fixture(release: &str, name: &str) -> String {
    fs::read_to_string(shipped(&format!("tests/fixtures/released/{release}/{name}"))).unwrap()
}

#[test]
fn every_released_flag_is_still_there_and_takes_what_it_took() {
    let (sandbox, flags) = (Sandbox::new(), RELEASES.map(|release| fixture(release, "flags.txt")).concat());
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
    RELEASES.into_iter().for_each(has_keys_of);
}

fn has_keys_of(release: &str) {
    let sandbox = Sandbox::new();
    for run in serde_json::from_str::<Vec<Value>>(&fixture(release, "keys.json")).unwrap() {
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
    RELEASES.into_iter().for_each(resumes_rows_of);
}

fn resumes_rows_of(release: &str) {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("run")).unwrap();
    sandbox.succeed(&["simulate", "healthy", "--duration", "1", "--out", "run/2.wav"]);
    for name in ["rows.jsonl", "rows.csv"] {
        let released = fixture(release, name);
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
    let printed = Sandbox::new().run(&["batch", "a.wav", "--format", "csv"]).stdout;
    for release in RELEASES {
        assert!(printed.starts_with(fixture(release, "rows.csv").lines().next().unwrap().as_bytes()), "{release}");
    }
}

#[test]
fn every_kind_of_choice_keeps_its_released_settings_id() {
    let sandbox = Sandbox::new();
    for name in ["a.wav", "before.wav"] {
        sandbox.succeed(&["simulate", "noise", "--duration", "0.1", "--out", name]);
    }
    fs::write(sandbox.path("log.csv"), "time,rpm\n0,1500\n0.1,1510\n").unwrap();
    for line in fixture("0.1.1", "settings-ids.txt").lines() {
        let (id, flags) = line.split_once(' ').unwrap();
        let printed = sandbox.run(&["batch", "a.wav"].into_iter().chain(flags.split(' ')).collect::<Vec<_>>()).stdout;
        assert_eq!(serde_json::from_slice::<Value>(&printed).unwrap()["settings_id"], id, "{flags}");
    }
}
