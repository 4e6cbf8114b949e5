use std::path::{Path, PathBuf};

use jiff::civil::date;

use super::*;
use crate::Control;
use crate::analysis::Choices;
use crate::diagnosis::Status;
use crate::formats::write_signals;
use crate::simulate::{Kind, Recipe, Spoiling};
use crate::trend::tests::machine;

const MACHINE: &str = "=Pump '7'; <b>";

/// A site with one point, which gains a recording each day.
struct Site {
    folder: tempfile::TempDir,
    days: i8,
}

impl Site {
    fn new() -> Self {
        Self { folder: tempfile::tempdir().unwrap(), days: 0 }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join("site").join(name)
    }

    fn record(&mut self, kind: Kind, gain: f32, flaw: Option<Spoiling>) {
        self.days += 1;
        let signal = Recipe { duration_s: 1.0, ..Recipe::new(kind, self.days as u64) }.run().unwrap().measured;
        let signal = signal.with_samples(signal.samples().iter().map(|sample| gain * sample).collect());
        std::fs::create_dir_all(self.path("pump/DE")).unwrap();
        let signal = flaw.map_or(signal.clone(), |flaw| flaw.apply(&signal, 1));
        write_signals(&self.path(&format!("pump/DE/2025-01-{:02}.wav", self.days)), &[("noisy", &signal)]).unwrap();
    }

    fn healthy(mut self, gains: &[f32]) -> Self {
        gains.iter().for_each(|gain| self.record(Kind::Healthy, *gain, None));
        self
    }

    fn plant(&self) -> Plant {
        let plant = Plant::create(&self.path("a.plant")).unwrap();
        plant.add_folder(&self.path(""), &Choices::new(machine()).unit("g"), &Control::default()).unwrap();
        plant
    }
}

/// The first letter of each measurement's status.
fn letters(plant: &Plant) -> String {
    plant.history("pump", "DE").unwrap().entries.iter().map(|it| &it.judgement().status.key()[..1]).collect()
}

fn first_point(plant: &Plant) -> PointStatus {
    plant.status().unwrap().remove(0).points.remove(0)
}

#[test]
fn a_lasting_rise_is_watched_and_a_large_one_is_acted_on_whatever_comes_later() {
    let mut site = Site::new().healthy(&[0.1, 0.1, 0.1, 0.1, 0.1, 0.25, 0.1, 0.25, 0.25, 0.25]);
    assert_eq!(letters(&site.plant()), "ooooooooow");
    site.record(Kind::Healthy, 0.8, None);
    site.record(Kind::Healthy, 1.0, Some(Spoiling::Dead));
    let plant = site.plant();
    assert_eq!(letters(&plant), "ooooooooowas");
    let point = first_point(&plant);
    assert_eq!(
        (point.judgement.status, point.course, point.since.as_deref()),
        (Status::Act, Course::Worse, Some("2025-01-10"))
    );
    assert!(point.is_overdue(date(2025, 1, 14)) && !point.is_overdue(date(2025, 1, 13)));
}

#[test]
fn a_bad_measurement_neither_alarms_nor_joins_the_baseline_and_own_limits_count_at_once() {
    let mut site = Site::new().healthy(&[1.0; 5]);
    (0..3).for_each(|_| site.record(Kind::Healthy, 9.0, Some(Spoiling::SkiSlope)));
    let site = site.healthy(&[1.0]);
    let plant = site.plant();
    assert_eq!(letters(&plant), "ooooouuuo");
    assert_eq!(plant.history("pump", "DE").unwrap().entries.iter().filter(|it| it.judged.is_baseline).count(), 6);
    plant.set_limits("pump", "DE", Limits { act_mm_s: Some(0.01), ..Limits::default() }).unwrap();
    assert_eq!(letters(&plant), "aaaaauuua");
}

#[test]
fn an_acknowledged_alarm_is_quiet_until_it_gets_worse_and_a_repair_is_tested() {
    let mut site = Site::new().healthy(&[0.1; 5]);
    site.record(Kind::Outer, 0.1, None);
    let event =
        |site: &Site, kind| site.plant().add_event("pump", kind, date(2025, 1, site.days).at(12, 0, 0, 0), "").unwrap();
    event(&site, EventKind::Acknowledge);
    for (gain, is_known) in [(0.1, true), (0.9, false)] {
        site.record(Kind::Outer, gain, None);
        assert_eq!(first_point(&site.plant()).is_acknowledged, is_known);
    }
    for (kind, words) in [(Kind::Outer, "does not bear out"), (Kind::Healthy, "bears out")] {
        event(&site, EventKind::Repair);
        assert_eq!(first_point(&site.plant()).judgement.finding, "Repaired");
        site.record(kind, 0.1, None);
        assert!(first_point(&site.plant()).judgement.advice.contains(words), "{kind:?}");
    }
}

#[test]
fn a_site_can_move_and_lose_or_copy_a_file_and_only_what_is_new_is_analysed() {
    let site = Site::new().healthy(&[1.0; 3]);
    drop(site.plant());
    let moved = site.folder.path().join("moved");
    std::fs::rename(site.path(""), &moved).unwrap();
    let file = |name: &str| moved.join("pump/DE").join(name);
    std::fs::remove_file(file("2025-01-01.wav")).unwrap();
    std::fs::copy(file("2025-01-02.wav"), file("2025-02-02.wav")).unwrap();
    std::fs::write(file("2025-01-03.wav"), std::fs::read(file("2025-01-03.wav")).unwrap()).unwrap();
    std::fs::write(file("2025-03-01.wav"), "broken").unwrap();
    let plant = Plant::open(&moved.join("a.plant")).unwrap();
    let added = plant.update(&Control::default()).unwrap();
    assert_eq!(
        (added.analysed, added.known, added.problems.len(), letters(&plant)),
        (0, 2, 2, "ooo".into()),
        "{added:?}"
    );
    assert!(plant.history("pump", "DE").unwrap().entries[1].file.is_file());
    std::fs::write(moved.join("pump/m.toml"), "rpm = 1750\n[[shaft]]\nname = 'motor'\nbearings = { DE = '6205' }")
        .unwrap();
    let added = plant.update(&Control::default()).unwrap();
    assert!(
        added.analysed == 2 && added.understood[0].ends_with("at motor.DE") && letters(&plant) == "ooo",
        "{added:?}"
    );
}

#[test]
fn a_newer_damaged_or_foreign_file_is_refused_and_left_as_it_is() {
    let site = Site::new().healthy(&[1.0]);
    drop(site.plant());
    let own = std::fs::read(site.path("a.plant")).unwrap();
    // The header has the version at byte 60, and the application's number at 68.
    let with = |at: usize| [&own[..at], &[9], &own[at + 1..]].concat();
    for (bytes, cause) in [
        (with(63), "newer"),
        (with(71), "not a salma"),
        (own[..5000].to_vec(), "damaged"),
        (vec![7; 999], "not a salma"),
    ] {
        std::fs::write(site.path("b.plant"), &bytes).unwrap();
        let error = Plant::create(&site.path("b.plant")).unwrap_err().to_string();
        assert!(error.contains(cause) && std::fs::read(site.path("b.plant")).unwrap() == bytes, "{error}");
    }
}

#[test]
fn the_first_format_opens_whole_and_its_names_stay_text() {
    let site = Site::new();
    let path = site.folder.path().join("old.plant");
    let saved =
        std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/plant/version-1.sql"))
            .unwrap();
    rusqlite::Connection::open(&path).unwrap().execute_batch(&saved).unwrap();
    let plant = Plant::open(&path).unwrap();
    let history = plant.history(MACHINE, "DE").unwrap();
    assert_eq!(
        (history.entries[0].judgement().status, history.events[0].kind, history.limits.act_mm_s),
        (Status::Act, EventKind::Note, Some(9.0))
    );
    assert_eq!(plant.project(&history, 0).unwrap().machine.speed_rpm, Some(1750.0));
    assert!(String::from_utf8(plant.ranking().unwrap().to_csv()).unwrap().contains("\n'=Pump '7'; <b>,act,"));
}
