//! From a signal and settings to an extraction.

use std::ops::Range;
use std::time::Instant;

use pulp::Arch;

use super::blocks::{BLOCK_COEFFICIENTS, Block, blocks};
use super::equaliser::equalise;
use super::kernel::Kernel;
use super::lambda::Thresholds;
use super::noise::unsteadiness;
use super::profiles::Profiles;
use super::scale::{Scale, mean_and_energy};
use super::schedule::{self, Run};
use super::{Extraction, Resolved, Settings, Step};
use crate::base::text::significant;
use crate::{Control, Result, Signal};

const FEWEST_TRUSTED_PERIODS: f64 = 8.0;

/// Extracts the impacts that repeat at `settings.fault_hz`.
///
/// ```
/// use salma::solver::{Settings, extract};
/// use salma::{Control, Signal};
///
/// // A 2 kHz ring 100 times a second, under a hum that is stronger.
/// let ring = |n: u32| (-0.1 * (n % 120) as f32).exp() * (1.047 * n as f32).sin();
/// let samples = (0..6000).map(|n| ring(n) + (0.026 * n as f32).sin()).collect();
/// let signal = Signal::new(samples, 12_000.0)?;
/// let extraction = extract(&signal, &Settings::new(100.0), &Control::default())?;
/// assert!((0.02..0.06).contains(&extraction.kept_energy));
/// # Ok::<(), salma::Error>(())
/// ```
pub fn extract(signal: &Signal, settings: &Settings, control: &Control) -> Result<Extraction> {
    extract_with(Arch::new(), signal, settings, control)
}

/// [`extract`] on one instruction set, for benchmarks.
pub fn extract_with(arch: Arch, signal: &Signal, settings: &Settings, control: &Control) -> Result<Extraction> {
    let problem = Problem::new(arch, signal, settings, control)?;
    problem.solve(signal, control)
}

/// A preview of `indices` that looks like that part of [`extract`], since it takes the noise level from the whole.
///
/// The result covers a little more than `indices`, so that its ends and even a very short range come out right.
pub fn extract_part(
    signal: &Signal,
    indices: Range<usize>,
    settings: &Settings,
    control: &Control,
) -> Result<Extraction> {
    let problem = Problem::new(Arch::new(), signal, settings, control)?;
    let (hop, samples) = (problem.settings.hop(), signal.samples().len());
    let margin = 2 * (problem.settings.reach() + 2) * hop;
    let start = indices.start.min(samples).saturating_sub(margin) / hop * hop;
    let part = signal.part(start..samples.min(indices.end.max(indices.start).saturating_add(margin)));
    problem.solve(&part, control)
}

/// All that is taken from the whole signal before any of it is solved.
#[derive(Clone)]
pub(super) struct Problem {
    arch: Arch,
    started: Instant,
    scale: Scale,
    warnings: Vec<String>,
    pub(super) settings: Resolved,
    pub(super) thresholds: Thresholds,
}

impl Problem {
    pub(super) fn new(arch: Arch, signal: &Signal, settings: &Settings, control: &Control) -> Result<Self> {
        let (started, samples) = (Instant::now(), signal.samples());
        let settings = settings.resolve(signal.rate_hz(), samples.len())?;
        let scale = Scale::of(samples, settings.paper)?;
        let thresholds = Thresholds::of(samples, scale, &settings, control)?;
        let warnings = if settings.lambda.is_none() { doubts_about_noise(signal, &settings) } else { Vec::new() };
        Ok(Self { arch, started, scale, warnings, settings, thresholds })
    }

    /// λ in the signal's unit.
    fn typical_lambda(&self) -> f64 {
        let mut lambdas = self.thresholds.lambda.clone();
        lambdas.sort_by(f64::total_cmp);
        self.settings.lambda.unwrap_or(lambdas[lambdas.len() / 2] * self.scale.rms)
    }

    /// Solves `part` of the signal, or all of it.
    pub(super) fn solve(&self, part: &Signal, control: &Control) -> Result<Extraction> {
        self.solve_in(&blocks(part.samples().len(), &self.settings, BLOCK_COEFFICIENTS), part, control)
    }

    pub(super) fn solve_in(&self, blocks: &[Block], part: &Signal, control: &Control) -> Result<Extraction> {
        let mut extracted = vec![0.0; part.samples().len()];
        let mut profiles = Profiles::new(part, &self.settings);
        let mut whole = Run { iterations: 0, converged: true, history: Vec::new() };
        let share = 0.95 / blocks.len() as f32;
        for (index, block) in blocks.iter().enumerate() {
            let control = control.part(index as f32 * share, (index + 1) as f32 * share);
            // Inside the pool, an iteration can hand out its tiles without waking a thread.
            let run =
                rayon::scope(|_| self.solve_block(part.samples(), block, &mut extracted, &mut profiles, &control))?;
            whole.iterations = whole.iterations.max(run.iterations);
            whole.converged &= run.converged;
            if index == 0 {
                whole.history = run.history;
            }
        }
        if self.settings.debias {
            let noise = &self.thresholds.noise;
            extracted = equalise(&extracted, part.samples(), self.scale, noise, &self.settings, control)?;
        }
        let (frequency_profile, time_profile, coefficients) = profiles.finish(part, &self.settings, self.scale);
        control.check()?;
        let (kept, given) = (mean_and_energy(&extracted).1, mean_and_energy(part.samples()).1);
        let (lambda, mean_square) = (self.typical_lambda(), self.scale.rms.powi(2));
        let kept_energy = if given > 0.0 { kept / given } else { 0.0 };
        control.report(1.0);
        Ok(Extraction {
            extracted: part.with_samples(extracted),
            settings: Resolved { lambda: Some(lambda), ..self.settings.clone() },
            lambda,
            kept_energy,
            iterations: whole.iterations,
            converged: whole.converged,
            warnings: self.warnings(&whole),
            history: whole.history.iter().map(|step| Step { cost: step.cost * mean_square, ..*step }).collect(),
            frequency_profile,
            time_profile,
            coefficients,
            solve_seconds: self.started.elapsed().as_secs_f64(),
        })
    }

    fn solve_block(
        &self,
        samples: &[f32],
        block: &Block,
        extracted: &mut [f32],
        profiles: &mut Profiles,
        control: &Control,
    ) -> Result<Run> {
        let mut values: Vec<f32> =
            samples[block.samples.clone()].iter().map(|&sample| self.scale.apply(sample)).collect();
        let mut kernel = Kernel::new(self.arch, &values, &self.settings, &self.thresholds, control)?;
        let run = schedule::run(&mut kernel, &self.settings, values.len(), control)?;
        kernel.write_estimate(&mut values);
        values.iter_mut().for_each(|value| *value = self.scale.restore(*value));
        block.blend(&values, extracted);
        profiles.add(&kernel, block.samples.start / self.settings.hop(), block.own_frames.clone(), control)?;
        Ok(run)
    }

    fn warnings(&self, run: &Run) -> Vec<String> {
        let mut warnings = self.warnings.clone();
        if !run.converged && self.settings.iterations.is_none() {
            warnings.push(format!(
                "the result was still changing after {} iterations; leave the penalty and mu automatic, or give more iterations",
                run.iterations
            ));
        }
        warnings
    }
}

/// Why an automatic λ may be wrong for this signal.
fn doubts_about_noise(signal: &Signal, settings: &Resolved) -> Vec<String> {
    let mut doubts = Vec::new();
    let periods = signal.duration_s() * settings.fault_hz;
    if periods < FEWEST_TRUSTED_PERIODS {
        doubts.push(format!(
            "the signal holds only {} periods, so noise may pass for impacts; give {FEWEST_TRUSTED_PERIODS} or more",
            significant(periods, 2)
        ));
    }
    if let Some(index) = unsteadiness(signal.samples(), settings) {
        doubts.push(format!(
            "the signal near {} s is over twice as strong as most of it, so noise there may pass for impacts; \
             choose a range where the machine runs steadily",
            significant(signal.time_s(index), 3)
        ));
    }
    doubts
}
