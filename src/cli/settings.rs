//! The flags that set the solver.

use clap::Args;
use clap::builder::{BoolishValueParser, PossibleValuesParser, TypedValueParser};

use super::caller::Caller;
use super::input::{InputArgs, overrule};
use crate::Result;
use crate::project::Project;
use crate::solver::{FaultRate, Penalty};

#[derive(Args)]
#[command(next_help_heading = "Extraction (automatic unless given)")]
pub struct SettingsArgs {
    /// How often the impacts repeat; give it up to four times to separate several faults
    #[arg(long, value_name = "HZ", allow_negative_numbers = true)]
    fault_freq: Vec<f64>,
    /// How often they repeat in a turn of the shaft, whose speed may change; it may be repeated too
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    fault_order: Vec<f64>,
    /// Set aside impacts that fit no period [default: on, but off with --paper]
    #[arg(long, value_name = "on|off", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    stray: Option<bool>,
    /// Estimate each impact again, from the shapes that all share [default: on, but off with --paper]
    #[arg(long, value_name = "on|off", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    refine: Option<bool>,
    /// Samples in an STFT window; even
    #[arg(long, value_name = "R")]
    window: Option<usize>,
    /// The length each window is padded to; even, and at least R
    #[arg(long, value_name = "L")]
    fft: Option<usize>,
    /// Impacts in a group
    #[arg(long, value_name = "M")]
    periods: Option<usize>,
    /// Frequency bins in a group
    #[arg(long)]
    k1: Option<usize>,
    /// Frames that each impact of a group covers
    #[arg(long)]
    n1: Option<usize>,
    /// The penalty function on a group
    #[arg(long, value_parser = PossibleValuesParser::new(Penalty::ALL.map(Penalty::name)).try_map(penalty))]
    penalty: Option<Penalty>,
    /// Restore the amplitude that the penalty removed [default: on with the automatic penalty]
    #[arg(long, value_name = "on|off", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    debias: Option<bool>,
    /// One λ for all bins, in the signal's unit
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    lambda: Option<f64>,
    /// A factor on the automatic λ; above 1 keeps less
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    strength: Option<f64>,
    /// The iteration's step parameter μ
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    mu: Option<f64>,
    /// The penalty's a as a fraction, 0 to 1, of 1/(λK)
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    nonconvexity: Option<f64>,
    /// The method as published: the mean stays, one λ, the period rounded once
    #[arg(long)]
    paper: bool,
    /// Exactly N iterations a stage, in place of stopping on convergence
    #[arg(long, value_name = "N")]
    iterations: Option<usize>,
}

fn penalty(name: String) -> Result<Penalty, &'static str> {
    Penalty::ALL.into_iter().find(|penalty| penalty.name() == name).ok_or("no such penalty")
}

impl SettingsArgs {
    /// The frequencies, then the orders.
    fn faults(&self) -> Vec<FaultRate> {
        let orders = self.fault_order.iter().copied().map(FaultRate::Order);
        self.fault_freq.iter().copied().map(FaultRate::Hz).chain(orders).collect()
    }

    /// The input's project with these flags applied.
    pub fn project(&self, input: &InputArgs, caller: &Caller) -> Result<Project> {
        if self.faults().is_empty() && !input.is_project() {
            return Err(caller.bad_usage(
                "give the fault frequency with --fault-freq HZ or --fault-order X; salma diagnose lists likely ones",
            ));
        }
        let mut project = input.project(caller)?;
        let settings = &mut project.settings;
        *settings = settings.with_faults(&self.faults());
        overrule(&mut settings.stray, &self.stray);
        overrule(&mut settings.refine, &self.refine);
        overrule(&mut settings.window, &self.window);
        overrule(&mut settings.fft, &self.fft);
        overrule(&mut settings.periods, &self.periods);
        overrule(&mut settings.k1, &self.k1);
        overrule(&mut settings.n1, &self.n1);
        overrule(&mut settings.penalty, &self.penalty);
        overrule(&mut settings.debias, &self.debias);
        if let Some(strength) = self.strength {
            // A strength asks for the automatic λ, whatever the project had.
            (settings.strength, settings.lambda) = (strength, None);
        }
        overrule(&mut settings.lambda, &self.lambda);
        overrule(&mut settings.mu, &self.mu);
        overrule(&mut settings.nonconvexity, &self.nonconvexity);
        overrule(&mut settings.iterations, &self.iterations);
        settings.paper |= self.paper;
        Ok(project)
    }
}
