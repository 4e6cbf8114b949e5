//! Impacts at a ball's rate that come and go.

use super::{Case, Detection};

pub fn damaged_ball(case: &Case) -> Vec<Detection> {
    case.judge.bursts().map(Detection::Fault).into_iter().collect()
}
