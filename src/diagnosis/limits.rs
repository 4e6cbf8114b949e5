//! How deep impacts must be to count. All but the last are on [`Comb::impact_depth`](super::comb::Comb::impact_depth), and
//! `docs/diagnosis.md` says how each was chosen.

/// From here up, lines at a bearing's rate are deeper than healthy bearings show them.
pub const FAINT: f64 = 0.12;
/// A fault of a race or a ball.
pub const FAULT: f64 = 0.17;
/// A fault of a shaft, a gear or the cage, whose turning modulates every machine more.
pub const SLOW_FAULT: f64 = 0.4;
/// A race's harmonics with this share of the signal's energy are a fault, however shallow the envelope. Healthy
/// bearings have up to a third of it.
pub const SPECTRUM_SHARE: f64 = 0.03;
