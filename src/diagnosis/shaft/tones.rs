//! The narrow lines of a spectrum, each with its frequency between the spectrum's steps.

use std::f32::consts::LN_2;

use crate::diagnosis::bands::{Carrier, Envelope, running_median};
use crate::dsp::parabola_shift;

/// Noise passes this ratio to the floor at one place in 150, so lower peaks are not listed.
const LEAST_RATIO: f32 = 5.0;
/// A tone's weight grows from this ratio to the floor up to the second, so that no single tone outweighs a family.
const WEIGHED_RATIOS: [f64; 2] = [4.0, 1e4];
/// The floor is the median of at least this many lines.
const FEWEST_FLOOR_LINES: usize = 16;
/// How far a tone's top may lie from its true place, in lines of the spectrum: from a neighbour that is too close to
/// be resolved, and from noise as tall as the tone.
const NEIGHBOUR_PULL: f64 = 0.1;
const NOISE_PULL: f64 = 0.5;
/// The same from small changes of speed, as a share of the frequency.
const WANDER: f64 = 3e-4;

/// A peak of a spectrum.
#[derive(Clone, Copy, Debug)]
pub struct Tone {
    pub hz: f64,
    /// The standard error of `hz`.
    pub error_hz: f64,
    /// The logarithm of its height over the floor.
    pub weight: f64,
}

impl Tone {
    /// Whether it has a hundred times the power of the floor.
    pub fn is_tall(&self) -> bool {
        self.weight >= (100.0 / WEIGHED_RATIOS[0]).ln()
    }
}

/// The tones of one spectrum, from the lowest up.
pub struct Tones(pub Vec<Tone>);

impl Tones {
    /// Those of the signal itself up to `highest_hz`, over a floor that is taken in stretches of `floor_hz`.
    pub fn of_signal(carrier: &Carrier, highest_hz: f64, floor_hz: f64) -> Self {
        let floor_lines = ((floor_hz * carrier.duration_s) as usize).max(FEWEST_FLOOR_LINES);
        let count = ((highest_hz * carrier.duration_s) as usize).saturating_add(floor_lines).min(carrier.lines.len());
        // Three neighbouring lines give what a Hann window would have, whose skirts hide no weak tone.
        let windowed = carrier.lines[..count].windows(3).map(|it| (it[1] - 0.5 * (it[0] + it[2])).norm_sqr());
        let power: Vec<f32> = std::iter::once(0.0).chain(windowed).collect();
        let floor: Vec<f32> = running_median(&power, |_| floor_lines).iter().map(|median| median / LN_2).collect();
        Self::of(&power, &floor, 1.0 / carrier.duration_s, carrier.duration_s)
    }

    /// Those of an envelope up to `highest_hz`.
    pub fn of_envelope(envelope: &Envelope, highest_hz: f64, duration_s: f64) -> Self {
        let count = ((highest_hz / envelope.step_hz) as usize + 2).min(envelope.power.len());
        Self::of(&envelope.power[..count], &envelope.floor, envelope.step_hz, duration_s)
    }

    fn of(power: &[f32], floor: &[f32], step_hz: f64, duration_s: f64) -> Self {
        let is_peak = |&at: &usize| {
            power[at] > LEAST_RATIO * floor[at] && power[at] > power[at - 1] && power[at] >= power[at + 1]
        };
        let tone = |at: usize| {
            let heights = [at - 1, at, at + 1].map(|index| f64::from(power[index].max(f32::MIN_POSITIVE)).ln());
            let hz = (at as f64 + parabola_shift(heights)) * step_hz;
            let ratio = f64::from(power[at] / floor[at]).min(WEIGHED_RATIOS[1]);
            let error_hz = (NEIGHBOUR_PULL + NOISE_PULL / ratio.sqrt()) / duration_s + WANDER * hz;
            Tone { hz, error_hz, weight: (ratio / WEIGHED_RATIOS[0]).ln() }
        };
        Self((2..power.len().saturating_sub(1)).filter(is_peak).map(tone).collect())
    }

    /// The nearest tone, with its weight lowered by how unlikely it is to lie so far from `hz`.
    pub fn at(&self, hz: f64) -> Option<Tone> {
        let after = self.0.partition_point(|tone| tone.hz < hz);
        let around = &self.0[after.saturating_sub(1)..self.0.len().min(after + 1)];
        let discounted = |tone: &Tone| Tone {
            weight: tone.weight * (-0.5 * ((tone.hz - hz) / tone.error_hz).powi(2)).exp(),
            ..*tone
        };
        around.iter().map(discounted).max_by(|a, b| a.weight.total_cmp(&b.weight))
    }
}
