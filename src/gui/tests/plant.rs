//! The view of a plant.

use super::*;

#[test]
fn a_folder_becomes_a_ranked_list_from_which_a_recording_opens_and_a_repair_is_recorded() {
    let mut desk = Desk::on(Kind::Example1, 0.25);
    std::fs::create_dir_all(desk.path("site/Pump 4/DE")).unwrap();
    std::fs::write(
        desk.path("site/Pump 4/m.toml"),
        "rpm = 1750\n[[shaft]]\nname = 'motor'\nbearings = { DE = '6205' }",
    )
    .unwrap();
    simulate(&desk.path("site/Pump 4/DE/2025-01-01.wav"), Kind::Healthy, 1.0);
    simulate(&desk.path("site/Pump 4/DE/2025-02-01.wav"), Kind::Inner, 1.0);
    desk.press(Modifiers::NONE, Key::Num9);
    desk.click("Add a folder…");
    desk.type_path("Path", "site");
    assert!(desk.shows("1 to act on") && desk.path("site/site.plant").is_file());
    desk.click("Show Pump 4");
    let plot = desk.state().site.history.current().unwrap().1[0].clone();
    desk.click_at(desk.place_in(&plot, plot.series[0].points[1][0]), Modifiers::NONE);
    let project = &desk.session().project;
    assert!(
        project.recording.path.ends_with("2025-02-01.wav")
            && project.scope.reference.as_ref().unwrap().ends_with("2025-01-01.wav")
    );
    desk.press(Modifiers::NONE, Key::Num9);
    desk.click("Record a repair");
    assert!(desk.shows("measure it to confirm"));
}
