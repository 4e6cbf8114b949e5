//! `salma plant`, on the simulated site.

use super::*;

fn counts(status: &Value) -> u64 {
    let points = status["machines"].as_array().unwrap().iter().flat_map(|it| it["points"].as_array().unwrap());
    points.map(|point| point["measurements"].as_u64().unwrap()).sum()
}

#[test]
fn an_addition_that_is_killed_is_finished_by_an_update_and_gives_the_ranked_report() {
    let sandbox = Sandbox::new();
    sandbox.succeed(&["simulate", "plant", "--out", "site"]);
    let mut adding =
        sandbox.command(&["plant", "add", "a.plant", "site", "--unit", "g", "--threads", "1"]).spawn().unwrap();
    let stored = || {
        serde_json::from_slice(&sandbox.run(&["plant", "status", "a.plant", "--json"]).stdout)
            .map_or(0, |it| counts(&it))
    };
    while stored() == 0 && adding.try_wait().unwrap().is_none() {}
    adding.kill().and_then(|()| adding.wait()).unwrap();
    let (kept, added) = (stored(), sandbox.json(&["plant", "update", "a.plant"]));
    assert!(kept > 0 && added["known"] == kept && added["analysed"] == 57 - kept, "{kept}: {added}");

    let status = sandbox.json(&["plant", "status", "a.plant"]);
    let ranked: Vec<String> = (0..5)
        .map(|place| &status["machines"][place])
        .map(|it| format!("{} {}", it["name"], it["status"]).replace('"', ""))
        .collect();
    assert_eq!(ranked, ["Fan 12 act", "Pump 4 act", "Blower 2 unknown", "Conveyor 1 ok", "Pump 3 ok"], "{status}");
    assert!(status["overdue"][0].as_str().unwrap().starts_with("Conveyor 1"));
    sandbox.succeed(&["plant", "event", "a.plant", "Fan 12", "--kind", "note", "--text", "<script>"]);
    sandbox.succeed(&["plant", "report", "a.plant", "--out", "week.html"]);
    let report = std::fs::read_to_string(sandbox.path("week.html")).unwrap();
    assert!(
        report.contains("Outer race fault in fan.inboard")
            && report.contains("&lt;script&gt;")
            && !report.contains("<script>")
    );
}

#[test]
fn a_manifest_places_and_dates_its_rows_and_a_bad_row_stops_nothing() {
    let sandbox = Sandbox::new();
    let [healthy, faulty] = ["healthy", "outer-race"].map(|name| shipped(&format!("sample_data/{name}.wav")));
    let rows = format!(
        "machine,point,time,file\nrig,DE,2025-02-01,{faulty}\nrig,DE,2025-01-01,{healthy}\nrig,DE,soon,{healthy}\nrig,NDE,,{healthy}\n"
    );
    std::fs::write(sandbox.path("route.csv"), rows).unwrap();
    let added = sandbox.json(&["plant", "add", "a.plant", "route.csv", "--rpm", "1750", "--bearing", "6205"]);
    assert!(added["analysed"] == 2 && added["problems"].as_array().unwrap().len() == 2, "{added}");
    let history = sandbox.json(&["plant", "history", "a.plant", "rig", "DE"]);
    assert_eq!([0, 1].map(|place| history["measurements"][place]["status"].as_str().unwrap()), ["ok", "act"]);
    assert!(!sandbox.run(&["plant", "report", "a.plant", "--out", "route.csv"]).status.success());
}

#[test]
fn the_rows_of_a_batch_are_added_without_their_recordings() {
    let sandbox = Sandbox::new();
    std::fs::create_dir_all(sandbox.path("site/pump/DE")).unwrap();
    for (kind, day) in [("healthy", 1), ("outer", 2)] {
        sandbox.succeed(&["simulate", kind, "--duration", "1", "--out", &format!("site/pump/DE/2025-01-0{day}.wav")]);
    }
    let rows = sandbox.succeed(&["batch", "site", "--recursive", "--rpm", "1750", "--bearing", "6205"]);
    let released = std::fs::read_to_string(shipped("tests/fixtures/released/0.1.1/rows.jsonl")).unwrap();
    std::fs::write(sandbox.path("rows.jsonl"), rows + &released + "{\"file\": \"cut of").unwrap();
    std::fs::remove_dir_all(sandbox.path("site")).unwrap();
    let added = sandbox.json(&["plant", "add", "a.plant", "rows.jsonl"]);
    assert!(added["imported"] == 2 && added["problems"].as_array().unwrap().len() == 3, "{added}");
    let status = sandbox.json(&["plant", "status", "a.plant"]);
    assert!(status["machines"][0]["name"] == "pump" && status["machines"][0]["status"] == "act", "{status}");

    std::fs::write(sandbox.path("old.jsonl"), released).unwrap();
    assert!(sandbox.fail(&["plant", "add", "b.plant", "old.jsonl"], 1).contains("run the batch again"));
    assert!(!sandbox.path("b.plant").exists());
}

#[test]
fn a_point_is_added_described_renamed_deleted_and_restored() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("loose")).unwrap();
    sandbox.succeed(&["simulate", "outer", "--duration", "1", "--out", "loose/2025-01-01.wav"]);
    let run = |line: &str| sandbox.succeed(&["plant"].into_iter().chain(line.split(' ')).collect::<Vec<_>>());
    run("edit a.plant pump DE --new --recordings loose --rpm 1750 --bearing 6205 --note <b>spare");
    run("edit a.plant pump --name Mill/P1");
    run("delete a.plant Mill/P1");
    assert!(run("status a.plant").contains("Deleted: Mill/P1"));
    run("restore a.plant Mill/P1");
    run("report a.plant --out week.html");
    let report = std::fs::read_to_string(sandbox.path("week.html")).unwrap();
    assert!(["Mill/P1, DE", "Outer race fault", "&lt;b&gt;spare"].iter().all(|words| report.contains(words)));
}

#[test]
fn a_machine_file_may_name_the_user_s_own_bearings() {
    let sandbox = Sandbox::new();
    std::fs::create_dir_all(sandbox.path("site/pump/DE")).unwrap();
    std::fs::write(sandbox.path("own.csv"), "name,bpfo,bpfi\nSpecial,3.5848,5.4152\n").unwrap();
    let machine = "rpm = 1750\n[[shaft]]\nname = 'motor'\nbearings = { DE = 'Special' }";
    std::fs::write(sandbox.path("site/pump/m.toml"), machine).unwrap();
    let record = |day: u8| {
        let out = format!("site/pump/DE/2025-01-0{day}.wav");
        sandbox.succeed(&["simulate", "outer", "--duration", "1", "--seed", &day.to_string(), "--out", &out])
    };
    record(1);
    assert_eq!(sandbox.json(&["plant", "add", "a.plant", "site", "--catalogue", "own.csv"])["analysed"], 1);
    record(2);
    assert_eq!(sandbox.json(&["plant", "update", "a.plant"])["analysed"], 1);
}
