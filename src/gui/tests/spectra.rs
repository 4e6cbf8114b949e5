//! The Spectra view, the reference and all channels.

use super::*;
use crate::diagnosis::{ConditionKind, Status};

/// Three simulated axes, of which the second has an outer-race fault.
fn write_axes(path: &Path, noise: f64) {
    let axis = |kind, seed| Recipe { duration_s: 1.0, noise, ..Recipe::new(kind, seed) }.run().unwrap().measured;
    let [x, y, z] = [axis(Kind::Healthy, 1), axis(Kind::Outer, 2), axis(Kind::Healthy, 3)];
    write_signals(path, &[("x", &x), ("y", &y), ("z", &z)]).unwrap();
}

fn on_axes() -> Desk {
    let folder = folder();
    write_axes(&folder.path().join("now.csv"), 1.0);
    write_axes(&folder.path().join("healthy.csv"), 0.25);
    let mut desk = Desk::start(folder, Some("now.csv"));
    desk.type_into("Shaft speed", "1750");
    desk.click("Spectra");
    desk
}

fn choose(desk: &mut Desk, menu: &str, item: &str) {
    desk.click(menu);
    // The open menu comes first, and the panel may have a button with the same word.
    desk.harness.get_all_by_role_and_label(Role::Button, item).next().unwrap().click();
    desk.settle();
}

#[test]
fn the_view_has_its_own_settings_and_a_cursor_that_the_table_shares() {
    let mut desk = on_axes();
    assert!(!desk.shows("Window R") && desk.shows("Averages"));
    choose(&mut desk, "Unit of the file", "g");
    let spectra = desk.session().spectra.current().unwrap().clone();
    let (plot, peak_hz) = (spectra.spectrum_plot(0, &desk.session().project.view, 500), spectra.traces[0].peaks[0].hz);
    assert_eq!(plot.y.unit, "mm/s");
    desk.click_at(desk.place_in(&plot, peak_hz), Modifiers::NONE);
    assert_eq!(desk.session().project.view.spectra.cursor_hz, Some(peak_hz));
    desk.click(&format!("Cursor at {peak_hz:.1} Hz"));
    assert_eq!(desk.session().project.view.spectra.cursor_hz, None);

    desk.click("Export…");
    desk.type_path("File to write", "spectrum.svg");
    assert!(std::fs::read_to_string(desk.path("spectrum.svg")).unwrap().contains("Velocity waveform of x"));
}

#[test]
fn all_channels_and_a_reference_reach_the_banner_the_plots_and_the_project() {
    let mut desk = on_axes();
    assert_eq!(desk.session().measurement.current().unwrap().status(), Status::Ok);
    desk.click("Choose the reference");
    desk.type_path("Path", "healthy.csv");
    assert_eq!(
        desk.session().measurement.current().unwrap().plotted().diagnosis.conditions[0].kind,
        ConditionKind::Level
    );
    assert!(desk.plot(Pane::Envelope).series.iter().any(|series| series.name == "Reference"));
    desk.click("All channels at once");
    assert!(desk.shows("Act: ") && desk.shows("spectrum of z plot"));

    choose(&mut desk, "Unit of the file", "V");
    desk.type_into("Sensitivity in mV/g", "100");
    choose(&mut desk, "Channel to analyse", "y");
    choose(&mut desk, "Unit of the file", "mm/s");
    desk.press(Modifiers::COMMAND, Key::S);
    desk.type_path("Path", "pump.salma");
    let mut desk = Desk::start(desk.folder, Some("pump.salma"));
    choose(&mut desk, "Channel to analyse", "x");
    let project = &desk.session().project;
    assert_eq!(
        (project.recording.units.stored.as_deref(), project.recording.units.sensitivity_mv_per_g),
        (Some("V"), Some(100.0))
    );
    let channels = desk.session().channels.current().unwrap();
    assert_eq!(
        channels.each[..2].iter().map(|pair| pair.loaded.signal.unit().unwrap()).collect::<Vec<_>>(),
        ["g", "mm/s"]
    );
    assert!(channels.each.iter().all(|pair| pair.baseline.is_some()));
}

#[test]
fn a_band_is_marked_by_dragging_or_typing_and_gives_its_rms() {
    let mut desk = on_axes();
    let spectra = desk.session().spectra.current().unwrap().clone();
    let plot = spectra.spectrum_plot(0, &desk.session().project.view, 500);
    desk.click("Mark a band by dragging");
    desk.drag(PointerButton::Primary, desk.place_in(&plot, 1000.0), desk.place_in(&plot, 3000.0));
    let [low_hz, high_hz] = desk.session().project.view.spectra.rms_band_hz.unwrap();
    assert!((low_hz - 1000.0).abs() < 50.0 && (high_hz - 3000.0).abs() < 50.0);
    desk.type_into("Lower edge of the band in Hz", "10");
    assert!(desk.shows(&spectra.traces[0].describe_band([10.0, high_hz]).unwrap()));
    desk.click("Remove the band");
    assert!(!desk.shows("RMS from"));
}
