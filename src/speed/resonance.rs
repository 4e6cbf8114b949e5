//! An order's vector against speed, and the resonances that it passes.
//!
//! A peak of the amplitude is only a candidate. It is a resonance if the phase lag grows across it, and if one mode
//! explains the vectors around it. The mode is 1 / (p − ω) over a smooth background, and its pole p gives the natural
//! frequency and the damping. Both are the same in acceleration, velocity and displacement, and with or without runout.
//! That is not true of the peak's position and its half-power width. A fast sweep also delays and lowers the peak, so
//! the natural frequency can lie a little beside it.

use std::f64::consts::TAU;
use std::ops::Range;

use num_complex::Complex64;

use super::vectors::{Turn, mean_vector, noise};

/// A sweep covers at least this factor in speed.
const NARROWEST_SWEEP: f64 = 1.1;
/// Turns within this share of speed make one point.
const POINT_WIDTH: f64 = 0.004;
/// A candidate falls to this share of its height on both sides, and by `OVER_NOISE` times the noise.
const FLANK: f64 = 0.8;
const OVER_NOISE: f64 = 4.0;
/// From flank to flank the lag of a mode grows by 74°. Runout and other modes may take some of that away.
const LEAST_PHASE_SHIFT_DEG: f64 = 35.0;
/// A mode is fitted over this many half-power half-widths on each side, and needs `FEWEST_POINTS`.
const FITTED_WIDTHS: f64 = 3.5;
const FEWEST_POINTS: usize = 9;
/// A mode's response depends on the earlier speeds, so it is simulated from this many points before the fit.
const LEAD_IN: usize = 24;
/// Apart from the noise, the RMS misfit with a mode is at most this share of that with the background alone.
const MOST_MISFIT: f64 = 0.35;
/// A peak is not judged while an earlier mode still rings with this share of its height.
const MOST_RINGING: f64 = 0.05;
/// A flatter hump is too well damped to matter, and a sharper peak is narrower than a point.
const AMPLIFICATIONS: std::ops::RangeInclusive<f64> = 2.0..=150.0;

/// The widest run-up or coast-down of a record, as groups of turns at nearly one speed.
pub struct Sweep {
    /// Indices of turns. The groups stand in the order in which the shaft passed them.
    groups: Vec<Vec<usize>>,
    pub rpm: Vec<f64>,
    times_s: Vec<f64>,
    pub span_s: [f64; 2],
}

/// A mode that an order has passed through.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mode {
    /// The speed at which the order meets the natural frequency.
    pub rpm: f64,
    /// 1 / (2 ζ) for a damping ratio ζ.
    pub amplification: f64,
}

impl Sweep {
    /// `None` if the speed hardly changes.
    pub fn of(turns: &[Turn]) -> Option<Self> {
        let by_speed = |a: &usize, b: &usize| turns[*a].rpm.total_cmp(&turns[*b].rpm);
        let top = (0..turns.len()).max_by(by_speed)?;
        let (early, late) = ((0..=top).min_by(by_speed)?, (top..turns.len()).min_by(by_speed)?);
        // Of a run-up and a coast-down that are about as wide, the run-up is taken.
        let is_run_up = (turns[top].rpm - turns[early].rpm) * NARROWEST_SWEEP >= turns[top].rpm - turns[late].rpm;
        let (lowest, within) = if is_run_up { (early, early..=top) } else { (late, top..=late) };
        if turns[top].rpm < NARROWEST_SWEEP * turns[lowest].rpm {
            return None;
        }
        let span_s = [within.start(), within.end()].map(|at| turns[*at].time_s);
        let mut sorted: Vec<usize> = within.collect();
        sorted.sort_by(|a, b| if is_run_up { by_speed(a, b) } else { by_speed(b, a) });
        let step = |at: &usize| (turns[*at].rpm.ln() / POINT_WIDTH).floor();
        let groups: Vec<Vec<usize>> = sorted.chunk_by(|a, b| step(a) == step(b)).map(Vec::from).collect();
        let means = |value: fn(&Turn) -> f64| {
            let mean = |group: &Vec<usize>| group.iter().map(|&at| value(&turns[at])).sum::<f64>() / group.len() as f64;
            groups.iter().map(mean).collect()
        };
        Some(Self { rpm: means(|turn| turn.rpm), times_s: means(|turn| turn.time_s), groups, span_s })
    }

    pub fn is_run_up(&self) -> bool {
        self.rpm.first() < self.rpm.last()
    }

    /// The mean vector at each speed, from one vector a turn.
    pub fn vectors(&self, of_turns: &[Complex64]) -> Vec<Complex64> {
        let mean = |group: &Vec<usize>| mean_vector(&group.iter().map(|&at| of_turns[at]).collect::<Vec<_>>());
        self.groups.iter().map(mean).collect()
    }

    /// The peak amplitude at each speed, where the phase drifts and so the vectors would cancel.
    pub fn levels(&self, of_turns: &[Complex64]) -> Vec<f64> {
        /// Without a phase the vectors cannot be averaged, so the power of this many points on each side is, to reduce
        /// noise.
        const REACH: usize = 2;
        let level = |point: usize| {
            let near = &self.groups[point.saturating_sub(REACH)..self.groups.len().min(point + REACH + 1)];
            let turns = || near.iter().flatten();
            (turns().map(|&at| of_turns[at].norm_sqr()).sum::<f64>() / turns().count() as f64).sqrt()
        };
        (0..self.groups.len()).map(level).collect()
    }

    /// The modes that `order` passes, the slowest first. `vectors` has one for each speed.
    pub fn modes(&self, vectors: &[Complex64], order: f64) -> Vec<Mode> {
        let heights: Vec<f64> = vectors.iter().map(|vector| vector.norm()).collect();
        let noise = noise(vectors);
        let peaks: Vec<(usize, [usize; 2])> =
            (0..heights.len()).filter_map(|top| Some((top, flanks(&heights, top, noise[top])?))).collect();
        let valley = |from: usize, to: usize| (from..to).min_by(|&a, &b| heights[a].total_cmp(&heights[b]));
        let mode = |(index, &(top, [early, late])): (usize, &(usize, [usize; 2]))| {
            let step = |at: usize| (vectors[at] * vectors[at + 1].conj()).arg().to_degrees();
            let shift_deg = (early..late).map(step).sum::<f64>() * if self.is_run_up() { 1.0 } else { -1.0 };
            if shift_deg < LEAST_PHASE_SHIFT_DEG {
                return None;
            }
            // The points beyond a valley belong to the next peak.
            let from = index.checked_sub(1).and_then(|before| valley(peaks[before].0, top)).unwrap_or(0);
            let to = peaks.get(index + 1).and_then(|after| valley(top, after.0)).map_or(heights.len(), |at| at + 1);
            let guess = Complex64::new(self.rpm[top], (self.rpm[late] - self.rpm[early]).abs() / 1.5);
            let pole = self.pole(vectors, order, from..to, guess, noise[top])?;
            // A fast sweep peaks late, so the mode may lie before the peak's flanks.
            let is_here = (pole.re - guess.re).abs() < 2.0 * guess.im.max(pole.im);
            let is_passed = (pole.re - self.rpm[from]) * (pole.re - self.rpm[to - 1]) < 0.0;
            let mode = Mode { rpm: pole.norm(), amplification: pole.norm() / (2.0 * pole.im) };
            (is_here && is_passed && AMPLIFICATIONS.contains(&mode.amplification)).then_some(mode)
        };
        // A mode that is swept fast keeps ringing, and beats with the order. The peaks of that beat are not modes.
        let mut found: Vec<(usize, Mode)> = Vec::new();
        for (index, peak @ &(top, _)) in peaks.iter().enumerate() {
            let still_rings = |(earlier, mode): &(usize, Mode)| {
                let decay_per_s = TAU * order * mode.rpm / 60.0 / (2.0 * mode.amplification);
                let left = (-decay_per_s * (self.times_s[top] - self.times_s[*earlier]).abs()).exp();
                left * heights[*earlier] > MOST_RINGING * heights[top]
            };
            if !found.iter().any(still_rings) {
                found.extend(mode((index, peak)).map(|mode| (top, mode)));
            }
        }
        found.sort_by(|a, b| a.1.rpm.total_cmp(&b.1.rpm));
        found.into_iter().map(|(_, mode)| mode).collect()
    }

    /// The pole, in rpm, of the one mode that explains the points near `guess`, if there is one.
    fn pole(
        &self,
        all: &[Complex64],
        order: f64,
        own: Range<usize>,
        guess: Complex64,
        noise: f64,
    ) -> Option<Complex64> {
        let (mut pole, mut is_good) = (guess, false);
        // The second pass takes the points that the first one's width calls for, and never fewer.
        for _ in 0..2 {
            let reach_rpm = FITTED_WIDTHS * pole.im.max(guess.im);
            let is_near = |at: &usize| (self.rpm[*at] - pole.re).abs() <= reach_rpm;
            let near = own.clone().find(is_near)?..own.clone().rfind(is_near)? + 1;
            if near.len() < FEWEST_POINTS {
                return None;
            }
            let since = near.start.saturating_sub(LEAD_IN)..near.end;
            let fit = Fit::new(&self.rpm[since.clone()], &self.times_s[since], &all[near.clone()]);
            let [settled, lagging] = [None, Some(order)].map(|order| minimise(pole, |pole| fit.misfit(pole, order)));
            let misfit;
            (pole, misfit) = if settled.1 <= lagging.1 { settled } else { lagging };
            let of_noise = near.len() as f64 * noise.powi(2);
            is_good = misfit - of_noise < MOST_MISFIT.powi(2) * (fit.energy - of_noise) && misfit < fit.energy / 2.0;
        }
        is_good.then_some(pole)
    }
}

/// Where the heights have fallen clearly on either side of `top`, if none before that is higher.
fn flanks(heights: &[f64], top: usize, noise: f64) -> Option<[usize; 2]> {
    let low = (FLANK * heights[top]).min(heights[top] - OVER_NOISE * noise);
    let is_end = |at: &usize| heights[*at] < low || heights[*at] > heights[top];
    let ends = [(0..top).rfind(is_end)?, (top + 1..heights.len()).find(is_end)?];
    ends.iter().all(|&at| heights[at] < low).then_some(ends)
}

/// Vectors less the parabola in speed that fits them best.
struct Fit<'a> {
    /// Of the lead-in, and then of the vectors.
    rpm: &'a [f64],
    times_s: &'a [f64],
    /// A constant, a linear and a quadratic term, orthonormal.
    background: Vec<Vec<f64>>,
    rest: Vec<Complex64>,
    energy: f64,
}

impl<'a> Fit<'a> {
    fn new(rpm: &'a [f64], times_s: &'a [f64], vectors: &[Complex64]) -> Self {
        let mut fit = Self { rpm, times_s, background: Vec::new(), rest: Vec::new(), energy: 0.0 };
        let rpm = &rpm[rpm.len() - vectors.len()..];
        for power in 0..3 {
            let shape = fit.without_background(rpm.iter().map(|it| (it / rpm[0] - 1.0).powi(power).into()).collect());
            let length = energy(&shape).sqrt();
            fit.background.push(shape.iter().map(|value| value.re / length).collect());
        }
        let rest = fit.without_background(vectors.to_vec());
        Self { energy: energy(&rest), rest, ..fit }
    }

    fn without_background(&self, mut values: Vec<Complex64>) -> Vec<Complex64> {
        for shape in &self.background {
            let share: Complex64 = values.iter().zip(shape).map(|(value, weight)| value * weight).sum();
            values.iter_mut().zip(shape).for_each(|(value, weight)| *value -= share * weight);
        }
        values
    }

    /// A mode's response at each point, as it builds up and rings on.
    ///
    /// Its deviation e from the steady-state response q follows e' = λ e − q', which is solved with q linear within a
    /// step.
    fn lagging(&self, pole: Complex64, order: f64) -> Vec<Complex64> {
        const STEPS: u32 = 4;
        let (mut response, mut distance) = (Vec::with_capacity(self.rpm.len()), None);
        for (rpm, times_s) in self.rpm.array_windows::<2>().zip(self.times_s.array_windows::<2>()) {
            let step_s = ((times_s[1] - times_s[0]).abs() / f64::from(STEPS)).max(1e-9);
            let away_rpm = |step: f64| pole - (rpm[0] + (rpm[1] - rpm[0]) * step / f64::from(STEPS));
            for step in (0..STEPS).map(f64::from) {
                let exponent = away_rpm(step + 0.5) * Complex64::new(0.0, TAU * order / 60.0 * step_s);
                let drawn_to = (away_rpm(step + 1.0).inv() - away_rpm(step).inv()) / exponent;
                response.extend(distance.is_none().then(|| away_rpm(0.0).inv() + drawn_to));
                distance = Some(drawn_to + (distance.unwrap_or(drawn_to) - drawn_to) * exponent.exp());
            }
            response.push((pole - rpm[1]).inv() + distance.unwrap_or_default());
        }
        response
    }

    /// A response as the window of each vector blurs it, which matters where a mode is passed in a few turns.
    fn windowed(&self, response: &[Complex64]) -> Vec<Complex64> {
        /// The variance of a Hann window over four turns, in turns squared.
        const VARIANCE: f64 = 0.523;
        let blurred = |at: usize| {
            let inner = at.clamp(1, response.len() - 2);
            let turns_to =
                |other: usize| ((self.times_s[other] - self.times_s[inner]).abs() * self.rpm[inner] / 60.0).max(1.0);
            let slopes: Complex64 =
                [inner - 1, inner + 1].iter().map(|&it| (response[it] - response[inner]) / turns_to(it)).sum();
            response[at] + VARIANCE * slopes / (turns_to(inner - 1) + turns_to(inner + 1))
        };
        (0..response.len()).map(blurred).collect()
    }

    /// The energy that a mode with this pole leaves unexplained.
    ///
    /// A mode needs time to build up, so in a fast sweep it peaks late and low. Given the order, that is allowed for.
    fn misfit(&self, pole: Complex64, lagging_order: Option<f64>) -> f64 {
        let response = lagging_order
            .map_or_else(|| self.rpm.iter().map(|rpm| (pole - rpm).inv()).collect(), |order| self.lagging(pole, order));
        let response = self.without_background(self.windowed(&response).split_off(self.rpm.len() - self.rest.len()));
        let overlap: Complex64 = response.iter().zip(&self.rest).map(|(own, measured)| own.conj() * measured).sum();
        self.energy - overlap.norm_sqr() / energy(&response).max(f64::MIN_POSITIVE)
    }
}

fn energy(values: &[Complex64]) -> f64 {
    values.iter().map(Complex64::norm_sqr).sum()
}

/// The pole near `start` with the least cost, and that cost. Steps along each axis are halved when none helps.
fn minimise(start: Complex64, cost: impl Fn(Complex64) -> f64) -> (Complex64, f64) {
    const MOST_STEPS: usize = 80;
    const FINEST: f64 = 0.002;
    let (mut best, mut step) = ((start, cost(start)), 0.5_f64);
    for _ in 0..MOST_STEPS {
        let Complex64 { re, im } = best.0;
        let near = [(re - step * im, im), (re + step * im, im), (re, im / step.exp()), (re, im * step.exp())];
        let tried = near.map(|(re, im)| Complex64::new(re, im)).map(|pole| (pole, cost(pole)));
        match tried.into_iter().filter(|tried| tried.1 < best.1).min_by(|a, b| a.1.total_cmp(&b.1)) {
            Some(better) => best = better,
            None if step < FINEST => break,
            None => step /= 2.0,
        }
    }
    best
}
