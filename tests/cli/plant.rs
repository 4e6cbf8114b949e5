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
