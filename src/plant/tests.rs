use std::path::{Path, PathBuf};
use std::sync::Arc;

use jiff::civil::date;

use super::*;
use crate::analysis::Choices;
use crate::diagnosis::Status;
use crate::formats::write_signals;
use crate::machine::{Catalogue, Machine};
use crate::simulate::{Kind, Recipe, Spoiling};
use crate::trend::Trend;
use crate::trend::tests::machine;
use crate::{Control, batch};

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
fn each_format_opens_whole_and_its_names_stay_text() {
    let site = Site::new();
    let [_, second] = [1, 2].map(|version| opens_whole(&site, version));
    assert_eq!(second.description(MACHINE, Some("DE")).unwrap().note, "Simulated");
    assert_eq!(second.deletions().unwrap()[0].point.as_deref(), Some("NDE"));
    assert_eq!(second.point_meant("old", "A").unwrap(), second.point(MACHINE, "DE").unwrap());
}

fn opens_whole(site: &Site, version: u8) -> Plant {
    let path = site.folder.path().join(format!("{version}.plant"));
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/plant/version-{version}.sql"));
    rusqlite::Connection::open(&path).unwrap().execute_batch(&std::fs::read_to_string(fixture).unwrap()).unwrap();
    let plant = Plant::open(&path).unwrap();
    let history = plant.history(MACHINE, "DE").unwrap();
    assert_eq!(
        (history.entries[0].judgement().status, history.events[0].kind, history.limits.act_mm_s),
        (Status::Act, EventKind::Note, Some(9.0))
    );
    assert_eq!(plant.project(&history, 0).unwrap().machine.speed_rpm, Some(1750.0));
    assert!(String::from_utf8(plant.ranking().unwrap().to_csv()).unwrap().contains("\n'=Pump '7'; <b>,act,"));
    plant
}

#[test]
fn a_folder_s_trend_and_a_plant_judge_alike() {
    let mut site = Site::new().healthy(&[0.1, 0.1, 0.1, 0.1, 0.1, 0.25, 0.25, 0.25]);
    site.record(Kind::Healthy, 1.0, Some(Spoiling::Dead));
    site.record(Kind::Outer, 0.8, None);
    let (paths, mut rows) =
        (batch::list_folder(&site.path("pump/DE"), false, &Control::default()).unwrap(), Vec::new());
    let jobs = Arc::new(Choices::new(machine()).unit("g")).jobs(paths.recordings);
    batch::run(&jobs, &Control::default(), |row| {
        rows.push(row);
        Ok(())
    })
    .unwrap();
    let of_trend: String = Trend::new(&rows, None).entries.iter().map(|it| &it.status().key()[..1]).collect();
    assert_eq!((of_trend.as_str(), letters(&site.plant()).as_str()), ("ooooooowsa", "ooooooowsa"));
}

#[test]
fn a_renamed_or_moved_point_keeps_its_history_and_its_folder() {
    let mut site = Site::new().healthy(&[1.0; 2]);
    let plant = site.plant();
    plant.add_point("spare", "NDE").unwrap();
    plant.rename_machine("pump", "Mill/Pump 1").unwrap();
    // The old names are taken again, and must not draw the folder's recordings.
    plant.rename_machine("spare", "pump").unwrap();
    plant.move_point("Mill/Pump 1", "DE", "Mill/Pump 2", "inboard").unwrap();
    plant.add_point("Mill/Pump 1", "DE").unwrap();
    site.record(Kind::Healthy, 1.0, None);
    let added = plant.update(&Control::default()).unwrap();
    let machines = plant.status().unwrap();
    let counts: Vec<_> =
        machines.iter().map(|it| (&*it.name, &*it.points[0].name, it.points[0].measurements)).collect();
    assert_eq!(counts, [("Mill/Pump 1", "DE", 0), ("pump", "NDE", 0), ("Mill/Pump 2", "inboard", 3)]);
    assert_eq!((added.analysed, added.known), (1, 2));
    for (refused, cause) in [
        (plant.rename_machine("pump", "Mill/Pump 1"), "already"),
        (plant.rename_machine("pump", " "), "no name"),
        (plant.move_point("pump", "NDE", "Mill/Pump 1", "DE"), "already"),
        (plant.add_point("new", "a\nb"), "no name"),
    ] {
        assert!(refused.unwrap_err().to_string().contains(cause));
    }
    assert_eq!(plant.status().unwrap(), machines);
}

#[test]
fn a_deletion_hides_and_stops_updates_until_it_is_undone() {
    let mut site = Site::new().healthy(&[1.0]);
    let plant = site.plant();
    ["NDE", "axial"].iter().for_each(|point| plant.add_point("pump", point).unwrap());
    plant.delete("pump", Some("axial")).unwrap();
    plant.delete("pump", None).unwrap();
    site.record(Kind::Healthy, 1.0, None);
    assert!(plant.update(&Control::default()).unwrap().analysed == 0 && plant.status().unwrap().is_empty());
    assert_eq!(plant.deletions().unwrap().iter().map(Deletion::title).collect::<Vec<_>>(), ["pump", "pump, axial"]);
    plant.restore("pump", None).unwrap();
    plant.update(&Control::default()).unwrap();
    assert_eq!((plant.status().unwrap()[0].points.len(), letters(&plant)), (2, "oo".into()));
    assert!(plant.restore("pump", Some("DE")).is_err());
}

#[test]
fn a_description_changes_what_it_names_and_a_note_costs_no_analysis() {
    let mut site = Site::new();
    site.record(Kind::Outer, 1.0, None);
    let (plant, control) = (Plant::create(&site.folder.path().join("a.plant")).unwrap(), Control::default());
    plant.add_point("pump", "DE").unwrap();
    plant.add_to_point("pump", "DE", &site.path("pump/DE"), &control).unwrap();
    let mut of_machine = Description { machine: machine(), ..Description::default() };
    plant.describe("pump", None, &of_machine).unwrap();
    let mut of_point = Description { unit: Some("g".into()), ..Description::default() };
    of_point.machine.speed_rpm = Some(1749.0);
    plant.describe("pump", Some("DE"), &of_point).unwrap();
    assert_eq!(plant.update(&control).unwrap().analysed, 1);
    let latest = plant.history("pump", "DE").unwrap().entries.remove(0).measurement;
    assert_eq!((latest.title(), latest.machine().speed_rpm), ("Outer race fault".into(), Some(1749.0)));
    assert!(latest.channels()[0].diagnosis.levels.velocity_rms_mm_s.is_some());

    of_machine.note = "Spare in store 4".into();
    plant.describe("pump", None, &of_machine).unwrap();
    assert_eq!((plant.update(&control).unwrap().analysed, plant.description("pump", None).unwrap()), (0, of_machine));
    of_point.machine.speed_rpm = Some(-1.0);
    assert!(plant.describe("pump", Some("DE"), &of_point).is_err());
}

#[test]
fn results_from_elsewhere_count_once_and_are_not_worked_out_again() {
    let (site, control) = (Site::new().healthy(&[1.0; 2]), Control::default());
    let choices = Choices::new(machine()).unit("g");
    let rows = ["01", "02"].map(|day| site.path(&format!("pump/DE/2025-01-{day}.wav"))).map(|file| {
        Analysed::of_file(&file, choices.clone(), crate::analyse(file.as_path(), &choices, &control).unwrap())
    });
    let plant = Plant::create(&site.path("a.plant")).unwrap();
    let added = plant.add_measurements(rows.iter().chain(&rows).cloned(), &control).unwrap();
    assert_eq!((added.imported, added.known, letters(&plant)), (2, 2, "oo".into()));
    for added in [plant.update(&control), plant.add_folder(&site.path(""), &choices, &control)] {
        assert_eq!(added.map(|it| (it.analysed, it.known)).unwrap(), (0, 2));
    }
}

#[test]
fn a_bad_file_is_listed_until_it_has_gone_and_a_full_disk_loses_nothing() {
    let site = Site::new().healthy(&[1.0]);
    std::fs::write(site.path("pump/DE/2025-03-01.wav"), "broken").unwrap();
    let plant = site.plant();
    assert_eq!(plant.problems().unwrap().len(), 1);
    std::fs::remove_file(site.path("pump/DE/2025-03-01.wav")).unwrap();
    assert_eq!(plant.update(&Control::default()).unwrap().problems, [""; 0]);

    // SQLite reports this limit as it does a full disk.
    plant.read(|db| db.execute_batch("PRAGMA max_page_count = 1")).unwrap();
    let error = plant.add_event("pump", EventKind::Note, today(), &"long ".repeat(9999)).unwrap_err();
    assert!(error.to_string().contains("disk is full") && letters(&plant) == "o", "{error}");
}

#[test]
fn a_measurement_of_a_whole_train_takes_under_ten_kilobytes_and_comes_back_unchanged() {
    let (site, control) = (Site::new(), Control::default());
    let fan = Machine::from_toml(include_str!("../../sample_data/belt-fan.toml"), &Catalogue::presets()).unwrap();
    let choices = Choices::new(fan).unit("g");
    let measurement =
        crate::analyse(Recipe::new(Kind::BeltFan, 1).run().unwrap().measured, &choices, &control).unwrap();
    let path = site.folder.path().join("a.plant");
    let (plant, bytes) = (Plant::create(&path).unwrap(), || path.metadata().unwrap().len());
    let on_day = |day: i8| {
        let file = site.path(&format!("{day}.wav"));
        Analysed::new("fan", "DE", &file, choices.clone(), measurement.clone()).at(date(2025, 1, day).into())
    };
    let empty = bytes();
    plant.add_measurements((1..=20).map(on_day), &control).unwrap();
    assert!((bytes() - empty) / 20 < 10_000, "{}", (bytes() - empty) / 20);
    assert_eq!(plant.history("fan", "DE").unwrap().entries[19].measurement, measurement);
}
