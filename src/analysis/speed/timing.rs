//! The work that the benchmark times, without any file.

use super::{Found, tracked};
use crate::diagnosis::{Context, Diagnosis, Followed, examine};
use crate::machine::Machine;
use crate::project::SpeedChoice;
use crate::simulate::Simulated;
use crate::speed::tacho;
use crate::{Control, Result, Signal};

/// The channel of a tachometer with one pulse a turn.
pub fn tacho_of(simulated: &Simulated) -> Result<Signal> {
    simulated.tacho(1)
}

/// Follows the speed by a tachometer's pulses, or without one within a range, and diagnoses along it.
pub fn diagnose_following(
    signal: &Signal,
    tacho: Option<&Signal>,
    range_rpm: [f64; 2],
    machine: &Machine,
) -> Result<Diagnosis> {
    let (control, choice) = (&Control::default(), SpeedChoice { range_rpm: Some(range_rpm), ..SpeedChoice::default() });
    let found = match tacho.map(|channel| tacho::from_channel(channel, 1, control)).transpose()?.flatten() {
        Some(counted) => Found { profile: counted.profile, uncertainty_percent: 0.0, doubt: None },
        None => tracked(signal, &choice, &mut Vec::new(), control)?,
    };
    let followed = Some(Followed::new(signal, found.profile, found.uncertainty_percent, control)?);
    Ok(examine(signal, machine, &Context { followed, ..Context::default() }, control)?.diagnosis)
}
