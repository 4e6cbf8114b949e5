//! Kept energy against λ, at the fault frequency and at frequencies where nothing should be.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use pulp::Arch;
use rayon::prelude::*;

use super::extract::Problem;
use super::{Resolved, Settings};
use crate::{Control, Result, Signal};

/// The control frequencies ("decoys") over the fault frequency. Neither is near a ratio of small whole numbers, which
/// would share impacts with the fault.
const DECOYS: [f64; 2] = [0.83, 1.19];
/// The values swept are the present one times 2 to the power of these thirds.
const THIRDS_OF_OCTAVES: std::ops::Range<i32> = -4..8;
const EXCERPT_COEFFICIENTS: usize = 1 << 16;

/// How much is kept as λ rises. A real fault keeps its energy well beyond where the decoys lose theirs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sweep {
    /// Whether `values` are strengths, as they are when λ is automatic; otherwise they are λ.
    pub of_strength: bool,
    /// Rising, evenly spaced on a logarithmic axis, and with the present value among them.
    pub values: Vec<f64>,
    /// The fault frequency first, then the decoys.
    pub curves: Vec<SweepCurve>,
    /// The excerpt that was solved.
    pub span_s: [f64; 2],
}

/// The energy kept at one frequency.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SweepCurve {
    /// The frequency asked for.
    pub fault_hz: f64,
    /// From 0 to 1, for each of [`Sweep::values`].
    pub kept_energy: Vec<f64>,
}

/// Solves an excerpt from the middle of `signal` for a dozen λ and a few frequencies, without refining.
///
/// The curves are those of the first fault. Any others stay where they are, and go on competing with it.
pub fn sweep(signal: &Signal, settings: &Settings, control: &Control) -> Result<Sweep> {
    let settings = &settings.unrefined();
    let problem = Problem::new(Arch::new(), signal, settings, control)?;
    let Resolved { window, fft, periods, n1, .. } = problem.settings;
    let samples = signal.samples().len();
    let frames = (EXCERPT_COEFFICIENTS / problem.settings.bins()).max(3 * problem.settings.reach());
    let length = samples.min(frames * problem.settings.hop());
    let excerpt = signal.part((samples - length) / 2..(samples + length) / 2);

    // A decoy differs in nothing but its period: it has the same transform and the same λ in every bin.
    let fixed =
        Settings { window: Some(window), fft: Some(fft), periods: Some(periods), n1: Some(n1), ..settings.clone() };
    let moved = |ratio: f64| fixed.with_faults(&[settings.faults()[0].times(ratio)]);
    let masks: Vec<Resolved> = std::iter::once(1.0)
        .chain(DECOYS)
        .filter_map(|ratio| moved(ratio).resolve(signal.rate_hz(), samples).ok())
        .map(|mask| Resolved { further_faults: problem.settings.further_faults.clone(), ..mask })
        .collect();
    let factors: Vec<f64> = THIRDS_OF_OCTAVES.map(|thirds| (f64::from(thirds) / 3.0).exp2()).collect();

    let present = settings.lambda.unwrap_or(settings.strength);
    // As in `Thresholds::of`, so that each point is what that setting would give.
    let noise_factor = |factor: f64| match problem.settings.lambda_per_bin {
        true => (factor * present).min(1.0) / present.min(1.0),
        false => factor,
    };
    let done = AtomicUsize::new(0);
    let kept_energy = |mask: &Resolved, factor: f64| {
        let mut problem = problem.clone();
        problem.settings = mask.clone();
        problem.thresholds.lambda.iter_mut().for_each(|lambda| *lambda *= factor);
        problem.thresholds.noise.iter_mut().for_each(|noise| *noise *= noise_factor(factor));
        let extraction = problem.solve(&excerpt, &control.silent())?;
        control.report((done.fetch_add(1, Relaxed) + 1) as f32 / (masks.len() * factors.len()) as f32);
        Ok(extraction.parts[0].kept_energy)
    };
    let curve = |mask: &Resolved| {
        // Very long masks go one at a time, to bound the memory.
        let together = (problem.settings.bins() * frames).div_ceil(16 * EXCERPT_COEFFICIENTS);
        let factors = factors.par_iter().with_min_len(together);
        let kept_energy = factors.map(|&factor| kept_energy(mask, factor)).collect::<Result<_>>()?;
        Ok(SweepCurve { fault_hz: mask.fault_hz, kept_energy })
    };
    Ok(Sweep {
        of_strength: settings.lambda.is_none(),
        values: factors.iter().map(|factor| factor * present).collect(),
        curves: masks.iter().map(curve).collect::<Result<_>>()?,
        span_s: excerpt.span_s(),
    })
}
