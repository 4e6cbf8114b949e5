//! The third-order Butterworth filter, run forwards and backwards.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::{Control, Result};

/// Samples between two checks for cancellation.
const STRETCH: usize = 1 << 12;

/// A biquad: a ratio of two quadratics in 1/z, the denominator starting with 1.
#[derive(Clone, Copy)]
struct Section {
    feedforward: [f64; 3],
    feedback: [f64; 2],
}

impl Section {
    const PASS_ALL: Self = Self { feedforward: [1.0, 0.0, 0.0], feedback: [0.0; 2] };

    /// From quadratics in s, highest power first, by the bilinear map s = (z − 1)/(z + 1).
    fn from_analogue(numerator: [f64; 3], denominator: [f64; 3]) -> Self {
        let mapped = |[a, b, c]: [f64; 3]| [a + b + c, 2.0 * (c - a), a - b + c];
        let [lead, first, second] = mapped(denominator);
        Self { feedforward: mapped(numerator).map(|value| value / lead), feedback: [first / lead, second / lead] }
    }

    fn step(&self, state: &mut [f64; 2], input: f64) -> f64 {
        let output = self.feedforward[0] * input + state[0];
        *state = [
            self.feedforward[1] * input + state[1] - self.feedback[0] * output,
            self.feedforward[2] * input - self.feedback[1] * output,
        ];
        output
    }
}

pub struct Butterworth {
    sections: [Section; 3],
    poles: usize,
    passes_constant: bool,
}

impl Butterworth {
    /// A band that starts at 0 makes a low-pass, and one that ends at half the rate a high-pass.
    pub fn new(band_hz: [f64; 2], rate_hz: f64) -> Self {
        let [low, high] = band_hz.map(|hz| (PI * hz / rate_hz).tan());
        // The real pole is multiplied by s + 1 in the numerator and the denominator, which makes it a biquad too.
        let denominators = |edge: f64| [[1.0, edge, edge * edge], [1.0, edge + 1.0, edge]];
        let [cuts_low, cuts_high] = [band_hz[0] > 0.0, band_hz[1] < rate_hz / 2.0];
        let analogue: Vec<([f64; 3], [f64; 3])> = match [cuts_low, cuts_high] {
            [true, true] => band_denominators(low, high).map(|below| ([0.0, high - low, 0.0], below)).into(),
            [true, false] => [[1.0, 0.0, 0.0], [1.0, 1.0, 0.0]].into_iter().zip(denominators(low)).collect(),
            [false, true] => [[0.0, 0.0, high * high], [0.0, high, high]].into_iter().zip(denominators(high)).collect(),
            [false, false] => Vec::new(),
        };
        let section = |&(above, below): &_| Section::from_analogue(above, below);
        Self {
            sections: std::array::from_fn(|index| analogue.get(index).map_or(Section::PASS_ALL, section)),
            poles: 3 * (usize::from(cuts_low) + usize::from(cuts_high)),
            passes_constant: !cuts_low,
        }
    }

    /// Adds `samples` less `offset`, filtered with no delay, to `sums`. The ends are continued by point reflection.
    pub fn add_zero_phase(&self, samples: &[f32], offset: f64, sums: &mut [f32], control: &Control) -> Result<()> {
        let last = samples.len() - 1;
        let padding = (3 * (self.poles + 1)).min(last);
        let at = |index: usize| f64::from(samples[index]) - offset;
        let mut pass = self.start((0..=padding).rev().map(|step| 2.0 * at(0) - at(step)));
        let mut forward = vec![0.0; samples.len()];
        for (outputs, inputs) in forward.chunks_mut(STRETCH).zip(samples.chunks(STRETCH)) {
            pass.pause(control)?;
            for (output, &input) in outputs.iter_mut().zip(inputs) {
                *output = pass.step(f64::from(input) - offset) as f32;
            }
        }
        let beyond: Vec<f64> = (1..=padding).map(|step| pass.step(2.0 * at(last) - at(last - step))).collect();
        let mut pass = self.start(beyond.into_iter().rev().chain([f64::from(forward[last])]));
        for (sums, inputs) in sums.rchunks_mut(STRETCH).zip(forward.rchunks(STRETCH)) {
            pass.pause(control)?;
            for (sum, &input) in sums.iter_mut().zip(inputs).rev() {
                *sum += pass.step(input.into()) as f32;
            }
        }
        Ok(())
    }

    /// A pass in the steady state of the first value of `lead_in`, which has then been fed all but its last value.
    fn start(&self, lead_in: impl Iterator<Item = f64>) -> Pass {
        let lead_in: Vec<f64> = lead_in.collect();
        let (level, settled) = (lead_in[0], if self.passes_constant { lead_in[0] } else { 0.0 });
        let mut pass = Pass { sections: self.sections, states: [[0.0; 2]; 3], level, settled };
        for &value in &lead_in[..lead_in.len() - 1] {
            pass.step(value);
        }
        pass
    }
}

/// The filter's state in one pass. It filters the deviation from a constant `level`, whose output is `settled`.
struct Pass {
    sections: [Section; 3],
    states: [[f64; 2]; 3],
    level: f64,
    settled: f64,
}

impl Pass {
    #[inline]
    fn step(&mut self, input: f64) -> f64 {
        let cascade = self.sections.iter().zip(&mut self.states);
        self.settled + cascade.fold(input - self.level, |input, (section, state)| section.step(state, input))
    }

    fn pause(&mut self, control: &Control) -> Result<()> {
        // In digital silence the state would decay into denormal numbers, which are slow.
        self.states.as_flattened_mut().iter_mut().filter(|state| state.abs() < 1e-100).for_each(|state| *state = 0.0);
        control.check()
    }
}

/// Each pole p of the low-pass prototype becomes the roots of s² − p·width·s + centre².
fn band_denominators(low: f64, high: f64) -> [[f64; 3]; 3] {
    let (width, centre_squared) = (high - low, low * high);
    let half = Complex64::from_polar(width / 2.0, 2.0 * PI / 3.0);
    let spread = (half * half - centre_squared).sqrt();
    let with_conjugate = |root: Complex64| [1.0, -2.0 * root.re, root.norm_sqr()];
    [[1.0, width, centre_squared], with_conjugate(half + spread), with_conjugate(half - spread)]
}
