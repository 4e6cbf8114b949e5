//! A speed that changes.

use super::*;
use crate::diagnosis::{Reason, Verdict};

fn on_a_run_up() -> Desk {
    let folder = folder();
    let made =
        Recipe { duration_s: 3.0, ramp_rpm: Some([1200.0, 2400.0]), ..Recipe::new(Kind::Outer, 5) }.run().unwrap();
    write_signals(&folder.path().join("up.wav"), &[("noisy", &made.measured), ("tacho", &made.tacho(1).unwrap())])
        .unwrap();
    Desk::start(folder, Some("up.wav"))
}

#[test]
fn the_offered_tachometer_gives_a_verdict_and_every_page_has_its_plots() {
    let mut desk = on_a_run_up();
    desk.type_into("Shaft speed", "1800");
    desk.choose_bearing("6205");
    assert_eq!(
        desk.session().measurement.current().unwrap().plotted().diagnosis.reason,
        Some(Reason::SpeedNotFollowed)
    );
    desk.click("Use ch2 as the tachometer");
    assert_eq!(desk.session().measurement.current().unwrap().plotted().diagnosis.verdict, Verdict::Outer);
    desk.press(Modifiers::NONE, Key::Num3);
    for (page, plot) in
        [("Over time", "Order map plot"), ("In orders", "Envelope spectrum in orders plot"), ("One turn", "FM4")]
    {
        desk.click(page);
        assert!(desk.shows(plot), "{page}");
    }
}

#[test]
fn a_click_on_a_ridge_starts_a_track_through_it() {
    let mut desk = on_a_run_up();
    desk.press(Modifiers::NONE, Key::Num3);
    desk.type_into("Order of the ridge", "14");
    let (frame, top_hz) =
        (desk.rect("Spectrogram plot"), desk.session().speed_view.shown().unwrap().figure.plots[0].y.range[1]);
    let height = (14.0 * 30.0 / top_hz) as f32 * frame.height();
    desk.click_at(frame.center_bottom() - egui::vec2(0.0, height), Modifiers::NONE);
    let followed = desk.session().input.current().unwrap().loaded.speed.clone().unwrap();
    assert!((followed.profile.rpm_at(0.5) / 1400.0 - 1.0).abs() < 0.01, "{:?}", desk.session().project.recording.speed);
    desk.click("Remove the pins");
    assert!(desk.session().project.recording.speed.pins.is_empty());
}

#[test]
fn a_run_up_through_a_critical_speed_is_read_on_every_page_and_reaches_the_project() {
    use crate::simulate::rotor::Rotor;
    let (folder, signals) = (folder(), Rotor { duration_s: 6.0, ..Rotor::default() }.run().unwrap());
    write_signals(&folder.path().join("up.mat"), &Vec::from_iter(Rotor::CHANNELS.into_iter().zip(&signals))).unwrap();
    let mut desk = Desk::start(folder, Some("up.mat"));
    desk.click("Use tacho as the tachometer");
    desk.press(Modifiers::NONE, Key::Num3);
    desk.click("Orbit");
    desk.click("Take all channels");
    desk.click("x to y");
    assert!(desk.shows("It whirls forward"));
    desk.click("Bode");
    assert!(desk.shows("Resonances") && desk.shows("1× polar plot plot"));
    let plot = crate::gui::tabs::figure(desk.state()).unwrap().plots.remove(0);
    desk.click_at(desk.place_in(&plot, 1200.0), Modifiers::NONE);
    desk.click("Take off the slow roll");
    desk.click("Export…");
    desk.type_path("File to write", "bode.svg");
    assert!(std::fs::read_to_string(desk.path("bode.svg")).unwrap().contains("less the slow roll"));
    desk.press(Modifiers::COMMAND, Key::S);
    desk.type_path("Path", "up.salma");

    let mut desk = Desk::start(desk.folder, Some("up.salma"));
    desk.press(Modifiers::NONE, Key::Num3);
    desk.click("Phase");
    let phase = &desk.session().speed_view.shown_phase().unwrap().study.phase;
    assert!((phase.rpm - 1200.0).abs() < 20.0 && phase.slow_roll_rpm.is_some() && desk.shows("lag from the pulse"));
}
