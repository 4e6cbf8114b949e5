//! The stages of an extraction, and when each one ends.
//!
//! A non-convex penalty starts with a convex stage, and five more then raise a evenly to its final value. With the
//! convex penalty, debiasing adds a refit with frozen weights, in which strong groups are hardly shrunk and empty ones
//! stay empty. A stage ends when two iterations in a row change the sum of all parts by less than its tolerance.

use super::kernel::{Kernel, Weighing};
use super::{Resolved, Step};
use crate::{Control, Result};

/// A stage has converged when an iteration moves the result by less than this share of it.
const TOLERANCE: f64 = 2e-4;
/// Enough for a stage of continuation that only prepares the next.
const ROUGH_TOLERANCE: f64 = 2e-3;
/// Small amounts keep moving between the parts long after their sum has converged. So each part after the first adds
/// this much tolerance, before the refit and in it.
const SHARING_TOLERANCES: [f64; 2] = [6e-4, 4e-4];
/// Strays converge slowly and need less accuracy, so a change is weighted by the faults' share of the penalty. This is
/// the minimum weight.
const MIN_WEIGHT: f64 = 0.1;
/// Where slack is allowed, the tolerance loosens once the weight falls below this.
const FULL_WEIGHT: f64 = 1.0 / 3.0;
/// A result with less than this share of the signal's energy gets the same absolute tolerance as one with this share.
const NEGLIGIBLE_ENERGY: f64 = 1e-3;
const MOST_ITERATIONS: usize = 1000;
/// Empty bins are looked for at this interval of iterations, except in paper mode and with a fixed count.
const SCREEN_EVERY: usize = 3;
/// All coefficients shrink at first, until the residual has built up, by 1/(1 + μ) an iteration. Screening waits for so
/// many time constants of that.
const SETTLING: f64 = 3.5;
const CONTINUATION_STEPS: usize = 5;
/// The refit weights the groups as the log penalty would, with this multiple of 1/(λK) for a. The weights are then
/// frozen, so its problem is convex however large a is.
const REFIT_NONCONVEXITY: f32 = 8.0;

/// How the iteration on one block went.
pub(super) struct Run {
    pub(super) iterations: usize,
    pub(super) converged: bool,
    pub(super) history: Vec<Step>,
}

/// Each stage with its tolerance.
fn stages(settings: &Resolved) -> Vec<(Weighing, f64)> {
    let at = |nonconvexity: f64| Weighing {
        nonconvexity: nonconvexity as f32,
        with_cost: true,
        freeze: false,
        screen: None,
    };
    let mut stages = Vec::new();
    if settings.nonconvexity > 0.0 {
        let step = settings.nonconvexity / CONTINUATION_STEPS as f64;
        stages.extend((0..CONTINUATION_STEPS).map(|stage| (at(stage as f64 * step), ROUGH_TOLERANCE)));
    }
    let refit = settings.debias && settings.nonconvexity == 0.0;
    let further_parts = if refit { settings.part_masks().len() - 1 } else { 0 };
    let [before_refit, in_refit] = SHARING_TOLERANCES.map(|each| TOLERANCE.max(further_parts as f64 * each));
    stages.push((at(settings.nonconvexity), before_refit));
    if refit {
        stages.push((
            Weighing { nonconvexity: REFIT_NONCONVEXITY, with_cost: false, freeze: true, screen: None },
            in_refit,
        ));
    }
    stages
}

/// Iterates on one block until it has converged. For faults that keep little, the tolerance is up to `slack` times
/// looser.
///
/// Costs are in the kernel's scale.
pub(super) fn run(
    kernel: &mut Kernel,
    settings: &Resolved,
    samples: usize,
    slack: f64,
    control: &Control,
) -> Result<Run> {
    let stages = stages(settings);
    let mut run = Run { iterations: 0, converged: true, history: Vec::new() };
    let (mut misfit, mut discount) = (0.0, 1.0);
    let may_screen = !settings.paper && settings.iterations.is_none();
    let first_screening = (SETTLING / settings.mu.ln_1p()).ceil() as usize;
    for (stage, &(weighing, tolerance)) in stages.iter().enumerate() {
        let control = control.part(stage as f32 / stages.len() as f32, (stage + 1) as f32 / stages.len() as f32);
        // The iterates oscillate, so a single small step may be only a turning point.
        let mut small_steps = 0;
        for index in 0..settings.iterations.unwrap_or(MOST_ITERATIONS) {
            let is_due =
                (run.iterations + 1).checked_sub(first_screening).is_some_and(|since| since % SCREEN_EVERY == 0);
            let screen = (may_screen && !weighing.freeze && is_due).then_some(slack);
            let sums = kernel.iterate(Weighing { screen, ..weighing }, &control)?;
            let change = (sums.change / sums.energy.max(NEGLIGIBLE_ENERGY * samples as f64)).sqrt();
            let [of_faults, of_strays] = sums.penalties;
            run.iterations += 1;
            if weighing.with_cost {
                run.history.push(Step {
                    iteration: run.iterations,
                    stage,
                    cost: misfit / 2.0 + of_faults + of_strays,
                    change,
                });
            }
            misfit = sums.misfit;
            // The change is that of all parts together. The faults' share of it is estimated from their share of the
            // penalty.
            let weight = if of_strays > 0.0 { (of_faults / (of_faults + of_strays)).max(0.0).sqrt() } else { 1.0 };
            // The refit has no costs, so it goes on with the share that the stage before ended with.
            if weighing.with_cost {
                discount = (weight / FULL_WEIGHT).clamp(slack.recip(), 1.0);
            }
            let change = change * weight.max(MIN_WEIGHT) * discount;
            small_steps = if change < tolerance { small_steps + 1 } else { 0 };
            match settings.iterations {
                Some(count) => control.report((index + 1) as f32 / count as f32),
                None if small_steps >= 2 => break,
                // The change falls about geometrically.
                None => control.report((change.min(1.0).ln() / tolerance.ln()).powi(2) as f32),
            }
        }
        let only_prepares = weighing.nonconvexity < settings.nonconvexity as f32;
        run.converged &= small_steps >= 2 || only_prepares;
    }
    Ok(run)
}
