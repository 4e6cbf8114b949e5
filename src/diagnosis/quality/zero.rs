//! Faults of a sensor's zero, which is its bias or DC offset. Vibration does not change the mean of a few whole turns,
//! so a mean that moves comes from the sensor.

use std::f64::consts::TAU;

use super::{BadSpan, deviation};
use crate::diagnosis::{Flaw, FlawKind, Handling};
use crate::dsp::resample::{Linear, along_with};
use crate::dsp::{Frames, Taper, mean, median};
use crate::units::Motion;
use crate::{Control, Result, Signal};

/// The zero is read over blocks of whole turns that last at least this long.
const BLOCK_S: f64 = 0.05;
const FEWEST_BLOCKS: usize = 8;

/// The means of equal blocks, and the deviation within the quieter ones.
struct Blocks {
    length: usize,
    zeros: Vec<f32>,
    deviation: f64,
}

impl Blocks {
    /// `None` if there are too few, or if the zero follows a tone, as that of a slow shaft which was not given.
    fn of(signal: &Signal, slowest_hz: Option<f64>) -> Option<Self> {
        let block_s = slowest_hz.map_or(BLOCK_S, |hz| (BLOCK_S * hz).ceil() / hz);
        let length = ((block_s * signal.rate_hz()).round() as usize).max(32);
        let blocks = signal.samples().chunks_exact(length);
        let zeros: Vec<f32> = blocks.clone().map(|block| mean(block) as f32).collect();
        let spread = blocks.step_by((zeros.len() / 64).max(1)).map(|block| deviation(block) as f32);
        let mut deviations: Vec<f32> = spread.filter(|size| *size > 0.0).collect();
        deviations.sort_by(f32::total_cmp);
        let deviation = f64::from(*deviations.get(deviations.len() / 2)?);
        (zeros.len() >= FEWEST_BLOCKS && !is_tone(&zeros)).then_some(Self { length, zeros, deviation })
    }
}

fn is_tone(values: &[f32]) -> bool {
    const FEWEST_CYCLES: usize = 6;
    let Ok(spectrum) = Frames::of(values.len().max(2)).spectrum(values, 1.0, &Control::default()) else { return false };
    let power: Vec<f64> = spectrum.amplitudes.iter().map(|&line| f64::from(line).powi(2)).collect();
    let top = (0..power.len()).max_by(|&a, &b| power[a].total_cmp(&power[b])).unwrap_or(0);
    top >= FEWEST_CYCLES
        && power[top - 2..power.len().min(top + 3)].iter().sum::<f64>() > 0.8 * power.iter().sum::<f64>()
}

/// The stretches from where the zero jumps by more than the vibration's size until it is back. Those at the edges of
/// the `held` stretches have no cause of their own.
pub fn jumps(signal: &Signal, slowest_hz: Option<f64>, held: &[BadSpan]) -> Vec<BadSpan> {
    /// A jump is this many times the zero's usual step. One that is over within this many blocks is a spike.
    const UNUSUAL: f64 = 6.0;
    const SPIKE_BLOCKS: usize = 3;
    let Some(Blocks { length, zeros, deviation }) = Blocks::of(signal, slowest_hz) else { return Vec::new() };
    let steps: Vec<f32> = zeros.array_windows().map(|[before, own]| (own - before).abs()).collect();
    let mut sorted = steps.clone();
    sorted.sort_by(f32::total_cmp);
    // A recovery may fill most of the record, so what is usual is read from its calmest third.
    let calm_step = sorted[sorted.len() / 3];
    let calm: Vec<f32> =
        zeros.iter().zip(&steps).filter(|(_, step)| **step <= calm_step).map(|(zero, _)| *zero).collect();
    let (usual, least) = (median(&calm), deviation.max(UNUSUAL * f64::from(calm_step)));
    let is_off = |block: usize, by: f64| (f64::from(zeros[block]) - usual).abs() > by;
    let (mut found, mut block) = (Vec::new(), 0);
    for away in
        (0..zeros.len()).collect::<Vec<_>>().chunk_by(|&a, &b| is_off(a, deviation / 2.0) == is_off(b, deviation / 2.0))
    {
        let blocks = block..block + away.len();
        block = blocks.end;
        let has_step =
            steps[blocks.start.saturating_sub(1)..blocks.end.min(steps.len())].iter().any(|&it| f64::from(it) > least);
        let is_settling = blocks.start == 0 && is_off(0, 3.0 * deviation) && blocks.len() < zeros.len() * 3 / 4;
        let samples = blocks.start.saturating_sub(1) * length..((blocks.end + 1) * length).min(signal.samples().len());
        let is_held = held
            .iter()
            .any(|it| it.kind == FlawKind::Dropout && it.samples.start < samples.end && samples.start < it.samples.end);
        if is_off(blocks.start, deviation / 2.0) && (has_step || is_settling) && !is_held {
            let kind = match blocks.len() {
                ..=SPIKE_BLOCKS => FlawKind::Spikes,
                _ if blocks.start == 0 => FlawKind::Settling,
                _ => FlawKind::Overload,
            };
            found.push(BadSpan { kind, samples });
        }
    }
    // A zero that wanders all the time has its large steps too, but it never settles.
    if f64::from(calm_step) > deviation / 4.0 { Vec::new() } else { found }
}

/// If the zero wanders throughout: the signal without that, and whether its velocity can still be believed.
pub fn drift(signal: &Signal, slowest_hz: Option<f64>, control: &Control) -> Result<Option<(Signal, Flaw)>> {
    /// Noise that gives this velocity in the lowest octave of the band moves a small machine into another zone.
    const HARMFUL_MM_S: f64 = 0.7;
    let motion = signal.unit().and_then(Motion::of);
    let Some(Blocks { length, zeros, deviation: within }) = Blocks::of(signal, slowest_hz) else { return Ok(None) };
    let wander = deviation(&zeros) / within;
    if wander < 0.1 {
        return Ok(None);
    }
    let false_mm_s = match motion.filter(|motion| motion.derivative == 2) {
        Some(motion) => motion.millimetres * slope_velocity(signal, slowest_hz, control)?,
        None => 0.0,
    };
    if wander < 1.0 && false_mm_s < HARMFUL_MM_S {
        return Ok(None);
    }
    let course = along_with(&zeros, signal.samples().len(), |index| index / length as f64 - 0.5, |_| &Linear);
    let level = signal.samples().iter().zip(course).map(|(sample, zero)| (sample - zero).clamp(f32::MIN, f32::MAX));
    let flaw = match false_mm_s {
        HARMFUL_MM_S.. => {
            let what = "The sensor's bias wanders, which gives the velocity spectrum a ski slope and a false level";
            Flaw::new(FlawKind::Drift, what, Handling::NotJudged, Vec::new())
        }
        _ => Flaw::new(FlawKind::Drift, "The sensor's bias has a slow drift", Handling::Mended, Vec::new()),
    };
    Ok(Some((signal.with_samples(level.collect()), flaw)))
}

/// The velocity that the noise in the band's lowest octave gives, if that noise rises towards 0 Hz. Tones do not count.
fn slope_velocity(signal: &Signal, slowest_hz: Option<f64>, control: &Control) -> Result<f64> {
    /// A random walk is four times as high two octaves lower, and a machine's noise is no higher there.
    const RISES: f64 = 2.5;
    let low_hz = crate::diagnosis::velocity_band_hz(slowest_hz.map(|hz| 60.0 * hz))[0];
    let frames = Frames::of(((20.0 / low_hz * signal.rate_hz()) as usize).clamp(2, 1 << 20));
    let spectrum = frames.spectrum(signal.samples(), signal.rate_hz(), &control.silent())?;
    let floor = |from_hz: f64| median(&spectrum.amplitudes[spectrum.lines_within([from_hz, 2.0 * from_hz])]);
    let (below, own) = (floor(low_hz / 4.0), floor(low_hz));
    let rms = own * (low_hz / (2.0 * Taper::Hann.enbw_lines() * spectrum.resolution_hz)).sqrt();
    Ok(if below > RISES * own { rms / (TAU * 1.3 * low_hz) } else { 0.0 })
}
