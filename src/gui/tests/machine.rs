//! The view of the whole machine.

use super::*;
use crate::project::Project;

#[test]
fn a_template_is_drawn_and_a_click_puts_the_sensor_on_a_bearing_and_both_are_saved_and_undone() {
    let mut desk = Desk::on(Kind::BeltFan, 2.0);
    desk.type_into("Shaft speed", "1480");
    desk.press(Modifiers::NONE, Key::Num2);
    desk.click("Belt fan");
    desk.click("Put the sensor on fan.inboard");
    let project = desk.session().project.clone();
    assert_eq!(project.machine.sensor_text().as_deref(), Some("fan.inboard"));
    assert_eq!(desk.session().measurement.current().unwrap().plotted().diagnosis.shafts.len(), 2);
    project.save(&desk.path("fan.salma")).unwrap();
    assert_eq!(Project::load(&desk.path("fan.salma")).unwrap().machine, project.machine);
    (0..2).for_each(|_| desk.press(Modifiers::COMMAND, Key::Z));
    assert!(desk.session().project.machine.train.is_none() && desk.shows("Describe the whole machine"));
}
