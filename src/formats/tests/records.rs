//! Text that is no plain table: records in cells, packets, JSON and logs.

use super::shapes::{Line, RATE, ROWS, Way, both, joined, shaped};
use super::*;

#[test]
fn a_record_in_one_cell_or_list_keeps_every_sample() {
    let [one, two] = [a, b].map(|series| first(ROWS, series));
    type Record = dyn Fn(&[f32]) -> String;
    let ways: [Way<Record>; _] = [
        ("point,samples\n", &|values| format!("3,{}", joined(values, ";"))),
        ("samples,point\n", &|values| format!("{},3", joined(values, "|"))),
        ("", &|values| format!("3,\"{}\"", joined(values, ","))),
        ("id,data,note\n", &|values| format!("3,\"[{}]\",fine", joined(values, ", "))),
        ("", &|values| format!("2024-02-01 13:00:01,[{}]", joined(values, ","))),
        ("", &|values| format!("3;{}", joined(values, " ").replace('.', ","))),
        ("", &|values| format!("2024-02-01 13:00:01,pump,{}", joined(values, ","))),
    ];
    for (head, row) in ways {
        assert_holds(&row(&one[..2]), &read(format!("{head}{}\n{}\n", row(&one), row(&two))), &both(None));
    }
    let lines = |separator: &str| {
        one.chunks(7).map(|it| joined(it, separator)).collect::<Vec<_>>().join(&format!("{separator}\n"))
    };
    for text in [
        format!("[{}]", lines(" ")),
        format!("x = array([{}], dtype=float32)", lines(", ")),
        format!("const float x[600] = {{\n{}\n}};\n", lines(", ")),
    ] {
        assert_holds(&text[..20], &read(&text), &[(one.clone(), None)]);
    }
    assert_refused(try_read("[0.5 0.25 0.125 ... 0.5 0.25 0.75]"), "in place of most values");
}

#[test]
fn packets_that_follow_on_are_joined_and_a_lost_one_is_a_gap() {
    let wave = first(ROWS, a);
    let packets = |lost: usize, line: &dyn Fn(f64, String) -> String| {
        let kept = wave.chunks(40).enumerate().filter(|(index, _)| *index != lost);
        kept.map(|(index, values)| line(time_s(40 * index), joined(values, ",")) + "\n").collect::<String>()
    };
    let json = |time_s: f64, list: String| format!(r#"{{"ts": {}, "fs": 2560, "samples": [{list}]}}"#, 1.7e9 + time_s);
    let csv = "Sample rate: 2560 Hz\ntime,samples\n".to_owned()
        + &packets(99, &|time_s, list| format!("{time_s},\"{list}\""));
    for text in [packets(99, &json), csv] {
        assert_holds("packets", &read(&text), &[(wave.clone(), RATE)]);
        assert_eq!(notes(&read(&text)), "");
    }
    assert_refused(read(packets(3, &json)).select(&Selection::default()), "at sample 121");
    let hourly = packets(99, &|time_s, list| json(time_s * 230_400.0, list));
    assert_eq!((read(&hourly).channels.len(), shaped(&hourly, Shape::Across).channels.len()), (15, 1));
}

pub(super) fn json_layouts(rows: usize) -> Vec<String> {
    let [x, y] = [a, b].map(|series| joined(&first(rows, series), ","));
    let each = |row: &dyn Fn(usize, f64, f32, f32) -> String, joint: &str| {
        (0..rows).map(|index| row(index, time_s(index), a(index), b(index))).collect::<Vec<_>>().join(joint)
    };
    let pairs = each(&|_, _, a, b| format!("[{a},{b}]"), ",");
    let keyed = |pick: fn(f64, f32, f32) -> f64| each(&|index, t, a, b| format!(r#""{index}":{}"#, pick(t, a, b)), ",");
    vec![
        format!(r#"{{"x": [{x}], "y": [{y}], "sampleRate": 2560}}"#),
        format!(r#"{{"meta": {{"fs": {{"value": 2.56, "unit": "kHz"}}}}, "data": {{"x": [{x}], "y": [{y}]}}}}"#),
        format!(
            r#"{{"channels": [{{"name": "x", "fs": 2560, "data": [{x}]}}, {{"name": "y", "fs": 2560, "data": [{y}]}}]}}"#
        ),
        format!(r#"{{"interval_ms": 0.390625, "sensors": [{{"name": "x"}}, {{"name": "y"}}], "values": [{pairs}]}}"#),
        format!(r#"{{"fs": "2560 Hz", "data": [[{x}], [{y}]]}}"#),
        format!("[{}]", each(&|_, t, a, b| format!(r#"{{"t": {t}, "acc": {{"x": {a}, "y": "{b}"}}}}"#), ",")),
        format!(
            r#"{{"time": {{{}}}, "x": {{{}}}, "y": {{{}}}}}"#,
            keyed(|t, _, _| t),
            keyed(|_, a, _| a.into()),
            keyed(|_, _, b| b.into())
        ),
        each(&|_, t, a, b| format!("[{t}, {a}, {b}]"), "\n"),
        each(&|_, t, a, b| format!(r#"{{"at": "2024-02-01T13:00:{t:012.9}Z", "xy": [{a}, {b}]}}"#), "\n"),
        "{\"fs\": 2560}\n".to_owned()
            + &each(&|_, _, a, b| format!(r#"{{"axis":"x","v":{a}}} {{"axis":"y","v":{b}}}"#), "\n"),
        format!(
            r#"[{{"point": 1, "fs": 2560, "axes": [{{"direction": 0, "values": [{x}]}}, {{"direction": 1, "values": [{y}]}}]}}]"#
        ),
        format!(r#"{{"fs": 2560, "x": ["{}"], "y": [{y}]}}"#, x.replace(',', "\",\"")),
    ]
}

#[test]
fn json_in_many_layouts() {
    for text in json_layouts(ROWS) {
        let recording = try_read(&text).unwrap_or_else(|error| panic!("{}: {error}", &text[..60]));
        assert_holds(&text[..60], &recording, &both(RATE));
        assert_eq!((recording.format, notes(&recording).as_str()), ("JSON", ""), "{}", &text[..60]);
    }
    let holed = json_layouts(ROWS)[0].replacen(&format!(",{},", a(40)), ",NaN,", 1);
    assert_eq!(notes(&read(holed)), "x has no usable value at sample 41");
    let beside_path =
        json_layouts(ROWS)[0].replacen('{', r#"{"path": "C:\\data\\", "say": "\"NaN\"", "max": -Infinity, "#, 1);
    assert_holds("backslashes", &read(beside_path), &both(RATE));
    let lines = &json_layouts(ROWS)[8];
    assert_says(notes(&read(&lines[..lines.len() - 9])), "cut off");
    assert_refused(try_read(r#"{"x": [1, 2, 3"#), "the JSON file is damaged");
}

#[test]
fn serial_monitor_logs() {
    let ways: [(&Line, _); _] = [
        (&|_, a, b| format!("ax:{a},ay:{b}"), None),
        (&|_, a, b| format!("X = {a} g\tY = {b} g"), None),
        (&|_, a, b| format!("Accel X: {a}, Y: {b} m/s^2"), None),
        (&|_, a, b| format!("ax={a}; ay={b}").replace('.', ","), None),
        (&|_, a, b| format!("Sensor 1: {a}\nSensor 2: {b}"), None),
        (&|t, a, b| format!(">t_ms:{}\n>x:{a}\n>y:{b}", 1e3 * t), RATE),
        (&|t, a, b| format!("13:00:{t:012.9} -> {a},{b}"), RATE),
        (&|t, a, b| format!("[13:00:{t:012.9}] x={a} y={b}"), RATE),
    ];
    for (line, rate_hz) in ways {
        let recording =
            read(table("Booting v1.2\nSensor found\n", ROWS, |index| line(time_s(index), a(index), b(index))));
        assert_holds(&line(0.5, 0.5, 0.5), &recording, &both(rate_hz));
        assert_eq!(notes(&recording), "", "{}", line(0.5, 0.5, 0.5));
    }
    let garbled = read(table("ODR: 2560 Hz\n", ROWS, |n| {
        if n == 40 { "ax:0.ay".into() } else { format!("ax:{},ay:{}", a(n), b(n)) }
    }));
    assert_eq!((names(&garbled), garbled.channels[0].rate_hz), (vec!["ax", "ay"], RATE));
    assert_refused(garbled.select(&Selection::default()), "at line 42");
}
