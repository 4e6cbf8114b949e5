use super::*;
use crate::gui::commands::TABLE;
use crate::gui::message::Message;
use crate::gui::tabs::{self, Tab};

fn is_near([low, high]: [f64; 2], expected: [f64; 2], slack: f64) -> bool {
    (low - expected[0]).abs() < slack && (high - expected[1]).abs() < slack
}

#[test]
fn a_box_on_the_stft_zooms_its_neighbours_and_a_reset_undoes_it() {
    let mut desk = Desk::on(Kind::Example1, 0.25);
    let at_first = desk.plot(Pane::Stft).x.range;
    desk.press(Modifiers::NONE, Key::W);
    let frame = desk.rect("STFT magnitude, extracted plot");
    desk.drag(PointerButton::Secondary, frame.lerp_inside([0.2, 0.5]), frame.lerp_inside([0.6, 0.75]));
    assert!(is_near(desk.plot(Pane::Time).x.range, [0.05, 0.15], 0.002));
    assert!(is_near(desk.plot(Pane::Profile).y.range, [2000.0, 4000.0], 60.0));
    let frame = desk.rect("Time signal plot");
    desk.drag(PointerButton::Primary, frame.lerp_inside([0.7, 0.5]), frame.lerp_inside([0.2, 0.5]));
    assert!(is_near(desk.plot(Pane::Stft).x.range, [0.1, 0.2], 0.003));
    desk.click("Reset zoom");
    assert_eq!((desk.plot(Pane::Stft).x.range, desk.plot(Pane::Stft).y.range), (at_first, [0.0, 8000.0]));

    desk.click("Maximise the time signal");
    assert!(desk.rect("Time signal plot").height() > 1.8 * frame.height() && !desk.shows("Frequency profile plot"));
}

#[test]
fn cursors_measure_an_interval_and_a_sideband() {
    let mut desk = Desk::on(Kind::Inner, 1.0);
    let spectrum = desk.plot(Pane::Envelope);
    desk.click_at(desk.place_in(&spectrum, 158.0), Modifiers::NONE);
    desk.click_at(desk.place_in(&spectrum, 188.0), Modifiers::SHIFT);
    let spacing_hz = desk.session().project.view.cursors.sidebands_hz.unwrap();
    assert!((spacing_hz - 1750.0 / 60.0).abs() < 0.4, "{spacing_hz}");

    let mut desk = Desk::on(Kind::Example1, 0.25);
    for burst_s in [0.1045, 0.1145] {
        desk.click_at(desk.place_in(&desk.plot(Pane::Time), burst_s), Modifiers::NONE);
    }
    let interval_s = desk.session().project.view.cursors.interval_s().unwrap();
    desk.click("Use Δt as fault frequency");
    assert!((interval_s - 0.01).abs() < 0.002 && (desk.settings().fault_hz * interval_s - 1.0).abs() < 1e-4);
}

#[test]
fn the_overview_selects_the_range() {
    let mut desk = Desk::on(Kind::Outer, 1.0);
    let strip = desk.rect("Overview");
    desk.drag(PointerButton::Primary, strip.lerp_inside([0.25, 0.5]), strip.lerp_inside([0.75, 0.5]));
    assert!(is_near(desk.session().settled().unwrap().extracted.whole.waveform.signal.span_s(), [0.25, 0.75], 0.005));
}

#[test]
fn cross_checks_take_bands_and_frequencies_from_the_pointer() {
    let mut desk = Desk::on(Kind::Example1, 0.25);
    desk.type_into("Fault frequency value", "90");
    desk.click("Cross-checks");
    let plots = |desk: &Desk| tabs::figure(desk.state()).unwrap().plots;
    let spectrum = &plots(&desk)[0];
    desk.drag(PointerButton::Primary, desk.place_in(spectrum, 800.0), desk.place_in(spectrum, 1200.0));
    assert!(is_near(desk.session().checks.shown().unwrap().outcome.bands_hz()[0], [800.0, 1200.0], 15.0));

    desk.click("Cyclic spectra");
    desk.click_at(desk.place_in(&plots(&desk)[0], 101.0), Modifiers::NONE);
    assert!((desk.settings().fault_hz - 100.0).abs() < 0.7, "{}", desk.settings().fault_hz);
    desk.click("Export…");
    desk.type_path("File to write", "cyclic.pdf");
    assert!(std::fs::read(desk.path("cyclic.pdf")).unwrap().starts_with(b"%PDF"));
}

#[test]
fn a_folder_becomes_a_trend_whose_rows_open_their_recordings() {
    let folder = folder();
    std::fs::create_dir(folder.path().join("life")).unwrap();
    for index in 0..12 {
        let record = Recipe { duration_s: 1.0, ..Recipe::new(Kind::Outer, 1) }.run_to_failure(index, 12).unwrap();
        write_signals(&folder.path().join(format!("life/r{index}.wav")), &[("noisy", &record.measured)]).unwrap();
    }
    std::fs::write(folder.path().join("life/a.wav"), b"RIFF\x04\0\0\0WAVE").unwrap();
    let mut desk = Desk::start(folder, Some("life"));
    desk.click("Bearing type");
    desk.click(crate::simulate::BEARING);
    desk.type_into("Shaft speed", "1750");
    let timeline = desk.state().route.as_ref().unwrap().timeline.current().unwrap().clone();
    let states = [0, 1, 11, 12].map(|index| timeline.trend.entries[index].state.key());
    assert_eq!(states, ["error", "none", "outer", "stopped"]);

    desk.click("Sort by No.");
    let timeline = desk.state().route.as_ref().unwrap().timeline.current().unwrap().clone();
    assert!(desk.rect("Open r11.wav").top() < desk.rect("Open r0.wav").top());
    desk.click_at(desk.place_in(&timeline.figure.plots[0], timeline.trend.entries[11].x.unwrap()), Modifiers::NONE);
    assert_eq!((desk.state().tab, desk.session().project.recording.file_name()), (Tab::Extraction, "r10.wav".into()));
    assert!((desk.settings().fault_hz - 104.2).abs() < 0.5);
    desk.click("Trend");
    let again = desk.state().route.as_ref().unwrap().timeline.current().unwrap();
    assert!(Arc::ptr_eq(&timeline, again), "the folder is not diagnosed again");
}

#[test]
fn every_command_can_be_given_on_any_signal_in_any_window() {
    for (text, size) in [
        ("0\n".repeat(3000), [960.0, 600.0]),
        ("1\n2\n".into(), [120.0, 90.0]),
        ("3e38\n-3e38\n7\n".repeat(700), [1280.0, 720.0]),
    ] {
        let folder = folder();
        std::fs::write(folder.path().join("odd.txt"), format!("value\n{text}")).unwrap();
        let mut desk = Desk::start(folder, Some("odd.txt"));
        desk.type_into("Sample rate in Hz", "8000");
        desk.harness.set_size(size.into());
        // Sound would reach whoever runs the tests.
        for entry in TABLE.iter().filter(|entry| !entry.label.starts_with("Listen")) {
            let state = desk.harness.state_mut().as_mut().unwrap();
            (state.dialog, state.opening) = (None, None);
            state.update(Message::Command(entry.command));
            desk.harness.hover_at(Pos2::from(size) * 0.45);
            desk.settle();
            let said = desk
                .state()
                .notices
                .iter()
                .map(|notice| notice.text.clone())
                .chain(desk.session().obstacle().map(|obstacle| obstacle.cause));
            let failures = [desk.session().measurement.failure(), desk.session().checks.result.failure()]
                .into_iter()
                .flatten()
                .map(ToString::to_string);
            assert_eq!(said.chain(failures).find(|text| text.contains("fault in salma")), None, "{}", entry.label);
        }
    }
}
