//! The frequencies that a train makes.

use super::{DriveKind, Link, Place, Train};
use crate::machine::{Line, LineId, Source};

/// The lines of a train as they are added.
struct Lines<'a> {
    train: &'a Train,
    speed_hz: f64,
    ratios: Vec<f64>,
    all: Vec<Line>,
}

impl Train {
    /// The sensor's bearing first, then the other bearings, the shafts with what they carry, and the drive.
    pub(in crate::machine) fn lines(&self, speed_hz: f64, mains_hz: Option<f64>) -> Vec<Line> {
        let mut lines = Lines { train: self, speed_hz, ratios: self.ratios(), all: Vec::new() };
        let (sensor, mut mounts) = (self.sensor(), self.mounts().collect::<Vec<_>>());
        mounts.sort_by_key(|place| *place != sensor);
        for place in mounts {
            let owner = self.component(place).filter(|_| place != sensor).map(|name| name + " ").unwrap_or_default();
            for (label, source, order) in self.bearing(place).iter().flat_map(|it| it.orders().labelled()) {
                lines.add(format!("{owner}{label}"), source, place, order);
            }
        }
        (0..self.shafts.len()).for_each(|shaft| lines.add_shaft(shaft));
        lines.add_drive(mains_hz);
        lines.all
    }
}

impl Lines<'_> {
    /// A line at a multiple of the speed of the shaft at `place`.
    fn add(&mut self, label: String, source: Source, place: Place, own_order: f64) -> &mut Line {
        let order = own_order * self.ratios[place.shaft];
        self.all.push(Line {
            id: LineId::after(self.all.iter().map(|line| line.source), source),
            label,
            source,
            order: Some(order),
            hz: order * self.speed_hz,
            component: self.train.component(place),
            place,
        });
        self.all.last_mut().expect("one was added")
    }

    fn add_shaft(&mut self, index: usize) {
        let (train, place) = (self.train, Place { shaft: index, mount: None });
        let shaft = &train.shafts[index];
        // Where several shafts have such a line, its label says whose it is.
        let labelled = |label: &str, has: &dyn Fn(&super::Shaft) -> bool| match &shaft.name[..] {
            _ if train.shafts.iter().filter(|shaft| has(shaft)).count() == 1 => label.to_owned(),
            "" => format!("{label} {index}"),
            name => format!("{name} {}", label.to_lowercase()),
        };
        if let Link::Gears(stage) = shaft.link {
            let label = labelled("Mesh", &|it| matches!(it.link, Link::Gears(_)));
            self.add(label, Source::Mesh, place, stage.driven_teeth.into());
        }
        if let Some(order) = shaft.link.belt_order() {
            let label = labelled("Belt", &|it| it.link.belt_order().is_some());
            self.add(label, Source::Belt, Place { shaft: index - 1, mount: None }, order).component =
                train.component(place);
        }
        let coupled = train.coupled(index);
        if coupled.start == index {
            // Shafts that turn as one have one line, which is named after the one under the sensor.
            let named = Some(train.sensor().shaft).filter(|sensor| coupled.contains(sensor)).unwrap_or(index);
            let label = match (&train.shafts[named].name[..], index) {
                ("", 0) => "Shaft".into(),
                ("", _) => format!("Shaft {}", index + 1),
                (name, _) => format!("{name} shaft"),
            };
            let source = if index == 0 { Source::Shaft } else { Source::GearShaft };
            self.add(label, source, Place { shaft: named, mount: None }, 1.0);
        }
        if let Some((what, count)) = shaft.passing {
            let label = labelled(what.key_and_label().1, &|it| it.passing.is_some_and(|(other, _)| other == what));
            self.add(label, Source::Passing, place, count.into());
        }
        if let Some(count) = shaft.pistons {
            self.add(labelled("Pistons", &|it| it.pistons.is_some()), Source::Pistons, place, count.into());
        }
    }

    fn add_drive(&mut self, mains_hz: Option<f64>) {
        let (drive, speed_hz, first) = (self.train.drive, self.speed_hz, self.all.len());
        let mut add = |label: &str, source, order: f64, is_locked_to_mains: bool| {
            let line = self.add(label.into(), source, Place::default(), order);
            line.order = line.order.filter(|_| !is_locked_to_mains);
        };
        match (drive.kind, mains_hz) {
            (DriveKind::Induction, Some(hz)) => add("2×mains", Source::Supply, 2.0 * hz / speed_hz, true),
            (DriveKind::Dc, Some(hz)) => {
                add("3×mains", Source::Supply, 3.0 * hz / speed_hz, true);
                add("6×mains", Source::Supply, 6.0 * hz / speed_hz, true);
            }
            (DriveKind::Inverter, _) => {
                let nominal = drive.supply_orders().map_or(1.0, |[low, high]| low.midpoint(high));
                let order = drive.measured_supply_order.unwrap_or(nominal);
                add("2×supply", Source::Supply, 2.0 * order, false);
                add("6×supply", Source::Supply, 6.0 * order, false);
            }
            (DriveKind::Engine, _) => {
                let turns_a_cycle = if drive.has_four_strokes() { 2.0 } else { 1.0 };
                add("Firing", Source::Pistons, f64::from(drive.cylinders.unwrap_or(1)) / turns_a_cycle, false);
            }
            _ => {}
        }
        drive.rotor_bars.into_iter().for_each(|bars| add("Rotor bar pass", Source::RotorBars, bars.into(), false));
        self.all[first..].iter_mut().for_each(|line| line.component = Some("drive".into()));
    }
}
