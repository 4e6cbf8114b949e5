//! A damaged ball turns its defect in and out of the raceway. Each burst of impacts starts at a new phase, so the
//! spectrum has no lines. Within a burst, the envelope is still correlated with itself one and two periods later.

use std::f32::consts::FRAC_PI_2;
use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner};

use super::bands::{Envelope, PADDING, View, WINDOW_MEAN, WINDOW_POWER, previous_fast_length, running_median};
use super::comb::after_trials;

/// The envelope is kept up to this harmonic of the rate, and sampled this many times a period.
const HARMONICS: f64 = 5.0;
const SAMPLES_A_PERIOD: f64 = 30.0;
/// The test weighs blocks of this many periods equally, so that a few large knocks cannot decide it.
const PERIODS_A_BLOCK: f64 = 8.0;
const FEWEST_BLOCKS: f64 = 16.0;
/// Steady lines are left to the combs, so they are cut to this many times the median of this many lines around them.
const LINE_LIMIT: f32 = 3.0;
const FLOOR_LINES: usize = 24;
/// Control rates at these multiples of the ball's rate must fit worse than it does.
const CONTROL_FACTORS: [f64; 2] = [0.85, 1.15];
/// With a lower Student's t, the control rates are not worth testing.
const LEAST_T: f64 = 2.0;
/// Each of the two lags must hold this share of the correlation, since a knock that bounces once shows at one lag only.
const LEAST_SHARE_OF_LAG: f64 = 0.15;
/// The hump that bursts make in the spectrum lies within these multiples of their rate.
const HUMP: [f64; 2] = [0.96, 1.04];

/// How much the envelope of one band repeats over short stretches.
#[derive(Clone, Copy, Debug)]
pub struct Bursts {
    pub hz: f64,
    pub view: View,
    pub significance: f64,
    pub strength: f64,
}

/// The test for bursts at one rate.
pub struct BurstTest {
    hz: f64,
    /// Rates that must fit worse.
    controls_hz: Vec<f64>,
    period_samples: f64,
    to_time: Arc<dyn ComplexToReal<f32>>,
    trials: f64,
}

/// How much more alike the envelope is one and two periods apart than at the lags between.
struct Contrast {
    at_periods: [f64; 2],
    /// Student's t over the blocks, and their number.
    t: f64,
    blocks: f64,
}

impl BurstTest {
    /// `None` if the record is too short for the test, or if no band holds the rate's harmonics.
    pub fn new(hz: f64, races_hz: &[f64], duration_s: f64, rate_hz: f64, trials: f64) -> Option<Self> {
        let periods = hz * duration_s;
        (periods >= (FEWEST_BLOCKS + 1.0) * PERIODS_A_BLOCK && HARMONICS * hz < rate_hz / 2.0).then(|| {
            let length = previous_fast_length((SAMPLES_A_PERIOD * periods) as usize);
            let near = races_hz.iter().copied().filter(|race_hz| (0.5..2.0).contains(&(race_hz / hz)));
            Self {
                hz,
                controls_hz: near.chain(CONTROL_FACTORS.map(|factor| factor * hz)).collect(),
                period_samples: length as f64 / periods,
                to_time: RealFftPlanner::new().plan_fft_inverse(length),
                trials,
            }
        })
    }

    pub fn run(&self, envelope: &Envelope) -> Option<Bursts> {
        let unsteady = self.without_steady_lines(envelope)?;
        let own = contrast(&unsteady, self.period_samples);
        let depth_squared = |contrast: &Contrast| contrast.at_periods.iter().sum::<f64>();
        let repeats =
            own.t > LEAST_T && own.at_periods.iter().all(|&part| part > LEAST_SHARE_OF_LAG * depth_squared(&own));
        let fits_worse =
            |hz: &f64| depth_squared(&contrast(&unsteady, self.period_samples * self.hz / hz)) < depth_squared(&own);
        (repeats && self.controls_hz.iter().all(fits_worse)).then(|| {
            // Student's tail, by Wallace's normal deviate and Mills's bound.
            let freedom = own.blocks - 1.0;
            let z = (freedom * (own.t * own.t / freedom).ln_1p() * (1.0 - 0.5 / freedom)).sqrt();
            let ln_chance = -0.5 * z * z - (z * std::f64::consts::TAU.sqrt()).ln();
            Bursts {
                hz: self.centre_hz(envelope),
                view: envelope.view,
                significance: after_trials(ln_chance, self.trials),
                strength: envelope.view.weight * (depth_squared(&own) / f64::from(WINDOW_POWER)).sqrt(),
            }
        })
    }

    /// The envelope over time, smoothed and relative to its mean.
    fn without_steady_lines(&self, envelope: &Envelope) -> Option<Vec<f32>> {
        let lines = envelope.lines.get(..(HARMONICS * self.hz / envelope.step_hz) as usize)?;
        let magnitudes: Vec<f32> = lines.iter().step_by(PADDING).map(|line| line.norm_sqr().sqrt() + 1e-20).collect();
        let floor = running_median(&magnitudes, |_| FLOOR_LINES);
        let mut spectrum = self.to_time.make_input_vec();
        for at in 1..magnitudes.len() {
            let smoothing = (FRAC_PI_2 * at as f32 / magnitudes.len() as f32).cos();
            let kept = (LINE_LIMIT * floor[at] / magnitudes[at]).min(1.0);
            spectrum[at] = lines[PADDING * at] * (WINDOW_MEAN / 2.0 * smoothing * kept);
        }
        let mut values = self.to_time.make_output_vec();
        self.to_time.process(&mut spectrum, &mut values).ok()?;
        Some(values)
    }

    /// The middle of the hump that the bursts make in the spectrum.
    fn centre_hz(&self, envelope: &Envelope) -> f64 {
        let [low, high] = HUMP.map(|side| (side * self.hz / envelope.step_hz) as usize);
        let weighted = (low..=high).map(|at| (at as f64 * envelope.step_hz, f64::from(envelope.power[at]) + 1e-30));
        let (moment, total) = weighted.fold((0.0, 0.0), |sums, (hz, power)| (sums.0 + hz * power, sums.1 + power));
        moment / total
    }
}

/// Compares the envelope with itself at one and two periods, and at 0.4 periods to either side of each.
///
/// Lone knocks and noise lose their correlation ever more slowly as the lag grows, so their contrast is negative.
fn contrast(values: &[f32], period_samples: f64) -> Contrast {
    let lags = [0.6, 1.0, 1.4, 1.6, 2.0, 2.4].map(|periods| (periods * period_samples).round() as usize);
    let block = (PERIODS_A_BLOCK * period_samples) as usize;
    let blocks = (values.len() - lags[5]) / block;
    let (mut at_periods, mut votes, mut squared_votes) = ([0.0; 2], 0.0, 0.0);
    for start in (0..blocks).map(|index| index * block) {
        let unlike = lags.map(|lag| {
            let pairs = values[start..start + block].iter().zip(&values[start + lag..]).step_by(2);
            f64::from(pairs.map(|(a, b)| (a - b) * (a - b)).sum::<f32>()) / block as f64
        });
        let dips = [1, 4].map(|at| (unlike[at - 1] + unlike[at + 1]) / 2.0 - unlike[at]);
        let vote = (dips[0] + dips[1]) / (unlike.iter().sum::<f64>() + 1e-30);
        at_periods = [0, 1].map(|index| at_periods[index] + dips[index] / blocks as f64);
        votes += vote;
        squared_votes += vote * vote;
    }
    let blocks = blocks as f64;
    let variance = (squared_votes - votes * votes / blocks) / (blocks - 1.0);
    Contrast { at_periods, t: votes / (blocks * variance.max(1e-30)).sqrt(), blocks }
}
