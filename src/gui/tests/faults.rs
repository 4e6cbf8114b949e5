//! Several faults, the strays and the period sweep.

use super::*;
use crate::analysis::period_sweep_plot;
use crate::plot::Ink;
use crate::project::{PartId, Source};
use crate::solver::FaultRate;

/// Of the simulated 6203 at 1750 rpm, slip included.
const BPFO_HZ: f64 = 88.78;
const BPFI_HZ: f64 = 144.55;

fn on_two_faults() -> Desk {
    let mut desk = Desk::on(Kind::TwoFaults, 2.0);
    desk.type_into("Shaft speed", "1750");
    desk.choose_bearing("skf 6203");
    desk
}

fn inks(desk: &Desk, pane: Pane) -> Vec<Ink> {
    let mut inks: Vec<Ink> = desk.plot(pane).series.iter().map(|series| series.ink).collect();
    inks.retain(|ink| *ink != Ink::Measured);
    inks
}

fn sorted_hz(desk: &Desk) -> Vec<f64> {
    let parts = &desk.session().settled().unwrap().extracted.extraction.parts;
    let mut faults_hz: Vec<f64> = parts.iter().filter_map(|part| part.fault_hz).collect();
    faults_hz.sort_by(f64::total_cmp);
    faults_hz
}

fn is_both(faults_hz: &[f64]) -> bool {
    matches!(faults_hz, [outer, inner] if (outer - BPFO_HZ).abs() < 0.5 && (inner - BPFI_HZ).abs() < 0.5)
}

#[test]
fn both_faults_that_are_found_get_a_colour_in_every_plot_and_can_be_hidden_and_exported() {
    let mut desk = on_two_faults();
    assert!(is_both(&sorted_hz(&desk)), "{:?}", sorted_hz(&desk));
    desk.press(Modifiers::NONE, Key::W);
    let parts = [PartId::Strays, PartId::Fault(1), PartId::Fault(2)];
    let is_drawn = |desk: &Desk, part: PartId| {
        let tints = desk.plot(Pane::Stft).heatmap.unwrap().tints.clone();
        let in_map = tints.iter().flatten().any(|&tint| Ink::Category(tint.into()) == part.ink());
        let [time, envelope, profile] =
            [Pane::Time, Pane::Envelope, Pane::Profile].map(|pane| inks(desk, pane).contains(&part.ink()));
        [time, envelope, profile, in_map]
    };
    assert_eq!(parts.map(|part| is_drawn(&desk, part)), [[true; 4]; 3]);
    desk.click("More settings");
    desk.click("Hide fault 2");
    desk.click("Hide strays");
    assert_eq!(parts.map(|part| is_drawn(&desk, part)), [[false; 4], [true; 4], [false; 4]]);

    desk.click("Export…");
    desk.click("Extracted signal");
    desk.click("Part to export");
    desk.click("Strays");
    desk.type_path("File to write", "knocks.wav");
    let written = Source::new(desk.path("knocks.wav")).open(&Control::default()).unwrap();
    let strays = desk.session().settled().unwrap().extracted.extraction.stray.clone().unwrap();
    assert!(*written.channels[0].samples == *strays.signal.samples() && strays.kept_energy > 0.01);
}

#[test]
fn the_list_is_edited_undone_and_turned_into_orders_that_the_command_line_repeats() {
    let mut desk = on_two_faults();
    desk.click("Remove fault 1");
    assert_eq!(sorted_hz(&desk).len(), 1);
    desk.click("More settings");
    desk.click("Add a fault");
    assert!(is_both(&sorted_hz(&desk)), "the one that is missing is offered first");
    desk.type_into("Fault frequency value", "201");
    assert_eq!(desk.settings().faults()[1], FaultRate::Hz(201.0), "the new fault is the selected one");
    desk.press(Modifiers::COMMAND, Key::Z);

    desk.click("In orders");
    assert!(desk.settings().faults().iter().all(|fault| fault.order().is_some()) && is_both(&sorted_hz(&desk)));
    let again = crate::cli::tests::read_back(desk.session().project.extract_command());
    assert_eq!(again.settings.faults(), desk.settings().faults());
    desk.type_into("Shaft speed", "875");
    assert!((sorted_hz(&desk)[0] - BPFO_HZ / 2.0).abs() < 0.5, "an order follows the speed");
    desk.type_into("Shaft speed", " ");
    assert!(desk.shows("needs the shaft's speed"));
}

#[test]
fn a_click_in_the_period_sweep_chooses_the_peak() {
    let mut desk = Desk::on(Kind::TwoFaults, 1.0);
    desk.type_into("Fault frequency value", "115");
    if !desk.shows("Period sweep") {
        desk.press(Modifiers::NONE, Key::T);
    }
    let session = desk.session();
    assert!(session.settled().unwrap().extracted.extraction.kept_energy < 0.01);
    let plot =
        period_sweep_plot(session.sweeps.period.current().map(AsRef::as_ref), &session.settings, &session.machine);
    desk.click_at(desk.place_in(&plot, (1.03 * BPFO_HZ).log10()), Modifiers::NONE);
    assert!((desk.settings().fault_hz / BPFO_HZ - 1.0).abs() < 0.02, "{}", desk.settings().fault_hz);
    assert!(desk.session().settled().unwrap().extracted.extraction.kept_energy > 0.05);
}
