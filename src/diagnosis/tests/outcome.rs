//! Status, conditions and notices, and JSON from the first release.

use serde_json::Value;

use super::*;
use crate::machine::GearStage;

#[test]
fn the_status_is_ok_only_for_a_record_that_was_judged() {
    let silence = Signal::new(vec![0.0; 12_000], 12e3).unwrap();
    let cases = [
        (simulated(Kind::Healthy, 1.0), Status::Ok, vec![]),
        (simulated(Kind::Outer, 1.0), Status::Act, vec![ConditionKind::Outer]),
        (simulated(Kind::Healthy, 0.1), Status::Unknown, vec![]),
        (silence, Status::Stopped, vec![]),
    ];
    for (signal, status, kinds) in cases {
        let diagnosis = run(&signal, &motor());
        assert_eq!((diagnosis.status, kinds_of(&diagnosis)), (status, kinds));
        assert!(diagnosis.advice.ends_with('.') && !diagnosis.advice.contains(". "), "{}", diagnosis.advice);
    }
}

#[test]
fn a_missing_speed_is_a_typed_remedy() {
    let machine = Machine { speed_rpm: None, ..motor() };
    let found = examine(&simulated(Kind::Outer, 1.0), &machine, &Context::default(), &Control::default()).unwrap();
    assert_eq!(found.warnings[0].settings(), [Setting::Speed]);
    assert_eq!(found.diagnosis.warnings, [found.warnings[0].to_string()]);
    assert_eq!(found.obstacle.unwrap().settings(), [Setting::Speed, Setting::Bearing]);
}

#[test]
fn json_of_the_first_release_gets_its_status_and_identities() {
    let gears = [(19, 47), (23, 53)].map(|(driving_teeth, driven_teeth)| GearStage { driving_teeth, driven_teeth });
    let diagnosis = run(&simulated(Kind::Inner, 1.0), &Machine { gears: gears.into(), ..motor() });
    let mut json = serde_json::to_value(&diagnosis).unwrap();
    let remove = |object: &mut Value, keys: &[&str]| {
        keys.iter().for_each(|key| assert!(object.as_object_mut().unwrap().remove(*key).is_some()));
    };
    remove(&mut json, &["status", "severity", "quality", "advice", "conditions", "speed", "likely_rpm"]);
    json["lines"].as_array_mut().unwrap().iter_mut().for_each(|line| remove(line, &["id", "order"]));
    remove(&mut json["findings"][0], &["line", "order"]);
    let old: Diagnosis = serde_json::from_value(json).unwrap();
    assert_eq!((old.status, &old.advice, kinds_of(&old)), (Status::Act, &diagnosis.advice, vec![ConditionKind::Inner]));
    assert_eq!(old.findings[0].line, diagnosis.findings[0].line);
    assert!(old.lines.iter().zip(&diagnosis.lines).all(|(old, new)| old.id == new.id));
}
