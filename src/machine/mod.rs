//! What is known of the machine, and the frequencies at which its parts would strike.

mod bearing;
mod catalogue;
mod label;
mod mains;
mod severity;
mod train;
mod typed;
mod zone_limits;

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

pub use bearing::{Bearing, Geometry, Kinematics, Orders};
pub use catalogue::Catalogue;
pub(crate) use label::{UNNAMED_FREQUENCY, harmonic_label};
pub(crate) use mains::{GRID_HZ, MAINS_TOLERANCE, mains_harmonic};
pub use severity::{IsoClass, Zone};
pub(crate) use train::{Drive, DriveKind, LOOSE_RATIO_TOLERANCE, Link, Mount, Passing, Place, Shaft, TEMPLATES, Train};
pub(crate) use zone_limits::ZoneLimits;

use crate::base::text::significant;
use crate::{Error, Result};

/// How far slip and a nominal speed move a line from its calculated frequency.
pub(crate) const SLIP: f64 = 0.02;

/// How far a given speed may be from the true one. An induction motor turns a few per cent under its round figure.
const USUAL_SPEED_TOLERANCE_PERCENT: f64 = 5.0;

/// The facts that a diagnosis rests on. Every one may be left out.
///
/// Its fields describe one shaft with one bearing. [`Self::load`] reads a whole train of shafts from a machine file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Machine {
    /// The speed of the shaft that the bearing carries; in a train, of the first shaft.
    pub speed_rpm: Option<f64>,
    /// How far `speed_rpm` may be from the true speed; 5 if it is left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub speed_tolerance_percent: Option<f64>,
    /// The bearing under the sensor; its inner ring turns and its outer ring stands.
    pub bearing: Option<Bearing>,
    /// A gear train, starting on that shaft.
    pub gears: Vec<GearStage>,
    /// Other frequencies to mark and test.
    pub custom: Vec<NamedFrequency>,
    /// Which zone limits of ISO 10816-3 apply.
    pub iso_class: Option<IsoClass>,
    /// The supply frequency. When it is not given, both 50 and 60 Hz are distrusted.
    pub mains_hz: Option<f64>,
    /// Limits that `iso_class` cannot hold. They count only while that is not given.
    #[serde(rename = "zone_limits", skip_serializing_if = "Option::is_none")]
    pub(crate) other_limits: Option<ZoneLimits>,
    /// It takes the place of `bearing` and `gears`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) train: Option<Train>,
}

/// Two gears in mesh. The next stage starts on the shaft of the driven one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct GearStage {
    /// Teeth of the gear on the earlier shaft.
    pub driving_teeth: u32,
    /// Teeth of its mate.
    pub driven_teeth: u32,
}

/// A frequency of the user's own, such as a pump's vane pass.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct NamedFrequency {
    /// Its label on the spectra.
    pub name: String,
    /// The frequency.
    pub hz: f64,
}

/// A frequency that the machine's kinematics predict.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Line {
    /// Which line it is, at any speed.
    pub id: LineId,
    /// "BPFO", "Shaft", "Mesh 2" or the user's name.
    pub label: String,
    /// Which motion makes it.
    pub source: Source,
    /// The frequency as a multiple of the speed. A custom line or the mains' has none, since it is fixed in hertz.
    pub order: Option<f64>,
    /// The frequency, without slip.
    pub hz: f64,
    /// In a train, what makes it: "fan.inboard", "fan" or "drive".
    pub component: Option<String>,
    /// The shaft that it turns with, and its bearing there.
    #[serde(skip)]
    pub(crate) place: Place,
}

/// The identity of a [`Line`], which depends neither on the speed nor on its label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LineId {
    /// Which motion makes the line.
    pub source: Source,
    /// Its place among the machine's lines of that source, from 1: the second stage's mesh has 2.
    pub number: usize,
}

impl LineId {
    /// The next line of this source, after lines of the `earlier` sources.
    pub(crate) fn after(earlier: impl Iterator<Item = Source>, source: Source) -> Self {
        Self { source, number: 1 + earlier.filter(|&other| other == source).count() }
    }
}

/// The shaft whose speed was given.
impl Default for LineId {
    fn default() -> Self {
        Self { source: Source::Shaft, number: 1 }
    }
}

/// The motion behind a [`Line`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Source {
    /// The shaft whose speed was given.
    Shaft,
    /// Rolling elements passing a point of the outer race: BPFO.
    OuterRace,
    /// Rolling elements passing a point of the inner race: BPFI.
    InnerRace,
    /// A rolling element's spin: BSF.
    BallSpin,
    /// A point of a rolling element meeting either race: 2×BSF.
    BallDefect,
    /// The cage's turn: FTF.
    Cage,
    /// A later shaft, behind gears or a belt.
    GearShaft,
    /// Teeth coming into mesh.
    Mesh,
    /// A frequency of the user's own.
    Custom,
    /// Blades, vanes or lobes passing a fixed part.
    Passing,
    /// The strokes of a pump's pistons, or an engine's firing.
    Pistons,
    /// A belt's turn.
    Belt,
    /// A multiple of the mains, or of an inverter's output.
    Supply,
    /// A motor's rotor bars passing a fixed point.
    RotorBars,
}

impl Source {
    pub(crate) fn is_race(self) -> bool {
        matches!(self, Self::OuterRace | Self::InnerRace)
    }

    pub(crate) fn is_bearings(self) -> bool {
        self.is_race() || matches!(self, Self::BallSpin | Self::BallDefect | Self::Cage)
    }

    pub(crate) fn is_shaft(self) -> bool {
        matches!(self, Self::Shaft | Self::GearShaft)
    }
}

impl Machine {
    /// The shaft's turns a second.
    pub fn speed_hz(&self) -> Option<f64> {
        self.speed_rpm.map(|rpm| rpm / 60.0)
    }

    /// How far the true speed may be from the given one.
    pub(crate) fn tolerance_percent(&self) -> f64 {
        self.speed_tolerance_percent.unwrap_or(USUAL_SPEED_TOLERANCE_PERCENT)
    }

    /// Every frequency that follows from what is known: the bearings', the shafts' and gears', then the custom ones.
    pub fn lines(&self) -> Vec<Line> {
        let mut lines = self.speed_hz().map(|hz| self.train().lines(hz, self.mains_hz)).unwrap_or_default();
        lines.extend(self.custom.iter().zip(1..).map(|(NamedFrequency { name, hz }, number)| Line {
            id: LineId { source: Source::Custom, number },
            label: name.clone(),
            source: Source::Custom,
            order: None,
            hz: *hz,
            component: None,
            place: Place::default(),
        }));
        lines
    }

    /// Says which bearing or shaft of the train the sensor is on: "fan.inboard".
    pub fn place_sensor(&mut self, at: &str) -> Result<()> {
        let train = self.train.as_mut();
        let train =
            train.ok_or_else(|| Error::input(format!("there is no machine train that has \"{at}\"; give one")))?;
        train.at = train.component(train.find(at)?);
        Ok(())
    }

    /// Sets the zones by a class such as "2-rigid", "small" or "pump-2-small", or by three limits: "2.8,4.5,7.1".
    pub fn set_zone_limits(&mut self, class: &str) -> Result<()> {
        self.take_zone_limits(Some(class.parse()?));
        Ok(())
    }

    pub(crate) fn take_zone_limits(&mut self, limits: Option<ZoneLimits>) {
        (self.iso_class, self.other_limits) = match limits {
            Some(ZoneLimits::Group(class)) => (Some(class), None),
            other => (None, other),
        };
    }

    pub(crate) fn zone_limits(&self) -> Option<ZoneLimits> {
        self.iso_class.map(ZoneLimits::Group).or(self.other_limits)
    }

    /// The train that was described, or the one that the bearing and the gears stand for.
    pub(crate) fn train(&self) -> Cow<'_, Train> {
        self.train.as_ref().map_or_else(|| Cow::Owned(Train::plain(self.bearing.as_ref(), &self.gears)), Cow::Borrowed)
    }

    /// The same with a name for every part, so that it can be added to.
    pub(crate) fn named_train(&self) -> Train {
        let mut train = self.train().into_owned();
        for (shaft, number) in train.shafts.iter_mut().zip(1..).filter(|(shaft, _)| shaft.name.is_empty()) {
            shaft.name = if number == 1 { "shaft".into() } else { format!("shaft {number}") };
            shaft.bearings.iter_mut().for_each(|mount| mount.name = "bearing".into());
        }
        train
    }

    /// This machine with a train in place of its bearing and gears.
    pub(crate) fn with_train(&self, train: Train) -> Self {
        Self { train: Some(train), bearing: None, gears: Vec::new(), ..self.clone() }
    }

    /// This machine as a machine file describes it. What the file leaves out stays.
    pub(crate) fn described_by(&self, file: Self) -> Self {
        let mut both = Self {
            speed_rpm: file.speed_rpm.or(self.speed_rpm),
            speed_tolerance_percent: file.speed_tolerance_percent.or(self.speed_tolerance_percent),
            mains_hz: file.mains_hz.or(self.mains_hz),
            custom: if file.custom.is_empty() { self.custom.clone() } else { file.custom.clone() },
            ..file
        };
        both.take_zone_limits(both.zone_limits().or(self.zone_limits()));
        both
    }

    /// Whether any bearing's frequencies are known.
    pub(crate) fn has_bearing(&self) -> bool {
        let train = self.train();
        train.mounts().any(|place| train.bearing(place).is_some())
    }

    /// The bearing under the sensor, if its type is known.
    pub(crate) fn sensor_bearing(&self) -> Option<&Bearing> {
        self.train.as_ref().map_or(self.bearing.as_ref(), |train| train.bearing(train.sensor()))
    }

    /// "fan.inboard", if that was said of a train.
    pub(crate) fn sensor_text(&self) -> Option<String> {
        let train = self.train.as_ref()?;
        train.component(train.sensor()).filter(|_| train.at.is_some() || train.sensor().mount.is_some())
    }

    /// The turns a second of the shaft under the sensor.
    pub(crate) fn sensor_hz(&self) -> Option<f64> {
        let train = self.train();
        Some(self.speed_hz()? * train.ratios()[train.sensor().shaft])
    }

    /// The lines of the sensor's bearing, or of every bearing that it may be on.
    pub(crate) fn sensor_lines(&self) -> Vec<Line> {
        let (train, mut lines) = (self.train(), self.lines());
        lines.retain(|line| line.source.is_bearings() && train.is_at_sensor(line.place));
        lines
    }

    /// Fails on the first value that no machine could have.
    pub fn validate(&self) -> Result<()> {
        const MOST_STAGES: usize = 8;
        const MOST_CUSTOM: usize = 32;
        /// With more, one race's line could pass for the other's in most bearings.
        const MOST_TOLERANCE_PERCENT: f64 = 20.0;
        if let Some(rpm) = self.speed_rpm {
            within("the speed", rpm, [0.01, 1e6], " rpm")?;
        }
        within("the speed's tolerance", self.tolerance_percent(), [0.0, MOST_TOLERANCE_PERCENT], " %")?;
        if let Some(hz) = self.mains_hz {
            within("the mains frequency", hz, [1.0, 2000.0], " Hz")?;
        }
        self.bearing.iter().try_for_each(Bearing::validate)?;
        self.other_limits.into_iter().try_for_each(ZoneLimits::validate)?;
        self.train.iter().try_for_each(Train::validate)?;
        if self.train.is_some() && (self.bearing.is_some() || !self.gears.is_empty()) {
            return Err(Error::input(
                "a machine train has its own bearings and gears; describe them there, and leave out the separate ones",
            ));
        }
        within("the number of gear stages", self.gears.len() as f64, [0.0, MOST_STAGES as f64], "")?;
        for teeth in self.gears.iter().flat_map(|stage| [stage.driving_teeth, stage.driven_teeth]) {
            within("a gear's number of teeth", teeth.into(), [1.0, 10_000.0], "")?;
        }
        within("the number of custom frequencies", self.custom.len() as f64, [0.0, MOST_CUSTOM as f64], "")?;
        for NamedFrequency { name, hz } in &self.custom {
            if name.trim().is_empty() {
                return Err(Error::input(format!("the custom frequency {hz} Hz has no name; give it one")));
            }
            within(&format!("the frequency \"{name}\""), *hz, [1e-3, 1e7], " Hz")?;
        }
        Ok(())
    }

    /// "1797 rpm; bearing SKF 6205-2RS JEM (9 elements of …); gears 23:41".
    pub(crate) fn describe(&self) -> String {
        let mut facts = Vec::new();
        facts.extend(self.train.iter().map(|train| train.name.clone()).filter(|name| !name.is_empty()));
        facts.extend(self.speed_rpm.map(|rpm| format!("{} rpm", significant(rpm, 5))));
        facts.extend(self.bearing.as_ref().map(|bearing| format!("bearing {}", bearing.describe())));
        facts.extend(self.sensor_text().map(|place| format!("sensor on {place}")));
        if !self.gears.is_empty() {
            let stages = self.gears.iter().map(|stage| format!("{}:{}", stage.driving_teeth, stage.driven_teeth));
            facts.push(format!("gears {}", stages.collect::<Vec<_>>().join(", ")));
        }
        facts.extend(self.custom.iter().map(|custom| format!("{} at {} Hz", custom.name, significant(custom.hz, 5))));
        facts.extend(self.zone_limits().map(|limits| limits.to_string()));
        facts.extend(self.mains_hz.map(|hz| format!("{} Hz mains", significant(hz, 5))));
        if facts.is_empty() { "no machine data".into() } else { facts.join("; ") }
    }
}

fn within(what: &str, value: f64, [low, high]: [f64; 2], unit: &str) -> Result<()> {
    if (low..=high).contains(&value) {
        return Ok(());
    }
    let [value, low, high] = [value, low, high].map(|number| significant(number, 6));
    Err(Error::input(format!("{what} is {value}{unit}; give a value from {low} to {high}{unit}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn gearbox() -> Machine {
        Machine {
            speed_rpm: Some(1200.0),
            speed_tolerance_percent: Some(1.0),
            bearing: Some(Catalogue::presets().find("NICE").unwrap().clone()),
            gears: vec![
                GearStage { driving_teeth: 20, driven_teeth: 40 },
                GearStage { driving_teeth: 15, driven_teeth: 60 },
            ],
            custom: vec![NamedFrequency { name: "Vane pass".into(), hz: 140.0 }],
            iso_class: Some(IsoClass::Group2Rigid),
            mains_hz: Some(50.0),
            ..Machine::default()
        }
    }

    #[test]
    fn a_gear_train_passes_its_speed_along() {
        let lines = gearbox().lines();
        let labelled: Vec<(&str, f64)> = lines.iter().map(|line| (line.label.as_str(), line.hz)).collect();
        assert_eq!(
            labelled[..5].iter().map(|line| line.0).collect::<Vec<_>>(),
            ["BPFO", "BPFI", "BSF", "2×BSF", "FTF"]
        );
        assert_eq!(
            labelled[5..],
            [
                ("Shaft", 20.0),
                ("Mesh 1", 400.0),
                ("Shaft 2", 10.0),
                ("Mesh 2", 150.0),
                ("Shaft 3", 2.5),
                ("Vane pass", 140.0)
            ]
        );
    }

    #[test]
    fn a_line_keeps_its_identity_and_order_at_any_speed() {
        let [slow, fast] = [300.0, 1200.0].map(|rpm| Machine { speed_rpm: Some(rpm), ..gearbox() }.lines());
        assert!(slow.iter().zip(&fast).all(|(slow, fast)| (slow.id, slow.order) == (fast.id, fast.order)));
        assert_eq!((fast[8].id, fast[8].order), (LineId { source: Source::Mesh, number: 2 }, Some(7.5)));
        assert_eq!(fast[10].order, None);
    }

    #[test]
    fn without_a_speed_only_custom_lines_remain() {
        assert_eq!(Machine { speed_rpm: None, ..gearbox() }.lines().len(), 1);
        assert_eq!(Machine::default().describe(), "no machine data");
    }

    #[test]
    fn impossible_values_are_named() {
        let message = |spoil: fn(&mut Machine)| {
            let mut machine = gearbox();
            machine.validate().unwrap();
            spoil(&mut machine);
            machine.validate().unwrap_err().to_string()
        };
        assert!(message(|machine| machine.speed_rpm = Some(-5.0)).starts_with("the speed is -5 rpm; give"));
        assert!(message(|machine| machine.speed_rpm = Some(f64::NAN)).contains("NaN"));
        assert!(message(|machine| machine.gears[1].driven_teeth = 0).contains("teeth is 0"));
        assert!(message(|machine| machine.custom[0].hz = 0.0).contains("\"Vane pass\" is 0 Hz"));
        assert!(message(|machine| machine.custom[0].name.clear()).contains("no name"));
        assert!(message(|machine| machine.mains_hz = Some(0.0)).contains("mains"));
        assert!(message(|machine| machine.speed_tolerance_percent = Some(-1.0)).contains("tolerance is -1 %"));
    }

    #[test]
    fn a_saved_machine_comes_back_whole() {
        let saved = serde_json::to_string(&gearbox()).unwrap();
        assert_eq!(serde_json::from_str::<Machine>(&saved).unwrap(), gearbox());
        assert_eq!(serde_json::from_str::<Machine>("{}").unwrap(), Machine::default());
    }
}
