//! Sorts what the survey found: which rates repeat, which line each belongs to, and what else could explain it.

mod account;
mod candidates;
mod forcing;
mod impact_trains;
mod readings;

use std::borrow::Cow;

use self::forcing::ForcingFrequency;
pub use self::impact_trains::ImpactTrain;

use super::bands::{Carrier, View};
use super::comb::Comb;
use super::survey::Survey;
use super::{Finding, LineReading, Sidebands, Verdict, wording};
use crate::machine::{Line, Machine, Train};

/// The least significance at which a line's frequency is taken from the data, or a rate is listed.
const PRESENT: f64 = 3.0;

/// The evidence of one record, sorted for the detectors.
pub struct Judge<'a> {
    /// At the speed that was found.
    pub machine: &'a Machine,
    pub train: Cow<'a, Train>,
    pub lines: &'a [Line],
    pub survey: &'a Survey,
    pub readings: Vec<LineReading>,
    /// Every significant train of impacts that is no part of a stronger one. Races, balls and unnamed bearings come
    /// first, since their faults also modulate at the shaft's and the cage's rate. Then the stronger comes first.
    pub impact_trains: Vec<ImpactTrain<'a>>,
    /// The frequencies that the machine may make when it is healthy.
    forcing_frequencies: Vec<ForcingFrequency>,
    duration_s: f64,
    searched_s: [f64; 2],
}

fn strongest<'a>(combs: impl Iterator<Item = &'a Comb>) -> Option<&'a Comb> {
    combs.max_by(|a, b| a.strength().total_cmp(&b.strength()))
}

fn clearest<'a>(combs: impl Iterator<Item = &'a Comb>) -> Option<&'a Comb> {
    combs.max_by(|a, b| a.score().total_cmp(&b.score()))
}

impl<'a> Judge<'a> {
    pub fn new(
        machine: &'a Machine,
        lines: &'a [Line],
        survey: &'a Survey,
        carrier: &Carrier,
        searched_s: [f64; 2],
    ) -> Self {
        let (readings, impact_trains, duration_s) = (Vec::new(), Vec::new(), carrier.duration_s);
        let (train, forcing_frequencies) = (machine.train(), Vec::new());
        let mut judge = Self {
            machine,
            train,
            forcing_frequencies,
            lines,
            survey,
            readings,
            impact_trains,
            duration_s,
            searched_s,
        };
        judge.readings = judge.read_lines(carrier);
        judge.forcing_frequencies = judge.list_forcing_frequencies();
        judge.impact_trains = judge.find_impact_trains(carrier);
        judge.reconcile_readings();
        judge
    }

    /// `hz` as a multiple of the speed of the shaft under the sensor.
    pub fn order(&self, hz: f64) -> Option<f64> {
        self.machine.sensor_hz().map(|speed_hz| hz / speed_hz)
    }

    /// The figures of a train of impacts. The sentence is left to the detector.
    pub fn finding(&self, impacts: &ImpactTrain) -> Finding {
        let (comb, hz) = (impacts.comb, impacts.hz());
        let sidebands = (!comb.modulation.is_empty()).then(|| Sidebands {
            of: if impacts.fault == Verdict::Ball { "cage" } else { "shaft" }.into(),
            spacing_hz: comb.modulation.spacing_hz,
            found_hz: comb.modulation.lines_hz(),
        });
        Finding {
            harmonics: comb.standing(),
            sidebands,
            significance: comb.significance(),
            strength: comb.strength(),
            height_db: Some(comb.height_db()),
            sharpness: Some(comb.sharpness),
            spectrum_share: impacts.spectrum_share,
            also_fits: impacts.also_fits.iter().map(|line| line.label.clone()).collect(),
            ..self.bare_finding(impacts.fault, impacts.line, hz, comb.view)
        }
    }

    /// Where impacts were seen, with nothing yet of their pattern and size.
    pub fn bare_finding(&self, fault: Verdict, line: Option<&Line>, hz: f64, view: View) -> Finding {
        Finding {
            fault,
            label: line.map_or_else(|| wording::order(self.order(hz)), |line| line.label.clone()),
            line: line.map(|line| line.id),
            sentence: String::new(),
            expected_hz: line.map_or(hz, |line| line.hz),
            found_hz: hz,
            order: self.order(hz),
            harmonics: vec![1],
            sidebands: None,
            band_hz: view.band_hz,
            prewhitened: view.prewhitened,
            drift_corrected: self.survey.drift_corrected,
            intermittent: false,
            searched_s: self.searched_s,
            significance: 0.0,
            strength: 0.0,
            height_db: None,
            sharpness: None,
            spectrum_share: 0.0,
            component: line.and_then(|line| line.component.clone()),
            also_fits: Vec::new(),
            extraction: None,
        }
    }
}
