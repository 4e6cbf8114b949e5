//! From the weights of the parts to their shares and the gains.
//!
//! Each part has its own weight w = λ·r/μ at each coefficient. The cost is least when the parts share the coefficient
//! in proportion to 1/w, and it then shrinks as if its weight were 1/Σ(1/w). This has the same minimum as an array for
//! each part, but an iteration needs only one analysis and one synthesis.
//!
//! The shares converge slowly, so their steps are over-relaxed: a share that would go from s to t goes to t²/(t + β·(s
//! − t)), before all are normalised to a sum of 1. That step is about β longer, and never gives a negative share.

use pulp::Simd;

use super::Plan;
use super::pack::{Pack, Rows, columns};

/// Keeps 1/w finite where a non-convex penalty has no slope left, and a share above zero.
const LEAST: f32 = 1e-18;

/// One bin of one tile.
pub(super) struct Sharing<'a> {
    pub(super) plan: &'a Plan,
    pub(super) bin: usize,
    /// β.
    pub(super) share_relaxation: f32,
    pub(super) old_shares: &'a [Rows],
    pub(super) shares: &'a mut [Rows],
    pub(super) gains: &'a mut [f32],
}

impl Sharing<'_> {
    /// `weights` gives a part's row of w.
    #[inline(always)]
    pub(super) fn write<'w, S: Simd>(self, simd: S, weights: impl Fn(usize) -> &'w [f32]) {
        match self.plan.parts.len() {
            1 => self.of_one(simd, weights(0)),
            2 => self.of_two(simd, weights(0), weights(1)),
            _ => self.of_many(simd, weights),
        }
    }

    #[inline(always)]
    fn of_one<S: Simd>(self, simd: S, weights: &[f32]) {
        let (one, relaxation) = (Pack::splat(simd, 1.0), Pack::splat(simd, self.plan.relaxation));
        let weights = &weights[..self.gains.len()];
        for at in columns::<S>(self.gains.len()) {
            (relaxation / (one + Pack::load(simd, weights, at))).store(self.gains, at);
        }
    }

    /// One fault and its strays are the usual case, and need half the divisions.
    #[inline(always)]
    fn of_two<S: Simd>(self, simd: S, first: &[f32], second: &[f32]) {
        let Self {
            plan,
            bin,
            share_relaxation,
            old_shares: [old_first, old_second],
            shares: [first_shares, second_shares],
            gains,
        } = self
        else {
            return;
        };
        let (one, least, width) = (Pack::splat(simd, 1.0), Pack::splat(simd, LEAST), gains.len());
        let (relaxation, share_relaxation) = (Pack::splat(simd, plan.relaxation), Pack::splat(simd, share_relaxation));
        let (first, second) = (&first[..width], &second[..width]);
        let (old_first, old_second) = (&old_first.row(bin)[..width], &old_second.row(bin)[..width]);
        let (first_shares, second_shares) =
            (&mut first_shares.row_mut(bin)[..width], &mut second_shares.row_mut(bin)[..width]);
        for at in columns::<S>(width) {
            let (first, second) = (Pack::load(simd, first, at) + least, Pack::load(simd, second, at) + least);
            let inverse = (first + second).inverse();
            let (own, other) = (second.mul_add(inverse, least), first.mul_add(inverse, least));
            (relaxation / first.mul_add(own, one)).store(gains, at);
            let own_divisor = share_relaxation.mul_add(Pack::load(simd, old_first, at) - own, own);
            let other_divisor = share_relaxation.mul_add(Pack::load(simd, old_second, at) - other, other);
            let (own, other) = (own * own * other_divisor, other * other * own_divisor);
            let inverse = (own + other).inverse();
            (own * inverse).store(first_shares, at);
            (other * inverse).store(second_shares, at);
        }
    }

    #[inline(always)]
    fn of_many<'w, S: Simd>(self, simd: S, weights: impl Fn(usize) -> &'w [f32]) {
        let Self { plan, bin, share_relaxation, old_shares, shares, gains } = self;
        let (zero, one, least) = (Pack::splat(simd, 0.0), Pack::splat(simd, 1.0), Pack::splat(simd, LEAST));
        let (relaxation, share_relaxation) = (Pack::splat(simd, plan.relaxation), Pack::splat(simd, share_relaxation));
        let mut parts: Vec<_> = (0..)
            .zip(old_shares)
            .zip(shares)
            .map(|((part, old), new)| (weights(part), old.row(bin), new.row_mut(bin)))
            .collect();
        // The new shares are made in their own rows, in three steps.
        for at in columns::<S>(gains.len()) {
            // 1. 1/w, and from their sum the gain.
            let mut sum = zero;
            for (weights, _, shares) in &mut parts {
                let inverse_weight = one / (Pack::load(simd, weights, at) + least);
                inverse_weight.store(shares, at);
                sum = sum + inverse_weight;
            }
            let joint = one / sum;
            (relaxation / (one + joint)).store(gains, at);
            // 2. The shares of least cost, over-relaxed.
            sum = zero;
            for (_, old, shares) in &mut parts {
                let share = Pack::load(simd, shares, at).mul_add(joint, least);
                let relaxed = share * share / share_relaxation.mul_add(Pack::load(simd, old, at) - share, share);
                relaxed.store(shares, at);
                sum = sum + relaxed;
            }
            // 3. Normalised to a sum of 1.
            let inverse = one / sum;
            for (_, _, shares) in &mut parts {
                (Pack::load(simd, shares, at) * inverse).store(shares, at);
            }
        }
    }
}
