//! The four penalties of the paper.

use serde::{Deserialize, Serialize};

/// What a group of coefficients costs. The further down the list, the less a strong group is shrunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Penalty {
    /// The group's norm, t. Convex, but it shrinks what it keeps.
    Abs,
    /// Logarithmic: ln(1 + a·t)/a.
    Log,
    /// Rational: t/(1 + a·t/2).
    Rat,
    /// Arctangent: 2/(a√3)·(arctan((1 + 2·a·t)/√3) − π/6).
    Atan,
}

impl Penalty {
    /// Every penalty, the convex one first.
    pub const ALL: [Self; 4] = [Self::Abs, Self::Log, Self::Rat, Self::Atan];

    /// The name used on the command line and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Abs => "abs",
            Self::Log => "log",
            Self::Rat => "rat",
            Self::Atan => "atan",
        }
    }

    /// φ(t; a), which is |t| at a = 0 and bends further as `a` grows.
    pub(crate) fn value(self, t: f64, a: f64) -> f64 {
        let t = t.abs();
        let root3 = 3f64.sqrt();
        match self {
            Self::Log if a > 0.0 => (a * t).ln_1p() / a,
            Self::Rat if a > 0.0 => t / (1.0 + a * t / 2.0),
            // The paper's difference of two arctangents as one, which stays exact for small a·t.
            Self::Atan if a > 0.0 => 2.0 / (a * root3) * (root3 * a * t / (2.0 + a * t)).atan(),
            _ => t,
        }
    }

    /// q in 1/φ′(t) = 1 + a·t + q·(a·t)².
    pub(super) fn quadratic_term(self) -> f32 {
        match self {
            Self::Abs | Self::Log => 0.0,
            Self::Rat => 0.25,
            Self::Atan => 1.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_slope_of_each_curve_is_the_one_the_solver_uses() {
        for penalty in Penalty::ALL {
            let a = if penalty == Penalty::Abs { 0.0 } else { 0.7 };
            assert_eq!(penalty.value(0.0, a), 0.0);
            assert_eq!(penalty.value(-2.0, 0.0), 2.0);
            for t in [0.01, 1.0, 30.0] {
                let slope = (penalty.value(t + 1e-5, a) - penalty.value(t - 1e-5, a)) / 2e-5;
                let inverse = 1.0 + a * t + f64::from(penalty.quadratic_term()) * (a * t).powi(2);
                assert!((slope * inverse - 1.0).abs() < 1e-6, "{penalty:?} at {t}");
            }
        }
    }
}
