//! The flags that describe the machine.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use clap::Args;

use crate::machine::{
    Bearing, Catalogue, GearStage, Geometry, Kinematics, Machine, NamedFrequency, Orders, ZoneLimits,
};
use crate::{Error, Result};

/// What is known of the machine.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Machine")]
pub struct MachineArgs {
    /// A TOML file that describes the whole machine: its drive, shafts, bearings, belts and gears
    #[arg(long, value_name = "FILE", conflicts_with_all = ["kinematics", "gears"])]
    pub machine_file: Option<PathBuf>,
    /// The bearing of that machine which the sensor is on, such as fan.inboard
    #[arg(long, value_name = "SHAFT.BEARING")]
    pub at: Option<String>,
    /// The component of that machine whose lines the plots mark [default: the sensor's bearing and shaft]
    #[arg(long, value_name = "COMPONENT")]
    mark: Option<String>,
    /// The shaft's speed, or a machine file's first shaft's; the nameplate's will do [default: the file's, if it states one]
    #[arg(long, allow_negative_numbers = true)]
    rpm: Option<f64>,
    /// The shaft's speed in turns a second
    #[arg(long, value_name = "HZ", conflicts_with = "rpm", allow_negative_numbers = true)]
    speed_hz: Option<f64>,
    /// How far the true speed may be from the given one; within that it is read from the signal [default: 5]
    #[arg(long, value_name = "PCT", allow_negative_numbers = true)]
    speed_tolerance: Option<f64>,
    /// A designation such as 6205-2Z/C3, or a name of the --catalogue; salma bearings lists them
    #[arg(long, value_name = "NAME", group = "kinematics")]
    bearing: Option<String>,
    /// The bearing by its rolling elements, their diameter, the pitch diameter and the contact angle: 9,7.94,39.04,0
    #[arg(long, value_name = "N,MM,MM[,DEG]", group = "kinematics")]
    geometry: Option<Geometry>,
    /// The bearing by its fault frequencies over the shaft's speed; bsf is the ball's spin, not twice that
    #[arg(long, value_name = "bpfo=,bpfi=,bsf=,ftf=", group = "kinematics")]
    orders: Option<Orders>,
    /// A CSV of your own bearings: name, and elements, element_diameter_mm, pitch_diameter_mm, contact_angle_deg or
    /// bpfo, bpfi, bsf, ftf
    #[arg(long, value_name = "FILE")]
    pub catalogue: Option<PathBuf>,
    /// Tooth counts of each gear stage, starting on this shaft: 23:41,17:53
    #[arg(long, value_name = "DRIVING:DRIVEN", value_delimiter = ',')]
    gears: Vec<GearStage>,
    /// Another frequency to mark and measure; may be repeated
    #[arg(long, value_name = "NAME=HZ")]
    custom: Vec<NamedFrequency>,
    /// The zones' limits: 1-rigid, 1-flexible (above 300 kW), 2-rigid or 2-flexible (15 to 300 kW); small
    /// (under 15 kW); pump-1-small, pump-1-large, pump-2-small or pump-2-large; or your own in mm/s: 2.8,4.5,7.1
    #[arg(long, value_name = "CLASS")]
    iso_class: Option<ZoneLimits>,
    /// The supply frequency [default: lines of both 50 and 60 Hz are taken as electrical]
    #[arg(long, value_name = "HZ", allow_negative_numbers = true)]
    mains: Option<f64>,
}

/// The user's bearings, if any, and the presets.
pub fn with_presets(own: Option<&Path>) -> Result<Catalogue> {
    Ok(own.map(Catalogue::load).transpose()?.unwrap_or_default().with_presets())
}

impl MachineArgs {
    /// Puts what the flags say in place of what `machine` holds, and checks the result.
    pub fn apply(&self, machine: &mut Machine) -> Result<()> {
        // Python comes here on every call, and copying the presets takes milliseconds.
        static PRESETS: LazyLock<Catalogue> = LazyLock::new(Catalogue::presets);
        let catalogue = match self.catalogue.as_deref() {
            Some(own) => Cow::Owned(with_presets(Some(own))?),
            None if self.bearing.is_some() || self.machine_file.is_some() => Cow::Borrowed(&*PRESETS),
            None => Cow::default(),
        };
        if let Some(path) = &self.machine_file {
            *machine = machine.described_by(Machine::load(path, &catalogue)?);
        }
        if let Some(at) = &self.at {
            if machine.train.is_none() {
                return Err(Error::input("--at names a bearing of a machine train; give one with --machine-file"));
            }
            machine.place_sensor(at)?;
        }
        if let Some(mark) = &self.mark {
            let known = machine.components();
            let Some(train) = machine.train.as_mut().filter(|_| known.contains(mark)) else {
                let choices = if known.is_empty() {
                    "give a --machine-file".into()
                } else {
                    format!("choose one of {}", known.join(", "))
                };
                return Err(Error::input(format!("no component \"{mark}\" has lines to mark; {choices}")));
            };
            train.marked = Some(mark.clone());
        }
        let named = self.bearing.as_deref().map(|name| catalogue.find(name).cloned()).transpose()?;
        let kinematics = self.geometry.map(Kinematics::Geometry).or(self.orders.map(Kinematics::Orders));
        let unnamed = kinematics.map(|kinematics| Bearing { name: String::new(), kinematics });
        machine.bearing = named.or(unnamed).or(machine.bearing.take());
        machine.speed_rpm = self.rpm.or(self.speed_hz.map(|hz| 60.0 * hz)).or(machine.speed_rpm);
        machine.speed_tolerance_percent = self.speed_tolerance.or(machine.speed_tolerance_percent);
        machine.take_zone_limits(self.iso_class.or(machine.zone_limits()));
        machine.mains_hz = self.mains.or(machine.mains_hz);
        if !self.gears.is_empty() {
            machine.gears.clone_from(&self.gears);
        }
        if !self.custom.is_empty() {
            machine.custom.clone_from(&self.custom);
        }
        machine.validate()
    }
}
