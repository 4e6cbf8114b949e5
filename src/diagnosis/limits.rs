//! How strong impacts must be to count. All but the last are limits on
//! [`Comb::impact_depth`](super::comb::Comb::impact_depth).
//!
//! They were set with the public recordings of `scripts/score_diagnosis.py` in view. A few healthy bearings there have
//! lines as strong as a weak fault's. Neither agreement between bands nor the band's kurtosis tells those apart.

/// From here up, lines at a bearing's rate are stronger than in healthy bearings.
pub const FAINT: f64 = 0.12;
/// A fault of a race or a ball.
pub const FAULT: f64 = 0.17;
/// A fault of a shaft, a gear or the cage, where rotation alone modulates a healthy machine more strongly.
pub const SLOW_FAULT: f64 = 0.4;
/// A race's harmonics with this share of the signal's energy are a fault, however weakly the envelope is modulated.
/// Healthy bearings have up to a third of it.
pub const SPECTRUM_SHARE: f64 = 0.03;
