//! Refines every fault of one stretch. All signals are scaled, and cover the same samples.

use super::cells::Cells;
use super::estimate::{Estimate, estimate};
use super::timing::{Alignment, align};
use super::train::{PeriodClock, Train};
use super::{add_scaled, energy, ramp, strays, tones};
use crate::{Control, Result};

/// The first gate: the weight of refining rises from 0 to 1 between these shares of kept energy. Healthy machines keep
/// less, and their resonances would pass for a shape.
const KEPT_ENERGY: [f64; 2] = [1e-3, 2e-3];
/// The second gate, on [`Alignment::contrast`]. Aligning raises that of noise, and of impacts at other periods, to
/// about 2.
const CONTRAST: [f64; 2] = [3.0, 4.5];
/// An impact counts if it has this many times the energy of noise along one shape. Noise passes once in a hundred.
const LEAST_IMPACT_ENERGY: f32 = 3.0;

pub(super) struct Outcome {
    /// What is to be added to each part. Empty for one that stays as it is.
    pub(super) changes: Vec<Vec<f32>>,
    pub(super) faults: Vec<FaultOutcome>,
}

#[derive(Default)]
pub(super) struct FaultOutcome {
    pub(super) places: Vec<f64>,
    /// The weight of the refined estimate.
    pub(super) share: f64,
    pub(super) energy: f64,
}

/// A fault of which SALMA kept enough.
struct Fault {
    index: usize,
    train: Train,
    /// The product of the two gates, from 0 to 1.
    trust: f64,
    /// The strays that are synchronous with it. Empty if there are none.
    returned: Vec<f32>,
    /// SALMA's result with those strays.
    first: Vec<f32>,
    /// What the latest estimate adds to that.
    latest: Estimate,
}

/// `parts` are the faults and then any strays. Without `may_change`, the impacts are only found.
pub(super) fn refine(
    measured: Vec<f32>,
    mut parts: Vec<Vec<f32>>,
    clocks: &[PeriodClock],
    may_change: bool,
    control: &Control,
) -> Result<Outcome> {
    control.check()?;
    let (given, mut rest) = (energy(&measured), measured);
    parts.iter().for_each(|part| add_scaled(&mut rest, -1.0, part));
    let mut outcome = Outcome {
        changes: vec![Vec::new(); parts.len()],
        faults: parts[..clocks.len()]
            .iter()
            .map(|part| FaultOutcome { energy: energy(part), ..FaultOutcome::default() })
            .collect(),
    };
    let mut strays = parts.split_off(clocks.len()).pop();

    // 1. Find each fault's train, and the strays that belong to it.
    // The strongest goes first, so that the order in which they were given does not matter.
    let (mut faults, mut ranked) = (Vec::new(), parts.into_iter().zip(clocks).enumerate().collect::<Vec<_>>());
    ranked.sort_by(|a, b| outcome.faults[b.0].energy.total_cmp(&outcome.faults[a.0].energy));
    for (index, (mut first, clock)) in ranked {
        let trust = ramp(outcome.faults[index].energy / given, KEPT_ENERGY);
        let Some(train) = (trust > 0.0).then(|| Train::find(&first, clock)).flatten() else { continue };
        let returned = strays.as_mut().filter(|_| may_change).map(|strays| strays::take_synchronous(strays, &train));
        let returned = returned.unwrap_or_default();
        add_scaled(&mut first, 1.0, &returned);
        faults.push(Fault { index, train, trust, returned, first, latest: Estimate::default() });
    }
    let Some(longest) = faults.iter().map(|fault| fault.train.span.len()).max() else { return Ok(outcome) };

    // 2. Remove the tones from the residual.
    let mut impacts = vec![0.0; rest.len()];
    faults.iter().for_each(|fault| add_scaled(&mut impacts, 1.0, &fault.first));
    let mut rest = tones::without_tones(&rest, &impacts, longest);

    // 3. Estimate each fault from what the others leave. All but the last are then repeated, with better estimates of
    //    the others.
    let mut aligned: Vec<Option<(Cells, Vec<f64>)>> = faults.iter().map(|_| None).collect();
    for turn in (0..faults.len()).chain(0..faults.len() - 1) {
        control.check()?;
        let (fault, own) = (&mut faults[turn], &mut impacts);
        add_scaled(&mut rest, 1.0, &fault.latest.change);
        own.iter_mut().zip(rest.iter().zip(&fault.first)).for_each(|(own, (rest, first))| *own = rest + first);
        let (cells, places) = aligned[turn].get_or_insert_with(|| {
            let mut cells = Cells::new(&fault.train, &fault.first, &rest);
            let Alignment { places, timed, contrast } =
                align(&fault.train.places, own, &mut cells, &clocks[fault.index]);
            (fault.train.places, fault.trust) = (timed, fault.trust * ramp(contrast, CONTRAST));
            (cells, places)
        });
        control.check()?;
        let undisturbed = strays::undisturbed(strays.as_deref(), &fault.first, &fault.train);
        let trust = if may_change { fault.trust } else { 0.0 };
        fault.latest = estimate([own, &fault.first], places, &undisturbed, cells, trust as f32);
        add_scaled(&mut rest, -1.0, &fault.latest.change);
    }

    // 4. Collect the changes to each part.
    for Fault { index, train, trust, returned, mut first, latest } in faults {
        let Estimate { mut change, share, energies } = latest;
        add_scaled(&mut first, 1.0, &change);
        let present = train.places.into_iter().zip(energies).filter(|(_, energy)| *energy > LEAST_IMPACT_ENERGY);
        let places = present.map(|(place, _)| place).collect();
        outcome.faults[index] = FaultOutcome { places, share: share.into(), energy: energy(&first) };
        if let Some(of_strays) = outcome.changes.last_mut().filter(|_| !change.is_empty() && !returned.is_empty()) {
            of_strays.resize(returned.len(), 0.0);
            add_scaled(of_strays, -trust as f32, &returned);
            add_scaled(&mut change, trust as f32, &returned);
        }
        outcome.changes[index] = change;
    }
    Ok(outcome)
}
