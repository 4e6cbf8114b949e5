//! The baseline as the reference of the recordings that follow it.

use std::sync::Arc;

use super::{Entry, State};

/// The baseline's recording of middling level, which is the least likely to be an odd one. None if it shows a fault.
pub fn typical(entries: &[Entry], baseline: &[usize]) -> Option<usize> {
    let level = |index: &usize| entries[*index].running().map_or(0.0, |record| record.assessment.diagnosis.levels.rms);
    let mut sound: Vec<usize> = baseline.iter().copied().filter(|&index| !entries[index].names_a_fault()).collect();
    sound.sort_by(|a, b| level(a).total_cmp(&level(b)));
    sound.get(sound.len() / 2).copied()
}

/// Holds each running recording from `first` on against that of the entry `reference`.
///
/// One that has a reference of its own, or was read in another way, is left as it is.
pub fn hold_against(entries: &mut [Entry], reference: usize, first: usize) {
    let row = entries[reference].row.clone();
    let Some(sound) = row.record().map(|record| &record.assessment) else { return };
    for entry in entries[first..].iter_mut().filter(|entry| entry.running().is_some() && entry.x.is_some()) {
        let (job, Ok(record)) = (&mut entry.row.job, &mut entry.row.outcome) else { continue };
        let is_alike = job.settings.source == row.job.settings.source
            && record.assessment.diagnosis.levels.unit == sound.diagnosis.levels.unit;
        if !is_alike || job.settings.scope.reference.is_some() {
            continue;
        }
        let assessment = &mut Arc::make_mut(record).assessment;
        assessment.hold_against(sound);
        for (other, sound) in assessment.others.iter_mut().flatten().zip(sound.others.iter().flatten()) {
            other.hold_against(sound);
        }
        (entry.state, entry.reference) = (State::Running(assessment.diagnosis.verdict), Some(row.job.path.clone()));
    }
}
