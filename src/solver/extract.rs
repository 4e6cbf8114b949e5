//! From a signal and settings to an extraction.

use std::ops::Range;
use std::time::Instant;

use pulp::Arch;
use rayon::prelude::*;

use super::blocks::{BLOCK_COEFFICIENTS, Block, blocks};
use super::equaliser::{best_gains, filter};
use super::faults::ratio_warnings;
use super::kernel::Kernel;
use super::lambda::Thresholds;
use super::mask::Frames;
use super::noise::loud_stretch;
use super::profiles::Profiles;
use super::refine::{Found, Subject, refine};
use super::scale::{Scale, mean_and_energy};
use super::schedule::{self, Run};
use super::{Extraction, FaultRate, Part, Resolved, Settings, Step};
use crate::base::text::significant;
use crate::dsp::stft::frame_count;
use crate::{Control, Error, Result, Signal};

const FEWEST_TRUSTED_PERIODS: f64 = 8.0;

/// Extracts the impacts that repeat at `settings.fault_hz`, and sets aside those that do not.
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

/// Separates the impacts of one to four faults, which repeat at `faults_hz`. `settings.fault_hz` is not used.
///
/// Each fault has a mask of its own, and every impact goes to the mask under which it costs least. The result has one
/// of [`Extraction::parts`] for each frequency. It warns of two that are near a small whole ratio, and so share
/// impacts.
///
/// ```
/// use salma::solver::{Settings, separate};
/// use salma::{Control, Signal};
///
/// // Rings 100 times a second, and rings of half the size 171 times a second.
/// let ring = |age: u32| (-0.2 * age as f32).exp() * (1.5 * age as f32).sin();
/// let samples = (0..6000).map(|n| ring(n % 120) + 0.5 * ring(n % 70)).collect();
/// let signal = Signal::new(samples, 12_000.0)?;
/// let extraction = separate(&signal, &[100.0, 171.4], &Settings::default(), &Control::default())?;
/// assert!(extraction.parts[0].kept_energy > 1.5 * extraction.parts[1].kept_energy);
/// assert!(extraction.parts[1].kept_energy > 0.15);
/// # Ok::<(), salma::Error>(())
/// ```
pub fn separate(signal: &Signal, faults_hz: &[f64], settings: &Settings, control: &Control) -> Result<Extraction> {
    if faults_hz.is_empty() {
        return Err(Error::input("there is no fault to extract; give at least one frequency"));
    }
    let faults: Vec<FaultRate> = faults_hz.iter().copied().map(FaultRate::Hz).collect();
    extract(signal, &settings.with_faults(&faults), control)
}

/// [`extract`] on one instruction set, for benchmarks.
pub fn extract_with(arch: Arch, signal: &Signal, settings: &Settings, control: &Control) -> Result<Extraction> {
    let problem = Problem::new(arch, signal, settings, control)?;
    problem.solve(signal, control)
}

/// A preview of `indices` that looks like that part of [`extract`], since it takes the noise level from the whole.
///
/// The result covers a little more than `indices`, so that its ends and even a very short range come out right. It is
/// not refined.
pub fn extract_part(
    signal: &Signal,
    indices: Range<usize>,
    settings: &Settings,
    control: &Control,
) -> Result<Extraction> {
    let problem = Problem::new(Arch::new(), signal, &settings.unrefined(), control)?;
    let (hop, samples) = (problem.settings.hop(), signal.samples().len());
    let margin = 2 * (problem.settings.reach() + 2) * hop;
    let start = indices.start.min(samples).saturating_sub(margin) / hop * hop;
    let part = signal.part(start..samples.min(indices.end.max(indices.start).saturating_add(margin)));
    problem.solve(&part, control)
}

/// Enough for an inner race that strikes eight times as hard in its load zone as outside it.
const EXCESS_OVER_KEPT: f64 = 20.0;

/// The settings, scale and thresholds, which are computed from the whole signal before any block is solved.
#[derive(Clone)]
pub(super) struct Problem {
    arch: Arch,
    started: Instant,
    scale: Scale,
    warnings: Vec<String>,
    pub(super) settings: Resolved,
    pub(super) thresholds: Thresholds,
    /// The most energy that an impact gets back from the strays, as a multiple of what its fault kept of it.
    pub(super) excess_over_kept: f64,
    /// A factor that loosens the tolerances for a fault that keeps little energy, and for empty bins.
    pub(super) slack: f64,
}

impl Problem {
    pub(super) fn new(arch: Arch, signal: &Signal, settings: &Settings, control: &Control) -> Result<Self> {
        let (started, samples) = (Instant::now(), signal.samples());
        let settings = settings.resolve(signal.rate_hz(), samples.len())?;
        let scale = Scale::of(samples, settings.paper)?;
        let thresholds = Thresholds::of(signal, scale, &settings, control)?;
        let mut warnings = if settings.lambda.is_none() { noise_warnings(signal, &settings) } else { Vec::new() };
        warnings.extend(ratio_warnings(&settings));
        Ok(Self {
            arch,
            started,
            scale,
            warnings,
            settings,
            thresholds,
            excess_over_kept: EXCESS_OVER_KEPT,
            slack: 1.0,
        })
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

    pub(super) fn solve_in(&self, blocks: &[Block], signal: &Signal, control: &Control) -> Result<Extraction> {
        let (faults, count) = (self.settings.masks(), self.settings.part_masks().len());
        let mut waveforms: Vec<Vec<f32>> = (0..count).map(|_| vec![0.0; signal.samples().len()]).collect();
        let mut profiles: Vec<Profiles> = (0..count).map(|_| Profiles::new(signal, &self.settings)).collect();
        // 1. Solve block after block.
        let mut whole = Run { iterations: 0, converged: true, history: Vec::new() };
        let solved_at = if self.settings.refine { 0.8 } else { 0.95 };
        let share = solved_at / blocks.len() as f32;
        for (index, block) in blocks.iter().enumerate() {
            let control = control.part(index as f32 * share, (index + 1) as f32 * share);
            // Inside the pool, an iteration can hand out its tiles without waking a thread.
            let run = rayon::scope(|_| self.solve_block(signal, block, &mut waveforms, &mut profiles, &control))?;
            whole.iterations = whole.iterations.max(run.iterations);
            whole.converged &= run.converged;
            if index == 0 {
                whole.history = run.history;
            }
        }
        // 2. Equalise each fault. Strays need not share a resonance, so they are not equalised.
        if self.settings.debias {
            let (measured, noise) = (signal.samples(), &self.thresholds.noise);
            let gains = |fault| best_gains((&waveforms, fault), measured, self.scale, noise, &self.settings, control);
            let gains: Vec<Vec<f32>> = (0..faults.len()).map(gains).collect::<Result<_>>()?;
            for (waveform, gains) in waveforms.iter_mut().zip(&gains) {
                *waveform = filter(waveform, gains, self.scale, control)?;
            }
        }
        // 3. Refine each fault.
        let mut found = Vec::new();
        if self.settings.refine {
            let subject = Subject { signal, scale: self.scale, settings: &self.settings };
            found = refine(subject, &mut waveforms, &control.part(solved_at, 0.99))?;
        }
        // 4. Describe each part, and the sum of the faults.
        let given = mean_and_energy(signal.samples()).1;
        let kept_energy = |samples: &[f32]| if given > 0.0 { mean_and_energy(samples).1 / given } else { 0.0 };
        let describe = |(index, (waveform, profiles)): (usize, (Vec<f32>, Profiles))| {
            let (frequency_profile, time_profile, coefficients) = profiles.finish(signal, &self.settings, self.scale);
            let (fault_hz, kept_energy) = (faults.get(index).map(|mask| mask.fault_hz), kept_energy(&waveform));
            let signal = signal.with_samples(waveform);
            let Found { places, share: refined_share } = found.get(index).cloned().unwrap_or_default();
            Part { fault_hz, signal, kept_energy, frequency_profile, time_profile, coefficients, refined_share, places }
        };
        let mut parts: Vec<Part> = waveforms.into_par_iter().zip(profiles).enumerate().map(describe).collect();
        let stray = parts.pop_if(|last| last.fault_hz.is_none());
        let sum = sum_of(&parts, kept_energy);
        control.check()?;
        let (lambda, mean_square) = (self.typical_lambda(), self.scale.rms.powi(2));
        control.report(1.0);
        Ok(Extraction {
            extracted: sum.signal,
            parts,
            stray,
            settings: Resolved { lambda: Some(lambda), ..self.settings.clone() },
            lambda,
            kept_energy: sum.kept_energy,
            iterations: whole.iterations,
            converged: whole.converged,
            warnings: self.warnings(&whole),
            history: whole.history.iter().map(|step| Step { cost: step.cost * mean_square, ..*step }).collect(),
            frequency_profile: sum.frequency_profile,
            time_profile: sum.time_profile,
            coefficients: sum.coefficients,
            solve_seconds: self.started.elapsed().as_secs_f64(),
        })
    }

    fn solve_block(
        &self,
        signal: &Signal,
        block: &Block,
        waveforms: &mut [Vec<f32>],
        profiles: &mut [Profiles],
        control: &Control,
    ) -> Result<Run> {
        let (hop, samples) = (self.settings.hop(), &signal.samples()[block.samples.clone()]);
        let mut values: Vec<f32> = samples.iter().map(|&sample| self.scale.apply(sample)).collect();
        let frames = Frames {
            first_s: signal.time_s(block.samples.start),
            step_s: hop as f64 / signal.rate_hz(),
            count: frame_count(values.len(), self.settings.window),
        };
        let mut kernel = Kernel::new(self.arch, &values, frames, &self.settings, &self.thresholds, control)?;
        let run = schedule::run(&mut kernel, &self.settings, values.len(), self.slack, control)?;
        if self.settings.debias {
            kernel.share_by_power();
        }
        kernel.return_tall_impacts(self.excess_over_kept);
        for (part, waveform) in waveforms.iter_mut().enumerate() {
            kernel.write_part(part, &mut values, control)?;
            values.iter_mut().for_each(|value| *value = self.scale.restore(*value));
            block.blend(&values, waveform);
        }
        profiles.par_iter_mut().enumerate().try_for_each(|(part, profiles)| {
            profiles.add(&kernel, part, block.samples.start / hop, block.own_frames.clone(), control)
        })?;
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

/// One or more faults as one part.
fn sum_of(faults: &[Part], kept_energy: impl Fn(&[f32]) -> f64) -> Part {
    let mut sum = faults[0].clone();
    if faults.len() == 1 {
        return sum;
    }
    let add = |sums: &mut [f32], values: &[f32]| {
        sums.iter_mut().zip(values).for_each(|(sum, value)| *sum = (*sum + value).clamp(f32::MIN, f32::MAX));
    };
    let mut samples = sum.signal.samples().to_vec();
    for fault in &faults[1..] {
        add(&mut samples, fault.signal.samples());
        add(&mut sum.frequency_profile.amplitudes, &fault.frequency_profile.amplitudes);
        add(&mut sum.time_profile.values, &fault.time_profile.values);
        add(&mut sum.coefficients.magnitudes, &fault.coefficients.magnitudes);
    }
    Part { kept_energy: kept_energy(&samples), signal: sum.signal.with_samples(samples), ..sum }
}

/// Why an automatic λ may be wrong for this signal.
fn noise_warnings(signal: &Signal, settings: &Resolved) -> Vec<String> {
    let mut warnings = Vec::new();
    let periods = signal.duration_s() * settings.masks().iter().map(|mask| mask.fault_hz).fold(f64::INFINITY, f64::min);
    if periods < FEWEST_TRUSTED_PERIODS {
        warnings.push(format!(
            "the signal holds only {} periods, so noise may pass for impacts; give {FEWEST_TRUSTED_PERIODS} or more",
            significant(periods, 2)
        ));
    }
    if let Some(index) = loud_stretch(signal.samples(), settings) {
        warnings.push(format!(
            "the signal near {} s is over twice as strong as most of it, so noise there may pass for impacts; \
             choose a range where the machine runs steadily",
            significant(signal.time_s(index), 3)
        ));
    }
    warnings
}
