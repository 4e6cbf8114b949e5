//! The paper's table of η = λ/σ, found again by raising λ until simulated noise vanishes.
//!
//! Six of the paper's eight entries have a margin of about a fifth or more. The two with L = 4R and M = 8 have none,
//! and there the arctangent penalty amplifies what the convex stage left.

use rayon::prelude::*;

use super::{Outputs, percent, published};
use crate::dsp::rms;
use crate::plot::{Axis, Ink, Marker, Plot, Series, Stroke};
use crate::simulate::{Kind, Recipe};
use crate::solver::{Penalty, Settings, extract};
use crate::{Control, Result, Signal};

/// R, L and M, with the η that the paper gives for them.
const PUBLISHED: [([usize; 3], f64); 8] = [
    ([16, 64, 4], 0.120),
    ([16, 64, 8], 0.060),
    ([16, 128, 4], 0.085),
    ([16, 128, 8], 0.060),
    ([32, 128, 4], 0.120),
    ([32, 128, 8], 0.065),
    ([32, 256, 4], 0.090),
    ([32, 256, 8], 0.060),
];
/// The paper asks for "almost all zero". Here that is this share of the noise's RMS.
const VANISHED: f64 = 0.01;
const FRAMES: f64 = 1000.0;
const FRAMES_A_PERIOD: f64 = 10.0;
const ETA_STEP: f64 = 0.005;
const ETA_STEPS: std::ops::RangeInclusive<u32> = 6..=32;

pub fn add(outputs: &mut Outputs, seed: u64, control: &Control) -> Result<()> {
    let (mut rows, mut plots) = (Vec::new(), Vec::new());
    for (shape, eta) in PUBLISHED {
        let trial = Trial::new(shape, seed)?;
        let curve = trial.curve(control)?;
        let found = crossing(&curve, VANISHED);
        let left = [Penalty::Abs, Penalty::Atan].into_par_iter().map(|penalty| trial.left(eta, penalty, control));
        let mut row: Vec<String> = shape.iter().map(usize::to_string).collect();
        row.extend([format!("{eta:.3}"), found.map_or("not reached".into(), |found| format!("{found:.3}"))]);
        row.extend(left.collect::<Result<Vec<f64>>>()?.into_iter().map(percent));
        rows.push(row);
        plots.push(plot(shape, eta, &curve));
        control.report(rows.len() as f32 / PUBLISHED.len() as f32);
    }
    let caption = "Simulated white noise, extracted as published with the convex penalty and λ = η·σ. Each curve gives \
                   the RMS that is left, as a share of the noise's.";
    outputs.figure("eta", "The factor η that takes noise to zero", 2, plots, caption.into());
    let header = &["R", "L", "M", "Paper's η", "η that leaves 1 %", "Paper's η leaves, abs (%)", "atan (%)"];
    outputs.table("eta", "The factor η that takes the RMS of simulated white noise to zero", header, rows);
    Ok(())
}

/// White noise of deviation 1, and a mask to try on it.
struct Trial {
    noise: Signal,
    shape: [usize; 3],
}

impl Trial {
    /// The rate is one frame a second.
    fn new(shape: [usize; 3], seed: u64) -> Result<Self> {
        let recipe = Recipe { duration_s: FRAMES, rate_hz: (shape[0] / 2) as f64, ..Recipe::new(Kind::Noise, seed) };
        Ok(Self { noise: recipe.run()?.measured, shape })
    }

    /// The share of the noise's RMS that an extraction keeps.
    fn left(&self, eta: f64, penalty: Penalty, control: &Control) -> Result<f64> {
        let settings = Settings { lambda: Some(eta), ..published(1.0 / FRAMES_A_PERIOD, self.shape, penalty) };
        Ok(rms(extract(&self.noise, &settings, &control.silent())?.extracted.samples()) / rms(self.noise.samples()))
    }

    /// Points of η and the share left, until next to nothing is.
    fn curve(&self, control: &Control) -> Result<Vec<[f64; 2]>> {
        let mut curve = Vec::new();
        for eta in ETA_STEPS.map(|step| f64::from(step) * ETA_STEP) {
            let left = self.left(eta, Penalty::Abs, control)?;
            curve.push([eta, left]);
            if left < VANISHED / 10.0 {
                break;
            }
        }
        Ok(curve)
    }
}

/// Where a curve first falls to `level`, taking it as exponential between its points.
fn crossing(curve: &[[f64; 2]], level: f64) -> Option<f64> {
    let pair = curve.windows(2).find(|pair| pair[0][1] > level && pair[1][1] <= level)?;
    let [[from, above], [to, below]] = [pair[0], pair[1]];
    Some(from + (to - from) * (above / level).ln() / (above / below).ln())
}

fn plot([window, fft, periods]: [usize; 3], eta: f64, curve: &[[f64; 2]]) -> Plot {
    let points = curve.iter().map(|&[eta, left]| [eta, 100.0 * left]).collect();
    Plot {
        title: format!("R = {window}, L = {fft}, M = {periods}"),
        x: Axis::new("η", "", [ETA_STEPS.start(), ETA_STEPS.end()].map(|&step| f64::from(step) * ETA_STEP)),
        y: Axis::new("Noise left", "%", [0.0, 40.0]),
        series: vec![Series { stroke: Stroke::Dotted, ..Series::line("", Ink::Extracted, points) }],
        markers: vec![Marker { x: eta, label: format!("paper: {eta:.3}"), ink: Ink::Fault }],
        ..Plot::default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_exponential_is_crossed_exactly() {
        let curve: Vec<[f64; 2]> = (0..5).map(|x| [f64::from(x), 10_f64.powi(-x)]).collect();
        assert!((crossing(&curve, 10_f64.powf(-2.25)).unwrap() - 2.25).abs() < 1e-12);
        assert_eq!([crossing(&curve, 1e-9), crossing(&curve, 2.0)], [None; 2]);
    }
}
