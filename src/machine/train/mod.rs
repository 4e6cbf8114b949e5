//! A whole machine: a drive, and shafts that are joined by couplings, gears or belts.

mod file;
mod lines;
mod templates;

#[cfg(test)]
mod tests;

use std::f64::consts::PI;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

pub use self::templates::TEMPLATES;
use super::{Bearing, GearStage, within};
use crate::base::text::significant;
use crate::{Error, Result};

/// A belt creeps on its pulleys, so it and the driven shaft are slower than the diameters say.
const BELT_SLIP: f64 = 0.01;
/// How far a belt's or a typed ratio may be off: a pulley's outer diameter is often given for its pitch diameter.
pub const LOOSE_RATIO_TOLERANCE: f64 = 0.03;
const MOST_SHAFTS: usize = 12;
const MOST_BEARINGS_A_SHAFT: usize = 6;

/// The parts of a machine that make forcing frequencies.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Train {
    pub name: String,
    pub drive: Drive,
    /// In the order in which they are driven. There is at least one.
    pub shafts: Vec<Shaft>,
    /// The bearing or the shaft that the sensor is on: "fan.inboard".
    pub at: Option<String>,
    /// The component whose lines the plots mark, in place of those at the sensor.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub marked: Option<String>,
    /// The machine file that it was read from, unless it has been edited since.
    #[serde(skip)]
    pub file: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Drive {
    pub kind: DriveKind,
    pub poles: Option<u32>,
    pub rotor_bars: Option<u32>,
    pub cylinders: Option<u32>,
    /// 4 if it is left out.
    pub strokes: Option<u32>,
    /// An inverter's output over the first shaft's speed, once a diagnosis has measured it.
    #[serde(skip)]
    pub measured_supply_order: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DriveKind {
    /// An induction motor on the mains.
    Induction,
    Inverter,
    /// A DC motor fed by thyristors.
    Dc,
    Engine,
    #[default]
    Other,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Shaft {
    /// Empty in the train that a bare speed and bearing stand for.
    pub name: String,
    /// To the shaft before it.
    pub link: Link,
    pub passing: Option<(Passing, u32)>,
    pub pistons: Option<u32>,
    pub bearings: Vec<Mount>,
    /// Its speed over that of the shaft before it, once a diagnosis has measured it.
    #[serde(skip)]
    pub measured_ratio: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Link {
    #[default]
    Coupling,
    Gears(GearStage),
    Belt {
        driver_mm: f64,
        driven_mm: f64,
        length_mm: Option<f64>,
    },
    Ratio(f64),
}

/// What passes a fixed part this many times a turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Passing {
    Blades,
    Vanes,
    Lobes,
}

/// A bearing at its place on a shaft.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mount {
    pub name: String,
    /// `None` where its type is not known. A sensor can still sit on it.
    pub bearing: Option<Bearing>,
}

/// The places of a shaft in its train, and of a bearing on that shaft.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    pub shaft: usize,
    pub mount: Option<usize>,
}

impl DriveKind {
    pub const ALL: [Self; 5] = [Self::Induction, Self::Inverter, Self::Dc, Self::Engine, Self::Other];

    /// The word in a machine file, and a heading.
    pub fn key_and_title(self) -> (&'static str, &'static str) {
        match self {
            Self::Induction => ("induction", "Induction motor"),
            Self::Inverter => ("inverter", "Motor on an inverter"),
            Self::Dc => ("dc", "DC motor"),
            Self::Engine => ("engine", "Engine"),
            Self::Other => ("other", "Drive"),
        }
    }
}

impl Drive {
    /// An induction motor turns slower than its field by a share between these.
    pub const SLIP: [f64; 2] = [0.003, 0.04];

    /// Whether a whole cycle of its pistons takes two turns.
    pub fn has_four_strokes(&self) -> bool {
        self.kind == DriveKind::Engine && self.strokes != Some(2)
    }

    /// The lowest and the highest output of an inverter, as multiples of the first shaft's speed.
    pub fn supply_orders(&self) -> Option<[f64; 2]> {
        let pole_pairs = f64::from(self.poles.filter(|_| self.kind == DriveKind::Inverter)?) / 2.0;
        Some(Self::SLIP.map(|slip| pole_pairs / (1.0 - slip)))
    }

    /// "4 poles, 44 rotor bars".
    pub fn details(&self) -> Vec<String> {
        let counts = [
            (self.poles, "poles"),
            (self.rotor_bars, "rotor bars"),
            (self.cylinders, "cylinders"),
            (self.strokes, "strokes"),
        ];
        counts.into_iter().filter_map(|(count, what)| Some(format!("{} {what}", count?))).collect()
    }
}

impl Passing {
    pub const ALL: [Self; 3] = [Self::Blades, Self::Vanes, Self::Lobes];

    /// The word in a machine file, and the label of its line.
    pub fn key_and_label(self) -> (&'static str, &'static str) {
        match self {
            Self::Blades => ("blades", "Blade pass"),
            Self::Vanes => ("vanes", "Vane pass"),
            Self::Lobes => ("lobes", "Lobe pass"),
        }
    }
}

impl Link {
    /// The driven shaft's speed over the driver's.
    pub fn ratio(self) -> f64 {
        match self {
            Self::Coupling => 1.0,
            Self::Gears(stage) => f64::from(stage.driving_teeth) / f64::from(stage.driven_teeth),
            Self::Belt { driver_mm, driven_mm, .. } => (1.0 - BELT_SLIP) * driver_mm / driven_mm,
            Self::Ratio(ratio) => ratio,
        }
    }

    /// Whether one shaft's speed gives the other's exactly.
    pub fn is_rigid(self) -> bool {
        matches!(self, Self::Coupling | Self::Gears(_))
    }

    /// The turns of a belt in one turn of its driver.
    fn belt_order(self) -> Option<f64> {
        let Self::Belt { driver_mm, length_mm, .. } = self else { return None };
        Some((1.0 - BELT_SLIP / 2.0) * PI * driver_mm / length_mm?)
    }

    /// "gears 19:71".
    pub fn describe(self) -> String {
        match self {
            Self::Coupling => "coupling".into(),
            Self::Gears(stage) => format!("gears {}:{}", stage.driving_teeth, stage.driven_teeth),
            Self::Belt { driver_mm, driven_mm, .. } => {
                format!("belt {}:{} mm", significant(driver_mm, 4), significant(driven_mm, 4))
            }
            Self::Ratio(ratio) => format!("ratio {}", significant(ratio, 5)),
        }
    }

    fn validate(self) -> Result<()> {
        match self {
            Self::Coupling => Ok(()),
            Self::Gears(GearStage { driving_teeth, driven_teeth }) => [driving_teeth, driven_teeth]
                .into_iter()
                .try_for_each(|teeth| within("a gear's number of teeth", teeth.into(), [1.0, 10_000.0], "")),
            Self::Ratio(ratio) => within("the ratio", ratio, [1e-4, 1e4], ""),
            Self::Belt { driver_mm, driven_mm, length_mm } => {
                within("the driver's diameter", driver_mm, [5.0, 10_000.0], " mm")?;
                within("the driven diameter", driven_mm, [5.0, 10_000.0], " mm")?;
                // Half of each pulley, and twice the distance at which they would touch.
                let shortest_mm = ((PI / 2.0 + 1.0) * (driver_mm + driven_mm)).floor();
                length_mm.iter().try_for_each(|&mm| within("the belt's length", mm, [shortest_mm, 2e5], " mm"))
            }
        }
    }
}

impl Shaft {
    /// "9 blades".
    pub fn details(&self) -> Vec<String> {
        let passing = self.passing.map(|(what, count)| format!("{count} {}", what.key_and_label().0));
        passing.into_iter().chain(self.pistons.map(|count| format!("{count} pistons"))).collect()
    }

    /// "fan.inboard". The shaft of a bare speed and bearing has no name.
    pub fn component(&self, mount: Option<usize>) -> Option<String> {
        let mount = mount.map(|mount| format!(".{}", self.bearings[mount].name)).unwrap_or_default();
        (!self.name.is_empty()).then(|| format!("{}{mount}", self.name))
    }
}

impl Train {
    /// The train that a bearing on one shaft, and the gears that start there, stand for.
    pub(super) fn plain(bearing: Option<&Bearing>, gears: &[GearStage]) -> Self {
        let first =
            Shaft { bearings: vec![Mount { name: String::new(), bearing: bearing.cloned() }], ..Shaft::default() };
        let geared = gears.iter().map(|&stage| Shaft { link: Link::Gears(stage), ..Shaft::default() });
        Self { shafts: [first].into_iter().chain(geared).collect(), ..Self::default() }
    }

    /// Each shaft's speed over the first one's.
    pub fn ratios(&self) -> Vec<f64> {
        let own = self.shafts.iter().skip(1).map(|shaft| shaft.measured_ratio.unwrap_or(shaft.link.ratio()));
        let later = own.scan(1.0, |ratio, own| {
            *ratio *= own;
            Some(*ratio)
        });
        [1.0].into_iter().chain(later).collect()
    }

    /// The shafts around `shaft` that are joined to it by links of this kind.
    pub fn joined(&self, shaft: usize, is_joint: impl Fn(Link) -> bool) -> std::ops::Range<usize> {
        let starts_anew = |index: &usize| *index == 0 || !is_joint(self.shafts[*index].link);
        let first = (0..=shaft).rfind(starts_anew).unwrap_or(0);
        first..(shaft + 1..self.shafts.len()).find(starts_anew).unwrap_or(self.shafts.len())
    }

    /// The shafts that turn as one with `shaft`.
    pub fn coupled(&self, shaft: usize) -> std::ops::Range<usize> {
        self.joined(shaft, |link| link == Link::Coupling)
    }

    /// Whether that shaft, or one that is coupled to it, carries a gear.
    pub fn has_gear(&self, shaft: usize) -> bool {
        let coupled = self.coupled(shaft);
        [coupled.start, coupled.end]
            .into_iter()
            .filter(|&end| end > 0)
            .any(|end| self.shafts.get(end).is_some_and(|shaft| matches!(shaft.link, Link::Gears(_))))
    }

    /// Every bearing's place.
    pub fn mounts(&self) -> impl Iterator<Item = Place> {
        let on =
            |(shaft, own): (usize, &Shaft)| (0..own.bearings.len()).map(move |it| Place { shaft, mount: Some(it) });
        self.shafts.iter().enumerate().flat_map(on)
    }

    pub fn bearing(&self, Place { shaft, mount }: Place) -> Option<&Bearing> {
        self.shafts[shaft].bearings[mount?].bearing.as_ref()
    }

    pub fn component(&self, Place { shaft, mount }: Place) -> Option<String> {
        self.shafts[shaft].component(mount)
    }

    /// The place with this name: "fan.inboard", "fan", or "inboard" where only one shaft has such a bearing.
    pub fn find(&self, name: &str) -> Result<Place> {
        let is_named = |own: &str| own.to_lowercase() == name.trim().to_lowercase();
        let shafts = (0..self.shafts.len()).map(|shaft| Place { shaft, mount: None });
        let whole = self.mounts().chain(shafts).find(|&place| self.component(place).is_some_and(|it| is_named(&it)));
        let mut alike =
            self.mounts().filter(|it| it.mount.is_some_and(|at| is_named(&self.shafts[it.shaft].bearings[at].name)));
        whole.or(alike.next().filter(|_| alike.next().is_none())).ok_or_else(|| {
            let shafts = self.shafts.iter().filter(|it| it.bearings.is_empty()).map(|it| it.name.clone());
            let names: Vec<String> = self.mounts().filter_map(|place| self.component(place)).chain(shafts).collect();
            Error::input(format!(
                "the machine has no place \"{name}\" for the sensor; choose one of {}",
                names.join(", ")
            ))
        })
    }

    /// Where the sensor is. If that is not said, it is on the only bearing, or else taken to be on the first shaft.
    pub fn sensor(&self) -> Place {
        let mut mounts = self.mounts();
        let only = mounts.next().filter(|_| mounts.next().is_none());
        self.at.as_ref().and_then(|name| self.find(name).ok()).or(only).unwrap_or_default()
    }

    /// Whether the bearing at `place` is the sensor's, or may be.
    pub fn is_at_sensor(&self, place: Place) -> bool {
        let sensor = self.sensor();
        sensor == place || sensor.mount.is_none() && (self.at.is_none() || sensor.shaft == place.shaft)
    }

    /// After an edit of `before`: the sensor and the marks stay on their part if that was renamed, and go if it went.
    pub fn follow_edit(&mut self, before: Option<&Self>) {
        let Some(before) = before.filter(|it| it.shafts != self.shafts || it.drive != self.drive) else { return };
        let is_alike = self.mounts().eq(before.mounts()) && self.shafts.len() == before.shafts.len();
        let kept = |name: &Option<String>| {
            let name = name.as_ref()?;
            let place = self.find(name).ok().or(before.find(name).ok().filter(|_| is_alike));
            place.and_then(|place| self.component(place)).or((name == "drive").then(|| name.clone()))
        };
        (self.at, self.marked, self.file) = (kept(&self.at), kept(&self.marked), None);
    }

    /// Fails on the first thing that no machine could have.
    pub fn validate(&self) -> Result<()> {
        within("the number of shafts", self.shafts.len() as f64, [1.0, MOST_SHAFTS as f64], "")?;
        self.validate_drive()?;
        for index in 0..self.shafts.len() {
            self.validate_shaft(index).map_err(|error| error.after(format_args!("on shaft {}, ", index + 1)))?;
        }
        self.at.iter().try_for_each(|name| self.find(name).map(drop))
    }

    fn validate_drive(&self) -> Result<()> {
        let Drive { kind, poles, rotor_bars, cylinders, strokes, .. } = self.drive;
        for (what, count) in [("poles", poles), ("rotor bars", rotor_bars), ("cylinders", cylinders)] {
            count.iter().try_for_each(|&count| valid_count(what, count))?;
        }
        Err(Error::input(match (kind, poles, strokes) {
            (_, Some(poles), _) if poles % 2 == 1 => {
                format!("no motor has {poles} poles; give an even number: 2 near 3000 rpm at 50 Hz, 4 near 1500")
            }
            (_, _, Some(strokes)) if strokes != 2 && strokes != 4 => {
                format!("no engine has {strokes} strokes; give 2 or 4")
            }
            (DriveKind::Inverter, None, _) => "an inverter's output follows from the motor's poles; give poles".into(),
            (DriveKind::Engine, ..) if cylinders.is_none() => {
                "the firing frequency follows from the cylinders; give cylinders".into()
            }
            _ => return Ok(()),
        }))
    }

    fn validate_shaft(&self, index: usize) -> Result<()> {
        let shaft = &self.shafts[index];
        valid_name(&shaft.name, self.shafts[..index].iter().map(|earlier| earlier.name.as_str()).chain(["drive"]))?;
        if index == 0 && shaft.link != Link::Coupling {
            return Err(Error::input("the first shaft is the drive's; give gears, a belt or a ratio to the next one"));
        }
        shaft.link.validate()?;
        shaft.passing.iter().try_for_each(|(what, count)| valid_count(what.key_and_label().0, *count))?;
        shaft.pistons.iter().try_for_each(|&count| valid_count("pistons", count))?;
        within("the number of bearings", shaft.bearings.len() as f64, [0.0, MOST_BEARINGS_A_SHAFT as f64], "")?;
        for (place, mount) in shaft.bearings.iter().enumerate() {
            valid_name(&mount.name, shaft.bearings[..place].iter().map(|earlier| earlier.name.as_str()))?;
            mount.bearing.iter().try_for_each(Bearing::validate)?;
        }
        Ok(())
    }
}

fn valid_count(what: &str, count: u32) -> Result<()> {
    within(&format!("the number of {what}"), count.into(), [1.0, 1000.0], "")
}

fn valid_name<'a>(name: &str, mut taken: impl Iterator<Item = &'a str>) -> Result<()> {
    const LONGEST: usize = 40;
    Err(Error::input(match name {
        _ if name.trim().is_empty() => "a name is empty; give one, such as motor or DE".into(),
        _ if name.contains('.') || name.contains(char::is_control) || name != name.trim() => {
            format!("the name {name:?} has a point, a control character or a space at its end; leave that out")
        }
        _ if name.chars().count() > LONGEST => format!("a name is longer than {LONGEST} letters; shorten it"),
        _ if taken.any(|other| other.to_lowercase() == name.to_lowercase()) => {
            format!("the name \"{name}\" is taken; give another")
        }
        _ => return Ok(()),
    }))
}
