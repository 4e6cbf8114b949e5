//! The view of a plant.

use super::*;

fn on_site() -> Desk {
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
    desk
}

#[test]
fn a_folder_becomes_a_ranked_list_from_which_a_recording_opens_and_a_repair_is_recorded() {
    let mut desk = on_site();
    assert!(desk.shows("1 to act on") && desk.path("site/site.plant").is_file());
    desk.click("Show Pump 4");
    let plot = desk.state().site.point.current().unwrap().plots[0].clone();
    desk.click_at(desk.place_in(&plot, plot.series[0].points[1][0]), Modifiers::NONE);
    let project = &desk.session().project;
    assert!(
        project.recording.path.ends_with("2025-02-01.wav")
            && project.scope.reference.as_ref().unwrap().ends_with("2025-01-01.wav")
    );
    assert!((desk.settings().fault_hz - 158.0).abs() < 1.0, "it extracts at the fault that was found");
    desk.click("← History");
    desk.click("Record a repair");
    assert!(desk.shows("measure it to confirm"));
}

#[test]
fn a_machine_is_added_described_moved_deleted_and_brought_back() {
    let mut desk = on_site();
    desk.click("Add a machine…");
    desk.type_into("Machine name", "Pump 4");
    desk.click("Save");
    assert!(desk.shows("already") && desk.shows("Add a machine"), "the form stays, with what was typed");
    desk.type_into("Machine name", "Pump 5");
    desk.type_into("Speed in rpm", "1750");
    desk.choose_bearing(crate::simulate::BEARING);
    desk.click("Save");
    std::fs::create_dir(desk.path("loose")).unwrap();
    simulate(&desk.path("loose/2025-01-01.wav"), Kind::Outer, 1.0);
    desk.click("Add its recordings…");
    desk.type_path("Path", "loose");
    assert!(desk.shows("Outer race fault"));

    desk.click("Edit ▾");
    desk.click("This machine…");
    desk.type_into("Area name", "Mill");
    desk.click("Save");
    desk.click("Limits ▾");
    desk.type_into("Band rise to watch at", "9");
    desk.click("Apply");
    assert!(desk.shows("Mill/Pump 5, DE") && desk.shows("Own limits"));
    desk.click("Edit ▾");
    desk.click("Delete this machine");
    assert!(desk.shows("1 to act on"));
    desk.press(Modifiers::COMMAND, Key::Z);
    assert!(desk.shows("2 to act on"));
}
