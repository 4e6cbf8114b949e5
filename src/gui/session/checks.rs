//! The cross-check that is chosen, on the same signal as the extraction.

use std::sync::Arc;

use super::Input;
use crate::analysis::cross_check::CrossCheck;
use crate::gui::jobs::{Same, Slot, Worker};
use crate::methods::{Method, Options};

pub struct CrossChecks {
    pub method: Method,
    /// Its fault frequency is not used: the project's is.
    pub options: Options,
    pub result: Slot<(Same<Input>, Method, Options), CrossCheck>,
}

impl Default for CrossChecks {
    fn default() -> Self {
        Self { method: Method::Bandpass, options: Options::new(1.0), result: Slot::default() }
    }
}

impl CrossChecks {
    pub(super) fn advance(&mut self, worker: &Worker, input: Option<&Arc<Input>>, fault_hz: f64) {
        self.result.poll();
        let Some(input) = input else { return self.result.cancel() };
        let key = (Same(input.clone()), self.method, Options { fault_hz, ..self.options.clone() });
        self.result.follow(worker, key, |(input, method, options), control| {
            CrossCheck::run(method, &input.loaded, &options, control)
        });
    }

    /// The latest result of the chosen method.
    pub fn shown(&self) -> Option<&CrossCheck> {
        self.result
            .latest()
            .map(Arc::as_ref)
            .filter(|check| check.method == self.method && self.result.failure().is_none())
    }
}
