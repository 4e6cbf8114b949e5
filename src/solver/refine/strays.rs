//! Finds the strays that are impacts of a fault.
//!
//! In strong noise a mask keeps only the weaker impacts, and the tall ones go to the strays. They are still synchronous
//! with the rest, which random knocks are only by chance.

use super::train::Train;
use super::{energy, overlap, ramp};

/// The strays start to count as synchronous at the first of these z-scores, and count fully from the second.
const DEVIATIONS: [f64; 2] = [2.0, 3.0];
/// A stray is then taken if its share of energy in the impacts' core is at least this fraction of theirs.
const LEAST_CORE_SHARE: f64 = 0.4;
/// Strays disturb the impacts beside them from this share of their energy on.
const DISTURBING: f64 = 0.25;

/// The impacts of `train` in whose periods `extracted` is not disturbed by strays. If those are few, all impacts.
///
/// SALMA leaves a part of each knock with the fault. That is not noise, and would count as an unusual impact.
pub(super) fn undisturbed(strays: Option<&[f32]>, extracted: &[f32], train: &Train) -> Vec<usize> {
    let is_undisturbed = |&impact: &usize| {
        // A knock rings on into the next period.
        let near = train.owned[impact.saturating_sub(1)].start..train.owned[impact].end;
        strays.is_none_or(|strays| energy(&strays[near.clone()]) <= DISTURBING * energy(&extracted[near]))
    };
    let all = 0..train.owned.len();
    let undisturbed: Vec<usize> = all.clone().filter(is_undisturbed).collect();
    if 2 * undisturbed.len() > all.len() { undisturbed } else { all.collect() }
}

/// Removes from `strays` those that are synchronous with `train`, and returns them. Empty if there are none.
pub(super) fn take_synchronous(strays: &mut [f32], train: &Train) -> Vec<f32> {
    let in_core = |place: &f64| {
        energy(&strays[overlap(strays.len(), place.round() as isize + train.core.start, train.core.len()).0])
    };
    let cores: Vec<f64> = train.places.iter().map(in_core).collect();
    let wholes: Vec<f64> = train.owned.iter().map(|owned| energy(&strays[owned.clone()])).collect();
    // The effective number of trials: a few large knocks count as few, however many periods there are.
    let total: f64 = wholes.iter().sum();
    let trials = total * total / wholes.iter().map(|whole| whole * whole).sum::<f64>();
    let (share, by_chance) = (cores.iter().sum::<f64>() / total, train.core.len() as f64 / train.period);
    let weight = ramp((share - by_chance) / (by_chance * (1.0 - by_chance) / trials).sqrt(), DEVIATIONS) as f32;
    if weight == 0.0 {
        return Vec::new();
    }
    let mut taken = vec![0.0; strays.len()];
    for ((owned, core), whole) in train.owned.iter().zip(cores).zip(wholes) {
        if core > LEAST_CORE_SHARE * train.core_share * whole {
            for (stray, taken) in strays[owned.clone()].iter_mut().zip(&mut taken[owned.clone()]) {
                *taken = weight * *stray;
                *stray -= *taken;
            }
        }
    }
    taken
}
