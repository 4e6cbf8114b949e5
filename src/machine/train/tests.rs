use proptest::prelude::*;

use super::*;
use crate::machine::{Catalogue, Machine, Source};

const FAN: &str = r#"name = "Exhaust fan F-301"
rpm = 1480
iso_class = "2-flexible"

[drive]
kind = "induction"
poles = 4
mains_hz = 50
rotor_bars = 44

[[shaft]]
name = "motor"
bearings = { NDE = "6206", DE = 6208 }

[[shaft]]
name = "fan"
belt = { driver_mm = 160, driven_mm = 250, length_mm = 1800 }
blades = 9
bearings = { inboard = "22212", outboard = { bpfo = 7.2, bpfi = 9.8 } }
"#;

fn read(text: &str) -> Result<Machine> {
    Machine::from_toml(text, &Catalogue::presets())
}

#[test]
fn a_belt_fans_lines_follow_from_its_pulleys() {
    let mut machine = read(FAN).unwrap();
    machine.place_sensor("OUTBOARD").unwrap();
    let (lines, motor_hz) = (machine.lines(), 1480.0 / 60.0);
    let fan_hz = motor_hz * 160.0 / 250.0 * 0.99;
    for (label, component, hz) in [
        ("BPFO", "fan.outboard", 7.2 * fan_hz),
        ("motor.NDE BPFO", "motor.NDE", 3.568 * motor_hz),
        ("motor shaft", "motor", motor_hz),
        ("fan shaft", "fan", fan_hz),
        ("Belt", "fan", PI * 160.0 / 1800.0 * 0.995 * motor_hz),
        ("Blade pass", "fan", 9.0 * fan_hz),
        ("2×mains", "drive", 100.0),
        ("Rotor bar pass", "drive", 44.0 * motor_hz),
    ] {
        let line = lines.iter().find(|line| line.label == label).unwrap_or_else(|| panic!("{label}: {lines:#?}"));
        assert!(line.component.as_deref() == Some(component) && (line.hz / hz - 1.0).abs() < 1e-3, "{line:?}");
    }
    assert_eq!((lines[0].source, lines[0].label.as_str()), (Source::OuterRace, "BPFO"));
    let refusal = machine.place_sensor("fan.middle").unwrap_err().to_string();
    assert!(refusal.ends_with("choose one of motor.NDE, motor.DE, fan.inboard, fan.outboard"), "{refusal}");
}

#[test]
fn a_mistake_is_reported_with_its_line_its_key_and_a_remedy() {
    for (right, wrong, start) in [
        ("blades = 9", "blade = 9", "line 18, blade: shaft has no such key; use one of name,"),
        ("blades = 9", "blades = 9.5", "line 18, blades: this takes a count"),
        ("blades = 9", "blades = 9\nvanes = 3", "line 19, vanes: blades is given too"),
        ("blades = 9", "ratio = 2", "line 18, ratio: belt is given too"),
        ("blades = 9", "rpm = 9", "line 18, rpm: shaft has no such key"),
        ("blades = 9", "blades = ", "line 18, \"blades =\""),
        ("rpm = 1480", "rpm = -1", "line 2, rpm: the speed is -1"),
        ("rpm = 1480", "rpm = \"1480 rpm\"", "line 2, rpm: this takes a number"),
        ("2-flexible", "3", "line 3, iso_class:"),
        ("induction", "steam", "line 6, kind: \"steam\" is no kind"),
        ("poles = 4", "poles = 3", "line 7, poles: no motor has 3"),
        ("poles = 4", "cylinders = 4", "line 7, cylinders: this kind of drive has none"),
        ("mains_hz = 50", "mains_hz = 0", "line 8, mains_hz:"),
        ("\"6206\"", "\"9999999\"", "line 13, NDE: no bearing is called"),
        ("name = \"fan\"", "name = \"Motor\"", "line 16, name: the name \"Motor\" is taken"),
        ("name = \"fan\"\n", "", "line 15, shaft: the key name is missing"),
        ("name = \"motor\"", "name = \"motor\"\ngears = [1, 2]", "line 13, gears: the first shaft"),
        ("length_mm = 1800", "length_mm = 1.8", "line 17, belt: the belt's length is 1.8 mm"),
        ("length_mm", "lenght_mm", "line 17, lenght_mm: belt has no such key"),
        ("bpfo = 7.2", "bpfo = 17.2", "line 19, outboard: the order BPFO"),
    ] {
        let message = read(&FAN.replacen(right, wrong, 1)).unwrap_err().to_string();
        assert!(message.starts_with(start) && message.contains("; "), "{wrong}: {message}");
    }
    assert!(read("rpm = 3").unwrap_err().to_string().contains("no shaft"));
}

#[test]
fn every_machine_is_written_as_it_is_read() {
    let mut fan = read(&FAN.replace("\"2-flexible\"", "[2.8, 4.5, 7]\ncustom = { \"Next \\\"door\" = 48.5 }")).unwrap();
    fan.place_sensor("fan").unwrap();
    let own = "{ name = 'own', elements = 9, element_diameter_mm = 7.9, pitch_diameter_mm = 39 }";
    let others = TEMPLATES.iter().map(|it| Machine { train: Some(it.train()), ..Machine::default() });
    for machine in [fan, read(&FAN.replace("6208", own)).unwrap()].into_iter().chain(others) {
        machine.validate().unwrap();
        assert_eq!(read(&machine.to_toml().unwrap()).unwrap(), machine);
        assert_eq!(serde_json::from_value::<Machine>(serde_json::json!(machine)).unwrap(), machine);
    }
}

proptest! {
    #![proptest_config(crate::seeded(200))]

    #[test]
    fn a_damaged_file_is_refused_or_gives_finite_lines(at in 0..FAN.len(), cut in 0..12_usize, put in "[-0-9a-z=.,\"{}\\[\\]\n]{0,3}") {
        let text = [&FAN[..at], &put, &FAN[(at + cut).min(FAN.len())..]].concat();
        if let Ok(machine) = read(&text) {
            prop_assert!(machine.validate().is_ok() && machine.lines().iter().all(|line| line.hz.is_normal()));
        }
    }
}
