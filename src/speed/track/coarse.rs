//! The coarse track of the speed. On a logarithmic frequency axis, a change of speed shifts the whole spectrum.

use num_complex::Complex32;
use rayon::prelude::*;

use super::frames::{
    NOISE_LEVEL, NOISE_SPREAD, OVERLAP, PADDING, agreement, fixed_levels, frame_length, level, smooth_at, spectra,
    sum_of, tallest_peaks,
};
use super::path::best_path;
use super::sources::{SAMPLES_A_CYCLE, Sources};
use super::{Search, is_followed, profile_of};
use crate::speed::SpeedProfile;
use crate::{Control, Result};

/// From one column to the next, the frequency grows by this share.
const STEP: f64 = 0.003;
/// A bin whose fixed level is over this holds a tone.
const TONE_LEVEL: f32 = 1.0;
/// A line that follows the shaft cannot be mistaken for a fixed tone if it moves by this many bins.
const MOVED_BINS: f64 = 6.0;
/// Frames, spread over the record, whose own lines each start a search.
const SEEDS: usize = 3;
/// How often a pattern is learnt from a path, and a path found for that pattern.
const ROUNDS: usize = 2;
/// A pin that the user clicks may miss its ridge by up to this share of the speed.
pub const PIN_TOLERANCE: f64 = 0.02;

/// The levels of the signal's and the envelope's lines above the noise, against time and log frequency.
pub struct LogMap {
    /// For each frame the signal's columns, then the envelope's.
    rows: Vec<Vec<f32>>,
    /// The frequencies of the fixed tones that were dropped, from the signal and from the envelope.
    tones_hz: [Vec<f64>; 2],
    /// The number of columns for the signal, and again for the envelope.
    columns: usize,
    first_hz: f64,
    bin_hz: f64,
    frames: FrameTimes,
    low_rpm: f64,
    /// The steps from the lowest speed to the highest.
    speeds: usize,
}

/// Whether lines of constant frequency are removed.
#[derive(Clone, Copy, PartialEq)]
pub enum FixedTones {
    Dropped,
    Kept,
}

#[derive(Clone, Copy)]
struct FrameTimes {
    first_s: f64,
    hop_s: f64,
}

/// A line of a pattern, at its column for the lowest speed.
#[derive(Clone, Copy)]
struct Line {
    source: usize,
    column: isize,
    weight: f32,
}

/// The speed in each frame, up to a constant factor.
pub struct CoarseTrack {
    ln_rpm: Vec<f64>,
    /// As [`agreement`] gives them.
    deviations: Vec<f64>,
    /// The bands of the signal and of the envelope that hold fixed tones, which stayed while the speed moved.
    pub fixed_tones_hz: [Vec<[f64; 2]>; 2],
    frames: FrameTimes,
}

impl LogMap {
    pub fn new(sources: &Sources, [low_rpm, high_rpm]: [f64; 2], tones: FixedTones, control: &Control) -> Result<Self> {
        let (rate_hz, start_s) = (sources.series[0].rate_hz(), sources.series[0].start_s());
        let length = frame_length(60.0 * rate_hz * sources.window_turns / (low_rpm * high_rpm).sqrt());
        let bin_hz = rate_hz / (PADDING * length) as f64;
        // The two lowest bins of an unpadded frame hold leakage from its mean.
        let first_hz = (0.9 * low_rpm / 60.0).max(2.0 * PADDING as f64 * bin_hz);
        let columns = ((rate_hz / SAMPLES_A_CYCLE / first_hz).ln() / STEP) as usize;
        // A column is the mean of the bins that it covers, or of one bin's width around it.
        let edges: Vec<[f64; 2]> = (0..columns)
            .map(|column| first_hz * (column as f64 * STEP).exp() / bin_hz)
            .map(|bin| [-0.5, 0.5].map(|side| bin + 0.5 + side * (bin * STEP).max(1.0)))
            .collect();
        let bins = edges.last().map_or(1, |[_, high]| *high as usize + 2);
        let on_columns = |levels: &[f32], fixed: &[f32]| -> Vec<f32> {
            let mut sums = vec![0.0];
            levels.iter().zip(fixed).for_each(|(level, fixed)| sums.push(sums[sums.len() - 1] + level - fixed));
            let sum_to = |edge: f64| {
                let bin = edge as usize;
                sums[bin] + (sums[bin + 1] - sums[bin]) * (edge - bin as f64) as f32
            };
            edges.iter().map(|&[low, high]| (sum_to(high) - sum_to(low)) / (high - low) as f32).collect()
        };
        let [rows, of_envelope] = sources.series.each_ref().map(|series| -> Result<(Vec<Vec<f32>>, Vec<f64>)> {
            let levels_of = |lines: &[Complex32]| lines.iter().map(|line| level(line.norm_sqr())).collect();
            let rows: Vec<Vec<f32>> = spectra(series.samples(), length, bins, control, levels_of)?;
            let fixed = if tones == FixedTones::Dropped { fixed_levels(&rows) } else { vec![NOISE_LEVEL; bins] };
            let tones_hz = (0..bins).filter(|&bin| fixed[bin] > TONE_LEVEL).map(|bin| bin as f64 * bin_hz).collect();
            Ok((rows.into_par_iter().with_min_len(64).map(|levels| on_columns(&levels, &fixed)).collect(), tones_hz))
        });
        let ((mut rows, signal_tones_hz), (of_envelope, envelope_tones_hz)) = (rows?, of_envelope?);
        rows.iter_mut().zip(of_envelope).for_each(|(row, more)| row.extend(more));
        let window_s = length as f64 / rate_hz;
        let frames = FrameTimes { first_s: start_s + window_s / 2.0, hop_s: window_s / OVERLAP as f64 };
        let speeds = ((high_rpm / low_rpm).ln() / STEP) as usize + 1;
        Ok(Self {
            rows,
            tones_hz: [signal_tones_hz, envelope_tones_hz],
            columns,
            first_hz,
            bin_hz,
            frames,
            low_rpm,
            speeds,
        })
    }

    fn step_of(&self, rpm: f64) -> isize {
        ((rpm / self.low_rpm).ln() / STEP).round() as isize
    }

    fn frame_at(&self, time_s: f64) -> usize {
        (self.frames.place(time_s).round() as usize).min(self.rows.len() - 1)
    }

    /// Adds the weighted levels from a column on to `sums`, as far as the map has them.
    fn add(&self, sums: &mut [f32], frame: usize, Line { source, column, weight }: Line) {
        let levels = &self.rows[frame][source * self.columns..][..self.columns];
        let sums = sums.iter_mut().skip((-column).max(0) as usize);
        let levels = levels.get(column.max(0) as usize..).unwrap_or_default();
        sums.zip(levels).for_each(|(sum, level)| *sum += weight * level);
    }

    /// A frame as it would be if the speed were lower by `steps`.
    fn shifted(&self, frame: usize, steps: isize) -> Vec<f32> {
        let mut row = vec![0.0; 2 * self.columns];
        for (source, half) in row.chunks_mut(self.columns).enumerate() {
            self.add(half, frame, Line { source, column: steps, weight: 1.0 });
        }
        row
    }

    /// The tallest lines of a row that was slid from `step` to the middle speed.
    fn pattern(&self, row: &[f32], step: isize) -> Vec<Line> {
        let line = |(at, weight): (usize, f32)| Line {
            source: at / self.columns,
            column: (at % self.columns) as isize - step,
            weight,
        };
        tallest_peaks(row, 4).into_iter().map(line).collect()
    }

    /// The frames lined up along a path, as they would be at the middle speed.
    fn aligned(&self, path: &[isize]) -> impl Iterator<Item = Vec<f32>> {
        path.iter().enumerate().map(|(frame, step)| self.shifted(frame, step - self.middle()))
    }

    fn middle(&self) -> isize {
        self.speeds as isize / 2
    }

    /// The path along which a pattern fits best, within `margin` steps beyond the range, and how well it fits.
    fn follow(&self, pattern: &[Line], margin: usize, search: &Search) -> (Vec<isize>, f32) {
        /// Missing a pin costs more than any frame can gain.
        const MISSED_PIN: f32 = 1e3;
        let width = self.speeds + 2 * margin;
        let spread = NOISE_SPREAD * pattern.iter().map(|line| line.weight.powi(2)).sum::<f32>().sqrt().max(1e-9);
        let mut scores = vec![0.0; self.rows.len() * width];
        for (frame, scores) in scores.chunks_mut(width).enumerate() {
            for line in pattern {
                self.add(
                    scores,
                    frame,
                    Line { column: line.column - margin as isize, weight: line.weight / spread, ..*line },
                );
            }
        }
        for pin in &search.pins {
            let (scores, pinned) = (&mut scores[self.frame_at(pin.time_s) * width..][..width], self.step_of(pin.rpm));
            for (score, step) in scores.iter_mut().zip(-(margin as isize)..) {
                *score -= if step.abs_diff(pinned) as f64 * STEP > PIN_TOLERANCE { MISSED_PIN } else { 0.0 };
            }
        }
        let (path, fit) = best_path(scores, width);
        (path.into_iter().map(|column| column as isize - margin as isize).collect(), fit)
    }

    /// Follows a first pattern, and then the one that the frames along its path have in common.
    fn settle(&self, first: &[Line], margin: usize, search: &Search, control: &Control) -> Result<(Vec<isize>, f32)> {
        let (mut path, mut fit) = self.follow(first, margin, search);
        for _ in 0..ROUNDS {
            control.check()?;
            // Without a pin only the shape counts, so the path is moved to the middle of the range.
            let centre = (path.iter().min().unwrap_or(&0) + path.iter().max().unwrap_or(&0)) / 2;
            let shift = if search.pins.is_empty() { self.middle() - centre } else { 0 };
            path.iter_mut().for_each(|step| *step += shift);
            let common = self.aligned(&path).reduce(|sum, row| sum_of([&sum[..], &row].into_iter()));
            (path, fit) = self.follow(&self.pattern(&common.unwrap_or_default(), self.middle()), 2, search);
        }
        Ok((path, fit))
    }
}

impl FrameTimes {
    fn place(self, time_s: f64) -> f64 {
        (time_s - self.first_s) / self.hop_s
    }
}

impl CoarseTrack {
    /// The best of several searches: one from the expected orders, and others from the lines of single frames.
    pub fn find(map: &LogMap, search: &Search, control: &Control) -> Result<Self> {
        let expected = search.expected_orders().into_iter().map(|(order, weight)| Line {
            source: 0,
            column: ((order * map.low_rpm / 60.0 / map.first_hz).ln() / STEP).round() as isize,
            weight: weight.sqrt() as f32,
        });
        let mut starts = vec![(expected.collect::<Vec<Line>>(), 0)];
        if search.pins.is_empty() {
            // The speed at such a frame may lie anywhere in the range, so its path needs room on both sides.
            let frames = (0..SEEDS).map(|seed| map.rows.len() * (2 * seed + 1) / (2 * SEEDS));
            starts.extend(frames.map(|frame| (map.pattern(&map.rows[frame], map.middle()), map.speeds / 2)));
        }
        for pin in search.pins.iter().rev().take(SEEDS) {
            starts.push((map.pattern(&map.rows[map.frame_at(pin.time_s)], map.step_of(pin.rpm)), 0));
        }
        let settled = starts.par_iter().map(|(pattern, margin)| map.settle(pattern, *margin, search, control));
        let paths = settled.collect::<Result<Vec<_>>>()?;
        let (path, _) = paths.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).expect("there is always a start");

        let rows: Vec<Vec<f32>> = map.aligned(&path).collect();
        let bins_covered = |at: usize| map.first_hz * ((at % map.columns) as f64 * STEP).exp() * STEP / map.bin_hz;
        let rows: Vec<&[f32]> = rows.iter().map(Vec::as_slice).collect();
        let ln_rpm: Vec<f64> = path.iter().map(|&step| map.low_rpm.ln() + step as f64 * STEP).collect();
        let deviations = agreement(&rows, &ln_rpm, |at| bins_covered(at).min(1.0) as f32);
        let mut coarse = Self { ln_rpm, deviations, fixed_tones_hz: Default::default(), frames: map.frames };
        let speeds = coarse.followed_speeds();
        let change = speeds.get(speeds.len() * 9 / 10).map_or(0.0, |high| high / speeds[speeds.len() / 10] - 1.0);
        coarse.fixed_tones_hz = map.tones_hz.each_ref().map(|tones_hz| {
            let fixed_tones_hz = tones_hz.iter().filter(|&&hz| hz * change > MOVED_BINS * map.bin_hz);
            fixed_tones_hz.map(|hz| [hz - map.bin_hz, hz + map.bin_hz]).collect()
        });
        Ok(coarse)
    }

    /// The speeds of the frames that were followed, from the lowest up.
    fn followed_speeds(&self) -> Vec<f64> {
        let followed = self.ln_rpm.iter().zip(&self.deviations).filter(|(_, it)| is_followed(**it));
        let mut speeds: Vec<f64> = followed.map(|(ln_rpm, _)| ln_rpm.exp()).collect();
        speeds.sort_by(f64::total_cmp);
        speeds
    }

    pub fn followed_share(&self) -> f64 {
        self.followed_speeds().len() as f64 / self.ln_rpm.len() as f64
    }

    /// The lowest and highest speed that was followed, as shares of their mean. A few outliers at each end are left
    /// out.
    pub fn followed_spread(&self) -> Option<[f64; 2]> {
        let speeds = self.followed_speeds();
        let mean = speeds.iter().sum::<f64>() / speeds.len() as f64;
        let outliers = OVERLAP / 2;
        (speeds.len() >= 3 * OVERLAP).then(|| [speeds[outliers] / mean, speeds[speeds.len() - 1 - outliers] / mean])
    }

    /// The coarse track, smoothed to remove the steps of its grid, over the whole span of the signal.
    pub fn profile(&self, [from_s, to_s]: [f64; 2]) -> Result<SpeedProfile> {
        let gaps = self.ln_rpm.len() + OVERLAP;
        let times_s: Vec<f64> = (0..=gaps).map(|gap| from_s + (to_s - from_s) * gap as f64 / gaps as f64).collect();
        profile_of(&times_s, |time_s| smooth_at(&self.ln_rpm, self.frames.place(time_s), OVERLAP as f64 / 2.0).exp())
    }
}
