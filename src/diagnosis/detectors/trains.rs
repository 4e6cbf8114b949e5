//! Steady impacts at a machine line, as deep as a fault's.

use super::{Case, Detection};

pub fn faults(case: &Case) -> Vec<Detection> {
    case.judge.findings().into_iter().map(Detection::Fault).collect()
}
