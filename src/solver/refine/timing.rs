//! Moves each impact's position to where the main shape fits best, within what its neighbours allow.
//!
//! Slip accumulates from one impact to the next, so the positions are modelled as a random walk with measurement noise.

use num_complex::Complex32;
use rustfft::FftPlanner;

use super::cells::{Cells, Template, sampled};
use super::read_window;
use super::rows::dot;
use super::shapes::{learn, main_shape};
use super::train::{PeriodClock, USUAL_JITTER, index_of_highest};
use crate::dsp::parabola_shift;

const ROUNDS: usize = 2;
/// A place moves by at most this share of a period in a round, and by at most an impact's duration.
const FURTHEST_MOVE: f64 = 0.12;
const LEAST_REACH: usize = 3;
/// The lags of each impact are split into this many equal runs, and only the best of each run is a candidate.
const CANDIDATES: usize = 24;
/// The standard deviations of the random walk's step that are tried, in periods.
const JITTERS: [f64; 6] = [1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 3e-2];
const SMALL_JITTER: f64 = 3e-3;
/// Timing errors are modelled by Student's t with this many degrees of freedom, since a few are outliers.
const STUDENT_DEGREES: f64 = 5.0;
/// A strictly periodic train is tried if the first places lie within this share of a period of one.
const NEARLY_PERIODIC: f64 = 0.05;
const SHAPES_COMPARED: usize = 3;
/// Aligning also fits the noise, which inflates a shape's score by about this many times its degrees of freedom.
const OVERFIT: f64 = 3.0;
/// Where between two impacts the contrast is measured, in periods.
const BETWEEN_IMPACTS: [f64; 5] = [-0.4, -0.3, 0.3, 0.4, 0.5];

/// Where the impacts are.
pub(super) struct Alignment {
    /// The places at which they are estimated best.
    pub(super) places: Vec<f64>,
    /// The places as measured. They differ from the first if the slip is too small to matter for the estimate.
    pub(super) timed: Vec<f64>,
    /// See [`contrast`]. It is 0 if the impacts share no shape.
    pub(super) contrast: f64,
}

/// Aligns `places` to the impacts in `measured`.
pub(super) fn align(places: &[f64], measured: &[f32], cells: &mut Cells, clock: &PeriodClock) -> Alignment {
    let periods_of = |places: &[f64]| places.iter().map(|&place| clock.periods_at(place)).collect::<Vec<f64>>();
    let places_of = |periods: &[f64]| periods.iter().map(|&periods| clock.place_at(periods)).collect::<Vec<f64>>();
    let first = periods_of(places);
    let (mut walk, mut found) = (Walk { periods: first.clone(), jitter: USUAL_JITTER, freedom: 0.0 }, None);
    let mut aligned = places.to_vec();
    for _ in 0..ROUNDS {
        let Some(shape) = main_shape(&cells.analyse(measured, &sampled(&aligned)), cells) else { break };
        let template = cells.template(&shape.cells);
        let reach = cells.duration.min((FURTHEST_MOVE * cells.period) as usize).max(LEAST_REACH);
        let fits = Fits::new(measured, &template, &aligned, reach, shape.gain() / shape.noise);
        let jitter = (2.0 * walk.jitter).min(USUAL_JITTER).max(cells.period.recip());
        let (best, precisions) = fits.peaks(&fits.best_path(clock, mean_step(&walk.periods), jitter));
        let in_periods = |(place, precision): (&f64, f64)| {
            precision / (clock.periods_at(place + 1.0) - clock.periods_at(*place)).powi(2)
        };
        walk = Walk::through(&periods_of(&best), &best.iter().zip(precisions).map(in_periods).collect::<Vec<_>>());
        aligned = places_of(&walk.periods);
        found = Some((template, f64::from(shape.freedom.iter().sum::<f32>())));
    }
    let mut alignment = Alignment { places: aligned.clone(), timed: aligned, contrast: 0.0 };
    let Some((template, freedom)) = found else { return alignment };
    alignment.contrast = contrast(measured, &template, &walk.periods, clock);
    // A gear does not slip, and aligning its impacts would only add noise. So a strictly periodic train is tried too.
    let line = straight_line(&first);
    let misfit = line.iter().zip(&first).map(|(line, first)| (line - first).powi(2)).sum::<f64>() / first.len() as f64;
    if misfit.sqrt() < NEARLY_PERIODIC {
        let periodic = places_of(&line);
        let count = sampled(places).len() as f64;
        let overfit = walk.freedom + OVERFIT * freedom / count;
        if explained(measured, &periodic, cells) > explained(measured, &alignment.places, cells) - overfit {
            if walk.jitter > SMALL_JITTER {
                // Jitter this large would have improved the fit if it were real.
                alignment.timed.clone_from(&periodic);
            }
            alignment.places = periodic;
        }
    }
    alignment
}

/// The mean energy of an impact that the main shapes predict, over that of noise along one.
fn explained(measured: &[f32], places: &[f64], cells: &mut Cells) -> f64 {
    let shapes = learn(&mut cells.analyse(measured, &sampled(places)), cells, SHAPES_COMPARED);
    shapes.iter().map(|shape| f64::from(shape.gain() * shape.power)).sum()
}

/// The power of the shape where each impact's neighbours predict it, over that between the impacts.
///
/// A resonance that is excited by noise has a shape too, and so have impacts at another period. Theirs is equally
/// strong at all times.
fn contrast(measured: &[f32], template: &Template, periods: &[f64], clock: &PeriodClock) -> f64 {
    let mut window = vec![0.0; template.waveforms[0].len()];
    let mut power_at = |periods: f64| {
        read_window(measured, clock.place_at(periods).round() as isize + template.start, &mut window);
        template.waveforms.iter().map(|waveform| f64::from(dot(waveform, &window)).powi(2)).sum::<f64>()
    };
    let (mut on, mut off) = (0.0, f64::MIN_POSITIVE.sqrt());
    for near in periods.windows(5) {
        let predicted = (near[0] + near[1] + near[3] + near[4]) / 4.0;
        on += power_at(predicted);
        off += BETWEEN_IMPACTS.iter().map(|offset| power_at(predicted + offset)).sum::<f64>()
            / BETWEEN_IMPACTS.len() as f64;
    }
    on / off
}

fn mean_step(values: &[f64]) -> f64 {
    (values[values.len() - 1] - values[0]) / (values.len() - 1) as f64
}

/// The evenly spaced values that are nearest to `values`.
fn straight_line(values: &[f64]) -> Vec<f64> {
    let points: Vec<[f64; 2]> = (0..).zip(values).map(|(index, &value)| [f64::from(index), value]).collect();
    let [at_zero, slope] = line_through(&points);
    points.iter().map(|point| at_zero + slope * point[0]).collect()
}

/// The value at 0 and the slope of the line of least squares. One point gives a slope of 1.
pub(in crate::solver) fn line_through(points: &[[f64; 2]]) -> [f64; 2] {
    let [mean_x, mean_y] = [0, 1].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64);
    let spread: f64 = points.iter().map(|[x, _]| (x - mean_x).powi(2)).sum();
    let slope =
        if spread > 0.0 { points.iter().map(|[x, y]| (x - mean_x) * (y - mean_y)).sum::<f64>() / spread } else { 1.0 };
    [mean_y - slope * mean_x, slope]
}

/// The log-likelihood of a shape at each whole sample around each place.
struct Fits {
    /// For each impact, the sample of its first value.
    firsts: Vec<f64>,
    values: Vec<f32>,
    lags: usize,
}

impl Fits {
    /// `weight` turns the power of a score into a log-likelihood.
    fn new(measured: &[f32], template: &Template, places: &[f64], reach: usize, weight: f32) -> Self {
        let ([re, im], lags) = (&template.waveforms, 2 * reach + 1);
        let (length, mut planner) = ((re.len() + lags).next_power_of_two(), FftPlanner::new());
        let (forward, inverse) = (planner.plan_fft_forward(length), planner.plan_fft_inverse(length));
        let mut scratch =
            vec![Complex32::ZERO; forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len())];
        let mut filter: Vec<Complex32> =
            re.iter().zip(im).map(|(&re, &im)| Complex32::new(re, im) / length as f32).collect();
        filter.resize(length, Complex32::ZERO);
        forward.process_with_scratch(&mut filter, &mut scratch);

        let firsts: Vec<f64> = places.iter().map(|place| place.round() - reach as f64).collect();
        let (mut window, mut scores, mut values) = (vec![0.0; length], filter.clone(), Vec::new());
        for &first in &firsts {
            read_window(measured, first as isize + template.start, &mut window);
            scores.iter_mut().zip(&window).for_each(|(score, &sample)| *score = sample.into());
            forward.process_with_scratch(&mut scores, &mut scratch);
            scores.iter_mut().zip(&filter).for_each(|(score, filter)| *score *= filter.conj());
            inverse.process_with_scratch(&mut scores, &mut scratch);
            values.extend(scores[..lags].iter().map(|score| weight * score.norm_sqr()));
        }
        Self { firsts, values, lags }
    }

    fn run(&self) -> usize {
        self.lags.div_ceil(CANDIDATES)
    }

    /// For each impact, its lag on the path that maximises the fits minus a penalty on jitter (dynamic programming).
    fn best_path(&self, clock: &PeriodClock, step: f64, jitter: f64) -> Vec<usize> {
        let (run, steepness) = (self.run(), 0.5f64.sqrt() / jitter);
        let count = self.lags.div_ceil(run);
        // For each candidate of each impact: its lag, and the candidate before it in its best chain.
        let mut links: Vec<[usize; 2]> = Vec::with_capacity(count * self.firsts.len());
        // For each candidate of one impact: its position, scaled so that the penalty is a squared distance, and its
        // best total.
        let (mut earlier, mut present) = (Vec::<[f64; 2]>::new(), Vec::new());
        for (impact, (values, first)) in self.values.chunks(self.lags).zip(&self.firsts).enumerate() {
            for (index, values) in values.chunks(run).enumerate() {
                let best = index_of_highest(values.iter().map(|&value| value.into()));
                let lag = index * run + best;
                let at = steepness * (clock.periods_at(first + lag as f64) - step * impact as f64);
                let total_after = |[before, total]: &[f64; 2]| total - (at - before).powi(2);
                let before = index_of_highest(earlier.iter().map(total_after));
                present.push([at, earlier.get(before).map_or(0.0, total_after) + f64::from(values[best])]);
                links.push([lag, before]);
            }
            std::mem::swap(&mut earlier, &mut present);
            present.clear();
        }
        let mut candidate = index_of_highest(earlier.iter().map(|[_, total]| *total));
        let step_back = |links: &[[usize; 2]]| {
            let [lag, before] = links[candidate];
            candidate = before;
            lag
        };
        let mut chain: Vec<usize> = links.chunks(count).rev().map(step_back).collect();
        chain.reverse();
        chain
    }

    /// The position of the peak near each lag, and the inverse of its variance.
    fn peaks(&self, lags: &[usize]) -> (Vec<f64>, Vec<f64>) {
        let (run, mut curvature) = (self.run(), 0.0);
        let (mut places, mut heights) = (Vec::new(), Vec::new());
        for ((values, first), &lag) in self.values.chunks(self.lags).zip(&self.firsts).zip(lags) {
            let near = lag.saturating_sub(2 * run).max(run)..(lag + 2 * run + 1).min(self.lags - run);
            let top = near.start + index_of_highest(values[near].iter().map(|&value| value.into()));
            let around = |step: usize| [top - step, top, top + step].map(|lag| f64::from(values[lag]));
            let [before, height, after] = around(run);
            curvature += (2.0 * height - before - after).max(0.0) / (run * run) as f64;
            places.push(first + top as f64 + parabola_shift(around(1)));
            heights.push(height);
        }
        // All peaks have the same shape, and noise alone gives a height of 1.
        let sharpness = curvature / heights.iter().sum::<f64>();
        (places, heights.into_iter().map(|height| sharpness * (height - 1.0)).collect())
    }
}

/// The places of a train, in periods.
struct Walk {
    periods: Vec<f64>,
    /// The standard deviation of an interval.
    jitter: f64,
    /// The mean weight of a position's own measurement in its estimate, from 0 to 1.
    freedom: f64,
}

impl Walk {
    /// The likeliest walk behind places that were measured with these precisions, by a Kalman smoother.
    fn through(measured: &[f64], precisions: &[f64]) -> Self {
        let step = mean_step(measured);
        // The position of a missing impact is uncertain by a whole period.
        let variances: Vec<f64> = precisions.iter().map(|precision| precision.max(1.0).recip()).collect();
        let filter = |jitter: f64| {
            let (mut states, mut likelihood) = (vec![[measured[0], variances[0]]], 0.0);
            for (place, variance) in measured.iter().zip(&variances).skip(1) {
                let [before, state_variance] = states[states.len() - 1];
                let (error, state_variance) = (place - before - step, state_variance + jitter * jitter);
                let spread = state_variance + variance;
                likelihood -=
                    spread.ln() + (STUDENT_DEGREES + 1.0) * (error * error / spread / STUDENT_DEGREES).ln_1p();
                states.push([before + step + error * state_variance / spread, state_variance * variance / spread]);
            }
            (likelihood, states)
        };
        let jitter = JITTERS[index_of_highest(JITTERS.into_iter().map(|jitter| filter(jitter).0))];
        let states = filter(jitter).1;
        let mut periods: Vec<f64> = states.iter().map(|[place, _]| *place).collect();
        for (impact, [place, state_variance]) in states.into_iter().enumerate().rev().skip(1) {
            periods[impact] +=
                state_variance / (state_variance + jitter * jitter) * (periods[impact + 1] - step - place);
        }
        let followed = variances.iter().map(|variance| jitter / (jitter * jitter + 4.0 * variance).sqrt());
        Self { freedom: followed.sum::<f64>() / periods.len() as f64, periods, jitter }
    }
}
