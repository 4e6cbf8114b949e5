//! The electric supply, which hums and buzzes without any fault.

use super::wording;
use crate::machine::Machine;

/// How far the mains frequency strays.
const TOLERANCE: f64 = 0.001;
/// The field pulls twice a cycle, hum beats at even multiples, and a three-phase rectifier fires six times.
const BUZZING_MULTIPLES: [f64; 4] = [1.0, 2.0, 4.0, 6.0];

fn supplies_hz(machine: &Machine) -> Vec<f64> {
    machine.mains_hz.map_or(vec![50.0, 60.0], |hz| vec![hz])
}

/// Whether `hz` is the frequency of the supply itself.
pub fn is_supply(machine: &Machine, hz: f64) -> bool {
    supplies_hz(machine).into_iter().any(|mains_hz| (hz - mains_hz).abs() <= TOLERANCE * hz)
}

/// The name of the supply's multiple at `hz`, which is itself uncertain by `slack_hz`: "2 × 50 Hz mains".
pub fn multiple(machine: &Machine, hz: f64, slack_hz: f64) -> Option<String> {
    supplies_hz(machine).into_iter().find_map(|mains_hz| {
        let is_there = |times: &f64| (hz - times * mains_hz).abs() <= TOLERANCE * hz + slack_hz;
        Some(wording::multiple(BUZZING_MULTIPLES.into_iter().find(is_there)?, &format!("{mains_hz} Hz mains")))
    })
}
