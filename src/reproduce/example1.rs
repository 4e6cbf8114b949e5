//! Example 1: simulated bursts in white noise, extracted with each penalty and with the established methods.

use rayon::prelude::*;

use super::{Outputs, Plan, published, views};
use crate::analysis::caption;
use crate::methods::{self, Method, Options, rmse};
use crate::plot::{Axis, Ink, Plot, Scale, Series};
use crate::simulate::{Kind, Recipe, Simulated};
use crate::solver::{Penalty, Settings, extract};
use crate::{Control, Result, Signal};

const FAULT_HZ: f64 = 100.0;
/// R, L and M.
const SHAPE: [usize; 3] = [32, 256, 4];
const LAMBDA: f64 = 18.0;
const SIGMA: f64 = 150.0;
const BANDS_HZ: [[f64; 2]; 2] = [[800.0, 1200.0], [1800.0, 2200.0]];
/// Three bursts, few enough to see them ring.
const DETAIL_S: [f64; 2] = [0.1, 0.13];
const MUS: [f64; 5] = [0.1, 0.5, 1.0, 2.0, 10.0];
const SHOWN_ITERATIONS: usize = 200;
const SOURCE: &str = "Simulated: 4 ms bursts at 1 and 2 kHz every 10 ms, sampled at 16 kHz.";

pub fn add(outputs: &mut Outputs, plan: &Plan, control: &Control) -> Result<()> {
    let drawn = Recipe::new(Kind::Example1, plan.seed).run()?;
    let whole_and_detail =
        |plot: Plot| [plot.clone(), views::zoomed(Plot { title: "Detail".into(), ..plot }, DETAIL_S)];
    let signals = [
        views::signal("Clean signal", Ink::Extracted, &drawn.clean),
        views::signal(format!("With white noise, σ = {SIGMA}"), Ink::Measured, &drawn.measured),
    ];
    let plots = views::on_one_scale(signals.into_iter().flat_map(whole_and_detail).collect());
    outputs.figure("example1-signal", "Example 1: the signal", 2, plots, SOURCE.into());

    for (name, title, settings) in [
        ("example1-convex", "Example 1: convex penalty", with_given_lambda(Penalty::Abs)),
        ("example1-nonconvex", "Example 1: non-convex penalty", with_given_lambda(Penalty::Atan)),
        ("example1-default", "Example 1: default settings", Settings::new(FAULT_HZ)),
    ] {
        let extraction = extract(&drawn.measured, &settings, &control.silent())?;
        let caption = format!("{SOURCE} {}.", caption::of_settings(&extraction));
        outputs.figure(name, title, 2, views::four(&extraction, &drawn.clean, control)?, caption);
    }

    let mut plots = Vec::new();
    for method in [Method::Bandpass, Method::Wavelet] {
        let estimate = Estimator::Established(method).estimate(&drawn.measured, control)?;
        plots.extend(whole_and_detail(views::against_truth(method.title(), &estimate, &drawn.clean)));
    }
    let caption = format!(
        "{SOURCE} The band-passes are told the true frequencies: 800–1200 and 1800–2200 Hz. The wavelet transform is \
         undecimated, with 5 scales, 3 vanishing moments and a hard threshold at 3σ."
    );
    outputs.figure("example1-rivals", "Example 1: band-pass and wavelet", 2, views::on_one_scale(plots), caption);

    add_mckd(outputs, plan.seed, control)?;
    add_convergence(outputs, &drawn.measured, &control.part(0.0, 0.1))?;
    add_errors(outputs, plan, &control.part(0.1, 1.0))
}

fn with_given_lambda(penalty: Penalty) -> Settings {
    Settings { lambda: Some(LAMBDA), ..published(FAULT_HZ, SHAPE, penalty) }
}

/// The paper's two noise levels, and the same noise with no bursts in it.
fn add_mckd(outputs: &mut Outputs, seed: u64, control: &Control) -> Result<()> {
    let mut plots = Vec::new();
    for (name, sigma, severity) in [("σ = 150", SIGMA, 1.0), ("σ = 50", 50.0, 1.0), ("Noise alone", SIGMA, 0.0)] {
        let drawn = Recipe { noise: sigma / SIGMA, severity, ..Recipe::new(Kind::Example1, seed) }.run()?;
        let outcome = methods::run(Method::Mckd, &drawn.measured, &Options::new(FAULT_HZ), &control.silent())?;
        let titled = outcome.panels(FAULT_HZ).into_iter().zip(["output", "envelope spectrum"]);
        plots.extend(titled.map(|(panel, what)| Plot { title: format!("{name}: {what}"), ..panel.plot }));
    }
    let caption = format!("{SOURCE} MCKD has 100 taps, shift 5 and the true period of 160 samples.");
    outputs.figure("example1-mckd", "Example 1: maximum correlated kurtosis deconvolution", 2, plots, caption);
    Ok(())
}

fn add_convergence(outputs: &mut Outputs, measured: &Signal, control: &Control) -> Result<()> {
    let costs_at = |mu: f64| {
        let settings = Settings { mu: Some(mu), iterations: Some(1000), ..with_given_lambda(Penalty::Abs) };
        Ok(extract(measured, &settings, &control.silent())?.history.iter().map(|step| step.cost).collect())
    };
    let histories: Vec<Vec<f64>> = MUS.into_par_iter().map(costs_at).collect::<Result<_>>()?;
    let least = histories.iter().filter_map(|costs| costs.last().copied()).fold(f64::INFINITY, f64::min);
    let (mut series, mut rows) = (Vec::new(), Vec::new());
    for (index, (mu, costs)) in MUS.into_iter().zip(&histories).enumerate() {
        let excess: Vec<f64> = costs.iter().map(|cost| cost / least - 1.0).collect();
        let points = (0..=SHOWN_ITERATIONS).map(|done| [done as f64, excess[done].max(1e-9).log10()]).collect();
        series.push(Series::line(format!("μ = {mu}"), Ink::Category(index), points));
        let settled = |limit: f64| match excess.iter().rposition(|&excess| excess > limit) {
            Some(last) if last + 1 == excess.len() => format!("over {}", excess.len()),
            last => last.map_or(0, |last| last + 1).to_string(),
        };
        rows.push(vec![mu.to_string(), settled(1e-2), settled(1e-3), settled(1e-4)]);
    }
    let plot = Plot {
        x: Axis::new("Iteration", "", [0.0, SHOWN_ITERATIONS as f64]),
        y: Axis { scale: Scale::Log10, ..Axis::new("Cost / least cost − 1", "", [-5.0, 1.0]) },
        series,
        ..Plot::default()
    };
    let caption = format!("{SOURCE} As published, with the convex penalty and λ = {LAMBDA}.");
    outputs.figure("example1-convergence", "Example 1: convergence for several μ", 1, vec![plot], caption);
    let title = "Example 1: iterations until the convex cost stays near its least";
    outputs.table("example1-convergence", title, &["μ", "Within 1 %", "Within 0.1 %", "Within 0.01 %"], rows);
    control.report(1.0);
    Ok(())
}

/// A row of the table of errors.
enum Estimator {
    Unprocessed,
    Established(Method),
    Salma(Box<Settings>),
}

impl Estimator {
    fn estimate(&self, measured: &Signal, control: &Control) -> Result<Signal> {
        Ok(match self {
            Self::Unprocessed => measured.clone(),
            Self::Salma(settings) => extract(measured, settings, &control.silent())?.extracted,
            Self::Established(method) => {
                let options = Options { bands_hz: BANDS_HZ.into(), ..Options::new(FAULT_HZ) };
                let outcome = methods::run(*method, measured, &options, &control.silent())?;
                outcome.estimate().expect("only rivals that estimate the signal are asked").clone()
            }
        })
    }
}

fn add_errors(outputs: &mut Outputs, plan: &Plan, control: &Control) -> Result<()> {
    let mut estimators = vec![
        ("Unprocessed".to_owned(), Estimator::Unprocessed),
        ("Band-pass at the true frequencies".into(), Estimator::Established(Method::Bandpass)),
        ("Wavelet".into(), Estimator::Established(Method::Wavelet)),
    ];
    for penalty in Penalty::ALL {
        let name = format!("Published, {}, λ = {LAMBDA}", penalty.name());
        estimators.push((name, Estimator::Salma(with_given_lambda(penalty).into())));
    }
    for penalty in [Penalty::Abs, Penalty::Atan] {
        let name = format!("Published, {}, automatic λ", penalty.name());
        estimators.push((name, Estimator::Salma(published(FAULT_HZ, SHAPE, penalty).into())));
    }
    estimators.push(("Default settings".into(), Estimator::Salma(Settings::new(FAULT_HZ).into())));

    let draw = |index: u32| Recipe::new(Kind::Example1, plan.seed.wrapping_add(index.into())).run();
    let draws: Vec<Simulated> = (0..plan.draws).map(draw).collect::<Result<_>>()?;
    let mut rows = Vec::new();
    for (name, estimator) in &estimators {
        let error = |drawn: &Simulated| Ok(rmse(&estimator.estimate(&drawn.measured, control)?, &drawn.clean));
        let errors: Vec<f64> = draws.par_iter().map(error).collect::<Result<_>>()?;
        let mean = errors.iter().sum::<f64>() / errors.len() as f64;
        let [lowest, highest] = [f64::min, f64::max].map(|pick| errors.iter().copied().fold(errors[0], pick));
        let cells = [errors[0], mean, lowest, highest].map(|error| format!("{error:.1}"));
        rows.push([&[name.clone()][..], &cells].concat());
        control.report(rows.len() as f32 / estimators.len() as f32);
    }
    let title = format!("Example 1: RMSE against the clean signal over {} simulated draws", plan.draws);
    outputs.table("example1-rmse", title, &["Method", "In the figures", "Mean", "Lowest", "Highest"], rows);
    Ok(())
}
