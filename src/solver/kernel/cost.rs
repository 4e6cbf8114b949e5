//! The penalties in vector arithmetic, accurate to about five digits, so that every iteration can afford to report its
//! cost.

use pulp::Simd;

use super::pack::Pack;
use crate::solver::Penalty;

/// φ(t; a), given t and a·t.
#[inline(always)]
pub(super) fn penalty_of<S: Simd>(penalty: Penalty, norm: Pack<S>, bend: Pack<S>) -> Pack<S> {
    let (one, two) = (norm.filled(1.0), norm.filled(2.0));
    match penalty {
        Penalty::Abs => norm,
        Penalty::Rat => two * norm / (two + bend),
        // ln(1 + at) = 16·artanh(w), where w = (s − 1)/(s + 1) and s is the eighth root of 1 + at.
        Penalty::Log => {
            let second = (one + bend).sqrt();
            let fourth = second.sqrt();
            let eighth = fourth.sqrt();
            let factor = one / ((second + one) * (fourth + one) * (eighth + one) * (eighth + one));
            let w = bend * factor;
            norm.filled(16.0) * norm * factor * odd_series(w * w)
        }
        // The angle is 2·arctan(w), where w is the tangent of half of it and at most 1/√3.
        Penalty::Atan => {
            let factor = one / two.mul_add(bend.mul_add(bend + one, one).sqrt(), two + bend);
            let w_over_root3 = bend * factor;
            norm.filled(4.0) * norm * factor * odd_series(norm.filled(-3.0) * w_over_root3 * w_over_root3)
        }
    }
}

/// 1 + z/3 + z²/5 + …, which is artanh(w)/w at z = w² and arctan(w)/w at z = −w².
#[inline(always)]
fn odd_series<S: Simd>(z: Pack<S>) -> Pack<S> {
    let mut sum = z.filled(1.0 / 15.0);
    for denominator in [13.0, 11.0, 9.0, 7.0, 5.0, 3.0, 1.0] {
        sum = sum.mul_add(z, z.filled(1.0 / denominator));
    }
    sum
}
