//! The `CAL1` chunk, in which recorders for USB sensors such as the Digiducer 333D01 keep the sensor's calibration.
//!
//! Its text is the model, the serial number and a code. The code has one digit for its version, six for the serial
//! number, a sensitivity for each of two channels, and six for the date. The sensitivities are in counts of 24 bits.

use std::sync::Arc;

use crate::base::notice::{Kind, Notice, Setting};
use crate::formats::Recording;
use crate::formats::binary::label;
use crate::formats::recording::printable;
use crate::units::GRAVITY_MM_S2;

const FULL_SCALE_COUNTS: f64 = (1 << 23) as f64;

/// What full scale stands for in each channel, and the unit of that.
fn full_scales(text: &str) -> Option<([f64; 2], &'static str)> {
    let code = text.split_whitespace().last().filter(|code| code.bytes().all(|byte| byte.is_ascii_digit()))?;
    // The counts are those in 1 m/s², in 1 V or in 50 mV.
    let (digits, reference, unit) = match (&code[..1], code.len()) {
        ("1", 23) => (5, 1000.0 / GRAVITY_MM_S2, "g"),
        ("2", 27) => (7, 1.0, "V"),
        ("3", 27) => (7, 0.05, "V"),
        _ => return None,
    };
    let full_scale = |channel: usize| {
        let counts = code[7 + channel * digits..][..digits].parse::<f64>().ok().filter(|counts| *counts > 0.0)?;
        Some(reference * FULL_SCALE_COUNTS / counts)
    };
    Some(([full_scale(0)?, full_scale(1)?], unit))
}

/// Scales the channels as the chunk says, or warns that they stay as they are.
pub fn apply(chunk: &[u8], recording: &mut Recording) {
    let text = label(chunk);
    // The two channels differ in gain, and a file with only one does not say which it has.
    let Some((full_scales, unit)) = full_scales(&text).filter(|_| recording.channels.len() == 2) else {
        let cause = format!("the calibration \"{}\" cannot be applied, so full scale is read as 1", printable(&text));
        let settings = [Setting::Unit, Setting::Sensitivity];
        return recording.warn(Notice::doubt(cause).remedy("for true levels, give {} or {}", settings));
    };
    for (channel, full_scale) in recording.channels.iter_mut().zip(full_scales) {
        Arc::make_mut(&mut channel.samples).iter_mut().for_each(|it| *it = (f64::from(*it) * full_scale) as f32);
        channel.unit = Some(unit.into());
    }
    let model = printable(text.split_whitespace().next().unwrap_or_default());
    let note = format!("the samples are scaled to {unit} by the calibration of the {model} that the file holds");
    recording.warn(Notice::new(Kind::Note, note));
}
