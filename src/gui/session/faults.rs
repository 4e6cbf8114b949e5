//! The list of faults, and which of them the controls act on.

use super::Session;
use crate::analysis::rounded_hz;
use crate::project::PartId;
use crate::solver::{FaultRate, MOST_FAULTS};

/// A new fault that nothing suggests starts at this many times the last. No ratio is further from a simple one.
const GOLDEN_RATIO: f64 = 1.618;
/// Two rates that differ by less than this share are the same fault.
const SAME_FAULT: f64 = 0.03;

impl Session {
    /// The index of the fault that the slider, the cursors and the sweeps act on.
    pub fn chosen_fault(&self) -> usize {
        self.chosen_fault.min(self.project.settings.further_faults.len())
    }

    pub fn choose_fault(&mut self, index: usize) {
        self.chosen_fault = index;
    }

    /// The chosen fault's frequency at the mean speed.
    pub fn chosen_hz(&self) -> f64 {
        let fault = self.project.settings.faults()[self.chosen_fault()];
        self.settings.mean_hz(fault).unwrap_or(self.project.settings.fault_hz)
    }

    /// The mean speed that turns orders into frequencies.
    pub fn shaft_hz(&self) -> Option<f64> {
        self.settings.mean_hz(FaultRate::Order(1.0)).filter(|hz| *hz > 0.0)
    }

    /// Moves the chosen fault. It stays an order if it is one, and becomes one if the speed varies.
    pub fn set_fault_hz(&mut self, hz: f64) {
        let (mut faults, chosen) = (self.project.settings.faults(), self.chosen_fault());
        faults[chosen] = self.rate_of(hz, faults[chosen].order().is_some() || self.settings.speed_varies());
        self.set_faults(&faults);
    }

    /// Gives every fault as an order, or every one in hertz.
    pub fn set_in_orders(&mut self, in_orders: bool) {
        let faults = self.project.settings.faults().into_iter();
        let hz = |fault| self.settings.mean_hz(fault).unwrap_or(self.project.settings.fault_hz);
        self.set_faults(&faults.map(|fault| self.rate_of(hz(fault), in_orders)).collect::<Vec<_>>());
    }

    /// Adds the likeliest rate that is not in the list yet, and chooses it.
    pub fn add_fault(&mut self) {
        let mut faults = self.project.settings.faults();
        if faults.len() >= MOST_FAULTS {
            return;
        }
        let taken_hz: Vec<f64> = faults.iter().filter_map(|&fault| self.settings.mean_hz(fault)).collect();
        let is_free = |hz: &f64| taken_hz.iter().all(|taken| (hz / taken - 1.0).abs() > SAME_FAULT);
        let found = self.measurement.current().into_iter().flat_map(|found| found.plotted().impacts());
        let races = self.machine.lines().into_iter().filter(|line| line.source.is_race());
        let likely_hz: Vec<f64> = found.map(|(_, finding)| finding.found_hz).chain(races.map(|line| line.hz)).collect();
        let hz =
            likely_hz.into_iter().find(is_free).unwrap_or(GOLDEN_RATIO * taken_hz.last().unwrap_or(&self.chosen_hz()));
        faults.push(self.rate_of(hz, self.project.settings.has_orders()));
        self.chosen_fault = faults.len() - 1;
        self.set_faults(&faults);
        self.reframe();
    }

    pub fn remove_fault(&mut self, index: usize) {
        let mut faults = self.project.settings.faults();
        if index < faults.len() && faults.len() > 1 {
            faults.remove(index);
            self.chosen_fault -= usize::from(self.chosen_fault > index);
            // The numbers of the others change, so what was hidden would be another.
            self.project.view.hidden_parts.retain(|part| *part == PartId::Strays);
            self.set_faults(&faults);
            self.reframe();
        }
    }

    fn rate_of(&self, hz: f64, as_order: bool) -> FaultRate {
        match self.shaft_hz().filter(|_| as_order) {
            Some(shaft_hz) => FaultRate::Order(rounded_hz(hz / shaft_hz)),
            None => FaultRate::Hz(rounded_hz(hz)),
        }
    }

    fn set_faults(&mut self, faults: &[FaultRate]) {
        self.project.settings = self.project.settings.with_faults(faults);
        self.follows_diagnosis = false;
        self.renew_settings();
    }
}
