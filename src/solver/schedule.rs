//! The stages of an extraction, and when each one ends.

use super::kernel::{Kernel, Weighing};
use super::{Resolved, Step};
use crate::{Control, Result};

/// A stage has converged when an iteration moves the result by less than this share of it.
const TOLERANCE: f64 = 2e-4;
/// Enough for a stage of continuation that only prepares the next.
const ROUGH_TOLERANCE: f64 = 2e-3;
/// Parts go on trading crumbs long after their sum has settled. So each part after the first is allowed this much,
/// before the refit and in it.
const SHARING_TOLERANCES: [f64; 2] = [6e-4, 4e-4];
/// Strays settle slowly and need not be known as closely. Their part of a change counts at least this much.
const LEAST_HEED: f64 = 0.1;
/// Where slack is allowed, it begins when the faults count less than this.
const FULL_HEED: f64 = 1.0 / 3.0;
/// A result with less than this share of the signal's energy is next to nothing, and need not be known as closely.
const NEGLIGIBLE_ENERGY: f64 = 1e-3;
const MOST_ITERATIONS: usize = 1000;
/// Empty bins are looked for after so many iterations each time. The published iteration and a fixed count do without.
const SCREEN_EVERY: usize = 3;
/// All coefficients shrink at first, until the residual has built up, by 1/(1 + μ) an iteration. Screening waits for so
/// many time constants of that.
const SETTLING: f64 = 3.5;
const CONTINUATION_STEPS: usize = 5;
/// The refit weighs groups as the log penalty would with this multiple of 1/(λK) for a. Since the weights then stay,
/// its problem is convex however large a is.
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
    let rivals = if refit { settings.part_masks().len() - 1 } else { 0 };
    let [before_refit, in_refit] = SHARING_TOLERANCES.map(|each| TOLERANCE.max(rivals as f64 * each));
    stages.push((at(settings.nonconvexity), before_refit));
    if refit {
        stages.push((
            Weighing { nonconvexity: REFIT_NONCONVEXITY, with_cost: false, freeze: true, screen: None },
            in_refit,
        ));
    }
    stages
}

/// Iterates to the end on a block of so many samples. Faults that keep little are known up to `slack` times less
/// closely.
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
        // The iterates swing, so a single small step may be only a turning point.
        let mut calm_steps = 0;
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
            // The change is that of all parts together, so the faults are taken to have their share of the cost.
            let heed = if of_strays > 0.0 { (of_faults / (of_faults + of_strays)).max(0.0).sqrt() } else { 1.0 };
            // The refit has no costs, so it goes on with the share that the stage before ended with.
            if weighing.with_cost {
                discount = (heed / FULL_HEED).clamp(slack.recip(), 1.0);
            }
            let change = change * heed.max(LEAST_HEED) * discount;
            calm_steps = if change < tolerance { calm_steps + 1 } else { 0 };
            match settings.iterations {
                Some(count) => control.report((index + 1) as f32 / count as f32),
                None if calm_steps >= 2 => break,
                // The change falls about geometrically.
                None => control.report((change.min(1.0).ln() / tolerance.ln()).powi(2) as f32),
            }
        }
        let only_prepares = weighing.nonconvexity < settings.nonconvexity as f32;
        run.converged &= calm_steps >= 2 || only_prepares;
    }
    Ok(run)
}
