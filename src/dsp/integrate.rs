//! From acceleration to velocity and displacement, and back.

use std::f64::consts::{PI, TAU};

use num_complex::Complex;
use rayon::prelude::*;
use realfft::RealFftPlanner;

use super::mean;
use crate::{Control, Result};

/// The filter's response has died away after this many periods of its lowest frequency.
const SETTLING_PERIODS: f64 = 6.0;
const LONGEST_MARGIN: usize = 1 << 20;

/// Integrates `times` times, or differentiates if that is negative, and then scales.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Integration {
    pub times: i32,
    pub factor: f64,
    /// Integration amplifies slow drift, so the gain fades to zero between this frequency and half of it.
    pub lowest_hz: f64,
}

impl Integration {
    /// The factor on the amplitude of a sine.
    pub fn gain(&self, hz: f64) -> f64 {
        let passed = self.passed_share(hz);
        if passed > 0.0 { passed * self.full_gain(hz) } else { 0.0 }
    }

    /// That factor if nothing faded out.
    pub fn full_gain(&self, hz: f64) -> f64 {
        self.factor * (TAU * hz).powi(-self.times)
    }

    /// The share of a sine's amplitude that is left after the fade.
    pub fn passed_share(&self, hz: f64) -> f64 {
        let rise = if self.times > 0 { (2.0 * hz / self.lowest_hz - 1.0).clamp(0.0, 1.0) } else { 1.0 };
        0.5 - 0.5 * (PI * rise).cos()
    }

    /// The waveform, without its mean. Within a few periods of `lowest_hz` from either end it is only approximate.
    pub fn waveform(&self, samples: &[f32], rate_hz: f64, control: &Control) -> Result<Vec<f32>> {
        let (count, offset) = (samples.len(), mean(samples));
        let finite =
            |value: f64| if value.is_nan() { 0.0 } else { value.clamp(f32::MIN.into(), f32::MAX.into()) as f32 };
        if self.times == 0 || count < 2 {
            return Ok(samples.iter().map(|&sample| finite((f64::from(sample) - offset) * self.factor)).collect());
        }
        // A drift would make a step at each end, whose transient is far larger than the integral of a high-frequency
        // tone.
        let (middle, slope) = ((count - 1) as f64 / 2.0, drift_per_sample(samples));
        let steady = |index: usize| f64::from(samples[index]) - offset - slope * (index as f64 - middle);
        // 1. Cut the signal into blocks, each with margins in which the filter can settle.
        let margin = ((SETTLING_PERIODS * rate_hz / self.lowest_hz) as usize).clamp(1, LONGEST_MARGIN.min(count));
        let length = (2 * margin + count.min(6 * margin)).next_power_of_two();
        let mut planner = RealFftPlanner::<f64>::new();
        let (forward, inverse) = (planner.plan_fft_forward(length), planner.plan_fft_inverse(length));
        // Each integration also delays every sine by a quarter of its period.
        let delay = Complex::new(0.0, -1.0).powi(self.times) / length as f64;
        let response: Vec<Complex<f64>> =
            (0..=length / 2).map(|line| delay * self.gain(line as f64 * rate_hz / length as f64)).collect();

        let mut result = vec![0.0; count];
        let block = length - 2 * margin;
        result.par_chunks_mut(block).enumerate().try_for_each(|(index, out)| {
            control.check()?;
            // 2. Fill the margins with the neighbouring samples, fading out. Past an end the signal is extended with
            //    odd symmetry, so that its integral is mirrored and has no step.
            let (mut values, mut lines) = (forward.make_input_vec(), forward.make_output_vec());
            let (first, filled) = ((index * block) as isize - margin as isize, out.len() + 2 * margin);
            for (at, value) in values[..filled].iter_mut().enumerate() {
                let (place, last) = (first + at as isize, count as isize - 1);
                let mirrored = if place < 0 { -place } else { place.min(2 * last - place) }.clamp(0, last);
                let sign = if mirrored == place { 1.0 } else { -1.0 };
                let from_edge = at.min(filled - 1 - at) as f64 / margin as f64;
                let fade = if from_edge < 1.0 { 0.5 - 0.5 * (PI * from_edge).cos() } else { 1.0 };
                *value = sign * fade * steady(mirrored as usize);
            }
            // 3. Filter in the spectrum, and keep what lies between the margins.
            forward.process(&mut values, &mut lines).expect("the buffers come from the plan");
            lines.iter_mut().zip(&response).for_each(|(line, response)| *line *= response);
            (lines[0].im, lines[length / 2].im) = (0.0, 0.0);
            inverse.process(&mut lines, &mut values).expect("the buffers come from the plan");
            out.iter_mut().zip(&values[margin..]).for_each(|(out, &value)| *out = finite(value));
            Ok::<_, crate::Error>(())
        })?;
        Ok(result)
    }
}

/// The slope of the straight line that fits at least two samples best.
fn drift_per_sample(samples: &[f32]) -> f64 {
    let (count, middle) = (samples.len() as f64, (samples.len() - 1) as f64 / 2.0);
    let moment: f64 =
        samples.iter().enumerate().map(|(index, &value)| (index as f64 - middle) * f64::from(value)).sum();
    12.0 * moment / (count * (count * count - 1.0))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(24))]
        #[test]
        fn a_sine_gives_its_closed_form_across_blocks_despite_offset_and_drift(
            hz in 12.0..400.0f64, phase in 0.0..TAU, times in -2..=2i32
        ) {
            const RATE_HZ: f64 = 1000.0;
            let angle = |n: usize| TAU * hz * n as f64 / RATE_HZ + phase;
            let samples: Vec<f32> = (0..20_000).map(|n| (angle(n).sin() + 5.0 + 1e-5 * n as f64) as f32).collect();
            let integration = Integration { times, factor: (TAU * hz).powi(times), lowest_hz: 10.0 };
            let found = integration.waveform(&samples, RATE_HZ, &Control::default()).unwrap();
            let drift = |n: usize| if times == 0 { 1e-5 * (n as f64 - 10_000.0) } else { 0.0 };
            for (n, &value) in found.iter().enumerate().take(19_000).skip(1000) {
                let expected = (angle(n) - f64::from(times) * PI / 2.0).sin() + drift(n);
                prop_assert!((f64::from(value) - expected).abs() < 0.01, "sample {n} is {value}, not {expected}");
            }
        }
    }
}
