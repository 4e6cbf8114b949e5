//! The baseline as the reference of the recordings that follow it.

use std::sync::Arc;

use super::{Entry, State};

/// The baseline's recording of middling level, which is the least likely to be an odd one. None if it shows a fault.
pub fn typical(entries: &[Entry], baseline: &[usize]) -> Option<usize> {
    let level = |index: &usize| entries[*index].running().map_or(0.0, |it| it.plotted().diagnosis.levels.rms);
    let mut healthy: Vec<usize> = baseline.iter().copied().filter(|&index| !entries[index].names_a_fault()).collect();
    healthy.sort_by(|a, b| level(a).total_cmp(&level(b)));
    healthy.get(healthy.len() / 2).copied()
}

/// Holds each running recording from `first` on against that of the entry `reference`.
///
/// One that has a reference of its own, or was read in another way, is left as it is.
pub fn hold_against(entries: &mut [Entry], reference: usize, first: usize) {
    let row = entries[reference].row.clone();
    let Some(baseline) = row.measurement() else { return };
    for entry in entries[first..].iter_mut().filter(|entry| entry.running().is_some() && entry.x.is_some()) {
        let (job, Ok(measurement)) = (&entry.row.job, &mut entry.row.outcome) else { continue };
        if job.settings.source != row.job.settings.source || job.settings.scope.reference.is_some() {
            continue;
        }
        *measurement = Arc::new(measurement.against(baseline));
        (entry.state, entry.reference) = (State::of(measurement), Some(row.job.path.clone()));
    }
}
