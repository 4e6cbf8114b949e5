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
    desk.press(Modifiers::NONE, Key::Num5);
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
    desk.press(Modifiers::NONE, Key::Num5);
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
