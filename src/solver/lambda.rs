//! From the noise to λ.
//!
//! λ = η·σ, with η = g·√(R/(2·L·K)). At a margin of g = 1, λ just cancels a group of average noise. Each bin has its
//! own σ, since with a single λ the tones and resonances of a healthy machine would pass as impacts. A λ that the user
//! gives applies to all bins of the first fault, and the other parts keep their ratio to it.

use super::Resolved;
use super::mask::Mask;
use super::noise::{noise_by_bin, overall_noise};
use super::scale::Scale;
use crate::{Control, Result, Signal};

/// ε over the mean square.
const EPSILON: f64 = 1e-8;
/// The minimum margin g. It is a little higher in paper mode, to match the paper's table.
const LEAST_MARGIN: f64 = 1.3;
const LEAST_PAPER_MARGIN: f64 = 1.36;
/// The cost of an impact as a stray, relative to its cost in a train that fills a mask. A lower value takes impacts
/// from the fault, and a higher one lets a wrong period through.
const STRAY_COST: f64 = 1.8;
/// A lone impact costs √M under a fault's mask. As a stray it costs at most this share of that, so that it goes to the
/// strays.
const STRAY_DISCOUNT: f64 = 0.8;

/// For the first fault in the scaled signal, in each bin from 0 to L/2.
#[derive(Clone, Debug)]
pub(super) struct Thresholds {
    pub(super) lambda: Vec<f64>,
    pub(super) epsilon: Vec<f64>,
    /// The σ of the noise that debiasing assumes.
    pub(super) noise: Vec<f64>,
}

impl Thresholds {
    pub(super) fn of(signal: &Signal, scale: Scale, settings: &Resolved, control: &Control) -> Result<Self> {
        if let Some(lambda) = settings.lambda {
            return Ok(Self::uniform(lambda / scale.rms, settings));
        }
        if settings.paper {
            let lambda = settings.strength * published_eta(settings) * overall_noise(signal.samples(), scale);
            return Ok(Self::uniform(lambda, settings));
        }
        let sigmas = noise_by_bin(signal, scale, settings, control)?;
        let times = |factor: f64| sigmas.iter().map(|sigma| factor * sigma).collect();
        Ok(Self {
            lambda: times(settings.strength * eta(settings, &settings.mask(), LEAST_MARGIN)),
            epsilon: sigmas.iter().map(|sigma| EPSILON * sigma * sigma).collect(),
            // A strength below 1 asks to keep some noise, so the equaliser must not remove it again.
            noise: times(settings.strength.min(1.0)),
        })
    }

    fn uniform(lambda: f64, settings: &Resolved) -> Self {
        // Beyond these limits λ keeps everything or nothing, and f32 would overflow.
        let lambda = lambda.clamp(1e-9, 1e6);
        let [lambda, epsilon, noise] = [lambda, EPSILON, lambda / eta(settings, &settings.mask(), LEAST_MARGIN)]
            .map(|value| vec![value; settings.bins()]);
        Self { lambda, epsilon, noise }
    }
}

/// The λ of each part over that of the first fault.
pub(super) fn lambda_ratios(settings: &Resolved) -> Vec<f64> {
    let ratio = |mask: &Mask| eta(settings, mask, LEAST_MARGIN) / eta(settings, &settings.mask(), LEAST_MARGIN);
    let faults = settings.masks();
    let stray_ratio = |stray: &Mask| {
        let against = |fault: &Mask| {
            let factor = STRAY_COST.min(STRAY_DISCOUNT * (fault.periods as f64).sqrt());
            factor * ratio(fault) * (settings.ones(fault) as f64 / settings.ones(stray) as f64).sqrt()
        };
        faults.iter().map(against).fold(0.0, f64::max)
    };
    faults.iter().map(ratio).chain(settings.part_masks().get(faults.len()).map(stray_ratio)).collect()
}

/// λ/σ from the paper's table, and off the table from a formula that fits it.
fn published_eta(settings: &Resolved) -> f64 {
    match (settings.k1, settings.n1, settings.window, settings.fft, settings.periods) {
        (2, 2, 16, 64, 4) | (2, 2, 32, 128, 4) => 0.120,
        (2, 2, 16, 128, 4) => 0.085,
        (2, 2, 32, 256, 4) => 0.090,
        (2, 2, 32, 128, 8) => 0.065,
        (2, 2, 16, 64 | 128, 8) | (2, 2, 32, 256, 8) => 0.060,
        _ => eta(settings, &settings.mask(), LEAST_PAPER_MARGIN),
    }
}

/// λ/σ at which white noise vanishes: a margin times the λ that just cancels a group of average noise.
fn eta(settings: &Resolved, mask: &Mask, least_margin: f64) -> f64 {
    // The fewer independent coefficients a group has, the more its noise power scatters. Zero padding correlates
    // neighbouring bins. The constants are fitted to simulated white noise.
    let independent_bins = 1.0 + 0.9 * (settings.k1 - 1) as f64 * settings.window as f64 / settings.fft as f64;
    let independent = independent_bins * (mask.n1 * mask.periods) as f64;
    let margin = least_margin.max(0.35 + 3.0 / independent.sqrt());
    margin * (settings.white_power() / settings.ones(mask) as f64).sqrt()
}
