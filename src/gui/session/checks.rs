//! The cross-check that is chosen, on the same signal as the extraction.

use std::sync::Arc;

use super::Input;
use crate::analysis::cross_check::CrossCheck;
use crate::gui::jobs::{Same, Slot, Worker};
use crate::methods::{Method, Options};
use crate::project::CrossCheckChoice;

#[derive(Default)]
pub struct CrossChecks {
    chosen: Option<Method>,
    pub result: Slot<(Same<Input>, Method, Options), CrossCheck>,
}

impl CrossChecks {
    pub(super) fn advance(
        &mut self,
        worker: &Worker,
        input: Option<&Arc<Input>>,
        choice: &CrossCheckChoice,
        fault_hz: f64,
    ) {
        self.result.poll();
        self.chosen = Some(choice.method);
        let Some(input) = input else { return self.result.cancel() };
        let key = (Same(input.clone()), choice.method, Options { fault_hz, ..choice.options.clone() });
        self.result.follow(worker, key, |(input, method, options), control| {
            CrossCheck::run(method, &input.loaded, &options, control)
        });
    }

    /// The latest result of the chosen method.
    pub fn shown(&self) -> Option<&CrossCheck> {
        self.result
            .latest()
            .map(Arc::as_ref)
            .filter(|check| Some(check.method) == self.chosen && self.result.failure().is_none())
    }
}
