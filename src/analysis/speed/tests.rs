use std::path::Path;

use super::*;
use crate::simulate::{Kind as Simulated, Recipe};

fn load(folder: &Path, table: &str, speed: SpeedChoice) -> Result<Loaded> {
    let source = Source { speed, ..Source::new(folder.join("record.csv")) };
    std::fs::write(&source.path, table).unwrap();
    source.load(&source.open(&Control::default())?, &Control::default())
}

/// Two seconds of a run-up from 1200 to 2400 rpm, after a column that holds `cell(row, time_s)`.
fn table(title: &str, cell: impl Fn(usize, f64) -> String) -> String {
    let made = Recipe { ramp_rpm: Some([1200.0, 2400.0]), ..Recipe::new(Simulated::Outer, 1) }.run().unwrap();
    let row =
        |(row, sample): (usize, &f32)| format!("{:.7},{},{sample}\n", row as f64 / 12e3, cell(row, row as f64 / 12e3));
    format!("time_s,{title},probe\n{}", made.measured.samples().iter().enumerate().map(row).collect::<String>())
}

fn turns(time_s: f64) -> f64 {
    20.0 * time_s + 5.0 * time_s * time_s
}

fn pulses() -> String {
    table("key", |_, time_s| u8::from((2.0 * turns(time_s)).fract() > 0.8).to_string())
}

fn in_hertz() -> String {
    table("speed (Hz)", |_, time_s| (20.0 + 10.0 * time_s).to_string())
}

#[test]
fn every_source_gives_the_same_run_up() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("speed.csv");
    std::fs::write(&file, "rpm;time_ms\n1200;0\n1500;500\n2400;2000\n").unwrap();
    let steady = SpeedChoice::default;
    let pulse_time = |row: usize, _| {
        if row < 60 { ((0.4 + 0.2 * row as f64 + 3.6).sqrt() - 2.0).to_string() } else { String::new() }
    };
    let cases = [
        (pulses(), SpeedChoice { tacho: Some("key".into()), pulses: Some(2), ..steady() }),
        (pulses(), SpeedChoice { tacho: Some("key".into()), scale: Some(0.5), ..steady() }),
        (table("marks", pulse_time), SpeedChoice { tacho: Some("marks".into()), ..steady() }),
        (in_hertz(), SpeedChoice { channel: Some("speed".into()), ..steady() }),
        (
            table("volts", |_, time_s| (2.0 + time_s).to_string()),
            SpeedChoice { channel: Some("volts".into()), scale: Some(600.0), ..steady() },
        ),
        (in_hertz(), SpeedChoice { file: Some(file), ..steady() }),
        (in_hertz(), SpeedChoice { range_rpm: Some([1100.0, 2600.0]), ..steady() }),
    ];
    for (table, choice) in cases {
        let loaded = load(folder.path(), &table, choice.clone()).unwrap();
        let followed = loaded.speed.unwrap();
        assert_eq!(
            (loaded.channel.as_str(), followed.doubt, followed.judged_s.map(|it| it.map(f64::round))),
            ("probe", None, Some([0.0, 2.0])),
            "{choice:?}"
        );
        for time_s in [0.3, 1.0, 1.8] {
            let error = followed.profile.rpm_at(time_s) / (1200.0 + 600.0 * time_s) - 1.0;
            assert!(error.abs() < 0.005, "{choice:?} at {time_s}: {error}");
        }
    }
}

#[test]
fn a_table_that_was_written_reads_back_with_its_lost_stretch() {
    let folder = tempfile::tempdir().unwrap();
    let profile = SpeedProfile::from_speeds(&[0.0, 1.0, 2.0], &[600.0, 900.0, 700.0], Origin::Signal).unwrap();
    let path = folder.path().join("speed.csv");
    save_speeds(&path, &profile.with_confidence(|time_s| f64::from(time_s < 1.0)), [0.0, 2.0]).unwrap();
    let read = table::read(&path, None, &Control::default()).unwrap();
    assert!((read.turns_at(2.0) - profile.turns_at(2.0)).abs() < 1e-4);
    assert_eq!(speed::longest_run_s(&read, [0.0, 2.0]), Some([0.0, 1.0]));
}

#[test]
fn a_channel_that_looks_like_a_speed_is_offered() {
    let folder = tempfile::tempdir().unwrap();
    let offered = |table: String| {
        let loaded = load(folder.path(), &table, SpeedChoice::default()).unwrap();
        loaded.warnings.iter().flat_map(Notice::settings).find_map(|it| SpeedChoice::default().as_remedied(it))
    };
    assert_eq!(offered(pulses()).unwrap().tacho.as_deref(), Some("key"));
    assert!(offered(in_hertz()).unwrap().channel.unwrap().starts_with("speed"));
    assert_eq!(offered(table("rpm", |_, _| "1500".into())), None);
}

#[test]
fn a_dead_or_miscounted_tachometer_and_a_short_table_get_warnings() {
    let folder = tempfile::tempdir().unwrap();
    let tacho = || SpeedChoice { tacho: Some("key".into()), ..SpeedChoice::default() };
    let given = Machine { speed_rpm: Some(1750.0), ..Machine::default() };
    let doubt =
        |table: String| load(folder.path(), &table, tacho()).unwrap().speed_against(&given).unwrap().doubt.unwrap();
    assert!(doubt(table("key", |_, _| "0".into())).cause.contains("is dead"));
    assert_eq!(doubt(pulses()).settings()[0], Setting::Pulses(Some(2)));

    let file = folder.path().join("speed.csv");
    std::fs::write(&file, "time_s,rpm\n0,1200\n0.1,1260\n0.2,1320\n").unwrap();
    let loaded = load(folder.path(), &pulses(), SpeedChoice { file: Some(file), ..SpeedChoice::default() }).unwrap();
    assert!(loaded.speed_summary().unwrap().followed_share < 0.25);
}

#[test]
fn a_log_is_read_by_its_measured_column_in_the_unit_of_its_name_and_row_by_row() {
    let folder = tempfile::tempdir().unwrap();
    let read = |text: &str| {
        let file = folder.path().join("log.csv");
        std::fs::write(&file, text).unwrap();
        super::table::read(&file, None, &Control::default()).map(|profile| profile.rpm_at(2.0).round())
    };
    for text in [
        "time_s,omega_rad_s\n0,62.832\n2,125.664\n4,188.496\n",
        "time_s,speed_rps\n0,10\n2,20\n4,30\n",
        "time_s,speed_dps\n0,3600\n2,7200\n4,10800\n",
        "time_s,rpm_setpoint,rpm_actual\n0,700,600\n2,1300,1200\n4,1900,1800\n",
        "time_s,speed_ref,speed\n0,700,600\n2,1300,1200\n4,1900,1800\n",
        "time_s,rpm\n0,\n1,900\n2,1200\n3,1500\n4,1800\n",
    ] {
        assert_eq!(read(text).unwrap(), 1200.0, "{text}");
    }
    assert!(read("time,rpm\n1700000000,600\n1700000002,1200\n").unwrap_err().to_string().contains("Unix times"));
}
