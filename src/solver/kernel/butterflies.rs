//! The FFT of many frames at once, each in a lane of its own, so that no frame is ever copied out of its rows.
//!
//! A real frame of R samples, padded to L, is read as R/2 complex ones padded to L/2. Their transform Z is L/R
//! transforms of length R/2, which never touch the padding: with Q = L/R, transform q gives Z(Q·k + q).

use std::f64::consts::TAU;

use num_complex::Complex64;
use pulp::Simd;

use super::pack::{Pack, Rows, WIDEST, columns};
use super::transform::Strips;
use crate::dsp::stft::scaled_window;

/// The real and the imaginary part.
type Value<S> = [Pack<S>; 2];
/// A twiddle factor: the cosine and the sine of an angle.
type Twiddle = [f32; 2];

/// The twiddle factor exp(−2πi·`cycles`).
fn twiddle(cycles: f64) -> Twiddle {
    let twiddle = Complex64::cis(-TAU * cycles);
    [twiddle.re, twiddle.im].map(|part| if part.abs() < 1e-12 { 0.0 } else { part as f32 })
}

#[inline(always)]
fn rotated<S: Simd>([re, im]: Value<S>, [cosine, sine]: Twiddle) -> Value<S> {
    let (cosine, minus_sine, sine) = (re.filled(cosine), re.filled(-sine), re.filled(sine));
    [re.mul_add(cosine, im * minus_sine), im.mul_add(cosine, re * sine)]
}

#[inline(always)]
fn rotated_back<S: Simd>(value: Value<S>, [cosine, sine]: Twiddle) -> Value<S> {
    rotated(value, [cosine, -sine])
}

/// a + b and a − b.
#[inline(always)]
fn butterfly<S: Simd>(a: Value<S>, b: Value<S>) -> (Value<S>, Value<S>) {
    ([a[0] + b[0], a[1] + b[1]], [a[0] - b[0], a[1] - b[1]])
}

/// a − i·b and a + i·b.
#[inline(always)]
fn crossed_butterfly<S: Simd>(a: Value<S>, b: Value<S>) -> (Value<S>, Value<S>) {
    ([a[0] + b[1], a[1] - b[0]], [a[0] - b[1], a[1] + b[0]])
}

#[inline(always)]
fn quarters<T>(values: &mut [T]) -> impl Iterator<Item = ((&mut T, &mut T), (&mut T, &mut T))> {
    let (early, late) = values.split_at_mut(values.len() / 2);
    let ((a, b), (c, d)) = (early.split_at_mut(early.len() / 2), late.split_at_mut(late.len() / 2));
    a.iter_mut().zip(b).zip(c.iter_mut().zip(d))
}

pub(super) struct Butterflies {
    window: Vec<f32>,
    /// The twiddle factors that are applied to the complex samples before each of the short transforms.
    pre_twiddles: Vec<Twiddle>,
    /// The twiddle factors of each radix-4 stage, from the longest span to the shortest.
    stages: Vec<Vec<[Twiddle; 3]>>,
    /// Where Z(k) stands after the short transforms, which leave it in bit-reversed order. Z(L/2) is Z(0).
    places: Vec<usize>,
    /// The twiddle factors that separate the bins k and L/2 − k of the real frame, for k up to L/4.
    split_twiddles: Vec<Twiddle>,
}

impl Butterflies {
    /// Whether R is a power of two, from 4 on, that divides L.
    pub(super) fn can_do(window: usize, fft: usize) -> bool {
        window >= 4 && window.is_power_of_two() && fft.is_multiple_of(window)
    }

    pub(super) fn new(window: usize, fft: usize) -> Self {
        let (short, count, half) = (window / 2, fft / window, fft / 2);
        let spans = std::iter::successors(Some(short), |span| Some(span / 4)).take_while(|&span| span >= 4);
        let stage =
            |span: usize| (0..span / 4).map(|j| [1, 2, 3].map(|n| twiddle((n * j) as f64 / span as f64))).collect();
        let reversed = |index: usize| index.reverse_bits() >> (usize::BITS - short.ilog2());
        Self {
            window: scaled_window(window, fft),
            pre_twiddles: (0..half)
                .map(|index| twiddle((index / short * (index % short)) as f64 / half as f64))
                .collect(),
            stages: spans.map(stage).collect(),
            places: (0..=half).map(|bin| bin % count * short + reversed(bin % half / count)).collect(),
            split_twiddles: (0..=half / 2).map(|bin| twiddle(0.25 + bin as f64 / fft as f64)).collect(),
        }
    }

    #[inline(always)]
    pub(super) fn run<S: Simd>(&self, simd: S, mut strips: Strips) {
        let (short, zero) = (self.window.len() / 2, [Pack::splat(simd, 0.0); 2]);
        let (mut frame, mut spectrum) = (vec![zero; short], vec![zero; self.pre_twiddles.len()]);
        for at in columns::<S>(strips.width) {
            if strips.control.check().is_err() {
                return;
            }
            // 1. Window the frames.
            self.read(simd, strips.drive, at, &mut frame);
            // 2. Transform them.
            for (values, pre_twiddles) in spectrum.chunks_exact_mut(short).zip(self.pre_twiddles.chunks_exact(short)) {
                for ((value, &sample), &twiddle) in values.iter_mut().zip(&frame).zip(pre_twiddles) {
                    *value = rotated(sample, twiddle);
                }
                self.forward(values);
            }
            // 3. Shrink each bin.
            self.shrink(simd, &mut strips, at, &mut spectrum);
            // 4. Transform back, by the same steps in the opposite order.
            frame.fill(zero);
            for (values, pre_twiddles) in spectrum.chunks_exact_mut(short).zip(self.pre_twiddles.chunks_exact(short)) {
                self.inverse(values);
                for ((&value, sample), &twiddle) in values.iter().zip(&mut frame).zip(pre_twiddles) {
                    *sample = butterfly(*sample, rotated_back(value, twiddle)).0;
                }
            }
            // 5. Window them again.
            for (row, (&sample, &weight)) in frame.as_flattened().iter().zip(&self.window).enumerate() {
                (Pack::splat(simd, weight) * sample).store(strips.frames.row_mut(row), WIDEST + at);
            }
        }
    }

    #[inline(always)]
    fn read<S: Simd>(&self, simd: S, drive: &Rows, at: usize, frame: &mut [Value<S>]) {
        let hop = self.window.len() / 2;
        for (half, samples) in frame.as_flattened_mut().chunks_exact_mut(hop).enumerate() {
            for (row, (sample, weight)) in samples.iter_mut().zip(&self.window[half * hop..]).enumerate() {
                // Separating the bins doubles them, so the samples are halved.
                *sample = Pack::splat(simd, weight / 2.0) * Pack::load(simd, drive.row(row), at + half);
            }
        }
    }

    /// Decimation in frequency, in place.
    #[inline(always)]
    fn forward<S: Simd>(&self, values: &mut [Value<S>]) {
        for twiddles in &self.stages {
            for span in values.chunks_exact_mut(4 * twiddles.len()) {
                for (((a, b), (c, d)), twiddles) in quarters(span).zip(twiddles) {
                    let ((ac_sum, ac_difference), (bd_sum, bd_difference)) = (butterfly(*a, *c), butterfly(*b, *d));
                    let (zeroth, second) = butterfly(ac_sum, bd_sum);
                    (*a, *b) = (zeroth, rotated(second, twiddles[1]));
                    let (first, third) = crossed_butterfly(ac_difference, bd_difference);
                    (*c, *d) = (rotated(first, twiddles[0]), rotated(third, twiddles[2]));
                }
            }
        }
        pair_up(values);
    }

    #[inline(always)]
    fn inverse<S: Simd>(&self, values: &mut [Value<S>]) {
        pair_up(values);
        for twiddles in self.stages.iter().rev() {
            for span in values.chunks_exact_mut(4 * twiddles.len()) {
                for (((a, b), (c, d)), twiddles) in quarters(span).zip(twiddles) {
                    let (ac_sum, bd_sum) = butterfly(*a, rotated_back(*b, twiddles[1]));
                    let (ac_difference, crossed) =
                        butterfly(rotated_back(*c, twiddles[0]), rotated_back(*d, twiddles[2]));
                    (*a, *c) = butterfly(ac_sum, ac_difference);
                    (*d, *b) = crossed_butterfly(bd_sum, crossed);
                }
            }
        }
    }

    /// Separates Z(k) and Z(L/2 − k) into the two bins of the real frame, shrinks those, and joins them again.
    #[inline(always)]
    fn shrink<S: Simd>(&self, simd: S, strips: &mut Strips, at: usize, spectrum: &mut [Value<S>]) {
        let half = spectrum.len();
        for (bin, &split_twiddle) in self.split_twiddles.iter().enumerate() {
            let places = [self.places[bin], self.places[half - bin]];
            let (low, high) = (spectrum[places[0]], spectrum[places[1]]);
            let (even, odd) =
                ([low[0] + high[0], low[1] - high[1]], rotated([low[0] - high[0], low[1] + high[1]], split_twiddle));
            let low = strips.shrunk(simd, bin, at, [even[0] + odd[0], even[1] + odd[1]]);
            let high = strips.shrunk(simd, half - bin, at, [even[0] - odd[0], odd[1] - even[1]]);
            strips.keep(bin, at, low);
            strips.keep(half - bin, at, high);
            let even = [low[0] + high[0], low[1] - high[1]];
            let odd = rotated_back([low[0] - high[0], low[1] + high[1]], split_twiddle);
            spectrum[places[0]] = [even[0] + odd[0], even[1] + odd[1]];
            spectrum[places[1]] = [even[0] - odd[0], odd[1] - even[1]];
        }
    }
}

/// The radix-2 stage that is left over when the length is no power of 4. It is its own inverse.
#[inline(always)]
fn pair_up<S: Simd>(values: &mut [Value<S>]) {
    if values.len().ilog2() % 2 == 1 {
        for [a, b] in values.as_chunks_mut().0 {
            (*a, *b) = butterfly(*a, *b);
        }
    }
}
