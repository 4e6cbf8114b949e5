//! The Impacts view, and the switch for refining.

use super::*;
use crate::analysis::impacts::ImpactPlot;
use crate::gui::tabs::{self, Tab};

#[test]
fn a_click_on_an_impact_shows_it_in_the_time_signal() {
    let mut desk = Desk::on(Kind::Inner, 1.0);
    desk.type_into("Shaft speed", "1750");
    desk.click("Impacts");
    assert!(desk.shows("% damping") && desk.shows("with which the heights vary"));
    assert_eq!(tabs::figure(desk.state()).unwrap().plots.len(), 4);

    let plot = desk.session().impacts.current().unwrap().plot(0, ImpactPlot::Heights).unwrap();
    let [time_s, height] = plot.series[0].points[60];
    let frame = desk.harness.get_by_role_and_label(Role::Figure, "Heights plot").rect();
    let place = frame.lerp_inside([(time_s / plot.x.range[1]) as f32, (1.0 - height / plot.y.range[1]) as f32]);
    desk.click_at(place, Modifiers::NONE);
    let time = desk.plot(Pane::Time);
    assert!(desk.state().tab == Tab::Extraction && time.markers[0].x == time_s);
    assert!((time.x.range[0].midpoint(time.x.range[1]) - time_s).abs() < 1e-6 && time.x.range[1] - time_s < 0.02);
}

#[test]
fn the_impacts_are_there_without_refining_too_and_their_table_is_exported() {
    let mut desk = Desk::on(Kind::Outer, 1.0);
    desk.click("More settings");
    assert!(desk.shows("% used"));
    desk.click("Each impact");
    assert!(desk.settings().refine == Some(false) && !desk.shows("% used"));
    assert!(desk.session().project.extract_command().line().contains("--refine off"));
    desk.press(Modifiers::NONE, Key::Num6);
    assert!(desk.shows("impacts at 104") && desk.shows("needs the speed"));

    desk.press(Modifiers::COMMAND, Key::E);
    desk.click("List of impacts");
    desk.type_path("File to write", "list.csv");
    let rows = std::fs::read_to_string(desk.path("list.csv")).unwrap().lines().count();
    assert!(rows.abs_diff(105) < 4, "{rows}");
}
