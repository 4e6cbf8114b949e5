//! Arithmetic on a run of consecutive frames, and the aligned rows it works on.
//!
//! Whatever touches a [`Pack`] must be inlined into the dispatched function, or it loses the instruction set.

use std::ops::{Add, Div, Mul, Sub};

use pulp::Simd;

/// Frames in the widest [`Pack`]. Row lengths are multiples of it.
pub(super) const WIDEST: usize = 32;
const CACHE_LINE: usize = 16;

/// Two vector registers: enough independent work to hide their latency, few enough not to spill.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Pack<S: Simd>(S, [S::f32s; 2]);

macro_rules! lanewise {
    ($($trait:ident $method:ident $instruction:ident),*) => {$(
        impl<S: Simd> $trait for Pack<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, Pack(simd, b): Self) -> Self {
                Pack(simd, [simd.$instruction(self.1[0], b[0]), simd.$instruction(self.1[1], b[1])])
            }
        }
    )*};
}
lanewise!(Add add add_f32s, Sub sub sub_f32s, Mul mul mul_f32s, Div div div_f32s);

impl<S: Simd> Pack<S> {
    pub(super) const WIDTH: usize = 2 * S::F32_LANES;

    #[inline(always)]
    pub(super) fn splat(simd: S, value: f32) -> Self {
        Self(simd, [simd.splat_f32s(value); 2])
    }

    #[inline(always)]
    pub(super) fn load(simd: S, values: &[f32], at: usize) -> Self {
        let vectors = S::as_simd_f32s(&values[at..][..Self::WIDTH]).0;
        Self(simd, [vectors[0], vectors[1]])
    }

    #[inline(always)]
    pub(super) fn store(self, values: &mut [f32], at: usize) {
        let vectors = S::as_mut_simd_f32s(&mut values[at..][..Self::WIDTH]).0;
        (vectors[0], vectors[1]) = (self.1[0], self.1[1]);
    }

    /// `self * b + c`.
    #[inline(always)]
    pub(super) fn mul_add(self, Pack(simd, b): Self, Pack(_, c): Self) -> Self {
        Self(simd, [simd.mul_add_e_f32s(self.1[0], b[0], c[0]), simd.mul_add_e_f32s(self.1[1], b[1], c[1])])
    }

    /// The same instruction set, with `value` in every lane.
    #[inline(always)]
    pub(super) fn filled(self, value: f32) -> Self {
        Self::splat(self.0, value)
    }

    #[inline(always)]
    pub(super) fn sqrt(self) -> Self {
        Self(self.0, [self.0.sqrt_f32s(self.1[0]), self.0.sqrt_f32s(self.1[1])])
    }

    /// 1/√x, to the last bit or two.
    #[inline(always)]
    pub(super) fn inverse_sqrt(self) -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx) = self.avx512() {
            let [a, b] = [pulp::bytemuck::cast(self.1[0]), pulp::bytemuck::cast(self.1[1])];
            let rough = Self(self.0, pulp::bytemuck::cast([avx._mm512_rsqrt14_ps(a), avx._mm512_rsqrt14_ps(b)]));
            return rough * (self * rough).mul_add(rough * self.filled(-0.5), self.filled(1.5));
        }
        self.filled(1.0) / self.sqrt()
    }

    /// 1/x, to the last bit or two.
    #[inline(always)]
    pub(super) fn inverse(self) -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx) = self.avx512() {
            let [a, b] = [pulp::bytemuck::cast(self.1[0]), pulp::bytemuck::cast(self.1[1])];
            let rough = Self(self.0, pulp::bytemuck::cast([avx._mm512_rcp14_ps(a), avx._mm512_rcp14_ps(b)]));
            return rough * (self.filled(2.0) - self * rough);
        }
        self.filled(1.0) / self
    }

    /// AVX-512 has estimates of 14 bits, which one step of Newton's method completes sooner than a division would.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn avx512(self) -> Option<pulp::core_arch::x86::Avx512f> {
        (&self.0 as &dyn std::any::Any).downcast_ref::<pulp::x86::V4>().map(|simd| simd.avx512f)
    }

    /// Rounds what is below about 1e-17 to zero, so that neither it nor its square becomes denormal.
    #[inline(always)]
    pub(super) fn flushed(self) -> Self {
        let floor = Self::splat(self.0, 1e-9);
        self + floor - floor
    }

    #[inline(always)]
    pub(super) fn sum(self) -> f64 {
        self.0.reduce_sum_f32s(self.0.add_f32s(self.1[0], self.1[1])).into()
    }
}

/// Rows of zeros at first, each starting on a cache line.
pub(super) struct Rows {
    storage: Vec<f32>,
    start: usize,
    pub(super) stride: usize,
}

impl Rows {
    pub(super) fn new(rows: usize, length: usize) -> Self {
        // An odd number of lines, so that a column spreads over all sets of the cache.
        let stride = (length.div_ceil(CACHE_LINE) | 1) * CACHE_LINE;
        let storage = vec![0.0; rows * stride + CACHE_LINE];
        let start = storage.as_ptr().addr().wrapping_neg() / size_of::<f32>() % CACHE_LINE;
        Self { storage, start, stride }
    }

    /// Rows with `value` everywhere.
    pub(super) fn filled(rows: usize, length: usize, value: f32) -> Self {
        let mut filled = Self::new(rows, length);
        filled.storage.fill(value);
        filled
    }

    /// A copy of the first `rows` rows, which are `length` long.
    pub(super) fn copied(&self, rows: usize, length: usize) -> Self {
        let mut copy = Self::new(rows, length);
        (0..rows).for_each(|row| copy.row_mut(row).copy_from_slice(self.row(row)));
        copy
    }

    #[inline(always)]
    pub(super) fn all(&self) -> &[f32] {
        &self.storage[self.start..]
    }

    #[inline(always)]
    pub(super) fn all_mut(&mut self) -> &mut [f32] {
        &mut self.storage[self.start..]
    }

    #[inline(always)]
    pub(super) fn row(&self, row: usize) -> &[f32] {
        &self.storage[self.start + row * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub(super) fn row_mut(&mut self, row: usize) -> &mut [f32] {
        &mut self.storage[self.start + row * self.stride..][..self.stride]
    }
}

/// Asks for memory ahead of its use, on processors that take such hints from safe code.
#[derive(Clone, Copy)]
pub(super) struct Prefetcher(#[cfg(target_arch = "x86_64")] Option<pulp::core_arch::x86::Sse>);

impl Prefetcher {
    pub(super) fn new() -> Self {
        Self(
            #[cfg(target_arch = "x86_64")]
            pulp::core_arch::x86::Sse::try_new(),
        )
    }

    /// A pack's worth of `values` from `at` on, which may lie beyond their end.
    #[inline(always)]
    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables, clippy::extra_unused_type_parameters))]
    pub(super) fn fetch<S: Simd>(self, values: &[f32], at: usize) {
        #[cfg(target_arch = "x86_64")]
        if let Some(sse) = self.0 {
            for line in 0..Pack::<S>::WIDTH / CACHE_LINE {
                let address = values.as_ptr().wrapping_add(at + line * CACHE_LINE);
                sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(address.cast());
            }
        }
    }
}

/// The starts of the packs in a row of `length` frames.
#[inline(always)]
pub(super) fn columns<S: Simd>(length: usize) -> impl Iterator<Item = usize> {
    (0..length / Pack::<S>::WIDTH).map(|index| index * Pack::<S>::WIDTH)
}
