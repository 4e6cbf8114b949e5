//! How a nearly steady speed drifts within a record, read from the lines that consecutive segments share.

use super::{Origin, SpeedProfile};
use crate::dsp::stats::running_median;
use crate::dsp::{Spectrum, amplitude_spectrum, envelope_spectrum};
use crate::{Control, Result, Signal};

const SHORTEST_SEGMENT_S: f64 = 0.5;
const FEWEST_SEGMENT_SAMPLES: usize = 256;
const MOST_SEGMENTS: usize = 8;
/// Lines are used from this many cycles a segment, where they are precise, to where drift smears them away.
const CYCLES: [f64; 2] = [15.0, 1500.0];
const MOST_LINES: usize = 16;
/// The largest change from one segment to the next that is followed, and the steps in which it is sought.
const LARGEST_CHANGE: f64 = 0.025;
const CHANGE_STEPS: i32 = 250;
/// Less than this smears no line enough to matter.
const SMALLEST_RANGE: f64 = 0.002;
/// A change is accepted if about three pairs of lines agree on it, which must be one pair more than agree on no change.
const LEAST_SUPPORT: f64 = 2.5;
const LEAST_LEAD: f64 = 1.0;

/// The speed, normalised to a mean of one turn a second, and its range as a share of that mean.
///
/// `None` if the speed is steady, or if the record has no lines to tell by.
pub fn drift(signal: &Signal, control: &Control) -> Result<Option<(SpeedProfile, f64)>> {
    let segments = ((signal.duration_s() / SHORTEST_SEGMENT_S) as usize).min(MOST_SEGMENTS);
    if segments < 2 || signal.samples().len() < FEWEST_SEGMENT_SAMPLES * segments {
        return Ok(None);
    }
    let (mut speeds, mut previous) = (vec![1.0], None);
    for segment in signal.samples().chunks_exact(signal.samples().len() / segments) {
        // At a rate of one segment, frequencies are cycles a segment.
        let (rate, silent) = (segment.len() as f64, control.silent());
        let spectra = [amplitude_spectrum(segment, rate, &silent)?, envelope_spectrum(segment, rate, &silent)?];
        let lines = spectra.map(|spectrum| clear_lines(&spectrum));
        if let Some(earlier) = &previous {
            speeds.push(speeds[speeds.len() - 1] * change(earlier, &lines).exp());
        }
        previous = Some(lines);
    }
    // The speed runs straight between the segments' middles, and on to the ends of the record.
    let mean = speeds.iter().sum::<f64>() / segments as f64;
    let beyond = |outer: usize, inner: usize| 1.5 * speeds[outer] - 0.5 * speeds[inner];
    let all = [&[beyond(0, 1)][..], &speeds, &[beyond(segments - 1, segments - 2)]].concat();
    let share = |knot: usize| ((knot as f64 - 0.5) / segments as f64).clamp(0.0, 1.0);
    let times_s: Vec<f64> = (0..all.len()).map(|knot| signal.start_s() + share(knot) * signal.duration_s()).collect();
    let rpm: Vec<f64> = all.iter().map(|speed| 60.0 * speed / mean).collect();
    let profile = SpeedProfile::from_speeds(&times_s, &rpm, Origin::Signal)?;
    let [low_rpm, high_rpm] = profile.range_rpm(signal.span_s());
    let range = (high_rpm - low_rpm) / 60.0;
    Ok((range >= SMALLEST_RANGE).then_some((profile, range)))
}

/// The frequencies of the peaks that stand highest over their surroundings.
fn clear_lines(spectrum: &Spectrum) -> Vec<f64> {
    let lines = spectrum.lines_within([0.0, CYCLES[1]]);
    let cut = Spectrum { resolution_hz: spectrum.resolution_hz, amplitudes: spectrum.amplitudes[lines].to_vec() };
    let floor = running_median(&cut.amplitudes, |_| (50.0 / cut.resolution_hz) as usize);
    let with_height = |peak: crate::dsp::Peak| {
        (peak.hz, peak.amplitude / f64::from(floor[(peak.hz / cut.resolution_hz) as usize]).max(1e-300))
    };
    let mut peaks: Vec<(f64, f64)> = cut.peaks().into_iter().map(with_height).collect();
    peaks.retain(|&(cycles, height)| cycles >= CYCLES[0] && height > 4.0);
    peaks.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut lines: Vec<f64> = Vec::new();
    for (cycles, _) in peaks {
        // A tall line's side lobes would pair up with its own.
        if lines.len() < MOST_LINES && lines.iter().all(|taller| (taller - cycles).abs() > 6.0) {
            lines.push(cycles);
        }
    }
    lines
}

/// The logarithm of the factor on which most pairs of lines agree; 0 unless it clearly beats no change.
fn change(earlier: &[Vec<f64>; 2], later: &[Vec<f64>; 2]) -> f64 {
    let mut pairs = Vec::new();
    for (earlier, later) in earlier.iter().zip(later) {
        for cycles in earlier {
            let spread = 0.1 / cycles + 2e-4;
            let changes = later.iter().map(|moved| (moved / cycles).ln());
            pairs.extend(changes.filter(|change| change.abs() < LARGEST_CHANGE).map(|change| (change, spread)));
        }
    }
    let support =
        |change: f64| pairs.iter().map(|(own, spread)| (-0.5 * ((own - change) / spread).powi(2)).exp()).sum();
    let changes = (-CHANGE_STEPS..=CHANGE_STEPS).map(|step| LARGEST_CHANGE * f64::from(step) / f64::from(CHANGE_STEPS));
    let supported = changes.map(|change| -> (f64, f64) { (change, support(change)) });
    let (best, most) = supported.max_by(|a, b| a.1.total_cmp(&b.1)).expect("the grid has points");
    if most >= LEAST_SUPPORT && most >= support(0.0) + LEAST_LEAD { best } else { 0.0 }
}
