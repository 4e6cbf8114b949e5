//! Analysis, shrinkage and synthesis in one pass over a tile: u ← gain·(u + Aᴴ·drive), then each frame's part of A·u.

use std::f64::consts::TAU;
use std::ops::Range;

use num_complex::Complex32;
use pulp::Simd;

use super::butterflies::Butterflies;
use super::pack::{Pack, Prefetcher, Rows, WIDEST, columns};
use crate::Control;
use crate::dsp::stft::{Stft, scaled_window};

/// From this window length on, the FFT across frames is faster than a matrix product that skips the padding.
const SHORTEST_BUTTERFLY_WINDOW: usize = 64;
/// For sizes that that FFT cannot do, the product is faster than an FFT of one frame at a time up to this length.
const LONGEST_DIRECT_WINDOW: usize = 128;

/// What one pass reads and writes. Row j of `drive` holds sample j of every hop.
pub(super) struct Strips<'a> {
    pub(super) width: usize,
    pub(super) drive: &'a Rows,
    /// ω/(1 + λ·r/μ).
    pub(super) gains: &'a Rows,
    /// 1 − ω.
    pub(super) carry: f32,
    /// The real row and then the imaginary row of each bin.
    pub(super) coefficients: &'a mut Rows,
    /// Bins that are not live stay zero.
    pub(super) is_live: &'a [bool],
    /// Row n holds sample n of every frame, from column [`WIDEST`] on.
    pub(super) frames: &'a mut Rows,
    pub(super) control: &'a Control,
    pub(super) prefetcher: Prefetcher,
}

impl Strips<'_> {
    /// gain·(u + step) + carry·u for one bin.
    #[inline(always)]
    pub(super) fn shrunk<S: Simd>(&self, simd: S, bin: usize, at: usize, [re, im]: [Pack<S>; 2]) -> [Pack<S>; 2] {
        if !self.is_live[bin] {
            return [Pack::splat(simd, 0.0); 2];
        }
        let (values, stride) = (self.coefficients.all(), self.coefficients.stride);
        let gain = Pack::load(simd, self.gains.all(), bin * self.gains.stride + at);
        // A column has too many rows for the hardware prefetcher, so the next one is prefetched here.
        let next = at + Pack::<S>::WIDTH;
        self.prefetcher.fetch::<S>(self.gains.all(), bin * self.gains.stride + next);
        self.prefetcher.fetch::<S>(values, 2 * bin * stride + next);
        self.prefetcher.fetch::<S>(values, (2 * bin + 1) * stride + next);
        let own = gain + Pack::splat(simd, self.carry);
        [
            own.mul_add(Pack::load(simd, values, 2 * bin * stride + at), gain * re).flushed(),
            own.mul_add(Pack::load(simd, values, (2 * bin + 1) * stride + at), gain * im).flushed(),
        ]
    }

    #[inline(always)]
    pub(super) fn keep<S: Simd>(&mut self, bin: usize, at: usize, [re, im]: [Pack<S>; 2]) {
        if !self.is_live[bin] {
            return;
        }
        let stride = self.coefficients.stride;
        let values = self.coefficients.all_mut();
        re.store(values, 2 * bin * stride + at);
        im.store(values, (2 * bin + 1) * stride + at);
    }
}

pub(super) enum Transform {
    Direct(Box<Direct>),
    Butterflies(Butterflies),
    Fft { stft: Stft, window: usize, bins: usize },
}

impl Transform {
    pub(super) fn new(window: usize, fft: usize) -> Self {
        if window >= SHORTEST_BUTTERFLY_WINDOW && Butterflies::can_do(window, fft) {
            Self::Butterflies(Butterflies::new(window, fft))
        } else if window <= LONGEST_DIRECT_WINDOW {
            Self::Direct(Box::new(Direct::new(window, fft)))
        } else {
            Self::Fft { stft: Stft::new(window, fft), window, bins: fft / 2 + 1 }
        }
    }

    #[inline(always)]
    pub(super) fn run<S: Simd>(&self, simd: S, strips: Strips) {
        match self {
            Self::Direct(direct) => direct.run(simd, strips),
            Self::Butterflies(butterflies) => butterflies.run(simd, strips),
            Self::Fft { stft, window, bins } => run_fft(simd, stft.clone(), *window / 2, *bins, strips),
        }
    }
}

#[inline(always)]
fn run_fft<S: Simd>(simd: S, mut stft: Stft, hop: usize, bins: usize, mut strips: Strips) {
    let width = Pack::<S>::WIDTH;
    let mut spectra = vec![0.0; 2 * bins * width];
    for at in columns::<S>(strips.width) {
        if strips.control.check().is_err() {
            return;
        }
        for lane in 0..width {
            let hop_at = |column: usize| strips.drive.all()[column..].iter().step_by(strips.drive.stride).take(hop);
            let spectrum = stft.analyse(hop_at(at + lane).chain(hop_at(at + lane + 1)).copied());
            for (rows, value) in spectra.chunks_exact_mut(2 * width).zip(spectrum) {
                (rows[lane], rows[width + lane]) = (value.re, value.im);
            }
        }
        for (bin, rows) in spectra.chunks_exact_mut(2 * width).enumerate() {
            let [re, im] = strips.shrunk(simd, bin, at, [Pack::load(simd, rows, 0), Pack::load(simd, rows, width)]);
            strips.keep(bin, at, [re, im]);
            re.store(rows, 0);
            im.store(rows, width);
        }
        for lane in 0..width {
            let spectrum = spectra.chunks_exact(2 * width).map(|rows| Complex32::new(rows[lane], rows[width + lane]));
            let stride = strips.frames.stride;
            let column = strips.frames.all_mut()[WIDEST + at + lane..].iter_mut().step_by(stride);
            column.zip(stft.synthesise(spectrum)).for_each(|(to, sample)| *to = sample);
        }
    }
}

/// The DFT as a matrix product, at a quarter of the plain cost.
///
/// With the phase counted from the window's middle, samples m and −m share a cosine and a sine, and bins k and
/// L/2 − k differ only in the sign of the odd m. That leaves four small products: cosines and sines, of even and odd m.
pub(super) struct Direct {
    window: Vec<f32>,
    half_fft: usize,
    forward: [Matrix; 4],
    inverse: [Matrix; 4],
}

const COSINES: usize = 0;
const SINES: usize = 2;

/// Where the term of sample m ≥ 1 stands: its product and its place in it.
#[inline(always)]
fn place(kind: usize, m: usize) -> (usize, usize) {
    (kind + m % 2, if kind == SINES { (m - 1) / 2 } else { m / 2 })
}

impl Direct {
    fn new(window: usize, fft: usize) -> Self {
        let pairs = fft / 4 + 1;
        let samples = [0, 1, 2, 1].map(|first| (first..=window / 2).step_by(2).collect::<Vec<usize>>());
        let entry = |part: usize, bin: usize, term: usize| {
            let angle = TAU * (bin * samples[part][term] % fft) as f64 / fft as f64;
            let value = if part < SINES { angle.cos() } else { angle.sin() };
            if value.abs() < 1e-12 { 0.0 } else { value as f32 }
        };
        // Bins 0 and L/2 have no mirror image, and L/4 is counted twice by pairing with itself.
        let copies = |bin: usize| if bin == 0 || 4 * bin == fft { 1.0 } else { 2.0 };
        Self {
            window: scaled_window(window, fft),
            half_fft: fft / 2,
            forward: [0, 1, 2, 3]
                .map(|part| Matrix::new(pairs, samples[part].len(), |bin, term| entry(part, bin, term))),
            inverse: [0, 1, 2, 3]
                .map(|part| Matrix::new(samples[part].len(), pairs, |term, bin| copies(bin) * entry(part, bin, term))),
        }
    }

    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, mut strips: Strips) {
        let zero = Pack::splat(simd, 0.0);
        let mut terms = [0, 1, 2, 3].map(|part| vec![zero; self.inverse[part].rows]);
        let mut sums = [0, 1, 2, 3].map(|part| vec![zero; self.forward[part].rows]);
        // The products leave out the pairs of bins before the first live one and after the last.
        let is_live = |pair: &usize| strips.is_live[*pair] || strips.is_live[self.half_fft - pair];
        let mut live = (0..sums[0].len()).filter(is_live);
        let first = live.clone().next().unwrap_or(0);
        let pairs = first..live.next_back().map_or(first, |last| last + 1);
        for at in columns::<S>(strips.width) {
            if strips.control.check().is_err() {
                return;
            }
            self.fold(simd, strips.drive, at, &mut terms);
            for part in 0..4 {
                let all = 0..terms[part].len();
                self.forward[part].apply(simd, (&terms[part], all), (&mut sums[part], pairs.clone()));
            }
            self.shrink(simd, &mut strips, at, (&mut sums, pairs.clone()));
            for part in 0..4 {
                let all = 0..terms[part].len();
                self.inverse[part].apply(simd, (&sums[part], pairs.clone()), (&mut terms[part], all));
            }
            self.unfold(simd, &terms, strips.frames, WIDEST + at);
        }
    }

    #[inline(always)]
    fn fold<S: Simd>(&self, simd: S, drive: &Rows, at: usize, terms: &mut [Vec<Pack<S>>; 4]) {
        let hop = self.window.len() / 2;
        terms[COSINES][0] = Pack::splat(simd, self.window[hop]) * Pack::load(simd, drive.row(0), at + 1);
        for m in 1..=hop {
            let early = Pack::splat(simd, self.window[hop - m]) * Pack::load(simd, drive.row(hop - m), at);
            let mut late = Pack::splat(simd, 0.0);
            if m < hop {
                late = Pack::splat(simd, self.window[hop + m]) * Pack::load(simd, drive.row(m), at + 1);
            }
            let (cosine, sine) = (place(COSINES, m), place(SINES, m));
            terms[cosine.0][cosine.1] = late + early;
            terms[sine.0][sine.1] = late - early;
        }
    }

    #[inline(always)]
    fn shrink<S: Simd>(
        &self,
        simd: S,
        strips: &mut Strips,
        at: usize,
        (sums, wanted): (&mut [Vec<Pack<S>>; 4], Range<usize>),
    ) {
        let [cos_even, cos_odd, sin_even, sin_odd] = sums;
        let pairs = cos_even.iter_mut().zip(cos_odd).zip(sin_even.iter_mut().zip(sin_odd));
        for (bin, ((cos_even, cos_odd), (sin_even, sin_odd))) in pairs.enumerate().take(wanted.end).skip(wanted.start) {
            let low = strips.shrunk(simd, bin, at, [*cos_even + *cos_odd, *sin_odd + *sin_even]);
            let high = strips.shrunk(simd, self.half_fft - bin, at, [*cos_even - *cos_odd, *sin_odd - *sin_even]);
            strips.keep(bin, at, low);
            strips.keep(self.half_fft - bin, at, high);
            (*cos_even, *cos_odd) = (low[0] + high[0], low[0] - high[0]);
            (*sin_odd, *sin_even) = (low[1] + high[1], low[1] - high[1]);
        }
    }

    #[inline(always)]
    fn unfold<S: Simd>(&self, simd: S, terms: &[Vec<Pack<S>>; 4], frames: &mut Rows, at: usize) {
        let hop = self.window.len() / 2;
        (Pack::splat(simd, self.window[hop]) * terms[COSINES][0]).store(frames.row_mut(hop), at);
        for m in 1..=hop {
            let (cosine, sine) = (place(COSINES, m), place(SINES, m));
            let (cosine, sine) = (terms[cosine.0][cosine.1], terms[sine.0][sine.1]);
            (Pack::splat(simd, self.window[hop - m]) * (cosine - sine)).store(frames.row_mut(hop - m), at);
            if m < hop {
                (Pack::splat(simd, self.window[hop + m]) * (cosine + sine)).store(frames.row_mut(hop + m), at);
            }
        }
    }
}

/// Stored four rows at a time, as they are read, with the rows left over after them.
struct Matrix {
    rows: usize,
    fours: Vec<[f32; 4]>,
    rest: Vec<f32>,
}

impl Matrix {
    fn new(rows: usize, depth: usize, entry: impl Fn(usize, usize) -> f32) -> Self {
        let four = |index: usize| [0, 1, 2, 3].map(|row| entry(index / depth * 4 + row, index % depth));
        Self {
            rows,
            fours: (0..rows / 4 * depth).map(four).collect(),
            rest: (rows / 4 * 4 * depth..rows * depth).map(|index| entry(index / depth, index % depth)).collect(),
        }
    }

    /// Writes at least the `wanted` outputs, from the `used` inputs.
    #[inline(always)]
    fn apply<S: Simd>(
        &self,
        simd: S,
        (inputs, used): (&[Pack<S>], Range<usize>),
        (outputs, wanted): (&mut [Pack<S>], Range<usize>),
    ) {
        let (depth, zero, skipped) = (inputs.len(), Pack::splat(simd, 0.0), used.start);
        let inputs = &inputs[used];
        let (fours, rest) = outputs.as_chunks_mut::<4>();
        for (index, outputs) in fours.iter_mut().enumerate().take(wanted.end.div_ceil(4)).skip(wanted.start / 4) {
            let [mut a, mut b, mut c, mut d] = [zero; 4];
            for (entries, &input) in self.fours[index * depth + skipped..][..inputs.len()].iter().zip(inputs) {
                a = input.mul_add(Pack::splat(simd, entries[0]), a);
                b = input.mul_add(Pack::splat(simd, entries[1]), b);
                c = input.mul_add(Pack::splat(simd, entries[2]), c);
                d = input.mul_add(Pack::splat(simd, entries[3]), d);
            }
            *outputs = [a, b, c, d];
        }
        for (index, output) in rest.iter_mut().enumerate() {
            let mut sum = zero;
            for (&entry, &input) in self.rest[index * depth + skipped..][..inputs.len()].iter().zip(inputs) {
                sum = input.mul_add(Pack::splat(simd, entry), sum);
            }
            *output = sum;
        }
    }
}
