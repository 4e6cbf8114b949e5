//! A complex matrix with a row for each impact, and the few operations that refining needs on it.
//!
//! Sums run in [`LANES`] separate totals, which lets the compiler use vectors of any width with the same result.

use num_complex::Complex32;
use pulp::Arch;

const LANES: usize = 16;
type Lanes = [f32; LANES];

/// Complex values with their real and their imaginary parts apart, padded with zeros to whole [`Lanes`].
#[derive(Clone)]
pub(super) struct Rows {
    /// The [`Lanes`] of a row.
    width: usize,
    re: Vec<Lanes>,
    im: Vec<Lanes>,
}

impl Rows {
    pub(super) fn zeros(rows: usize, cells: usize) -> Self {
        let width = cells.div_ceil(LANES);
        Self { width, re: vec![[0.0; LANES]; rows * width], im: vec![[0.0; LANES]; rows * width] }
    }

    pub(super) fn count(&self) -> usize {
        self.re.len() / self.width
    }

    /// The cells of a row, its padding included.
    pub(super) fn cells(&self) -> usize {
        self.width * LANES
    }

    pub(super) fn row(&self, row: usize) -> [&[f32]; 2] {
        [&self.re, &self.im].map(|part| part[row * self.width..][..self.width].as_flattened())
    }

    pub(super) fn row_mut(&mut self, row: usize) -> [&mut [f32]; 2] {
        [&mut self.re, &mut self.im].map(|part| part[row * self.width..][..self.width].as_flattened_mut())
    }

    /// A copy of these rows.
    pub(super) fn only(&self, rows: &[usize]) -> Self {
        let [re, im] = [&self.re, &self.im]
            .map(|part| rows.iter().flat_map(|row| &part[row * self.width..][..self.width]).copied().collect());
        Self { width: self.width, re, im }
    }

    pub(super) fn column(&self, cell: usize) -> Vec<Complex32> {
        (0..self.count()).map(|row| self.row(row)).map(|[re, im]| Complex32::new(re[cell], im[cell])).collect()
    }

    #[inline(always)]
    fn each(&self) -> impl Iterator<Item = (&[Lanes], &[Lanes])> {
        self.re.chunks_exact(self.width).zip(self.im.chunks_exact(self.width))
    }

    /// The mean over the rows of a term of each cell's power.
    #[inline(always)]
    pub(super) fn mean_by_cell(&self, term: impl Fn(f32) -> f32) -> Vec<f32> {
        let (mut means, share) = (vec![0.0; self.cells()], (self.count() as f32).recip());
        vectorised(
            #[inline(always)]
            || {
                for (re, im) in self.each() {
                    for (mean, (re, im)) in means.iter_mut().zip(re.as_flattened().iter().zip(im.as_flattened())) {
                        *mean += share * term(re * re + im * im);
                    }
                }
            },
        );
        means
    }

    /// For each row, the sum of its cells' powers times their weights.
    pub(super) fn weighted_energies(&self, weights: &[f32]) -> Vec<f32> {
        let mut energies = vec![0.0; self.count()];
        vectorised(
            #[inline(always)]
            || {
                for (energy, (re, im)) in energies.iter_mut().zip(self.each()) {
                    let mut sums = [0.0; LANES];
                    for ((re, im), weights) in re.iter().zip(im).zip(weights.as_chunks::<LANES>().0) {
                        (0..LANES).for_each(|at| sums[at] += weights[at] * (re[at] * re[at] + im[at] * im[at]));
                    }
                    *energy = total(sums);
                }
            },
        );
        energies
    }

    /// For each row, its product with the conjugate of the one row of `shape`.
    pub(super) fn scores(&self, shape: &Self) -> Vec<Complex32> {
        let mut scores = vec![Complex32::ZERO; self.count()];
        vectorised(
            #[inline(always)]
            || {
                for (score, (re, im)) in scores.iter_mut().zip(self.each()) {
                    let [mut real, mut imaginary] = [[0.0; LANES]; 2];
                    for ((a, b), (c, d)) in re.iter().zip(im).zip(shape.re.iter().zip(&shape.im)) {
                        (0..LANES).for_each(|at| real[at] += a[at] * c[at] + b[at] * d[at]);
                        (0..LANES).for_each(|at| imaginary[at] += b[at] * c[at] - a[at] * d[at]);
                    }
                    *score = Complex32::new(total(real), total(imaginary));
                }
            },
        );
        scores
    }

    /// The sum of the rows, each times the conjugate of its weight.
    pub(super) fn combined(&self, weights: &[Complex32]) -> Self {
        let mut sum = Self::zeros(1, self.cells());
        vectorised(
            #[inline(always)]
            || {
                for (weight, row) in weights.iter().zip(self.each()) {
                    add_times((&mut sum.re, &mut sum.im), weight.conj(), row);
                }
            },
        );
        sum
    }

    /// Takes from each row its score times the one row of `shape`.
    pub(super) fn subtract(&mut self, scores: &[Complex32], shape: &Self) {
        let rows = self.re.chunks_exact_mut(self.width).zip(self.im.chunks_exact_mut(self.width));
        vectorised(
            #[inline(always)]
            || {
                for (score, row) in scores.iter().zip(rows) {
                    add_times(row, -score, (&shape.re, &shape.im));
                }
            },
        );
    }

    /// The real part of the product of all cells with the conjugates of those of `other`.
    pub(super) fn product(&self, other: &Self) -> f64 {
        let pairs = [(&self.re, &other.re), (&self.im, &other.im)];
        let rows = pairs.into_iter().flat_map(|(own, other)| own.chunks(self.width).zip(other.chunks(self.width)));
        rows.map(|(own, other)| f64::from(dot(own.as_flattened(), other.as_flattened()))).sum()
    }
}

/// Runs `work` on the processor's widest vectors, if all of it is inlined.
#[inline(always)]
fn vectorised(work: impl FnOnce()) {
    Arch::new().dispatch(work);
}

#[inline(always)]
fn add_times((re, im): (&mut [Lanes], &mut [Lanes]), factor: Complex32, (from_re, from_im): (&[Lanes], &[Lanes])) {
    for ((re, im), (&a, &b)) in re.iter_mut().zip(im).zip(from_re.iter().zip(from_im)) {
        let (mut real, mut imaginary) = (*re, *im);
        (0..LANES).for_each(|at| real[at] += factor.re * a[at] - factor.im * b[at]);
        (0..LANES).for_each(|at| imaginary[at] += factor.re * b[at] + factor.im * a[at]);
        (*re, *im) = (real, imaginary);
    }
}

#[inline(always)]
fn total(sums: Lanes) -> f32 {
    let quarters: [f32; 4] = std::array::from_fn(|at| (sums[at] + sums[at + 8]) + (sums[at + 4] + sums[at + 12]));
    (quarters[0] + quarters[2]) + (quarters[1] + quarters[3])
}

/// Of two slices of one length.
pub(super) fn dot(one: &[f32], other: &[f32]) -> f32 {
    let ((one, one_rest), (other, other_rest)) = (one.as_chunks::<LANES>(), other.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (one, other) in one.iter().zip(other) {
        (0..LANES).for_each(|at| sums[at] += one[at] * other[at]);
    }
    total(sums) + one_rest.iter().zip(other_rest).map(|(one, other)| one * other).sum::<f32>()
}
