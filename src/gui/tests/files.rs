use super::*;
use crate::gui::memory::SAVE_EVERY;
use crate::gui::samples::SAMPLES;

fn open(desk: &mut Desk, name: &str) {
    desk.press(Modifiers::COMMAND, Key::L);
    desk.type_path("Path", name);
}

fn saved_project() -> Desk {
    let mut desk = Desk::on(Kind::Example1, 0.25);
    desk.type_into("Periods M value", "5");
    desk.press(Modifiers::COMMAND, Key::S);
    desk.type_path("Path", "pump.salma");
    desk
}

#[test]
fn a_file_with_no_rate_is_asked_about_and_never_guessed() {
    let mut desk = Desk::on(Kind::Example1, 0.25);
    let rows: String = (0..4000).map(|n| format!("{};{}\n", (n * n) % 17, (n * 7) % 11).replace(';', ",5;")).collect();
    std::fs::write(desk.path("table.txt"), format!("left;right\n{rows}")).unwrap();
    open(&mut desk, "table.txt");
    desk.click("Open");
    assert!(desk.shows("holds no sample rate") && desk.session().project.recording.file_name() == "pump.wav");
    desk.click("Channel to analyse");
    desk.harness.get_by_role_and_label(Role::Button, "right").click();
    desk.settle();
    desk.type_into("Sample rate in Hz", "2560,5");
    let loaded = &desk.session().input.current().unwrap().loaded;
    assert_eq!((loaded.signal.rate_hz(), &loaded.signal.samples()[..3]), (2560.5, &[0.0, 7.0, 3.0][..]));

    open(&mut desk, "pump.wav");
    open(&mut desk, "table.txt");
    assert!(desk.state().opening.is_none(), "the answer is remembered");
    assert_eq!(desk.session().project.recording.selection.rate_hz, Some(2560.5));
}

#[test]
fn a_shape_in_doubt_is_offered_and_a_typed_comma_groups_thousands() {
    let mut desk = Desk::on(Kind::Example1, 0.25);
    let rows: String = (0..4000).map(|n| format!("{}.5\n", (n * n) % 101 - 50 + 500 * (n % 2))).collect();
    std::fs::write(desk.path("turns.txt"), format!("fs = 2560\n{rows}")).unwrap();
    open(&mut desk, "turns.txt");
    desk.click("Read as 2 sensors in turn");
    desk.type_into("Sample rate in Hz", "12,800");
    desk.type_into("Shaft speed", "1,750");
    let signal = &desk.session().input.current().unwrap().loaded.signal;
    assert_eq!((signal.samples().len(), signal.rate_hz()), (2000, 12_800.0));
    assert_eq!(desk.session().project.machine.speed_rpm, Some(1750.0));
}

#[test]
fn a_file_that_cannot_be_opened_says_why_and_costs_nothing() {
    let mut desk = saved_project();
    let before = desk.session().project.clone();
    std::fs::write(desk.path("photo.wav"), b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01\0\0\0\x01\x08\x06").unwrap();
    std::fs::write(desk.path("new.salma"), r#"{"salma_project": 99}"#).unwrap();
    std::fs::create_dir(desk.path("empty")).unwrap();
    for (name, cause) in [
        ("photo.wav", "an image"),
        ("gone.wav", "Cannot read"),
        ("new.salma", "newer salma"),
        ("empty", "holds no recording"),
    ] {
        open(&mut desk, name);
        assert!(desk.shows(cause), "{name}");
        desk.press(Modifiers::NONE, Key::Escape);
        assert!(
            desk.state().opening.is_none() && desk.session().project == before && desk.session().settled().is_some()
        );
    }
}

#[test]
fn a_moved_or_changed_recording_is_reported_and_can_be_relinked() {
    let desk = saved_project();
    std::fs::rename(desk.path("pump.wav"), desk.path("moved.wav")).unwrap();
    let mut desk = Desk::start(desk.folder, Some("pump.salma"));
    assert!(desk.shows("if it has moved") && desk.state().session.is_none());
    desk.click("Find the recording…");
    desk.type_path("Path", "moved.wav");
    assert_eq!((desk.settings().periods, desk.session().is_modified()), (Some(5), true));
    desk.press(Modifiers::COMMAND, Key::S);

    simulate(&desk.path("moved.wav"), Kind::Example1, 0.3);
    let mut desk = Desk::start(desk.folder, Some("pump.salma"));
    assert!(desk.shows("checksum differs") && desk.state().session.is_none());
    desk.click("Use it as it is now");
    assert_eq!(desk.session().settled().unwrap().extracted.whole.waveform.signal.samples().len(), 4800);
}

#[test]
fn unsaved_work_comes_back_after_a_crash_and_after_reopening() {
    let mut desk = saved_project();
    desk.type_into("Periods M value", "3");
    std::thread::sleep(SAVE_EVERY);
    desk.settle();
    let mut desk = Desk::start(desk.folder, None);
    assert_eq!((desk.settings().periods, desk.session().is_modified()), (Some(3), true));

    open(&mut desk, "pump.salma");
    assert_eq!(desk.settings().periods, Some(5));
    desk.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(desk.settings().periods, Some(3));
}

#[test]
fn an_export_never_takes_the_place_of_an_input_and_asks_before_replacing() {
    let mut desk = Desk::on(Kind::Example1, 0.25);
    let recording = std::fs::read(desk.path("pump.wav")).unwrap();
    std::fs::write(desk.path("old.wav"), "old").unwrap();
    desk.click("Export…");
    desk.click("Residual");
    desk.type_path("File to write", "pump.wav");
    desk.click("Replace");
    assert!(desk.shows("never overwritten") && std::fs::read(desk.path("pump.wav")).unwrap() == recording);
    desk.type_path("File to write", "old.wav");
    assert_eq!(std::fs::read(desk.path("old.wav")).unwrap(), b"old");
    desk.click("Replace");
    assert_eq!(std::fs::read(desk.path("old.wav")).unwrap().len(), recording.len());
}

#[test]
fn a_dropped_file_opens() {
    #[derive(Debug)]
    struct Dropped(PathBuf);
    impl egui::DroppedFile for Dropped {
        fn path(&self) -> &Path {
            &self.0
        }
        fn bytes(&self) -> Result<Vec<u8>, String> {
            std::fs::read(&self.0).map_err(|error| error.to_string())
        }
    }
    let mut desk = Desk::on(Kind::Example1, 0.25);
    let path = desk.path("rub.wav");
    simulate(&path, Kind::Rub, 0.3);
    desk.harness.input_mut().dropped_files.push(Arc::new(Dropped(path)));
    desk.settle();
    assert_eq!(desk.session().input.current().unwrap().loaded.signal.rate_hz(), 15_000.0);
}

#[test]
fn every_sample_matches_its_project_and_is_called_simulated() {
    let folder = folder();
    for sample in &SAMPLES {
        let project = sample.install(folder.path()).unwrap();
        let recording = project.recording.open(&Control::default()).unwrap();
        assert_eq!(project.recording.sha256, Some(recording.checksum), "{}", sample.title);
        assert!(project.notes.starts_with("Simulated"));
    }
}

#[test]
fn a_path_that_is_typed_at_once_takes_the_place_of_the_suggested_folder() {
    let mut desk = Desk::on(Kind::Example1, 0.25);
    simulate(&desk.path("rub.wav"), Kind::Rub, 0.3);
    desk.press(Modifiers::COMMAND, Key::L);
    desk.harness.event(egui::Event::Paste(desk.path("rub").to_str().unwrap().into()));
    desk.settle();
    desk.harness.event(egui::Event::Text(".wav".into()));
    desk.press(Modifiers::NONE, Key::Enter);
    assert_eq!(desk.session().project.recording.file_name(), "rub.wav");
}

#[test]
fn the_export_dialog_leaves_the_disk_alone_and_still_asks_before_replacing() {
    let mut desk = Desk::on(Kind::Example1, 0.25);
    desk.click("Export…");
    std::fs::write(desk.path("pump-figure.png"), "old").unwrap();
    desk.settle();
    assert!(!desk.shows("file of this name exists"));
    desk.click("Write file");
    assert!(desk.shows("file of this name exists"));
    assert_eq!(std::fs::read(desk.path("pump-figure.png")).unwrap(), b"old");
}

#[test]
fn a_project_keeps_the_pinned_result_and_the_cross_check() {
    let mut desk = saved_project();
    desk.press(Modifiers::NONE, Key::P);
    desk.type_into("Periods M value", "3");
    let pinned = |desk: &Desk| {
        desk.plot(Pane::Time).series.into_iter().find(|series| series.name == "Pinned").map(|series| series.points)
    };
    let before = pinned(&desk).unwrap();
    desk.click("Cross-checks");
    desk.click("MCKD");
    desk.type_into("MCKD Shift", "2");
    desk.press(Modifiers::COMMAND, Key::S);

    std::fs::remove_dir_all(desk.path("state")).unwrap();
    let mut desk = Desk::start(desk.folder, Some("pump.salma"));
    assert_eq!(pinned(&desk), Some(before));
    assert_eq!(desk.session().pin.shown().unwrap().extracted.extraction.settings.periods, 5);
    desk.click("Cross-checks");
    assert_eq!(desk.session().checks.shown().unwrap().method.name(), "mckd");
    assert_eq!(desk.session().project.view.cross_check.options.mckd_shift, 2);
}
