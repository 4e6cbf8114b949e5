//! The fine track of the speed. When the angle is right, every line's phase advances evenly from frame to frame.

use std::f32::consts::{PI, TAU};

use num_complex::Complex32;

use super::frames::{
    NOISE_LEVEL, NOISE_SPREAD, OVERLAP, PADDING, agreement, frame_length, level, smooth_at, spectra, sum_of,
    tallest_peaks,
};
use super::sources::{FEWEST_WINDOWS, SAMPLES_A_CYCLE, Sources};
use super::{confidence, profile_of};
use crate::dsp::mad_sigma;
use crate::speed::SpeedProfile;
use crate::speed::angle::at_even_angles;
use crate::{Control, Result};

/// Each pass's frame length and highest order, as factors on the usual ones. A phase is ambiguous by whole cycles, so
/// low orders go first and reduce the error until the high orders are unambiguous.
const PASSES: [[f64; 2]; 4] = [[1.0, 0.25], [1.0, 0.5], [1.0, 1.0], [1.5, 1.0]];
/// The speed error that is expected before a pass. Where the lines are weak, this prior keeps the correction small.
const USUAL_ERROR: f32 = 0.02;
/// A line counts for no more than one with this power over the floor.
const CLEAR_POWER: f32 = 10.0;
/// Under this share of its highest level, a machine is at rest, and the remaining lines come from elsewhere.
const QUIET: f64 = 0.02;

/// The spectra of frames that are equally long in angle.
struct AngleFrames {
    /// For each frame the signal's bins, then the envelope's.
    rows: Vec<Vec<Complex32>>,
    /// The number of bins for the signal, and again for the envelope.
    bins: usize,
    first_turn: f64,
    hop_turns: f64,
}

/// One line's phase from each frame to the next.
struct LinePhases {
    /// The radians that it advances in a hop.
    advance: f32,
    /// By how many radians it ran ahead of its usual advance, and its power over the floor.
    steps: Vec<(f32, f32)>,
    /// The variance of its phase that no change of speed accounts for, such as a bearing's slip.
    phase_variance: f32,
}

/// The profile after all passes.
pub fn refined(sources: &Sources, mut profile: SpeedProfile, control: &Control) -> Result<SpeedProfile> {
    /// The errors of neighbouring hops are smoothed over this many of them.
    const SMOOTHING: f64 = 0.7;
    let times_s: Vec<f64> = profile.times_within(profile.span_s()).collect();
    for pass in PASSES {
        let frames = AngleFrames::new(sources, &profile, pass, control)?;
        let Some(errors) = speed_errors(frames.line_phases()) else { continue };
        // An error belongs to the middle between two frames.
        let error_at = |time_s| smooth_at(&errors, frames.place(profile.turns_at(time_s)) - 0.5, SMOOTHING);
        let most = f64::from(2.0 * USUAL_ERROR);
        profile = profile_of(&times_s, |time_s| profile.rpm_at(time_s) * (1.0 + error_at(time_s).clamp(-most, most)))?;
    }
    Ok(profile)
}

/// The profile with a confidence at each time: how well the frame there shows the lines of the other frames.
pub fn with_confidence(sources: &Sources, profile: &SpeedProfile, control: &Control) -> Result<SpeedProfile> {
    let frames = AngleFrames::new(sources, profile, [1.0, 1.0], control)?;
    let levels = frames.levels();
    let (signal, hop_turns) = (&sources.series[0], frames.hop_turns);
    let time_s = |frame: f64| profile.time_at(frames.first_turn + frame * hop_turns);
    let ln_speeds: Vec<f64> = (0..levels.len()).map(|frame| profile.rpm_at(time_s(frame as f64)).ln()).collect();
    let mut deviations = agreement(&levels.iter().map(Vec::as_slice).collect::<Vec<_>>(), &ln_speeds, |_| 1.0);
    let size_of = |frame: usize| {
        mad_sigma(&signal.samples()[signal.indices([-0.5, 0.5].map(|side| time_s(frame as f64 + side)))])
    };
    let sizes: Vec<f64> = (0..levels.len()).map(size_of).collect();
    let least_size = QUIET * sizes.iter().copied().fold(0.0, f64::max);
    deviations.iter_mut().zip(sizes).filter(|(_, size)| *size < least_size).for_each(|(it, _)| *it = 0.0);
    let frame_at = |time_s| (frames.place(profile.turns_at(time_s)).round() as usize).min(levels.len().max(1) - 1);
    Ok(profile.with_confidence(|time_s| deviations.get(frame_at(time_s)).map_or(0.0, |&it| confidence(it))))
}

impl AngleFrames {
    fn new(sources: &Sources, profile: &SpeedProfile, [longer, higher]: [f64; 2], control: &Control) -> Result<Self> {
        let span_s = sources.series[0].span_s();
        let turns = (longer * sources.window_turns).min(profile.turns_within(span_s) / (FEWEST_WINDOWS - 1.0));
        let length = frame_length(SAMPLES_A_CYCLE * higher * sources.top_order * turns);
        let bins = ((PADDING * length) as f64 / SAMPLES_A_CYCLE) as usize;
        let [rows, of_envelope] = sources.series.each_ref().map(|series| {
            spectra(&at_even_angles(series, profile, length as f64 / turns), length, bins, control, <[_]>::to_vec)
        });
        let mut rows = rows?;
        rows.iter_mut().zip(of_envelope?).for_each(|(row, more)| row.extend(more));
        let first_turn = profile.turns_at(span_s[0]) + turns / 2.0;
        Ok(Self { rows, bins, first_turn, hop_turns: turns / OVERLAP as f64 })
    }

    /// Where an angle lies among the frames' middles.
    fn place(&self, turns: f64) -> f64 {
        (turns - self.first_turn) / self.hop_turns
    }

    /// Levels above the noise. The lowest bins hold leakage from the frame's mean, and are set to zero.
    fn levels(&self) -> Vec<Vec<f32>> {
        let of_row = |row: &Vec<Complex32>| {
            let mut levels: Vec<f32> = row.iter().map(|line| level(line.norm_sqr()) - NOISE_LEVEL).collect();
            levels.chunks_mut(self.bins).for_each(|half| half[..=2 * PADDING].fill(0.0));
            levels
        };
        self.rows.iter().map(of_row).collect()
    }

    /// The lines that stand out over all frames.
    fn line_phases(&self) -> Vec<LinePhases> {
        /// A line's mean level must pass this, and three standard deviations of the mean of noise.
        const LEAST_LEVEL: f32 = 0.25;
        let count = self.rows.len() as f32;
        let least = LEAST_LEVEL.max(3.0 * NOISE_SPREAD * ((OVERLAP - 1) as f32 / count).sqrt());
        let peaks = tallest_peaks(&sum_of(self.levels().iter().map(Vec::as_slice)), 3);
        let line = |at: usize| {
            let turned: Vec<Complex32> =
                self.rows.array_windows().map(|[early, late]| late[at] * early[at].conj()).collect();
            let usual: Complex32 = turned.iter().map(|it| it * (CLEAR_POWER / it.norm().max(CLEAR_POWER))).sum();
            let usual = Complex32::cis(-usual.arg());
            LinePhases {
                advance: TAU * (at % self.bins) as f32 / (PADDING * OVERLAP) as f32,
                steps: turned.iter().map(|it| ((it * usual).arg(), it.norm().max(1e-6))).collect(),
                phase_variance: 0.02,
            }
        };
        peaks.into_iter().filter(|&(_, sum)| sum > least * count).map(|(at, _)| line(at)).collect()
    }
}

impl LinePhases {
    /// The line's phase residual in a hop, given this error of the speed, within ±π.
    fn miss(&self, hop: usize, error: f32) -> f32 {
        (self.steps[hop].0 - error * self.advance + PI).rem_euclid(TAU) - PI
    }
}

/// The relative error of the speed in each hop: the mean over the lines, weighted by the precision of each.
fn speed_errors(mut line_phases: Vec<LinePhases>) -> Option<Vec<f64>> {
    const ROUNDS: usize = 4;
    const LEAST_PHASE_VARIANCE: f32 = 0.005;
    let mut errors = vec![0.0; line_phases.first()?.steps.len()];
    for round in 0..ROUNDS {
        // 1. Fit the error of each hop. From the second round on, a line that disagrees with the others counts less.
        for (hop, error) in errors.iter_mut().enumerate() {
            let (mut sum, mut weights) = (0.0, USUAL_ERROR.powi(-2));
            for line in &line_phases {
                let (miss, variance) = (line.miss(hop, *error), 0.5 / line.steps[hop].1 + line.phase_variance);
                let disagreement = if round == 0 { 0.0 } else { miss * miss / 4.0 };
                let weight = line.advance.powi(2) / (variance + disagreement);
                sum += weight * (*error + miss / line.advance);
                weights += weight;
            }
            *error = sum / weights;
        }
        // 2. Estimate each line's phase variance about that fit.
        for line in &mut line_phases {
            let weight = |hop: usize| line.steps[hop].1.min(CLEAR_POWER);
            let squares = errors.iter().enumerate().map(|(hop, &error)| weight(hop) * line.miss(hop, error).powi(2));
            line.phase_variance =
                (squares.sum::<f32>() / (0..errors.len()).map(weight).sum::<f32>()).max(LEAST_PHASE_VARIANCE);
        }
    }
    (!errors.is_empty()).then(|| errors.into_iter().map(f64::from).collect())
}
