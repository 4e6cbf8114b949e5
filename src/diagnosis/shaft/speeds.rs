//! The speed of every shaft of a train. Shafts that gears or couplings join share one unknown; a belt adds another.

use super::Shaft;
use crate::diagnosis::bands::{Carrier, Envelope};
use crate::machine::{LOOSE_RATIO_TOLERANCE, Line, Link, Machine, Source, Train};

#[derive(Clone, Debug)]
pub struct Speeds {
    /// In the train's order.
    pub shafts: Vec<Shaft>,
    /// The place of the one under the sensor.
    sensor: usize,
}

impl Speeds {
    /// `None` if the machine has no speed.
    pub fn find(machine: &Machine, carrier: &Carrier, envelopes: &[Envelope]) -> Option<Self> {
        let (train, given_hz) = (machine.train(), machine.speed_hz()?);
        let (ratios, lines, mut shafts) = (train.ratios(), machine.lines(), Vec::<Shaft>::new());
        while shafts.len() < ratios.len() {
            let first = shafts.len();
            let (nominal_hz, tolerance) = match shafts.last() {
                None => (given_hz, machine.tolerance_percent() / 100.0),
                Some(driver) => (driver.hz * ratios[first] / ratios[first - 1], driver.reach() + LOOSE_RATIO_TOLERANCE),
            };
            let orders: Vec<f64> = train.joined(first, Link::is_rigid).map(|it| ratios[it] / ratios[first]).collect();
            let is_own =
                |line: &&Line| line.source == Source::Mesh && (first..first + orders.len()).contains(&line.place.shaft);
            let meshes: Vec<f64> =
                lines.iter().filter(is_own).map(|line| line.hz / (given_hz * ratios[first])).collect();
            let found = Shaft::find(nominal_hz, tolerance, [&orders, &meshes], machine, carrier, envelopes);
            shafts.extend(orders.iter().map(|&order| found.scaled(order)));
        }
        Some(Self { shafts, sensor: train.sensor().shaft })
    }

    pub fn at_sensor(&self) -> &Shaft {
        &self.shafts[self.sensor]
    }

    /// Takes a better speed for the shaft under the sensor, and so for all that are locked to it.
    pub fn set_at_sensor(&mut self, shaft: &Shaft, train: &Train) {
        let before_hz = self.at_sensor().hz;
        for other in &mut self.shafts[train.joined(self.sensor, Link::is_rigid)] {
            *other = shaft.scaled(other.hz / before_hz);
        }
    }
}
