//! Cancellation and progress, shared between a job and whoever watches it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use crate::{Error, Result};

/// A handle on running work. Clones share their state, so one can go to another thread.
#[derive(Clone, Debug)]
pub struct Control {
    cancelled: Arc<AtomicBool>,
    progress_bits: Arc<AtomicU32>,
    /// The share of the whole job that this handle reports on.
    span: [f32; 2],
}

impl Default for Control {
    fn default() -> Self {
        Self { cancelled: Arc::default(), progress_bits: Arc::default(), span: [0.0, 1.0] }
    }
}

impl Control {
    /// Asks the work to stop; it then returns [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// How much of the work is done, from 0 to 1. It never falls.
    pub fn progress(&self) -> f32 {
        f32::from_bits(self.progress_bits.load(Relaxed))
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Says that `fraction` of this handle's part is done.
    pub(crate) fn report(&self, fraction: f32) {
        // Non-negative floats order as their bits do.
        self.progress_bits.fetch_max(self.overall(fraction).to_bits(), Relaxed);
    }

    /// A handle for the step that takes this one from `from` to `to`.
    pub(crate) fn part(&self, from: f32, to: f32) -> Self {
        Self { span: [self.overall(from), self.overall(to)], ..self.clone() }
    }

    /// A handle that is cancelled with this one but reports to nobody, for parallel steps.
    pub(crate) fn silent(&self) -> Self {
        Self { cancelled: self.cancelled.clone(), ..Self::default() }
    }

    fn overall(&self, fraction: f32) -> f32 {
        let fraction = if fraction > 0.0 { fraction.min(1.0) } else { 0.0 };
        self.span[0] + (self.span[1] - self.span[0]) * fraction
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_nest_and_progress_never_falls() {
        let whole = Control::default();
        whole.part(0.5, 1.0).part(0.0, 0.5).report(1.0);
        for lower in [0.1, -1.0, f32::NAN] {
            whole.report(lower);
        }
        whole.silent().report(1.0);
        assert_eq!(whole.progress(), 0.75);
    }

    #[test]
    fn cancelling_reaches_every_handle() {
        let whole = Control::default();
        let handles = [whole.part(0.0, 0.5), whole.silent()];
        assert!(handles.iter().all(|handle| handle.check().is_ok()));
        whole.cancel();
        assert!(handles.iter().all(|handle| handle.check().is_err()));
    }
}
