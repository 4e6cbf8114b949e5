//! The two sweeps beside the plots, which wait until the result on the screen has settled.

use super::{Input, Request};
use crate::analysis::SweepPlan;
use crate::gui::jobs::{Progress, Same, Slot, Worker};
use crate::machine::Machine;
use crate::solver::{self, PeriodSweep, Settings, Sweep};

#[derive(Default)]
pub struct Sweeps {
    pub lambda: Slot<Request, Sweep>,
    pub period: Slot<(Same<Input>, SweepPlan), PeriodSweep>,
}

/// What the sweeps are about.
pub(super) struct Subject<'a> {
    pub request: Request,
    pub chosen_fault: usize,
    pub machine: &'a Machine,
    pub middle_hz: f64,
}

impl Sweeps {
    /// A sweep starts only when no other work runs, but one that is under way goes on for as long as it is the right one.
    pub(super) fn advance(&mut self, worker: &Worker, subject: Option<Subject>, is_calm: bool) {
        self.lambda.poll();
        self.period.poll();
        let of_lambda = subject.as_ref().map(Subject::of_lambda);
        match of_lambda.filter(|request| is_calm || self.lambda.wanted() == Some(request)) {
            Some(request) => self.lambda.want(worker, request, |asked, control| {
                solver::sweep(&asked.input.loaded.signal, &asked.settings, control)
            }),
            None => self.lambda.cancel(),
        }
        // It takes the longest, so it comes last.
        let is_due = is_calm && self.lambda.progress().is_none();
        match subject.map(Subject::of_period).filter(|key| is_due || self.period.wanted() == Some(key)) {
            Some(key) => self.period.want(worker, key, |(input, plan), control| plan.run(&input.loaded, control)),
            None => self.period.cancel(),
        }
    }

    pub fn activity(&self) -> [(&'static str, Option<Progress>); 2] {
        [("Sweeping λ", self.lambda.progress()), ("Sweeping the period", self.period.progress())]
    }
}

impl Subject<'_> {
    /// The sweep spans a decade around λ. Moving its centre in coarse steps keeps its axis still, and saves redoing it.
    fn of_lambda(&self) -> Request {
        let mut faults = self.request.settings.faults();
        faults.swap(0, self.chosen_fault);
        let mut settings = self.request.settings.with_faults(&faults);
        let Settings { lambda, strength, .. } = &mut settings;
        let value = lambda.as_mut().unwrap_or(strength);
        *value = 6f64.powf((*value / 0.5).log(6.0).floor());
        Request { input: self.request.input.clone(), settings }
    }

    fn of_period(self) -> (Same<Input>, SweepPlan) {
        (self.request.input, SweepPlan::new(&self.request.settings, self.machine, self.middle_hz))
    }
}
