//! Features taken together: channels, a reference, a followed speed and a trend must not change one another's answer.

use std::fs;

use serde_json::Value;

use super::Sandbox;
use super::reference::{column, words, write};

/// One pulse a turn at 1750 rpm, at 12 kHz.
fn tacho(samples: usize) -> Vec<f64> {
    let volts =
        |n: usize| 5.0 * (40.0 * (0.1 - ((n as f64 * 1750.0 / 60.0 / 12_000.0).fract() - 0.5).abs())).clamp(0.0, 1.0);
    (0..samples).map(volts).collect()
}

#[test]
fn a_fault_on_the_second_channel_is_found_exactly_when_that_channel_is_judged() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("route")).unwrap();
    let [x, y, faulty] =
        [("healthy", "1"), ("healthy", "2"), ("outer", "3")].map(|(kind, seed)| column(&sandbox, kind, seed, &[]));
    let pulses = tacho(x.len());
    for day in 1..=4 {
        let second = if day == 4 { &faulty } else { &y };
        write(
            &sandbox,
            &format!("route/2025-01-0{day}.csv"),
            "x,y,tacho",
            &[x.clone(), second.clone(), pulses.clone()],
        );
    }
    // The reference states a unit of its own, and has its channels in another order.
    let metric = |column: &[f64]| column.iter().map(|g| 9.80665 * g).collect::<Vec<_>>();
    write(&sandbox, "before.csv", "tacho,y (m/s2),x (m/s2)", &[pulses, metric(&y), metric(&x)]);

    for choice in 0..16 {
        let [all_channels, reference, followed, in_trend] = [1, 2, 4, 8].map(|bit| choice & bit != 0);
        let mut flags = String::from("--channel x --unit g --bearing 6205");
        flags += if all_channels { " --all-channels" } else { "" };
        flags += if reference { " --reference before.csv" } else { "" };
        flags += if followed { " --tacho tacho" } else { " --rpm 1750" };
        let answer = if in_trend {
            let rows = sandbox.succeed(&words(&format!("batch route {flags} --trend trend.json")));
            let trend: Value = serde_json::from_slice(&fs::read(sandbox.path("trend.json")).unwrap()).unwrap();
            let statuses: Vec<&Value> =
                trend["recordings"].as_array().unwrap().iter().map(|it| &it["status"]).collect();
            let last: Value = serde_json::from_str(rows.lines().last().unwrap()).unwrap();
            assert_eq!(
                (&statuses[..3], statuses[3], &trend["status"]),
                (&[&"ok".into(); 3][..], &last["status"], &last["status"]),
                "{flags}"
            );
            last
        } else {
            sandbox.json(&words(&format!("diagnose route/2025-01-04.csv {flags} --no-extractions")))
        };
        let expected = if all_channels { ("act", "outer") } else { ("ok", "none") };
        assert_eq!((answer["status"].as_str().unwrap(), answer["verdict"].as_str().unwrap()), expected, "{flags}");
        assert_eq!(answer["speed"]["source"] == "tacho", followed, "{flags}");
        let first = if all_channels { &answer["channels"][0] } else { &answer };
        assert_eq!(
            first["growth"][0]["factor"].as_f64().map(|it| (100.0 * it).round()),
            reference.then_some(100.0),
            "{flags}"
        );
    }
}

#[test]
fn a_flag_corrects_the_recording_and_only_a_reference_that_states_the_same_or_nothing() {
    let sandbox = Sandbox::new();
    let g = column(&sandbox, "healthy", "1", &[2.0]);
    let table = |name: &str, rate: &str, title: &str, factor: f64, step: usize| {
        let rows: String = g.iter().step_by(step).map(|value| format!("{:.6}\n", factor * value)).collect();
        fs::write(sandbox.path(name), format!("{rate}{title}\n{rows}")).unwrap();
    };
    let [stated, wrong, half] = [12_000, 1000, 6000].map(|hz| format!("Sample rate: {hz} Hz\n"));
    for (now, before, flags) in [
        ((&*stated, "x", 9.80665), (&*stated, "x (g)", 1.0, 1), "--unit m/s2"),
        ((&stated, "x (V)", 1.0), (&stated, "x (V)", 1.0, 1), "--unit g"),
        ((&stated, "x", 1.0), (&stated, "x", 1.0, 1), "--unit g"),
        ((&stated, "x", 0.1), (&stated, "x (g)", 1.0, 1), "--unit V --sensitivity 100"),
        ((&stated, "x (V)", 0.1), (&stated, "x (mV)", 100.0, 1), "--sensitivity 100"),
        ((&stated, "x (mV)", 100.0), (&stated, "x", 100.0, 1), "--sensitivity 100"),
        (("", "x (g)", 1.0), (&half, "x (g)", 1.0, 2), "--fs 12000"),
        ((&wrong, "x (g)", 1.0), (&wrong, "x (g)", 1.0, 1), "--fs 12000"),
    ] {
        table("now.csv", now.0, now.1, now.2, 1);
        table("before.csv", before.0, before.1, before.2, before.3);
        let answer = sandbox.json(&words(&format!("diagnose now.csv --rpm 1750 --reference before.csv {flags}")));
        let once = answer["growth"].as_array().unwrap().iter().find(|growth| growth["label"] == "1×");
        assert!(once.is_some_and(|it| (it["factor"].as_f64().unwrap() - 1.0).abs() < 0.1), "{flags}: {answer:#}");
    }
}

#[test]
fn a_unit_for_all_channels_reaches_no_other_sensor_and_no_channel_with_a_unit_of_its_own() {
    let sandbox = Sandbox::new();
    let g = column(&sandbox, "healthy", "1", &[]);
    let loud: Vec<f64> = g.iter().map(|value| 300.0 * value).collect();
    write(&sandbox, "imu.csv", "ax,ay (mg),gx,gy", &[g.clone(), g, loud.clone(), loud]);
    let answer = sandbox.json(&words("diagnose imu.csv --channel ax --unit g --rpm 1750 --all-channels"));
    let units: Vec<&Value> = answer["channels"].as_array().unwrap().iter().map(|it| &it["levels"]["unit"]).collect();
    assert_eq!(units, ["g", "mg"]);
}
