//! A signal with no machine behind it: a floor without resonances, and no tone but the mains'.

use crate::diagnosis::{Flaw, FlawKind, Handling, Levels, record};
use crate::dsp::stats::running_median;
use crate::dsp::{Frames, median};
use crate::machine::{GRID_HZ, MAINS_TOLERANCE, Machine, mains_harmonic};
use crate::units::Motion;
use crate::{Control, Result, Signal};

/// Under 600 rpm, a healthy rotor may vibrate by less than 2 mg.
const SLOW_HZ: f64 = 10.0;
/// No accelerometer in use has more noise than this, which is 40 mg.
const NOISIEST_MM_S2: f64 = 400.0;
/// The mains are all there is if they hold this share of the energy.
const HUM_SHARE: f64 = 0.8;
/// In an averaged spectrum, a line of noise is never this many times as high as those around it.
const TONE: f32 = 4.5;
/// A sensor's floor is level or falls. An octave that is this many times as high as a lower one is a resonance.
const HUMP: f64 = 1.5;

/// Whether a record that is too quiet for most machines has a plain tone once a turn, as a slow machine's does.
pub fn shows_rotor(stretch: &Signal, levels: &Levels, machine: &Machine, control: &Control) -> Result<bool> {
    let Some(shaft_hz) = machine.sensor_hz().filter(|_| record::standstill(levels).is_some()) else { return Ok(false) };
    let spectrum =
        Frames::of(stretch.samples().len()).spectrum(stretch.samples(), stretch.rate_hz(), &control.silent())?;
    let reach_hz = (0.5 * shaft_hz).max(16.0 * spectrum.resolution_hz);
    let floor = median(&spectrum.amplitudes[spectrum.lines_within([shaft_hz - reach_hz, shaft_hz + reach_hz])]);
    let slack_hz = machine.tolerance_percent() / 100.0 * shaft_hz + spectrum.resolution_hz;
    let tone = spectrum.peak_within([shaft_hz - slack_hz, shaft_hz + slack_hz]);
    // At an ordinary speed, such a tone in so quiet a record comes from a neighbour or from the mains.
    Ok(shaft_hz < SLOW_HZ && tone.is_some_and(|tone| tone.amplitude > f64::from(TONE) * floor))
}

/// To be asked only of a record in which no impacts were found.
pub fn no_machine(stretch: &Signal, levels: &Levels, machine: &Machine, control: &Control) -> Result<Option<Flaw>> {
    let frames = Frames::of(((2.0 * stretch.rate_hz()) as usize).clamp(2, 1 << 17).next_power_of_two());
    let spectrum = frames.spectrum(stretch.samples(), stretch.rate_hz(), &control.silent())?;
    let (lines, step_hz) = (&spectrum.amplitudes, spectrum.resolution_hz);
    let floor = running_median(lines, |at| (at / 4).clamp(32, 256));
    let tones: Vec<usize> = (3..lines.len()).filter(|&at| lines[at] > TONE * floor[at]).collect();
    let power = |at: &usize| f64::from(lines[*at]).powi(2);
    let is_of = |mains_hz: f64, at: usize| {
        let hz = at as f64 * step_hz;
        // A tall tone's skirts reach some lines further than its main lobe.
        mains_harmonic(hz, mains_hz, MAINS_TOLERANCE * hz + 8.0 * step_hz).is_some()
    };
    let octaves: Vec<f64> = (1..8)
        .rev()
        .map(|down| {
            let top_hz = 1.5 * spectrum.highest_hz() / f64::from(1 << down);
            median(&lines[spectrum.lines_within([top_hz / 2.0, top_hz])])
        })
        .collect();
    let has_hump =
        (1..octaves.len()).any(|octave| octaves[..octave].iter().any(|lower| octaves[octave] > HUMP * lower));
    let mains_hz = GRID_HZ.into_iter().find(|&hz| tones.iter().all(|&at| is_of(hz, at)));
    let Some(mains_hz) = mains_hz.filter(|_| !has_hump && lines.len() >= 1024) else { return Ok(None) };

    // A shaft's tone may lie close to the mains. Then it is hum only if the tallest tone is exactly on them.
    let is_on_mains = |hz: f64| mains_harmonic(hz, mains_hz, MAINS_TOLERANCE / 2.0 * hz + 0.1 * step_hz).is_some();
    let tallest = spectrum.peaks().into_iter().find(|peak| peak.hz > 3.0 * step_hz);
    let is_shafts = |hz: f64| machine.sensor_hz().is_some_and(|own| (own / hz - 1.0).abs() <= MAINS_TOLERANCE);
    if !tones.is_empty() && !tallest.is_some_and(|peak| is_on_mains(peak.hz) && !is_shafts(peak.hz)) {
        return Ok(None);
    }
    let share = tones.iter().map(power).sum::<f64>() / (3..lines.len()).map(|at| power(&at)).sum::<f64>();
    let acceleration = levels.unit.as_deref().and_then(Motion::of).filter(|motion| motion.derivative == 2);
    let (kind, what) = match () {
        () if share >= HUM_SHARE => {
            (FlawKind::Hum, format!("The signal is {mains_hz} Hz hum, with no sign of a machine"))
        }
        () if acceleration.is_some_and(|motion| levels.rms * motion.millimetres < NOISIEST_MM_S2) => {
            (FlawKind::SensorNoise, "The signal is as quiet and as featureless as a sensor's own noise".into())
        }
        () => return Ok(None),
    };
    Ok(Some(Flaw::new(kind, &what, Handling::NotJudged, Vec::new())))
}
