use std::fs;
use std::io::Write;
use std::process::Stdio;

use serde_json::Value;

use crate::Sandbox;

const MACHINE: [&str; 4] = ["--rpm", "1750", "--bearing", "6205"];

/// A folder with a faulty, a broken and a sound recording, in that natural order.
fn route() -> Sandbox {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("route")).unwrap();
    for (kind, name) in [("outer", "route/2.wav"), ("healthy", "route/10.wav")] {
        sandbox.succeed(&["simulate", kind, "--duration", "1", "--out", name]);
    }
    fs::write(sandbox.path("route/3.wav"), "RIFF").unwrap();
    sandbox
}

fn batch<'a>(arguments: &[&'a str]) -> Vec<&'a str> {
    [&["batch"], arguments, &MACHINE].concat()
}

fn rows(lines: &[u8]) -> Vec<Value> {
    str::from_utf8(lines).unwrap().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn verdicts(rows: &[Value]) -> Vec<&str> {
    rows.iter().map(|row| if row["error"].is_string() { "error" } else { row["verdict"].as_str().unwrap() }).collect()
}

#[test]
fn a_bad_file_is_a_row_and_the_rest_go_on_in_order_on_any_threads() {
    let sandbox = route();
    let [one, many] = ["1", "4"].map(|threads| sandbox.run(&batch(&["route", "--threads", threads])));
    assert_eq!((one.status.code(), &one.stdout), (Some(1), &many.stdout));
    assert_eq!(verdicts(&rows(&one.stdout)), ["outer", "error", "none"]);
}

#[test]
fn the_status_and_the_advice_lead_a_row_and_an_unread_file_is_never_ok() {
    let sandbox = route();
    let rows = rows(&sandbox.run(&batch(&["route"])).stdout);
    assert_eq!(rows.iter().map(|row| row["status"].as_str().unwrap()).collect::<Vec<_>>(), ["act", "unknown", "ok"]);
    assert!(rows[0].as_object().unwrap().keys().take(3).eq(["file", "status", "advice"]));
    let table = sandbox.succeed(&batch(&["route/2.wav", "--format", "csv"]));
    assert!(table.contains(",act,") && table.contains(rows[0]["advice"].as_str().unwrap()), "{table}");
}

#[test]
fn a_row_holds_what_diagnose_says() {
    let sandbox = route();
    let row = rows(sandbox.succeed(&batch(&["route/2.wav", "--extractions"])).as_bytes()).remove(0);
    for (key, value) in sandbox.json(&[&["diagnose", "route/2.wav"], &MACHINE[..]].concat()).as_object().unwrap() {
        assert_eq!(row.get(key), Some(value), "{key}");
    }
}

#[test]
fn a_list_on_standard_input_keeps_its_order() {
    let sandbox = route();
    for (arguments, list) in [(&["-"][..], "route/10.wav\r\n\r\nroute/2.wav"), (&[], "route/10.wav\0route/2.wav\0")] {
        let mut child = sandbox
            .command(&batch(arguments))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        child.stdin.take().unwrap().write_all(list.as_bytes()).unwrap();
        assert_eq!(verdicts(&rows(&child.wait_with_output().unwrap().stdout)), ["none", "outer"]);
    }
    assert!(sandbox.fail(&["batch"], 2).contains("standard input"));
}

#[test]
fn a_manifest_gives_each_file_its_settings() {
    let sandbox = route();
    let manifest = "File;RPM;bpfi;remark\n2.wav;;;\n2.wav;1750,0;3,575;\n2.wav;fast;;\n2.wav;1;2;3;4\n;;;\n";
    fs::write(sandbox.path("route/list.csv"), manifest).unwrap();
    let output = sandbox.run(&batch(&["route/list.csv"]));
    let rows = rows(&output.stdout);
    // The second row passes the outer race's order off as the inner one's.
    assert_eq!([&rows[0], &rows[1]].map(|row| row["lines"][0]["label"].as_str().unwrap()), ["BPFO", "BPFI"]);
    assert!(rows[2]["error"].as_str().unwrap().starts_with("line 4 of") && rows[2].to_string().contains("fast"));
    assert!(rows[3].to_string().contains("more cells") && rows.len() == 4);
    assert!(String::from_utf8_lossy(&output.stderr).contains("ignored: remark"));
}

#[test]
fn a_run_cut_off_anywhere_resumes_to_the_same_file() {
    let sandbox = route();
    for name in ["route/rows.jsonl", "route/rows.csv"] {
        let resume = batch(&["route", "--out", name, "--resume"]);
        sandbox.fail(&resume, 1);
        let whole = fs::read(sandbox.path(name)).unwrap();
        let line_end = whole.iter().position(|byte| *byte == b'\n').unwrap();
        for length in [0, line_end - 3, line_end + 1, whole.len() - 1, whole.len()] {
            fs::write(sandbox.path(name), &whole[..length]).unwrap();
            sandbox.fail(&resume, 1);
            assert!(fs::read(sandbox.path(name)).unwrap() == whole, "{name} cut at {length}");
        }
        assert!(sandbox.fail(&[&resume[..], &["--unit", "mm/s"]].concat(), 1).contains("other settings"));
        assert!(fs::read(sandbox.path(name)).unwrap() == whole);
    }
}

#[test]
fn resuming_reads_no_finished_file_again() {
    let sandbox = route();
    sandbox.succeed(&batch(&["route/2.wav", "--out", "rows.jsonl"]));
    fs::remove_file(sandbox.path("route/2.wav")).unwrap();
    sandbox.succeed(&batch(&["route/2.wav", "route/10.wav", "--out", "rows.jsonl", "--resume"]));
    assert_eq!(verdicts(&rows(&fs::read(sandbox.path("rows.jsonl")).unwrap())), ["outer", "none"]);
}

#[test]
fn nothing_else_is_overwritten() {
    let sandbox = route();
    fs::write(sandbox.path("notes.txt"), "mine").unwrap();
    assert!(sandbox.fail(&batch(&["route", "--out", "route/3.wav"]), 1).contains("is an input"));
    assert!(sandbox.fail(&batch(&["route", "--out", "notes.txt", "--resume"]), 1).contains("cannot resume"));
    assert!(sandbox.fail(&batch(&["route", "--out", "notes.txt", "--report", "a.doc"]), 1).contains(".pdf"));
    assert_eq!(
        ["route/3.wav", "notes.txt"].map(|name| fs::read_to_string(sandbox.path(name)).unwrap()),
        ["RIFF", "mine"]
    );
}

#[test]
fn no_file_that_a_setting_names_is_overwritten() {
    let sandbox = route();
    let log = "time,rpm\n0,1750\n1,1750\n";
    fs::write(sandbox.path("log.csv"), log).unwrap();
    let typed = ["batch", "route/2.wav", "--speed-file", "log.csv", "--out", "log.csv"];
    assert!(sandbox.fail(&typed, 1).contains("is an input"));
    for manifest in ["file,speed-file\nroute/2.wav,log.csv\n", "file,catalogue,rpm\nroute/2.wav,log.csv,fast\n"] {
        fs::write(sandbox.path("list.csv"), manifest).unwrap();
        assert!(sandbox.fail(&["batch", "list.csv", "--out", "log.csv"], 1).contains("is an input"));
    }
    assert_eq!(fs::read_to_string(sandbox.path("log.csv")).unwrap(), log);
}

#[test]
fn a_slip_of_the_hand_costs_no_earlier_results() {
    let sandbox = route();
    for (flag, name) in [("--out", "rows.jsonl"), ("--trend", "trend.json")] {
        fs::write(sandbox.path(name), "earlier").unwrap();
        for slip in [
            &["rout"][..],
            &["route/2.wav", "route/*.wv"],
            &["route", "--reference", "route/1.wav"],
            &["route", "--channel", "7"],
        ] {
            assert!(sandbox.fail(&batch(&[slip, &[flag, name]].concat()), 1).contains("is kept"), "{slip:?}");
            assert_eq!(fs::read_to_string(sandbox.path(name)).unwrap(), "earlier", "{slip:?}");
        }
    }
    sandbox.fail(&batch(&["route/3.wav", "route/2.wav", "--out", "rows.jsonl"]), 1);
    assert_eq!(verdicts(&rows(&fs::read(sandbox.path("rows.jsonl")).unwrap())), ["error", "outer"]);
}

#[test]
fn a_manifest_is_read_as_excel_saves_it() {
    let sandbox = route();
    let unicode = "\u{feff}file\trpm\r\n2.wav\t1750\r\n3.wav\tfast\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    for (bytes, last_line) in [
        (b"sep=;\r\nfile;rpm\r\n2.wav;1750\r\n3.wav;fast\r\n".to_vec(), 4),
        (b"Route 7, north;\r;\r\"Site, hall\";\"File\";rpm\r;2.wav;1750\r;3.wav;fast\r".to_vec(), 5),
        (unicode.collect(), 3),
    ] {
        fs::write(sandbox.path("route/list.csv"), bytes).unwrap();
        let rows = rows(&sandbox.run(&batch(&["route/list.csv"])).stdout);
        assert_eq!(verdicts(&rows), ["outer", "error"]);
        assert!(rows[1]["error"].as_str().unwrap().starts_with(&format!("line {last_line} of")), "{}", rows[1]);
    }
    fs::copy("tests/fixtures/formats/manifest.xlsx", sandbox.path("route/list.xlsx")).unwrap();
    assert_eq!(verdicts(&rows(&sandbox.run(&batch(&["--manifest", "route/list.xlsx"])).stdout)), ["outer"]);
}

#[test]
fn a_name_is_no_formula() {
    let table = String::from_utf8(Sandbox::new().run(&["batch", "=1+1,\"x\".wav", "--format", "csv"]).stdout).unwrap();
    assert!(table.lines().nth(1).unwrap().starts_with("\"'=1+1,\"\"x\"\".wav\","), "{table}");
}

#[test]
fn a_simulated_run_to_failure_shows_its_onset_and_its_stop() {
    let sandbox = Sandbox::new();
    sandbox.succeed(&["simulate", "run-to-failure", "--records", "14", "--duration", "1", "--out", "run"]);
    sandbox.succeed(&batch(&["run", "--trend", "trend.json", "--report", "run.html", "--notes", "<b>Order one"]));
    let trend: Value = serde_json::from_slice(&fs::read(sandbox.path("trend.json")).unwrap()).unwrap();
    let recordings = trend["recordings"].as_array().unwrap();
    // The fault begins in the seventh.
    assert!(recordings[6..9].contains(&trend["departure"]), "{trend}");
    assert_eq!([0, 12, 13].map(|index| recordings[index]["state"].as_str().unwrap()), ["none", "outer", "stopped"]);
    let html = fs::read_to_string(sandbox.path("run.html")).unwrap();
    assert!(["Lasting departure", "Frequency profile", "&lt;b&gt;Order one"].iter().all(|words| html.contains(words)));
}

#[test]
fn diagnose_writes_a_report() {
    let sandbox = route();
    sandbox.succeed(&[&["diagnose", "route/2.wav", "--report", "a.pdf"], &MACHINE[..]].concat());
    assert!(fs::read(sandbox.path("a.pdf")).unwrap().starts_with(b"%PDF"));
}

#[test]
fn wildcards_that_the_shell_has_left_are_expanded_in_natural_order() {
    let sandbox = route();
    let output = sandbox.run(&batch(&["ro*/*.wav", "route/*.flac"]));
    let rows = rows(&output.stdout);
    assert_eq!(verdicts(&rows), ["outer", "error", "none", "error"]);
    assert!(rows[3]["error"].as_str().unwrap().contains("no file fits"));
}

#[test]
fn only_the_format_for_excel_has_a_byte_order_mark_and_it_resumes() {
    let sandbox = route();
    fs::rename(sandbox.path("route/10.wav"), sandbox.path("route/Lüfter.wav")).unwrap();
    let read = |name| fs::read_to_string(sandbox.path(name)).unwrap();
    assert!(sandbox.fail(&batch(&["route", "--out", "plain.csv"]), 1).contains("--format excel"));
    sandbox.fail(&batch(&["route", "--out", "excel.csv", "--format", "excel"]), 1);
    let (plain, excel) = (read("plain.csv"), read("excel.csv"));
    assert!(plain.starts_with("file,") && plain.contains("Lüfter"));
    assert_eq!(excel, format!("\u{feff}{plain}"));

    // A file goes on as it was begun, whichever of the two formats is asked for.
    for (whole, format) in [(&excel, "excel"), (&excel, "csv"), (&plain, "excel")] {
        fs::write(sandbox.path("cut.csv"), &whole[..whole.find("Lüfter").unwrap()]).unwrap();
        let said = sandbox.fail(&batch(&["route", "--out", "cut.csv", "--format", format, "--resume"]), 1);
        assert!(said.contains("2 of 3 rows"), "{said}");
        assert_eq!(&read("cut.csv"), whole);
    }
}
