//! Text whose channels do not simply stand in columns, or that holds no waveform.

use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64;

use super::*;

pub(super) const ROWS: usize = 600;
pub(super) const RATE: Option<f64> = Some(RATE_HZ);

/// A header, and how the lines under it are written.
pub(super) type Way<'a, F> = (&'a str, &'a F);
/// A line from a time and two values.
pub(super) type Line = dyn Fn(f64, f32, f32) -> String;

pub(super) fn both(rate_hz: Option<f64>) -> [(Vec<f32>, Option<f64>); 2] {
    [(first(ROWS, a), rate_hz), (first(ROWS, b), rate_hz)]
}

/// Noise through a resonance at `share` of the sample rate, in steps that text holds exactly.
fn ringing(seed: u64, share: f64, count: usize) -> Vec<f32> {
    let (mut random, mut last) = (Pcg64::seed_from_u64(seed), [0.0; 2]);
    let next = |_| {
        let feedback = 1.6 * (std::f64::consts::TAU * share).cos() * last[0] - 0.64 * last[1];
        last = [feedback + random.sample::<f64, _>(StandardNormal), last[0]];
        (last[0] * 64.0).round() as f32 / 64.0
    };
    (0..count).map(next).collect()
}

pub(super) fn joined(values: &[f32], separator: &str) -> String {
    values.iter().map(f32::to_string).collect::<Vec<_>>().join(separator)
}

pub(super) fn shaped(text: &str, shape: Shape) -> Recording {
    try_with(text, |options| options.shape = Some(shape)).unwrap()
}

#[test]
fn sensors_that_a_column_names_are_separated() {
    type Turn = dyn Fn(usize, usize, f32) -> String;
    let ways: [Way<Turn>; _] = [
        ("time,axis,value\n", &|index, turn, value| format!("{},{},{value}", time_s(index), ["X", "Y"][turn])),
        ("", &|index, turn, value| format!("{};{};{value}", ["DE", "NDE"][turn], time_s(index))),
        ("time,channel,value\n", &|index, turn, value| format!("{},{},{value}", time_s(index), turn + 1)),
        ("", &|index, turn, value| format!("{} {turn} {value}", time_s(index))),
        ("fs=2560\n", &|_, turn, value| format!("{},{value}", ["A", "B"][turn])),
        ("n,t,id,v\n", &|index, turn, value| format!("{},{},{turn},{value}", 2 * index + turn, time_s(index))),
        ("t,a,b\n", &|index, turn, value| format!("{},{}{value}{}", time_s(index), ["", ","][turn], [",", ""][turn])),
    ];
    for (head, row) in ways {
        let line = |index, turn| row(index, turn, [a, b][turn](index));
        let in_turns = table(head, 2 * ROWS, |at| line(at / 2, at % 2));
        assert_holds(&line(1, 1), &read(&in_turns), &both(RATE));
        assert_eq!(notes(&read(&in_turns)), "", "{}", line(1, 1));
    }
    let in_blocks = table("t,where,v,unit\n", 2 * ROWS, |at| {
        let (index, turn) = (at % ROWS, at / ROWS);
        format!("{},{},{},{}", time_s(index), ["motor", "fan"][turn], [a, b][turn](index), ["g", "mm/s"][turn])
    });
    let recording = read(in_blocks);
    assert_holds("blocks", &recording, &both(RATE));
    assert_eq!((names(&recording), recording.channels[1].unit.as_deref()), (vec!["motor", "fan"], Some("mm/s")));
}

#[test]
fn a_column_of_states_separates_no_sensors() {
    for (name, state) in [("state", ["ok", "warn"]), ("tacho", ["0", "1"])] {
        let row = |index: usize| format!("{},{},{}", time_s(index), state[index / 20 % 2], a(index));
        assert_eq!(signal(&read(table(&format!("t,{name},v\n"), ROWS, row))).samples(), first(ROWS, a));
    }
}

#[test]
fn unnamed_sensors_are_separated_by_their_stamps_or_suggested() {
    let value = |at: usize| if at.is_multiple_of(2) { a(at / 2) } else { 4.0 * b(at / 2) };
    let separated = |rate_hz| [(first(ROWS, a), rate_hz), (first(ROWS, |index| 4.0 * b(index)), rate_hz)];
    let stamped = read(table("t,v\n", 2 * ROWS, |at| format!("{},{}", time_s(at / 2), value(at))));
    assert_holds("stamped", &stamped, &separated(RATE));
    assert_eq!(stamped.ambiguities[0].settings(), [Setting::Shape("columns".into())]);

    let bare = table("", 2 * ROWS, |at| value(at).to_string());
    assert_eq!(read(&bare).ambiguities[0].settings(), [Setting::Shape("turns:2".into())]);
    assert_holds("chosen", &shaped(&bare, Shape::Turns(2)), &separated(None));
    assert_eq!(notes(&shaped(&bare, Shape::Columns)), "");
}

#[test]
fn columns_keep_rates_of_their_own() {
    let expected = [(first(ROWS, a), RATE), (first(ROWS, b), Some(RATE_HZ / 2.0))];
    let ways: [Way<Line>; _] = [
        ("t1,a,t2,b\n", &|t, a, b| format!("{t},{a},{},{b}", 2.0 * t)),
        ("", &|t, a, b| format!("{t},{a},{},{b}", 2.0 * t)),
        ("a,time,b,time\n", &|t, a, b| format!("{a},{t},{b},{}", 2.0 * t)),
        ("time fan,time pump,pump,fan\n", &|t, a, b| format!("{},{t},{a},{b}", 2.0 * t)),
        ("Sample rate,2560,1280\na,b\n", &|_, a, b| format!("{a},{b}")),
        ("a\tb\nfs: 2560 Hz\tfs: 1.28 kHz\n", &|_, a, b| format!("{a}\t{b}")),
        ("Fan sample rate: 1280\nPump sample rate: 2560\npump,fan\n", &|_, a, b| format!("{a},{b}")),
    ];
    for (head, row) in ways {
        let recording = read(table(head, ROWS, |index| row(time_s(index), a(index), b(index))));
        assert_holds(head, &recording, &expected);
        assert_eq!(notes(&recording), "", "{head}");
    }
    let slow = |index: usize| if index.is_multiple_of(4) { b(index / 4).to_string() } else { String::new() };
    let sparse = [(first(ROWS, a), RATE), (first(ROWS / 4, b), Some(RATE_HZ / 4.0))];
    assert_holds("timed", &read(table("t,a,b\n", ROWS, |n| format!("{},{},{}", time_s(n), a(n), slow(n)))), &sparse);
    assert_holds("stated", &read(table("fs=2560\na,b\n", ROWS, |n| format!("{},{}", a(n), slow(n)))), &sparse);
}

#[test]
fn a_waveform_that_is_printed_across_columns_is_joined() {
    // The last row is short.
    let wave = ringing(1, 0.1, 6 * 300 - 2);
    let across = |head: &str, lead: &dyn Fn(usize) -> String| {
        table(head, 300, |row| lead(6 * row) + &joined(wave.chunks(6).nth(row).unwrap(), " "))
    };
    let pairs = |place: &dyn Fn(usize, usize) -> usize| {
        let pair = |at: usize| wave.get(at).map(|value| format!("{:.6} {value}", time_s(at)));
        let row = |row| (0..3).filter_map(|column| pair(place(row, column))).collect::<Vec<_>>().join("  ");
        table("Time Accel  Time Accel  Time Accel\n", 600, row)
    };
    for (way, text, rate_hz) in [
        ("bare", across("", &|_| String::new()), None),
        ("indexed", across("fs = 2560\n", &|at| format!("{at} ")), RATE),
        ("timed", across("", &|at| format!("{:.6} ", time_s(at))), RATE),
        ("pairs down", pairs(&|row, column| row + 600 * column), RATE),
        ("pairs in pages", pairs(&|row, column| row / 50 * 150 + row % 50 + 50 * column), RATE),
        ("pairs across", pairs(&|row, column| 3 * row + column), RATE),
    ] {
        assert_holds(way, &read(&text), &[(wave.clone(), rate_hz)]);
        assert_says(notes(&read(&text)), "read as one waveform");
        assert!(shaped(&text, Shape::Columns).channels.len() > 2, "{way}");
    }
    let down = table("", 400, |row| joined(&[0, 400, 800, 1200].map(|start| wave[start + row]), ","));
    assert_says(notes(&read(&down)), "may be one waveform");
    assert_holds("down", &shaped(&down, Shape::Down), &[(wave[..1600].to_vec(), None)]);
}

#[test]
fn only_rows_that_run_on_are_joined() {
    for seed in 0..20 {
        let (share, width) = (0.02 + 0.023 * seed as f64, 4 + seed as usize % 5);
        let wave = ringing(seed, share, ROWS * width);
        let text = |cell: &dyn Fn(usize, usize) -> f32| {
            table("", ROWS, |row| joined(&(0..width).map(|column| cell(row, column)).collect::<Vec<_>>(), "\t"))
        };
        let wrapped = read(text(&|row, column| wave[row * width + column]));
        assert!(wrapped.channels.len() == 1, "{seed}");
        // Sensors close together see much the same, or each its own.
        let noise = ringing(seed + 100, 0.25, ROWS * width);
        assert_eq!(read(text(&|row, column| wave[row] + noise[column * ROWS + row] / 8.0)).channels.len(), width);
        assert_eq!(read(text(&|row, column| wave[column * ROWS + row])).channels.len(), width);
    }
    let phase = |row: usize, phase: f64| (std::f64::consts::TAU * (row as f64 / 50.0 - phase / 3.0)).sin() as f32;
    assert_eq!(read(table("", ROWS, |row| joined(&[0.0, 1.0, 2.0].map(|it| phase(row, it)), ","))).channels.len(), 3);
}

#[test]
fn what_is_no_waveform_gets_no_signal() {
    let magnitudes = ringing(2, 0.2, ROWS).iter().map(|value| value.abs() + 0.01).collect::<Vec<_>>();
    let over_hz = |head: &str| table(head, ROWS, |index| format!("{},{}", 1.25 * index as f64, magnitudes[index]));
    let lone = |head: &str, value: fn(f32) -> f32| table(head, ROWS, |index| value(magnitudes[index]).to_string());
    let decibels = |value: f32| 20.0 * value.log10() - 30.0;
    let given = Selection { rate_hz: RATE, ..Selection::default() };
    for (text, part) in [
        (over_hz("Frequency (Hz),Amplitude (mm/s)\n"), "a spectrum"),
        (over_hz("freq,amp\n"), "a spectrum"),
        (over_hz("X,Y\nCPM,in/s\n"), "a spectrum"),
        (over_hz("Order,g\n"), "a spectrum"),
        (lone("Velocity spectrum\nSample rate: 2560\n", |value| value), "a spectrum"),
        (lone("acc (g²/Hz)\n", |value| value), "a spectrum"),
        (lone("level (dB)\n", decibels), "in dB"),
        (lone("Sample Rate: 16000 Hz, dB scale\n", decibels), "in dB"),
        (lone("Overall (mm/s RMS)\n", |value| value), "overall levels"),
    ] {
        assert_says(notes(&read(&text)), part);
        assert_refused(read(&text).select(&given), part);
        assert!(shaped(&text, Shape::Columns).select(&given).is_ok(), "{part}");
    }
    assert_says(notes(&read(lone("", |value| value))), "never negative");
    for head in ["Spectrum analyser, FFT size 1024\n", "Gain: 20 dB\n", "acc (g RMS)\n"] {
        assert_eq!(notes(&read(table(head, ROWS, |index| a(index).to_string()))), "", "{head}");
    }
    assert_eq!(notes(&read(table("Gain: 20 dB\n", ROWS, |index| (128.0 + 64.0 * a(index)).to_string()))), "");
}

#[test]
fn the_names_are_found_among_several_header_rows() {
    for head in [
        "Time\tIn\tOut\ns\tg\tm/s²\nCoupling: IEPE\tCoupling: IEPE\tCoupling: AC\n",
        "Time\tIn\tOut\ns\tg\tm/s²\n\tIEPE\tAC\n\t100 mV\t10 mV\n",
        "Rig\tMotor\tPump\nTime\tIn\tOut\nRelative\tradial\taxial\ns\tg\tm/s²\n",
        "Name\tIn\tOut\nUnit\tg\tm/s²\nCoupling\tIEPE\tAC\nSample rate\t2560\t2560\n",
        "s\tg\tm/s²\nTime\tIn\tOut\n",
    ] {
        let recording = read(table(head, ROWS, |index| format!("{}\t{}\t{}", time_s(index), a(index), b(index))));
        assert_holds(head, &recording, &both(RATE));
        assert_eq!(
            (names(&recording), recording.channels[1].unit.as_deref()),
            (vec!["In", "Out"], Some("m/s²")),
            "{head}"
        );
    }
}

#[test]
fn cells_may_carry_their_unit() {
    let scope_time = |t: f64| if t < 1e-3 { format!("{} µs", t * 1e6) } else { format!("{}ms", t * 1e3) };
    let ways: [Way<dyn Fn(f64, f32) -> String>; _] = [
        ("Time,acc (g)\n", &|t, a| format!("{t} sec,{a}")),
        ("", &|t, a| format!("{t} s,{a} g")),
        ("", &|t, a| format!("{t} s {a} g")),
        ("t;acc\n", &|t, a| format!("{};{a}g", scope_time(t)).replace('.', ",")),
    ];
    for (head, row) in ways {
        let recording = read(table(head, ROWS, |index| row(time_s(index), a(index))));
        assert_holds(&row(0.5, 0.5), &recording, &[(first(ROWS, a), RATE)]);
        assert_eq!((signal(&recording).unit(), notes(&recording).as_str()), (Some("g"), ""), "{}", row(0.5, 0.5));
    }
}

#[test]
fn a_word_in_the_last_row_costs_no_other_cell_unless_it_names_a_total() {
    let ending = |last: &str| read(table("a,b\n", ROWS, |index| format!("{},{}", a(index), b(index))) + last);
    assert_eq!(ending("error,0.25\n").channels[1].samples.len(), ROWS + 1);
    assert_holds("totals", &ending("Mean,0.01\nSamples,600\n"), &both(None));
}

#[test]
fn keys_may_stand_over_their_values_and_an_angle_is_no_time() {
    let stacked = read(table("Load,RPM,Sample rate (kHz)\n75,1480,2.56\nacc\n", ROWS, |index| a(index).to_string()));
    assert_eq!((stacked.speed_rpm, signal(&stacked).rate_hz()), (Some(1480.0), RATE_HZ));
    let by_angle = read(table("Angle (deg),acc\n", ROWS, |index| format!("{},{}", 2.8125 * index as f64, a(index))));
    assert_holds("angle", &by_angle, &[(first(ROWS, a), None)]);
    assert_says(notes(&by_angle), "128 times a revolution");
}

#[test]
fn a_first_row_with_more_cells_keeps_its_values() {
    let row = |index: usize| format!("{};{} {}", time_s(index), a(index), if index == 0 { ";0.89;0.9" } else { "" });
    let recording = read(table("", ROWS, row));
    assert_holds("extras", &recording, &[(first(ROWS, a), RATE)]);
    assert_says(notes(&recording), "line 1 has 2 cells more");
}

#[test]
fn missing_values_at_the_ends_are_trimmed_and_time_keeps_its_origin() {
    let cell = |index: usize| if (3..ROWS - 2).contains(&index) { a(index).to_string() } else { "NaN".into() };
    let recording = read(table("t,x\n", ROWS, |index| format!("{},{}", time_s(index), cell(index))));
    assert_says(notes(&recording), "x has no values before line 5");
    assert_eq!((signal(&recording).samples(), signal(&recording).start_s()), (&first(ROWS - 2, a)[3..], time_s(3)));
    let later = Selection { start_s: Some(time_s(100)), ..Selection::default() };
    assert_eq!(recording.select(&later).unwrap().signal.samples()[0], a(100));
}

#[test]
fn a_shape_is_saved_as_its_word_and_only_when_it_is_set() {
    let options = ImportOptions { shape: Some(Shape::Turns(3)), ..ImportOptions::default() };
    let json = serde_json::to_string(&options).unwrap();
    assert_says(&json, r#""shape":"turns:3""#);
    assert_eq!(serde_json::from_str::<ImportOptions>(&json).unwrap(), options);
    assert!(!serde_json::to_string(&ImportOptions::default()).unwrap().contains("shape"));
    assert!(["turns:1", "turns:65", "sideways"].iter().all(|word| word.parse::<Shape>().is_err()));
    assert_refused(try_with(fixture("i16.wav"), |options| options.shape = Some(Shape::Down)), "says itself");
}

#[test]
fn numbered_sensors_at_two_rates_are_separated() {
    let of_sensor = |id, count, step: f64, series: fn(usize) -> f32| {
        (0..count).map(move |index| (step * time_s(index) + 1e-4 * f64::from(id), id, series(index)))
    };
    let mut rows: Vec<(f64, u8, f32)> = of_sensor(1, ROWS, 1.0, a).chain(of_sensor(2, 480, 1.25, b)).collect();
    rows.sort_by(|one, other| one.0.total_cmp(&other.0));
    for head in ["time,sensor_id,acc\n", "time,sensor,acc\n", "time,imu,acc\n", ""] {
        let text = table(head, rows.len(), |row| format!("{:.9},{},{}", rows[row].0, rows[row].1, rows[row].2));
        assert_holds(head, &read(text), &[(first(ROWS, a), RATE), (first(480, b), Some(2048.0))]);
    }
    let untimed = table("sensor_id,acc\n", rows.len(), |row| format!("{},{}", rows[row].1, rows[row].2));
    assert_holds("untimed", &read(untimed), &[(first(ROWS, a), None), (first(480, b), None)]);
}

#[test]
fn a_rate_may_stand_in_spare_cells_of_the_first_rows() {
    for (head, spare) in [
        ("X,A,B,Delta Time,Sampling Frequency\nSequence,Volt,Volt,seconds,hertz,\n", [",0.00039063,2560", ""]),
        ("n,A,B,Sample rate (kHz),RPM\n", [",2.56,1480", ",,"]),
        ("n,A,B,Increment\n,g,g,ms\n", [",0.390625", ""]),
        ("n,A,B\n", [",,Sample rate", ",,2560"]),
    ] {
        let text = table(head, ROWS, |n| format!("{n},{},{}{}", a(n), b(n), spare.get(n).unwrap_or(&"")));
        assert_holds(head, &read(text), &both(RATE));
    }
}

#[test]
fn whole_numbers_in_a_large_unit_may_be_raw_counts() {
    let counts = |head: &str| notes(&read(table(head, ROWS, |index| (64.0 * a(index)).to_string())));
    for head in ["acc (g)\n", "acc [m/s²]\n", "v (mm/s)\n", "ch1 (V)\n"] {
        assert_says(counts(head), "raw counts");
    }
    for head in ["acc (mg)\n", "gap (µm)\n", "acc\n"] {
        assert_eq!(counts(head), "", "{head}");
    }
    let pulses = table("ch1 (V)\n", ROWS, |index| (5 * (index / 50 % 2)).to_string());
    assert!(!notes(&read(pulses)).contains("raw counts"));
    let scaled = joined(&first(ROWS, |index| 64.0 * a(index)), ",");
    let json = format!(r#"{{"unit": "mg", "sensitivity": 3.9, "raw": [{scaled}]}}"#);
    assert_says(notes(&read(json)), "sensitivity of 3.9 is not applied");
}

#[test]
fn a_torque_is_no_vibration() {
    for name in ["M [N·m]", "M (Nm)", "M [kN m]", "M_Nm", "M (lbf-ft)"] {
        let recording = read(table(&format!("{name},ch2 [V]\n"), ROWS, |index| format!("{},{}", a(index), b(index))));
        assert_eq!(
            (recording.default_channel(), recording.vibration_channels().collect()),
            (Some(1), vec![1]),
            "{name}"
        );
    }
}

#[test]
fn a_short_name_with_its_unit_is_no_unit() {
    let recording = read(table("Report,\ntime,acc [m/s2]\n", ROWS, |n| format!("{},{}", time_s(n), a(n))));
    assert_eq!((signal(&recording).rate_hz(), signal(&recording).unit()), (RATE_HZ, Some("m/s2")));
}
