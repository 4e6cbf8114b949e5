//! How deep impacts must be to count. Each limit is on [`Comb::impact_depth`](super::comb::Comb::impact_depth), and
//! `docs/diagnosis.md` says how it was chosen.

/// From here up, lines at a bearing's rate are deeper than sound bearings show them.
pub const FAINT: f64 = 0.12;
/// A fault of a race or a ball.
pub const FAULT: f64 = 0.17;
/// A fault of a shaft, a gear or the cage, whose turning modulates every machine more.
pub const SLOW_FAULT: f64 = 0.4;
